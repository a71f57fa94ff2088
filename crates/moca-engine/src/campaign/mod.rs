//! Runs a whole `simul` command into a bank: batches, parameter sets, shards, and the ways to stop.
//!
//! A [`Plan`] set against its bank gives an agenda, which is cut into pieces. A pipeline runs the
//! pieces on every core, and a tally takes them in, always in the same order.

mod accuracy;
mod agenda;
mod pieces;
mod pipeline;
mod plan;
mod pool;
mod replay;
mod tally;
mod watch;

pub use plan::{Accuracy, Batch, Count, Plan, Shard, Tries};
pub use replay::ParameterSet;

use crate::sequences::SequenceFinder;
use crate::{Build, Control, Model};
use accuracy::Target;
use agenda::Agenda;
use moca_net::{Diagnostic, Expr, Message, Net, ObserverId, Origins, limits, say};
use moca_stats::{Bank, Results, Sequences};
use pieces::Piece;
use pipeline::Pipeline;
use std::ops::ControlFlow;
use tally::Tally;
use watch::Watch;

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

/// What a run tells its caller as it goes, on the caller's thread.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// Comes about ten times a second, and at the end.
    Progress {
        /// The histories that this run has done.
        done: u64,
        /// Those that it has to do.
        total: u64,
    },
    /// The results of one batch, if [`Batch::trace`] asks for them.
    Batch(&'a Bank),
    /// The results of one parameter set, if [`Tries::trace`] asks for them.
    Set(&'a Bank),
}

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has done all its histories.
    Completed,
    /// It has reached its [`Accuracy`].
    Accurate,
    /// Its [`Control`] was told to stop it.
    Interrupted,
    /// Its delay is over.
    Delay,
    /// Its lock file exists.
    LockFile,
}

/// How a run has gone.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The histories that it has added to the bank.
    pub stories: u64,
    /// Why it has ended.
    pub stop: Stop,
    /// What the user must know: it stopped early and how to go on, or it missed its accuracy.
    pub warning: Option<Diagnostic>,
}

impl Campaign<'_> {
    /// Runs the plan into `bank`, which goes on from where it stopped. An error leaves the bank as it was.
    pub fn run(
        &self,
        bank: &mut Bank,
        report: &mut dyn FnMut(Event),
    ) -> Result<Outcome, Diagnostic> {
        let Campaign { net, plan, control, .. } = *self;
        let mut watch = Watch::start(plan, control);
        let blank = Bank::new(&bank.name, net);
        let start = self.starting_point(bank, &blank)?;
        let agenda = Agenda::new(plan, &start)?;
        let target = plan.accuracy.as_ref().map(|it| Target::new(it, net)).transpose()?;
        let is_accurate = |bank: &Bank| {
            target.as_ref().is_some_and(|target| {
                (plan.tries.is_some() || accuracy::is_checkpoint(bank.stories()))
                    && target.is_reached(bank.results())
            })
        };
        if is_accurate(&start) {
            return Ok(Outcome { stories: 0, stop: Stop::Accurate, warning: None });
        }
        let finder = self.sequence_finder(&start)?;
        let draws_parameters = self.draws_parameters();
        let (total, pool) = (agenda.stories(), self.thread_pool(draws_parameters)?);
        let common = (!draws_parameters).then(Default::default);
        let pieces = pieces::cut(&agenda, plan, start.stories(), common);
        let mut tally = Tally::new(plan, &agenda, &blank, start);
        watch.make_round();
        let needed = if target.is_some() { 0 } else { total };
        let flow = Pipeline::new(&pool, needed, blank.results().estimators().count()).run(
            pieces,
            |piece, threads| self.run_piece(piece, threads, &agenda, finder.as_ref()),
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
        let warning = match stop {
            Stop::Accurate => None,
            Stop::Completed => target.and_then(|target| target.shortfall(bank.results())),
            _ => Some(self.early_stop(stop, stories, &agenda, bank)),
        };
        Ok(Outcome { stories, stop, warning })
    }

    /// Finds what would keep the plan from starting in a new bank, and runs nothing.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let Campaign { net, origins, build, plan, .. } = *self;
        let blank = Bank::new(Bank::DEFAULT_NAME, net);
        Agenda::new(plan, &blank)?;
        self.sequence_finder(&blank)?;
        Model::compile(net, build).map(drop).map_err(|problem| origins.locate(net, &problem))
    }

    /// A copy of the bank to work on, if it may go on.
    fn starting_point(&self, bank: &Bank, blank: &Bank) -> Result<Bank, Diagnostic> {
        if bank.is_empty() {
            return Ok(blank.clone());
        }
        if bank.is_of_same_net(blank) {
            return Ok(bank.clone());
        }
        let (net, bank) = (spelt(&self.net.name), spelt(&bank.name));
        let refusal = Diagnostic::error(say!(
            "net {net} has changed since the histories of bank {bank} were run",
            "le réseau {net} a changé depuis la simulation des histoires de la banque {bank}"
        ));
        Err(refusal.note(say!(
            "use another bank, or empty this one with: result clear {net}=>{bank};",
            "utilisez une autre banque, ou videz celle-ci avec : result clear {net}=>{bank};"
        )))
    }

    /// What gathers the sequences that the plan asks for or the bank already has, if there are any.
    fn sequence_finder(&self, bank: &Bank) -> Result<Option<SequenceFinder>, Diagnostic> {
        let Campaign { net, origins, build, plan, .. } = *self;
        let held = bank.sequences().iter().map(Sequences::state);
        let names = plan.sequences.iter().map(String::as_str).chain(held);
        let mut states =
            names.map(|name| find_observer(net, name)).collect::<Result<Vec<_>, _>>()?;
        states.sort();
        states.dedup();
        let finder =
            (!states.is_empty()).then(|| SequenceFinder::new(net, &states, build, &plan.settings));
        finder.transpose().map_err(|problem| origins.locate(net, &problem))
    }

    /// Whether each parameter set has a net of its own.
    fn draws_parameters(&self) -> bool {
        let is_uncertain = |expr: &Expr| matches!(expr, Expr::Uncertain(_));
        self.plan.tries.is_some()
            && limits::on_deep_stack(|| {
                let mut found = false;
                self.net.each_expr(|_, expr| found = found || expr.contains(&is_uncertain));
                found
            })
    }

    fn thread_pool(&self, draws_parameters: bool) -> Result<rayon::ThreadPool, Message> {
        let uses_plug_ins = || limits::on_deep_stack(|| self.net.plug_in_site().is_some());
        let plug_ins = self.build.extension.as_ref().filter(|_| uses_plug_ins());
        let threads =
            if plug_ins.is_none_or(|it| it.thread_safe()) { self.plan.threads } else { 1 };
        // Only these walk through expressions on the threads of the run.
        pool::start(threads, draws_parameters || plug_ins.is_some())
    }

    /// The results of a piece, unless the run has been stopped before it.
    fn run_piece(
        &self,
        piece: &Piece,
        threads: usize,
        agenda: &Agenda,
        finder: Option<&SequenceFinder>,
    ) -> Option<Result<(Results, Vec<Sequences>), Diagnostic>> {
        let Campaign { net, origins, build, plan, control } = *self;
        if control.is_stopped() {
            return None;
        }
        let set = piece.set.map(|rank| agenda.set(rank));
        let model = piece.model.get_or_init(|| match set {
            Some(set) => Model::compile(&set.draw(net)?, build),
            None => Model::compile(net, build),
        });
        let model = model.as_ref().map_err(|problem| {
            let in_set = piece.set.map(|rank| rank + 1).map(|number| {
                say!(
                    "with the values drawn for parameter set {number}",
                    "avec les valeurs tirées pour le jeu de paramètres {number}"
                )
            });
            in_set.into_iter().fold(origins.locate(net, problem), Diagnostic::note)
        });
        let (seed, first) = piece.numbering.locate(piece.ranks.start);
        let (streams, stories) = (ParameterSet::streams(set, seed), first..first + piece.stories());
        Some(model.and_then(|model| {
            let done = model.run_on(threads, streams, stories, finder, &plan.settings, control);
            done.map_err(|fault| replay::explain(fault, piece.set.zip(set), (net, origins), plan))
        }))
    }

    fn early_stop(&self, stop: Stop, stories: u64, agenda: &Agenda, bank: &Bank) -> Diagnostic {
        let total = agenda.stories();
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
        let (net, name) = (spelt(&self.net.name), spelt(&bank.name));
        let parameters = self.plan.resumption(agenda.goal, bank.is_empty());
        Diagnostic::warning(stopped.detailed(&cause)).note(say!(
            "go on with: simul {net}=>{name} {{{parameters}}};",
            "pour continuer : simul {net}=>{name} {{{parameters}}};"
        ))
    }
}

fn find_observer(net: &Net, name: &str) -> Result<ObserverId, Diagnostic> {
    let found = net.each_observer().find(|(_, observer)| observer.name == name);
    found.map(|(id, _)| id).ok_or_else(|| {
        let message =
            say!("the net has no observer `{name}`", "le réseau n'a pas d'observateur `{name}`");
        Diagnostic::error(message).suggest(name, net.observers.iter().map(|it| it.name.as_str()))
    })
}

/// A name as a command takes it.
fn spelt(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_plain { name.into() } else { format!("`{name}`") }
}
