//! All that one branch can cause, as straight code: partial evaluation of the worklist of watchers.
//!
//! The assignments and moves come first. Then, in the order in which the worklist would run them, come the
//! definitions and counts that they can change, and the enabling of the transitions near by. Whatever is rare, far
//! or widely watched is only woken, and left to the ordinary way.

use super::markings::{self, Markings};
use super::{Lent, checks};
use crate::base::Slot;
use crate::history::recorder::Firings;
use crate::machine::{Area, Bitwise, Instruction, Local, Sketch};
use crate::program::{Bits, Branch, Callee, Entry, Node, Op, Program, Tally, Watcher};
use std::collections::BTreeMap;

/// The most nodes or transitions that one slot brings into the code, and the most of those that may not be armed.
pub(super) const MOST_WATCHERS: u32 = 8;
const MOST_UNARMED: u32 = 3;
/// The most transitions that one branch checks.
const MOST_CHECKS: usize = 15;
/// A slot whose watchers fill more words than this is left to the machine.
const MOST_WORDS: usize = 16;
/// The most instructions of routines in one branch, where a count is taken for ten.
const BUDGET: usize = 400;

/// What the code of one branch has yet to do.
struct Plan<'a> {
    markings: &'a Markings,
    budget: usize,
    /// The nodes to run, each with the register that says whether it must, unless it always must.
    nodes: BTreeMap<u32, Option<Local>>,
    /// The transitions to check, and whether the slot of their first test may have changed.
    checks: BTreeMap<u32, bool>,
    /// Watchers that matter only if some transition waits, with whether their slot has changed.
    if_waiting: Vec<(Vec<Bits>, Option<Local>)>,
}

/// Sketches a firing by the branch of that rank, unless it is too unusual to have any code. The code returns what
/// [`checks::toggle_all`] says.
pub(super) fn sketch(sketch: &mut Sketch, id: u32, rank: u32) -> Option<()> {
    let branch = &sketch.program.branches[rank];
    if !sketch.program.observers_only {
        count_firing(sketch, rank, branch.event);
    }
    let usual = Markings::usual(sketch.program, branch);
    let in_general = |sketch: &mut Sketch| sketch_for(sketch, id, branch, &Markings::default());
    if usual.is_empty() {
        return in_general(sketch);
    }
    let unusual = sketch.label();
    usual.jump_unless_so(sketch, unusual);
    sketch_for(sketch, id, branch, &usual)?;
    sketch.seldom(unusual, in_general)
}

/// Counts a firing, and marks its branch as one that has fired.
fn count_firing(sketch: &mut Sketch, branch: u32, event: u32) {
    let (offset, shift) = (Firings::COUNT as i32, size_of::<Firings>().ilog2() as i8);
    let count = sketch.memory(Area { offset, shift, ..Lent::Firings.words() }, event);
    let one = sketch.number(1);
    sketch.push(Instruction::Bits(Bitwise::Add, count, count, one));
    let (word, bit) =
        (sketch.memory(Lent::Fired.words(), branch / 64), sketch.number(1 << (branch % 64)));
    sketch.op(Op::Or(word, word, bit));
}

/// Sketches the rest of a firing, given what is known of the markings.
fn sketch_for(sketch: &mut Sketch, id: u32, branch: &Branch, markings: &Markings) -> Option<()> {
    let program = sketch.program;
    let (nodes, checks, if_waiting) = Default::default();
    let mut plan = Plan { markings, budget: BUDGET, nodes, checks, if_waiting };
    if let Some(effect) = branch.effect {
        plan.admit(program, effect, true).then_some(())?;
        sketch.routine(effect, |sketch, slot, differs| plan.follow(sketch, slot, Some(differs)));
    }
    for change in &program.moves[branch.moves] {
        (change.change != i64::MIN).then_some(())?;
        markings::move_tokens(sketch, change, markings);
        plan.follow(sketch, Slot::of_place(change.place), None);
    }
    if !plan.adopt_check(program, id, false) {
        sketch.wake(&[program.stages.transitions.bit(id)], None);
    }
    while let Some((rank, must_run)) = plan.nodes.pop_first() {
        sketch.unless_false(must_run, |sketch| plan.node(sketch, rank));
    }
    let checked = checks::check_all(sketch, id, &plan.checks, markings);
    let (last, first) =
        plan.if_waiting.into_iter().partition(|(watchers, _)| checks::can_wait(program, watchers));
    let wake_if_waiting = |sketch: &mut Sketch, all: Vec<(Vec<Bits>, Option<Local>)>| {
        for (watchers, differs) in all {
            sketch.unless_false(differs, |sketch| checks::wake_if_waiting(sketch, &watchers));
        }
    };
    wake_if_waiting(sketch, first);
    let follower = checks::toggle_all(sketch, id, &checked);
    wake_if_waiting(sketch, last);
    sketch.op(Op::Return(follower));
    Some(())
}

impl Plan<'_> {
    /// Takes a routine out of the budget, if it fits and calls nothing that looks at the watchers.
    fn admit(&mut self, program: &Program, entry: Entry, may_draw: bool) -> bool {
        let ops = &program.code.ops[program.code.routines[entry.0]];
        let is_plain = |op: &Op| match op {
            Op::Call(_, rank) => match program.code.calls[*rank as usize].callee {
                Callee::Function(..) | Callee::Between => true,
                Callee::Random | Callee::Draw(_) => may_draw,
                _ => false,
            },
            _ => true,
        };
        ops.len() <= self.budget && ops.iter().all(is_plain) && self.spend(ops.len())
    }

    fn spend(&mut self, cost: usize) -> bool {
        self.budget.checked_sub(cost).map(|left| self.budget = left).is_some()
    }

    /// Takes a node in, if it only follows other slots: running it too early then does no harm.
    fn adopt_node(&mut self, sketch: &mut Sketch, rank: u32, differs: Option<Local>) -> bool {
        let program = sketch.program;
        let is_admitted = self.nodes.contains_key(&rank)
            || (program.is_pure(rank)
                && match program.nodes[rank] {
                    Node::Run(entry) | Node::Try { entry, .. } => self.admit(program, entry, false),
                    Node::Tally(_) => self.spend(10),
                });
        if is_admitted {
            let must_run = self.nodes.entry(rank).or_insert_with(|| Some(sketch.register()));
            match (*must_run, differs) {
                (Some(must_run), Some(differs)) => sketch.op(Op::Or(must_run, must_run, differs)),
                _ => *must_run = None,
            }
        }
        is_admitted
    }

    fn adopt_check(&mut self, program: &Program, id: u32, rearms: bool) -> bool {
        let transition = &program.transitions[id];
        let is_admitted = self.checks.contains_key(&id)
            || (self.checks.len() < MOST_CHECKS
                && !transition.redraws
                && self.spend(transition.more_tests.range().len())
                && transition.guard.is_none_or(|guard| self.admit(program, guard, false)));
        if is_admitted {
            *self.checks.entry(id).or_default() |= rearms;
        }
        is_admitted
    }

    /// Deals with the watchers of a slot that has been written. Unless there is `differs`, it is a place, which has
    /// changed, and which the end of the history touches if firings are counted.
    fn follow(&mut self, sketch: &mut Sketch, slot: Slot, differs: Option<Local>) {
        let (program, stages) = (sketch.program, &sketch.program.stages);
        let all = &program.wakes[program.watchers[slot].bits];
        if all.len() > MOST_WORDS {
            return sketch.delegate(slot, differs);
        }
        if differs.is_some() || program.observers_only {
            sketch.touch(slot);
        }
        let count = |like: Watcher| {
            let is_alike = |bits: &&Bits| stages.watcher(bits.word, 0).is_like(like);
            all.iter().filter(is_alike).map(|bits| bits.mask.count_ones()).sum::<u32>()
        };
        let (mut woken, mut if_waiting) = (Vec::new(), Vec::new());
        for &bits in all {
            let (kind, mut left) = (stages.watcher(bits.word, 0), bits);
            let most = if let Watcher::Armed(_) = kind { MOST_UNARMED } else { MOST_WATCHERS };
            for bit in bits.positions().filter(|_| count(kind) <= most) {
                let is_adopted = match stages.watcher(bits.word, bit) {
                    Watcher::Node(rank) => self.adopt_node(sketch, rank, differs),
                    Watcher::Transition(id) => self.adopt_check(program, id, true),
                    Watcher::Armed(id) => self.adopt_check(program, id, false),
                    _ => false,
                };
                left.mask &= !(u64::from(is_adopted) << bit);
            }
            let is_conditional = matches!(kind, Watcher::Armed(_) | Watcher::Resource(_));
            let list = if is_conditional { &mut if_waiting } else { &mut woken };
            list.extend((left.mask != 0).then_some(left));
        }
        if !woken.is_empty() {
            sketch.unless_false(differs, |sketch| sketch.wake(&woken, None));
        }
        self.if_waiting.extend((!if_waiting.is_empty()).then_some((if_waiting, differs)));
    }

    fn node(&mut self, sketch: &mut Sketch, rank: u32) {
        let program = sketch.program;
        let body = |sketch: &mut Sketch| match program.nodes[rank] {
            Node::Run(entry) => {
                sketch.routine(entry, |sketch, slot, differs| {
                    self.follow(sketch, slot, Some(differs))
                });
            }
            Node::Try { entry, value, trap } => {
                let (result, none) = (sketch.routine(entry, |_, _, _| {}), sketch.number(0));
                self.store(sketch, value, result);
                self.store(sketch, trap, none);
            }
            Node::Tally(tally) => self.tally(sketch, tally),
        };
        // The ordinary way meets a trap again, and deals with it.
        sketch.attempt(body, |sketch| sketch.wake(&[program.stages.nodes.bit(rank)], None));
    }

    fn store(&mut self, sketch: &mut Sketch, slot: Slot, value: Local) {
        let differs = sketch.store(slot, value);
        self.follow(sketch, slot, Some(differs));
    }

    /// What [`Machine::count`] does.
    fn tally(&mut self, sketch: &mut Sketch, Tally { term, counted, counter }: Tally) {
        let (holds, [seen, stored]) =
            (self.markings.test(sketch, term), [counted, counter.count].map(|it| sketch.slot(it)));
        let step = sketch.compute(|to| Instruction::Bits(Bitwise::Subtract, to, holds, seen));
        let count = sketch.compute(|to| Instruction::Bits(Bitwise::Add, to, stored, step));
        sketch.op(Op::Copy(seen, holds));
        sketch.touch(counted);
        let Some(verdict) = counter.verdict else {
            return self.store(sketch, counter.count, count);
        };
        sketch.op(Op::Copy(stored, count));
        sketch.touch(counter.count);
        let is_wanted = sketch.within(count, counter.wanted);
        self.store(sketch, verdict, is_wanted);
    }
}
