//! The record of a version-1 bank file, which is also the first section of a later one.
//!
//! Users' files are made of these types, field by field and in this order: they must never change.
//! They are apart from the types that the program works with, so that those may.

use super::encoding::decode;
use crate::ledger::Stretch as HeldStretch;
use crate::sequences::Count;
use moca_net::{Fingerprint, Instant, Statistic};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Bank {
    name: String,
    fingerprint: u128,
    samples_are_sets: bool,
    stories: u64,
    first_seed: f64,
    last_seed: f64,
    histories: Vec<Stretch>,
    sets: Vec<Stretch>,
    results: Results,
    unfinished: Option<UnfinishedSet>,
    sequences: Vec<Sequences>,
}

/// The first seed, then the size of a batch and the increment of the seed.
#[derive(Serialize, Deserialize)]
struct Numbering(f64, Option<(u64, f64)>);

/// A numbering, the first rank, and the rank after the last.
#[derive(Serialize, Deserialize)]
pub(super) struct Stretch(Numbering, u64, u64);

#[derive(Serialize, Deserialize)]
struct UnfinishedSet {
    set: (Numbering, u64),
    numbering: Numbering,
    results: Results,
}

#[derive(Serialize, Deserialize)]
struct Results {
    duration: f64,
    samples: u64,
    transitions: Vec<Transition>,
    places: Vec<Place>,
    observers: Vec<Observer>,
}

/// The count, the mean, and the sum of the squared deviations.
#[derive(Serialize, Deserialize)]
pub(super) struct Estimator(u64, f64, f64);

#[derive(Serialize, Deserialize)]
pub(super) struct Histogram {
    values: Vec<(u64, f64)>,
    dropped: u64,
}

#[derive(Serialize, Deserialize)]
struct Transition {
    name: String,
    firings: Estimator,
    histogram: Option<Histogram>,
}

#[derive(Serialize, Deserialize)]
struct Place {
    number: u32,
    name: String,
    sojourn: Estimator,
    mean_marking: Estimator,
    final_marking: Estimator,
}

#[derive(Serialize, Deserialize)]
struct Observer {
    name: String,
    /// Each time, and whether it is read before the firings.
    instants: Vec<(f64, bool)>,
    series: Vec<Series>,
    chronogram: Option<Chronogram>,
}

#[derive(Serialize, Deserialize)]
struct Series {
    statistic: u8,
    estimators: Vec<Estimator>,
    histogram: Option<Histogram>,
}

#[derive(Serialize, Deserialize)]
struct Chronogram {
    weight: u64,
    points: Vec<(f64, f64)>,
    averaged: bool,
}

#[derive(Serialize, Deserialize)]
struct Sequences {
    state: String,
    histories: u64,
    reached: u64,
    forgotten: u64,
    /// The events of each sequence, how often it was seen, and how often it may have been missed.
    counts: Vec<(Vec<u32>, u64, u64)>,
}

/// The part of a record that stands for nothing.
pub(super) type Unsound = &'static str;

pub(super) fn read(record: &[u8]) -> Result<crate::Bank, Unsound> {
    decode::<Bank>(record).ok_or("record")?.try_into()
}

pub(super) fn stretches(ledger: &crate::Ledger) -> Vec<Stretch> {
    let stretch = |it: &HeldStretch| Stretch(it.numbering.into(), it.ranks.start, it.ranks.end);
    ledger.stretches.iter().map(stretch).collect()
}

pub(super) fn ledger(stretches: Vec<Stretch>) -> crate::Ledger {
    let stretch = |it: Stretch| HeldStretch { numbering: it.0.into(), ranks: it.1..it.2 };
    crate::Ledger { stretches: stretches.into_iter().map(stretch).collect() }
}

impl From<&crate::Bank> for Bank {
    fn from(bank: &crate::Bank) -> Self {
        Bank {
            name: bank.name.clone(),
            fingerprint: bank.fingerprint.0,
            samples_are_sets: bank.sampling == crate::Sampling::ParameterSets,
            stories: bank.stories,
            first_seed: bank.first_seed,
            last_seed: bank.last_seed,
            histories: stretches(&bank.histories),
            sets: stretches(&bank.sets),
            results: (&bank.results).into(),
            unfinished: bank.unfinished.as_ref().map(|it| UnfinishedSet {
                set: (it.set.0.into(), it.set.1),
                numbering: it.numbering.into(),
                results: (&it.results).into(),
            }),
            sequences: bank.sequences.iter().map(Into::into).collect(),
        }
    }
}

impl TryFrom<Bank> for crate::Bank {
    type Error = Unsound;

    fn try_from(bank: Bank) -> Result<Self, Unsound> {
        let unfinished = bank.unfinished.map(|UnfinishedSet { set, numbering, results }| {
            let (set, numbering) = ((set.0.into(), set.1), numbering.into());
            results.try_into().map(|results| crate::UnfinishedSet { set, numbering, results })
        });
        Ok(crate::Bank {
            name: bank.name,
            fingerprint: Fingerprint(bank.fingerprint),
            sampling: match bank.samples_are_sets {
                true => crate::Sampling::ParameterSets,
                false => crate::Sampling::Histories,
            },
            stories: bank.stories,
            first_seed: bank.first_seed,
            last_seed: bank.last_seed,
            histories: ledger(bank.histories),
            sets: ledger(bank.sets),
            results: bank.results.try_into()?,
            unfinished: unfinished.transpose()?,
            sequences: bank.sequences.into_iter().map(Into::into).collect(),
            description: None,
            variants: Vec::new(),
            computation: None,
        })
    }
}

impl From<crate::Numbering> for Numbering {
    fn from(numbering: crate::Numbering) -> Self {
        Numbering(numbering.seed, numbering.batches.map(|it| (it.size, it.increment)))
    }
}

impl From<Numbering> for crate::Numbering {
    fn from(Numbering(seed, batches): Numbering) -> Self {
        let batches = batches.map(|(size, increment)| crate::Batches { size, increment });
        crate::Numbering { seed, batches }
    }
}

impl From<&crate::Results> for Results {
    fn from(results: &crate::Results) -> Self {
        let transitions = results.transitions.iter().map(|it| Transition {
            name: it.name.clone(),
            firings: it.firings.into(),
            histogram: it.histogram.clone().map(Into::into),
        });
        let places = results.places.iter().map(|it| Place {
            number: it.number,
            name: it.name.clone(),
            sojourn: it.sojourn.into(),
            mean_marking: it.mean_marking.into(),
            final_marking: it.final_marking.into(),
        });
        Results {
            duration: results.duration,
            samples: results.samples,
            transitions: transitions.collect(),
            places: places.collect(),
            observers: results.observers.iter().map(Into::into).collect(),
        }
    }
}

impl TryFrom<Results> for crate::Results {
    type Error = Unsound;

    fn try_from(results: Results) -> Result<Self, Unsound> {
        let transitions = results.transitions.into_iter().map(|it| crate::TransitionResults {
            name: it.name,
            firings: it.firings.into(),
            histogram: it.histogram.map(Into::into),
        });
        let places = results.places.into_iter().map(|it| crate::PlaceResults {
            mean_limit: None,
            final_limit: None,
            number: it.number,
            name: it.name,
            sojourn: it.sojourn.into(),
            mean_marking: it.mean_marking.into(),
            final_marking: it.final_marking.into(),
        });
        let observers = results.observers.into_iter().map(TryInto::try_into);
        Ok(crate::Results {
            duration: results.duration,
            samples: results.samples,
            transitions: transitions.collect(),
            places: places.collect(),
            observers: observers.collect::<Result<_, _>>()?,
            spread: None,
            weighing: None,
        })
    }
}

impl From<&crate::ObserverResults> for Observer {
    fn from(observer: &crate::ObserverResults) -> Self {
        let series = observer.series.iter().map(|it| Series {
            statistic: it.statistic.number(),
            estimators: it.estimators.iter().map(|&it| it.into()).collect(),
            histogram: it.histogram.clone().map(Into::into),
        });
        Observer {
            name: observer.name.clone(),
            instants: observer.instants.iter().map(|it| (it.time, it.before)).collect(),
            series: series.collect(),
            chronogram: observer.chronogram.clone().map(|it| Chronogram {
                weight: it.weight,
                points: it.points,
                averaged: it.averaged,
            }),
        }
    }
}

impl TryFrom<Observer> for crate::ObserverResults {
    type Error = Unsound;

    fn try_from(observer: Observer) -> Result<Self, Unsound> {
        let series = observer.series.into_iter().map(|it| {
            Ok(crate::Series {
                limit: None,
                statistic: Statistic::numbered(it.statistic.into()).map_err(|_| "results")?,
                estimators: it.estimators.into_iter().map(Into::into).collect(),
                histogram: it.histogram.map(Into::into),
                end: None,
            })
        });
        let instants = observer.instants.into_iter().map(|(time, before)| Instant { time, before });
        Ok(crate::ObserverResults {
            name: observer.name,
            instants: instants.collect(),
            series: series.collect::<Result<_, Unsound>>()?,
            chronogram: observer.chronogram.map(|it| crate::Chronogram {
                readings: Vec::new(),
                weight: it.weight,
                points: it.points,
                averaged: it.averaged,
            }),
        })
    }
}

impl From<crate::Estimator> for Estimator {
    fn from(estimator: crate::Estimator) -> Self {
        let (count, mean, squares) = estimator.parts();
        Estimator(count, mean, squares)
    }
}

impl From<Estimator> for crate::Estimator {
    fn from(Estimator(count, mean, squares): Estimator) -> Self {
        crate::Estimator::from_parts(count, mean, squares)
    }
}

impl From<crate::Histogram> for Histogram {
    fn from(crate::Histogram { values, dropped, .. }: crate::Histogram) -> Self {
        Histogram { values, dropped }
    }
}

impl From<Histogram> for crate::Histogram {
    fn from(Histogram { values, dropped }: Histogram) -> Self {
        crate::Histogram { values, dropped, ..Default::default() }
    }
}

impl From<&crate::Sequences> for Sequences {
    fn from(sequences: &crate::Sequences) -> Self {
        let crate::Sequences { ref state, histories, reached, forgotten, ref counts, .. } =
            *sequences;
        let counts = counts.iter().map(|(events, it)| (events.clone(), it.seen, it.missed));
        Sequences { state: state.clone(), histories, reached, forgotten, counts: counts.collect() }
    }
}

impl From<Sequences> for crate::Sequences {
    fn from(Sequences { state, histories, reached, forgotten, counts }: Sequences) -> Self {
        let counts = counts
            .into_iter()
            .map(|(events, seen, missed)| (events, Count { seen, missed, ..Count::default() }));
        crate::Sequences {
            state,
            histories,
            reached,
            forgotten,
            counts: counts.collect(),
            weights: None,
        }
    }
}
