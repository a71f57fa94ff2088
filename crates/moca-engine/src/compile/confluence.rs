//! Finds the variables of a step whose final value does not depend on how the passes go.
//!
//! The meaning of a step is the plain loop: all its rules, in order, until a pass changes nothing. A
//! variable can have a node of its own, evaluated once on the final values of the others, if it is:
//!
//! - *early*: all that its rules read is final by the time they first read it;
//! - a *latch*: its rules only ever set it to one Boolean value, on conditions that can only become true;
//! - *total*: a rule assigns it whatever happens, so only the last pass counts.
//!
//! Rules that share variables with any other kind stay together in a plain loop.

use super::term::{Action, Output, Term};
use crate::base::Slot;
use moca_net::{Arithmetic, Type};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// A rule whose conditions would be copied more than this, once for each assignment, is left whole.
const MOST_COPIED: usize = 20_000;

/// A part of a step that becomes one node. Variables are ranks among the outputs of the step.
pub(super) enum Piece {
    /// Latches with their values and conditions. Several feed one another, and need a loop that must end.
    Latches(Vec<(usize, bool, Term)>),
    /// An early or total variable: each assignment with its condition, in order.
    Assignments { variable: usize, assignments: Vec<(Term, Term)>, total: bool },
    /// Rules, by rank, that need the plain loop.
    Loop { variables: Vec<usize>, rules: Vec<usize> },
}

/// An assignment, with all the conditions that lead to it.
struct Write {
    condition: Term,
    value: Term,
    /// Positions in a pass: where its outermost condition is read, and where it is made.
    first_read: usize,
    position: usize,
}

#[derive(Default)]
struct Variable {
    writes: Vec<Write>,
    total: bool,
    /// The one value that it is ever given, if it is a Boolean.
    only_value: Option<bool>,
    early: bool,
    latch: bool,
}

struct Analysis {
    ranks: FxHashMap<Slot, usize>,
    variables: Vec<Variable>,
    position: usize,
}

/// Cuts a step into pieces, each after those that it reads. `types` are those of the outputs.
pub(super) fn pieces(rules: &[Vec<Action>], outputs: &[Output], types: &[Type]) -> Vec<Piece> {
    let ranks = outputs.iter().enumerate().map(|(rank, output)| (output.slot, rank)).collect();
    let variables = outputs.iter().map(|_| Variable::default()).collect();
    let mut analysis = Analysis { ranks, variables, position: 0 };
    // Variables come first, then rules.
    let mut groups = UnionFind::new(outputs.len() + rules.len());
    let mut tangled = Vec::new();
    for (member, rule) in (outputs.len()..).zip(rules) {
        let join = &mut |slot| {
            _ = analysis.ranks.get(&slot).map(|&variable| groups.union(member, variable))
        };
        for action in rule {
            action.each_read(join);
            action.each_write(join);
        }
        match analysis.collect(rule, &mut Vec::new(), &mut { MOST_COPIED }) {
            Some(total) => {
                total.into_iter().for_each(|variable| analysis.variables[variable].total = true)
            }
            None => tangled.push(member),
        }
    }
    analysis.find_only_values(outputs, types);
    let order = analysis.order();
    tangled.extend(order.iter().filter(|cycle| !analysis.classify(cycle)).map(|cycle| cycle[0]));

    let mut loops: std::collections::BTreeMap<_, (Vec<_>, Vec<_>)> =
        tangled.into_iter().map(|member| (groups.find(member), Default::default())).collect();
    for member in 0..outputs.len() + rules.len() {
        match (loops.get_mut(&groups.find(member)), member.checked_sub(outputs.len())) {
            (Some((variables, _)), None) => variables.push(member),
            (Some((_, rules)), Some(rule)) => rules.push(rule),
            (None, _) => {}
        }
    }
    let free = order.iter().filter(|cycle| !loops.contains_key(&groups.find(cycle[0])));
    let mut pieces: Vec<_> = free.map(|cycle| analysis.piece(cycle)).collect();
    pieces.extend(loops.into_values().map(|(variables, rules)| Piece::Loop { variables, rules }));
    pieces
}

impl Analysis {
    /// Notes the assignments of `actions`, which run under `conditions`. Returns the variables that they
    /// assign on every path, or nothing if they cannot be taken apart.
    fn collect(
        &mut self,
        actions: &[Action],
        conditions: &mut Vec<(usize, Term)>,
        budget: &mut usize,
    ) -> Option<FxHashSet<usize>> {
        let mut total = FxHashSet::default();
        for action in actions {
            self.position += 1;
            match action {
                Action::Set(slot, value) => {
                    *budget =
                        budget.checked_sub(conditions.iter().map(|(_, it)| it.size()).sum())?;
                    let write = Write {
                        condition: Term::all(conditions.iter().map(|(_, it)| it.clone())),
                        value: value.clone(),
                        first_read: conditions
                            .first()
                            .map_or(self.position, |(position, _)| *position),
                        position: self.position,
                    };
                    self.variables[self.ranks[slot]].writes.push(write);
                    total.insert(self.ranks[slot]);
                }
                Action::If(condition, then, otherwise)
                    if then.len() + otherwise.len() > 0 || condition.is_safe() =>
                {
                    let position = self.position;
                    // One copy of the condition is free: it takes the place of the original.
                    *budget += 2 * condition.size();
                    let mut branch = |condition, actions| {
                        conditions.push((position, condition));
                        let assigned = self.collect(actions, conditions, budget);
                        conditions.pop();
                        assigned
                    };
                    let if_true = branch(condition.clone(), then)?;
                    total.extend(
                        if_true.intersection(&branch(condition.clone().negated(), otherwise)?),
                    );
                }
                _ => return None,
            }
        }
        Some(total)
    }

    fn find_only_values(&mut self, outputs: &[Output], types: &[Type]) {
        for ((variable, output), &ty) in self.variables.iter_mut().zip(outputs).zip(types) {
            let value = variable
                .writes
                .first()
                .and_then(|write| write.value.word())
                .filter(|_| ty == Type::Bool);
            if variable
                .writes
                .iter()
                .all(|write| write.value.word() == value && write.condition.is_safe())
                && let Some(value) = value
            {
                variable.only_value = Some(value == 1);
                // Its conditions matter only while it does not have that value yet.
                variable
                    .writes
                    .iter_mut()
                    .for_each(|write| write.condition.substitute(output.slot, value ^ 1));
            }
        }
    }

    /// Calls `visit` on each variable of the step that `term` reads, with whether the term can only rise
    /// (`Some(true)`) or only fall when that variable rises.
    fn each_read(
        &self,
        term: &Term,
        rises: Option<bool>,
        visit: &mut impl FnMut(usize, Option<bool>),
    ) {
        let flipped = rises.map(|rises| !rises);
        let inner = match term {
            Term::Slot(slot) => {
                return self.ranks.get(slot).into_iter().for_each(|&rank| visit(rank, rises));
            }
            Term::All(_) | Term::Any(_) | Term::Count(_) => rises,
            Term::Chain(Type::Int, _, rest)
                if rest.iter().all(|(it, _)| *it == Arithmetic::Add) =>
            {
                rises
            }
            Term::Not(_) => flipped,
            Term::Within(_, it) if it.low.wrapping_add(it.span) == i64::MAX as u64 => rises,
            Term::Within(_, it) if it.low == i64::MIN as u64 => flipped,
            _ => None,
        };
        term.each_operand(|operand| self.each_read(operand, inner, visit));
    }

    /// Whether `test` holds for every read that `variable` makes, given with the assignment that makes it.
    fn all_reads(
        &self,
        variable: usize,
        test: impl Fn(&Write, usize, Option<bool>) -> bool,
    ) -> bool {
        self.variables[variable].writes.iter().all(|write| {
            let mut holds = true;
            let check = &mut |read, rises| holds &= test(write, read, rises);
            self.each_read(&write.condition, Some(true), check);
            self.each_read(&write.value, None, check);
            holds
        })
    }

    /// The variables, gathered in cycles, each cycle after those that it reads.
    fn order(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.variables.iter().for_each(|_| _ = graph.add_node(()));
        for (reader, variable) in self.variables.iter().enumerate() {
            let add =
                &mut |read, _| _ = graph.add_edge(NodeIndex::new(reader), NodeIndex::new(read), ());
            for term in variable.writes.iter().flat_map(|write| [&write.condition, &write.value]) {
                self.each_read(term, None, add);
            }
        }
        let ranks = |cycle: Vec<NodeIndex>| cycle.into_iter().map(NodeIndex::index).collect();
        kosaraju_scc(&graph).into_iter().map(ranks).collect()
    }

    /// Decides the kind of the variables of a cycle. Says whether they can do without the plain loop.
    fn classify(&mut self, cycle: &[usize]) -> bool {
        cycle.iter().for_each(|&rank| {
            self.variables[rank].latch = self.variables[rank].only_value.is_some()
        });
        let written_before = |write: &Write, read: &Variable| {
            read.writes.last().is_none_or(|last| last.position < write.first_read)
        };
        let in_time = |write: &Write, read: &Variable| read.early && written_before(write, read);
        let latches = cycle.iter().all(|&rank| {
            self.variables[rank].latch
                && self.all_reads(rank, |write, read, rises| {
                    let read = &self.variables[read];
                    in_time(write, read) || (read.latch && rises == read.only_value)
                })
        });
        let (mut early, mut total) = (false, false);
        if let &[rank] = cycle {
            let variable = &self.variables[rank];
            early = self.all_reads(rank, |write, read, _| in_time(write, &self.variables[read]));
            // In the last pass, only a read between two assignments can differ from the final value.
            let sees_final = |write: &Write, read: &Variable| {
                read.latch
                    || written_before(write, read)
                    || read.writes[0].position > write.position
            };
            total = variable.total
                && variable
                    .writes
                    .iter()
                    .all(|write| write.condition.is_safe() && write.value.is_safe())
                && self.all_reads(rank, |write, read, _| {
                    read != rank && sees_final(write, &self.variables[read])
                });
        }
        for &rank in cycle {
            (self.variables[rank].early, self.variables[rank].latch) = (early, latches);
        }
        early || total || latches
    }

    fn piece(&mut self, cycle: &[usize]) -> Piece {
        if !self.variables[cycle[0]].latch {
            let Variable { writes, total, .. } = std::mem::take(&mut self.variables[cycle[0]]);
            let assignments =
                writes.into_iter().map(|write| (write.condition, write.value)).collect();
            return Piece::Assignments { variable: cycle[0], assignments, total };
        }
        let latch = |&rank: &usize| {
            let Variable { writes, only_value, .. } = std::mem::take(&mut self.variables[rank]);
            (
                rank,
                only_value == Some(true),
                Term::any(writes.into_iter().map(|write| write.condition)),
            )
        };
        Piece::Latches(cycle.iter().map(latch).collect())
    }
}
