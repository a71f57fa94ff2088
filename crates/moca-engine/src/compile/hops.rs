//! Works out beforehand all that follows when the one token of a place moves to an empty place.
//!
//! Components are mostly drawn as such automata, so this is the commonest firing by far.

use super::Watcher;
use super::transitions::Tables;
use crate::awake::{Bits, Stages};
use crate::code::Slot;
use crate::history::{Extras, Hop, Hops, Successor, Vote};
use crate::program::{Move, Node, Timing};

/// A place with more watchers than this is a shared resource, not the state of one component.
const MOST_WATCHERS: usize = 16;

pub(super) struct Planner<'a> {
    pub tables: &'a Tables,
    pub nodes: &'a [Node],
    /// Sorted by slot.
    pub watches: &'a [(Slot, Watcher)],
    pub stages: &'a Stages,
    pub wakes: &'a mut Vec<Bits>,
}

impl Planner<'_> {
    pub fn hops(mut self) -> Hops {
        let mut hops = Hops::default();
        hops.of_transition =
            (0..self.tables.transitions.len() as u32).map(|id| self.hop(id, &mut hops)).collect();
        while hops.of_transition.pop_if(|hop| hop.is_none()).is_some() {}
        hops
    }

    fn hop(&mut self, id: u32, hops: &mut Hops) -> Option<Hop> {
        let own = &self.tables.transitions[id as usize];
        let [branch] = &self.tables.branches[own.branches.range()] else { return None };
        let (from, to) = match self.tables.moves[branch.moves.range()] {
            [
                Move { place: from, change: -1, .. },
                Move { place: to, change: 1, empties: false, .. },
            ]
            | [
                Move { place: to, change: 1, empties: false, .. },
                Move { place: from, change: -1, .. },
            ] => (from, to),
            _ => return None,
        };
        if own.first_test.slot != Slot::of_place(from) {
            return None;
        }
        let mut extras = Extras { effect: branch.effect, ..Extras::default() };
        let (mut vote, mut others) = (None, Vec::new());
        for (slot, before, after) in [(Slot::of_place(from), 1, 0), (Slot::of_place(to), 0, 1)] {
            let watches = &self.watches[self.watches.partition_point(|watch| watch.0 < slot)..];
            let watchers = &watches[..watches.partition_point(|watch| watch.0 == slot)];
            for &(_, watcher) in Some(watchers).filter(|it| it.len() <= MOST_WATCHERS)? {
                match watcher {
                    Watcher::Transition(watcher) => {
                        let it = &self.tables.transitions[watcher as usize];
                        let [was, is] =
                            [before, after].map(|tokens| it.first_test.interval.contains(tokens));
                        if it.compound || it.intricate {
                            return None;
                        }
                        // A dated transition has lost its date by the time that it fires.
                        let settled =
                            was == is || (watcher == id && !matches!(it.timing, Timing::Race));
                        extras.toggles.extend((!settled).then_some((watcher, is)));
                    }
                    Watcher::Node(rank) if let Node::Tally(tally) = self.nodes[rank as usize] => {
                        match vote {
                            None => {
                                let counter = rank_in(&mut hops.counters, tally.counter);
                                vote = Some(Vote {
                                    counter,
                                    counted: tally.counted,
                                    holds: tally.term.interval.contains(after),
                                });
                            }
                            Some(_) => extras.tallies.push(tally),
                        }
                    }
                    other => others.push(other.bit(self.stages)),
                }
            }
        }
        extras.watchers = self.stages.watchers(self.wakes, &mut others);
        extras.toggles.sort();
        let (lane, successor) = self
            .usual_toggles(id, &extras.toggles, hops)
            .inspect(|_| extras.toggles.clear())
            .unwrap_or((None, Successor::None));
        let usual = extras.effect.is_none()
            && others.is_empty()
            && extras.tallies.is_empty()
            && extras.toggles.is_empty();
        let rank = hops.extras.len() as u32;
        hops.extras.extend((!usual).then_some(extras));
        Some(Hop {
            from,
            to,
            event: branch.event,
            lane,
            successor,
            vote,
            extras: (!usual).then_some(rank),
        })
    }

    /// The lane that transition `id` leaves and its successor, if they are all of `toggles`.
    fn usual_toggles(
        &self,
        id: u32,
        toggles: &[(u32, bool)],
        hops: &mut Hops,
    ) -> Option<(Option<u32>, Successor)> {
        let lane =
            toggles.contains(&(id, false)).then(|| self.tables.transitions[id as usize].seat);
        let mut others = toggles.iter().filter(|toggle| toggle.0 != id);
        let transition = match (others.next(), others.next()) {
            (None, _) => return Some((lane, Successor::None)),
            (Some(&(transition, true)), None) => transition,
            _ => return None,
        };
        let it = &self.tables.transitions[transition as usize];
        let successor = match it.timing {
            // The changes to one lane must come in the order of description, as when each transition is judged.
            Timing::Race if lane != Some(it.seat) || transition > id => {
                Successor::Racing { transition, lane: it.seat }
            }
            Timing::Sampled(sampler) => Successor::Sampled {
                transition,
                seat: it.seat,
                sampler: rank_in(&mut hops.samplers, sampler),
            },
            _ => return None,
        };
        Some((lane, successor))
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
