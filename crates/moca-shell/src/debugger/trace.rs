//! The steps made so far, as a CSV table.

use super::Debugger;
use super::state::{Item, State, event_name};
use moca_net::{Message, limits, say};
use moca_report::{CsvTable, number, spreadsheet_text};

const COLUMNS: [&str; 6] = ["step", "time", "kind", "name", "before", "after"];

impl Debugger {
    /// The initial values, then for each step a row for each firing and one for each change.
    pub(crate) fn trace(&self) -> Result<String, Message> {
        let (net, mut replay) = (&*self.net, self.playback.beginning());

        let mut table = CsvTable::new(COLUMNS);
        let mut state = State::of(&mut replay.stepper);
        let mut changes: Vec<_> =
            state.values().iter().map(|&(item, value)| (item, None, value)).collect();
        let mut firings = Vec::new();
        loop {
            let (step, time) =
                (replay.steps().to_string(), number::shortest(replay.stepper.time()));
            let mut row = |kind: &str, name: &str, before: &str, after: &str| {
                table.add([&*step, &time, kind, &spreadsheet_text(name), before, after]);
            };
            firings.iter().for_each(|&fired| row("transition", event_name(fired, net), "", ""));
            for (item, before, after) in changes {
                let [before, after] = [before, after].map(|value| {
                    let text = value
                        .map(|_| item.show(value, net, &self.symbols, None))
                        .unwrap_or_default();
                    if text.parse::<f64>().is_ok() { text } else { spreadsheet_text(&text).into() }
                });
                let kind = match item {
                    Item::Place(_) => "place",
                    Item::Variable(_) => "variable",
                    Item::Observer(_) => "state",
                };
                row(kind, &item.name(net), &before, &after);
            }
            if table.size() > limits::LISTING_SIZE {
                let limit = limits::LISTING_SIZE >> 20;
                return Err(say!(
                    "the trace passes the limit of {limit} MB at step {step}",
                    "la trace dépasse la limite de {limit} Mo au pas {step}"
                ));
            }
            let Some(fired) = replay.follow(&self.playback) else { break };
            (firings, changes) = (fired, state.update(&mut replay.stepper));
        }
        Ok(table.finish())
    }
}
