//! A list that takes the engine's own kinds of index. Every index is checked.

use super::{IndexRange, Slot};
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
    ($key:ident: $ty:ty => $output:ty, $position:expr) => {
        impl<T> Index<$ty> for Table<T> {
            type Output = $output;

            #[inline(always)]
            fn index(&self, $key: $ty) -> &$output {
                &self.0[$position]
            }
        }

        impl<T> IndexMut<$ty> for Table<T> {
            #[inline(always)]
            fn index_mut(&mut self, $key: $ty) -> &mut $output {
                &mut self.0[$position]
            }
        }
    };
}

index!(rank: usize => T, rank);
index!(rank: u32 => T, rank as usize);
index!(rank: u64 => T, rank as usize);
index!(slot: Slot => T, slot.index());
index!(run: IndexRange => [T], run.range());
