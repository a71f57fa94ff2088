//! A net that is ready to run.

use crate::compile::{Build, Purpose, compile};
use crate::history::{History, Layout, Recorder, Summary, Totals};
use crate::machine::{Executable, Inspector};
use crate::states::RememberedStates;
use moca_net::{Net, Problem, Site, limits};
use moca_stats::{Capacity, Results};

/// The settings of a run, none of which changes a history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The firings allowed with no time passing, beyond one for each transition.
    pub max_loop: u64,
    /// The bounds on histograms and chronograms.
    pub capacity: Capacity,
    /// Whether the distribution of each statistic is gathered, for quantiles.
    pub keeps_spread: bool,
}

impl Settings {
    /// The firings that a history of `program` may make with no time passing.
    pub(super) fn most_firings(&self, program: &Executable) -> u64 {
        self.max_loop.saturating_add(program.transitions.len() as u64)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Settings { max_loop: 1000, capacity: Capacity::default(), keeps_spread: false }
    }
}

/// A compiled net. Each thread runs its histories with a [`Worker`](super::Worker).
pub struct Simulator {
    pub(crate) program: Executable,
    pub(crate) layout: Layout,
    /// What every history starts from, and whether its first state is already worked out.
    pub(crate) initial: History,
    pub(crate) prepared: bool,
    thread_safe: bool,
    /// Whether its states are remembered.
    pub(crate) remembers: bool,
}

impl Simulator {
    /// Compiles a valid net. It is an error if a plug-in that it needs is missing or refuses it.
    pub fn compile(net: &Net, build: &Build) -> Result<Simulator, Problem> {
        let keys = limits::on_deep_stack(|| RememberedStates::suit(net));
        Simulator::compile_for(net, build, Purpose { keys, ..Purpose::default() })
    }

    pub(crate) fn compile_for(
        net: &Net,
        build: &Build,
        purpose: Purpose,
    ) -> Result<Simulator, Problem> {
        let program = Executable::new(compile(net, build, purpose)?);
        let empty = Results::empty(net);
        let fresh = History::new(&program, Recorder::new(&program, &empty));
        let (initial, prepared) = prepare(&program, fresh, net, build)?;
        let plug_ins = build.extension.as_ref().filter(|_| program.plugged);
        Ok(Simulator {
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
            remembers: purpose.keys && prepared,
        })
    }

    /// Whether its histories may run on several threads at once: not if it uses a plug-in that forbids it.
    pub fn is_thread_safe(&self) -> bool {
        self.thread_safe
    }

    /// The totals of no history.
    pub fn totals(&self, settings: &Settings) -> RunTotals<'_> {
        let totals = Totals::new(&self.layout, settings.capacity, settings.keeps_spread);
        RunTotals { layout: &self.layout, totals }
    }

    /// How many figures its results have.
    pub fn figures(&self) -> usize {
        self.layout.estimators()
    }

    /// A history that has not started.
    pub(crate) fn history(&self, settings: &Settings) -> History {
        let mut history = self.initial.clone();
        history.most_firings = settings.most_firings(&self.program);
        history.recorder.keep_dates(&self.layout.empty, settings.capacity.histogram);
        history
    }
}

/// What every history starts from, and whether its first state is worked out. The plug-ins see the net.
pub(super) fn prepare(
    program: &Executable,
    fresh: History,
    net: &Net,
    build: &Build,
) -> Result<(History, bool), Problem> {
    let mut initial = fresh.clone();
    // A fault while preparing may not be one in a real history; if it is, that history reports it.
    let prepared = program.starts_alike && initial.prepare(program).is_ok();
    if !prepared {
        initial = fresh;
    }
    if let Some(extension) = build.extension.as_ref().filter(|_| program.plugged) {
        let mut machine = initial.machine.clone();
        // Faults of the initial state are left for the first history to report.
        let _ = machine.refresh(program);
        for (id, _) in net.each_transition().filter(|(_, it)| it.has_special_law()) {
            let outcome = extension.prepare(id, &mut Inspector::new(program, &mut machine));
            outcome.map_err(|why| Problem::error(Site::Transition(id), why))?;
        }
    }
    Ok((initial, prepared))
}

/// The statistics of consecutive blocks of histories.
pub struct RunTotals<'a> {
    layout: &'a Layout,
    totals: Totals,
}

impl RunTotals<'_> {
    /// How many histories it holds.
    pub fn histories(&self) -> u64 {
        self.totals.histories
    }

    /// Takes in the next block of the same simulator.
    pub fn merge(&mut self, block: Summary) {
        self.totals.merge(block);
    }

    /// The results of those histories.
    pub fn into_results(self) -> Results {
        self.totals.into_results(self.layout)
    }
}
