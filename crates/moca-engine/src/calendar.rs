//! The dates of the transitions that are not in the race.

use crate::table::Table;
use std::hint::select_unpredictable;

/// A tournament tree: each seat has its leaf, and each node holds the least of its four children.
///
/// Unlike a heap, a change follows a path known beforehand, so it has no branch to mispredict. A key is a date
/// whose last bits have given way to its seat: one instruction then picks the earlier of two, but the order
/// of dates that differ only in those bits is left to the caller.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    keys: Table<f64>,
    /// Nodes are numbered in 64 bits, which saves a conversion at each level.
    leaves: u64,
    seat_bits: u64,
}

const EMPTY: f64 = f64::INFINITY;
/// The children of node n are the nodes from 4n on.
const ROOT: u64 = 1;

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Calendar {
    pub fn new(seats: usize) -> Calendar {
        let bits = seats.next_power_of_two().ilog2().max(1);
        let leaves = 1 << bits.next_multiple_of(2);
        let keys = vec![EMPTY; leaves + seats.next_multiple_of(4)].into();
        Calendar { keys, leaves: leaves as u64, seat_bits: (1 << bits) - 1 }
    }

    /// A date that none is before, and that the earliest hardly passes. It is infinite if there is none.
    #[inline(always)]
    pub fn floor(&self) -> f64 {
        f64::from_bits(self.keys[ROOT].to_bits() & !self.seat_bits)
    }

    /// A seat whose date is at the [`floor`](Self::floor) or hardly past it.
    #[inline(always)]
    pub fn first(&self) -> u32 {
        (self.keys[ROOT].to_bits() & self.seat_bits) as u32
    }

    /// Fills an empty seat, unless `date` is past `horizon`.
    #[inline(always)]
    pub fn insert(&mut self, seat: u32, date: f64, horizon: f64) {
        let key = date.to_bits() & !self.seat_bits | u64::from(seat);
        let key = f64::from_bits(select_unpredictable(date <= horizon, key, EMPTY.to_bits()));
        let (mut node, keys) = (self.leaves + u64::from(seat), &mut self.keys);
        keys[node] = key;
        loop {
            node /= 4;
            keys[node] = least(key, keys[node]);
            if node == ROOT {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, seat: u32) {
        let (mut node, keys) = (self.leaves + u64::from(seat), &mut self.keys);
        keys[node] = EMPTY;
        loop {
            node /= 4;
            let [a, b, c, d] = [0, 1, 2, 3].map(|child| keys[4 * node + child]);
            keys[node] = least(least(least(a, b), c), d);
            if node == ROOT {
                break;
            }
        }
    }
}
