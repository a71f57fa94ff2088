//! Refuses a call that would write over a file that it needs, or put a listing in the place of a bank.

use crate::arguments::{Common, Task};
use moca_capi::PlugIns;
use moca_net::{Message, say};
use moca_stats::Bank;
use moca_study::Gate;
use std::fs;
use std::path::{Path, PathBuf};

/// Checks that no file that `task` writes is its model, a plug-in, a bank, or its other result.
pub fn check(task: &Task, common: &Common) -> Result<(), Message> {
    // `--save` may name one of the banks that are merged, since their union holds it.
    let (models, merged, bank, output): (_, &[PathBuf], _, _) = match task {
        Task::Run(it) => (&it.model.files, &[], &it.bank, &it.display.output),
        Task::Solve(it) => (&it.model.files, &[], &it.bank, &it.display.output),
        Task::Explore(it) => (&it.model.files, &[], &None, &it.output),
        Task::Cuts(it) => (&it.model.files, &[], &None, &it.output),
        Task::Cluster(it) => (&it.model.files, &[], &it.bank, &it.display.output),
        Task::Merge(it) => (&it.model.files, &it.bank, &it.save, &it.display.output),
        Task::Instantiate(it) => (&it.files, &[], &None, &it.output),
        Task::Check(_) | Task::Debug(_) | Task::Headers { .. } => return Ok(()),
    };
    let installed = crate::installation::folder().and_then(|it| PlugIns::installed_in(&it));
    for written in bank.iter().chain(output) {
        spare(say!("the model", "le modèle"), models, written)?;
        spare(say!("the plug-in", "l'extension"), common.plugin.iter().chain(&installed), written)?;
    }
    output.iter().try_for_each(|output| {
        spare(say!("the bank", "la banque"), merged.iter().chain(bank), output)?;
        spare_any_bank(output)
    })
}

/// Checks that `written` is none of the files that have been read. Only loading a model tells which
/// settings and included files it has.
pub fn spare_inputs(gate: &Gate, written: &Path) -> Result<(), Message> {
    match identity(written).is_some() && gate.has_read(written) {
        true => Err(refusal(&say!("the input file", "le fichier d'entrée"), written)),
        false => Ok(()),
    }
}

/// Checks that `output` is not a saved bank.
pub fn spare_any_bank(output: &Path) -> Result<(), Message> {
    match output.is_file() && Bank::read(output).is_ok() {
        true => Err(refusal(&say!("the bank", "la banque"), output)),
        false => Ok(()),
    }
}

/// Checks that `written` is none of `files`, each of which is `what`.
pub fn spare(
    what: Message,
    files: impl IntoIterator<Item = impl AsRef<Path>>,
    written: &Path,
) -> Result<(), Message> {
    let Some(target) = identity(written) else { return Ok(()) };
    let found = files.into_iter().find(|file| identity(file.as_ref()).as_ref() == Some(&target));
    found.map_or(Ok(()), |file| Err(refusal(&what, file.as_ref())))
}

fn refusal(what: &Message, file: &Path) -> Message {
    let file = file.display();

    say!(
        "this call would write over {what} \"{file}\": name another file",
        "cet appel écraserait {what} \"{file}\" : nommez un autre fichier",
        what = what
    )
}

/// One name for all the paths to a file, which may not exist yet. A device has none, as nothing in it is lost.
fn identity(path: &Path) -> Option<PathBuf> {
    if let Ok(file) = fs::canonicalize(path) {
        return file.is_file().then_some(file);
    }
    let path = std::path::absolute(path).ok().filter(|path| !path.exists())?;
    Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
}
