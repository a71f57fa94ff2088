//! How the exponential transitions of the race are grouped by rate.

use rustc_hash::FxHashMap;
use std::ops::Range;

/// A rate in a shared bin gives up one of its last bits for each doubling of the bin, so that sums are
/// exact. At this size, it loses under 1e-12 of itself.
const BIN_SIZE: usize = 4096;
/// The rates whose sums over a bin neither overflow nor underflow.
const SHARED_RATES: Range<f64> = 1e-300..1e300;

/// Constant rates between the same two powers of 2 may share a bin, so the bins are few in a net of any size.
pub(crate) struct RateBins {
    /// The bin that is being filled for each exponent, unless each transition has a bin to itself.
    by_exponent: Option<FxHashMap<u64, u32>>,
    /// The transitions of each bin, with their rates.
    pub members: Vec<Vec<(u32, f64)>>,
}

impl RateBins {
    pub fn new(shared: bool) -> RateBins {
        RateBins { by_exponent: shared.then(FxHashMap::default), members: Vec::new() }
    }

    /// Gives a transition its bin. Its `rate` is `fixed`, or else given later.
    pub fn add(&mut self, transition: u32, rate: f64, fixed: bool) {
        let (new, exponent) = (self.members.len() as u32, rate.to_bits() >> 52);
        let bin = match &mut self.by_exponent {
            Some(open) if fixed && SHARED_RATES.contains(&rate) => {
                let bin = open.entry(exponent).or_insert(new);
                let full = self.members.get(*bin as usize).is_some_and(|it| it.len() == BIN_SIZE);
                *bin = if full { new } else { *bin };
                *bin
            }
            _ => new,
        };
        self.members.extend((bin == new).then(Vec::new));
        self.members[bin as usize].push((transition, rate));
    }
}
