//! The 90 % interval of a mean in words, with what keeps it from being trusted; or its bounds.

use crate::{Report, number};
use moca_net::{Message, Statistic, say};
use moca_stats::hoeffding::largest_sample;
use moca_stats::{Computed, Estimator, LEAST_HITS};

/// What is known of the samples before any is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// They are from 0 to 1, and their mean is a probability.
    Probability,
    /// They are from 0 to this.
    UpTo(f64),
    /// They are whole numbers.
    Count,
    /// They are dates, of which 0 is one like any other.
    Date,
    /// They may be anything.
    Open,
    /// They are sums of weights, which nothing bounds, and their interval needs this many effective hits.
    Weighted(f64),
}

impl Scale {
    /// That of a statistic of the observer of rank `observer`, at `time`.
    pub fn of(report: &Report, observer: usize, statistic: Statistic, time: f64) -> Scale {
        let is_boolean = report.bank.description().is_some_and(|it| it.is_boolean[observer]);
        match statistic {
            _ if let Some(weighted) = Scale::of_weights(report) => weighted,
            Statistic::Probability => Scale::Probability,
            Statistic::Entries => Scale::of_count(report),
            Statistic::FirstEntry => Scale::Date,
            _ => largest_sample(statistic, time, is_boolean).map_or(Scale::Open, Scale::UpTo),
        }
    }

    /// That of every figure, if the histories have weighted branches.
    pub fn of_weights(report: &Report) -> Option<Scale> {
        report.results().least_weighted_hits().map(Scale::Weighted)
    }

    /// That of a number of events or of tokens. Its mean over a parameter set is not whole.
    pub fn of_count(report: &Report) -> Scale {
        if report.parameter_sets().is_some() { Scale::Open } else { Scale::Count }
    }

    /// The largest sample there can be, if one is known. The smallest is then 0.
    pub fn top(self) -> Option<f64> {
        match self {
            Scale::Probability => Some(1.0),
            Scale::UpTo(top) => Some(top),
            _ => None,
        }
    }
}

/// What the samples say of their true mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    /// Within this of their own mean.
    Around(f64),
    /// The same, but on too few hits to be trusted.
    Doubtful(f64),
    /// All are 0, and it is under this at 95 % confidence.
    Under(f64),
    /// All are `top`, and it is within `gap` of that at 95 % confidence.
    Over { top: f64, gap: f64 },
    /// All are 0 and nothing bounds the others, whose share is under this at 95 % confidence.
    Unseen(f64),
    /// All are 0, and being weighted they tell nothing of the others.
    Missed,
    /// All are one other value, and nothing bounds the others.
    Unvaried,
    /// There is no sample: it was computed.
    Computed(Computed),
}

impl Interval {
    /// There is none with no sample, nor with one that could have been larger or smaller.
    pub fn of(estimator: &Estimator, scale: Scale) -> Option<Interval> {
        if let Some(computed) = estimator.computed() {
            return Some(Interval::Computed(computed));
        }
        let (mean, samples) = (estimator.mean()?, estimator.samples());
        let is_steady = estimator.std_dev().is_none_or(|deviation| deviation == 0.0);
        // The probability of an event that has a 5 % chance of being missed by every sample.
        let unseen = -(0.05f64.ln() / samples as f64).exp_m1();
        if let Scale::Weighted(least) = scale {
            return Some(match estimator.ci90()? {
                _ if is_steady && mean == 0.0 => Interval::Missed,
                half if estimator.hits(0.0) < least => Interval::Doubtful(half),
                half => Interval::Around(half),
            });
        }
        Some(match scale.top() {
            Some(0.0) => Interval::Around(0.0),
            Some(top) if is_steady && mean == 0.0 => Interval::Under(top * unseen),
            Some(top) if is_steady && mean == top => Interval::Over { top, gap: top * unseen },
            None if is_steady && mean == 0.0 && scale != Scale::Date => Interval::Unseen(unseen),
            top => {
                let half = estimator.ci90()?;
                let ends = [0.0].into_iter().chain(top).filter(|_| !is_steady);
                let hits = ends.map(|end| estimator.hits(end)).fold(samples as f64, f64::min);
                // Σd² from the nearest whole number: no more whole samples can differ from that number.
                let odd = estimator.parts().2 + samples as f64 * (mean - mean.round()).powi(2);
                let hits = if scale == Scale::Count && !is_steady { hits.min(odd) } else { hits };
                match hits.round() < LEAST_HITS as f64 {
                    true => Interval::Doubtful(half),
                    false if is_steady && scale == Scale::Open => Interval::Unvaried,
                    false => Interval::Around(half),
                }
            }
        })
    }

    /// How far the true mean may be from that of the samples, as far as anything tells.
    pub fn reach(self) -> f64 {
        use Interval::*;
        match self {
            Around(reach) | Doubtful(reach) | Under(reach) | Over { gap: reach, .. } => reach,
            Unseen(_) | Missed | Unvaried => 0.0,
            Computed(computed) => computed.half_width().unwrap_or(0.0),
        }
    }

    /// What follows the mean in a narrow cell.
    pub fn briefly(self, report: &Report) -> String {
        match self {
            Interval::Around(half) => plus_or_minus(half),
            Interval::Doubtful(half) => format!("{} †", plus_or_minus(half)),
            Interval::Under(bound) => format!("(< {})", number::rounded_up(bound)),
            Interval::Over { top, gap } => format!("(> {})", short_of(top, gap)),
            Interval::Unseen(_) | Interval::Missed => {
                report.text(say!("(never seen)", "(jamais vu)"))
            }
            Interval::Unvaried => report.text(say!("(never varied)", "(jamais varié)")),
            Interval::Computed(computed) => match computed.half_width() {
                Some(0.0) => String::new(),
                Some(half) => format!("± {}", number::rounded_up(half)),
                None => report.text(say!("(no bounds)", "(sans bornes)")),
            },
        }
    }

    fn in_full(self, report: &Report, scale: Scale) -> Message {
        let seen = |how: Message, bound: Message| match scale {
            Scale::Probability => bound,
            _ => how.detailed(&bound),
        };
        match self {
            Interval::Around(half) => Message::verbatim(plus_or_minus(half)),
            Interval::Doubtful(half) => {
                let (half, bank) = (plus_or_minus(half), report.bank);
                let sets = report.parameter_sets();
                let few = report.text(
                    match (sets.unwrap_or(bank.results().samples) < LEAST_HITS, sets) {
                        _ if scale == Scale::Weighted(f64::INFINITY) => {
                            say!("incomplete guide", "guide incomplet")
                        }
                        (false, _) => say!("few hits", "peu de cas"),
                        (true, None) => say!("few histories", "peu d'histoires"),
                        (true, Some(_)) => say!("few parameter sets", "peu de jeux de paramètres"),
                    },
                );
                say!("{half} (unreliable: {few})", "{half} (peu fiable : {few})")
            }
            Interval::Under(bound) => {
                let bound = number::rounded_up(bound);
                seen(
                    say!("never seen", "jamais vu"),
                    say!("< {bound} (upper bound, 95 %)", "< {bound} (borne supérieure à 95 %)"),
                )
            }
            Interval::Over { top, gap } => {
                let bound = short_of(top, gap);
                seen(
                    say!("always seen", "toujours vu"),
                    say!("> {bound} (lower bound, 95 %)", "> {bound} (borne inférieure à 95 %)"),
                )
            }
            Interval::Unseen(share) => {
                let share = number::rounded_up(share);
                say!(
                    "never seen (chance < {share} a history, 95 %)",
                    "jamais vu (probabilité < {share} par histoire, à 95 %)"
                )
            }
            Interval::Missed => say!("never seen", "jamais vu"),
            Interval::Unvaried => say!("± 0 (never varied)", "± 0 (jamais varié)"),
            Interval::Computed(Computed::About(_)) => say!("no bounds", "sans bornes"),
            Interval::Computed(Computed::Between(low, high)) => {
                let [low, high] = number::outwards(low, high);
                say!("[{low}, {high}]", "[{low} ; {high}]")
            }
        }
    }
}

/// The interval of `estimator`, as listings word it.
pub fn in_words(report: &Report, estimator: &Estimator, scale: Scale) -> Option<String> {
    Some(report.text(Interval::of(estimator, scale)?.in_full(report, scale)))
}

/// The same, unless it is a plain interval or plain bounds.
pub fn remark(report: &Report, estimator: &Estimator, scale: Scale) -> Option<String> {
    match Interval::of(estimator, scale)? {
        Interval::Around(_) | Interval::Computed(Computed::Between(..)) => None,
        other => Some(report.text(other.in_full(report, scale))),
    }
}

fn plus_or_minus(half: f64) -> String {
    format!("± {}", number::to_the_digits_of(half, half))
}

fn short_of(top: f64, gap: f64) -> String {
    format!("{} - {}", number::general(top, 15, false), number::rounded_up(gap))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `hits` samples of 1 among `samples`.
    fn proportion(hits: u64, samples: u64) -> Estimator {
        let mut estimator = Estimator::from_parts(hits, 1.0, 0.0);
        estimator.merge(&Estimator::from_parts(samples - hits, 0.0, 0.0));
        estimator
    }

    /// Summed exactly over the Poisson law of the hits, where the plain interval misses up to 37 %.
    #[test]
    fn an_interval_that_is_not_flagged_misses_a_rare_probability_about_one_time_in_ten() {
        const SAMPLES: u64 = 1_000_000_000;
        for expected in (1..=200).map(|halves| f64::from(halves) / 2.0) {
            let (truth, mut chance, mut missed) =
                (expected / SAMPLES as f64, (-expected).exp(), 0.0);
            for hits in 0..300 {
                let estimator = proportion(hits, SAMPLES);
                let interval = Interval::of(&estimator, Scale::Probability).unwrap();
                let misses = (estimator.mean().unwrap() - truth).abs() > interval.reach();
                if misses && !matches!(interval, Interval::Doubtful(_)) {
                    missed += chance;
                }
                chance *= expected / (hits + 1) as f64;
            }
            assert!(missed < 0.125, "{missed} with {expected} hits expected");
        }
    }

    #[test]
    fn few_misses_are_as_doubtful_as_few_hits() {
        for scale in [Scale::Probability, Scale::Count] {
            let is_doubtful = |hits| {
                matches!(Interval::of(&proportion(hits, 1000), scale), Some(Interval::Doubtful(_)))
            };
            assert_eq!([29, 30, 970, 971].map(is_doubtful), [true, false, false, true]);
        }
    }
}
