//! Indexes, bit sets and lists that the other layers are made of.

mod bitset;
mod index;
mod restorable;
mod table;

pub(crate) use bitset::BitSet;
pub(crate) use index::{IndexRange, Slot};
pub(crate) use restorable::{CHUNK, Restorable};
pub(crate) use table::Table;
