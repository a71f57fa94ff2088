//! How a change of enabling starts, pauses and stops a clock: the schedule of a history, without its draws.

use super::clocks::{Clock, Clocks, NEVER, Status};
use super::markov::DelayKind;
use super::position::Position;
use super::{Delays, StateError};
use crate::chance::{Date, laws};
use crate::machine::{Executable, site};
use crate::program::{Numbers, Program, Timing};
use moca_net::{LawKind, Problem, Site, TransitionId, say};

impl Position {
    pub fn update_clock(
        &mut self,
        program: &Executable,
        clocks: &Clocks,
        id: u32,
        enabled: bool,
    ) -> Result<(), StateError> {
        let (clock, memory) = (&clocks.of_transition[id], program.details[id].memory);
        let is_due = match (self.status(clock), enabled) {
            (Status::Held | Status::Released, _)
            | (Status::Idle | Status::Paused { .. } | Status::PausedDue, false) => {
                return Ok(());
            }
            (status, false) => return self.stop(program, clock, id, status),
            (Status::Idle, true) => self.start(program, clocks, id)?,
            (Status::Running { .. } | Status::Due, true)
                if self.is_outdated(program, clock, id)? =>
            {
                self.start(program, clocks, id)?
            }
            (Status::Running { .. } | Status::Due, true) => return Ok(()),
            (paused, true) => {
                let mut run = |condition| self.machine.run_for(program, site(id), condition);
                let resumes = memory.and_then(|it| it.resumes).map_or(Ok(1), &mut run)? != 0;
                match paused {
                    _ if !resumes || self.is_outdated(program, clock, id)? => {
                        self.start(program, clocks, id)?
                    }
                    Status::Paused { stage } => self.resume(program, clock, id, stage)?,
                    _ => true,
                }
            }
        };
        let limit = clock.count.zip(program.details[id].limit);
        match limit.is_some_and(|(count, limit)| self.key.get(count) >= limit.most) {
            true if is_due => self.reset(program, clock, id, Status::Held),
            false if is_due => self.make_due(program, clock, id),
            _ => {}
        }
        Ok(())
    }

    /// Whether a transition that redraws has other parameters than those of its clock.
    fn is_outdated(
        &mut self,
        program: &Executable,
        clock: &Clock,
        id: u32,
    ) -> Result<bool, StateError> {
        if program.details[id].drawn_with.is_empty() || clock.parameters.range().is_empty() {
            return Ok(false);
        }
        let values = self.machine.delay_parameters(program, id)?;
        Ok((clock.parameters.start..)
            .zip(values)
            .any(|(it, value)| self.key.get(it) != value.to_bits()))
    }

    /// Starts a delay. Says whether it is 0, in which case the caller gives the transition its status.
    fn start(
        &mut self,
        program: &Executable,
        clocks: &Clocks,
        id: u32,
    ) -> Result<bool, StateError> {
        let (clock, law) = (&clocks.of_transition[id], program.details[id].law);
        self.reset(program, clock, id, Status::Running { stage: 0 });
        if let DelayKind::Periodic | DelayKind::General = clock.kind {
            return Ok(false);
        }
        let values = self.machine.delay_parameters(program, id)?;
        let fields = clock.parameters.start..clock.parameters.end;
        fields.zip(values).for_each(|(field, value)| self.key.set(field, value.to_bits()));
        let first = values.first().copied().unwrap_or(0.0);
        match clock.kind {
            DelayKind::Stages
                if clocks.delays == Delays::AnyOrder
                    && laws::never_ends(law, values)
                    && program.details[id].drawn_with.is_empty() =>
            {
                self.set_status(program, clock, id, Status::Running { stage: NEVER });
                Ok(false)
            }
            DelayKind::Stages => Ok(law == LawKind::Erlang && first == 0.0),
            _ if first == 0.0 || clock.date.range().is_empty() => Ok(first == 0.0),
            _ => {
                let now = self.known_date(id)?;
                Ok(self.set_date(clock, program.dating.after_constant(now, first)) == now)
            }
        }
    }

    fn resume(
        &mut self,
        program: &Program,
        clock: &Clock,
        id: u32,
        stage: u64,
    ) -> Result<bool, StateError> {
        self.set_status(program, clock, id, Status::Running { stage });
        let Some(left) = self.date(clock) else { return Ok(false) };
        let now = self.known_date(id)?;
        Ok(self.set_date(clock, program.dating.resume(LawKind::Dirac, now, left)) == now)
    }

    fn stop(
        &mut self,
        program: &Program,
        clock: &Clock,
        id: u32,
        status: Status,
    ) -> Result<(), StateError> {
        let is_always_due = program.transitions[id].timing == Timing::Constant(0.0);
        let law = program.details[id].law;
        let never_ends = status == Status::Running { stage: NEVER }
            || (clock.kind == DelayKind::Stages
                && self
                    .read_parameters(program, clock, id)
                    .is_some_and(|it| laws::never_ends(law, it)));
        if program.details[id].memory.is_none()
            || is_always_due
            || never_ends
            || clock.kind == DelayKind::General
        {
            self.reset(program, clock, id, Status::Idle);
            return Ok(());
        }
        let Status::Running { stage } = status else {
            self.set_status(program, clock, id, Status::PausedDue);
            return Ok(());
        };
        if let Some(date) = self.date(clock) {
            let now = self.known_date(id)?;
            self.set_date(clock, date.left_at(now));
        }
        self.set_status(program, clock, id, Status::Paused { stage });
        Ok(())
    }

    fn known_date(&self, id: u32) -> Result<Date, StateError> {
        self.now.ok_or_else(|| {
            StateError::NotMarkov(Problem::error(
                Site::Delay(TransitionId(id)),
                say!(
                    "its constant delay starts or stops at a random date, so its age matters",
                    "son délai constant commence ou s'arrête à une date aléatoire, et son âge compte donc"
                ),
            ))
        })
    }

    /// The parameters that a clock was started with, if the state or the program holds them.
    pub fn read_parameters<'a>(
        &'a mut self,
        program: &'a Program,
        clock: &Clock,
        id: u32,
    ) -> Option<&'a [f64]> {
        if let Numbers::Fixed(values) = &program.details[id].parameters {
            return Some(values);
        }
        self.parameters.clear();
        let fields = clock.parameters.start..clock.parameters.end;
        self.parameters.extend(fields.map(|field| f64::from_bits(self.key.get(field))));
        Some(&self.parameters[..]).filter(|values| !values.is_empty())
    }

    /// The date of a clock that has one, or what is left of its delay while it is paused.
    pub fn date(&self, clock: &Clock) -> Option<Date> {
        let word = |rank| self.key.get(clock.date.start + rank);
        (!clock.date.range().is_empty()).then(|| Date::from_words([0, 1, 2].map(word)))
    }

    fn set_date(&mut self, clock: &Clock, date: Date) -> Date {
        (clock.date.start..clock.date.end)
            .zip(date.to_words())
            .for_each(|(it, word)| self.key.set(it, word));
        date
    }

    #[inline(always)]
    pub fn status(&self, clock: &Clock) -> Status {
        clock.status.map_or(Status::Idle, |field| Status::of(self.key.get(field)))
    }

    pub fn set_status(&mut self, program: &Program, clock: &Clock, id: u32, status: Status) {
        clock.status.into_iter().for_each(|field| self.key.set(field, status.word()));
        self.due.set(program.transitions[id].calendar_index, status == Status::Due);
    }

    pub fn make_due(&mut self, program: &Program, clock: &Clock, id: u32) {
        self.set_date(clock, Date::default());
        self.set_status(program, clock, id, Status::Due);
    }

    /// Forgets all that a clock holds, but its count.
    pub fn reset(&mut self, program: &Program, clock: &Clock, id: u32, status: Status) {
        (clock.parameters.start..clock.date.end).for_each(|field| self.key.set(field, 0));
        self.set_status(program, clock, id, status);
    }
}
