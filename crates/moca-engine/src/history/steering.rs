//! The steps of a history one by one, for a caller who makes its random choices.

use super::next::Next;
use super::straight::StraightCode;
use super::{Ages, History, Phase};
use crate::machine::{Executable, LocalFault};
use crate::schedule::end_of_race;
use moca_net::Instant;

impl History {
    /// Makes a history that has not started keep the ages of its delays.
    pub fn steered(self, ages: Ages) -> History {
        History { ages: Some(ages), straight: StraightCode::never(), ..self }
    }

    /// Chooses what fires next at this instant, if anything does. Where that is a draw by weight it chooses
    /// nothing, and gives the rivals with their probabilities.
    pub fn choose_now(
        &mut self,
        program: &Executable,
        mut rival: impl FnMut(u32, f64),
    ) -> Result<(), LocalFault> {
        self.choose_immediates(program);
        if !self.chosen.is_empty() || self.due.count() == 0 {
            return Ok(());
        }
        if program.joint_firing {
            let due = self.due.indexes(program).iter();
            self.chosen.extend(due.map(|index| (program.calendar_order[index], 0)));
        } else {
            self.conflict.settle(program, &mut self.machine, self.due.indexes(program))?;
            match self.conflict.rivals[..] {
                [(id, _)] => self.chosen.push((id, 0)),
                _ => self.conflict.odds().for_each(|(id, probability)| rival(id, probability)),
            }
        }
        for &(id, _) in &self.chosen {
            self.due.remove(program, id);
            self.phases.set(id, Phase::Disabled);
        }
        Ok(())
    }

    /// Chooses a transition that is due, racing or dated. No other has an earlier `date`.
    pub fn choose_at(
        &mut self,
        program: &Executable,
        id: u32,
        date: f64,
    ) -> Result<(), LocalFault> {
        self.advance(program, date)?;
        match self.phases[id] {
            Phase::Racing => self.race.leave(id),
            _ => self.unschedule(program, id),
        }
        self.phases.set(id, Phase::Disabled);
        self.chosen.clear();
        self.chosen.push((id, 0));
        Ok(())
    }

    /// The date of the next firing when nothing is due. It is exact if it is near `landmark`, and otherwise may
    /// be that of a neighbour which differs in its last bits.
    pub fn next_date_near(&self, program: &Executable, landmark: f64) -> f64 {
        let floor = self.calendar.floor();
        if self.race_date < floor || floor > program.horizon {
            return self.race_date;
        }
        let first = self.dates[program.leaves[self.calendar.first()]].time;
        let is_near = (floor..=first).contains(&landmark);
        self.race_date.min(if is_near { self.earliest_date(program) } else { first })
    }

    /// Goes to the date of the next firing, which is within the horizon, and chooses what fires or makes it due.
    /// If that is a random delay which `is_barred`, it goes on instead as if it had not ended.
    pub fn arrive(
        &mut self,
        program: &Executable,
        is_barred: impl Fn(u32) -> bool,
    ) -> Result<(), LocalFault> {
        self.chosen.clear();
        let first = (self.calendar.floor() <= program.horizon)
            .then(|| program.leaves[self.calendar.first()])
            .filter(|&id| self.dates[id].time <= self.race_date);
        match first {
            Some(id) if is_barred(id) => self.renew_delay(program, id, self.dates[id].time),
            Some(_) => {
                if let Next::Alone(id) = self.next_later(program)? {
                    self.chosen.push((id, 0));
                }
            }
            None => {
                let (winner, date) =
                    (self.race.take_winner(&mut self.machine.random), self.race_date);
                self.race.enter(winner);
                if !is_barred(winner) {
                    return self.choose_at(program, winner, date);
                }
                self.race_date = end_of_race(date, self.race.total(), &mut self.machine.random);
            }
        }
        Ok(())
    }

    /// The value of an observer once the firings of this instant have ended.
    pub fn settled_value(
        &mut self,
        program: &Executable,
        observer: u32,
    ) -> Result<f64, LocalFault> {
        self.observe(program)?;
        Ok(self.recorder.held_value(observer))
    }

    /// What an observer reads at one of its instants, if it may move with the time. Nothing fires before then.
    pub fn reading(
        &self,
        program: &Executable,
        observer: u32,
        instant: Instant,
    ) -> Result<Option<f64>, LocalFault> {
        if program.clock.as_ref().is_none_or(|clock| clock.readings.is_empty()) {
            return Ok(None);
        }
        let (mut later, time) = (self.clone(), instant.time);
        later.read_clock_until(program, if instant.before { time } else { time.next_up() })?;
        Ok(Some(later.recorder.held_value(observer)))
    }
}
