//! Figures that are computed, not sampled.

use crate::Results;
use moca_net::{Message, Net, ObserverId};

/// How the figures of a bank were computed.
#[derive(Clone, Debug, PartialEq)]
pub struct Computation {
    /// The method in a few words, such as "Markov chain of 4600 states".
    pub method: Message,
    /// How many parameter sets were solved, if the figures are their means. They then have no bounds.
    pub sets: Option<u64>,
    /// What a reader of the figures must know: why one is empty, has no bounds, or has wide ones.
    pub caveats: Vec<Message>,
}

impl Results {
    /// Empty figures for a method to fill: all those of a valid net, or those of some `observers` alone, in that
    /// order. There is no histogram and no chronogram.
    pub fn to_compute(net: &Net, observers: Option<&[ObserverId]>) -> Results {
        let mut results = Results::empty(net);
        if let Some(observers) = observers {
            results.transitions.clear();
            results.places.clear();
            results.observers =
                observers.iter().map(|id| results.observers[id.index()].clone()).collect();
        }
        results.transitions.iter_mut().for_each(|it| it.histogram = None);
        results.observers.iter_mut().for_each(|it| it.chronogram = None);
        for series in results.series_mut() {
            series.histogram = None;
            series.end.iter_mut().for_each(|end| end.histogram = None);
        }
        results
    }
}
