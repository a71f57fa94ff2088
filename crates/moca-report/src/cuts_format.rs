//! The formats of cut sets.

use crate::cuts::{CutsReport, Table};
use crate::open_psa::open_psa;
use crate::workbook::workbook;
use crate::{Rendered, html, number, spreadsheet_text};
use moca_net::{Message, say};

use serde_json::{Value, json};
use std::collections::HashSet;

/// A way to print cut sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CutsFormat {
    /// A listing.
    #[default]
    Default,
    /// A row for each cut set.
    Csv,
    /// One object.
    Json,
    /// A report.
    Html,
    /// A fault tree with the same cut sets, in the exchange format of Open-PSA.
    OpenPsa,
    /// A workbook.
    Xlsx,
}

impl CutsFormat {
    /// Their names.
    pub const NAMES: [&str; 6] = ["default", "csv", "json", "html", "openpsa", "xlsx"];

    /// The format of one of the [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<CutsFormat> {
        use CutsFormat::*;
        let rank = Self::NAMES.iter().position(|&it| it == name)?;
        Some([Default, Csv, Json, Html, OpenPsa, Xlsx][rank])
    }

    /// Whether it prints the notes of the cut sets where a reader sees them.
    pub fn shows_notes(self) -> bool {
        matches!(self, CutsFormat::Default | CutsFormat::Html | CutsFormat::Xlsx)
    }

    /// What it makes of `report`.
    pub fn render(self, report: &CutsReport) -> Result<Rendered, Message> {
        Ok(Rendered::of_text(match self {
            CutsFormat::Default => listing(report),
            CutsFormat::Csv => csv(report),
            CutsFormat::Json => json(report),
            CutsFormat::Html => html::page_of_cuts(report),
            CutsFormat::OpenPsa => open_psa(report),
            CutsFormat::Xlsx => {
                return workbook(&report.sheets(), report.language).map(Rendered::of_workbook);
            }
        }))
    }
}

fn listing(report: &CutsReport) -> String {
    let words = |message: &Message| message.text(report.language).to_owned();
    let fact = |(name, value): &(Message, String)| words(&name.detailed(&Message::verbatim(value)));
    let mut lines: Vec<_> = report.facts().iter().map(fact).collect();
    let values = (say!("Values set", "Valeurs fixées"), report.provenance.values_in_words());
    lines.extend((!values.1.is_empty()).then(|| fact(&values)));
    lines.extend(report.cuts.notes.first().map(|_| String::new()));
    lines.extend(report.cuts.notes.iter().map(words));
    let tables = [
        (say!("By order", "Par ordre"), report.orders()),
        (report.sets_title(), report.sets()),
        (Message::verbatim("Importance"), report.importance()),
    ];
    for (title, Table { headings, mut rows }) in
        tables.into_iter().filter(|it| !it.1.rows.is_empty())
    {
        rows.insert(0, headings.iter().map(words).collect());
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..headings.len() - 1).map(width).chain([0]).collect();
        let cell = |(cell, &width): (&String, &usize)| format!("  {cell:>width$}");
        lines.extend([String::new(), words(&title)]);
        lines.extend(rows.iter().map(|row| row.iter().zip(&widths).map(cell).collect::<String>()));
    }
    lines.join("\n") + "\n"
}

fn csv(report: &CutsReport) -> String {
    let mut text = String::from("order,probability,events\n");
    for set in &report.cuts.listed {
        let probability = set.probability.map(number::shortest).unwrap_or_default();
        let events = spreadsheet_text(&report.names(set).join(" ")).replace('"', "\"\"");
        text += &format!("{},{probability},\"{events}\"\n", set.events.len());
    }
    text
}

fn json(report: &CutsReport) -> String {
    let cuts = report.cuts;
    let count = |it: f64| if it <= 2f64.powi(53) { json!(it as u64) } else { json!(it) };
    let sets = cuts
        .listed
        .iter()
        .map(|it| json!({"events": report.names(it), "probability": it.probability}));
    let importance = report.ranked().into_iter().map(|(event, it)| {
        json!({
            "event": event.name, "probability": event.probability, "birnbaum": it.birnbaum,
            "criticality": it.criticality, "diagnosis": it.diagnosis, "raw": it.raw, "rrw": it.rrw,
        })
    });
    let mut seen = HashSet::new();
    let events: Vec<_> =
        cuts.events.iter().map(|it| &it.name).filter(|&it| seen.insert(it)).collect();
    let mut object = json!({
        "state": cuts.state,
        "time": cuts.instant.time,
        "probability": cuts.probability,
        "dynamic": cuts.is_dynamic,
        "max_order": cuts.max_order,
        "cutoff": cuts.cutoff,
        "count": count(cuts.count()),
        "by_order": Value::from_iter(cuts.by_order.iter().skip(1).map(|&it| count(it))),
        "cut_sets": Value::from_iter(sets),
        "importance": Value::from_iter(importance),
        "events": events,
        "notes": Value::from_iter(cuts.notes.iter().map(|it| it.text(report.language))),
    });
    if !report.provenance.values.is_empty() {
        object["set"] = json!(report.provenance.values_by_name());
    }
    format!("{object:#}\n")
}
