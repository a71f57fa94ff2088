//! Finds ways to a state however far it is, by the "random chemistry" of Eppstein and Hines (2012): make failures
//! at random until the state is reached, then take out all that was not needed.

use super::graph::{Graph, Node, START};
use moca_engine::states::Choice;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};

/// The most choices in one walk.
const LONGEST_WALK: usize = 20_000;
/// The most states in which the choices of a way are tried in other orders.
const OTHER_ORDERS: usize = 256;

/// A choice that does not go without saying, with the logarithm of its chance within a history.
type Move = (Choice, f64);

pub struct Prober {
    random: Xoshiro256PlusPlus,
    /// The ways that are in the graph, each with its choices in increasing order.
    known: BTreeSet<Vec<Choice>>,
}

impl Prober {
    pub fn new() -> Prober {
        Prober { random: Xoshiro256PlusPlus::seed_from_u64(0), known: BTreeSet::new() }
    }

    /// Looks for one way, and adds it to the graph. `usual` has the choices of the usual state, in order.
    pub fn probe(&mut self, graph: &mut Graph, usual: &[Choice]) {
        // Some walks heed the odds, and find likely ways; others do not, and find short ones.
        let heed = [0.0, 0.3, 0.7][self.random.random_range(0..3)];
        let barred =
            if self.random.random() { self.bar_known_ways(graph) } else { FxHashSet::default() };
        let Some(moves) = self.walk(graph, heed, barred) else { return };
        let (moves, mut trail) = (self.shorten(graph, moves, heed), Vec::new());
        let mut way: Vec<_> = moves.iter().map(|it| it.0).collect();
        way.sort_unstable();
        if !self.known.contains(&way) && replay(graph, &moves, &mut trail).is_some() {
            add(graph, &trail, &way, usual);
            self.known.insert(way);
        }
    }

    /// A choice of each known way, without which a walk can only find a new one.
    fn bar_known_ways(&mut self, graph: &mut Graph) -> FxHashSet<Choice> {
        let mut barred = FxHashSet::default();
        for way in self.known.iter().filter(|it| !it.is_empty()) {
            if !way.iter().any(|it| barred.contains(it)) {
                barred.insert(way[self.random.random_range(0..way.len())]);
            }
        }
        graph.work += self.known.len() as u64 / 8;
        barred
    }

    /// The moves of a walk to the state, none of which is `barred`. It never comes nearer to the initial state, as
    /// a repair would take it.
    fn walk(
        &mut self,
        graph: &mut Graph,
        heed: f64,
        mut barred: FxHashSet<Choice>,
    ) -> Option<Vec<Move>> {
        let (mut moves, mut seen, mut key) = (Vec::<Move>::new(), FxHashSet::default(), Vec::new());
        // The last tangible state, with its size and the moves to it; and the moves that have not left it.
        let (mut last, mut idle) = (None::<(Vec<u8>, usize, usize)>, Vec::new());
        let mut timed = Vec::new();
        graph.load(START).then_some(())?;
        for _ in 0..LONGEST_WALK {
            if !graph.scout.is_tangible() {
                graph.list_choices();
                let usual = likeliest(graph);
                let next = self
                    .draw(graph, heed, |it| Some(it) == usual || !barred.contains(&it))
                    .pop()?;
                moves.extend((Some(next.0) != usual).then_some(next));
                graph.take(next.0).then_some(())?;
                continue;
            }
            if graph.value() != 0.0 {
                return Some(moves);
            }
            key.clear();
            graph.scout.write_values(&mut key);
            match &last {
                Some((state, size, count)) if key.len() < *size || seen.contains(&key) => {
                    let choice = moves.get(*count)?.0;
                    barred.extend((key.len() < *size).then_some(choice));
                    idle.push(choice);
                    moves.truncate(*count);
                    graph.scout.load(state).ok()?;
                }
                _ => {
                    let mut state = Vec::new();
                    graph.scout.write_key(&mut state);
                    last = Some((state, key.len(), moves.len()));
                    seen.insert(key.clone());
                    idle.clear();
                }
            }
            timed.retain(|it: &Move| graph.scout.is_enabled(it.0.transition));
            if timed.is_empty() {
                graph.list_choices();
                timed = self.draw(graph, heed, |it| !barred.contains(&it) && !idle.contains(&it));
            }
            let next = timed.pop()?;
            moves.push(next);
            graph.take(next.0).then_some(())?;
        }
        None
    }

    /// Draws an eighth of the listed choices that `are_allowed`, the first last, so that a walk seldom lists them.
    fn draw(
        &mut self,
        graph: &mut Graph,
        heed: f64,
        are_allowed: impl Fn(Choice) -> bool,
    ) -> Vec<Move> {
        let time = if graph.scout.is_tangible() { graph.horizon } else { 1.0 };
        let allowed = graph.choices.iter().filter(|it| are_allowed(it.0));
        let moves = allowed.map(|it| (it.0, (it.2 * time).min(1.0).ln()));
        // Gumbel's trick: the largest of these sums is drawn with odds of its chance to the power `heed`.
        let mut noise = || -(-self.random.random::<f64>().ln()).ln();
        let mut drawn: Vec<_> = moves.map(|it| (heed * it.1 + noise(), it)).collect();
        drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
        graph.work += drawn.len() as u64 / 4;
        drawn[drawn.len() * 7 / 8..].iter().map(|it| it.1).collect()
    }

    /// Takes out ever smaller groups of moves, the unlikely ones first, as long as the others reach the state.
    fn shorten(&mut self, graph: &mut Graph, mut moves: Vec<Move>, heed: f64) -> Vec<Move> {
        let (mut group, enough) = (moves.len().div_ceil(2), graph.work + 50_000);
        while group > 0 {
            let mut order: Vec<_> = (moves.iter().enumerate())
                .map(|(rank, it)| (heed * it.1 + 3.0 * self.random.random::<f64>(), rank))
                .collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut is_kept = vec![true; moves.len()];
            for tried in order.chunks(group) {
                let mut trial = is_kept.clone();
                tried.iter().for_each(|it| trial[it.1] = false);
                let ranks: Vec<_> = (0..moves.len()).filter(|&rank| trial[rank]).collect();
                let rest: Vec<_> = ranks.iter().map(|&rank| moves[rank]).collect();
                if trial != is_kept
                    && graph.work < enough
                    && let Some(is_made) = replay(graph, &rest, &mut Vec::new())
                {
                    ranks.iter().zip(is_made).for_each(|(&rank, is_made)| trial[rank] = is_made);
                    is_kept = trial;
                }
            }
            let mut is_kept = is_kept.into_iter();
            moves.retain(|_| is_kept.next() == Some(true));
            group = if group == 1 { 0 } else { (group / 2).min(moves.len() / 4).max(1) };
        }
        moves
    }
}

fn likeliest(graph: &Graph) -> Option<Choice> {
    graph.choices.iter().reduce(|best, it| if it.2 > best.2 { it } else { best }).map(|it| it.0)
}

/// Makes each move as soon as it can, and the likeliest choice at any other fork. If that reaches the state, it
/// says which moves were made, and `trail` has all the choices.
fn replay(graph: &mut Graph, moves: &[Move], trail: &mut Vec<Choice>) -> Option<Vec<bool>> {
    let (mut is_made, mut ranks) = (vec![false; moves.len()], FxHashMap::<_, Vec<_>>::default());
    moves.iter().enumerate().rev().for_each(|(rank, it)| ranks.entry(it.0).or_default().push(rank));
    graph.load(START).then_some(())?;
    while trail.len() < LONGEST_WALK {
        let rank = if graph.scout.is_tangible() {
            if graph.value() != 0.0 {
                return Some(is_made);
            }
            let is_next = |&rank: &usize| {
                let Choice { transition, branch } = moves[rank].0;
                !is_made[rank] && branch.is_none() && graph.scout.is_enabled(transition)
            };
            Some((0..moves.len()).find(is_next)?)
        } else {
            graph.list_choices();
            let waiting = graph.choices.iter().filter_map(|it| ranks.get(&it.0));
            waiting.filter_map(|ranks| ranks.iter().rfind(|&&it| !is_made[it])).min().copied()
        };
        let choice = rank.map(|it| moves[it].0).or_else(|| likeliest(graph))?;
        rank.into_iter().for_each(|rank| is_made[rank] = true);
        trail.push(choice);
        graph.take(choice).then_some(())?;
    }
    None
}

/// Follows a `trail` in the graph, then the choices of its `way` in other orders. With the room that is left, it
/// tries them after the sequels of each trouble, such as its detection or the start of its repair.
fn add(graph: &mut Graph, trail: &[Choice], way: &[Choice], usual: &[Choice]) {
    let is_wanted = |choice: Choice| way.binary_search(&choice).is_ok();
    let mut rank = START;
    for &choice in trail {
        graph.expand(rank, &|it, _| it == choice);
        let Some(edge) = graph.node(rank).edges.iter().find(|it| it.choice == choice) else {
            return;
        };
        rank = edge.to;
    }
    let (mut orders, mut sequels) = (VecDeque::from([START]), VecDeque::new());
    let mut seen = FxHashSet::default();
    for _ in 0..OTHER_ORDERS.max(4 * trail.len()) {
        let Some(rank) = orders.pop_front().or_else(|| sequels.pop_front()) else { break };
        let is_tangible = graph.node(rank).is_tangible;
        let is_sequel = |choice| is_tangible && usual.binary_search(&choice).is_err();
        graph.expand(rank, &|it, _| is_wanted(it) || is_sequel(it));
        let Node { value, size, ref edges, .. } = *graph.node(rank);
        let highest = edges.iter().map(|it| it.rate).fold(0.0, f64::max);
        for edge in edges.iter().filter(|_| value == 0.0) {
            let queue = match edge.choice {
                it if is_wanted(it) || (!is_tangible && edge.rate == highest) => &mut orders,
                it if is_sequel(it) && graph.node(edge.to).size <= size => &mut sequels,
                _ => continue,
            };
            queue.extend(seen.insert(edge.to).then_some(edge.to));
        }
    }
}
