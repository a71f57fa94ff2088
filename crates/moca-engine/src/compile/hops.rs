//! Works out beforehand all that follows when the one token of a place moves to an empty place.
//!
//! Components are mostly drawn as such automata, so this is the commonest firing by far.

use super::Watcher;
use super::transitions::Tables;
use crate::awake::{Bits, Stages};
use crate::code::{Run, Slot};
use crate::history::{Hop, Hops, Runner};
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
        let (mut leaving, mut entering, mut dated, mut tallies, mut others) =
            (vec![], vec![], vec![], vec![], vec![]);
        for (slot, before, after) in [(Slot::of_place(from), 1, 0), (Slot::of_place(to), 0, 1)] {
            let watches = &self.watches[self.watches.partition_point(|watch| watch.0 < slot)..];
            let watchers = &watches[..watches.partition_point(|watch| watch.0 == slot)];
            for &(_, watcher) in Some(watchers).filter(|it| it.len() <= MOST_WATCHERS)? {
                match watcher {
                    Watcher::Transition(watcher) => {
                        let it = &self.tables.transitions[watcher as usize];
                        let [was, is] =
                            [before, after].map(|tokens| it.first_test.interval.contains(tokens));
                        match it.timing {
                            _ if it.compound || it.intricate => return None,
                            _ if was == is => {}
                            Timing::Race(rate) if is => {
                                entering.push(Runner { transition: watcher, lane: it.seat, rate })
                            }
                            Timing::Race(rate) => {
                                leaving.push(Runner { transition: watcher, lane: it.seat, rate })
                            }
                            _ if watcher == id => {}
                            _ => dated.push((watcher, is)),
                        }
                    }
                    Watcher::Node(rank) if let Node::Tally(tally) = self.nodes[rank as usize] => {
                        tallies.push(tally)
                    }
                    other => others.push(other.bit(self.stages)),
                }
            }
        }
        // The changes to one lane must come in the order of description, as when each transition is judged.
        leaving.sort_by_key(|runner| runner.transition);
        entering.sort_by_key(|runner| runner.transition);
        dated.sort();
        if entering
            .iter()
            .any(|a| leaving.iter().any(|b| a.lane == b.lane && a.transition < b.transition))
        {
            return None;
        }
        Some(Hop {
            from,
            to,
            event: branch.event,
            effect: branch.effect,
            leaving: Run::push(&mut hops.runners, leaving),
            entering: Run::push(&mut hops.runners, entering),
            dated: Run::push(&mut hops.dated, dated),
            tallies: Run::push(&mut hops.tallies, tallies),
            others: self.stages.watchers(self.wakes, &mut others),
        })
    }
}
