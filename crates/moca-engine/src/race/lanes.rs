//! Which transitions of the race share a lane.

use super::{Entrant, Lane, ROOTS, Race, digits, races};
use crate::restorable::Restorable;
use moca_net::{LawKind, Net, Transition};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A rate in a shared lane gives up one of its last bits for each doubling of the lane, so that sums are
/// exact. At this size, it loses under 1e-12 of itself.
const LANE_SIZE: usize = 4096;
/// The rates whose sums over a lane neither overflow nor underflow.
const SHARED_RATES: Range<f64> = 1e-300..1e300;

/// Gives lanes to the transitions of the race. Constant rates between the same two powers of 2 share a lane,
/// so the lanes are few in a net of any size. The order within a lane depends on the past, so each transition
/// has a lane to itself where states may be remembered, and where a prepared history enters the race ahead of its
/// immediate transitions.
pub(crate) struct Lanes {
    by_exponent: Option<FxHashMap<u64, u32>>,
    /// The transitions of each lane, with their rates.
    members: Vec<Vec<(u32, f64)>>,
}

impl Lanes {
    pub fn of(net: &Net) -> Lanes {
        let immediate = |it: &Transition| net.joint_firing && it.delay.kind == LawKind::Immediate;
        let markov = net.places.is_empty() && net.transitions.iter().all(races);
        let share = !markov && !net.transitions.iter().any(immediate);
        Lanes { by_exponent: share.then(FxHashMap::default), members: Vec::new() }
    }

    /// Gives a transition its lane. Its `rate` is `fixed`, or else given later.
    pub fn add(&mut self, transition: u32, rate: f64, fixed: bool) {
        let (new, exponent) = (self.members.len() as u32, rate.to_bits() >> 52);
        let lane = match &mut self.by_exponent {
            Some(open) if fixed && SHARED_RATES.contains(&rate) => {
                let lane = open.entry(exponent).or_insert(new);
                let full = self.members.get(*lane as usize).is_some_and(|it| it.len() == LANE_SIZE);
                *lane = if full { new } else { *lane };
                *lane
            }
            _ => new,
        };
        self.members.extend((lane == new).then(Vec::new));
        self.members[lane as usize].push((transition, rate));
    }

    /// The race, with nobody running.
    pub fn race(&self, transitions: usize) -> Race {
        let (mut lanes, mut runners) = (Vec::new(), Vec::new());
        let mut entrants = vec![Entrant::default(); transitions];
        for (lane, members) in (0..).zip(&self.members) {
            let spare_bits = members.len().next_power_of_two() as u64 - 1;
            let rounded = |rate: f64| f64::from_bits(rate.to_bits() & !spare_bits);
            let fastest = members.iter().map(|member| digits(rounded(member.1))).max();
            let fastest = fastest.filter(|_| members.len() > 1).unwrap_or(0);
            let start = runners.len() as u32;
            lanes.push(Lane { start, end: start, fastest });
            for &(transition, rate) in members {
                entrants[transition as usize] =
                    Entrant { rate: rounded(rate), lane, position: start };
                runners.push(transition);
            }
        }
        let leaves = lanes.len().next_power_of_two().max(ROOTS);
        Race {
            roots: [0.0; ROOTS],
            sums: vec![0.0; 2 * leaves].into(),
            leaves: leaves as u64,
            lanes: Restorable::new(lanes),
            runners: Restorable::new(runners),
            entrants: entrants.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    fn race_of(rates: &[f64]) -> Race {
        let mut lanes = Lanes { by_exponent: Some(FxHashMap::default()), members: Vec::new() };
        (0..).zip(rates).for_each(|(transition, &rate)| lanes.add(transition, rate, true));
        let mut race = lanes.race(rates.len());
        (0..rates.len() as u32).for_each(|transition| race.enter(transition));
        race
    }

    #[test]
    fn each_transition_wins_in_proportion_to_its_rate() {
        const DRAWS: f64 = 400_000.0;
        let one_lane = vec![1.0, 1.01, 1.3, 1.3, 1.7, 1.99];
        let four_lanes = vec![0.1, 0.0, 0.003, 0.11, 0.0021, 0.5, 0.07];
        let many_lanes = (0..60).map(|rank| 1.13f64.powi(rank * 7 % 60)).collect();
        for rates in [one_lane, four_lanes, many_lanes] {
            let (mut race, mut random) = (race_of(&rates), Streams { seed: 5.0, set: 0 }.of(1));
            race.leave(2);
            let total = rates.iter().sum::<f64>() - rates[2];
            assert!((race.total() / total - 1.0).abs() < 1e-12);
            let mut wins = vec![0.0; rates.len()];
            for _ in 0..DRAWS as u32 {
                let winner = race.take_winner(&mut random);
                wins[winner as usize] += 1.0;
                race.enter(winner);
            }
            for (rank, (rate, wins)) in rates.iter().zip(wins).enumerate() {
                let share = if rank == 2 { 0.0 } else { rate / total };
                let error = (DRAWS * share * (1.0 - share)).sqrt();
                assert!((wins - DRAWS * share).abs() <= 4.5 * error, "rate {rate}: {wins} wins");
            }
        }
    }

    #[test]
    fn a_total_that_overflows_still_has_an_enabled_winner() {
        let many_lanes = [1e308, 1.5e308, 1.0, 2.0, 4.0, 8.0, 16.0];
        for rates in [&many_lanes[..3], &many_lanes] {
            let (mut race, mut random) = (race_of(rates), Streams { seed: 5.0, set: 0 }.of(1));
            let mut winners = [(); 2].map(|()| race.take_winner(&mut random));
            winners.sort_unstable();
            assert_eq!(winners, [0, 1]);
        }
    }
}
