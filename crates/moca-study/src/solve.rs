//! Exact solution.

use crate::method::Chooser;
use crate::{Analysis, Failure, Progress, Warnings};
use moca_markov::{Refusal, Request};
use moca_net::{Diagnostic, ObserverId, say};
use moca_stats::{Bank, Results};

/// The parameters of `solve`.
#[derive(Clone, Debug, Default)]
pub struct Solving {
    /// The observers whose figures are wanted. With none, all the figures are.
    pub states: Vec<String>,
    /// Half the width of the bounds that is aimed at, as a share of each figure.
    pub precision: Option<f64>,
    /// Whether the limits are wanted too.
    pub long_run: bool,
    /// The most states to explore.
    pub max_states: Option<u64>,
    /// The number of sets of the uncertain parameters to solve with. With none, they are at their mean.
    pub tries: Option<u64>,
    /// The seed that draws them.
    pub seed: Option<f64>,
}

impl Solving {
    /// The default precision.
    pub const PRECISION: f64 = 1e-6;
}

impl Analysis {
    /// Computes the bank `name`, on that many `threads` or with 0 on all. If cancelled, it has the bounds reached.
    pub fn solve(
        &self,
        name: &str,
        solving: &Solving,
        threads: usize,
        listen: &mut dyn FnMut(Progress),
    ) -> Result<(Bank, Warnings), Failure> {
        self.solve_watching((name, solving, threads), listen, &mut |_| {})
    }

    /// The same, showing `watch` the figures of each parameter set.
    pub(crate) fn solve_watching(
        &self,
        (name, solving, threads): (&str, &Solving, usize),
        listen: &mut dyn FnMut(Progress),
        watch: &mut dyn FnMut(&Results),
    ) -> Result<(Bank, Warnings), Failure> {
        let observers = self.observers_named(&solving.states)?;
        let observers = Some(&observers[..]).filter(|it| !it.is_empty());
        let precision = solving.precision.unwrap_or(Solving::PRECISION);
        if !(precision > 0.0 && precision < 1.0) {
            return Err(say!(
                "the precision is a share of each figure, between 0 and 1, such as 1e-6 or 0.01: not {precision}",
                "la précision est une fraction de chaque chiffre, entre 0 et 1, comme 1e-6 ou 0.01 : et non {precision}"
            )
            .into());
        }
        let request = Request { observers, precision, long_run: solving.long_run };
        let mut chooser = Chooser::new(self, request, (threads, solving.max_states));
        let (results, computation) = match solving.tries {
            None => chooser.solve(&self.net, listen)?,
            Some(tries) => {
                chooser.over_sets((tries, solving.seed.unwrap_or_default()), listen, watch)?
            }
        };
        let warnings = computation.caveats.iter().cloned().map(Diagnostic::warning).collect();
        Ok((Bank::computed(name, &self.net, observers, results, computation), warnings))
    }

    /// The observers of those `names`, each once, in the order of the net.
    pub(crate) fn observers_named(&self, names: &[String]) -> Result<Vec<ObserverId>, Diagnostic> {
        let mut ids =
            names.iter().map(|it| self.net.observer_named(it)).collect::<Result<Vec<_>, _>>()?;
        ids.sort();
        ids.dedup();
        Ok(ids)
    }

    pub(crate) fn explain(&self, refusal: Refusal, asks_for_all: bool) -> Diagnostic {
        let problem = match refusal {
            Refusal::Fault(problem) => return self.locate(&problem),
            Refusal::NotMarkov(problem) => problem,
        };
        let narrower = (asks_for_all && !self.net.observers.is_empty()).then(|| {
            say!(
                "if an observer does not depend on that part, name it with `state`",
                "si un observateur ne dépend pas de cette partie, nommez-le avec `state`"
            )
        });
        let error = self.locate(&problem).note(say!(
            "the net is not a Markov chain, so it cannot be solved: simulate it, with `--rare` for a small probability",
            "le réseau n'est pas une chaîne de Markov et ne peut donc pas être résolu : simulez-le, avec `--rare` pour une faible probabilité"
        ));
        narrower.into_iter().fold(error, Diagnostic::note)
    }
}
