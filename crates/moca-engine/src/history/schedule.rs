//! Which transitions are enabled, and when they will fire.

use super::{History, Phase};
use crate::base::Slot;
use crate::chance::{Date, Dating, Sampler};
use crate::machine::{Executable, Inspector, LocalFault, Visit, site};
use crate::program::{Details, FiringLaw, Memory, Numbers, Timing, Transition};
use crate::schedule::end_of_race;
use moca_net::{LawKind, Site, TransitionId, say};

impl History {
    /// Looks at the transitions that are awake. Timed ones wait until no immediate one is enabled.
    pub(super) fn update_schedule(&mut self, program: &Executable) -> Result<(), LocalFault> {
        if !program.immediates.is_empty() {
            self.update_immediates(program)?;
            if self.ready_count > 0 {
                return Ok(());
            }
        }
        if self.due.count() > 0 {
            self.enabling.wake_waiting(program, &mut self.machine);
        } else {
            self.enabling.serve_queues(program, &mut self.machine, &mut |head| {
                // It may head two queues.
                if self.phases[head] == Phase::Disabled {
                    self.phases.set(head, Phase::Due);
                    self.due.insert(program, head);
                }
            });
        }
        let mut visit = Visit::of(&program.stages.transitions);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            for bit in self.machine.awake.take_transitions(&visit) {
                self.update_enabling(program, first + bit)?;
            }
        }
        self.restart_race();
        Ok(())
    }

    /// The race keeps its date for as long as its total rate stays the same.
    #[inline(always)]
    pub(super) fn restart_race(&mut self) {
        let (total, now) = (self.race.total(), self.machine.now);
        if total != self.race_total {
            self.race_total = total;
            self.race_date = end_of_race(now, total, &mut self.machine.random);
        }
    }

    pub(super) fn update_immediates(&mut self, program: &Executable) -> Result<(), LocalFault> {
        let mut visit = Visit::of(&program.stages.immediates);
        while let Some(first) = self.machine.awake.next_word(&mut visit) {
            self.machine
                .awake
                .take(&visit)
                .try_for_each(|bit| self.update_immediate(program, first + bit))?;
        }
        Ok(())
    }

    fn update_immediate(&mut self, program: &Executable, rank: u32) -> Result<(), LocalFault> {
        let id = program.immediates[rank];
        match (
            self.enabling.holds(program, &mut self.machine, id, &program.transitions[id])?,
            self.phases[id],
        ) {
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
    pub(super) fn update_enabling(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<(), LocalFault> {
        let transition = &program.transitions[id];
        let enabled = self.enabling.holds(program, &mut self.machine, id, transition)?;
        let unchanged = enabled == (self.phases[id] != Phase::Disabled);
        match unchanged {
            false => self.toggle(program, id, enabled),
            true if transition.redraws && enabled => self.follow_parameters(program, id),
            true => Ok(()),
        }
    }

    /// Enables a transition that was disabled, or the other way round.
    #[inline(always)]
    fn toggle(&mut self, program: &Executable, id: u32, enabled: bool) -> Result<(), LocalFault> {
        let transition = &program.transitions[id];
        match transition.timing {
            Timing::Race if enabled => self.enter_race(program, id),
            Timing::Race | Timing::VaryingRace if !enabled => self.leave_race(program, id),
            Timing::VaryingRace => self.follow_parameters(program, id),
            Timing::Immediate => Ok(()),
            _ if !enabled => self.cancel(program, id),
            _ if transition.intricate => self.enable_intricate(program, id),
            Timing::Sampled(_) => self.enable_sampled(program, id),
            Timing::Constant(0.0) => self.enable_instant(program, id),
            Timing::Constant(_) | Timing::Periodic { .. } => self.enable_undrawn(program, id),
            _ => self.enable_drawn(program, id),
        }
    }

    #[inline(always)]
    pub(super) fn enter_race(&mut self, _: &Executable, id: u32) -> Result<(), LocalFault> {
        self.phases.set(id, Phase::Racing);
        self.race.enter(id);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave_race(&mut self, _: &Executable, id: u32) -> Result<(), LocalFault> {
        self.phases.set(id, Phase::Disabled);
        self.race.leave(id);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn enable_instant(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<(), LocalFault> {
        self.make_due(program, id);
        Ok(())
    }

    /// Enables a transition whose law is prepared.
    #[inline(always)]
    pub(super) fn enable_sampled(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<(), LocalFault> {
        let transition = &program.transitions[id];
        let Timing::Sampled(sampler) = &transition.timing else { unreachable!() };
        let date = self.sample(sampler);
        self.schedule(program, id, transition, date);
        Ok(())
    }

    /// Enables a transition whose delay or period is a constant.
    #[inline(always)]
    pub(super) fn enable_undrawn(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<(), LocalFault> {
        let transition = &program.transitions[id];
        let date = match transition.timing {
            Timing::Constant(delay) => program.dating.after_constant(self.now(), delay),
            Timing::Periodic { period, first } => {
                program.dating.next_period(self.now(), period, first)
            }
            _ => unreachable!(),
        };
        self.schedule(program, id, transition, date);
        Ok(())
    }

    /// Enables a transition of any other law.
    #[inline(always)]
    pub(super) fn enable_drawn(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        // Scheduled in each arm, a sampled date stays in registers.
        let transition = &program.transitions[id];
        if let Some(sampler) = self.known_sampler(program, id)? {
            let date = self.sample(&sampler);
            self.schedule(program, id, transition, date);
        } else {
            let date = self.draw_unprepared(program, id)?;
            self.schedule(program, id, transition, date);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn enable_intricate(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<(), LocalFault> {
        self.announce(program, id)?;
        let date = match self.resumed(program, id, &program.details[id])? {
            Some(date) => date,
            None => self.draw(program, id)?,
        };
        self.schedule_within_limit(program, id, date)
    }

    /// Disables a transition that is dated or due. One that its limit holds waits, whatever its enabling.
    #[inline(always)]
    pub(super) fn cancel(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        let phase = self.phases[id];
        if phase == Phase::Held {
            return Ok(());
        }
        if program.transitions[id].intricate
            && let Details { law, memory: Some(memory), .. } = &program.details[id]
        {
            let date = if phase == Phase::Due { self.now() } else { self.dates[id] };
            self.remember(*law, memory, date);
        }
        self.unschedule(program, id);
        self.phases.set(id, Phase::Disabled);
        Ok(())
    }

    /// Gives a new rate or a new date to an enabled transition that watches its parameters.
    #[inline(never)]
    fn follow_parameters(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        let phase = self.phases[id];
        if program.transitions[id].timing == Timing::VaryingRace {
            let rate = self.machine.delay_parameters(program, id)?[0];
            if phase == Phase::Racing {
                self.race.leave(id);
            }
            self.phases.set(id, Phase::Racing);
            self.race.enter_at(id, rate);
        } else if matches!(phase, Phase::Dated | Phase::Due) && self.note_parameters(program, id)? {
            self.unschedule(program, id);
            let date = self.draw(program, id)?;
            self.schedule_within_limit(program, id, date)?;
        }
        Ok(())
    }

    /// Keeps the delay that is left until `date`.
    #[inline(always)]
    fn remember(&mut self, law: LawKind, memory: &Memory, date: Date) {
        if !Dating::resumes_exactly(law) {
            return self
                .machine
                .words
                .set(memory.left[0].0, (date.time - self.machine.now).to_bits());
        }
        for (slot, word) in memory.left.into_iter().zip(date.left_at(self.now()).to_words()) {
            self.machine.words.set(slot.0, word);
        }
    }

    /// Tells the plug-in of a special firing law that its transition has become enabled.
    #[inline(always)]
    fn announce(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        match program.plugged && matches!(program.details[id].firing, FiringLaw::Special(_)) {
            true => self.tell_plug_in(program, id),
            false => Ok(()),
        }
    }

    #[cold]
    fn tell_plug_in(&mut self, program: &Executable, id: u32) -> Result<(), LocalFault> {
        let mut inspector = Inspector::new(program, &mut self.machine);
        let told =
            inspector.extension().and_then(|it| it.enabled(TransitionId(id), &mut inspector));
        told.map_err(|why| LocalFault::new(site(id), why))
    }

    /// Keeps the current parameters of a transition that draws anew, and says whether they have changed.
    fn note_parameters(&mut self, program: &Executable, id: u32) -> Result<bool, LocalFault> {
        let mut values = std::mem::take(&mut self.bounds);
        values.clear();
        values.extend(self.machine.delay_parameters(program, id)?);
        let mut changed = false;
        for (slot, value) in program.details[id].drawn_with.iter().zip(&values) {
            changed |= self.machine.real(*slot) != *value;
            self.machine.words.set(slot.0, value.to_bits());
        }
        self.bounds = values;
        Ok(changed)
    }

    /// The date of a transition with memory that takes up the delay it had left. One that redraws drops a
    /// delay that it drew with other parameters.
    #[inline(always)]
    fn resumed(
        &mut self,
        program: &Executable,
        id: u32,
        details: &Details,
    ) -> Result<Option<Date>, LocalFault> {
        let Some(memory) = &details.memory else { return Ok(None) };
        if self.machine.real(memory.left[0]) == f64::INFINITY {
            return Ok(None);
        }
        let [time, residue, origin] = memory.left;
        let words = &self.machine.words;
        let left = Date::from_words([words[time], words[residue], words[origin]]);
        self.machine.words.set(memory.left[0].0, f64::INFINITY.to_bits());
        if let Some(condition) = memory.resumes
            && self.machine.run_for(program, site(id), condition)? == 0
        {
            return Ok(None);
        }
        if !details.drawn_with.is_empty() && self.note_parameters(program, id)? {
            return Ok(None);
        }
        Ok(Some(program.dating.resume(details.law, self.now(), left)))
    }

    #[inline(always)]
    fn sample(&mut self, sampler: &Sampler) -> Date {
        Date::drawn(sampler.sample(&mut self.machine.random) + self.machine.now)
    }

    #[inline(always)]
    fn draw(&mut self, program: &Executable, id: u32) -> Result<Date, LocalFault> {
        if self.ages.is_some() && super::may_age(program, id) {
            return self.draw_with_age(program, id);
        }
        if let Timing::Sampled(sampler) = &program.transitions[id].timing {
            return Ok(self.sample(sampler));
        }
        match self.known_sampler(program, id)? {
            Some(sampler) => Ok(self.sample(&sampler)),
            None => self.draw_unprepared(program, id),
        }
    }

    /// Works out the parameters of a law if they vary, and gives their sampler if it is a recent one.
    #[inline(always)]
    fn known_sampler(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<Option<Sampler>, LocalFault> {
        let details = &program.details[id];
        let Numbers::Computed(reals) = &details.parameters else { return Ok(None) };
        self.machine.run_for(program, Site::Delay(TransitionId(id)), reals.entry)?;
        let bits = |rank| reals.slots.get(rank).map_or(0, |&slot: &Slot| self.machine.words[slot]);
        Ok(self.samplers.find(details.law, [bits(0), bits(1)]))
    }

    /// Draws from a law that has no sampler yet. Its parameters have just been worked out.
    #[inline(never)]
    fn draw_unprepared(&mut self, program: &Executable, id: u32) -> Result<Date, LocalFault> {
        let (details, site, now) =
            (&program.details[id], Site::Delay(TransitionId(id)), self.now());
        let (values, random) = self.machine.last_numbers(&details.parameters);
        if let Numbers::Computed(_) = details.parameters
            && let Some(sampler) = self
                .samplers
                .prepare(details.law, values)
                .map_err(|why| LocalFault::new(site, why))?
        {
            return Ok(self.sample(&sampler));
        }
        if details.law != LawKind::Special {
            return Ok(program.dating.draw(details.law, values, now, random));
        }
        self.bounds.clear();
        self.bounds.extend(values);
        let mut inspector = Inspector::new(program, &mut self.machine);
        match inspector
            .extension()
            .and_then(|it| it.delay(TransitionId(id), &self.bounds, &mut inspector))
        {
            Ok(delay) if delay >= 0.0 => Ok(program.dating.after_constant(now, delay)),
            Ok(delay) => Err(say!(
                "its special law gave the delay {delay}",
                "sa loi spéciale a donné le délai {delay}"
            )),
            Err(why) => Err(why),
        }
        .map_err(|why| LocalFault::new(site, why))
    }

    #[inline(always)]
    fn schedule_within_limit(
        &mut self,
        program: &Executable,
        id: u32,
        date: Date,
    ) -> Result<(), LocalFault> {
        let details = &program.details[id];
        if !details.drawn_with.is_empty() {
            self.note_parameters(program, id)?;
        }
        let word = |slot: Slot| self.machine.words[slot];
        let now = self.machine.now;
        if date.time == now
            && details
                .limit
                .is_some_and(|it| word(it.date) == now.to_bits() && word(it.count) >= it.most)
        {
            self.phases.set(id, Phase::Held);
            self.held.push(id);
        } else {
            self.schedule(program, id, &program.transitions[id], date);
        }
        Ok(())
    }

    #[inline(always)]
    fn schedule(&mut self, program: &Executable, id: u32, transition: &Transition, date: Date) {
        if date.time == self.machine.now {
            return self.make_due(program, id);
        }
        self.dates[id] = date;
        self.phases.set(id, Phase::Dated);
        self.calendar.insert(transition.leaf, date.time, program.horizon);
    }

    #[inline(always)]
    pub(super) fn make_due(&mut self, program: &Executable, id: u32) {
        self.phases.set(id, Phase::Due);
        self.due.insert(program, id);
    }

    /// Takes away the date of a transition that is dated or due. The caller gives it its new phase.
    #[inline(always)]
    pub(super) fn unschedule(&mut self, program: &Executable, id: u32) {
        if self.phases[id] == Phase::Due {
            self.due.remove(program, id);
        } else if self.dates[id].time <= program.horizon {
            self.calendar.remove(program.transitions[id].leaf);
        }
    }
}
