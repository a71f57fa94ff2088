//! The rule that stops a run once its results are accurate enough.

use crate::Accuracy;

use moca_net::{Diagnostic, Message, Net, ObserverId, Statistic, say};
use moca_stats::hoeffding::{divergence, largest_sample};
use moca_stats::{Bank, Estimator, ObserverResults, Results, Weighing};

/// A mean that rests on fewer hits than this has an interval that cannot be trusted.
const LEAST_HITS: f64 = 50.0;
/// If n samples all agree, others have a probability under this over n, with 90 % confidence.
const UNSEEN: f64 = std::f64::consts::LN_10;
/// The chance that a bound on a rare probability is wrong, as in listings.
const RISK: f64 = 0.05;
const FIRST_CHECKPOINT: u64 = 100;

/// The first number of histories above `stories` at which the rule is tried.
///
/// These are fixed, so a run stops at the same history on any number of threads, resumed or not.
pub(crate) fn checkpoint_after(stories: u64) -> u64 {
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
pub(crate) fn is_checkpoint(stories: u64) -> bool {
    stories > 0 && checkpoint_after(stories - 1) == stories
}

/// An [`Accuracy`] applied to a net.
pub(crate) struct Target {
    ratio: Option<f64>,
    absolute: Option<f64>,
    observer: Option<ObserverId>,
    is_boolean: Vec<bool>,
}

/// A statistic of an observer at its last time.
#[derive(Clone, Copy)]
struct Figure<'a> {
    observer: &'a str,
    statistic: Statistic,
    estimator: &'a Estimator,
    /// The largest sample there can be, if one is known. The smallest is then 0.
    top: Option<f64>,
    /// Whether the weights of a rare-event run keep its interval from being trusted.
    is_doubted: bool,
}

impl Target {
    pub fn new(accuracy: &Accuracy, net: &Net, blank: &Bank) -> Result<Target, Diagnostic> {
        let Accuracy { ratio, absolute, .. } = *accuracy;
        let mut errors = ratio.into_iter().chain(absolute);
        if let Some(error) = errors.find(|it| !(*it > 0.0 && it.is_finite())) {
            return Err(Diagnostic::error(say!(
                "`accuracy` is an error above 0, such as 0.01 for 1 %, and not {error}",
                "`accuracy` est une erreur supérieure à 0, comme 0.01 pour 1 %, et non {error}"
            )));
        }
        if net.observers.is_empty() {
            return Err(Diagnostic::error(say!(
                "`accuracy` needs an observer, and the net has none",
                "`accuracy` demande un observateur, et le réseau n'en a aucun"
            )));
        }
        let mut observer =
            accuracy.state.as_ref().map(|name| net.observer_named(name)).transpose()?;
        if let Some(rare) = blank.rare_state()
            && let Some(other) = observer.take().map(|id| &net[id].name).filter(|&it| it != rare)
        {
            return Err(Diagnostic::error(say!(
                "a rare-event run of `{rare}` measures that observer alone, so `accuracy` cannot bear on `{other}`",
                "une simulation d'événement rare pour `{rare}` ne mesure que cet observateur : `accuracy` ne peut pas porter sur `{other}`"
            )));
        }
        let is_boolean = blank.description().map(|it| it.is_boolean.clone()).unwrap_or_default();
        Ok(Target { ratio, absolute, observer, is_boolean })
    }

    pub fn is_reached(&self, results: &Results) -> bool {
        self.laggard(results).is_none()
    }

    /// The warning for a run that has reached its ceiling first.
    pub fn shortfall(&self, results: &Results) -> Option<Diagnostic> {
        let figure = self.laggard(results)?;
        let (observer, statistic, samples) =
            (figure.observer, figure.statistic.name(), results.samples);
        let absolute = self.absolute.map(|error| format!("absolute {error}"));
        let goal = Vec::from_iter(self.ratio.map(|it| it.to_string()).into_iter().chain(absolute));
        let goal = goal.join(" ");
        Some(Diagnostic::warning(say!(
            "the accuracy {goal} is not reached after {samples} samples: the {statistic} of `{observer}` {why}",
            "la précision {goal} n'est pas atteinte après {samples} échantillons : la statistique {statistic} de `{observer}` {why}",
            why = self.lack(figure)
        )))
    }

    fn lack(&self, figure: Figure) -> Message {
        let (mean, ci) = (figure.estimator.mean().unwrap_or(0.0), figure.estimator.ci90());
        let reached = ci.map(|ci| ci / mean.abs()).filter(|&it| self.ratio.is_some_and(|r| it > r));
        match (self.absolute, reached, ci) {
            _ if figure.is_doubted => {
                say!(
                    "has an interval that cannot be trusted",
                    "a un intervalle qui n'est pas fiable"
                )
            }
            (None, ..) if mean == 0.0 => {
                say!("has no mean other than 0", "n'a pas de moyenne autre que 0")
            }
            (Some(_), ..) if mean == 0.0 && figure.top.is_none() => say!(
                "is a number that was never seen to leave 0, and nothing bounds its mean: observe a condition, such as `#Failed > 0`",
                "est un nombre que l'on n'a jamais vu quitter 0, et rien ne borne sa moyenne : observez une condition, comme `#Panne > 0`"
            ),
            (None, Some(reached), _) => say!("is at {reached:.2e}", "en est à {reached:.2e}"),
            (Some(error), _, Some(ci)) if ci > error => {
                say!("is at ± {ci:.2e}", "en est à ± {ci:.2e}")
            }
            _ => say!("rests on too few events", "repose sur trop peu d'événements"),
        }
    }

    /// The first statistic that is not accurate enough at its last time.
    fn laggard<'a>(&self, results: &'a Results) -> Option<Figure<'a>> {
        let observers = results.observers.iter().enumerate();
        let mut judged =
            observers.filter(|(id, _)| self.observer.is_none_or(|it| it.index() == *id));
        judged.find_map(|(id, observer)| {
            let figures = figures(observer, self.is_boolean[id], results.weighing.as_ref());
            let meets_ratio = |it: &Figure| self.ratio.is_some_and(|ratio| it.meets_ratio(ratio));
            let Some(error) = self.absolute else {
                return figures.into_iter().find(|it| !meets_ratio(it));
            };
            // One error cannot suit a probability, a time and a count at once.
            let has_level = figures.clone().any(|it| it.is_level());
            let mut judged = figures.filter(|it| it.is_level() || !has_level);
            judged.find(|it| !meets_ratio(it) && !it.is_within(error))
        })
    }
}

fn figures<'a>(
    observer: &'a ObserverResults,
    is_boolean: bool,
    weighing: Option<&'a Weighing>,
) -> impl Iterator<Item = Figure<'a>> + Clone {
    observer.series.iter().filter_map(move |series| {
        let top = match series.statistic {
            Statistic::FirstEntry if weighing.is_some() => return None,
            _ if weighing.is_some_and(|it| it.is_branched) => None,
            statistic => largest_sample(statistic, observer.instants.last()?.time, is_boolean),
        };
        let (statistic, estimator) = (series.statistic, series.estimators.last()?);
        let is_doubted = weighing.is_some_and(|it| estimator.hits(0.0) < it.least_hits());
        Some(Figure { observer: &observer.name, statistic, estimator, top, is_doubted })
    })
}

impl Figure<'_> {
    /// Whether it is a probability or a value of its observer, and not a time or a count.
    fn is_level(&self) -> bool {
        use Statistic::*;
        !matches!(self.statistic, TimeInState | Entries | FirstEntry)
    }

    fn meets_ratio(&self, ratio: f64) -> bool {
        let (count, mean, squares) = self.estimator.parts();
        self.estimator.hits(0.0) >= LEAST_HITS
            && !self.is_doubted
            && (squares > 0.0 || count as f64 * ratio >= UNSEEN)
            && self.estimator.ci90().is_some_and(|ci| ci <= ratio * mean.abs())
    }

    fn is_within(&self, error: f64) -> bool {
        let (count, mean, _) = self.estimator.parts();
        let has_hits = |end| self.estimator.hits(end) >= LEAST_HITS;
        match self.top {
            Some(top) if !has_hits(0.0) || !has_hits(top) => {
                // Hoeffding's inequality holds for any law within bounds, however few the hits.
                let is_ruled_out = |other: f64| {
                    !(other > 0.0 && other < top)
                        || count as f64 * divergence(mean / top, other / top) >= -RISK.ln()
                };
                is_ruled_out(mean + error) && is_ruled_out(mean - error)
            }
            _ => self.meets_ratio(error / mean.abs()),
        }
    }
}
