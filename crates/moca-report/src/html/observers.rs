//! The sections on observers: their last figures, then each one over time.

use super::page::{Cell, Column, Page};
use super::plots::{self, Estimate};
use crate::classes::Sample;
use crate::report::{describe, size_in_words, unseen_probability};
use moca_net::{Message, Statistic, say};
use moca_stats::{Histogram, ObserverResults, Series};

/// A browser crawls past this many plots.
const MOST_PLOTS: usize = 300;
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
            Column::Figures(say!("Time", "Temps")),
        ];
        columns.extend(super::estimate_columns(say!("Mean", "Moyenne")));
        let rows = observers.iter().flat_map(|observer| {
            observer.series.iter().enumerate().filter_map(move |(rank, series)| {
                let (instant, estimator) = (observer.instants.last()?, series.estimators.last()?);
                let mut what = report.text(describe(series.statistic));
                if series.statistic == Statistic::FirstEntry {
                    what += &format!(" (n = {})", estimator.samples());
                }
                let name = if rank == 0 { &observer.name } else { "" };
                let mut row = vec![name.into(), what.into(), instant.to_string().into()];
                row.extend(super::estimate(
                    report,
                    estimator,
                    series.statistic == Statistic::Probability,
                ));
                Some(row)
            })
        });
        self.table(&columns, rows);
    }

    pub(super) fn observers(&mut self) {
        let observers = self.report.results().observers.iter();
        let mut plotted = observers.filter(|it| {
            let has_histogram = it.series.iter().any(|series| series.histogram.is_some());
            it.instants.len() > 1 || it.chronogram.is_some() || has_histogram
        });
        if plotted.clone().next().is_none() {
            return;
        }
        self.section("observers", say!("Observers in detail", "Détail des observateurs"));
        let mut plots = 0;
        for observer in plotted.by_ref() {
            let figures = self.observer_figures(observer);
            self.subheading(&observer.name);
            // A plot that is alone on its row has room for a narrow table beside it.
            let has_room = figures.len() % 2 == 1 && observer.series.len() <= 2;
            let (paired, alone) = figures.split_at(figures.len() - usize::from(has_room));
            self.figures(paired);
            self.html += if has_room { "<div class=\"beside\">\n" } else { "<div>\n" };
            self.figures(alone);
            self.table_over_time(observer);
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

    fn observer_figures(&self, observer: &ObserverResults) -> Vec<(Message, String)> {
        let time = self.report.text(say!("Time", "Temps"));
        let curves =
            observer.series.iter().filter(|_| observer.instants.len() > 1).filter_map(|series| {
                Some((
                    describe(series.statistic),
                    plots::band(&estimates(observer, series), &time)?,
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
        // The histogram of a probability has two bars, and says no more than its mean.
        let is_telling = |series: &&Series| {
            series.statistic != Statistic::Probability
                || observer.series.len() == 1
                || self.report.bank.parameter_sets().is_some()
        };
        let histograms = observer.series.iter().filter(is_telling).filter_map(|series| {
            let last = observer.instants.last()?;
            let subject = say!("Histogram at {last}", "Histogramme à {last}");
            self.histogram(subject, describe(series.statistic), series.histogram.as_ref()?)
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
        let svg = plots::histogram(&Sample::of(histogram)?, [&self.report.text(quantity), "%"])?;
        let [subject, size] = [subject, size_in_words(histogram)].map(|it| self.report.text(it));
        Some((Message::verbatim(format!("{subject}, {size}")), svg))
    }

    fn table_over_time(&mut self, observer: &ObserverResults) {
        let (report, count) = (self.report, observer.instants.len());
        if count < 2 {
            return;
        }
        let stride =
            [1, 2, 5].into_iter().cycle().zip(0..).map(|(digit, n)| digit * 10usize.pow(n / 3));
        let stride = stride.into_iter().find(|stride| count <= MOST_TIMES * stride).unwrap_or(1);
        let headings =
            observer.series.iter().map(|series| Column::Figures(describe(series.statistic)));
        let columns: Vec<_> =
            [Column::Figures(say!("Time", "Temps"))].into_iter().chain(headings).collect();
        let rows = (0..count).rev().step_by(stride).rev().map(|rank| {
            let cells = observer.series.iter().map(|series| {
                let is_probability = series.statistic == Statistic::Probability;
                super::mean_with_interval(report, &series.estimators[rank], is_probability)
            });
            [Cell::from(observer.instants[rank].to_string())].into_iter().chain(cells).collect()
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

fn estimates(observer: &ObserverResults, series: &Series) -> Vec<Estimate> {
    let estimates =
        observer.instants.iter().zip(&series.estimators).filter_map(|(instant, estimator)| {
            let (time, mean, half) =
                (instant.time, estimator.mean()?, estimator.ci90().unwrap_or(0.0));
            if series.statistic != Statistic::Probability {
                return Some(Estimate { time, mean, low: mean - half, high: mean + half });
            }
            let half = if mean == 0.0 || mean == 1.0 {
                unseen_probability(estimator.samples())
            } else {
                half
            };
            Some(Estimate { time, mean, low: (mean - half).max(0.0), high: (mean + half).min(1.0) })
        });
    estimates.collect()
}
