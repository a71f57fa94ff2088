//! The sections on observers: their last figures, then each one over time.

use super::estimates::{estimate, estimate_columns, mean_with_interval};
use super::page::{Cell, Column, Page};
use super::plots::{self, Estimate};
use crate::classes::Sample;
use crate::interval::{Interval, Scale};
use crate::report::{latest, size_in_words};
use crate::{Report, quantiles};
use moca_net::{Instant, Message, Statistic, say};
use moca_stats::{Histogram, ObserverResults, Series};

/// A browser crawls past this many plots.
pub(super) const MOST_PLOTS: usize = 300;
/// The table under the plots of an observer has no more rows.
const MOST_TIMES: usize = 15;

impl Page<'_> {
    pub(super) fn summary(&mut self) {
        let report = self.report;
        let observers = &report.results().observers;
        if observers.is_empty() {
            return;
        }
        self.section("summary", say!("Main results", "Principaux résultats"));
        let mut columns = vec![
            Column::Words(say!("Observer", "Observateur")),
            Column::Words(say!("Statistic", "Statistique")),
            Column::Figures(report.provenance.timed(say!("Time", "Temps"))),
        ];
        let mean =
            if report.has_bounds() { say!("Value", "Valeur") } else { say!("Mean", "Moyenne") };
        columns.extend(estimate_columns(report, mean));
        let rows = observers.iter().enumerate().flat_map(|(id, observer)| {
            let figures = observer.series.iter().flat_map(|series| {
                let last = observer.instants.last().copied().zip(series.estimators.last());
                let limit = series.limit.as_ref().map(|it| (Instant::at(f64::INFINITY), it));
                last.into_iter().chain(limit).map(move |figure| (series, figure))
            });
            figures.enumerate().map(move |(rank, (series, (instant, estimator)))| {
                let mut what = report.text(report.heading(series.statistic));
                if series.statistic == Statistic::FirstEntry && !report.is_computed() {
                    what += &format!(" (n = {})", estimator.samples());
                }
                let name = if rank == 0 { &observer.name } else { "" };
                let time = match instant.time.is_finite() {
                    true => instant.to_string(),
                    false => report.text(say!("long run", "long terme")),
                };
                let mut row = vec![name.into(), what.into(), time.into()];
                let scale = Scale::of(report, id, series.statistic, instant.time);
                row.extend(estimate(report, estimator, scale));
                row
            })
        });
        self.table(&columns, rows);
    }

    pub(super) fn observers(&mut self) {
        let observers = self.report.results().observers.iter().enumerate();
        let mut plotted = observers.filter(|(_, it)| {
            let has_histogram = it.series.iter().any(|series| series.histogram.is_some());
            it.instants.len() > 1 || it.chronogram.is_some() || has_histogram
        });
        if plotted.clone().next().is_none() {
            return;
        }
        self.section("observers", say!("Observers in detail", "Détail des observateurs"));
        if plotted.clone().any(|(_, it)| it.instants.len() > 1) {
            self.note(say!(
                "Curves join the times of observation by straight lines, and do not show what happens between them.",
                "Les courbes joignent les temps d'observation par des droites, et ne montrent pas ce qui se passe entre eux."
            ));
        }
        let mut plots = 0;
        for (id, observer) in plotted.by_ref() {
            let figures = self.observer_figures(id, observer);
            self.subheading(&observer.name);
            // A plot that is alone on its row has room for a narrow table beside it.
            let has_room = figures.len() % 2 == 1 && observer.series.len() <= 2;
            let (paired, alone) = figures.split_at(figures.len() - usize::from(has_room));
            self.figures(paired);
            self.html += if has_room { "<div class=\"beside\">\n" } else { "<div>\n" };
            self.figures(alone);
            self.table_over_time(id, observer);
            self.html += "</div>\n";
            plots += figures.len();
            if plots >= MOST_PLOTS {
                break;
            }
        }
        let left = plotted.count();
        if left > 0 {
            self.note(say!(
                "Observers left out of this section, to keep it light: {left}. The format csv gives all their figures.",
                "Observateurs absents de cette section, pour l'alléger : {left}. Le format csv donne tous leurs chiffres."
            ));
        }
    }

    fn observer_figures(&self, id: usize, observer: &ObserverResults) -> Vec<(Message, String)> {
        let time = self.report.text(self.report.provenance.timed(say!("Time", "Temps")));
        let curves =
            observer.series.iter().filter(|_| observer.instants.len() > 1).filter_map(|series| {
                Some((
                    self.report.heading(series.statistic),
                    plots::band(
                        &estimates(self.report, id, series),
                        &time,
                        self.report.is_computed(),
                    )?,
                ))
            });
        let chronogram = observer.chronogram.iter().filter_map(|chronogram| {
            let caption = match (chronogram.averaged, chronogram.points.len()) {
                (false, _) => say!("Mean chronogram", "Chronogramme moyen"),
                (true, count) => say!(
                    "Mean chronogram, over {count} equal intervals",
                    "Chronogramme moyen, sur {count} intervalles égaux"
                ),
            };
            Some((
                caption,
                plots::steps(&chronogram.points, self.report.results().duration, &time)?,
            ))
        });
        let is_telling = |it: &&Series| quantiles::is_telling(self.report, observer, it.statistic);
        let histograms = observer.series.iter().filter(is_telling).filter_map(|series| {
            let (last, _, histogram) = latest(self.report.results(), observer, series)?;
            let subject = say!("Histogram at {last}", "Histogramme à {last}");
            self.histogram(subject, self.report.heading(series.statistic), histogram?)
        });
        curves.chain(chronogram).chain(histograms).collect()
    }

    /// The caption and the plot of a histogram of `quantity`, unless it is empty.
    pub(super) fn histogram(
        &self,
        subject: Message,
        quantity: Message,
        histogram: &Histogram,
    ) -> Option<(Message, String)> {
        let sample = Sample::of_all(histogram)?;
        let svg = plots::histogram(&sample, [&self.report.text(quantity), "%"])?;
        let size = match sample.size() {
            size if size > histogram.values.len() => say!("{size} values", "{size} valeurs"),
            _ => size_in_words(histogram),
        };
        let [subject, size] = [subject, size].map(|it| self.report.text(it));
        Some((Message::verbatim(format!("{subject}, {size}")), svg))
    }

    fn table_over_time(&mut self, id: usize, observer: &ObserverResults) {
        let report = self.report;
        if observer.instants.len() < 2 {
            return;
        }
        let headings = observer.series.iter().map(|series| report.heading(series.statistic));
        self.table_over_times(observer, headings, |rank| {
            let cells = observer.series.iter().map(|series| {
                let scale = Scale::of(report, id, series.statistic, observer.instants[rank].time);
                mean_with_interval(report, &series.estimators[rank], scale)
            });
            cells.collect()
        });
    }

    /// A row for some of the times of `observer`, with the `cells` of its rank.
    pub(super) fn table_over_times(
        &mut self,
        observer: &ObserverResults,
        headings: impl Iterator<Item = Message>,
        cells: impl Fn(usize) -> Vec<Cell>,
    ) {
        let count = observer.instants.len();
        let stride =
            [1, 2, 5].into_iter().cycle().zip(0..).map(|(digit, n)| digit * 10usize.pow(n / 3));
        let stride = stride.into_iter().find(|stride| count <= MOST_TIMES * stride).unwrap_or(1);
        let time = self.report.provenance.timed(say!("Time", "Temps"));
        let columns: Vec<_> = [time].into_iter().chain(headings).map(Column::Figures).collect();
        let rows = (0..count).rev().step_by(stride).rev().map(|rank| {
            [Cell::from(observer.instants[rank].to_string())]
                .into_iter()
                .chain(cells(rank))
                .collect()
        });
        self.table(&columns, rows);
        if stride > 1 {
            self.note(say!(
                "The table gives one time in {stride}, out of {count}. The format csv gives them all.",
                "Le tableau donne un temps sur {stride}, parmi {count}. Le format csv les donne tous."
            ));
        }
    }
}

fn estimates(report: &Report, observer: usize, series: &Series) -> Vec<Estimate> {
    let instants = &report.results().observers[observer].instants;
    let estimates = instants.iter().zip(&series.estimators).filter_map(|(instant, estimator)| {
        let (time, mean) = (instant.time, estimator.mean()?);
        let scale = Scale::of(report, observer, series.statistic, time);
        let reach = Interval::of(estimator, scale).map_or(0.0, Interval::reach);
        let (low, high) = (mean - reach, mean + reach);
        let (low, high) = scale.top().map_or((low, high), |top| (low.max(0.0), high.min(top)));
        Some(Estimate { time, mean, low, high })
    });
    estimates.collect()
}
