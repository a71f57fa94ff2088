//! Refuses a call that would write over one of its own files.

use crate::arguments::Task;
use moca_net::{Language, Message, say};
use std::fs;
use std::path::{Path, PathBuf};

/// Checks that no file that `task` writes is its model, a bank that it reads, or its other result.
pub fn check(task: &Task) -> Result<(), Message> {
    // `--save` may name one of the banks that are merged, since their union holds it.
    let (models, merged, (bank_option, bank), output): (_, &[PathBuf], _, _) = match task {
        Task::Run(it) => (&it.model.files, &[], ("--bank", &it.bank), &it.display.output),
        Task::Cluster(it) => (&it.model.files, &[], ("--bank", &it.bank), &it.display.output),
        Task::Merge(it) => (&it.model.files, &it.bank, ("--save", &it.save), &it.display.output),
        Task::Instantiate(it) => (&it.files, &[], ("", &None), &it.output),
        Task::Check(_) | Task::Debug(_) | Task::Headers { .. } => return Ok(()),
    };
    let (model, a_bank) = (say!("the model", "le modèle"), say!("the bank", "la banque"));
    spare(&model, models, bank_option, bank.as_deref())?;
    spare(&model, models, "--output", output.as_deref())?;
    spare(&a_bank, merged.iter().chain(bank), "--output", output.as_deref())
}

/// Checks that the file `written` for `option` is none of `files`, each of which is `what`.
fn spare<'a>(
    what: &Message,
    files: impl IntoIterator<Item = &'a PathBuf>,
    option: &str,
    written: Option<&Path>,
) -> Result<(), Message> {
    let Some(target) = written.and_then(identity) else { return Ok(()) };
    let Some(file) = files.into_iter().find(|file| identity(file).as_ref() == Some(&target)) else {
        return Ok(());
    };
    let file = file.display();
    let [english, french] = [Language::English, Language::French].map(|it| what.text(it));
    Err(say!(
        "`{option}` would write over {english} \"{file}\": name another file",
        "`{option}` écraserait {french} \"{file}\" : nommez un autre fichier"
    ))
}

/// One name for all the paths to a file, which may not exist yet. A device has none, as nothing in it is lost.
fn identity(path: &Path) -> Option<PathBuf> {
    if let Ok(file) = fs::canonicalize(path) {
        return file.is_file().then_some(file);
    }
    let path = std::path::absolute(path).ok().filter(|path| !path.exists())?;
    Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
}
