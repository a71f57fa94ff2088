//! Several transitions at one instant: which fires first.

use super::{History, Phase};
use crate::chance::accumulate;
use crate::machine::{Executable, LocalFault};

impl History {
    /// The transition that fires next at this instant. Under joint firing there is none: they all fire here.
    #[inline(always)]
    pub(super) fn next_now(&mut self, program: &Executable) -> Result<Option<u32>, LocalFault> {
        if self.ready_count == 0
            && let Some(id) = self.due.take_lone()
        {
            // Making it due has noted the change.
            self.phases.untracked_mut()[id] = Phase::Disabled;
            return Ok(Some(id));
        }
        self.next_among_several(program)
    }

    #[inline(never)]
    fn next_among_several(&mut self, program: &Executable) -> Result<Option<u32>, LocalFault> {
        if !program.joint_firing {
            let is_clear = !program.contested || self.due.count() == 1;
            let first = self.due.indexes(program).iter().next().filter(|_| is_clear);
            let id =
                first.map_or_else(|| self.contest(program), |it| Ok(program.calendar_order[it]))?;
            self.due.remove(program, id);
            self.phases.set(id, Phase::Disabled);
            return Ok(Some(id));
        }
        self.choose_immediates(program);
        if self.chosen.is_empty() {
            self.chosen
                .extend(self.due.indexes(program).iter().map(|it| (program.calendar_order[it], 0)));
            for &(id, _) in &self.chosen {
                self.due.remove(program, id);
                self.phases.set(id, Phase::Disabled);
            }
        }
        self.fire_together(program).map(|()| None)
    }

    /// Highest priority, then order of description; then by weight, if that one is `EQP`.
    fn contest(&mut self, program: &Executable) -> Result<u32, LocalFault> {
        self.conflict.settle(program, &mut self.machine, self.due.indexes(program))?;
        let bounds = &mut self.conflict.weights;
        accumulate(bounds);
        let total = bounds.pop().unwrap_or(1.0);
        bounds.iter_mut().for_each(|bound| *bound /= total);
        Ok(self.conflict.rivals[self.machine.random.pick(bounds)].0)
    }
}
