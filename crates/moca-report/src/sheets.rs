//! The `xlsx` format: the tables of a bank, a sheet for each.

use crate::curves::{self, Points};
use crate::interval::{self, Scale};
use crate::report::{describe, size_in_words};
use crate::workbook::{Entry, Sheet, workbook};
use crate::{Report, quantiles, sequences};
use moca_net::{Instant, Message, Value, say};
use moca_stats::{Computed, Description, Estimator};

/// The file.
pub fn file(report: &Report) -> Result<Vec<u8>, Message> {
    workbook(&[vec![facts(report)], tables(report)].concat(), report.language)
}

/// The sheets of figures, of which some may have no row.
pub fn tables(report: &Report) -> Vec<Sheet> {
    vec![
        observers(report),
        quantiles(report),
        sequences(report),
        transitions(report),
        places(report),
        histograms(report),
        histogram_values(report),
        chronograms(report),
        parameters(report),
    ]
}

fn facts(report: &Report) -> Sheet {
    let Report { net, bank, provenance, .. } = *report;
    let mut facts = vec![(say!("Title", "Titre"), Entry::from(provenance.title_of(net)))];
    facts.extend(report.facts());
    let level = quantiles::levels(report).first();
    let explanation = level.map(|&it| report.text(quantiles::explanation(report, it)));
    facts.extend(explanation.map(|it| (Message::verbatim("Quantiles"), it.into())));
    let caveats = bank.caveats();
    facts.extend(
        caveats.map(|it| (say!("Warning", "Avertissement"), it.text(report.language).into())),
    );
    facts.extend(provenance.facts(bank.fingerprint()).into_iter().map(|it| (it.0, it.1.into())));
    Sheet::of_facts(facts, report.language)
}

/// The headings of [`time`].
pub fn time_headings(report: &Report) -> [Message; 2] {
    [report.provenance.timed(say!("Time", "Temps")), say!("Just before", "Juste avant")]
}

/// The cells of an instant.
pub fn time(report: &Report, instant: Instant) -> [Entry; 2] {
    [instant.time.into(), instant.before.then(|| report.text(say!("yes", "oui"))).into()]
}

/// `labels`, then the headings of [`estimate`].
fn headings(report: &Report, labels: impl IntoIterator<Item = Message>) -> Vec<Message> {
    let figures = match report.has_bounds() {
        true => vec![
            say!("Value", "Valeur"),
            say!("Lower bound", "Borne inférieure"),
            say!("Upper bound", "Borne supérieure"),
        ],
        false => vec![
            say!("Mean", "Moyenne"),
            say!("90 % interval (±)", "Intervalle à 90 % (±)"),
            say!("Std dev", "Écart type"),
            say!("Samples", "Échantillons"),
        ],
    };
    labels.into_iter().chain(figures).chain([say!("Remark", "Remarque")]).collect()
}

/// `labels`, then the figures of `estimator` and what keeps them from being trusted.
fn estimate(
    report: &Report,
    labels: impl IntoIterator<Item = Entry>,
    estimator: &Estimator,
    scale: Scale,
) -> Vec<Entry> {
    let mut row: Vec<_> = labels.into_iter().chain([estimator.mean().into()]).collect();
    match estimator.computed() {
        Some(Computed::Between(low, high)) => row.extend([low, high].map(Entry::from)),
        _ if report.has_bounds() => row.extend([Entry::Empty, Entry::Empty]),
        _ => row.extend([
            estimator.ci90().into(),
            estimator.std_dev().into(),
            estimator.samples().into(),
        ]),
    }
    row.push(interval::remark(report, estimator, scale).into());
    row
}

fn observers(report: &Report) -> Sheet {
    let mut rows = Vec::new();
    for (id, observer) in report.results().observers.iter().enumerate() {
        for series in &observer.series {
            let what = report.text(report.heading(series.statistic));
            let figures = series.estimators.iter().chain(&series.limit);
            for (instant, estimator) in observer.instants_and_limit().zip(figures) {
                let labels = [&observer.name, &what].map(|it| Entry::from(it.as_str()));
                let scale = Scale::of(report, id, series.statistic, instant.time);
                let labels = labels.into_iter().chain(time(report, instant));
                rows.push(estimate(report, labels, estimator, scale));
            }
        }
    }
    let labels = [say!("Observer", "Observateur"), say!("Statistic", "Statistique")];
    let headings = headings(report, labels.into_iter().chain(time_headings(report)));
    Sheet { name: say!("Observers", "Observateurs"), headings, rows }
}

fn quantiles(report: &Report) -> Sheet {
    let levels = quantiles::levels(report);
    let rows = quantiles::figures(report).into_iter().map(|it| {
        let found = levels.iter().map(|&level| it.distribution.quantile(level));
        let mut row = vec![it.name.into(), it.heading.text(report.language).into()];
        row.extend(time(report, it.instant));
        row.extend(found.clone().map(|it| it.map(|it| it.value).into()));
        row.extend(found.map(|it| it.and_then(|it| it.ci90()).into()));
        row.push(it.distribution.samples().into());
        row
    });
    let mut headings = vec![say!("Name", "Nom"), say!("Statistic", "Statistique")];
    headings.extend(time_headings(report));
    headings.extend(levels.iter().map(|&it| Message::verbatim(quantiles::heading(it))));
    headings.extend(levels.iter().map(|it| say!("± of q{it}", "± de q{it}")));
    headings.push(say!("Samples", "Échantillons"));
    Sheet { name: Message::verbatim("Quantiles"), headings, rows: rows.collect() }
}

fn transitions(report: &Report) -> Sheet {
    let what = report.text(say!("Firings in a history", "Tirs par histoire"));
    let rows = report.results().transitions.iter().map(|it| {
        let labels = [it.name.as_str().into(), what.as_str().into()];
        estimate(report, labels, &it.firings, Scale::of_count(report))
    });
    let labels = [Message::verbatim("Transition"), say!("Statistic", "Statistique")];
    Sheet {
        name: Message::verbatim("Transitions"),
        headings: headings(report, labels),
        rows: rows.collect(),
    }
}

fn places(report: &Report) -> Sheet {
    let (duration, never) = (report.results().duration, f64::INFINITY);
    let [sojourn, mean, last] = report.place_headings().map(|it| report.text(it));
    let rows = report.results().places.iter().flat_map(|it| {
        let figures = [
            (&sojourn, duration, Some(&it.sojourn), Scale::UpTo(duration)),
            (&mean, duration, Some(&it.mean_marking), Scale::Open),
            (&mean, never, it.mean_limit.as_ref(), Scale::Open),
            (&last, duration, Some(&it.final_marking), Scale::of_count(report)),
            (&last, never, it.final_limit.as_ref(), Scale::Open),
        ];
        figures.into_iter().filter_map(|(what, time, estimator, scale)| {
            let number = u64::from(it.number).into();
            let labels = [number, it.name.as_str().into(), what.as_str().into(), time.into()];
            Some(estimate(report, labels, estimator?, scale))
        })
    });
    let [time, _] = time_headings(report);
    let labels =
        [say!("No.", "N°"), Message::verbatim("Place"), say!("Statistic", "Statistique"), time];
    Sheet {
        name: Message::verbatim("Places"),
        headings: headings(report, labels),
        rows: rows.collect(),
    }
}

fn sequences(report: &Report) -> Sheet {
    let rows = report.bank.sequences().iter().flat_map(|gathered| {
        sequences::lines(report, gathered).into_iter().map(|line| {
            let labels = [gathered.state().into(), line.describe(report).into(), line.count.into()];
            let mut row = estimate(report, labels, &line.probability, sequences::scale(report));
            if let Some(remark) = row.last_mut().filter(|_| line.missed > 0) {
                *remark = line.interval(report).into();
            }
            row
        })
    });
    let labels = [say!("State", "État"), say!("Firings", "Tirs"), say!("Histories", "Histoires")];
    let mut headings = headings(report, labels);
    headings[3] = say!("Probability", "Probabilité");
    Sheet { name: say!("Sequences", "Séquences"), headings, rows: rows.collect() }
}

fn histogram_labels(report: &Report, named: &curves::Named) -> [Entry; 2] {
    let dates = || say!("Dates of the firings", "Dates des tirs");
    [named.name.into(), report.text(named.statistic.map_or_else(dates, describe)).into()]
}

fn histograms(report: &Report) -> Sheet {
    let rows = curves::histograms(report).flat_map(|named| {
        let ((classes, size), labels) = (named.classes(), histogram_labels(report, &named));
        let is_cut = (size as u64) < named.histogram.size();
        let remark = is_cut.then(|| report.text(size_in_words(named.histogram)));
        classes.into_iter().map(move |class| {
            let count = class.count as f64;
            let figures = [
                named.instant.time,
                class.start.value,
                class.end.value,
                count,
                count / size as f64,
            ];
            let figures = figures.map(Entry::from);
            labels.clone().into_iter().chain(figures).chain([remark.clone().into()]).collect()
        })
    });
    let headings = vec![
        say!("Name", "Nom"),
        say!("Statistic", "Statistique"),
        report.provenance.timed(say!("Time", "Temps")),
        say!("From", "De"),
        say!("To", "À"),
        say!("Count", "Effectif"),
        say!("Share", "Part"),
        say!("Remark", "Remarque"),
    ];
    Sheet { name: say!("Histograms", "Histogrammes"), headings, rows: rows.collect() }
}

fn histogram_values(report: &Report) -> Sheet {
    let mut rows = Vec::new();
    for named in curves::histograms(report) {
        let labels = histogram_labels(report, &named);
        let mut remark = crate::report::cut_short(named.histogram).map(|it| report.text(it));
        rows.extend(named.histogram.values.iter().map(|&(history, value)| {
            let figures = [history.into(), value.into(), remark.take().into()];
            labels.clone().into_iter().chain(figures).collect()
        }));
    }
    let headings = vec![
        say!("Name", "Nom"),
        say!("Statistic", "Statistique"),
        match report.bank.parameter_sets() {
            None => say!("History", "Histoire"),
            Some(_) => say!("Parameter set", "Jeu de paramètres"),
        },
        say!("Value", "Valeur"),
        say!("Remark", "Remarque"),
    ];
    Sheet { name: say!("Histogram values", "Valeurs des histogrammes"), headings, rows }
}

fn chronograms(report: &Report) -> Sheet {
    let rows = curves::chronograms(report).flat_map(|course| {
        let holds = report.text(match course.kind {
            Points::Steps => say!("until the next time", "jusqu'au temps suivant"),
            Points::Readings => say!("at this time", "à ce temps"),
            Points::Averages => {
                say!("on average until the next time", "en moyenne jusqu'au temps suivant")
            }
        });
        course.points.into_iter().map(move |(time, value)| {
            vec![course.name.into(), time.into(), value.into(), holds.as_str().into()]
        })
    });
    let headings = vec![
        say!("Observer", "Observateur"),
        report.provenance.timed(say!("Time", "Temps")),
        say!("Mean value", "Valeur moyenne"),
        say!("Holds", "Valable"),
    ];
    Sheet { name: say!("Chronograms", "Chronogrammes"), headings, rows: rows.collect() }
}

fn parameters(report: &Report) -> Sheet {
    // The names may have changed while the net stayed the same.
    let current = report.bank.belongs_to(report.net).then(|| Description::of(report.net));
    let constants =
        current.as_ref().or(report.bank.description()).into_iter().flat_map(|it| &it.constants);
    let rows = constants.map(|it| {
        let value = it.value.map(|value| match value {
            Value::Bool(_) => Entry::from(value.to_string()),
            _ => value.real().into(),
        });
        vec![it.name.as_str().into(), value.into()]
    });
    let headings = vec![say!("Parameter", "Paramètre"), say!("Value", "Valeur")];
    Sheet { name: say!("Parameters", "Paramètres"), headings, rows: rows.collect() }
}
