//! The language of messages and reports.

use moca_net::Diagnostic;

/// The language of messages and reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// English.
    #[default]
    English,
    /// French.
    French,
}

impl Language {
    pub(crate) fn inner(self) -> moca_net::Language {
        match self {
            Language::English => moca_net::Language::English,
            Language::French => moca_net::Language::French,
        }
    }

    /// Each of `warnings` as the `moca` command prints it.
    pub(crate) fn word(self, warnings: impl IntoIterator<Item = Diagnostic>) -> Vec<String> {
        let text = |it: Diagnostic| format!("{}\n", it.render(self.inner()).trim_end_matches('\n'));
        warnings.into_iter().map(text).collect()
    }
}
