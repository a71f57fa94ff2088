//! How straight code reaches the schedule: it calls the very methods of the ordinary way, with the choice among
//! them made beforehand.

use crate::history::History;
use crate::machine::{Executable, Frame, Hook, LocalFault, Machine};
use crate::program::{Timing, Transition, Trap};
use std::hint::cold_path;
use std::mem::offset_of;

/// Makes a hook of a method of [`History`] that takes a transition.
macro_rules! hook {
    ($method:ident) => {{
        unsafe extern "C" fn $method(frame: &mut Frame, machine: *mut Machine, id: u64) -> u64 {
            let history = machine.wrapping_byte_sub(offset_of!(History, machine)).cast::<History>();
            // SAFETY: only `fire_alone` calls code that has hooks, with a pointer that it takes from its history.
            let history = unsafe { &mut *history };
            if let Err(fault) = history.$method(frame.program(), id as u32) {
                cold_path();
                history.straight.fault.get_or_insert(fault);
                frame.fail(Trap::EXPLAINED);
            }
            0
        }
        $method as Hook
    }};
}

/// What [`History::toggle`] does to enable a transition that does not watch its parameters, and to disable it.
pub(super) fn toggles(transition: &Transition) -> [Hook; 2] {
    let enable = match transition.timing {
        Timing::Race => return [hook!(enter_race), hook!(leave_race)],
        _ if transition.intricate => hook!(enable_intricate),
        Timing::Sampled(_) => hook!(enable_sampled),
        Timing::Constant(0.0) => hook!(enable_instant),
        Timing::Constant(_) | Timing::Periodic { .. } => hook!(enable_undrawn),
        _ => hook!(enable_drawn),
    };
    [enable, hook!(cancel)]
}

/// Leaves a transition to the ordinary way.
pub(super) const WAKE: Hook = hook!(wake);

impl History {
    fn wake(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        self.machine.awake.wake_one(program.stages.transitions, id);
        Ok(())
    }
}
