//! Finds the slots that make up a state.

use super::{Compiler, Draft};
use crate::base::{IndexRange, Slot};
use crate::program::{Field, StateFields};
use moca_net::Role;
use rustc_hash::{FxHashMap, FxHashSet};

type Writers = FxHashMap<Slot, Vec<u32>>;

/// The slots that `roots` follow through definitions, and that follow nothing themselves.
fn sources(mut roots: Vec<Slot>, drafts: &[Draft], writers: &Writers) -> FxHashSet<Slot> {
    let (mut sources, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(slot) = roots.pop() {
        let nodes = writers.get(&slot).into_iter().flatten().map(|&rank| &drafts[rank as usize]);
        if !seen.insert(slot) {
            continue;
        }
        match nodes.clone().any(|draft| draft.pure) {
            true => nodes.for_each(|draft| draft.work.each_read(&mut |slot| roots.push(slot))),
            false => _ = sources.insert(slot),
        }
    }
    sources
}

impl Compiler<'_> {
    /// `drafts` are the nodes that the program keeps. With `inspect`, a variable counts even if nothing reads it.
    pub(super) fn state_fields(&self, drafts: &[Draft], inspect: bool) -> StateFields {
        let (net, mut writers) = (self.net, Writers::default());
        let mut read: FxHashSet<_> = self.needed.iter().copied().collect();
        for (rank, draft) in (0..).zip(drafts) {
            draft.work.each_write(&mut |slot| writers.entry(slot).or_default().push(rank));
            draft.work.each_read(&mut |slot| _ = read.insert(slot));
        }
        let lasting = net.each_variable().filter(|(_, it)| matches!(it.role, Role::State(_)));
        let lasting =
            lasting.map(|(id, _)| self.slot_of(id)).chain(self.memories.values().copied());
        let mut carried = sources(self.read_by_firings.clone(), drafts, &writers);
        carried.extend(lasting.filter(|slot| inspect || read.contains(slot)));
        carried.extend(net.each_place().map(|(id, _)| self.slot_of_place(id)));

        // Rules may change what they have read, so their results do not follow from the rest of the state.
        let inspected = net.each_variable().filter(|_| inspect).map(|(id, _)| self.slot_of(id));
        let shown =
            sources(self.needed.iter().copied().chain(inspected).collect(), drafts, &writers);
        let mut slots: Vec<_> =
            carried.union(&shown).copied().filter(|slot| slot.0 >= Slot::FIRST_PLACE).collect();
        slots.sort_unstable();
        let mut state = StateFields::default();
        for slot in slots {
            let own = writers.remove(&slot).unwrap_or_default();
            let writers = IndexRange::push(&mut state.writers, own);
            state.fields.push(Field { slot, carried: carried.contains(&slot), writers });
        }
        state
    }
}
