//! Sampling from each law.

use super::Random;
use moca_net::{LawKind, Message};
use rand_distr::{Beta, Gamma, StandardNormal};
use statrs::function::gamma::gamma;
use std::f64::consts::PI;

pub(super) const EULER: f64 = 0.577_215_664_901_532_9;
/// Moca-RP's rounding of the 95 % quantile of the normal law, in its error factors.
const Z95: f64 = 1.64;

/// A law with its parameters worked out beforehand, for those where that saves time.
/// It gives the same bits as [`sample`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sampler {
    Weibull { scale: f64, power: f64 },
    LogNormal { mu: f64, sigma: f64 },
}

impl Sampler {
    pub fn prepare(kind: LawKind, p: &[f64]) -> Option<Sampler> {
        match kind {
            LawKind::Exponential => Some(Sampler::weibull(1.0 / p[0].abs(), 1.0)),
            LawKind::WeibullScale => Some(Sampler::weibull(p[0], p[1])),
            LawKind::WeibullMean => Some(Sampler::weibull(weibull_scale(p[0], p[1]), p[1])),
            LawKind::LogNormal => {
                let sigma = p[1].ln() / Z95;
                Some(Sampler::LogNormal { mu: p[0].ln() - sigma * sigma / 2.0, sigma })
            }
            LawKind::LogNormalSigma => Some(Sampler::LogNormal { mu: p[0], sigma: p[1] }),
            _ => None,
        }
    }

    fn weibull(scale: f64, shape: f64) -> Sampler {
        Sampler::Weibull { scale, power: 1.0 / shape }
    }

    #[inline(always)]
    pub fn sample(&self, random: &mut Random) -> f64 {
        match *self {
            Sampler::Weibull { scale, power } => scale * raise(random.exponential(), power),
            Sampler::LogNormal { mu, sigma } => (mu + sigma * random.sample(StandardNormal)).exp(),
        }
    }
}

/// The last few samplers that were prepared from parameters that vary, which mostly take a few values.
#[derive(Clone, Debug, Default)]
pub(crate) struct RecentSamplers([Option<(LawKind, [u64; 2], Sampler)>; 16]);

impl RecentSamplers {
    #[inline(always)]
    fn rank(bits: [u64; 2]) -> usize {
        ((bits[0] ^ bits[1].rotate_left(17)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 60) as usize
    }

    /// The sampler of a law, given the bits of its first two parameters, or 0: no law with more has one.
    #[inline(always)]
    pub fn find(&self, kind: LawKind, bits: [u64; 2]) -> Option<Sampler> {
        let (own_kind, [first, second], sampler) = self.0[RecentSamplers::rank(bits)]?;
        (own_kind == kind && first == bits[0] && second == bits[1]).then_some(sampler)
    }

    /// Checks the parameters of a law, and keeps its sampler if it has one.
    pub fn prepare(&mut self, kind: LawKind, p: &[f64]) -> Result<Option<Sampler>, Message> {
        kind.check(p, true)?;
        let bits = [0, 1].map(|rank| p.get(rank).map_or(0, |it| it.to_bits()));
        let recent = &mut self.0[RecentSamplers::rank(bits)];
        Ok(Sampler::prepare(kind, p).inspect(|&sampler| *recent = Some((kind, bits, sampler))))
    }
}

/// A draw from a law that involves chance, whose parameters have been checked. It is infinite for "never".
pub(crate) fn sample(kind: LawKind, p: &[f64], random: &mut Random) -> f64 {
    use LawKind::*;
    match kind {
        Exponential | WeibullScale | WeibullMean | LogNormal | LogNormalSigma => {
            Sampler::prepare(kind, p).map_or(f64::NAN, |sampler| sampler.sample(random))
        }
        ExponentialWait => at_rate(random.exponential(), p[0]) + p[1],
        Erlang => erlang(p[1], random) * (p[0] / p[1]),
        GeneralErlang => p[1..].iter().map(|&rate| at_rate(random.exponential(), rate)).sum(),
        ErlangSum => {
            p.chunks_exact(2).map(|stage| at_rate(erlang(stage[1], random), stage[0])).sum()
        }
        Empirical => {
            let position = random.uniform() * (p.len() - 1) as f64;
            let class = (position as usize).min(p.len() - 2);
            p[class] + (p[class + 1] - p[class]) * (position - class as f64)
        }
        Triangular => {
            let (min, max, mode, draw) = (p[0], p[1], p[2], random.uniform());
            if draw * (max - min) < mode - min {
                min + (draw * (max - min) * (mode - min)).sqrt()
            } else {
                max - ((1.0 - draw) * (max - min) * (max - mode)).sqrt()
            }
        }
        Uniform => p[0] + (p[1] - p[0]) * random.uniform(),
        WeibullAged => {
            let (scale, shape, age) = (weibull_scale(p[0], p[1]), p[1], p[2]);
            let (hazard, spent) = (random.exponential(), (age / scale).powf(shape));
            // The second form keeps its digits when the age dwarfs what is left.
            match spent < 1.0 {
                true => scale * raise(spent + hazard, 1.0 / shape) - age,
                false => age * ((hazard / spent).ln_1p() / shape).exp_m1(),
            }
        }
        Piecewise => piecewise(p.as_chunks().0, random.uniform()),
        WeibullShifted => p[0] + p[1] * raise(random.exponential(), 1.0 / p[2]),
        Gumbel => p[0] - p[1] * 6f64.sqrt() / PI * (EULER + random.exponential().ln()),
        Frechet => p[0] + p[1] * random.exponential().powf(-1.0 / p[2]),
        Pareto => p[0] + p[1] * (random.exponential() / p[2]).exp_m1().powf(p[3]),
        Normal => p[0] + p[1] * random.sample(StandardNormal),
        LawKind::Gamma => p[0] + p[1] * standard_gamma(p[2], random),
        LawKind::Beta => {
            p[2] + (p[3] - p[2])
                * self::Beta::new(p[0], p[1]).map_or(f64::NAN, |law| random.sample(law))
        }
        Dirac | Periodic | PeriodicFrom | Immediate | Special => {
            unreachable!("validation keeps `{}` from being drawn", kind.name())
        }
    }
}

/// The rate of a stage, from 0, of a law made of exponential stages, and whether that stage is the last.
pub(crate) fn stage(kind: LawKind, p: &[f64], stage: u64) -> (f64, bool) {
    let next = (stage + 1) as f64;
    match kind {
        LawKind::Erlang => (p[1] / p[0], next == p[1]),
        LawKind::GeneralErlang => (p[stage as usize + 1], next == p[0]),
        LawKind::ErlangSum => {
            let (mut rate, mut stages) = (0.0, 0.0);
            for &[own_rate, order] in p.as_chunks().0 {
                rate = if stages < next { own_rate } else { rate };
                stages += order;
            }
            (rate, next == stages)
        }
        _ => (p[0], true),
    }
}

/// Whether a law made of exponential stages has one of rate 0.
pub(crate) fn never_ends(kind: LawKind, p: &[f64]) -> bool {
    kind != LawKind::Erlang && p.contains(&0.0)
}

/// Whether a law gives exactly this `delay` with a probability above 0, as `unif 5, 5` gives 5.
pub(crate) fn is_atom(kind: LawKind, p: &[f64], delay: f64) -> bool {
    use LawKind::*;
    match kind {
        Uniform | Triangular | Normal => delay == p[0],
        Empirical => p.binary_search_by(|bound| bound.total_cmp(&delay)).is_ok(),
        Piecewise => p.as_chunks().0.binary_search_by(|[date, _]| date.total_cmp(&delay)).is_ok(),
        _ => false,
    }
}

pub(super) fn weibull_scale(mean: f64, shape: f64) -> f64 {
    mean / gamma(1.0 + 1.0 / shape)
}

/// The usual Weibull shapes 1 and 2 need no general power.
#[inline(always)]
fn raise(base: f64, power: f64) -> f64 {
    // Comparing the bits takes one branch; comparing the reals, two.
    match power.to_bits() {
        bits if bits == 1f64.to_bits() => base,
        bits if bits == 0.5f64.to_bits() => base.sqrt(),
        _ => base.powf(power),
    }
}

fn at_rate(hazard: f64, rate: f64) -> f64 {
    if rate > 0.0 { hazard / rate } else { f64::INFINITY }
}

fn erlang(order: f64, random: &mut Random) -> f64 {
    match order <= 4.0 {
        true => (0..order as u32).map(|_| random.exponential()).sum(),
        false => standard_gamma(order, random),
    }
}

fn standard_gamma(shape: f64, random: &mut Random) -> f64 {
    Gamma::new(shape, 1.0).map_or(f64::NAN, |law| random.sample(law))
}

/// Inverts a distribution function given by its points (date, probability).
fn piecewise(points: &[[f64; 2]], draw: f64) -> f64 {
    match points.partition_point(|&[_, probability]| probability <= draw) {
        0 => points[0][0],
        past if past == points.len() => f64::INFINITY,
        next => {
            let ([start, low], [end, high]) = (points[next - 1], points[next]);
            start + (end - start) * (draw - low) / (high - low)
        }
    }
}
