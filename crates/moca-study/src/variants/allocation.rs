//! Allocation: a scan of a range, then bisection of each end of the values that meet a goal.

use super::bench::{Bench, in_variant, stopped_at_once, with_values};
use super::focus::demand_value;
use super::{Focus, Range};
use crate::{Analysis, Failure};
use moca_net::{Type, round_date, say};
use moca_report::number;
use moca_stats::hoeffding::{divergence, largest_sample};
use moca_stats::{Allocation, Bank, Computed, Figure, Goal, Limit, Trial, Verdict};

/// The equal parts of the first scan. Both ends may miss a goal that is met between them, as when tests that
/// are too frequent make a system unavailable too.
const PARTS: u32 = 8;
const MOST_TRIALS: usize = 60;
/// Bisection stops at this share of the value.
const RESOLUTION: f64 = 1e-4;
/// Next to 0, it stops at this share of the range.
const NEAR_ZERO: f64 = 1e-15;
const LEAST_HITS: f64 = moca_stats::LEAST_HITS as f64;
/// An event of probability e^-this has one chance in 20.
const ONE_IN_TWENTY: f64 = 2.995_732_273_553_991;

/// The parameters of `allocate`.
#[derive(Clone, Debug)]
pub struct Allocating {
    /// What is given a value, and within what.
    pub range: Range,
    /// What the figure must be.
    pub goal: Goal,
    /// Which figure of the observer of the goal.
    pub focus: Focus,
}

pub(super) fn search(
    analysis: &Analysis,
    Allocating { range, goal, focus }: &Allocating,
    bench: &mut Bench,
) -> Result<Allocation, Failure> {
    bench.demand_state(&goal.state)?;
    let (base, figure) = focus.narrow(analysis, &goal.state, bench.is_long_run())?;
    let axis = Axis::of(&base, range)?;
    let variant = |value: f64| {
        let values = [(range.name.clone(), number::shortest(value))];
        let label = with_values(&values);
        base.with_values(&values).map(|it| (it, label.clone())).map_err(|it| in_variant(&label, it))
    };
    for end in [range.least, range.most] {
        bench.warn(variant(end)?.0.1);
    }
    let (mut trials, mut scan) = (Vec::<Trial>::new(), axis.scan().into_iter());
    while let Some(value) = scan.next().or_else(|| axis.next_value(&trials, goal, figure)) {
        let ((variant, _), label) = variant(value)?;
        let measured = match trials.len() {
            MOST_TRIALS => None,
            _ => bench.measure(&variant, &label)?,
        };
        let Some(bank) = measured.map(|it| it.bank) else {
            let count = trials.len();
            bench.caveats.push(say!(
                "the search was stopped after {count} values: what follows holds for those alone",
                "la recherche a été arrêtée après {count} valeurs : ce qui suit ne vaut que pour elles"
            ));
            break;
        };
        let verdict = judge(&bank, figure, goal);
        trials
            .insert(trials.partition_point(|it| it.value < value), Trial { value, bank, verdict });
    }
    let mut values = trials.iter().map(|it| demand_value(it.bank.results(), figure));
    values.clone().find(Result::is_ok).or(values.next()).ok_or_else(stopped_at_once)??;
    let limits = limits(&trials, goal, figure);
    Ok(Allocation { name: range.name.clone(), goal: goal.clone(), figure, trials, limits })
}

/// The values of a range.
struct Axis<'a> {
    range: &'a Range,
    is_whole: bool,
}

impl<'a> Axis<'a> {
    fn of(base: &Analysis, range: &'a Range) -> Result<Axis<'a>, Failure> {
        let (Range { name, least, most }, net) = (range, base.net());
        base.study().holder(name)?;
        let constants = net.constants.iter().map(|it| (&it.name, it.ty));
        let mut named = constants.chain(net.variables.iter().map(|it| (&it.name, it.ty)));
        match named.find(|it| it.0 == name).map_or(Type::Int, |it| it.1) {
            Type::Bool => Err(say!(
                "`{name}` is true or false, so it has no range: compare its two values with `vary`",
                "`{name}` est vrai ou faux, et n'a donc pas de plage : comparez ses deux valeurs avec `vary`"
            )
            .into()),
            Type::Int if least.fract() != 0.0 || most.fract() != 0.0 => Err(say!(
                "`{name}` is a whole number, and so must be the ends of its range",
                "`{name}` est un entier, comme doivent l'être les bornes de sa plage"
            )
            .into()),
            ty => Ok(Axis { range, is_whole: ty == Type::Int }),
        }
    }

    /// A value with few digits, about `share` of the way from `low` to `high`: by ratios if they are far apart.
    fn between(&self, (low, high): (f64, f64), share: f64, slack: f64) -> f64 {
        let at = |share: f64| match low > 0.0 && high > 10.0 * low {
            true => (low.ln() + share * (high.ln() - low.ln())).exp(),
            false => low + share * (high - low),
        };
        let (exact, near) = (at(share), at(share - slack)..=at(share + slack));
        let mut rounded = (1..=15).map(|digits| round_date(exact.abs(), digits).copysign(exact));
        let short = rounded.find(|it| near.contains(it)).unwrap_or(exact);
        if self.is_whole { short.round() } else { short }
    }

    fn scan(&self) -> Vec<f64> {
        let (least, most, parts) = (self.range.least, self.range.most, f64::from(PARTS));
        let inner = (1..PARTS).map(|it| self.between((least, most), f64::from(it) / parts, 0.02));
        let mut values: Vec<_> = [least].into_iter().chain(inner).chain([most]).collect();
        values.dedup();
        values
    }

    /// A value that would place an end of those that meet the goal more closely, if one is worth trying.
    fn next_value(&self, trials: &[Trial], goal: &Goal, figure: Figure) -> Option<f64> {
        let floor = NEAR_ZERO * (self.range.most - self.range.least);
        let split = |one: usize, other: usize, least_gap: f64| {
            let (low, high) = (trials[one.min(other)].value, trials[one.max(other)].value);
            let touches_zero = !self.is_whole && low <= 0.0 && high >= 0.0;
            let finest = if touches_zero { floor } else { RESOLUTION * low.abs().min(high.abs()) };
            let middle = match touches_zero {
                false => self.between((low, high), 0.5, 0.1),
                // A rate may be any number of decades under the top of a range that starts at 0.
                true if low == 0.0 => self.between((low, high), 0.1, 0.02),
                true if high == 0.0 => self.between((low, high), 0.9, 0.02),
                true => 0.0,
            };
            let least_gap = least_gap.max(finest);
            (high - low > least_gap && low < middle && middle < high).then_some(middle)
        };
        limits(trials, goal, figure).into_iter().find_map(|Limit { meets, is_upper, misses }| {
            let next = |rank: usize, is_up: bool| if is_up { rank + 1 } else { rank - 1 };
            // Where sampling error leaves a stretch open, its ends need not be finer than a part of it.
            let beyond = misses.unwrap_or(if is_upper { trials.len() - 1 } else { 0 });
            let least_gap = (trials[meets].value - trials[beyond].value).abs() / 8.0;
            let own = split(meets, next(meets, is_upper), least_gap);
            own.or_else(|| split(misses?, next(misses?, !is_upper), least_gap))
        })
    }
}

/// The ends of the series of `trials` that meet the goal. Near the threshold, sampling error lets a trial meet
/// it beyond one that does not: between two that miss it, only the series of the best figure counts.
fn limits(trials: &[Trial], goal: &Goal, figure: Figure) -> Vec<Limit> {
    let merit = |rank: &usize| {
        let mean = trials[*rank].bank.results().estimator(figure).and_then(|it| it.mean());
        mean.unwrap_or(0.0) * if goal.is_ceiling { -1.0 } else { 1.0 }
    };
    let meets = |rank: &usize| trials[*rank].verdict == Verdict::Meets;
    let (ranks, mut limits) = (Vec::from_iter(0..trials.len()), Vec::new());
    for stretch in ranks.split(|&it| trials[it].verdict == Verdict::Misses) {
        let best =
            stretch.iter().copied().filter(meets).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let (Some(best), [first, ..], [.., last]) = (best, stretch, stretch) else { continue };
        let lowest = (*first..=best).rev().take_while(meets).last().unwrap_or(best);
        let highest = (best..=*last).take_while(meets).last().unwrap_or(best);
        let (below, above) = (first.checked_sub(1), Some(last + 1).filter(|&it| it < trials.len()));
        limits.extend((lowest > 0).then_some(Limit {
            meets: lowest,
            is_upper: false,
            misses: below,
        }));
        let upper = Limit { meets: highest, is_upper: true, misses: above };
        limits.extend((highest + 1 < trials.len()).then_some(upper));
    }
    limits
}

/// What `figure` says of `goal`: by its bounds, or with 95 % confidence on each side.
fn judge(bank: &Bank, figure: Figure, goal: &Goal) -> Verdict {
    let estimator = bank.results().estimator(figure);
    let Some((estimator, mean)) = estimator.and_then(|it| Some((it, it.mean()?))) else {
        return Verdict::Open;
    };
    let is_boolean = bank.description().is_some_and(|it| it.is_boolean[figure.observer]);
    let (_, statistic, instant) = bank.results().label(figure);
    let (samples, top) =
        (estimator.samples() as f64, largest_sample(statistic, instant.time, is_boolean));
    let hits = [0.0].into_iter().chain(top).map(|end| estimator.hits(end)).fold(samples, f64::min);
    let agree = |low: f64, high: f64| goal.is_met_by(low) == goal.is_met_by(high);
    let is_settled = match (estimator.computed(), estimator.ci90()) {
        (Some(Computed::Between(low, high)), _) => agree(low, high),
        (Some(Computed::About(_)), _) => true,
        // Nothing bounds a weighted sample, so only a sound interval tells.
        (None, half) if let Some(least) = bank.results().least_weighted_hits() => {
            half.is_some_and(|half| estimator.hits(0.0) >= least && agree(mean - half, mean + half))
        }
        (None, Some(half)) if half > 0.0 && hits >= LEAST_HITS => agree(mean - half, mean + half),
        // If all the samples agree, others are rare, and are taken to differ by no more than their own size.
        (None, Some(0.0)) if top.is_none() && hits >= LEAST_HITS => {
            samples * ((mean - goal.threshold) / mean).abs() >= ONE_IN_TWENTY
        }
        (None, _) => top.is_some_and(|top| {
            samples * divergence(mean / top, goal.threshold / top) >= ONE_IN_TWENTY
        }),
    };
    match (is_settled, goal.is_met_by(mean)) {
        (false, _) => Verdict::Open,
        (true, true) => Verdict::Meets,
        (true, false) => Verdict::Misses,
    }
}
