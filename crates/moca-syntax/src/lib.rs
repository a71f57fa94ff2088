//! The Moca-RP net language, in and out.
//!
//! [`moca12::translate`] reads nets; [`print_net`] writes any net, whatever language it came from,
//! as text that reads back. [`moca10::translate`] reads our reconstruction of the older format.

pub mod moca10;
pub mod moca12;
mod print;
mod reader;
mod scanner;
mod signature;
mod slips;
mod spelling;

pub use moca12::{parse_expr, parse_expr_calling};
pub use print::{print_expr, print_net};
pub use signature::ExternalSignature;
pub use spelling::{MOCA_RP_FUNCTIONS, is_name_character, print_name, unquote};
