//! The sub-shell that `set net` opens.

use super::Done;
use crate::command::{Edit, EditorCommand, Shown, Timing, Which};
use crate::session::Mode;
use crate::{Failure, Session, grammar};
use moca_net::{Diagnostic, Net, Span, say};
use std::sync::Arc;

/// The state of the sub-shell.
pub(crate) struct Editor {
    /// The name of the net being changed.
    pub net: String,
    /// Changes that put a time past the duration. A script may change the two in either order, so such
    /// a change waits for the one that makes it right, and is an error only if none comes.
    waiting: Vec<(Timing, Failure)>,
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
            EditorCommand::Edit(edit) => self.edit_or_wait(&net, edit)?,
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

    fn edit_or_wait(&mut self, net: &str, edit: Edit) -> Done {
        match (self.edit(net, edit.clone()), &edit) {
            (Ok(()), _) => {
                for (timing, failure) in std::mem::take(&mut self.editor().waiting) {
                    if overrides(&edit, &timing) {
                        self.report(failure);
                    } else if self.edit(net, Edit::Timing(timing.clone())).is_err() {
                        self.editor().waiting.push((timing, failure));
                    }
                }
                Ok(())
            }
            (Err(Failure(errors)), Edit::Timing(timing))
                if only_too_late(timing, self.net(net)?) =>
            {
                let placed = errors.into_iter().map(|it| it.at(self.statement.clone())).collect();
                self.editor().waiting.push((timing.clone(), Failure(placed)));
                if self.is_typed() {
                    self.report(Diagnostic::warning(say!(
                        "a time would be past the duration: this change waits until `duration` or `state times` mends that",
                        "un temps dépasserait la durée : ce changement attend que `duration` ou `state times` y remédie"
                    )));
                }
                Ok(())
            }
            (failed, _) => failed,
        }
    }
}

/// Whether `timing` would be right with a history that is long enough.
fn only_too_late(timing: &Timing, net: &Net) -> bool {
    let mut net = net.clone();
    let applied = timing.clone().apply(&mut net).is_ok() && net.duration > 0.0;
    let last = |times: &moca_net::Times| times.instants().ok()?.pop();
    let own = net.observers.iter().map(|observer| &observer.times);
    applied && own.chain([&net.times]).flatten().filter_map(last).any(|it| it.time > net.horizon())
}

/// Whether an earlier `timing` must no longer be applied once `edit` has been.
fn overrides(edit: &Edit, timing: &Timing) -> bool {
    match (edit, timing) {
        (Edit::Timing(Timing::Duration(_)), Timing::Duration(_)) => true,
        (Edit::Timing(Timing::Times(new, _)), Timing::Times(old, _)) => {
            new == old || [new, old].contains(&&Which::All)
        }
        (Edit::RemoveObservers(_), Timing::Times(Which::One(_), _)) => true,
        _ => false,
    }
}
