//! The transitions whose date is now.

use crate::base::BitSet;
use crate::program::Program;

/// A transition that is due alone, as a repair that starts at once, stays out of the set.
#[derive(Clone, Debug)]
pub(crate) struct Due {
    count: u32,
    lone: Option<u32>,
    /// The calendar indexes of the others.
    indexes: BitSet,
}

impl Due {
    pub fn new(program: &Program) -> Due {
        Due { count: 0, lone: None, indexes: BitSet::new(program.calendar_order.len()) }
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.count
    }

    #[inline(always)]
    pub fn insert(&mut self, program: &Program, id: u32) {
        match self.count {
            0 => self.lone = Some(id),
            _ => self.insert_another(program, id),
        }
        self.count += 1;
    }

    #[inline(never)]
    fn insert_another(&mut self, program: &Program, id: u32) {
        self.indexes(program);
        self.indexes.insert(program.transitions[id].calendar_index);
    }

    #[inline]
    pub fn remove(&mut self, program: &Program, id: u32) {
        if self.lone.take().is_none() {
            self.indexes.remove(program.transitions[id].calendar_index);
        }
        self.count -= 1;
    }

    /// Takes the transition that came alone, if no other has joined it.
    #[inline(always)]
    pub fn take_lone(&mut self) -> Option<u32> {
        self.lone.take().inspect(|_| self.count = 0)
    }

    /// The calendar indexes of all.
    #[inline]
    pub fn indexes(&mut self, program: &Program) -> &BitSet {
        if let Some(id) = self.lone.take() {
            self.indexes.insert(program.transitions[id].calendar_index);
        }
        &self.indexes
    }
}
