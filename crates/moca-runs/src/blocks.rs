//! Many histories on many threads, with the same bits on any number of them.
//!
//! The histories are cut into blocks that depend on their range alone. Threads take blocks as they come
//! free, and the blocks are merged in order.

use crate::Control;
use crate::sequences::SequenceFinder;
use moca_engine::{
    Build, Cut, Examiner, Fault, Halt, Settings, Simulator, Streams, Summary, Worker,
};
use moca_net::{Net, ObserverId, Problem};
use moca_stats::{Results, Sequences};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub(crate) const LARGEST_BLOCK: u64 = 4096;
/// For quantiles a block keeps all its samples, and at most this many.
const KEPT_SAMPLES: usize = 1 << 22;
/// How many finished blocks may wait for an earlier one, for each thread. This bounds the memory.
const BACKLOG: usize = 16;

/// What the threads of a run share. A block gives a `B`, which `merge` takes in.
struct Ledger<B, M> {
    /// The histories that no thread has taken yet.
    untaken: Range<u64>,
    /// Finished blocks that wait for an earlier one, by their first history; and the first that is not merged.
    waiting: BTreeMap<u64, Played<B>>,
    unmerged: u64,
    merge: M,
    /// Why the run ended early.
    cut: Option<Cut>,
}

/// How many histories of a block came to their end, what they gave, and why the others did not.
pub(crate) type Played<B> = (u64, B, Option<Cut>);

impl<B, M> Ledger<B, M> {
    /// Blocks start small, so that a few slow histories use every core, and grow with the run.
    /// They shrink at its end, so that the threads finish together.
    fn take_block(&mut self, first: u64, largest: u64) -> Option<Range<u64>> {
        let start = self.untaken.start;
        let size = ((start - first) / 64).min((self.untaken.end - start) / 8).clamp(1, largest);
        self.untaken.start = start.saturating_add(size).min(self.untaken.end);
        (start < self.untaken.start).then_some(start..self.untaken.start)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Plays `stories`, by blocks of at most `largest`, on at most `threads` threads of the current rayon pool, and has `merge` take in the blocks in order.
///
/// Each thread gets a worker from `start`, and gives it to `rest` unless a block was cut. If `control` stops the
/// run, the first histories of the range are merged. Of several faults, that of the first history is given.
pub(crate) fn in_blocks<W, B: Send>(
    (threads, stories, largest): (usize, Range<u64>, u64),
    control: &Control,
    (start, rest): (impl Fn() -> W + Sync, impl Fn(W) + Sync),
    play: impl Fn(&mut W, Range<u64>, Halt) -> Played<B> + Sync,
    merge: impl FnMut(B) + Send,
) -> Result<(), Fault> {
    let (first, threads) = (stories.start, threads.min(stories.size_hint().0));
    let waiting = BTreeMap::new();
    let ledger =
        Mutex::new(Ledger { untaken: stories, waiting, unmerged: first, merge, cut: None });
    let (progress, ended) = (Condvar::new(), AtomicBool::new(false));
    let halt = |midway| {
        ended.load(Relaxed) || if midway { control.is_aborted() } else { control.is_stopped() }
    };
    let work = || {
        let (mut worker, mut shared) = (None, lock(&ledger));
        while let Some(block) = shared.take_block(first, largest) {
            drop(shared);
            let played = play(worker.get_or_insert_with(&start), block.clone(), &halt);
            shared = lock(&ledger);
            let state = &mut *shared;
            if played.2.is_some() {
                (state.untaken.end, worker) = (state.untaken.start, None);
            }
            state.waiting.insert(block.start, played);
            while state.cut.is_none()
                && let Some((histories, block, cut)) = state.waiting.remove(&state.unmerged)
            {
                control.count(histories);
                (state.merge)(block);
                ended.store(cut.is_some(), Relaxed);
                (state.unmerged, state.cut) = (state.unmerged + histories, cut);
            }
            progress.notify_all();
            let crowded = |state: &mut Ledger<_, _>| {
                !state.untaken.is_empty() && state.waiting.len() > BACKLOG * threads
            };
            shared = progress.wait_while(shared, crowded).unwrap_or_else(PoisonError::into_inner);
        }
        drop(shared);
        worker.into_iter().for_each(&rest);
    };
    match threads {
        0 | 1 => work(),
        _ => rayon::scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        }),
    }
    match ledger.into_inner().unwrap_or_else(PoisonError::into_inner).cut {
        Some(Cut::Fault(fault)) => Err(fault),
        _ => Ok(()),
    }
}

/// A compiled net, with the workers that earlier runs have left, whose memory is warm.
pub(crate) struct Runner {
    simulator: Simulator,
    idle: Mutex<Vec<Worker>>,
}

impl Runner {
    pub fn compile(net: &Net, build: &Build) -> Result<Runner, Problem> {
        Ok(Runner { simulator: Simulator::compile(net, build)?, idle: Mutex::default() })
    }

    /// Runs the histories numbered `stories`, from 1, [in blocks](in_blocks).
    pub fn run(
        &self,
        threads: usize,
        streams: Streams,
        stories: Range<u64>,
        finder: Option<&SequenceFinder>,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Results, Vec<Sequences>), Fault> {
        let threads = if self.simulator.is_thread_safe() { threads } else { 1 };
        let mut totals = self.simulator.totals(settings);
        let mut sequences = finder.map(SequenceFinder::nothing).unwrap_or_default();
        let start = || (self.worker(settings), finder.cloned());
        let rest = |(worker, _)| lock(&self.idle).push(worker);
        let play = |(worker, finder): &mut (Worker, Option<SequenceFinder>), block, halt: Halt| {
            let mut examine = finder.as_mut().map(|finder| {
                |story, first_entry: &dyn Fn(ObserverId) -> Option<f64>| {
                    finder.examine(streams, story, first_entry)
                }
            });
            let examiner = examine.as_mut().map(|examine| examine as &mut Examiner);
            let (summary, cut) = worker.run(&self.simulator, streams, block, examiner, halt);
            let found = finder.as_mut().map(SequenceFinder::take).unwrap_or_default();
            (summary.histories, (summary, found), cut)
        };
        let largest = match settings.keeps_spread {
            true => (KEPT_SAMPLES / self.simulator.figures().max(1)) as u64,
            false => LARGEST_BLOCK,
        };
        let largest = largest.clamp(1, LARGEST_BLOCK);
        let merge = |(summary, found): (Summary, Vec<Sequences>)| {
            totals.merge(summary);
            sequences.iter_mut().zip(&found).for_each(|(all, more)| all.merge(more));
        };
        in_blocks((threads, stories, largest), control, (start, rest), play, merge)?;
        Ok((totals.into_results(), sequences))
    }

    pub fn simulator(&self) -> &Simulator {
        &self.simulator
    }

    fn worker(&self, settings: &Settings) -> Worker {
        let idle = lock(&self.idle).pop();
        idle.filter(|worker| worker.settings() == settings)
            .unwrap_or_else(|| Worker::new(&self.simulator, settings))
    }
}
