//! Words of a command line, written so that another program reads them back whole.

fn is_plain(word: &str) -> bool {
    let is_safe = |sign: char| sign.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(sign);
    !word.is_empty() && word.chars().all(is_safe)
}

/// For a POSIX shell.
pub fn for_sh(word: &str) -> String {
    if is_plain(word) { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// For an `#SBATCH` directive.
pub fn for_sbatch(word: &str) -> String {
    match is_plain(word) {
        true => word.into(),
        false => format!("\"{}\"", word.replace('\\', r"\\").replace('"', "\\\"")),
    }
}

/// A line for the user to paste into the shell of this system.
pub fn line_for_user(words: impl IntoIterator<Item = String>) -> String {
    words.into_iter().map(|word| for_user(&word)).collect::<Vec<_>>().join(" ")
}

fn for_user(word: &str) -> String {
    let suits_double_quotes = cfg!(windows) || !word.contains(['"', '$', '`', '\\', '!']);
    match suits_double_quotes && !is_plain(word) {
        true => format!("\"{}\"", word.replace('"', "\\\"")),
        false => for_sh(word),
    }
}
