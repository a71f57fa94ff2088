//! Everything that a run has measured, with the names needed to display it.

use crate::{Chronogram, Estimator, Histogram};
use moca_net::{Instant, Net, Statistic};

/// The bounds on the memory of histograms and chronograms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// `max-histo`: values kept in each histogram.
    pub histogram: usize,
    /// `max-chrono`: points in each chronogram.
    pub chronogram: usize,
}

impl Default for Capacity {
    fn default() -> Self {
        Capacity { histogram: 1000, chronogram: 1000 }
    }
}

/// The statistics of some histories of a net. They can be displayed without the net.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    /// The duration of a history.
    pub duration: f64,
    /// The number of histories, or of parameter sets in a double-trigger run.
    pub samples: u64,
    /// One for each transition, or for each outcome of a transition that has outcomes.
    pub transitions: Vec<TransitionResults>,
    /// One for each place, in order of number.
    pub places: Vec<PlaceResults>,
    /// One for each observer.
    pub observers: Vec<ObserverResults>,
}

/// The statistics of a transition.
#[derive(Clone, Debug, PartialEq)]
pub struct TransitionResults {
    /// Its name.
    pub name: String,
    /// Its firings in a history.
    pub firings: Estimator,
    /// The dates of its firings, if it has the flag `HST`.
    pub histogram: Option<Histogram>,
}

/// The statistics of a place.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaceResults {
    /// Its number.
    pub number: u32,
    /// Its name, or `Pl` and its number.
    pub name: String,
    /// The time with at least one token.
    pub sojourn: Estimator,
    /// The mean of its marking over a history.
    pub mean_marking: Estimator,
    /// Its marking at the end of a history.
    pub final_marking: Estimator,
}

/// The statistics of an observer.
#[derive(Clone, Debug, PartialEq)]
pub struct ObserverResults {
    /// Its name.
    pub name: String,
    /// When it is read, in order. There is at least one instant.
    pub instants: Vec<Instant>,
    /// One for each of its statistics, in the order of their numbers.
    pub series: Vec<Series>,
    /// Its mean value over time, if it has the flag `CHRO`.
    pub chronogram: Option<Chronogram>,
}

/// One statistic of an observer.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// What is measured.
    pub statistic: Statistic,
    /// One for each instant of the observer.
    pub estimators: Vec<Estimator>,
    /// The samples at the last instant, if the observer has the flag `HST`.
    pub histogram: Option<Histogram>,
}

impl ObserverResults {
    /// The series of `statistic`, if it is measured.
    pub fn series(&self, statistic: Statistic) -> Option<&Series> {
        self.series.iter().find(|series| series.statistic == statistic)
    }
}

impl Results {
    /// The results of no history of a valid net.
    pub fn empty(net: &Net) -> Results {
        let none = Estimator::default();
        let transitions = net.transitions.iter().flat_map(|transition| {
            transition.event_names().map(|name| TransitionResults {
                name: name.into(),
                firings: none,
                histogram: transition.histogram.then(Histogram::default),
            })
        });
        let places = net.places.iter().map(|place| PlaceResults {
            number: place.number,
            name: place.label().into_owned(),
            sojourn: none,
            mean_marking: none,
            final_marking: none,
        });
        let observers = net.observers.iter().map(|observer| {
            let instants = net.instants_of(observer).unwrap_or_default();
            let series = net.statistics_of(observer).iter().map(|statistic| Series {
                statistic,
                estimators: vec![none; instants.len()],
                histogram: observer.histogram.then(Histogram::default),
            });
            ObserverResults {
                name: observer.name.clone(),
                series: series.collect(),
                instants,
                chronogram: observer.chronogram.then(Chronogram::default),
            }
        });
        Results {
            duration: net.horizon(),
            samples: 0,
            transitions: transitions.collect(),
            places: places.collect(),
            observers: observers.collect(),
        }
    }

    /// The first observer called `name`.
    pub fn observer(&self, name: &str) -> Option<&ObserverResults> {
        self.observers.iter().find(|observer| observer.name == name)
    }

    /// Every estimator: transitions, then places, then observers by statistic and instant.
    pub fn estimators(&self) -> impl Iterator<Item = &Estimator> {
        let transitions = self.transitions.iter().map(|it| &it.firings);
        let places =
            self.places.iter().flat_map(|it| [&it.sojourn, &it.mean_marking, &it.final_marking]);
        let series = self.observers.iter().flat_map(|it| &it.series);
        transitions.chain(places).chain(series.flat_map(|it| &it.estimators))
    }

    /// Every estimator, in the order of [`estimators`](Self::estimators).
    pub fn estimators_mut(&mut self) -> impl Iterator<Item = &mut Estimator> {
        let transitions = self.transitions.iter_mut().map(|it| &mut it.firings);
        let places = self.places.iter_mut();
        let places =
            places.flat_map(|it| [&mut it.sojourn, &mut it.mean_marking, &mut it.final_marking]);
        let series = self.observers.iter_mut().flat_map(|it| &mut it.series);
        transitions.chain(places).chain(series.flat_map(|it| &mut it.estimators))
    }

    /// Every histogram: those of the transitions, then those of the observers.
    pub fn histograms_mut(&mut self) -> impl Iterator<Item = &mut Histogram> {
        let series = self.observers.iter_mut().flat_map(|it| &mut it.series);
        let transitions = self.transitions.iter_mut().flat_map(|it| &mut it.histogram);
        transitions.chain(series.flat_map(|it| &mut it.histogram))
    }

    /// Changes the number of the history that each value of a histogram is noted with.
    pub fn renumber(&mut self, renumber: impl Fn(u64) -> u64) {
        let values = self.histograms_mut().flat_map(|histogram| &mut histogram.values);
        values.for_each(|(number, _)| *number = renumber(*number));
    }

    /// Whether `other` measures the same things at the same times.
    pub(crate) fn has_layout_of(&self, other: &Results) -> bool {
        fn alike<T>(own: &[T], other: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
            own.len() == other.len() && own.iter().zip(other).all(|(a, b)| same(a, b))
        }
        self.duration == other.duration
            && alike(&self.transitions, &other.transitions, |a, b| {
                a.name == b.name && a.histogram.is_some() == b.histogram.is_some()
            })
            && alike(&self.places, &other.places, |a, b| (a.number, &a.name) == (b.number, &b.name))
            && alike(&self.observers, &other.observers, |a, b| {
                (&a.name, &a.instants) == (&b.name, &b.instants)
                    && a.chronogram.is_some() == b.chronogram.is_some()
                    && alike(&a.series, &b.series, |a, b| {
                        a.statistic == b.statistic && a.histogram.is_some() == b.histogram.is_some()
                    })
            })
    }

    /// Adds the samples of `other`, which belongs to the same net.
    pub fn merge(&mut self, other: &Results, capacity: Capacity) {
        self.samples = self.samples.saturating_add(other.samples);
        self.estimators_mut().zip(other.estimators()).for_each(|(own, more)| own.merge(more));
        for (own, more) in self.transitions.iter_mut().zip(&other.transitions) {
            if let (Some(own), Some(more)) = (&mut own.histogram, &more.histogram) {
                own.append(more, capacity.histogram);
            }
        }
        self.take_in_curves(
            other,
            capacity,
            |more| more.weight,
            |own, more| {
                more.histogram.iter().for_each(|more| own.append(more, capacity.histogram));
            },
        );
    }

    /// Adds the means of `set`, which belongs to the same net, as one sample numbered `number`.
    /// An observer's histogram takes all the values of the set if `whole_histograms`, else its mean.
    pub fn add_set(
        &mut self,
        set: &Results,
        number: u64,
        whole_histograms: bool,
        capacity: Capacity,
    ) {
        self.samples = self.samples.saturating_add(1);
        for (own, more) in self.estimators_mut().zip(set.estimators()) {
            more.mean().into_iter().for_each(|mean| own.add(mean));
        }
        self.take_in_curves(
            set,
            capacity,
            |_| 1,
            |own, more| match &more.histogram {
                Some(values) if whole_histograms => own.append(values, capacity.histogram),
                _ => {
                    let mean = more.estimators.last().and_then(Estimator::mean);
                    mean.into_iter().for_each(|mean| own.push(number, mean, capacity.histogram));
                }
            },
        );
    }

    /// Takes in the chronograms and the histograms of the observers of `other`.
    fn take_in_curves(
        &mut self,
        other: &Results,
        capacity: Capacity,
        weight: impl Fn(&Chronogram) -> u64,
        extend: impl Fn(&mut Histogram, &Series),
    ) {
        for (own, more) in self.observers.iter_mut().zip(&other.observers) {
            if let (Some(own), Some(more)) = (&mut own.chronogram, &more.chronogram) {
                own.merge(more, weight(more), self.duration, capacity.chronogram);
            }
            for (own, more) in own.series.iter_mut().zip(&more.series) {
                own.histogram.iter_mut().for_each(|own| extend(own, more));
            }
        }
    }
}
