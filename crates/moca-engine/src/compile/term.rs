//! Expressions and statements once names have become slots, types are explicit and constants are folded.

use crate::base::Slot;
use crate::program::{Callee, Interval, Test};
use moca_net::{Arithmetic, Comparison, Type, VariableId};

/// An expression over words. Where a [`Type`] is given it is that of the operands, integer or real.
#[derive(Clone, Debug)]
pub(super) enum Term {
    Word(u64),
    Slot(Slot),
    /// A definition that may have no value.
    Checked {
        value: Slot,
        trap: Slot,
    },
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    /// The number of true terms.
    Count(Vec<Term>),
    Within(Box<Term>, Interval),
    Compare(Type, Comparison, Box<[Term; 2]>),
    Chain(Type, Box<Term>, Vec<(Arithmetic, Term)>),
    /// The term that is `Less` or `Greater` than the others.
    Extreme(Type, Comparison, Vec<Term>),
    Ite(Box<[Term; 3]>),
    ToReal(Box<Term>),
    Finite(Box<Term>),
    Call(Box<Callee>, Vec<Term>),
}

macro_rules! operands {
    ($name:ident $iter:ident $($mut:ident)?) => {
        pub fn $name<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
            use Term::*;
            match self {
                Word(_) | Slot(_) | Checked { .. } => {}
                Not(operand) | Within(operand, _) | ToReal(operand) | Finite(operand) => visit(operand),
                All(terms) | Any(terms) | Count(terms) | Extreme(_, _, terms) | Call(_, terms) => {
                    terms.$iter().for_each(visit)
                }
                Compare(_, _, operands) => operands.$iter().for_each(visit),
                Ite(operands) => operands.$iter().for_each(visit),
                Chain(_, first, rest) => {
                    visit(first);
                    rest.$iter().for_each(|(_, operand)| visit(operand));
                }
            }
        }
    };
}

impl Term {
    pub const FALSE: Term = Term::Word(0);
    pub const TRUE: Term = Term::Word(1);

    operands!(each_operand iter);
    operands!(each_operand_mut iter_mut mut);

    pub fn word(&self) -> Option<u64> {
        match self {
            Term::Word(word) => Some(*word),
            _ => None,
        }
    }

    /// The opposite of a Boolean term.
    pub fn negated(self) -> Term {
        match self {
            Term::Word(word) => Term::Word(word ^ 1),
            Term::Not(operand) => *operand,
            Term::Within(operand, interval) => operand.within(interval.complement()),
            term => Term::Not(Box::new(term)),
        }
    }

    /// Whether an integer term is in an interval, which may be empty.
    pub fn within(self, interval: Option<Interval>) -> Term {
        match (self.word(), interval) {
            (Some(word), _) => Term::Word(interval.is_some_and(|it| it.contains(word)).into()),
            (None, Some(interval)) => Term::Within(Box::new(self), interval),
            (None, None) => Term::Not(Box::new(self.within(Some(Interval::ALL)))),
        }
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(true, terms)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(false, terms)
    }

    fn junction(all: bool, terms: impl IntoIterator<Item = Term>) -> Term {
        let neutral = u64::from(all);
        let mut kept = Vec::new();
        for term in terms {
            match term {
                Term::Word(word) if word == neutral => {}
                Term::Word(_) if kept.iter().all(Term::is_safe) => return term,
                Term::All(inner) if all => kept.extend(inner),
                Term::Any(inner) if !all => kept.extend(inner),
                _ => kept.push(term),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Term::Word(neutral)),
            _ if all => Term::All(kept),
            _ => Term::Any(kept),
        }
    }

    /// The Boolean term as a test, if it is that simple.
    pub fn as_test(&self) -> Option<Test> {
        match self {
            Term::Slot(slot) => Some(Test { slot: *slot, interval: Interval::only(1) }),
            Term::Not(operand) => {
                let Term::Slot(slot) = **operand else { return None };
                Some(Test { slot, interval: Interval::only(0) })
            }
            Term::Within(operand, interval) => {
                let Term::Slot(slot) = **operand else { return None };
                Some(Test { slot, interval: *interval })
            }
            _ => None,
        }
    }

    fn every(&self, test: &impl Fn(&Term) -> bool) -> bool {
        let mut holds = test(self);
        self.each_operand(|operand| holds = holds && operand.every(test));
        holds
    }

    /// Whether it may be evaluated where the language would not: it has no effect, and a value in any
    /// state. Sums count as safe: only a simulator that is already wrong brings one to overflow.
    pub fn is_safe(&self) -> bool {
        self.every(&|term| {
            let Term::Chain(ty, first, rest) = term else {
                return !matches!(term, Term::Checked { .. } | Term::Call(..));
            };
            let real = *ty == Type::Real;
            let modest =
                |term: &Term| term.word().is_none_or(|word| (word as i64).unsigned_abs() < 1 << 53);
            (real || modest(first))
                && rest.iter().all(|(operator, operand)| match operator {
                    Arithmetic::Add | Arithmetic::Subtract => real || modest(operand),
                    Arithmetic::Multiply => real,
                    // Neither 0 nor, for reals, -0.
                    _ => operand.word().is_some_and(|word| word << 1 != 0),
                })
        })
    }

    /// Whether it calls neither a plug-in nor the random stream.
    pub fn is_self_contained(&self) -> bool {
        self.every(&|term| match term {
            Term::Call(callee, _) => matches!(**callee, Callee::Function(..) | Callee::Between),
            _ => true,
        })
    }

    /// The number of its operators and leaves.
    pub fn size(&self) -> usize {
        let mut size = 1;
        self.each_operand(|operand| size += operand.size());
        size
    }

    /// Calls `visit` on each slot whose change may change its value.
    pub fn each_read(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Term::Slot(slot) => visit(*slot),
            Term::Checked { value, trap } => [*value, *trap].into_iter().for_each(&mut *visit),
            Term::Call(callee, _) if callee.is_volatile() => visit(Slot::TICK),
            _ => {}
        }
        self.each_operand(|operand| operand.each_read(visit));
    }

    /// Puts `word` wherever it reads `slot`.
    pub fn substitute(&mut self, slot: Slot, word: u64) {
        match self {
            Term::Slot(read) if *read == slot => *self = Term::Word(word),
            _ => self.each_operand_mut(|operand| operand.substitute(slot, word)),
        }
    }
}

/// A statement over slots.
#[derive(Clone, Debug)]
pub(super) enum Action {
    /// Changes a slot and wakes its readers.
    Store(Slot, Term),
    /// Computes every value, then stores them.
    StoreAll(Vec<(Slot, Term)>),
    /// Changes an output of the enclosing [`Block`].
    Set(Slot, Term),
    If(Term, Vec<Action>, Vec<Action>),
    /// Evaluates a call for what it does.
    Do(Term),
    Block(Box<Block>),
}

/// Rules that work on some variables in private, and wake their readers only for a net change.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub outputs: Vec<Output>,
    /// The body is skipped unless this holds.
    pub condition: Term,
    pub body: Vec<Action>,
    /// If the body repeats until it changes nothing, the most passes allowed.
    pub passes: Option<usize>,
}

/// A variable as one step of rules sees it.
#[derive(Clone, Debug)]
pub(super) struct Output {
    pub variable: VariableId,
    /// Where its value after the step goes.
    pub slot: Slot,
    /// Its value before the step.
    pub start: Term,
}

impl Action {
    /// Calls `visit` on each whole term.
    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Action::Store(_, term) | Action::Set(_, term) | Action::Do(term) => visit(term),
            Action::StoreAll(pairs) => pairs.iter().for_each(|(_, term)| visit(term)),
            Action::If(condition, then, otherwise) => {
                visit(condition);
                then.iter().chain(otherwise).for_each(|action| action.each_term(visit));
            }
            Action::Block(block) => {
                block.outputs.iter().for_each(|output| visit(&output.start));
                visit(&block.condition);
                block.body.iter().for_each(|action| action.each_term(visit));
            }
        }
    }

    /// Calls `visit` on each slot whose value from before the action it may use.
    pub fn each_read(&self, visit: &mut impl FnMut(Slot)) {
        let Action::Block(block) = self else {
            return self.each_term(&mut |term| term.each_read(visit));
        };
        block.outputs.iter().for_each(|output| output.start.each_read(visit));
        block.condition.each_read(visit);
        let private: rustc_hash::FxHashSet<_> =
            block.outputs.iter().map(|output| output.slot).collect();
        let visit = &mut |slot| {
            if !private.contains(&slot) {
                visit(slot)
            }
        };
        block.body.iter().for_each(|action| action.each_term(&mut |term| term.each_read(visit)));
    }

    /// Calls `visit` on each slot that it may change.
    pub fn each_write(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Action::Store(slot, _) | Action::Set(slot, _) => visit(*slot),
            Action::StoreAll(pairs) => pairs.iter().for_each(|(slot, _)| visit(*slot)),
            Action::If(_, then, otherwise) => {
                then.iter().chain(otherwise).for_each(|it| it.each_write(visit))
            }
            Action::Block(block) => block.outputs.iter().for_each(|output| visit(output.slot)),
            Action::Do(term) => {
                if let Term::Call(callee, _) = term
                    && let Callee::Solve { unknowns, .. } = &**callee
                {
                    unknowns.iter().flatten().for_each(|(_, slot)| visit(*slot));
                }
            }
        }
    }

    pub fn is_safe(&self) -> bool {
        let mut safe = true;
        self.each_term(&mut |term| safe = safe && term.is_safe());
        safe
    }
}
