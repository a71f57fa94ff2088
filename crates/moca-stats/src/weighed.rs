//! The results of a rare-event run.

use crate::{Estimator, LEAST_HITS, Results, Support, Weighing, Weights};
use moca_net::{Message, Net, ObserverId, Statistic, say};

impl Results {
    /// The results of no history of a rare-event run for `observer`, whose guide is made in the way `guide`.
    pub fn to_weigh(net: &Net, observer: ObserverId, guide: u32) -> Results {
        let results = Results::to_compute(net, Some(&[observer]));
        let events = net.transitions.iter().flat_map(|it| it.event_names()).map(String::from);
        let weighing = Weighing {
            guide,
            events: events.collect(),
            is_branched: false,
            is_of_sets: false,
            weights: vec![Weights::default(); results.observers[0].series.len()],
            caveats: Vec::new(),
            is_doubted: false,
        };
        Results { weighing: Some(weighing), ..results }
    }

    /// Takes, into those of no history, the figures of a plain run of a net that has their observer alone.
    pub fn take_plain(&mut self, plain: &Results) {
        self.samples = plain.samples;
        for (own, series) in self.series_mut().zip(plain.series()) {
            if series.statistic != Statistic::FirstEntry {
                (own.estimators, own.end) = (series.estimators.clone(), series.end.clone());
            }
        }
    }

    /// The name of an event of a sequence.
    pub fn event_name(&self, event: u32) -> Option<&str> {
        match &self.weighing {
            Some(weighing) => weighing.events.get(event as usize).map(String::as_str),
            None => self.transitions.get(event as usize).map(|it| it.name.as_str()),
        }
    }

    /// What each statistic rests on, if its histories have weighted branches.
    pub fn supports(&self) -> impl Iterator<Item = Support> {
        let weights = self.weighing.iter().filter(|it| it.is_branched).flat_map(|it| &it.weights);
        self.series().zip(weights).filter_map(|(series, &Weights { hits, largest })| {
            let estimator = series.estimators.last()?;
            let sum = estimator.mean()?.abs() * estimator.samples() as f64;
            let largest_share = if sum > 0.0 { (largest / sum).min(1.0) } else { 0.0 };
            Some(Support {
                statistic: series.statistic,
                hits,
                effective: estimator.hits(0.0),
                largest_share,
            })
        })
    }

    /// The effective hits that an interval needs, if its histories have weighted branches.
    pub fn least_weighted_hits(&self) -> Option<f64> {
        let weighing = self.weighing.as_ref().filter(|it| it.is_branched)?;
        Some(weighing.least_hits().max(LEAST_HITS as f64))
    }

    /// The method of a rare-event run, in a few words.
    pub fn weighing_method(&self) -> Option<Message> {
        let (weighing, name) = (self.weighing.as_ref()?, &self.observers.first()?.name);
        Some(match weighing.is_branched {
            true => say!(
                "Rare-event simulation of `{name}`",
                "Simulation d'événement rare pour `{name}`"
            ),
            false => {
                say!("Plain simulation of `{name}` alone", "Simulation ordinaire de `{name}` seul")
            }
        })
    }

    /// Takes in the weights of `other`, whose samples it merges with its own, or whose means it adds `as_set`.
    pub(crate) fn weigh_in(&mut self, other: &Results, as_set: bool) {
        let Some((own, more)) = self.weighing.as_mut().zip(other.weighing.as_ref()) else { return };
        own.take_remarks(more);
        own.is_of_sets |= as_set || more.is_of_sets;
        for ((own, more), series) in own.weights.iter_mut().zip(&more.weights).zip(other.series()) {
            match as_set {
                true => own.add(series.estimators.last().and_then(Estimator::mean).unwrap_or(0.0)),
                false => {
                    *own = Weights {
                        hits: own.hits.saturating_add(more.hits),
                        largest: own.largest.max(more.largest),
                    }
                }
            }
        }
    }

    /// The results of no history of the same rare-event run.
    pub(crate) fn unweighed(&self) -> Results {
        let mut results = Results { samples: 0, ..self.clone() };
        results.estimators_mut().for_each(|it| *it = Estimator::default());
        results.weighing.iter_mut().for_each(|it| it.weights.fill(Weights::default()));
        results
    }
}
