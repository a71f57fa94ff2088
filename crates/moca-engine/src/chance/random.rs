//! The random streams. Saved banks go on from them, so they must never change.

use moca_stats::mix;
use rand::{Rng, SeedableRng};
use rand_distr::Distribution;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A family of random streams, one for each history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Streams {
    /// The seed, which is a real in Moca-RP.
    pub seed: f64,
    /// What keeps the streams of the parameter sets of a double-trigger run apart; else 0.
    pub set: u64,
}

impl Streams {
    /// The stream of history `story`. Stream 0 draws the parameters of the set.
    #[inline(always)]
    pub(crate) fn of(self, story: u64) -> Random {
        // Each word depends on all three numbers, and two different triples never give the same state.
        let first = mix((self.seed + 0.0).to_bits());
        let second = mix(self.set ^ first);
        let third = mix(story.wrapping_add(second));
        let fourth = mix(third ^ first.rotate_left(32));
        // With one bit always set, the generator's test for a seed of zeros, which is slow, compiles to nothing.
        let words = [mix(third ^ !first) | 1, mix(second ^ third.rotate_left(32)), third, fourth];
        let mut seed = [0; 32];
        for (bytes, word) in seed.chunks_exact_mut(8).zip(words) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Random(Xoshiro256PlusPlus::from_seed(seed))
    }
}

/// The stream of one history.
#[derive(Clone, Debug)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    /// 64 random bits.
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Another stream, which owes nothing to what this one will give.
    pub fn fork(&mut self) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(self.word()))
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        fraction(self.word())
    }

    /// Exponential of mean 1.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        super::ziggurat::exponential(self)
    }

    /// Uniform among the integers below `count`, with a bias under `count` / 2^64.
    #[cfg(test)]
    pub fn below(&mut self, count: u32) -> u32 {
        ((u128::from(self.0.next_u64()) * u128::from(count)) >> 64) as u32
    }

    #[inline(always)]
    pub fn sample(&mut self, law: impl Distribution<f64>) -> f64 {
        law.sample(&mut self.0)
    }

    /// The rank of the first of the increasing `bounds` that a uniform draw is under, or their number.
    #[inline]
    pub fn pick(&mut self, bounds: &[f64]) -> usize {
        if bounds.is_empty() {
            return 0;
        }
        let draw = self.uniform();
        bounds.partition_point(|&bound| bound <= draw)
    }
}

/// A word as a fraction of 2^64, rounded down.
#[inline(always)]
pub(crate) fn fraction(word: u64) -> f64 {
    (word >> 11) as f64 / (1u64 << 53) as f64
}

/// Turns probabilities into the bounds that [`Random::pick`] takes.
pub(crate) fn accumulate(probabilities: &mut [f64]) {
    let mut sum = 0.0;
    for probability in probabilities {
        sum += *probability;
        *probability = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use moca_net::LawKind;

    /// A failure here means that saved banks would go on from other histories than they began with.
    #[test]
    fn the_streams_never_change() {
        let mut random = Streams { seed: 12_345_681.0, set: 3 }.of(7);
        assert_eq!((random.uniform(), random.below(1000)), (0.558_798_750_942_941_2, 467));
        let laws: [(LawKind, &[f64]); 4] = [
            (LawKind::Exponential, &[1.0]),
            (LawKind::Normal, &[0.0, 1.0]),
            (LawKind::Gamma, &[0.0, 1.0, 2.5]),
            (LawKind::Beta, &[2.0, 3.0, 0.0, 1.0]),
        ];
        // Sums of many draws reach the rare branches of each method. The last digit may depend on the platform.
        let sum = |(kind, parameters)| {
            (0..10_000)
                .map(|_| crate::chance::laws::sample(kind, parameters, &mut random))
                .sum::<f64>()
        };
        assert_eq!(
            laws.map(sum).map(|sum| format!("{sum:.6}")),
            ["10074.361842", "5.440235", "24826.749632", "4034.589986"]
        );
    }
}
