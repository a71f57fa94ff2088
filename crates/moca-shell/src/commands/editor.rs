//! The sub-shell that `set net` opens.

use super::Done;
use super::edit::Adjustment;
use crate::command::{Edit, EditorCommand, Shown, Timing, Which};
use crate::session::Mode;
use crate::{Failure, Session, grammar};
use moca_net::{Diagnostic, Severity, Span, say};
use std::sync::Arc;

/// Each waiting adjustment is tried again after each command, so their number is bounded.
const MOST_WAITING: usize = 32;

/// The state of the sub-shell.
pub(crate) struct Editor {
    /// The name of the net being changed.
    pub net: String,
    /// Adjustments that would make the net invalid, with their errors. A script may shorten the duration
    /// before the times, so each waits for another to make it right, and fails only if none does.
    waiting: Vec<(Adjustment, Failure)>,
}

impl Session {
    pub(super) fn open_editor(&mut self, net: &str) -> Done {
        if let Err(error) = self.study(net) {
            if !self.is_typed() {
                self.mode = Mode::SkippingEdits;
            }
            return Err(error.into());
        }
        self.mode = Mode::Editing(Editor { net: net.into(), waiting: Vec::new() });
        Ok(())
    }

    pub(crate) fn close_editor(&mut self, editor: Editor) {
        editor.waiting.into_iter().for_each(|(_, failure)| self.report(failure));
    }

    /// Whether `statement` belongs to the sub-shell that could not be opened.
    pub(super) fn skips_edit(&mut self, statement: &Span) -> bool {
        let is_general = grammar::parse(statement, grammar::command).is_ok();
        match grammar::parse(statement, grammar::editor_command) {
            Ok(EditorCommand::Exit | EditorCommand::General(_)) => false,
            Err(_) if is_general => {
                self.mode = Mode::Main;
                false
            }
            _ => true,
        }
    }

    pub(super) fn run_in_editor(&mut self, command: EditorCommand) -> Done {
        let net = self.editor().net.clone();
        match command {
            EditorCommand::Exit => self.exit(),
            EditorCommand::General(command) => self.run(command)?,
            EditorCommand::Display(to) => {
                self.may_send(&to)?;
                self.display(Shown::Net(Which::One(net.into())), &to)?;
            }
            EditorCommand::Rename(name) => self.rename(&net, &name)?,
            EditorCommand::Timing(timing) => self.adjust_or_wait(&net, Adjustment::Timing(timing)),
            EditorCommand::Init { name, expression } => {
                let value = self.value(self.net(&net)?, &name, expression)?;
                self.adjust_or_wait(&net, value);
            }
            EditorCommand::Edit(edit) => {
                if matches!(edit, Edit::RemoveObservers(_)) {
                    // Their numbers would no longer mean the same observers.
                    self.give_up(|it| {
                        matches!(it, Adjustment::Timing(Timing::Times(Which::One(_), _)))
                    });
                }
                self.edit(&net, edit)?;
                self.retry_waiting(&net);
            }
        }
        Ok(())
    }

    fn editor(&mut self) -> &mut Editor {
        match &mut self.mode {
            Mode::Editing(editor) => editor,
            _ => unreachable!("only the sub-shell calls this"),
        }
    }

    fn rename(&mut self, net: &str, name: &str) -> Done {
        if name != net && self.studies.get(name).is_some() {
            let taken = say!("there is already a net `{name}`", "il y a déjà un réseau `{name}`");
            return Err(Diagnostic::error(taken).at(self.place(name)).into());
        }
        Arc::make_mut(&mut self.study_mut(net)?.net).name = name.into();
        self.studies.rename(net, name);
        self.editor().net = name.into();
        Ok(())
    }

    fn adjust_or_wait(&mut self, net: &str, adjustment: Adjustment) {
        self.give_up(|earlier| overrides(&adjustment, earlier));
        if let Err(Failure(errors)) = self.adjust(net, std::slice::from_ref(&adjustment)) {
            let placed = errors.into_iter().map(|it| it.at(self.statement.clone())).collect();
            self.editor().waiting.push((adjustment, Failure(placed)));
        }
        let mut excess = self.editor().waiting.len() > MOST_WAITING;
        self.give_up(|_| std::mem::take(&mut excess));
        self.retry_waiting(net);
    }

    /// Makes the waiting adjustments that have become valid, together or one by one.
    fn retry_waiting(&mut self, net: &str) {
        let waiting = std::mem::take(&mut self.editor().waiting);
        let all: Vec<_> = waiting.iter().map(|(adjustment, _)| adjustment.clone()).collect();
        if all.len() > 1 && self.adjust(net, &all).is_ok() {
            return;
        }
        for (adjustment, failure) in waiting {
            if self.adjust(net, std::slice::from_ref(&adjustment)).is_err() {
                self.remind(&failure);
                self.editor().waiting.push((adjustment, failure));
            }
        }
    }

    /// Tells someone at the prompt, who would otherwise believe a change made, why it waits.
    fn remind(&mut self, Failure(errors): &Failure) {
        if let Some(error) = errors.first().filter(|_| self.is_typed()) {
            let waits = say!(
                "this change is not made until another one makes it valid",
                "ce changement n'est pas fait tant qu'un autre ne le rend pas valide"
            );
            self.report(Diagnostic { severity: Severity::Warning, ..error.clone() }.note(waits));
        }
    }

    /// Reports the errors of the waiting adjustments that `is_lost` picks, and forgets them.
    fn give_up(&mut self, mut is_lost: impl FnMut(&Adjustment) -> bool) {
        let lost: Vec<_> = self.editor().waiting.extract_if(.., |(it, _)| is_lost(it)).collect();
        lost.into_iter().for_each(|(_, failure)| self.report(failure));
    }
}

/// Whether both change the same thing, so that the `earlier` must not be made after the `later`.
fn overrides(later: &Adjustment, earlier: &Adjustment) -> bool {
    use Adjustment::{Timing as Time, Value};
    match (later, earlier) {
        (Value(new, _), Value(old, _)) => new == old,
        (Time(Timing::Duration(_)), Time(Timing::Duration(_))) => true,
        (Time(Timing::Times(new, _)), Time(Timing::Times(old, _))) => {
            new == old || [new, old].contains(&&Which::All)
        }
        _ => false,
    }
}
