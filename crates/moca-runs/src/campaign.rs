//! Runs a plan on a net, from its start to its outcome.

use crate::accuracy::{self, Target};
use crate::agenda::Agenda;
use crate::blocks::Runner;

use crate::pieces::{self, Piece, Prepared};
use crate::pipeline::Pipeline;
use crate::rare::{self, RareRunner};
use crate::sequences::SequenceFinder;
use crate::tally::Tally;
use crate::watch::Watch;
use crate::{Control, Event, Outcome, Plan, RunError, Stop, pool};
use moca_engine::{Build, ParameterSet, Simulator};
use moca_net::{Diagnostic, Message, Net, ObserverId, Origins, limits, say};
use moca_stats::{Bank, Results, Sequences, Series};
use std::ops::ControlFlow;

/// A plan to run on a net.
#[derive(Clone, Copy)]
pub struct Campaign<'a> {
    /// A valid net.
    pub net: &'a Net,
    /// Where its parts were written, for the message of a fault.
    pub origins: &'a Origins,
    /// How to compile it.
    pub build: &'a Build,
    /// What to run.
    pub plan: &'a Plan,
    /// Stops the run from another thread. It serves for one run only.
    pub control: &'a Control,
}

impl Campaign<'_> {
    /// Runs the plan into `bank`, which goes on from where it stopped. An error leaves the bank as it was.
    pub fn run(&self, bank: &mut Bank, report: &mut dyn FnMut(Event)) -> Result<Outcome, RunError> {
        // Reduced chronograms merge only at the times that they share, so the bank keeps its own.
        let mut plan = self.plan.clone();
        let mut chronograms = bank.results().observers.iter().flat_map(|it| &it.chronogram);
        if let Some(reduced) = chronograms.find(|it| it.averaged) {
            plan.settings.capacity.chronogram = reduced.readings.len().max(reduced.points.len());
        }
        plan.quantiles = plan.quantiles.or(bank.quantiles().cloned());
        // The quantiles of a double-trigger run are those of the means of its sets.
        plan.settings.keeps_spread = plan.quantiles.is_some() && plan.tries.is_none();
        Campaign { plan: &plan, ..*self }.run_as_planned(bank, report)
    }

    fn run_as_planned(
        &self,
        bank: &mut Bank,
        report: &mut dyn FnMut(Event),
    ) -> Result<Outcome, RunError> {
        let Campaign { net, plan, control, .. } = *self;
        let mut watch = Watch::start(plan, control);
        let mut blank = self.blank_bank(&bank.name)?;
        let mut start = self.starting_point(bank, &blank)?;
        if let Some(levels) = &plan.quantiles {
            check_room_for_quantiles(blank.results(), plan)?;
            blank.ask_quantiles(levels).and(start.ask_quantiles(levels))?;
        }
        let agenda = Agenda::new(plan, &start)?;
        let target = plan.accuracy.as_ref().map(|it| Target::new(it, net, &blank)).transpose()?;
        let is_accurate = |bank: &Bank| {
            target.as_ref().is_some_and(|target| {
                (plan.tries.is_some() || accuracy::is_checkpoint(bank.stories()))
                    && target.is_reached(bank.results())
            })
        };
        if is_accurate(&start) {
            *bank = start;
            return Ok(Outcome {
                stories: 0,
                stop: Stop::Accurate,
                unreached_goal: None,
                warning: None,
            });
        }
        let states = self.states_of_sequences(&start)?;
        let finder = self.sequence_finder(&states)?;
        let mut told = rare::remarks(net, &blank);
        told.iter().for_each(|it| report(Event::Warning(it)));
        let draws_parameters = self.draws_parameters();
        let (total, pool) = (agenda.stories(), self.thread_pool(draws_parameters)?);
        let common = (!draws_parameters).then(Default::default);
        let pieces = pieces::cut(&agenda, plan, start.stories(), common);
        let mut tally = Tally::new(plan, &agenda, &blank, start);
        watch.make_round();
        let needed = if target.is_some() { 0 } else { total };
        let flow = Pipeline::new(&pool, needed, blank.results().estimators().count()).run(
            pieces,
            |piece, threads| self.run_piece(piece, threads, &agenda, (&states, finder.as_ref())),
            |done| {
                if watch.make_round() {
                    report(Event::Progress { done: control.done().min(total), total });
                }
                let end = match done {
                    None => return ControlFlow::Continue(()),
                    Some((_, None)) => Ok(watch.reason()),
                    Some((_, Some(Err(fault)))) => Err(fault),
                    Some((piece, Some(Ok((results, sequences))))) => {
                        let is_whole = results.samples == piece.stories();
                        // What the guide lacks is said at once: it may keep `accuracy` from ever being reached.
                        for caveat in results.weighing.iter().flat_map(|it| &it.caveats) {
                            if !told.contains(caveat) {
                                report(Event::Warning(caveat));
                                told.push(caveat.clone());
                            }
                        }
                        tally.take(&piece, results, report);
                        let sequences = sequences.iter().filter(|it| it.histories() > 0);
                        sequences.for_each(|it| tally.bank.record_sequences(it));
                        match is_whole {
                            true if !is_accurate(&tally.bank) => return ControlFlow::Continue(()),
                            true => Ok(Stop::Accurate),
                            false => Ok(watch.reason()),
                        }
                    }
                };
                // What is under way comes after a gap, and would be of no use.
                control.abort();
                ControlFlow::Break(end)
            },
        );
        let stop = flow.break_value().unwrap_or(Ok(Stop::Completed))?;
        let stories = tally.stories;
        *bank = tally.into_bank();
        report(Event::Progress { done: stories, total });
        let doubts = [rare::lack_of_hits(bank.results()), overflow(bank.results())];
        doubts.iter().flatten().for_each(|it| report(Event::Warning(it)));
        let (unreached_goal, warning) = match stop {
            Stop::Accurate => (None, None),
            Stop::Completed => (None, target.and_then(|target| target.shortfall(bank.results()))),
            _ => (Some(agenda.goal), Some(self.early_stop(stop, stories, total))),
        };
        Ok(Outcome { stories, stop, unreached_goal, warning })
    }

    /// Finds what would keep the plan from starting in a new bank, and runs nothing.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let Campaign { net, origins, build, plan, .. } = *self;
        let blank = self.blank_bank(Bank::DEFAULT_NAME)?;
        Agenda::new(plan, &blank)?;
        self.sequence_finder(&self.states_of_sequences(&blank)?)?;
        Simulator::compile(net, build).map(drop).map_err(|problem| origins.locate(net, &problem))
    }

    /// A bank with no history of the plan.
    fn blank_bank(&self, name: &str) -> Result<Bank, Diagnostic> {
        self.plan.blank_bank(name, self.net)
    }

    /// A copy of the bank to work on, if it may go on.
    fn starting_point(&self, bank: &Bank, blank: &Bank) -> Result<Bank, RunError> {
        if bank.is_empty() {
            return Ok(blank.clone());
        }
        bank.check_weighing(blank)?;
        if bank.is_of_same_net(blank) {
            return Ok(bank.clone());
        }
        Err(RunError::OtherNet { is_mixed: bank.is_mixed() })
    }

    /// The observers whose sequences the plan asks for, or the bank already has.
    fn states_of_sequences(&self, bank: &Bank) -> Result<Vec<ObserverId>, Diagnostic> {
        let Campaign { net, plan, .. } = *self;
        let held = bank.sequences().iter().map(Sequences::state);
        let names = plan.sequences.iter().map(String::as_str).chain(held);
        let mut states =
            names.map(|name| net.observer_named(name)).collect::<Result<Vec<_>, _>>()?;
        states.sort();
        states.dedup();
        let rare = bank.rare_state();
        if let Some((rare, other)) =
            rare.zip(states.iter().find(|&&id| Some(&*net[id].name) != rare))
        {
            let other = &net[*other].name;
            return Err(Diagnostic::error(say!(
                "a rare-event run of `{rare}` gives the sequences of that state alone, and not those of `{other}`",
                "une simulation d'événement rare pour `{rare}` ne donne que les séquences de cet état, et non celles de `{other}`"
            )));
        }
        if net.observers_only && rare.is_none() && !states.is_empty() {
            return Err(Diagnostic::error(say!(
                "sequences need the statistics of transitions, and only the observers of this net are measured",
                "les séquences demandent les statistiques des transitions, et seuls les observateurs de ce réseau sont mesurés"
            )));
        }
        Ok(states)
    }

    /// What gathers the sequences of `states` in a plain run, if there are any.
    fn sequence_finder(&self, states: &[ObserverId]) -> Result<Option<SequenceFinder>, Diagnostic> {
        let Campaign { net, origins, build, plan, .. } = *self;
        let finder = (!states.is_empty() && plan.rare.is_none())
            .then(|| SequenceFinder::new(net, states, build, &plan.settings));
        finder.transpose().map_err(|problem| origins.locate(net, &problem))
    }

    /// Whether each parameter set has a net of its own.
    fn draws_parameters(&self) -> bool {
        self.plan.tries.is_some() && limits::on_deep_stack(|| self.net.has_uncertain_parameters())
    }

    fn thread_pool(&self, draws_parameters: bool) -> Result<rayon::ThreadPool, Message> {
        let uses_plug_ins = || limits::on_deep_stack(|| self.net.plug_in_site().is_some());
        let plug_ins = self.build.extension.as_ref().filter(|_| uses_plug_ins());
        let threads =
            if plug_ins.is_none_or(|it| it.thread_safe()) { self.plan.threads } else { 1 };
        // Only these walk through expressions on the threads of the run.
        let walks = draws_parameters || plug_ins.is_some() || self.plan.rare.is_some();
        pool::start(self.net, threads, walks)
    }

    /// The results of a piece, unless the run has been stopped before it.
    fn run_piece(
        &self,
        piece: &Piece,
        threads: usize,
        agenda: &Agenda,
        (states, finder): (&[ObserverId], Option<&SequenceFinder>),
    ) -> Option<Result<(Results, Vec<Sequences>), RunError>> {
        let Campaign { net, origins, build, plan, control } = *self;
        if control.is_stopped() {
            return None;
        }
        let set = piece.set.map(|rank| agenda.set(rank));
        let rare = plan.rare.as_ref().and_then(|name| net.observer_named(name).ok());
        let prepare = |net: &Net| match rare {
            None => Ok(Prepared::Plain(Runner::compile(net, build)?.into())),
            Some(rare) => {
                let tools = (build, &plan.settings);
                let runner = RareRunner::prepare((net, rare), tools, !states.is_empty(), control)?;
                Ok(Prepared::Rare(runner.into()))
            }
        };
        let runner = piece.runner.get_or_init(|| match set {
            Some(set) => prepare(&set.draw(net)?),
            None => prepare(net),
        });
        let runner = runner.as_ref().map_err(|problem| {
            let in_set = piece.set.map(|rank| rank + 1).map(|number| {
                say!(
                    "with the values drawn for parameter set {number}",
                    "avec les valeurs tirées pour le jeu de paramètres {number}"
                )
            });
            RunError::from(in_set.into_iter().fold(origins.locate(net, problem), Diagnostic::note))
        });
        let (seed, first) = piece.numbering.locate(piece.ranks.start);
        let (streams, stories) = (ParameterSet::streams(set, seed), first..first + piece.stories());
        Some(runner.and_then(|runner| {
            let (set, settings) = (piece.set.zip(set), &plan.settings);
            let explain = |fault| RunError::of_fault(fault, set, (net, origins), settings.max_loop);
            match runner {
                Prepared::Plain(runner) => runner
                    .run(threads, streams, stories, finder, settings, control)
                    .map_err(explain),
                Prepared::Rare(runner) => (runner
                    .run(threads, streams, stories, settings, control))
                .map_err(|fault| explain(fault).beyond_replay()),
            }
        }))
    }

    fn early_stop(&self, stop: Stop, stories: u64, total: u64) -> Diagnostic {
        let cause = match (stop, self.plan.delay, &self.plan.lock_file) {
            (Stop::Delay, Some(delay), _) => {
                let seconds = delay.as_secs_f64();
                say!(
                    "its `delay` of {seconds} s is over",
                    "son délai (`delay`) de {seconds} s est écoulé"
                )
            }
            (Stop::LockFile, _, Some(file)) => {
                let file = file.display();
                say!("the lock file \"{file}\" exists", "le fichier verrou \"{file}\" existe")
            }
            _ => say!("it was interrupted", "elle a été interrompue"),
        };
        let stopped = say!(
            "the simulation stopped after {stories} of {total} histories",
            "la simulation s'est arrêtée après {stories} histoires sur {total}"
        );
        Diagnostic::warning(stopped.detailed(&cause))
    }
}

/// The warning for an observer whose sums have passed the largest real.
fn overflow(results: &Results) -> Option<Message> {
    let overflows = |it: &Series| it.estimators.iter().any(|it| !it.parts().2.is_finite());
    let name = &results.observers.iter().find(|it| it.series.iter().any(overflows))?.name;
    Some(say!(
        "the values of `{name}` are too large for its statistics, some of which are not numbers: divide it by a constant",
        "les valeurs de `{name}` sont trop grandes pour ses statistiques, dont certaines ne sont pas des nombres : divisez-le par une constante"
    ))
}

/// Refuses to start on quantiles that the memory would not hold.
fn check_room_for_quantiles(blank: &Results, plan: &Plan) -> Result<(), Diagnostic> {
    const BYTES_OF_A_SAMPLE: usize = 24;
    const KEPT_SAMPLES: u64 = 1000;
    let figures = blank.estimators().count();
    let each = BYTES_OF_A_SAMPLE * plan.samples().number().min(KEPT_SAMPLES) as usize;
    limits::check_memory(figures.saturating_mul(each)).map_err(|why| {
        Diagnostic::error(why).note(say!(
            "`quantiles` keeps the distribution of each of {figures} figures: observe fewer times or types, or only the observers",
            "`quantiles` garde la distribution de chacun des {figures} chiffres : observez moins de temps ou de types, ou les seuls observateurs"
        ))
    })
}
