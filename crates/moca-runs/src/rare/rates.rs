//! The rate that stands for a delay of any law in a Markov chain: its chance to end first, over the time that it runs.

use moca_engine::Life;
use moca_engine::states::Odds;
use moca_net::LawKind;
use rustc_hash::FxHashMap;

/// The ages at which a race is worked out go down from its longest by this ratio, this many times.
const RATIO: f64 = 0.917;
const AGES: i32 = 240;

/// The law of a choice, as a key. Reals are held by their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// A rate, or the probability of a choice that takes no time.
    Memoryless(u64),
    Constant(u64),
    /// Its rank among the lives that have been met.
    Life(u32),
}

/// How a delay fares against those that would cancel it, when all start together.
#[derive(Clone, Copy, Debug)]
pub struct Race {
    /// The chance that it ends first, and within a history.
    pub chance: f64,
    pub rate: f64,
}

pub struct Rates {
    horizon: f64,
    lives: Vec<(LawKind, Vec<f64>)>,
    ranks: FxHashMap<Vec<u64>, u32>,
    races: FxHashMap<Vec<Law>, Race>,
    key: Vec<u64>,
}

impl Rates {
    pub fn new(horizon: f64) -> Rates {
        let (lives, ranks, races, key) = Default::default();
        Rates { horizon, lives, ranks, races, key }
    }

    /// The law of a choice, with its probability, or with its rate when nothing cancels it.
    pub fn of(&mut self, odds: Odds) -> (Law, f64) {
        let law = match odds {
            Odds::Probability(rate) | Odds::Rate(rate) => {
                return (Law::Memoryless(rate.to_bits()), rate.min(self.fastest()));
            }
            Odds::Constant(delay) => Law::Constant(delay.to_bits()),
            Odds::Life(Life { kind, parameters }) => {
                self.key.clear();
                self.key.push(kind as u64);
                self.key.extend(parameters.iter().map(|it| it.to_bits()));
                Law::Life(self.ranks.get(&self.key).copied().unwrap_or_else(|| {
                    self.ranks.insert(self.key.clone(), self.lives.len() as u32);
                    self.lives.push((kind, parameters.into()));
                    self.lives.len() as u32 - 1
                }))
            }
        };
        (law, self.race(&[law]).rate)
    }

    fn fastest(&self) -> f64 {
        (1e15 / self.horizon).max(1.0)
    }

    /// How many races it has worked out, each of which takes the time of many firings.
    pub fn races(&self) -> usize {
        self.races.len()
    }

    /// The race of the first of `laws` against the others.
    pub fn race(&mut self, laws: &[Law]) -> Race {
        if let Some(&race) = self.races.get(laws) {
            return race;
        }
        let (own, rivals) = (laws[0], &laws[1..]);
        let unrivalled = |age| (-rivals.iter().map(|&it| self.hazard(it, age)).sum::<f64>()).exp();
        let (longest, mut chance) = match own {
            Law::Constant(delay) if f64::from_bits(delay) <= self.horizon => {
                (f64::from_bits(delay), unrivalled(f64::from_bits(delay)))
            }
            _ => (self.horizon, 0.0),
        };
        let (mut age, mut hazard, mut time) = (0.0, 0.0, 0.0);
        for later in (0..=AGES).rev().map(|rank| longest * RATIO.powi(rank)) {
            let more = if let Law::Life(_) = own { self.hazard(own, later) } else { 0.0 };
            let alive = unrivalled(f64::midpoint(age, later)) * f64::exp(-hazard);
            if alive > 0.0 {
                chance += alive * -f64::exp_m1(hazard - more);
                time += alive * (later - age) * f64::exp(hazard - more).midpoint(1.0);
            }
            (age, hazard) = (later, more);
        }
        let rate = if chance > 0.0 { (chance / time).min(self.fastest()) } else { 0.0 };
        self.races.insert(laws.into(), Race { chance, rate });
        Race { chance, rate }
    }

    /// A constant delay counts as exponential: it may have started at any time, so it cancels nothing for sure.
    fn hazard(&self, law: Law, age: f64) -> f64 {
        match law {
            Law::Memoryless(rate) => f64::from_bits(rate) * age,
            Law::Constant(delay) => age / f64::from_bits(delay),
            Law::Life(rank) => {
                let (kind, ref parameters) = self.lives[rank as usize];
                let life = Life { kind, parameters };
                (life.hazard(age) - life.hazard(0.0)).max(0.0)
            }
        }
    }
}
