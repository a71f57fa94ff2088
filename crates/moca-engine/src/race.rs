//! The exponential transitions, drawn as one race: one date for all, then a winner by rate.
//!
//! An exponential delay has no memory, so this has the same law as a date for each transition, and
//! enabling or disabling one costs no draw.

use crate::random::Random;
use crate::restorable::Restorable;
use moca_net::{Expr, Firing, LawKind, Net, Transition};
use rustc_hash::FxHashMap;
use std::hint::select_unpredictable;

/// Whether a transition runs in the race. A rate that is read once and may then change does not.
pub(crate) fn races(transition: &Transition) -> bool {
    transition.delay.kind == LawKind::Exponential
        && transition.limit.is_none()
        && !matches!(transition.firing, Firing::Special(_))
        && transition.memory.as_ref().is_none_or(Expr::is_constant)
        && (redraws(transition) || transition.delay.parameters[0].is_constant())
}

/// Whether a transition watches its parameters. One that draws them has nothing to compare.
pub(crate) fn redraws(transition: &Transition) -> bool {
    let parameters = &transition.delay.parameters;
    transition.redraw
        && !parameters.iter().all(Expr::is_constant)
        && !parameters.iter().any(Expr::draws)
}

/// Gives lanes to the transitions of the race. Those of one constant rate share a lane, except in a net
/// with no place: there the winner must depend on the state alone, so that it can be remembered.
pub(crate) struct Lanes {
    shared: Option<FxHashMap<u64, u32>>,
    members: Vec<Vec<u32>>,
}

impl Lanes {
    pub fn of(net: &Net) -> Lanes {
        let share = !net.places.is_empty();
        Lanes { shared: share.then(FxHashMap::default), members: Vec::new() }
    }

    /// The lane of a transition, given its rate if that is constant.
    pub fn enter(&mut self, transition: u32, rate: Option<f64>) -> u32 {
        let new = self.members.len() as u32;
        let lane = match (&mut self.shared, rate) {
            (Some(shared), Some(rate)) => *shared.entry(rate.to_bits()).or_insert(new),
            _ => new,
        };
        self.members.extend((lane == new).then(Vec::new));
        self.members[lane as usize].push(transition);
        lane
    }

    /// The race, with nobody running.
    pub fn race(&self, transitions: usize) -> Race {
        let mut lanes = Vec::new();
        let mut runners = Vec::new();
        for members in &self.members {
            lanes.push(Lane {
                start: runners.len() as u32,
                running: 0,
                size: members.len() as u32,
            });
            runners.extend(members);
        }
        Race {
            sums: Restorable::new(vec![0.0; 2 * lanes.len().next_power_of_two()]),
            lanes: Restorable::new(lanes),
            runners: Restorable::new(runners),
            positions: Restorable::new(vec![0; transitions]),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    /// Where its transitions are among the runners: the enabled ones come first.
    start: u32,
    running: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Race {
    /// A binary tree whose leaves are the rates of the lanes. A node is always recomputed from its
    /// children, so no rounding error builds up.
    sums: Restorable<f64>,
    lanes: Restorable<Lane>,
    runners: Restorable<u32>,
    /// Where each enabled transition of a shared lane is among the runners.
    positions: Restorable<u32>,
}

impl Race {
    pub fn restore(&mut self, initial: &Race) {
        self.sums.restore(&initial.sums);
        self.lanes.restore(&initial.lanes);
        self.runners.restore(&initial.runners);
        self.positions.restore(&initial.positions);
    }

    /// The sum of the rates of the enabled transitions.
    #[inline]
    pub fn total(&self) -> f64 {
        self.sums[1]
    }

    /// The rate of each enabled transition of `lane`.
    pub fn rate(&self, lane: u32) -> f64 {
        self.sums[self.sums.len() / 2 + lane as usize]
            / f64::from(self.lanes[lane as usize].running.max(1))
    }

    /// Enables a transition. One that has its lane to itself may enter again with another rate.
    #[inline]
    pub fn enter(&mut self, lane: u32, transition: u32, rate: f64) {
        let Lane { start, running, size } = self.lanes[lane as usize];
        if size == 1 {
            return self.weigh(lane, rate);
        }
        self.runners.set((start + running) as usize, transition);
        self.positions.set(transition as usize, start + running);
        self.lanes.set(lane as usize, Lane { start, running: running + 1, size });
        self.weigh(lane, rate * f64::from(running + 1));
    }

    #[inline]
    pub fn leave(&mut self, lane: u32, transition: u32, rate: f64) {
        let Lane { start, running, size } = self.lanes[lane as usize];
        if size == 1 {
            return self.weigh(lane, 0.0);
        }
        let (position, last) =
            (self.positions[transition as usize], self.runners[(start + running - 1) as usize]);
        self.runners.set(position as usize, last);
        self.positions.set(last as usize, position);
        self.lanes.set(lane as usize, Lane { start, running: running - 1, size });
        self.weigh(lane, rate * f64::from(running - 1));
    }

    #[inline]
    fn weigh(&mut self, lane: u32, mut sum: f64) {
        let mut node = self.sums.len() / 2 + lane as usize;
        while node > 1 {
            self.sums.set(node, sum);
            sum += self.sums[node ^ 1];
            node /= 2;
        }
        self.sums.set(1, sum);
    }

    /// Lists the enabled transitions, each with the bound under which a point that has passed the earlier
    /// ones makes it the [`winner`](Self::winner). No lane is shared.
    pub fn each_share(&self, visit: &mut impl FnMut(f64, u32)) {
        self.shares_under(1, 0.0, f64::INFINITY, visit);
    }

    fn shares_under(&self, node: usize, base: f64, bound: f64, visit: &mut impl FnMut(f64, u32)) {
        match node.checked_sub(self.sums.len() / 2) {
            _ if self.sums[node] == 0.0 => {}
            Some(lane) => visit(bound, self.runners[lane]),
            None => {
                let middle = base + self.sums[2 * node];
                let left_bound =
                    if self.sums[2 * node + 1] > 0.0 { bound.min(middle) } else { bound };
                self.shares_under(2 * node, base, left_bound, visit);
                self.shares_under(2 * node + 1, middle, bound, visit);
            }
        }
    }

    /// Draws the winner. The total is above 0.
    #[inline]
    pub fn winner(&self, random: &mut Random) -> u32 {
        let sums = &self.sums[..];
        let leaves = sums.len() / 2;
        let mut node = 1;
        let (point, mut base) = (random.uniform() * sums[1], 0.0);
        while node < leaves {
            let middle = base + sums[2 * node];
            // The second test keeps a rounding error from leading to an empty lane.
            let right = (point >= middle) & (sums[2 * node + 1] > 0.0);
            base = select_unpredictable(right, middle, base);
            node = 2 * node + usize::from(right);
        }
        let Lane { start, running, size } = self.lanes[node - leaves];
        self.runners[(start + if size == 1 { 0 } else { random.below(running) }) as usize]
    }
}
