//! What is asked of one chain. A request is cut into questions, so that each has the smallest chain that answers it.

use crate::figure::{Figure, Range};
use moca_engine::Fired;
use moca_engine::states::Markov;
use moca_net::{
    Expr, Instant, LawKind, Net, ObserverId, Problem, Slice, Statistic, Statistics, limits,
};
use moca_stats::Results;

pub struct Question {
    pub slice: Slice,
    pub markov: Markov,
    /// One for each observer of the slice.
    pub observers: Vec<Watched>,
    /// The truth of its one observer after which nothing more is asked, if there is one.
    pub settling: Option<bool>,
    /// If the places and the transitions are asked for, the range of each marking.
    pub markings: Option<Vec<Range>>,
    /// For each transition, its first row in the results, and the highest rate at which it may fire.
    pub transitions: Vec<(usize, f64)>,
    /// The highest rate at which the state may change.
    pub fastest: f64,
}

pub struct Watched {
    /// Its rank in the results.
    pub row: usize,
    pub statistics: Statistics,
    /// Its instants, then the end of the history if they stop earlier.
    pub instants: Vec<Instant>,
    pub range: Range,
}

/// Where a figure goes in the results.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    Firings(usize),
    /// With the statistic of an observer of its marking, and whether that is for the long run.
    Place(usize, Statistic, bool),
    /// With the rank of the instant, or none for the long run.
    Observer(usize, Statistic, Option<usize>),
}

#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub slot: Slot,
    pub figure: Figure,
    /// A range that it is within, whatever its bounds say.
    pub within: Range,
    /// A mean over some histories does not exist unless one of them is known.
    pub exists: bool,
}

impl Answer {
    pub fn new(slot: Slot, figure: Figure, within: Range) -> Answer {
        Answer { slot, figure, within, exists: true }
    }
}

/// The observers of a question, by their rank in the results, each with its statistics.
struct Group {
    members: Vec<(usize, Statistics)>,
    settling: Option<bool>,
    /// What its chain stores, if others may join it.
    stored: Option<Vec<bool>>,
    has_all_firings: bool,
}

impl Question {
    /// The questions that fill `results`, whose observers are `observers`. The error names what is not Markov.
    pub fn all(
        net: &Net,
        observers: &[ObserverId],
        results: &Results,
    ) -> Result<Vec<Question>, Problem> {
        let mut groups = Vec::new();
        let has_all_firings = !results.transitions.is_empty() || !results.places.is_empty();
        if has_all_firings {
            let stored = Some(net.slice_with_all_firings(&[]).stored);
            groups.push(Group { members: Vec::new(), settling: None, stored, has_all_firings });
        }
        for (row, &id) in observers.iter().enumerate() {
            let alone = |statistics, settling| Group {
                members: vec![(row, statistics)],
                settling,
                stored: None,
                has_all_firings: false,
            };
            let (slice, mut statistics) = (net.slice(&[id]), net.statistics_of(&net[id]));
            let (settling, remembers) =
                limits::on_deep_stack(|| (net.final_truth(&net[id].value), remembers(&slice.net)));
            if statistics.contains(Statistic::FirstEntry) && settling != Some(true) {
                groups.push(alone([Statistic::FirstEntry].into_iter().collect(), Some(true)));
                statistics = statistics.iter().filter(|&it| it != Statistic::FirstEntry).collect();
            }
            // What `once` remembers would multiply the states of any other observer.
            let stored = (!remembers).then_some(slice.stored);
            match groups.iter_mut().find(|it| it.stored.is_some() && it.stored == stored) {
                _ if statistics.iter().next().is_none() => {}
                Some(group) => group.members.push((row, statistics)),
                None => groups.push(Group { stored, ..alone(statistics, settling) }),
            }
        }
        // The figures of the observers matter most, should the work be interrupted.
        groups.sort_by_key(|group| group.has_all_firings);
        groups.into_iter().map(|group| Question::new(net, observers, results, group)).collect()
    }

    fn new(
        net: &Net,
        observers: &[ObserverId],
        results: &Results,
        group: Group,
    ) -> Result<Question, Problem> {
        let ids: Vec<_> = group.members.iter().map(|it| observers[it.0]).collect();
        let slice =
            if group.has_all_firings { net.slice_with_all_firings(&ids) } else { net.slice(&ids) };
        let own = &slice.net;
        let markov =
            Markov::of(own).map_err(|it| Problem { site: slice.original(it.site), ..it })?;
        let rates = own
            .transitions
            .iter()
            .map(|it| it.delay.parameters.first().cloned().unwrap_or(0.into()));
        let values = own.observers.iter().map(|it| it.value.clone());
        let exprs: Vec<_> =
            rates.chain(values).chain(own.each_place().map(|(id, _)| id.into())).collect();
        let mut ranges = own.ranges_of(&exprs).into_iter().map(|(low, high)| Range { low, high });
        let (mut row, mut fastest) = (0, if markov == Markov::Chain { 0.0 } else { f64::INFINITY });
        let transitions = own.transitions.iter().zip(&mut ranges).map(|(transition, range)| {
            let most = if transition.delay.kind == LawKind::Exponential {
                range.high
            } else {
                f64::INFINITY
            };
            fastest += if transition.delay.kind.is_deterministic() { 0.0 } else { most };
            row += transition.event_names().count();
            (row - transition.event_names().count(), most)
        });
        let transitions = transitions.collect();
        let observers =
            group.members.into_iter().zip(&mut ranges).map(|((row, statistics), range)| {
                let observer = &results.observers[row];
                let end =
                    observer.stops_before(results.duration).then(|| Instant::at(results.duration));
                Watched {
                    row,
                    statistics,
                    instants: observer.instants.iter().copied().chain(end).collect(),
                    range,
                }
            });
        let observers = observers.collect();
        let markings = group.has_all_firings.then(|| ranges.collect());
        Ok(Question {
            slice,
            markov,
            observers,
            settling: group.settling,
            markings,
            transitions,
            fastest,
        })
    }

    /// The row of a firing among the transitions of the results.
    pub fn row_of(&self, Fired { transition, branch }: Fired) -> usize {
        let has_outcomes = !self.slice.net[transition].outcomes().is_empty();
        self.transitions[transition.index()].0 + if has_outcomes { branch } else { 0 }
    }

    /// Whether the net itself bounds all that is asked, so that states may be left out at no loss of bounds.
    pub fn is_bounded(&self) -> bool {
        let is_bounded = |it: &Watched| {
            it.statistics.iter().all(|statistic| match statistic {
                Statistic::TimeInState | Statistic::Probability | Statistic::FirstEntry => true,
                Statistic::Entries => self.settling.is_some() || self.fastest.is_finite(),
                _ => it.range.is_finite(),
            })
        };
        let has_bounded_net = |markings: &Vec<Range>| {
            markings.iter().all(|it| it.is_finite())
                && self.transitions.iter().all(|it| it.1.is_finite())
        };
        self.observers.iter().all(is_bounded) && self.markings.iter().all(has_bounded_net)
    }
}

fn remembers(net: &Net) -> bool {
    net.contains(|it| matches!(it, Expr::History(..)))
}
