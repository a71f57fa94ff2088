//! Where results come from, so that a report or a workbook stands alone.

use moca_net::{Fingerprint, Message, Net, say};
use std::collections::BTreeMap;

/// What results do not know of themselves. Whatever is empty is left out.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// What to call a net that has no title, if its name is only that of its language.
    pub title: Option<String>,
    /// The files of the model.
    pub files: Vec<String>,
    /// The names that `--set` or `init` have given a value, each with that value as Moca text.
    pub values: Vec<(String, String)>,
    /// When the results are written.
    pub date: Option<String>,
    /// The call, or the commands, that give these results.
    pub commands: Vec<String>,
    /// What the times of the model count, such as `h`.
    pub time_unit: Option<String>,
}

impl Provenance {
    /// The title of a document about `net`.
    pub fn title_of<'a>(&'a self, net: &'a Net) -> &'a str {
        if net.title.is_empty() { self.title.as_ref().unwrap_or(&net.name) } else { &net.title }
    }

    /// `A = 1, B = 2`.
    pub fn values_in_words(&self) -> String {
        let values = self.values.iter().map(|(name, value)| format!("{name} = {value}"));
        values.collect::<Vec<_>>().join(", ")
    }

    /// The values, as the member `set` of a JSON object.
    pub fn values_by_name(&self) -> BTreeMap<&str, &str> {
        self.values.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
    }

    /// `heading`, with the unit of time if there is one.
    pub fn timed(&self, heading: Message) -> Message {
        match &self.time_unit {
            Some(unit) => heading.map(|it| format!("{it} ({unit})")),
            None => heading,
        }
    }

    /// What identifies results of the net that has this `fingerprint`.
    pub fn facts(&self, fingerprint: Option<Fingerprint>) -> Vec<(Message, String)> {
        let facts = [
            (say!("Model", "Modèle"), self.files.join(", ")),
            (say!("Values set", "Valeurs fixées"), self.values_in_words()),
            (
                say!("Fingerprint", "Empreinte"),
                fingerprint.map(|it| it.to_string()).unwrap_or_default(),
            ),
            (say!("Date", "Date"), self.date.clone().unwrap_or_default()),
            (say!("Engine", "Moteur"), format!("moca {}", env!("CARGO_PKG_VERSION"))),
            (say!("To reproduce", "Pour reproduire"), self.commands.join("\n")),
        ];
        facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }
}
