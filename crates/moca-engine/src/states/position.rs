//! A machine that goes from state to state, and what is enabled in each.

use super::StateError;
use super::clocks::{Clocks, Status};
use super::key::Key;
use super::markov::DelayKind;
use crate::base::BitSet;
use crate::chance::Date;
use crate::machine::{Executable, Machine, Visit};
use crate::program::Program;
use crate::schedule::Enabling;
use moca_net::Site;

/// A machine in one state, with the clocks of that state.
#[derive(Clone)]
pub(super) struct Position {
    pub machine: Machine,
    pub key: Key,
    enabling: Enabling,
    /// The timed transitions that were enabled when they were last looked at.
    pub enabled: BitSet,
    /// The immediate transitions that are enabled, by their rank among the immediate ones.
    pub ready: BitSet,
    /// The calendar indexes of the transitions that are due.
    pub due: BitSet,
    /// The present date, if it owes nothing to chance.
    pub now: Option<Date>,
    /// Room for the parameters of a clock.
    pub parameters: Vec<f64>,
}

impl Position {
    pub fn first(program: &Executable, clocks: &Clocks) -> Result<Position, StateError> {
        let mut machine = Machine::new(program);
        machine.propagate(program)?;
        let mut first = Position {
            key: Key::new(program, &machine, clocks.owners.len()),
            machine,
            enabling: Enabling::new(program),
            enabled: BitSet::new(program.transitions.len()),
            ready: BitSet::new(program.immediates.len()),
            due: BitSet::new(program.calendar_order.len()),
            now: Some(Date::default()),
            parameters: Vec::new(),
        };
        first.settle(program, clocks)?;
        first.key.rebase();
        Ok(first)
    }

    pub fn is_vanishing(&self) -> bool {
        !self.ready.is_empty() || !self.due.is_empty()
    }

    /// Goes to the state of a key, or with none back to the last one that it went to. What is enabled there is
    /// known after [`update_enabling`](Self::update_enabling).
    pub fn go_to(
        &mut self,
        program: &Executable,
        clocks: &Clocks,
        wanted: Option<&[u8]>,
    ) -> Result<(), StateError> {
        let Position { machine, key, due, .. } = self;
        let change = |key: &mut Key, field: u32, word| {
            let Some(own) = field.checked_sub(program.state.fields.len() as u32) else {
                return key.put(program, machine, field, word);
            };
            let id = clocks.owners[own];
            key.set(field, word);
            machine.awake.wake_one(program.stages.transitions, id);
            if clocks.of_transition[id].status == Some(field) {
                due.set(program.transitions[id].calendar_index, Status::of(word) == Status::Due);
            }
        };
        match wanted {
            Some(wanted) => key.go_to(wanted, change),
            None => key.undo(change),
        }
        Ok(machine.refresh(program).map_err(|trap| machine.fault(Site::Net, trap))?)
    }

    /// Fires a transition by one of its branches. The rules have yet to run.
    pub fn fire(
        &mut self,
        program: &Executable,
        clocks: &Clocks,
        id: u32,
        branch: usize,
    ) -> Result<(), StateError> {
        for &other in &clocks.limited {
            if self.status(&clocks.of_transition[other]) == Status::Released {
                self.set_status(program, &clocks.of_transition[other], other, Status::Idle);
                self.machine.awake.wake_one(program.stages.transitions, other);
            }
        }
        let clock = &clocks.of_transition[id];
        if clock.status.is_some() {
            self.reset(program, clock, id, Status::Idle);
            clock.count.into_iter().for_each(|count| self.key.set(count, self.key.get(count) + 1));
        }
        Ok(self.machine.fire(program, id, program.branch(id, branch), |_, _| false)?)
    }

    /// Frees the transitions that their limit holds, as a firing at a later date does.
    pub fn end_instant(&mut self, program: &Program, clocks: &Clocks) {
        for &id in &clocks.limited {
            let clock = &clocks.of_transition[id];
            if self.status(clock) == Status::Held {
                self.set_status(program, clock, id, Status::Released);
            }
        }
    }

    /// Brings the clocks and the key up to date, once the rules have run.
    pub fn settle(&mut self, program: &Executable, clocks: &Clocks) -> Result<(), StateError> {
        self.update_enabling(program, clocks)?;
        self.key.follow(program, &mut self.machine);
        // What only matters within an instant must not tell two tangible states apart.
        for &id in if self.is_vanishing() { &[][..] } else { &clocks.limited } {
            let clock = &clocks.of_transition[id];
            clock.count.into_iter().for_each(|count| self.key.set(count, 0));
            if self.status(clock) == Status::Held && !self.enabled.contains(id) {
                self.reset(program, clock, id, Status::Idle);
            }
        }
        Ok(())
    }

    /// Looks at the transitions that are awake. Timed ones wait until no immediate one is enabled.
    pub fn update_enabling(
        &mut self,
        program: &Executable,
        clocks: &Clocks,
    ) -> Result<(), StateError> {
        let mut visit = Visit::of(&program.stages.immediates);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            for rank in self.machine.awake.take(&visit).map(|bit| first + bit) {
                let enabled = self.is_enabled(program, program.immediates[rank])?;
                self.ready.set(rank, enabled);
            }
        }
        if !self.ready.is_empty() {
            return Ok(());
        }
        self.enabling.wake_waiting(program, &mut self.machine);
        let mut visit = Visit::of(&program.stages.transitions);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            for id in self.machine.awake.take_transitions(&visit).map(|bit| first + bit) {
                let (clock, enabled) = (&clocks.of_transition[id], self.is_enabled(program, id)?);
                self.enabled.set(id, enabled && clock.kind != DelayKind::Immediate);
                if clock.status.is_some() {
                    self.update_clock(program, clocks, id, enabled)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn is_enabled(&mut self, program: &Executable, id: u32) -> Result<bool, StateError> {
        Ok(self.enabling.holds(program, &mut self.machine, id, &program.transitions[id])?)
    }
}
