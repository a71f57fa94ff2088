//! The enabling of transitions as straight code: what [`Enabling`](crate::schedule::Enabling) does.

use super::markings::Markings;
use super::{Lent, hooks};
use crate::base::Slot;
use crate::machine::{Area, Base, Bitwise, Instruction, Local, Sketch};
use crate::program::{Bits, Op, Program, Timing, Watcher};
use std::collections::BTreeMap;

/// A transition that has been checked, with whether it has become enabled and whether disabled, unless it is known
/// that it has not.
pub(super) struct Checked {
    id: u32,
    gained: Option<Local>,
    lost: Option<Local>,
}

/// Checks transitions after a firing of `own`, arming those that are marked.
pub(super) fn check_all(
    sketch: &mut Sketch,
    own: u32,
    checks: &BTreeMap<u32, bool>,
    markings: &Markings,
) -> Vec<Checked> {
    checks.iter().map(|(&id, &rearms)| check(sketch, id, (id == own, rearms), markings)).collect()
}

/// Whether enabling a transition only makes it due.
fn is_instant(program: &Program, id: u32) -> bool {
    let transition = &program.transitions[id];
    transition.timing == Timing::Constant(0.0) && !transition.intricate
}

/// Whether these second bits and resources can be seen to out of turn: they lead to no draw and no fault.
pub(super) fn can_wait(program: &Program, watchers: &[Bits]) -> bool {
    let can_wait = |watcher| match watcher {
        Watcher::Armed(id) => is_instant(program, id) && program.transitions[id].guard.is_none(),
        Watcher::Resource(rank) => program.resources.admissions[rank].is_some(),
        _ => false,
    };
    (watchers.iter())
        .all(|bits| bits.positions().all(|bit| can_wait(program.stages.watcher(bits.word, bit))))
}

/// Brings the schedule up to date after a firing of `own`. If anything else is awake the transitions are only woken,
/// for all must draw in order of description. Returns 0, or 1 more than a transition with no delay that has become
/// enabled and is left to the caller.
pub(super) fn toggle_all(sketch: &mut Sketch, own: u32, checked: &[Checked]) -> Local {
    let (program, stages) = (sketch.program, &sketch.program.stages);
    let queues = if program.resources.are_all_queues { stages.resources.groups } else { 0 };
    let (groups, mask) = (sketch.awake_groups(), sketch.number(stages.before_observers & !queues));
    let (follower, in_turn, done) = (sketch.register(), sketch.label(), sketch.label());
    let others = sketch.value(|to| Op::And(to, groups, mask));
    sketch.op(Op::JumpIf(others, in_turn));
    let mut may_follow = !program.joint_firing;
    for &Checked { id, gained, lost } in checked {
        let [enable, disable] = hooks::toggles(&program.transitions[id]);
        match gained {
            Some(gained) if may_follow && id != own && is_instant(program, id) => {
                let next = sketch.number(u64::from(id) + 1);
                sketch.op(Op::CopyIf(follower, gained, next));
                may_follow = false;
            }
            Some(gained) => sketch.hook(gained, enable, id),
            None => {}
        }
        lost.into_iter().for_each(|lost| sketch.hook(lost, disable, id));
    }
    sketch.op(Op::Jump(done));
    sketch.seldom(in_turn, |sketch| {
        for &Checked { id, gained, lost } in checked {
            gained
                .into_iter()
                .chain(lost)
                .for_each(|changed| sketch.hook(changed, hooks::WAKE, id));
        }
    });
    sketch.place(done);
    follower
}

fn check(
    sketch: &mut Sketch,
    id: u32,
    (is_own, rearms): (bool, bool),
    markings: &Markings,
) -> Checked {
    let (program, transition) = (sketch.program, &sketch.program.transitions[id]);
    let truths = markings.truths(transition.first_test);
    let first = markings.test(sketch, transition.first_test);
    if rearms && transition.compound && transition.first_test.slot != Slot::ZERO {
        let all_or_none = truths.map(|[_, holds]| sketch.number(if holds { u64::MAX } else { 0 }));
        let all_or_none =
            all_or_none.unwrap_or_else(|| sketch.compute(|to| Instruction::Mask(to, first)));
        arm(sketch, id, all_or_none, truths.is_some_and(|[_, holds]| holds));
    }
    // The transition that fires is disabled by now. One that its limit holds waits, whatever its enabling.
    let was_disabled = is_own || truths.is_some_and(|[held, _]| !held);
    let was_enabled = (!was_disabled).then(|| {
        let phase = sketch.memory(Area { shift: 0, is_byte: true, ..Lent::Phases.words() }, id);
        let disabled = sketch.number(0);
        sketch.differs(phase, disabled)
    });
    if let Some([_, false]) = truths {
        return Checked { id, gained: None, lost: was_enabled };
    }
    let enabled = sketch.value(|to| Op::Copy(to, first));
    for &test in &program.tests[transition.more_tests] {
        let holds = markings.test(sketch, test);
        sketch.op(Op::And(enabled, enabled, holds));
    }
    if let Some(guard) = transition.guard {
        let body = |sketch: &mut Sketch| {
            let holds = sketch.routine(guard, |_, _, _| {});
            sketch.op(Op::Copy(enabled, holds));
        };
        let instead = |sketch: &mut Sketch| {
            let unchanged = was_enabled.unwrap_or_else(|| sketch.number(0));
            sketch.op(Op::Copy(enabled, unchanged));
            sketch.wake(&[program.stages.transitions.bit(id)], None);
        };
        sketch.unless_false(Some(enabled), |sketch| sketch.attempt(body, instead));
    }
    let Some(was_enabled) = was_enabled else {
        return Checked { id, gained: Some(enabled), lost: None };
    };
    let differs = sketch.compute(|to| Instruction::Bits(Bitwise::Xor, to, enabled, was_enabled));
    let [gained, lost] =
        [enabled, was_enabled].map(|side| Some(sketch.value(|to| Op::And(to, differs, side))));
    Checked { id, gained, lost }
}

/// Sets or clears the bits `mask` of `word`, as `all_or_none` says, and returns the word.
fn put_bits(sketch: &mut Sketch, word: Local, mask: u64, all_or_none: Local) -> Local {
    let [others, mask] = [!mask, mask].map(|it| sketch.number(it));
    let (kept, set) = (
        sketch.value(|to| Op::And(to, word, others)),
        sketch.value(|to| Op::And(to, all_or_none, mask)),
    );
    let after = sketch.value(|to| Op::Or(to, kept, set));
    sketch.op(Op::Copy(word, after));
    after
}

fn arm(sketch: &mut Sketch, id: u32, all_or_none: Local, is_sure: bool) {
    let (program, stages) = (sketch.program, &sketch.program.stages);
    let bit = stages.armed_among(stages.second_bit(id));
    let word = sketch.memory(Area::words(Base::Awake), bit.word);
    put_bits(sketch, word, bit.mask, all_or_none);
    for &ticket in program.resources.tickets_of(id) {
        let word = sketch.memory(Lent::Tickets.words(), ticket / 64);
        let tickets = put_bits(sketch, word, 1 << (ticket % 64), all_or_none);
        let any =
            if is_sure { all_or_none } else { sketch.compute(|to| Instruction::Mask(to, tickets)) };
        let summary = sketch.memory(Lent::TicketSummary.words(), ticket / 4096);
        put_bits(sketch, summary, 1 << (ticket / 64 % 64), any);
    }
}

/// Wakes second bits and resources, unless no transition waits for them. The checks have armed those that they must.
pub(super) fn wake_if_waiting(sketch: &mut Sketch, watchers: &[Bits]) {
    let (program, stages) = (sketch.program, &sketch.program.stages);
    let waiting = sketch.register();
    let look_at = |sketch: &mut Sketch, area: Area, bits: Bits| {
        let (word, mask) = (sketch.memory(area, bits.word), sketch.number(bits.mask));
        let found = sketch.value(|to| Op::And(to, word, mask));
        sketch.op(Op::Or(waiting, waiting, found));
    };
    for &bits in watchers {
        if let Watcher::Armed(_) = stages.watcher(bits.word, 0) {
            look_at(sketch, Area::words(Base::Awake), stages.armed_among(bits));
        }
        for watcher in bits.positions().map(|bit| stages.watcher(bits.word, bit)) {
            let Watcher::Resource(rank) = watcher else { break };
            let summary = program.resources.summary_of(rank);
            summary.for_each(|bits| look_at(sketch, Lent::TicketSummary.words(), bits));
        }
    }
    sketch.unless_false(Some(waiting), |sketch| sketch.wake(watchers, None));
}
