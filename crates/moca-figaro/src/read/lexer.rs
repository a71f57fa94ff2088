//! Cuts a file into tokens. It never fails: the parser reports what is not a token, unless `#ifdef` skips it.

use crate::context::{Context, Name, Place};
use crate::keywords::{Keyword, language_of};
use crate::syntax::Word;
use moca_net::{Language, Source, limits};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a keyword.
    Word,
    /// `|a name|`
    Barred,
    Number,
    /// `'a symbol'`
    Symbol,
    /// `"a text"`
    Text,
    /// An operator or a mark of punctuation.
    Sign,
    /// The `#` that starts a directive.
    Directive,
    EndOfDirective,
    /// `/**/` or `##`, which joins two tokens in a macro.
    Paste,
    /// A comment or a quote that is not closed.
    Unclosed,
    /// A character that the language does not use.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Its text, without quotes.
    pub name: Name,
    pub place: Place,
    pub keyword: Option<Keyword>,
    /// The language of its file.
    pub language: Language,
    /// The character, if it is a sign of one; else 0.
    pub sign: u8,
}

impl Token {
    pub fn word(&self) -> Word {
        Word { name: self.name, place: self.place, keyword: self.keyword }
    }

    /// The English spelling of the keyword that it is, or nothing.
    pub fn english(&self) -> &'static str {
        self.keyword.map_or("", Keyword::english)
    }
}

/// The tokens of `source`, up to just past their limit. A file whose words show no language is in `likely`.
pub fn tokens(context: &mut Context, source: &Source, likely: Language) -> Vec<Token> {
    let (start, text) = (context.add_file(source), source.text());
    let mut tokens = Vec::new();
    let mut words = FxHashSet::default();
    let (mut at, mut line_is_blank, mut in_directive) = (0, true, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (kind, length) = match first {
            '\n' => {
                line_is_blank = true;
                (std::mem::take(&mut in_directive).then_some(Kind::EndOfDirective), 1)
            }
            '\u{feff}' | '\u{1a}' => (None, first.len_utf8()),
            _ if first.is_whitespace() => (None, first.len_utf8()),
            '\\' if rest[1..].trim_start_matches([' ', '\t']).starts_with('\n') => {
                (None, rest.find('\n').map_or(1, |end| end + 1))
            }
            '#' if line_is_blank && !in_directive => {
                in_directive = true;
                (Some(Kind::Directive), 1)
            }
            '#' if in_directive && rest.starts_with("##") => (Some(Kind::Paste), 2),
            '/' if in_directive && joins(&text[..at], rest) => (Some(Kind::Paste), 4),
            _ => {
                line_is_blank = false;
                scan(rest, first)
            }
        };
        if let Some(kind) = kind {
            let written = &rest[..length];
            let content = match kind {
                Kind::Barred | Kind::Symbol | Kind::Text => &written[1..length - 1],
                Kind::Unclosed => &written[..if matches!(first, '(' | '/') { 2 } else { 1 }],
                _ => written,
            };
            if kind == Kind::Word && first.is_ascii_uppercase() {
                words.insert(written);
            }
            let sign = if kind == Kind::Sign && length == 1 { first as u8 } else { 0 };
            let (name, place) = (context.name(content), start.with(at..at + length));
            tokens.push(Token { kind, name, place, keyword: None, language: likely, sign });
            if tokens.len() > limits::FIGARO_TOKENS || !context.has_memory(place, 1) {
                break;
            }
        }
        at += length;
    }
    let language = language_of(words).unwrap_or(likely);
    for token in &mut tokens {
        token.language = language;
        if token.kind == Kind::Word {
            token.keyword = Keyword::spelt(&context.text(token.name), language);
        }
    }
    tokens
}

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether an empty comment stands between two words, which is how old preprocessors join them.
fn joins(before: &str, rest: &str) -> bool {
    before.ends_with(is_in_word)
        && rest.strip_prefix("/**/").is_some_and(|it| it.starts_with(is_in_word))
}

/// The kind and the length of the token that starts `rest`. A comment has no kind.
pub fn scan(rest: &str, first: char) -> (Option<Kind>, usize) {
    let quoted = |kind, spans_lines: bool| match rest[1..]
        .find(|it| it == first || (it == '\n' && !spans_lines))
    {
        Some(end) if rest[1 + end..].starts_with(first) => (Some(kind), end + 2),
        end => (Some(Kind::Unclosed), end.map_or(rest.len(), |end| end + 1)),
    };
    let comment = |length: Option<usize>| match length {
        Some(length) => (None, length),
        None => (Some(Kind::Unclosed), rest.len()),
    };
    match rest.as_bytes() {
        [b'(', b'*', ..] => comment(nested_comment_length(rest.as_bytes())),
        [b'/', b'*', ..] => comment(rest[2..].find("*/").map(|end| end + 4)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            (Some(Kind::Number), number_length(rest.as_bytes()))
        }
        [b'"', ..] => quoted(Kind::Text, true),
        [b'\'', ..] => quoted(Kind::Symbol, false),
        [b'|', ..] => quoted(Kind::Barred, false),
        [b'<', b'-', b'-', ..] => (Some(Kind::Sign), 3),
        [b'<', b'>', ..] | [b'<' | b'>' | b'?', b'=', ..] | [b'*', b'*', ..] => {
            (Some(Kind::Sign), 2)
        }
        _ if is_in_word(first) => (Some(Kind::Word), word_length(rest)),
        _ if "()+-*/%<>=,;?".contains(first) => (Some(Kind::Sign), 1),
        _ => (Some(Kind::Stray), first.len_utf8()),
    }
}

/// A name may hold dots, as KB3 writes them.
fn word_length(text: &str) -> usize {
    let (head, rest) = text.split_at(text.find(|it| !is_in_word(it)).unwrap_or(text.len()));
    match rest.as_bytes() {
        // `DEFAULT.5` is a keyword and a number. No number follows the keyword `A`.
        [b'.', b'0'..=b'9', ..] if head.len() > 1 && Keyword::in_any_language(head).is_some() => {
            head.len()
        }
        _ => {
            let end = rest.find(|it| !is_in_word(it) && it != '.').unwrap_or(rest.len());
            head.len() + rest[..end].trim_end_matches('.').len()
        }
    }
}

fn nested_comment_length(text: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

fn number_length(text: &[u8]) -> usize {
    let digits =
        |from: usize| from + text[from..].iter().take_while(|it| it.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    match text[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            digits(end + 2)
        }
        _ => end,
    }
}
