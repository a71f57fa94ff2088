//! Cuts wide terms into nodes, so that a change to one operand does not evaluate them all.

use super::lower::{finite, is_sum};
use super::term::{Action, Term};
use super::{Compiler, Draft, Work};
use crate::base::Slot;
use crate::program::{Counter, Interval, Tally, Test};
use moca_net::{Arithmetic, Type};

/// From this many terms a count is updated by difference.
const WIDE_COUNT: usize = 6;
/// The same for "and" and "or", which are cheaper to evaluate whole.
const WIDE_JUNCTION: usize = 12;
/// Any other operator with more operands than this is cut into groups of half as many.
const WIDE: usize = 32;

/// Whether a Boolean term is made of tests, joined by "and", "or", "not" and votes.
fn is_gate(term: &Term) -> bool {
    match term {
        _ if term.as_test().is_some() => true,
        Term::Not(operand) => is_gate(operand),
        Term::All(inputs) | Term::Any(inputs) => inputs.iter().all(is_gate),
        Term::Within(operand, _) => {
            matches!(&**operand, Term::Count(inputs) if inputs.iter().all(is_gate))
        }
        _ => false,
    }
}

impl Compiler<'_> {
    /// Replaces the wide parts of a term by slots that nodes keep up to date.
    pub(super) fn split(&mut self, term: &mut Term) {
        if term.is_self_contained() {
            self.split_within(term);
        }
    }

    /// Like [`split`](Self::split), but a gate of any width is a count too: a firing then brings it up to date by difference.
    pub(super) fn split_with_gates(&mut self, term: &mut Term) {
        match term {
            Term::ToReal(operand) if is_gate(operand) => self.count_gates(operand),
            _ if is_gate(term) => self.count_gates(term),
            _ => self.split(term),
        }
    }

    fn count_gates(&mut self, term: &mut Term) {
        let (mut inputs, wanted) = match term {
            _ if term.as_test().is_some() => return,
            Term::Not(operand) => return self.count_gates(operand),
            Term::All(inputs) => {
                let all = Interval::only(inputs.len() as i64);
                (std::mem::take(inputs), Some(all))
            }
            Term::Any(inputs) => (std::mem::take(inputs), Interval::only(0).complement()),
            Term::Within(operand, wanted) => {
                let Term::Count(inputs) = &mut **operand else { return };
                (std::mem::take(inputs), Some(*wanted))
            }
            _ => return,
        };
        inputs.iter_mut().for_each(|input| self.count_gates(input));
        *term = self.tally(inputs, wanted);
    }

    fn split_within(&mut self, term: &mut Term) {
        let tallies = |terms: &[Term], wide| terms.len() >= wide && terms.iter().all(Term::is_safe);
        if let Term::Within(operand, wanted) = term
            && let Term::Count(terms) = &mut **operand
            && tallies(terms, WIDE_COUNT)
        {
            return *term = self.tally(std::mem::take(terms), Some(*wanted));
        }
        match term {
            Term::Count(terms) if tallies(terms, WIDE_COUNT) => {
                *term = self.tally(std::mem::take(terms), None)
            }
            Term::All(terms) if tallies(terms, WIDE_JUNCTION) => {
                let all = Interval::only(terms.len() as i64);
                *term = self.tally(std::mem::take(terms), Some(all));
            }
            Term::Any(terms) if tallies(terms, WIDE_JUNCTION) => {
                *term = self.tally(std::mem::take(terms), Interval::only(0).complement());
            }
            _ => {
                term.each_operand_mut(|operand| self.split_within(operand));
                while self.group(term) {}
            }
        }
    }

    /// A slot that holds the number of true terms, or whether that number is `wanted`.
    fn tally(&mut self, terms: Vec<Term>, wanted: Option<Interval>) -> Term {
        let test = |mut term: Term| {
            term.as_test().unwrap_or_else(|| {
                self.split_within(&mut term);
                let slot = self.emitter.slot(0);
                self.define(slot, term);
                Test { slot, interval: Interval::only(1) }
            })
        };
        let tests: Vec<_> = terms.into_iter().map(test).collect();
        let count = self.emitter.slot(0);
        let verdict = wanted.map(|wanted| self.emitter.slot(wanted.contains(0).into()));
        let counter = Counter { count, verdict, wanted: wanted.unwrap_or(Interval::ALL) };
        for term in tests {
            let counted = self.emitter.slot(0);
            let tally = Tally { term, counted, counter };
            self.drafts.push(Draft::pure(self.site, Work::Tally(tally)));
        }
        let result = verdict.unwrap_or(count);
        self.derived.insert(result);
        Term::Slot(result)
    }

    /// Gathers the operands of a wide term in groups, each with its node. Says whether there was need.
    fn group(&mut self, term: &mut Term) -> bool {
        let sum = |ty, terms: Vec<Term>| {
            let mut terms = terms.into_iter();
            let first = terms.next().unwrap_or(Term::Word(0));
            Term::Chain(ty, Box::new(first), terms.map(|term| (Arithmetic::Add, term)).collect())
        };
        match term {
            Term::All(terms) if terms.len() > WIDE => {
                *terms = self.groups(std::mem::take(terms), Term::All)
            }
            Term::Any(terms) if terms.len() > WIDE => {
                *terms = self.groups(std::mem::take(terms), Term::Any)
            }
            Term::Extreme(ty, better, terms) if terms.len() > WIDE => {
                *terms =
                    self.groups(std::mem::take(terms), |group| Term::Extreme(*ty, *better, group));
            }
            Term::Count(terms) if terms.len() > WIDE => {
                *term = sum(Type::Int, self.groups(std::mem::take(terms), Term::Count));
            }
            Term::Chain(ty, first, rest) if rest.len() >= WIDE && is_sum(rest) => {
                let ty = *ty;
                let first = (Arithmetic::Add, std::mem::replace(&mut **first, Term::Word(0)));
                let operands = std::iter::once(first).chain(std::mem::take(rest)).collect();
                let partial = |group| {
                    let chain = Term::Chain(ty, Box::new(Term::Word(0)), group);
                    if ty == Type::Real { finite(chain) } else { chain }
                };
                *term = sum(ty, self.groups(operands, partial));
            }
            _ => return false,
        }
        true
    }

    fn groups<T>(&mut self, operands: Vec<T>, combine: impl Fn(Vec<T>) -> Term) -> Vec<Term> {
        let mut operands = operands.into_iter().peekable();
        let mut groups = Vec::new();
        while operands.peek().is_some() {
            let slot = self.emitter.slot(0);
            groups.push(self.define(slot, combine(operands.by_ref().take(WIDE / 2).collect())));
        }
        groups
    }

    /// Adds the node that makes `value` follow `term`, and returns the term that reads it.
    pub(super) fn define(&mut self, value: Slot, term: Term) -> Term {
        self.derived.insert(value);
        if term.is_safe() {
            self.drafts.push(Draft::pure(self.site, Work::Run(vec![Action::Store(value, term)])));
            return Term::Slot(value);
        }
        let trap = self.emitter.slot(0);
        self.drafts.push(Draft::pure(self.site, Work::Try { term, value, trap }));
        Term::Checked { value, trap }
    }
}
