//! The exponential transitions, drawn as one race: one date for all, then a winner by rate.
//!
//! An exponential delay has no memory, so this has the same law as a date for each transition, and
//! enabling or disabling one costs no draw.

use crate::random::Random;
use crate::restorable::Restorable;
use crate::table::Table;
use moca_net::{Expr, Firing, LawKind, Net, Transition};
use rustc_hash::FxHashMap;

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
    /// The rate of each lane, and its transitions.
    members: Vec<(f64, Vec<u32>)>,
}

impl Lanes {
    pub fn of(net: &Net) -> Lanes {
        let share = !net.places.is_empty();
        Lanes { shared: share.then(FxHashMap::default), members: Vec::new() }
    }

    /// The lane of a transition. Its `rate` is `fixed`, or else given later.
    pub fn enter(&mut self, transition: u32, rate: f64, fixed: bool) -> u32 {
        let new = self.members.len() as u32;
        let lane = match &mut self.shared {
            Some(shared) if fixed => *shared.entry(rate.to_bits()).or_insert(new),
            _ => new,
        };
        self.members.extend((lane == new).then(|| (rate, Vec::new())));
        self.members[lane as usize].1.push(transition);
        lane
    }

    /// The race, with nobody running.
    pub fn race(&self, transitions: usize) -> Race {
        let mut lanes = Vec::new();
        let mut runners = Vec::new();
        for &(rate, ref members) in &self.members {
            lanes.push(Lane {
                rate,
                start: runners.len() as u32,
                running: 0,
                size: members.len() as u32,
            });
            runners.extend(members);
        }
        let leaves = lanes.len().next_power_of_two();
        Race {
            leaves: leaves as u32,
            sums: vec![0.0; 2 * leaves].into(),
            lanes: Restorable::new(lanes),
            runners: Restorable::new(runners),
            positions: vec![0; transitions].into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    rate: f64,
    /// Where its transitions are among the runners: the enabled ones come first.
    start: u32,
    running: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Race {
    /// A binary tree whose leaves are the rates of the lanes. A node is always recomputed from its
    /// children, so no rounding error builds up.
    sums: Table<f64>,
    leaves: u32,
    lanes: Restorable<Lane>,
    runners: Restorable<u32>,
    /// Where each enabled transition of a shared lane is among the runners.
    positions: Table<u32>,
}

const ROOT: u32 = 1;
/// Among this few lanes, a branch finds the winner sooner: the processor goes on without waiting for the sums.
const FEW_LANES: u32 = 4;

impl Race {
    /// Only lanes and runners note their changes: sums and positions follow from them.
    pub fn restore(&mut self, initial: &Race) {
        let leaves = self.leaves as usize;
        self.lanes.restore(&initial.lanes, |lanes| {
            let (mut first, mut last) = (leaves + lanes.start, leaves + lanes.end - 1);
            while first > 0 {
                self.sums.as_mut_slice()[first..=last]
                    .copy_from_slice(&initial.sums.as_slice()[first..=last]);
                (first, last) = (first / 2, last / 2);
            }
        });
        self.runners.restore(&initial.runners, |positions| {
            for runner in positions.map(|position| initial.runners[position]) {
                self.positions[runner] = initial.positions[runner];
            }
        });
    }

    /// The sum of the rates of the enabled transitions.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.sums[ROOT]
    }

    /// The rate of each enabled transition of `lane`.
    pub fn rate(&self, lane: u32) -> f64 {
        self.lanes[lane].rate
    }

    /// Enables a transition.
    #[inline(always)]
    pub fn enter(&mut self, lane: u32, transition: u32) {
        let Lane { start, running, size, .. } = self.lanes[lane];
        if size > 1 {
            self.runners.set(start + running, transition);
            self.positions[transition] = start + running;
        }
        self.weigh(lane, running + 1);
    }

    /// Enables at that rate the transition that has `lane` to itself, whether or not it was enabled.
    pub fn set_rate(&mut self, lane: u32, rate: f64) {
        self.lanes.unnoted()[lane].rate = rate;
        self.weigh(lane, 1);
    }

    #[inline(always)]
    pub fn leave(&mut self, lane: u32, transition: u32) {
        let Lane { start, running, size, .. } = self.lanes[lane];
        if size > 1 {
            let (position, last) = (self.positions[transition], self.runners[start + running - 1]);
            self.runners.set(position, last);
            self.runners.touch(start + running - 1);
            self.positions[last] = position;
        }
        self.weigh(lane, running - 1);
    }

    #[inline(always)]
    fn weigh(&mut self, lane: u32, running: u32) {
        self.lanes.unnoted()[lane].running = running;
        self.lanes.touch(lane);
        let rate = self.lanes[lane].rate;
        let (mut node, mut sum) = (self.leaves + lane, rate * f64::from(running));
        while node > ROOT {
            self.sums[node] = sum;
            sum += self.sums[node ^ 1];
            node /= 2;
        }
        self.sums[ROOT] = sum;
    }

    /// Draws the winner. The total is above 0.
    #[inline(always)]
    pub fn winner(&self, random: &mut Random) -> u32 {
        let (point, mut base, mut node) = (random.uniform() * self.total(), 0.0, ROOT);
        while node < self.leaves {
            let left = self.sums[2 * node];
            // The second test keeps a rounding error from leading to an empty lane.
            let right = (point >= base + left) & (self.sums[2 * node + 1] > 0.0);
            if self.leaves > FEW_LANES {
                // Asks early for the sums four levels down, which may be out of the cache.
                std::hint::black_box(self.sums[(16 * node).min(2 * self.leaves - 1)]);
                // A product, since a choice between reals compiles to a branch.
                base += left.min(f64::MAX) * f64::from(u8::from(right));
                node = 2 * node + u32::from(right);
            } else if right {
                std::hint::cold_path();
                (base, node) = (base + left, 2 * node + 1);
            } else {
                node *= 2;
            }
        }
        if self.runners.len() == self.lanes.len() {
            return self.runners[node - self.leaves];
        }
        let Lane { start, running, size, .. } = self.lanes[node - self.leaves];
        self.runners[start + if size == 1 { 0 } else { random.below(running) }]
    }

    /// Lists the enabled transitions, each with the bound under which a point that has passed the earlier
    /// ones makes it the [`winner`](Self::winner). No lane is shared.
    pub fn each_share(&self, visit: &mut impl FnMut(f64, u32)) {
        self.shares_under(ROOT, 0.0, f64::INFINITY, visit);
    }

    fn shares_under(&self, node: u32, base: f64, bound: f64, visit: &mut impl FnMut(f64, u32)) {
        match node.checked_sub(self.leaves) {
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
}
