//! Turns the arcs and the guards of each transition into tests on slots, as far as they go.

use super::term::Term;
use super::{Compiler, Reading};
use crate::base::Slot;
use crate::program::{Interval, Test};
use moca_net::{PlaceId, Site, Transition, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A condition that this many transitions share gets a node, which wakes them only when its truth changes.
const WIDELY_SHARED: usize = 3;

/// When a transition is enabled.
pub(super) struct Enabling {
    pub first_test: Test,
    pub more_tests: Vec<Test>,
    /// The conditions that are not tests. It is evaluated only if all the tests hold.
    pub guard: Term,
}

impl<'a> Compiler<'a> {
    /// The enabling of each transition.
    pub(super) fn enablings(&mut self) -> Vec<Enabling> {
        self.reading = Reading::Held;
        let transitions = self.net.each_transition();
        let conditions = |(id, transition)| {
            self.site = Site::Transition(id);
            self.conditions(transition)
        };
        let mut all: Vec<_> = transitions.map(conditions).collect();
        self.share(&mut all);
        let mut watchers = vec![0u32; self.emitter.words.len()];
        all.iter()
            .flatten()
            .for_each(|condition| condition.each_read(&mut |slot| watchers[slot.index()] += 1));
        let arrange = |conditions: Vec<Term>| {
            // A test may move ahead of the other conditions only while none of those can fail.
            let (mut tests, mut others, mut safe) = (Vec::new(), Vec::new(), true);
            for condition in conditions {
                safe &= condition.is_safe();
                match condition.as_test().filter(|_| safe) {
                    Some(test) => tests.push(test),
                    None => others.push(condition),
                }
            }
            tests.sort_by_key(|test| watchers[test.slot.index()]);
            let always = Test { slot: Slot::ZERO, interval: Interval::ALL };
            let first_test = if tests.is_empty() { always } else { tests.remove(0) };
            Enabling { first_test, more_tests: tests, guard: Term::all(others) }
        };
        all.into_iter().map(arrange).collect()
    }

    fn conditions(&mut self, transition: &'a Transition) -> Vec<Term> {
        let mut bounds: BTreeMap<PlaceId, (i128, i128)> = BTreeMap::new();
        for (place, weight) in
            self.weights(&transition.inputs).into_iter().filter(|&(_, weight)| weight != 0)
        {
            let (least, most) = bounds.entry(place).or_insert((0, i64::MAX.into()));
            if weight > 0 { *least += weight } else { *most = (*most).min(-weight - 1) }
        }
        let arcs = bounds.into_iter().map(|(place, (least, most))| match least <= most {
            true => Term::Slot(Slot::of_place(place.0))
                .within(Interval::between(least as i64, most as i64)),
            false => Term::FALSE,
        });
        let mut condition = Term::all(arcs.chain(self.lower_all(&transition.guards, Type::Bool)));
        self.split(&mut condition);
        if let Term::All(terms) = condition { terms } else { vec![condition] }
    }

    fn share(&mut self, all: &mut [Vec<Term>]) {
        let eligible =
            |term: &&mut Term| term.word().is_none() && term.as_test().is_none() && term.is_safe();
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        let mut groups: Vec<Vec<&mut Term>> = Vec::new();
        for term in all.iter_mut().flatten().filter(eligible) {
            let group = *uses.entry(format!("{term:?}")).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(term);
        }
        self.site = Site::Net;
        for group in groups.into_iter().filter(|group| group.len() >= WIDELY_SHARED) {
            let slot = self.emitter.slot(0);
            let read = self.define(slot, group[0].clone());
            group.into_iter().for_each(|term| *term = read.clone());
        }
    }
}
