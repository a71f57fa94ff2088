//! The future event list of the next reaction method (Gibson and Bruck, 2000): the dates that are not in the race.

use std::hint::{cold_path, select_unpredictable};

/// A tournament tree: each transition that may have a later date has its leaf, and each node holds the least of
/// its four children, which for node n are the nodes from 4n on.
///
/// Unlike a heap, a change follows a path known beforehand, so it has no branch to mispredict. A key is a date
/// whose last bits have given way to its leaf: one instruction then picks the earlier of two, but the order
/// of dates that differ only in those bits is left to the caller.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    root: f64,
    /// The leaf of the root. Kept apart, it is known before the date of a new root has been worked out.
    first: u32,
    /// The three levels under the root, whose size is known and so need no loop. Many nets have no more.
    top: [f64; TOP],
    /// The children of each node that has them further down.
    lower: Vec<[f64; 4]>,
    first_leaf: usize,
    /// The bits of a key that are those of its date.
    date_bits: u64,
}

const EMPTY: f64 = f64::INFINITY;
const TOP: usize = 128;

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Gives a node its key, and returns the least among its siblings and itself. Reading the key back with them would
/// stall the processor.
#[inline(always)]
fn replace<const N: usize>(keys: &mut [f64; N], node: usize, key: f64) -> f64 {
    keys[node] = key;
    least(least(least(keys[node ^ 1], keys[node ^ 2]), keys[node ^ 3]), key)
}

impl Calendar {
    pub fn new(leaves: usize) -> Calendar {
        let bits = leaves.next_power_of_two().ilog2().max(1);
        let first_leaf = (TOP / 2).max(1 << bits.next_multiple_of(2));
        let groups = if first_leaf < TOP { 0 } else { (first_leaf + leaves).div_ceil(4) };
        let lower = vec![[EMPTY; 4]; groups];
        let (top, date_bits) = ([EMPTY; TOP], u64::MAX << bits);
        Calendar { root: EMPTY, first: 0, top, lower, first_leaf, date_bits }
    }

    /// A date that none is before, and that the earliest hardly passes. It is infinite if there is none.
    #[inline(always)]
    pub fn floor(&self) -> f64 {
        f64::from_bits(self.root.to_bits() & self.date_bits)
    }

    /// A leaf whose date is at the [`floor`](Self::floor) or hardly past it.
    #[inline(always)]
    pub fn first(&self) -> u32 {
        self.first
    }

    /// Gives a date to a leaf that has none, unless `date` is past `horizon`.
    #[inline(always)]
    pub fn insert(&mut self, leaf: u32, date: f64, horizon: f64) {
        let key = date.to_bits() & self.date_bits | u64::from(leaf);
        let key = f64::from_bits(select_unpredictable(date <= horizon, key, EMPTY.to_bits()));
        let mut node = self.first_leaf + leaf as usize;
        while node >= TOP {
            let own = &mut self.lower.as_flattened_mut()[node];
            (*own, node) = (least(*own, key), node / 4);
        }
        for node in [node, node / 4, node / 16] {
            self.top[node] = least(self.top[node], key);
        }
        // With a branch, the next firing need not wait for this date to be drawn.
        if key < self.root {
            cold_path();
            (self.root, self.first) = (key, leaf);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, leaf: u32) {
        let (mut node, mut key) = (self.first_leaf + leaf as usize, EMPTY);
        while node >= TOP {
            (key, node) = (replace(&mut self.lower[node / 4], node % 4, key), node / 4);
        }
        for node in [node, node / 4, node / 16] {
            key = replace(&mut self.top, node, key);
        }
        (self.root, self.first) = (key, (key.to_bits() & !self.date_bits) as u32);
    }
}
