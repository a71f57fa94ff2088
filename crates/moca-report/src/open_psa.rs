//! Cut sets as a fault tree, in the exchange format of Open-PSA.

use crate::cuts::CutsReport;
use crate::number;
use crate::xml::escape;
use moca_stats::{Gate, GateInput};
use std::collections::HashSet;

/// Names that the format allows, and that differ even to a reader which ignores case.
#[derive(Default)]
struct Identifiers(HashSet<String>);

impl Identifiers {
    fn claim(&mut self, wanted: &str) -> String {
        let words = wanted.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let mut stem = words.filter(|it| !it.is_empty()).collect::<Vec<_>>().join("-");
        if !stem.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_') {
            stem.insert(0, '_');
        }
        let (mut name, mut number) = (stem.clone(), self.0.len());
        while !self.0.insert(name.to_lowercase()) {
            name = format!("{stem}-{number}");
            number += 1;
        }
        name
    }
}

pub fn open_psa(report: &CutsReport) -> String {
    let (cuts, mut identifiers) = (report.cuts, Identifiers::default());
    let top = identifiers.claim(&cuts.state);
    let events: Vec<_> = cuts.events.iter().map(|it| identifiers.claim(&it.name)).collect();
    let mut gates: Vec<_> =
        (1..cuts.gates.len()).map(|rank| identifiers.claim(&format!("gate{rank}"))).collect();
    gates.push(top.clone());
    let mut is_used = vec![false; events.len()];
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n<define-fault-tree name=\"{top}\">\n"
    );
    let notes: Vec<_> = cuts.notes.iter().map(|it| it.text(report.language)).collect();
    if !notes.is_empty() {
        text += &format!("<label>{}</label>\n", escape(&notes.join(" ")));
    }
    for (Gate { at_least, inputs }, name) in cuts.gates.iter().zip(&gates).rev() {
        let mut input = |&(input, is_negated): &(GateInput, bool)| {
            let reference = match input {
                GateInput::Gate(rank) => format!("<gate name=\"{}\"/>", gates[rank]),
                GateInput::Event(rank) => {
                    is_used[rank] = true;
                    format!("<basic-event name=\"{}\"/>", events[rank])
                }
            };
            if is_negated { format!("<not>{reference}</not>") } else { reference }
        };
        let all: String = inputs.iter().map(&mut input).collect();
        let formula = match (*at_least, inputs.len()) {
            (least, 0) => format!("<constant value=\"{}\"/>", least == 0),
            (_, 1) => all,
            (1, _) => format!("<or>{all}</or>"),
            (least, count) if least == count => format!("<and>{all}</and>"),
            (least, _) => format!("<atleast min=\"{least}\">{all}</atleast>"),
        };
        text += &format!("<define-gate name=\"{name}\">{formula}</define-gate>\n");
    }
    text += "</define-fault-tree>\n<model-data>\n";
    for ((event, name), _) in cuts.events.iter().zip(&events).zip(is_used).filter(|it| it.1) {
        let label =
            (event.name != *name).then(|| format!("<label>{}</label>", escape(&event.name)));
        let value =
            event.probability.map(|it| format!("<float value=\"{}\"/>", number::shortest(it)));
        let (label, value) = (label.unwrap_or_default(), value.unwrap_or_default());
        text +=
            &format!("<define-basic-event name=\"{name}\">{label}{value}</define-basic-event>\n");
    }
    text + "</model-data>\n</opsa-mef>\n"
}
