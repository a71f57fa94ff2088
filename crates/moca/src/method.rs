//! The two ways to the figures of a net, and their parameters.

use moca_net::{Message, composed, limits, say};
use moca_runs::{Accuracy, Count, Plan, Shard, Tries};
use moca_shell::Options;
use moca_stats::Levels;
use moca_study::Study;

/// How figures are had.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Method {
    /// By Monte Carlo simulation, as with `moca run`.
    Simulate(Simulation),
    /// By an exact method, as with `moca solve`.
    Solve(Solving),
}

/// The parameters of a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Simulation {
    /// The number of histories, in each parameter set if there are `tries`. By default that of the model, else
    /// 10,000; with an accuracy, at most 1e7.
    pub stories: Option<u64>,
    /// The seed; by default 12345681.
    pub seed: Option<f64>,
    /// The number of sets of the uncertain parameters, for a double-trigger run.
    pub tries: Option<u64>,
    /// Stop once each 90 % interval is within this share of its mean.
    pub accuracy: Option<f64>,
    /// Stop once each probability or value is known to within this.
    pub absolute_accuracy: Option<f64>,
    /// The percentages whose quantiles are wanted, in increasing order.
    pub quantiles: Vec<f64>,
    /// The observers whose likeliest series of firings are gathered.
    pub sequences: Vec<String>,
    /// The one observer to estimate, by the method for rare events.
    pub rare: Option<String>,
    /// `(K, N)`: run only the K-th of N equal parts of the run, K from 1.
    pub shard: Option<(u64, u64)>,
    /// The most firings with no time passing; by default 1000.
    pub max_loop: Option<u64>,
    /// The most values kept in a histogram; by default 1000.
    pub max_histo: Option<usize>,
    /// The number of threads; by default one for each core. Results do not depend on it.
    pub threads: Option<usize>,
}

/// The parameters of an exact method.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solving {
    /// The observers whose figures are wanted. With none, all the figures of the net are.
    pub states: Vec<String>,
    /// Go on until the bounds are within this share of each figure; by default 1e-6.
    pub precision: Option<f64>,
    /// Whether the limits, and the mean time to each state, are wanted too.
    pub long_run: bool,
    /// The most states to explore; by default as many as fit in half the memory.
    pub max_states: Option<u64>,
    /// The number of sets of the uncertain parameters to solve with.
    pub tries: Option<u64>,
    /// The seed that draws those sets; by default 12345681.
    pub seed: Option<f64>,
    /// The number of threads; by default one for each core.
    pub threads: Option<usize>,
}

/// `names` as a net holds them, with their accents composed.
pub(crate) fn as_in_a_net(names: &[String]) -> Vec<String> {
    names.iter().map(|it| composed(it).into()).collect()
}

impl Method {
    pub(crate) fn inner(&self, study: &Study) -> Result<moca_study::Method, Message> {
        Ok(match self {
            Method::Simulate(it) => moca_study::Method::Simulate(it.plan(study)?.into()),
            Method::Solve(it) => moca_study::Method::Solve(it.inner()?, it.threads.unwrap_or(0)),
        })
    }
}

impl Simulation {
    pub(crate) fn plan(&self, study: &Study) -> Result<Plan, Message> {
        let usual = study.stories().unwrap_or(Plan::USUAL_STORIES);
        let levels = (!self.quantiles.is_empty()).then(|| Levels::new(self.quantiles.clone()));
        let mut plan = Plan {
            tries: self.tries.map(|sets| Tries { sets: Count::More(sets), ..Tries::default() }),
            accuracy: Accuracy::of_all(self.accuracy, self.absolute_accuracy),
            quantiles: levels.transpose()?,
            sequences: as_in_a_net(&self.sequences),
            rare: self.rare.as_deref().map(|it| composed(it).into()),
            shard: self.shard.map(|(index, count)| Shard { index, count }),
            threads: self.threads.unwrap_or(0),
            ..Plan::new(usual, self.seed.unwrap_or(Options::default().seed))
        };
        let settings = &mut plan.settings;
        settings.max_loop = self.max_loop.unwrap_or(settings.max_loop);
        settings.capacity.histogram = self.max_histo.unwrap_or(settings.capacity.histogram);
        Ok(plan.with_stories(self.stories))
    }
}

impl Solving {
    pub(crate) fn inner(&self) -> Result<moca_study::Solving, Message> {
        let Solving { ref states, precision, long_run, max_states, tries, seed, threads } = *self;
        if seed.is_some() && tries.is_none() {
            return Err(say!(
                "an exact method draws nothing: its `seed` is only for `tries`",
                "une méthode exacte ne tire rien : sa graine (`seed`) ne sert qu'à `tries`"
            ));
        }
        let most = limits::THREADS;
        if threads.is_some_and(|it| it > most) {
            return Err(say!(
                "there are at most {most} threads",
                "il y a au plus {most} fils d'exécution"
            ));
        }
        let (states, seed) = (as_in_a_net(states), seed.or(Some(Options::default().seed)));
        Ok(moca_study::Solving { states, precision, long_run, max_states, tries, seed })
    }
}
