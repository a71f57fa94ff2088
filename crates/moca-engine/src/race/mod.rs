//! The exponential transitions, drawn as one race: one date for all, then a winner by rate.
//!
//! An exponential delay has no memory, so this has the same law as a date for each transition, and
//! enabling or disabling one costs no draw.

mod lanes;

pub(crate) use lanes::Lanes;

use crate::random::{Random, fraction};
use crate::restorable::Restorable;
use crate::table::Table;
use moca_net::{Expr, Firing, LawKind, Transition};

/// Whether a transition runs in the race, in a net that has one. A rate that is read once and may then change does not.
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

/// The tree of sums has this many roots, numbered from this on. Most nets have no more lanes, and so no tree.
const ROOTS: usize = 4;
/// 2^64 over the golden ratio: its multiples spread any run of consecutive words evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Where the enabled transitions of a lane are among the runners.
#[derive(Clone, Copy, Debug)]
struct Lane {
    start: u32,
    end: u32,
    /// The [`digits`] of its fastest rate, or 0 if it is not shared.
    fastest: u64,
}

/// The significant bits of a rate. Within a lane, they are in proportion to it.
#[inline(always)]
fn digits(rate: f64) -> u64 {
    rate.to_bits() << 11 | 1 << 63
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Entrant {
    rate: f64,
    lane: u32,
    /// Where it is among the runners, while it is enabled.
    position: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Race {
    /// A binary tree whose leaves are the rates of the lanes. A node is always recomputed from its
    /// children, so no rounding error builds up.
    roots: [f64; ROOTS],
    sums: Table<f64>,
    leaves: u64,
    lanes: Restorable<Lane>,
    runners: Restorable<u32>,
    entrants: Table<Entrant>,
}

impl Race {
    /// Only lanes and runners note their changes: sums and entrants follow from them.
    pub fn restore(&mut self, initial: &Race) {
        let leaves = self.leaves as usize;
        self.roots = initial.roots;
        if self.is_flat() && !self.lanes.is_empty() {
            self.lanes.touch(0);
        }
        self.lanes.restore(&initial.lanes, |lanes| {
            let (mut first, mut last) = (leaves + lanes.start, leaves + lanes.end - 1);
            while first >= 2 * ROOTS {
                self.sums.as_mut_slice()[first..=last]
                    .copy_from_slice(&initial.sums.as_slice()[first..=last]);
                (first, last) = (first / 2, last / 2);
            }
        });
        self.runners.restore(&initial.runners, |positions| {
            for runner in positions.map(|position| initial.runners[position]) {
                self.entrants[runner] = initial.entrants[runner];
            }
        });
    }

    /// Whether the lanes are the roots.
    #[inline(always)]
    fn is_flat(&self) -> bool {
        self.leaves == ROOTS as u64
    }

    /// The sum of the first root, of the first two, and so on.
    #[inline(always)]
    fn bounds(&self) -> [f64; ROOTS] {
        let [a, b, c, d] = self.roots;
        [a, a + b, a + b + c, (a + b) + (c + d)]
    }

    /// The sum of the rates of the enabled transitions.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.bounds()[ROOTS - 1]
    }

    /// The rate of an enabled transition, which is rounded in a shared lane.
    pub fn rate(&self, transition: u32) -> f64 {
        self.entrants[transition].rate
    }

    /// Enables a transition.
    #[inline(always)]
    pub fn enter(&mut self, transition: u32) {
        let Entrant { rate, lane, .. } = self.entrants[transition];
        let end = self.lanes[lane].end;
        self.lanes.unnoted()[lane].end = end + 1;
        self.entrants[transition].position = end;
        // If this place held a runner at the start, its leaving has noted the change.
        self.runners.unnoted()[end] = transition;
        self.add_rate(lane, rate);
    }

    /// Enables at that rate a transition that has a lane to itself.
    pub fn enter_at(&mut self, transition: u32, rate: f64) {
        self.entrants[transition].rate = rate;
        self.enter(transition);
    }

    /// Disables a transition.
    #[inline(always)]
    pub fn leave(&mut self, transition: u32) {
        let Entrant { rate, lane, position, .. } = self.entrants[transition];
        self.remove(lane, position, rate);
    }

    #[inline(always)]
    fn remove(&mut self, lane: u32, position: u32, rate: f64) {
        let end = self.lanes[lane].end - 1;
        self.lanes.unnoted()[lane].end = end;
        let last = self.runners[end];
        self.entrants[last].position = position;
        self.runners.set(position, last);
        self.runners.touch(end);
        self.add_rate(lane, -rate);
    }

    #[inline(always)]
    fn add_rate(&mut self, lane: u32, rate: f64) {
        if self.is_flat() {
            return self.roots[lane as usize % ROOTS] += rate;
        }
        self.lanes.touch(lane);
        let mut node = self.leaves + u64::from(lane);
        let mut sum = self.sums[node] + rate;
        while node >= 2 * ROOTS as u64 {
            self.sums[node] = sum;
            sum += self.sums[node ^ 1];
            node /= 2;
        }
        self.roots[node as usize % ROOTS] = sum;
    }

    /// Draws the winner, and disables it. The total is above 0.
    #[inline(always)]
    pub fn take_winner(&mut self, random: &mut Random) -> u32 {
        let word = random.word();
        let lane = self.lane_at(fraction(word) * self.total());
        // The words that lead to one lane are consecutive, so the same draw can also pick within it.
        let (mut position, mut runner, kept) = self.pick(lane, word.wrapping_mul(GOLDEN));
        if !kept {
            (position, runner) = self.pick_again(lane, random);
        }
        self.remove(lane, position, self.entrants[runner].rate);
        runner
    }

    /// Any runner of the lane, after its position, and whether to keep it: in proportion to its rate, and
    /// so at least one time in two.
    #[inline(always)]
    fn pick(&self, lane: u32, word: u64) -> (u32, u32, bool) {
        let Lane { start, end, fastest } = self.lanes[lane];
        let product = u128::from(word) * u128::from(end - start);
        let position = start + (product >> 64) as u32;
        let runner = self.runners[position];
        let bar = (u128::from(product as u64) * u128::from(fastest)) >> 64;
        (position, runner, (bar as u64) < digits(self.entrants[runner].rate))
    }

    #[cold]
    #[inline(never)]
    fn pick_again(&self, lane: u32, random: &mut Random) -> (u32, u32) {
        loop {
            if let (position, runner, true) = self.pick(lane, random.word()) {
                return (position, runner);
            }
        }
    }

    /// The lane in whose share of the total `point` falls. A rounding error never leads to an empty one.
    #[inline(always)]
    fn lane_at(&self, point: f64) -> u32 {
        let [first, second, third, total] = self.bounds();
        if self.is_flat() {
            // With branches, the processor goes on without waiting for the sums.
            return match () {
                _ if point < first => 0,
                _ if point < second => 1,
                _ if point < third => 2,
                _ if point < total => 3,
                _ => self.last_root(),
            };
        }
        let root = match point < total {
            true => [first, second, third].map(|bound| u32::from(point >= bound)).iter().sum(),
            false => self.last_root(),
        };
        let mut base = [0.0, first, second, third][root as usize % ROOTS];
        let mut node = ROOTS as u64 + u64::from(root);
        while node < self.leaves {
            let left = self.sums[2 * node];
            let right = (point >= base + left) & (self.sums[2 * node + 1] > 0.0);
            // A product, since a choice between reals compiles to a branch.
            base += left.min(f64::MAX) * f64::from(u8::from(right));
            node = 2 * node + u64::from(right);
        }
        (node - self.leaves) as u32
    }

    /// The rank of the last root that adds to the total.
    #[cold]
    fn last_root(&self) -> u32 {
        let bounds = self.bounds();
        bounds.iter().take_while(|&&bound| bound < self.total()).count() as u32
    }

    /// Lists the enabled transitions, each with the bound under which a point that has passed the earlier
    /// ones makes it the winner. No lane is shared.
    pub fn each_share(&self, visit: &mut impl FnMut(f64, u32)) {
        let (mut base, last) = (0.0, self.last_root());
        for (root, bound) in (0..=last).zip(self.bounds()) {
            let own_bound = if root == last { f64::INFINITY } else { bound };
            if self.roots[root as usize] > 0.0 {
                self.shares_under(ROOTS as u64 + u64::from(root), base, own_bound, visit);
            }
            base = bound;
        }
    }

    /// `node` is not empty.
    fn shares_under(&self, node: u64, base: f64, bound: f64, visit: &mut impl FnMut(f64, u32)) {
        if let Some(lane) = node.checked_sub(self.leaves) {
            return visit(bound, self.runners[lane]);
        }
        let (left, right) = (self.sums[2 * node], self.sums[2 * node + 1]);
        if left > 0.0 {
            let left_bound = if right > 0.0 { bound.min(base + left) } else { bound };
            self.shares_under(2 * node, base, left_bound, visit);
        }
        if right > 0.0 {
            self.shares_under(2 * node + 1, base + left, bound, visit);
        }
    }
}
