//! The importance of each explored state at each date: what a history may expect from there, over what it may
//! expect from the start. It steers the effort, and no error in it can bias a result.

use super::aim::Aim;
use super::chain::{Chain, Reward};
use super::graph::{Deadline, Edge, FAULT};
use super::search::Search;
use super::timeline::{self, Timeline};
use moca_engine::states::{Choice, KeySet};
use rustc_hash::FxHashMap;

/// A chain of no more states than this may be solved at more times.
const SMALL: usize = 100_000;

pub struct Guide {
    pub chain: Chain,
    pub timeline: Timeline,
    /// Whether the chain has every state.
    pub is_complete: bool,
    /// A row for each state, with a column for each reward and time left.
    table: Vec<f32>,
    /// The same for the most that any edge of a state leads to.
    ceilings: Vec<f32>,
    columns: usize,
    /// The chance of each state to lead to the observed one before the usual one is seen again.
    pub promise: Vec<f64>,
    /// The keys of the values of the tangible states, and those states.
    keys: KeySet,
    keyed: Vec<u32>,
    deadlines: FxHashMap<u32, Vec<Deadline>>,
    /// The likeliest state in which the observer is not 0.
    pub typical_hit: u32,
}

impl Guide {
    /// The guide of a search that has found a way.
    pub fn new(search: &Search, aim: &Aim, is_stopped: &dyn Fn() -> bool) -> Guide {
        let (mut chain, graph) = (search.chain(), &search.graph);
        search.drop_detours(&mut chain);
        let rewards = timeline::rewards(&aim.statistics, aim.is_boolean, aim.settles);
        let is_brief = rewards.iter().any(|it| matches!(it.0, Reward::AtEnd { .. }));
        let first =
            aim.instants.iter().map(|it| it.time).find(|&it| it > 0.0).unwrap_or(graph.horizon);
        let shortest = if is_brief { first.min(2.0 / chain.fastest()) } else { first };
        let visits = |rank: &u32| graph.node(chain.states[*rank as usize].node).visits;
        let hits =
            (0..chain.states.len() as u32).filter(|&it| chain.states[it as usize].value != 0.0);
        let typical_hit = hits.max_by(|a, b| visits(a).total_cmp(&visits(b))).unwrap_or(chain.home);
        // The more steps a way has, the faster its chance changes with the time that is left for it.
        let fineness =
            (chain.distance(typical_hit) / 6).min(SMALL / chain.states.len()).clamp(1, 8);
        let times_left = timeline::times_left(graph.horizon, shortest / 4.0, fineness);
        let columns = rewards.len() * times_left.len();
        let mut table = vec![0.0; chain.states.len() * columns];
        for (rank, &(reward, _)) in rewards.iter().enumerate() {
            for (cell, values) in
                solve(&chain, reward, &times_left).take_while(|_| !is_stopped()).enumerate()
            {
                let column = table[rank * times_left.len() + cell..].iter_mut().step_by(columns);
                column.zip(values).for_each(|(own, value)| *own = value);
            }
        }
        let mut ceilings = vec![0.0; table.len()];
        for (state, row) in (0..).zip(ceilings.chunks_mut(columns)) {
            for next in chain.edges(state).iter().map(|it| &table[it.to as usize * columns..]) {
                row.iter_mut().zip(next).for_each(|(own, next)| *own = next.max(*own));
            }
        }
        let (mut keys, mut keyed, mut deadlines) =
            (KeySet::default(), Vec::new(), FxHashMap::default());
        let redirect = |edge: &Edge| Edge { to: chain.state_of[edge.to as usize], ..*edge };
        let deadline = |it: &Deadline| Deadline {
            edge: redirect(&it.edge),
            rivals: it.rivals.iter().map(redirect).collect(),
            chance: it.chance,
        };
        for (rank, state) in
            (0..).zip(&chain.states).filter(|it| it.1.is_tangible && it.1.node != FAULT)
        {
            let node = graph.node(state.node);
            keyed.extend(
                keys.insert(&graph.keys.key(state.node)[..node.size as usize]).1.then_some(rank),
            );
            if !node.deadlines.is_empty() {
                deadlines.insert(rank, node.deadlines.iter().map(deadline).collect());
            }
        }
        Guide {
            timeline: Timeline::new(
                (&aim.instants, aim.last),
                &rewards,
                &times_left,
                &table[..columns],
            ),
            is_complete: graph.is_complete(),
            table,
            ceilings,
            columns,
            promise: chain.promise(graph.horizon),
            keys,
            keyed,
            deadlines,
            typical_hit,
            chain,
        }
    }

    /// The importance of a state within a segment of the timeline.
    #[inline]
    pub fn importance(&self, state: u32, segment: usize) -> f64 {
        self.weigh(&self.table, state, segment)
    }

    /// No edge of a state leads to more importance than this.
    pub fn ceiling(&self, state: u32, segment: usize) -> f64 {
        self.weigh(&self.ceilings, state, segment)
    }

    #[inline]
    fn weigh(&self, table: &[f32], state: u32, segment: usize) -> f64 {
        let row = &table[state as usize * self.columns..][..self.columns];
        self.timeline
            .terms(segment)
            .iter()
            .map(|&(column, factor)| factor * f64::from(row[column as usize]))
            .sum()
    }

    /// The tangible state whose markings and variables have this key.
    pub fn state_of(&self, key: &[u8]) -> Option<u32> {
        self.keys.rank(key).map(|rank| self.keyed[rank as usize])
    }

    /// Where a choice leads from a state, if it was followed.
    pub fn next(&self, state: u32, choice: Choice) -> Option<u32> {
        let edges = self.chain.edges(state);
        edges.binary_search_by_key(&choice, |it| it.choice).ok().map(|rank| edges[rank].to)
    }

    /// The likeliest edge of a state in which no time passes.
    pub fn likeliest(&self, state: u32) -> Option<&Edge> {
        let edges = self
            .chain
            .edges(state)
            .iter()
            .filter(|_| !self.chain.states[state as usize].is_tangible);
        edges.max_by(|a, b| a.rate.total_cmp(&b.rate))
    }

    pub fn deadlines(&self, state: u32) -> &[Deadline] {
        self.deadlines.get(&state).map_or(&[], |it| it)
    }
}

/// For each of `times_left`, the mean worth of each state since the previous one. The worth of a whole history is
/// the unit, whatever the rarity.
fn solve(chain: &Chain, reward: Reward, times_left: &[f64]) -> impl Iterator<Item = Vec<f32>> {
    let (mut values, mut previous) = (chain.final_values(reward), 0.0);
    let horizon = times_left[times_left.len() - 1];
    let unit = chain.step(reward, &values, horizon).whole[0].max(f64::MIN_POSITIVE);
    let steps = (2000 / chain.states.len()).clamp(1, 4);
    times_left.iter().map(move |&left| {
        let (earlier, is_first) = (values.clone(), previous == 0.0);
        for _ in 0..steps {
            values = chain.step(reward, &values, (left - previous) / steps as f64).whole;
        }
        previous = left;
        let means =
            earlier.iter().zip(&values).map(|(&a, &b)| if is_first { b } else { a.midpoint(b) });
        means.map(|it| (it / unit).min(f32::MAX.into()) as f32).collect()
    })
}
