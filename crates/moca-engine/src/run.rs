//! Many histories on many threads, with the same bits on any number of them.
//!
//! The histories are cut into blocks that depend on their range alone. Threads take blocks as they come
//! free, and the blocks are merged in order.

use crate::sequences::SequenceFinder;
use crate::totals::{Summary, Totals};
use crate::worker::{Cut, Worker};
use crate::{Fault, Model, Settings, Streams};
use moca_stats::{Results, Sequences};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

const LARGEST_BLOCK: u64 = 4096;
/// How many finished blocks may wait for an earlier one, for each thread. This bounds the memory.
const BACKLOG: usize = 16;

/// Lets another thread follow a run and stop it.
#[derive(Debug, Default)]
pub struct Control {
    stopped: AtomicBool,
    aborted: AtomicBool,
    done: AtomicU64,
}

impl Control {
    /// Stops once the histories in progress have ended.
    pub fn finish(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Stops at once. The histories in progress are dropped.
    pub fn abort(&self) {
        self.aborted.store(true, Relaxed);
        self.finish();
    }

    /// Whether it has been asked to stop, in either way.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// How many histories are done, in all the runs that it has controlled.
    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }
}

/// What the threads of a run share.
struct Ledger {
    /// The histories that no thread has taken yet.
    untaken: Range<u64>,
    /// Finished blocks that wait for an earlier one, by their first history.
    waiting: BTreeMap<u64, (Summary, Vec<Sequences>, Option<Cut>)>,
    totals: Totals,
    sequences: Vec<Sequences>,
    /// Why the run ended early.
    cut: Option<Cut>,
}

impl Ledger {
    /// Blocks start small, so that a few slow histories use every core, and grow with the run.
    /// They shrink at its end, so that the threads finish together.
    fn take_block(&mut self, first: u64) -> Option<Range<u64>> {
        let start = self.untaken.start;
        let size =
            ((start - first) / 64).min((self.untaken.end - start) / 8).clamp(1, LARGEST_BLOCK);
        self.untaken.start = start.saturating_add(size).min(self.untaken.end);
        (start < self.untaken.start).then_some(start..self.untaken.start)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Model {
    /// Runs the histories numbered `stories`, from 1, on the current rayon pool.
    ///
    /// If `control` stops it, the results hold the first `samples` histories of the range. Of several
    /// faults, that of the first history is reported.
    pub fn run(
        &self,
        streams: Streams,
        stories: Range<u64>,
        settings: &Settings,
        control: &Control,
    ) -> Result<Results, Fault> {
        let threads = rayon::current_num_threads();
        self.run_on(threads, streams, stories, None, settings, control).map(|(results, _)| results)
    }

    /// Like [`Model::run`], on at most `threads` threads, and with the sequences that `finder` looks for.
    pub(crate) fn run_on(
        &self,
        threads: usize,
        streams: Streams,
        stories: Range<u64>,
        finder: Option<&SequenceFinder>,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Results, Vec<Sequences>), Fault> {
        let first = stories.start;
        let threads = match self.is_thread_safe() {
            true => threads.min(stories.size_hint().0),
            false => 1,
        };
        let totals = Totals::new(&self.layout, settings.capacity);
        let sequences = finder.map(SequenceFinder::nothing).unwrap_or_default();
        let waiting = BTreeMap::new();
        let ledger = Mutex::new(Ledger { untaken: stories, waiting, totals, sequences, cut: None });
        let (progress, ended) = (Condvar::new(), AtomicBool::new(false));
        let halt = |midway| {
            ended.load(Relaxed)
                || if midway { &control.aborted } else { &control.stopped }.load(Relaxed)
        };

        let work = || {
            let (mut worker, mut finder) = (None, finder.cloned());
            let mut shared = lock(&ledger);
            while let Some(block) = shared.take_block(first) {
                drop(shared);
                let (summary, cut) = worker.get_or_insert_with(|| self.worker(settings)).run(
                    self,
                    streams,
                    block.clone(),
                    &mut finder,
                    &halt,
                );
                let sequences = finder.as_mut().map(SequenceFinder::take).unwrap_or_default();
                shared = lock(&ledger);
                let state = &mut *shared;
                if cut.is_some() {
                    (state.untaken.end, worker) = (state.untaken.start, None);
                }
                state.waiting.insert(block.start, (summary, sequences, cut));
                while state.cut.is_none()
                    && let Some((summary, sequences, cut)) =
                        state.waiting.remove(&(first + state.totals.histories))
                {
                    control.done.fetch_add(summary.histories, Relaxed);
                    state.totals.merge(&self.layout, summary);
                    state
                        .sequences
                        .iter_mut()
                        .zip(&sequences)
                        .for_each(|(all, more)| all.merge(more));
                    ended.store(cut.is_some(), Relaxed);
                    state.cut = cut;
                }
                progress.notify_all();
                let crowded = |state: &mut Ledger| {
                    !state.untaken.is_empty() && state.waiting.len() > BACKLOG * threads
                };
                shared =
                    progress.wait_while(shared, crowded).unwrap_or_else(PoisonError::into_inner);
            }
            drop(shared);
            lock(&self.idle).extend(worker);
        };
        match threads {
            0 | 1 => work(),
            _ => rayon::scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| work()));
                work();
            }),
        }
        match ledger.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Ledger { cut: Some(Cut::Fault(fault)), .. } => Err(fault),
            Ledger { totals, sequences, .. } => Ok((totals.into_results(&self.layout), sequences)),
        }
    }

    fn worker(&self, settings: &Settings) -> Worker {
        let idle = lock(&self.idle).pop();
        idle.filter(|worker| worker.settings == *settings)
            .unwrap_or_else(|| Worker::new(self, settings))
    }
}
