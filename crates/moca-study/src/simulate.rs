//! Monte Carlo simulation.

use crate::Analysis;
use moca_engine::states::Markov;
use moca_net::{Diagnostic, LawKind, Message, ObserverId, Statistic, Transition, say};
use moca_runs::{Campaign, Control, Event, Outcome, Plan, RunError};
use moca_stats::{Bank, LEAST_HITS, Series};

/// With fewer histories, few hits say that the run is short rather than that the state is rare.
const ENOUGH_TO_TELL: u64 = 1000;

impl Analysis {
    /// Runs `plan` into `bank`, which goes on from where it stopped. If cancelled, it keeps the histories done.
    pub fn simulate(
        &self,
        plan: &Plan,
        bank: &mut Bank,
        listen: &mut dyn FnMut(Event),
    ) -> Result<Outcome, RunError> {
        bank.check_sampled()?;
        let (net, origins, build) = (&*self.net, &*self.origins, &self.build());
        self.cancellable(|control| {
            Campaign { net, origins, build, plan, control }.run(bank, listen)
        })
    }

    /// What would do better than the plain run of `bank`, if it has seen the state of an observer too seldom.
    pub fn better_method(&self, bank: &Bank) -> Option<Message> {
        let is_seldom = |series: &Series| {
            series.statistic != Statistic::FirstEntry
                && series
                    .estimators
                    .last()
                    .is_some_and(|it| it.hits(0.0).round() < LEAST_HITS as f64)
        };
        let observers = &bank.results().observers;
        let is_long = bank.rare_state().is_none() && bank.results().samples >= ENOUGH_TO_TELL;
        let rank = observers.iter().position(|it| is_long && it.series.iter().any(is_seldom))?;
        let (name, slice) = (&observers[rank].name, self.net.slice(&[ObserverId(rank as u32)]));
        let constants = self.net.constant_values().ok()?;
        let is_constant =
            |it: &Transition| it.delay.kind == LawKind::Dirac && !it.is_prompt(&constants);
        let hint = say!(
            "`{name}` was seen too seldom for a sound interval: `--rare {name}`, or `rare {name}` in `simul`, estimates it",
            "`{name}` a été vu trop rarement pour un intervalle fiable : `--rare {name}`, ou `rare {name}` dans `simul`, l'estime"
        );
        if Markov::of(&slice.net).is_err() || slice.net.transitions.iter().any(is_constant) {
            return Some(hint);
        }
        Some(say!(
            "{hint}, and `moca solve --state {name}` computes it",
            "{hint}, et `moca solve --state {name}` le calcule",
            hint = hint
        ))
    }

    /// Finds what would keep `plan` from starting in a new bank.
    pub fn check_plan(&self, plan: &Plan) -> Result<(), Diagnostic> {
        let (net, origins, build) = (&*self.net, &*self.origins, &self.build());
        Campaign { net, origins, build, plan, control: &Control::default() }.check()
    }
}
