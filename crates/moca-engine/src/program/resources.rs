//! The slots that many transitions watch, as units share a repair crew.
//!
//! A change of such a slot wakes its resource as one watcher. The resource then wakes the users that wait for
//! it, so the cost does not grow with the others.

use super::{Bits, Test};
use crate::base::{BitSet, IndexRange, Table};

/// Each user of each resource has a ticket. A history keeps the set of those whose holders wait.
#[derive(Default)]
pub(crate) struct SharedResources {
    /// The tickets of each resource, which are consecutive and start a word of the set.
    of_resource: Table<IndexRange>,
    /// For each resource whose users form a queue, the test that it must pass for any to be enabled.
    pub admissions: Table<Option<Test>>,
    pub are_all_queues: bool,
    /// The transition that holds each ticket.
    holders: Table<u32>,
    /// Where the tickets of each transition are in `held`. It is empty if there is no resource.
    of_transition: Table<IndexRange>,
    held: Table<u32>,
}

impl SharedResources {
    /// `users` lists the transitions of each resource.
    pub fn new(
        users: Vec<Vec<u32>>,
        admissions: Table<Option<Test>>,
        transitions: usize,
    ) -> SharedResources {
        if users.is_empty() {
            return SharedResources::default();
        }
        let (mut holders, mut held) = (Vec::new(), Vec::new());
        let mut tickets = vec![Vec::new(); transitions];
        let of_resource = users.into_iter().map(|own| {
            holders.resize(holders.len().next_multiple_of(64), 0);
            (holders.len() as u32..)
                .zip(&own)
                .for_each(|(ticket, &it)| tickets[it as usize].push(ticket));
            IndexRange::push(&mut holders, own)
        });
        let of_resource = of_resource.collect();
        let of_transition =
            tickets.into_iter().map(|own| IndexRange::push(&mut held, own)).collect();
        SharedResources {
            of_resource,
            are_all_queues: admissions.iter().all(Option::is_some),
            admissions,
            holders: holders.into(),
            of_transition,
            held: held.into(),
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.of_resource.len()
    }

    /// How many tickets there are.
    pub fn tickets(&self) -> usize {
        self.holders.len()
    }

    /// The bits of the summary of a set of tickets that say whether any user of a resource is in it.
    pub fn summary_of(&self, resource: u32) -> impl Iterator<Item = Bits> {
        let IndexRange { start, end } = self.of_resource[resource];
        let (first, last) = (start / 64, (end - 1) / 64);
        (first / 64..=last / 64).map(move |word| {
            let (low, high) = (first.saturating_sub(word * 64), (last - word * 64).min(63));
            Bits { word, mask: u64::MAX << low & u64::MAX >> (63 - high) }
        })
    }

    #[inline(always)]
    pub fn tickets_of(&self, transition: u32) -> &[u32] {
        self.of_transition.get(transition as usize).map_or(&[], |&own| &self.held[own])
    }

    /// The users of a resource whose tickets are among `tickets`, in order.
    #[inline(always)]
    pub fn holders(&self, tickets: &BitSet, resource: u32) -> impl Iterator<Item = u32> {
        let IndexRange { start: mut from, end } = self.of_resource[resource];
        std::iter::from_fn(move || {
            let ticket = tickets.first(from, end)?;
            from = ticket + 1;
            Some(self.holders[ticket])
        })
    }
}
