//! The memory that the process may have. An allocation that fails aborts the process, so under a cap
//! each stage that grows with the model asks first. With no cap, nothing is refused.

use super::STACK_SIZE;
use crate::{Message, say};
use std::sync::OnceLock;

/// What is kept for small allocations, and for reporting the refusal. A need below it is not looked into.
const SPARE: usize = 16 << 20;

/// The addresses that the C library may reserve for the heap of each thread, used or not.
const HEAP_OF_A_THREAD: usize = 64 << 20;
/// What a thread with a deep stack reserves, such as the caller of a run and the one that compiles its net.
const DEEP_THREAD: usize = STACK_SIZE + HEAP_OF_A_THREAD;

/// The caps of Linux, `ulimit -v` and `ulimit -d`: the row that gives each, and the one that counts its use.
const CAPS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// The caps that are set, in bytes, each with the row that counts its use.
fn caps() -> &'static [(usize, &'static str)] {
    static SET: OnceLock<Vec<(usize, &str)>> = OnceLock::new();
    SET.get_or_init(|| {
        let table = process_table("limits");
        CAPS.iter().filter_map(|&(cap, usage)| Some((number_in(&table, cap)?, usage))).collect()
    })
}

fn process_table(name: &str) -> String {
    let path = cfg!(target_os = "linux").then(|| format!("/proc/self/{name}"));
    path.and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default()
}

fn number_in(table: &str, row: &str) -> Option<usize> {
    table.lines().find_map(|line| line.strip_prefix(row))?.split_whitespace().next()?.parse().ok()
}

/// The bytes that the process may have in all, if there is a cap.
pub fn memory_cap() -> Option<usize> {
    caps().iter().map(|&(cap, _)| cap).min()
}

/// The bytes that the process may still take, if there is a cap.
pub fn free_memory() -> Option<usize> {
    memory_cap()?;
    let status = process_table("status");
    let free = |&(cap, usage): &(usize, &str)| {
        Some(cap.saturating_sub(number_in(&status, usage)?.saturating_mul(1024)))
    };
    caps().iter().filter_map(free).min()
}

/// The bytes that a method may fill when it would go on for ever: half of the machine, or 4 GB where the system
/// does not tell, and less under a cap.
pub fn working_memory() -> usize {
    let memory = machine_memory().map_or(u32::MAX as usize, |bytes| bytes / 2);
    // Lists double as they grow, and a cap counts the addresses that they reserve.
    free_memory().map_or(memory, |free| memory.min(free / 4))
}

/// The memory of the machine or of its container, where the system tells.
fn machine_memory() -> Option<usize> {
    let read = |path| cfg!(target_os = "linux").then(|| std::fs::read_to_string(path).ok())?;
    let total = number_in(&read("/proc/meminfo")?, "MemTotal:")?.saturating_mul(1024);
    let caps = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    Some(caps.into_iter().filter_map(|it| read(it)?.trim().parse().ok()).fold(total, usize::min))
}

/// Refuses work that needs `bytes` more than the process has now, if its cap does not leave them.
pub fn check_memory(bytes: usize) -> Result<(), Message> {
    if bytes < SPARE || free_memory().is_none_or(|free| free.saturating_sub(SPARE) >= bytes) {
        return Ok(());
    }
    let cap = memory_cap().unwrap_or_default() >> 20;
    Err(say!(
        "the model is too large for the memory limit of {cap} MB that this process has: raise that limit (`ulimit`), or make the model smaller",
        "le modèle est trop grand pour la limite de mémoire de {cap} Mo de ce processus : relevez cette limite (`ulimit`), ou réduisez le modèle"
    ))
}

/// Measures work that grows by small steps, and stops it while there is still room for its lists to double.
#[derive(Clone, Debug, Default)]
pub struct MemoryGauge {
    steps: usize,
    /// What was free at the first look.
    free_at_first: Option<usize>,
}

impl MemoryGauge {
    const STEPS_BETWEEN_LOOKS: usize = 512;

    /// Counts `steps` more, each of which takes a few kilobytes at most.
    pub fn step(&mut self, steps: usize) -> Result<(), Message> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps < Self::STEPS_BETWEEN_LOOKS {
            return Ok(());
        }
        self.steps = 0;
        let Some(free) = free_memory() else { return Ok(()) };
        let taken = self.free_at_first.get_or_insert(free).saturating_sub(free);
        check_memory(SPARE + taken / 2)
    }
}

/// The bytes that a run takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    /// With one thread.
    pub run: usize,
    /// What each further thread adds.
    pub per_thread: usize,
}

impl Footprint {
    /// The run with the thread that compiles its net. A small net gets by with less than that reserves.
    fn least(self) -> usize {
        self.run.saturating_add(DEEP_THREAD.min(self.run.saturating_mul(4)))
    }

    /// Refuses a run that the process has no room for.
    pub fn check(self) -> Result<(), Message> {
        check_memory(self.least())
    }

    /// The most threads that leave room for the run, if there is a cap. They never reserve more than
    /// half of it, since later work needs room too.
    pub fn most_threads(self, deep_stacks: bool) -> Option<usize> {
        let reserved = if deep_stacks { DEEP_THREAD } else { HEAP_OF_A_THREAD };
        let in_half = memory_cap()?.saturating_sub(2 * DEEP_THREAD) / 2 / reserved;
        let spare = free_memory()?.saturating_sub(self.run.saturating_add(DEEP_THREAD));
        Some(in_half.min(spare / reserved.saturating_add(self.per_thread)).max(1))
    }
}
