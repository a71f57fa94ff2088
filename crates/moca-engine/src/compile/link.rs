//! The last stage: drops the nodes that nothing needs, and works out who watches each slot.

use super::{Compiler, Draft, Watcher, Work};
use crate::Build;
use crate::bitset::Bits;
use crate::code::{Run, Slot};
use crate::program::{Clock, Inspection, Node, NodeTraits, Program, Ranks};
use rustc_hash::{FxHashMap, FxHashSet};

impl Work {
    pub(super) fn each_read(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Work::Run(actions) => actions.iter().for_each(|action| action.each_read(visit)),
            Work::Try { term, .. } => term.each_read(visit),
            Work::Tally(tally) => visit(tally.term.slot),
        }
    }

    pub(super) fn each_write(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Work::Run(actions) => actions.iter().for_each(|action| action.each_write(visit)),
            Work::Try { value, trap, .. } => [*value, *trap].into_iter().for_each(visit),
            Work::Tally(tally) => visit(tally.verdict.unwrap_or(tally.count)),
        }
    }
}

/// The drafts that are essential or that lead to a `needed` slot.
fn live(drafts: Vec<Draft>, mut needed: Vec<Slot>) -> Vec<Draft> {
    let mut writers: FxHashMap<Slot, Vec<usize>> = FxHashMap::default();
    for (rank, draft) in drafts.iter().enumerate() {
        draft.work.each_write(&mut |slot| writers.entry(slot).or_default().push(rank));
    }
    let mut kept: Vec<_> = drafts.iter().map(|draft| draft.essential).collect();
    drafts
        .iter()
        .filter(|draft| draft.essential)
        .for_each(|draft| draft.work.each_read(&mut |slot| needed.push(slot)));
    while let Some(slot) = needed.pop() {
        for rank in writers.remove(&slot).unwrap_or_default() {
            if !std::mem::replace(&mut kept[rank], true) {
                drafts[rank].work.each_read(&mut |slot| needed.push(slot));
            }
        }
    }
    drafts.into_iter().zip(kept).filter_map(|(draft, kept)| kept.then_some(draft)).collect()
}

/// For each of `slots` slots, the bits of its watchers, given as (slot, rank) pairs.
fn wake_lists(slots: usize, mut pairs: Vec<(Slot, u32)>) -> (Vec<Run>, Vec<Bits>) {
    pairs.sort_unstable();
    let (mut watchers, mut wakes) = (vec![Run::default(); slots], Vec::new());
    for of_slot in pairs.chunk_by(|a, b| a.0 == b.0) {
        let words = of_slot.chunk_by(|a, b| a.1 / 64 == b.1 / 64).map(|of_word| Bits {
            word: of_word[0].1 / 64,
            mask: of_word.iter().fold(0, |mask, (_, rank)| mask | 1 << (rank % 64)),
        });
        watchers[of_slot[0].0.index()] = Run::push(&mut wakes, words);
    }
    (watchers, wakes)
}

impl Compiler<'_> {
    pub(super) fn link(mut self, build: &Build, inspect: bool) -> Program {
        let net = self.net;
        let mut drafts = std::mem::take(&mut self.samples);
        drafts.append(&mut self.drafts);
        drafts.append(&mut self.recorders);
        if !inspect {
            drafts = live(drafts, self.needed.clone());
        }
        let immediates = drafts.len() as u32;
        let transitions = immediates + self.tables.immediates.len() as u32;
        let observers = transitions + net.transitions.len() as u32;
        let fields = observers + net.observers.len() as u32;
        let rank_of = |watcher| match watcher {
            Watcher::Immediate(rank) => immediates + rank,
            Watcher::Transition(id) => transitions + id,
            Watcher::Observer(id) => observers + id,
        };
        let mut pairs: Vec<_> =
            self.watches.iter().map(|&(slot, watcher)| (slot, rank_of(watcher))).collect();
        for (rank, draft) in (0..).zip(&drafts) {
            draft.work.each_read(&mut |slot| pairs.push((slot, rank)));
            // Rules must undo what a firing writes over their result.
            draft.work.each_write(&mut |slot| {
                pairs.extend(self.assigned_by_firings.contains(&slot).then_some((slot, rank)))
            });
        }
        let is_read = |wanted| pairs.iter().any(|&(slot, _)| slot == wanted);
        let (ticks, reads_story) =
            (is_read(Slot::TICK), is_read(Slot::STORY) || self.needed.contains(&Slot::STORY));
        let clock = self.clock(&drafts);
        let starts_alike = !ticks && !reads_story && !super::uses_plug_ins(net);
        let key_layout = if starts_alike && clock.is_none() && !inspect {
            self.key_layout(&drafts)
        } else {
            None
        };
        let state = key_layout.as_ref().map_or(&[][..], |layout| &layout.fields);
        pairs.extend(state.iter().map(|field| field.slot).zip(fields..));
        let ranks =
            Ranks { immediates, transitions, observers, fields, end: fields + state.len() as u32 };

        let mut emit = |draft: &Draft| match &draft.work {
            Work::Run(actions) => Node::Run(self.emitter.procedure(actions)),
            &Work::Try { ref term, value, trap } => {
                Node::Try { entry: self.emitter.function(term), value, trap }
            }
            Work::Tally(tally) => Node::Tally(*tally),
        };
        let nodes = drafts.iter().map(&mut emit).collect();
        let (watchers, wakes) = wake_lists(self.emitter.words.len(), pairs);
        let (seated, varying_priorities) = self.tables.seat();
        let inspection = inspect.then(|| Inspection {
            net: net.clone(),
            constants: net.each_constant().map(|(id, _)| self.constants.get(id)).collect(),
            traps: self.traps,
        });
        Program {
            horizon: net.horizon(),
            joint_firing: net.joint_firing,
            dating: crate::dates::Dating::of(net),
            code: self.emitter.code,
            words: self.emitter.words,
            watchers,
            wakes,
            ranks,
            nodes,
            node_traits: drafts
                .iter()
                .map(|draft| NodeTraits { site: draft.site, pure: draft.pure })
                .collect(),
            contested: varying_priorities > 0
                || self.tables.details.iter().any(|it| it.weight.is_some()),
            race: self.tables.lanes.race(net.transitions.len()),
            transitions: self.tables.transitions,
            details: self.tables.details,
            immediates: self.tables.immediates,
            tests: self.tables.tests,
            branches: self.tables.branches,
            moves: self.tables.moves,
            seated,
            varying_priorities,
            observers: self.observers,
            clock,
            ticks,
            starts_alike,
            key_layout,
            events: self.tables.events,
            transition_names: net.transitions.iter().map(|it| it.name.clone()).collect(),
            variable_names: net.variables.iter().map(|it| it.name.clone()).collect(),
            inspection,
            extension: build.extension.clone(),
        }
    }

    /// The integrals, and the instants of the observers whose value moves with the time alone.
    fn clock(&mut self, drafts: &[Draft]) -> Option<Clock> {
        if !self.reads_time && self.integrals.is_empty() {
            return None;
        }
        let mut moving: FxHashSet<_> =
            self.integrals.iter().map(|&(integral, _)| integral).collect();
        moving.extend([Slot::TIME, Slot::TICK]);
        for draft in drafts.iter().filter(|draft| draft.pure) {
            let mut moves = false;
            draft.work.each_read(&mut |slot| moves |= moving.contains(&slot));
            draft.work.each_write(&mut |slot| moving.extend(moves.then_some(slot)));
        }
        let mut observers: Vec<_> = (self.watches.iter())
            .filter_map(|&(slot, watcher)| match watcher {
                Watcher::Observer(id) if moving.contains(&slot) => Some(id),
                _ => None,
            })
            .collect();
        observers.dedup();
        let instants = |id: u32| {
            self.observers[id as usize].instants.iter().map(move |&instant| (instant, id))
        };
        let mut readings: Vec<_> = observers.into_iter().flat_map(instants).collect();
        readings.retain(|(instant, _)| instant.time > 0.0);
        readings.sort_by(|(a, _), (b, _)| a.time.total_cmp(&b.time).then(b.before.cmp(&a.before)));
        Some(Clock { integrals: std::mem::take(&mut self.integrals), readings })
    }
}
