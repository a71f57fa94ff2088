//! The `csv` and `json` result tables.

use crate::{Report, number, sequences};
use moca_net::Instant;
use moca_stats::{Estimator, Results};
use serde::Serialize;
use std::borrow::Cow;

const COLUMNS: [&str; 9] =
    ["kind", "name", "statistic", "time", "before", "mean", "std_dev", "ci90", "samples"];

#[derive(Serialize)]
struct Row<'a> {
    kind: &'static str,
    name: &'a str,
    statistic: &'static str,
    time: f64,
    before: bool,
    mean: Option<f64>,
    std_dev: Option<f64>,
    ci90: Option<f64>,
    samples: u64,
}

fn rows<'a>(results: &'a Results) -> impl Iterator<Item = Row<'a>> {
    let row = |kind, name: &'a str, statistic, instant: Instant, estimator: &Estimator| Row {
        kind,
        name,
        statistic,
        time: instant.time,
        before: instant.before,
        mean: estimator.mean(),
        std_dev: estimator.std_dev(),
        ci90: estimator.ci90(),
        samples: estimator.samples(),
    };
    let end = Instant::at(results.duration);
    let transitions = (results.transitions.iter())
        .map(move |it| row("transition", &it.name, "firings", end, &it.firings));
    let places = results.places.iter().flat_map(move |it| {
        [
            row("place", &it.name, "sojourn", end, &it.sojourn),
            row("place", &it.name, "mean_marking", end, &it.mean_marking),
            row("place", &it.name, "final_marking", end, &it.final_marking),
        ]
    });
    let states = results.observers.iter().flat_map(move |it| {
        it.series.iter().flat_map(move |series| {
            (it.instants.iter().zip(&series.estimators)).map(move |(&instant, estimator)| {
                row("state", &it.name, series.statistic.name(), instant, estimator)
            })
        })
    });
    transitions.chain(places).chain(states)
}

#[derive(Serialize)]
struct SequenceRow<'a> {
    state: &'a str,
    events: Option<Vec<&'a str>>,
    count: u64,
    missed: u64,
    mean: Option<f64>,
    ci90: Option<f64>,
    samples: u64,
}

fn sequence_rows<'a>(report: &'a Report) -> impl Iterator<Item = SequenceRow<'a>> {
    report.bank.sequences().iter().flat_map(|gathered| {
        sequences::lines(report, gathered).into_iter().map(|line| SequenceRow {
            state: gathered.state(),
            events: line.events,
            count: line.count,
            missed: line.missed,
            mean: line.probability.mean(),
            ci90: line.probability.ci90(),
            samples: line.probability.samples(),
        })
    })
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
pub fn spreadsheet_text(name: &str) -> Cow<'_, str> {
    match name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']) {
        true => format!("'{name}").into(),
        false => name.into(),
    }
}

pub fn csv(report: &Report) -> String {
    const IN_MEMORY: &str = "writing text to memory cannot fail";
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS).expect(IN_MEMORY);
    for row in rows(report.results()) {
        let [time, mean, std_dev, ci90] = [Some(row.time), row.mean, row.std_dev, row.ci90]
            .map(|figure| figure.map(number::shortest).unwrap_or_default());
        let (name, samples) = (spreadsheet_text(row.name), row.samples.to_string());
        let before = if row.before { "true" } else { "false" };
        let cells =
            [row.kind, &name, row.statistic, &time, before, &mean, &std_dev, &ci90, &samples];
        table.write_record(cells).expect(IN_MEMORY);
    }
    String::from_utf8(table.into_inner().expect(IN_MEMORY)).expect(IN_MEMORY)
}

/// One object, with each item of a list on a line of its own.
pub fn json(report: &Report) -> String {
    let mut members = vec![
        ("net", value(&report.net.name)),
        ("bank", value(&report.bank_name)),
        ("stories", value(&report.bank.stories())),
        ("seed", number::shortest(report.bank.first_seed())),
        ("duration", value(&report.results().duration)),
        ("results", list(rows(report.results()))),
    ];
    if !report.bank.sequences().is_empty() {
        members.push(("sequences", list(sequence_rows(report))));
    }
    let members: Vec<_> =
        members.iter().map(|(key, text)| format!("  \"{key}\": {text}")).collect();
    format!("{{\n{}\n}}\n", members.join(",\n"))
}

fn value(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data can be written as JSON")
}

fn list(items: impl Iterator<Item = impl Serialize>) -> String {
    let mut text = String::from("[");
    for (rank, item) in items.enumerate() {
        text += if rank == 0 { "\n    " } else { ",\n    " };
        text += &value(&item);
    }
    text + "\n  ]"
}
