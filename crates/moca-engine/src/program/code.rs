//! The instructions that expressions and statements compile to.
//!
//! Every operand is a slot: a 64-bit word of the history that holds a Boolean (0 or 1), an integer or the
//! bits of a real. Markings, variables, constants and intermediate results are all slots.

use crate::base::{IndexRange, Slot, Table};
use moca_net::{Arithmetic, Comparison, Function, LawKind, Type, Undefined, Value, VariableId};
use std::num::NonZeroU32;

pub(crate) fn word_of(value: Value) -> u64 {
    match value {
        Value::Real(real) => real.to_bits(),
        _ => value.int() as u64,
    }
}

pub(crate) fn value_of(word: u64, ty: Type) -> Value {
    match ty {
        Type::Bool => Value::Bool(word != 0),
        Type::Int => Value::Int(word as i64),
        Type::Real => Value::Real(f64::from_bits(word)),
    }
}

/// The integers from `low` to `low + span`, wrapping round, so that "all but these" is an interval too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: u64,
    pub span: u64,
}

impl Interval {
    pub const ALL: Interval = Interval { low: 0, span: u64::MAX };

    /// From `low` to `high`, if there is any such integer.
    pub fn between(low: i64, high: i64) -> Option<Interval> {
        (low <= high).then(|| Interval { low: low as u64, span: high.abs_diff(low) })
    }

    pub fn only(value: i64) -> Interval {
        Interval { low: value as u64, span: 0 }
    }

    /// The other integers, if there are any.
    pub fn complement(self) -> Option<Interval> {
        let span = (u64::MAX - self.span).checked_sub(1)?;
        Some(Interval { low: self.low.wrapping_add(self.span).wrapping_add(1), span })
    }

    #[inline]
    pub fn contains(self, word: u64) -> bool {
        word.wrapping_sub(self.low) <= self.span
    }
}

/// Whether a slot is in an interval: an arc, and most guards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    pub slot: Slot,
    pub interval: Interval,
}

impl Test {
    #[inline]
    pub fn holds(self, words: &Table<u64>) -> bool {
        self.interval.contains(words[self.slot])
    }
}

/// The rank of a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry(pub u32);

/// An instruction. The first slot takes the result, where there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Copy(Slot, Slot),
    /// Copies the third slot if the second is true.
    CopyIf(Slot, Slot, Slot),
    Not(Slot, Slot),
    And(Slot, Slot, Slot),
    Or(Slot, Slot, Slot),
    /// Whether the second slot is in the interval of that rank.
    Within(Slot, Slot, u32),
    CompareInts(Comparison, Slot, Slot, Slot),
    CompareReals(Comparison, Slot, Slot, Slot),
    AddInts(Slot, Slot, Slot),
    Ints(Arithmetic, Slot, Slot, Slot),
    AddReals(Slot, Slot, Slot),
    Reals(Arithmetic, Slot, Slot, Slot),
    /// The first real if it is `Less` or `Greater` than the second, else the second.
    Extreme(Comparison, Slot, Slot, Slot),
    ToReal(Slot, Slot),
    /// Refuses a real that is not finite, and turns -0 into 0 so that equal reals have equal bits.
    Finite(Slot, Slot),
    /// Stops with the trap that the slot holds, unless it holds 0.
    Raise(Slot),
    Jump(u32),
    JumpIf(Slot, u32),
    JumpUnless(Slot, u32),
    /// Copies and, if that is a change, wakes the readers.
    Store(Slot, Slot),
    /// Wakes the readers of the first slot if it differs from the second, its earlier value.
    Publish(Slot, Slot),
    /// Makes the call of that rank.
    Call(Slot, u32),
    Return(Slot),
}

impl Op {
    /// The same instruction on other slots.
    pub fn with_slots(mut self, mut map: impl FnMut(Slot) -> Slot) -> Op {
        use Op::*;
        let slots: &mut [&mut Slot] = match &mut self {
            Jump(_) => &mut [],
            Raise(a) | JumpIf(a, _) | JumpUnless(a, _) | Call(a, _) | Return(a) => &mut [a],
            Copy(a, b)
            | Not(a, b)
            | Within(a, b, _)
            | ToReal(a, b)
            | Finite(a, b)
            | Store(a, b)
            | Publish(a, b) => &mut [a, b],
            CopyIf(a, b, c)
            | And(a, b, c)
            | Or(a, b, c)
            | CompareInts(_, a, b, c)
            | CompareReals(_, a, b, c)
            | AddInts(a, b, c)
            | Ints(_, a, b, c)
            | AddReals(a, b, c)
            | Reals(_, a, b, c)
            | Extreme(_, a, b, c) => &mut [a, b, c],
        };
        slots.iter_mut().for_each(|slot| **slot = map(**slot));
        self
    }
}

/// What is too rare or too long to be an instruction.
#[derive(Clone, Debug)]
pub(crate) enum Callee {
    /// A function, and the type of its arguments.
    Function(Function, Type),
    /// Whether the first real is between the other two.
    Between,
    Random,
    Draw(LawKind),
    External(Box<moca_net::External>),
    /// Brings the defined variables up to date in the middle of a firing.
    Refresh,
    /// For each equation, the arguments are its condition, its coefficients and its constant.
    Solve {
        system: String,
        unknowns: Vec<Vec<(VariableId, Slot)>>,
    },
    Fail(moca_net::Message),
    /// The arguments are the value of each variable after and before the last pass.
    Unsettled(Vec<VariableId>),
}

impl Callee {
    /// Whether two calls with the same arguments may differ.
    pub fn is_volatile(&self) -> bool {
        match self {
            Callee::Random | Callee::Draw(_) => true,
            Callee::External(function) => function.volatile,
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Slot>,
}

/// A routine that leaves reals in slots, such as the parameters of a law.
#[derive(Clone, Debug)]
pub(crate) struct Reals {
    pub entry: Entry,
    pub slots: Vec<Slot>,
}

/// Why a routine stopped. It fits in a slot, where it marks a defined variable that has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Trap(pub NonZeroU32);

impl Trap {
    pub const DIVISION_BY_ZERO: Trap = Trap::numbered(1);
    pub const INTEGER_OVERFLOW: Trap = Trap::numbered(2);
    pub const REAL_OVERFLOW: Trap = Trap::numbered(3);
    /// The machine holds the message.
    pub const EXPLAINED: Trap = Trap::numbered(4);
    const FIRST_FUNCTION: u32 = 5;

    const fn numbered(number: u32) -> Trap {
        Trap(NonZeroU32::new(number).expect("traps are numbered from 1"))
    }

    /// The trap that a slot holds, if any.
    #[inline]
    pub fn in_word(word: u64) -> Option<Trap> {
        NonZeroU32::new(word as u32).map(Trap)
    }

    pub fn of(why: &Undefined) -> Trap {
        match why {
            Undefined::DivisionByZero => Trap::DIVISION_BY_ZERO,
            Undefined::IntegerOverflow => Trap::INTEGER_OVERFLOW,
            Undefined::RealOverflow => Trap::REAL_OVERFLOW,
            Undefined::OutOfDomain(function) => {
                Trap::numbered(Trap::FIRST_FUNCTION + *function as u32)
            }
            Undefined::NotConstant | Undefined::Other(_) => Trap::EXPLAINED,
        }
    }

    /// The reason, unless the machine holds it.
    pub fn reason(self) -> Option<Undefined> {
        Some(match self {
            Trap::DIVISION_BY_ZERO => Undefined::DivisionByZero,
            Trap::INTEGER_OVERFLOW => Undefined::IntegerOverflow,
            Trap::REAL_OVERFLOW => Undefined::RealOverflow,
            Trap::EXPLAINED => return None,
            Trap(number) => Undefined::OutOfDomain(
                Function::ALL[(number.get() - Trap::FIRST_FUNCTION) as usize],
            ),
        })
    }
}

/// All the routines of a net.
#[derive(Debug, Default)]
pub(crate) struct Code {
    pub ops: Table<Op>,
    pub intervals: Table<Interval>,
    pub calls: Vec<Call>,
    /// The instructions of each routine.
    pub routines: Table<IndexRange>,
    /// The slots that never change, and those of intermediate results, which all routines share.
    pub constants: Vec<Slot>,
    pub scratch: Vec<Slot>,
}
