//! Cuts lines of text into statements, as soon as each is whole.
//!
//! Cutting comes before parsing so that an error costs one command and no more.

use crate::grammar::marker;
use moca_net::{Diagnostic, Source, Span, composed, limits, say};
use std::borrow::Cow;
use std::ops::Range;

/// A whole piece of a script.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// A command, with its `;` if it has one.
    Command(Span),
    /// A model between `##parser` and `##endparser`.
    Block(Block),
    /// Something that cannot be cut out.
    Broken(Diagnostic),
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// What follows `##parser` on its line.
    pub header: Span,
    pub model: Source,
    pub last_line: usize,
}

/// What the text is in the middle of at the end of a line.
#[derive(Clone, Debug)]
enum Inside {
    Code,
    Comment,
    String,
    Block { header: Span, model: String },
}

/// Commands that come line by line, from a file, a pipe or a prompt.
#[derive(Clone, Debug)]
pub struct Script {
    /// Gives its name and its folder to each statement.
    origin: Source,
    lines_read: usize,
    /// The whole lines that the unfinished statement touches, and the number of the first.
    text: String,
    first_line: usize,
    /// Where the unfinished command, or else the unfinished comment, starts in `text`.
    command: Option<usize>,
    comment: usize,
    inside: Inside,
    open_braces: usize,
    /// Whether the last sign of the command is a `;` between braces.
    after_semicolon: bool,
    /// How many statements in a row made no sense.
    pub(crate) nonsense: usize,
}

/// What a line has completed, as ranges of the text.
#[derive(Default)]
struct Cuts {
    commands: Vec<Range<usize>>,
    header: Option<Range<usize>>,
}

impl Script {
    /// A script that messages will call `name`.
    pub fn new(name: &str) -> Script {
        Script::within(&Source::new(name, ""))
    }

    /// A script whose lines will be those of `origin`.
    pub(crate) fn within(origin: &Source) -> Script {
        Script {
            origin: origin.clone(),
            lines_read: 0,
            text: String::new(),
            first_line: 1,
            command: None,
            comment: 0,
            inside: Inside::Code,
            open_braces: 0,
            after_semicolon: false,
            nonsense: 0,
        }
    }

    /// All the statements of `source`.
    pub(crate) fn statements(source: &Source, keywords: &[&str]) -> Vec<Statement> {
        let mut script = Script::within(source);
        let mut statements: Vec<_> =
            source.text().lines().flat_map(|it| script.push(it, keywords)).collect();
        statements.extend(script.end());
        statements
    }

    /// Whether a command, a comment or a model has been started and not finished.
    pub fn is_unfinished(&self) -> bool {
        self.command.is_some() || !matches!(self.inside, Inside::Code)
    }

    /// What there is so far of the unfinished command.
    pub fn unfinished_command(&self) -> &str {
        self.command.map_or("", |start| &self.text[start..])
    }

    /// Forgets what is unfinished.
    pub fn discard(&mut self) {
        *self = Script { lines_read: self.lines_read, ..Script::within(&self.origin) };
    }

    /// Takes in one line, without its end, and gives the statements that it completes.
    /// `keywords` start the commands.
    pub(crate) fn push(&mut self, line: &str, keywords: &[&str]) -> Vec<Statement> {
        // Joining files leaves byte-order marks inside, and DOS editors end with Ctrl-Z.
        let line = line.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let line = &*compose_names(line, matches!(self.inside, Inside::String));
        self.lines_read += 1;
        let mut statements = Vec::new();
        let mut skipped = 0;
        if let Inside::Block { header, model } = &mut self.inside {
            let Some((last, rest)) = end_of_block(line) else {
                model.extend([line, "\n"]);
                return self.overflow().into_iter().collect();
            };
            *model += last;
            let model = self.origin.block(std::mem::take(model), header.line_and_column().0 + 1);
            let block = Block { header: header.clone(), model, last_line: self.lines_read };
            statements.push(Statement::Block(block));
            self.inside = Inside::Code;
            skipped = line.len() - rest.len();
        }
        if !self.is_unfinished() {
            self.text.clear();
            self.first_line = self.lines_read;
        }
        let line_start = self.text.len();
        self.text.extend([line, "\n"]);
        let cuts = self.scan(&line[skipped..], line_start + skipped, keywords);
        if !cuts.commands.is_empty() || cuts.header.is_some() {
            let source = self.origin.block(&*self.text, self.first_line);
            statements
                .extend(cuts.commands.into_iter().map(|it| Statement::Command(source.span(it))));
            if let Some(header) = cuts.header {
                self.inside = Inside::Block { header: source.span(header), model: String::new() };
            }
            // Whatever is unfinished now began on this line.
            self.text.drain(..line_start);
            self.first_line = self.lines_read;
            self.command = self.command.map(|start| start - line_start);
            self.comment = self.comment.saturating_sub(line_start);
        }
        statements.extend(self.overflow());
        statements
    }

    /// The statement that the end of the input leaves unfinished, if any.
    pub(crate) fn end(&mut self) -> Option<Statement> {
        let source = self.origin.block(&*self.text, self.first_line);
        let broken = |message, span| Some(Statement::Broken(Diagnostic::error(message).at(span)));
        let statement = match (&self.inside, self.command) {
            (Inside::Block { header, .. }, _) => broken(
                say!(
                    "this `##parser` has no `##endparser`",
                    "ce `##parser` n'a pas de `##endparser`"
                ),
                header.clone(),
            ),
            (Inside::Comment, _) => broken(
                say!("this comment is not closed", "ce commentaire n'est pas fermé"),
                source.span(self.comment..self.comment + 2),
            ),
            (_, start) => {
                start.map(|start| Statement::Command(source.span(start..self.text.len())))
            }
        };
        self.discard();
        statement
    }

    fn overflow(&mut self) -> Option<Statement> {
        let size = match &self.inside {
            Inside::Block { model, .. } => model.len(),
            _ => self.text.len(),
        };
        (size as u64 > limits::FILE_SIZE).then(|| {
            let (name, line) = (self.origin.name().to_owned(), self.first_line);
            let limit = limits::FILE_SIZE >> 20;
            self.discard();
            self.nonsense = limits::NONSENSE;
            Statement::Broken(Diagnostic::error(say!(
                "{name}:{line}: this statement is larger than the limit of {limit} MB",
                "{name}:{line} : cette instruction dépasse la limite de {limit} Mo"
            )))
        })
    }

    /// Follows `line`, which stands at `offset` in the text.
    fn scan(&mut self, line: &str, offset: usize, keywords: &[&str]) -> Cuts {
        let mut cuts = Cuts::default();
        let mut rest = line;
        while let Some(sign) = rest.chars().next() {
            let at = offset + line.len() - rest.len();
            let after = &rest[sign.len_utf8()..];
            rest = match self.inside {
                Inside::Comment => self.leave(rest.split_once("*/").map(|(_, after)| after)),
                Inside::String => self.leave(after_quote(rest, '"')),
                _ if sign.is_whitespace() => after,
                _ if rest.starts_with("//") => "",
                _ if rest.starts_with("/*") => {
                    (self.inside, self.comment) = (Inside::Comment, at);
                    &rest[2..]
                }
                _ if let Some(header) = marker(rest, "parser") => {
                    self.cut(at, &mut cuts);
                    let end = offset + line.len();
                    cuts.header = Some(end - header.trim_start().len()..end);
                    ""
                }
                _ if let Some(after) = marker(rest, "endparser") => {
                    // It closes nothing, and has no `;`: the next command must not pay for it.
                    self.command.get_or_insert(at);
                    self.cut(offset + line.len() - after.len(), &mut cuts);
                    after
                }
                _ => {
                    if std::mem::take(&mut self.after_semicolon)
                        && self.lacks_a_brace(rest, keywords)
                    {
                        self.cut(at, &mut cuts);
                    }
                    self.command.get_or_insert(at);
                    match sign {
                        '"' => self.inside = Inside::String,
                        '{' => self.open_braces += 1,
                        '}' => self.open_braces = self.open_braces.saturating_sub(1),
                        ';' if self.open_braces > 0 => self.after_semicolon = true,
                        ';' => self.cut(at + 1, &mut cuts),
                        _ => {}
                    }
                    if sign == '`' { after_quote(after, '`').unwrap_or(after) } else { after }
                }
            };
        }
        cuts
    }

    /// Goes back to code if the line holds the end of the comment or string.
    fn leave<'a>(&mut self, after_its_end: Option<&'a str>) -> &'a str {
        if after_its_end.is_some() {
            self.inside = Inside::Code;
        }
        after_its_end.unwrap_or("")
    }

    /// Whether `next`, which follows a `;` between braces, is another command. In a net it is a name.
    fn lacks_a_brace(&self, next: &str, keywords: &[&str]) -> bool {
        let word = next.split(|sign: char| !sign.is_alphanumeric()).next().unwrap_or("");
        keywords.contains(&word) && !self.unfinished_command().starts_with("net")
    }

    fn cut(&mut self, end: usize, cuts: &mut Cuts) {
        cuts.commands.extend(self.command.take().map(|start| start..end));
        (self.open_braces, self.after_semicolon) = (0, false);
    }
}

/// `line` with its accents composed, but for those between double quotes, which may name a file to
/// the system. It may start `in_string`.
fn compose_names(line: &str, mut in_string: bool) -> Cow<'_, str> {
    if let Cow::Borrowed(_) = composed(line) {
        return line.into();
    }
    let (mut text, mut rest) = (String::new(), line);
    while !rest.is_empty() {
        let after = match in_string {
            true => after_quote(rest, '"'),
            false => rest.split_once('"').map(|(_, after)| after),
        };
        let (part, after) = rest.split_at(rest.len() - after.map_or(0, str::len));
        text += &if in_string { part.into() } else { composed(part) };
        (rest, in_string) = (after, !in_string);
    }
    text.into()
}

/// What follows the first `quote` of `text` that has no backslash before it.
fn after_quote(text: &str, quote: char) -> Option<&str> {
    let mut signs = text.chars();
    loop {
        match signs.next()? {
            '\\' => _ = signs.next(),
            sign if sign == quote => return Some(signs.as_str()),
            _ => {}
        }
    }
}

/// What stands before and after `##endparser`, if `line` ends a block.
fn end_of_block(line: &str) -> Option<(&str, &str)> {
    let (last, rest) = line.split_at(line.find("##")?);
    let rest = marker(rest, "endparser")?;
    // After other text, it could be part of a title.
    let ends_a_model = last.trim_end().ends_with([';', '}', '>']) && rest.trim().is_empty();
    (last.trim().is_empty() || ends_a_model).then_some((last, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Vec<String> {
        let show = |statement| match statement {
            Statement::Command(span) => span.text().trim_end().to_owned(),
            Statement::Block(it) => format!("{}|{}", it.header.text(), it.model.text()),
            Statement::Broken(error) => error.message.to_string(),
        };
        Script::statements(&Source::new("test", text), &["display"]).into_iter().map(show).collect()
    }

    #[test]
    fn a_semicolon_in_a_string_a_comment_a_name_or_braces_ends_nothing() {
        let text = "a \";\\\";\n;\" /* ;\n; */ `;` // ;\n{ b; c };";
        assert_eq!(cut(&format!("/* ; */ {text} d;")), [text, "d;"]);
    }

    #[test]
    fn a_missing_brace_or_semicolon_does_not_swallow_what_follows() {
        let statements =
            cut("simul N {story 1;\ndisplay x\n## parser Moca -o\nm;\n##endparser exit;");
        assert_eq!(statements, ["simul N {story 1;", "display x", "Moca -o|m;\n", "exit;"]);
    }

    #[test]
    fn what_is_left_open_is_reported() {
        assert_eq!(cut("a; /* b;"), ["a;", "this comment is not closed"]);
        assert_eq!(cut("##parser Moca\nexit;"), ["this `##parser` has no `##endparser`"]);
    }

    #[test]
    fn a_command_knows_its_line_and_column() {
        let statements = Script::statements(&Source::new("test", "a\n\n; b\nc; /*\n*/  d;"), &[]);
        let place = |it| match it {
            Statement::Command(span) => span.line_and_column(),
            other => panic!("{other:?}"),
        };
        assert_eq!(statements.into_iter().map(place).collect::<Vec<_>>(), [(1, 1), (3, 3), (5, 5)]);
    }
}
