//! Probabilities on a diagram, by Shannon's decomposition (Rauzy, 1993), and those given one variable (Dutuit and
//! Rauzy, 2001). They are sums of products, with no subtraction, so a tiny one keeps its digits.

use super::{Diagram, Input, Module};
use crate::formula::Edge;

/// The probabilities that something is true, and that it is false.
pub type Chance = [f64; 2];

/// `a[0] - b[0]`, from the side that loses the fewest digits.
fn difference(a: Chance, b: Chance) -> f64 {
    if a[0] + b[0] < 1.0 { a[0] - b[0] } else { b[1] - a[1] }
}

/// The probabilities of the nodes of a diagram.
pub struct Evaluator<'a> {
    diagram: &'a Diagram,
    /// For each module, the chance of each node.
    nodes: Vec<Vec<Chance>>,
}

fn along(nodes: &[Chance], edge: Edge) -> Chance {
    let (chance, negated) = (&nodes[edge.node()], usize::from(edge.is_negated()));
    [chance[negated], chance[1 - negated]]
}

impl<'a> Evaluator<'a> {
    pub fn new(diagram: &'a Diagram) -> Evaluator<'a> {
        let nodes = diagram.modules.iter().map(|it| vec![[1.0, 0.0]; it.nodes.len()]).collect();
        Evaluator { diagram, nodes }
    }

    fn of_module(&self, rank: usize) -> Chance {
        along(&self.nodes[rank], self.diagram.modules[rank].root)
    }

    fn inputs(&self, module: &Module, variables: &[Chance]) -> Vec<Chance> {
        let chance = |input: &Input| match *input {
            Input::Variable(variable) => variables[variable],
            Input::Module(rank) => self.of_module(rank),
        };
        module.inputs.iter().map(chance).collect()
    }

    /// The probability of the function, for independent `variables`. The other methods rely on the last call.
    pub fn probability(&mut self, variables: &[Chance]) -> f64 {
        for (rank, module) in self.diagram.modules.iter().enumerate() {
            let inputs = self.inputs(module, variables);
            let nodes = &mut self.nodes[rank];
            for (rank, node) in module.nodes.iter().enumerate().skip(1) {
                let [yes, no] = inputs[node.level as usize];
                let (high, low) = (along(nodes, node.high), along(nodes, node.low));
                nodes[rank] = [yes * high[0] + no * low[0], yes * high[1] + no * low[1]];
            }
        }
        self.of_module(self.nodes.len() - 1)[usize::from(self.diagram.at_rest)]
    }

    /// Shows `visit` each node of a module from the root down, with the probabilities of coming to it through an
    /// even, and an odd number of negations.
    fn descend(&self, rank: usize, inputs: &[Chance], mut visit: impl FnMut(usize, Chance)) {
        let module = &self.diagram.modules[rank];
        let mut reach = vec![[0.0; 2]; module.nodes.len()];
        reach[module.root.node()][usize::from(module.root.is_negated())] = 1.0;
        for (rank, node) in module.nodes.iter().enumerate().skip(1).rev() {
            let [even, odd] = reach[rank];
            for (edge, share) in [node.high, node.low].into_iter().zip(inputs[node.level as usize])
            {
                let negated = usize::from(edge.is_negated());
                reach[edge.node()][negated] += share * even;
                reach[edge.node()][1 - negated] += share * odd;
            }
            visit(rank, [even, odd]);
        }
    }

    /// Passes something down from the function to each variable, through the modules that hold it.
    fn pass_down<T: Copy>(
        &self,
        (variables, unread): (&[Chance], T),
        top: T,
        mut to_inputs: impl FnMut(usize, &[Chance], T) -> Vec<T>,
    ) -> Vec<T> {
        let modules = &self.diagram.modules;
        let (mut of_modules, mut results) =
            (vec![top; modules.len()], vec![unread; variables.len()]);
        for (rank, module) in modules.iter().enumerate().rev() {
            let passed = to_inputs(rank, &self.inputs(module, variables), of_modules[rank]);
            for (input, value) in module.inputs.iter().zip(passed) {
                match *input {
                    Input::Variable(variable) => results[variable] = value,
                    Input::Module(inner) => of_modules[inner] = value,
                }
            }
        }
        results
    }

    /// The derivative of the probability by that of each variable: Birnbaum's factor.
    pub fn derivatives(&self, variables: &[Chance]) -> Vec<f64> {
        let sign = if self.diagram.at_rest { -1.0 } else { 1.0 };
        self.pass_down((variables, 0.0), sign, |module, inputs, outer| {
            let (mut sums, nodes) = (vec![0.0; inputs.len()], &self.nodes[module]);
            self.descend(module, inputs, |rank, [even, odd]| {
                let node = self.diagram.modules[module].nodes[rank];
                let gain = difference(along(nodes, node.high), along(nodes, node.low));
                sums[node.level as usize] += outer * (even - odd) * gain;
            });
            sums
        })
    }

    /// For each variable, the probability of the function if it is true, and if it is false.
    pub fn conditionals(&self, variables: &[Chance]) -> Vec<[f64; 2]> {
        let top = if self.diagram.at_rest { [0.0, 1.0] } else { [1.0, 0.0] };
        let whole = self.of_module(self.nodes.len() - 1)[usize::from(self.diagram.at_rest)];
        self.pass_down((variables, [whole; 2]), top, |rank, inputs, outer| {
            let (module, nodes) = (&self.diagram.modules[rank], &self.nodes[rank]);
            let through = |edge: Edge, [even, odd]: Chance| {
                let [yes, no] = along(nodes, edge);
                outer[0] * (even * yes + odd * no) + outer[1] * (even * no + odd * yes)
            };
            let level = |edge: Edge| (module.nodes[edge.node()].level as usize).min(inputs.len());
            // The paths that do not test a variable count whatever its value.
            let (mut tested, mut skipped) =
                (vec![[0.0; 2]; inputs.len()], RangeSums::new(inputs.len()));
            skipped.add(0, level(module.root), through(module.root, [1.0, 0.0]));
            self.descend(rank, inputs, |rank, reach| {
                let node = module.nodes[rank];
                let own = node.level as usize;
                for (value, edge) in [node.high, node.low].into_iter().enumerate() {
                    let share = through(edge, reach);
                    tested[own][value] += share;
                    skipped.add(own + 1, level(edge), inputs[own][value] * share);
                }
            });
            (0..).zip(tested).map(|(level, it)| it.map(|sum| sum + skipped.at(level))).collect()
        })
    }
}

/// Adds to ranges of levels, in a segment tree.
struct RangeSums(Vec<f64>);

impl RangeSums {
    fn new(count: usize) -> RangeSums {
        RangeSums(vec![0.0; 2 * count])
    }

    fn add(&mut self, start: usize, end: usize, value: f64) {
        let (mut start, mut end) = (start + self.0.len() / 2, end + self.0.len() / 2);
        while start < end {
            if start % 2 == 1 {
                self.0[start] += value;
            }
            if end % 2 == 1 {
                self.0[end - 1] += value;
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
    }

    fn at(&self, level: usize) -> f64 {
        let above = |&it: &usize| (it > 1).then_some(it / 2);
        std::iter::successors(Some(level + self.0.len() / 2), above).map(|it| self.0[it]).sum()
    }
}
