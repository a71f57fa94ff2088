//! Reads Moca12, the net language of Moca-RP 12 and 13, with this project's extensions.

use crate::look_ahead::{self, LookAhead};
use crate::reader::grammar::{self, Rule};
use crate::reader::{MOST_ERRORS, Reader};
use crate::scanner::{Scanner, Until, blank_length};
use crate::spelling::word_length;
use moca_net::{Diagnostic, Expr, External, Net, Site, Source, Translation, limits, say};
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
    externals: &[External],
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
    externals: &[External],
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
    // A net of numbered places is spared a second scan.
    let mut unannounced = Some(scanner.clone());
    let (mut errors, mut look_ahead) = (0, LookAhead::default());
    while errors < MOST_ERRORS && !scanner.take('}') {
        if scanner.at_end() {
            let unclosed =
                say!("this net has no closing `}};`", "il manque à ce réseau son `}};` final");
            return Err(Diagnostic::error(unclosed).at(start));
        }
        let piece = scanner.piece(Until::Semicolon, |name| reader.is_declared(name))?;
        // A table that is read ahead may name a place too.
        if let Some(net) = unannounced.take_if(|_| piece.names_a_place || piece.text.contains('$'))
        {
            announce_places(net, reader);
            scanner.hyphenated_places = reader.places.hyphenated().into();
            scanner.go_back(&piece);
            continue;
        }
        if !look_ahead.takes(&piece) {
            continue;
        }
        reader.offset = piece.offset;
        let Some(item) = grammar::parse(Rule::item, &piece, source)?.next() else { continue };
        let mut read = |reader: &mut Reader, item| {
            if let Err(error) = reader.item(item)
                && errors < MOST_ERRORS
            {
                reader.diagnostics.push(error);
                errors += 1;
            }
        };
        for needed in look_ahead.needed_by(&item, &piece, scanner, reader) {
            look_ahead::parse(needed, reader).into_iter().for_each(|item| read(reader, item));
        }
        reader.offset = piece.offset;
        read(reader, item);
    }
    scanner.take(';');
    Ok(())
}

/// Finds the names of places in the net that `scanner` is at the start of. A fault of syntax is reported in its turn.
fn announce_places(mut scanner: Scanner, reader: &mut Reader) {
    while !scanner.take('}') && !scanner.at_end() {
        let Ok(piece) = scanner.piece(Until::Semicolon, |_| false) else { return };
        if piece.text.starts_with("PL")
            && let Some(item) = look_ahead::parse(&piece, reader)
            && item.as_rule() == Rule::place_names
        {
            reader.announce_places(item);
        }
    }
}

/// Reads an expression over the constants, variables, places and tables of `net`.
/// It may call the functions `externals`.
pub fn parse_expr(
    source: &Source,
    net: &Net,
    externals: &[External],
) -> Result<Expr, Vec<Diagnostic>> {
    let read = || {
        let mut reader = Reader::over(source, externals, net);
        let mut scanner = Scanner::new(source);
        scanner.hyphenated_places = reader.places.hyphenated().into();
        let piece = scanner.piece(Until::Semicolon, |name| reader.is_declared(name))?;
        reader.offset = piece.offset;
        reader.expr(grammar::parse(Rule::whole_expression, &piece, source)?.required())
    };
    limits::on_deep_stack(read).map_err(|error| vec![error])
}
