//! Reads Moca10, the format of Moca-RP 8 to 10.
//!
//! Its own manual was not available: this is a reconstruction from what the manual of version 13
//! says of it, and it has never been tried on a real Moca-RP 10 file.

mod laws;
mod run;
mod sections;

use crate::reader::grammar::{self, Pair, Rule};
use crate::reader::{MOST_ERRORS, Reader};
use crate::scanner::{Piece, Scanner, Until, blank_length};
use crate::spelling::word_length;
use moca_net::{Diagnostic, ImportOptions, Message, Source, Translation, composed, limits, say};
use run::Run;

/// The file of commands that `-cmd` asks for.
#[derive(Clone, Debug)]
pub struct CommandFile {
    /// Its name, as the option gives it.
    pub name: String,
    /// Commands that load the net, make the run that the model asks for, and print its results.
    pub text: String,
}

/// Whether `text` starts with a section, such as `TR:`.
pub fn recognises(text: &str) -> bool {
    let text = &text[blank_length(text)..];
    let (keyword, rest) = text.split_at(word_length(text));
    let rest = rest.trim_start();
    ["OPT", "PA", "TR", "TB", "PL", "AI", "ES", "TS"].contains(&keyword)
        && rest.starts_with(':')
        && !rest.starts_with(":=")
}

/// What every message about Moca10 must recall.
pub fn caveat() -> Message {
    say!(
        "our Moca10 grammar is a reconstruction, never tried on a real Moca-RP 10 file",
        "notre grammaire Moca10 est une reconstruction, jamais essayée sur un vrai fichier de Moca-RP 10"
    )
}

/// Reads the net that `sources` make together. Its own options are `-cmd FILE` and `-out FILE`.
pub fn translate(
    sources: &[Source],
    options: &str,
) -> Result<(Translation, Option<CommandFile>), Vec<Diagnostic>> {
    let mut run = Run::default();
    let options =
        ImportOptions::parse(options, &["-cmd", "-out"], |option, words| run.option(option, words));
    let options = options.map_err(|error| vec![error])?;
    let read = limits::on_deep_stack(|| read_net(sources, options, &mut run));
    let mut translation = read.map_err(|mut diagnostics| {
        let last_error = diagnostics.iter_mut().rfind(|diagnostic| diagnostic.is_error());
        last_error.into_iter().for_each(|error| error.notes.push(caveat()));
        diagnostics
    })?;
    translation.warnings.push(Diagnostic::warning(caveat()).note(say!(
        "check the translation with `display net`",
        "vérifiez la traduction avec `display net`"
    )));
    let command_file = run.conclude(&mut translation);
    Ok((translation, command_file))
}

/// Sections come in any order, so they are read in passes: each uses what those before it declare.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pass {
    Parameters,
    Messages,
    Tables,
    Net,
}

struct Section<'a> {
    pass: Pass,
    source: &'a Source,
    piece: Piece,
}

impl Section<'_> {
    fn parse(&self) -> Result<Pair<'_>, Diagnostic> {
        let mut parts = grammar::parse(Rule::old_item, &self.piece, self.source).map_err(
            |error| match error.span.as_ref().is_some_and(|it| ["/", "*", "+"].contains(&it.text()))
            {
                true => error.note(say!(
                    "Moca10 has no arithmetic: write the number itself, such as 5e-4",
                    "Moca10 n'a pas d'arithmétique : écrivez le nombre lui-même, comme 5e-4"
                )),
                false => error,
            },
        )?;
        Ok(parts.required())
    }

    fn belongs_to(&self, pass: Pass) -> bool {
        self.pass == pass || (self.pass, pass) == (Pass::Net, Pass::Messages)
    }
}

fn sections(sources: &[Source]) -> Result<Vec<Section<'_>>, Diagnostic> {
    let mut sections = Vec::new();
    for source in sources {
        let mut scanner = Scanner::of_model(source)?;
        while !scanner.at_end() {
            let piece = scanner.piece(Until::Semicolon, |_| false)?;
            let mut section = Section { pass: Pass::Net, source, piece };
            section.pass = match section.parse()?.as_rule() {
                Rule::parameters => Pass::Parameters,
                Rule::old_table => Pass::Tables,
                _ => Pass::Net,
            };
            sections.push(section);
        }
    }
    Ok(sections)
}

fn read_net(
    sources: &[Source],
    mut options: ImportOptions,
    run: &mut Run,
) -> Result<Translation, Vec<Diagnostic>> {
    let sections = sections(sources).map_err(|error| vec![error])?;
    let Some(first) = sections.first() else {
        let empty = say!("the model has no section", "le modèle n'a aucune rubrique");
        return Err(vec![Diagnostic::error(empty).at(sources.first().map(|it| it.span(0..0)))]);
    };
    let mut reader = Reader::new(first.source, &[]);
    let mut errors = 0;
    for pass in [Pass::Parameters, Pass::Messages, Pass::Tables, Pass::Net] {
        for section in sections.iter().filter(|section| section.belongs_to(pass)) {
            (reader.source, reader.offset) = (section.source, section.piece.offset);
            let read = section.parse().and_then(|item| match pass {
                Pass::Messages => reader.declare_messages(item),
                _ => reader.section(item, run),
            });
            if let Err(error) = read {
                reader.diagnostics.push(error);
                errors += 1;
            }
            if errors == MOST_ERRORS {
                return Err(reader.diagnostics);
            }
        }
    }
    reader.warn_of_silent_messages();
    let stem = first.source.path().and_then(|path| path.file_stem());
    let default_name =
        || stem.map_or("Moca10".into(), |stem| composed(&stem.to_string_lossy()).into());
    // Moca-RP names the net after its file, as that is written in the command.
    let path = first.source.path().filter(|_| options.name.is_none());
    let files =
        path.into_iter().flat_map(|path| [Some(path.as_os_str()), path.file_name()]).flatten();
    let aliases = files.map(|it| composed(&it.to_string_lossy()).into()).collect();
    options.name = Some(options.name.unwrap_or_else(default_name));
    options.duration = options.duration.or(reader.has_duration().then_some(reader.net.duration));
    let warning = options.apply(reader.net.to_mut());
    reader.diagnostics.extend(warning);
    Ok(Translation { aliases, ..reader.finish()? })
}
