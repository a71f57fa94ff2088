//! Letting time pass until the next firing.

use super::{History, Phase};
use crate::chance::Date;
use crate::machine::{Executable, LocalFault};
use std::hint::cold_path;

/// What comes next in a history.
pub(super) enum Next {
    /// This transition fires now. It has left the race or the calendar, and is disabled.
    Alone(u32),
    /// One of the transitions that are ready or due fires now.
    Due,
    /// Nothing fires until after the horizon.
    End,
}

impl History {
    /// The present date.
    #[inline(always)]
    pub(super) fn now(&self) -> Date {
        self.reached.or_drawn(self.machine.now)
    }

    /// Goes to the date of the next firing. No transition is ready or due.
    #[inline(always)]
    pub(super) fn next_later(&mut self, program: &Executable) -> Result<Next, LocalFault> {
        let floor = self.calendar.floor();
        if self.race_date < floor || floor > program.horizon {
            return self.end_race(program);
        }
        let (transition, date) = self.take_first(program);
        if self.is_contested(date) {
            cold_path();
            return self.next_among_neighbours(program, transition);
        }
        self.advance(program, date)?;
        self.reached = self.dates[transition];
        // Giving it its date has noted the change.
        self.phases.untracked_mut()[transition] = Phase::Disabled;
        Ok(Next::Alone(transition))
    }

    #[inline(always)]
    fn end_race(&mut self, program: &Executable) -> Result<Next, LocalFault> {
        if self.race_date > program.horizon {
            return Ok(Next::End);
        }
        self.advance(program, self.race_date)?;
        self.race_total = f64::NAN;
        let winner = self.race.take_winner(&mut self.machine.random);
        self.phases.set(winner, Phase::Disabled);
        Ok(Next::Alone(winner))
    }

    /// Takes out of the calendar a transition that is the earliest or nearly so, with its date.
    #[inline(always)]
    pub(super) fn take_first(&mut self, program: &Executable) -> (u32, f64) {
        let leaf = self.calendar.first();
        self.calendar.remove(leaf);
        let transition = program.leaves[leaf];
        (transition, self.dates[transition].time)
    }

    /// Whether anything may come before a transition just taken from the calendar, or with it.
    #[inline(always)]
    pub(super) fn is_contested(&self, date: f64) -> bool {
        self.calendar.floor() <= Date::reach(date) || self.race_date < date
    }

    /// Settles by their whole dates which comes first, of `first`, its neighbours and the race.
    #[inline(never)]
    pub(super) fn next_among_neighbours(
        &mut self,
        program: &Executable,
        first: u32,
    ) -> Result<Next, LocalFault> {
        self.neighbours.push(first);
        self.take_until(program, self.dates[first].time);
        let earliest =
            self.neighbours.iter().min_by_key(|&&id| (self.dates[id].time.to_bits(), id));
        let date = self.dates[earliest.copied().unwrap_or(first)];
        if self.race_date < date.time {
            self.part_neighbours(program, None);
            return self.end_race(program);
        }
        self.advance(program, date.time)?;
        self.reached = date;
        self.part_neighbours(program, Some(date));
        Ok(Next::Due)
    }

    /// Moves from the calendar to the neighbours all that may have `date` or an earlier one.
    pub(super) fn take_until(&mut self, program: &Executable, date: f64) {
        while self.calendar.floor() <= Date::reach(date).min(f64::MAX) {
            let (transition, _) = self.take_first(program);
            self.neighbours.push(transition);
        }
    }

    /// Makes due the neighbours whose date is `reached`, and puts the others back in the calendar.
    pub(super) fn part_neighbours(&mut self, program: &Executable, reached: Option<Date>) {
        while let Some(id) = self.neighbours.pop() {
            let date = self.dates[id];
            match reached {
                Some(now) if date.is_due(now) => self.make_due(program, id),
                _ => self.calendar.insert(program.transitions[id].leaf, date.time, program.horizon),
            }
        }
    }

    /// The earliest date in the calendar or past the horizon. It looks at every transition that has a leaf.
    pub(super) fn earliest_date(&self, program: &Executable) -> f64 {
        let dated = program.leaves.iter().filter(|&&id| self.phases[id] == Phase::Dated);
        dated.map(|&id| self.dates[id].time).fold(f64::INFINITY, f64::min)
    }

    /// The date of the next firing, which may be past the horizon.
    pub fn next_date(&self, program: &Executable) -> f64 {
        match self.is_vanishing() {
            false => self.race_date.min(self.earliest_date(program)),
            true => self.machine.now,
        }
    }

    /// Lets time pass until `date`, at which something fires.
    #[inline(always)]
    pub(super) fn advance(&mut self, program: &Executable, date: f64) -> Result<(), LocalFault> {
        if date > self.machine.now {
            self.firings_now = 0;
            if program.clock.is_some() || !self.held.is_empty() {
                cold_path();
                self.end_instant(program, date)?;
            }
            self.machine.now = date;
        }
        Ok(())
    }

    /// Frees the transitions that their limit held, and brings the clock to `date`.
    fn end_instant(&mut self, program: &Executable, date: f64) -> Result<(), LocalFault> {
        for transition in self.held.drain(..) {
            self.phases.set(transition, Phase::Disabled);
            self.machine.awake.wake_one(program.stages.transitions, transition);
        }
        self.read_clock_until(program, date)?;
        program.clock.as_ref().map_or(Ok(()), |clock| self.set_clock(program, clock, date))
    }
}
