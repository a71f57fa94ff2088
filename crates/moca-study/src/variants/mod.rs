//! Questions that are answered by measuring variants of a net: designs side by side, allocation, sensitivity.

mod allocation;
mod bench;
mod designs;
mod focus;
mod sensitivity;
mod spelling;

pub use allocation::Allocating;
pub use bench::Method;
pub use designs::Varying;
pub use focus::Focus;
pub use sensitivity::Ranking;
pub use spelling::{Range, Variation, read_goal, read_statistic, read_time};

use crate::{Analysis, Failure, Progress, Warnings};
use bench::Bench;
use moca_net::say;
use moca_stats::{Answer, Findings};

/// A question about the variants of a net.
#[derive(Clone, Debug)]
pub enum Question {
    /// How do some designs compare?
    Vary(Varying),
    /// Which values meet a goal?
    Allocate(Allocating),
    /// What acts most on a figure?
    Rank(Ranking),
}

impl Question {
    /// The names whose values it replaces.
    pub fn varied(&self) -> Vec<&str> {
        match self {
            Question::Vary(it) => it.variations.iter().map(|it| it.name.as_str()).collect(),
            Question::Allocate(it) => vec![&it.range.name],
            Question::Rank(_) => Vec::new(),
        }
    }
}

impl Analysis {
    /// Answers `question`, with `method` for each variant. If cancelled, it has the variants that were finished.
    pub fn answer(
        &self,
        question: &Question,
        method: &Method,
        listen: &mut dyn FnMut(Progress),
    ) -> Result<(Findings, Warnings), Failure> {
        let has_quantiles = matches!(method, Method::Simulate(plan) if plan.quantiles.is_some());
        if has_quantiles && !matches!(question, Question::Vary(_)) {
            return Err(say!(
                "allocation and sensitivity bear on means: `quantiles` is for a run, or for `vary`",
                "l'allocation et la sensibilité portent sur des moyennes : `quantiles` sert à une simulation, ou à `vary`"
            )
            .into());
        }
        let mut bench = Bench::new(method, listen)?;
        let answer = match question {
            Question::Vary(it) => Answer::Designs(designs::compare(self, it, &mut bench)?),
            Question::Allocate(it) => Answer::Allocation(allocation::search(self, it, &mut bench)?),
            Question::Rank(it) => {
                Answer::Sensitivity(sensitivity::rank(self, it, &mut bench)?.into())
            }
        };
        let Bench { notes, caveats, warnings, .. } = bench;
        Ok((Findings { answer, notes, caveats }, warnings))
    }
}
