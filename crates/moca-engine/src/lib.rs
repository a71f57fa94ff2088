//! Compiles a net, plays its histories, and gives the successors of its states. It knows no thread and no bank.
//!
//! A firing costs what it touches. Every value of a history lives in a slot; the compiler turns defined
//! variables, rules, guards and observers into nodes that wake when a slot that they read changes.
//!
//! Each layer uses only those above it:
//!
//! | Layer | Holds |
//! |---|---|
//! | `base` | indexes, bit sets, restorable lists |
//! | `chance` | streams, laws, dates |
//! | `program` | the compiled net: data alone |
//! | `compile` | from a net to a program |
//! | `machine` | the values of a history, and the interpreter and native code that change them |
//! | `schedule` | what fires next: enabling, the race, the calendar, conflicts |
//! | `history` | one history, and what it measures |
//! | [`states`] | a state as a key, its successors, and whether a net is Markov |
//! | `simulation` | blocks of histories ([`Simulator`]), one history step by step ([`Stepper`]), and one whose choices its caller makes ([`Steered`]) |

mod base;
mod chance;
mod compile;
mod history;
mod machine;
mod program;
mod schedule;
mod simulation;
pub mod states;
#[cfg(test)]
mod tests;

pub use chance::{Life, ParameterSet, Streams};
pub use compile::Build;
pub use history::{Fired, Halt, Pending, Summary, Wait};
pub use machine::Fault;
pub use program::{Extension, Host};
pub use simulation::{
    Clock, Cut, Examiner, RunTotals, Settings, Simulator, Steered, Steering, Stepper, Turn, Worker,
    simulate,
};
