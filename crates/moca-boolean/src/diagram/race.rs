//! Builds the diagram of a circuit in several orders by turns, and keeps the first that is done.

use super::modules::Circuit;
use super::order::Heuristic;
use super::table::{Decision, Halt, Table};
use crate::formula::{Edge, Node};
use crate::work::Work;

const FIRST_TURN: u64 = 1 << 14;
/// How many times more steps than each of the others the order that has gone furthest takes.
const LEAD: u64 = 6;
/// Under this many nodes, those that are no longer needed are left where they are.
const SMALL_TABLE: usize = 1 << 22;

/// The variables of the circuit by level, the nodes of its diagram, and its root.
pub type Built = (Vec<u32>, Vec<Decision>, Edge);

/// The diagram of `circuit`, some of whose variables are `negated`.
pub fn build(circuit: &Circuit, negated: &[bool], work: Work) -> Result<Built, Halt> {
    let (mut untried, mut runners) = (Heuristic::ALL.into_iter(), Vec::<Runner>::new());
    let (mut steps, mut next) = (FIRST_TURN, 0);
    loop {
        if next == runners.len() {
            match untried.next() {
                Some(heuristic) => runners.push(Runner::new(heuristic.order(circuit), work)),
                None => {
                    runners.sort_by_key(|it| std::cmp::Reverse(it.gates.len()));
                    (steps, next) = (steps + steps / 2, 0);
                }
            }
        }
        let taken: usize = runners.iter().map(|it| it.table.memory()).sum();
        let runner = &mut runners[next];
        runner.table.work.memory = work.memory.saturating_sub(taken - runner.table.memory());
        runner.table.most_steps += if next == 0 { LEAD * steps } else { steps };
        match runner.run(circuit, negated) {
            Ok(root) => {
                let Runner { order, table, .. } = runners.swap_remove(next);
                drop(runners);
                let (nodes, root) = table.finish(root);
                return Ok((order, nodes, root));
            }
            Err(Halt::Paused) => next += 1,
            // The last gives its memory to the others.
            Err(Halt::Full) if runners.len() > 1 || untried.len() > 0 => {
                runners.pop();
            }
            Err(halt) => return Err(halt),
        }
    }
}

struct Runner<'a> {
    order: Vec<u32>,
    levels: Vec<u32>,
    table: Table<'a>,
    /// The diagrams of the first nodes of the circuit.
    gates: Vec<Edge>,
    /// The nodes that the last collection kept.
    kept: usize,
}

impl<'a> Runner<'a> {
    fn new(order: Vec<u32>, work: Work<'a>) -> Runner<'a> {
        let (mut levels, mut table) = (vec![0; order.len()], Table::new(work));
        (0..).zip(&order).for_each(|(level, &variable)| levels[variable as usize] = level);
        table.most_steps = 0;
        Runner { order, levels, table, gates: Vec::new(), kept: 0 }
    }

    fn run(&mut self, circuit: &Circuit, negated: &[bool]) -> Result<Edge, Halt> {
        let mut has_retried = false;
        while let Some(node) = circuit.nodes.get(self.gates.len()) {
            let made = match *node {
                Node::Variable(variable) => (self.table.literal(self.levels[variable as usize]))
                    .map(|it| it.negated_if(negated[variable as usize])),
                _ => {
                    let inputs = node.inputs().iter().map(|it| it.through(&self.gates));
                    self.table.gate(node, inputs.collect())
                }
            };
            if made == Err(Halt::Full) && !std::mem::replace(&mut has_retried, true) {
                self.collect(circuit);
                // With less room than this, collections would take all the time.
                if self.kept < self.table.most_nodes() / 4 * 3 {
                    continue;
                }
            }
            self.gates.push(made?);
            has_retried = false;
            let is_last = self.gates.len() == circuit.nodes.len();
            if !is_last && self.table.nodes.len() > SMALL_TABLE.max(3 * self.kept) {
                self.collect(circuit);
            }
        }
        Ok(self.gates[self.gates.len() - 1])
    }

    /// Frees the diagrams that no gate to come reads.
    fn collect(&mut self, circuit: &Circuit) {
        let mut needed = vec![Edge::TRUE; self.gates.len()];
        let inputs = circuit.nodes[needed.len()..].iter().flat_map(Node::inputs);
        for rank in inputs.map(|it| it.node()).filter(|&rank| rank < self.gates.len()) {
            needed[rank] = self.gates[rank];
        }
        self.table.collect(&mut needed);
        (self.gates, self.kept) = (needed, self.table.nodes.len());
    }
}
