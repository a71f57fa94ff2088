//! Letting time pass until the next firing.

use super::{History, Phase};
use crate::fault::Trouble;
use crate::program::Program;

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
    /// Goes to the date of the next firing. No transition is ready or due.
    #[inline(always)]
    pub(super) fn next_later(&mut self, program: &Program) -> Result<Next, Trouble> {
        let floor = self.calendar.floor();
        if self.race_date < floor || floor > program.horizon {
            return self.end_race(program);
        }
        let (transition, date) = self.take_first(program);
        if self.is_contested(date) {
            return self.next_among_neighbours(program, transition);
        }
        self.advance(program, date)?;
        self.phases.set(transition, Phase::Disabled);
        Ok(Next::Alone(transition))
    }

    #[inline(always)]
    fn end_race(&mut self, program: &Program) -> Result<Next, Trouble> {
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
    pub(super) fn take_first(&mut self, program: &Program) -> (u32, f64) {
        let seat = self.calendar.first();
        self.calendar.remove(seat);
        let transition = program.seated[seat];
        (transition, self.dates[transition])
    }

    /// Whether anything may come before a transition just taken from the calendar, or with it.
    #[inline(always)]
    pub(super) fn is_contested(&self, date: f64) -> bool {
        self.calendar.floor() <= date || self.race_date < date
    }

    /// Settles by their whole dates which comes first, of `first`, its neighbours and the race.
    #[inline(never)]
    pub(super) fn next_among_neighbours(
        &mut self,
        program: &Program,
        first: u32,
    ) -> Result<Next, Trouble> {
        self.neighbours.push(first);
        self.take_until(program, self.dates[first]);
        let date = self.neighbours.iter().map(|&id| self.dates[id]).fold(f64::INFINITY, f64::min);
        if self.race_date < date {
            self.part_neighbours(program, None);
            return self.end_race(program);
        }
        self.advance(program, date)?;
        self.part_neighbours(program, Some(date));
        Ok(Next::Due)
    }

    /// Moves from the calendar to the neighbours all that may have `date` or an earlier one.
    pub(super) fn take_until(&mut self, program: &Program, date: f64) {
        while self.calendar.floor() <= date {
            let (transition, _) = self.take_first(program);
            self.neighbours.push(transition);
        }
    }

    /// Makes due the neighbours whose date is `reached`, and puts the others back in the calendar.
    pub(super) fn part_neighbours(&mut self, program: &Program, reached: Option<f64>) {
        while let Some(id) = self.neighbours.pop() {
            let date = self.dates[id];
            match reached {
                Some(now) if date <= now => self.make_due(program, id),
                _ => self.calendar.insert(program.transitions[id].seat, date, program.horizon),
            }
        }
    }

    /// The earliest date in the calendar or past the horizon. It looks at every transition that has a seat.
    pub(super) fn earliest_date(&self, program: &Program) -> f64 {
        let dated = program.seated.iter().filter(|&&id| self.phases[id] == Phase::Dated);
        dated.map(|&id| self.dates[id]).fold(f64::INFINITY, f64::min)
    }

    /// The date of the next firing, which may be past the horizon.
    pub fn next_date(&self, program: &Program) -> f64 {
        match self.ready_count + self.due_count {
            0 => self.race_date.min(self.earliest_date(program)),
            _ => self.machine.now,
        }
    }

    /// Lets time pass until `date`, at which something fires.
    #[inline(always)]
    pub(super) fn advance(&mut self, program: &Program, date: f64) -> Result<(), Trouble> {
        if date > self.machine.now {
            self.firings_now = 0;
            if program.clock.is_some() || !self.held.is_empty() {
                self.end_instant(program, date)?;
            }
            self.machine.now = date;
        }
        Ok(())
    }

    /// Frees the transitions that their limit held, and brings the clock to `date`.
    fn end_instant(&mut self, program: &Program, date: f64) -> Result<(), Trouble> {
        for transition in self.held.drain(..) {
            self.phases.set(transition, Phase::Disabled);
            self.machine.awake.wake_one(program.stages.transitions, transition);
        }
        self.read_clock_until(program, date)?;
        program.clock.as_ref().map_or(Ok(()), |clock| self.set_clock(program, clock, date))
    }
}
