//! What one history measures. Only what changes costs anything: the rest keeps its default.

use crate::base::{Slot, Table};
use crate::program::{Observer, Program};
use moca_net::{Instant, ObserverId, Statistic};
use moca_stats::Results;
use std::mem::offset_of;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Recorder {
    horizon: f64,
    /// The firings of each event. The first `fired_count` of `fired` are the events that have some.
    pub firings: Table<Firings>,
    fired: Table<u32>,
    fired_count: u64,
    /// The dates kept for histograms, each with its event.
    pub dates: Vec<(u32, f64)>,
    /// Each place, and those whose marking has changed.
    pub occupancies: Table<Occupancy>,
    pub visited: Vec<u32>,
    /// Each observer, and those whose value has changed.
    pub tracks: Table<Track>,
    pub changed: Vec<u32>,
    /// The samples of the observers that have changed, by statistic then instant, the end last.
    /// NaN is no sample.
    pub samples: Vec<f64>,
    /// The changes of the observers that have a chronogram: observer, date, difference.
    pub jumps: Vec<(u32, f64, f64)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Firings {
    pub count: u64,
    /// How many of its dates to keep.
    dates_wanted: u32,
    /// Whether its event is among those that have fired.
    is_listed: bool,
}

impl Firings {
    /// Where `count` is, for native code, which takes the size for a power of 2.
    pub const COUNT: usize = {
        assert!(size_of::<Firings>().is_power_of_two());
        offset_of!(Firings, count)
    };
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occupancy {
    pub visited: bool,
    since: f64,
    sojourn: f64,
    /// The integral of the tokens beyond the first.
    surplus: f64,
}

impl Occupancy {
    /// Where `since`, `sojourn` and `surplus` are, for native code, which takes the size for a power of 2.
    pub const FIELDS: [usize; 3] = {
        assert!(size_of::<Occupancy>().is_power_of_two());
        [
            offset_of!(Occupancy, since),
            offset_of!(Occupancy, sojourn),
            offset_of!(Occupancy, surplus),
        ]
    };

    #[inline]
    fn hold(&mut self, tokens: i64, until: f64) {
        let elapsed = until - self.since;
        let token_time = elapsed * tokens as f64;
        // The time itself if there is a token, else 0, with no branch.
        let marked_time = if token_time < elapsed { token_time } else { elapsed };
        self.sojourn += marked_time;
        self.surplus += token_time - marked_time;
        self.since = until;
    }

    /// The sojourn, the mean marking and the final marking of a place that ends with `tokens`.
    #[inline]
    pub fn samples(mut self, tokens: i64, horizon: f64) -> [f64; 3] {
        let unchanged = self.since == 0.0;
        self.hold(tokens, horizon);
        let mean = if unchanged { tokens as f64 } else { (self.sojourn + self.surplus) / horizon };
        [self.sojourn, mean, tokens as f64]
    }
}

/// An observer in the course of a history.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    instants: Arc<[Instant]>,
    /// The date of the end of the history, if that comes after its last instant. It is sampled too.
    end: Option<f64>,
    statistics: Box<[Statistic]>,
    chronogram: bool,
    first_sample: usize,
    /// Its value in the initial marking.
    pub initial: f64,
    pub changed: bool,
    /// Whether only the reading at its `end` has changed it, which leaves its instants at their default.
    pub only_at_end: bool,
    course: Course,
}

#[derive(Clone, Copy, Debug)]
struct Course {
    value: f64,
    since: f64,
    /// How many of its instants have been sampled, and the date of the last and of the next.
    sampled: usize,
    previous_time: f64,
    next_time: f64,
    time_in_state: f64,
    entries: f64,
    first_entry: f64,
    /// Its integral up to the previous instant, and since then.
    earlier_area: f64,
    area: f64,
}

impl Course {
    fn from(value: f64, instants: &[Instant]) -> Course {
        Course {
            value,
            since: 0.0,
            sampled: 0,
            previous_time: 0.0,
            next_time: instants[0].time,
            time_in_state: 0.0,
            entries: 0.0,
            first_entry: if value != 0.0 { 0.0 } else { f64::NAN },
            earlier_area: 0.0,
            area: 0.0,
        }
    }

    #[inline]
    fn hold(&mut self, until: f64) {
        let elapsed = until - self.since;
        self.time_in_state += std::hint::select_unpredictable(self.value != 0.0, elapsed, 0.0);
        self.area += elapsed * self.value;
        self.since = until;
    }
}

impl Track {
    /// Where its samples are.
    pub fn samples(&self) -> std::ops::Range<usize> {
        self.first_sample..self.first_sample + self.width() * self.statistics.len()
    }

    /// How many samples each statistic has.
    pub fn width(&self) -> usize {
        self.instants.len() + usize::from(self.end.is_some())
    }

    /// Samples the instants that come before a change at `change`.
    fn sample_until(&mut self, change: Instant, samples: &mut [f64]) {
        while let Some(&Instant { time, before }) = self.instants.get(self.course.sampled)
            && (time < change.time || (time == change.time && before && !change.before))
        {
            self.sample(time, samples);
        }
        self.course.next_time =
            self.instants.get(self.course.sampled).map_or(f64::INFINITY, |next| next.time);
    }

    /// Takes the next sample of each statistic.
    #[inline(always)]
    fn sample(&mut self, time: f64, samples: &mut [f64]) {
        let width = self.width();
        let course = &mut self.course;
        let steady = course.since == course.previous_time;
        course.hold(time);
        let area = course.earlier_area + course.area;
        for (rank, statistic) in self.statistics.iter().enumerate() {
            let place = self.first_sample + rank * width + course.sampled;
            samples[place] = match statistic {
                Statistic::TimeInState => course.time_in_state,
                Statistic::Probability => u8::from(course.value != 0.0).into(),
                Statistic::Value => course.value,
                Statistic::Entries => course.entries,
                Statistic::FirstEntry => course.first_entry,
                Statistic::MeanValue if time == 0.0 || !self.changed => course.value,
                Statistic::MeanValue => area / time,
                // An end that comes right after `t-` closes the same interval.
                Statistic::IntervalMean if time == course.previous_time && time > 0.0 => {
                    samples[place - 1]
                }
                Statistic::IntervalMean if steady => course.value,
                Statistic::IntervalMean => course.area / (time - course.previous_time),
            };
        }
        course.sampled += 1;
        (course.earlier_area, course.area, course.previous_time) = (area, 0.0, time);
    }

    /// Samples the instants that are left, and gets ready for another history.
    pub fn finish(&mut self, samples: &mut [f64]) {
        self.sample_until(Instant::at(f64::INFINITY), samples);
        if let Some(end) = self.end {
            self.sample(end, samples);
        }
        self.course = Course::from(self.initial, &self.instants);
    }
}

impl Recorder {
    /// A recorder for the layout of `results`.
    pub fn new(program: &Program, results: &Results) -> Recorder {
        let (mut samples, duration) = (0, results.duration);
        let track = |(observer, results): (&Observer, &moca_stats::ObserverResults)| {
            let track = Track {
                instants: observer.instants.clone(),
                end: Some(duration).filter(|&it| results.stops_before(it)),
                statistics: observer.statistics.iter().collect(),
                chronogram: results.chronogram.is_some(),
                first_sample: samples,
                initial: 0.0,
                changed: false,
                only_at_end: false,
                course: Course::from(0.0, &observer.instants),
            };
            samples = track.samples().end;
            track
        };
        let tracks = program.observers.iter().zip(&results.observers).map(track).collect();
        Recorder {
            horizon: program.horizon,
            firings: vec![Firings::default(); results.transitions.len()].into(),
            fired: vec![0; results.transitions.len() + 1].into(),
            fired_count: 0,
            dates: Vec::new(),
            occupancies: vec![Occupancy::default(); results.places.len()].into(),
            visited: Vec::new(),
            tracks,
            changed: Vec::new(),
            samples: vec![0.0; samples],
            jumps: Vec::new(),
        }
    }

    /// Keeps the first `count` dates of each event that has a histogram in `results`.
    pub fn keep_dates(&mut self, results: &Results, count: usize) {
        for (firings, event) in self.firings.iter_mut().zip(&results.transitions) {
            let count = u32::try_from(count).unwrap_or(u32::MAX);
            firings.dates_wanted = event.histogram.as_ref().map_or(0, |_| count);
        }
    }

    /// The first date at which an observer was in its state, so far.
    pub fn first_entry(&self, observer: ObserverId) -> Option<f64> {
        Some(self.tracks[observer.index()].course.first_entry).filter(|date| !date.is_nan())
    }

    /// The value that an observer was last given.
    pub fn held_value(&self, observer: u32) -> f64 {
        self.tracks[observer].course.value
    }

    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// Counts a firing, unless only observers are measured.
    #[inline(always)]
    pub fn firing(&mut self, event: u32, now: f64) {
        let Some(firings) = self.firings.get_mut(event as usize) else { return };
        let Firings { count, dates_wanted, .. } = *firings;
        firings.count = count + 1;
        self.has_fired(event);
        if count < dates_wanted.into() {
            self.keep_date(event, now);
        }
    }

    /// Keeps the date of a firing that is about to be counted, if it is wanted. Says whether any of its event is.
    pub fn date(&mut self, event: u32, now: f64) -> bool {
        let firings = self.firings.get(event as usize).copied().unwrap_or_default();
        if firings.count < firings.dates_wanted.into() {
            self.keep_date(event, now);
        }
        firings.dates_wanted > 0
    }

    /// Notes that an event has firings.
    #[inline(always)]
    pub fn has_fired(&mut self, event: u32) {
        let was_listed = std::mem::replace(&mut self.firings[event].is_listed, true);
        // No branch could be predicted here.
        self.fired[self.fired_count] = event;
        self.fired_count += u64::from(!was_listed);
    }

    #[cold]
    #[inline(never)]
    fn keep_date(&mut self, event: u32, now: f64) {
        self.dates.push((event, now));
    }

    /// The events that have fired.
    pub fn fired(&self) -> &[u32] {
        &self.fired.as_slice()[..self.fired_count as usize]
    }

    /// Hands over each event that has fired with its number of firings, and forgets them.
    #[inline(always)]
    pub fn take_firings(&mut self, mut take: impl FnMut(u32, u64)) {
        for &event in &self.fired.as_slice()[..std::mem::take(&mut self.fired_count) as usize] {
            let firings = &mut self.firings[event];
            firings.is_listed = false;
            take(event, std::mem::take(&mut firings.count));
        }
    }

    /// The marking of a place changes `now`; it held `tokens` until then. Says whether it may be the first time.
    #[inline(always)]
    pub fn marking(&mut self, place: u32, tokens: i64, now: f64) -> bool {
        let Some(occupancy) = self.occupancies.get_mut(place as usize) else { return true };
        occupancy.hold(tokens, now);
        self.visit(place)
    }

    /// Notes that the marking of a place changes in this history. Says whether that is news.
    #[inline(always)]
    pub fn visit(&mut self, place: u32) -> bool {
        let first = !self.occupancies[place].visited;
        if first {
            self.occupancies[place].visited = true;
            self.visited.push(place);
        }
        first
    }

    /// Gives all the `firings` of an event at once, and keeps no date. Each has ended a stay of one token in
    /// `place`, which makes `time` in all. The place has been as it is now since `date`.
    #[inline(always)]
    pub fn stays(&mut self, event: u32, firings: u64, place: Slot, time: f64, date: f64) {
        self.firings[event].count = firings;
        self.has_fired(event);
        self.visit(place.0 - Slot::FIRST_PLACE);
        let occupancy = self.occupancy(place);
        (occupancy.sojourn, occupancy.since) = (time, date);
    }

    /// A place has held one token since `date`, after any [`stays`](Self::stays) in it.
    #[inline(always)]
    pub fn last_stay(&mut self, place: Slot, date: f64) {
        self.visit(place.0 - Slot::FIRST_PLACE);
        self.occupancy(place).since = date;
    }

    #[inline(always)]
    fn occupancy(&mut self, place: Slot) -> &mut Occupancy {
        &mut self.occupancies[u64::from(place.0) - u64::from(Slot::FIRST_PLACE)]
    }

    /// Gives the value of an observer in the initial marking; `alike` if every history has that one.
    pub fn initial_value(&mut self, observer: u32, value: f64, alike: bool) {
        let track = &mut self.tracks[observer as usize];
        (track.initial, track.course) = (value, Course::from(value, &track.instants));
        if !alike && !std::mem::replace(&mut track.changed, true) {
            self.changed.push(observer);
        }
    }

    /// Gives the value of an observer from `instant` on.
    #[inline]
    pub fn value(&mut self, observer: u32, value: f64, instant: Instant) {
        if value != self.tracks[observer].course.value {
            self.change(observer, value, instant);
        }
    }

    /// The same for an observer that moves with the time. A reading at its `end` bears on that sample alone.
    pub fn reading(&mut self, observer: u32, value: f64, instant: Instant) {
        let track = &self.tracks[observer as usize];
        let (is_end, was_changed) = (track.end.map(Instant::at) == Some(instant), track.changed);
        let jumps = self.jumps.len();
        self.value(observer, value, instant);
        if is_end {
            let track = &mut self.tracks[observer as usize];
            track.only_at_end = track.changed && !was_changed;
            self.jumps.truncate(jumps);
        }
    }

    fn change(&mut self, observer: u32, value: f64, instant: Instant) {
        let (track, now) = (&mut self.tracks[observer as usize], instant.time);
        if now >= track.course.next_time {
            track.sample_until(instant, &mut self.samples);
        }
        if !std::mem::replace(&mut track.changed, true) {
            self.changed.push(observer);
        }
        let course = &mut track.course;
        if track.chronogram {
            self.jumps.push((observer, now, value - course.value));
        }
        course.hold(now);
        course.entries += f64::from(u8::from((course.value == 0.0) & (value != 0.0)));
        // An initial state that lasts no time is not seen.
        if now == 0.0 || course.first_entry.is_nan() {
            course.first_entry = if value != 0.0 { now } else { f64::NAN };
        }
        course.value = value;
    }
}
