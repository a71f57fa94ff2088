//! A part that changes at most once after time 0, when the first of its delays ends.

use super::law::{self, Delay};
use super::{Curve, Reading};
use crate::structure::{Behaviour, Targets};
use moca_net::Instant;

pub struct Lifetime {
    starts: Vec<Start>,
}

/// A state in which the part may start.
struct Start {
    probability: f64,
    view: usize,
    delays: Vec<Delay>,
    /// The views that it goes to.
    targets: Targets,
}

impl Lifetime {
    pub fn of(behaviour: &Behaviour, views: &[usize]) -> Option<Lifetime> {
        let states = &behaviour.states;
        let view = |state: usize| views[states[state].valuation];
        let start = |&(state, probability): &(usize, f64)| {
            let (mut delays, mut common) = (Vec::new(), None);
            for (transition, targets) in &states[state].exits {
                let is_last = targets.iter().all(|&(it, _)| states[it].exits.is_empty());
                let targets: Targets =
                    targets.iter().map(|&(it, share)| (view(it), share)).collect();
                (is_last && *common.get_or_insert_with(|| targets.clone()) == targets)
                    .then_some(())?;
                delays.push(Delay::of(&behaviour.net[*transition])?);
            }
            Some(Start {
                probability,
                view: view(state),
                delays,
                targets: common.unwrap_or_default(),
            })
        };
        Some(Lifetime { starts: behaviour.initial.iter().map(start).collect::<Option<_>>()? })
    }
}

impl Start {
    fn at(&self, instant: Instant) -> [f64; 2] {
        let time = if instant.before { instant.time.next_down() } else { instant.time };
        self.delays.iter().fold([0.0, self.probability], |[ended, left], delay| {
            let [ends, lasts] = delay.at(time);
            [ended + left * ends, left * lasts]
        })
    }
}

impl Curve for Lifetime {
    fn read(&self, instant: Instant, reading: &mut Reading) {
        for start in &self.starts {
            let [ended, left] = start.at(instant);
            reading.shares[start.view] += left;
            for &(view, share) in &start.targets {
                reading.shares[view] += ended * share;
                if view != start.view {
                    reading.rates[start.view.min(1)] = f64::NAN;
                }
            }
        }
    }

    fn dates(&self) -> Vec<f64> {
        self.starts.iter().flat_map(|it| &it.delays).flat_map(Delay::corners).collect()
    }

    /// Wherever it may jump, its rates are not known, so that no one asks.
    fn jump(&self, _: f64) -> [f64; 2] {
        [0.0; 2]
    }

    fn limit(&self, reading: &mut Reading) -> bool {
        self.read(Instant::at(1e150), reading);
        true
    }

    fn error(&self) -> f64 {
        if self.starts.iter().all(|it| it.delays.is_empty()) {
            16.0 * f64::EPSILON
        } else {
            law::ERROR
        }
    }
}
