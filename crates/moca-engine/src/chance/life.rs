//! The cumulative hazard of each law, and what is left of a delay that has reached some age.

use super::Random;
use super::laws::{self, EULER, Sampler, weibull_scale};
use moca_net::LawKind;
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::erfc;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, gamma};
use std::f64::consts::{PI, SQRT_2};

/// The most exponential stages of unequal rates whose hazard is worked out.
const MOST_STAGES: f64 = 24.0;

/// The part of a law that has a density: the values that it gives with a probability above 0 are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Life<'a> {
    /// Its kind.
    pub kind: LawKind,
    /// Its parameters.
    pub parameters: &'a [f64],
}

impl<'a> Life<'a> {
    /// That of a law whose parameters have been checked, if it has one.
    pub fn of(kind: LawKind, parameters: &'a [f64]) -> Option<Life<'a>> {
        use LawKind::*;
        let (life, p) = (Life { kind, parameters }, parameters);
        let has_density = match kind {
            Dirac | Periodic | PeriodicFrom | Immediate | Special => false,
            Exponential | ExponentialWait | Erlang => p[0] > 0.0,
            GeneralErlang | ErlangSum => {
                !laws::never_ends(kind, p)
                    && (life.stages().all(|(rate, _)| rate == life.first_rate())
                        || life.stages().map(|it| it.1).sum::<f64>() <= MOST_STAGES)
            }
            Empirical | Uniform | Piecewise => life.classes().next().is_some(),
            Triangular => p[0] < p[1],
            LogNormal => p[1] > 1.0,
            Gumbel | Normal | LogNormalSigma => p[1] > 0.0,
            Beta => p[2] < p[3],
            WeibullScale | WeibullMean | WeibullAged | WeibullShifted | Frechet | Pareto
            | Gamma => true,
        };
        has_density.then_some(life)
    }

    /// Whether a `delay` that its law has given belongs to it.
    pub(crate) fn holds(self, delay: f64) -> bool {
        delay > 0.0 && !laws::is_atom(self.kind, self.parameters, delay)
    }

    /// Minus the logarithm of the chance to last beyond `age`. It keeps its digits when it is tiny.
    pub fn hazard(self, age: f64) -> f64 {
        use LawKind::*;
        let p = self.parameters;
        let past = |start: f64| (age - start).max(0.0);
        let normal = |z: f64| from_tail(erfc(z.abs() / SQRT_2) / 2.0, z < 0.0);
        let from_log_of_ended = |log: f64| from_both(log.exp(), -log.exp_m1());
        match self.kind {
            Exponential => p[0] * age,
            ExponentialWait => p[0] * past(p[1]),
            WeibullScale => (age / p[0]).powf(p[1]),
            WeibullMean => (age / weibull_scale(p[0], p[1])).powf(p[1]),
            WeibullShifted => (past(p[0]) / p[1]).powf(p[2]),
            WeibullAged => {
                let total = |age: f64| (age / weibull_scale(p[0], p[1])).powf(p[1]);
                match age < p[2] {
                    true => total(p[2]) * (p[1] * (age / p[2]).ln_1p()).exp_m1(),
                    false => total(p[2] + age) - total(p[2]),
                }
            }
            LogNormal | LogNormalSigma => match Sampler::prepare(self.kind, p) {
                Some(Sampler::LogNormal { mu, sigma }) if age > 0.0 => {
                    normal((age.ln() - mu) / sigma)
                }
                _ => 0.0,
            },
            Normal => normal((age - p[0]) / p[1]),
            Gumbel => from_log_of_ended(-((p[0] - age) * PI / (p[1] * 6f64.sqrt()) - EULER).exp()),
            Frechet => from_log_of_ended(-(past(p[0]) / p[1]).powf(-p[2])),
            Pareto => p[2] * (past(p[0]) / p[1]).powf(1.0 / p[3]).ln_1p(),
            Erlang => gamma_hazard(p[1], age * p[1] / p[0]),
            Gamma => gamma_hazard(p[2], past(p[0]) / p[1]),
            GeneralErlang | ErlangSum => self.hazard_of_stages(age),
            Beta => {
                let x = (past(p[2]) / (p[3] - p[2])).min(1.0);
                let share = |a, b, x| checked_beta_reg(a, b, x).unwrap_or(f64::NAN);
                from_both(share(p[0], p[1], x), share(p[1], p[0], 1.0 - x))
            }
            Triangular => {
                let (min, max, mode) = (p[0], p[1], p[2]);
                match age {
                    _ if age <= min => 0.0,
                    _ if age >= max => f64::INFINITY,
                    _ if age <= mode => {
                        from_tail((age - min).powi(2) / ((max - min) * (mode - min)), true)
                    }
                    _ => {
                        let width = (max - min) * (max - mode);
                        let since_mode = (age - mode) * (2.0 * max - mode - age) / width;
                        from_both(
                            (mode - min) / (max - min) + since_mode,
                            (max - age).powi(2) / width,
                        )
                    }
                }
            }
            Empirical | Uniform | Piecewise => {
                let never = if self.kind == Piecewise { 1.0 - p[p.len() - 1] } else { 0.0 };
                let (mut ended, mut left) = (0.0, never);
                for (start, end, mass) in self.classes() {
                    ended += mass * ((age - start) / (end - start)).clamp(0.0, 1.0);
                    left += mass * ((end - age) / (end - start)).clamp(0.0, 1.0);
                }
                from_both(ended / (ended + left), left / (ended + left))
            }
            Dirac | Periodic | PeriodicFrom | Immediate | Special => 0.0,
        }
    }

    /// The age, from `low` to `high`, at which its hazard reaches `hazard`.
    pub(crate) fn age_at(self, hazard: f64, (mut low, mut high): (f64, f64)) -> f64 {
        let mut enough = 80;
        while high - low > 1e-13 * high && enough > 0 {
            let middle = low.midpoint(high);
            *(if self.hazard(middle) < hazard { &mut low } else { &mut high }) = middle;
            enough -= 1;
        }
        high
    }

    /// Draws a whole delay that is known to pass `age`. Any that passes `far` is given as `far`.
    pub(crate) fn draw_beyond(self, age: f64, far: f64, random: &mut Random) -> f64 {
        for _ in 0..4 {
            let delay = laws::sample(self.kind, self.parameters, random);
            if delay > age && self.holds(delay) {
                return delay.min(far);
            }
        }
        self.age_at(self.hazard(age) + random.exponential(), (age, far))
    }

    /// The intervals within which its density is constant, each with its probability.
    fn classes(self) -> impl Iterator<Item = (f64, f64, f64)> {
        let (p, step) = (self.parameters, if self.kind == LawKind::Piecewise { 2 } else { 1 });
        let class =
            move |it: &[f64]| (it[0], it[step], if step == 2 { it[3] - it[1] } else { 1.0 });
        p.windows(2 * step).step_by(step).map(class).filter(|it| it.0 < it.1 && it.2 > 0.0)
    }

    /// The rate of each group of exponential stages, with their number.
    fn stages(self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let (p, is_paired) = (self.parameters, self.kind == LawKind::ErlangSum);
        let groups = if is_paired { p.chunks(2) } else { p[1..].chunks(1) };
        groups.map(|group| (group[0], group.get(1).copied().unwrap_or(1.0)))
    }

    fn first_rate(self) -> f64 {
        self.stages().next().map_or(0.0, |it| it.0)
    }

    /// By uniformisation over a short time, then squaring: nothing is subtracted, however close the rates.
    fn hazard_of_stages(self, age: f64) -> f64 {
        if self.stages().all(|(rate, _)| rate == self.first_rate()) {
            return gamma_hazard(self.stages().map(|it| it.1).sum(), age * self.first_rate());
        }
        let each =
            self.stages().flat_map(|(rate, count)| std::iter::repeat_n(rate, count as usize));
        let rates: Vec<_> = each.chain([0.0]).collect();
        let (size, fastest) = (rates.len(), rates.iter().copied().fold(0.0, f64::max));
        let squarings = (2.0 * fastest * age).log2().ceil().clamp(0.0, 1000.0) as i32;
        let step = age / 2f64.powi(squarings);
        let cells = || (0..size).flat_map(|row| (row..size).map(move |column| (row, column)));
        let mut term = vec![0.0; size * size];
        (0..size).for_each(|rank| term[rank * size + rank] = (-fastest * step).exp());
        let mut sum = term.clone();
        for power in 1..size + 16 {
            for (row, column) in cells().map(|(row, column)| (row, size - 1 + row - column)) {
                let at = row * size + column;
                let arrives = if column > row { term[at - 1] * rates[column - 1] } else { 0.0 };
                term[at] = (term[at] * (fastest - rates[column]) + arrives) * step / power as f64;
                sum[at] += term[at];
            }
        }
        for _ in 0..squarings {
            for (row, column) in cells() {
                let ways =
                    (row..=column).map(|via| sum[row * size + via] * sum[via * size + column]);
                term[row * size + column] = ways.sum();
            }
            std::mem::swap(&mut sum, &mut term);
        }
        from_both(sum[size - 1], sum[..size - 1].iter().sum())
    }
}

/// The hazard, from the chance to have `ended` and that to be `left`, of which the smaller has more digits.
fn from_both(ended: f64, left: f64) -> f64 {
    from_tail(ended.min(left), ended < left)
}

fn from_tail(chance: f64, is_to_have_ended: bool) -> f64 {
    if is_to_have_ended { -(-chance).ln_1p() } else { -chance.ln() }
}

fn gamma_hazard(shape: f64, x: f64) -> f64 {
    match checked_gamma_lr(shape, x) {
        // The library rounds so small a value to 0; the first term of its series has all its digits.
        _ if x < 1e-12 => from_tail(x.max(0.0).powf(shape) / gamma(shape + 1.0), true),
        Ok(ended) if ended < 0.5 => from_tail(ended, true),
        Ok(_) => from_tail(checked_gamma_ur(shape, x).unwrap_or(0.0), false),
        Err(_) => f64::INFINITY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;
    use LawKind::*;

    const LAWS: &[(LawKind, &[f64])] = &[
        (Exponential, &[0.1]),
        (ExponentialWait, &[0.2, 3.0]),
        (Erlang, &[10.0, 3.0]),
        (GeneralErlang, &[3.0, 0.3, 5.0, 0.2]),
        (ErlangSum, &[0.5, 2.0, 0.4, 3.0]),
        (ErlangSum, &[4.0, 20.0, 4.0, 20.0]),
        (Empirical, &[1.0, 6.0, 6.0, 9.0, 20.0]),
        (LogNormal, &[10.0, 3.0]),
        (Triangular, &[2.0, 20.0, 6.0]),
        (Uniform, &[2.0, 20.0]),
        (WeibullScale, &[10.0, 2.5]),
        (WeibullMean, &[10.0, 0.7]),
        (WeibullAged, &[20.0, 2.0, 8.0]),
        (Piecewise, &[2.0, 0.1, 7.0, 0.3, 7.0, 0.4, 15.0, 0.9]),
        (WeibullShifted, &[2.0, 9.0, 1.5]),
        (Gumbel, &[8.0, 7.0]),
        (Frechet, &[1.0, 7.0, 2.0]),
        (Pareto, &[1.0, 9.0, 2.0, 0.5]),
        (Normal, &[8.0, 6.0]),
        (LogNormalSigma, &[2.0, 0.6]),
        (Gamma, &[1.0, 4.0, 2.2]),
        (Beta, &[2.0, 3.0, 1.0, 22.0]),
    ];

    #[test]
    fn the_hazard_of_each_law_is_that_of_its_draws_at_any_age() {
        const DRAWS: usize = 6000;
        let random = &mut Streams { seed: 18.0, set: 0 }.of(1);
        let is_random = |it: &&LawKind| !it.is_deterministic() && **it != Special;
        assert!(
            LawKind::ALL.iter().filter(is_random).all(|kind| LAWS.iter().any(|it| it.0 == *kind))
        );
        for &(kind, parameters) in LAWS {
            let life = Life::of(kind, parameters).unwrap();
            let drawn = std::iter::repeat_with(|| laws::sample(kind, parameters, random));
            let new: Vec<_> = drawn.filter(|&delay| life.holds(delay)).take(DRAWS).collect();
            let old: Vec<_> = (0..DRAWS).map(|_| life.draw_beyond(12.0, 1e3, random)).collect();
            for (delays, age, later) in [(&new, 0.0, 5.0), (&new, 0.0, 11.0), (&old, 12.0, 14.0)] {
                let chance = (life.hazard(age) - life.hazard(later)).exp();
                let seen = delays.iter().filter(|&&it| it > later).count() as f64 / DRAWS as f64;
                let error = (chance * (1.0 - chance) / DRAWS as f64).sqrt();
                assert!((seen - chance).abs() <= 4.5 * error, "{kind:?} {later}: {seen} {chance}");
            }
        }
    }

    #[test]
    fn a_tiny_hazard_keeps_its_digits() {
        let cases: [(LawKind, &[f64], f64); 6] = [
            (GeneralErlang, &[3.0, 1e-7, 2e-7, 3e-7], 1e-21),
            (Erlang, &[2e7, 2.0], 0.5e-14),
            (Gamma, &[0.0, 1e20, 1.0], 1e-20),
            (Triangular, &[0.0, 2e20, 0.0], 1e-20),
            (Normal, &[11.0, 1.0], 7.619_853_024e-24),
            (WeibullAged, &[1e12, 1.0, 1e9], 1e-12),
        ];
        for (kind, parameters, exact) in cases {
            let hazard = Life::of(kind, parameters).unwrap().hazard(1.0);
            assert!((hazard / exact - 1.0).abs() < 1e-6, "{kind:?}: {hazard}");
        }
    }
}
