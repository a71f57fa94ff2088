//! A net that is ready to run.

use crate::compile::compile;
use crate::history::History;
use crate::machine::Guest;
use crate::program::Program;
use crate::record::Recorder;
use crate::totals::Layout;
use crate::worker::Worker;
use crate::{Control, Extension, Streams};
use moca_net::{Diagnostic, Net, Origins, Problem, Site, limits};
use moca_stats::{Capacity, Results};
use std::sync::{Arc, Mutex};

/// What a net is compiled with.
#[derive(Clone, Default)]
pub struct Build {
    /// The plug-ins that give its external functions and special laws.
    pub extension: Option<Arc<dyn Extension>>,
}

/// The settings of a run, none of which changes a history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The firings allowed with no time passing, beyond one for each transition.
    pub max_loop: u64,
    /// The bounds on histograms and chronograms.
    pub capacity: Capacity,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { max_loop: 1000, capacity: Capacity::default() }
    }
}

/// A compiled net. [`Model::run`] runs its histories.
pub struct Model {
    pub(crate) program: Program,
    pub(crate) layout: Layout,
    /// What every history starts from, and whether its first state is already worked out.
    pub(crate) initial: History,
    pub(crate) prepared: bool,
    thread_safe: bool,
    /// Workers that earlier runs have left, with their memory warm.
    pub(crate) idle: Mutex<Vec<Worker>>,
}

impl Model {
    /// Compiles a valid net. It is an error if a plug-in that it needs is missing or refuses it.
    pub fn compile(net: &Net, build: &Build) -> Result<Model, Problem> {
        Model::compile_for(net, build, false)
    }

    pub(crate) fn compile_for(net: &Net, build: &Build, inspect: bool) -> Result<Model, Problem> {
        let program = limits::on_deep_stack(|| compile(net, build, inspect))?;
        let empty = Results::empty(net);
        let fresh = History::new(&program, Recorder::new(&program, &empty));
        let mut initial = fresh.clone();
        // A fault while preparing may not be one in a real history; if it is, that history reports it.
        let prepared = program.starts_alike && initial.prepare(&program).is_ok();
        if !prepared {
            initial = fresh;
        }
        let plug_ins = build.extension.as_ref().filter(|_| program.plugged);
        if let Some(extension) = plug_ins {
            let mut machine = initial.machine.clone();
            // Faults of the initial state are left for the first history to report.
            let _ = machine.refresh(&program);
            for (id, _) in net.each_transition().filter(|(_, it)| it.has_special_law()) {
                let outcome = extension.prepare(id, &mut Guest::new(&program, &mut machine));
                outcome.map_err(|why| Problem::error(Site::Transition(id), why))?;
            }
        }
        Ok(Model {
            layout: Layout::new(
                empty,
                net.censored_histograms,
                &initial.recorder,
                &initial.machine.words,
            ),
            thread_safe: plug_ins.is_none_or(|extension| extension.thread_safe()),
            program,
            initial,
            prepared,
            idle: Mutex::default(),
        })
    }

    /// Whether its histories may run on several threads at once: not if it uses a plug-in that forbids it.
    pub fn is_thread_safe(&self) -> bool {
        self.thread_safe
    }

    /// A history that has not started.
    pub(crate) fn history(&self, settings: &Settings) -> History {
        let mut history = self.initial.clone();
        history.most_firings =
            settings.max_loop.saturating_add(self.program.transitions.len() as u64);
        history.recorder.keep_dates(&self.layout.empty, settings.capacity.histogram);
        history
    }
}

/// Compiles a valid net and runs its first `stories` histories with the default settings.
pub fn simulate(net: &Net, stories: u64, seed: f64) -> Result<Results, Diagnostic> {
    let origins = Origins::default();
    let model =
        Model::compile(net, &Build::default()).map_err(|problem| origins.locate(net, &problem))?;
    let results = model.run(
        Streams { seed, set: 0 },
        1..stories + 1,
        &Settings::default(),
        &Control::default(),
    );
    results.map_err(|fault| fault.diagnostic(net, &origins))
}
