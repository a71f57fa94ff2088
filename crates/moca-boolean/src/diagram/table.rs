//! The unique table and the computed table that every decision diagram needs (Brace, Rudell and Bryant, 1990).

use crate::formula::Edge;
use crate::work::{Progress, Refusal, Work};
use moca_net::say;

/// A test of the variable at `level`. Levels grow downwards, and that of the terminal is the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub level: u32,
    pub high: Edge,
    pub low: Edge,
}

const TERMINAL: Decision = Decision { level: u32::MAX, high: Edge::TRUE, low: Edge::TRUE };

/// A node, its share of the unique and computed tables, and what a pass over it takes.
pub const BYTES_PER_NODE: usize = 48;
const FIRST_CAPACITY: usize = 1 << 8;
const MOST_RESULTS: usize = 1 << 24;
const STEPS_BETWEEN_REPORTS: u64 = 1 << 14;

/// Why an operation ended early. What it had done is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Full,
    /// It has taken the steps that it was allowed.
    Paused,
    Stopped,
}

impl Halt {
    pub fn refusal(self, work: &Work) -> Refusal {
        let megabytes = work.memory >> 20;
        match self {
            Halt::Stopped | Halt::Paused => Refusal::Stopped,
            Halt::Full => Refusal::TooLarge(say!(
                "the decision diagram outgrows the {megabytes} MB of memory that it may take",
                "le diagramme de décision dépasse les {megabytes} Mo de mémoire dont il dispose"
            )),
        }
    }
}

pub struct Table<'a> {
    /// Each after those that it leads to. The first is the terminal.
    pub nodes: Vec<Decision>,
    /// The last node of each hash, and for each node the one before it; 0 ends such a chain.
    heads: Vec<u32>,
    links: Vec<u32>,
    /// The nodes that there is room for.
    capacity: usize,
    /// Two operands and their result. A new entry takes the place of an old one.
    results: Vec<[Edge; 3]>,
    pub steps: u64,
    pub most_steps: u64,
    pub work: Work<'a>,
}

#[inline(always)]
fn hash(first: Edge, second: Edge, salt: u32) -> usize {
    let word = (u64::from(first.0) << 32 | u64::from(second.0))
        .wrapping_add(u64::from(salt).wrapping_mul(0xc2b2_ae3d_27d4_eb4f));
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64) as usize
}

impl Decision {
    #[inline(always)]
    fn hash(&self) -> usize {
        hash(self.high, self.low, self.level)
    }
}

impl<'a> Table<'a> {
    pub fn new(work: Work<'a>) -> Table<'a> {
        Table {
            nodes: vec![TERMINAL],
            heads: vec![0],
            links: vec![0],
            capacity: 1,
            results: vec![[Edge::TRUE; 3]; FIRST_CAPACITY],
            steps: 0,
            most_steps: u64::MAX,
            work,
        }
    }

    /// The nodes that its memory can hold.
    pub fn most_nodes(&self) -> usize {
        (self.work.memory / BYTES_PER_NODE).min(1 << 30)
    }

    /// The bytes that it is counted for.
    pub fn memory(&self) -> usize {
        self.capacity * BYTES_PER_NODE
    }

    /// The one node that is `decision`.
    #[inline(always)]
    pub fn insert(&mut self, decision: Decision) -> Result<Edge, Halt> {
        let mut rank = self.heads[decision.hash() & (self.heads.len() - 1)] as usize;
        // A node comes after those that it leads to.
        while rank > decision.high.node().max(decision.low.node()) {
            if self.nodes[rank] == decision {
                return Ok(Edge::to(rank));
            }
            rank = self.links[rank] as usize;
        }
        self.push(decision)
    }

    /// Adds a node that is known to be new, with no wait for a look-up.
    #[inline(always)]
    pub fn push(&mut self, decision: Decision) -> Result<Edge, Halt> {
        let rank = self.nodes.len();
        if rank >= self.capacity {
            self.grow()?;
        }
        let head = decision.hash() & (self.heads.len() - 1);
        self.links.push(std::mem::replace(&mut self.heads[head], rank as u32));
        self.nodes.push(decision);
        Ok(Edge::to(rank))
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Halt> {
        let capacity = (2 * self.capacity).max(FIRST_CAPACITY).min(self.most_nodes());
        if capacity <= self.nodes.len() {
            return Err(Halt::Full);
        }
        let size = 1 << capacity.ilog2();
        make_room(&mut self.nodes, capacity)?;
        make_room(&mut self.links, capacity)?;
        make_room(&mut self.heads, size)?;
        self.capacity = capacity;
        self.index(size);
        let (old, wanted) = (self.results.len(), (size / 2).min(MOST_RESULTS));
        make_room(&mut self.results, wanted)?;
        // An entry belongs at its old place, or as far into a new stretch. A copy elsewhere does no harm.
        while self.results.len() < wanted {
            self.results.extend_from_within(..old);
        }
        Ok(())
    }

    fn index(&mut self, size: usize) {
        let Table { nodes, heads, links, .. } = self;
        heads.clear();
        heads.resize(size, 0);
        links.truncate(1);
        let link = |(rank, node): (u32, &Decision)| {
            std::mem::replace(&mut heads[node.hash() & (size - 1)], rank)
        };
        links.extend((1..).zip(&nodes[1..]).map(link));
    }

    /// Starts to fetch what [`recall`](Self::recall) will read.
    #[inline(always)]
    pub fn prefetch(&self, first: Edge, second: Edge) {
        std::hint::black_box(self.results[hash(first, second, 0) & (self.results.len() - 1)][0]);
    }

    /// The result that was remembered for two operands, of which the first is not true.
    #[inline(always)]
    pub fn recall(&self, first: Edge, second: Edge) -> Option<Edge> {
        let entry = self.results[hash(first, second, 0) & (self.results.len() - 1)];
        (entry[0] == first && entry[1] == second).then_some(entry[2])
    }

    #[inline(always)]
    pub fn remember(&mut self, first: Edge, second: Edge, result: Edge) -> Edge {
        let place = hash(first, second, 0) & (self.results.len() - 1);
        self.results[place] = [first, second, result];
        result
    }

    /// Counts a step of an operation.
    #[inline(always)]
    pub fn step(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_BETWEEN_REPORTS) { self.report() } else { Ok(()) }
    }

    #[cold]
    fn report(&self) -> Result<(), Halt> {
        self.work.report(Progress::Diagram(self.nodes.len())).map_err(|_| Halt::Stopped)?;
        if self.steps < self.most_steps { Ok(()) } else { Err(Halt::Paused) }
    }

    /// Keeps only the nodes that `roots` lead to.
    pub fn collect(&mut self, roots: &mut [Edge]) {
        compact(&mut self.nodes, roots);
        self.index(self.heads.len());
        self.results.fill([Edge::TRUE; 3]);
    }

    /// The nodes that `root` leads to.
    pub fn finish(self, root: Edge) -> (Vec<Decision>, Edge) {
        let (mut nodes, mut roots) = (self.nodes, [root]);
        drop((self.heads, self.links, self.results));
        compact(&mut nodes, &mut roots);
        nodes.shrink_to_fit();
        (nodes, roots[0])
    }
}

fn make_room<T>(list: &mut Vec<T>, length: usize) -> Result<(), Halt> {
    list.try_reserve_exact(length.saturating_sub(list.len())).map_err(|_| Halt::Full)
}

fn compact(nodes: &mut Vec<Decision>, roots: &mut [Edge]) {
    const UNUSED: Edge = Edge::FALSE;
    let mut images = vec![UNUSED; nodes.len()];
    roots.iter().chain(&[Edge::TRUE]).for_each(|root| images[root.node()] = Edge::TRUE);
    for (rank, node) in nodes.iter().enumerate().rev() {
        if images[rank] != UNUSED {
            (images[node.high.node()], images[node.low.node()]) = (Edge::TRUE, Edge::TRUE);
        }
    }
    let mut kept = 0;
    for rank in 0..nodes.len() {
        if images[rank] != UNUSED {
            let Decision { level, high, low } = nodes[rank];
            nodes[kept] =
                Decision { level, high: high.through(&images), low: low.through(&images) };
            images[rank] = Edge::to(kept);
            kept += 1;
        }
    }
    nodes.truncate(kept);
    roots.iter_mut().for_each(|root| *root = root.through(&images));
}
