//! The plug-ins of a session.

use crate::constants;
use crate::link::Link;
use crate::plug_in::PlugIn;
use crate::registration::{self, Function};
use crate::warnings::Warnings;
use moca_engine::Extension;
use moca_net::{Diagnostic, External, Message, say};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The libraries that have been loaded.
#[derive(Clone, Debug, Default)]
pub struct PlugIns {
    loaded: Vec<Arc<PlugIn>>,
    warnings: Arc<Warnings>,
}

impl PlugIns {
    /// The plug-in that is installed in `folder`, if there is one.
    pub fn installed_in(folder: &Path) -> Option<PathBuf> {
        use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
        let names = [
            format!("MocaAdd{DLL_SUFFIX}"),
            format!("{DLL_PREFIX}MocaAdd{DLL_SUFFIX}"),
            "MocaAdd.dll".into(),
        ];
        names.into_iter().map(|name| folder.join(name)).find(|path| path.is_file())
    }

    /// Loads a library, unless that is done already, and runs its `Moca_LoadExtend`.
    /// Its code then runs with all the rights of the process.
    pub fn load(&mut self, path: &Path) -> Result<(), Message> {
        let name = path.display();
        let failure = say!(
            "cannot load the plug-in \"{name}\"",
            "impossible de charger l'extension \"{name}\""
        );
        let path =
            path.canonicalize().map_err(|error| failure.detailed(&Message::of_io_error(&error)))?;
        if self.loaded.iter().any(|plug_in| plug_in.path == path) {
            return Ok(());
        }
        let mut offer = registration::load(&path).map_err(|why| failure.detailed(&why))?;
        let mut taken: Vec<_> = self.functions().map(|it| it.signature.name.clone()).collect();
        offer.functions.retain(|function| {
            let name = &function.signature.name;
            let is_free =
                !taken.contains(name) && !moca_syntax::MOCA_RP_FUNCTIONS.contains(&name.as_str());
            taken.push(name.clone());
            if !is_free {
                let why = say!("another function has its name", "une autre fonction porte son nom");
                offer.refusals.push(registration::left_out(name).detailed(&why));
            }
            is_free
        });
        let origin = say!("plug-in \"{name}\"", "extension \"{name}\"");
        offer.refusals.iter().for_each(|refusal| self.warnings.add(origin.detailed(refusal)));
        self.loaded.push(Arc::new(PlugIn {
            path,
            functions: offer.functions,
            laws: offer.laws,
            thread_safe: offer.thread_safe,
            first_index: OnceLock::new(),
        }));
        Ok(())
    }

    fn functions(&self) -> impl Iterator<Item = &Function> {
        self.loaded.iter().flat_map(|plug_in| &plug_in.functions)
    }

    /// The external functions, for the parser.
    pub fn signatures(&self) -> Vec<External> {
        let callable = |function: &Function| External {
            procedure: constants::procedure(function.clone(), self.warnings.clone()),
            ..function.signature.clone()
        };
        self.functions().map(callable).collect()
    }

    /// A line for each external function: its name, its signature and its description.
    pub fn describe_functions(&self) -> impl Iterator<Item = String> {
        self.functions().map(|Function { signature, summary: [written, description], .. }| {
            format!("{} {written}  {description}", signature.name).trim_end().into()
        })
    }

    /// What the engine needs to run one net with these plug-ins, if there are any.
    pub fn extension(&self) -> Option<Arc<dyn Extension>> {
        (!self.loaded.is_empty())
            .then(|| Arc::new(Link::new(self.loaded.clone(), self.warnings.clone())) as _)
    }

    /// What the plug-ins have warned of since the last call.
    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.take()
    }
}
