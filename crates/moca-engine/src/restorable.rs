//! A list that returns to its initial content at the cost of what was changed.

use std::ops::Deref;

/// Items covered by one flag.
pub(crate) const CHUNK: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Restorable<T> {
    items: Vec<T>,
    /// One flag for each chunk, in whole groups of eight so that they are scanned by the word.
    changed: Vec<u8>,
}

impl<T: Copy> Restorable<T> {
    pub fn new(items: Vec<T>) -> Self {
        Restorable { changed: vec![0; items.len().div_ceil(CHUNK).next_multiple_of(8)], items }
    }

    #[inline]
    pub fn set(&mut self, index: usize, item: T) {
        self.items[index] = item;
        self.touch(index);
    }

    /// Notes a change made through [`unnoted`](Self::unnoted).
    #[inline]
    pub fn touch(&mut self, index: usize) {
        self.changed[index / CHUNK] = 1;
    }

    /// The items, for changes that need not be undone.
    #[inline]
    pub fn unnoted(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Undoes the changes since it was last equal to `initial`.
    pub fn restore(&mut self, initial: &Restorable<T>) {
        for (group, flags) in self.changed.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut set = u64::from_le_bytes(std::mem::take(flags));
            while set != 0 {
                let start = (group * 8 + set.trailing_zeros() as usize / 8) * CHUNK;
                let end = (start + CHUNK).min(self.items.len());
                self.items[start..end].copy_from_slice(&initial.items[start..end]);
                set &= set - 1;
            }
        }
    }
}

impl<T> Deref for Restorable<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}
