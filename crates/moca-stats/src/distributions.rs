//! The distributions of results, by transition, place and observer.

use crate::{Distribution, Levels, Results, Spread};

/// The distributions of some results, laid out like them.
pub struct Distributions<'a> {
    /// The percentages to show.
    pub levels: &'a [f64],
    /// The firings of each transition.
    pub transitions: &'a [Distribution],
    /// The sojourn, the mean marking and the final marking of each place.
    pub places: &'a [[Distribution; 3]],
    /// For each observer, each series and each instant.
    pub observers: Vec<Vec<&'a [Distribution]>>,
}

impl Results {
    /// Has it give the quantiles `levels`, unless it has samples whose distributions were not kept.
    pub(crate) fn ask_quantiles(&mut self, levels: &Levels) -> bool {
        if self.spread.is_none() && self.samples == 0 {
            let distributions = vec![Distribution::default(); self.estimators().count()];
            self.spread = Some(Spread { distributions, ..Spread::default() });
        }
        self.spread.as_mut().map(|spread| spread.levels.clone_from(levels)).is_some()
    }

    /// Its distributions, if they were gathered.
    pub fn distributions(&self) -> Option<Distributions<'_>> {
        let spread = self.spread.as_ref()?;
        let mut rest = &spread.distributions[..];
        let mut take = |count| rest.split_off(..count).unwrap_or_default();
        let (transitions, places) = (take(self.transitions.len()), take(3 * self.places.len()));
        let observers = self.observers.iter().map(|observer| {
            let series = observer.series.iter().map(|series| {
                let at_instants = take(series.estimators.len());
                take(usize::from(series.end.is_some()));
                at_instants
            });
            series.collect()
        });
        let (levels, places) = (spread.levels.as_slice(), places.as_chunks().0);
        Some(Distributions { levels, transitions, places, observers: observers.collect() })
    }
}
