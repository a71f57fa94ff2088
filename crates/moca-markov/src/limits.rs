//! The figures of the long run, on the states explored so far.

use crate::chain::{Chain, Kind, Ways};
use crate::figure::{Doubt, Figure, Range, Sum};
use crate::long_run::{Closure, Fate};
use crate::question::{Answer, Question, Slot};
use crate::sweep::markings;
use crate::work::{Break, Cursors, Work};
use moca_engine::states::{StateError, StateSpace, Successors};
use moca_net::{ObserverId, Statistic};

/// Where histories start.
pub struct Start {
    pub states: Vec<(u32, f64)>,
    /// The value of each observer in the initial marking.
    values: Vec<f64>,
}

impl Start {
    pub fn new(cursors: &Cursors, chain: &mut Chain) -> Result<Start, StateError> {
        let (mut successors, mut ways) = (Successors::default(), Ways::default());
        let values = cursors.with(|cursor| {
            cursor.load(StateSpace::INITIAL);
            let observers =
                (0..chain.values.len() as u32).map(|it| cursor.observer(ObserverId(it)));
            let values = observers.collect::<Result<_, _>>()?;
            cursor.start(&mut successors).map(|()| values)
        })?;
        successors.iter().for_each(|it| ways.push(&chain.keys, it.key, it.probability));
        Ok(Start { states: chain.take_in(ways), values })
    }
}

pub struct Limits {
    pub answers: Vec<Answer>,
    /// For the observer of that rank in the results, the probability of ever being in its state, unless that is sure.
    pub unsure_entry: Option<(usize, f64)>,
    /// The share of its time that a history spends in each state, be that time finite or not.
    pub presence: Vec<f64>,
}

impl Limits {
    /// There are none if an iteration does not converge. They have no bounds unless the chain `is_whole`.
    pub fn new(
        (work, cursors, question): (&Work, &Cursors, &Question),
        (chain, is_whole): (&Chain, bool),
        start: &Start,
        precision: f64,
    ) -> Result<Option<Limits>, Break> {
        let closure = Closure::new(chain, &start.states);
        let Some(fate) = closure.fate(work, closure.start(), precision)? else { return Ok(None) };
        let doubt =
            Doubt { drift: if is_whole { fate.drift } else { f64::INFINITY }, ..Doubt::default() };
        let total: f64 = fate.time.iter().sum();
        let presence = fate
            .share
            .iter()
            .zip(&fate.time)
            .map(|(share, time)| share + time / total.max(f64::MIN_POSITIVE));
        let mut limits =
            Limits { answers: Vec::new(), unsure_entry: None, presence: presence.collect() };
        for (column, watched) in question.observers.iter().enumerate() {
            let values = &chain.values[column];
            let weigh = |weights: &[f64], reward: &dyn Fn(usize) -> f64| {
                let terms = weights
                    .iter()
                    .take(values.len())
                    .enumerate()
                    .map(|(rank, weight)| weight * reward(rank));
                terms.filter(|&it| it != 0.0).collect::<Sum>().figure(doubt, Range::ZERO)
            };
            let truth = |rank: usize| f64::from(values[rank] != 0.0);
            let entry_rate = |rank: usize| {
                let ways = chain.ways(rank as u32).filter(|_| values[rank] == 0.0);
                ways.map(|(to, rate)| rate * truth(to as usize)).sum::<f64>()
            };
            let recurs = |reward: &dyn Fn(usize) -> f64| {
                (0..values.len()).any(|it| fate.is_recurrent[it] && reward(it) != 0.0)
            };
            let ever = weigh(&fate.share, &truth);
            for statistic in watched.statistics.iter() {
                let slot = Slot::Observer(watched.row, statistic, None);
                let positive = |figure| Answer::new(slot, figure, Range::up_to(f64::INFINITY));
                limits.answers.push(match statistic {
                    Statistic::TimeInState if recurs(&truth) => continue,
                    Statistic::TimeInState => positive(weigh(&fate.time, &truth)),
                    Statistic::Probability => Answer::new(slot, ever, Range::up_to(1.0)),
                    Statistic::Entries if recurs(&entry_rate) => continue,
                    Statistic::Entries => {
                        let at_start = start.states.iter().filter(|_| start.values[column] == 0.0);
                        let at_start: Sum =
                            at_start.map(|&(rank, share)| share * truth(rank as usize)).collect();
                        positive(
                            weigh(&fate.time, &entry_rate) + at_start.figure(doubt, Range::ZERO),
                        )
                    }
                    Statistic::FirstEntry if ever.value == 0.0 => {
                        Answer { exists: false, ..positive(ever) }
                    }
                    Statistic::FirstEntry if !recurs(&|rank| 1.0 - truth(rank)) => {
                        positive(weigh(&fate.time, &|_| 1.0))
                    }
                    Statistic::FirstEntry => {
                        // Each moment before the entry counts with the probability that the entry then comes.
                        let Some(later) = closure.fate(work, fate.time.clone(), precision)? else {
                            return Ok(None);
                        };
                        limits.unsure_entry = Some((watched.row, ever.value));
                        positive(conditional(weigh(&later.share, &truth), &later, ever))
                    }
                    _ => Answer::new(slot, weigh(&fate.share, &|rank| values[rank]), watched.range),
                });
            }
        }
        if question.markings.is_some() {
            let places =
                markings((work, cursors, question), chain, [(&fate.share, doubt); 2], true)?;
            for (place, ([_, tokens, _], range)) in places.into_iter().enumerate() {
                let slots =
                    [Statistic::MeanValue, Statistic::Value].map(|it| Slot::Place(place, it, true));
                limits.answers.extend(slots.map(|slot| Answer::new(slot, tokens, range)));
            }
        }
        limits.presence.truncate(chain.states.len());
        let frontier = limits
            .presence
            .iter_mut()
            .zip(&chain.states)
            .filter(|(_, it)| it.kind != Kind::Expanded);
        frontier.for_each(|(presence, _)| *presence = 0.0);
        Ok(Some(limits))
    }
}

/// The quotient of `total`, which comes of `fate`, by a `probability` above 0.
fn conditional(total: Figure, fate: &Fate, probability: Figure) -> Figure {
    let value = total.value / probability.value;
    let relative = |it: Figure| if it.value == 0.0 { 0.0 } else { it.rounding / it.value };
    let drift = 1.01 * (relative(total) + relative(probability) + fate.drift);
    Figure {
        rounding: if drift < 1e-3 { value * drift } else { f64::INFINITY },
        ..Figure::exactly(value)
    }
}
