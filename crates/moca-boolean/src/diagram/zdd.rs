//! Minimal cut sets as a zero-suppressed decision diagram (Minato, 1993), by Rauzy's algorithm (1993).

use super::table::{BYTES_PER_NODE, Decision, Halt, Table};
use super::{Diagram, Input};
use crate::formula::{Edge, Formula};
use crate::work::Work;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// The family with no set, and the one that holds the empty set alone.
const NONE: Edge = Edge::FALSE;
const EMPTY_SET: Edge = Edge::TRUE;

/// Sets of variables, none of which holds another. The level of a node is its variable.
pub struct Family {
    nodes: Vec<Decision>,
    root: Edge,
}

impl Table<'_> {
    /// The sets of `high` with the variable at `level` added, and those of `low`.
    fn sets(&mut self, level: u32, high: Edge, low: Edge) -> Result<Edge, Halt> {
        if high == NONE { Ok(low) } else { self.insert(Decision { level, high, low }) }
    }

    /// The sets of `all` that hold no set of `others`.
    fn without(&mut self, all: Edge, mut others: Edge) -> Result<Edge, Halt> {
        let own = self.nodes[all.node()];
        while all != NONE && self.nodes[others.node()].level < own.level {
            others = self.nodes[others.node()].low;
        }
        if all == NONE || others == EMPTY_SET || all == others {
            return Ok(NONE);
        }
        if others == NONE {
            return Ok(all);
        }
        if let Some(result) = self.recall(all, others) {
            return Ok(result);
        }
        self.step()?;
        let other = self.nodes[others.node()];
        let (high, rest) = match other.level == own.level {
            true => (self.without(own.high, other.high)?, other.low),
            false => (own.high, others),
        };
        let (high, low) = (self.without(high, rest)?, self.without(own.low, rest)?);
        let result = self.sets(own.level, high, low)?;
        Ok(self.remember(all, others, result))
    }

    /// Counts a step that keeps one of `entries` results beside the table.
    fn step_with(&mut self, entries: usize) -> Result<(), Halt> {
        let room = self.work.memory.saturating_sub(self.memory());
        if entries * 2 * BYTES_PER_NODE > room { Err(Halt::Full) } else { self.step() }
    }
}

struct Minimiser<'a> {
    diagram: &'a Diagram,
    table: Table<'a>,
    known: FxHashMap<(usize, Edge, u32), Edge>,
    /// For each module, its minimal sets of inputs.
    of_modules: Vec<Edge>,
}

impl Minimiser<'_> {
    /// The least sets of at most `order` inputs that make `edge` true, while the other inputs are false.
    fn minimal(&mut self, module: usize, edge: Edge, order: Option<u32>) -> Result<Edge, Halt> {
        let key = (module, edge, order.unwrap_or(0));
        if let Some(&known) = self.known.get(&key).or((edge.node() == 0).then_some(&edge)) {
            return Ok(known);
        }
        self.table.step_with(self.known.len())?;
        let node = self.diagram.modules[module].nodes[edge.node()];
        let [high, low] = node.cofactors(edge, node.level);
        let mut result = self.minimal(module, low, order)?;
        if order != Some(0) && result != EMPTY_SET {
            let with = self.minimal(module, high, order.map(|it| it - 1))?;
            let with = self.table.without(with, result)?;
            result = self.table.sets(node.level, with, result)?;
        }
        self.known.insert(key, result);
        Ok(result)
    }

    /// The `sets` of a module as sets of variables, each joined to each of `tail`; and the `others`.
    fn expand(
        &mut self,
        module: usize,
        sets: Edge,
        tail: Edge,
        others: Edge,
    ) -> Result<Edge, Halt> {
        let key = (module, sets, tail.0);
        match (sets, self.known.get(&key)) {
            (NONE, _) => return Ok(others),
            (EMPTY_SET, _) => return Ok(tail),
            (_, Some(&known)) if others == NONE => return Ok(known),
            _ => self.table.step_with(self.known.len())?,
        }
        let node = self.table.nodes[sets.node()];
        let high = self.expand(module, node.high, tail, NONE)?;
        let low = self.expand(module, node.low, tail, others)?;
        let result = match self.diagram.modules[module].inputs[node.level as usize] {
            Input::Variable(variable) => self.table.sets(variable as u32, high, low)?,
            Input::Module(inner) => self.expand(inner, self.of_modules[inner], high, low)?,
        };
        self.known.extend((others == NONE).then_some((key, result)));
        Ok(result)
    }
}

impl Family {
    /// The least sets of variables that make `diagram` true while the others are false, up to `order`.
    pub fn minimal(diagram: &Diagram, order: Option<usize>, work: Work) -> Result<Family, Halt> {
        let (table, known) = (Table::new(work), FxHashMap::default());
        let mut it = Minimiser { diagram, table, known, of_modules: Vec::new() };
        let mut root = EMPTY_SET;
        if !diagram.at_rest {
            for (rank, module) in diagram.modules.iter().enumerate() {
                let order = order.filter(|&it| it < module.inputs.len()).map(|it| it as u32);
                root = it.minimal(rank, module.root, order)?;
                it.of_modules.push(root);
                it.known = FxHashMap::default();
            }
            root = it.expand(diagram.modules.len() - 1, root, EMPTY_SET, NONE)?;
        }
        let (nodes, root) = it.table.finish(root);
        let family = Family { nodes, root };
        match order {
            Some(order) => family.within(&|_| 1.0, order as f64, work),
            None => Ok(family),
        }
    }

    /// For each node, the least and the most that one of its sets costs.
    fn cost_ranges(&self, cost: &dyn Fn(usize) -> f64) -> Vec<[f64; 2]> {
        let mut ranges = vec![[0.0; 2]];
        for node in &self.nodes[1..] {
            let high = range(&ranges, node.high).map(|it| it + cost(node.level as usize));
            let low = range(&ranges, node.low);
            ranges.push([high[0].min(low[0]), high[1].max(low[1])]);
        }
        ranges
    }

    /// The sets whose variables cost at most `budget` in all.
    pub fn within(
        &self,
        cost: &dyn Fn(usize) -> f64,
        budget: f64,
        work: Work,
    ) -> Result<Family, Halt> {
        let (ranges, table, known) = (self.cost_ranges(cost), Table::new(work), BTreeMap::new());
        let mut sieve = Sieve { nodes: &self.nodes, cost, ranges, table, known };
        let root = sieve.keep(self.root, budget)?.0;
        let (nodes, root) = sieve.table.finish(root);
        Ok(Family { nodes, root })
    }

    /// How many sets have each size, from 0.
    pub fn by_size(&self, work: Work) -> Result<Vec<f64>, Halt> {
        let ranges = self.cost_ranges(&|_| 1.0);
        let largest = range(&ranges, self.root)[1];
        // One size at a time, so that a node holds two counts, however long its sets are.
        let (mut smaller, mut counts) = (vec![0.0; ranges.len()], vec![0.0; ranges.len()]);
        let (mut by_size, mut clock) = (Vec::new(), Table::new(work));
        let count = |of: &[f64], edge: Edge| if edge == NONE { 0.0 } else { of[edge.node()] };
        while by_size.len() as f64 <= largest {
            counts[0] = f64::from(by_size.is_empty());
            for (rank, node) in self.nodes.iter().enumerate().skip(1) {
                counts[rank] = count(&smaller, node.high) + count(&counts, node.low);
                clock.step()?;
            }
            by_size.push(count(&counts, self.root));
            std::mem::swap(&mut smaller, &mut counts);
        }
        Ok(by_size)
    }

    /// The `count` cheapest sets, in order.
    pub fn cheapest(&self, cost: &dyn Fn(usize) -> f64, count: usize) -> Vec<Vec<usize>> {
        let ranges = self.cost_ranges(cost);
        // The bits of reals that are not negative are in their order.
        let entry = |edge: Edge, spent: f64, trail: usize| {
            Reverse(((spent + range(&ranges, edge)[0]).to_bits(), trail, edge, spent.to_bits()))
        };
        // The variables taken on the way to each entry, as lists that share their starts.
        let (mut trails, mut sets) = (vec![(0, 0)], Vec::new());
        let mut pending =
            BinaryHeap::from_iter((self.root != NONE).then(|| entry(self.root, 0.0, 0)));
        while sets.len() < count
            && let Some(Reverse((_, mut trail, mut edge, spent))) = pending.pop()
        {
            let mut spent = f64::from_bits(spent);
            while edge != EMPTY_SET {
                let Decision { level, high, low } = self.nodes[edge.node()];
                let (own, longer) = (cost(level as usize), trails.len());
                trails.push((trail, level as usize));
                if own + range(&ranges, high)[0] <= range(&ranges, low)[0] {
                    pending.extend((low != NONE).then(|| entry(low, spent, trail)));
                    (edge, spent, trail) = (high, spent + own, longer);
                } else {
                    pending.push(entry(high, spent + own, longer));
                    edge = low;
                }
            }
            let back = std::iter::successors(Some(trail), |&it| Some(trails[it].0));
            sets.push(back.take_while(|&it| it != 0).map(|it| trails[it].1).collect());
        }
        sets
    }

    /// A formula with no negation whose minimal cut sets are these.
    pub fn formula(&self) -> (Formula, Edge) {
        let (mut formula, mut images) = (Formula::default(), vec![Edge::TRUE]);
        for node in &self.nodes[1..] {
            let variable = formula.variable(node.level);
            let with = formula.and([variable, node.high.through(&images)]);
            images.push(formula.or([with, node.low.through(&images)]));
        }
        (formula, self.root.through(&images))
    }
}

fn range(ranges: &[[f64; 2]], edge: Edge) -> [f64; 2] {
    if edge == NONE { [f64::INFINITY, f64::NEG_INFINITY] } else { ranges[edge.node()] }
}

/// Backtracking that remembers each result with the interval of budgets that give it (Minato and others, 2022).
struct Sieve<'a> {
    nodes: &'a [Decision],
    cost: &'a dyn Fn(usize) -> f64,
    ranges: Vec<[f64; 2]>,
    table: Table<'a>,
    /// By node and by the bits of the least budget.
    known: BTreeMap<(Edge, u64), (Edge, [f64; 2])>,
}

impl Sieve<'_> {
    fn keep(&mut self, sets: Edge, budget: f64) -> Result<(Edge, [f64; 2]), Halt> {
        let least = range(&self.ranges, sets)[0];
        if budget < least {
            return Ok((NONE, [f64::NEG_INFINITY, least]));
        }
        if sets == EMPTY_SET {
            return Ok((sets, [0.0, f64::INFINITY]));
        }
        let earlier = self.known.range((sets, 0)..=(sets, (budget + 0.0).to_bits())).next_back();
        if let Some((_, &known)) = earlier.filter(|(_, (_, [_, end]))| budget < *end) {
            return Ok(known);
        }
        self.table.step_with(self.known.len())?;
        let node = self.nodes[sets.node()];
        let cost = (self.cost)(node.level as usize);
        let ((high, with), (low, without)) =
            (self.keep(node.high, budget - cost)?, self.keep(node.low, budget)?);
        let start = (with[0] + cost).max(without[0]).clamp(0.0, budget) + 0.0;
        let end = (with[1] + cost).min(without[1]).max(budget.next_up());
        let result = (self.table.sets(node.level, high, low)?, [start, end]);
        self.known.insert((sets, start.to_bits()), result);
        Ok(result)
    }
}
