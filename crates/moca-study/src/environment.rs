//! What the operations on every net share.

use crate::{Failure, Gate, Interrupt, Warnings};
use moca_capi::PlugIns;
use moca_net::{Diagnostic, Expr, Net, Source};
use std::path::{Path, PathBuf};

/// The gate to files, the plug-ins, and what cancels long work. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// The way to every file.
    pub gate: Gate,
    /// What stops an analysis.
    pub interrupt: Interrupt,
    pub(crate) plug_ins: PlugIns,
}

impl Environment {
    /// One with no plug-in yet.
    pub fn new(gate: Gate) -> Environment {
        Environment { gate, ..Environment::default() }
    }

    /// Loads the plug-ins `named`; with none, the one in the `installation` folder, if the gate allows it.
    /// Gives an error for each that is left out.
    pub fn load_plug_ins(
        &mut self,
        named: &[PathBuf],
        installation: Option<&Path>,
    ) -> Vec<Diagnostic> {
        self.gate.load_plug_ins(&mut self.plug_ins, named, installation)
    }

    /// A line for each function of the plug-ins.
    pub fn describe_functions(&self) -> impl Iterator<Item = String> {
        self.plug_ins.describe_functions()
    }

    /// What the plug-ins have warned of since the last call. Any operation may call them.
    pub fn plug_in_warnings(&self) -> Warnings {
        self.plug_ins.take_warnings()
    }

    /// Reads an expression over `net`. Its errors point into `text`.
    pub fn expression(&self, text: &str, net: &Net) -> Result<Expr, Failure> {
        let source = Source::new("<expression>", text);
        Ok(moca_syntax::parse_expr(&source, net, &self.plug_ins.signatures())?)
    }
}
