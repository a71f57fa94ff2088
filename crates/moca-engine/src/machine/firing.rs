//! What a transition reads of its laws, and what its firing does to the slots.

use super::{Executable, LocalFault, Machine, site};
use crate::base::Slot;
use crate::program::{Branch, FiringLaw, Trap};
use moca_net::{Firing, Site, TransitionId};

impl Machine {
    /// The checked values of the parameters of the delay law of a transition.
    #[inline]
    pub fn delay_parameters<'a>(
        &'a mut self,
        program: &'a Executable,
        id: u32,
    ) -> Result<&'a [f64], LocalFault> {
        let (details, site) = (&program.details[id], Site::Delay(TransitionId(id)));
        let (values, _) = self.numbers(program, site, &details.parameters)?;
        details.law.check(values, true).map_err(|why| LocalFault::new(site, why))?;
        Ok(values)
    }

    /// The checked probabilities of the branches of a transition, but the last.
    pub fn odds<'a>(
        &'a mut self,
        program: &'a Executable,
        id: u32,
    ) -> Result<&'a [f64], LocalFault> {
        let FiringLaw::Odds { probabilities, .. } = &program.details[id].firing else {
            return Ok(&[]);
        };
        let site = Site::Firing(TransitionId(id));
        let (values, _) = self.numbers(program, site, probabilities)?;
        Firing::check_probabilities(values).map_err(|why| LocalFault::new(site, why))?;
        Ok(values)
    }

    /// The branches of a transition that have a probability above 0, with it.
    #[inline]
    pub fn possible_branches<'a>(
        &'a mut self,
        program: &'a Executable,
        id: u32,
    ) -> Result<impl Iterator<Item = (usize, f64)>, LocalFault> {
        let odds = match program.transitions[id].branches.range().len() {
            1 => &[],
            _ => self.odds(program, id)?,
        };
        // Probabilities that add up to 1 on paper leave nothing for the last branch.
        let rest = 1.0 - odds.iter().sum::<f64>();
        let rounding = odds.len().saturating_sub(1) as f64 * f64::EPSILON;
        let all = odds.iter().copied().chain((rest > rounding).then_some(rest));
        Ok(all.enumerate().filter(|&(_, probability)| probability > 0.0))
    }

    /// Makes the assignments of a branch, then moves its tokens. `leaving` sees each place with the marking that
    /// it had, and says whether it may be the first to change it in this history.
    #[inline(always)]
    pub fn fire(
        &mut self,
        program: &Executable,
        id: u32,
        branch: &Branch,
        mut leaving: impl FnMut(u32, i64) -> bool,
    ) -> Result<(), LocalFault> {
        if let Some(effect) = branch.effect {
            self.run_for(program, site(id), effect)?;
        }
        for change in &program.moves[branch.moves] {
            let slot = Slot::of_place(change.place);
            let before = self.words[slot] as i64;
            let mut after = before.wrapping_add(change.change);
            if change.empties | change.widely_watched {
                after = if change.empties { change.change } else { after };
                self.awake.wake(program.watchers[slot], &program.wakes);
            }
            if after < 0 {
                return Err(self.fault(site(id), Trap::INTEGER_OVERFLOW));
            }
            self.words.untracked_mut()[slot] = after as u64;
            if leaving(change.place, before) {
                self.words.touch(slot.0);
            }
        }
        self.awake.wake(branch.watchers, &program.wakes);
        Ok(())
    }
}
