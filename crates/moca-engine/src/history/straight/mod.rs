//! Firings as straight machine code, worked out for each branch once a run has lasted long enough.
//!
//! The code changes the very lists that the ordinary way does, and makes the same draws. If it has had to
//! wake anything, the ordinary way takes over from there.
#![allow(unsafe_code)]

mod checks;
mod families;
mod hooks;
mod markings;
mod plan;

use super::History;
use crate::base::{Slot, Table};
use crate::machine::{Area, Base, Code, Executable, Frame, Jit, LocalFault, site};
use crate::program::{Bits, Program, Trap};
use families::Families;
use std::hint::cold_path;
use std::mem::offset_of;
use std::sync::{Arc, OnceLock};

/// The lists of a history that the code changes, besides those of its machine.
#[derive(Clone, Copy)]
enum Lent {
    Phases,
    Occupancies,
    Tickets,
    TicketSummary,
    Firings,
    Fired,
}

/// Where the lists of a history are, for as long as none of them moves.
pub(super) struct Lists(Frame<6>);

impl Lent {
    fn words(self) -> Area {
        Area::words(Base::Lent(self as u8))
    }
}

/// One thread's way to the code, which the clones of a history share.
#[derive(Clone)]
pub(crate) struct StraightCode {
    families: Arc<OnceLock<Families>>,
    /// The firings to make the ordinary way before any is worked out.
    patience: u64,
    /// How often each family has fired the ordinary way, counting from `head_start`.
    firings: Table<u64>,
    head_start: u64,
    /// For each transition whose firing needs nothing but its code.
    shortcuts: Table<Option<Call>>,
    operands: Arc<[u32]>,
    /// One bit for each branch that code has fired and counted in this history.
    fired: Vec<u64>,
    /// The first fault that a hook has met.
    fault: Option<LocalFault>,
}

#[derive(Clone, Copy)]
struct Call {
    code: Code,
    operands: u32,
}

impl StraightCode {
    pub fn new(program: &Program) -> StraightCode {
        // Held draws wake all that reads them, steppers and plug-ins look on, and remembered states do better.
        let suits =
            !program.ticks && program.inspection.is_none() && program.state.fields.is_empty();
        let patience = 30_000 + 4 * program.branches.len() as u64;
        let (never, fired) = (StraightCode::never(), vec![0; program.branches.len().div_ceil(64)]);
        if suits && Jit::is_available() { StraightCode { patience, fired, ..never } } else { never }
    }

    pub fn never() -> StraightCode {
        StraightCode {
            families: Arc::default(),
            patience: u64::MAX,
            firings: Table::default(),
            head_start: 0,
            shortcuts: Table::default(),
            operands: Arc::default(),
            fired: Vec::new(),
            fault: None,
        }
    }

    /// Compiles each branch at its first firing.
    #[cfg(all(test, feature = "native"))]
    pub fn hurry(&mut self) {
        if self.patience < u64::MAX {
            (self.patience, self.head_start) = (0, u64::from(u32::MAX));
        }
    }

    /// Counts a firing that has no shortcut, and gives its code if there is any by now.
    #[inline(always)]
    fn find(&mut self, program: &Program, id: u32, branch: usize) -> Option<Call> {
        if self.patience > 0 {
            self.patience -= 1;
            return None;
        }
        self.look_up(program, id, branch)
    }

    fn look_up(&mut self, program: &Program, id: u32, branch: usize) -> Option<Call> {
        let families = self.families.get_or_init(|| Families::of(program));
        if self.shortcuts.is_empty() {
            self.shortcuts.resize(program.transitions.len(), None);
            self.firings.resize(families.families.len(), self.head_start);
            self.operands = families.operands.clone();
        }
        let branches = program.transitions[id].branches;
        let member = families.of_branch[branches.start + branch as u32]?;
        self.firings[member.family] += 1;
        let code = families.code(member.family, self.firings[member.family])?;
        Some(Call { code, operands: member.operands })
    }
}

impl History {
    #[inline(always)]
    pub(super) fn lists(&mut self, program: &Executable) -> Lists {
        let (tickets, summary) = self.enabling.pointers();
        // In the order of `Lent`.
        let lent = [
            self.phases.pointers().0.cast(),
            self.recorder.occupancies.as_mut_ptr().cast(),
            tickets.cast(),
            summary.cast(),
            self.recorder.firings.as_mut_ptr().cast(),
            self.straight.fired.as_mut_ptr().cast(),
        ];
        Lists(Frame::new(program, &mut self.machine, lent))
    }

    /// Fires a transition that has left the schedule, and brings the history up to date. If that enables one
    /// transition with no delay and nothing else is due, it is returned, and has not entered the schedule.
    ///
    /// # Safety
    ///
    /// `lists` are those of this history and of its program, and no firing on them has failed.
    #[inline(always)]
    pub(super) unsafe fn fire_alone(
        &mut self,
        program: &Executable,
        lists: &mut Lists,
        id: u32,
    ) -> Result<Option<u32>, LocalFault> {
        let call = match self.straight.shortcuts.get(id as usize) {
            Some(&Some(call)) => call,
            _ => {
                cold_path();
                let Some(call) = self.fire_or_find(program, id)? else { return Ok(None) };
                call
            }
        };
        self.firings_now += 1;
        let operands = self.straight.operands.as_ptr().wrapping_add(call.operands as usize);
        let machine = std::ptr::from_mut(self).wrapping_byte_add(offset_of!(History, machine));
        // SAFETY: `self.straight` keeps the code alive, and made `call` from this history's program, whose places,
        // transitions, branches, events and tickets the lent lists were sized for. Hooks find the history from `machine`.
        let follower = match unsafe { call.code.call(&mut lists.0, machine.cast(), operands) } {
            Ok(word) => (word as u32).checked_sub(1),
            Err(trap) => return Err(self.straight_fault(id, trap)),
        };
        if self.machine.awake.any_in(program.stages.before_observers) {
            cold_path();
            return match follower.is_none().then(|| self.lone_queue(program)).flatten() {
                Some(queue) => Ok(self.serve(program, queue)),
                None => self.hand_back(program, follower).map(|()| None),
            };
        }
        self.restart_race();
        Ok(match follower {
            Some(follower) if self.due.count() > 0 => {
                cold_path();
                self.make_due(program, follower);
                None
            }
            follower => follower,
        })
    }

    /// Takes the queue that is awake, if nothing else is and nothing is due.
    #[inline(always)]
    fn lone_queue(&mut self, program: &Program) -> Option<u32> {
        let stages = &program.stages;
        (program.resources.are_all_queues && self.due.count() == 0).then_some(())?;
        self.machine.awake.take_lone(&stages.resources, stages.before_observers)
    }

    /// Ends a firing after which only the head of a queue can follow, and returns that head.
    #[inline(never)]
    fn serve(&mut self, program: &Program, queue: u32) -> Option<u32> {
        self.restart_race();
        self.enabling.head(program, &mut self.machine, queue)
    }

    #[cold]
    fn straight_fault(&mut self, id: u32, trap: Trap) -> LocalFault {
        self.straight.fault.take().unwrap_or_else(|| self.machine.fault(site(id), trap))
    }

    /// Lets the ordinary way finish a firing whose code has woken nodes or transitions.
    #[inline(never)]
    fn hand_back(&mut self, program: &Executable, follower: Option<u32>) -> Result<(), LocalFault> {
        if let Some(id) = follower {
            self.machine.awake.wake_one(program.stages.transitions, id);
        }
        self.machine.propagate(program)?;
        self.update_schedule(program)
    }

    /// Fires the ordinary way, unless the branch that is drawn has code.
    #[inline(never)]
    fn fire_or_find(&mut self, program: &Executable, id: u32) -> Result<Option<Call>, LocalFault> {
        let branch = self.draw_branch(program, id)?;
        if let Some(call) = self.straight.find(program, id, branch) {
            self.count_against_limit(program, id);
            let keeps_dates =
                self.recorder.date(program.branch(id, branch).event, self.machine.now);
            let has_one_branch = program.transitions[id].branches.range().len() == 1;
            if has_one_branch && !keeps_dates && program.details[id].limit.is_none() {
                self.straight.shortcuts[id] = Some(call);
            }
            return Ok(Some(call));
        }
        self.apply(program, id, branch)?;
        self.complete(program).map(|()| None)
    }

    /// The code leaves it to the end of a history to list the events and the places that it has changed.
    #[inline(never)]
    pub(super) fn note_straight_firings(&mut self, program: &Program) {
        for (first, word) in (0u32..).step_by(64).zip(&mut self.straight.fired) {
            for bit in Bits::positions_in(std::mem::take(word)) {
                let branch = &program.branches[first + bit];
                self.recorder.has_fired(branch.event);
                for change in &program.moves[branch.moves] {
                    self.recorder.visit(change.place);
                    self.machine.words.touch(Slot::of_place(change.place).0);
                }
            }
        }
    }
}
