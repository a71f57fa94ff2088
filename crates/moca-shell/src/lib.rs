//! The command language of moca: it parses commands, calls `moca-study` and prints.
//!
//! Lines of text go into a [`Script`], which cuts them into statements. The commands parse and run each
//! one on a [`Session`], which holds the state and speaks through a [`Console`]. Nothing here knows of a terminal.

mod advice;
mod command;
mod commands;
mod completion;
mod console;
mod debugger;
mod grammar;
mod help;
mod journal;
mod lines;
mod mode;
mod options;
mod script;
mod session;
mod timer;
mod vocabulary;

pub use advice::Advice;
pub use command::{FormatChoice, Replay};
pub use commands::{Outlet, read_model};
pub use completion::Completion;
pub use console::{Console, Tone};
pub use grammar::{parse_count, parse_format};
pub use lines::Lines;
pub use options::Options;
pub use script::Script;
pub use session::{Session, Setup};
pub use vocabulary::Vocabulary;
