//! Measures one variant of a net after another, all in the same way.

use crate::{Analysis, Failure, Progress, Solving, Warnings};
use moca_net::{Diagnostic, Message, say};
use moca_runs::{Batch, Event, Plan, RunError, Stop};
use moca_stats::{Bank, BatchSums, Paired, Results};

/// A run is cut into this many batches, unless their figures would be more than [`BATCH_FIGURES`].
const MOST_BATCHES: usize = 250;
const FEWEST_BATCHES: usize = 40;
const BATCH_FIGURES: usize = 5_000_000;

/// How the figures of each variant are had.
#[derive(Clone, Debug)]
pub enum Method {
    /// By the histories of this plan, which are the same for all.
    Simulate(Box<Plan>),
    /// By an exact method, on that many threads or with 0 on all.
    Solve(Solving, usize),
}

pub(super) struct Bench<'a> {
    pub method: &'a Method,
    listen: &'a mut dyn FnMut(Progress),
    /// The variants that are done with, and how many there are to be; 0 if that is not known.
    done: u64,
    pub total: u64,
    pub notes: Vec<Message>,
    pub caveats: Vec<Message>,
    pub warnings: Warnings,
    /// What the method has said of some variant, which is not repeated for the others.
    said: Vec<Message>,
}

/// `failure`, which comes from the variant that `label` names.
pub(super) fn in_variant(label: &Message, Failure(errors): Failure) -> Failure {
    Failure(errors.into_iter().map(|it| it.note(label.clone())).collect())
}

/// How messages name the variant that has these values.
pub(super) fn with_values(values: &[(String, String)]) -> Message {
    let values: Vec<_> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let values = values.join(", ");
    say!("with {values}", "avec {values}")
}

/// The error of work that was stopped before it had anything to show.
pub(super) fn stopped_at_once() -> Failure {
    say!(
        "the work was stopped before its first figure",
        "le travail a été arrêté avant son premier chiffre"
    )
    .into()
}

impl<'a> Bench<'a> {
    pub fn new(method: &'a Method, listen: &'a mut dyn FnMut(Progress)) -> Result<Self, Failure> {
        if let Method::Simulate(plan) = method {
            check_plan(plan)?;
        }
        let (notes, caveats, warnings, said) = Default::default();
        Ok(Bench { method, listen, done: 0, total: 0, notes, caveats, warnings, said })
    }

    pub fn is_long_run(&self) -> bool {
        matches!(self.method, Method::Solve(solving, _) if solving.long_run)
    }

    /// The observers that the method itself names.
    pub fn states(&self) -> &'a [String] {
        match self.method {
            Method::Simulate(plan) => plan.rare.as_slice(),
            Method::Solve(solving, _) => &solving.states,
        }
    }

    /// Checks that the method names no observer but `state`.
    pub fn demand_state(&self, state: &str) -> Result<(), Message> {
        self.states().iter().find(|it| *it != state).map_or(Ok(()), |other| {
            Err(say!(
                "the question is about `{state}`, so the method cannot be about `{other}`",
                "la question porte sur `{state}` : la méthode ne peut pas porter sur `{other}`"
            ))
        })
    }

    /// Whether the method is the one for rare events, which measures its own observer alone.
    pub fn is_rare(&self) -> bool {
        matches!(self.method, Method::Simulate(plan) if plan.rare.is_some())
    }

    /// Keeps those of `warnings` that are new.
    pub fn warn(&mut self, warnings: Warnings) {
        for warning in warnings {
            if self.warnings.iter().all(|it| it.message != warning.message) {
                self.warnings.push(warning);
            }
        }
    }

    /// Counts a variant that is not measured.
    pub fn skip(&mut self) {
        self.done += 1;
    }

    /// Says that the work was stopped, with `done` of its `total` parts, which are `what`.
    pub fn note_stop(&mut self, (done, total): (usize, usize), what: &Message) {
        self.caveats.push(say!(
            "the work was stopped after {done} of {total} {what}: the others are missing",
            "le travail a été arrêté après {done} {what} sur {total} : il manque les autres",
            what = what
        ));
    }

    /// The figures of `variant`, which messages call `label`; none if the work was stopped.
    pub fn measure(
        &mut self,
        variant: &Analysis,
        label: &Message,
    ) -> Result<Option<Paired>, Failure> {
        let is_interrupted = || variant.environment.interrupt.requests() > 0;
        let measured = match self.method {
            _ if is_interrupted() => Ok(None),
            Method::Simulate(plan) => self.simulate(variant, plan),
            Method::Solve(solving, threads) => self.solve(variant, solving, *threads).map(Some),
        };
        self.done += 1;
        let Some((paired, warnings)) = (match measured {
            _ if is_interrupted() => None,
            other => other.map_err(|it| in_variant(label, it))?,
        }) else {
            return Ok(None);
        };
        for Diagnostic { message, .. } in warnings {
            if !self.said.contains(&message) {
                self.caveats.push(label.detailed(&message));
                self.said.push(message);
            }
        }
        Ok(Some(paired))
    }

    fn simulate(
        &mut self,
        variant: &Analysis,
        plan: &Plan,
    ) -> Result<Option<(Paired, Warnings)>, Failure> {
        let mut bank = plan.blank_bank(Bank::DEFAULT_NAME, variant.net())?;
        let size = batch_size(plan.samples().number(), bank.results());
        let mut plan = plan.clone();
        match &mut plan.tries {
            Some(tries) => tries.trace = true,
            None => plan.batch = Some(Batch { size, inc_seed: None, trace: true }),
        }
        let (mut batches, mut seen, mut warnings) = (BatchSums::default(), 0, Vec::new());
        let outcome = variant.simulate(&plan, &mut bank, &mut |event| match event {
            Event::Progress { done, total } => (self.listen)(Progress::of_histories(
                total.saturating_mul(self.done).saturating_add(done),
                total.saturating_mul(self.total),
            )),
            Event::Warning(warning) => warnings.push(Diagnostic::warning(warning.clone())),
            Event::Batch(batch) => {
                batches.add_histories(seen as usize, batch.results());
                seen += 1;
            }
            Event::Set(set) => {
                batches.add_set((seen / size) as usize, set.results());
                seen += 1;
            }
        });
        let outcome = outcome.map_err(|error| match error {
            RunError::Refused(refusal) => refusal,
            RunError::Fault(fault) => fault.diagnostic,
            RunError::OtherNet { .. } => unreachable!("the bank is new"),
        })?;
        warnings.extend(outcome.warning);
        Ok((outcome.stop == Stop::Completed).then_some((Paired { bank, batches }, warnings)))
    }

    fn solve(
        &mut self,
        variant: &Analysis,
        solving: &Solving,
        threads: usize,
    ) -> Result<(Paired, Warnings), Failure> {
        let net = variant.net();
        let names = net.observers.iter().filter(|_| net.observers_only).map(|it| it.name.clone());
        let solving = Solving { states: names.collect(), ..solving.clone() };
        let (mut batches, mut seen) = (BatchSums::default(), 0);
        let unit = say!("variants", "variantes");
        let progress = Progress { done: self.done, total: self.total, unit };
        (self.listen)(progress.clone());
        let (bank, warnings) = variant.solve_watching(
            (Bank::DEFAULT_NAME, &solving, threads),
            &mut |_| (self.listen)(progress.clone()),
            &mut |set| {
                batches.add_set((seen / batch_size(solving.tries.unwrap_or(1), set)) as usize, set);
                seen += 1;
            },
        )?;
        Ok((Paired { bank, batches }, warnings))
    }
}

/// How many of its `samples` go in each batch of a run that has the figures of `results`.
fn batch_size(samples: u64, results: &Results) -> u64 {
    let batches = BATCH_FIGURES / results.figures().count().max(1);
    samples.div_ceil(batches.clamp(FEWEST_BATCHES, MOST_BATCHES) as u64).max(1)
}

/// Refuses what would give the variants different histories, or would not be shown.
fn check_plan(plan: &Plan) -> Result<(), Diagnostic> {
    let refused = [
        ("accuracy", plan.accuracy.is_some()),
        ("batch", plan.batch.is_some()),
        ("delay", plan.delay.is_some()),
        ("sequences", !plan.sequences.is_empty()),
        ("shard", plan.shard.is_some()),
        ("trace", plan.tries.is_some_and(|it| it.trace)),
        ("merge-histo", plan.tries.is_some_and(|it| it.merge_histo)),
    ];
    refused.into_iter().find(|it| it.1).map_or(Ok(()), |(word, _)| {
        let refusal = Diagnostic::error(say!(
            "`{word}` is for a single run, and not for a comparison of variants",
            "`{word}` sert à une simulation seule, et non à une comparaison de variantes"
        ));
        Err(refusal.note(say!(
            "all the variants run the same histories, whose number is given in advance",
            "toutes les variantes jouent les mêmes histoires, dont le nombre est donné d'avance"
        )))
    })
}
