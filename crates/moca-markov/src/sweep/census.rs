//! The statistics of the places and the transitions. No state holds its markings or its firings: they are read again
//! once the time spent in each is known.

use crate::chain::{Chain, Kind};
use crate::figure::{Doubt, Figure, Range, Sum};
use crate::question::{Answer, Question, Slot};
use crate::work::{Break, Cursors, Progress, Work};
use moca_engine::states::{Cursor, StateError, Successors};
use moca_net::{PlaceId, Statistic};

type Tools<'a, 's> = (&'a Work<'a>, &'a Cursors<'s>, &'a Question);

/// The firings out of some states.
#[derive(Default)]
pub struct Firings {
    /// Each row of the results, with a mean number.
    counts: Vec<(usize, f64)>,
    /// The most of all kinds out of one state.
    most: f64,
}

impl Firings {
    pub fn note(&mut self, question: &Question, successors: &Successors, weight: f64) {
        if question.markings.is_some() {
            let firings = successors.firings().iter();
            self.counts.extend(
                firings.clone().map(|&(fired, count)| (question.row_of(fired), weight * count)),
            );
            self.most = self.most.max(firings.map(|it| it.1).sum());
        }
    }
}

/// The firings of each row, and whether it has any.
struct Tally(Vec<(Sum, bool)>, f64);

impl Tally {
    fn add(&mut self, firings: Firings) {
        for (row, count) in firings.counts {
            self.0[row].0.add(count);
            self.0[row].1 = true;
        }
        self.1 = self.1.max(firings.most);
    }
}

pub struct Census {
    /// For each row, the highest rate that the net allows it.
    rates: Vec<f64>,
    firings: Vec<Figure>,
}

impl Census {
    pub fn new(question: &Question) -> Census {
        let transitions = question.slice.net.transitions.iter().zip(&question.transitions);
        let rates = transitions.flat_map(|(transition, it)| transition.event_names().map(|_| it.1));
        let rates: Vec<_> = rates.filter(|_| question.markings.is_some()).collect();
        Census { firings: vec![Figure::default(); rates.len()], rates }
    }

    fn tally(&self) -> Tally {
        Tally(vec![Default::default(); self.rates.len()], 0.0)
    }

    /// `unseen` makes of the highest rate of a row the most that it may fire out of a state that was not explored.
    fn take_in(&mut self, Tally(sums, most): Tally, doubt: Doubt, unseen: Option<fn(f64) -> f64>) {
        for ((figure, &rate), (sum, fires)) in self.firings.iter_mut().zip(&self.rates).zip(sums) {
            let most = unseen.map_or(if fires { most } else { 0.0 }, |unseen| unseen(rate));
            *figure += sum.figure(doubt, Range::up_to(most));
        }
    }

    /// Takes in the firings of a fixed date, at which no exponential delay ends.
    pub fn jump(
        &mut self,
        firings: impl IntoIterator<Item = Firings>,
        doubt: Doubt,
        is_closed: bool,
    ) {
        let mut tally = self.tally();
        firings.into_iter().for_each(|it| tally.add(it));
        self.take_in(
            tally,
            doubt,
            (!is_closed).then_some(|rate| if rate.is_finite() { 0.0 } else { rate }),
        );
    }

    /// The figures, from the time spent in each state and from its final probability.
    pub fn answers(
        mut self,
        tools: Tools,
        chain: &Chain,
        weights: [(&[f64], Doubt); 2],
        is_closed: bool,
    ) -> Result<Vec<Answer>, Break> {
        let ((work, cursors, question), [(times, time_doubt), (_, doubt)]) = (tools, weights);
        let mut tally = self.tally();
        let count = |cursor: &mut Cursor, ranks: &[u32]| {
            let (mut successors, mut firings) = (Successors::default(), Firings::default());
            for &rank in ranks {
                cursor.load(chain.keys.key(rank));
                cursor.likely_successors(|_| chain.state(rank).cutoff, &mut successors)?;
                firings.note(question, &successors, times[rank as usize]);
            }
            Ok(firings)
        };
        for batch in expanded(chain).chunks(Cursors::BATCH) {
            cursors.map(work, batch, count)?.into_iter().for_each(|it| tally.add(it));
            work.tick(1000 * batch.len(), Progress::Time(1.0))?;
        }
        self.take_in(tally, time_doubt, (!is_closed).then_some(|rate| rate));
        let firings =
            self.firings.into_iter().zip(self.rates).enumerate().map(|(row, (figure, rate))| {
                // The very firing that leaves the explored states may not have been counted.
                let last = match rate.is_finite() {
                    _ if is_closed || rate == 0.0 => 0.0,
                    true => 1.0,
                    false => rate,
                };
                let figure = figure + Sum::default().figure(doubt, Range::up_to(last));
                Answer::new(Slot::Firings(row), figure, Range::up_to(f64::INFINITY))
            });
        let (mut answers, horizon): (Vec<_>, _) = (firings.collect(), question.slice.net.horizon());
        for (place, ([sojourn, integral, last], range)) in
            markings(tools, chain, weights, is_closed)?.into_iter().enumerate()
        {
            let mean = if horizon > 0.0 { integral * (1.0 / horizon) } else { last };
            answers.extend([
                Answer::new(
                    Slot::Place(place, Statistic::TimeInState, false),
                    sojourn,
                    Range::up_to(horizon),
                ),
                Answer::new(Slot::Place(place, Statistic::MeanValue, false), mean, range),
                Answer::new(Slot::Place(place, Statistic::Value, false), last, range),
            ]);
        }
        Ok(answers)
    }
}

fn expanded(chain: &Chain) -> Vec<u32> {
    (0..chain.states.len() as u32)
        .filter(|&rank| chain.state(rank).kind == Kind::Expanded)
        .collect()
}

/// For each place: the first `weights` of the states in which it is marked, its markings summed under each of the
/// two, and its range.
pub fn markings(
    (work, cursors, question): Tools,
    chain: &Chain,
    weights: [(&[f64], Doubt); 2],
    is_closed: bool,
) -> Result<Vec<([Figure; 3], Range)>, Break> {
    let ranges = question.markings.as_deref().unwrap_or_default();
    let none = || vec![([Sum::default(); 3], Range::ZERO); ranges.len()];
    let read = |cursor: &mut Cursor, ranks: &[u32]| -> Result<_, StateError> {
        let mut places = none();
        for &rank in ranks {
            cursor.load(chain.keys.key(rank));
            let [first, second] = weights.map(|it| it.0[rank as usize]);
            for (place, (sums, seen)) in (0..).map(PlaceId).zip(&mut places) {
                let tokens = cursor.marking(place)? as f64;
                if tokens != 0.0 {
                    sums.iter_mut()
                        .zip([first, first * tokens, second * tokens])
                        .for_each(|(sum, it)| sum.add(it));
                    seen.include(tokens);
                }
            }
        }
        Ok(places)
    };
    let mut places = none();
    for batch in expanded(chain).chunks(Cursors::BATCH) {
        for piece in cursors.map(work, batch, read)? {
            for ((sums, seen), (more, range)) in places.iter_mut().zip(piece) {
                sums.iter_mut().zip(more).for_each(|(sum, it)| sum.merge(it));
                seen.include(range.high);
            }
        }
        work.tick(100 * batch.len(), Progress::Time(1.0))?;
    }
    let [first, second] = weights.map(|it| it.1);
    let figures = places.into_iter().zip(ranges).map(|(([marked, a, b], seen), &known)| {
        let range = if is_closed { seen } else { known };
        (
            [
                marked.figure(first, range.of_truth()),
                a.figure(first, range),
                b.figure(second, range),
            ],
            known,
        )
    });
    Ok(figures.collect())
}
