//! What every method starts from, and how it tells of its progress.

use crate::{Environment, Study};
use moca_engine::Build;
use moca_net::{Diagnostic, Message, Net, Origins, Problem, say};
use moca_runs::Control;
use std::cell::RefCell;
use std::sync::Arc;

/// A net as it was at one moment, with all that a method needs to work on it.
///
/// It borrows nothing, so its study can be read while it runs, on any thread. A method that fills a bank
/// gives it to its caller, who may [`Study::store`] it.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) net: Arc<Net>,
    pub(crate) origins: Arc<Origins>,
    pub(crate) environment: Environment,
}

/// How far long work has come.
#[derive(Clone, Debug)]
pub struct Progress {
    /// What is done.
    pub done: u64,
    /// The most that there is to do, or 0 if that is not known.
    pub total: u64,
    /// What is counted, in the plural.
    pub unit: Message,
}

impl Progress {
    /// That of a simulation.
    pub fn of_histories(done: u64, total: u64) -> Progress {
        Progress { done, total, unit: say!("histories", "histoires") }
    }

    /// That of a solution which has gone through this `share` of the duration.
    pub(crate) fn of_duration(share: f64) -> Progress {
        let unit = say!("thousandths of the duration", "millièmes de la durée");
        Progress { done: (1000.0 * share) as u64, total: 1000, unit }
    }
}

impl Study {
    /// Its net as it now is, ready for a method.
    pub fn analysis(&self, environment: &Environment) -> Analysis {
        let (net, origins) = (self.net.clone(), self.origins.clone());
        Analysis { net, origins, environment: environment.clone() }
    }
}

impl Analysis {
    /// The net.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// Points at the source of a `problem` of the net.
    pub(crate) fn locate(&self, problem: &Problem) -> Diagnostic {
        self.origins.locate(&self.net, problem)
    }

    /// How to compile the net, with the plug-ins.
    pub(crate) fn build(&self) -> Build {
        Build { extension: self.environment.plug_ins.extension() }
    }

    /// Runs `work` on the states of the net, with at most `max_states` of them. It can be cancelled.
    pub(crate) fn on_states<T>(
        &self,
        (threads, max_states): (usize, Option<u64>),
        listen: &mut dyn FnMut(Progress),
        work: impl FnOnce(moca_markov::Resources) -> T,
    ) -> T {
        let listen = RefCell::new(listen);
        let tell = |progress| {
            let count = |done: usize, unit| Progress { done: done as u64, total: 0, unit };
            listen.borrow_mut()(match progress {
                moca_markov::Progress::States(done) => count(done, say!("states", "états")),
                moca_markov::Progress::Iterations(done) => {
                    count(done, say!("iterations", "itérations"))
                }
                moca_markov::Progress::Time(share) => Progress::of_duration(share),
            })
        };
        self.cancellable(|control| {
            work(moca_markov::Resources {
                build: &self.build(),
                threads,
                max_states: max_states.map(|it| it.try_into().unwrap_or(usize::MAX)),
                is_interrupted: &|| control.is_stopped(),
                listen: &tell,
            })
        })
    }

    /// Runs long `work`, which must stop when its control says so.
    pub(crate) fn cancellable<T>(&self, work: impl FnOnce(&Control) -> T) -> T {
        self.environment.interrupt.watch(work)
    }
}
