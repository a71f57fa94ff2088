//! The formats of findings.

use crate::findings::{Data, FindingsReport, Heading, Outline, Section};
use crate::workbook::{Entry, Sheet, workbook};
use crate::{CsvTable, Rendered, html, number, spreadsheet_text};
use moca_net::{Message, say};
use serde_json::{Map, Value, json};

/// A way to print designs, an allocation or a sensitivity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FindingsFormat {
    /// A listing.
    #[default]
    Default,
    /// One table.
    Csv,
    /// One object.
    Json,
    /// A report.
    Html,
    /// A workbook.
    Xlsx,
}

impl FindingsFormat {
    /// Their names.
    pub const NAMES: [&str; 5] = ["default", "csv", "json", "html", "xlsx"];

    /// The format of one of the [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<FindingsFormat> {
        use FindingsFormat::*;
        let rank = Self::NAMES.iter().position(|&it| it == name)?;
        Some([Default, Csv, Json, Html, Xlsx][rank])
    }

    /// What it makes of `report`.
    pub fn render(self, report: &FindingsReport) -> Result<Rendered, Message> {
        Ok(Rendered::of_text(match self {
            FindingsFormat::Default => listing(report),
            FindingsFormat::Csv => csv(&report.data()),
            FindingsFormat::Json => json(report),
            FindingsFormat::Html => html::page_of_findings(report),
            FindingsFormat::Xlsx => return xlsx(report).map(Rendered::of_workbook),
        }))
    }
}

fn listing(report: &FindingsReport) -> String {
    let Outline { kind, mut facts, conclusion, sections, notes, .. } = report.outline();
    let values = Some(report.provenance.values_in_words()).filter(|it| !it.is_empty());
    facts.extend(values.map(|it| (say!("Values set", "Valeurs fixées"), it.into())));
    let width = facts.iter().map(|it| report.text(&it.0).chars().count()).max().unwrap_or(0);
    let fact = |(name, value): (Message, Entry)| {
        format!("{:width$}   {}\n", report.text(&name), value.into_text())
    };
    let lines = |messages: &[Message]| messages.iter().map(|it| report.text(it) + "\n").collect();
    let warning = |it| say!("Warning", "Avertissement").detailed(it);
    let caveats: Vec<_> = report.findings.caveats.iter().map(warning).collect();
    let facts = facts.into_iter().map(fact).collect();
    let mut parts: Vec<String> = vec![lines(&[kind]), facts, lines(&caveats), lines(&conclusion)];
    parts.extend(sections.iter().map(|it| table(report, it)));
    parts.push(lines(&notes));
    parts.retain(|it| !it.is_empty());
    parts.join("\n")
}

fn xlsx(report: &FindingsReport) -> Result<Vec<u8>, Message> {
    let Outline { kind, facts: own, conclusion, notes, reading, .. } = report.outline();
    let FindingsReport { net, findings, provenance, language, .. } = *report;
    let mut facts = vec![(kind, Entry::from(provenance.title_of(net)))];
    facts.extend(own);
    let sentences = [
        (say!("Result", "Résultat"), conclusion),
        (say!("Warning", "Avertissement"), findings.caveats.clone()),
        (say!("Notes", "Notes"), [notes, reading].concat()),
    ];
    facts.extend(sentences.map(|(name, all)| {
        (name, all.iter().map(|it| report.text(it)).collect::<Vec<_>>().join("\n").into())
    }));
    let origin = provenance.facts(Some(net.fingerprint()));
    facts.extend(origin.into_iter().map(|(name, value)| (name, value.into())));
    workbook(&[vec![Sheet::of_facts(facts, language)], report.sheets()].concat(), language)
}

fn table(report: &FindingsReport, Section { title, headings, rows, .. }: &Section) -> String {
    let names = headings.iter().map(|(Heading::Words(it) | Heading::Figures(it))| report.text(it));
    let names = names.collect();
    let rows = [&names].into_iter().chain(rows);
    let width = |column: usize| rows.clone().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..headings.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(headings).zip(&widths).map(|((cell, heading), &width)| match heading {
                Heading::Words(_) => format!("{cell:width$}"),
                Heading::Figures(_) => format!("{cell:>width$}"),
            });
        format!("  {}\n", cells.collect::<Vec<_>>().join("   ").trim_end())
    };
    format!("{}\n{}", report.text(title), rows.map(line).collect::<String>())
}

fn csv(Data { varied, columns, rows, .. }: &Data) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => spreadsheet_text(text).into(),
        Value::Number(it) if it.is_f64() => it.as_f64().map(number::shortest).unwrap_or_default(),
        other => other.to_string(),
    };

    let names = varied.iter().map(String::as_str).chain(columns.iter().copied());
    let mut table = CsvTable::new(names.map(|it| cell(&it.into())));
    rows.iter().for_each(|row| table.add(row.iter().map(cell)));
    table.finish()
}

/// One object, with each row on a line of its own.
fn json(report: &FindingsReport) -> String {
    let (Data { facts, varied, columns, rows }, findings) = (report.data(), report.findings);
    let bank = findings.answer.first_bank();
    let texts = |all: &[Message]| all.iter().map(|it| report.text(it)).collect();
    let mut members = vec![
        ("net", json!(report.net.name)),
        ("stories", json!(bank.stories())),
        ("seed", json!(bank.computation().is_none().then(|| bank.first_seed()))),
        ("duration", json!(bank.results().duration)),
    ];
    members.extend(facts);
    let given = Some(report.provenance.values_by_name()).filter(|it| !it.is_empty());
    members.extend(given.map(|it| ("set", json!(it))));
    members.extend(report.provenance.time_unit.iter().map(|it| ("time_unit", json!(it))));
    members.extend([("notes", texts(&findings.notes)), ("caveats", texts(&findings.caveats))]);
    let member = |(key, value): (&str, &Value)| format!("\"{key}\":{value}");
    let row = |row: &Vec<Value>| {
        let (values, cells) = row.split_at(varied.len());
        let values =
            Value::from(Map::from_iter(varied.iter().cloned().zip(values.iter().cloned())));
        let values = (!varied.is_empty()).then_some(("values", &values));
        let own = values.into_iter().chain(columns.iter().copied().zip(cells)).map(member);
        format!("\n    {{{}}}", own.collect::<Vec<_>>().join(","))
    };
    let head: String =
        members.iter().map(|(key, value)| format!("  \"{key}\": {value},\n")).collect();
    let rows = rows.iter().map(row).collect::<Vec<_>>().join(",");
    format!("{{\n{head}  \"results\": [{rows}\n  ]\n}}\n")
}
