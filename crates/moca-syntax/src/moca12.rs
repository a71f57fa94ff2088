//! Reads Moca12, the net language of Moca-RP 12 and 13, with this project's extensions.

use crate::ExternalSignature;
use crate::reader::grammar::{self, Rule};
use crate::reader::{MOST_ERRORS, Reader};
use crate::scanner::{Scanner, Until, blank_length};
use crate::spelling::word_length;
use moca_net::{Diagnostic, Expr, Net, Site, Source, Translation, limits, say};
use rustc_hash::FxHashSet;

/// Whether `text` is a file of nets, as opposed to commands or another language: comments aside,
/// it starts with `net`, a name and a brace.
pub fn recognises(text: &str) -> bool {
    let text = &text[blank_length(text)..];
    let (keyword, rest) = text.split_at(word_length(text));
    // In any letter case, so that the parser gets to say what is wrong.
    keyword.eq_ignore_ascii_case("net") && rest.matches(['{', ';']).next() == Some("{")
}

/// Reads the nets of `sources`, whose expressions may call the functions `externals`.
pub fn translate(
    sources: &[Source],
    externals: &[ExternalSignature],
) -> Result<Vec<Translation>, Vec<Diagnostic>> {
    limits::on_deep_stack(|| {
        let mut translations = Vec::new();
        let mut names = FxHashSet::default();
        for source in sources {
            let mut scanner = Scanner::of_model(source).map_err(|error| vec![error])?;
            loop {
                let translation = read_net(&mut scanner, source, externals)?;
                let name = &translation.net.name;
                if !names.insert(name.clone()) {
                    let twice =
                        say!("two nets are named `{name}`", "deux réseaux se nomment `{name}`");
                    let place = translation.origins.of(Site::Net);
                    return Err(vec![Diagnostic::error(twice).at(place)]);
                }
                translations.push(translation);
                if scanner.at_end() {
                    break;
                }
            }
        }
        Ok(translations)
    })
}

fn read_net(
    scanner: &mut Scanner,
    source: &Source,
    externals: &[ExternalSignature],
) -> Result<Translation, Vec<Diagnostic>> {
    let mut reader = Reader::new(source, externals);
    // After a fault of syntax, what follows would only give errors that are not its own.
    if let Err(error) = read_items(scanner, &mut reader) {
        reader.diagnostics.push(error);
    }
    let failed = reader.diagnostics.iter().any(Diagnostic::is_error);
    if !failed && !reader.has_duration() {
        let (name, default) = (&reader.net.name, Net::DEFAULT_DURATION);
        let warning = Diagnostic::warning(say!(
            "net `{name}` has no `OPT: duration`: a history lasts {default}",
            "le réseau `{name}` n'a pas de `OPT: duration` : une histoire dure {default}"
        ));
        reader.diagnostics.push(warning.at(reader.origins.of(Site::Net)));
    }
    reader.finish()
}

fn read_items(scanner: &mut Scanner, reader: &mut Reader) -> Result<(), Diagnostic> {
    let source = reader.source;
    let header = scanner.piece(Until::OpeningBrace, |_| false)?;
    reader.offset = header.offset;
    let name = grammar::parse(Rule::header, &header, source)?.required();
    let start = reader.span(&name);
    reader.name_net(&name);
    let mut errors = 0;
    while errors < MOST_ERRORS && !scanner.take('}') {
        if scanner.at_end() {
            let unclosed =
                say!("this net has no closing `}};`", "il manque à ce réseau son `}};` final");
            return Err(Diagnostic::error(unclosed).at(start));
        }
        let piece = scanner.piece(Until::Semicolon, |name| reader.is_declared(name))?;
        reader.offset = piece.offset;
        if let Some(item) = grammar::parse(Rule::item, &piece, source)?.next()
            && let Err(error) = reader.item(item)
        {
            reader.diagnostics.push(error);
            errors += 1;
        }
    }
    scanner.take(';');
    Ok(())
}

/// Reads an expression over the constants, variables, places and tables of `net`.
pub fn parse_expr(source: &Source, net: &Net) -> Result<Expr, Vec<Diagnostic>> {
    parse_expr_calling(source, net, &[])
}

/// Reads an expression as [`parse_expr`] does; it may also call the functions `externals`.
pub fn parse_expr_calling(
    source: &Source,
    net: &Net,
    externals: &[ExternalSignature],
) -> Result<Expr, Vec<Diagnostic>> {
    let read = || {
        let mut reader = Reader::over(source, externals, net);
        let piece =
            Scanner::new(source).piece(Until::Semicolon, |name| reader.is_declared(name))?;
        reader.offset = piece.offset;
        reader.expr(grammar::parse(Rule::whole_expression, &piece, source)?.required())
    };
    limits::on_deep_stack(read).map_err(|error| vec![error])
}
