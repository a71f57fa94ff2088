//! Writes files whole or not at all.

use moca_net::{Message, say};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The file that a script names for writing. A backslash separates folders on every system.
pub(crate) fn path_to_write(name: &str) -> PathBuf {
    moca_net::resolve_path(name, None)
}

/// Replaces the file at `path`. Until all of `content` is on the disk, the old file stays as it was.
pub fn write_whole(path: &Path, content: &[u8]) -> Result<(), Message> {
    let write = || {
        if is_stream(path) {
            return open_to_append(path)?.write_all(content);
        }
        let (target, mut draft) = draft_of(path)?;
        draft.as_file_mut().write_all(content)?;
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|refusal| refusal.error)
    };
    write().map_err(|error| cannot_write(path, &error))
}

/// Whether [`write_whole`] could start, so that a wrong path is found before a long run and not after.
pub fn check_writable(path: &Path) -> Result<(), Message> {
    match is_stream(path) {
        true => Ok(()),
        false => draft_of(path).map(drop).map_err(|error| cannot_write(path, &error)),
    }
}

/// Adds all of `content` to the end of the file at `path`, or none of it.
pub(crate) fn append_whole(path: &Path, content: &[u8]) -> Result<(), Message> {
    if is_stream(path) || !path.exists() {
        return write_whole(path, content);
    }
    let append = || {
        let mut file = open_to_append(path)?;
        let length = file.metadata()?.len();
        file.write_all(content).inspect_err(|_| {
            // On Windows, a file opened to append cannot be cut.
            _ = OpenOptions::new().write(true).open(path).and_then(|file| file.set_len(length));
        })
    };
    append().map_err(|error| cannot_write(path, &error))
}

pub(crate) fn open_to_append(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).create(true).open(path)
}

/// Whether `path` is a device or a pipe, which is written to and never replaced. `/dev/stdout` is one
/// even when it leads to a file.
fn is_stream(path: &Path) -> bool {
    let standard = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| path.starts_with(it));
    standard || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// The file that `path` leads to, and an empty one beside it that can take its place.
fn draft_of(path: &Path) -> io::Result<(PathBuf, NamedTempFile)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    if old.is_some() {
        // Renaming would also replace a file that its owner has made read-only.
        OpenOptions::new().write(true).open(&target)?;
    }
    let folder = target.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let draft =
        tempfile::Builder::new().prefix(".moca-").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        // Some file systems have no permissions.
        _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok((target, draft))
}

pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Message {
    let name = path.display();
    let failure = match path.is_file() {
        true => say!(
            "cannot write \"{name}\", which is left as it was",
            "impossible d'écrire \"{name}\", qui reste inchangé"
        ),
        false => say!("cannot write \"{name}\"", "impossible d'écrire \"{name}\""),
    };
    failure.detailed(&cause(error))
}

/// Why a file cannot be written.
pub(crate) fn cause(error: &io::Error) -> Message {
    match error.kind() {
        io::ErrorKind::NotFound => say!("the folder does not exist", "le dossier n'existe pas"),
        _ => Message::of_io_error(error),
    }
}
