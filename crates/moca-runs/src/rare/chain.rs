//! The explored graph as a Markov chain, and what a history may expect from each of its states.
//!
//! Each solution is one step of the implicit Euler method, by Gauss-Seidel sweeps. The usual state is solved apart,
//! as a point of regeneration, so the sweeps need not go round each of the many cycles of a long history.

use super::graph::{Edge, Graph, Kind, Node, START};
use moca_engine::states::Choice;
use moca_net::TransitionId;
use std::collections::VecDeque;

/// A guide needs no more digits.
const TOLERANCE: f64 = 2e-3;
/// The edges that one solution may go through, if that leaves it some sweeps.
const EFFORT: usize = 3_000_000;

/// What a history gains in a state where the observer has some value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reward {
    /// 1, the first time that the value is not 0.
    Reach,
    /// 1 or the value, if it is there at the end.
    AtEnd { by_value: bool },
    /// 1 or the value, for each unit of time.
    OverTime { by_value: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct State {
    /// Its rank in the graph.
    pub node: u32,
    pub is_tangible: bool,
    pub value: f64,
    pub size: u32,
    edges_end: u32,
    total: f64,
}

pub struct Chain {
    /// The first is where a history starts.
    pub states: Vec<State>,
    edges: Vec<Edge>,
    /// For each node of the graph, the state that it is, or that stands for it.
    pub state_of: Vec<u32>,
    /// The usual state.
    pub home: u32,
}

/// The reward to expect from each state, and the part of it that comes before the usual state is seen again.
pub struct Expectation {
    pub whole: Vec<f64>,
    pub before_home: Vec<f64>,
}

impl Chain {
    /// The chain of a graph whose first node has been expanded. The frontier leads to the node `home`.
    pub fn new(graph: &Graph, home: u32) -> Chain {
        let is_kept = |rank: usize, it: &Node| {
            it.kind != Kind::Frontier || it.value != 0.0 || [START, home].contains(&(rank as u32))
        };
        let kept = (0..).zip(&graph.nodes).filter(|&(rank, it)| is_kept(rank as usize, it));
        let mut state_of = vec![u32::MAX; graph.nodes.len()];
        (0..).zip(kept.clone()).for_each(|(state, (rank, _))| state_of[rank as usize] = state);
        let home_state = state_of[home as usize];
        for (rank, node) in graph.nodes.iter().enumerate().filter(|&(rank, it)| !is_kept(rank, it))
        {
            state_of[rank] = node.stand_in.map_or(home_state, |it| state_of[it as usize]);
        }
        let (mut states, mut edges) = (Vec::new(), Vec::<Edge>::new());
        for (state, (rank, node)) in (0..).zip(kept) {
            let first = edges.len();
            let leaves = |edge: &&Edge| {
                let next = graph.node(edge.to);
                let is_ignored =
                    node.is_tangible && next.size > node.size && !is_kept(edge.to as usize, next);
                !is_ignored && (!node.is_tangible || state_of[edge.to as usize] != state)
            };
            edges.extend(
                node.edges
                    .iter()
                    .filter(leaves)
                    .map(|it| Edge { to: state_of[it.to as usize], ..*it }),
            );
            if node.kind == Kind::Frontier && state != home_state {
                let choice = Choice { transition: TransitionId(u32::MAX), branch: None };
                edges.push(Edge { choice, to: home_state, rate: node.total });
            }
            let total = edges[first..].iter().filter(|it| it.to != state).map(|it| it.rate).sum();
            let Node { is_tangible, value, size, .. } = *node;
            states.push(State {
                node: rank,
                is_tangible,
                value,
                size,
                edges_end: edges.len() as u32,
                total,
            });
        }
        Chain { states, edges, state_of, home: home_state }
    }

    /// The edges of a state, in the order of their choices.
    pub fn edges(&self, state: u32) -> &[Edge] {
        let start = state.checked_sub(1).map_or(0, |it| self.states[it as usize].edges_end);
        &self.edges[start as usize..self.states[state as usize].edges_end as usize]
    }

    /// Whether a state that follows another may hold one more trouble than it.
    pub fn may_add_trouble(&self, state: u32, next: u32) -> bool {
        let (state, next) = (&self.states[state as usize], &self.states[next as usize]);
        !next.is_tangible || next.size > state.size
    }

    /// Takes the rate from each edge that adds a trouble of its own, and yet leads to less `promise`. It goes where
    /// little is explored, and a history that takes it keeps the shadow that it had.
    pub fn drop_detours(&mut self, promise: &[f64]) {
        let own: Vec<_> = self.edges(self.home).iter().map(|it| it.choice).collect();
        let mut start = 0;
        for rank in 0..self.states.len() {
            let State { is_tangible, edges_end, .. } = self.states[rank];
            let range = std::mem::replace(&mut start, edges_end as usize)..edges_end as usize;
            for edge in range.clone().filter(|_| is_tangible) {
                let Edge { choice, to, .. } = self.edges[edge];
                if promise[to as usize] < promise[rank]
                    && self.may_add_trouble(rank as u32, to)
                    && own.binary_search(&choice).is_ok()
                {
                    self.edges[edge].rate = 0.0;
                }
            }
            let leaving = self.edges[range].iter().filter(|it| it.to as usize != rank);
            self.states[rank].total = leaving.map(|it| it.rate).sum();
        }
    }

    /// The fewest delays on a way from the start to `goal`, or about that.
    pub fn distance(&self, goal: u32) -> usize {
        let (mut distances, mut queue) = (vec![usize::MAX; self.states.len()], VecDeque::from([0]));
        distances[0] = 0;
        while let Some(state) = queue.pop_front().filter(|&it| it != goal) {
            let further =
                distances[state as usize] + usize::from(self.states[state as usize].is_tangible);
            for edge in self.edges(state) {
                if distances[edge.to as usize] == usize::MAX {
                    distances[edge.to as usize] = further;
                    queue.push_back(edge.to);
                }
            }
        }
        distances[goal as usize]
    }

    /// The highest rate at which a state is left.
    pub fn fastest(&self) -> f64 {
        self.states.iter().filter(|it| it.is_tangible).map(|it| it.total).fold(0.0, f64::max)
    }

    /// Sweeps the states but the usual one, up and down, until `update` says that none has changed.
    fn sweep(&self, mut update: impl FnMut(u32) -> bool) {
        let states = (0..self.states.len() as u32).filter(|&it| it != self.home);
        for _ in 0..(EFFORT / (2 * self.edges.len() + 1)).clamp(5, 3000) {
            let down = states.clone().rev().fold(false, |changed, state| update(state) | changed);
            if !states.clone().fold(down, |changed, state| update(state) | changed) {
                break;
            }
        }
    }

    /// The rate at which a history that lasts `time` on average ends in a state.
    fn ending(state: &State, time: f64) -> f64 {
        if state.is_tangible { 1.0 / time } else { 0.0 }
    }

    /// What each state is worth with no time left. A fork has no value until [`step`](Self::step) gives it one.
    pub fn final_values(&self, reward: Reward) -> Vec<f64> {
        let value = |state: &State| match reward {
            Reward::Reach | Reward::AtEnd { by_value: false } => f64::from(state.value != 0.0),
            Reward::AtEnd { by_value: true } => state.value,
            Reward::OverTime { .. } => 0.0,
        };
        self.states.iter().map(value).collect()
    }

    /// What each state is worth with about `time` more left than for the values `later`.
    pub fn step(&self, reward: Reward, later: &[f64], time: f64) -> Expectation {
        // For each state: the reward before home, and the chance that the time runs out before home.
        let mut sums = vec![[0.0; 2]; self.states.len()];
        let flows = |sums: &[[f64; 2]], rank: u32| {
            let (state, ending) =
                (&self.states[rank as usize], Chain::ending(&self.states[rank as usize], time));
            let gain = match reward {
                Reward::Reach if state.value != 0.0 => return ([1.0; 2], 1.0),
                Reward::OverTime { by_value: true } => state.value,
                Reward::OverTime { by_value: false } => f64::from(state.value != 0.0),
                _ => 0.0,
            };
            let mut own = [gain + ending * later[rank as usize], ending];
            for edge in self.edges(rank).iter().filter(|it| it.to != rank) {
                let next = sums[edge.to as usize];
                own = [own[0] + edge.rate * next[0], own[1] + edge.rate * next[1]];
            }
            (own, (ending + state.total).max(f64::MIN_POSITIVE))
        };
        self.sweep(|rank| {
            let (own, total) = flows(&sums, rank);
            let (new, old) = (own.map(|it| it / total), sums[rank as usize]);
            sums[rank as usize] = new;
            new[0] - old[0] > TOLERANCE * new[0] || new[1] - old[1] > TOLERANCE * new[1]
        });
        let ([gained, ended], _) = flows(&sums, self.home);
        let at_home = if ended > 0.0 { gained / ended } else { 0.0 };
        Expectation {
            whole: sums.iter().map(|it| it[0] + (1.0 - it[1]).max(0.0) * at_home).collect(),
            before_home: sums.iter().map(|it| it[0]).collect(),
        }
    }

    /// The chance of each state to lead to the observed one before the usual one, in a history of about `time`.
    pub fn promise(&self, time: f64) -> Vec<f64> {
        self.step(Reward::Reach, &self.final_values(Reward::Reach), time).before_home
    }

    /// The time spent in each tangible state and the visits to each fork, in a history of about `time`.
    pub fn presence(&self, time: f64) -> Vec<f64> {
        // From the start, and from one visit home, each time until home: what has come, and what has yet to leave.
        let (mut stays, mut due) =
            (vec![[0.0; 2]; self.states.len()], vec![[0.0; 2]; self.states.len()]);
        let pass_on = |rank: u32, due: &mut [[f64; 2]], stays: &mut [[f64; 2]]| {
            let state = &self.states[rank as usize];
            let total = (Chain::ending(state, time) + state.total).max(f64::MIN_POSITIVE);
            let more = std::mem::take(&mut due[rank as usize]).map(|it| it / total);
            if more == [0.0; 2] {
                return false;
            }
            for edge in self.edges(rank).iter().filter(|it| it.to != rank) {
                let next = &mut due[edge.to as usize];
                *next = [next[0] + more[0] * edge.rate, next[1] + more[1] * edge.rate];
            }
            let stay = &mut stays[rank as usize];
            *stay = [stay[0] + more[0], stay[1] + more[1]];
            more[0] > TOLERANCE * stay[0] || more[1] > TOLERANCE * stay[1]
        };
        due[self.home as usize][1] = 1.0;
        pass_on(self.home, &mut due, &mut stays);
        due[0][0] += 1.0;
        self.sweep(|rank| pass_on(rank, &mut due, &mut stays));
        let ended: f64 = (self.states.iter().zip(&stays))
            .map(|(it, stay)| Chain::ending(it, time) * stay[1])
            .sum();
        let returns = if ended > 0.0 { due[self.home as usize][0] / ended } else { 1.0 };
        stays.iter().map(|it| it[0] + returns * it[1]).collect()
    }
}
