//! Turns each step of rules into nodes.
//!
//! A variable has one slot for its value after each step that assigns it. The last of these is its own
//! slot, the one that guards and effects use, and from which the first step starts the next time.

use super::confluence::{self, Piece};
use super::term::{Action, Block, Output, Term};
use super::{Compiler, Draft, Reading, Work};
use crate::base::Slot;
use moca_net::{Site, Type, VariableId};

impl Compiler<'_> {
    /// `needed` is [`moca_net::Net::steps_to_settle`].
    pub(super) fn step(&mut self, rank: usize, needed: &[usize]) {
        let (net, step) = (self.net, &self.net.steps[rank]);
        (self.site, self.reading) = (Site::Step(rank), Reading::InRules);
        let mut condition =
            step.condition.as_ref().map_or(Term::TRUE, |it| self.lower_as(it, Type::Bool));
        if condition.word().is_none() {
            let slot = self.emitter.slot(0);
            self.add_rules(Action::Store(slot, condition), false);
            condition = Term::Slot(slot);
        }

        let mut assigned = Vec::new();
        for statement in step.rules.iter().flat_map(|rule| &rule.body) {
            net.each_assigned(statement, &mut |variable| assigned.push(variable));
        }
        assigned.sort();
        assigned.dedup();
        let outputs: Vec<_> =
            assigned.iter().map(|&it| self.output(it, needed[it.index()] == rank + 1)).collect();
        let types: Vec<_> = assigned.iter().map(|&variable| net[variable].ty).collect();
        let rules: Vec<_> =
            step.rules.iter().map(|rule| self.statements(&rule.body, &mut false)).collect();

        // A draw makes the number of passes matter, so the step stays whole.
        let mut draws = false;
        rules
            .iter()
            .flatten()
            .for_each(|action| action.each_read(&mut |slot| draws |= slot == Slot::TICK));
        let pieces = match draws {
            true => vec![Piece::Loop {
                variables: (0..outputs.len()).collect(),
                rules: (0..rules.len()).collect(),
            }],
            false => confluence::pieces(&rules, &outputs, &types),
        };
        for piece in pieces {
            let may_not_settle = matches!(piece, Piece::Loop { .. });
            self.site = Site::Step(rank);
            let action = match piece {
                Piece::Latches(latches) => self.latches(latches, &outputs, &condition),
                Piece::Assignments { variable, assignments, total } => {
                    self.site = Site::Variable(outputs[variable].variable);
                    self.assignments(outputs[variable].clone(), assignments, total, &condition)
                }
                Piece::Loop { variables, rules: ranks } => Action::Block(Box::new(Block {
                    outputs: variables
                        .into_iter()
                        .map(|variable| outputs[variable].clone())
                        .collect(),
                    condition: condition.clone(),
                    body: ranks.into_iter().flat_map(|rule| rules[rule].clone()).collect(),
                    passes: Some(step.pass_limit()),
                })),
            };
            self.add_rules(action, may_not_settle);
        }
    }

    /// Gives a variable the slot that it has in this step and after it.
    fn output(&mut self, variable: VariableId, last: bool) -> Output {
        let slot = if last { self.slot_of(variable) } else { self.emitter.slot(0) };
        let before = self.in_rules[variable.index()].replace(Term::Slot(slot));
        Output { variable, slot, start: before.unwrap_or(Term::Slot(self.slot_of(variable))) }
    }

    /// Adds a node that does the work of rules. One that may fail runs even if nothing reads its results.
    pub(super) fn add_rules(&mut self, action: Action, may_fail: bool) {
        let essential = may_fail || !action.is_safe();
        self.drafts.push(Draft {
            site: self.site,
            pure: false,
            essential,
            work: Work::Run(vec![action]),
        });
    }

    fn latches(
        &mut self,
        latches: Vec<(usize, bool, Term)>,
        outputs: &[Output],
        condition: &Term,
    ) -> Action {
        let latched = |before: Term, value: bool, cause: Term| match value {
            true => Term::any([before, cause]),
            false => Term::all([before, cause.negated()]),
        };
        if let [(variable, value, cause)] = &latches[..] {
            let Output { slot, start, .. } = outputs[*variable].clone();
            let mut cause = Term::all([condition.clone(), cause.clone()]);
            self.split(&mut cause);
            return Action::Store(slot, latched(start, *value, cause));
        }
        let own = latches.iter().map(|(variable, ..)| outputs[*variable].clone()).collect();
        let passes = Some(latches.len() + 1);
        let set = |(variable, value, cause): (usize, _, _)| {
            Action::Set(
                outputs[variable].slot,
                latched(Term::Slot(outputs[variable].slot), value, cause),
            )
        };
        let body = latches.into_iter().map(set).collect();
        Action::Block(Box::new(Block { outputs: own, condition: condition.clone(), body, passes }))
    }

    fn assignments(
        &mut self,
        mut output: Output,
        mut assignments: Vec<(Term, Term)>,
        total: bool,
        condition: &Term,
    ) -> Action {
        assignments
            .iter_mut()
            .flat_map(|(condition, value)| [condition, value])
            .for_each(|term| self.split(term));
        if total && condition.word() == Some(1) {
            if let [(_, value)] = &assignments[..] {
                return Action::Store(output.slot, value.clone());
            }
            output.start = Term::Word(0);
        }
        let set = |(condition, value)| {
            Action::If(condition, vec![Action::Set(output.slot, value)], Vec::new())
        };
        let body = assignments.into_iter().map(set).collect();
        Action::Block(Box::new(Block {
            outputs: vec![output],
            condition: condition.clone(),
            body,
            passes: None,
        }))
    }
}
