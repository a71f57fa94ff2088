//! The plug-ins of a session.

use crate::Session;
use moca_capi::PlugIns;
use moca_net::say;
use std::path::{Path, PathBuf};

impl Session {
    /// Loads the plug-ins `named`; with none, the one in the `installation` folder, unless under `--safe`.
    pub fn load_plug_ins(&mut self, named: &[PathBuf], installation: Option<&Path>) {
        let searched = installation.filter(|_| named.is_empty() && !self.setup.safe);
        for path in named.iter().cloned().chain(searched.and_then(PlugIns::installed_in)) {
            let name = path.display();
            let allowed =
                self.forbid_if_safe(say!("the plug-in \"{name}\"", "l'extension \"{name}\""));
            if let Err(failure) = allowed.and_then(|()| self.plug_ins.load(&path)) {
                self.report(failure);
            }
        }
        self.report_plug_in_warnings();
    }

    pub(crate) fn report_plug_in_warnings(&mut self) {
        self.report(self.plug_ins.take_warnings());
    }
}
