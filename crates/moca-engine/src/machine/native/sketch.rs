//! Writes a template, and the numbers that fill its holes for one routine or firing.

use super::Hook;
use super::template::{Area, Base, Hole, Instruction, Local, Storage, Template};
use crate::base::{CHUNK, Slot};
use crate::machine::{Awake, Machine};
use crate::program::{Bits, Entry, Interval, Op, Program, Test};
use moca_net::Comparison;
use rustc_hash::FxHashMap;
use std::mem::offset_of;

/// Watchers that fill up to this many words are woken in line.
const FEW_WORDS: usize = 6;
const CHANGED: Area =
    Area { base: Base::Changed, offset: 0, shift: -(CHUNK.ilog2() as i8), is_byte: true };

#[derive(Clone, Copy, PartialEq)]
enum SlotKind {
    Stored,
    Constant,
    Scratch,
}

pub(crate) struct Sketch<'a> {
    pub program: &'a Program,
    pub template: Template,
    pub numbers: Vec<u64>,
    kinds: Vec<SlotKind>,
    /// The register of each scratch slot.
    scratch: FxHashMap<Slot, Local>,
    labels: u32,
    /// Whether the code being written seldom runs.
    is_cold: bool,
}

impl<'a> Sketch<'a> {
    pub fn new(program: &'a Program) -> Sketch<'a> {
        let mut kinds = vec![SlotKind::Stored; program.words.len()];
        program.code.constants.iter().for_each(|slot| kinds[slot.index()] = SlotKind::Constant);
        program.code.scratch.iter().for_each(|slot| kinds[slot.index()] = SlotKind::Scratch);
        kinds[Slot::ZERO.index()] = SlotKind::Constant;
        let (template, numbers, scratch) = Default::default();
        Sketch { program, template, numbers, kinds, scratch, labels: 0, is_cold: false }
    }

    /// Starts another template.
    pub fn clear(&mut self) {
        self.template.locals.clear();
        self.template.instructions.clear();
        self.numbers.clear();
        self.scratch.clear();
        (self.labels, self.is_cold) = (0, false);
    }

    pub fn hole(&mut self, number: u64) -> Hole {
        self.numbers.push(number);
        Hole(self.numbers.len() as u32 - 1)
    }

    fn local(&mut self, storage: Storage) -> Local {
        self.template.locals.push(storage);
        Slot(self.template.locals.len() as u32 - 1)
    }

    pub fn register(&mut self) -> Local {
        self.local(Storage::Register)
    }

    pub fn number(&mut self, number: u64) -> Local {
        let hole = self.hole(number);
        self.local(Storage::Number(hole))
    }

    pub fn memory(&mut self, area: Area, index: u32) -> Local {
        let hole = self.hole(index.into());
        self.local(Storage::Memory(area, hole))
    }

    /// The word at that offset in the machine.
    pub fn field(&mut self, offset: usize) -> Local {
        self.memory(Area { offset: offset as i32, ..Area::words(Base::Machine) }, 0)
    }

    /// The local that stands for a slot of the program.
    pub fn slot(&mut self, slot: Slot) -> Local {
        match (self.kinds[slot.index()], self.scratch.get(&slot)) {
            (SlotKind::Constant, _) => self.number(self.program.words[slot.index()]),
            // Each use has a hole of its own, so that a template does not depend on which slots are the same.
            (SlotKind::Stored, _) => self.memory(Area::words(Base::Slots), slot.0),
            (SlotKind::Scratch, Some(&register)) => register,
            (SlotKind::Scratch, None) => {
                let register = self.register();
                self.scratch.insert(slot, register);
                register
            }
        }
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.template.instructions.push(instruction);
    }

    pub fn op(&mut self, op: Op) {
        self.push(Instruction::Op(op));
    }

    /// A new register, which the instruction that is made for it fills.
    pub fn compute(&mut self, instruction: impl FnOnce(Local) -> Instruction) -> Local {
        let to = self.register();
        self.push(instruction(to));
        to
    }

    /// The same for an instruction of routines.
    pub fn value(&mut self, op: impl FnOnce(Local) -> Op) -> Local {
        self.compute(|to| Instruction::Op(op(to)))
    }

    pub fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels - 1
    }

    pub fn place(&mut self, label: u32) {
        self.push(Instruction::Label { label, is_cold: self.is_cold });
    }

    /// Places a label that is seldom reached, and does `body` there.
    pub fn seldom<T>(&mut self, label: u32, body: impl FnOnce(&mut Self) -> T) -> T {
        let was_cold = std::mem::replace(&mut self.is_cold, true);
        self.place(label);
        let result = body(self);
        self.is_cold = was_cold;
        result
    }

    /// Does `body`, unless there is a `condition` and it is false.
    pub fn unless_false(&mut self, condition: Option<Local>, body: impl FnOnce(&mut Self)) {
        let Some(condition) = condition else { return body(self) };
        let done = self.label();
        self.op(Op::JumpUnless(condition, done));
        body(self);
        self.place(done);
    }

    /// Does `body`, but at a trap drops it and does `instead`.
    pub fn attempt(&mut self, body: impl FnOnce(&mut Self), instead: impl FnOnce(&mut Self)) {
        let (trapped, done) = (self.label(), self.label());
        self.push(Instruction::TrapsTo(Some(trapped)));
        body(self);
        self.push(Instruction::TrapsTo(None));
        self.op(Op::Jump(done));
        self.seldom(trapped, instead);
        self.place(done);
    }

    fn interval(&mut self, interval: Interval) -> u32 {
        [interval.low, interval.span].map(|number| self.hole(number))[0].0
    }

    pub fn within(&mut self, value: Local, interval: Interval) -> Local {
        let interval = self.interval(interval);
        self.value(|to| Op::Within(to, value, interval))
    }

    pub fn test(&mut self, test: Test) -> Local {
        let value = self.slot(test.slot);
        self.within(value, test.interval)
    }

    pub fn differs(&mut self, a: Local, b: Local) -> Local {
        self.value(|to| Op::CompareInts(Comparison::NotEqual, to, a, b))
    }

    /// Gives a slot a value, and returns whether that is a change.
    pub fn store(&mut self, slot: Slot, value: Local) -> Local {
        let stored = self.slot(slot);
        let differs = self.differs(stored, value);
        self.op(Op::Copy(stored, value));
        differs
    }

    /// Notes that a slot must be restored for the next history.
    pub fn touch(&mut self, slot: Slot) {
        let (flag, one) = (self.memory(CHANGED, slot.0), self.number(1));
        self.op(Op::Copy(flag, one));
    }

    /// Wakes watchers, with no branch, unless there is a `condition` and it is false.
    pub fn wake(&mut self, watchers: &[Bits], condition: Option<Local>) {
        if watchers.is_empty() {
            return;
        }
        let all_or_none = condition.map(|it| self.compute(|to| Instruction::Mask(to, it)));
        let add = |sketch: &mut Self, word: Local, mask: u64| {
            let mask = sketch.number(mask);
            let mask = all_or_none.map_or(mask, |it| sketch.value(|to| Op::And(to, it, mask)));
            sketch.op(Op::Or(word, word, mask));
        };
        for bits in watchers {
            let word = self.memory(Area::words(Base::Awake), bits.word);
            add(self, word, bits.mask);
        }
        let groups = self.awake_groups();
        add(self, groups, self.program.stages.groups_of(watchers));
    }

    /// Has the machine wake the watchers of a slot, unless it is known that it has not changed.
    pub fn delegate(&mut self, slot: Slot, differs: Option<Local>) {
        let (number, value) = (self.hole(slot.0.into()), self.slot(slot));
        self.unless_false(differs, |sketch| sketch.push(Instruction::Change(number, value)));
    }

    /// Calls `hook` with a number, if `condition` holds.
    pub fn hook(&mut self, condition: Local, hook: Hook, number: u32) {
        let call = Instruction::Hook(hook as usize, self.hole(number.into()));
        self.unless_false(Some(condition), |sketch| sketch.push(call));
    }

    /// The word that says which groups of watchers may be awake.
    pub fn awake_groups(&mut self) -> Local {
        self.field(offset_of!(Machine, awake) + Awake::GROUPS)
    }

    /// What a routine does on its own once it has stored a slot.
    pub fn publish(&mut self, slot: Slot, differs: Local) {
        let watchers = &self.program.wakes[self.program.watchers[slot].bits];
        if watchers.len() > FEW_WORDS {
            return self.delegate(slot, Some(differs));
        }
        self.touch(slot);
        self.wake(watchers, Some(differs));
    }

    /// Copies in a routine, and returns its result. `publish` follows each store, with whether it was a change.
    pub fn routine(
        &mut self,
        entry: Entry,
        mut publish: impl FnMut(&mut Self, Slot, Local),
    ) -> Local {
        let code = &self.program.code;
        let range = code.routines[entry.0];
        let mut labels = FxHashMap::default();
        for op in &code.ops[range] {
            if let Op::Jump(target) | Op::JumpIf(_, target) | Op::JumpUnless(_, target) = op {
                labels.entry(*target).or_insert_with(|| self.label());
            }
        }
        for (position, &op) in (range.start..).zip(&code.ops[range]) {
            labels.get(&position).into_iter().for_each(|&label| self.place(label));
            let (slot, differs) = match op {
                Op::Return(result) => return self.slot(result),
                Op::Store(slot, value) => {
                    let value = self.slot(value);
                    (slot, self.store(slot, value))
                }
                Op::Publish(slot, before) => {
                    let [now, before] = [slot, before].map(|it| self.slot(it));
                    (slot, self.differs(now, before))
                }
                _ => {
                    let op = match op.with_slots(|slot| self.slot(slot)) {
                        Op::Jump(target) => Op::Jump(labels[&target]),
                        Op::JumpIf(it, target) => Op::JumpIf(it, labels[&target]),
                        Op::JumpUnless(it, target) => Op::JumpUnless(it, labels[&target]),
                        Op::Within(to, it, rank) => {
                            Op::Within(to, it, self.interval(code.intervals[rank]))
                        }
                        Op::Call(to, rank) => Op::Call(to, self.pass_arguments(rank).0),
                        op => op,
                    };
                    self.op(op);
                    continue;
                }
            };
            publish(self, slot, differs);
        }
        unreachable!("a routine ends with its result")
    }

    /// The machine reads the arguments of a call from their slots.
    fn pass_arguments(&mut self, call: u32) -> Hole {
        for &argument in &self.program.code.calls[call as usize].arguments {
            if self.kinds[argument.index()] == SlotKind::Scratch {
                let (slot, value) =
                    (self.memory(Area::words(Base::Slots), argument.0), self.slot(argument));
                self.op(Op::Copy(slot, value));
            }
        }
        self.hole(call.into())
    }
}
