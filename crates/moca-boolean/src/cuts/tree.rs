//! A formula as a fault tree.

use crate::formula::{Edge, Formula, Node};
use moca_stats::{Gate, GateInput};
use rustc_hash::FxHashMap;

/// The gates of `root`, each after its inputs. Only events are negated.
pub fn gates(formula: &Formula, root: Edge) -> Vec<Gate> {
    let (mut gates, mut inputs) = (Vec::new(), FxHashMap::default());
    let mut is_read = vec![false; 2 * formula.nodes.len()];
    let under = |edge: Edge| {
        formula.nodes[edge.node()].inputs().iter().map(move |it| it.negated_if(edge.is_negated()))
    };
    let edges = (0..is_read.len() as u32).map(Edge);
    is_read[root.0 as usize] = true;
    for edge in edges.clone().rev() {
        if is_read[edge.0 as usize] {
            under(edge).for_each(|it| is_read[it.0 as usize] = true);
        }
    }
    for edge in edges.filter(|it| is_read[it.0 as usize]) {
        let own: Vec<_> = under(edge).map(|it| inputs[&it]).collect();
        let least = match formula.nodes[edge.node()] {
            Node::Variable(event) => {
                inputs.insert(edge, (GateInput::Event(event as usize), edge.is_negated()));
                gates.extend(
                    (edge == root).then(|| Gate { at_least: 1, inputs: vec![inputs[&edge]] }),
                );
                continue;
            }
            Node::AtLeast(least, _) => least,
            Node::True | Node::And(_) => own.len(),
        };
        inputs.insert(edge, (GateInput::Gate(gates.len()), false));
        gates.push(Gate {
            at_least: if edge.is_negated() { own.len() + 1 - least } else { least },
            inputs: own,
        });
    }
    gates
}
