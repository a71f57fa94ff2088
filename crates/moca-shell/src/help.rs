//! Pages of help, and how they are fitted to a terminal.

use moca_net::Language;
use textwrap::core::display_width;

/// The width of a page that goes elsewhere than to a terminal.
const USUAL_WIDTH: usize = 80;
/// Longer lines are hard to read.
const GREATEST_WIDTH: usize = 100;
/// A description that would have less room than this beside its command goes under it.
const NARROWEST_COLUMN: usize = 30;

/// A page of `help`. In its texts, a line that ends with ` \` goes on with the next.
pub(crate) struct Page {
    /// The words that lead to it and that `help;` lists.
    pub topics: &'static [&'static str],
    /// The other words that lead to it, such as the keyword of its command.
    pub words: &'static [&'static str],
    pub english: &'static str,
    pub french: &'static str,
}

impl Page {
    /// Every word that leads to it.
    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.words.iter().chain(self.topics).copied()
    }

    /// Its text, in which a paragraph is one line.
    pub fn text(&self, language: Language) -> String {
        let text = match language {
            Language::English => self.english,
            Language::French => self.french,
        };
        text.trim_start().replace(" \\\n", " ")
    }
}

/// Folds `text` between its words, for a terminal of `columns`, which would cut it anywhere.
pub(crate) fn fold(text: &str, columns: Option<usize>) -> String {
    let width = columns.unwrap_or(USUAL_WIDTH).min(GREATEST_WIDTH);
    let fold_line = |line: &str| {
        let margin = line.len() - line.trim_start().len();
        // The last column of a table comes after several spaces.
        let column = line.rfind("  ").map_or(0, |gap| display_width(&line[..gap + 2]));
        let indent =
            " ".repeat(if column + NARROWEST_COLUMN > width { margin + 4 } else { column });
        let options = textwrap::Options::new(width).subsequent_indent(&indent).break_words(false);
        let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
        // French puts a space before these signs, which must not start a line.
        let tied = line.replace(" ;", "\u{a0};").replace(" :", "\u{a0}:").replace(" %", "\u{a0}%");
        textwrap::fill(&tied, options).replace('\u{a0}', " ")
    };
    text.lines().map(fold_line).collect::<Vec<_>>().join("\n")
}
