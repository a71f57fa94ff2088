//! What every bank satisfies, and a file must too: the code that merges and prints banks relies on it.

use crate::{
    Bank, Chronogram, Estimator, Histogram, Ledger, ObserverResults, Results, Sampling, Sequences,
};
use moca_net::limits;
use std::collections::HashSet;

/// Checks a bank, and names the part that is wrong.
pub(super) fn check(bank: &Bank) -> Result<(), &'static str> {
    let demand = |holds: bool, part| holds.then_some(()).ok_or(part);
    let Bank { results, histories, sets, .. } = bank;
    demand(bank.first_seed.is_finite() && bank.last_seed.is_finite(), "seeds")?;
    let stretches = histories.stretches.len() + sets.stretches.len();
    demand(stretches <= limits::STRETCHES && ledger(histories) && ledger(sets), "ledger")?;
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
    demand(statistics(results), "results")?;
    let unfinished = bank.unfinished.iter().all(|it| {
        it.set.0.check(it.set.1).is_ok()
            && it.numbering.check(it.results.samples).is_ok()
            && it.results.has_layout_of(results)
            && statistics(&it.results)
    });
    demand(unfinished, "unfinished")?;
    let mut states: HashSet<_> = results.observers.iter().map(|it| it.name.as_str()).collect();
    let sound = |it: &Sequences| states.remove(it.state()) && sequences(it, results);
    demand(bank.sequences.iter().all(sound), "sequences")
}

fn ledger(ledger: &Ledger) -> bool {
    let mut stretches = ledger.stretches.iter();
    stretches.all(|it| !it.ranks.is_empty() && it.numbering.check(it.ranks.end).is_ok())
}

fn statistics(results: &Results) -> bool {
    let estimator = |estimator: &Estimator| {
        let (count, mean, squares) = estimator.parts();
        count <= results.samples && mean.is_finite() && squares >= 0.0
    };
    (0.0..f64::INFINITY).contains(&results.duration)
        && results.estimators().all(estimator)
        && results.transitions.iter().flat_map(|it| &it.histogram).all(histogram)
        && results.observers.iter().all(|it| observer(it, results))
}

fn observer(observer: &ObserverResults, results: &Results) -> bool {
    let ObserverResults { instants, series, .. } = observer;
    !instants.is_empty()
        && instants.iter().all(|it| (0.0..=results.duration).contains(&it.time))
        && instants.is_sorted_by(|a, b| (a.time, !a.before) < (b.time, !b.before))
        && series.is_sorted_by(|a, b| a.statistic < b.statistic)
        && series.iter().all(|it| it.estimators.len() == instants.len())
        && series.iter().flat_map(|it| &it.histogram).all(histogram)
        && observer.chronogram.iter().all(|it| chronogram(it, results))
}

fn histogram(histogram: &Histogram) -> bool {
    histogram.dropped <= i64::MAX as u64 && histogram.values.iter().all(|it| it.1.is_finite())
}

fn chronogram(Chronogram { weight, points, averaged }: &Chronogram, results: &Results) -> bool {
    *weight <= results.samples
        && points.first().map_or(!averaged, |first| first.0 == 0.0)
        && points.is_sorted_by_key(|point| point.0)
        && points.iter().all(|&(date, value)| date <= results.duration && value.is_finite())
}

fn sequences(sequences: &Sequences, results: &Results) -> bool {
    let Sequences { histories, reached, counts, forgotten, .. } = sequences;
    let listed = counts.values().map(|count| count.seen).fold(0, u64::saturating_add);
    [listed, *reached, *histories, results.samples].is_sorted()
        && forgotten <= reached
        && counts.values().all(|count| count.seen > 0 && count.missed <= *forgotten)
        && counts.keys().flatten().all(|&event| (event as usize) < results.transitions.len())
}
