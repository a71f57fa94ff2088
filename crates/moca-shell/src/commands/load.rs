//! `load` and `##parser`.

use super::Done;
use super::verbs::KEYWORDS;
use crate::mode::Mode;
use crate::script::{Block, Statement};
use crate::{Script, Session, Tone, grammar};
use moca_net::{Diagnostic, Message, Source, Translation, limits, say};
use moca_study::{Environment, Failure, Parser, Reading, emptiness};
use std::path::Path;

type Translations = Result<Vec<Translation>, Failure>;

impl Session {
    /// Runs a file of commands. A file that is plainly a model is loaded as one.
    pub fn run_file(&mut self, path: &Path) -> Done {
        let source = self.read(path)?;
        if self.statement.is_none() {
            self.journal.begin(format!("load \"{}\";", path.display()));
            self.journal.end(true);
        }
        if let Some(parser) = Parser::recognising(&source)
            && !std::ptr::eq(parser, Parser::moca())
        {
            return self
                .load_model(&[source], &Reading { parser: Some(parser), ..Reading::default() });
        }
        if source.text().trim().is_empty() && path.extension().is_none_or(|it| it != "ini") {
            self.report(Diagnostic::warning(emptiness(&source)));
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

    /// Loads the nets that [`read_model`] gives.
    pub fn load_model(&mut self, sources: &[Source], reading: &Reading) -> Done {
        self.adopt(|environment, notify| read_model(environment, sources, reading, notify))
    }

    pub(super) fn load(&mut self, parser: &str, files: &[&str], options: &str) -> Done {
        let parser = Parser::named(parser).map_err(|error| error.at(self.place(parser)))?;
        let sources = files.iter().map(|name| self.read(&self.path_to_read(name)));
        let sources: Vec<_> = sources.collect::<Result<_, _>>()?;
        self.load_model(
            &sources,
            &Reading { parser: Some(parser), options: options.into(), ..Reading::default() },
        )
    }

    /// Loads the statement being run, which is a net.
    pub(super) fn load_statement(&mut self) -> Done {
        let Some(span) = &self.statement else { return Ok(()) };
        let (line, column) = span.line_and_column();
        let source = span.source().block(" ".repeat(column - 1) + span.text(), line);
        self.adopt(|environment, _| {
            environment.translate(Parser::moca(), &[source], "", &Reading::default())
        })
    }

    pub(super) fn run_block(&mut self, block: &Block) -> Done {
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
        self.adopt(|environment, notify| {
            translate_block(environment, block, &Reading::default(), notify)
        })
    }

    fn read(&mut self, path: &Path) -> Result<Source, Failure> {
        let name = path.display();
        self.tell(Tone::Notice, &say!("Loading the file {name}", "Chargement du fichier {name}"));
        Ok(self.gate().read_as_written(path)?)
    }

    /// Keeps the nets that `translate` gives, and passes on its notices.
    fn adopt(
        &mut self,
        translate: impl FnOnce(&Environment, &mut dyn FnMut(Message)) -> Translations,
    ) -> Done {
        let nets = translate(&self.environment.clone(), &mut |it| self.tell(Tone::Notice, &it))?;
        let warnings = self.studies.adopt(nets);
        self.report(warnings);
        Ok(())
    }
}

/// The nets of a model. From a file of commands it takes the `##parser` blocks, each of which it will
/// `notify` of, and runs nothing.
pub fn read_model(
    environment: &Environment,
    sources: &[Source],
    reading: &Reading,
    notify: &mut dyn FnMut(Message),
) -> Translations {
    match sources {
        [source] if holds_commands(source, reading.parser) => {
            translate_blocks(environment, source, reading, notify)
        }
        _ => environment.load(sources, reading),
    }
}

/// Whether `source`, which may have been given a `parser`, is a file of commands and not a model.
fn holds_commands(source: &Source, parser: Option<&Parser>) -> bool {
    // A gate of a fault tree may be called `system`.
    grammar::starts_with_command(source.text(), &KEYWORDS)
        && parser.is_none_or(|it| std::ptr::eq(it, Parser::moca()))
        && Parser::recognising(source).is_none()
}

fn translate_block(
    environment: &Environment,
    block: &Block,
    given: &Reading,
    notify: &mut dyn FnMut(Message),
) -> Translations {
    let (name, options) = grammar::block_header(&block.header)?;
    let parser = Parser::named(name).map_err(|error| error.at(block.header.clone()))?;
    let (first, last) = (block.header.line_and_column().0, block.last_line);
    let lines = format!("## parser {name} at line {first}\n## endparser at line {last}");
    notify(Message::verbatim(lines));
    environment.translate(parser, std::slice::from_ref(&block.model), &options, given)
}

fn translate_blocks(
    environment: &Environment,
    source: &Source,
    given: &Reading,
    notify: &mut dyn FnMut(Message),
) -> Translations {
    let (mut nets, mut first_command) = (Vec::new(), None);
    for statement in Script::statements(source, &KEYWORDS) {
        match statement {
            Statement::Block(block) => {
                nets.extend(translate_block(environment, &block, given, notify)?)
            }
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
        nets[0].warnings.insert(0, Diagnostic::warning(warning).at(first_command).note(advice));
    }
    Ok(nets)
}
