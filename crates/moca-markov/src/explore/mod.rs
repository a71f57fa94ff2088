//! The operation `explore`: a breadth-first search of the states of a net, whose delays may end in any order.

mod graph;

pub use graph::{Graph, Link, graph};

use crate::chain::Ways;
use crate::work::{Break, Cursors, Progress, Resources, Stop, Work};
use moca_engine::Fired;
use moca_engine::states::{
    Cursor, Delays, KeySet, Markov, StateError, StateSpace, Steps, Successors,
};
use moca_net::{Expr, Net, Observer, ObserverId, PlaceId, Problem, Site, TransitionId};

/// The states that are explored unless the user says otherwise: an infinite net must not take all day.
const USUAL_STATES: usize = 10_000_000;
/// The most constant or periodic delays under way whose every coincidence is tried.
const MOST_COINCIDING: usize = 6;
/// With its key and its share of the tables.
const BYTES_OF_A_STATE: usize = 24;

/// What the states of a net show.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// The distinct values of the places and variables in which time passes.
    pub states: usize,
    /// Those in which nothing is enabled.
    pub deadlocks: usize,
    /// What has kept it from seeing all the states.
    pub stop: Option<Stop>,
    /// The transitions that fire in none of them.
    pub dead_transitions: Vec<TransitionId>,
    /// The most tokens in each place, if only for no time.
    pub bounds: Vec<i64>,
    /// A shortest way to a state in which time passes and the forbidden condition holds.
    pub counter_example: Option<Path>,
    /// A shortest way to a deadlock.
    pub way_to_deadlock: Option<Path>,
    /// How the states that were found compare with those of the histories.
    pub certainty: Certainty,
}

/// Steps from the initial marking, each of the transitions that fire together.
pub type Path = Vec<Vec<Fired>>;

/// How the states of a search compare with those that histories reach, given time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// They are the same, since all delays are exponential or 0.
    Exact,
    /// They include them, unless a random delay is exactly 0 or ends at the very date of another. Some paths may
    /// be ruled out by the delays.
    Wider,
    /// The same, but too many constant or periodic delays were under way at once: they were taken not to end together.
    WithoutCoincidences,
}

/// Explores a valid net, and looks for a state in which the condition `never` holds.
pub fn explore(
    net: &Net,
    never: Option<&Expr>,
    resources: Resources,
) -> Result<Exploration, Problem> {
    let max_states = resources.max_states.or(Some(USUAL_STATES));
    let work = &Work::new(net, Resources { max_states, ..resources });
    let observers = never.map(|it| Observer::new("never", it.clone())).into_iter().collect();
    let net = &Net { observers, ..net.clone() };
    let problem = |error: StateError| match error.problem(net) {
        problem @ Problem { site: Site::Observer(_), .. } => Problem::error(
            Site::Net,
            moca_net::Message::verbatim("`never`").detailed(&problem.message),
        ),
        problem => problem,
    };
    let space = StateSpace::new(net, work.build, Delays::AnyOrder, true).map_err(problem)?;
    let mut search = Search::new(net, &space);
    let stop = match search.run(work) {
        Ok(()) => None,
        Err(Break::Stop(stop)) => Some(stop),
        Err(Break::Error(error)) => return Err(problem(error)),
    };
    let path = |goal: Option<u32>| goal.map(|it| search.path_to(it)).transpose().map_err(problem);
    let dead = net.each_transition().map(|(id, _)| id).filter(|id| !search.seen.fires[id.index()]);
    Ok(Exploration {
        states: search.states,
        deadlocks: search.deadlocks,
        stop,
        dead_transitions: dead.collect(),
        counter_example: path(search.violation)?,
        way_to_deadlock: path(search.deadlock)?,
        certainty: match Markov::of(net) {
            Ok(Markov::Chain) => Certainty::Exact,
            _ if search.seen.misses_coincidences => Certainty::WithoutCoincidences,
            _ => Certainty::Wider,
        },
        bounds: search.seen.bounds,
    })
}

struct Search<'a> {
    net: &'a Net,
    cursors: Cursors<'a>,
    /// All the states met, vanishing or not, and the one that each was first met from.
    keys: KeySet,
    parents: Vec<u32>,
    /// The values of the tangible states, if several may have the same.
    values: KeySet,
    states: usize,
    deadlocks: usize,
    violation: Option<u32>,
    deadlock: Option<u32>,
    seen: Seen,
}

/// What some states have shown, all together.
struct Seen {
    fires: Vec<bool>,
    bounds: Vec<i64>,
    misses_coincidences: bool,
}

/// What one state has shown.
#[derive(Default)]
struct Sight {
    is_tangible: bool,
    is_deadlock: bool,
    is_forbidden: bool,
    values: Option<Vec<u8>>,
    /// How many states it leads to that were not known.
    ways: usize,
}

impl<'a> Search<'a> {
    fn new(net: &'a Net, space: &'a StateSpace) -> Search<'a> {
        let (mut keys, cursors, seen) = (KeySet::default(), Cursors::new(space), Seen::new(net));
        keys.insert(StateSpace::INITIAL);
        let (values, states, deadlocks, violation, deadlock) = Default::default();
        Search {
            net,
            cursors,
            keys,
            parents: vec![0],
            values,
            states,
            deadlocks,
            violation,
            deadlock,
            seen,
        }
    }

    fn run(&mut self, work: &Work) -> Result<(), Break> {
        let mut next = 0;
        while next < self.keys.len() {
            if self.keys.memory() + self.values.memory() + BYTES_OF_A_STATE * self.keys.len()
                > work.memory
                || self.keys.len() > 1 << 31
            {
                return Err(Break::Stop(Stop::Memory(work.memory)));
            }
            let batch: Vec<_> =
                (next as u32..self.keys.len() as u32).take(Cursors::BATCH).collect();
            for (sights, ways, seen) in
                self.cursors.map(work, &batch, |cursor, ranks| self.look_at(cursor, ranks))?
            {
                self.seen.merge(seen);
                let mut ranks = ways.insert_into(&mut self.keys).into_iter();
                for sight in sights {
                    for (rank, _) in ranks.by_ref().take(sight.ways) {
                        self.parents
                            .extend((rank as usize == self.parents.len()).then_some(next as u32));
                    }
                    self.count(work, next as u32, sight)?;
                    next += 1;
                }
            }
            work.tick(1000 * batch.len(), Progress::States(self.states))?;
        }
        Ok(())
    }

    fn count(&mut self, work: &Work, rank: u32, sight: Sight) -> Result<(), Break> {
        self.violation = self.violation.or(sight.is_forbidden.then_some(rank));
        if sight.is_tangible && sight.values.is_none_or(|it| self.values.insert(&it).1) {
            if self.states == work.max_states {
                return Err(Break::Stop(Stop::States(work.max_states)));
            }
            self.states += 1;
            self.deadlocks += usize::from(sight.is_deadlock);
            self.deadlock = self.deadlock.or(sight.is_deadlock.then_some(rank));
        }
        Ok(())
    }

    fn look_at(
        &self,
        cursor: &mut Cursor,
        ranks: &[u32],
    ) -> Result<(Vec<Sight>, Ways, Seen), StateError> {
        let (mut sights, mut ways, mut seen) = (Vec::new(), Ways::default(), Seen::new(self.net));
        let (mut steps, mut successors) = (Steps::default(), Successors::default());
        for &rank in ranks {
            cursor.load(self.keys.key(rank));
            let mut sight = Sight { is_tangible: !cursor.is_vanishing()?, ..Sight::default() };
            for (place, bound) in (0..).map(PlaceId).zip(&mut seen.bounds) {
                *bound = cursor.marking(place)?.max(*bound);
            }
            if sight.is_tangible {
                sight.is_deadlock = true;
                cursor.each_enabled(|_| sight.is_deadlock = false)?;
                sight.is_forbidden =
                    !self.net.observers.is_empty() && cursor.observer(ObserverId(0))? != 0.0;
                if self.cursors.space.has_clocks() {
                    cursor.write_values(sight.values.insert(Vec::new()))?;
                }
            }
            // A loop in no time has a step back to an earlier state. An endless chain of firings has a long one.
            let mut may_loop = rank.is_power_of_two();
            seen.misses_coincidences |=
                !each_step(cursor, self.keys.key(rank), &mut steps, |key, is_vanishing, fired| {
                    fired.iter().for_each(|it| seen.fires[it.transition.index()] = true);
                    match self.keys.rank(key) {
                        Some(known) => may_loop |= is_vanishing && known <= rank,
                        None => {
                            ways.push_new(key, 1.0);
                            sight.ways += 1;
                        }
                    }
                })?;
            if may_loop && !sight.is_tangible {
                cursor.load(self.keys.key(rank));
                cursor.successors(&mut successors)?;
            }
            sights.push(sight);
        }
        Ok((sights, ways, seen))
    }

    fn path_to(&self, goal: u32) -> Result<Path, StateError> {
        let (mut path, mut steps, mut rank) = (Path::new(), Steps::default(), goal);
        while rank > 0 {
            let (parent, mut found) = (self.parents[rank as usize], None);
            self.cursors.with(|cursor| {
                cursor.load(self.keys.key(parent));
                each_step(cursor, self.keys.key(parent), &mut steps, |key, _, fired| {
                    found = found.take().or((key == self.keys.key(rank)).then(|| fired.to_vec()));
                })
            })?;
            path.extend(found);
            rank = parent;
        }
        path.reverse();
        Ok(path)
    }
}

/// Shows each step out of the loaded state `key`, those of delays that end together included: where it leads,
/// whether that state is vanishing, and what fires. Says whether none is missing.
fn each_step(
    cursor: &mut Cursor,
    key: &[u8],
    steps: &mut Steps,
    mut visit: impl FnMut(&[u8], bool, &[Fired]),
) -> Result<bool, StateError> {
    let mut together = Vec::new();
    let is_complete =
        cursor.is_vanishing()? || cursor.coincidences(MOST_COINCIDING, &mut together)?;
    for (rank, key) in [key].into_iter().chain(together.iter().map(Vec::as_slice)).enumerate() {
        if rank > 0 {
            cursor.load(key);
        }
        cursor.steps(steps)?;
        steps.iter().for_each(|step| visit(step.key, step.is_vanishing, step.fired));
    }
    Ok(is_complete)
}

impl Seen {
    fn new(net: &Net) -> Seen {
        Seen {
            fires: vec![false; net.transitions.len()],
            bounds: vec![0; net.places.len()],
            misses_coincidences: false,
        }
    }

    fn merge(&mut self, other: Seen) {
        self.fires.iter_mut().zip(other.fires).for_each(|(own, more)| *own |= more);
        self.bounds.iter_mut().zip(other.bounds).for_each(|(own, more)| *own = more.max(*own));
        self.misses_coincidences |= other.misses_coincidences;
    }
}
