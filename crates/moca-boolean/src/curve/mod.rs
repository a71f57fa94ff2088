//! The probabilities of the views of one part, over time.

mod chain;
mod law;
mod lifetime;
mod renewal;
mod stay;

use crate::structure::{Part, relocate};
use crate::work::{Refusal, Work};
use moca_engine::Build;
use moca_net::Instant;
use std::rc::Rc;

/// A part at one time.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The probability of each view.
    pub shares: Vec<f64>,
    /// For a part with two views, the frequency at which it leaves each. It is not a number where it is not known.
    pub rates: [f64; 2],
}

pub trait Curve {
    /// Fills a `reading` of zeros, for an instant from 0 to the duration.
    fn read(&self, instant: Instant, reading: &mut Reading);

    /// The times at which it may not be smooth.
    fn dates(&self) -> Vec<f64>;

    /// For a part with two views, the probability that it leaves each exactly at a `date` after 0.
    fn jump(&self, date: f64) -> [f64; 2];

    /// Fills a `reading` of zeros for the long run, and says whether that is its limit.
    fn limit(&self, reading: &mut Reading) -> bool;

    /// The most that rounding changes a share by, in proportion.
    fn error(&self) -> f64;

    /// Whether it also has the error of a grid of times, which shows when the grid is made finer.
    fn is_on_a_grid(&self) -> bool {
        false
    }
}

/// The curve of `part`. If it needs a grid, it is that of `level`, or none if that is too fine.
pub fn curve(
    part: &Part,
    level: u32,
    (build, work): (&Build, Work),
) -> Result<Option<Rc<dyn Curve>>, Refusal> {
    let (behaviour, views) = (&*part.behaviour, &part.views[..]);
    if behaviour.states.iter().any(|it| !it.exits.is_empty()) {
        match chain::Chain::of(behaviour, views, (build, work)) {
            Ok(chain) => return Ok(Some(Rc::new(chain))),
            Err(Refusal::Unsuited(_)) => {}
            Err(other) => return Err(other),
        }
    }
    if let Some(lifetime) = lifetime::Lifetime::of(behaviour, views) {
        return Ok(Some(Rc::new(lifetime)));
    }
    let renewal = renewal::Renewal::of(behaviour, views, level, work);
    Ok(renewal.map_err(|it| relocate(it, &part.transitions))?.map(|it| Rc::new(it) as _))
}
