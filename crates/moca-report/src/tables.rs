//! The `csv` and `json` result tables.

use crate::interval::{self, Scale};
use crate::{CsvTable, Report, curves, number, quantiles, sequences, spreadsheet_text};
use moca_net::Instant;
use moca_stats::{Estimator, Results};
use serde::Serialize;
use std::borrow::Cow;

pub const COLUMNS: [&str; 9] =
    ["kind", "name", "statistic", "time", "before", "mean", "std_dev", "ci90", "samples"];

/// A row of the result table.
#[derive(Serialize)]
pub struct Row<'a> {
    /// `transition`, `place` or `state`.
    pub kind: &'static str,
    /// The name of that thing.
    pub name: &'a str,
    /// What is measured.
    pub statistic: Cow<'static, str>,
    /// When.
    #[serde(serialize_with = "time_or_inf")]
    pub time: f64,
    /// Whether that is just before the firings of that time.
    pub before: bool,
    /// The mean, or the quantile.
    pub mean: Option<f64>,
    /// The standard deviation.
    pub std_dev: Option<f64>,
    /// Half the width of its interval or of its bounds.
    pub ci90: Option<f64>,
    /// The number of samples.
    pub samples: u64,
    /// What a mean comes from.
    #[serde(skip)]
    source: Option<(&'a Estimator, Scale)>,
}

impl Row<'_> {
    /// What listings say of its interval, if that cannot be trusted.
    pub fn remark(&self, report: &Report) -> Option<String> {
        self.source.and_then(|(estimator, scale)| interval::remark(report, estimator, scale))
    }
}

impl<'a> Report<'a> {
    /// The result table, quantiles included.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        mean_rows(*self).chain(quantile_rows(self))
    }
}

/// JSON has no number for the time of a limit.
fn time_or_inf<S: serde::Serializer>(time: &f64, out: S) -> Result<S::Ok, S::Error> {
    if time.is_finite() { out.serialize_f64(*time) } else { out.serialize_str("inf") }
}

fn mean_rows(report: Report<'_>) -> impl Iterator<Item = Row<'_>> {
    let row = |(kind, name), statistic: &'static str, instant: Instant, estimator, scale| Row {
        kind,
        name,
        statistic: statistic.into(),
        time: instant.time,
        before: instant.before,
        mean: Estimator::mean(estimator),
        std_dev: estimator.std_dev(),
        ci90: estimator.ci90(),
        samples: estimator.samples(),
        source: Some((estimator, scale)),
    };
    let (results, count) = (report.results(), Scale::of_count(&report));
    let (end, never) = (Instant::at(results.duration), Instant::at(f64::INFINITY));
    let transitions = (results.transitions.iter())
        .map(move |it| row(("transition", &*it.name), "firings", end, &it.firings, count));
    let places = results.places.iter().flat_map(move |it| {
        [
            ("sojourn", end, Some(&it.sojourn), Scale::UpTo(end.time)),
            ("mean_marking", end, Some(&it.mean_marking), Scale::Open),
            ("mean_marking", never, it.mean_limit.as_ref(), Scale::Open),
            ("final_marking", end, Some(&it.final_marking), count),
            ("final_marking", never, it.final_limit.as_ref(), Scale::Open),
        ]
        .into_iter()
        .filter_map(move |(what, when, figure, scale)| {
            Some(row(("place", &it.name), what, when, figure?, scale))
        })
    });
    let states = results.observers.iter().enumerate().flat_map(move |(rank, it)| {
        it.series.iter().flat_map(move |series| {
            let figures = series.estimators.iter().chain(&series.limit);
            it.instants_and_limit().zip(figures).map(move |(instant, estimator)| {
                let scale = Scale::of(&report, rank, series.statistic, instant.time);
                row(("state", &it.name), series.statistic.name(), instant, estimator, scale)
            })
        })
    });
    transitions.chain(places).chain(states)
}

/// The rows of the result table, as cells under the [`COLUMNS`].
pub fn cells(report: &Report) -> impl Iterator<Item = Vec<serde_json::Value>> {
    report.rows().map(|row| {
        let mut row = serde_json::json!(row);
        COLUMNS.iter().map(|&column| row[column].take()).collect()
    })
}

fn quantile_rows<'a>(report: &Report<'a>) -> impl Iterator<Item = Row<'a>> {
    let levels = quantiles::levels(report);
    quantiles::figures(report).into_iter().flat_map(move |it| {
        levels.iter().map(move |&level| {
            let quantile = it.distribution.quantile(level);
            Row {
                kind: it.kind,
                name: it.name,
                statistic: format!("{}_q{level}", it.statistic).into(),
                time: it.instant.time,
                before: it.instant.before,
                mean: quantile.map(|it| it.value),
                std_dev: None,
                ci90: quantile.and_then(|it| it.ci90()),
                samples: it.distribution.samples(),
                source: None,
            }
        })
    })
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

#[derive(Serialize)]
struct SupportRow {
    statistic: &'static str,
    hits: u64,
    effective_hits: f64,
    largest_share: f64,
    trusted: bool,
}

fn support_rows(results: &Results) -> impl Iterator<Item = SupportRow> {
    let least = results.least_weighted_hits().unwrap_or(f64::INFINITY);
    results.supports().map(move |it| SupportRow {
        statistic: it.statistic.name(),
        hits: it.hits,
        effective_hits: it.effective,
        largest_share: it.largest_share,
        trusted: it.effective >= least,
    })
}

#[derive(Serialize)]
struct HistogramRow<'a> {
    kind: &'static str,
    name: &'a str,
    statistic: &'static str,
    time: f64,
    samples: usize,
    classes: Vec<ClassRow>,
    values: &'a [(u64, f64)],
    dropped: u64,
}

#[derive(Serialize)]
struct ClassRow {
    from: f64,
    to: f64,
    count: usize,
}

fn histogram_rows<'a>(report: &Report<'a>) -> impl Iterator<Item = HistogramRow<'a>> {
    curves::histograms(report).map(|named| {
        let (classes, samples) = named.classes();
        let classes = classes.iter().map(|it| ClassRow {
            from: it.start.value,
            to: it.end.value,
            count: it.count,
        });
        HistogramRow {
            kind: if named.statistic.is_some() { "state" } else { "transition" },
            name: named.name,
            statistic: named.statistic.map_or("firing_date", |it| it.name()),
            time: named.instant.time,
            samples,
            classes: classes.collect(),
            values: &named.histogram.values,
            dropped: named.histogram.dropped,
        }
    })
}

pub fn csv(report: &Report) -> String {
    let mut table = CsvTable::new(COLUMNS);
    for row in report.rows() {
        let [time, mean, std_dev, ci90] = [Some(row.time), row.mean, row.std_dev, row.ci90]
            .map(|figure| figure.map(number::shortest).unwrap_or_default());
        let (name, samples) = (spreadsheet_text(row.name), row.samples.to_string());
        let before = if row.before { "true" } else { "false" };
        let cells =
            [row.kind, &name, &row.statistic, &time, before, &mean, &std_dev, &ci90, &samples];
        table.add(cells);
    }
    table.finish()
}

/// One object, with each item of a list on a line of its own.
pub fn json(report: &Report) -> String {
    let mut members = vec![
        ("net", value(&report.net.name)),
        ("bank", value(&report.bank_name)),
        ("stories", value(&report.bank.stories())),
        ("seed", number::shortest(report.bank.first_seed())),
        ("duration", value(&report.results().duration)),
        ("results", list(report.rows())),
    ];
    if let Some(method) = report.special_method() {
        members.push(("method", value(&method)));
        members.push(("caveats", list(report.bank.caveats().map(|it| it.text(report.language)))));
    }
    if report.bank.rare_state().is_some() {
        members.push(("support", list(support_rows(report.results()))));
    }
    if !report.bank.sequences().is_empty() {
        members.push(("sequences", list(sequence_rows(report))));
    }
    if curves::histograms(report).next().is_some() {
        members.push(("histograms", list(histogram_rows(report))));
    }
    if curves::chronograms(report).next().is_some() {
        members.push(("chronograms", list(curves::chronograms(report))));
    }
    if !report.provenance.values.is_empty() {
        members.push(("set", value(&report.provenance.values_by_name())));
    }
    members.extend(report.provenance.time_unit.iter().map(|unit| ("time_unit", value(unit))));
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
