//! What each command does. A command that fails has changed nothing.

mod analysis;
mod banks;
mod cuts;
mod debugging;
mod display;
mod editor;
mod interpreter;
mod load;
mod simulate;
mod solve;
mod system;
mod variants;
pub(crate) mod verbs;

pub use display::Outlet;
pub use load::read_model;

/// How a command went.
pub(crate) type Done = Result<(), moca_study::Failure>;
