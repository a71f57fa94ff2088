//! What the debugger prints of a state and of a step.

use super::Debugger;
use super::state::{Item, State, event_name, show_real};
use crate::command::View;
use moca_engine::{Fired, Wait};
use moca_net::{Message, Value, say};

impl Debugger {
    pub(crate) fn real(&self, real: f64) -> String {
        show_real(real, Some(self.precision))
    }

    pub(crate) fn show(&self, item: Item, value: Option<Value>) -> String {
        item.show(value, &self.net, &self.symbols, Some(self.precision))
    }

    /// `x = 3`
    pub(crate) fn describe_item(&mut self, item: Item) -> String {
        let value = item.read(&mut self.playback.stepper);
        format!("{} = {}", item.label(&self.net), self.show(item, value))
    }

    /// `step 3, time 12.5`
    pub(crate) fn position(&self) -> Message {
        let (step, time) = (self.playback.steps(), self.real(self.playback.stepper.time()));
        say!("step {step}, time {time}", "pas {step}, temps {time}")
    }

    /// `heading`, then what has changed since `state`, which is brought up to date.
    pub(crate) fn describe_changes(&mut self, heading: Message, state: &mut State) -> Vec<Message> {
        let changes =
            state.update(&mut self.playback.stepper).into_iter().map(|(item, old, new)| {
                let (label, old, new) =
                    (item.label(&self.net), self.show(item, old), self.show(item, new));
                say!("  {label}: {old} -> {new}", "  {label} : {old} -> {new}")
            });
        [heading].into_iter().chain(changes).collect()
    }

    /// The step that has just been made from `state`.
    pub(crate) fn describe_step(&mut self, firings: &[Fired], state: &mut State) -> Vec<Message> {
        let names: Vec<_> = firings.iter().map(|&fired| event_name(fired, &self.net)).collect();
        let what = match self.playback.fault() {
            Some(_) => say!("a fault", "une erreur"),
            None => Message::verbatim(names.join(", ")),
        };
        self.describe_changes(self.position().detailed(&what), state)
    }

    pub(crate) fn describe_wait(&self, wait: Wait) -> Message {
        match wait {
            Wait::Until(f64::INFINITY) | Wait::Race { rate: 0.0, .. } => {
                say!("it never fires", "elle n'est jamais tirée")
            }
            Wait::Until(date) if date > self.net.horizon() => {
                let date = self.real(date);
                say!("due at {date}, after the end", "prévue à {date}, après la fin")
            }
            Wait::Until(date) => {
                let date = self.real(date);
                say!("due at {date}", "prévue à {date}")
            }
            Wait::Race { rate, date: None } => {
                let rate = self.real(rate);
                say!("exponential at rate {rate}", "exponentielle de taux {rate}")
            }
            Wait::Race { rate, date: Some(date) } => {
                let [rate, date] = [rate, date].map(|real| self.real(real));
                say!(
                    "due at {date} (exponential at rate {rate})",
                    "prévue à {date} (exponentielle de taux {rate})"
                )
            }
            Wait::Limit => say!(
                "held by its LIMIT until a firing at a later date",
                "retenue par son LIMIT jusqu'à un tir à une date ultérieure"
            ),
        }
    }

    /// The lines of a view, for the names that hold `part`.
    pub(crate) fn view(&mut self, view: View, part: &str) -> Vec<Message> {
        let (net, part) = (self.net.clone(), part.to_lowercase());
        let is_wanted = |name: &str| name.to_lowercase().contains(&part);
        let mut lines = vec![self.position()];
        if view == View::Schedule {
            for pending in self.playback.stepper.schedule() {
                let name = &net[pending.transition].name;
                let line = Message::verbatim(format!("  {name}"))
                    .detailed(&self.describe_wait(pending.wait));
                lines.extend(is_wanted(name).then_some(line));
            }
        }
        for item in Item::all(&net) {
            let of_view = match item {
                Item::Place(_) => View::Marking,
                Item::Variable(_) => View::Variables,
                Item::Observer(_) => View::Observers,
            };
            if of_view == view && is_wanted(&item.name(&net)) {
                lines.push(Message::verbatim(format!("  {}", self.describe_item(item))));
            }
        }
        if lines.len() == 1 {
            lines.push(match view {
                View::Schedule if part.is_empty() => {
                    say!("  no transition is enabled", "  aucune transition n'est valide")
                }
                _ => say!("  nothing to show", "  rien à afficher"),
            });
        }
        lines
    }
}
