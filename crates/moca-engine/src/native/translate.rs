//! From the instructions of a routine to Cranelift's.

use super::Frame;
use crate::code::{Op, Run, Slot, Trap};
use crate::program::Program;
use crate::restorable::CHUNK;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, MemFlagsData, Signature, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use moca_net::{Arithmetic, Comparison};
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::offset_of;

/// Watchers that fill up to this many words are woken in line, and with no branch.
const FEW_WORDS: usize = 6;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

type Callback = extern "C" fn(&mut Frame, u64, u64) -> u64;

pub(super) struct Translator<'a> {
    program: &'a Program,
    target: TargetFrontendConfig,
    constants: FxHashSet<Slot>,
    scratch: FxHashSet<Slot>,
}

struct Routine<'a> {
    shared: &'a Translator<'a>,
    builder: FunctionBuilder<'a>,
    words: Value,
    changed: Value,
    awake: Value,
    frame: Value,
    /// Scratch slots live in registers.
    registers: FxHashMap<Slot, Variable>,
    /// The block of each instruction that a jump leads to.
    targets: FxHashMap<u32, Block>,
    /// Takes a trap, and returns with it.
    trapped: Block,
}

impl<'a> Translator<'a> {
    pub fn new(program: &'a Program, target: TargetFrontendConfig) -> Self {
        let set = |slots: &[Slot]| slots.iter().copied().collect();
        Translator {
            program,
            target,
            constants: set(&program.code.constants),
            scratch: set(&program.code.scratch),
        }
    }

    fn signature(&self, parameters: usize) -> Signature {
        let word = AbiParam::new(I64);
        Signature {
            params: vec![word; parameters],
            returns: vec![word],
            call_conv: self.target.default_call_conv,
        }
    }

    pub fn translate(
        &self,
        instructions: Run,
        function: &mut Function,
        context: &mut FunctionBuilderContext,
    ) {
        function.signature = self.signature(4);
        let mut builder = FunctionBuilder::new(function, context);
        let (entry, trapped) = (builder.create_block(), builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let [words, changed, awake, frame] =
            [0, 1, 2, 3].map(|rank| builder.block_params(entry)[rank]);
        let trap = builder.append_block_param(trapped, I64);
        builder.set_cold_block(trapped);
        let ops = &self.program.code.ops[instructions];
        let mut targets = FxHashMap::default();
        for op in ops {
            if let Op::Jump(target) | Op::JumpIf(_, target) | Op::JumpUnless(_, target) = op {
                targets.entry(*target).or_insert_with(|| builder.create_block());
            }
        }
        let registers = FxHashMap::default();
        let mut routine = Routine {
            shared: self,
            builder,
            words,
            changed,
            awake,
            frame,
            registers,
            targets,
            trapped,
        };
        for (position, &op) in (instructions.start..).zip(ops) {
            if let Some(&block) = routine.targets.get(&position) {
                routine.builder.ins().jump(block, []);
                routine.builder.switch_to_block(block);
            }
            routine.instruction(op);
        }
        let mut builder = routine.builder;
        builder.switch_to_block(trapped);
        builder.ins().store(TRUSTED, trap, frame, offset_of!(Frame, trap) as i32);
        builder.ins().return_(&[trap]);
        builder.seal_all_blocks();
        builder.finalize(self.target);
    }
}

fn offset(word: u32) -> i32 {
    i32::try_from(8 * u64::from(word)).expect("a net has fewer than 2^28 slots")
}

impl Routine<'_> {
    fn constant(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    fn register(&mut self, slot: Slot) -> Option<Variable> {
        let scratch = self.shared.scratch.contains(&slot);
        scratch
            .then(|| *self.registers.entry(slot).or_insert_with(|| self.builder.declare_var(I64)))
    }

    fn word(&mut self, slot: Slot) -> Value {
        match self.register(slot) {
            Some(register) => self.builder.use_var(register),
            None if self.shared.constants.contains(&slot) => {
                self.constant(self.shared.program.words[slot.index()])
            }
            None => self.builder.ins().load(I64, TRUSTED, self.words, offset(slot.0)),
        }
    }

    fn real(&mut self, slot: Slot) -> Value {
        let word = self.word(slot);
        self.builder.ins().bitcast(F64, MemFlagsData::new(), word)
    }

    fn bits(&mut self, real: Value) -> Value {
        self.builder.ins().bitcast(I64, MemFlagsData::new(), real)
    }

    fn truth(&mut self, flag: Value) -> Value {
        self.builder.ins().uextend(I64, flag)
    }

    fn write(&mut self, slot: Slot, word: Value) {
        match self.register(slot) {
            Some(register) => self.builder.def_var(register, word),
            None => _ = self.builder.ins().store(TRUSTED, word, self.words, offset(slot.0)),
        }
    }

    /// Goes on in a new block after the jump that `leave` makes.
    fn fork(&mut self, leave: impl FnOnce(&mut FunctionBuilder, Block)) {
        let next = self.builder.create_block();
        leave(&mut self.builder, next);
        self.builder.switch_to_block(next);
    }

    fn raise_if(&mut self, condition: Value, trap: Value) {
        let trapped = self.trapped;
        self.fork(|builder, next| {
            _ = builder.ins().brif(condition, trapped, &[trap.into()], next, [])
        });
    }

    fn trap_if(&mut self, condition: Value, trap: Trap) {
        let trap = self.constant(trap.0.get().into());
        self.raise_if(condition, trap);
    }

    fn call_back(&mut self, callback: Callback, first: Value, second: Value) -> Value {
        let signature = self.builder.import_signature(self.shared.signature(3));
        let address = self.constant(callback as usize as u64);
        let call =
            self.builder.ins().call_indirect(signature, address, &[self.frame, first, second]);
        self.builder.inst_results(call)[0]
    }

    fn instruction(&mut self, op: Op) {
        let (to, result) = match op {
            Op::Copy(to, a) => (to, self.word(a)),
            Op::CopyIf(to, condition, a) => {
                let [condition, a, kept] = [condition, a, to].map(|slot| self.word(slot));
                (to, self.builder.ins().select(condition, a, kept))
            }
            Op::Not(to, a) => {
                let a = self.word(a);
                (to, self.builder.ins().bxor_imm_u(a, 1))
            }
            Op::And(to, a, b) => {
                let [a, b] = [a, b].map(|slot| self.word(slot));
                (to, self.builder.ins().band(a, b))
            }
            Op::Or(to, a, b) => {
                let [a, b] = [a, b].map(|slot| self.word(slot));
                (to, self.builder.ins().bor(a, b))
            }
            Op::Within(to, a, rank) => {
                let interval = self.shared.program.code.intervals[rank];
                let (a, low, span) =
                    (self.word(a), self.constant(interval.low), self.constant(interval.span));
                let distance = self.builder.ins().isub(a, low);
                let within =
                    self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, distance, span);
                (to, self.truth(within))
            }
            Op::CompareInts(comparison, to, a, b) => {
                let [a, b] = [a, b].map(|slot| self.word(slot));
                let holds = self.builder.ins().icmp(conditions(comparison).0, a, b);
                (to, self.truth(holds))
            }
            Op::CompareReals(comparison, to, a, b) => {
                let [a, b] = [a, b].map(|slot| self.real(slot));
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
            Op::Call(to, rank) => (to, self.call(rank)),
            _ => return self.statement(op),
        };
        self.write(to, result);
    }

    fn statement(&mut self, op: Op) {
        match op {
            Op::Raise(slot) => {
                let trap = self.word(slot);
                self.raise_if(trap, trap);
            }
            Op::Jump(target) => {
                let target = self.targets[&target];
                self.fork(|builder, _| _ = builder.ins().jump(target, []));
            }
            Op::JumpIf(condition, target) => {
                let (condition, target) = (self.word(condition), self.targets[&target]);
                self.fork(|builder, next| _ = builder.ins().brif(condition, target, [], next, []));
            }
            Op::JumpUnless(condition, target) => {
                let (condition, target) = (self.word(condition), self.targets[&target]);
                self.fork(|builder, next| _ = builder.ins().brif(condition, next, [], target, []));
            }
            Op::Store(to, a) => {
                let (before, word) = (self.word(to), self.word(a));
                self.write(to, word);
                self.publish(to, before, word);
            }
            Op::Publish(slot, before) => {
                let (before, word) = (self.word(before), self.word(slot));
                self.publish(slot, before, word);
            }
            Op::Return(slot) => {
                let result = self.word(slot);
                self.builder.ins().return_(&[result]);
            }
            _ => unreachable!("{op:?} has a result"),
        }
    }

    fn integers(&mut self, operator: Arithmetic, a: Slot, b: Slot) -> Value {
        let [a, b] = [a, b].map(|slot| self.word(slot));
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

    fn reals(&mut self, operator: Arithmetic, left: Slot, right: Slot) -> Value {
        let [a, b] = [left, right].map(|slot| self.real(slot));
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
                let [a, b] = [left, right].map(|slot| self.word(slot));
                return self.call_back(super::remainder, a, b);
            }
        };
        self.bits(result)
    }

    fn finite(&mut self, slot: Slot) -> Value {
        let real = self.real(slot);
        let (zero, infinity) =
            (self.builder.ins().f64const(0.0), self.builder.ins().f64const(f64::INFINITY));
        let size = self.builder.ins().fabs(real);
        let too_large =
            self.builder.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, size, infinity);
        self.trap_if(too_large, Trap::REAL_OVERFLOW);
        let normal = self.builder.ins().fadd(real, zero);
        self.bits(normal)
    }

    fn call(&mut self, rank: u32) -> Value {
        for &argument in &self.shared.program.code.calls[rank as usize].arguments {
            if self.shared.scratch.contains(&argument) {
                let word = self.word(argument);
                self.builder.ins().store(TRUSTED, word, self.words, offset(argument.0));
            }
        }
        let rank = self.constant(rank.into());
        let result = self.call_back(super::call, rank, rank);
        let trap =
            self.builder.ins().load(I64, TRUSTED, self.frame, offset_of!(Frame, trap) as i32);
        self.raise_if(trap, trap);
        result
    }

    /// Wakes the watchers of a slot if it has changed.
    fn publish(&mut self, slot: Slot, before: Value, word: Value) {
        let program = self.shared.program;
        let (watchers, differs) =
            (program.watchers[slot], self.builder.ins().icmp(IntCC::NotEqual, before, word));
        let wakes = &program.wakes[watchers.bits];
        if wakes.len() > FEW_WORDS {
            let done = self.builder.create_block();
            self.fork(|builder, next| _ = builder.ins().brif(differs, next, [], done, []));
            let slot = self.constant(slot.0.into());
            self.call_back(super::change, slot, word);
            self.builder.ins().jump(done, []);
            return self.builder.switch_to_block(done);
        }
        let one = self.constant(1);
        self.builder.ins().istore8(TRUSTED, one, self.changed, (slot.0 / CHUNK) as i32);
        let all_or_none = self.builder.ins().bmask(I64, differs);
        let groups = (!wakes.is_empty()).then_some((
            self.frame,
            offset_of!(Frame, groups) as i32,
            watchers.groups,
        ));
        let awake = self.awake;
        for (base, offset, mask) in
            wakes.iter().map(|bits| (awake, offset(bits.word), bits.mask)).chain(groups)
        {
            let mask = self.constant(mask);
            let added = self.builder.ins().band(all_or_none, mask);
            let old = self.builder.ins().load(I64, TRUSTED, base, offset);
            let new = self.builder.ins().bor(old, added);
            self.builder.ins().store(TRUSTED, new, base, offset);
        }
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
