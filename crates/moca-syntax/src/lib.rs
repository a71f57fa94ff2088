//! The Moca-RP net language, in and out.
//!
//! [`moca12::translate`] reads nets; [`print_net`] writes any net, whatever language it came from,
//! as text that reads back. [`moca10::translate`] reads our reconstruction of the older format.

mod habits;
mod look_ahead;
pub mod moca10;
pub mod moca12;
mod print;
mod reader;
mod scanner;
mod slips;
mod spelling;

pub use moca12::parse_expr;
pub use print::{print_expr, print_expr_by_name, print_net};
pub use spelling::{MOCA_RP_FUNCTIONS, is_name_character, print_name, unquote};
