//! Takes in lines of commands, and has each statement read and run as the current mode wants.

use super::Done;
use super::verbs::{self, KEYWORDS};
use crate::command::{DebugCommand, EditorCommand};
use crate::journal::{Journal, bears_on_results};
use crate::mode::Mode;
use crate::script::{Block, Statement};
use crate::{Console, Script, Session, Setup, grammar};
use moca_net::{Diagnostic, Source, Span, limits, say};
use moca_study::Failure;

impl Session {
    /// A session that has read the built-in `moca13.ini`.
    pub fn new(setup: Setup, console: Box<dyn Console>) -> Session {
        let mut session = Session::blank(setup, console);
        session.run_source(&Source::new("moca13.ini", moca_report::STARTUP_FILE));
        session.journal = Journal::default();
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
            for statement in script.push(line, &KEYWORDS) {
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
        // The commands of a file are those of the one that loads it.
        let entry =
            span.filter(|_| self.reading.is_empty()).map(|it| self.journal_entry(&statement, it));
        let bears = entry.map(|(command, bears)| {
            self.journal.begin(command);
            bears
        });
        let parsed = match &statement {
            Statement::Command(span) => self.parse_and_run(span),
            Statement::Block(block) => Ok(self.run_block(block)),
            Statement::Broken(error) => Err(error.clone()),
        };
        let understood = parsed.is_ok();
        if let Some(bears) = bears {
            self.journal.end(bears && matches!(parsed, Ok(Ok(()))));
        }
        if let Err(failure) = parsed.map_err(Failure::from).flatten() {
            self.report(failure);
        }
        self.report_plug_in_warnings();
        self.statement = outer;
        understood
    }

    /// How the journal writes `statement`, and whether it bears on later results.
    fn journal_entry(&self, statement: &Statement, span: &Span) -> (String, bool) {
        let text = span.text().trim();
        if matches!(statement, Statement::Block(_)) || moca_syntax::moca12::recognises(text) {
            let (name, (line, _)) = (span.source().name(), span.line_and_column());
            let model = say!(
                "/* the model at line {line} of {name} */",
                "/* le modèle de la ligne {line} de {name} */"
            );
            return (model.text(self.options.language).into(), true);
        }
        let edits = matches!(self.mode, Mode::Editing(_)) && !text.starts_with("display");
        (text.into(), edits || bears_on_results(text))
    }

    /// Runs `statement` as the current mode reads it. The outer error is one of syntax.
    fn parse_and_run(&mut self, statement: &Span) -> Result<Done, Diagnostic> {
        match self.mode {
            Mode::Editing(_) => match edit(statement)? {
                EditorCommand::General => {}
                command => return Ok(self.run_in_editor(command)),
            },
            Mode::Debugging(_) => match step(statement)? {
                DebugCommand::General => {}
                command => return Ok(self.run_in_debugger(command)),
            },
            Mode::SkippingEdits | Mode::SkippingSteps => return Ok(self.run_or_skip(statement)),
            Mode::Main | Mode::Ended => {}
        }
        Ok(grammar::parse(statement, verbs::read)?(self))
    }

    /// Skips `statement` if it belongs to the sub-shell that could not be opened.
    fn run_or_skip(&mut self, statement: &Span) -> Done {
        let Ok(action) = grammar::parse(statement, verbs::read) else { return Ok(()) };
        let is_general = match self.mode {
            Mode::SkippingEdits => {
                edit(statement).map(|it| matches!(it, EditorCommand::Exit | EditorCommand::General))
            }
            _ => step(statement).map(|it| matches!(it, DebugCommand::General)),
        };
        match is_general {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            // The sub-shell has no such command, so the script has left it.
            Err(_) => self.mode = Mode::Main,
        }
        action(self)
    }
}

fn edit(statement: &Span) -> Result<EditorCommand<'_>, Diagnostic> {
    grammar::parse(statement, |input| grammar::editor_command(input, &KEYWORDS))
}

fn step(statement: &Span) -> Result<DebugCommand<'_>, Diagnostic> {
    grammar::parse(statement, |input| grammar::debug_command(input, &KEYWORDS))
}
