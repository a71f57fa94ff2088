//! From the samples of single histories to results: first by block of histories, then over the blocks.
//!
//! Estimators take only the histories in which their transition, place or observer did something. All the
//! other histories gave one and the same sample, and are merged in at the end.

use super::recorder::{Occupancy, Recorder};
use super::samples::{Samples, Sorted};
use crate::base::{Slot, Table};
use moca_stats::{Capacity, Estimator, Histogram, JumpSum, Results};

/// What all the blocks of a net share. Estimators are ranked as in [`Results::estimators`].
#[derive(Debug)]
pub(crate) struct Layout {
    pub empty: Results,
    censored_histograms: bool,
    first_place: usize,
    first_sample: usize,
    /// For each estimator, the sample of a history that leaves it alone. NaN is no sample.
    defaults: Vec<f64>,
    /// For each observer, its estimators, and how many each statistic has.
    observers: Vec<std::ops::Range<usize>>,
    widths: Vec<usize>,
    /// The events that have a histogram, then the observer and the sample of the other histograms.
    dated_events: Vec<u32>,
    kept_samples: Vec<(usize, usize)>,
    /// For each observer that has a chronogram, the rank of that and its usual first value.
    charts: Vec<Option<(usize, f64)>>,
    chronograms: usize,
}

impl Layout {
    /// `recorder` and `words` are those of the start of a history.
    pub fn new(
        empty: Results,
        censored_histograms: bool,
        recorder: &Recorder,
        words: &[u64],
    ) -> Layout {
        let mut defaults = vec![0.0; empty.transitions.len()];
        let first_place = defaults.len();
        for place in 0..empty.places.len() as u32 {
            defaults.extend(
                Occupancy::default()
                    .samples(words[Slot::of_place(place).index()] as i64, empty.duration),
            );
        }
        let first_sample = defaults.len();
        defaults.extend(&recorder.samples);
        recorder
            .tracks
            .iter()
            .for_each(|track| track.clone().finish(&mut defaults[first_sample..]));
        let mut kept_samples = Vec::new();
        for (rank, (observer, track)) in
            empty.observers.iter().zip(recorder.tracks.iter()).enumerate()
        {
            for (series, first) in
                observer.series.iter().zip(track.samples().step_by(track.width()))
            {
                let last_and_end = first + observer.instants.len() - 1..first + track.width();
                let kept = last_and_end.filter(|_| series.histogram.is_some());
                kept_samples.extend(kept.map(|sample| (rank, sample)));
            }
        }
        let shift = |samples: std::ops::Range<usize>| {
            first_sample + samples.start..first_sample + samples.end
        };
        let mut ranks = 0..;
        let charts: Vec<_> = (empty.observers.iter().zip(recorder.tracks.iter()))
            .map(|(it, track)| {
                it.chronogram.as_ref().and_then(|_| ranks.next()).zip(Some(track.initial))
            })
            .collect();
        Layout {
            censored_histograms,
            first_place,
            first_sample,
            defaults,
            observers: recorder.tracks.iter().map(|track| shift(track.samples())).collect(),
            widths: recorder.tracks.iter().map(|track| track.width()).collect(),
            dated_events: (0..)
                .zip(&empty.transitions)
                .filter_map(|(id, it)| it.histogram.as_ref().map(|_| id))
                .collect(),
            kept_samples,
            chronograms: charts.iter().flatten().count(),
            charts,
            empty,
        }
    }

    /// Whether there is any histogram or chronogram.
    pub fn has_curves(&self) -> bool {
        self.keeps_dates() || !self.kept_samples.is_empty() || self.chronograms > 0
    }

    /// How many estimators there are.
    pub fn estimators(&self) -> usize {
        self.defaults.len()
    }

    /// Whether the dates of any transition are wanted.
    pub fn keeps_dates(&self) -> bool {
        !self.dated_events.is_empty()
    }
}

/// The statistics of some consecutive histories.
#[derive(Debug)]
pub(crate) struct Totals {
    pub histories: u64,
    capacity: Capacity,
    estimators: Vec<Estimator>,
    /// For each observer, the histories in which it changed.
    visits: Vec<Visits>,
    /// The firings of each event in the histories of this block.
    firings: Table<Sums>,
    /// The estimators of transitions and places, and the observers, that have samples.
    used: Vec<u32>,
    used_observers: Vec<u32>,
    curves: Curves,
    /// Kept only for quantiles.
    samples: Option<Box<Samples>>,
}

/// How many histories gave samples to the estimators of an observer: to all of them, or only to those of the end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Visits {
    whole: u64,
    only_at_end: u64,
}

/// Whole samples, summed exactly: that is quicker than an estimator's recurrence. Zeros need not be added.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    sum: u64,
    squares: u128,
}

impl Sums {
    fn estimator(self, samples: u64) -> Estimator {
        let spread = u128::from(samples) * self.squares - u128::from(self.sum).pow(2);
        Estimator::from_parts(
            samples,
            self.sum as f64 / samples as f64,
            spread as f64 / samples as f64,
        )
    }
}

#[derive(Debug)]
struct Curves {
    histograms: Vec<Histogram>,
    chronograms: Vec<JumpSum>,
}

impl Curves {
    fn new(layout: &Layout, capacity: Capacity) -> Curves {
        Curves {
            histograms: vec![
                Histogram::default();
                layout.dated_events.len() + layout.kept_samples.len()
            ],
            chronograms: vec![
                JumpSum::new(layout.empty.duration, capacity.chronogram);
                layout.chronograms
            ],
        }
    }
}

/// The totals of a block of histories, without the estimators that it left alone.
#[derive(Debug)]
pub struct Summary {
    /// How many histories came to their end.
    pub histories: u64,
    estimators: Vec<(u32, Estimator)>,
    visits: Vec<(u32, Visits)>,
    samples: Sorted,
    curves: Curves,
}

impl Totals {
    pub fn new(layout: &Layout, capacity: Capacity, keeps_spread: bool) -> Totals {
        Totals {
            histories: 0,
            capacity,
            estimators: vec![Estimator::default(); layout.defaults.len()],
            visits: vec![Visits::default(); layout.observers.len()],
            firings: vec![Sums::default(); layout.first_place].into(),
            used: Vec::new(),
            used_observers: Vec::new(),
            curves: Curves::new(layout, capacity),
            samples: keeps_spread.then(|| Samples::new(layout.defaults.len()).into()),
        }
    }

    /// Takes in a finished history, whose slots are `words`, and clears its recorder.
    pub fn add(&mut self, layout: &Layout, recorder: &mut Recorder, words: &[u64], story: u64) {
        self.histories += 1;
        for &observer in &recorder.changed {
            let track = &mut recorder.tracks[observer as usize];
            track.finish(&mut recorder.samples);
            let own = layout.observers[observer as usize].clone();
            let samples = &recorder.samples[own.start - layout.first_sample..];
            let visits = &mut self.visits[observer as usize];
            if *visits == Visits::default() {
                self.used_observers.push(observer);
            }
            let add = |(estimator, &sample): (&mut Estimator, &f64)| {
                if !sample.is_nan() {
                    estimator.add(sample);
                }
            };
            let pairs = self.estimators[own].iter_mut().zip(samples);
            if std::mem::take(&mut track.only_at_end) {
                visits.only_at_end += 1;
                pairs.skip(track.width() - 1).step_by(track.width()).for_each(add);
            } else {
                visits.whole += 1;
                pairs.for_each(add);
            }
        }
        if let Some(samples) = &mut self.samples {
            keep_samples(samples, layout, recorder, words);
        }
        if layout.has_curves() {
            self.add_curves(layout, recorder, story);
        }
        recorder
            .changed
            .drain(..)
            .for_each(|observer| recorder.tracks[observer as usize].changed = false);
        let horizon = recorder.horizon();
        recorder.take_firings(|event, count| {
            let sums = &mut self.firings[event];
            if sums.sum == 0 {
                self.used.push(event);
            }
            sums.sum += count;
            sums.squares += u128::from(count) * u128::from(count);
        });
        for place in recorder.visited.drain(..) {
            let occupancy = std::mem::take(&mut recorder.occupancies[place]);
            let tokens = words[Slot::of_place(place).index()] as i64;
            let first = layout.first_place + 3 * place as usize;
            let estimators = &mut self.estimators[first..first + 3];
            if estimators[0].samples() == 0 {
                self.used.extend(first as u32..first as u32 + 3);
            }
            let samples = occupancy.samples(tokens, horizon);
            estimators
                .iter_mut()
                .zip(samples)
                .for_each(|(estimator, sample)| estimator.add(sample));
        }
    }

    fn add_curves(&mut self, layout: &Layout, recorder: &mut Recorder, story: u64) {
        let capacity = self.capacity.histogram;
        let (of_events, of_samples) =
            self.curves.histograms.split_at_mut(layout.dated_events.len());
        for (event, date) in recorder.dates.drain(..) {
            of_events[layout.dated_events.partition_point(|&it| it < event)]
                .push(story, date, capacity);
        }
        for (histogram, &event) in of_events.iter_mut().zip(&layout.dated_events) {
            let firings = recorder.firings[event].count;
            histogram.dropped += firings.saturating_sub(capacity as u64);
            if firings == 0 && layout.censored_histograms {
                histogram.push(story, recorder.horizon(), capacity);
            }
        }
        for (histogram, &(observer, sample)) in of_samples.iter_mut().zip(&layout.kept_samples) {
            let samples = if recorder.tracks[observer].changed {
                &recorder.samples
            } else {
                &layout.defaults[layout.first_sample..]
            };
            if !samples[sample].is_nan() {
                histogram.push(story, samples[sample], capacity);
            }
        }
        let chronograms = &mut self.curves.chronograms;
        for &observer in &recorder.changed {
            // The value that histories usually start from is added for all of them at the end.
            if let Some((rank, usual)) = layout.charts[observer as usize]
                && let start = recorder.tracks[observer].initial
                && start != usual
            {
                chronograms[rank].add(0.0, start - usual);
            }
        }
        for (observer, date, change) in recorder.jumps.drain(..) {
            layout.charts[observer as usize]
                .inspect(|&(rank, _)| chronograms[rank].add(date, change));
        }
    }

    /// Hands over the histories taken in so far, and starts afresh.
    pub fn take(&mut self, layout: &Layout) -> Summary {
        let of_observers =
            self.used_observers.iter().flat_map(|&it| layout.observers[it as usize].clone());
        let used = self.used.drain(..).chain(of_observers.map(|rank| rank as u32));
        let histories = std::mem::take(&mut self.histories);
        let mut take = |rank: usize| match self.firings.get_mut(rank) {
            Some(sums) => std::mem::take(sums).estimator(histories),
            None => std::mem::take(&mut self.estimators[rank]),
        };
        Summary {
            histories,
            estimators: used.map(|rank| (rank, take(rank as usize))).collect(),
            visits: self
                .used_observers
                .drain(..)
                .map(|it| (it, std::mem::take(&mut self.visits[it as usize])))
                .collect(),
            samples: self.samples.as_mut().map(|it| it.take()).unwrap_or_default(),
            curves: std::mem::replace(&mut self.curves, Curves::new(layout, self.capacity)),
        }
    }

    /// Takes in the next block.
    pub fn merge(&mut self, block: Summary) {
        self.histories += block.histories;
        block
            .estimators
            .iter()
            .for_each(|(rank, more)| self.estimators[*rank as usize].merge(more));
        if let Some(samples) = &mut self.samples {
            samples.merge(block.samples);
        }
        for &(observer, more) in &block.visits {
            let own = &mut self.visits[observer as usize];
            own.whole += more.whole;
            own.only_at_end += more.only_at_end;
        }
        for (own, more) in self.curves.histograms.iter_mut().zip(&block.curves.histograms) {
            own.append(more, self.capacity.histogram);
        }
        for (own, more) in self.curves.chronograms.iter_mut().zip(&block.curves.chronograms) {
            own.merge(more);
        }
    }

    /// The results, with the histories that left each estimator alone.
    pub fn into_results(self, layout: &Layout) -> Results {
        let mut results = Results { samples: self.histories, ..layout.empty.clone() };
        let own_counts = self.estimators[..layout.first_sample].iter().map(Estimator::samples);
        let of_observers = (layout.observers.iter().zip(&layout.widths).zip(&self.visits))
            .flat_map(|((own, &width), visits)| {
                (1..=own.len()).map(move |count| {
                    visits.whole + if count % width == 0 { visits.only_at_end } else { 0 }
                })
            });
        let parts =
            self.estimators.iter().zip(&layout.defaults).zip(own_counts.chain(of_observers));
        for (estimator, ((measured, &default), visits)) in results.estimators_mut().zip(parts) {
            *estimator = *measured;
            if !default.is_nan() {
                estimator.merge(&Estimator::from_parts(self.histories - visits, default, 0.0));
            }
        }
        results.spread = self.samples.map(|it| it.into_spread(&results, &layout.defaults));
        results.histograms_mut().zip(self.curves.histograms).for_each(|(to, from)| *to = from);
        let charted = results.observers.iter_mut().flat_map(|it| &mut it.chronogram);
        let sums = self.curves.chronograms.into_iter().zip(layout.charts.iter().flatten());
        for (chronogram, (mut sum, (_, usual))) in charted.zip(sums).filter(|_| self.histories > 0)
        {
            sum.add(0.0, usual * self.histories as f64);
            *chronogram = sum.mean(self.histories);
        }
        results
    }
}

/// Keeps the samples of all that has moved in a finished history.
#[inline(never)]
fn keep_samples(kept: &mut Samples, layout: &Layout, recorder: &Recorder, words: &[u64]) {
    for &event in recorder.fired() {
        kept.add(event as usize, &[recorder.firings[event].count as f64]);
    }
    for &place in &recorder.visited {
        let tokens = words[Slot::of_place(place).index()] as i64;
        let samples = recorder.occupancies[place].samples(tokens, recorder.horizon());
        kept.add(layout.first_place + 3 * place as usize, &samples);
    }
    for &observer in &recorder.changed {
        let own = recorder.tracks[observer].samples();
        kept.add(layout.first_sample + own.start, &recorder.samples[own]);
    }
}
