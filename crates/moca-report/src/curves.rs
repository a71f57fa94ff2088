//! The histograms and the chronograms of a bank, as tables list them.

use crate::Report;
use crate::classes::{Class, Sample};
use crate::report::latest;
use moca_net::{Instant, Statistic};
use moca_stats::Histogram;

/// A histogram with what it is of.
pub struct Named<'a> {
    pub name: &'a str,
    /// With none, it is of the dates at which a transition fires.
    pub statistic: Option<Statistic>,
    pub instant: Instant,
    pub histogram: &'a Histogram,
}

impl Named<'_> {
    /// The classes of the report's chart, and how many values they hold.
    pub fn classes(&self) -> (Vec<Class>, usize) {
        let sample = Sample::of_all(self.histogram);
        sample.map_or((Vec::new(), 0), |it| (it.chart_classes(), it.size()))
    }
}

/// Those of the observers, then those of the transitions.
pub fn histograms<'a>(report: &Report<'a>) -> impl Iterator<Item = Named<'a>> + use<'a> {
    let results = report.results();
    let of_observers = results.observers.iter().flat_map(move |observer| {
        observer.series.iter().filter_map(move |series| {
            let (instant, _, histogram) = latest(results, observer, series)?;
            let statistic = Some(series.statistic);
            Some(Named { name: &observer.name, statistic, instant, histogram: histogram? })
        })
    });
    let instant = Instant::at(results.duration);
    let of_transitions = results.transitions.iter().filter_map(move |it| {
        Some(Named { name: &it.name, statistic: None, instant, histogram: it.histogram.as_ref()? })
    });
    of_observers.chain(of_transitions)
}

/// What a point of a chronogram is.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Points {
    /// The mean value from its time to the next.
    Steps,
    /// The mean value at its time alone.
    Readings,
    /// The mean over the period that it starts, which is all that a bank of version 1 has.
    Averages,
}

/// The mean value of an observer over time.
#[derive(serde::Serialize)]
pub struct Course<'a> {
    pub name: &'a str,
    pub kind: Points,
    pub points: Vec<(f64, f64)>,
}

pub fn chronograms<'a>(report: &Report<'a>) -> impl Iterator<Item = Course<'a>> + use<'a> {
    let results = report.results();
    results.observers.iter().filter_map(|observer| {
        let chronogram = observer.chronogram.as_ref()?;
        let (kind, points) = match chronogram.values(results.duration) {
            Some(points) if chronogram.averaged => (Points::Readings, points),
            Some(points) => (Points::Steps, points),
            None => (Points::Averages, chronogram.points.clone()),
        };
        Some(Course { name: &observer.name, kind, points })
    })
}
