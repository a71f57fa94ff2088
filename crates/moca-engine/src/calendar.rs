//! The dates of the transitions that are not in the race.

use crate::table::Table;
use std::hint::select_unpredictable;

/// A tournament tree: each seat has its leaf, and each node holds the earlier of its two children.
///
/// Unlike a heap, a removal follows a path known beforehand, so it has no branch to mispredict.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    nodes: Table<Entry>,
    leaves: u32,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The bits of a date: they are ordered like the dates, which are never negative.
    date: u64,
    transition: u32,
}

const EMPTY: Entry = Entry { date: f64::INFINITY.to_bits(), transition: 0 };
const ROOT: u32 = 1;

impl Calendar {
    pub fn new(seats: usize) -> Calendar {
        let leaves = seats.next_power_of_two();
        Calendar { nodes: vec![EMPTY; 2 * leaves].into(), leaves: leaves as u32 }
    }

    /// The earliest date, infinite if there is none, and its transition.
    #[inline(always)]
    pub fn first(&self) -> (f64, u32) {
        (f64::from_bits(self.nodes[ROOT].date), self.nodes[ROOT].transition)
    }

    #[inline(always)]
    pub fn insert(&mut self, seat: u32, transition: u32, date: f64) {
        // A new date is seldom the earliest: it stops at the first node that it does not win.
        let entry = Entry { date: date.to_bits(), transition };
        let mut node = self.leaves + seat;
        while node >= ROOT && entry.date < self.nodes[node].date {
            self.nodes[node] = entry;
            node /= 2;
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, seat: u32) {
        let (mut node, mut winner) = (self.leaves + seat, EMPTY);
        while node > ROOT {
            self.nodes[node] = winner;
            let rival = self.nodes[node ^ 1];
            let earlier = rival.date < winner.date;
            winner.date = select_unpredictable(earlier, rival.date, winner.date);
            winner.transition = select_unpredictable(earlier, rival.transition, winner.transition);
            node /= 2;
        }
        self.nodes[ROOT] = winner;
    }
}
