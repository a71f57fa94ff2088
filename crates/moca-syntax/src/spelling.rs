//! How names, texts and operators are spelt, for the reader and the printer alike.

use moca_net::{Arithmetic, Comparison, HistoryOperator, LawKind, limits};
use std::borrow::Cow;
use std::fmt::Write;

/// The words that name a constant, a variable or a transition only between backquotes.
pub const RESERVED: &[&str] = &[
    "AM", "AV", "LOI", "TIR", "PRIO", "EQP", "MEM", "LIMIT", "HST", "et", "ou", "non", "vrai",
    "faux", "true", "false",
];

pub const ARITHMETIC: [(&str, Arithmetic); 5] = [
    ("+", Arithmetic::Add),
    ("-", Arithmetic::Subtract),
    ("*", Arithmetic::Multiply),
    ("/", Arithmetic::Divide),
    ("%", Arithmetic::Remainder),
];

pub const COMPARISONS: [(&str, Comparison); 6] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];

pub const HISTORY_OPERATORS: [(&str, HistoryOperator); 3] = [
    ("once", HistoryOperator::Once),
    ("time_true", HistoryOperator::TimeTrue),
    ("integral", HistoryOperator::Integral),
];

pub const FIRING_LAWS: &[&str] = &["def", "sol", "sol2", "spec", "choice"];

/// The laws whose bare name is an uncertain parameter; any other takes [`UNCERTAIN`] before it.
pub const UNCERTAIN_LAWS: [LawKind; 3] = [LawKind::Uniform, LawKind::LogNormal, LawKind::Normal];
pub const UNCERTAIN: &str = "uncertain.";
pub const DRAW: &str = "draw.";

/// The functions of Moca-RP. A plug-in's function comes before any other of the same name.
pub const MOCA_RP_FUNCTIONS: &[&str] = &[
    "int", "float", "min", "max", "ln", "exp", "logx", "pow", "crc", "ite", "time", "story",
    "delay", "random", "unif", "nlog", "norm",
];

/// What `word` stands for in one of the tables above.
pub fn meaning<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(spelt, _)| *spelt == word).map(|&(_, meaning)| meaning)
}

/// How one of the tables above spells `wanted`.
pub fn word<T: PartialEq>(table: &[(&'static str, T)], wanted: T) -> &'static str {
    table.iter().find(|(_, it)| *it == wanted).expect("the table is complete").0
}

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Choice,
    Or,
    And,
    Equality,
    Order,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl From<Arithmetic> for Precedence {
    fn from(operator: Arithmetic) -> Self {
        match operator {
            Arithmetic::Add | Arithmetic::Subtract => Precedence::Sum,
            _ => Precedence::Product,
        }
    }
}

impl From<Comparison> for Precedence {
    fn from(comparison: Comparison) -> Self {
        match comparison {
            Comparison::Equal | Comparison::NotEqual => Precedence::Equality,
            _ => Precedence::Order,
        }
    }
}

/// Whether a name may hold `c`, the hyphen aside. Some systems store an accent after its letter.
pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\u{300}'..='\u{36f}')
}

/// The length of the run of name characters that starts `text`.
pub fn word_length(text: &str) -> usize {
    text.find(|c| !is_name_character(c)).unwrap_or(text.len())
}

/// A name as Moca text writes it: as it is if it can be, else between backquotes.
pub fn print_name(name: &str) -> Cow<'_, str> {
    let bare = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| is_name_character(c) || c == '-')
        && !name.ends_with('-')
        && name.matches('-').count() <= limits::HYPHENS
        && !RESERVED.contains(&name);
    if bare { name.into() } else { quote(name, '`').into() }
}

/// `text` between two `mark`s, on one line.
pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => quoted += "\\n",
            '\t' => quoted += "\\t",
            _ if c == mark || c == '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() => _ = write!(quoted, "{}", c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}

/// What a name or a text stands for, without its quotes if it has some.
/// A backslash that starts no escape is only a backslash.
pub fn unquote(token: &str) -> Cow<'_, str> {
    let Some(mark) = token.chars().next().filter(|c| matches!(c, '"' | '`')) else {
        return token.into();
    };
    let mut rest = &token[1..token.len() - 1];
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = match after.chars().next() {
            Some('n') => ('\n', 1),
            Some('t') => ('\t', 1),
            Some(c) if c == mark || c == '\\' => (c, 1),
            _ => code_point(after).unwrap_or(('\\', 0)),
        };
        text += before;
        text.push(c);
        rest = &after[length..];
    }
    (text + rest).into()
}

/// The character that `u{1f}` at the start of `text` stands for, and the length of that escape.
fn code_point(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("u{")?;
    let count = digits.bytes().take(7).position(|byte| byte == b'}')?;
    Some((char::from_u32(u32::from_str_radix(&digits[..count], 16).ok()?)?, count + 3))
}
