//! The minimal sets of failures that lead to a state: a search of the states by the number of failures so far.

use super::roles::Role;
use crate::work::{Progress, Refusal, Work};
use moca_engine::Build;
use moca_engine::states::{Cursor, Delays, KeySet, StateError, StateSpace, Step, Steps};
use moca_net::Net;
use rustc_hash::FxHashMap;

/// What a search finds.
pub struct Found {
    /// The failures of each cut set, in an order that does it. One that must happen twice is there twice.
    pub sets: Vec<Vec<usize>>,
    /// The order beyond which there may be others, if there is one.
    pub limit: Option<usize>,
    /// Whether it is the memory that set that limit.
    pub is_short_of_memory: bool,
}

/// A state with the failures that led to it.
struct Way {
    state: u32,
    failures: Box<[u32]>,
    /// The way to the same state that was found before it.
    previous: Option<u32>,
}

/// Sorted sets that share their starts.
#[derive(Default)]
struct Trie {
    /// From a node and a failure: the next node, and whether a set ends there.
    next: FxHashMap<(usize, u32), (usize, bool)>,
}

impl Trie {
    fn insert(&mut self, set: &[u32]) {
        let mut node = 0;
        for (rank, &failure) in set.iter().enumerate() {
            let new = self.next.len() + 1;
            node = self.next.entry((node, failure)).or_insert((new, rank + 1 == set.len())).0;
        }
    }

    fn has_subset(&self, node: usize, set: &[u32]) -> bool {
        (0..set.len()).any(|rank| {
            let next = self.next.get(&(node, set[rank]));
            next.is_some_and(|&(next, ends)| ends || self.has_subset(next, &set[rank + 1..]))
        })
    }
}

fn includes(all: &[u32], some: &[u32]) -> bool {
    let count = |set: &[u32], wanted| set.iter().filter(|&it| it == wanted).count();
    some.iter().all(|it| count(some, it) <= count(all, it))
}

fn sorted(set: &[u32]) -> Vec<u32> {
    let mut set = set.to_vec();
    set.sort_unstable();
    set
}

#[derive(Default)]
struct Frontier {
    keys: KeySet,
    ways: Vec<Way>,
    /// The last way to each state.
    latest: Vec<Option<u32>>,
    /// The ways that have yet to be followed, by their number of failures.
    pending: Vec<Vec<u32>>,
}

impl Frontier {
    /// Adds a way, unless its state is known to be reached with some of its failures alone.
    fn add(&mut self, key: &[u8], failures: &[u32]) {
        let state = self.keys.insert(key).0;
        self.latest.resize(self.keys.len(), None);
        let previous = self.latest[state as usize];
        let mut earlier = std::iter::successors(previous, |&it| self.ways[it as usize].previous);
        if earlier.any(|it| includes(failures, &self.ways[it as usize].failures)) {
            return;
        }
        self.pending.resize_with(self.pending.len().max(failures.len() + 1), Vec::new);
        self.pending[failures.len()].push(self.ways.len() as u32);
        self.latest[state as usize] = Some(self.ways.len() as u32);
        self.ways.push(Way { state, failures: failures.into(), previous });
    }
}

/// Searches the states of `net`, whose transitions have these `roles`, for those that time passes in and that
/// are a target.
pub fn search(
    (net, roles): (&Net, &[Vec<Role>]),
    is_target: &dyn Fn(&mut Cursor) -> Result<bool, StateError>,
    max_order: usize,
    (build, work): (&Build, Work),
) -> Result<Found, Refusal> {
    let refuse = |error: StateError| Refusal::Fault(error.problem(net));
    let space = StateSpace::new(net, build, Delays::AnyOrder, false).map_err(refuse)?;
    let (mut cursor, mut steps, mut frontier) =
        (space.cursor(), Steps::default(), Frontier::default());
    let (mut found, mut known) =
        (Found { sets: Vec::new(), limit: None, is_short_of_memory: false }, Trie::default());
    let role = |fired: &moca_engine::Fired| {
        roles[fired.transition.index()].get(fired.branch).copied().unwrap_or(Role::Free)
    };
    let repairs = |step: &Step| step.fired.iter().any(|it| role(it) == Role::Repair);
    frontier.add(StateSpace::INITIAL, &[]);
    let mut order = 0;
    while order < frontier.pending.len() {
        let Some(way) = frontier.pending[order].pop() else {
            order += 1;
            continue;
        };
        work.report(Progress::Search(order, frontier.keys.len()))?;
        let bytes =
            frontier.keys.memory() + frontier.ways.len() * (2 * size_of::<Way>() + 48 + 4 * order);
        if bytes > work.memory / 2 || frontier.ways.len() > u32::MAX as usize / 2 {
            found.sets.retain(|it| it.len() < order);
            return Ok(Found { limit: order.checked_sub(1), is_short_of_memory: true, ..found });
        }
        let Way { state, ref failures, .. } = frontier.ways[way as usize];
        let mut failures = failures.to_vec();
        if known.has_subset(0, &sorted(&failures)) {
            continue;
        }
        cursor.load(frontier.keys.key(state));
        let is_vanishing = cursor.is_vanishing().map_err(refuse)?;
        if !is_vanishing && is_target(&mut cursor).map_err(refuse)? {
            known.insert(&sorted(&failures));
            found.sets.push(failures.iter().map(|&it| it as usize).collect());
            if order == 0 {
                return Ok(Found { limit: None, ..found });
            }
            continue;
        }
        // Most states are of the last order, and most of those have no step but failures and repairs.
        if !is_vanishing && order == max_order {
            let (mut may_go_on, mut may_fail) = (false, false);
            let each = cursor.each_enabled(|id| {
                may_go_on |= roles[id.index()].contains(&Role::Free);
                may_fail |= roles[id.index()].iter().any(|it| matches!(it, Role::Failure(_)));
            });
            each.map_err(refuse)?;
            if !may_go_on {
                found.limit = found.limit.or(may_fail.then_some(max_order));
                continue;
            }
        }
        cursor.steps(&mut steps).map_err(refuse)?;
        // What must fire at once cannot be done without.
        let is_forced = is_vanishing && steps.iter().all(|it| repairs(&it));
        for step in steps.iter().filter(|it| is_forced || !repairs(it)) {
            failures.truncate(order);
            let failure =
                |it| if let Role::Failure(rank) = role(it) { Some(rank as u32) } else { None };
            failures.extend(step.fired.iter().filter_map(failure));
            if failures.len() > max_order {
                found.limit = Some(max_order);
            } else if !known.has_subset(0, &sorted(&failures)) {
                frontier.add(step.key, &failures);
            }
        }
    }
    Ok(found)
}
