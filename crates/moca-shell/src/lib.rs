//! A session of moca: its nets, banks, formats, timers and options, and the commands that work on them.
//!
//! Lines of text go into a [`Script`], which cuts them into statements; the [`Session`] parses and
//! runs each one, and speaks through a [`Console`]. Nothing here knows of a terminal.

mod command;
mod commands;
mod completion;
mod console;
mod debugger;
mod failure;
mod files;
mod grammar;
mod help;
mod interrupt;
mod lines;
mod options;
mod parsers;
mod plug_ins;
mod script;
mod session;
mod study;
mod timer;

pub use command::{Access, Destination, FormatChoice, Replay};
pub use commands::Reading;
pub use completion::{Completion, Vocabulary};
pub use console::{Console, Tone};
pub use failure::Failure;
pub use files::{check_writable, write_whole};
pub use grammar::{parse_count, parse_format};
pub use interrupt::Interrupt;
pub use lines::Lines;
pub use options::Options;
pub use parsers::{PARSERS, Parser};
pub use script::Script;
pub use session::{Session, Setup};
