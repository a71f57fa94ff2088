//! Finds the slots that enough transitions watch to make a crowd.

use super::{Compiler, Watcher};
use crate::crowds::Crowds;

/// Fewer transitions than this are quicker woken all at once. Generated nets are small, and must have both kinds.
const LEAST_MEMBERS: usize = if cfg!(test) { 3 } else { 64 };

impl Compiler<'_> {
    /// Puts each crowd among the watchers in the place of its members.
    pub(super) fn crowds(&mut self) -> Crowds {
        let mut members = vec![Vec::new(); self.emitter.words.len()];
        for &(slot, watcher) in &self.watches {
            if let Watcher::Armed(id) = watcher
                && members[slot.index()].last() != Some(&id)
            {
                members[slot.index()].push(id);
            }
        }
        let mut crowds = Vec::new();
        let crowded: Vec<_> = members.iter().map(|it| it.len() >= LEAST_MEMBERS).collect();
        self.watches.retain_mut(|(slot, watcher)| match watcher {
            Watcher::Armed(_) if crowded[slot.index()] => {
                let crowd = std::mem::take(&mut members[slot.index()]);
                let is_first = !crowd.is_empty();
                *watcher = Watcher::Crowd(crowds.len() as u32);
                crowds.extend(is_first.then_some(crowd));
                is_first
            }
            _ => true,
        });
        Crowds::new(crowds, self.net.transitions.len())
    }
}
