//! The one figure that a question is about, and the variants of a net that measure no more than is asked.

use crate::{Analysis, Failure, Study, Warnings};
use moca_net::{Diagnostic, Instant, Net, Site, Statistic, say};
use moca_stats::{Figure, Results};
use std::sync::Arc;

/// Which figure of an observer is meant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Focus {
    /// By default its mean value if it measures that, else its probability, else its first statistic.
    pub statistic: Option<Statistic>,
    /// One of its times; by default the last, or the long run if that is solved for.
    pub time: Option<Instant>,
}

impl Focus {
    /// The net that measures this figure of `state`, with the other times of its statistic and nothing else.
    pub(super) fn narrow(
        self,
        analysis: &Analysis,
        state: &str,
        long_run: bool,
    ) -> Result<(Analysis, Figure), Failure> {
        let (net, states) = (analysis.net(), [state.to_owned()]);
        let observer = &net[net.observer_named(state)?];
        let own = net.statistics_of(observer);
        let usual = [Statistic::MeanValue, Statistic::Probability].into_iter().chain(own.iter());
        let statistic = self.statistic.or_else(|| usual.into_iter().find(|&it| own.contains(it)));
        let instants = net.instants_of(observer)?;
        let instant = match self.time {
            None => instants.len() - usize::from(!long_run),
            Some(_) if long_run => {
                return Err(say!(
                    "`time` and `long-run` ask for two figures: keep one",
                    "`time` et `long-run` demandent deux chiffres : gardez-en un"
                )
                .into());
            }
            Some(time) => instants.iter().position(|&it| it == time).ok_or_else(|| {
                let first = instants.iter().take(12).map(ToString::to_string);
                let list: Vec<_> =
                    first.chain((instants.len() > 12).then(|| "...".into())).collect();
                let list = list.join(", ");
                say!(
                    "`{state}` is not read at {time}: its times are {list}",
                    "`{state}` n'est pas lu à {time} : ses temps sont {list}"
                )
            })?,
        };
        let narrow = analysis.observing(&states, statistic)?;
        Ok((narrow, Figure { observer: 0, series: 0, instant }))
    }
}

/// Checks that `results` have a value for `figure`.
pub(super) fn demand_value(results: &Results, figure: Figure) -> Result<(), Diagnostic> {
    let (state, statistic, time) = results.label(figure);
    let statistic = statistic.name();
    results.estimator(figure).and_then(|it| it.mean()).map(drop).ok_or_else(|| {
        Diagnostic::error(say!(
            "the {statistic} of `{state}` has no value at the time {time}",
            "la statistique {statistic} de `{state}` n'a pas de valeur au temps {time}"
        ))
    })
}

impl Analysis {
    /// The net with only the observers `states` measured, if some are named, and only `statistic`, if one is.
    pub(super) fn observing(
        &self,
        states: &[String],
        statistic: Option<Statistic>,
    ) -> Result<Analysis, Failure> {
        let kept = self.observers_named(states)?;
        let mut narrow = self.clone();
        if !kept.is_empty() {
            let origins = Arc::make_mut(&mut narrow.origins);
            origins.forget(|site| matches!(site, Site::Observer(_)));
            for ((new, _), &old) in self.net.each_observer().zip(&kept) {
                let span = self.origins.of(Site::Observer(old));
                span.into_iter().for_each(|span| origins.insert(Site::Observer(new), span));
            }
        }
        narrow.changed(|net| {
            if !kept.is_empty() {
                net.observers = kept.iter().map(|&id| self.net[id].clone()).collect();
                net.observers_only = true;
            }
            // Nothing shows these.
            net.transitions.iter_mut().for_each(|it| it.histogram = false);
            for observer in &mut net.observers {
                (observer.histogram, observer.chronogram) = (false, false);
                observer.statistics =
                    statistic.map(|it| [it].into_iter().collect()).or(observer.statistics);
            }
        })
    }

    /// The net after `change`, if it is still valid.
    pub(super) fn changed(&self, change: impl FnOnce(&mut Net)) -> Result<Analysis, Failure> {
        let mut variant = self.clone();
        change(Arc::make_mut(&mut variant.net));
        let problems = variant.net.validate().into_iter().map(|it| variant.locate(&it));
        let errors: Vec<_> = problems.filter(Diagnostic::is_error).collect();
        if errors.is_empty() { Ok(variant) } else { Err(errors.into()) }
    }

    /// The net with some values, given as to [`Study::set_values`].
    pub(super) fn with_values(
        &self,
        values: &[(String, String)],
    ) -> Result<(Analysis, Warnings), Failure> {
        let mut study = self.study();
        let warnings = study.set_values(values, &self.environment)?;
        Ok((study.analysis(&self.environment), warnings))
    }

    /// A study of its net, with no bank.
    pub(super) fn study(&self) -> Study {
        Study::of(self.net.clone(), self.origins.clone())
    }
}
