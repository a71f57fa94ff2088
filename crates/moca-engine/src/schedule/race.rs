//! Gillespie's direct method, with composition and rejection (Slepoy, Thompson and Plimpton, 2008).
//!
//! The exponential transitions run as one race: one date for all, then a winner by rate. An exponential delay has
//! no memory, so this has the same law as a date for each transition, and enabling or disabling one costs no draw.

use crate::base::{Restorable, Table};
use crate::chance::{Random, fraction};
use crate::program::RateBins;

/// When a race that starts `now` with that total rate ends.
#[inline(always)]
pub(crate) fn end_of_race(now: f64, total: f64, random: &mut Random) -> f64 {
    if total > 0.0 { now + random.exponential() / total } else { f64::INFINITY }
}

/// The tree of sums has this many roots, numbered from this on. Most nets have no more bins, and so no tree.
const ROOTS: usize = 4;
/// 2^64 over the golden ratio: its multiples spread any run of consecutive words evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Where the enabled transitions of a bin are among the runners.
#[derive(Clone, Copy, Debug)]
struct Bin {
    start: u32,
    end: u32,
    /// The [`digits`] of its fastest rate, or 0 if it is not shared.
    fastest: u64,
}

/// The significant bits of a rate. Within a bin, they are in proportion to it.
#[inline(always)]
fn digits(rate: f64) -> u64 {
    rate.to_bits() << 11 | 1 << 63
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Member {
    rate: f64,
    bin: u32,
    /// Where it is among the runners, while it is enabled.
    position: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Race {
    /// A binary tree whose leaves are the rates of the bins. A node is always recomputed from its
    /// children, so no rounding error builds up.
    roots: [f64; ROOTS],
    sums: Table<f64>,
    leaves: u64,
    /// The sum of the roots.
    total: f64,
    bins: Restorable<Bin>,
    runners: Restorable<u32>,
    members: Table<Member>,
}

impl Race {
    /// The race, with nobody running.
    pub fn new(rate_bins: &RateBins, transitions: usize) -> Race {
        let (mut bins, mut runners) = (Vec::new(), Vec::new());
        let mut members = vec![Member::default(); transitions];
        for (bin, own) in (0..).zip(&rate_bins.members) {
            let spare_bits = own.len().next_power_of_two() as u64 - 1;
            let rounded = |rate: f64| f64::from_bits(rate.to_bits() & !spare_bits);
            let fastest = own.iter().map(|member| digits(rounded(member.1))).max();
            let fastest = fastest.filter(|_| own.len() > 1).unwrap_or(0);
            let start = runners.len() as u32;
            bins.push(Bin { start, end: start, fastest });
            for &(transition, rate) in own {
                members[transition as usize] = Member { rate: rounded(rate), bin, position: start };
                runners.push(transition);
            }
        }
        let leaves = bins.len().next_power_of_two().max(ROOTS);
        Race {
            roots: [0.0; ROOTS],
            sums: vec![0.0; 2 * leaves].into(),
            leaves: leaves as u64,
            total: 0.0,
            bins: Restorable::new(bins),
            runners: Restorable::new(runners),
            members: members.into(),
        }
    }

    /// Only bins and runners note their changes: sums and members follow from them.
    pub fn restore(&mut self, initial: &Race) {
        let leaves = self.leaves as usize;
        (self.roots, self.total) = (initial.roots, initial.total);
        if self.is_flat() && !self.bins.is_empty() {
            self.bins.touch(0);
        }
        self.bins.restore(&initial.bins, |bins| {
            let (mut first, mut last) = (leaves + bins.start, leaves + bins.end - 1);
            while first >= 2 * ROOTS {
                self.sums.as_mut_slice()[first..=last]
                    .copy_from_slice(&initial.sums.as_slice()[first..=last]);
                (first, last) = (first / 2, last / 2);
            }
        });
        self.runners.restore(&initial.runners, |positions| {
            for runner in positions.map(|position| initial.runners[position]) {
                self.members[runner] = initial.members[runner];
            }
        });
    }

    /// Whether the bins are the roots.
    #[inline(always)]
    fn is_flat(&self) -> bool {
        self.leaves == ROOTS as u64
    }

    /// The sum of the first root, of the first two, and so on.
    #[inline(always)]
    fn bounds(&self) -> [f64; ROOTS] {
        let [a, b, c, _] = self.roots;
        [a, a + b, a + b + c, self.total]
    }

    /// The sum of the rates of the enabled transitions.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The rate of an enabled transition, which is rounded in a shared bin.
    pub fn rate(&self, transition: u32) -> f64 {
        self.members[transition].rate
    }

    /// Enables a transition.
    #[inline(always)]
    pub fn enter(&mut self, transition: u32) {
        let Member { rate, bin, .. } = self.members[transition];
        let end = self.bins[bin].end;
        self.bins.untracked_mut()[bin].end = end + 1;
        self.members[transition].position = end;
        // If this place held a runner at the start, its leaving has noted the change.
        self.runners.untracked_mut()[end] = transition;
        self.add_rate(bin, rate);
    }

    /// Enables at that rate a transition that has a bin to itself.
    pub fn enter_at(&mut self, transition: u32, rate: f64) {
        self.members[transition].rate = rate;
        self.enter(transition);
    }

    /// Disables a transition.
    #[inline(always)]
    pub fn leave(&mut self, transition: u32) {
        let Member { rate, bin, position, .. } = self.members[transition];
        self.remove(bin, position, rate);
    }

    #[inline(always)]
    fn remove(&mut self, bin: u32, position: u32, rate: f64) {
        let end = self.bins[bin].end - 1;
        self.bins.untracked_mut()[bin].end = end;
        let last = self.runners[end];
        self.members[last].position = position;
        self.runners.set(position, last);
        self.runners.touch(end);
        self.add_rate(bin, -rate);
    }

    #[inline(always)]
    fn add_rate(&mut self, bin: u32, rate: f64) {
        if self.is_flat() {
            let root = bin as usize % ROOTS;
            return self.set_root(root, self.roots[root] + rate);
        }
        self.bins.touch(bin);
        let mut node = self.leaves + u64::from(bin);
        let mut sum = self.sums[node] + rate;
        while node >= 2 * ROOTS as u64 {
            self.sums[node] = sum;
            sum += self.sums[node ^ 1];
            node /= 2;
        }
        self.set_root(node as usize % ROOTS, sum);
    }

    #[inline(always)]
    fn set_root(&mut self, root: usize, sum: f64) {
        // This is (a + b) + (c + d) for any root, and does not wait to read back the new sum.
        let roots = &mut self.roots;
        self.total = (sum + roots[root ^ 1]) + (roots[root ^ 2] + roots[root ^ 3]);
        roots[root] = sum;
    }

    /// Draws the winner, and disables it. The total is above 0.
    #[inline(always)]
    pub fn take_winner(&mut self, random: &mut Random) -> u32 {
        let word = random.word();
        let bin = self.bin_at(fraction(word) * self.total());
        // The words that lead to one bin are consecutive, so the same draw can also pick within it.
        let (mut position, mut runner, kept) = self.pick(bin, word.wrapping_mul(GOLDEN));
        if !kept {
            (position, runner) = self.pick_again(bin, random);
        }
        self.remove(bin, position, self.members[runner].rate);
        runner
    }

    /// Any runner of the bin, after its position, and whether to keep it: in proportion to its rate, and
    /// so at least one time in two.
    #[inline(always)]
    fn pick(&self, bin: u32, word: u64) -> (u32, u32, bool) {
        let Bin { start, end, fastest } = self.bins[bin];
        let product = u128::from(word) * u128::from(end - start);
        let position = start + (product >> 64) as u32;
        let runner = self.runners[position];
        let bar = (u128::from(product as u64) * u128::from(fastest)) >> 64;
        (position, runner, (bar as u64) < digits(self.members[runner].rate))
    }

    #[cold]
    #[inline(never)]
    fn pick_again(&self, bin: u32, random: &mut Random) -> (u32, u32) {
        loop {
            if let (position, runner, true) = self.pick(bin, random.word()) {
                return (position, runner);
            }
        }
    }

    /// The bin in whose share of the total `point` falls. A rounding error never leads to an empty one.
    #[inline(always)]
    fn bin_at(&self, point: f64) -> u32 {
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
    /// ones makes it the winner. No bin is shared.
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
        if let Some(bin) = node.checked_sub(self.leaves) {
            return visit(bound, self.runners[bin]);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    fn race_of(rates: &[f64]) -> Race {
        let mut bins = RateBins::new(true);
        (0..).zip(rates).for_each(|(transition, &rate)| bins.add(transition, rate, true));
        let mut race = Race::new(&bins, rates.len());
        (0..rates.len() as u32).for_each(|transition| race.enter(transition));
        race
    }

    #[test]
    fn each_transition_wins_in_proportion_to_its_rate() {
        const DRAWS: f64 = 400_000.0;
        let one_lane = vec![1.0, 1.01, 1.3, 1.3, 1.7, 1.99];
        let four_bins = vec![0.1, 0.0, 0.003, 0.11, 0.0021, 0.5, 0.07];
        let many_bins = (0..60).map(|rank| 1.13f64.powi(rank * 7 % 60)).collect();
        for rates in [one_lane, four_bins, many_bins] {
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
        let many_bins = [1e308, 1.5e308, 1.0, 2.0, 4.0, 8.0, 16.0];
        for rates in [&many_bins[..3], &many_bins] {
            let (mut race, mut random) = (race_of(rates), Streams { seed: 5.0, set: 0 }.of(1));
            let mut winners = [(); 2].map(|()| race.take_winner(&mut random));
            winners.sort_unstable();
            assert_eq!(winners, [0, 1]);
        }
    }
}
