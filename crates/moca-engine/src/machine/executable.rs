//! A program, with the machine code that it gets once a run has lasted long enough to repay it.

use super::native::{self, Native};
use crate::program::Program;
use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) struct Executable {
    pub program: Program,
    pub(super) native: OnceLock<Native>,
    /// How many routines a thread interprets before it compiles them.
    pub native_after: u64,
    native_started: AtomicBool,
}

impl Executable {
    pub fn new(program: Program) -> Executable {
        let code = &program.code;
        Executable {
            native_after: native::worthwhile_after(code.routines.len(), code.ops.len()),
            program,
            native: OnceLock::new(),
            native_started: AtomicBool::new(false),
        }
    }

    /// One thread compiles, while the others go on interpreting. Says whether there is machine code yet.
    #[cold]
    pub fn compile_natively(&self) -> bool {
        if !self.native_started.swap(true, Ordering::Relaxed) {
            Native::compile(self).into_iter().for_each(|native| _ = self.native.set(native));
        }
        self.native.get().is_some()
    }
}

impl Deref for Executable {
    type Target = Program;

    #[inline(always)]
    fn deref(&self) -> &Program {
        &self.program
    }
}
