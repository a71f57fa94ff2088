//! Saves a bank without losing the histories of the file that it replaces.

use super::output::{Draft, OutputFile, cannot_write, is_stream, numbered, patiently, write_whole};
use moca_net::{Diagnostic, Message, say};
use moca_stats::Bank;
use std::fs::File;
use std::path::{Path, PathBuf};

impl OutputFile {
    /// Writes `bank`. What the file held and `bank` lacks is kept beside it, and a warning says where.
    pub fn save_bank(&self, bank: &Bank) -> Result<Option<Diagnostic>, Message> {
        let (path, content) = (&*self.0, bank.to_bytes()?);
        if is_stream(path) || !path.metadata().is_ok_and(|it| it.len() > 0) {
            return write_whole(path, &content).map(|()| None);
        }
        let draft = Draft::new(path, &content[..])?;
        match keep_old(bank, path) {
            Ok(warning) => draft.put_in_place().map(|()| warning),
            Err(failure) => Err(draft.keep(failure)),
        }
    }
}

fn keep_old(new: &Bank, path: &Path) -> Result<Option<Diagnostic>, Message> {
    patiently(|| File::open(path)).map_err(|error| cannot_write(path, &error))?;
    // A file that cannot be read may be the bank of a later release, or a model: it is kept too.
    let old = Bank::read(path).ok();
    if old.as_ref().is_some_and(|old| new.includes(old)) {
        return Ok(None);
    }
    let kept = set_aside(path, old.as_ref(), new)?;
    let (name, kept) = (path.display(), kept.display());
    Ok(Some(Diagnostic::warning(match old {
        Some(_) => say!(
            "\"{name}\" held histories that the new bank lacks: they are kept in \"{kept}\"",
            "\"{name}\" contenait des histoires absentes de la nouvelle banque : elles sont gardées dans \"{kept}\""
        ),
        None => say!(
            "\"{name}\" was not a bank that this moca reads: it is kept as \"{kept}\"",
            "\"{name}\" n'était pas une banque que ce moca sait lire : il est gardé sous le nom \"{kept}\""
        ),
    })))
}

/// The first of `F.old`, `F.old.2`, ... that holds all of `old` already, or that can take it with no loss.
fn set_aside(path: &Path, old: Option<&Bank>, new: &Bank) -> Result<PathBuf, Message> {
    let mut rank = 1;
    loop {
        let kept = numbered(path, "old", rank);
        let earlier = kept.is_file().then(|| Bank::read(&kept).ok()).flatten();
        if earlier.as_ref().zip(old).is_some_and(|(earlier, old)| earlier.includes(old)) {
            return Ok(kept);
        }
        let is_needless = |earlier| old.into_iter().chain([new]).any(|it| it.includes(earlier));
        if kept.symlink_metadata().is_err() || earlier.as_ref().is_some_and(is_needless) {
            let content = File::open(path).map_err(|error| cannot_write(path, &error))?;
            return Draft::new(&kept, content)?.put_in_place().map(|()| kept);
        }
        rank += 1;
    }
}
