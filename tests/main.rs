//! End-to-end tests of the `moca` binary: one module for each topic.

mod command_line;
mod harness;
mod session;
