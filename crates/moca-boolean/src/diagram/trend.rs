//! Whether a function is monotone in a variable.

use super::{Diagram, Input, Module};
use crate::formula::{Edge, Formula};
use rustc_hash::{FxHashMap, FxHashSet};

/// What may become of a function when a variable becomes true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trend {
    pub may_rise: bool,
    pub may_fall: bool,
}

/// The pairs of nodes that one proof may go through. With no proof, a function may go either way.
const MOST_PAIRS: usize = 1 << 22;

/// Finds trends: from the formula where it reads a variable with one sign, else on the diagram.
pub struct Trends<'a> {
    diagram: &'a Diagram,
    signs: Vec<[bool; 2]>,
    /// The module and the level at which each variable, and each module, is read.
    of_variables: Vec<Option<(usize, usize)>>,
    of_modules: Vec<Option<(usize, usize)>>,
    known: FxHashMap<(usize, usize), Trend>,
}

impl<'a> Trends<'a> {
    pub fn new(diagram: &'a Diagram, formula: &Formula, root: Edge, count: usize) -> Trends<'a> {
        let (mut of_variables, mut of_modules) =
            (vec![None; count], vec![None; diagram.modules.len()]);
        for (rank, module) in diagram.modules.iter().enumerate() {
            for (level, input) in module.inputs.iter().enumerate() {
                match *input {
                    Input::Variable(variable) => of_variables[variable] = Some((rank, level)),
                    Input::Module(inner) => of_modules[inner] = Some((rank, level)),
                }
            }
        }
        let signs = formula.signs(root, count);
        Trends { diagram, signs, of_variables, of_modules, known: FxHashMap::default() }
    }

    pub fn of(&mut self, variable: usize) -> Trend {
        let [may_rise, may_fall] = self.signs[variable];
        if !(may_rise && may_fall) {
            return Trend { may_rise, may_fall };
        }
        let (mut trend, mut reader) =
            (Trend { may_rise: true, may_fall: false }, self.of_variables[variable]);
        while let Some((rank, level)) = reader {
            let find = || self.diagram.modules[rank].trend(level as u32);
            trend = trend.then(*self.known.entry((rank, level)).or_insert_with(find));
            reader = self.of_modules[rank];
        }
        trend.then(Trend { may_rise: !self.diagram.at_rest, may_fall: self.diagram.at_rest })
    }
}

impl Trend {
    /// The trend of a function that has the trend `outer` in one that has this trend.
    fn then(self, outer: Trend) -> Trend {
        Trend {
            may_rise: (self.may_rise && outer.may_rise) || (self.may_fall && outer.may_fall),
            may_fall: (self.may_rise && outer.may_fall) || (self.may_fall && outer.may_rise),
        }
    }
}

impl Module {
    fn trend(&self, level: u32) -> Trend {
        let (mut tests, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![self.root]);
        while let Some(edge) = pending.pop() {
            let node = self.nodes[edge.node()];
            if node.level <= level && seen.insert(edge) {
                let [high, low] = node.cofactors(edge, node.level);
                if node.level == level {
                    tests.push([high, low])
                } else {
                    pending.extend([high, low])
                }
            }
        }
        let reversed = tests.iter().map(|&[high, low]| [low, high]).collect();
        Trend { may_rise: !self.each_implies(tests), may_fall: !self.each_implies(reversed) }
    }

    /// Whether the first of each pair implies the second.
    fn each_implies(&self, mut pairs: Vec<[Edge; 2]>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some([a, b]) = pairs.pop() {
            if a == Edge::FALSE || b == Edge::TRUE || a == b || !seen.insert([a, b]) {
                continue;
            }
            if a == Edge::TRUE || b == Edge::FALSE || a == !b || seen.len() > MOST_PAIRS {
                return false;
            }
            let (first, second) = (self.nodes[a.node()], self.nodes[b.node()]);
            let level = first.level.min(second.level);
            let (a, b) = (first.cofactors(a, level), second.cofactors(b, level));
            pairs.extend([[a[0], b[0]], [a[1], b[1]]]);
        }
        true
    }
}
