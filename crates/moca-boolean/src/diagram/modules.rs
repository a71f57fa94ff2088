//! Modules: the gates that share no variable with the rest of a formula, found in linear time (Dutuit and Rauzy, 1996).

use crate::formula::{Edge, Formula, Node};
use rustc_hash::FxHashMap;

/// An equal formula with more modules and fewer gates, and whether each of its nodes is a module.
pub fn decompose(formula: &Formula, root: Edge) -> (Formula, Edge, Vec<bool>) {
    let (formula, root) = coalesce(formula, root);
    let (formula, root) = group(&formula, root);
    let is_module = modules(&formula, root);
    (formula, root, is_module)
}

/// Merges a conjunction into the only gate that reads it, if that is a conjunction too.
fn coalesce(formula: &Formula, root: Edge) -> (Formula, Edge) {
    let (cone, nodes) = (formula.cone(root), &formula.nodes);
    let is_and = |rank: usize| matches!(nodes[rank], Node::And(_));
    // An edge that cannot be merged counts for two readers.
    let mut readers = vec![0u32; nodes.len()];
    for &rank in &cone {
        for input in nodes[rank].inputs() {
            let merges = is_and(rank) && is_and(input.node()) && !input.is_negated();
            readers[input.node()] += if merges { 1 } else { 2 };
        }
    }
    let (mut new, mut images) = (Formula::default(), vec![Edge::TRUE; nodes.len()]);
    for rank in cone.into_iter().filter(|&rank| readers[rank] != 1) {
        let (mut inputs, mut pending) = (Vec::new(), nodes[rank].inputs().to_vec());
        while let Some(input) = pending.pop() {
            match readers[input.node()] {
                1 => pending.extend(nodes[input.node()].inputs()),
                _ => inputs.push(input.through(&images)),
            }
        }
        inputs.reverse();
        images[rank] = new.like(&nodes[rank], inputs);
    }
    (new, root.through(&images))
}

/// Gives a gate of their own to the modules that are always read together, by the same conjunctions.
fn group(formula: &Formula, root: Edge) -> (Formula, Edge) {
    let (cone, nodes) = (formula.cone(root), &formula.nodes);
    let mut may_join = modules(formula, root);
    let mut readers = vec![Vec::new(); 2 * nodes.len()];
    for &rank in &cone {
        for input in nodes[rank].inputs() {
            readers[input.0 as usize].push(rank);
            may_join[input.node()] &= matches!(nodes[rank], Node::And(_));
        }
    }
    let readers = |edge: Edge| &readers[edge.0 as usize][..];
    let (mut new, mut images) = (Formula::default(), vec![Edge::TRUE; nodes.len()]);
    for rank in cone {
        let (mut groups, mut places) = (Vec::<Vec<Edge>>::new(), FxHashMap::default());
        for &input in nodes[rank].inputs() {
            let place = match may_join[input.node()] && readers(!input).is_empty() {
                true => *places.entry(readers(input)).or_insert(groups.len()),
                false => groups.len(),
            };
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(input.through(&images));
        }
        let inputs = groups.into_iter().map(|group| new.and(group)).collect();
        images[rank] = new.like(&nodes[rank], inputs);
    }
    (new, root.through(&images))
}

/// A node is a module if a depth-first walk meets all that is under it only between entering and leaving it.
fn modules(formula: &Formula, root: Edge) -> Vec<bool> {
    let nodes = &formula.nodes;
    let [mut entered, mut left, mut last] = [(); 3].map(|()| vec![0; nodes.len()]);
    let (mut pending, mut date) = (vec![(root.node(), false)], 0usize);
    while let Some((rank, is_leaving)) = pending.pop() {
        date += 1;
        last[rank] = date;
        if is_leaving {
            left[rank] = date;
        } else if entered[rank] == 0 {
            entered[rank] = date;
            pending.push((rank, true));
            pending.extend(nodes[rank].inputs().iter().map(|it| (it.node(), false)));
        }
    }
    let mut is_module = vec![false; nodes.len()];
    for rank in formula.cone(root) {
        let inputs = || nodes[rank].inputs().iter().map(|it| it.node());
        let earliest = inputs().map(|it| entered[it]).min().unwrap_or(usize::MAX);
        let latest = inputs().map(|it| last[it]).max().unwrap_or(0);
        is_module[rank] = entered[rank] < earliest && latest < left[rank];
        (entered[rank], last[rank]) = (entered[rank].min(earliest), last[rank].max(latest));
    }
    is_module
}

/// A module on its own. Its variables, numbered from 0, stand for the modules that it reads.
pub struct Circuit {
    /// Each after its inputs. The last is the module.
    pub nodes: Vec<Node>,
    /// The node of the whole formula that each variable stands for.
    pub inputs: Vec<usize>,
}

impl Circuit {
    pub fn of(formula: &Formula, module: usize, is_module: &[bool]) -> Circuit {
        let is_input = |rank: usize| {
            (is_module[rank] && rank != module) || formula.nodes[rank].inputs().is_empty()
        };
        let mut circuit = Circuit { nodes: Vec::new(), inputs: Vec::new() };
        let (mut images, mut pending) = (FxHashMap::default(), vec![(module, false)]);
        while let Some((rank, is_leaving)) = pending.pop() {
            let mut node = match &formula.nodes[rank] {
                _ if images.contains_key(&rank) => continue,
                _ if is_input(rank) => {
                    circuit.inputs.push(rank);
                    Node::Variable(circuit.inputs.len() as u32 - 1)
                }
                node if is_leaving => node.clone(),
                node => {
                    pending.push((rank, true));
                    pending.extend(node.inputs().iter().rev().map(|it| (it.node(), false)));
                    continue;
                }
            };
            if let Node::And(inputs) | Node::AtLeast(_, inputs) = &mut node {
                for input in inputs {
                    *input = Edge::to(images[&input.node()]).negated_if(input.is_negated());
                }
            }
            images.insert(rank, circuit.nodes.len());
            circuit.nodes.push(node);
        }
        circuit
    }
}
