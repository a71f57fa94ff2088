//! Compiles a net and runs its histories: many at once with [`Model`], or one step by step with [`Stepper`].
//!
//! A firing costs what it touches. Every value of a history lives in a slot; the compiler turns defined
//! variables, rules, guards and observers into nodes that wake when a slot that they read changes.

mod awake;
mod bitset;
mod calendar;
pub mod campaign;
mod code;
mod compile;
mod crowds;
mod dates;
mod extension;
mod fault;
mod history;
mod hops;
mod laws;
mod linear;
mod machine;
mod memo;
mod model;
#[cfg_attr(not(feature = "native"), path = "native/absent.rs")]
mod native;
mod parameters;
mod program;
mod race;
mod random;
mod record;
mod restorable;
mod run;
mod sequences;
mod stepper;
mod table;
#[cfg(test)]
mod tests;
mod totals;
mod worker;
mod ziggurat;

pub use extension::{Extension, Host};
pub use fault::Fault;
pub use model::{Build, Model, Settings, simulate};
pub use parameters::draw_parameters;
pub use random::Streams;
pub use run::Control;
pub use stepper::{Fired, Pending, Stepper, Wait};
