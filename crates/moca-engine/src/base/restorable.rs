//! A list that returns to its initial content at the cost of what was changed.

use super::Table;
use std::ops::{Deref, Range};

/// Items covered by one flag.
pub(crate) const CHUNK: u32 = 32;

#[derive(Clone, Debug)]
pub(crate) struct Restorable<T> {
    items: Table<T>,
    /// One flag for each chunk, in whole groups of eight so that they are scanned by the word.
    changed: Table<u8>,
}

impl<T: Copy> Restorable<T> {
    pub fn new(items: Vec<T>) -> Self {
        let flags = items.len().div_ceil(CHUNK as usize).next_multiple_of(8);
        Restorable { changed: vec![0; flags].into(), items: items.into() }
    }

    #[inline(always)]
    pub fn set(&mut self, index: u32, item: T) {
        self.items[index] = item;
        self.touch(index);
    }

    /// Notes a change made through [`untracked_mut`](Self::untracked_mut).
    #[inline(always)]
    pub fn touch(&mut self, index: u32) {
        self.changed[index / CHUNK] = 1;
    }

    /// The items, for changes that need not be undone.
    #[inline(always)]
    pub fn untracked_mut(&mut self) -> &mut Table<T> {
        &mut self.items
    }

    /// The items and their flags, for native code.
    #[inline(always)]
    pub fn pointers(&mut self) -> (*mut T, *mut u8) {
        (self.items.as_mut_ptr(), self.changed.as_mut_ptr())
    }

    /// Undoes the changes since it was last equal to `initial`, and shows `restored` where they were.
    #[inline]
    pub fn restore(&mut self, initial: &Restorable<T>, mut restored: impl FnMut(Range<usize>)) {
        for (group, flags) in self.changed.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut set = u64::from_le_bytes(std::mem::take(flags));
            while set != 0 {
                let start = (group * 8 + set.trailing_zeros() as usize / 8) * CHUNK as usize;
                let chunk = start..(start + CHUNK as usize).min(self.items.len());
                self.items.as_mut_slice()[chunk.clone()]
                    .copy_from_slice(&initial.items.as_slice()[chunk.clone()]);
                restored(chunk);
                set &= set - 1;
            }
        }
    }
}

impl<T> Deref for Restorable<T> {
    type Target = Table<T>;

    #[inline(always)]
    fn deref(&self) -> &Table<T> {
        &self.items
    }
}
