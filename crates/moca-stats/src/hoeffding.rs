//! Hoeffding's inequality (1963), which bounds a mean of bounded samples however few are not 0.

use moca_net::Statistic;

/// The most that a sample of `statistic` at `time` can be, if that is known. The least is then 0.
pub fn largest_sample(statistic: Statistic, time: f64, is_boolean: bool) -> Option<f64> {
    match statistic {
        Statistic::TimeInState => Some(time),
        Statistic::Probability => Some(1.0),
        Statistic::Entries | Statistic::FirstEntry => None,
        _ => is_boolean.then_some(1.0),
    }
}

/// The Kullback-Leibler divergence of a coin of probability `seen` from one of probability `truth`. n samples from
/// 0 to 1, whose true mean is `truth`, have a mean as far out as `seen` with a chance under exp(-n times this).
pub fn divergence(seen: f64, truth: f64) -> f64 {
    let truth = truth.clamp(0.0, 1.0);
    let term = |own: f64, gap: f64| {
        if own > 0.0 { -own * (gap / own).max(-1.0).ln_1p() } else { 0.0 }
    };
    term(seen, truth - seen) + term(1.0 - seen, seen - truth)
}
