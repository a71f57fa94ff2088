//! The seven statistics of one observer along a pass.

use crate::chain::{Chain, Kind};
use crate::figure::{Doubt, Figure, NEGLIGIBLE, ROUNDING, Range, Sum};
use crate::question::{Answer, Question, Slot, Watched};
use crate::transient::Matrix;
use moca_net::Statistic;

pub struct Gauge<'a> {
    question: &'a Question,
    watched: &'a Watched,
    column: usize,
    /// Its value in the initial marking.
    initial: f64,
    /// In each state of the present matrix, its value, and the rate at which it stops being 0.
    values: Vec<f64>,
    entry_rates: Vec<f64>,
    /// The ranges of those two over the states met so far.
    seen: Range,
    seen_rates: Range,
    /// The time in the state, and out of it.
    times: [Figure; 2],
    entries: Figure,
    /// Its integral since 0, and since the time `previous`.
    integrals: [Figure; 2],
    previous: f64,
    /// The rank of its next instant.
    next: usize,
    pub answers: Vec<Answer>,
}

impl<'a> Gauge<'a> {
    pub fn new(question: &'a Question, column: usize, initial: f64) -> Gauge<'a> {
        let watched = &question.observers[column];
        let (values, entry_rates, times, entries, integrals, answers) = Default::default();
        let (seen, seen_rates, previous, next) = (Range::ZERO, Range::ZERO, 0.0, 0);
        let mut gauge = Gauge {
            question,
            watched,
            column,
            initial,
            values,
            entry_rates,
            seen,
            seen_rates,
            times,
            entries,
            integrals,
            previous,
            next,
            answers,
        };
        if watched.instants.first().is_some_and(|it| it.time == 0.0 && it.before) {
            gauge.values = vec![initial];
            gauge.read(&[1.0], Doubt::default(), true);
        }
        gauge
    }

    fn wants(&self, statistic: Statistic) -> bool {
        self.watched.statistics.contains(statistic)
    }

    /// Prepares for distributions over the states of `matrix`.
    pub fn look_at(&mut self, chain: &Chain, matrix: &Matrix) {
        let value = |rank: u32| chain.values[self.column][rank as usize];
        self.values = matrix.states.iter().map(|&rank| value(rank)).collect();
        let entry_rate = |&rank: &u32| {
            let enters = |&(to, _): &(u32, f64)| {
                value(rank) == 0.0 && chain.state(to).kind != Kind::Frontier && value(to) != 0.0
            };
            chain.ways(rank).filter(enters).map(|(_, rate)| rate).sum()
        };
        self.entry_rates = matrix
            .states
            .iter()
            .filter(|_| self.wants(Statistic::Entries))
            .map(entry_rate)
            .collect();
        self.values.iter().for_each(|&it| self.seen.include(it));
        self.entry_rates.iter().for_each(|&it| self.seen_rates.include(it));
    }

    fn range(&self, is_closed: bool) -> Range {
        if is_closed { self.seen } else { self.watched.range }
    }

    /// The sums of the `weights` of the states in which it is not 0 and is 0, and that of its values.
    fn weigh(&self, weights: &[f64], doubt: Doubt, is_closed: bool) -> [Figure; 3] {
        let [mut inside, mut outside, mut values] = [Sum::default(); 3];
        for (&weight, &value) in weights.iter().zip(&self.values) {
            if value == 0.0 {
                outside.add(weight);
            } else {
                inside.add(weight);
                values.add(weight * value);
            }
        }
        let range = self.range(is_closed);
        [
            inside.figure(doubt, range.of_truth()),
            outside.figure(doubt, Range::up_to(1.0)),
            values.figure(doubt, range),
        ]
    }

    /// Takes in the `times` spent in the states of the matrix.
    pub fn pass(&mut self, times: &[f64], doubt: Doubt, is_closed: bool) {
        let [inside, outside, integral] = self.weigh(times, doubt, is_closed);
        self.times = [self.times[0] + inside, self.times[1] + outside];
        self.integrals = self.integrals.map(|it| it + integral);
        let entries: Sum =
            times.iter().zip(&self.entry_rates).map(|(time, rate)| time * rate).collect();
        self.entries += entries.figure(
            doubt,
            if is_closed { self.seen_rates } else { Range::up_to(self.question.fastest) },
        );
    }

    /// Takes in the `ways` of a jump: from where, unless from the initial marking, to where, and how likely.
    pub fn jump(
        &mut self,
        chain: &Chain,
        ways: impl Iterator<Item = (Option<u32>, u32, f64)>,
        doubt: Doubt,
        is_closed: bool,
    ) {
        let value = |rank: u32| chain.values[self.column][rank as usize];
        let entering = ways
            .filter(|&(from, to, _)| from.map_or(self.initial, value) == 0.0 && value(to) != 0.0);
        let mut is_possible = !is_closed;
        let entries: Sum =
            entering.inspect(|_| is_possible = true).map(|(_, _, mass)| mass).collect();
        self.entries += entries.figure(doubt, Range::up_to(f64::from(is_possible)));
    }

    /// Gives the figures of its next instant, at which the states of the matrix have that `mass`.
    pub fn read(&mut self, mass: &[f64], doubt: Doubt, is_closed: bool) {
        let (time, range) = (self.watched.instants[self.next].time, self.watched.range);
        let [inside, outside, value] = self.weigh(mass, doubt, is_closed);
        let mean = |integral: Figure, start: f64| {
            if time > start { integral * (1.0 / (time - start)) } else { value }
        };
        for statistic in self.watched.statistics.iter() {
            let (figure, within) = match statistic {
                Statistic::TimeInState => (self.times[0], Range::up_to(time)),
                Statistic::Probability => (inside, Range::up_to(1.0)),
                Statistic::Value => (value, range),
                Statistic::Entries => {
                    (self.entries(inside, doubt, is_closed), Range::up_to(f64::INFINITY))
                }
                Statistic::MeanValue => (mean(self.integrals[0], 0.0), range),
                Statistic::FirstEntry => {
                    (first_entry(time, [inside, outside], self.times), Range::up_to(time))
                }
                Statistic::IntervalMean => (mean(self.integrals[1], self.previous), range),
            };
            let slot = Slot::Observer(self.watched.row, statistic, Some(self.next));
            let exists = statistic != Statistic::FirstEntry || inside.low() > 0.0;
            self.answers.push(Answer { slot, figure, within, exists });
        }
        if time < self.question.slice.net.horizon() {
            (self.previous, self.integrals[1]) = (time, Figure::default());
        }
        self.next += 1;
    }

    fn entries(&self, inside: Figure, doubt: Doubt, is_closed: bool) -> Figure {
        match self.question.settling {
            Some(true) if self.initial == 0.0 => inside,
            _ if self.question.settling.is_some() || self.range(is_closed) == Range::ZERO => {
                Figure::default()
            }
            _ if is_closed => self.entries,
            // The very step that leaves the explored states may be an entry.
            _ => self.entries + Sum::default().figure(doubt, Range::up_to(1.0)),
        }
    }
}

/// The mean date of the first entry by `time`, from the probabilities of having entered and of not, and their integrals.
fn first_entry(time: f64, probabilities: [Figure; 2], integrals: [Figure; 2]) -> Figure {
    if probabilities[0].high() < NEGLIGIBLE {
        return Figure::default();
    }
    // Each of two formulas subtracts, and keeps its digits where the other does not.
    let bounds = |[inside, outside]: [Figure; 2], [time_inside, time_outside]: [Figure; 2]| {
        let (least, most) = (inside.low(), inside.high());
        if least <= 0.0 {
            return (0.0, time);
        }
        let slack = 4.0 * ROUNDING * time;
        let low = (time - time_inside.high() / least - slack)
            .max((time_outside.low() - time * outside.high()) / most);
        let high = (time - time_inside.low() / most + slack)
            .min((time_outside.high() - time * outside.low()) / least);
        (low.clamp(0.0, time), high.clamp(0.0, time))
    };
    let (low, high) = bounds(probabilities, integrals);
    let near = match probabilities[0].value > 0.0 {
        true => bounds(probabilities.map(Figure::explored), integrals.map(Figure::explored)),
        false => (time / 2.0, time / 2.0),
    };
    let value = near.0.midpoint(near.1);
    let rounding = (near.1 - near.0).abs() / 2.0 + 4.0 * ROUNDING * value;
    Figure { value, rounding, below: (near.0 - low).max(0.0), above: (high - near.1).max(0.0) }
}
