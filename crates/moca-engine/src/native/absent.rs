//! Takes the place of native code in a build without the feature `native`: the interpreter works alone.

use crate::awake::Visit;
use crate::code::{Entry, Trap};
use crate::machine::Machine;
use crate::program::Program;

pub(crate) enum Native {}

pub(crate) fn worthwhile_after(_routines: usize, _instructions: usize) -> u64 {
    u64::MAX
}

impl Native {
    pub fn compile(_: &Program) -> Option<Native> {
        None
    }

    pub fn run(&self, _: &Program, _: &mut Machine, _: Entry) -> Option<Result<u64, Trap>> {
        match *self {}
    }

    pub fn run_nodes(
        &self,
        _: &Program,
        _: &mut Machine,
        _: (&Visit, u32),
        _: &mut u64,
    ) -> Result<(), (u32, Trap)> {
        match *self {}
    }
}
