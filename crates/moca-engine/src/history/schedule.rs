//! Which transitions are enabled, and when they will fire.

use super::{History, Phase, site};
use crate::awake::Visit;
use crate::code::Slot;
use crate::fault::Trouble;
use crate::machine::Guest;
use crate::program::{Details, FiringLaw, Numbers, Program, Timing, Transition};
use crate::stepper::{Pending, Wait};
use moca_net::{LawKind, Site, TransitionId, say};

impl History {
    /// Judges the transitions that are awake. Timed ones wait until no immediate one is enabled.
    pub(super) fn update_schedule(&mut self, program: &Program) -> Result<(), Trouble> {
        if !program.immediates.is_empty() {
            self.judge_immediates(program)?;
            if self.ready_count > 0 {
                return Ok(());
            }
        }
        if self.machine.awake.any(&program.stages.crowds) {
            self.wake_crowds(program);
        }
        let mut visit = Visit::of(&program.stages.transitions);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            for bit in self.machine.awake.take_transitions(&visit) {
                self.judge(program, first + bit)?;
            }
        }
        self.restart_race(program);
        Ok(())
    }

    /// Passes the waking of crowds on to their armed members.
    #[inline(never)]
    pub(super) fn wake_crowds(&mut self, program: &Program) {
        let (awake, mut visit) = (&mut self.machine.awake, Visit::of(&program.stages.crowds));
        while let Some(first) = awake.next_word(&mut visit) {
            for bit in awake.take(&visit) {
                let wake = |id| awake.wake_one(program.stages.transitions, id);
                program.crowds.each_waiting(&self.waiting, first + bit, wake);
            }
        }
    }

    /// The race keeps its date for as long as its total rate stays the same.
    #[inline(always)]
    pub(super) fn restart_race(&mut self, program: &Program) {
        let (total, now) = (self.race.total(), self.machine.now);
        if total != self.race_total {
            self.race_total = total;
            self.race_date = program.dating.end_of_race(now, total, &mut self.machine.random);
        }
    }

    pub(super) fn judge_immediates(&mut self, program: &Program) -> Result<(), Trouble> {
        let mut visit = Visit::of(&program.stages.immediates);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            self.machine
                .awake
                .take(&visit)
                .try_for_each(|bit| self.judge_immediate(program, first + bit))?;
        }
        Ok(())
    }

    fn judge_immediate(&mut self, program: &Program, rank: u32) -> Result<(), Trouble> {
        let id = program.immediates[rank];
        match (self.is_enabled(program, id, &program.transitions[id])?, self.phases[id]) {
            (true, Phase::Disabled) => {
                self.phases.set(id, Phase::Ready);
                self.ready.insert(rank);
                self.ready_count += 1;
                self.announce(program, id)?;
            }
            (false, Phase::Ready) => {
                self.phases.set(id, Phase::Disabled);
                self.ready.remove(rank);
                self.ready_count -= 1;
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn is_enabled(
        &mut self,
        program: &Program,
        id: u32,
        transition: &Transition,
    ) -> Result<bool, Trouble> {
        let first = transition.first_test.holds(&self.machine.words);
        if !transition.compound {
            return Ok(first);
        }
        self.machine.awake.arm(program.stages.transitions.bit(id), first);
        if program.crowds.count() > 0 {
            program.crowds.arm(&mut self.waiting, id, first);
        }
        let passes = first
            && program.tests[transition.more_tests]
                .iter()
                .all(|test| test.holds(&self.machine.words));
        match transition.guard {
            Some(guard) if passes => Ok(self.machine.run_for(program, site(id), guard)? != 0),
            _ => Ok(passes),
        }
    }

    #[inline(always)]
    pub(super) fn judge(&mut self, program: &Program, id: u32) -> Result<(), Trouble> {
        let transition = &program.transitions[id];
        let enabled = self.is_enabled(program, id, transition)?;
        let unchanged = enabled == (self.phases[id] != Phase::Disabled);
        match transition.intricate {
            _ if unchanged && !transition.redraws => Ok(()),
            true => self.judge_in_general(program, id, enabled),
            false => self.toggle(program, id, enabled),
        }
    }

    /// Enables or disables a transition that is not intricate.
    #[inline(always)]
    pub(super) fn toggle(
        &mut self,
        program: &Program,
        id: u32,
        enabled: bool,
    ) -> Result<(), Trouble> {
        let (now, dating) = (self.machine.now, program.dating);
        match program.transitions[id].timing {
            Timing::Race if enabled => {
                self.phases.set(id, Phase::Racing);
                self.race.enter(id);
            }
            Timing::Race => {
                self.phases.set(id, Phase::Disabled);
                self.race.leave(id);
            }
            Timing::Sampled(sampler) if enabled => {
                let delay = sampler.sample(&mut self.machine.random);
                self.schedule(program, id, dating.after_random(now, delay));
            }
            Timing::Constant(delay) if enabled => {
                self.schedule(program, id, dating.after_constant(now, delay))
            }
            _ => self.judge_in_general(program, id, enabled)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn judge_in_general(
        &mut self,
        program: &Program,
        id: u32,
        enabled: bool,
    ) -> Result<(), Trouble> {
        let (transition, details) = (&program.transitions[id], &program.details[id]);
        match (transition.timing, enabled, self.phases[id]) {
            (Timing::Immediate, ..) | (_, _, Phase::Held) | (_, false, Phase::Disabled) => {}
            (Timing::VaryingRace, true, phase) => {
                let rate = self.parameters(program, id)?[0];
                if phase == Phase::Racing {
                    self.race.leave(id);
                }
                self.phases.set(id, Phase::Racing);
                self.race.enter_at(id, rate);
            }
            (Timing::VaryingRace, false, _) => {
                self.phases.set(id, Phase::Disabled);
                self.race.leave(id);
            }
            (_, true, Phase::Disabled) => {
                self.announce(program, id)?;
                let date = match self.resumed(program, id, details)? {
                    Some(date) => date,
                    None => self.draw(program, id)?,
                };
                self.schedule_within_limit(program, id, date)?;
            }
            (_, true, _) if details.drawn_with.is_empty() => {}
            (_, true, _) => {
                if self.note_parameters(program, id)? {
                    self.unschedule(program, id);
                    let date = self.draw(program, id)?;
                    self.schedule_within_limit(program, id, date)?;
                }
            }
            (_, false, _) => {
                if let Some(memory) = details.memory {
                    let left = (self.dates[id] - self.machine.now).max(0.0);
                    self.machine.words.set(memory.left.0, left.to_bits());
                }
                self.unschedule(program, id);
                self.phases.set(id, Phase::Disabled);
            }
        }
        Ok(())
    }

    /// Tells the plug-in of a special firing law that its transition has become enabled.
    #[inline(always)]
    fn announce(&mut self, program: &Program, id: u32) -> Result<(), Trouble> {
        match program.plugged && matches!(program.details[id].firing, FiringLaw::Special(_)) {
            true => self.tell_plug_in(program, id),
            false => Ok(()),
        }
    }

    #[cold]
    fn tell_plug_in(&mut self, program: &Program, id: u32) -> Result<(), Trouble> {
        let mut guest = Guest::new(program, &mut self.machine);
        let told = guest.extension().and_then(|it| it.enabled(TransitionId(id), &mut guest));
        told.map_err(|why| Trouble::new(site(id), why))
    }

    /// The checked values of the parameters of the delay law.
    fn parameters<'a>(&'a mut self, program: &'a Program, id: u32) -> Result<&'a [f64], Trouble> {
        let (details, site) = (&program.details[id], Site::Delay(TransitionId(id)));
        let (values, _) = self.machine.numbers(program, site, &details.parameters)?;
        details.law.check(values, true).map_err(|why| Trouble::new(site, why))?;
        Ok(values)
    }

    /// Keeps the current parameters of a transition that draws anew, and says whether they have changed.
    fn note_parameters(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        let mut values = std::mem::take(&mut self.bounds);
        values.clear();
        values.extend(self.parameters(program, id)?);
        let mut changed = false;
        for (slot, value) in program.details[id].drawn_with.iter().zip(&values) {
            changed |= self.machine.real(*slot) != *value;
            self.machine.words.set(slot.0, value.to_bits());
        }
        self.bounds = values;
        Ok(changed)
    }

    /// The date of a transition with memory that takes up the delay it had left.
    #[inline(always)]
    fn resumed(
        &mut self,
        program: &Program,
        id: u32,
        details: &Details,
    ) -> Result<Option<f64>, Trouble> {
        let Some(memory) = details.memory else { return Ok(None) };
        let left = self.machine.real(memory.left);
        self.machine.words.set(memory.left.0, f64::INFINITY.to_bits());
        let mut run = |condition| self.machine.run_for(program, site(id), condition);
        let resumes = left.is_finite() && memory.resumes.map_or(Ok(1), &mut run)? != 0;
        Ok(resumes.then(|| program.dating.resume(details.law, self.machine.now, left)))
    }

    fn draw(&mut self, program: &Program, id: u32) -> Result<f64, Trouble> {
        let (details, site, now) =
            (&program.details[id], Site::Delay(TransitionId(id)), self.machine.now);
        if let Timing::Sampled(sampler) = program.transitions[id].timing {
            return Ok(program.dating.after_random(now, sampler.sample(&mut self.machine.random)));
        }
        let (values, random) = self.machine.numbers(program, site, &details.parameters)?;
        details.law.check(values, true).map_err(|why| Trouble::new(site, why))?;
        if details.law != LawKind::Special {
            return Ok(program.dating.draw(details.law, values, now, random));
        }
        self.bounds.clear();
        self.bounds.extend(values);
        let mut guest = Guest::new(program, &mut self.machine);
        match guest.extension().and_then(|it| it.delay(TransitionId(id), &self.bounds, &mut guest))
        {
            Ok(delay) if delay >= 0.0 => Ok(program.dating.after_constant(now, delay)),
            Ok(delay) => Err(say!(
                "its special law gave the delay {delay}",
                "sa loi spéciale a donné le délai {delay}"
            )),
            Err(why) => Err(why),
        }
        .map_err(|why| Trouble::new(site, why))
    }

    #[inline(always)]
    fn schedule_within_limit(
        &mut self,
        program: &Program,
        id: u32,
        date: f64,
    ) -> Result<(), Trouble> {
        let details = &program.details[id];
        if !details.drawn_with.is_empty() {
            self.note_parameters(program, id)?;
        }
        let word = |slot: Slot| self.machine.words[slot];
        let now = self.machine.now;
        if date == now
            && details
                .limit
                .is_some_and(|it| word(it.date) == now.to_bits() && word(it.count) >= it.most)
        {
            self.phases.set(id, Phase::Held);
            self.held.push(id);
        } else {
            self.schedule(program, id, date);
        }
        Ok(())
    }

    #[inline(always)]
    fn schedule(&mut self, program: &Program, id: u32, date: f64) {
        self.dates[id] = date;
        if date == self.machine.now {
            return self.make_due(program, id);
        }
        self.phases.set(id, Phase::Dated);
        self.calendar.insert(program.transitions[id].seat, date, program.horizon);
    }

    #[inline]
    pub(super) fn make_due(&mut self, program: &Program, id: u32) {
        self.phases.set(id, Phase::Due);
        self.due.insert(program.transitions[id].seat);
        self.due_count += 1;
    }

    /// Takes away the date of a transition that is dated or due. The caller gives it its new phase.
    #[inline(always)]
    pub(super) fn unschedule(&mut self, program: &Program, id: u32) {
        let seat = program.transitions[id].seat;
        if self.phases[id] == Phase::Due {
            self.due.remove(seat);
            self.due_count -= 1;
        } else if self.dates[id] <= program.horizon {
            self.calendar.remove(seat);
        }
    }

    /// The enabled transitions, the earliest first.
    pub fn pending(&self, program: &Program) -> Vec<Pending> {
        let now = self.machine.now;
        let is_next =
            self.ready_count + self.due_count == 0 && self.race_date < self.earliest_date(program);
        let winner =
            is_next.then(|| self.race.clone().take_winner(&mut self.machine.random.clone()));
        let wait = |id: u32| match self.phases[id] {
            Phase::Disabled => None,
            Phase::Ready => Some((-1.0, Wait::Until(now))),
            Phase::Due => Some((now, Wait::Until(now))),
            Phase::Dated => Some((self.dates[id], Wait::Until(self.dates[id]))),
            Phase::Held => Some((f64::INFINITY, Wait::Limit)),
            Phase::Racing => {
                let date = (winner == Some(id)).then_some(self.race_date);
                let rate = match &program.details[id].parameters {
                    Numbers::Fixed(rates) => rates[0],
                    Numbers::Computed(_) => self.race.rate(id),
                };
                Some((date.unwrap_or(f64::INFINITY), Wait::Race { rate, date }))
            }
        };
        let ids = 0..program.transitions.len() as u32;
        let mut pending: Vec<_> = ids.filter_map(|id| Some((id, wait(id)?))).collect();
        let seat = |id: u32| program.transitions[id].seat;
        pending.sort_by(|(a, (first, _)), (b, (second, _))| {
            first.total_cmp(second).then(seat(*a).cmp(&seat(*b)))
        });
        pending
            .into_iter()
            .map(|(id, (_, wait))| Pending { transition: TransitionId(id), wait })
            .collect()
    }
}
