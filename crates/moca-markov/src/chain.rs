//! The states of a Markov chain that have been explored, and their exploration, the likeliest first.
//!
//! It is the finite state projection of Munsky and Khammash (2006): what leaves the explored states is lost, and
//! bounds the error. A way that is too unlikely is not even followed, which spares most firings of a dependable system.

use crate::work::{Break, Cursors, Progress, Stop, Work};
use moca_engine::states::{Cursor, KeySet, StateError, StateSpace, Successors};
use moca_net::ObserverId;
use rustc_hash::FxHashMap;

/// A way is followed if it is within this factor of the threshold, so that a state is not expanded anew each time
/// that the threshold falls; or if it has this share of the rate of its state, as a repair has.
const FORESIGHT: f64 = 4.0;
const LEAST_SHARE: f64 = 0.02;
/// With the matrix and the vectors of a solution.
const BYTES_OF_A_STATE: usize = 170;
const BYTES_OF_AN_EDGE: usize = 16;

/// A way to a state. Few rates differ, so it holds the rank of its own.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub state: u32,
    pub rate: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// It has been met, and nothing is known of it: what enters it is lost.
    #[default]
    Frontier,
    Expanded,
    /// Nothing that follows it matters.
    Settled,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub kind: Kind,
    /// None leads back to it.
    pub edges: Box<[Edge]>,
    /// The rate of the ways that were not followed, each of which is under `cutoff`.
    pub omitted: f64,
    pub cutoff: f64,
    /// How often a history is thought to enter it. It only guides the exploration.
    pub visits: f64,
}

pub struct Chain {
    pub keys: KeySet,
    pub states: Vec<State>,
    pub rates: Vec<f64>,
    rank_of_rate: FxHashMap<u64, u32>,
    /// For each observer, its value in each state.
    pub values: Vec<Vec<f64>>,
    /// The truth of the first observer that settles a state, if one does.
    settling: Option<bool>,
    /// The settled state that stands for all.
    settled: Option<u32>,
    /// The inverse of the longest time that matters.
    pub impatience: f64,
    /// The visits that make a state or a way worth exploring. At 0 all are.
    pub threshold: f64,
    pub expanded: usize,
    edges: usize,
    /// The most states to expand, if it is fewer than the work allows.
    pub room: usize,
    /// What has kept it from growing.
    pub stop: Option<Stop>,
}

/// What a thread has found of some states.
#[derive(Default)]
struct Findings {
    states: Vec<Found>,
    values: Vec<f64>,
    ways: Ways,
}

struct Found {
    is_settled: bool,
    ways: usize,
    omitted: f64,
    cutoff: f64,
}

/// Ways to states, with their rates or probabilities. A thread looks the states up, and cannot add those that are new.
#[derive(Default)]
pub struct Ways {
    /// The rank of each, or the length of its key.
    targets: Vec<(Result<u32, u32>, f64)>,
    new_keys: Vec<u8>,
}

impl Ways {
    pub fn push(&mut self, known: &KeySet, key: &[u8], weight: f64) {
        match known.rank(key) {
            Some(rank) => self.targets.push((Ok(rank), weight)),
            None => self.push_new(key, weight),
        }
    }

    pub fn push_new(&mut self, key: &[u8], weight: f64) {
        self.new_keys.extend_from_slice(key);
        self.targets.push((Err(key.len() as u32), weight));
    }

    /// Adds the states that are new, and gives the rank of each with its weight.
    pub fn insert_into(self, known: &mut KeySet) -> Vec<(u32, f64)> {
        let mut keys = &self.new_keys[..];
        let mut insert =
            |length| known.insert(keys.split_off(..length as usize).unwrap_or_default()).0;
        self.targets
            .into_iter()
            .map(|(target, weight)| (target.unwrap_or_else(&mut insert), weight))
            .collect()
    }
}

impl Chain {
    pub fn new(observers: usize, settling: Option<bool>, impatience: f64, threshold: f64) -> Chain {
        Chain {
            keys: KeySet::default(),
            states: Vec::new(),
            rates: Vec::new(),
            rank_of_rate: FxHashMap::default(),
            values: vec![Vec::new(); observers],
            settling,
            settled: None,
            impatience,
            threshold,
            expanded: 0,
            edges: 0,
            room: usize::MAX,
            stop: None,
        }
    }

    pub fn state(&self, rank: u32) -> &State {
        &self.states[rank as usize]
    }

    /// The state that stands for this one.
    pub fn representative(&self, rank: u32) -> u32 {
        self.settled.filter(|_| self.state(rank).kind == Kind::Settled).unwrap_or(rank)
    }

    /// Where a state leads, and at what rate.
    pub fn ways(&self, rank: u32) -> impl Iterator<Item = (u32, f64)> + Clone {
        self.state(rank).edges.iter().map(|it| (it.state, self.rates[it.rate as usize]))
    }

    /// The mean time of one visit to a state, as far as it matters.
    pub fn stay(&self, rank: u32) -> f64 {
        let rate: f64 = self.ways(rank).map(|(_, rate)| rate).sum();
        1.0 / (rate + self.state(rank).omitted + self.impatience)
    }

    /// Adds the states of `ways` that are new, and gives the rank of each with its weight.
    pub fn take_in(&mut self, ways: Ways) -> Vec<(u32, f64)> {
        let ranks = ways.insert_into(&mut self.keys);
        self.states.resize_with(self.keys.len(), State::default);
        self.values.iter_mut().for_each(|values| values.resize(self.keys.len(), 0.0));
        ranks
    }

    /// Whether a state is worth expanding, or expanding further.
    pub fn is_wanted(&self, rank: u32) -> bool {
        let State { kind, omitted, cutoff, visits, .. } = *self.state(rank);
        match kind {
            Kind::Frontier => visits >= self.threshold,
            _ => omitted > 0.0 && visits * self.stay(rank) * omitted.min(cutoff) >= self.threshold,
        }
    }

    /// Expands the states of `wave`, then all that turn out to be wanted, unless `goal` states are expanded first.
    pub fn expand(
        &mut self,
        work: &Work,
        cursors: &Cursors,
        mut wave: Vec<u32>,
        goal: usize,
    ) -> Result<(), Break> {
        while !wave.is_empty() && self.stop.is_none() && self.expanded < goal {
            let most = work.max_states.min(self.room);
            let is_new = |&rank: &u32| self.state(rank).kind == Kind::Frontier;
            let (mut new, old): (Vec<_>, Vec<_>) = wave.iter().copied().partition(is_new);
            let is_full = new.len() > most.saturating_sub(self.expanded);
            if is_full {
                new.sort_by(|&a, &b| self.state(b).visits.total_cmp(&self.state(a).visits));
                new.truncate(most.saturating_sub(self.expanded));
            }
            wave.clear();
            for batch in old.chunks(Cursors::BATCH).chain(new.chunks(Cursors::BATCH)) {
                if self.memory() > work.memory || self.states.len() > 1 << 31 {
                    self.stop = Some(Stop::Memory(work.memory));
                    break;
                }
                let found =
                    cursors.map(work, batch, |cursor, ranks| self.look_at(cursor, ranks))?;
                let mut ranks = batch.iter().copied();
                found.into_iter().for_each(|it| self.record(it, &mut ranks, &mut wave));
                work.tick(1000 * batch.len(), Progress::States(self.expanded))?;
            }
            wave.sort_unstable();
            wave.dedup();
            wave.retain(|&rank| self.state(rank).kind == Kind::Frontier);
            // An exploration of everything that has met too many states need not go on to fail.
            let is_doomed = self.threshold == 0.0 && self.states.len() > most;
            self.stop = self.stop.or((is_full || is_doomed).then_some(Stop::States(most)));
        }
        Ok(())
    }

    fn memory(&self) -> usize {
        self.keys.memory()
            + self.states.len() * (BYTES_OF_A_STATE + size_of::<f64>() * self.values.len())
            + self.edges * BYTES_OF_AN_EDGE
            + self.rates.len() * 4 * size_of::<f64>()
    }

    fn look_at(&self, cursor: &mut Cursor, ranks: &[u32]) -> Result<Findings, StateError> {
        let (mut findings, mut successors) = (Findings::default(), Successors::default());
        for &rank in ranks {
            let (key, state, first) =
                (self.keys.key(rank), self.state(rank), findings.values.len());
            cursor.load(key);
            for observer in 0..self.values.len() as u32 {
                findings.values.push(cursor.observer(ObserverId(observer))?);
            }
            let is_settled =
                self.settling.is_some_and(|truth| (findings.values[first] != 0.0) == truth);
            let mut found = Found { is_settled, ways: 0, omitted: 0.0, cutoff: 0.0 };
            if !is_settled {
                let share = (self.threshold / (FORESIGHT * state.visits)).min(LEAST_SHARE);
                let least = |total: f64| {
                    found.cutoff = match state.kind {
                        _ if self.threshold == 0.0 => 0.0,
                        Kind::Frontier => share * (total + self.impatience),
                        _ => share / self.stay(rank),
                    };
                    found.cutoff
                };
                cursor.likely_successors(least, &mut successors)?;
                for next in successors.iter().filter(|next| next.key != key) {
                    let rate = next.rate.unwrap_or(0.0) * next.probability;
                    if next.key == StateSpace::OMITTED {
                        found.omitted += rate;
                    } else if rate > 0.0 {
                        findings.ways.push(&self.keys, next.key, rate);
                        found.ways += 1;
                    }
                }
            }
            findings.states.push(found);
        }
        Ok(findings)
    }

    /// Takes in what was found of the next `ranks`, and adds to `wanted` the states that now are.
    fn record(
        &mut self,
        findings: Findings,
        ranks: &mut impl Iterator<Item = u32>,
        wanted: &mut Vec<u32>,
    ) {
        let (ways, mut values) = (self.take_in(findings.ways), findings.values.into_iter());
        let mut ways = &ways[..];
        for (found, rank) in findings.states.into_iter().zip(ranks) {
            self.values.iter_mut().zip(&mut values).for_each(|(all, it)| all[rank as usize] = it);
            let own = ways.split_off(..found.ways).unwrap_or_default();
            let edges = own.iter().map(|&(state, rate)| {
                let rate = *self.rank_of_rate.entry(rate.to_bits()).or_insert_with(|| {
                    self.rates.push(rate);
                    self.rates.len() as u32 - 1
                });
                Edge { state, rate }
            });
            let (edges, state) = (edges.collect(), &mut self.states[rank as usize]);
            let (is_new, visits) = (state.kind == Kind::Frontier, state.visits);
            let followed_before = if is_new { f64::INFINITY } else { state.cutoff };
            self.expanded += usize::from(is_new);
            self.edges = self.edges + own.len() - state.edges.len();
            let kind = if found.is_settled { Kind::Settled } else { Kind::Expanded };
            *state = State { kind, edges, omitted: found.omitted, cutoff: found.cutoff, visits };
            self.settled = self.settled.or(found.is_settled.then_some(rank));
            let time = visits * self.stay(rank);
            for &(next, rate) in own.iter().filter(|(_, rate)| *rate < followed_before) {
                let state = &mut self.states[next as usize];
                if state.kind == Kind::Frontier {
                    state.visits += time * rate;
                    wanted.extend((state.visits >= self.threshold).then_some(next));
                }
            }
        }
    }

    /// Passes the visits on to the states that `is_measured` does not pick, and gives an estimate of what is lost.
    pub fn estimate_visits(&mut self, is_measured: &[bool]) -> f64 {
        let (mut inflow, mut lost) = (vec![0.0; self.states.len()], 0.0);
        let raise = |states: &mut [State], rank: usize, inflow: f64| {
            if is_measured.get(rank) != Some(&true) {
                states[rank].visits = states[rank].visits.max(inflow);
            }
        };
        for rank in 0..self.states.len() {
            raise(&mut self.states, rank, inflow[rank]);
            let time = self.states[rank].visits * self.stay(rank as u32);
            self.ways(rank as u32).for_each(|(next, rate)| inflow[next as usize] += time * rate);
            lost += time * self.states[rank].omitted;
        }
        (0..inflow.len()).for_each(|rank| raise(&mut self.states, rank, inflow[rank]));
        let frontier = self.states.iter().filter(|it| it.kind == Kind::Frontier);
        lost + frontier.map(|it| it.visits).sum::<f64>()
    }

    /// The explored states that can be reached from `start`, in order, and whether nothing leaves them.
    pub fn reachable(
        &self,
        start: impl Iterator<Item = u32>,
        seen: &mut Vec<bool>,
    ) -> (Vec<u32>, bool) {
        seen.resize(self.states.len(), false);
        let (mut found, mut is_closed) = (Vec::new(), true);
        let mut visit = |rank: u32, found: &mut Vec<u32>| {
            if !seen[rank as usize] {
                let (State { kind, omitted, .. }, rank) =
                    (self.state(rank), self.representative(rank));
                is_closed &= *kind != Kind::Frontier && *omitted == 0.0;
                if *kind != Kind::Frontier && !std::mem::replace(&mut seen[rank as usize], true) {
                    found.push(rank);
                }
            }
        };
        start.for_each(|rank| visit(rank, &mut found));
        let mut next = 0;
        while let Some(&rank) = found.get(next) {
            self.state(rank).edges.iter().for_each(|edge| visit(edge.state, &mut found));
            next += 1;
        }
        found.iter().for_each(|&rank| seen[rank as usize] = false);
        found.sort_unstable();
        (found, is_closed)
    }
}
