//! Takes the place of Cranelift in a build without the feature `native`: the interpreter works alone.

use super::Code;
use super::template::{Filling, Template};

pub(crate) enum Jit {}

impl Jit {
    pub fn is_available() -> bool {
        false
    }

    pub fn new() -> Option<Jit> {
        None
    }

    pub fn add(&mut self, _: &Template, _: &[Filling]) -> Option<()> {
        match *self {}
    }

    pub fn finish(&mut self) -> Option<Vec<Code>> {
        match *self {}
    }
}
