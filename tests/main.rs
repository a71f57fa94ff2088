//! End-to-end tests of the `moca` binary: one module for each topic.

mod accents;
mod accuracy;
mod allocation;
mod bank_files;
mod check;
mod cluster;
mod command_line;
mod command_stream;
mod compiler;
mod cuts;
mod debugger;
mod deliverables;
mod designs;
mod directives;
mod every_language;
mod figaro;
mod french;
mod harness;
mod imports;
mod layouts;
mod library;
mod moca10;
mod old_banks;
mod pitfalls;
mod place_names;
mod plug_ins;
mod quantiles;
mod rare;
mod readme;
mod report;
mod semantics;
mod sensitivity;
mod sequences;
mod session;
mod set_net;
mod simul;
mod solve;
#[cfg(target_os = "linux")]
mod terminal;
mod tutorial;
#[cfg(windows)]
mod windows;
