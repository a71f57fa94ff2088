//! A list that the hot path indexes without bounds checks.
//!
//! The checks are a quarter of the instructions of a firing. An index of type `u32`, `u64`, [`Slot`] or [`Run`] is
//! therefore trusted in release builds: it must come from the compiled program, whose tables are sized
//! together, and never from outside the crate. Debug builds check it, so the tests on generated nets do.
//! An index of type `usize` is always checked.
#![allow(unsafe_code)]

use crate::code::{Run, Slot};
use std::ops::{Deref, DerefMut, Index, IndexMut};

#[derive(Clone, Debug)]
pub(crate) struct Table<T>(Vec<T>);

impl<T> From<Vec<T>> for Table<T> {
    fn from(items: Vec<T>) -> Self {
        Table(items)
    }
}

impl<T> FromIterator<T> for Table<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Table(items.into_iter().collect())
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(Vec::new())
    }
}

impl<T> Deref for Table<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

macro_rules! index {
    ($key:ident: $ty:ty => $output:ty, $position:expr, trusted: $trusted:expr) => {
        impl<T> Index<$ty> for Table<T> {
            type Output = $output;

            #[inline(always)]
            fn index(&self, $key: $ty) -> &$output {
                if $trusted {
                    // SAFETY: the compiled program made this index for this table; see the head of the file.
                    unsafe { self.0.get_unchecked($position) }
                } else {
                    &self.0[$position]
                }
            }
        }

        impl<T> IndexMut<$ty> for Table<T> {
            #[inline(always)]
            fn index_mut(&mut self, $key: $ty) -> &mut $output {
                if $trusted {
                    // SAFETY: as for `index`.
                    unsafe { self.0.get_unchecked_mut($position) }
                } else {
                    &mut self.0[$position]
                }
            }
        }
    };
}

index!(rank: usize => T, rank, trusted: false);
index!(rank: u32 => T, rank as usize, trusted: !cfg!(debug_assertions));
index!(rank: u64 => T, rank as usize, trusted: !cfg!(debug_assertions));
index!(slot: Slot => T, slot.index(), trusted: !cfg!(debug_assertions));
index!(run: Run => [T], run.range(), trusted: !cfg!(debug_assertions));
