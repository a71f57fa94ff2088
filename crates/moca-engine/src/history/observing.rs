//! Reading the observers, and the clock that some of them depend on.

use super::History;
use crate::code::Slot;
use crate::fault::Trouble;
use crate::program::{Clock, Program};
use moca_net::{Instant, ObserverId, Site};

impl History {
    /// The current value of an observer.
    #[inline]
    pub fn observer(&mut self, program: &Program, id: u32) -> Result<f64, Trouble> {
        let entry = program.observers[id as usize].entry;
        self.machine.run_for(program, Site::Observer(ObserverId(id)), entry).map(f64::from_bits)
    }

    pub(super) fn observe_initial_values(
        &mut self,
        program: &Program,
        alike: bool,
    ) -> Result<(), Trouble> {
        for id in 0..program.observers.len() as u32 {
            self.machine.awake.remove(program.ranks.observers + id);
            let value = self.observer(program, id)?;
            self.recorder.initial_value(id, value, alike);
        }
        Ok(())
    }

    /// Shows the observers the state in which the firings of this instant have ended.
    #[inline]
    pub(super) fn observe(&mut self, program: &Program) -> Result<(), Trouble> {
        let mut from = program.ranks.observers;
        while let Some(rank) = self.machine.awake.take_next(&mut from, program.ranks.fields) {
            let id = rank - program.ranks.observers;
            let value = self.observer(program, id)?;
            self.recorder.value(id, value, Instant::at(self.machine.now));
        }
        Ok(())
    }

    /// Reads the observers that move with the time at their instants before the firings of `date`.
    pub(super) fn read_clock_until(&mut self, program: &Program, date: f64) -> Result<(), Trouble> {
        let Some(clock) = &program.clock else { return Ok(()) };
        while let Some(&(instant, id)) = clock.readings.get(self.readings_done)
            && (instant.time < date || (instant.time == date && instant.before))
        {
            self.readings_done += 1;
            self.set_clock(program, clock, instant.time)?;
            let value = self.observer(program, id)?;
            self.recorder.value(id, value, instant);
        }
        Ok(())
    }

    /// Moves the time, the integrals and the definitions that follow them. Guards wait for the next firing.
    pub(super) fn set_clock(
        &mut self,
        program: &Program,
        clock: &Clock,
        date: f64,
    ) -> Result<(), Trouble> {
        let machine = &mut self.machine;
        let elapsed = date - std::mem::replace(&mut machine.now, date);
        if elapsed == 0.0 {
            return Ok(());
        }
        for &(integral, rate) in &clock.integrals {
            let sum = machine.real(integral) + machine.real(rate) * elapsed;
            machine.store(program, integral, sum.to_bits());
        }
        machine.change(program, Slot::TIME, date.to_bits());
        if program.ticks {
            machine.change(program, Slot::TICK, 0);
        }
        machine.refresh(program).map_err(|trap| machine.trouble(Site::Net, trap))
    }
}
