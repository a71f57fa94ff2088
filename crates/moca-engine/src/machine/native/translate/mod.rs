//! From the instructions of a template to Cranelift's.

mod arithmetic;
mod storage;

use super::Frame;
use super::template::{Bitwise, Filling, Hole, Instruction, Storage, Template};
use crate::machine::Machine;
use crate::program::{Op, Trap};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, MemFlagsData, Signature, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use std::mem::offset_of;

const TRUSTED: MemFlagsData = MemFlagsData::trusted();
const TRAP: i32 = offset_of!(Frame, trap) as i32;

type Callback = extern "C" fn(&mut Frame, &mut Machine, u64, u64) -> u64;

struct Translator<'a> {
    template: &'a Template,
    fillings: &'a [Filling],
    target: TargetFrontendConfig,
    builder: FunctionBuilder<'a>,
    parameters: Parameters,
    /// The variable of each local that is a register.
    registers: Vec<Option<Variable>>,
    /// The real that a word is the bits of, so that it need not leave its own kind of register.
    reals: FxHashMap<Value, Value>,
    labels: FxHashMap<u32, Block>,
    /// Takes a trap, and returns with it.
    trapped: Block,
    /// Where a trap goes instead.
    handler: Option<Block>,
    /// Whether the last label is seldom reached.
    is_cold: bool,
}

#[derive(Clone, Copy)]
struct Parameters {
    frame: Value,
    machine: Value,
    operands: Value,
}

fn signature(target: TargetFrontendConfig, parameters: usize) -> Signature {
    let word = AbiParam::new(I64);
    Signature {
        params: vec![word; parameters],
        returns: vec![word],
        call_conv: target.default_call_conv,
    }
}

/// The last instruction of `template` returns.
pub(super) fn translate(
    template: &Template,
    fillings: &[Filling],
    target: TargetFrontendConfig,
    function: &mut Function,
    context: &mut FunctionBuilderContext,
) {
    function.signature = signature(target, 3);
    let mut builder = FunctionBuilder::new(function, context);
    let (entry, trapped) = (builder.create_block(), builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let [frame, machine, operands] = std::array::from_fn(|rank| builder.block_params(entry)[rank]);
    let trap = builder.append_block_param(trapped, I64);
    builder.set_cold_block(trapped);
    let zero = builder.ins().iconst(I64, 0);
    let register = |storage: &Storage| {
        let variable = (*storage == Storage::Register).then(|| builder.declare_var(I64));
        variable.inspect(|&it| builder.def_var(it, zero))
    };
    let mut translator = Translator {
        registers: template.locals.iter().map(register).collect(),
        template,
        fillings,
        target,
        builder,
        parameters: Parameters { frame, machine, operands },
        reals: FxHashMap::default(),
        labels: FxHashMap::default(),
        trapped,
        handler: None,
        is_cold: false,
    };
    template.instructions.iter().for_each(|&instruction| translator.instruction(instruction));
    let mut builder = translator.builder;
    // Nothing leads to the block that follows the last return.
    builder.ins().return_(&[zero]);
    builder.switch_to_block(trapped);
    builder.ins().store(TRUSTED, trap, frame, TRAP);
    builder.ins().return_(&[trap]);
    builder.seal_all_blocks();
    builder.finalize(target);
}

impl Translator<'_> {
    fn block(&mut self, label: u32) -> Block {
        *self.labels.entry(label).or_insert_with(|| self.builder.create_block())
    }

    /// Goes on in a new block after the jump that `leave` makes.
    fn fork(&mut self, leave: impl FnOnce(&mut FunctionBuilder, Block)) {
        let next = self.builder.create_block();
        leave(&mut self.builder, next);
        self.enter(next);
        self.builder.seal_block(next);
    }

    fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        if self.is_cold {
            self.builder.set_cold_block(block);
        }
    }

    fn raise_if(&mut self, condition: Value, trap: Value) {
        let (trapped, handler) = (self.trapped, self.handler);
        self.fork(|builder, next| match handler {
            Some(handler) => _ = builder.ins().brif(condition, handler, [], next, []),
            None => _ = builder.ins().brif(condition, trapped, &[trap.into()], next, []),
        });
    }

    fn trap_if(&mut self, condition: Value, trap: Trap) {
        let trap = self.constant(trap.0.get().into());
        self.raise_if(condition, trap);
    }

    /// Calls the function at `address` with the frame, the machine and `more`.
    fn call(&mut self, address: usize, more: &[Value]) -> Value {
        let arguments = [&[self.parameters.frame, self.parameters.machine], more].concat();
        let signature = self.builder.import_signature(signature(self.target, arguments.len()));
        let address = self.constant(address as u64);
        let call = self.builder.ins().call_indirect(signature, address, &arguments);
        self.builder.inst_results(call)[0]
    }

    fn call_back(&mut self, callback: Callback, first: Value, second: Value) -> Value {
        self.call(callback as usize, &[first, second])
    }

    fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Op(op) => self.op(op),
            Instruction::Bits(operator, to, a, b) => {
                let [a, b] = [a, b].map(|local| self.word(local));
                let result = match operator {
                    Bitwise::Add => self.builder.ins().iadd(a, b),
                    Bitwise::Subtract => self.builder.ins().isub(a, b),
                    Bitwise::Xor => self.builder.ins().bxor(a, b),
                };
                self.write(to, result);
            }
            Instruction::Mask(to, a) => {
                let a = self.word(a);
                let mask = self.builder.ins().bmask(I64, a);
                self.write(to, mask);
            }
            Instruction::Label { label, is_cold } => {
                let block = self.block(label);
                self.builder.ins().jump(block, []);
                self.is_cold = is_cold;
                self.enter(block);
            }
            Instruction::TrapsTo(label) => self.handler = label.map(|label| self.block(label)),
            Instruction::Change(slot, value) => {
                let (slot, value) = (self.number(slot), self.word(value));
                self.call_back(super::change, slot, value);
            }
            Instruction::Hook(address, number) => {
                let number = self.number(number);
                self.call(address, &[number]);
            }
        }
    }

    fn op(&mut self, op: Op) {
        match op {
            Op::Raise(local) => {
                let trap = self.word(local);
                self.raise_if(trap, trap);
            }
            Op::Jump(label) => {
                let target = self.block(label);
                self.fork(|builder, _| _ = builder.ins().jump(target, []));
            }
            Op::JumpIf(condition, label) => {
                let (condition, target) = (self.word(condition), self.block(label));
                self.fork(|builder, next| _ = builder.ins().brif(condition, target, [], next, []));
            }
            Op::JumpUnless(condition, label) => {
                let (condition, target) = (self.word(condition), self.block(label));
                self.fork(|builder, next| _ = builder.ins().brif(condition, next, [], target, []));
            }
            Op::Return(local) => {
                let result = self.word(local);
                self.fork(|builder, _| _ = builder.ins().return_(&[result]));
            }
            Op::Within(to, a, low) => {
                let within = self.within(a, [Hole(low), Hole(low + 1)]);
                let truth = self.truth(within);
                self.write(to, truth);
            }
            Op::Call(to, rank) => {
                let (rank, frame) = (self.number(Hole(rank)), self.parameters.frame);
                let result = self.call_back(super::call, rank, rank);
                let trap = self.builder.ins().load(I64, TRUSTED, frame, TRAP);
                if self.handler.is_some() {
                    let none = self.constant(0);
                    self.builder.ins().store(TRUSTED, none, frame, TRAP);
                }
                self.raise_if(trap, trap);
                self.write(to, result);
            }
            _ => {
                let (to, result) = self.arithmetic(op);
                self.write(to, result);
            }
        }
    }
}
