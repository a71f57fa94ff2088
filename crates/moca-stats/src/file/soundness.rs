//! What every bank satisfies, and a file must too: the code that merges and prints banks relies on it.

use crate::{
    Bank, Chronogram, Computed, Description, Estimator, Histogram, Ledger, ObserverResults,
    Results, Sampling, Sequences, Series, Spread,
};
use moca_net::limits;
use std::collections::HashSet;

/// Checks a bank, and names the part that is wrong.
pub(super) fn check(bank: &Bank) -> Result<(), &'static str> {
    let demand = |holds: bool, part| holds.then_some(()).ok_or(part);
    let Bank { results, histories, sets, .. } = bank;
    demand(bank.first_seed.is_finite() && bank.last_seed.is_finite(), "seeds")?;
    let ledgers = bank.holdings().all(|(_, histories, sets)| ledger(histories) && ledger(sets));
    demand(bank.stretches() <= limits::STRETCHES && ledgers, "ledger")?;
    let described = |it: &Description| it.is_boolean.len() == results.observers.len();
    demand(bank.description().is_none_or(described), "description")?;
    let mut nets = HashSet::new();
    let may_be_mixed = bank.parameter_sets() > Some(1) && bank.description.is_some();
    let variants = bank.holdings().all(|it| nets.insert(it.0)) && nets.len() <= limits::STRETCHES;
    demand(variants && (may_be_mixed || !bank.is_mixed()), "variants")?;
    let counts_agree = match bank.sampling {
        Sampling::Histories => {
            [results.samples, histories.count()] == [bank.stories; 2]
                && sets.count() == 0
                && bank.unfinished.is_none()
        }
        Sampling::ParameterSets => {
            (sets.count()..=bank.stories).contains(&results.samples)
                && histories.count() <= bank.stories
                && (results.samples == 0) == (bank.stories == 0)
                && bank.sequences.is_empty()
        }
    };
    demand(bank.stories <= limits::STORIES && counts_agree, "counts")?;
    let samples = bank.computation().and_then(|it| it.sets).unwrap_or(results.samples);
    demand(statistics(results, samples), "results")?;
    demand(results.spread.iter().all(|it| spread(it, results)), "quantiles")?;
    demand(bank.computation().is_none() || computed(bank), "computation")?;
    let unfinished = bank.unfinished.iter().all(|it| {
        it.set.0.check(it.set.1).is_ok()
            && it.numbering.check(it.results.samples).is_ok()
            && it.results.has_layout_of(results)
            && statistics(&it.results, it.results.samples)
    });
    demand(unfinished, "unfinished")?;
    let mut states: HashSet<_> = results.observers.iter().map(|it| it.name.as_str()).collect();
    let sound = |it: &Sequences| states.remove(it.state()) && sequences(it, results);
    demand(bank.sequences.iter().all(sound), "sequences")
}

fn computed(bank: &Bank) -> bool {
    let figure = |estimator: &Estimator| match estimator.computed() {
        Some(Computed::Between(low, high)) => low.is_finite() && high.is_finite() && low <= high,
        Some(Computed::About(value)) => value.is_finite(),
        None => true,
    };
    (bank.stories, bank.sampling) == (0, Sampling::Histories)
        && bank.description.is_some()
        && bank.results.weighing.is_none()
        && bank.sequences.is_empty()
        && bank.results.estimators().chain(bank.results.limits().flatten()).all(figure)
}

fn spread(Spread { distributions, .. }: &Spread, results: &Results) -> bool {
    distributions.iter().all(|it| it.is_sound())
        && distributions
            .iter()
            .map(|it| it.samples())
            .eq(results.estimators().map(Estimator::samples))
}

fn ledger(ledger: &Ledger) -> bool {
    let mut stretches = ledger.stretches.iter();
    stretches.all(|it| !it.ranks.is_empty() && it.numbering.check(it.ranks.end).is_ok())
}

fn statistics(results: &Results, samples: u64) -> bool {
    let estimator = |estimator: &Estimator| {
        let (count, mean, squares) = estimator.parts();
        count <= samples && mean.is_finite() && squares >= 0.0
    };
    let has_ends = results.has_ends();
    (0.0..f64::INFINITY).contains(&results.duration)
        && results.estimators().all(estimator)
        && results.transitions.iter().flat_map(|it| &it.histogram).all(histogram)
        && results.observers.iter().all(|it| observer(it, results, has_ends))
}

fn observer(observer: &ObserverResults, results: &Results, has_ends: bool) -> bool {
    let ObserverResults { instants, series, .. } = observer;
    let has_end = has_ends && observer.stops_before(results.duration);
    !instants.is_empty()
        && instants.iter().all(|it| (0.0..=results.duration).contains(&it.time))
        && instants.is_sorted_by(|a, b| (a.time, !a.before) < (b.time, !b.before))
        && series.is_sorted_by(|a, b| a.statistic < b.statistic)
        && series.iter().all(|it| it.estimators.len() == instants.len())
        && series.iter().all(|it| {
            let kept = it.end.as_ref().map(|end| end.histogram.is_some());
            kept == has_end.then_some(it.histogram.is_some())
        })
        && series.iter().flat_map(Series::histograms).all(|(values, _)| histogram(values))
        && observer.chronogram.iter().all(|it| chronogram(it, results))
}

fn histogram(histogram: &Histogram) -> bool {
    histogram.dropped <= i64::MAX as u64
        && histogram.rest.is_sound()
        && histogram.rest.total() <= histogram.dropped
        && histogram.values.iter().all(|it| it.1.is_finite())
}

fn chronogram(chronogram: &Chronogram, results: &Results) -> bool {
    let Chronogram { weight, points, averaged, readings } = chronogram;
    *weight <= results.samples
        && (readings.is_empty() || *averaged && readings.len() > 1)
        && readings.iter().all(|value| value.is_finite())
        && points.first().map_or(!averaged, |first| first.0 == 0.0)
        && points.is_sorted_by_key(|point| point.0)
        && points.iter().all(|&(date, value)| date <= results.duration && value.is_finite())
}

fn sequences(sequences: &Sequences, results: &Results) -> bool {
    let Sequences { histories, reached, counts, forgotten, .. } = sequences;
    // The branches of one history may follow several sequences.
    let join = if sequences.weights.is_some() { u64::max } else { u64::saturating_add };
    let listed = counts.values().map(|count| count.seen).fold(0, join);
    [listed, *reached, *histories, results.samples].is_sorted()
        && (forgotten <= reached || sequences.weights.is_some())
        && counts.values().all(|count| count.seen > 0 && count.missed <= *forgotten)
        && counts.keys().flatten().all(|&event| results.event_name(event).is_some())
}
