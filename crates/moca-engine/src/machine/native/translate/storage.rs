//! Reading and writing the locals of a template.

use super::{TRUSTED, Translator};
use crate::machine::native::Frame;
use crate::machine::native::template::{Area, Base, Filling, Hole, Local, Storage};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use std::mem::offset_of;

/// For what no call changes, and so may be read once, wherever that is best.
const UNCHANGING: MemFlagsData = TRUSTED.with_readonly().with_can_move();

impl Translator<'_> {
    pub(super) fn constant(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    pub(super) fn number(&mut self, hole: Hole) -> Value {
        let operands = self.parameters.operands;
        match self.fillings[hole.0 as usize] {
            Filling::Fixed(number) => self.constant(number),
            Filling::Narrow(rank) => {
                self.builder.ins().uload32(UNCHANGING, operands, 4 * rank as i32)
            }
            Filling::Wide(rank) => {
                let unaligned = MemFlagsData::new().with_notrap().with_readonly().with_can_move();
                self.builder.ins().load(I64, unaligned, operands, 4 * rank as i32)
            }
        }
    }

    fn address(&mut self, area: Area, index: Hole) -> (Value, i32) {
        let parameters = self.parameters;
        let in_frame = match area.base {
            Base::Slots => Some(offset_of!(Frame, slots)),
            Base::Changed => Some(offset_of!(Frame, changed)),
            Base::Awake => Some(offset_of!(Frame, awake)),
            Base::Lent(rank) => Some(offset_of!(Frame, lent) + 8 * usize::from(rank)),
            Base::Machine => None,
        };
        let base = in_frame.map_or(parameters.machine, |offset| {
            self.builder.ins().load(I64, UNCHANGING, parameters.frame, offset as i32)
        });
        let (left, right) = (area.shift.max(0), (-area.shift).max(0));
        if let Filling::Fixed(index) = self.fillings[index.0 as usize]
            && let Ok(offset) =
                i32::try_from((index << left >> right) as i64 + i64::from(area.offset))
        {
            return (base, offset);
        }
        let index = self.number(index);
        let distance = self.constant((left + right) as u64);
        let bytes = match right {
            0 => self.builder.ins().ishl(index, distance),
            _ => self.builder.ins().ushr(index, distance),
        };
        (self.builder.ins().iadd(base, bytes), area.offset)
    }

    pub(super) fn word(&mut self, local: Local) -> Value {
        match (self.template.locals[local.index()], self.registers[local.index()]) {
            (Storage::Number(hole), _) => self.number(hole),
            (Storage::Memory(area, index), _) => match (self.address(area, index), area.is_byte) {
                ((base, offset), true) => self.builder.ins().uload8(I64, TRUSTED, base, offset),
                ((base, offset), false) => self.builder.ins().load(I64, TRUSTED, base, offset),
            },
            (Storage::Register, register) => {
                self.builder.use_var(register.expect("it was declared"))
            }
        }
    }

    pub(super) fn real(&mut self, local: Local) -> Value {
        if let Storage::Memory(area, index) = self.template.locals[local.index()] {
            let (base, offset) = self.address(area, index);
            return self.builder.ins().load(F64, TRUSTED, base, offset);
        }
        let word = self.word(local);
        let known = self.reals.get(&word).copied();
        known.unwrap_or_else(|| self.builder.ins().bitcast(F64, MemFlagsData::new(), word))
    }

    pub(super) fn bits(&mut self, real: Value) -> Value {
        let word = self.builder.ins().bitcast(I64, MemFlagsData::new(), real);
        self.reals.insert(word, real);
        word
    }

    pub(super) fn truth(&mut self, flag: Value) -> Value {
        self.builder.ins().uextend(I64, flag)
    }

    pub(super) fn write(&mut self, local: Local, word: Value) {
        let Storage::Memory(area, index) = self.template.locals[local.index()] else {
            return self
                .builder
                .def_var(self.registers[local.index()].expect("a number is not written"), word);
        };
        let (value, (base, offset)) =
            (*self.reals.get(&word).unwrap_or(&word), self.address(area, index));
        match area.is_byte {
            true => self.builder.ins().istore8(TRUSTED, word, base, offset),
            false => self.builder.ins().store(TRUSTED, value, base, offset),
        };
    }
}
