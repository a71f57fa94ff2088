//! Explores in rounds of growing effort, until one more finds no more of the chance to be in the state.
//!
//! A round shares its effort between the likeliest states, random probes, and the neighbours of the ways found.

use super::chain::{Chain, Reward};
use super::graph::{Graph, Kind, Node, START};
use super::probes::Prober;
use moca_engine::states::Choice;
use std::collections::BinaryHeap;

/// The firings that each kind of exploration makes in the first round, and in the last.
const FIRST_EFFORT: u64 = 4_000;
const LAST_EFFORT: u64 = 1_100_000;
/// No round settles anything before this one.
const LEAST_EFFORT: u64 = 32_000;
const MOST_EXPANDED: usize = 250_000;
const MOST_NODES: usize = 1_500_000;
/// A round that changes the chance by less than this has found nothing.
const NOTHING: f64 = 0.02;
/// A choice that adds less than this share of the chance, whatever follows it, is left alone.
const NEGLIGIBLE: f64 = 1e-9;

pub struct Search<'a> {
    pub graph: Graph<'a>,
    /// The node of the usual state.
    home: u32,
    prober: Prober,
    /// That of the next round.
    pub effort: u64,
    /// The chance to reach the state and the time in it; and the same one round before.
    found: [f64; 2],
    earlier: [f64; 2],
    /// The share of these that the last round has added, and how many rounds in a row have changed nothing.
    pub growth: f64,
    idle_rounds: u32,
}

impl<'a> Search<'a> {
    pub fn new(mut graph: Graph<'a>) -> Search<'a> {
        let mut home = START;
        for _ in 0..MOST_EXPANDED {
            graph.expand(home, &|_, _| false);
            match graph.node(home) {
                Node { is_tangible: false, edges, .. } if !edges.is_empty() => home = edges[0].to,
                _ => break,
            }
        }
        let (prober, effort) = (Prober::new(), FIRST_EFFORT);
        Search {
            graph,
            home,
            prober,
            effort,
            found: [0.0; 2],
            earlier: [0.0; 2],
            growth: 1.0,
            idle_rounds: 0,
        }
    }

    /// Whether it knows of a way to the state.
    pub fn has_found(&self) -> bool {
        self.found[0] > 0.0
    }

    pub fn chain(&self) -> Chain {
        Chain::new(&self.graph, self.home)
    }

    /// Takes out of its chain the edges that lose their way for want of exploration.
    pub fn drop_detours(&self, chain: &mut Chain) {
        for _ in 0..if self.graph.is_complete() { 0 } else { 2 } {
            chain.drop_detours(&chain.promise(self.graph.horizon));
        }
    }

    /// Makes a round, and says whether another is worth making.
    pub fn round(&mut self, is_stopped: &dyn Fn() -> bool) -> bool {
        // Where the explored states end, the figures may go down as well as up.
        let before = [0, 1].map(|it| self.found[it].max(self.earlier[it]));
        self.earlier = self.found;
        self.best_first(|_| 1.0, |graph| graph.likeliest_hit, is_stopped);
        if self.graph.is_complete() {
            self.analyse();
            self.growth = 0.0;
            return false;
        }
        let (usual, enough) = (self.usual_choices(), self.graph.work + self.effort);
        while self.graph.work < enough && self.has_room() && !is_stopped() {
            self.prober.probe(&mut self.graph, &usual);
            self.graph.touched.clear();
        }
        self.analyse();
        if self.has_found() {
            self.best_first(|node| node.worth, |_| 1.0, is_stopped);
            self.analyse();
        }
        let changes = [0, 1]
            .map(|it| if self.found[it] > 0.0 { 1.0 - before[it] / self.found[it] } else { 0.0 });
        self.growth = changes[0].max(changes[1]);
        let is_idle = self.has_found() && self.growth < NOTHING;
        self.idle_rounds = if is_idle { self.idle_rounds + 1 } else { 0 };
        let is_settled = self.idle_rounds >= 2 && self.effort >= LEAST_EFFORT;
        self.effort *= 2;
        !is_settled && self.effort <= LAST_EFFORT && self.has_room()
    }

    /// The choices of the usual state, in order.
    fn usual_choices(&mut self) -> Vec<Choice> {
        if !self.graph.load(self.home) {
            return Vec::new();
        }
        self.graph.list_choices();
        self.graph.choices.iter().map(|it| it.0).collect()
    }

    fn has_room(&self) -> bool {
        self.graph.expanded < MOST_EXPANDED && self.graph.nodes.len() < MOST_NODES
    }

    /// Follows the choices that histories make most often, counted with the `weight` of their node, down to
    /// a negligible share of the `whole`.
    fn best_first(
        &mut self,
        weight: impl Fn(&Node) -> f64,
        whole: impl Fn(&Graph) -> f64,
        is_stopped: &dyn Fn() -> bool,
    ) {
        // The bits of a real that is not negative are in its order.
        let entry = |graph: &Graph, rank: u32| {
            let node = graph.node(rank);
            let share = match node.kind {
                Kind::Frontier => 1.0,
                _ if node.next_best > 0.0 => node.next_best * graph.stay(node),
                _ => return None,
            };
            Some(((node.visits * share * weight(node)).abs().to_bits(), rank))
        };
        let ranks = START..self.graph.nodes.len() as u32;
        let mut queue: BinaryHeap<_> = ranks.filter_map(|rank| entry(&self.graph, rank)).collect();
        let enough = self.graph.work + self.effort;
        while self.graph.work < enough
            && self.has_room()
            && !is_stopped()
            && let Some((score, rank)) = queue.pop()
            && f64::from_bits(score) > NEGLIGIBLE * whole(&self.graph)
        {
            if entry(&self.graph, rank) == Some((score, rank)) {
                let weight = weight(self.graph.node(rank));
                self.graph
                    .expand(rank, &|_, visits| visits * weight >= f64::from_bits(score) / 4.0);
                let touched = std::mem::take(&mut self.graph.touched);
                queue.extend(touched.into_iter().filter_map(|rank| entry(&self.graph, rank)));
            }
        }
    }

    /// Works out the visits and the worth of each node, and which is the usual state.
    fn analyse(&mut self) {
        let (mut chain, horizon) = (self.chain(), self.graph.horizon);
        let presence = chain.presence(horizon);
        self.drop_detours(&mut chain);
        let values = [Reward::Reach, Reward::OverTime { by_value: true }]
            .map(|reward| chain.step(reward, &chain.final_values(reward), horizon).whole);
        self.found = [values[0][0], values[1][0]];
        let graph = &mut self.graph;
        for (node, &state) in graph.nodes.iter_mut().zip(&chain.state_of) {
            let worths =
                values.iter().filter(|it| it[0] > 0.0).map(|it| it[state as usize] / it[0]);
            (node.visits, node.worth) = (0.0, worths.sum());
        }
        let mut longest = 0.0;
        for (state, &presence) in chain.states.iter().zip(&presence) {
            let (rank, edges) =
                (state.node, std::mem::take(&mut graph.nodes[state.node as usize].edges));
            let node = graph.node(rank);
            let (worth, visits) = (node.worth, presence / graph.stay(node));
            if node.is_tangible
                && node.kind == Kind::Expanded
                && node.value == 0.0
                && presence > longest
            {
                (self.home, longest) = (rank, presence);
            }
            if node.kind != Kind::Frontier {
                graph.nodes[rank as usize].visits = visits;
            }
            for edge in &edges {
                let next = &mut graph.nodes[edge.to as usize];
                if next.kind == Kind::Frontier {
                    (next.visits, next.worth) =
                        (next.visits + presence * edge.rate, next.worth.max(worth));
                }
            }
            graph.nodes[rank as usize].edges = edges;
        }
    }
}
