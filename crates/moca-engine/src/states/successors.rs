//! The tangible states that follow a state: the elimination of vanishing states, on the fly.
//!
//! Loops among them are solved as in the algorithm of Grassmann, Taksar and Heyman (1985), which subtracts
//! nothing, so that a tiny probability keeps its digits.

use super::position::Position;
use super::steps::{Generator, Step, Steps};
use super::{KeySet, StateError, StateSpace};
use crate::history::Fired;
use moca_net::TransitionId;
use std::ops::Range;

/// The most states that one instant may go through, and the most of those that may be on a loop or past one.
/// Generated nets often fire without end, so tests give up sooner.
const MOST_STATES: usize = if cfg!(test) { 300 } else { 1 << 20 };
const MOST_LOOPING: usize = 2000;

/// A tangible state that follows another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Successor<'a> {
    /// Its key, which may be that of the state that it follows.
    pub key: &'a [u8],
    /// The transition whose delay or stage ends, unless the way starts from a vanishing state or at a fixed date.
    pub cause: Option<TransitionId>,
    /// The rate at which that happens, if the state holds it.
    pub rate: Option<f64>,
    /// The probability of this way among those of its cause. Several may lead to one state.
    pub probability: f64,
}

/// The successors of a state. It keeps its room from one state to the next.
#[derive(Clone, Debug, Default)]
pub struct Successors {
    items: Vec<(Range<usize>, Successor<'static>)>,
    keys: Vec<u8>,
    firings: Vec<(Fired, f64)>,
}

impl Successors {
    /// The successors, those of one cause side by side.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Successor<'_>> {
        self.items.iter().map(|(key, rest)| Successor { key: &self.keys[key.clone()], ..*rest })
    }

    /// What fires on the ways to them, each time with how often: by unit of time where its cause has a rate, and
    /// otherwise each time that the cause comes.
    pub fn firings(&self) -> &[(Fired, f64)] {
        &self.firings
    }

    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.keys.clear();
        self.firings.clear();
    }

    /// Adds a state that `step` leads to with that `share` of its probability.
    fn push(&mut self, step: &Step, key: &[u8], share: f64) {
        let range = self.keys.len()..self.keys.len() + key.len();
        self.keys.extend_from_slice(key);
        let Step { cause, rate, probability, .. } = *step;
        self.items
            .push((range, Successor { key: &[], cause, rate, probability: probability * share }));
    }

    fn count(&mut self, step: &Step, fired: &[Fired], share: f64) {
        let frequency = step.rate.unwrap_or(1.0) * step.probability * share;
        self.firings.extend(fired.iter().map(|&fired| (fired, frequency)));
    }
}

/// Follows the firings of one instant to their end.
#[derive(Default)]
pub(super) struct Resolver {
    /// The states of the instant, the first being where it starts.
    keys: KeySet,
    states: Vec<State>,
    edges: Vec<Edge>,
    fired: Vec<Fired>,
    steps: Steps,
    /// The states whose visits are known and have yet to be passed on; then those on loops.
    queue: Vec<u32>,
    matrix: Vec<f64>,
}

#[derive(Clone, Default)]
struct State {
    is_vanishing: bool,
    edges: Range<usize>,
    /// The edges into it that have not been followed yet.
    awaited: u32,
    /// The mean number of times that the instant goes through it.
    visits: f64,
    /// The probability of the likeliest way to it that is known.
    reach: f64,
}

struct Edge {
    to: u32,
    probability: f64,
    fired: Range<usize>,
}

impl Resolver {
    /// Adds to `successors` the tangible states that `step` leads to, by ways whose rate is at least `least`.
    pub fn follow(
        &mut self,
        (space, generator): (&StateSpace, &mut Generator),
        position: &mut Position,
        (step, least): (&Step, f64),
        successors: &mut Successors,
    ) -> Result<(), StateError> {
        successors.count(step, step.fired, 1.0);
        if !step.is_vanishing {
            successors.push(step, step.key, 1.0);
            return Ok(());
        }
        let least = least / (step.rate.unwrap_or(1.0) * step.probability).max(f64::MIN_POSITIVE);
        self.explore((space, generator), position, step.key, least)?;
        self.count_visits()?;
        for (rank, state) in (0..).zip(&self.states) {
            if !state.is_vanishing {
                successors.push(step, self.keys.key(rank), state.visits);
            }
            for edge in &self.edges[state.edges.clone()] {
                successors.count(
                    step,
                    &self.fired[edge.fired.clone()],
                    state.visits * edge.probability,
                );
            }
        }
        Ok(())
    }

    fn explore(
        &mut self,
        (space, generator): (&StateSpace, &mut Generator),
        position: &mut Position,
        start: &[u8],
        least: f64,
    ) -> Result<(), StateError> {
        self.keys.truncate(0);
        self.states.clear();
        self.edges.clear();
        self.fired.clear();
        self.keys.insert(start);
        self.states.push(State { is_vanishing: true, visits: 1.0, reach: 1.0, ..State::default() });
        let mut rank = 0;
        while let Some(found) = self.states[rank..].iter().position(|it| it.is_vanishing) {
            rank += found;
            position.go_to(&space.program, &space.clocks, Some(self.keys.key(rank as u32)))?;
            position.update_enabling(&space.program, &space.clocks)?;
            let reach = self.states[rank].reach.max(f64::MIN_POSITIVE);
            generator.list(space, position, &mut self.steps, |_| least / reach)?;
            let first = self.edges.len();
            for Step { key, is_vanishing, probability, fired, .. } in self.steps.iter() {
                let (to, is_new) = self.keys.insert(key);
                self.states.extend(is_new.then(|| State { is_vanishing, ..State::default() }));
                let next = &mut self.states[to as usize];
                (next.awaited, next.reach) =
                    (next.awaited + 1, next.reach.max(reach * probability));
                let range = self.fired.len()..self.fired.len() + fired.len();
                self.fired.extend(fired);
                self.edges.push(Edge { to, probability, fired: range });
            }
            self.states[rank].edges = first..self.edges.len();
            if self.states.len() > MOST_STATES {
                return Err(StateError::TooBusy(MOST_STATES));
            }
            rank += 1;
        }
        Ok(())
    }

    /// Passes the visits on in topological order, as far as there is one.
    fn count_visits(&mut self) -> Result<(), StateError> {
        self.queue.clear();
        self.queue.extend((self.states[0].awaited == 0).then_some(0));
        while let Some(rank) = self.queue.pop() {
            let State { ref edges, visits, .. } = self.states[rank as usize];
            for edge in &self.edges[edges.clone()] {
                let next = &mut self.states[edge.to as usize];
                next.visits += visits * edge.probability;
                next.awaited -= 1;
                self.queue.extend((next.awaited == 0).then_some(edge.to));
            }
        }
        let is_left = |&rank: &u32| {
            let state = &self.states[rank as usize];
            state.is_vanishing && state.awaited > 0
        };
        self.queue.extend((0..self.states.len() as u32).filter(is_left));
        if self.queue.is_empty() { Ok(()) } else { self.solve_loops() }
    }

    #[cold]
    fn solve_loops(&mut self) -> Result<(), StateError> {
        self.check_loops_end()?;
        let (left, size) = (&self.queue, self.queue.len());
        if size > MOST_LOOPING {
            return Err(StateError::TooBusy(MOST_LOOPING));
        }
        // A row for each state that is left, then one for what comes in; a last column for what goes out.
        let at = |row: usize, column: usize| row * (size + 1) + column;
        let matrix = &mut self.matrix;
        matrix.clear();
        matrix.resize((size + 1) * (size + 1), 0.0);
        for (row, &rank) in left.iter().enumerate() {
            let state = &self.states[rank as usize];
            matrix[at(size, row)] = state.visits;
            for edge in &self.edges[state.edges.clone()] {
                matrix[at(row, left.binary_search(&edge.to).unwrap_or(size))] += edge.probability;
            }
        }
        for pivot in 0..size {
            let leaving: f64 = matrix[at(pivot, pivot + 1)..=at(pivot, size)].iter().sum();
            for row in pivot + 1..=size {
                matrix[at(row, pivot)] /= leaving;
                let share = matrix[at(row, pivot)];
                for column in (pivot + 1..=size).filter(|_| share > 0.0) {
                    matrix[at(row, column)] += share * matrix[at(pivot, column)];
                }
            }
        }
        for pivot in (0..size).rev() {
            let from_later = (pivot + 1..size)
                .map(|row| self.states[left[row] as usize].visits * matrix[at(row, pivot)]);
            let visits = matrix[at(size, pivot)] + from_later.sum::<f64>();
            self.states[left[pivot] as usize].visits = visits;
        }
        for &rank in left {
            let State { ref edges, visits, .. } = self.states[rank as usize];
            for edge in &self.edges[edges.clone()] {
                let next = &mut self.states[edge.to as usize];
                next.visits += if next.is_vanishing { 0.0 } else { visits * edge.probability };
            }
        }
        Ok(())
    }

    /// Checks that a tangible state can be reached from every state, and shows a loop if not.
    fn check_loops_end(&self) -> Result<(), StateError> {
        let mut sources = vec![Vec::new(); self.states.len()];
        for (rank, state) in self.states.iter().enumerate() {
            self.edges[state.edges.clone()]
                .iter()
                .for_each(|it| sources[it.to as usize].push(rank));
        }
        let mut is_trapped: Vec<_> = self.states.iter().map(|it| it.is_vanishing).collect();
        let mut freed: Vec<_> = (0..is_trapped.len()).filter(|&rank| !is_trapped[rank]).collect();
        while let Some(rank) = freed.pop() {
            freed.extend(sources[rank].iter().filter(|&&it| std::mem::take(&mut is_trapped[it])));
        }
        let Some(trapped) = is_trapped.iter().position(|&it| it) else { return Ok(()) };
        let first_edge = |rank: usize| &self.edges[self.states[rank].edges.start];
        // A walk as long as there are states has entered its loop.
        let start = (0..self.states.len()).fold(trapped, |rank, _| first_edge(rank).to as usize);
        let next = |&rank: &usize| Some(first_edge(rank).to as usize).filter(|&next| next != start);
        let fired = std::iter::successors(Some(start), next)
            .flat_map(|rank| &self.fired[first_edge(rank).fired.clone()]);
        Err(StateError::Loop(fired.map(|fired| fired.transition).collect()))
    }
}
