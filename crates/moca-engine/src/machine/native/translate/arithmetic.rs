//! The instructions that work out a value, with the traps of the interpreter.

use super::Translator;
use crate::machine::native::remainder;
use crate::machine::native::template::{Filling, Hole, Local};
use crate::program::{Op, Trap};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, Value};
use moca_net::{Arithmetic, Comparison};

impl Translator<'_> {
    /// Works out the result of an instruction that has one, and says where it goes.
    pub(super) fn arithmetic(&mut self, op: Op) -> (Local, Value) {
        match op {
            Op::Copy(to, a) => (to, self.word(a)),
            Op::CopyIf(to, condition, a) => {
                let [condition, a, kept] = [condition, a, to].map(|local| self.word(local));
                (to, self.builder.ins().select(condition, a, kept))
            }
            Op::Not(to, a) => {
                let a = self.word(a);
                (to, self.builder.ins().bxor_imm_u(a, 1))
            }
            Op::And(to, a, b) => {
                let [a, b] = [a, b].map(|local| self.word(local));
                (to, self.builder.ins().band(a, b))
            }
            Op::Or(to, a, b) => {
                let [a, b] = [a, b].map(|local| self.word(local));
                (to, self.builder.ins().bor(a, b))
            }
            Op::CompareInts(comparison, to, a, b) => {
                let [a, b] = [a, b].map(|local| self.word(local));
                let holds = self.builder.ins().icmp(conditions(comparison).0, a, b);
                (to, self.truth(holds))
            }
            Op::CompareReals(comparison, to, a, b) => {
                let [a, b] = [a, b].map(|local| self.real(local));
                let holds = self.builder.ins().fcmp(conditions(comparison).1, a, b);
                (to, self.truth(holds))
            }
            Op::AddInts(to, a, b) => (to, self.integers(Arithmetic::Add, a, b)),
            Op::Ints(operator, to, a, b) => (to, self.integers(operator, a, b)),
            Op::AddReals(to, a, b) => (to, self.reals(Arithmetic::Add, a, b)),
            Op::Reals(operator, to, a, b) => (to, self.reals(operator, a, b)),
            Op::ToReal(to, a) => {
                let a = self.word(a);
                let real = self.builder.ins().fcvt_from_sint(F64, a);
                (to, self.bits(real))
            }
            Op::Finite(to, a) => (to, self.finite(a)),
            Op::Extreme(better, to, a, b) => {
                let [a, b] = [a, b].map(|local| self.real(local));
                // In this form it is one instruction.
                let [low, high] = if better == Comparison::Less { [a, b] } else { [b, a] };
                let wins = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
                let result = self.builder.ins().select(wins, a, b);
                (to, self.bits(result))
            }
            _ => unreachable!("{op:?} is no arithmetic"),
        }
    }

    /// Whether a word is in the interval that has that low bound and that span.
    pub(super) fn within(&mut self, word: Local, interval: [Hole; 2]) -> Value {
        let (word, [low, span]) = (self.word(word), interval.map(|hole| self.number(hole)));
        if let [Filling::Fixed(from), Filling::Fixed(more)] =
            interval.map(|hole| self.fillings[hole.0 as usize])
            && (from as i64).checked_add_unsigned(more) == Some(i64::MAX)
        {
            return self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, word, low);
        }
        let distance = self.builder.ins().isub(word, low);
        self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, distance, span)
    }

    fn integers(&mut self, operator: Arithmetic, a: Local, b: Local) -> Value {
        let [a, b] = [a, b].map(|local| self.word(local));
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.trap_if(is_zero, Trap::DIVISION_BY_ZERO);
        }
        let (result, overflows) = match operator {
            Arithmetic::Add => self.builder.ins().sadd_overflow(a, b),
            Arithmetic::Subtract => self.builder.ins().ssub_overflow(a, b),
            Arithmetic::Multiply => self.builder.ins().smul_overflow(a, b),
            Arithmetic::Remainder => return self.builder.ins().srem(a, b),
            Arithmetic::Divide => {
                let least = self.builder.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
                let negates = self.builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
                let overflows = self.builder.ins().band(least, negates);
                self.trap_if(overflows, Trap::INTEGER_OVERFLOW);
                return self.builder.ins().sdiv(a, b);
            }
        };
        self.trap_if(overflows, Trap::INTEGER_OVERFLOW);
        result
    }

    fn reals(&mut self, operator: Arithmetic, left: Local, right: Local) -> Value {
        let [a, b] = [left, right].map(|local| self.real(local));
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
            let zero = self.builder.ins().f64const(0.0);
            let is_zero = self.builder.ins().fcmp(FloatCC::Equal, b, zero);
            self.trap_if(is_zero, Trap::DIVISION_BY_ZERO);
        }
        let result = match operator {
            Arithmetic::Add => self.builder.ins().fadd(a, b),
            Arithmetic::Subtract => self.builder.ins().fsub(a, b),
            Arithmetic::Multiply => self.builder.ins().fmul(a, b),
            Arithmetic::Divide => self.builder.ins().fdiv(a, b),
            Arithmetic::Remainder => {
                let [a, b] = [left, right].map(|local| self.word(local));
                return self.call_back(remainder, a, b);
            }
        };
        self.bits(result)
    }

    fn finite(&mut self, local: Local) -> Value {
        let real = self.real(local);
        let (zero, nothing) =
            (self.builder.ins().f64const(0.0), self.builder.ins().fsub(real, real));
        let too_large = self.builder.ins().fcmp(FloatCC::Unordered, nothing, nothing);
        self.trap_if(too_large, Trap::REAL_OVERFLOW);
        let normal = self.builder.ins().fadd(real, zero);
        self.bits(normal)
    }
}

fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterOrEqual => {
            (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
        }
    }
}
