//! What a firing does.

use super::{History, site};
use crate::code::{Slot, Trap};
use crate::fault::Trouble;
use crate::machine::Guest;
use crate::program::{FiringLaw, Numbers, Program};
use crate::random::accumulate;
use crate::stepper::Fired;
use moca_net::{Firing, Site, TransitionId};

impl History {
    /// Chooses all the immediate transitions that are enabled.
    pub fn choose_immediates(&mut self, program: &Program) {
        self.chosen.clear();
        let mut from = 0;
        while let Some(rank) = self.ready.first(from, program.immediates.len() as u32) {
            self.chosen.push((program.immediates[rank], 0));
            from = rank + 1;
        }
    }

    /// The chosen transitions all draw, then all apply.
    pub(super) fn fire_together(&mut self, program: &Program) -> Result<(), Trouble> {
        for rank in 0..self.chosen.len() {
            self.chosen[rank].1 = self.draw_branch(program, self.chosen[rank].0)?;
        }
        self.apply_chosen(program)
    }

    pub(super) fn apply_chosen(&mut self, program: &Program) -> Result<(), Trouble> {
        (0..self.chosen.len())
            .try_for_each(|rank| self.apply(program, self.chosen[rank].0, self.chosen[rank].1))
    }

    #[inline(always)]
    pub(super) fn draw_branch(&mut self, program: &Program, id: u32) -> Result<usize, Trouble> {
        if program.transitions[id].branches.range().len() == 1 {
            return Ok(0);
        }
        if let FiringLaw::Odds(Numbers::Fixed(bounds)) = &program.details[id].firing {
            return Ok(self.machine.random.pick(bounds));
        }
        self.compute_odds(program, id)?;
        Ok(self.machine.random.pick(&self.bounds))
    }

    /// The accumulated probabilities of the branches of a transition, but the last.
    pub fn compute_odds(&mut self, program: &Program, id: u32) -> Result<&[f64], Trouble> {
        self.bounds.clear();
        let site = Site::Firing(TransitionId(id));
        match &program.details[id].firing {
            FiringLaw::Special(_) => {}
            FiringLaw::Odds(Numbers::Fixed(bounds)) => self.bounds.extend(bounds),
            FiringLaw::Odds(odds) => {
                self.bounds.extend(self.machine.numbers(program, site, odds)?.0);
                Firing::check_probabilities(&self.bounds).map_err(|why| Trouble::new(site, why))?;
                accumulate(&mut self.bounds);
            }
        }
        Ok(&self.bounds)
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, program: &Program, id: u32, rank: usize) -> Result<(), Trouble> {
        let transition = &program.transitions[id];
        let branch = program.branch(id, rank);
        let now = self.machine.now;
        self.firings_now += 1;
        let first = self.recorder.firing(branch.event, now);
        if let Some(hop) = program.hops.of_transition.get(id as usize).filter(|_| first) {
            self.note(hop, id);
        }
        if let Some(log) = &mut self.log {
            log.push(Fired { transition: TransitionId(id), branch: rank });
        }
        if transition.intricate && self.apply_intricate(program, id)? {
            self.machine.awake.wake(branch.watchers, &program.wakes);
            return Ok(());
        }
        if let Some(effect) = branch.effect {
            self.machine.run_for(program, site(id), effect)?;
        }
        for change in &program.moves[branch.moves] {
            let slot = Slot::of_place(change.place);
            let before = self.machine.words[slot] as i64;
            let mut after = before.wrapping_add(change.change);
            if change.empties | change.crowded {
                after = if change.empties { change.change } else { after };
                self.machine.awake.wake(program.watchers[slot], &program.wakes);
            }
            if after < 0 {
                return Err(self.machine.trouble(site(id), Trap::INTEGER_OVERFLOW));
            }
            self.machine.words.unnoted()[slot] = after as u64;
            if self.recorder.marking(change.place, before, now) {
                self.machine.words.touch(slot.0);
            }
        }
        self.machine.awake.wake(branch.watchers, &program.wakes);
        Ok(())
    }

    /// Counts the firing against the limit. Says whether a plug-in has done the firing itself.
    fn apply_intricate(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        let (details, now) = (&program.details[id], self.machine.now);
        if let Some(limit) = details.limit {
            let words = &mut self.machine.words;
            let earlier = if words[limit.date] == now.to_bits() { words[limit.count] } else { 0 };
            words.set(limit.date.0, now.to_bits());
            words.set(limit.count.0, earlier + 1);
        }
        let FiringLaw::Special(parameters) = &details.firing else { return Ok(false) };
        let site = Site::Firing(TransitionId(id));
        self.bounds.clear();
        self.bounds.extend(self.machine.numbers(program, site, parameters)?.0);
        let mut guest = Guest::new(program, &mut self.machine);
        guest.moved = Some(Vec::new());
        let fired =
            guest.extension().and_then(|it| it.fire(TransitionId(id), &self.bounds, &mut guest));
        guest
            .moved
            .into_iter()
            .flatten()
            .for_each(|(place, before)| _ = self.recorder.marking(place, before, now));
        fired.map(|()| true).map_err(|why| Trouble::new(site, why))
    }
}
