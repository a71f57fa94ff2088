//! Formulas over the valuations of parts, and values that depend on them.

use crate::diagram::{Halt, Table};
use crate::formula::{Edge, Formula, Node};
use crate::work::Work;
use moca_net::{Type, Undefined, Value};
use rustc_hash::FxHashMap;

/// Some valuations of a part, one to a bit. Never the first, so that it is false before anything fires.
pub type Leaf = (usize, u128);

/// The value of an expression in each case. The cases exclude one another, and cover all that can happen.
#[derive(Clone, Debug, PartialEq)]
pub struct Cases {
    pub values: Vec<(Value, Edge)>,
    /// When it has no value after all.
    pub undefined: Edge,
}

impl Cases {
    pub fn constant(value: Value) -> Cases {
        Cases { values: vec![(value, Edge::TRUE)], undefined: Edge::FALSE }
    }

    pub fn boolean(holds: Edge, undefined: Edge) -> Cases {
        let values = [(Value::Bool(true), holds), (Value::Bool(false), !holds)];
        Cases { values: values.into_iter().filter(|it| it.1 != Edge::FALSE).collect(), undefined }
    }
}

pub struct Logic<'a> {
    pub formula: Formula,
    /// What each variable of the formula stands for.
    pub leaves: Vec<Leaf>,
    numbers: FxHashMap<Leaf, u32>,
    /// The number of valuations of each part.
    sizes: Vec<usize>,
    /// The diagrams of the nodes that had to be compared, and the first level of each part in them.
    table: Table<'a>,
    diagrams: FxHashMap<usize, Edge>,
    levels: (FxHashMap<usize, u32>, u32),
}

impl<'a> Logic<'a> {
    pub fn new(sizes: Vec<usize>, work: Work<'a>) -> Logic<'a> {
        let (formula, leaves, numbers, diagrams, levels) = Default::default();
        Logic { formula, leaves, numbers, sizes, table: Table::new(work), diagrams, levels }
    }

    fn all(&self, part: usize) -> u128 {
        u128::MAX >> (128 - self.sizes[part])
    }

    /// True when `part` has one of `valuations`.
    pub fn leaf(&mut self, part: usize, valuations: u128) -> Edge {
        if valuations & 1 == 1 {
            return !self.leaf(part, self.all(part) & !valuations);
        }
        if valuations == 0 {
            return Edge::FALSE;
        }
        let number = *self.numbers.entry((part, valuations)).or_insert_with(|| {
            self.leaves.push((part, valuations));
            self.leaves.len() as u32 - 1
        });
        self.formula.variable(number)
    }

    /// The conjunction, in which the leaves of one part are one.
    pub fn and(&mut self, terms: impl IntoIterator<Item = Edge>) -> Edge {
        let (mut kept, mut places) = (Vec::<Result<Edge, Leaf>>::new(), FxHashMap::default());
        for term in terms {
            let Node::Variable(number) = self.formula.nodes[term.node()] else {
                kept.push(Ok(term));
                continue;
            };
            let (part, set) = self.leaves[number as usize];
            let place = *places.entry(part).or_insert_with(|| {
                kept.push(Err((part, self.all(part))));
                kept.len() - 1
            });
            if let Err((_, common)) = &mut kept[place] {
                *common &= if term.is_negated() { !set } else { set };
            }
        }
        let terms: Vec<_> = kept
            .into_iter()
            .map(|it| it.unwrap_or_else(|(part, set)| self.leaf(part, set)))
            .collect();
        self.formula.and(terms)
    }

    pub fn or(&mut self, terms: impl IntoIterator<Item = Edge>) -> Edge {
        !self.and(terms.into_iter().map(|it| !it))
    }

    /// It negates the condition only if it must, so that a monotone rule gives a monotone formula.
    pub fn choose(&mut self, condition: Edge, yes: Edge, no: Edge) -> Edge {
        match (yes, no) {
            _ if yes == no => yes,
            (Edge::TRUE, _) => self.or([condition, no]),
            (_, Edge::TRUE) => self.or([!condition, yes]),
            _ => {
                let ways = [self.and([condition, yes]), self.and([!condition, no])];
                self.or(ways)
            }
        }
    }

    /// When the value is not 0.
    pub fn truth(&mut self, cases: &Cases) -> Edge {
        match cases.values.iter().partition::<Vec<&(Value, Edge)>, _>(|it| it.0.is_true()) {
            (yes, no) if yes.len() > 1 && no.len() < 2 => !self.or(no.iter().map(|it| it.1)),
            (yes, _) => self.or(yes.iter().map(|it| it.1)),
        }
    }

    /// Joins the ways that give one value.
    pub fn gather(
        &mut self,
        ways: impl IntoIterator<Item = (Result<Value, Undefined>, Edge)>,
        mut undefined: Vec<Edge>,
    ) -> Cases {
        let (mut values, mut places) = (Vec::<(Value, Vec<Edge>)>::new(), FxHashMap::default());
        for (value, when) in ways.into_iter().filter(|it| it.1 != Edge::FALSE) {
            // Where there is no value, any will do.
            undefined.extend(value.is_err().then_some(when));
            let value = value.unwrap_or(Value::Bool(false));
            let key = (value.ty(), value.int(), value.real().to_bits());
            let place = *places.entry(key).or_insert(values.len());
            values.resize(values.len().max(place + 1), (value, Vec::new()));
            values[place].1.push(when);
        }
        let undefined = self.or(undefined);
        let values = values.into_iter().map(|(value, ways)| (value, self.or(ways))).collect();
        let cases = Cases { values, undefined };
        match cases.values[..] {
            [(value, _)] => Cases { undefined, ..Cases::constant(value) },
            _ if cases.values.iter().all(|it| it.0.ty() == Type::Bool) => {
                Cases::boolean(self.truth(&cases), undefined)
            }
            _ => cases,
        }
    }

    pub fn map(
        &mut self,
        cases: &Cases,
        apply: impl Fn(Value) -> Result<Value, Undefined>,
    ) -> Cases {
        self.gather(cases.values.iter().map(|&(it, when)| (apply(it), when)), vec![cases.undefined])
    }

    /// Applies an operator in each case of its operands.
    pub fn combine(
        &mut self,
        operands: &[&Cases],
        apply: impl Fn(&[Value]) -> Result<Value, Undefined>,
    ) -> Cases {
        let mut ways = vec![(Vec::new(), Edge::TRUE)];
        for operand in operands {
            let mut longer = Vec::new();
            for (values, when) in &ways {
                for &(value, also) in &operand.values {
                    longer.push(([&values[..], &[value]].concat(), self.and([*when, also])));
                }
            }
            ways = longer;
        }
        let undefined = operands.iter().map(|it| it.undefined).collect();
        self.gather(ways.iter().map(|(values, when)| (apply(values), *when)), undefined)
    }

    /// `yes` when `condition` holds, else `no`, as values of type `ty`.
    pub fn select(&mut self, condition: Edge, yes: &Cases, no: &Cases, ty: Type) -> Cases {
        let undefined = self.choose(condition, yes.undefined, no.undefined);
        if ty == Type::Bool {
            let (yes, no) = (self.truth(yes), self.truth(no));
            return Cases::boolean(self.choose(condition, yes, no), undefined);
        }
        let mut ways = Vec::new();
        for (cases, condition) in [(yes, condition), (no, !condition)] {
            ways.extend(
                cases.values.iter().map(|it| (Ok(it.0.to(ty)), self.and([condition, it.1]))),
            );
        }
        self.gather(ways, vec![undefined])
    }

    /// An edge that is the same for two formulas exactly if they are equivalent.
    pub fn canonical(&mut self, edge: Edge) -> Result<Edge, Halt> {
        let mut pending = vec![edge.node()];
        while let Some(&rank) = pending.last() {
            if self.diagrams.contains_key(&rank) {
                pending.pop();
                continue;
            }
            let (node, waiting) = (&self.formula.nodes[rank], pending.len());
            let inputs = node.inputs().iter().rev().map(|it| it.node());
            pending.extend(inputs.filter(|it| !self.diagrams.contains_key(it)));
            let diagram = match *node {
                _ if pending.len() > waiting => continue,
                Node::Variable(number) => self.diagram_of_leaf(self.leaves[number as usize])?,
                _ => {
                    let known = |it: &Edge| self.diagrams[&it.node()].negated_if(it.is_negated());
                    self.table.gate(node, node.inputs().iter().map(known).collect())?
                }
            };
            self.diagrams.insert(rank, diagram);
        }
        Ok(self.diagrams[&edge.node()].negated_if(edge.is_negated()))
    }

    /// A part has the first valuation whose variable is true, and with none its initial one.
    fn diagram_of_leaf(&mut self, (part, set): Leaf) -> Result<Edge, Halt> {
        let (size, (levels, next)) = (self.sizes[part] as u32, &mut self.levels);
        let first = *levels.entry(part).or_insert_with(|| std::mem::replace(next, *next + size));
        (1..size).rev().try_fold(Edge::FALSE, |rest, valuation| {
            let (is_it, is_in) =
                (self.table.literal(first + valuation)?, set >> valuation & 1 == 1);
            Ok(self.table.and(!is_it, rest.negated_if(is_in))?.negated_if(is_in))
        })
    }

    pub fn are_equivalent(&mut self, a: &Cases, b: &Cases) -> Result<bool, Halt> {
        let when = |cases: &Cases, value| {
            cases.values.iter().find(|it| it.0 == value).map_or(Edge::FALSE, |it| it.1)
        };
        let pairs = a.values.iter().chain(&b.values).map(|it| (when(a, it.0), when(b, it.0)));
        for (a, b) in pairs.chain([(a.undefined, b.undefined)]) {
            if a != b && self.canonical(a)? != self.canonical(b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
