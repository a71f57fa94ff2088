//! Accents, which some systems store after their letter: names are compared in Unicode's form NFC.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `text` with each accent joined to its letter.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// `text` with each accent after its letter.
pub fn decomposed(text: &str) -> String {
    text.nfd().collect()
}

/// The file that exists under the name `path`, however either stores its accents.
pub(crate) fn spelt_on_disk(path: &Path) -> Option<PathBuf> {
    if path.as_os_str().is_ascii() {
        return None;
    }
    path.iter().try_fold(PathBuf::new(), |folder, part| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let wanted = composed(part.to_str()?);
        let mut names =
            Path::new(".").join(&folder).read_dir().ok()?.flatten().map(|it| it.file_name());
        Some(folder.join(names.find(|it| it.to_str().is_some_and(|it| composed(it) == wanted))?))
    })
}
