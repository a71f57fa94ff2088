//! The kinds of index that the compiler hands out.

use std::ops::Range;

/// The rank of a word of the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(pub u32);

impl Slot {
    /// The current date, kept only if the net reads it.
    pub const TIME: Slot = Slot(0);
    /// The number of the history.
    pub const STORY: Slot = Slot(1);
    /// Changes at each firing: what must always be evaluated again reads it.
    pub const TICK: Slot = Slot(2);
    /// Always 0.
    pub const ZERO: Slot = Slot(3);
    /// The markings come next, then the variables.
    pub const FIRST_PLACE: u32 = 4;

    pub fn of_place(place: u32) -> Slot {
        Slot(Slot::FIRST_PLACE + place)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Consecutive items in a shared list: smaller than a `Vec`, and next to its neighbours in memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IndexRange {
    pub start: u32,
    pub end: u32,
}

impl IndexRange {
    /// Adds `items` to `list`, and says where they are.
    pub fn push<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> IndexRange {
        let start = list.len() as u32;
        list.extend(items);
        IndexRange { start, end: list.len() as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
