//! Cuts a source into pieces that the grammar reads one at a time.
//!
//! Memory then follows the largest piece, not the file, and the scanner can do three things that a
//! grammar cannot: bound the nesting before anything recurses, name the cause of a stray character,
//! and tell the hyphens of the names declared so far from subtractions.

use crate::slips;
use crate::spelling::{is_name_character, word_length};
use moca_net::{Diagnostic, Message, Source, limits, say};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::rc::Rc;

/// The memory that a word or a sign may take until its piece is read.
const BYTES_OF_A_TOKEN: usize = 250;

/// A part of a source, byte for byte, except that comments and unusual spaces are blanked and that
/// each hyphen of a declared name is `_`.
pub struct Piece {
    /// Where it starts in the source.
    pub offset: usize,
    pub text: String,
    /// Whether it calls a place by its name, or declares one with no number.
    pub names_a_place: bool,
}

/// What ends a piece, besides a `;` that is in no block and a bracket that closes nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum Until {
    Semicolon,
    OpeningBrace,
}

#[derive(Clone)]
pub struct Scanner<'a> {
    source: &'a Source,
    position: usize,
    /// Measures what the reader of the pieces keeps.
    memory: limits::MemoryGauge,
    /// The names with hyphens that count where a place stands, and nowhere else.
    pub hyphenated_places: Rc<FxHashSet<String>>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Scanner {
            source,
            position: 0,
            memory: Default::default(),
            hyphenated_places: Rc::default(),
        }
    }

    /// A scanner for a whole model, which is refused before it takes any memory if it is too large.
    pub fn of_model(source: &'a Source) -> Result<Self, Diagnostic> {
        let (scanner, limit) = (Scanner::new(source), limits::DECLARATIONS);
        match source.text().match_indices(';').nth(limit) {
            None => Ok(scanner),
            Some((at, _)) => Err(scanner.error(
                at..at + 1,
                say!(
                    "the file has more declarations than the limit of {limit}",
                    "le fichier dépasse la limite de {limit} déclarations"
                ),
            )),
        }
    }

    /// Where the next token starts.
    pub fn next_token(&mut self) -> usize {
        self.position += blank_length(self.rest());
        self.position
    }

    pub fn at_end(&mut self) -> bool {
        self.next_token() == self.source.text().len()
    }

    /// Takes `sign` if it comes next.
    pub fn take(&mut self, sign: char) -> bool {
        self.next_token();
        let found = self.rest().starts_with(sign);
        self.position += if found { sign.len_utf8() } else { 0 };
        found
    }

    /// Goes back to the start of its last `piece`.
    pub fn go_back(&mut self, piece: &Piece) {
        self.position = piece.offset;
    }

    /// The next piece. It is cut short where the grammar is sure to refuse it.
    pub fn piece(
        &mut self,
        until: Until,
        is_declared: impl Fn(&str) -> bool,
    ) -> Result<Piece, Diagnostic> {
        let mut piece = Piece {
            offset: self.next_token(),
            text: String::with_capacity(128),
            names_a_place: false,
        };
        let mut nesting = Nesting::default();
        let mut count = 0;
        let (mut lists_places, mut at_place) = (false, false);
        loop {
            let start = self.next_token();
            let blanks = start - piece.offset - piece.text.len();
            piece.text.extend(std::iter::repeat_n(' ', blanks));
            let rest = self.rest();
            if rest.is_empty() {
                break;
            }
            let length = self.token_length(|name| match at_place {
                true => self.hyphenated_places.contains(name),
                false => is_declared(name),
            })?;
            let (token, after) = rest.split_at(length);
            piece.names_a_place |= at_place && !token.starts_with(|c: char| c.is_ascii_digit());
            lists_places = match token {
                "AM" | "AV" => true,
                "PL" if count == 0 => true,
                "LOI" | "TIR" | "??" | "!" => false,
                _ => lists_places,
            };
            at_place = matches!(token, "#" | "AM" | "AV")
                || (matches!(token, "," | ":") && lists_places && nesting.depth == 0);
            self.position += length;
            match with_hyphens_joined(token) {
                Some(joined) => piece.text += &joined,
                None => piece.text += token,
            }
            if (until == Until::OpeningBrace && token == "{") || !nesting.follow(token, after) {
                break;
            }
            if nesting.depth > limits::DEPTH {
                return Err(self.error(start..self.position, too_deep()));
            }
            if count > limits::TOKENS {
                let limit = limits::TOKENS;
                return Err(self.error(
                    start..self.position,
                    say!(
                        "this declaration is longer than the limit of {limit} words and signs",
                        "cette déclaration dépasse la limite de {limit} mots et signes"
                    ),
                ));
            }
            count += 1;
        }
        let room = limits::check_memory(count * BYTES_OF_A_TOKEN).and(self.memory.step(count + 1));
        room.map_err(|why| self.error(piece.offset..piece.offset, why))?;
        Ok(piece)
    }

    fn token_length(&self, is_declared: impl Fn(&str) -> bool) -> Result<usize, Diagnostic> {
        let (text, at) = (self.rest(), self.position);
        match text.as_bytes() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Ok(number_length(text)),
            [mark @ (b'"' | b'`'), ..] => quoted_length(text.as_bytes(), *mark).ok_or_else(|| {
                self.error(
                    at..at + 1,
                    say!("this quote is not closed", "ce guillemet n'est pas fermé"),
                )
            }),
            [b'?', b'?', ..] => Ok(2),
            _ if text.starts_with(is_name_character) => Ok(name_length(text, is_declared)),
            [byte, ..] if byte.is_ascii_graphic() && *byte != b'\'' && !text.starts_with("/*") => {
                Ok(1)
            }
            _ => Err(slips::stray_character(self.source, at)),
        }
    }

    fn rest(&self) -> &'a str {
        &self.source.text()[self.position..]
    }

    fn error(&self, bytes: Range<usize>, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.source.span(bytes))
    }
}

/// Moca text may nest as deep as a translated net, since it must be able to hold one.
pub fn too_deep() -> Message {
    let limit = limits::DEPTH;
    say!(
        "this is nested deeper than the limit of {limit} levels",
        "ceci dépasse la limite de {limit} niveaux d'imbrication"
    )
}

/// The length of the spaces and whole comments that start `text`.
pub fn blank_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        // Besides spaces: a byte-order mark, a space of no width, and the end-of-file mark of DOS.
        rest = rest.trim_start_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
        });
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n');
        } else if let Some((_, after)) = rest.strip_prefix("/*").and_then(|it| it.split_once("*/"))
        {
            rest = after;
        } else {
            return text.len() - rest.len();
        }
    }
}

fn number_length(text: &str) -> usize {
    let length = word_length(text);
    match &text.as_bytes()[length - 1..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            length + 1 + word_length(&text[length + 1..])
        }
        _ => length,
    }
}

fn quoted_length(text: &[u8], mark: u8) -> Option<usize> {
    let mut at = 1;
    while *text.get(at)? != mark {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// The length of the longest declared name that starts `text`, else of its first word.
fn name_length(text: &str, is_declared: impl Fn(&str) -> bool) -> usize {
    let mut end = word_length(text);
    let mut longest = end;
    for _ in 0..limits::HYPHENS {
        let Some(after) = text[end..].strip_prefix('-') else { break };
        end += 1 + word_length(after);
        if is_declared(&text[..end]) && !text[..end].ends_with('-') {
            longest = end;
        }
    }
    longest
}

fn with_hyphens_joined(token: &str) -> Option<String> {
    let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == '_');
    (is_name && token.contains('-')).then(|| token.replace('-', "_"))
}

/// What makes the grammar recurse.
#[derive(Clone, Copy, PartialEq)]
enum Opening {
    Parenthesis,
    Block,
    /// The block of an `if`, which is one level with it.
    Branch,
    Question,
    If,
}

#[derive(Default)]
struct Nesting {
    open: Vec<Opening>,
    depth: usize,
}

impl Nesting {
    /// Follows `token`, which comes before `after`, and says whether the piece goes on.
    fn follow(&mut self, token: &str, after: &str) -> bool {
        let next = || &after[blank_length(after)..];
        match token {
            "(" => self.push(Opening::Parenthesis),
            "?" => self.push(Opening::Question),
            "if" if next().starts_with('(') => self.push(Opening::If),
            "{" if self.open.last() == Some(&Opening::If) => self.push(Opening::Branch),
            "{" => self.push(Opening::Block),
            ":" => _ = self.pop(Opening::Question),
            ")" => return self.pop(Opening::Parenthesis),
            "}" if !self.pop(Opening::Block) && !self.pop(Opening::Branch) => return false,
            ";" if matches!(
                self.open.last(),
                None | Some(Opening::Parenthesis | Opening::Question)
            ) =>
            {
                return false;
            }
            ";" | "}" if !next().starts_with("else") => while self.pop(Opening::If) {},
            _ => {}
        }
        true
    }

    fn push(&mut self, opening: Opening) {
        self.open.push(opening);
        self.depth += usize::from(opening != Opening::Branch);
    }

    fn pop(&mut self, opening: Opening) -> bool {
        let found = self.open.pop_if(|last| *last == opening).is_some();
        self.depth -= usize::from(found && opening != Opening::Branch);
        found
    }
}
