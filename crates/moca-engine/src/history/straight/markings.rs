//! The moves of tokens as straight code, and what is known of the markings around them.

use super::Lent;
use super::plan::MOST_WATCHERS;
use crate::base::Slot;
use crate::history::recorder::Occupancy;
use crate::machine::{Area, Bitwise, Instruction, Local, Machine, Sketch};
use crate::program::{Branch, Move, Op, Program, Test, Watcher};
use moca_net::{Arithmetic, Comparison};
use std::mem::offset_of;

/// Some places of a firing, each with its marking before it: 1 if it loses its token, 0 if it gets one.
#[derive(Default)]
pub(super) struct Markings(Vec<(Slot, u64)>);

impl Markings {
    /// A place that few watch is mostly a state of one component, and holds one token or none.
    pub fn usual(program: &Program, branch: &Branch) -> Markings {
        let usual = |change: &Move| {
            let slot = Slot::of_place(change.place);
            let is_state = program.words[slot.index()] <= 1
                && program.watchers_of(slot).nth(MOST_WATCHERS as usize).is_none()
                && !program.watchers_of(slot).any(|it| matches!(it, Watcher::Resource(_)));
            (is_state && !change.empties && matches!(change.change, -1 | 1))
                .then_some((slot, u64::from(change.change < 0)))
        };
        Markings(
            program.moves[branch.moves]
                .iter()
                .filter_map(usual)
                .take(MOST_WATCHERS as usize)
                .collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn jump_unless_so(&self, sketch: &mut Sketch, label: u32) {
        for &(slot, tokens) in &self.0 {
            let (marking, tokens) = (sketch.slot(slot), sketch.number(tokens));
            let differs = sketch.differs(marking, tokens);
            sketch.op(Op::JumpIf(differs, label));
        }
    }

    fn before(&self, slot: Slot) -> Option<u64> {
        self.0.iter().find(|it| it.0 == slot).map(|it| it.1)
    }

    /// Whether a test holds before the firing and after it, if that is known.
    pub fn truths(&self, test: Test) -> Option<[bool; 2]> {
        self.before(test.slot)
            .map(|tokens| [tokens, 1 - tokens].map(|it| test.interval.contains(it)))
    }

    /// Whether a test holds after the firing.
    pub fn test(&self, sketch: &mut Sketch, test: Test) -> Local {
        match self.truths(test) {
            Some([_, holds]) => sketch.number(holds.into()),
            None => sketch.test(test),
        }
    }
}

/// What [`Machine::fire`] does for one place.
pub(super) fn move_tokens(sketch: &mut Sketch, change: &Move, markings: &Markings) {
    let slot = Slot::of_place(change.place);
    let (marking, known) = (sketch.slot(slot), markings.before(slot));
    if !sketch.program.observers_only {
        hold(sketch, slot, known);
    }
    let number = sketch.number(known.map_or(change.change as u64, |tokens| 1 - tokens));
    sketch.push(match (change.empties || known.is_some(), change.change > 0) {
        (true, _) => Instruction::Op(Op::Copy(marking, number)),
        (false, true) => Instruction::Op(Op::AddInts(marking, marking, number)),
        (false, false) => Instruction::Bits(Bitwise::Add, marking, marking, number),
    });
}

/// What [`Occupancy::hold`] does for a place that is about to change, and whose marking may be `known`.
fn hold(sketch: &mut Sketch, place: Slot, known: Option<u64>) {
    let [since, sojourn, surplus] = Occupancy::FIELDS.map(|field| {
        let offset = field as i32 - (Slot::FIRST_PLACE as usize * size_of::<Occupancy>()) as i32;
        let shift = size_of::<Occupancy>().ilog2() as i8;
        sketch.memory(Area { offset, shift, ..Lent::Occupancies.words() }, place.0)
    });
    let now = sketch.field(offset_of!(Machine, now));
    if known != Some(0) {
        let elapsed = sketch.value(|to| Op::Reals(Arithmetic::Subtract, to, now, since));
        let mut marked_time = elapsed;
        if known.is_none() {
            let marking = sketch.slot(place);
            let tokens = sketch.value(|to| Op::ToReal(to, marking));
            let token_time =
                sketch.value(|to| Op::Reals(Arithmetic::Multiply, to, elapsed, tokens));
            marked_time = sketch.value(|to| Op::Extreme(Comparison::Less, to, token_time, elapsed));
            let more =
                sketch.value(|to| Op::Reals(Arithmetic::Subtract, to, token_time, marked_time));
            sketch.op(Op::AddReals(surplus, surplus, more));
        }
        sketch.op(Op::AddReals(sojourn, sojourn, marked_time));
    }
    sketch.op(Op::Copy(since, now));
}
