//! The state of a session, and how it speaks. It knows no command.

use crate::journal::Journal;
use crate::mode::Mode;
use crate::timer::{self, Timer};
use crate::{Console, Options, Tone};
use moca_net::{Diagnostic, Language, Message, Net, Span, say};
use moca_report::Format;
use moca_study::{
    Environment, Failure, Gate, Interrupt, Progress, Shelf, Studies, Study, Warnings,
    why_unwritable,
};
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

/// Whether anyone reads the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Open,
    /// Results are dropped, and the commands go on: a later one may write a file.
    Closed,
    /// Likewise, and the user has been told.
    KnownClosed,
}

/// Nets, banks, formats, timers and options.
///
/// Deep expressions need a stack of [`moca_net::limits::STACK_SIZE`].
pub struct Session {
    /// What `set` changes.
    pub options: Options,
    pub(crate) setup: Setup,
    pub(crate) mode: Mode,
    pub(crate) studies: Studies,
    pub(crate) formats: Shelf<Format>,
    pub(crate) timers: Shelf<Timer>,
    pub(crate) environment: Environment,
    pub(crate) console: Box<dyn Console>,
    pub(crate) output: Output,
    pub(crate) trace: Option<File>,
    /// The statement being run.
    pub(crate) statement: Option<Span>,
    /// The files of commands being read, the outermost first.
    pub(crate) reading: Vec<PathBuf>,
    pub(crate) journal: Journal,
    failed: bool,
}

impl Session {
    pub(crate) fn blank(setup: Setup, console: Box<dyn Console>) -> Session {
        Session {
            options: Options { language: setup.language, ..Options::default() },
            setup,
            mode: Mode::Main,
            studies: Shelf::default(),
            formats: Shelf::default(),
            timers: Shelf::default(),
            environment: Environment::new(Gate::new(setup.safe)),
            console,
            output: Output::Open,
            trace: None,
            statement: None,
            reading: Vec::new(),
            journal: Journal::default(),
            failed: false,
        }
    }

    /// Whether the session takes no more commands, after `exit;`.
    pub fn has_ended(&self) -> bool {
        matches!(self.mode, Mode::Ended)
    }

    /// Has reports give the `call` of the program as the way to reproduce them.
    pub fn set_call(&mut self, call: String) {
        self.journal.call = Some(call);
    }

    /// Whether an error has been reported.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    /// What stops its simulations.
    pub fn interrupt(&self) -> &Interrupt {
        &self.environment.interrupt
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
        self.studies.iter().map(|(_, study)| &**study.net())
    }

    /// The net called `name`.
    pub fn net(&self, name: &str) -> Result<&Net, Diagnostic> {
        Ok(self.study(name)?.net())
    }

    /// The net in memory, which must be alone.
    pub fn only_net(&self) -> Result<&Net, Diagnostic> {
        Ok(self.studies.only()?.net())
    }

    /// The net called `name`, with its banks.
    pub fn study(&self, name: &str) -> Result<&Study, Diagnostic> {
        self.studies.find(name).map_err(|error| error.at(self.place(name)))
    }

    pub(crate) fn study_mut(&mut self, name: &str) -> Result<&mut Study, Diagnostic> {
        self.study(name)?;
        Ok(self.studies.get_mut(name).expect("it has just been found"))
    }

    /// Makes a `change` to the study of the net `name`, and tells its warnings.
    pub fn change(
        &mut self,
        name: &str,
        change: impl FnOnce(&mut Study, &Environment) -> Result<Warnings, Failure>,
    ) -> Result<(), Failure> {
        let environment = self.environment.clone();
        let warnings = change(self.study_mut(name)?, &environment)?;
        self.report(warnings);
        Ok(())
    }

    /// The way to every file.
    pub fn gate(&self) -> &Gate {
        &self.environment.gate
    }

    /// Loads the plug-ins `named`; with none, the one in the `installation` folder, unless under `--safe`.
    pub fn load_plug_ins(&mut self, named: &[PathBuf], installation: Option<&Path>) {
        let errors = self.environment.load_plug_ins(named, installation);
        self.report(errors);
        self.report_plug_in_warnings();
    }

    pub(crate) fn report_plug_in_warnings(&mut self) {
        self.report(self.environment.plug_in_warnings());
    }

    /// Has the errors of an `expression` point into the statement that it is a part of.
    pub(crate) fn in_statement(&self, expression: &str, Failure(errors): Failure) -> Failure {
        let place = |mut error: Diagnostic| {
            let part = error.span.as_ref().and_then(|span| expression.get(span.bytes()));
            error.span = part.and_then(|part| self.place(part)).or(error.span);
            error
        };
        Failure(errors.into_iter().map(place).collect())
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

    /// Writes `text` to the output. If nobody reads it any more, it is dropped.
    pub fn print(&mut self, text: &str) -> Result<(), Message> {
        self.copy_to_trace(text);
        if self.output != Output::Open {
            return Ok(());
        }
        match self.console.output(text) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.output = Output::Closed,
            Err(error) => {
                let failure = say!("cannot write the output", "impossible d'écrire sur la sortie");
                return Err(failure.detailed(&why_unwritable(&error)));
            }
            Ok(()) => {}
        }
        if self.is_typed() {
            self.warn_if_unread();
        }
        Ok(())
    }

    /// Says, once, why the session goes on with a closed output. Only a user who is kept waiting needs it.
    pub(crate) fn warn_if_unread(&mut self) {
        if self.output == Output::Closed {
            self.output = Output::KnownClosed;
            self.report(Diagnostic::warning(say!(
                "the output is closed: the commands go on, and only their files are written",
                "la sortie est fermée : les commandes se poursuivent, et seuls leurs fichiers sont écrits"
            )));
        }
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

    /// Shows how far long work has come.
    pub fn show_progress(&mut self, progress: &Progress) {
        self.console.show_progress(progress, self.options.language);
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
            self.report(Diagnostic::error(failure.detailed(&why_unwritable(&error))).note(stopped));
        }
    }
}
