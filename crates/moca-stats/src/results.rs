//! Everything that a run has measured, with the names needed to display it.

use crate::{Chronogram, Estimator, Histogram, Spread, Weighing};
use moca_net::{Instant, Net, Statistic};
use std::borrow::Cow;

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
    /// The distributions, if they were gathered for every sample.
    pub spread: Option<Spread>,
    /// How they were weighed, in a rare-event run.
    pub weighing: Option<Weighing>,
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
    /// The limit of its mean marking over an ever longer history, if that was computed.
    pub mean_limit: Option<Estimator>,
    /// The same for its final marking.
    pub final_limit: Option<Estimator>,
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
    /// The same at the end of the history, if the observer [stops earlier](ObserverResults::stops_before).
    /// Results that hold histories of a version-1 bank lack it.
    pub end: Option<End>,
    /// Its limit in the long run, if that was computed.
    pub limit: Option<Estimator>,
}

/// A statistic at the end of the history.
#[derive(Clone, Debug, PartialEq)]
pub struct End {
    /// Its mean.
    pub estimator: Estimator,
    /// Its samples, if the observer has the flag `HST`.
    pub histogram: Option<Histogram>,
}

impl Series {
    /// Its estimators at each instant, then at the end.
    pub fn each_estimator_mut(&mut self) -> impl Iterator<Item = &mut Estimator> {
        self.estimators.iter_mut().chain(self.end.as_mut().map(|end| &mut end.estimator))
    }

    /// Its histograms, at the last instant then at the end, each with the estimator of the same samples.
    pub(crate) fn histograms(&self) -> impl Iterator<Item = (&Histogram, &Estimator)> {
        let at_end =
            self.end.iter().flat_map(|end| end.histogram.as_ref().zip(Some(&end.estimator)));
        self.histogram.as_ref().zip(self.estimators.last()).into_iter().chain(at_end)
    }

    fn histograms_mut(&mut self) -> impl Iterator<Item = &mut Histogram> {
        self.histogram.iter_mut().chain(self.end.iter_mut().flat_map(|end| &mut end.histogram))
    }
}

impl ObserverResults {
    /// Whether its last instant comes before the end of a history of this `duration`.
    pub fn stops_before(&self, duration: f64) -> bool {
        stop_before(&self.instants, duration)
    }

    /// Its instants, then an infinite one if a series has a limit.
    pub fn instants_and_limit(&self) -> impl Iterator<Item = Instant> + Clone {
        let has_limit = self.series.iter().any(|series| series.limit.is_some());
        self.instants.iter().copied().chain(has_limit.then(|| Instant::at(f64::INFINITY)))
    }

    /// The series of `statistic`, if it is measured.
    pub fn series(&self, statistic: Statistic) -> Option<&Series> {
        self.series.iter().find(|series| series.statistic == statistic)
    }
}

fn stop_before(instants: &[Instant], duration: f64) -> bool {
    instants.last() != Some(&Instant::at(duration))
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
            mean_limit: None,
            final_limit: None,
        });
        let observers = net.observers.iter().map(|observer| {
            let instants = net.instants_of(observer).unwrap_or_default();
            let histogram = || observer.histogram.then(Histogram::default);
            let has_end = stop_before(&instants, net.horizon());
            let series = net.statistics_of(observer).iter().map(|statistic| Series {
                statistic,
                estimators: vec![none; instants.len()],
                histogram: histogram(),
                end: has_end.then(|| End { estimator: none, histogram: histogram() }),
                limit: None,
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
            transitions: if net.observers_only { Vec::new() } else { transitions.collect() },
            places: if net.observers_only { Vec::new() } else { places.collect() },
            observers: observers.collect(),
            spread: None,
            weighing: None,
        }
    }

    /// The first observer called `name`.
    pub fn observer(&self, name: &str) -> Option<&ObserverResults> {
        self.observers.iter().find(|observer| observer.name == name)
    }

    /// Every estimator: transitions, then places, then observers by statistic and instant, the end last.
    pub fn estimators(&self) -> impl Iterator<Item = &Estimator> {
        let transitions = self.transitions.iter().map(|it| &it.firings);
        let places =
            self.places.iter().flat_map(|it| [&it.sojourn, &it.mean_marking, &it.final_marking]);
        let of_observers = self.series().flat_map(|series| {
            series.estimators.iter().chain(series.end.as_ref().map(|end| &end.estimator))
        });
        transitions.chain(places).chain(of_observers)
    }

    /// Every estimator, in the order of [`estimators`](Self::estimators).
    pub fn estimators_mut(&mut self) -> impl Iterator<Item = &mut Estimator> {
        let transitions = self.transitions.iter_mut().map(|it| &mut it.firings);
        let places = self.places.iter_mut();
        let places =
            places.flat_map(|it| [&mut it.sojourn, &mut it.mean_marking, &mut it.final_marking]);
        let series = self.observers.iter_mut().flat_map(|it| &mut it.series);
        transitions.chain(places).chain(series.flat_map(Series::each_estimator_mut))
    }

    /// Where each limit in the long run is or would be: those of the places, then of the observers.
    pub(crate) fn limits(&self) -> impl Iterator<Item = &Option<Estimator>> {
        let places = self.places.iter().flat_map(|it| [&it.mean_limit, &it.final_limit]);
        places.chain(self.series().map(|series| &series.limit))
    }

    pub(crate) fn limits_mut(&mut self) -> impl Iterator<Item = &mut Option<Estimator>> {
        let places = self.places.iter_mut();
        let series = self.observers.iter_mut().flat_map(|it| &mut it.series);
        (places.flat_map(|it| [&mut it.mean_limit, &mut it.final_limit]))
            .chain(series.map(|series| &mut series.limit))
    }

    /// Whether it has a figure for the long run.
    pub fn has_limits(&self) -> bool {
        self.limits().any(Option::is_some)
    }

    /// Every histogram: those of the transitions, then those of the observers.
    pub fn histograms_mut(&mut self) -> impl Iterator<Item = &mut Histogram> {
        let series = self.observers.iter_mut().flat_map(|it| &mut it.series);
        let transitions = self.transitions.iter_mut().flat_map(|it| &mut it.histogram);
        transitions.chain(series.flat_map(Series::histograms_mut))
    }

    /// The same, to read them.
    pub(crate) fn histograms(&self) -> impl Iterator<Item = &Histogram> {
        let of_observers = self.series().flat_map(|it| it.histograms().map(|it| it.0));
        self.transitions.iter().flat_map(|it| &it.histogram).chain(of_observers)
    }

    pub(crate) fn series(&self) -> impl Iterator<Item = &Series> {
        self.observers.iter().flat_map(|it| &it.series)
    }

    pub(crate) fn series_mut(&mut self) -> impl Iterator<Item = &mut Series> {
        self.observers.iter_mut().flat_map(|it| &mut it.series)
    }

    pub(crate) fn has_ends(&self) -> bool {
        self.series().any(|series| series.end.is_some())
    }

    /// `other`, ready to be taken in. If one of the two lacks the ends, both lose them: they would be
    /// those of only some of the histories.
    fn align<'a>(&mut self, other: &'a Results) -> Cow<'a, Results> {
        let mut other = Cow::Borrowed(other);
        match (self.has_ends(), other.has_ends()) {
            (true, false) => {
                self.series_mut().for_each(|series| series.end = None);
                self.spread = None;
            }
            (false, true) => other.to_mut().series_mut().for_each(|series| series.end = None),
            _ => {}
        }
        other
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
        let guide = |it: &Results| it.weighing.as_ref().map(|it| (it.guide, it.events.len()));
        self.duration == other.duration
            && guide(self) == guide(other)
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
        let other = &*self.align(other);
        self.samples = self.samples.saturating_add(other.samples);
        self.weigh_in(other, false);
        self.estimators_mut().zip(other.estimators()).for_each(|(own, more)| own.merge(more));
        match (&mut self.spread, &other.spread) {
            (Some(own), Some(more)) => own.merge(more),
            (own, _) => *own = None,
        }
        for (own, more) in self.transitions.iter_mut().zip(&other.transitions) {
            if let (Some(own), Some(more)) = (&mut own.histogram, &more.histogram) {
                own.append(more, capacity.histogram);
            }
        }
        self.take_in_curves(
            other,
            capacity,
            |more| more.weight,
            |own, more, _| own.append(more, capacity.histogram),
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
        let set = &*self.align(set);
        self.spread.iter_mut().for_each(|spread| spread.add_set(set.estimators()));
        self.samples = self.samples.saturating_add(1);
        self.weigh_in(set, true);
        for (own, more) in self.estimators_mut().zip(set.estimators()) {
            more.mean().into_iter().for_each(|mean| own.add(mean));
        }
        self.take_in_curves(
            set,
            capacity,
            |_| 1,
            |own, values, estimator| match estimator.mean() {
                _ if whole_histograms => own.append(values, capacity.histogram),
                Some(mean) => own.push(number, mean, capacity.histogram),
                None => {}
            },
        );
    }

    /// Takes in the chronograms and the histograms of the observers of `other`.
    fn take_in_curves(
        &mut self,
        other: &Results,
        capacity: Capacity,
        weight: impl Fn(&Chronogram) -> u64,
        extend: impl Fn(&mut Histogram, &Histogram, &Estimator),
    ) {
        for (own, more) in self.observers.iter_mut().zip(&other.observers) {
            if let (Some(own), Some(more)) = (&mut own.chronogram, &more.chronogram) {
                own.merge(more, weight(more), self.duration, capacity.chronogram);
            }
            for (own, more) in own.series.iter_mut().zip(&more.series) {
                for (own, (values, estimator)) in own.histograms_mut().zip(more.histograms()) {
                    extend(own, values, estimator);
                }
            }
        }
    }
}
