//! Finds the slots that enough transitions watch to make a shared resource.

use super::{Compiler, Watcher};
use crate::base::Slot;
use crate::program::{Priority, SharedResources, Test, Timing};

/// Fewer transitions than this are quicker woken all at once. Generated nets are small, and must have both kinds.
const LEAST_USERS: usize = if cfg!(test) { 3 } else { 64 };
/// A queue pays sooner, as it only looks at its head.
const LEAST_QUEUING: usize = if cfg!(test) { 3 } else { 16 };

impl Compiler<'_> {
    /// Puts each shared resource among the watchers in the place of its users. With `queues`, only the transition
    /// that fires next at an instant need be found, and it is the first by priority and description.
    pub(super) fn resources(&mut self, queues: bool) -> SharedResources {
        let armed = |&(slot, watcher): &(Slot, Watcher)| match watcher {
            Watcher::Armed(id) => Some((slot, id)),
            _ => None,
        };
        let mut watches: Vec<_> = self.watches.iter().filter_map(armed).collect();
        watches.sort_unstable();
        watches.dedup();
        let resource = |of_slot: &[(Slot, u32)]| {
            let (slot, users) = (of_slot[0].0, of_slot.iter().map(|it| it.1).collect::<Vec<_>>());
            let admission = self.admission(slot, &users).filter(|_| queues);
            (admission.is_some() || users.len() >= LEAST_USERS).then_some((slot, users, admission))
        };
        let (slots, resources, admissions): (Vec<_>, Vec<_>, Vec<_>) = (watches
            .chunk_by(|a, b| a.0 == b.0))
        .filter(|of_slot| of_slot.len() >= LEAST_QUEUING)
        .filter_map(resource)
        .collect();
        self.watches.retain(|it| armed(it).is_none() || slots.binary_search(&it.0).is_err());
        self.watches.extend(slots.into_iter().zip((0..).map(Watcher::Resource)));
        SharedResources::new(resources, admissions.into(), self.net.transitions.len())
    }

    /// What all the `users` of a slot ask of it, if they form a queue: they take no time, have one priority, and
    /// nothing else comes of their being enabled.
    fn admission(&self, slot: Slot, users: &[u32]) -> Option<Test> {
        let tables = &self.tables;
        let terms = |&id: &u32| {
            let (own, details) = (&tables.transitions[id as usize], &tables.details[id as usize]);
            let Priority::Fixed(priority) = details.priority else { return None };
            let test =
                tables.tests[own.more_tests.range()].iter().find(|test| test.slot == slot)?;
            (own.timing == Timing::Constant(0.0) && own.guard.is_none() && !own.intricate)
                .then_some((test.interval, priority))
        };
        let first = terms(&users[0])?;
        users
            .iter()
            .all(|user| terms(user) == Some(first))
            .then_some(Test { slot, interval: first.0 })
    }
}
