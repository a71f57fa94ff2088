//! Reading the observers, and the clock that some of them depend on.

use super::History;
use super::Recorder;
use crate::base::Slot;
use crate::machine::{Executable, LocalFault, Visit};
use crate::program::Clock;
use moca_net::{Instant, Site};

impl History {
    pub(super) fn observe_initial_values(
        &mut self,
        program: &Executable,
        alike: bool,
    ) -> Result<(), LocalFault> {
        self.read_observers(program, |recorder, id, value| recorder.initial_value(id, value, alike))
    }

    /// Shows the observers the state in which the firings of this instant have ended.
    #[inline(always)]
    pub(super) fn observe(&mut self, program: &Executable) -> Result<(), LocalFault> {
        if !self.machine.awake.any(&program.stages.observers) {
            return Ok(());
        }
        let now = Instant::at(self.machine.now);
        self.read_observers(program, |recorder, id, value| recorder.value(id, value, now))
    }

    /// Evaluates the observers that are awake.
    #[inline(never)]
    fn read_observers(
        &mut self,
        program: &Executable,
        record: impl Fn(&mut Recorder, u32, f64),
    ) -> Result<(), LocalFault> {
        let mut visit = Visit::of(&program.stages.observers);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            for id in self.machine.awake.take(&visit).map(|bit| first + bit) {
                let value = self.machine.observer(program, id)?;
                record(&mut self.recorder, id, value);
            }
        }
        Ok(())
    }

    /// Reads the observers that move with the time at their instants before the firings of `date`.
    pub(super) fn read_clock_until(
        &mut self,
        program: &Executable,
        date: f64,
    ) -> Result<(), LocalFault> {
        let Some(clock) = &program.clock else { return Ok(()) };
        while let Some(&(instant, id)) = clock.readings.get(self.readings_done)
            && (instant.time < date || (instant.time == date && instant.before))
        {
            self.readings_done += 1;
            self.set_clock(program, clock, instant.time)?;
            let value = self.machine.observer(program, id)?;
            self.recorder.reading(id, value, instant);
        }
        Ok(())
    }

    /// Moves the time, the integrals and the definitions that follow them. Guards wait for the next firing.
    pub(super) fn set_clock(
        &mut self,
        program: &Executable,
        clock: &Clock,
        date: f64,
    ) -> Result<(), LocalFault> {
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
        machine.refresh(program).map_err(|trap| machine.fault(Site::Net, trap))
    }
}
