//! Designs side by side: a table and a curve for each figure.

use super::charts::{self, Abscissa, Curve};
use super::outline::{Data, FindingsReport, Heading, Outline, Section, joined, subject};
use crate::workbook::{Entry, Sheet};
use crate::{Report, quantiles, sheets, tables};
use moca_net::{Message, say};
use moca_stats::{Design, Designs, Figure};
use serde_json::Value;

/// A browser crawls past this many charts.
const MOST_CHARTS: usize = 100;
/// More sentences would be no summary.
const MOST_SUMMARIES: usize = 4;

pub(super) fn outline(report: &FindingsReport, all: &Designs) -> Outline {
    let Designs { names, designs } = all;
    // A limit may exist for some designs only.
    let mut figures: Vec<_> = designs.iter().flat_map(shown_figures).collect();
    figures.sort();
    figures.dedup();
    let first = report.of_bank(&designs[0].bank);
    let levels = quantiles::levels(&first);
    let explanation = levels.first().map(|&it| quantiles::explanation(&first, it));
    let is_short = figures.len() <= MOST_SUMMARIES && designs.len() > 2;
    let conclusion =
        figures.iter().filter(|_| is_short).filter_map(|&it| extremes(report, all, it));
    let conclusion = conclusion.collect();
    let sections = figures.into_iter().enumerate().map(|(rank, figure)| {
        let mut headings: Vec<_> =
            names.iter().map(|it| Heading::Figures(Message::verbatim(it))).collect();
        headings.extend(report.figure_headings());
        headings.extend([Heading::Figures(say!("Difference", "Écart")), report.margin_heading()]);
        let (observer, statistic) =
            (&first.results().observers[figure.observer], first.results().label(figure).1);
        let levels = if quantiles::is_telling(&first, observer, statistic) { levels } else { &[] };
        headings.extend(
            levels.iter().map(|&it| Heading::Figures(Message::verbatim(quantiles::heading(it)))),
        );
        let row = |(rank, design): (usize, &Design)| {
            let difference = match (rank, design.difference(figure)) {
                (0, _) => Default::default(),
                (_, it) => [report.signed(it), report.margin(it)],
            };
            let spread = quantile_cells(&report.of_bank(&design.bank), figure, levels);
            [&design.values[..], &report.figure_cells(&design.bank, figure), &difference, &spread]
                .concat()
        };
        Section {
            title: report.title(&designs[0].bank, figure),
            chart: (rank < MOST_CHARTS).then(|| chart(report, all, figure)).flatten(),
            headings,
            rows: designs.iter().enumerate().map(row).collect(),
        }
    });
    let first = label(names.iter().zip(&designs[0].values));
    Outline {
        kind: say!("Comparison of designs", "Comparaison de variantes"),
        facts: report.facts(vec![
            (say!("Designs", "Variantes"), (designs.len() as u64).into()),
            (say!("Differences from", "Écarts par rapport à"), first.into()),
        ]),
        conclusion,
        sections: sections.collect(),
        notes: report.findings.notes.iter().cloned().chain(explanation).collect(),
        reading: vec![report.reading_of_margins()],
    }
}

fn quantile_cells(report: &Report, figure: Figure, levels: &[f64]) -> Vec<String> {
    let Some(all) = report.results().distributions() else { return Vec::new() };
    let distribution = &all.observers[figure.observer][figure.series][figure.instant];
    levels.iter().map(|&it| quantiles::in_words(report, distribution.quantile(it))).collect()
}

/// Which designs have the lowest and the highest `figure`, if they differ.
fn extremes(report: &FindingsReport, all: &Designs, figure: Figure) -> Option<Message> {
    let mean = |design: &Design| design.bank.results().estimator(figure)?.mean();
    let known = all.designs.iter().filter_map(|it| Some((mean(it)?, it)));
    let lowest = known.clone().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let highest = known.rev().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 > lowest.0)?;
    let [(low, first), (high, last)] = [lowest.1, highest.1].map(|design| {
        let [mean, _] = report.figure_cells(&design.bank, figure);
        (mean, label(all.names.iter().zip(&design.values)))
    });
    Some(report.title(&lowest.1.bank, figure).detailed(&say!(
        "lowest with {first} ({low}); highest with {last} ({high}).",
        "minimum avec {first} ({low}) ; maximum avec {last} ({high})."
    )))
}

/// Each statistic at its last time, and in the long run.
fn shown_figures(design: &Design) -> impl Iterator<Item = Figure> {
    let results = design.bank.results();
    results.figures().filter(|it| it.instant + 1 >= results.observers[it.observer].instants.len())
}

fn label<'a>(values: impl Iterator<Item = (&'a String, &'a String)>) -> String {
    values.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// The figure against the name that has most values, with a curve for each choice of the others.
fn chart(
    report: &FindingsReport,
    Designs { names, designs }: &Designs,
    figure: Figure,
) -> Option<(Message, String)> {
    let levels = |name: usize| {
        let mut levels = Vec::new();
        for value in designs.iter().map(|it| &it.values[name]) {
            levels.extend((!levels.contains(value)).then(|| value.clone()));
        }
        levels
    };
    let across = (0..names.len()).rev().max_by_key(|&it| levels(it).len())?;
    let (levels, mut curves) = (levels(across), Vec::<Curve>::new());
    let numbers: Option<Vec<f64>> = levels.iter().map(|it| number(it)).collect();
    for design in designs {
        let others = names.iter().zip(&design.values).enumerate().filter(|it| it.0 != across);
        let name = label(others.map(|it| it.1));
        let rank = curves.iter().position(|it| it.name == name).unwrap_or(curves.len());
        curves.extend((rank == curves.len()).then(|| Curve { name, points: Vec::new() }));
        let level = levels.iter().position(|it| *it == design.values[across])?;
        let x = numbers.as_ref().map_or(level as f64, |it| it[level]);
        curves[rank].points.extend(report.estimate(&design.bank, figure).map(|it| (x, it)));
    }
    let (name, count, most) = (&names[across], curves.len(), charts::MOST_CURVES);
    let mut caption = joined(&say!("Against {name}", "En fonction de {name}"), &report.whiskers());
    if count > most {
        let cut =
            say!("the first {most} of {count} curves", "les {most} premières courbes sur {count}");
        caption = joined(&caption, &cut);
    }
    let abscissa = numbers.map_or(Abscissa::Names(levels), |_| Abscissa::Numbers);
    Some((caption, charts::curves(&curves, (&abscissa, name), None)?))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|it: &f64| it.is_finite())
}

pub(super) fn data(report: &FindingsReport, Designs { names, designs }: &Designs) -> Data {
    let mut rows = Vec::new();
    for Design { values, bank, differences } in designs {
        let value = |text: &String| match (text.parse::<i64>(), number(text)) {
            (Ok(whole), _) => whole.into(),
            (_, Some(real)) => real.into(),
            _ => Value::from(text.as_str()),
        };
        let differences = differences.iter().map(|&(figure, difference)| {
            let mut row = vec![Value::from("state")];
            row.extend(subject(bank, figure).into_iter().map(|it| it.1));
            row[2] = format!("{}_difference", bank.results().label(figure).1.name()).into();
            let samples = bank.results().estimator(figure).map_or(0, |it| it.samples());
            let half = difference.half_width();
            row.extend([difference.value.into(), Value::Null, half.into(), samples.into()]);
            row
        });
        let own = report.of_bank(bank);
        let own = tables::cells(&own).chain(differences);
        rows.extend(own.map(|row| values.iter().map(value).chain(row).collect()));
    }
    Data { facts: Vec::new(), varied: names.clone(), columns: tables::COLUMNS.into(), rows }
}

/// The differences, then the sheets of a single run, all with a first column for each name.
pub(super) fn sheets(report: &FindingsReport, Designs { names, designs }: &Designs) -> Vec<Sheet> {
    let mut all = Vec::<Sheet>::new();
    for design in designs {
        let value = |it: &String| number(it).map_or(it.as_str().into(), Entry::from);
        let values: Vec<_> = design.values.iter().map(value).collect();
        let own = sheets::tables(&report.of_bank(&design.bank));
        for (rank, sheet) in [differences(report, design)].into_iter().chain(own).enumerate() {
            if rank == all.len() {
                let headings = names.iter().map(Message::verbatim).chain(sheet.headings).collect();
                all.push(Sheet { name: sheet.name, headings, rows: Vec::new() });
            }
            all[rank].rows.extend(sheet.rows.into_iter().map(|row| [values.clone(), row].concat()));
        }
    }
    all.swap(0, 1);
    all
}

fn differences(report: &FindingsReport, design: &Design) -> Sheet {
    let own = report.of_bank(&design.bank);
    let row = |&(figure, difference)| {
        let (state, statistic, instant) = design.bank.results().label(figure);
        let labels = [state.into(), own.text(own.heading(statistic)).into()];
        [&labels[..], &sheets::time(&own, instant), &report.entries(Some(difference))].concat()
    };
    let labels = [say!("Observer", "Observateur"), say!("Statistic", "Statistique")];
    let figures = report.entry_headings(say!("Difference", "Écart"));
    Sheet {
        name: say!("Differences", "Écarts"),
        headings: [&labels[..], &sheets::time_headings(&own), &figures].concat(),
        rows: design.differences.iter().map(row).collect(),
    }
}
