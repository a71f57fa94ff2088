//! The rule that stops a run once its results are accurate enough.

use super::{Accuracy, find_observer};
use moca_net::{Diagnostic, Net, ObserverId, say};
use moca_stats::{Estimator, Results};

/// A mean that rests on fewer hits than this has an interval that cannot be trusted.
const LEAST_HITS: f64 = 50.0;
/// If n samples all agree, others have a probability under this over n, with 90 % confidence.
const UNSEEN: f64 = std::f64::consts::LN_10;
const FIRST_CHECKPOINT: u64 = 100;

/// The first number of histories above `stories` at which the rule is tried.
///
/// These are fixed, so a run stops at the same history on any number of threads, resumed or not.
pub(super) fn checkpoint_after(stories: u64) -> u64 {
    let mut checkpoint = FIRST_CHECKPOINT;
    while checkpoint <= stories {
        // 100, 110, ..., 200, 220, ..., 500, 550, ..., 1000: at most a tenth more each time.
        let unit = 10u64.pow(checkpoint.ilog10() - 1);
        checkpoint += match checkpoint / unit {
            ..20 => unit,
            20..50 => 2 * unit,
            _ => 5 * unit,
        };
    }
    checkpoint
}

/// Whether the rule is tried on a bank of `stories` histories.
pub(super) fn is_checkpoint(stories: u64) -> bool {
    stories > 0 && checkpoint_after(stories - 1) == stories
}

/// An [`Accuracy`] applied to a net.
pub(super) struct Target {
    ratio: f64,
    observer: Option<ObserverId>,
}

impl Target {
    pub fn new(accuracy: &Accuracy, net: &Net) -> Result<Target, Diagnostic> {
        let ratio = accuracy.ratio;
        if !(ratio > 0.0 && ratio.is_finite()) {
            return Err(Diagnostic::error(say!(
                "`accuracy` is a ratio above 0, such as 0.01 for 1 %, and not {ratio}",
                "`accuracy` est un rapport supérieur à 0, comme 0.01 pour 1 %, et non {ratio}"
            )));
        }
        if net.observers.is_empty() {
            return Err(Diagnostic::error(say!(
                "`accuracy` needs an observer, and the net has none",
                "`accuracy` demande un observateur, et le réseau n'en a aucun"
            )));
        }
        let observer = accuracy.state.as_ref().map(|name| find_observer(net, name)).transpose()?;
        Ok(Target { ratio, observer })
    }

    pub fn is_reached(&self, results: &Results) -> bool {
        self.laggard(results).is_none()
    }

    /// The warning for a run that has reached its ceiling first.
    pub fn shortfall(&self, results: &Results) -> Option<Diagnostic> {
        let (observer, statistic, estimator) = self.laggard(results)?;
        let (ratio, samples) = (self.ratio, results.samples);
        let reached = estimator.ci90().zip(estimator.mean()).map(|(ci, mean)| ci / mean.abs());
        let why = match reached {
            _ if estimator.mean().is_none_or(|mean| mean == 0.0) => {
                say!("has no mean other than 0", "n'a pas de moyenne autre que 0")
            }
            Some(reached) if reached > ratio => {
                say!("is at {reached:.2e}", "en est à {reached:.2e}")
            }
            _ => say!("rests on too few events", "repose sur trop peu d'événements"),
        };
        let (english, french) = (why.to_string(), why.text(moca_net::Language::French));
        Some(Diagnostic::warning(say!(
            "the accuracy {ratio} is not reached after {samples} samples: the {statistic} of `{observer}` {english}",
            "la précision {ratio} n'est pas atteinte après {samples} échantillons : la statistique {statistic} de `{observer}` {french}"
        )))
    }

    /// The first statistic that is not accurate enough at its last time, with its observer.
    fn laggard<'a>(&self, results: &'a Results) -> Option<(&'a str, &'static str, &'a Estimator)> {
        let observers = match self.observer {
            Some(observer) => &results.observers[observer.index()..=observer.index()],
            None => &results.observers[..],
        };
        let mut figures = observers.iter().flat_map(|observer| {
            observer.series.iter().filter_map(|series| {
                Some((observer.name.as_str(), series.statistic.name(), series.estimators.last()?))
            })
        });
        figures.find(|(_, _, estimator)| !self.accepts(estimator))
    }

    fn accepts(&self, estimator: &Estimator) -> bool {
        let (count, mean, squares) = estimator.parts();
        let count = count as f64;
        // (Σx)²/Σx², which for a probability is the number of histories in the state.
        let hits = count / (1.0 + squares / count / mean / mean);
        mean != 0.0
            && hits >= LEAST_HITS
            && (squares > 0.0 || count * self.ratio >= UNSEEN)
            && estimator.ci90().is_some_and(|ci| ci <= self.ratio * mean.abs())
    }
}
