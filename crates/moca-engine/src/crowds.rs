//! The transitions that share a slot with many others, as units share a repair crew.
//!
//! A change of such a slot wakes its crowd as one watcher. The crowd then wakes the members that are
//! [armed](crate::awake::Awake), so the cost is that of those who wait, however many others there are.

use crate::bitset::BitSet;
use crate::code::Run;
use crate::table::Table;

/// Each member of each crowd has a ticket. A history keeps the set of those whose holders are armed.
#[derive(Default)]
pub(crate) struct Crowds {
    /// The tickets of each crowd, which are consecutive.
    of_crowd: Table<Run>,
    /// The transition that holds each ticket.
    holders: Table<u32>,
    /// The tickets of each transition, as a run of `held`. It is empty if there is no crowd.
    of_transition: Table<Run>,
    held: Table<u32>,
}

impl Crowds {
    /// `members` lists the transitions of each crowd.
    pub fn new(members: Vec<Vec<u32>>, transitions: usize) -> Crowds {
        if members.is_empty() {
            return Crowds::default();
        }
        let (mut holders, mut held) = (Vec::new(), Vec::new());
        let of_crowd = members.into_iter().map(|crowd| Run::push(&mut holders, crowd)).collect();
        let mut tickets = vec![Vec::new(); transitions];
        (0..).zip(&holders).for_each(|(ticket, &holder)| tickets[holder as usize].push(ticket));
        let of_transition = tickets.into_iter().map(|own| Run::push(&mut held, own)).collect();
        Crowds { of_crowd, holders: holders.into(), of_transition, held: held.into() }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.of_crowd.len()
    }

    /// The set of tickets while no transition is armed.
    pub fn nobody_waiting(&self) -> BitSet {
        BitSet::new(self.holders.len())
    }

    /// Notes in `waiting` whether a transition is armed. There is at least one crowd.
    #[inline(never)]
    pub fn arm(&self, waiting: &mut BitSet, transition: u32, armed: bool) {
        for &ticket in &self.held[self.of_transition[transition]] {
            if armed { waiting.insert(ticket) } else { waiting.remove(ticket) }
        }
    }

    /// Shows `wake` the members of a crowd that are armed.
    #[inline(always)]
    pub fn each_waiting(&self, waiting: &BitSet, crowd: u32, mut wake: impl FnMut(u32)) {
        let Run { start: mut from, end } = self.of_crowd[crowd];
        while let Some(ticket) = waiting.first(from, end) {
            wake(self.holders[ticket]);
            from = ticket + 1;
        }
    }
}
