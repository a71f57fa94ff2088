//! The dates of the transitions that are not in the race.

use crate::table::Table;
use std::hint::select_unpredictable;

/// A tournament tree: each seat has its leaf, and each node holds the earlier of its two children.
///
/// Unlike a heap, a removal follows a path known beforehand, so it has no branch to mispredict.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    nodes: Table<Entry>,
    /// Nodes are numbered in 64 bits, which saves a conversion at each level.
    leaves: u64,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The bits of a date: they are ordered like the dates, which are never negative.
    date: u64,
    /// The transition in the low half, and its seat in the high half.
    holder: u64,
}

const EMPTY: Entry = Entry { date: f64::INFINITY.to_bits(), holder: 0 };
const ROOT: u64 = 1;
/// Up to this many seats, playing the whole path costs less than mispredicting where it could stop.
const FEW_SEATS: u64 = 64;

impl Calendar {
    pub fn new(seats: usize) -> Calendar {
        let leaves = seats.next_power_of_two();
        Calendar { nodes: vec![EMPTY; 2 * leaves].into(), leaves: leaves as u64 }
    }

    /// The earliest date, infinite if there is none, and its transition.
    #[inline(always)]
    pub fn first(&self) -> (f64, u32) {
        (f64::from_bits(self.nodes[ROOT].date), self.nodes[ROOT].holder as u32)
    }

    /// Fills an empty seat, unless `date` is past `horizon`.
    #[inline(always)]
    pub fn insert(&mut self, seat: u32, transition: u32, date: f64, horizon: f64) {
        let date = select_unpredictable(date <= horizon, date.to_bits(), EMPTY.date);
        let entry = Entry { date, holder: u64::from(seat) << 32 | u64::from(transition) };
        if self.leaves <= FEW_SEATS {
            return self.replay(seat, entry);
        }
        // Among many, a new date is seldom the earliest: it stops at the first node that it does not win.
        let mut node = self.leaves + u64::from(seat);
        while node >= ROOT && entry.date < self.nodes[node].date {
            self.nodes[node] = entry;
            node /= 2;
        }
    }

    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.remove((self.nodes[ROOT].holder >> 32) as u32);
    }

    #[inline(always)]
    pub fn remove(&mut self, seat: u32) {
        self.replay(seat, EMPTY);
    }

    #[inline(always)]
    fn replay(&mut self, seat: u32, mut winner: Entry) {
        let mut node = self.leaves + u64::from(seat);
        while node > ROOT {
            self.nodes[node] = winner;
            let rival = self.nodes[node ^ 1];
            let earlier = rival.date < winner.date;
            winner.date = select_unpredictable(earlier, rival.date, winner.date);
            winner.holder = select_unpredictable(earlier, rival.holder, winner.holder);
            node /= 2;
        }
        self.nodes[ROOT] = winner;
    }
}
