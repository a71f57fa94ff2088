//! Finds the slots that enough transitions watch to make a crowd.

use super::{Compiler, Watcher};
use crate::code::Slot;
use crate::crowds::Crowds;

/// Fewer transitions than this are quicker woken all at once. Generated nets are small, and must have both kinds.
const LEAST_MEMBERS: usize = if cfg!(test) { 3 } else { 64 };

impl Compiler<'_> {
    /// Puts each crowd among the watchers in the place of its members.
    pub(super) fn crowds(&mut self) -> Crowds {
        let armed = |&(slot, watcher): &(Slot, Watcher)| match watcher {
            Watcher::Armed(id) => Some((slot, id)),
            _ => None,
        };
        let mut watches: Vec<_> = self.watches.iter().filter_map(armed).collect();
        watches.sort_unstable();
        watches.dedup();
        let (slots, crowds): (Vec<_>, _) = (watches.chunk_by(|a, b| a.0 == b.0))
            .filter(|of_slot| of_slot.len() >= LEAST_MEMBERS)
            .map(|of_slot| (of_slot[0].0, of_slot.iter().map(|&(_, id)| id).collect::<Vec<_>>()))
            .unzip();
        self.watches.retain(|it| armed(it).is_none() || slots.binary_search(&it.0).is_err());
        self.watches.extend(slots.into_iter().zip((0..).map(Watcher::Crowd)));
        Crowds::new(crowds, self.net.transitions.len())
    }
}
