//! Works out beforehand all that follows when a component goes from one state to another: the one token of a
//! place moves to an empty place, or a variable goes from one constant to another.
//!
//! Components are mostly drawn as such automata, so this is the commonest firing by far.

use super::Watcher;
use super::transitions::Tables;
use crate::awake::{Bits, Stages};
use crate::code::Slot;
use crate::hops::{Ballot, Change, Delay, Extras, Gate, Hop, Hops, Successor, Vote};
use crate::program::{Branch, Counter, Move, Node, Tally, Timing, Transition};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

/// A slot with more watchers than this is a shared resource, not the state of one component.
const MOST_WATCHERS: usize = 64;

/// A slot, with its value before and after a hop.
type Shift = (Slot, u64, u64);

pub(super) struct Planner<'a> {
    pub tables: &'a Tables,
    pub nodes: &'a [Node],
    /// Sorted by slot.
    pub watches: &'a [(Slot, Watcher)],
    pub stages: &'a Stages,
    pub wakes: &'a mut Vec<Bits>,
    /// The gate of each count and the number of its terms, by its slot.
    pub gates: FxHashMap<Slot, (u32, u64)>,
}

impl<'a> Planner<'a> {
    /// `timeless` if the net reads neither the time nor an integral.
    pub fn hops(mut self, timeless: bool) -> Hops {
        let mut hops = Hops::default();
        self.plan_gates(&mut hops);
        let all: Vec<_> =
            (0..self.tables.transitions.len() as u32).map(|id| self.hop(id, &mut hops)).collect();
        if all.iter().all(Option::is_none) {
            return Hops::default();
        }
        let usual = all.iter().flatten().filter(|hop| hop.extras.is_none()).count();
        hops.sprints = timeless && 4 * usual >= all.len();
        Hops { of_transition: all.into_iter().map(Option::unwrap_or_default).collect(), ..hops }
    }

    fn watchers(&self, slot: Slot) -> &'a [(Slot, Watcher)] {
        let watches = &self.watches[self.watches.partition_point(|watch| watch.0 < slot)..];
        &watches[..watches.partition_point(|watch| watch.0 == slot)]
    }

    fn tally(&self, watcher: Watcher) -> Option<&'a Tally> {
        let Watcher::Node(rank) = watcher else { return None };
        let Node::Tally(tally) = &self.nodes[rank as usize] else { return None };
        Some(tally)
    }

    /// What it is to a count that the slot of this term takes the value `word`.
    fn vote(&self, tally: &Tally, word: u64) -> Vote {
        let (gate, _) = self.gates[&tally.counter.count];
        Vote { gate, counted: tally.counted, holds: tally.term.interval.contains(word) }
    }

    fn plan_gates(&mut self, hops: &mut Hops) {
        for node in self.nodes {
            let Node::Tally(Tally { counter, .. }) = *node else { continue };
            let (_, terms) = self.gates.entry(counter.count).or_insert_with(|| {
                hops.gates.push(Gate { counter, next: None });
                (hops.gates.len() as u32 - 1, 0)
            });
            *terms += 1;
        }
        for gate in hops.gates.iter_mut() {
            if let Some(&[(_, watcher)]) = gate.counter.verdict.map(|slot| self.watchers(slot))
                && let Some(tally) = self.tally(watcher)
                && self.vote(tally, 0).holds != self.vote(tally, 1).holds
            {
                gate.next = Some(self.vote(tally, 1));
            }
        }
    }

    /// What a firing changes, if it is the firing of a hop.
    fn change(&self, own: &Transition, branch: &Branch) -> Option<(Change, Vec<Shift>)> {
        match self.tables.moves[branch.moves.range()] {
            [
                Move { place: from, change: -1, .. },
                Move { place: to, change: 1, empties: false, .. },
            ]
            | [
                Move { place: to, change: 1, empties: false, .. },
                Move { place: from, change: -1, .. },
            ] if own.first_test.slot == Slot::of_place(from) => {
                let (from, to) = (Slot::of_place(from), Slot::of_place(to));
                Some((Change::Token { from, to }, vec![(from, 1, 0), (to, 0, 1)]))
            }
            [] => {
                let &(slot, after) = self.tables.settings.get(&branch.effect?)?;
                let (test, word) = (own.first_test, after.try_into().ok()?);
                (test.slot == slot && test.interval.span == 0)
                    .then(|| (Change::Value { slot, word }, vec![(slot, test.interval.low, after)]))
            }
            _ => None,
        }
    }

    fn hop(&mut self, id: u32, hops: &mut Hops) -> Option<Hop> {
        let own = &self.tables.transitions[id as usize];
        let [branch] = &self.tables.branches[own.branches.range()] else { return None };
        let (change, slots) = self.change(own, branch).filter(|_| !own.intricate)?;
        let effect = branch.effect.filter(|_| matches!(change, Change::Token { .. }));
        let mut extras = Extras { effect, ..Extras::default() };
        let mut others = Vec::new();
        for (slot, before, after) in slots {
            for &(_, watcher) in Some(self.watchers(slot)).filter(|it| it.len() <= MOST_WATCHERS)? {
                if let Watcher::Transition(watcher) = watcher {
                    let it = &self.tables.transitions[watcher as usize];
                    let [was, is] =
                        [before, after].map(|word| it.first_test.interval.contains(word));
                    // A transition has left the race or the calendar by the time that it fires.
                    if is == (was && watcher != id) {
                        continue;
                    }
                    if it.compound || it.intricate {
                        return None;
                    }
                    extras.toggles.push((watcher, is));
                } else if let Some(tally) = self.tally(watcher) {
                    let [was, is] = [before, after].map(|word| self.vote(tally, word));
                    extras.votes.extend((was.holds != is.holds).then_some(is));
                } else {
                    others.push(watcher.bit(self.stages));
                }
            }
        }
        extras.watchers = self.stages.watchers(self.wakes, &mut others);
        extras.toggles.sort();
        let successor = self.successor(&extras.toggles, hops).inspect(|_| extras.toggles.clear());
        let ballot = extras.votes.last().and_then(|&vote| self.ballot(vote, hops));
        extras.votes.truncate(extras.votes.len() - usize::from(ballot.is_some()));
        let usual = extras.effect.is_none()
            && others.is_empty()
            && extras.votes.is_empty()
            && extras.toggles.is_empty();
        hops.extras.extend((!usual).then_some(extras));
        Some(Hop {
            change,
            event: branch.event,
            successor: successor.unwrap_or_default(),
            ballot,
            extras: NonZeroU32::new(hops.extras.len() as u32).filter(|_| !usual),
        })
    }

    fn ballot(&self, vote: Vote, hops: &Hops) -> Option<Ballot> {
        let Counter { count, verdict, wanted } = hops.gates[vote.gate].counter;
        // The counts whose verdict is not that of one less.
        let turns = [wanted.low, wanted.low.wrapping_add(wanted.span).wrapping_add(1)];
        let mut reached =
            turns.into_iter().filter(|turn| (1..=self.gates[&count].1).contains(turn));
        let (Some(_), Some(turn), None) = (verdict, reached.next(), reached.next()) else {
            return None;
        };
        Some(Ballot { vote, count, decisive: turn as u32 - u32::from(!vote.holds) })
    }

    /// The one transition that `toggles` enable, if that is all of them.
    fn successor(&self, toggles: &[(u32, bool)], hops: &mut Hops) -> Option<Successor> {
        let &[(transition, true)] = toggles else { return None };
        let Transition { timing, seat, .. } = self.tables.transitions[transition as usize];
        let delay = match timing {
            Timing::Race => return Some(Successor::Racing { transition }),
            Timing::Sampled(law) => Delay::Sampled(law),
            Timing::Constant(delay) => Delay::Constant(delay),
            _ => return None,
        };
        Some(Successor::Dated { transition, seat, delay: rank_in(&mut hops.delays, delay) })
    }
}

/// Where `item` is in `list`, which gets it unless it is among the last few.
fn rank_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> u32 {
    let recent = (0..list.len()).rev().take(8).find(|&rank| list[rank] == item);
    recent.unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    }) as u32
}
