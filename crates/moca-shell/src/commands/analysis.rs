//! What the commands that run a method share.

use super::Done;
use crate::Session;
use moca_net::Diagnostic;
use moca_study::Analysis;

impl Session {
    /// The net `name`, ready for a method.
    pub fn analysis(&self, name: &str) -> Result<Analysis, Diagnostic> {
        Ok(self.study(name)?.analysis(&self.environment))
    }

    /// Runs a `method` on the net `name`. It may show its progress, which is taken away at its end.
    pub fn analyse<T>(
        &mut self,
        name: &str,
        method: impl FnOnce(&Analysis, &mut Session) -> T,
    ) -> Result<T, Diagnostic> {
        let result = method(&self.analysis(name)?, self);
        self.hide_progress();
        self.report_plug_in_warnings();
        Ok(result)
    }

    /// Reports what would keep the net `name` from running, and warns of its likely slips.
    pub fn check(&mut self, name: &str) -> Done {
        let warnings = self.analysis(name)?.check()?;
        self.report(warnings);
        self.report_plug_in_warnings();
        Ok(())
    }
}
