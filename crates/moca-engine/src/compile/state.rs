//! Finds the slots that make up the state of a Markov net, so that its states can be remembered.

use super::{Compiler, Draft};
use crate::code::{Callee, Run, Slot};
use crate::memo::{Field, KeyLayout};
use crate::program::{Timing, Transition};
use moca_net::{Role, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each remembered state holds the value of every observer.
const MOST_OBSERVERS: usize = 256;

impl Compiler<'_> {
    /// Whether what happens next depends only on the variables, given that no draw is held and no time read.
    fn is_markov(&self) -> bool {
        let memoryless = |it: &Transition| match it.timing {
            Timing::Race | Timing::VaryingRace => it.branches.range().len() == 1,
            Timing::Immediate => true,
            _ => false,
        };
        let draws = |callee: &Callee| matches!(callee, Callee::Random | Callee::Draw(_));
        self.net.places.is_empty()
            && self.net.observers.len() <= MOST_OBSERVERS
            && self.tables.transitions.iter().all(memoryless)
            && !self.emitter.code.calls.iter().any(|call| draws(&call.callee))
    }

    /// The layout of the state, if the net is a Markov one. `drafts` are the nodes that it keeps.
    pub(super) fn key_layout(&self, drafts: &[Draft]) -> Option<KeyLayout> {
        if !self.is_markov() {
            return None;
        }
        let mut writers: FxHashMap<Slot, Vec<u32>> = FxHashMap::default();
        let mut read: FxHashSet<_> = self.needed.iter().copied().collect();
        for (rank, draft) in (0..).zip(drafts) {
            draft.work.each_write(&mut |slot| writers.entry(slot).or_default().push(rank));
            draft.work.each_read(&mut |slot| _ = read.insert(slot));
        }
        let variables = self.net.each_variable().map(|(id, variable)| (self.slot_of(id), variable));
        let lasting = variables
            .clone()
            .filter(|(_, it)| matches!(it.role, Role::State(_)))
            .map(|(slot, _)| slot);
        let mut carried: FxHashSet<_> =
            lasting.chain(self.memories.values().copied()).filter(|it| read.contains(it)).collect();
        // What a firing reads is carried too; a definition through what it follows.
        let (mut unseen, mut seen) = (self.read_by_firings.clone(), FxHashSet::default());
        while let Some(slot) = unseen.pop() {
            let nodes =
                writers.get(&slot).into_iter().flatten().map(|&rank| &drafts[rank as usize]);
            if !nodes.clone().any(|draft| draft.pure) {
                carried.insert(slot);
            } else if seen.insert(slot) {
                nodes.for_each(|draft| draft.work.each_read(&mut |slot| unseen.push(slot)));
            }
        }
        let booleans =
            variables.filter(|(_, variable)| variable.ty == Type::Bool).map(|(slot, _)| slot);
        let booleans: FxHashSet<_> = booleans.chain(self.memories.values().copied()).collect();
        let mut slots: Vec<_> = carried
            .iter()
            .chain(&self.needed)
            .map(|slot| (!booleans.contains(slot), *slot))
            .collect();
        slots.sort();
        slots.dedup();
        let booleans = slots.partition_point(|(whole, _)| !whole);
        let words = booleans.div_ceil(64) + slots.len() - booleans;
        let mut layout = KeyLayout { fields: Vec::new(), booleans, words, writers: Vec::new() };
        for (_, slot) in slots {
            let writers = Run::push(&mut layout.writers, writers.remove(&slot).unwrap_or_default());
            layout.fields.push(Field { slot, carried: carried.contains(&slot), writers });
        }
        Some(layout)
    }
}
