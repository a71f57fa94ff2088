//! The last stage: drops the nodes that nothing needs, and works out who watches each slot.

use super::{Build, Compiler, Draft, Purpose, Watcher, Work};
use crate::base::Slot;
use crate::chance::Dating;
use crate::program::{
    Bits, Clock, Inspection, Node, Program, Stages, StateFields, Timing, Watchers,
};
use moca_net::{Expr, HistoryOperator};
use rustc_hash::{FxHashMap, FxHashSet};

/// A branch takes a copy of the watchers of a place, unless they fill more words than this.
const MOST_COPIED: usize = 8;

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
            Work::Tally(tally) => visit(tally.counter.verdict.unwrap_or(tally.counter.count)),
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

impl Compiler<'_> {
    pub(super) fn link(mut self, build: &Build, purpose: Purpose, plugged: bool) -> Program {
        let (net, inspect) = (self.net, purpose.inspect);
        let mut drafts = std::mem::take(&mut self.samples);
        drafts.append(&mut self.drafts);
        drafts.append(&mut self.recorders);
        if !inspect {
            drafts = live(drafts, self.needed.clone());
        }
        let mut node_watches = Vec::new();
        for (rank, draft) in (0..).zip(&drafts) {
            draft.work.each_read(&mut |slot| node_watches.push((slot, Watcher::Node(rank))));
            // Rules must undo what a firing writes over their result.
            draft.work.each_write(&mut |slot| {
                node_watches.extend(
                    self.assigned_by_firings.contains(&slot).then_some((slot, Watcher::Node(rank))),
                )
            });
        }
        self.watches.append(&mut node_watches);
        let is_watched = |wanted| self.watches.iter().any(|&(slot, _)| slot == wanted);
        let ticks = is_watched(Slot::TICK);
        let reads_story = is_watched(Slot::STORY) || self.needed.contains(&Slot::STORY);
        let starts_alike = !ticks && !reads_story && !plugged;
        let clock = self.clock(&drafts);
        let state =
            if purpose.keys { self.state_fields(&drafts, inspect) } else { StateFields::default() };
        let fields = &state.fields;
        self.watches
            .extend((0..).zip(fields).map(|(rank, field)| (field.slot, Watcher::Field(rank))));
        let (calendar_order, varying_priorities) = self.tables.order_calendar();
        let leaves = self.tables.give_leaves(&calendar_order);
        let contested =
            varying_priorities > 0 || self.tables.details.iter().any(|it| it.weight.is_some());
        let resources =
            self.resources(!contested && !net.joint_firing && !inspect && !purpose.keys);
        let stages = Stages::new([
            drafts.len(),
            self.tables.immediates.len(),
            resources.count(),
            net.transitions.len(),
            net.observers.len(),
            fields.len(),
        ]);

        let mut emit = |draft: &Draft| match &draft.work {
            Work::Run(actions) => Node::Run(self.emitter.procedure(actions)),
            &Work::Try { ref term, value, trap } => {
                Node::Try { entry: self.emitter.function(term), value, trap }
            }
            Work::Tally(tally) => Node::Tally(*tally),
        };
        let nodes: Vec<_> = drafts.iter().map(&mut emit).collect();
        let (watchers, wakes) = self.wake_lists(&stages);
        let mask = |drafts: &[Draft]| {
            drafts.iter().rev().fold(0, |mask, draft| mask << 1 | u64::from(draft.pure))
        };

        let inspection = inspect.then(|| Inspection {
            net: net.clone(),
            constants: net.each_constant().map(|(id, _)| self.constants.get(id)).collect(),
            memories: self.memories_in_order(),
            traps: std::mem::take(&mut self.traps),
        });
        Program {
            horizon: net.horizon(),
            joint_firing: net.joint_firing,
            observers_only: net.observers_only,
            dating: Dating::of(net),
            code: self.emitter.code,
            words: self.emitter.words,
            watchers: watchers.into(),
            wakes: wakes.into(),
            stages,
            resources,
            nodes: nodes.into(),
            node_sites: drafts.iter().map(|draft| draft.site).collect(),
            pure_nodes: drafts.chunks(64).map(mask).collect(),
            contested,
            rate_bins: self.tables.bins,
            transitions: self.tables.transitions.into(),
            details: self.tables.details.into(),
            immediates: self.tables.immediates.into(),
            tests: self.tables.tests.into(),
            branches: self.tables.branches.into(),
            moves: self.tables.moves.into(),
            calendar_order: calendar_order.into(),
            leaves: leaves.into(),
            varying_priorities,
            observers: self.observers.into(),
            clock,
            ticks,
            starts_alike,
            independent: self.independent,
            state,
            events: self.tables.events.into(),
            transition_names: net.transitions.iter().map(|it| it.name.clone()).collect(),
            variable_names: net.variables.iter().map(|it| it.name.clone()).collect(),
            inspection,
            plugged,
            extension: build.extension.clone(),
        }
    }

    fn memories_in_order(&self) -> Vec<Slot> {
        let mut memories = Vec::new();
        self.net.each_expr(|_, expr| {
            expr.walk(&mut |part| {
                if let Expr::History(HistoryOperator::Once, _) = part {
                    memories.push(*self.memories.get(&&raw const *part).unwrap_or(&Slot::ZERO));
                }
            })
        });
        memories
    }

    /// The watchers of each slot, and the list that they point into. Gives each branch its watchers too.
    fn wake_lists(&mut self, stages: &Stages) -> (Vec<Watchers>, Vec<Bits>) {
        self.watches.sort_unstable_by_key(|&(slot, _)| slot);
        let (mut watchers, mut wakes, mut bits) =
            (vec![Watchers::default(); self.emitter.words.len()], Vec::new(), Vec::new());
        for of_slot in self.watches.chunk_by(|a, b| a.0 == b.0) {
            bits.clear();
            bits.extend(of_slot.iter().map(|&(_, watcher)| watcher.bit(stages)));
            watchers[of_slot[0].0.index()] = stages.watchers(&mut wakes, &mut bits);
        }
        let tables = &mut self.tables;
        for (id, transition) in (0..).zip(&tables.transitions) {
            let timed = transition.timing != Timing::Immediate;
            for branch in &mut tables.branches[transition.branches.range()] {
                bits.clear();
                bits.extend(timed.then(|| stages.transitions.bit(id)));
                for change in &mut tables.moves[branch.moves.range()] {
                    let of_place = watchers[Slot::of_place(change.place).index()].bits.range();
                    change.widely_watched = of_place.len() > MOST_COPIED;
                    bits.extend(if change.widely_watched { &[] } else { &wakes[of_place] });
                }
                branch.watchers = stages.watchers(&mut wakes, &mut bits);
            }
        }
        (watchers, wakes)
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
        let mut readings: Vec<_> = observers.iter().copied().flat_map(instants).collect();
        readings.retain(|(instant, _)| instant.time > 0.0);
        readings.sort_by(|(a, _), (b, _)| a.time.total_cmp(&b.time).then(b.before.cmp(&a.before)));
        // Those that stop earlier are read at the end too: last, so that they change no other reading.
        let end = moca_net::Instant::at(self.net.horizon());
        observers.retain(|&id| self.observers[id as usize].instants.last() != Some(&end));
        readings.extend(observers.into_iter().map(|id| (end, id)));
        Some(Clock { integrals: std::mem::take(&mut self.integrals), readings })
    }
}
