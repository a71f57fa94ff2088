//! The grammar of commands.

mod debugger;
mod editor;
mod settings;
mod simulation;
mod tokens;

pub(crate) use debugger::{DEBUG_COMMANDS, REPLAY_PARAMETERS, debug_command};
pub(crate) use editor::{EDITS, STATE_EDITS, editor_command};
pub(crate) use settings::SETTINGS;
pub(crate) use simulation::PARAMETERS;
pub use tokens::parse_count;

use crate::command::{Access, Command, Destination, FormatChoice, Shown, Which};
use crate::files::path_to_write;
use moca_net::{Diagnostic, Source, Span, say};
use moca_report::Format;
use moca_report::tokens::{Parsed, Refusal, expect, quoted, skip, string, symbol, wrong};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::char;
use nom::combinator::{eof, opt, peek, value};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};
use tokens::{
    all_or, bank_name, file, format_name, keyword, name, net_name, one_of, sign, timer_name,
    with_paths, word,
};

/// The first word of each command.
pub(crate) const COMMANDS: &[&str] = &[
    "clear", "debug", "display", "exit", "help", "load", "result", "save", "set", "simul",
    "system", "timer",
];
/// What may follow `display`, `clear` and `result`.
pub(crate) const DISPLAYED: &[&str] =
    &["format", "functions", "net", "options", "parser", "result", "timer"];
pub(crate) const CLEARED: &[&str] = &["all", "format", "net", "result", "timer"];
pub(crate) const BANK_VERBS: &[&str] = &["add", "clear", "display", "load", "merge", "save"];

/// Reads the whole of `statement`, up to its `;`, with `parser`.
pub(crate) fn parse<'a, T>(
    statement: &'a Span,
    parser: fn(&'a str) -> Parsed<'a, T>,
) -> Result<T, Diagnostic> {
    let parsed = terminated(parser, sign(';')).parse(statement.text());
    parsed.map(|(_, command)| command).map_err(|error| locate(error, statement))
}

fn locate(error: nom::Err<Refusal>, statement: &Span) -> Diagnostic {
    let refusal = match error {
        nom::Err::Error(refusal) | nom::Err::Failure(refusal) => refusal,
        nom::Err::Incomplete(_) => Refusal::NoMatch(statement.text()),
    };
    let error = refusal.locate(statement.text(), &[]);
    let start = statement.bytes().start;
    error.diagnostic.at(statement.source().span(start + error.bytes.start..start + error.bytes.end))
}

/// Reads a text that is the name of a format, or directives between braces.
pub fn parse_format(source: &Source) -> Result<FormatChoice<'_>, Diagnostic> {
    let text = source.text();
    if !skip(text).starts_with('{') {
        return Ok(FormatChoice::Named(text.into()));
    }
    let end = expect(preceded(blank, eof), || say!("nothing more", "n'écrire rien de plus"));
    let parsed = terminated(format_choice, end).parse(text);
    parsed.map(|(_, format)| format).map_err(|error| locate(error, &source.span(0..text.len())))
}

fn blank(input: &str) -> Parsed<'_, ()> {
    Ok((skip(input), ()))
}

/// What follows `##` and `name` at the start of `text`.
pub(crate) fn marker<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (rest, found) = word(text.strip_prefix("##")?).ok()?;
    (found == name).then_some(rest)
}

/// Whether `text` starts as a file of commands does.
pub(crate) fn starts_with_command(text: &str) -> bool {
    skip(text).starts_with("##") || word(text).is_ok_and(|(_, word)| COMMANDS.contains(&word))
}

/// The parser and the options that follow `##parser`.
pub(crate) fn block_header(header: &Span) -> Result<(&str, String), Diagnostic> {
    let parser =
        expect(word, || say!("the name of a parser", "le nom d'un parseur"))(header.text());
    let (rest, parser) = parser.map_err(|error| locate(error, header))?;
    let mut options = skip(rest).trim_end().trim_end_matches(';');
    if let Some((before, _)) = options.rsplit_once("/*").filter(|_| options.ends_with("*/")) {
        options = before;
    }
    Ok(match quoted(options) {
        Ok((rest, written)) if skip(rest).is_empty() => (parser, with_paths(written)),
        _ => (parser, options.into()),
    })
}

pub(crate) fn command(input: &str) -> Parsed<'_, Command<'_>> {
    if skip(input).starts_with(';') {
        return Ok((input, Command::Nothing));
    }
    if moca_syntax::moca12::recognises(input) {
        return Ok((";", Command::Net));
    }
    if let Some(rest) = skip(input).strip_prefix("##") {
        let (_, word) = one_of(&["parser", "endparser"], rest)?;
        return Err(wrong(word, say!("no `##parser` is open", "aucun `##parser` n'est ouvert")));
    }
    let (rest, verb) = one_of(COMMANDS, input)?;
    match verb {
        "clear" => clear(rest),
        "debug" => debugger::debug(rest),
        "display" => redirected(shown, rest),
        "exit" => Ok((rest, Command::Exit)),
        "help" => redirected(|input| many0(word).map(Shown::Help).parse(input), rest),
        "load" => load(rest),
        "result" => result(rest),
        "save" => file.map(|name| Command::Save(path_to_write(name))).parse(rest),
        "set" => settings::set(rest),
        "simul" => (access, simulation::parameters)
            .map(|(access, simulation)| Command::Simulate(access, Box::new(simulation)))
            .parse(rest),
        "system" => expect(quoted, || {
            say!("a command between double quotes", "une commande entre guillemets")
        })
        .map(|written| Command::System(with_paths(written)))
        .parse(rest),
        _ => {
            let (rest, timer) = timer_name(rest)?;
            Ok(match one_of(&["start", "stop"], rest)? {
                (rest, "start") => (rest, Command::StartTimer(timer)),
                (rest, _) => (rest, Command::StopTimer(timer)),
            })
        }
    }
}

fn load(input: &str) -> Parsed<'_, Command<'_>> {
    let Ok((rest, parser)) = word(input) else {
        return file.map(Command::LoadCommands).parse(input);
    };
    let (rest, (first, mut files)) = (file, many0(quoted)).parse(rest)?;
    let options = files.pop_if(|last| last.trim().is_empty() || last.trim_start().starts_with('-'));
    files.insert(0, first);
    Ok((rest, Command::LoadModel { parser, files, options: with_paths(options.unwrap_or("")) }))
}

fn clear(input: &str) -> Parsed<'_, Command<'_>> {
    match one_of(CLEARED, input)? {
        (rest, "all") => Ok((rest, Command::ClearAll)),
        (rest, "format") => all_or(format_name).map(Command::ClearFormat).parse(rest),
        (rest, "net") => all_or(net_name).map(Command::ClearNet).parse(rest),
        (rest, "result") => clear_banks(rest),
        (rest, _) => all_or(timer_name).map(Command::ClearTimer).parse(rest),
    }
}

fn result(input: &str) -> Parsed<'_, Command<'_>> {
    match one_of(BANK_VERBS, input)? {
        (rest, "add") => {
            (access, bank_name).map(|(to, from)| Command::AddBank(to, from)).parse(rest)
        }
        (rest, "clear") => clear_banks(rest),
        (rest, "display") => redirected(banks, rest),
        (rest, "load") => (net_name, opt(preceded(arrow, bank_name)), file, opt(name))
            .map(|(net, bank, file, name)| Command::LoadBank { net, file, name: name.or(bank) })
            .parse(rest),
        (rest, "merge") => {
            (access, bank_name).map(|(to, from)| Command::MergeBanks(to, from)).parse(rest)
        }
        (rest, _) => (access, file)
            .map(|(bank, file)| Command::SaveBank(bank, path_to_write(file)))
            .parse(rest),
    }
}

fn clear_banks(input: &str) -> Parsed<'_, Command<'_>> {
    let all = terminated(net_name, keyword("all")).map(Command::ClearBanks);
    alt((all, access.map(Command::ClearBank))).parse(input)
}

fn banks(input: &str) -> Parsed<'_, Shown<'_>> {
    let all = terminated(net_name, keyword("all")).map(Shown::Banks);
    let one = (access, opt(format_choice));
    alt((all, one.map(|(bank, format)| Shown::Bank(bank, format.unwrap_or_default())))).parse(input)
}

fn shown(input: &str) -> Parsed<'_, Shown<'_>> {
    if let (rest, Some(text)) = opt(string).parse(input)? {
        return Ok((rest, Shown::Text(text)));
    }
    let listed = || opt(all_or(name)).map(|which| which.unwrap_or(Which::All));
    match one_of(DISPLAYED, input)? {
        (rest, "format") => listed().map(Shown::Format).parse(rest),
        (rest, "net") => {
            let graph = terminated(name, keyword("dot")).map(Shown::Graph);
            alt((graph, listed().map(Shown::Net))).parse(rest)
        }
        (rest, "options") => Ok((rest, Shown::Options)),
        (rest, "functions") => Ok((rest, Shown::Functions)),
        (rest, "parser") => Ok((rest, Shown::Parsers)),
        (rest, "result") => banks(rest),
        (rest, _) => {
            (timer_name, opt(string)).map(|(name, text)| Shown::Timer(name, text)).parse(rest)
        }
    }
}

fn redirected<'a>(
    shown: fn(&'a str) -> Parsed<'a, Shown<'a>>,
    input: &'a str,
) -> Parsed<'a, Command<'a>> {
    (shown, destination).map(|(shown, to)| Command::Display(shown, to)).parse(input)
}

fn destination(input: &str) -> Parsed<'_, Destination> {
    let path = || file.map(path_to_write);
    let append = preceded(tag(">>"), path()).map(Destination::EndOfFile);
    let replace = preceded(char('>'), path()).map(Destination::File);
    alt((append, replace, value(Destination::Output, blank))).parse(skip(input))
}

/// `=>`, or `=`.
fn arrow(input: &str) -> Parsed<'_, char> {
    terminated(symbol('='), opt(char('>'))).parse(input)
}

fn access(input: &str) -> Parsed<'_, Access<'_>> {
    let (rest, (net, bank)) = (net_name, opt(preceded(arrow, bank_name))).parse(input)?;
    let default = Access::default_of(net);
    Ok((rest, Access { bank: bank.unwrap_or(default.bank), ..default }))
}

fn format_choice(input: &str) -> Parsed<'_, FormatChoice<'_>> {
    let written = preceded(peek(symbol('{')), directives).map(FormatChoice::Written);
    alt((written, name.map(FormatChoice::Named))).parse(input)
}

fn directives(input: &str) -> Parsed<'_, Format> {
    let text = skip(input);
    Format::parse(text).map_err(|error| wrong(&text[error.bytes], error.diagnostic))
}
