//! End-to-end tests of the `moca` binary: one module for each topic.

mod check;
mod command_line;
mod directives;
mod harness;
mod layouts;
mod report;
mod session;
