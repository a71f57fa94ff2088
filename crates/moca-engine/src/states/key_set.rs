//! A set of keys, numbered in the order in which they came.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Keys of states, end to end in one list. It holds fewer than 2^32.
#[derive(Clone, Debug, Default)]
pub struct KeySet {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    ranks: HashTable<u32>,
}

fn key_at<'a>(bytes: &'a [u8], ends: &[usize], rank: u32) -> &'a [u8] {
    let start = rank.checked_sub(1).map_or(0, |previous| ends[previous as usize]);
    &bytes[start..ends[rank as usize]]
}

impl KeySet {
    /// How many keys it holds.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The key of a rank under [`len`](Self::len).
    pub fn key(&self, rank: u32) -> &[u8] {
        key_at(&self.bytes, &self.ends, rank)
    }

    /// The rank of a key, if it holds it.
    pub fn rank(&self, key: &[u8]) -> Option<u32> {
        self.ranks.find(FxBuildHasher.hash_one(key), |&rank| self.key(rank) == key).copied()
    }

    /// The rank of a key, and whether it is new.
    pub fn insert(&mut self, key: &[u8]) -> (u32, bool) {
        let KeySet { bytes, ends, ranks } = self;
        let is_same = |&rank: &u32| key_at(bytes, ends, rank) == key;
        let rehash = |&rank: &u32| FxBuildHasher.hash_one(key_at(bytes, ends, rank));
        match ranks.entry(FxBuildHasher.hash_one(key), is_same, rehash) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(ends.len() as u32);
                bytes.extend_from_slice(key);
                ends.push(bytes.len());
                (ends.len() as u32 - 1, true)
            }
        }
    }

    /// Forgets the keys from rank `len` on, at the cost of their number.
    pub fn truncate(&mut self, len: usize) {
        for rank in len as u32..self.len() as u32 {
            let hash = FxBuildHasher.hash_one(self.key(rank));
            if let Ok(entry) = self.ranks.find_entry(hash, |&other| other == rank) {
                entry.remove();
            }
        }
        self.ends.truncate(len);
        self.bytes.truncate(self.ends.last().copied().unwrap_or(0));
    }

    /// The bytes that it takes.
    pub fn memory(&self) -> usize {
        self.bytes.capacity()
            + size_of::<usize>() * self.ends.capacity()
            + self.ranks.allocation_size()
    }
}
