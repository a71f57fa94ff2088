//! One weighted branch of a history, and the count of its children.

use super::shadows::Shadows;
use moca_engine::Steered;
use moca_net::TransitionId;

/// The branches that one may beget, for each that a history aims at, before it begets fewer and heavier ones.
const MOST_CHILDREN: f64 = 64.0;

/// What a branch hands on to its children.
#[derive(Clone)]
pub struct Course {
    pub shadows: Shadows,
    pub weight: f64,
    pub time: f64,
    /// Its segment of the timeline, and its next instant.
    pub segment: usize,
    pub instant: usize,
    /// The value of the observer, and whether it has been in its state.
    pub value: f64,
    pub has_reached: bool,
    /// The last firing of its way.
    pub way: Option<u32>,
    /// The deadline that it is kept waiting for, with the share of its weight that this has left it.
    pub deadline: Option<(TransitionId, f64)>,
    pub depth: u32,
    /// The branches that it aims at.
    pub branches: f64,
    /// Whether it is the trunk or a copy of it, and was never forced.
    pub is_of_trunk: bool,
    /// How many times its usual load it has been left with, since a split has only so many copies.
    pub excess: f64,
}

impl Course {
    /// A trunk carries the load of all the branches that it aims at, so that a long quiet history is played once.
    /// It hands that out to its copies as its importance grows.
    pub fn usual_load(&self, importance: f64) -> f64 {
        let most = if self.is_of_trunk { self.branches / importance.max(1.0) } else { 1.0 };
        most.max(1.0) * self.excess
    }
}

pub struct Branch<'a> {
    pub history: Steered<'a>,
    pub course: Course,
    /// How many children it has had on average.
    pub begotten: f64,
    /// How far it is towards its next child, from 0 to 1. It starts at random, which is systematic sampling.
    pub credit: f64,
}

/// A clock whose end is taken out of the hands of chance.
#[derive(Clone, Copy)]
pub struct Forced {
    pub transition: TransitionId,
    /// The importance after it, and its hazard over the present step.
    pub importance: f64,
    pub hazard: f64,
}

impl Branch<'_> {
    /// The share of `wanted` more children that it has. It depends on the branch alone.
    pub fn thinning(&self, wanted: f64) -> f64 {
        let most = MOST_CHILDREN * self.course.branches.max(1.0);
        1.0 / (1.0 + ((wanted + self.begotten) / most).powi(2)).sqrt()
    }

    /// Counts `wanted` more children, and gives where each falls among them, from 0 to 1.
    pub fn births(&mut self, wanted: f64) -> impl Iterator<Item = f64> + use<> {
        let before = self.credit;
        (self.credit, self.begotten) = ((before + wanted).fract(), self.begotten + wanted);
        (1..=(before + wanted) as u64).map(move |rank| ((rank as f64 - before) / wanted).min(1.0))
    }

    /// A date up to `cut` by which the `forced` clocks take no more than a part of the weight. It owes nothing to the
    /// dates that are drawn, or the choice of what is forced would bias them.
    pub fn end_of_step(&self, forced: &mut Vec<Forced>, cut: f64) -> f64 {
        let (start, mut end) = (self.course.time, cut);
        loop {
            let clocks = forced.iter().filter_map(|it| self.history.clock(it.transition));
            let hazard: f64 = clocks.map(|it| it.hazard(start, end)).sum();
            if hazard <= 1.0 {
                return end;
            }
            end = start + (end - start) * (0.9 / hazard).clamp(1.0 / 64.0, 0.5);
            if end - start <= 1e-12 * cut {
                forced.clear();
                return cut;
            }
        }
    }
}
