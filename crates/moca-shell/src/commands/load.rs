//! `load` and `##parser`.

use super::Done;
use crate::files::{path_to_write, write_whole};
use crate::parsers::Request;
use crate::script::{Block, Statement};
use crate::session::Mode;
use crate::study::Study;
use crate::{Failure, Parser, Script, Session, Tone, grammar};
use moca_net::{Diagnostic, Net, Site, Source, Translation, limits, say};
use std::path::Path;

/// How to read a model.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Its parser; by default it is recognised from the text.
    pub parser: Option<&'static Parser>,
    /// The parser's option string.
    pub options: String,
    /// The duration of a history, in place of the model's.
    pub duration: Option<f64>,
}

impl Session {
    /// Runs a file of commands. A file that is plainly a model is loaded as one.
    pub fn run_file(&mut self, path: &Path) -> Done {
        let source = self.read(path)?;
        if let Some(parser) = Parser::recognising(&source)
            && !std::ptr::eq(parser, Parser::moca())
        {
            return self.translate(parser, &[source], "", None).map(|nets| self.adopt(nets));
        }
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        let (name, limit) = (source.name(), limits::INCLUDE_DEPTH);
        if self.reading.contains(&identity) {
            return Err(say!("\"{name}\" loads itself", "\"{name}\" se charge lui-même").into());
        }
        if self.reading.len() >= limit {
            return Err(say!(
                "files load one another deeper than the limit of {limit}",
                "les fichiers se chargent les uns les autres au-delà de la limite de {limit} niveaux"
            )
            .into());
        }
        self.reading.push(identity);
        self.run_source(&source);
        self.reading.pop();
        Ok(())
    }

    /// Loads the nets of a model. From a file of commands it takes the `##parser` blocks, and runs nothing.
    pub fn load_model(&mut self, sources: &[Source], model: &Reading) -> Done {
        let nets = match sources {
            [source] if holds_commands(source, model.parser) => {
                self.translate_blocks(source, model)?
            }
            _ => {
                let recognised = || sources.iter().find_map(Parser::recognising);
                let parser =
                    model.parser.or_else(recognised).ok_or_else(|| unrecognised(sources))?;
                self.translate(parser, sources, &model.options, model.duration)?
            }
        };
        self.adopt(nets);
        Ok(())
    }

    pub(super) fn load(&mut self, parser: &str, files: &[&str], options: &str) -> Done {
        let parser = Parser::named(parser).map_err(|error| error.at(self.place(parser)))?;
        let sources = files.iter().map(|name| self.read(&self.path_to_read(name)));
        let sources: Vec<_> = sources.collect::<Result<_, _>>()?;
        self.load_model(
            &sources,
            &Reading { parser: Some(parser), options: options.into(), duration: None },
        )
    }

    /// Loads the statement being run, which is a net.
    pub(super) fn load_statement(&mut self) -> Done {
        let Some(span) = &self.statement else { return Ok(()) };
        let (line, column) = span.line_and_column();
        let source = span.source().block(" ".repeat(column - 1) + span.text(), line);
        self.translate(Parser::moca(), &[source], "", None).map(|nets| self.adopt(nets))
    }

    pub(crate) fn run_block(&mut self, block: &Block) -> Done {
        if matches!(self.mode, Mode::SkippingEdits | Mode::SkippingSteps) {
            self.mode = Mode::Main;
        }
        if !matches!(self.mode, Mode::Main) {
            return Err(say!(
                "a model cannot be loaded in a sub-shell: leave it with `exit;` first",
                "un modèle ne peut pas être chargé dans un sous-shell : quittez-le d'abord par `exit;`"
            )
            .into());
        }
        self.translate_block(block, &Reading::default()).map(|nets| self.adopt(nets))
    }

    fn read(&mut self, path: &Path) -> Result<Source, Failure> {
        let name = path.display();
        self.tell(Tone::Notice, &say!("Loading the file {name}", "Chargement du fichier {name}"));
        Ok(Source::read(path)?)
    }

    fn translate_block(&mut self, block: &Block, given: &Reading) -> Translations {
        let (name, options) = grammar::block_header(&block.header)?;
        let parser = Parser::named(name).map_err(|error| error.at(block.header.clone()))?;
        let (first, last) = (block.header.line_and_column().0, block.last_line);
        let lines = format!("## parser {name} at line {first}\n## endparser at line {last}");
        self.tell(Tone::Notice, &moca_net::Message::verbatim(lines));
        let options = format!("{options} {}", given.options);
        self.translate(parser, std::slice::from_ref(&block.model), &options, given.duration)
    }

    fn translate_blocks(&mut self, source: &Source, given: &Reading) -> Translations {
        let (mut nets, mut first_command) = (Vec::new(), None);
        for statement in Script::statements(source) {
            match statement {
                Statement::Block(block) => nets.extend(self.translate_block(&block, given)?),
                Statement::Command(span) => _ = first_command.get_or_insert(span),
                Statement::Broken(error) => return Err(error.into()),
            }
        }
        let name = source.name();
        let advice = say!(
            "to run them: `moca {name}`, or `load \"{name}\";` in a session",
            "pour les exécuter : `moca {name}`, ou `load \"{name}\";` dans une session"
        );
        if nets.is_empty() {
            let error = say!(
                "\"{name}\" holds commands and no model",
                "\"{name}\" contient des commandes et aucun modèle"
            );
            return Err(Diagnostic::error(error).at(first_command).note(advice).into());
        }
        if first_command.is_some() {
            let warning = say!(
                "only the models of \"{name}\" are read: its commands are not run",
                "seuls les modèles de \"{name}\" sont lus : ses commandes ne sont pas exécutées"
            );
            self.report(Diagnostic::warning(warning).at(first_command).note(advice));
        }
        Ok(nets)
    }

    fn translate(
        &self,
        parser: &Parser,
        sources: &[Source],
        options: &str,
        duration: Option<f64>,
    ) -> Translations {
        let options = match duration.filter(|_| parser.takes_import_options) {
            Some(duration) => format!("{options} -duration {duration}"),
            None => options.into(),
        };
        let externals = &self.plug_ins.signatures();
        let loaded = (parser.read)(&Request { sources, options: &options, externals })?;
        if let Some(file) = &loaded.command_file {
            let path = path_to_write(&file.name);
            self.may_write(&path)?;
            write_whole(&path, file.text.as_bytes())?;
        }
        match duration.filter(|_| !parser.takes_import_options) {
            Some(duration) => loaded.nets.into_iter().map(|it| lasting(it, duration)).collect(),
            None => Ok(loaded.nets),
        }
    }

    /// Keeps `nets`. One that replaces its namesake inherits its banks.
    fn adopt(&mut self, nets: Vec<Translation>) {
        for mut translation in nets {
            self.report(std::mem::take(&mut translation.warnings));
            let mut study = Study::new(translation);
            let name = study.net.name.clone();
            if let Some(old) = self.studies.get_mut(&name) {
                study.has_changed = true;
                study.banks = std::mem::take(&mut old.banks);
                study.inherited = study.banks.names().map(String::from).collect();
            }
            self.studies.insert(&name, study);
        }
    }
}

/// Whether `source`, which may have been given a `parser`, is a file of commands and not a model.
fn holds_commands(source: &Source, parser: Option<&Parser>) -> bool {
    // A gate of a fault tree may be called `system`.
    grammar::starts_with_command(source.text())
        && parser.is_none_or(|it| std::ptr::eq(it, Parser::moca()))
        && Parser::recognising(source).is_none()
}

type Translations = Result<Vec<Translation>, Failure>;

/// The same net with another duration.
fn lasting(translation: Translation, duration: f64) -> Result<Translation, Failure> {
    let Translation { net, mut origins, mut warnings, stories } = translation;
    // With no duration written, the parser's one warning on the net as a whole says so.
    let header = origins.of(Site::Net).map(|span| span.bytes());
    warnings.retain(|warning| warning.span.as_ref().map(|span| span.bytes()) != header);
    origins.forget(|site| site == Site::Duration);
    let checked = Translation::checked(Net { duration, ..net }, origins, Vec::new())?;
    Ok(Translation { warnings, stories, ..checked })
}

fn unrecognised(sources: &[Source]) -> Diagnostic {
    let name = sources.first().map_or("", Source::name);
    let list = crate::PARSERS.iter().map(|it| it.names[0]).collect::<Vec<_>>().join(", ");
    Diagnostic::error(say!(
        "cannot tell what language \"{name}\" is written in",
        "impossible de savoir dans quel langage \"{name}\" est écrit"
    ))
    .at(sources.first().map(|source| {
        let start = source.text().len() - moca_report::tokens::skip(source.text()).len();
        source.span(start..start + 1)
    }))
    .note(say!(
        "name its parser with `--parser`: {list}",
        "nommez son parseur avec `--parser` : {list}"
    ))
}
