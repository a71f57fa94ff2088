//! From terms and actions to instructions.

use super::term::{Action, Block, Term};
use crate::base::{IndexRange, Slot};
use crate::program::{Call, Callee, Code, Entry, Op, Reals};
use moca_net::{Arithmetic, Comparison, Type};
use rustc_hash::FxHashMap;

/// A safe term up to this size is evaluated whether needed or not: that beats a mispredicted branch.
const CHEAP: usize = 8;
/// A list of reals up to this size is looked for among the earlier ones.
const SHORT: usize = 32;

/// Hands out slots and writes routines.
#[derive(Default)]
pub(super) struct Emitter {
    pub code: Code,
    /// The initial content of each slot.
    pub words: Vec<u64>,
    constants: FxHashMap<u64, Slot>,
    /// The routines of short lists of reals, by their text.
    lists: FxHashMap<String, Reals>,
    /// How many scratch slots are in use.
    in_use: usize,
}

fn is_cheap(term: &Term) -> bool {
    fn fits(term: &Term, budget: &mut usize) -> bool {
        let mut within = budget.checked_sub(1).map(|left| *budget = left).is_some();
        term.each_operand(|operand| within = within && fits(operand, budget));
        within
    }
    fits(term, &mut { CHEAP }) && term.is_safe()
}

impl Emitter {
    pub fn slot(&mut self, initial: u64) -> Slot {
        self.words.push(initial);
        Slot(self.words.len() as u32 - 1)
    }

    /// A routine that returns the value of `term`.
    pub fn function(&mut self, term: &Term) -> Entry {
        self.routine(|emitter| emitter.value(term))
    }

    /// A routine that runs `actions`.
    pub fn procedure(&mut self, actions: &[Action]) -> Entry {
        self.routine(|emitter| {
            emitter.actions(actions);
            Slot::ZERO
        })
    }

    /// A routine that leaves the value of each term in a slot.
    pub fn reals(&mut self, terms: &[Term]) -> Reals {
        // Units built alike share the routine, which the processor then learns once.
        let is_short = terms.iter().map(Term::size).sum::<usize>() <= SHORT;
        let text = is_short.then(|| format!("{terms:?}"));
        if let Some(known) = text.as_ref().and_then(|text| self.lists.get(text)) {
            return known.clone();
        }
        let mut slots = Vec::new();
        let entry = self.routine(|emitter| {
            for term in terms {
                // Native code keeps scratch slots in registers, so these results get slots of their own.
                let value = emitter.value(term);
                let kept = if matches!(term, Term::Word(_) | Term::Slot(_)) {
                    value
                } else {
                    emitter.slot(0)
                };
                emitter.copy(kept, value);
                slots.push(kept);
            }
            Slot::ZERO
        });
        let reals = Reals { entry, slots };
        self.lists.extend(text.map(|text| (text, reals.clone())));
        reals
    }

    fn routine(&mut self, body: impl FnOnce(&mut Emitter) -> Slot) -> Entry {
        let start = self.here();
        let result = body(self);
        self.push(Op::Return(result));
        self.in_use = 0;
        let end = self.here();
        self.code.routines.push(IndexRange { start, end });
        Entry(self.code.routines.len() as u32 - 1)
    }

    fn here(&self) -> u32 {
        self.code.ops.len() as u32
    }

    fn push(&mut self, op: Op) -> u32 {
        self.code.ops.push(op);
        self.here() - 1
    }

    /// Makes an earlier jump land here.
    fn land(&mut self, jump: u32) {
        let here = self.here();
        if let Op::Jump(target) | Op::JumpIf(_, target) | Op::JumpUnless(_, target) =
            &mut self.code.ops[jump as usize]
        {
            *target = here;
        }
    }

    fn copy(&mut self, to: Slot, from: Slot) {
        if to != from {
            self.push(Op::Copy(to, from));
        }
    }

    fn constant(&mut self, word: u64) -> Slot {
        if let Some(&slot) = self.constants.get(&word) {
            return slot;
        }
        let slot = self.slot(word);
        self.constants.insert(word, slot);
        self.code.constants.push(slot);
        slot
    }

    fn scratch(&mut self) -> Slot {
        if self.in_use == self.code.scratch.len() {
            let slot = self.slot(0);
            self.code.scratch.push(slot);
        }
        self.in_use += 1;
        self.code.scratch[self.in_use - 1]
    }

    /// Runs `work`, then frees the scratch slots that it took.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Emitter) -> T) -> T {
        let in_use = self.in_use;
        let result = work(self);
        self.in_use = in_use;
        result
    }

    /// Evaluates a term, and says in which slot its value is.
    fn value(&mut self, term: &Term) -> Slot {
        match *term {
            Term::Word(word) => self.constant(word),
            Term::Slot(slot) => slot,
            Term::Checked { value, trap } => {
                self.push(Op::Raise(trap));
                value
            }
            _ => {
                let to = self.scratch();
                self.scoped(|emitter| emitter.compute(term, to));
                to
            }
        }
    }

    /// Evaluates a term into `to`, a slot that the term does not read.
    fn compute(&mut self, term: &Term, to: Slot) {
        let op = match term {
            Term::Word(_) | Term::Slot(_) | Term::Checked { .. } => Op::Copy(to, self.value(term)),
            Term::Not(operand) => Op::Not(to, self.value(operand)),
            Term::ToReal(operand) => Op::ToReal(to, self.value(operand)),
            Term::Finite(operand) => Op::Finite(to, self.value(operand)),
            Term::Within(operand, interval) => {
                let operand = self.value(operand);
                self.code.intervals.push(*interval);
                Op::Within(to, operand, self.code.intervals.len() as u32 - 1)
            }
            Term::Compare(ty, comparison, operands) => {
                comparing(*ty, *comparison, to, self.value(&operands[0]), self.value(&operands[1]))
            }
            Term::Call(callee, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
                self.call(to, (**callee).clone(), arguments)
            }
            Term::All(terms) => return self.junction(terms, to, Op::And, Op::JumpUnless),
            Term::Any(terms) => return self.junction(terms, to, Op::Or, Op::JumpIf),
            Term::Count(terms) => {
                let rest = terms[1..].iter().map(|term| (Arithmetic::Add, term));
                return self.chain(Type::Int, &terms[0], rest, to);
            }
            Term::Chain(ty, first, rest) => {
                return self.chain(
                    *ty,
                    first,
                    rest.iter().map(|(operator, term)| (*operator, term)),
                    to,
                );
            }
            Term::Extreme(ty, better, terms) => return self.extreme(*ty, *better, terms, to),
            Term::Ite(operands) => return self.choice(operands, to),
        };
        self.push(op);
    }

    fn call(&mut self, to: Slot, callee: Callee, arguments: Vec<Slot>) -> Op {
        self.code.calls.push(Call { callee, arguments });
        Op::Call(to, self.code.calls.len() as u32 - 1)
    }

    fn junction(
        &mut self,
        terms: &[Term],
        to: Slot,
        combine: fn(Slot, Slot, Slot) -> Op,
        leave: fn(Slot, u32) -> Op,
    ) {
        let mut exits = Vec::new();
        let mut so_far = self.value(&terms[0]);
        for term in &terms[1..] {
            if !is_cheap(term) {
                self.copy(to, so_far);
                so_far = to;
                exits.push(self.push(leave(to, 0)));
            }
            let operand = self.scoped(|emitter| emitter.value(term));
            self.push(combine(to, so_far, operand));
            so_far = to;
        }
        self.copy(to, so_far);
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    fn chain<'t>(
        &mut self,
        ty: Type,
        first: &Term,
        rest: impl Iterator<Item = (Arithmetic, &'t Term)>,
        to: Slot,
    ) {
        let mut so_far = self.value(first);
        for (operator, term) in rest {
            let operand = self.scoped(|emitter| emitter.value(term));
            self.push(match (ty, operator) {
                (Type::Real, Arithmetic::Add) => Op::AddReals(to, so_far, operand),
                (Type::Real, _) => Op::Reals(operator, to, so_far, operand),
                (_, Arithmetic::Add) => Op::AddInts(to, so_far, operand),
                _ => Op::Ints(operator, to, so_far, operand),
            });
            so_far = to;
        }
        self.copy(to, so_far);
    }

    fn extreme(&mut self, ty: Type, better: Comparison, terms: &[Term], to: Slot) {
        self.compute(&terms[0], to);
        let wins = self.scratch();
        for term in &terms[1..] {
            let operand = self.scoped(|emitter| emitter.value(term));
            if ty == Type::Real {
                self.push(Op::Extreme(better, to, operand, to));
            } else {
                self.push(Op::CompareInts(better, wins, operand, to));
                self.push(Op::CopyIf(to, wins, operand));
            }
        }
    }

    fn choice(&mut self, [condition, if_true, if_false]: &[Term; 3], to: Slot) {
        let condition = self.value(condition);
        if is_cheap(if_true) && is_cheap(if_false) {
            self.compute(if_false, to);
            let if_true = self.value(if_true);
            self.push(Op::CopyIf(to, condition, if_true));
            return;
        }
        let skip = self.push(Op::JumpUnless(condition, 0));
        self.compute(if_true, to);
        let done = self.push(Op::Jump(0));
        self.land(skip);
        self.compute(if_false, to);
        self.land(done);
    }

    fn actions(&mut self, actions: &[Action]) {
        actions.iter().for_each(|action| self.scoped(|emitter| emitter.action(action)));
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Do(term) => _ = self.value(term),
            Action::Store(slot, term) => {
                let value = self.value(term);
                self.push(Op::Store(*slot, value));
            }
            Action::Set(slot, term) => {
                let value = self.value(term);
                self.copy(*slot, value);
            }
            Action::StoreAll(pairs) => {
                let mut values = Vec::new();
                for (rank, (_, term)) in pairs.iter().enumerate() {
                    let may_be_overwritten = rank > 0 && matches!(term, Term::Slot(_));
                    let value = self.value(term);
                    let kept = if may_be_overwritten { self.scratch() } else { value };
                    self.copy(kept, value);
                    values.push(kept);
                }
                pairs
                    .iter()
                    .zip(values)
                    .for_each(|((slot, _), value)| _ = self.push(Op::Store(*slot, value)));
            }
            Action::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            Action::Block(block) => self.block(block),
        }
    }

    fn branch(&mut self, condition: &Term, then: &[Action], otherwise: &[Action]) {
        if let Some(word) = condition.word() {
            return self.actions(if word == 1 { then } else { otherwise });
        }
        let condition = self.value(condition);
        if let ([Action::Set(slot, term)], []) = (then, otherwise)
            && is_cheap(term)
        {
            let value = self.value(term);
            self.push(Op::CopyIf(*slot, condition, value));
            return;
        }
        let skip = self.push(Op::JumpUnless(condition, 0));
        self.actions(then);
        let done = (!otherwise.is_empty()).then(|| self.push(Op::Jump(0)));
        self.land(skip);
        self.actions(otherwise);
        done.into_iter().for_each(|done| self.land(done));
    }

    /// Copies each output to a scratch slot.
    fn remember(&mut self, block: &Block) -> Vec<[Slot; 2]> {
        let copies: Vec<_> =
            block.outputs.iter().map(|output| [output.slot, self.scratch()]).collect();
        copies.iter().for_each(|&[slot, copy]| self.copy(copy, slot));
        copies
    }

    fn block(&mut self, block: &Block) {
        let before = self.remember(block);
        block
            .outputs
            .iter()
            .for_each(|output| self.action(&Action::Set(output.slot, output.start.clone())));
        let skip = (block.condition.word() != Some(1)).then(|| {
            let condition = self.value(&block.condition);
            self.push(Op::JumpUnless(condition, 0))
        });
        match block.passes {
            Some(passes) => self.repeat(block, passes),
            None => self.actions(&block.body),
        }
        skip.into_iter().for_each(|skip| self.land(skip));
        before.into_iter().for_each(|[slot, copy]| _ = self.push(Op::Publish(slot, copy)));
    }

    fn repeat(&mut self, block: &Block, passes: usize) {
        let (left, changed, differs) = (self.scratch(), self.scratch(), self.scratch());
        let (passes, one) = (self.constant(passes as u64), self.constant(1));
        self.copy(left, passes);
        let start = self.here();
        let before = self.remember(block);
        self.actions(&block.body);
        self.copy(changed, Slot::ZERO);
        for &[slot, copy] in &before {
            self.push(Op::CompareInts(Comparison::NotEqual, differs, slot, copy));
            self.push(Op::Or(changed, changed, differs));
        }
        let settled = self.push(Op::JumpUnless(changed, 0));
        self.push(Op::Ints(Arithmetic::Subtract, left, left, one));
        self.push(Op::JumpIf(left, start));
        let variables = block.outputs.iter().map(|output| output.variable).collect();
        let complaint = self.call(changed, Callee::Unsettled(variables), before.concat());
        self.push(complaint);
        self.land(settled);
    }
}

fn comparing(ty: Type, comparison: Comparison, to: Slot, left: Slot, right: Slot) -> Op {
    match ty {
        Type::Real => Op::CompareReals(comparison, to, left, right),
        _ => Op::CompareInts(comparison, to, left, right),
    }
}
