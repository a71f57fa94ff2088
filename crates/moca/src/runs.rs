//! The operations that give the results of a model.

use crate::{Error, Method, Model, Results, Simulation, Watch};
use moca_net::{Diagnostic, say};
use moca_runs::{Event, Plan};
use moca_shell::Advice;
use moca_stats::Bank;
use moca_study::{Failure, Progress};
use std::path::Path;

impl Model {
    /// Simulates the first `stories` histories of `seed`, on every core.
    pub fn simulate(&mut self, stories: u64, seed: f64) -> Result<Results, Error> {
        let simulation =
            Simulation { stories: Some(stories), seed: Some(seed), ..Default::default() };
        self.run(&Method::Simulate(simulation), &Watch::default())
    }

    /// Simulates or solves it.
    pub fn run(&mut self, method: &Method, watch: &Watch) -> Result<Results, Error> {
        self.work(|it| match method.inner(&it.subject.study)? {
            moca_study::Method::Simulate(plan) => {
                it.fill(Bank::new(Bank::DEFAULT_NAME, it.subject.study.net()), &plan, watch)
            }
            moca_study::Method::Solve(solving, threads) => {
                let listen = &mut watch.listener(it.subject.language);
                let (bank, warnings) =
                    it.analysis(watch).solve(Bank::DEFAULT_NAME, &solving, threads, listen)?;
                it.warnings.extend(warnings);
                Ok(it.results(bank))
            }
        })
    }

    /// The results of the whole `simulation`, of which it runs only what `earlier` lacks. The seed, the
    /// quantiles, the sequences and the rare state are by default those of `earlier`.
    pub fn resume(
        &mut self,
        earlier: &Results,
        simulation: &Simulation,
        watch: &Watch,
    ) -> Result<Results, Error> {
        self.work(|it| {
            let (bank, mut plan) = (&earlier.bank, simulation.plan(&it.subject.study)?);
            bank.check_sampled()?;
            if !bank.belongs_to(it.subject.study.net()) {
                return Err(say!(
                    "cannot resume: these results are of another net, or of other values",
                    "impossible de reprendre : ces résultats sont ceux d'un autre réseau, ou d'autres valeurs"
                )
                .into());
            }
            plan.rare = plan.rare.or(bank.rare_state().map(String::from));
            if let Some(option) = plan.difference_from(bank, simulation.seed) {
                return Err(say!(
                    "cannot resume: these results were run with another `{option}`",
                    "impossible de reprendre : ces résultats ont été simulés avec un autre `{option}`"
                )
                .into());
            }
            plan.resume();
            it.fill(bank.clone(), &plan, watch)
        })
    }

    /// Reads a bank that was saved from this net, with the values that it now has.
    pub fn load_bank(&mut self, path: impl AsRef<Path>) -> Result<Results, Error> {
        let path = path.as_ref();
        self.work(|it| {
            let bank = it.subject.study.read_bank(it.name(), path, &it.environment.gate)?;
            it.warnings.extend(bank.caveats().cloned().map(Diagnostic::warning));
            Ok(it.results(bank))
        })
    }

    fn fill(&mut self, mut bank: Bank, plan: &Plan, watch: &Watch) -> Result<Results, Failure> {
        let (analysis, mut listen) = (self.analysis(watch), watch.listener(self.subject.language));
        let outcome = analysis.simulate(plan, &mut bank, &mut |event| match event {
            Event::Progress { done, total } => listen(Progress::of_histories(done, total)),
            Event::Warning(text) => self.warnings.push(Diagnostic::warning(text.clone())),
            Event::Batch(_) | Event::Set(_) => {}
        });
        let outcome = outcome.map_err(|it| Advice::default().explain(it, self.name(), &bank))?;
        self.warnings.extend(outcome.warning);
        Ok(self.results(bank))
    }

    fn results(&self, bank: Bank) -> Results {
        Results { subject: self.subject.clone(), bank }
    }
}
