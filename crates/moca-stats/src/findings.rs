//! What is found by measuring several variants of a net: designs, an allocation, a sensitivity.

use crate::{Bank, Contrast, Figure};
use moca_net::Message;
use std::fmt;

/// The answer to a question about the variants of a net.
#[derive(Clone, Debug)]
pub struct Findings {
    /// The figures.
    pub answer: Answer,
    /// How the question was read.
    pub notes: Vec<Message>,
    /// What is missing from the figures, or limits the trust that they deserve.
    pub caveats: Vec<Message>,
}

/// The figures of [`Findings`].
#[derive(Clone, Debug)]
pub enum Answer {
    /// Designs side by side.
    Designs(Designs),
    /// The values that meet a goal.
    Allocation(Allocation),
    /// What acts most on a figure.
    Sensitivity(Box<Sensitivity>),
}

impl Answer {
    /// The first bank that was filled. The others have its seed, its histories and its times.
    pub fn first_bank(&self) -> &Bank {
        match self {
            Answer::Designs(it) => &it.designs[0].bank,
            Answer::Allocation(it) => &it.trials[0].bank,
            Answer::Sensitivity(it) => &it.bank,
        }
    }
}

/// A net with each of some sets of values.
#[derive(Clone, Debug)]
pub struct Designs {
    /// What is varied.
    pub names: Vec<String>,
    /// At least one. The others are set against the first.
    pub designs: Vec<Design>,
}

/// One of the [`Designs`].
#[derive(Clone, Debug)]
pub struct Design {
    /// The value of each name, as it was written.
    pub values: Vec<String>,
    /// Its figures.
    pub bank: Bank,
    /// Those of its observers less those of the first design, in order.
    pub differences: Vec<(Figure, Contrast)>,
}

impl Design {
    /// Its `figure` less that of the first design, if both have it.
    pub fn difference(&self, figure: Figure) -> Option<Contrast> {
        let rank = self.differences.binary_search_by_key(&figure, |it| it.0).ok()?;
        Some(self.differences[rank].1)
    }
}

/// A threshold for a figure of an observer.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    /// The observer.
    pub state: String,
    /// Whether the figure must be under the threshold, and not over it.
    pub is_ceiling: bool,
    /// Whether the threshold itself misses the goal.
    pub is_strict: bool,
    /// The threshold.
    pub threshold: f64,
}

impl Goal {
    /// Whether a figure of that `value` meets it.
    pub fn is_met_by(&self, value: f64) -> bool {
        match value == self.threshold {
            true => !self.is_strict,
            false => (value < self.threshold) == self.is_ceiling,
        }
    }

    /// `<`, `<=`, `>` or `>=`.
    pub fn sign(&self) -> &'static str {
        [[">=", ">"], ["<=", "<"]][usize::from(self.is_ceiling)][usize::from(self.is_strict)]
    }
}

/// What a figure, with its interval or its bounds, says of a [`Goal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is wholly on the good side.
    Meets,
    /// It does not tell.
    Open,
    /// It is wholly on the wrong side.
    Misses,
}

/// Prints its name in result tables.
impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Verdict::Meets => "meets",
            Verdict::Open => "open",
            Verdict::Misses => "misses",
        })
    }
}

/// The search of a range for the values that meet a goal.
#[derive(Clone, Debug)]
pub struct Allocation {
    /// What is given a value.
    pub name: String,
    /// What the figure must be.
    pub goal: Goal,
    /// The figure, in each bank.
    pub figure: Figure,
    /// The values that were tried, in order. There is at least one.
    pub trials: Vec<Trial>,
    /// Where the goal stops being met, in order.
    pub limits: Vec<Limit>,
}

/// One value of an [`Allocation`].
#[derive(Clone, Debug)]
pub struct Trial {
    /// The value.
    pub value: f64,
    /// The figures that it gives.
    pub bank: Bank,
    /// Whether it meets the goal.
    pub verdict: Verdict,
}

/// An end of a series of trials that meet a goal, short of the end of the range. Trials go by their ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    /// The last that meets it.
    pub meets: usize,
    /// Whether that is the largest of the series, and not the smallest.
    pub is_upper: bool,
    /// The nearest beyond it that misses the goal, if one does. Those in between do not settle it.
    pub misses: Option<usize>,
}

impl Limit {
    /// Whether some trials beyond it neither meet nor miss the goal.
    pub fn is_open(&self) -> bool {
        self.misses.is_none_or(|it| it.abs_diff(self.meets) > 1)
    }
}

/// What acts most on one figure.
#[derive(Clone, Debug)]
pub struct Sensitivity {
    /// The figures of the net as it is.
    pub bank: Bank,
    /// The figure, in that bank.
    pub figure: Figure,
    /// The share of itself by which each constant is lowered and raised.
    pub step: f64,
    /// The constants, by decreasing effect.
    pub constants: Vec<ConstantEffect>,
    /// The failures, by decreasing effect.
    pub failures: Vec<FailureEffect>,
}

/// The effect of a constant on a figure.
#[derive(Clone, Debug)]
pub struct ConstantEffect {
    /// Its name.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// How the figure changes when it is lowered by the step, if it can be.
    pub lowered: Option<Contrast>,
    /// Likewise when it is raised.
    pub raised: Option<Contrast>,
    /// The relative change of the figure over that of the constant, between those two values.
    pub elasticity: Option<Contrast>,
}

/// The effect of a failure on a figure.
#[derive(Clone, Debug)]
pub struct FailureEffect {
    /// Its name.
    pub name: String,
    /// How the figure changes if it never happens.
    pub change: Contrast,
    /// That change as a share of the figure.
    pub share: Option<Contrast>,
}
