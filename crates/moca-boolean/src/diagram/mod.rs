//! The decision diagram of a formula, one module at a time.

mod bdd;
mod modules;
mod order;
mod probability;
mod race;
mod table;
mod trend;
mod zdd;

pub use probability::{Chance, Evaluator};
pub use table::{Halt, Table};
pub use trend::Trends;
pub use zdd::Family;

use crate::formula::{Edge, Formula, Node};
use crate::work::{Refusal, Work};
use modules::Circuit;
use table::Decision;

/// A Boolean function of numbered variables.
pub struct Diagram {
    /// Each after those that it reads. The last is the function, or its negation.
    modules: Vec<Module>,
    /// The value of the function when no variable is true.
    pub at_rest: bool,
}

/// A function of inputs that nothing else reads. It is false when they all are.
struct Module {
    /// By level.
    inputs: Vec<Input>,
    nodes: Vec<Decision>,
    root: Edge,
}

#[derive(Clone, Copy)]
enum Input {
    Variable(usize),
    Module(usize),
}

impl Diagram {
    pub fn of(formula: &Formula, root: Edge, work: Work) -> Result<Diagram, Refusal> {
        let (formula, root, is_module) = modules::decompose(formula, root);
        if root.node() == 0 {
            let (nodes, never) = Table::new(work).finish(Edge::FALSE);
            let modules = vec![Module { inputs: Vec::new(), nodes, root: never }];
            return Ok(Diagram { modules, at_rest: root == Edge::TRUE });
        }
        // What stands for each node that is a module, and whether it is its negation.
        let mut stand_ins = vec![(Input::Module(0), false); formula.nodes.len()];
        let (mut modules, mut left) = (Vec::new(), work);
        for rank in formula.cone(root).into_iter().filter(|&rank| is_module[rank]) {
            if let Node::Variable(variable) = formula.nodes[rank] {
                stand_ins[rank].0 = Input::Variable(variable as usize);
                if rank != root.node() {
                    continue;
                }
            }
            let circuit = Circuit::of(&formula, rank, &is_module);
            let negated: Vec<_> = circuit.inputs.iter().map(|&it| stand_ins[it].1).collect();
            let (order, nodes, root) =
                race::build(&circuit, &negated, left).map_err(|halt| halt.refusal(&work))?;
            left.memory = left.memory.saturating_sub(nodes.len() * table::BYTES_PER_NODE);
            let mut at_rest = root;
            while at_rest.node() != 0 {
                at_rest = nodes[at_rest.node()].low.negated_if(at_rest.is_negated());
            }
            let inputs = order.iter().map(|&it| stand_ins[circuit.inputs[it as usize]].0).collect();
            stand_ins[rank] = (Input::Module(modules.len()), at_rest == Edge::TRUE);
            modules.push(Module { inputs, nodes, root: root.negated_if(stand_ins[rank].1) });
        }
        Ok(Diagram { modules, at_rest: stand_ins[root.node()].1 != root.is_negated() })
    }

    /// The number of its nodes.
    pub fn size(&self) -> usize {
        self.modules.iter().map(|it| it.nodes.len() - 1).sum()
    }
}
