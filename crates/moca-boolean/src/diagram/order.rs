//! Orders of the variables. The size of a diagram depends on them, and none suits every tree.

use super::modules::Circuit;
use crate::formula::{Edge, Node};

/// A way to order the variables.
#[derive(Clone, Copy, Debug)]
pub enum Heuristic {
    /// Depth first, the input with the fewest leaves first (Minato, Ishiura and Yajima, 1990; Bouissou, 1996).
    Lightest,
    /// Dynamic weight assignment (Minato, Ishiura and Yajima, 1990).
    Weights,
    /// Depth first, the deepest input first (Malik and others, 1988).
    Deepest,
    /// Depth first, gates as they were written, then the variables that are read the most.
    GatesFirst,
}

/// Weights are assigned anew for each variable; beyond this many steps, that is not worth it.
const MOST_WEIGHINGS: usize = 50_000_000;

impl Heuristic {
    pub const ALL: [Heuristic; 4] =
        [Heuristic::Lightest, Heuristic::Weights, Heuristic::Deepest, Heuristic::GatesFirst];

    /// The variables of `circuit`, from the first level to the last.
    pub fn order(self, circuit: &Circuit) -> Vec<u32> {
        let nodes = &circuit.nodes;
        let [mut leaves, mut depth, mut readers] = [(); 3].map(|()| vec![0.0; nodes.len()]);
        for (rank, node) in nodes.iter().enumerate() {
            let inputs = || node.inputs().iter().map(|it| it.node());
            leaves[rank] = inputs().map(|it| leaves[it]).sum::<f64>().max(1.0);
            depth[rank] = inputs().map(|it| depth[it] + 1.0).fold(0.0, f64::max);
            inputs().for_each(|it| readers[it] += 1.0);
        }
        let weighings = circuit.inputs.len().saturating_mul(readers.iter().sum::<f64>() as usize);
        match self {
            Heuristic::Lightest => depth_first(nodes, |it| (leaves[it], -readers[it])),
            Heuristic::Weights if weighings <= MOST_WEIGHINGS => by_weights(nodes),
            Heuristic::Weights => depth_first(nodes, |it| (-readers[it], leaves[it])),
            Heuristic::Deepest => depth_first(nodes, |it| (-depth[it], -readers[it])),
            Heuristic::GatesFirst => depth_first(nodes, |it| match nodes[it] {
                Node::Variable(_) => (1.0, -readers[it]),
                _ => (0.0, 0.0),
            }),
        }
    }
}

fn depth_first(nodes: &[Node], key: impl Fn(usize) -> (f64, f64)) -> Vec<u32> {
    let (mut order, mut is_met) = (Vec::new(), vec![false; nodes.len()]);
    let mut pending = vec![nodes.len() - 1];
    while let Some(rank) = pending.pop() {
        match &nodes[rank] {
            _ if std::mem::replace(&mut is_met[rank], true) => {}
            Node::Variable(variable) => order.push(*variable),
            node => {
                let mut inputs: Vec<_> = node.inputs().iter().map(|it| it.node()).collect();
                inputs.sort_by(|&a, &b| {
                    let (a, b) = (key(a), key(b));
                    a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
                });
                pending.extend(inputs.iter().rev());
            }
        }
    }
    order
}

/// Each gate shares its weight among its inputs. The heaviest variable comes next, and leaves the circuit.
fn by_weights(nodes: &[Node]) -> Vec<u32> {
    let (mut order, mut is_left) = (Vec::new(), vec![true; nodes.len()]);
    loop {
        let (mut weights, mut heaviest) = (vec![0.0; nodes.len()], None);
        weights[nodes.len() - 1] = 1.0;
        for (rank, node) in nodes.iter().enumerate().rev().filter(|(rank, _)| is_left[*rank]) {
            let inputs = || node.inputs().iter().filter(|it| is_left[it.node()]);
            let (weight, count) = (weights[rank], inputs().count() as f64);
            inputs().for_each(|it| weights[it.node()] += weight / count);
            if let Node::Variable(variable) = node
                && heaviest.is_none_or(|(most, _, _)| weight >= most)
            {
                heaviest = Some((weight, rank, *variable));
            }
        }
        let Some((_, chosen, variable)) = heaviest else { return order };
        order.push(variable);
        is_left[chosen] = false;
        for (rank, node) in nodes.iter().enumerate().filter(|(_, it)| !it.inputs().is_empty()) {
            is_left[rank] = node.inputs().iter().any(|it: &Edge| is_left[it.node()]);
        }
    }
}
