//! What the parsers of the input languages share: a bound on nesting, which is checked before a grammar
//! recurses; the walk through what the grammar has read; the wording of its errors; guarded XML; and the
//! tokens of formats and commands.

mod nesting;
mod parts;
pub mod tokens;
mod wording;
pub mod xml;

pub use nesting::Nesting;
pub use parts::{Parts, Punctuated, span_of};
pub use wording::{Stop, alternatives, wrong_case};
