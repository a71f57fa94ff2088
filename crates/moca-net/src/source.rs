//! Source texts: reading and decoding files, and places in them.

use crate::accents::{composed, spelt_on_disk};
use crate::{Message, limits, say};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fmt::Debug;
use std::io::{self, Read};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What reads the files that a model names: those that it includes, and its settings.
pub trait Files: Debug + Send + Sync + RefUnwindSafe {
    /// Reads a file, as [`Source::read`] does.
    fn open(&self, path: &Path) -> Result<Source, Message>;
}

/// A text to parse, with the name that messages give it. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Source {
    content: Arc<Content>,
    first_line: usize,
}

#[derive(Clone, Debug)]
struct Content {
    name: String,
    text: String,
    path: Option<PathBuf>,
    files: Option<Arc<dyn Files>>,
}

impl Source {
    /// A text that is not a file. Its lines end in `\n` afterwards, whatever they ended in,
    /// and its accents are [`composed`].
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Source::of(name.into(), text.into(), None).composed()
    }

    fn of(name: String, mut text: String, path: Option<PathBuf>) -> Self {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { content: Arc::new(Content { name, text, path, files: None }), first_line: 1 }
    }

    /// Reads and [`decode`]s a file. Its accents are [`composed`].
    pub fn read(path: &Path) -> Result<Source, Message> {
        Ok(Source::read_as_written(path)?.composed())
    }

    /// The same text with its accents [`composed`].
    pub fn composed(&self) -> Source {
        match composed(self.text()) {
            Cow::Borrowed(_) => self.clone(),
            Cow::Owned(text) => self.block(text, self.first_line),
        }
    }

    /// Reads and [`decode`]s a file whose accents must stay as they are, since it names other files.
    pub fn read_as_written(path: &Path) -> Result<Source, Message> {
        let name = path.display().to_string();
        let failure = say!("cannot read \"{name}\"", "impossible de lire \"{name}\"");
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(limits::FILE_SIZE + 1).read_to_end(&mut bytes))
            .map_err(|error| failure.detailed(&Message::of_io_error(&error)))?;
        if bytes.len() as u64 > limits::FILE_SIZE {
            let limit = limits::FILE_SIZE >> 20;
            return Err(failure.detailed(&say!(
                "it is larger than the limit of {limit} MB",
                "il dépasse la limite de {limit} Mo"
            )));
        }
        Ok(Source::of(name, decode(&bytes), Some(path.to_owned())))
    }

    /// A block cut out of this source, which keeps its name and its file; `first_line` is where it starts.
    pub fn block(&self, text: impl Into<String>, first_line: usize) -> Source {
        let mut block = Source::of(self.name().into(), text.into(), self.content.path.clone());
        Arc::make_mut(&mut block.content).files.clone_from(&self.content.files);
        block.from_line(first_line)
    }

    /// Has `files` read the files that it names, unless something does already.
    pub fn with_files(mut self, files: Arc<dyn Files>) -> Source {
        if self.content.files.is_none() {
            Arc::make_mut(&mut self.content).files = Some(files);
        }
        self
    }

    /// Reads a file that it names. A parser reads no file in any other way.
    pub fn open(&self, path: &Path) -> Result<Source, Message> {
        self.content.files.as_ref().map_or_else(|| Source::read(path), |files| files.open(path))
    }

    /// The same text, with its lines numbered from `first_line`.
    pub fn from_line(self, first_line: usize) -> Self {
        Source { first_line, ..self }
    }

    /// The name that messages give it.
    pub fn name(&self) -> &str {
        &self.content.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.content.text
    }

    /// The file it was read from, if any.
    pub fn path(&self) -> Option<&Path> {
        self.content.path.as_deref()
    }

    /// The place of a range of bytes, brought within the text if need be.
    pub fn span(&self, bytes: Range<usize>) -> Span {
        let start = self.text().floor_char_boundary(bytes.start);
        let end = self.text().ceil_char_boundary(bytes.end.clamp(start, self.text().len()));
        Span { source: self.clone(), bytes: start..end }
    }
}

impl Message {
    /// The cause of a failure on a file. The system speaks English only, so the usual ones are said here.
    pub fn of_io_error(error: &io::Error) -> Message {
        use io::ErrorKind::*;
        match error.kind() {
            NotFound => say!("there is no such file", "ce fichier n'existe pas"),
            PermissionDenied => say!("permission denied", "permission refusée"),
            ReadOnlyFilesystem => say!("the disk is read-only", "le disque est en lecture seule"),
            StorageFull | QuotaExceeded => say!("no space left on the disk", "le disque est plein"),
            IsADirectory => say!("it is a folder", "c'est un dossier"),
            NotADirectory => {
                say!(
                    "a part of its path is not a folder",
                    "une partie du chemin n'est pas un dossier"
                )
            }
            InvalidFilename => {
                say!("this is not a valid file name", "ce nom de fichier n'est pas valide")
            }
            AlreadyExists => say!("a file has this name already", "un fichier porte déjà ce nom"),
            FileTooLarge => say!("the file is too large", "le fichier est trop gros"),
            _ => Message::verbatim(error),
        }
    }
}

/// A place in a source.
#[derive(Clone, Debug)]
pub struct Span {
    source: Source,
    bytes: Range<usize>,
}

impl Span {
    /// The source it points into.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The bytes that it covers.
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.bytes()]
    }

    /// The line and the column of its start, both from 1.
    pub fn line_and_column(&self) -> (usize, usize) {
        let lines_before = self.source.text()[..self.bytes.start].matches('\n').count();
        (self.source.first_line + lines_before, self.line_halves().0.chars().count() + 1)
    }

    /// Its first line, split where it starts.
    pub(crate) fn line_halves(&self) -> (&str, &str) {
        let (before, after) = self.source.text().split_at(self.bytes.start);
        (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""))
    }
}

/// Decodes a text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, else Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
}

/// Finds a file named in a script or a model: in the current folder, else beside the file being read.
/// A backslash separates folders on every system, and an accent may be stored in either way.
pub fn resolve_path(name: &str, being_read: Option<&Path>) -> PathBuf {
    let path = PathBuf::from(if cfg!(windows) { name.into() } else { name.replace('\\', "/") });
    let beside = being_read.and_then(Path::parent).map(|folder| folder.join(&path));
    let places = || [&path].into_iter().chain(&beside);
    let found = places().find(|it| it.exists()).cloned();
    found.or_else(|| places().find_map(|it| spelt_on_disk(it))).unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let units = || "été €".encode_utf16();
        let forms: [Vec<u8>; 6] = [
            "été €".into(),
            "\u{feff}été €".into(),
            b"\xe9t\xe9 \x80".into(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect(),
            units().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes), "été €");
        }
    }
}
