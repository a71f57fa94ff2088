//! Checks a net, and runs nothing.

use crate::{Analysis, Warnings};
use moca_engine::Simulator;
use moca_net::Diagnostic;

impl Analysis {
    /// Finds what would keep the net from running, and warns of its likely slips.
    pub fn check(&self) -> Result<Warnings, Diagnostic> {
        Simulator::compile(&self.net, &self.build()).map_err(|problem| self.locate(&problem))?;
        Ok(self.net.lint().iter().map(|problem| self.locate(problem)).collect())
    }
}
