//! Boolean formulas as a graph in which equal gates are one, and negation is a mark on an edge.

use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Not;

/// A node of a graph, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub u32);

impl Edge {
    pub const TRUE: Edge = Edge(0);
    pub const FALSE: Edge = Edge(1);

    pub fn to(node: usize) -> Edge {
        Edge((node as u32) << 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negated: bool) -> Edge {
        Edge(self.0 ^ u32::from(negated))
    }

    /// What it becomes when each node is replaced by its item in `images`.
    pub fn through(self, images: &[Edge]) -> Edge {
        images[self.node()].negated_if(self.is_negated())
    }
}

impl Not for Edge {
    type Output = Edge;

    fn not(self) -> Edge {
        self.negated_if(true)
    }
}

impl From<bool> for Edge {
    fn from(value: bool) -> Edge {
        Edge::FALSE.negated_if(value)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    True,
    Variable(u32),
    And(Vec<Edge>),
    AtLeast(usize, Vec<Edge>),
}

impl Node {
    pub fn inputs(&self) -> &[Edge] {
        match self {
            Node::True | Node::Variable(_) => &[],
            Node::And(inputs) | Node::AtLeast(_, inputs) => inputs,
        }
    }
}

/// Nodes, each after its inputs.
#[derive(Clone, Debug)]
pub struct Formula {
    pub nodes: Vec<Node>,
    /// The nodes with their inputs sorted. The order in which they were written guides that of the variables.
    known: FxHashMap<Node, Edge>,
}

impl Default for Formula {
    fn default() -> Formula {
        Formula { nodes: vec![Node::True], known: FxHashMap::default() }
    }
}

impl Formula {
    fn intern(&mut self, node: Node) -> Edge {
        let mut key = node.clone();
        if let Node::And(inputs) | Node::AtLeast(_, inputs) = &mut key {
            inputs.sort_unstable();
        }
        *self.known.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            Edge::to(self.nodes.len() - 1)
        })
    }

    pub fn variable(&mut self, variable: u32) -> Edge {
        self.intern(Node::Variable(variable))
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Edge>) -> Edge {
        let mut seen = FxHashSet::from_iter([Edge::TRUE]);
        let inputs: Vec<_> = inputs.into_iter().filter(|&it| seen.insert(it)).collect();
        match inputs[..] {
            _ if inputs.iter().any(|&it| seen.contains(&!it)) => Edge::FALSE,
            [] => Edge::TRUE,
            [only] => only,
            _ => self.intern(Node::And(inputs)),
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Edge>) -> Edge {
        !self.and(inputs.into_iter().map(Edge::not))
    }

    pub fn at_least(&mut self, least: usize, mut inputs: Vec<Edge>) -> Edge {
        let least = least.saturating_sub(inputs.iter().filter(|&&it| it == Edge::TRUE).count());
        inputs.retain(|it| it.node() != 0);
        match least {
            0 => Edge::TRUE,
            _ if least > inputs.len() => Edge::FALSE,
            1 => self.or(inputs),
            _ if least == inputs.len() => self.and(inputs),
            _ => self.intern(Node::AtLeast(least, inputs)),
        }
    }

    /// A gate like `node`, on other inputs.
    pub fn like(&mut self, node: &Node, inputs: Vec<Edge>) -> Edge {
        match *node {
            Node::True => Edge::TRUE,
            Node::Variable(variable) => self.variable(variable),
            Node::And(_) => self.and(inputs),
            Node::AtLeast(least, _) => self.at_least(least, inputs),
        }
    }

    /// The nodes that `root` is made of, each after its inputs.
    pub fn cone(&self, root: Edge) -> Vec<usize> {
        let mut is_used = vec![false; root.node() + 1];
        is_used[root.node()] = true;
        for node in (0..is_used.len()).rev() {
            if is_used[node] {
                self.nodes[node].inputs().iter().for_each(|it| is_used[it.node()] = true);
            }
        }
        (0..is_used.len()).filter(|&node| is_used[node]).collect()
    }

    /// The variables that `root` reads.
    pub fn variables(&self, root: Edge) -> impl Iterator<Item = u32> {
        self.cone(root).into_iter().filter_map(|node| match self.nodes[node] {
            Node::Variable(variable) => Some(variable),
            _ => None,
        })
    }

    /// A new formula for `root`, in which each variable is what `replace` makes it.
    pub fn substitute(
        &self,
        root: Edge,
        mut replace: impl FnMut(&mut Formula, u32) -> Edge,
    ) -> (Formula, Edge) {
        let (mut new, mut images) = (Formula::default(), vec![Edge::TRUE; self.nodes.len()]);
        for rank in self.cone(root) {
            images[rank] = match &self.nodes[rank] {
                Node::Variable(variable) => replace(&mut new, *variable),
                node => {
                    new.like(node, node.inputs().iter().map(|it| it.through(&images)).collect())
                }
            };
        }
        (new, root.through(&images))
    }

    /// For each of `count` variables, whether `root` reads it under an even, and under an odd number of negations.
    pub fn signs(&self, root: Edge, count: usize) -> Vec<[bool; 2]> {
        let (mut is_read, mut signs) = (vec![false; 2 * self.nodes.len()], vec![[false; 2]; count]);
        is_read[root.0 as usize] = true;
        for edge in (0..is_read.len() as u32).rev().map(Edge) {
            let (node, negated) = (&self.nodes[edge.node()], edge.is_negated());
            match node {
                _ if !is_read[edge.0 as usize] => {}
                Node::Variable(variable) => signs[*variable as usize][usize::from(negated)] = true,
                _ => (node.inputs().iter())
                    .for_each(|it| is_read[it.negated_if(negated).0 as usize] = true),
            }
        }
        signs
    }
}
