//! The part of the state graph that has been explored: its forks, and the choices that were followed from each.
//!
//! A choice that was not followed counts as changing nothing, so a few states stand for all those that differ from
//! them by failures elsewhere.

use super::aim::OBSERVER;
use super::rates::{Law, Rates};
use moca_engine::states::{Choice, KeySet, Scout};
use moca_net::{Net, TransitionId};

/// A choice that has this share of the rate of its state is always followed, as a repair must be.
const MAJOR_SHARE: f64 = 0.02;
/// The most forks in a row that one expansion goes through.
const MOST_FORKS: usize = 20_000;

/// Where every history starts.
pub const START: u32 = 0;
/// Where a choice leads that is a fault. It counts as the observed state, so that a run meets a fault that is as
/// likely as that state, and does not give a figure which leaves it out.
pub const FAULT: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// None of its choices has been followed.
    #[default]
    Frontier,
    Expanded,
    /// The observer is in its state for good.
    Settled,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub choice: Choice,
    pub to: u32,
    /// Its probability, if it takes no time.
    pub rate: f64,
}

/// A delay that ends only if much shorter ones that would cancel it do not, as a battery that outlasts a repair.
#[derive(Clone, Debug)]
pub struct Deadline {
    pub edge: Edge,
    pub chance: f64,
    pub rivals: Vec<Edge>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub kind: Kind,
    pub is_tangible: bool,
    /// The size of the value of the observer, in a tangible state.
    pub value: f64,
    /// The length of the key of its values, which grows with its distance from the initial state.
    pub size: u32,
    /// The state that stands for it until it is expanded, if that is not the usual one.
    pub stand_in: Option<u32>,
    pub edges: Vec<Edge>,
    pub deadlines: Vec<Deadline>,
    /// The sum of the rates of its choices, which at the frontier is a guess, and the highest not yet followed.
    pub total: f64,
    pub next_best: f64,
    /// How often a history comes here, and how much likelier the observed state then is. Both are estimates.
    pub visits: f64,
    pub worth: f64,
}

pub struct Graph<'a> {
    pub scout: Scout<'a>,
    pub keys: KeySet,
    pub nodes: Vec<Node>,
    pub expanded: usize,
    pub horizon: f64,
    /// The nodes that have been expanded or given visits since this was last emptied.
    pub touched: Vec<u32>,
    /// The most visits that a state where the observer is not 0 has been given.
    pub likeliest_hit: f64,
    /// What it has cost, in firings.
    pub work: u64,
    settles: bool,
    rates: Rates,
    /// Whether the delay of each transition may be old when a rival starts, which then need not outrun it.
    lingers: Vec<bool>,
    is_first_state: bool,
    /// The choices of the fork of the scout, as last listed.
    pub choices: Vec<(Choice, Law, f64)>,
    key: Vec<u8>,
}

impl<'a> Graph<'a> {
    /// The first fork alone. The observer of `net` never leaves its state if it `settles`.
    pub fn new(scout: Scout<'a>, net: &Net, settles: bool) -> Graph<'a> {
        let horizon = net.horizon().max(1e-100);
        let (keys, nodes, touched, choices, key) = Default::default();
        let mut graph = Graph {
            scout,
            keys,
            nodes,
            expanded: 0,
            horizon,
            touched,
            likeliest_hit: 0.0,
            work: 0,
            settles,
            rates: Rates::new(horizon),
            lingers: net.transitions.iter().map(|it| it.memory.is_some()).collect(),
            is_first_state: true,
            choices,
            key,
        };
        graph.arrive(None);
        graph.nodes[START as usize].visits = 1.0;
        graph.keys.insert(&[]);
        let (kind, size) = (Kind::Settled, u32::MAX);
        graph.nodes.push(Node { kind, is_tangible: true, value: 1.0, size, ..Node::default() });
        graph
    }

    pub fn node(&self, rank: u32) -> &Node {
        &self.nodes[rank as usize]
    }

    /// Takes the scout to a node, and says whether it could.
    pub fn load(&mut self, rank: u32) -> bool {
        self.work += 1;
        rank != FAULT && self.scout.load(self.keys.key(rank)).is_ok()
    }

    /// Has the scout make a choice, and says whether it could.
    pub fn take(&mut self, choice: Choice) -> bool {
        self.work += 1;
        self.scout.take(choice).is_ok()
    }

    /// Lists the choices of the scout that may be made.
    pub fn list_choices(&mut self) {
        let races = self.rates.races();
        self.choices.clear();
        self.scout.each_choice(|choice, odds| {
            let (law, rate) = self.rates.of(odds);
            self.choices.extend((rate > 0.0).then_some((choice, law, rate)));
        });
        self.work += (self.choices.len() / 16 + 50 * (self.rates.races() - races)) as u64;
    }

    /// The size of the value of the observer where the scout is, if time passes there.
    pub fn value(&mut self) -> f64 {
        if self.scout.is_tangible() {
            self.scout.observer(OBSERVER).unwrap_or(0.0).abs()
        } else {
            0.0
        }
    }

    /// The node of the scout, which has come `from` another.
    fn arrive(&mut self, from: Option<u32>) -> u32 {
        self.key.clear();
        self.scout.write_key(&mut self.key);
        let (rank, is_new) = self.keys.insert(&self.key);
        if is_new {
            self.work += self.key.len() as u64 / 128;
            self.key.clear();
            self.scout.write_values(&mut self.key);
            let (size, value) = (self.key.len() as u32, self.value());
            let kind = if self.settles && value != 0.0 { Kind::Settled } else { Kind::Frontier };
            let is_tangible = self.scout.is_tangible();
            let state = from.and_then(|it| match self.node(it) {
                fork @ Node { is_tangible: false, .. } => fork.stand_in,
                _ => Some(it),
            });
            let stand_in = state.filter(|&it| !is_tangible || self.node(it).size < size);
            let total = state.map_or(0.0, |it| self.node(it).total);
            let worth = from.map_or(1.0, |it| self.node(it).worth);
            self.nodes.push(Node {
                kind,
                is_tangible,
                value,
                size,
                stand_in,
                total,
                worth,
                ..Node::default()
            });
        }
        rank
    }

    /// How long one visit to an expanded node lasts, as far as it matters; 1 if it takes no time.
    pub fn stay(&self, node: &Node) -> f64 {
        if node.is_tangible { 1.0 / (node.total + 1.0 / self.horizon) } else { 1.0 }
    }

    /// Follows the major choices of a node, and those that are `wanted` at so many visits. From each new fork
    /// within an instant, it follows the likeliest.
    pub fn expand(&mut self, rank: u32, wanted: &dyn Fn(Choice, f64) -> bool) {
        let mut forks = Vec::new();
        self.expand_alone(rank, wanted, &mut forks);
        for _ in 0..MOST_FORKS {
            let Some(fork) = forks.pop() else { break };
            self.expand_alone(fork, &|_, _| false, &mut forks);
        }
    }

    fn expand_alone(
        &mut self,
        rank: u32,
        wanted: &dyn Fn(Choice, f64) -> bool,
        forks: &mut Vec<u32>,
    ) {
        let Node { kind, is_tangible, next_best, visits, .. } = *self.node(rank);
        let is_new = kind == Kind::Frontier;
        if !(is_new || next_best > 0.0) || !self.load(rank) {
            return;
        }
        self.list_choices();
        let choices = std::mem::take(&mut self.choices);
        let total: f64 = choices.iter().map(|it| it.2).sum();
        let highest = choices.iter().map(|it| it.2).fold(0.0, f64::max);
        let major = if is_tangible { MAJOR_SHARE * total } else { highest };
        let node = &mut self.nodes[rank as usize];
        (node.kind, node.total, node.next_best) = (Kind::Expanded, total, 0.0);
        let (mut edges, time) =
            (std::mem::take(&mut node.edges), visits * self.stay(self.node(rank)));
        self.expanded += usize::from(is_new);
        let is_ageing =
            |it: &&(_, Law, f64)| is_new && it.2 >= major && !matches!(it.1, Law::Memoryless(_));
        let mut ageing: Vec<_> =
            choices.iter().filter(is_ageing).map(|it| (it.0, it.1, Vec::new())).collect();
        let (known, mut has_moved, mut majors) = (edges.len(), false, 0);
        for &(choice, law, rate) in &choices {
            if edges[..known].binary_search_by_key(&choice, |it| it.choice).is_ok() {
                continue;
            }
            let is_major = is_new && rate >= major && (is_tangible || majors == 0);
            majors += usize::from(is_major);
            if !is_major && !wanted(choice, time * rate) {
                let next_best = &mut self.nodes[rank as usize].next_best;
                *next_best = next_best.max(rate);
                continue;
            }
            let has_arrived =
                (!std::mem::replace(&mut has_moved, true) || self.load(rank)) && self.take(choice);
            let edge = Edge {
                choice,
                to: if has_arrived { self.arrive(Some(rank)) } else { FAULT },
                rate,
            };
            for (own, _, rivals) in ageing.iter_mut().filter(|_| has_arrived && is_major) {
                let is_cancelled = *own != choice && !self.scout.is_enabled(own.transition);
                rivals.extend(is_cancelled.then_some((edge, law)));
            }
            edges.push(edge);
        }
        for (choice, law, rivals) in ageing {
            self.race(rank, (choice, law), rivals, &mut edges);
        }
        self.is_first_state &= !is_tangible;
        for edge in edges[known..].iter().filter(|it| it.to != rank) {
            let next = &mut self.nodes[edge.to as usize];
            next.visits += time * edge.rate;
            if next.value != 0.0 {
                self.likeliest_hit = self.likeliest_hit.max(next.visits.min(1.0));
            }
            forks.extend((!next.is_tangible && next.kind == Kind::Frontier).then_some(edge.to));
            self.touched.push(edge.to);
        }
        edges.sort_unstable_by_key(|it| it.choice);
        self.nodes[rank as usize].edges = edges;
        self.touched.push(rank);
        self.choices = choices;
    }

    /// Gives the edge of a delay that is not exponential the rate that its `rivals` leave it.
    fn race(
        &mut self,
        rank: u32,
        (choice, law): (Choice, Law),
        rivals: Vec<(Edge, Law)>,
        edges: &mut [Edge],
    ) {
        let (TransitionId(id), races) = (choice.transition, self.rates.races());
        let Some(edge) = edges.iter_mut().find(|it| it.choice == choice) else { return };
        if self.lingers[id as usize] {
            return;
        }
        let laws: Vec<_> = [law].into_iter().chain(rivals.iter().map(|it| it.1)).collect();
        let race = self.rates.race(&laws);
        self.work += 50 * (self.rates.races() - races) as u64;
        if race.rate < edge.rate / 4.0 {
            edge.rate = race.rate;
            let rivals = rivals.into_iter().map(|it| it.0).collect();
            self.nodes[rank as usize].deadlines.push(Deadline {
                edge: *edge,
                chance: race.chance,
                rivals,
            });
        } else {
            self.lingers[id as usize] = self.is_first_state || matches!(law, Law::Life(_));
        }
    }

    /// Whether it holds every state and every choice.
    pub fn is_complete(&self) -> bool {
        self.nodes.iter().all(|it| it.kind != Kind::Frontier && it.next_best == 0.0)
    }
}
