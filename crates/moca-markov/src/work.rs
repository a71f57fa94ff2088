//! The threads, the limits and the progress of long work.

use moca_engine::Build;
use moca_engine::states::{Cursor, StateError, StateSpace};
use moca_net::{Message, Net, limits, say};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::{Cell, OnceCell};
use std::num::NonZero;
use std::sync::{Mutex, PoisonError};

/// What the work may use.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    /// How to compile the net.
    pub build: &'a Build,
    /// The number of threads, or 0 for one for each core. No result depends on it.
    pub threads: usize,
    /// The most states to explore in one chain.
    pub max_states: Option<usize>,
    /// Whether the user has asked to stop.
    pub is_interrupted: &'a dyn Fn() -> bool,
    /// Called often.
    pub listen: &'a dyn Fn(Progress),
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// This many states have been explored.
    States(usize),
    /// This share of the duration has been solved.
    Time(f64),
    /// This many iterations have been made towards the long run.
    Iterations(usize),
}

/// Why the work has ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has explored this many states, which is the most that it may.
    States(usize),
    /// It has taken this many bytes, which is the most that it may.
    Memory(usize),
    /// The user has asked for it.
    Interrupted,
}

impl Stop {
    /// The reason in words.
    pub fn message(self) -> Message {
        match self {
            Stop::States(most) => say!(
                "the limit of {most} states (`max-states`) was reached",
                "la limite de {most} états (`max-states`) est atteinte"
            ),
            Stop::Memory(bytes) => {
                let size = bytes >> 20;
                say!(
                    "the states have filled the {size} MB of memory that they may take",
                    "les états occupent les {size} Mo de mémoire qui leur sont permis"
                )
            }
            Stop::Interrupted => say!("the work was interrupted", "le calcul a été interrompu"),
        }
    }
}

/// What breaks off a computation.
#[derive(Debug)]
pub(crate) enum Break {
    Stop(Stop),
    Error(StateError),
}

impl From<StateError> for Break {
    fn from(error: StateError) -> Break {
        Break::Error(error)
    }
}

pub(crate) struct Work<'a> {
    pub build: &'a Build,
    pub max_states: usize,
    /// The bytes that one chain and its solution may take.
    pub memory: usize,
    threads: usize,
    /// Started when first needed, since most nets are solved in less time than that takes.
    pool: OnceCell<Option<ThreadPool>>,
    is_interrupted: &'a dyn Fn() -> bool,
    listen: &'a dyn Fn(Progress),
    unreported: Cell<usize>,
}

impl<'a> Work<'a> {
    pub fn new(net: &Net, resources: Resources<'a>) -> Work<'a> {
        let Resources { build, threads, max_states, is_interrupted, listen } = resources;
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let most = net.capped_footprint().and_then(|it| it.most_threads(false));
        Work {
            build,
            max_states: max_states.unwrap_or(usize::MAX).min(1 << 31),
            memory: limits::working_memory(),
            threads: if threads == 0 { cores() } else { threads }.min(most.unwrap_or(usize::MAX)),
            pool: Default::default(),
            is_interrupted,
            listen,
            unreported: Cell::new(0),
        }
    }

    /// Notes some `operations` more. Now and then it reports `progress`, and breaks off if asked to.
    pub fn tick(&self, operations: usize, progress: Progress) -> Result<(), Break> {
        self.unreported.set(self.unreported.get().saturating_add(operations));
        if self.unreported.get() < 1 << 16 {
            return Ok(());
        }
        self.unreported.set(0);
        (self.listen)(progress);
        if (self.is_interrupted)() { Err(Break::Stop(Stop::Interrupted)) } else { Ok(()) }
    }

    /// What `each` makes of the `pieces`, in order. They go to all the threads if that `is_worthwhile`.
    pub fn map<P: Send, T: Send>(
        &self,
        is_worthwhile: bool,
        pieces: impl Iterator<Item = P>,
        each: impl Fn(P) -> T + Sync,
    ) -> Vec<T> {
        // Threads that cannot be had only cost time.
        let start = || ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        let pool = (is_worthwhile && self.threads > 1).then(|| self.pool.get_or_init(start));
        match pool.and_then(Option::as_ref) {
            Some(pool) => {
                let pieces: Vec<_> = pieces.collect();
                pool.install(|| pieces.into_par_iter().map(&each).collect())
            }
            None => pieces.map(each).collect(),
        }
    }
}

/// The cursors that threads take in turn.
pub(crate) struct Cursors<'a> {
    pub space: &'a StateSpace,
    idle: Mutex<Vec<Cursor<'a>>>,
}

impl<'a> Cursors<'a> {
    /// The states that one thread takes at a time, and those that all take before the results are gathered.
    const PIECE: usize = 64;
    pub const BATCH: usize = 128 * Self::PIECE;

    pub fn new(space: &'a StateSpace) -> Cursors<'a> {
        Cursors { space, idle: Mutex::default() }
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut Cursor<'a>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let cursor = idle().pop();
        let mut cursor = cursor.unwrap_or_else(|| self.space.cursor());
        let result = work(&mut cursor);
        idle().push(cursor);
        result
    }

    /// What `each` makes of the pieces of `items`, in order; or the first error.
    pub fn map<I: Sync, T: Send>(
        &self,
        work: &Work,
        items: &[I],
        each: impl Fn(&mut Cursor<'a>, &[I]) -> Result<T, StateError> + Sync,
    ) -> Result<Vec<T>, StateError> {
        let each = |piece| self.with(|cursor| each(cursor, piece));
        work.map(items.len() > 2 * Self::PIECE, items.chunks(Self::PIECE), each)
            .into_iter()
            .collect()
    }
}
