//! End-to-end tests of the `moca` binary: one module for each topic.

mod check;
mod cluster;
mod command_line;
mod command_stream;
mod debugger;
mod directives;
mod every_language;
mod figaro;
mod harness;
mod imports;
mod layouts;
mod library;
mod moca10;
mod old_banks;
mod plug_ins;
mod readme;
mod report;
mod semantics;
mod sequences;
mod session;
mod set_net;
mod simul;
#[cfg(target_os = "linux")]
mod terminal;
mod tutorial;
