//! The states that are remembered, and the firings that lead from one to another.

use crate::base::{IndexRange, Table};
use crate::chance::{Random, fraction};
use crate::history::History;
use crate::machine::{Executable, LocalFault};
use crate::states::key::Key;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub(super) const UNKNOWN: u32 = u32::MAX;
/// The bytes that one thread's graph may take.
const BUDGET: usize = 48 << 20;
/// A state whose immediate transitions have more joint outcomes than this is not remembered.
const MOST_OUTCOMES: usize = 256;
/// Nor is one whose total rate is outside these bounds, and not 0: its products would lose digits.
const TOTAL_RATES: Range<f64> = 1e-280..1e280;
/// The counters of states met and not yet remembered. They are cleared before they crowd.
const SIGHTINGS: usize = 1 << 19;
/// The most cells in the guide of a state. It has four for each edge, so that few hold two bounds.
const MOST_CELLS: usize = 256;
/// The low bits of a word, which [`fraction`] drops.
const DROPPED: u32 = 11;

#[derive(Default)]
pub(super) struct Graph {
    pub states: Table<State>,
    pub edges: Table<Edge>,
    /// For each timed state, the edge that wins at the start of each of equal cells of the words.
    guides: Table<u32>,
    /// Lists of values of all the observers, each kept once.
    pub values: Vec<f64>,
    lists: FxHashMap<Vec<u64>, u32>,
    draws: Table<Draw>,
    odds: Table<f64>,
    /// The keys end to end, where that of each state is, and room for one more.
    keys: Vec<u8>,
    key_ranges: Table<IndexRange>,
    key: Vec<u8>,
    by_hash: FxHashMap<u64, u32>,
    sightings: Vec<u8>,
    sighted: usize,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct State {
    pub total_rate: f64,
    pub edges: IndexRange,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// It lasts until the race ends. `observed` is where its values are.
    Timed { observed: u32, guide: Guide },
    /// Immediate transitions draw; it has one edge for each joint outcome.
    Immediate { draws: IndexRange },
}

#[derive(Clone, Copy)]
pub(super) struct Guide {
    start: u32,
    /// The bits of a word that do not count for its cell.
    shift: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// From a timed state: it wins by the words under this that have passed the earlier edges, both without
    /// their [`DROPPED`] bits.
    bound: u64,
    pub event: u32,
    pub next: u32,
}

#[derive(Clone, Copy)]
struct Draw {
    transition: u32,
    odds: IndexRange,
}

/// The least word, without its [`DROPPED`] bits, that leads a race of that `total` to `point` or past it.
fn first_word_at(point: f64, total: f64) -> u64 {
    const END: u64 = 1 << (64 - DROPPED);
    let reaches = |word: u64| word == END || fraction(word << DROPPED) * total >= point;
    let mut word = ((point / total * END as f64) as u64).min(END);
    while !reaches(word) {
        word += 1;
    }
    while word > 0 && reaches(word - 1) {
        word -= 1;
    }
    word
}

impl Graph {
    pub fn new() -> Graph {
        Graph { sightings: vec![0; SIGHTINGS], ..Graph::default() }
    }

    pub fn key(&self, state: u32) -> &[u8] {
        &self.keys[self.key_ranges[state].range()]
    }

    /// The edge of the transition that the race of a timed state gives for a random `word`.
    #[inline(always)]
    pub fn winner(&self, state: &State, guide: Guide, word: u64) -> u64 {
        let passes = |edge: u64| word >> DROPPED >= self.edges[edge].bound;
        let edge = u64::from(self.guides[u64::from(guide.start) + (word >> guide.shift)]);
        let edge = edge + u64::from(passes(edge));
        if passes(edge) { self.search(edge as u32, state.edges.end, word) } else { edge }
    }

    #[cold]
    #[inline(never)]
    fn search(&self, start: u32, end: u32, word: u64) -> u64 {
        let edges = &self.edges[IndexRange { start, end }];
        u64::from(start) + edges.partition_point(|edge| edge.bound <= word >> DROPPED) as u64
    }

    /// Draws the outcome of each immediate transition, and returns the rank of their edge in its state.
    #[inline(always)]
    pub fn draw(
        &self,
        draws: IndexRange,
        random: &mut Random,
        chosen: &mut Vec<(u32, usize)>,
    ) -> u64 {
        chosen.clear();
        self.draws[draws].iter().fold(0, |rank, &Draw { transition, odds }| {
            let branch = random.pick(&self.odds[odds]);
            chosen.push((transition, branch));
            rank * (u64::from(odds.end - odds.start) + 1) + branch as u64
        })
    }

    fn bytes(&self) -> usize {
        let words = self.keys.len() / 8
            + 2 * self.edges.len()
            + self.guides.len() / 2
            + 2 * self.draws.len()
            + self.odds.len()
            + 2 * self.values.len();
        8 * words + 64 * self.states.len()
    }

    /// The state of `key`, which is that of `history`.
    pub fn find_or_admit(
        &mut self,
        program: &Executable,
        key: &Key,
        history: &mut History,
    ) -> Result<Option<u32>, LocalFault> {
        if let Some(&state) = self.by_hash.get(&key.hash) {
            self.key.clear();
            key.write(&mut self.key);
            return Ok((self.key(state) == self.key).then_some(state));
        }
        if self.bytes() > BUDGET
            || !self
                .is_familiar(key.hash, program.transitions.len() + program.state.fields.len() / 64)
        {
            return Ok(None);
        }
        let state = if history.ready_count == 0 {
            self.timed(program, history)?
        } else {
            self.immediate(program, history)?
        };
        Ok(state.map(|state| {
            self.by_hash.insert(key.hash, self.states.len() as u32);
            let start = self.keys.len() as u32;
            key.write(&mut self.keys);
            self.key_ranges.push(IndexRange { start, end: self.keys.len() as u32 });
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

    fn timed(
        &mut self,
        program: &Executable,
        history: &mut History,
    ) -> Result<Option<State>, LocalFault> {
        let total_rate = history.race.total();
        if total_rate > 0.0 && !TOTAL_RATES.contains(&total_rate) {
            return Ok(None);
        }
        let values = (0..program.observers.len() as u32)
            .map(|id| history.machine.observer(program, id).map(f64::to_bits));
        let observed =
            *self.lists.entry(values.collect::<Result<_, _>>()?).or_insert_with_key(|list| {
                IndexRange::push(&mut self.values, list.iter().copied().map(f64::from_bits)).start
            });
        let start = self.edges.len() as u32;
        history.race.each_share(&mut |point, transition| {
            let (bound, event) =
                (first_word_at(point, total_rate), program.branch(transition, 0).event);
            self.edges.push(Edge { bound, event, next: UNKNOWN });
        });
        let edges = IndexRange { start, end: self.edges.len() as u32 };
        Ok(Some(State {
            total_rate,
            edges,
            kind: Kind::Timed { observed, guide: self.guide(edges) },
        }))
    }

    fn guide(&mut self, edges: IndexRange) -> Guide {
        let cells = (4 * edges.range().len()).next_power_of_two().clamp(2, MOST_CELLS) as u64;
        let (shift, mut edge) = (64 - cells.ilog2(), edges.start);
        let winners = (0..cells).map(|cell| {
            while edge < edges.end && self.edges[edge].bound <= cell << shift >> DROPPED {
                edge += 1;
            }
            edge
        });
        Guide { start: IndexRange::push(&mut self.guides, winners).start, shift }
    }

    fn immediate(
        &mut self,
        program: &Executable,
        history: &mut History,
    ) -> Result<Option<State>, LocalFault> {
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
            let odds = IndexRange::push(
                &mut self.odds,
                history.compute_odds(program, transition)?.iter().copied(),
            );
            self.draws.push(Draw { transition, odds });
        }
        let edges = IndexRange::push(
            &mut self.edges,
            vec![Edge { bound: 0, event: 0, next: UNKNOWN }; outcomes],
        );
        let draws = IndexRange { start, end: self.draws.len() as u32 };
        Ok(Some(State { total_rate: 0.0, edges, kind: Kind::Immediate { draws } }))
    }
}
