//! Monte Carlo simulation on one thread: blocks of whole histories, one history step by step, or a steered one.

mod simulator;
mod steered;
mod stepper;
mod worker;

pub use simulator::{RunTotals, Settings, Simulator};
pub use steered::{Clock, Steered, Steering, Turn};
pub use stepper::Stepper;
pub use worker::{Cut, Examiner, Worker, simulate};
