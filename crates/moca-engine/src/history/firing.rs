//! What a firing does.

use super::History;
use crate::chance::accumulate;
use crate::machine::{Executable, Inspector, LocalFault};
use crate::program::FiringLaw;
use moca_net::{Site, TransitionId};

/// A firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fired {
    /// The transition.
    pub transition: TransitionId,
    /// What it drew, from 0: the rank of its outcome, of its output arc by place number for `sol`, or of
    /// the place as `sol2` names it (the one left over comes last).
    pub branch: usize,
}

impl History {
    /// Chooses all the immediate transitions that are enabled.
    pub fn choose_immediates(&mut self, program: &Executable) {
        self.chosen.clear();
        let mut from = 0;
        while let Some(rank) = self.ready.first(from, program.immediates.len() as u32) {
            self.chosen.push((program.immediates[rank], 0));
            from = rank + 1;
        }
    }

    /// The chosen transitions all draw, then all apply.
    pub(super) fn fire_together(&mut self, program: &Executable) -> Result<(), LocalFault> {
        for rank in 0..self.chosen.len() {
            self.chosen[rank].1 = self.draw_branch(program, self.chosen[rank].0)?;
        }
        self.apply_chosen(program)
    }

    pub(super) fn apply_chosen(&mut self, program: &Executable) -> Result<(), LocalFault> {
        (0..self.chosen.len())
            .try_for_each(|rank| self.apply(program, self.chosen[rank].0, self.chosen[rank].1))
    }

    #[inline(always)]
    pub(super) fn draw_branch(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<usize, LocalFault> {
        if program.transitions[id].branches.range().len() == 1 {
            return Ok(0);
        }
        if let FiringLaw::Odds { bounds, .. } = &program.details[id].firing
            && !bounds.is_empty()
        {
            return Ok(self.machine.random.pick(bounds));
        }
        self.compute_odds(program, id)?;
        Ok(self.machine.random.pick(&self.bounds))
    }

    /// The accumulated probabilities of the branches of a transition, but the last.
    pub fn compute_odds(&mut self, program: &Executable, id: u32) -> Result<&[f64], LocalFault> {
        self.bounds.clear();
        self.bounds.extend(self.machine.odds(program, id)?);
        accumulate(&mut self.bounds);
        Ok(&self.bounds)
    }

    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        program: &Executable,
        id: u32,
        rank: usize,
    ) -> Result<(), LocalFault> {
        let transition = &program.transitions[id];
        let branch = program.branch(id, rank);
        let now = self.machine.now;
        self.firings_now += 1;
        self.recorder.firing(branch.event, now);
        if let Some(log) = &mut self.log {
            log.push(Fired { transition: TransitionId(id), branch: rank });
        }
        if transition.intricate && self.apply_intricate(program, id)? {
            self.machine.awake.wake(branch.watchers, &program.wakes);
            return Ok(());
        }
        self.machine
            .fire(program, id, branch, |place, before| self.recorder.marking(place, before, now))
    }

    pub(super) fn count_against_limit(&mut self, program: &Executable, id: u32) {
        if let Some(limit) = program.details[id].limit {
            let (words, now) = (&mut self.machine.words, self.machine.now.to_bits());
            let earlier = if words[limit.date] == now { words[limit.count] } else { 0 };
            words.set(limit.date.0, now);
            words.set(limit.count.0, earlier + 1);
        }
    }

    /// Counts the firing against the limit. Says whether a plug-in has done the firing itself.
    fn apply_intricate(&mut self, program: &Executable, id: u32) -> Result<bool, LocalFault> {
        let (details, now) = (&program.details[id], self.machine.now);
        self.count_against_limit(program, id);
        let FiringLaw::Special(parameters) = &details.firing else { return Ok(false) };
        let site = Site::Firing(TransitionId(id));
        self.bounds.clear();
        self.bounds.extend(self.machine.numbers(program, site, parameters)?.0);
        let mut inspector = Inspector::new(program, &mut self.machine);
        inspector.moved = Some(Vec::new());
        let fired = inspector
            .extension()
            .and_then(|it| it.fire(TransitionId(id), &self.bounds, &mut inspector));
        inspector
            .moved
            .into_iter()
            .flatten()
            .for_each(|(place, before)| _ = self.recorder.marking(place, before, now));
        fired.map(|()| true).map_err(|why| LocalFault::new(site, why))
    }
}
