//! Minimal cut sets and importance.

use crate::{Analysis, Failure, Progress};
use moca_boolean::{Question, Work};
use moca_net::{Diagnostic, limits, say};
use moca_report::Selector;
use moca_stats::Cuts;
use std::cell::{Cell, RefCell};

const STEPS_BETWEEN_REPORTS: u32 = 256;

/// The parameters of `cuts`.
#[derive(Clone, Debug, Default)]
pub struct Cutting {
    /// The observer whose state the cut sets lead to.
    pub state: String,
    /// The failures, in place of those of the net.
    pub failures: Option<Selector>,
    /// The most events in a cut set.
    pub max_order: Option<u64>,
    /// The least probability of a cut set.
    pub cutoff: Option<f64>,
    /// How many are listed.
    pub top: Option<u64>,
}

impl Cutting {
    /// How many are listed by default.
    pub const TOP: u64 = 100;

    /// A warning if `cuts` stop at an order that it did not ask for.
    pub fn unasked_limit(&self, cuts: &Cuts) -> Option<Diagnostic> {
        let order = cuts.max_order.filter(|&it| self.max_order != Some(it as u64))?;
        let warning = Diagnostic::warning(say!(
            "the search stopped at its limit of order {order}: there may be longer cut sets",
            "la recherche s'est arrêtée à sa limite d'ordre {order} : il peut y avoir des coupes plus longues"
        ));
        Some(cuts.notes.iter().cloned().fold(warning, Diagnostic::note))
    }
}

impl Analysis {
    /// Finds cut sets. If cancelled, it fails.
    pub fn cuts(
        &self,
        cutting: &Cutting,
        listen: &mut dyn FnMut(Progress),
    ) -> Result<Cuts, Failure> {
        let Cutting { ref state, ref failures, max_order, cutoff, top } = *cutting;
        let state = self.net.observer_named(state)?;
        if let Some(cutoff) = cutoff.filter(|it| !(0.0..=1.0).contains(it)) {
            return Err(say!(
                "the cut-off is a probability, between 0 and 1: not {cutoff}",
                "le seuil est une probabilité, entre 0 et 1 : et non {cutoff}"
            )
            .into());
        }
        let (top, most) = (top.unwrap_or(Cutting::TOP), limits::LISTED_CUT_SETS);
        if top > most {
            return Err(say!(
                "at most {most} cut sets can be listed",
                "on ne peut lister que {most} coupes au plus"
            )
            .into());
        }
        let failures = failures.as_ref().map(|it| self.events_selected(it)).transpose()?;
        let max_order = max_order.map(|it| it.try_into().unwrap_or(usize::MAX));
        let question =
            Question { state, failures: failures.as_deref(), max_order, cutoff, top: top as usize };
        let found = self.on_diagrams(listen, |work| {
            moca_boolean::cuts(&self.net, question, &self.build(), work)
        });
        Ok(found.map_err(|refusal| self.locate(&refusal.problem()))?)
    }

    pub(crate) fn events_selected(&self, selector: &Selector) -> Result<Vec<String>, Diagnostic> {
        let names = moca_boolean::event_names(&self.net);
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let (ranks, unknown) = selector.select(&names, &[]);
        if let Some(name) = unknown.first() {
            let missing =
                say!("the net has no event `{name}`", "le réseau n'a pas d'événement `{name}`");
            return Err(Diagnostic::error(missing).suggest(name, names));
        }
        match ranks.is_empty() {
            true => Err(say!(
                "`failures` selects no event",
                "`failures` ne sélectionne aucun événement"
            )
            .into()),
            false => Ok(ranks.into_iter().map(|it| names[it].to_owned()).collect()),
        }
    }

    /// Runs `work`, which can be cancelled.
    pub(crate) fn on_diagrams<T>(
        &self,
        listen: &mut dyn FnMut(Progress),
        work: impl FnOnce(Work) -> T,
    ) -> T {
        let (listen, calls) = (RefCell::new(listen), Cell::new(0u32));
        self.cancellable(|control| {
            let goes_on = |step| {
                let is_slow = matches!(step, moca_boolean::Progress::Diagram(_));
                if is_slow
                    || calls
                        .replace(calls.get().wrapping_add(1))
                        .is_multiple_of(STEPS_BETWEEN_REPORTS)
                {
                    progress(step, self.net.horizon())
                        .into_iter()
                        .for_each(&mut *listen.borrow_mut());
                }
                !control.is_stopped()
            };
            work(Work { memory: limits::working_memory(), goes_on: &goes_on })
        })
    }
}

fn progress(progress: moca_boolean::Progress, horizon: f64) -> Option<Progress> {
    use moca_boolean::Progress::*;
    let (done, total, unit) = match progress {
        Parts => return None,
        Diagram(nodes) => (nodes as u64, 0, say!("nodes", "nœuds")),
        Search(order, states) => {
            (states as u64, 0, say!("states, at order {order}", "états, à l'ordre {order}"))
        }
        Time(time) => return Some(Progress::of_duration(time / horizon)),
    };
    Some(Progress { done, total, unit })
}
