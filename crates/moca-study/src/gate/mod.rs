//! The one way to the files, plug-ins and programs that a script or a model names.

mod bank_files;
mod output;

pub use output::{OutputFile, path_to_write, why_unwritable};

use moca_capi::PlugIns;
use moca_net::{Diagnostic, Files, Message, Source, say};
use moca_stats::Bank;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Grants what a script asks of the machine, or refuses it under `--safe`. Its clones are the same gate.
#[derive(Clone, Debug, Default)]
pub struct Gate {
    safe: bool,
    /// The canonical paths of the texts that have been read.
    texts_read: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl Gate {
    /// If `safe`, it refuses to write a file, to load a plug-in and to run a program.
    pub fn new(safe: bool) -> Gate {
        Gate { safe, ..Gate::default() }
    }

    /// Reads the files of a model. Those that they name in turn come through this gate too.
    pub fn read_all(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<Source>, Message> {
        paths.iter().map(|path| self.open(path.as_ref())).collect()
    }

    /// Reads a file whose accents must stay as they are, since it names other files.
    pub fn read_as_written(&self, path: &Path) -> Result<Source, Message> {
        let source = Source::read_as_written(path)?;
        self.texts_read().extend(path.canonicalize().ok());
        Ok(self.admit(source))
    }

    /// Whether it has read the file at `path`, under whatever name: a model, a script, an included file or settings.
    pub fn has_read(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.texts_read().contains(&path))
    }

    /// The file whose presence stops a run. It is only looked for, which is always allowed.
    pub fn lock_file(&self, name: &str) -> PathBuf {
        path_to_write(name)
    }

    /// Lets a script write a file.
    pub fn output(&self, path: &Path) -> Result<OutputFile, Message> {
        let name = path.display();
        self.allow(say!("writing \"{name}\"", "l'écriture de \"{name}\""))?;
        Ok(OutputFile(path.into()))
    }

    /// Lets a script have the system's shell run `line`.
    pub fn system(&self, line: &str) -> Result<Command, Message> {
        self.allow(say!("the command `system`", "la commande `system`"))?;
        Ok(shell(line))
    }

    /// Has the files that `source` names come through this gate.
    pub(crate) fn admit(&self, source: Source) -> Source {
        source.with_files(Arc::new(self.clone()))
    }

    pub(crate) fn read_bank(&self, path: &Path) -> Result<Bank, Message> {
        Bank::read(path)
    }

    /// Gives an error for each plug-in that is not loaded.
    pub(crate) fn load_plug_ins(
        &self,
        plug_ins: &mut PlugIns,
        named: &[PathBuf],
        installation: Option<&Path>,
    ) -> Vec<Diagnostic> {
        let allow = |path: &Path| {
            let name = path.display();
            self.allow(say!("the plug-in \"{name}\"", "l'extension \"{name}\""))
        };
        // Nobody has asked for the installed one, so its refusal is no error.
        let installed = installation.filter(|_| named.is_empty()).and_then(PlugIns::installed_in);
        let paths = named.iter().cloned().chain(installed.filter(|path| allow(path).is_ok()));
        let errors =
            paths.filter_map(|path| allow(&path).and_then(|()| plug_ins.load(&path)).err());
        errors.map(Diagnostic::error).collect()
    }

    /// The one place where `--safe` is enforced.
    fn allow(&self, what: Message) -> Result<(), Message> {
        match self.safe {
            true => Err(say!("refused under `--safe`", "refusé avec `--safe`").detailed(&what)),
            false => Ok(()),
        }
    }

    fn texts_read(&self) -> MutexGuard<'_, BTreeSet<PathBuf>> {
        self.texts_read.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Gate {
    fn open(&self, path: &Path) -> Result<Source, Message> {
        Ok(self.read_as_written(path)?.composed())
    }
}

#[cfg(windows)]
fn shell(line: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut command = Command::new("cmd");
    // `cmd` has its own rules for quotes: `/S` makes it strip the outer pair and keep the rest.
    command.args(["/S", "/C"]).raw_arg(format!("\"{line}\""));
    command
}

#[cfg(not(windows))]
fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}
