//! The states that are remembered, and the firings that lead from one to another.

use super::key::Key;
use crate::code::Run;
use crate::fault::Trouble;
use crate::history::History;
use crate::program::Program;
use crate::random::Random;
use rustc_hash::FxHashMap;

pub(super) const UNKNOWN: u32 = u32::MAX;
/// The bytes that one thread's graph may take.
const BUDGET: usize = 48 << 20;
/// A state whose immediate transitions have more joint outcomes than this is not remembered.
const MOST_OUTCOMES: usize = 256;
/// The counters of states met and not yet remembered. They are cleared before they crowd.
const SIGHTINGS: usize = 1 << 19;

#[derive(Default)]
pub(super) struct Graph {
    pub states: Vec<State>,
    /// For each edge of a timed state, the point of the race under which it wins.
    pub bounds: Vec<f64>,
    pub edges: Vec<Edge>,
    /// Lists of values of all the observers, each kept once.
    pub values: Vec<f64>,
    lists: FxHashMap<Vec<u64>, u32>,
    draws: Vec<Draw>,
    odds: Vec<f64>,
    keys: Vec<u64>,
    key_size: usize,
    by_hash: FxHashMap<u64, u32>,
    sightings: Vec<u8>,
    sighted: usize,
}

#[derive(Clone, Copy)]
pub(super) struct State {
    pub total_rate: f64,
    pub edges: Run,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// It lasts until the race ends. `observed` is where its values are.
    Timed { observed: u32 },
    /// Immediate transitions draw; it has one edge for each joint outcome.
    Immediate { draws: Run },
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub event: u32,
    pub next: u32,
}

#[derive(Clone, Copy)]
struct Draw {
    transition: u32,
    odds: Run,
}

impl State {
    /// The end of the race that starts `now`, as a history draws it.
    #[inline]
    pub fn arrive(&self, now: f64, random: &mut Random) -> f64 {
        if self.total_rate > 0.0 {
            now + random.exponential() / self.total_rate
        } else {
            f64::INFINITY
        }
    }
}

impl Graph {
    pub fn new(key_size: usize) -> Graph {
        Graph { key_size, sightings: vec![0; SIGHTINGS], ..Graph::default() }
    }

    pub fn key(&self, state: u32) -> &[u64] {
        &self.keys[state as usize * self.key_size..][..self.key_size]
    }

    /// Draws the outcome of each immediate transition into `chosen`, and returns the rank of their edge.
    #[inline]
    pub fn draw(&self, draws: Run, random: &mut Random, chosen: &mut Vec<(u32, usize)>) -> usize {
        chosen.clear();
        self.draws[draws.range()].iter().fold(0, |rank, &Draw { transition, odds }| {
            let branch = random.pick(&self.odds[odds.range()]);
            chosen.push((transition, branch));
            rank * (odds.range().len() + 1) + branch
        })
    }

    fn bytes(&self) -> usize {
        let words = self.keys.len()
            + 2 * self.edges.len()
            + 2 * self.draws.len()
            + self.odds.len()
            + 2 * self.values.len();
        8 * words + 64 * self.states.len()
    }

    /// The state of `key`, which is that of `history`.
    pub fn find_or_admit(
        &mut self,
        program: &Program,
        key: &Key,
        history: &mut History,
    ) -> Result<Option<u32>, Trouble> {
        if let Some(&state) = self.by_hash.get(&key.hash) {
            return Ok((self.key(state) == key.words).then_some(state));
        }
        if self.bytes() > BUDGET
            || !self.is_familiar(key.hash, program.transitions.len() + self.key_size)
        {
            return Ok(None);
        }
        let state = if history.ready_count == 0 {
            Some(self.timed(program, history)?)
        } else {
            self.immediate(program, history)?
        };
        Ok(state.map(|state| {
            self.by_hash.insert(key.hash, self.states.len() as u32);
            self.keys.extend(&key.words);
            self.states.push(state);
            self.states.len() as u32 - 1
        }))
    }

    /// Counts a sighting. The more a state costs to remember, the more often it must have been met.
    fn is_familiar(&mut self, hash: u64, cost: usize) -> bool {
        self.sighted += 1;
        if self.sighted.is_multiple_of(SIGHTINGS / 2) {
            self.sightings.fill(0);
        }
        let count = &mut self.sightings[hash as usize % SIGHTINGS];
        *count = count.saturating_add(1);
        usize::from(*count) > (cost / 32).min(200)
    }

    fn timed(&mut self, program: &Program, history: &mut History) -> Result<State, Trouble> {
        let values = (0..program.observers.len() as u32)
            .map(|id| history.observer(program, id).map(f64::to_bits));
        let observed =
            *self.lists.entry(values.collect::<Result<_, _>>()?).or_insert_with_key(|list| {
                Run::push(&mut self.values, list.iter().copied().map(f64::from_bits)).start
            });
        let start = self.edges.len() as u32;
        history.race.each_share(&mut |bound, transition| {
            self.bounds.push(bound);
            self.edges.push(Edge { event: program.branch(transition, 0).event, next: UNKNOWN });
        });
        let edges = Run { start, end: self.edges.len() as u32 };
        Ok(State { total_rate: history.race.total(), edges, kind: Kind::Timed { observed } })
    }

    fn immediate(
        &mut self,
        program: &Program,
        history: &mut History,
    ) -> Result<Option<State>, Trouble> {
        history.choose_immediates(program);
        let transitions: Vec<_> =
            history.chosen.iter().map(|&(transition, _)| transition).collect();
        let ways = |id: &u32| program.transitions[*id as usize].branches.range().len();
        let outcomes = transitions.iter().map(ways).fold(1, usize::saturating_mul);
        if outcomes > MOST_OUTCOMES {
            return Ok(None);
        }
        let start = self.draws.len() as u32;
        for transition in transitions {
            let odds = Run::push(
                &mut self.odds,
                history.compute_odds(program, transition)?.iter().copied(),
            );
            self.draws.push(Draw { transition, odds });
        }
        let edges = Run::push(&mut self.edges, vec![Edge { event: 0, next: UNKNOWN }; outcomes]);
        self.bounds.resize(self.edges.len(), 0.0);
        let draws = Run { start, end: self.draws.len() as u32 };
        Ok(Some(State { total_rate: 0.0, edges, kind: Kind::Immediate { draws } }))
    }
}
