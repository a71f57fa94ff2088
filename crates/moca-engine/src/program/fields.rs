//! The slots that make up a state.

use crate::base::{IndexRange, Slot};

/// Every other slot follows from these, or is worked out again before it is read.
#[derive(Debug, Default)]
pub(crate) struct StateFields {
    pub fields: Vec<Field>,
    /// The nodes that write the fields.
    pub writers: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub slot: Slot,
    /// Whether the next firing or the rules read what it held. The others only decide what may fire.
    pub carried: bool,
    pub writers: IndexRange,
}
