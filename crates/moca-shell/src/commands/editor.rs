//! The sub-shell that `set net` opens.

use super::Done;
use crate::Session;
use crate::command::EditorCommand;
use crate::mode::{Editor, Mode};
use moca_net::{Diagnostic, Severity, say};
use moca_study::{Adjustment, Edit, Failure, Timing, Which};

/// Each waiting adjustment is tried again after each command, so their number is bounded.
const MOST_WAITING: usize = 32;

impl Session {
    pub(super) fn open_editor(&mut self, net: &str) -> Done {
        let earlier = self.study(net).map(|study| study.net().clone());
        if earlier.is_err() && !self.is_typed() {
            self.mode = Mode::SkippingEdits;
        }
        let earlier = earlier?;
        self.mode =
            Mode::Editing(Editor { net: earlier.name.clone(), earlier, waiting: Vec::new() });
        Ok(())
    }

    pub(super) fn close_editor(&mut self, editor: Editor) {
        editor.waiting.into_iter().for_each(|(_, failure)| self.report(failure));
        let pitfalls = self.study(&editor.net).map(|study| study.new_pitfalls(&editor.earlier));
        self.report(pitfalls.unwrap_or_default());
    }

    pub(super) fn run_in_editor(&mut self, command: EditorCommand) -> Done {
        let net = self.editor().net.clone();
        match command {
            EditorCommand::Exit => self.exit(),
            EditorCommand::General => {}
            EditorCommand::Display(to) => {
                let to = self.outlet(&to)?;
                self.send(moca_syntax::print_net(self.net(&net)?), &to)?;
            }
            EditorCommand::Rename(name) => self.rename(&net, &name)?,
            EditorCommand::Timing(timing) => self.adjust_or_wait(&net, Adjustment::Timing(timing)),
            EditorCommand::Init { name, expression } => {
                let study = self.study(&net)?;
                let holder = study.holder(&name).map_err(|error| error.at(self.place(&name)))?;
                let value = study.value(holder, expression, &self.environment);
                let value = value.map_err(|failure| self.in_statement(expression, failure))?;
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

    fn edit(&mut self, net: &str, edit: Edit) -> Done {
        let expression = match edit {
            Edit::AddObserver { expression, .. } => expression,
            _ => "",
        };
        let edited = self.change(net, |study, environment| study.edit(edit, environment));
        edited.map_err(|failure| self.in_statement(expression, failure))
    }

    fn adjust(&mut self, net: &str, adjustments: &[Adjustment]) -> Done {
        self.change(net, |study, _| study.adjust(adjustments))
    }

    fn rename(&mut self, net: &str, name: &str) -> Done {
        self.studies.rename_net(net, name).map_err(|error| error.at(self.place(name)))?;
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
