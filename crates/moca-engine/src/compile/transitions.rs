//! Compiles transitions: their enabling, their laws and their branches.

use super::enabling::Enabling;
use super::term::Term;
use super::{Compiler, Reading, Watcher};
use super::{is_immediate, races, redraws};
use crate::base::{IndexRange, Slot};
use crate::chance::{Date, Sampler, accumulate};
use crate::program::{
    Branch, Details, Entry, FiringLaw, Limit, Memory, Move, Numbers, Priority, RateBins, Test,
    Timing, Transition, Watchers,
};
use moca_net::{Arc, Expr, Firing, LawKind, PlaceId, Site, TransitionId, Type};
use std::collections::BTreeMap;

/// The lists that compiled transitions point into.
pub(super) struct Tables {
    pub transitions: Vec<Transition>,
    pub details: Vec<Details>,
    pub immediates: Vec<u32>,
    pub tests: Vec<Test>,
    pub branches: Vec<Branch>,
    pub moves: Vec<Move>,
    pub bins: RateBins,
    pub events: Vec<u32>,
}

impl Tables {
    pub fn new(bins: RateBins) -> Tables {
        let (transitions, details, immediates, tests, branches, moves) = Default::default();
        Tables {
            transitions,
            details,
            immediates,
            tests,
            branches,
            moves,
            bins,
            events: Vec::new(),
        }
    }

    /// Gives the dated transitions their indexes in the calendar, in the order in which they fire when due together.
    /// Returns the transition at each index, and how many have a priority that varies.
    pub fn order_calendar(&mut self) -> (Vec<u32>, u32) {
        let dated = |&id: &u32| {
            !matches!(
                self.transitions[id as usize].timing,
                Timing::Race | Timing::VaryingRace | Timing::Immediate
            )
        };
        let fixed = |id: u32| match self.details[id as usize].priority {
            Priority::Fixed(priority) => Some(std::cmp::Reverse(priority)),
            Priority::Computed(_) => None,
        };
        let mut calendar_order: Vec<_> = (0..self.transitions.len() as u32).filter(dated).collect();
        calendar_order.sort_by_key(|&id| fixed(id));
        let varying = calendar_order.partition_point(|&id| fixed(id).is_none());
        (0..).zip(&calendar_order).for_each(|(calendar_index, &id)| {
            self.transitions[id as usize].calendar_index = calendar_index
        });
        (calendar_order, varying as u32)
    }

    /// Gives its leaf to each of the `dated` transitions that may have a later date, and returns those.
    pub fn give_leaves(&mut self, dated: &[u32]) -> Vec<u32> {
        let is_later = |&id: &u32| self.transitions[id as usize].timing != Timing::Constant(0.0);
        let leaves: Vec<_> = dated.iter().copied().filter(is_later).collect();
        (0..).zip(&leaves).for_each(|(leaf, &id)| self.transitions[id as usize].leaf = leaf);
        leaves
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn transitions(&mut self) {
        for ((id, _), enabling) in self.net.each_transition().zip(self.enablings()) {
            self.transition(id, enabling);
        }
    }

    fn transition(
        &mut self,
        id: TransitionId,
        Enabling { first_test, more_tests, guard }: Enabling,
    ) {
        let source = &self.net[id];
        self.site = Site::Transition(id);
        let immediate = is_immediate(self.net, source);
        let (first_watcher, watcher) = match immediate {
            true => [Watcher::Immediate(self.tables.immediates.len() as u32); 2].into(),
            // With no first test it is always armed.
            false if first_test.slot == Slot::ZERO => [Watcher::Transition(id.0); 2].into(),
            false => (Watcher::Transition(id.0), Watcher::Armed(id.0)),
        };
        self.tables.immediates.extend(immediate.then_some(id.0));
        self.watch(&Term::Slot(first_test.slot), first_watcher);
        more_tests.iter().for_each(|test| self.watch(&Term::Slot(test.slot), watcher));
        self.watch(&guard, watcher);
        let guard = (guard.word() != Some(1)).then(|| self.emitter.function(&guard));

        self.reading = Reading::AtUse;
        let (law, racing) = (source.delay.kind, !self.independent && races(source));
        let terms = self.lower_all(&source.delay.parameters, Type::Real);
        if redraws(source) {
            terms.iter().for_each(|term| self.watch(term, watcher));
        }
        let parameters = self.numbers(&terms, |values| law.check(values, true).is_ok());
        let fixed = if let Numbers::Fixed(values) = &parameters { Some(&values[..]) } else { None };
        let timing = match (law, fixed) {
            _ if immediate => Timing::Immediate,
            (_, Some(_)) if racing => Timing::Race,
            _ if racing => Timing::VaryingRace,
            (LawKind::Immediate, _) => Timing::Constant(0.0),
            (LawKind::Dirac, Some(&[delay])) => Timing::Constant(delay),
            (LawKind::Periodic, Some(&[period])) => Timing::Periodic { period, first: 0.0 },
            (LawKind::PeriodicFrom, Some(&[period, first])) => Timing::Periodic { period, first },
            _ => fixed
                .and_then(|it| Sampler::prepare(law, it))
                .map_or(Timing::General, Timing::Sampled),
        };
        let rate = fixed.and_then(<[f64]>::first).copied().unwrap_or(0.0);
        if racing {
            self.tables.bins.add(id.0, rate, !redraws(source));
        }
        let watched = if redraws(source) && fixed.is_none() && !racing { terms.len() } else { 0 };
        let details = Details {
            law,
            drawn_with: (0..watched).map(|_| self.emitter.slot(0)).collect(),
            parameters,
            firing: self.firing_law(&source.firing),
            priority: self.priority(source.priority.as_ref()),
            weight: source.weight.as_ref().map(|weight| {
                let terms = [self.lower_as(weight, Type::Real)];
                self.numbers(&terms, |_| true)
            }),
            memory: if racing { None } else { self.memory(source) },
            limit: source.limit.map(|most| Limit {
                most: most.into(),
                date: self.emitter.slot(0),
                count: self.emitter.slot(0),
            }),
        };
        let special = matches!(details.firing, FiringLaw::Special(_));
        let watches = watched > 0 || matches!(timing, Timing::VaryingRace);
        let transition = Transition {
            first_test,
            compound: !more_tests.is_empty() || guard.is_some() || redraws(source),
            more_tests: IndexRange::push(&mut self.tables.tests, more_tests),
            guard,
            timing,
            calendar_index: 0,
            leaf: 0,
            branches: self.branches(source),
            redraws: watches,
            intricate: special || watches || details.memory.is_some() || details.limit.is_some(),
        };
        self.tables.transitions.push(transition);
        self.tables.details.push(details);
    }

    pub(super) fn weights(&mut self, arcs: &[Arc]) -> Vec<(PlaceId, i128)> {
        arcs.iter().for_each(|arc| _ = self.slot_of_place(arc.place));
        arcs.iter().map(|arc| (arc.place, self.constant(&arc.weight).int().into())).collect()
    }

    /// A list whose values are worked out now if they are constant and `valid`; else a fault waits for its use.
    fn numbers(&mut self, terms: &[Term], valid: impl Fn(&[f64]) -> bool) -> Numbers {
        let values: Option<Vec<_>> =
            terms.iter().map(|term| term.word().map(f64::from_bits)).collect();
        terms.iter().for_each(|term| self.need(term));
        values
            .filter(|values| valid(values))
            .map_or_else(|| Numbers::Computed(self.emitter.reals(terms)), Numbers::Fixed)
    }

    fn function(&mut self, term: &Term) -> Entry {
        self.need(term);
        self.emitter.function(term)
    }

    fn priority(&mut self, priority: Option<&'a Expr>) -> Priority {
        match priority.map_or(Term::Word(0), |priority| self.lower_as(priority, Type::Int)) {
            Term::Word(word) => Priority::Fixed(word as i64),
            term => Priority::Computed(self.function(&term)),
        }
    }

    fn memory(&mut self, source: &'a moca_net::Transition) -> Option<Memory> {
        use LawKind::*;
        let matters = !matches!(source.delay.kind, Periodic | PeriodicFrom | Immediate);
        let resumes = self.lower_as(source.memory.as_ref().filter(|_| matters)?, Type::Bool);
        Some(Memory {
            resumes: (resumes.word() != Some(1)).then(|| self.function(&resumes)),
            left: Date::NEVER.to_words().map(|word| self.emitter.slot(word)),
        })
    }

    fn firing_law(&mut self, firing: &'a Firing) -> FiringLaw {
        let probabilities = match firing {
            Firing::Special(parameters) => {
                let terms = self.lower_all(parameters, Type::Real);
                return FiringLaw::Special(self.numbers(&terms, |_| true));
            }
            _ => firing.parameters(),
        };
        let terms = self.lower_all(probabilities, Type::Real);
        let probabilities =
            self.numbers(&terms, |values| Firing::check_probabilities(values).is_ok());
        let mut bounds =
            if let Numbers::Fixed(values) = &probabilities { values.clone() } else { Vec::new() };
        accumulate(&mut bounds);
        FiringLaw::Odds { probabilities, bounds }
    }

    fn branches(&mut self, source: &'a moca_net::Transition) -> IndexRange {
        let (inputs, mut outputs) = (self.weights(&source.inputs), self.weights(&source.outputs));
        outputs.sort_by_key(|(place, _)| self.net[*place].number);
        let given: Vec<Vec<_>> = match &source.firing {
            Firing::OnDemand(_) => outputs.iter().map(|&arc| vec![arc]).collect(),
            Firing::OnDemandByPlace(pairs) => {
                let rank = |place| {
                    pairs.iter().position(|(_, named)| *named == place).unwrap_or(pairs.len())
                };
                let mut given = vec![Vec::new(); pairs.len() + 1];
                outputs.iter().for_each(|&arc| given[rank(arc.0)].push(arc));
                given
            }
            _ => vec![outputs],
        };
        let moves: Vec<_> = given
            .iter()
            .map(|outputs| IndexRange::push(&mut self.tables.moves, moves(&inputs, outputs)))
            .collect();

        // Under joint firing another transition may just have changed what a definition follows.
        let mut stale = self.net.joint_firing;
        let shared = self.effect(&source.effect, &mut stale);
        let mut effects: Vec<_> =
            source.outcomes().iter().map(|it| self.effect(&it.effect, &mut { stale })).collect();
        effects.resize_with(effects.len().max(1), Vec::new);
        let start = self.tables.branches.len() as u32;
        for own in effects {
            let actions = [shared.clone(), own].concat();
            actions.iter().for_each(|action| action.each_term(&mut |term| self.need(term)));
            actions
                .iter()
                .for_each(|action| action.each_read(&mut |slot| self.read_by_firings.push(slot)));
            let effect = (!actions.is_empty()).then(|| self.emitter.procedure(&actions));
            let event = self.tables.events.len() as u32;
            self.tables.branches.extend(moves.iter().map(|&moves| Branch {
                effect,
                moves,
                event,
                watchers: Watchers::default(),
            }));
            self.tables.events.push(self.tables.transitions.len() as u32);
        }
        IndexRange { start, end: self.tables.branches.len() as u32 }
    }
}

/// The net change to each place. One that gets back what it gave is left alone.
fn moves(inputs: &[(PlaceId, i128)], outputs: &[(PlaceId, i128)]) -> impl Iterator<Item = Move> {
    let mut changes: BTreeMap<PlaceId, (bool, i128, i128)> = BTreeMap::new();
    for &(place, weight) in inputs {
        let (empties, taken, _) = changes.entry(place).or_default();
        *empties |= weight == 0;
        *taken += weight.max(0);
    }
    outputs.iter().for_each(|&(place, weight)| changes.entry(place).or_default().2 += weight);
    let moves = changes.into_iter().map(|(place, (empties, taken, given))| {
        let change = if empties { given } else { given - taken };
        // A change that does not fit makes the marking negative, which is reported as an overflow.
        Move {
            place: place.0,
            empties,
            widely_watched: false,
            change: change.try_into().unwrap_or(i64::MIN),
        }
    });
    moves.filter(|it| it.empties || it.change != 0)
}
