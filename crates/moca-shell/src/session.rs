//! The state of a session, and how it takes in commands and speaks.

use crate::commands::Editor;
use crate::debugger::Debugger;
use crate::script::{Block, Statement};
use crate::study::{Shelf, Study};
use crate::timer::{self, Timer};
use crate::{Console, Failure, Interrupt, Options, Script, Tone};
use moca_capi::PlugIns;
use moca_net::{Diagnostic, Language, Message, Net, Source, Span, limits, say};
use moca_report::Format;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// What is fixed for the whole of a session.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setup {
    /// The language to start in.
    pub language: Language,
    /// Whether scripts are refused `system`, plug-ins and writing files.
    pub safe: bool,
    /// Whether someone types the commands at a terminal.
    pub interactive: bool,
}

/// Which commands the session takes.
pub(crate) enum Mode {
    Main,
    /// After `set net`.
    Editing(Editor),
    /// After a `set net` of a script has failed: its `exit;` must not end the session.
    SkippingEdits,
    /// After `debug`.
    Debugging(Box<Debugger>),
    /// After a `debug` of a script has failed, likewise.
    SkippingSteps,
    Ended,
}

/// Nets, banks, formats, timers and options.
///
/// Deep expressions need a stack of [`limits::STACK_SIZE`].
pub struct Session {
    /// What `set` changes.
    pub options: Options,
    pub(crate) setup: Setup,
    pub(crate) mode: Mode,
    pub(crate) studies: Shelf<Study>,
    pub(crate) formats: Shelf<Format>,
    pub(crate) timers: Shelf<Timer>,
    pub(crate) plug_ins: PlugIns,
    pub(crate) console: Box<dyn Console>,
    pub(crate) interrupt: Interrupt,
    pub(crate) trace: Option<File>,
    /// The statement being run.
    pub(crate) statement: Option<Span>,
    /// The files of commands being read, the outermost first.
    pub(crate) reading: Vec<PathBuf>,
    failed: bool,
}

impl Session {
    /// A session that has read the built-in `moca13.ini`.
    pub fn new(setup: Setup, console: Box<dyn Console>) -> Session {
        let mut session = Session {
            options: Options { language: setup.language, ..Options::default() },
            setup,
            mode: Mode::Main,
            studies: Shelf::default(),
            formats: Shelf::default(),
            timers: Shelf::default(),
            plug_ins: PlugIns::default(),
            console,
            interrupt: Interrupt::default(),
            trace: None,
            statement: None,
            reading: Vec::new(),
            failed: false,
        };
        session.run_source(&Source::new("moca13.ini", moca_report::STARTUP_FILE));
        session
    }

    /// Runs the commands of `source`.
    pub fn run_source(&mut self, source: &Source) {
        let mut script = Script::within(source);
        if self.run_lines(&mut script, source.text()) {
            self.end_script(script);
        }
    }

    /// Runs the commands that the next lines of `script` complete. Says whether to go on reading it.
    pub fn run_lines(&mut self, script: &mut Script, lines: &str) -> bool {
        let lines = lines.strip_suffix('\n').unwrap_or(lines).split('\n');
        for line in lines.flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r')) {
            for statement in script.push(line) {
                let understood = self.run_statement(statement);
                script.nonsense = if understood { 0 } else { script.nonsense + 1 };
                if script.nonsense > limits::NONSENSE && !self.is_typed() {
                    self.report(say!(
                        "this does not look like commands: the rest of it is not read",
                        "ceci ne ressemble pas à des commandes : la suite n'est pas lue"
                    ));
                    return false;
                }
                if self.has_ended() {
                    return false;
                }
            }
        }
        !self.has_ended()
    }

    /// Reports what the end of `script` leaves unfinished.
    pub fn end_script(&mut self, mut script: Script) {
        if let Some(statement) = script.end() {
            self.run_statement(statement);
        }
    }

    /// Does what `exit;` does: leaves the sub-shell, or else ends the session.
    pub fn exit(&mut self) {
        match std::mem::replace(&mut self.mode, Mode::Main) {
            Mode::Main | Mode::Ended => self.mode = Mode::Ended,
            Mode::Editing(editor) => self.close_editor(editor),
            Mode::SkippingEdits | Mode::Debugging(_) | Mode::SkippingSteps => {}
        }
    }

    /// Whether the session takes no more commands, after `exit;` or once its output is closed.
    pub fn has_ended(&self) -> bool {
        matches!(self.mode, Mode::Ended)
    }

    /// Whether an error has been reported.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    /// What stops its simulations.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// The text that asks for the next command.
    pub fn prompt(&self) -> String {
        match &self.mode {
            Mode::Editing(editor) => format!("Modif[{}] > ", editor.net),
            Mode::Debugging(debugger) => format!("Debug[{}] > ", debugger.net.name),
            _ => timer::fill(&self.options.prompt, timer::clock),
        }
    }

    /// The nets in memory, in the order in which they were loaded.
    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        self.studies.iter().map(|(_, study)| &*study.net)
    }

    /// The net called `name`.
    pub fn net(&self, name: &str) -> Result<&Net, Diagnostic> {
        Ok(&self.study(name)?.net)
    }

    /// The net in memory, which must be alone.
    pub fn only_net(&self) -> Result<&Net, Diagnostic> {
        match self.nets().collect::<Vec<_>>()[..] {
            [net] => Ok(net),
            _ => {
                let list = self.studies.names().take(10).collect::<Vec<_>>().join(", ");
                Err(say!(
                    "the model has several nets: {list}",
                    "le modèle a plusieurs réseaux : {list}"
                )
                .into())
            }
        }
    }

    pub(crate) fn study(&self, name: &str) -> Result<&Study, Diagnostic> {
        self.studies.get(name).ok_or_else(|| {
            let message = say!("there is no net `{name}`", "il n'y a pas de réseau `{name}`");
            let names: Vec<_> = self.studies.names().take(10).collect();
            let list = names.join(", ");
            self.studies.missing(name, message).at(self.place(name)).note(match names.len() {
                0 => say!("no net is loaded", "aucun réseau n'est chargé"),
                _ => say!("in memory: {list}", "en mémoire : {list}"),
            })
        })
    }

    pub(crate) fn study_mut(&mut self, name: &str) -> Result<&mut Study, Diagnostic> {
        self.study(name)?;
        Ok(self.studies.get_mut(name).expect("it has just been found"))
    }

    /// Where `part` was written, if it is a slice of the statement being run.
    pub(crate) fn place(&self, part: &str) -> Option<Span> {
        let source = self.statement.as_ref()?.source();
        let start = part.as_ptr().addr().checked_sub(source.text().as_ptr().addr())?;
        (start < source.text().len()).then(|| source.span(start..start + part.len()))
    }

    /// Whether the commands being run come from someone at the prompt, who sees each answer before the next.
    pub(crate) fn is_typed(&self) -> bool {
        self.setup.interactive && self.reading.is_empty()
    }

    /// The file that a command names for reading.
    pub(crate) fn path_to_read(&self, name: &str) -> PathBuf {
        moca_net::resolve_path(name, self.statement.as_ref().and_then(|it| it.source().path()))
    }

    /// Refuses `what` to a script under `--safe`.
    pub(crate) fn forbid_if_safe(&self, what: Message) -> Result<(), Message> {
        match self.setup.safe {
            true => Err(say!("refused under `--safe`", "refusé avec `--safe`").detailed(&what)),
            false => Ok(()),
        }
    }

    /// Refuses, under `--safe`, a file that a script wants written.
    pub(crate) fn may_write(&self, path: &Path) -> Result<(), Message> {
        let name = path.display();
        self.forbid_if_safe(say!("writing \"{name}\"", "l'écriture de \"{name}\""))
    }

    /// Writes `text` to the output. If nobody reads it any more, the session ends.
    pub fn print(&mut self, text: &str) -> Result<(), Message> {
        self.copy_to_trace(text);
        match self.console.output(text) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.mode = Mode::Ended,
            Err(error) => {
                let failure = say!("cannot write the output", "impossible d'écrire sur la sortie");
                return Err(failure.detailed(&crate::files::cause(&error)));
            }
            Ok(()) => {}
        }
        Ok(())
    }

    /// Tells the user of errors and warnings. An error with no place gets that of the statement being run.
    pub fn report(&mut self, failure: impl Into<Failure>) {
        for mut diagnostic in failure.into().0 {
            let tone = if diagnostic.is_error() { Tone::Error } else { Tone::Warning };
            if diagnostic.is_error() {
                self.failed = true;
                diagnostic.span = diagnostic.span.or_else(|| self.statement.clone());
            }
            self.tell(tone, &Message::verbatim(diagnostic.render(self.options.language)));
        }
    }

    /// Tells the user something that is not a result, on lines of its own.
    pub fn tell(&mut self, tone: Tone, message: &Message) {
        let text = format!("{}\n", message.text(self.options.language).trim_end_matches('\n'));
        self.copy_to_trace(&text);
        self.console.tell(tone, &text);
    }

    /// Shows how far a run that the session does not do itself has come.
    pub fn show_progress(&mut self, done: u64, total: u64) {
        self.console.show_progress(done, total, self.options.language);
    }

    /// Takes away what [`Session::show_progress`] has shown.
    pub fn hide_progress(&mut self) {
        self.console.hide_progress();
    }

    pub(crate) fn copy_to_trace(&mut self, text: &str) {
        if let Some(Err(error)) = self.trace.as_mut().map(|file| file.write_all(text.as_bytes())) {
            self.trace = None;
            let name = self.options.trace.take().unwrap_or_default();
            let stopped = say!("the trace has stopped", "la trace est arrêtée");
            let failure = say!("cannot write \"{name}\"", "impossible d'écrire \"{name}\"");
            self.report(
                Diagnostic::error(failure.detailed(&crate::files::cause(&error))).note(stopped),
            );
        }
    }

    /// Runs one statement, and says whether it could be parsed.
    fn run_statement(&mut self, statement: Statement) -> bool {
        let (span, echo) = match &statement {
            Statement::Command(span) => (Some(span), vec![span.text(), "\n"]),
            Statement::Block(block) => {
                let Block { header, model, .. } = block;
                (
                    Some(header),
                    vec!["##parser ", header.text(), "\n", model.text(), "##endparser\n"],
                )
            }
            Statement::Broken(_) => (None, Vec::new()),
        };
        echo.into_iter().for_each(|text| self.copy_to_trace(text));
        let outer = std::mem::replace(&mut self.statement, span.cloned());
        let parsed = match &statement {
            Statement::Command(span) => self.parse_and_run(span),
            Statement::Block(block) => Ok(self.run_block(block)),
            Statement::Broken(error) => Err(error.clone()),
        };
        let understood = parsed.is_ok();
        if let Err(failure) = parsed.map_err(Failure::from).flatten() {
            self.report(failure);
        }
        self.report_plug_in_warnings();
        self.statement = outer;
        understood
    }
}
