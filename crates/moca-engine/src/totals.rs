//! From the samples of single histories to results: first by block of histories, then over the blocks.
//!
//! Estimators take only the histories in which their transition, place or observer did something. All the
//! other histories gave one and the same sample, and are merged in at the end.

use crate::code::Slot;
use crate::record::{Occupancy, Recorder};
use crate::table::Table;
use moca_stats::{Capacity, Chronogram, Estimator, Histogram, Results};

/// Jumps are folded into their chronogram when there are this many.
const MOST_JUMPS: usize = 1 << 16;

/// What all the blocks of a net share. Estimators are ranked as in [`Results::estimators`].
#[derive(Debug)]
pub(crate) struct Layout {
    pub empty: Results,
    censored_histograms: bool,
    first_place: usize,
    first_sample: usize,
    /// For each estimator, the sample of a history that leaves it alone. NaN is no sample.
    defaults: Vec<f64>,
    /// For each observer, its estimators.
    observers: Vec<std::ops::Range<usize>>,
    /// The events that have a histogram, then the observer and the sample of the other histograms.
    dated_events: Vec<u32>,
    kept_samples: Vec<(usize, usize)>,
    charted_observers: Vec<u32>,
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
            let last_samples =
                track.samples().skip(observer.instants.len() - 1).step_by(observer.instants.len());
            let kept = observer
                .series
                .iter()
                .zip(last_samples)
                .filter(|(series, _)| series.histogram.is_some());
            kept_samples.extend(kept.map(|(_, sample)| (rank, sample)));
        }
        let shift = |samples: std::ops::Range<usize>| {
            first_sample + samples.start..first_sample + samples.end
        };
        Layout {
            censored_histograms,
            first_place,
            first_sample,
            defaults,
            observers: recorder.tracks.iter().map(|track| shift(track.samples())).collect(),
            dated_events: (0..)
                .zip(&empty.transitions)
                .filter_map(|(id, it)| it.histogram.as_ref().map(|_| id))
                .collect(),
            kept_samples,
            charted_observers: (0..)
                .zip(&empty.observers)
                .filter_map(|(id, it)| it.chronogram.as_ref().map(|_| id))
                .collect(),
            empty,
        }
    }

    /// Whether there is any histogram or chronogram.
    pub fn has_curves(&self) -> bool {
        self.keeps_dates() || !self.kept_samples.is_empty() || !self.charted_observers.is_empty()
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
    visits: Vec<u64>,
    /// The firings of each event in the histories of this block.
    firings: Table<Sums>,
    /// The estimators of transitions and places, and the observers, that have samples.
    used: Vec<u32>,
    used_observers: Vec<u32>,
    curves: Curves,
    /// For each chronogram, the jumps of the last `unfolded` histories.
    jumps: Vec<Vec<(f64, f64)>>,
    unfolded: u64,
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
    chronograms: Vec<Chronogram>,
}

impl Curves {
    fn new(layout: &Layout) -> Curves {
        Curves {
            histograms: vec![
                Histogram::default();
                layout.dated_events.len() + layout.kept_samples.len()
            ],
            chronograms: vec![Chronogram::default(); layout.charted_observers.len()],
        }
    }
}

/// The totals of a block, without the estimators that it left alone.
#[derive(Debug)]
pub(crate) struct Summary {
    pub histories: u64,
    estimators: Vec<(u32, Estimator)>,
    visits: Vec<(u32, u64)>,
    curves: Curves,
}

impl Totals {
    pub fn new(layout: &Layout, capacity: Capacity) -> Totals {
        Totals {
            histories: 0,
            capacity,
            estimators: vec![Estimator::default(); layout.defaults.len()],
            visits: vec![0; layout.observers.len()],
            firings: vec![Sums::default(); layout.first_place].into(),
            used: Vec::new(),
            used_observers: Vec::new(),
            curves: Curves::new(layout),
            jumps: vec![Vec::new(); layout.charted_observers.len()],
            unfolded: 0,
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
            for (estimator, &sample) in self.estimators[own].iter_mut().zip(samples) {
                if !sample.is_nan() {
                    estimator.add(sample);
                }
            }
            if self.visits[observer as usize] == 0 {
                self.used_observers.push(observer);
            }
            self.visits[observer as usize] += 1;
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
        for (jumps, &observer) in self.jumps.iter_mut().zip(&layout.charted_observers) {
            jumps.push((0.0, recorder.tracks[observer as usize].initial));
        }
        for (observer, date, change) in recorder.jumps.drain(..) {
            self.jumps[layout.charted_observers.partition_point(|&it| it < observer)]
                .push((date, change));
        }
        self.unfolded += 1;
        if self.jumps.iter().map(Vec::len).sum::<usize>() >= MOST_JUMPS {
            self.fold_jumps(layout);
        }
    }

    fn fold_jumps(&mut self, layout: &Layout) {
        let (histories, duration, points) =
            (std::mem::take(&mut self.unfolded), layout.empty.duration, self.capacity.chronogram);
        for (chronogram, jumps) in self.curves.chronograms.iter_mut().zip(&mut self.jumps) {
            chronogram.merge(
                &Chronogram::from_jumps(jumps, histories, duration, points),
                histories,
                duration,
                points,
            );
            jumps.clear();
        }
    }

    /// Hands over the histories taken in so far, and starts afresh.
    pub fn take(&mut self, layout: &Layout) -> Summary {
        self.fold_jumps(layout);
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
            curves: std::mem::replace(&mut self.curves, Curves::new(layout)),
        }
    }

    /// Takes in the next block.
    pub fn merge(&mut self, layout: &Layout, block: Summary) {
        self.histories += block.histories;
        block
            .estimators
            .iter()
            .for_each(|(rank, more)| self.estimators[*rank as usize].merge(more));
        block.visits.iter().for_each(|&(observer, more)| self.visits[observer as usize] += more);
        for (own, more) in self.curves.histograms.iter_mut().zip(&block.curves.histograms) {
            own.append(more, self.capacity.histogram);
        }
        for (own, more) in self.curves.chronograms.iter_mut().zip(&block.curves.chronograms) {
            own.merge(more, more.weight, layout.empty.duration, self.capacity.chronogram);
        }
    }

    /// The results, with the histories that left each estimator alone.
    pub fn into_results(self, layout: &Layout) -> Results {
        let mut results = Results { samples: self.histories, ..layout.empty.clone() };
        let own_counts = self.estimators[..layout.first_sample].iter().map(Estimator::samples);
        let of_observers = layout
            .observers
            .iter()
            .zip(&self.visits)
            .flat_map(|(own, &visits)| own.clone().map(move |_| visits));
        let parts =
            self.estimators.iter().zip(&layout.defaults).zip(own_counts.chain(of_observers));
        for (estimator, ((measured, &default), visits)) in results.estimators_mut().zip(parts) {
            *estimator = *measured;
            if !default.is_nan() {
                estimator.merge(&Estimator::from_parts(self.histories - visits, default, 0.0));
            }
        }
        let of_transitions = results.transitions.iter_mut().map(|it| &mut it.histogram);
        let of_series =
            results.observers.iter_mut().flat_map(|it| &mut it.series).map(|it| &mut it.histogram);
        of_transitions
            .chain(of_series)
            .flatten()
            .zip(self.curves.histograms)
            .for_each(|(to, from)| *to = from);
        let charted = results.observers.iter_mut().flat_map(|it| &mut it.chronogram);
        charted.zip(self.curves.chronograms).for_each(|(to, from)| *to = from);
        results
    }
}
