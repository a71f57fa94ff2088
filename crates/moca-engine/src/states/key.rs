//! The key of a state: the fields that differ from those of the first state, in order, as variable-length integers.
//!
//! A dependable system stays near its first state, so a key is a few bytes however large the net. The key follows
//! the machine at the cost of what changes.

use crate::base::{BitSet, Table};
use crate::machine::{Executable, Machine, Visit};
use crate::program::{Field, Program};
use moca_stats::mix;

/// A difference up to this shares a byte with the distance from the previous field.
const SMALL: u64 = 7;

#[inline(always)]
fn write_integer(key: &mut Vec<u8>, mut integer: u64) {
    while integer >= 0x80 {
        key.push(integer as u8 | 0x80);
        integer >>= 7;
    }
    key.push(integer as u8);
}

#[inline(always)]
fn read_integer(key: &mut &[u8]) -> Option<u64> {
    let mut integer = 0;
    for shift in (0..64).step_by(7) {
        let byte = *key.split_off_first()?;
        integer |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(integer)
}

/// Adds to `key` each field that differs, with the bits in which it does. The fields come in order.
#[inline(always)]
pub(super) fn encode(key: &mut Vec<u8>, differences: impl Iterator<Item = (u32, u64)>) {
    let mut next = 0;
    for (field, bits) in differences {
        write_integer(key, u64::from(field - next) << 3 | (bits - 1).min(SMALL));
        if bits > SMALL {
            write_integer(key, bits);
        }
        next = field + 1;
    }
}

fn decode(mut key: &[u8]) -> impl Iterator<Item = (u32, u64)> {
    let mut next = 0u32;
    std::iter::from_fn(move || {
        let head = read_integer(&mut key)?;
        let field = next.saturating_add((head >> 3) as u32);
        next = field.saturating_add(1);
        Some((field, if head & 7 < SMALL { (head & 7) + 1 } else { read_integer(&mut key)? }))
    })
}

/// The present value of each field: those of the program, then any that its owner keeps outside the machine.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    values: Table<Value>,
    differing: BitSet,
    /// It depends on the values alone.
    pub hash: u64,
    /// The changes since [`mark`](Self::mark): each field with the value that it had.
    journal: Vec<(u32, u64)>,
    /// Room for the changes that lead to another state.
    plan: Vec<(u32, u64)>,
}

#[derive(Clone, Copy, Debug)]
struct Value {
    now: u64,
    first: u64,
    salt: u64,
}

impl Value {
    #[inline(always)]
    fn hash(self) -> u64 {
        let product = u128::from(self.now ^ self.first) * u128::from(self.salt);
        product as u64 ^ (product >> 64) as u64
    }
}

impl Key {
    /// Takes the state of `machine` as the first, with `own` more fields at 0.
    pub fn new(program: &Program, machine: &Machine, own: usize) -> Key {
        let words = program.state.fields.iter().map(|field| machine.words[field.slot]);
        let values: Table<_> = (0..)
            .zip(words.chain(std::iter::repeat_n(0, own)))
            .map(|(rank, word)| Value { now: word, first: word, salt: mix(rank) })
            .collect();
        let differing = BitSet::new(values.len());
        Key { values, differing, hash: 0, journal: Vec::new(), plan: Vec::new() }
    }

    /// Takes the present state as the first.
    pub fn rebase(&mut self) {
        self.values.iter_mut().for_each(|value| value.first = value.now);
        (self.differing, self.hash) = (BitSet::new(self.values.len()), 0);
        self.mark();
    }

    #[inline(always)]
    pub fn get(&self, field: u32) -> u64 {
        self.values[field].now
    }

    #[inline(always)]
    pub fn set(&mut self, field: u32, word: u64) {
        let value = &mut self.values[field];
        if value.now == word {
            return;
        }
        self.journal.push((field, value.now));
        let before = value.hash();
        value.now = word;
        self.hash = self.hash.wrapping_sub(before).wrapping_add(value.hash());
        if word == value.first {
            self.differing.remove(field)
        } else {
            self.differing.insert(field)
        }
    }

    /// Takes in the slots that have changed.
    #[inline]
    pub fn follow(&mut self, program: &Program, machine: &mut Machine) {
        let mut visit = Visit::of(&program.stages.fields);
        while let Some(first) = machine.awake.next_word(&mut visit) {
            for field in machine.awake.take(&visit).map(|bit| first + bit) {
                self.set(field, machine.words[program.state.fields[field as usize].slot]);
            }
        }
    }

    /// Adds the key of the present state to `bytes`.
    #[inline]
    pub fn write(&self, bytes: &mut Vec<u8>) {
        let difference = |field: u32| (field, self.values[field].now ^ self.values[field].first);
        encode(bytes, self.differing.iter().map(difference));
    }

    /// The same for the first `count` fields alone.
    pub fn write_first(&self, count: u32, bytes: &mut Vec<u8>) {
        let difference = |field: u32| (field, self.values[field].now ^ self.values[field].first);
        encode(bytes, self.differing.iter().take_while(|&field| field < count).map(difference));
    }

    /// Makes the present state the one that [`undo`](Self::undo) goes back to.
    #[inline(always)]
    pub fn mark(&mut self) {
        self.journal.clear();
    }

    /// Shows `change` what takes the fields back to the last mark.
    #[inline]
    pub fn undo(&mut self, change: impl FnMut(&mut Key, u32, u64)) {
        std::mem::swap(&mut self.plan, &mut self.journal);
        self.plan.reverse();
        self.carry_out(change);
    }

    /// Shows `change` each field whose value is not that of the state `wanted`, with that value.
    pub fn go_to(&mut self, wanted: &[u8], change: impl FnMut(&mut Key, u32, u64)) {
        let Key { values, differing, plan, .. } = self;
        plan.clear();
        let mut present = differing.iter().peekable();
        for (field, bits) in decode(wanted).take_while(|&(it, _)| (it as usize) < values.len()) {
            while let Some(other) = present.next_if(|&other| other <= field) {
                plan.extend((other < field).then(|| (other, values[other].first)));
            }
            let Value { now, first, .. } = values[field];
            plan.extend((now != first ^ bits).then_some((field, first ^ bits)));
        }
        plan.extend(present.map(|other| (other, values[other].first)));
        self.carry_out(change);
    }

    #[inline(always)]
    fn carry_out(&mut self, mut change: impl FnMut(&mut Key, u32, u64)) {
        let plan = std::mem::take(&mut self.plan);
        plan.iter().for_each(|&(field, word)| change(self, field, word));
        self.plan = plan;
        self.mark();
    }

    /// Gives a value to a field of the program. The rules that write it run again after the next firing.
    #[inline(always)]
    pub fn put(&mut self, program: &Executable, machine: &mut Machine, field: u32, word: u64) {
        let Field { slot, writers, .. } = program.state.fields[field as usize];
        self.set(field, word);
        machine.change(program, slot, word);
        for &writer in &program.state.writers[writers.range()] {
            machine.awake.wake_one(program.stages.nodes, writer);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_of_any_size_and_distance_come_back() {
        let differences = [(0, 1), (1, 7), (2, 8), (18, 3), (19, u64::MAX), (4_000_000, 1 << 63)];
        let mut key = Vec::new();
        encode(&mut key, differences.into_iter());
        assert!(decode(&key).eq(differences));
        key.clear();
        encode(&mut key, differences.into_iter().take(2));
        assert_eq!(key.len(), 2);
    }
}
