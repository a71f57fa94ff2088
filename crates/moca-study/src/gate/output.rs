//! Writes files whole or not at all.

use moca_net::{Message, say};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::NamedTempFile;

/// The file that a script names for writing. A backslash separates folders on every system.
pub fn path_to_write(name: &str) -> PathBuf {
    moca_net::resolve_path(name, None)
}

/// A file that may be written. A script gets one only from [`Gate::output`](super::Gate::output).
#[derive(Clone, Debug, PartialEq)]
pub struct OutputFile(pub(super) PathBuf);

impl OutputFile {
    /// A file that the user has asked for outside any script, which `--safe` does not refuse.
    pub fn named_by_user(path: impl Into<PathBuf>) -> OutputFile {
        OutputFile(path.into())
    }

    /// Replaces the file. Until all of `content` is on the disk, the old file stays as it was.
    pub fn replace(&self, content: &[u8]) -> Result<(), Message> {
        write_whole(&self.0, content)
    }

    /// Adds all of `content` to its end, or none of it.
    pub fn append(&self, content: &[u8]) -> Result<(), Message> {
        append_whole(&self.0, content)
    }

    /// Opens it, to add to its end bit by bit.
    pub fn open_to_append(&self) -> Result<File, Message> {
        open_to_append(&self.0).map_err(|error| cannot_write(&self.0, &error))
    }

    /// Whether [`OutputFile::replace`] could start, so that a wrong path is found before a long run and not after.
    pub fn check(&self) -> Result<(), Message> {
        match is_stream(&self.0) {
            true => Ok(()),
            false => patiently(|| may_replace(&self.0))
                .and_then(|()| draft_of(&self.0).map(drop))
                .map_err(|error| cannot_write(&self.0, &error)),
        }
    }
}

pub(super) fn write_whole(path: &Path, content: &[u8]) -> Result<(), Message> {
    if !is_stream(path) {
        return Draft::new(path, content)?.put_in_place();
    }
    let written = open_to_append(path).and_then(|mut stream| stream.write_all(content));
    written.map_err(|error| cannot_write(path, &error))
}

/// The new content of a file, which is on the disk but has not yet taken the place of the old.
pub(super) struct Draft<'a> {
    path: &'a Path,
    target: PathBuf,
    file: NamedTempFile,
}

impl<'a> Draft<'a> {
    pub fn new(path: &'a Path, mut content: impl Read) -> Result<Self, Message> {
        let mut write = || {
            // The program that holds the file may let go of it; if not, the draft is all there is.
            may_replace(path).or_else(|error| if is_held(&error) { Ok(()) } else { Err(error) })?;
            let (target, mut file) = draft_of(path)?;
            io::copy(&mut content, file.as_file_mut())?;
            file.as_file().sync_all()?;
            Ok(Draft { path, target, file })
        };
        write().map_err(|error| cannot_write(path, &error))
    }

    pub fn put_in_place(self) -> Result<(), Message> {
        let path = self.path;
        match patiently(|| fs::rename(self.file.path(), &self.target)) {
            Ok(()) => {
                // Its old name is no longer ours to remove.
                self.file.into_temp_path().disable_cleanup(true);
                Ok(())
            }
            Err(error) => Err(self.keep(cannot_write(path, &error))),
        }
    }

    /// Gives up replacing the file, because of `failure`. The content may be that of a long run, so it
    /// stays as `F.new`, `F.new.2` and so on, and the message says where.
    pub fn keep(self, failure: Message) -> Message {
        let mut draft = self.file.into_temp_path();
        draft.disable_cleanup(true);
        let mut names = (1..).map(|rank| numbered(self.path, "new", rank));
        let free = names.find(|it| it.symlink_metadata().is_err());
        let kept = free.filter(|it| patiently(|| fs::rename(&draft, it)).is_ok());
        let kept = kept.as_deref().unwrap_or(&draft).display();

        say!(
            "{failure}; the new content is kept in \"{kept}\"",
            "{failure} ; le nouveau contenu est gardé dans \"{kept}\"",
            failure = failure
        )
    }
}

/// `F.suffix` for the rank 1, then `F.suffix.2` and so on.
pub(super) fn numbered(path: &Path, suffix: &str, rank: usize) -> PathBuf {
    path.with_added_extension(match rank {
        1 => suffix.into(),
        _ => format!("{suffix}.{rank}"),
    })
}

/// Whether Windows refuses because another program has the file open.
fn is_held(error: &io::Error) -> bool {
    const SHARING_OR_LOCK_VIOLATION: [Option<i32>; 2] = [Some(32), Some(33)];
    cfg!(windows) && SHARING_OR_LOCK_VIOLATION.contains(&error.raw_os_error())
}

/// Tries again for 3 s while the file may be held: a virus scanner or a backup soon lets go of it.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..30 {
        match attempt() {
            Err(error) if is_held(&error) || may_be_held(&error) => {
                std::thread::sleep(Duration::from_millis(100));
            }
            outcome => return outcome,
        }
    }
    attempt()
}

/// Windows gives the same refusal for replacing an open file as for a lack of rights.
fn may_be_held(error: &io::Error) -> bool {
    cfg!(windows) && error.kind() == io::ErrorKind::PermissionDenied
}

/// Renaming would also replace a file that its owner has made read-only.
fn may_replace(path: &Path) -> io::Result<()> {
    match path.exists() {
        true => OpenOptions::new().write(true).open(path).map(drop),
        false => Ok(()),
    }
}

fn append_whole(path: &Path, content: &[u8]) -> Result<(), Message> {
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

fn open_to_append(path: &Path) -> io::Result<File> {
    patiently(|| OpenOptions::new().append(true).create(true).open(path))
}

/// Whether `path` is a device or a pipe, which is written to and never replaced. `/dev/stdout` is one
/// even when it leads to a file.
pub(super) fn is_stream(path: &Path) -> bool {
    let standard = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| path.starts_with(it));
    standard || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// The file that `path` leads to, and an empty one beside it that can take its place.
fn draft_of(path: &Path) -> io::Result<(PathBuf, NamedTempFile)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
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

pub(super) fn cannot_write(path: &Path, error: &io::Error) -> Message {
    let name = path.display();
    let failure = match path.is_file() {
        true => say!(
            "cannot write \"{name}\", which is left as it was",
            "impossible d'écrire \"{name}\", qui reste inchangé"
        ),
        false => say!("cannot write \"{name}\"", "impossible d'écrire \"{name}\""),
    };
    failure.detailed(&why_unwritable(error))
}

/// Why a file cannot be written.
pub fn why_unwritable(error: &io::Error) -> Message {
    match error.kind() {
        io::ErrorKind::NotFound => say!("the folder does not exist", "le dossier n'existe pas"),
        _ if is_held(error) => {
            say!("it is open in another program", "il est ouvert dans un autre programme")
        }
        _ if may_be_held(error) => say!(
            "permission denied, or it is open in another program",
            "permission refusée, ou il est ouvert dans un autre programme"
        ),
        _ => Message::of_io_error(error),
    }
}
