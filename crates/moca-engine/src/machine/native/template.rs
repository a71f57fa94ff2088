//! Straight code with holes for numbers. Routines and firings that differ only in their numbers share one.

use crate::base::Slot;
use crate::program::Op;

/// The rank of a value in a template. Its instructions take these where those of a routine take slots.
pub(crate) type Local = Slot;

/// The rank of a hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hole(pub u32);

/// Where the number for a hole comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filling {
    Fixed(u64),
    /// The item of that rank in the operands of a call.
    Narrow(u32),
    /// That item and the next, the low half first.
    Wide(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub locals: Vec<Storage>,
    pub instructions: Vec<Instruction>,
}

/// Where a local is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Storage {
    /// It starts at 0.
    Register,
    Number(Hole),
    /// The item of an area that has that index.
    Memory(Area, Hole),
}

/// The bytes or words at `base + offset + index * 2^shift`, rounded down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Area {
    pub base: Base,
    pub offset: i32,
    pub shift: i8,
    pub is_byte: bool,
}

impl Area {
    /// A list of words.
    pub const fn words(base: Base) -> Area {
        Area { base, offset: 0, shift: 3, is_byte: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Base {
    Slots,
    /// The flags that say which slots must be restored.
    Changed,
    Awake,
    Machine,
    /// The list of that rank among those that the caller lends.
    Lent(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Instruction {
    /// Any but `Store` and `Publish`. A jump goes to a label. `Within` names the hole of the low bound, which that
    /// of the span follows; `Call` names the hole of its rank.
    Op(Op),
    /// Works on the bits of two words, and never traps.
    Bits(Bitwise, Local, Local, Local),
    /// All ones if the second is not 0, else 0.
    Mask(Local, Local),
    Label {
        label: u32,
        is_cold: bool,
    },
    /// From here on a trap goes to that label, or with none ends the call.
    TrapsTo(Option<u32>),
    /// Changes the slot of that number, whose watchers are too many to list.
    Change(Hole, Local),
    /// Calls the [`Hook`](super::Hook) at that address with a number.
    Hook(usize, Hole),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bitwise {
    Add,
    Subtract,
    Xor,
}
