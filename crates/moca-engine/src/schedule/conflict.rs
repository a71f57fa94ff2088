//! Which of the transitions due at one instant fires first: by priority, then description, then weight.

use crate::base::BitSet;
use crate::machine::{Executable, LocalFault, Machine, site};
use crate::program::Priority;
use moca_net::Transition;

/// The transitions that may win a conflict. It keeps its room from one conflict to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conflict {
    /// In order of description, each with its priority.
    pub rivals: Vec<(u32, i64)>,
    /// The weight of each, if there are several.
    pub weights: Vec<f64>,
}

impl Conflict {
    /// Each rival, with its chance to win.
    pub fn odds(&self) -> impl Iterator<Item = (u32, f64)> {
        let total: f64 = self.weights.iter().sum();
        let chance = move |rank| self.weights.get(rank).map_or(1.0, |weight| weight / total);
        self.rivals.iter().enumerate().map(move |(rank, rival)| (rival.0, chance(rank)))
    }

    /// Finds the rivals among `due`, which holds calendar indexes.
    pub fn settle(
        &mut self,
        program: &Executable,
        machine: &mut Machine,
        due: &BitSet,
    ) -> Result<(), LocalFault> {
        let is_weighted = |id: u32| program.details[id].weight.is_some();
        self.rivals.clear();
        self.weights.clear();
        // The priority of a transition that has no rival is not read.
        if due.iter().nth(1).is_none() {
            self.rivals.extend(due.iter().map(|index| (program.calendar_order[index], 0)));
            return Ok(());
        }
        let (mut from, mut best_fixed, mut any_weighted) = (0, None, false);
        while let Some(index) = due.first(from, program.calendar_order.len() as u32) {
            from = index + 1;
            let id = program.calendar_order[index];
            let priority = match program.details[id].priority {
                Priority::Computed(entry) => machine.run_for(program, site(id), entry)? as i64,
                Priority::Fixed(priority) if *best_fixed.get_or_insert(priority) > priority => {
                    break;
                }
                Priority::Fixed(priority) => priority,
            };
            self.rivals.push((id, priority));
            any_weighted |= is_weighted(id);
            // The fixed priorities that follow can only matter in a draw by weight.
            if index >= program.varying_priorities && !any_weighted {
                break;
            }
        }
        self.rivals.sort_unstable_by_key(|&(id, priority)| (std::cmp::Reverse(priority), id));
        let (first, best) = self.rivals[0];
        let is_drawn = is_weighted(first);
        self.rivals.retain(|&(id, priority)| {
            id == first || (is_drawn && priority == best && is_weighted(id))
        });
        if self.rivals.len() > 1 {
            for &(id, _) in &self.rivals {
                let Some(weight) = &program.details[id].weight else { continue };
                let weight = machine.numbers(program, site(id), weight)?.0[0];
                Transition::check_weight(weight).map_err(|why| LocalFault::new(site(id), why))?;
                self.weights.push(weight);
            }
        }
        Ok(())
    }
}
