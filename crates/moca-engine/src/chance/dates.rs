//! From a delay to a date, in such a way that dates equal on paper are one instant, and no others.
//!
//! A date is a sum of draws and of constants. The constants are added with no loss (Knuth's two-sum), so a date
//! is off only by the rounding of the constants themselves, however many there were. Two dates are one instant if
//! they hold the same draws and differ by no more than that.

use super::{Random, laws};
use moca_net::{Expr, Law, LawKind, Net, round_date};

/// The relative error of a constant that took a few operations to work out.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;
/// A date with no chance in it that is within the tolerance of a decimal this short is that decimal.
const SHORT_DECIMAL: i32 = 13;
/// The digits to which observation times and the duration are rounded.
const OBSERVED_DIGITS: i32 = 15;

/// The draws that a date holds, as a sum of their bits: a draw that is taken away again cancels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Origin(u64);

impl Origin {
    const NO_DRAW: Origin = Origin(0);
    /// That of a delay which may have been worked out from the time, and so may cancel any draw.
    const UNKNOWN: Origin = Origin(u64::MAX);

    #[inline(always)]
    fn join(self, other: Origin, sum: impl Fn(u64, u64) -> u64) -> Origin {
        let unknown = self == Origin::UNKNOWN || other == Origin::UNKNOWN;
        if unknown { Origin::UNKNOWN } else { Origin(sum(self.0, other.0)) }
    }
}

/// A date, or the difference of two. The default is the start of a history.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Date {
    /// What the clock shows.
    pub time: f64,
    /// What `time` lacks of the exact sum.
    residue: f64,
    origin: Origin,
}

impl Date {
    pub const NEVER: Date = Date::drawn(f64::INFINITY);

    /// The end of a random delay.
    #[inline(always)]
    pub const fn drawn(time: f64) -> Date {
        Date { time, residue: 0.0, origin: Origin(time.to_bits()) }
    }

    /// A date of which only the time is known.
    pub fn given(time: f64) -> Date {
        Date { time, residue: 0.0, origin: Origin::UNKNOWN }
    }

    /// This date if it shows `time`; else a draw has led there.
    #[inline(always)]
    pub fn or_drawn(self, time: f64) -> Date {
        // Field by field: a date that is copied whole goes through memory, and stalls the processor.
        let is_same = self.time == time;
        let residue = if is_same { self.residue } else { 0.0 };
        Date { time, residue, origin: if is_same { self.origin } else { Origin(time.to_bits()) } }
    }

    /// No date whose time is later than this is one instant with a date at `time`.
    #[inline(always)]
    pub fn reach(time: f64) -> f64 {
        time * (1.0 + 16.0 * TOLERANCE)
    }

    /// Whether this date has come at the instant `now`.
    #[inline(always)]
    pub fn is_due(self, now: Date) -> bool {
        let comparable = self.origin == now.origin
            || self.origin == Origin::UNKNOWN
            || now.origin == Origin::UNKNOWN;
        let ahead = (self.time - now.time) + (self.residue - now.residue);
        self.time <= now.time || (comparable && ahead <= TOLERANCE * now.time)
    }

    /// The delay that is left from `now` to this date.
    pub fn left_at(self, now: Date) -> Date {
        if self.is_due(now) {
            return Date::default();
        }
        let (time, lost) = two_sum(self.time, -now.time);
        let origin = self.origin.join(now.origin, u64::wrapping_sub);
        Date { time, residue: lost + (self.residue - now.residue), origin }
    }

    /// The date as the slots of a history keep it.
    pub fn to_words(self) -> [u64; 3] {
        [self.time.to_bits(), self.residue.to_bits(), self.origin.0]
    }

    pub fn from_words([time, residue, origin]: [u64; 3]) -> Date {
        let [time, residue] = [time, residue].map(f64::from_bits);
        Date { time, residue, origin: Origin(origin) }
    }
}

/// A rounded sum, and what the rounding has lost.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// How the dates of one net are worked out.
#[derive(Clone, Debug)]
pub(crate) struct Dating {
    /// The origin of a delay that is not drawn.
    undrawn: Origin,
    /// The observation times and the duration, in order, unless all are short decimals.
    landmarks: Vec<f64>,
}

impl Dating {
    pub fn of(net: &Net) -> Dating {
        let own_times = net.observers.iter().filter(|it| it.times.is_some());
        let observers = own_times.chain(net.observers.iter().find(|it| it.times.is_none()));
        let instants = observers.flat_map(|it| net.instants_of(it).unwrap_or_default());
        let mut landmarks: Vec<_> = instants.map(|it| it.time).chain([net.horizon()]).collect();
        // A long decimal may end in zeros by chance, but not in five of them.
        if landmarks.iter().all(|&time| round_date(time, OBSERVED_DIGITS - 5) == time) {
            landmarks = Vec::new();
        }
        landmarks.sort_by(f64::total_cmp);
        landmarks.dedup();
        let undrawn = if may_aim_at_a_date(net) { Origin::UNKNOWN } else { Origin::NO_DRAW };
        Dating { undrawn, landmarks }
    }

    /// The date after a delay that involves no chance.
    #[inline(always)]
    pub fn after_constant(&self, now: Date, delay: f64) -> Date {
        self.add(now, self.undrawn(delay))
    }

    /// The date that a built-in law with checked parameters gives to a transition enabled `now`.
    pub fn draw(&self, kind: LawKind, p: &[f64], now: Date, random: &mut Random) -> Date {
        match kind {
            LawKind::Immediate => now,
            LawKind::Dirac => self.after_constant(now, p[0]),
            LawKind::Periodic => self.next_period(now, p[0], 0.0),
            LawKind::PeriodicFrom => self.next_period(now, p[0], p[1]),
            _ => self.after_draw(kind, p, now, laws::sample(kind, p, random).max(0.0)),
        }
    }

    /// The date after a `delay` that a random law has given.
    #[inline]
    pub fn after_draw(&self, kind: LawKind, p: &[f64], now: Date, delay: f64) -> Date {
        match laws::is_atom(kind, p, delay) {
            true => self.after_constant(now, delay),
            false => Date::drawn(now.time + delay),
        }
    }

    /// Whether what is left of a delay of that law must keep more than its time.
    #[inline(always)]
    pub fn resumes_exactly(kind: LawKind) -> bool {
        matches!(kind, LawKind::Dirac | LawKind::Special)
    }

    /// The date of a transition that resumes the delay it had `left`.
    #[inline(always)]
    pub fn resume(&self, kind: LawKind, now: Date, left: Date) -> Date {
        if Dating::resumes_exactly(kind) {
            self.add(now, left)
        } else {
            Date::drawn(now.time + left.time)
        }
    }

    #[inline(always)]
    fn undrawn(&self, time: f64) -> Date {
        Date { time, residue: 0.0, origin: self.undrawn }
    }

    #[inline(always)]
    fn add(&self, now: Date, delay: Date) -> Date {
        if delay.time == 0.0 {
            return now;
        }
        let (sum, lost) = two_sum(now.time, delay.time);
        if sum == f64::INFINITY {
            return Date::NEVER;
        }
        let (time, residue) = two_sum(sum, lost + (now.residue + delay.residue));
        let origin = now.origin.join(delay.origin, u64::wrapping_add);
        let date = self.as_on_paper(Date { time, residue, origin });
        if date.time > now.time { date } else { now }
    }

    /// The first date `first + n * period` strictly after `now`.
    #[inline(always)]
    pub fn next_period(&self, now: Date, period: f64, first: f64) -> Date {
        let passed = ((now.time - first) / period).max(0.0) as i64;
        // The division may be off by one either way. A period too short to show in the date gives `now`.
        for n in passed..passed.saturating_add(3) {
            let date = self.undrawn(first + n as f64 * period);
            if date.time > now.time
                && (date.time > Date::reach(now.time) || !date.is_due(now))
                && let date = self.as_on_paper(date)
                && date.time > now.time
            {
                return date;
            }
        }
        now
    }

    /// Makes a date that may hold no draw show the decimal or the observation time that it stands for.
    #[inline(always)]
    fn as_on_paper(&self, date: Date) -> Date {
        if date.origin != Origin::NO_DRAW && date.origin != Origin::UNKNOWN {
            return date;
        }
        if self.landmarks.is_empty() && date.time == f64::from(date.time as i32) {
            return date;
        }
        let (time, residue) = self.rounded(date.time, date.residue);
        Date { time, residue, origin: date.origin }
    }

    /// The time and the residue of such a date.
    #[inline(never)]
    fn rounded(&self, time: f64, residue: f64) -> (f64, f64) {
        let showing = |shown: f64| (shown, (time - shown) + residue);
        if !self.landmarks.is_empty()
            && let Some(landmark) = self.landmark_at(time)
        {
            return showing(landmark);
        }
        if time == f64::from(time as i32) {
            return (time, residue);
        }
        let decimal = showing(round_date(time, SHORT_DECIMAL));
        if decimal.1.abs() <= TOLERANCE * time { decimal } else { (time, residue) }
    }

    #[cold]
    fn landmark_at(&self, time: f64) -> Option<f64> {
        let [low, high] =
            [-0.5, 0.5].map(|side| round_date(time * (1.0 + side * TOLERANCE), OBSERVED_DIGITS));
        let next = self.landmarks.get(self.landmarks.partition_point(|&it| it < low));
        next.copied().filter(|&landmark| landmark <= high)
    }
}

/// Whether a delay that is not drawn may be worked out from the time, as in `drc 24 - time() % 24`.
fn may_aim_at_a_date(net: &Net) -> bool {
    use LawKind::{Dirac, Periodic, PeriodicFrom, Special};
    let reads_time = net.contains(|it| it.follows_time() || matches!(it, Expr::External(..)));
    let aims = |law: &Law| match law.kind {
        Dirac | Periodic | PeriodicFrom => {
            reads_time && !law.parameters.iter().all(Expr::is_constant)
        }
        kind => kind == Special,
    };
    net.transitions.iter().any(|transition| aims(&transition.delay))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dating(duration: f64) -> Dating {
        Dating::of(&Net { duration, ..Net::new("Dates") })
    }

    fn after(dating: &Dating, start: Date, delay: f64, count: u32) -> Date {
        (0..count).fold(start, |date, _| dating.after_constant(date, delay))
    }

    #[test]
    fn a_million_tenths_make_a_round_date() {
        assert_eq!(after(&dating(1e6), Date::default(), 0.1, 1_000_000).time, 100_000.0);
    }

    #[test]
    fn a_delay_that_had_run_out_resumes_at_once_even_next_to_a_decimal() {
        let now = Date::given(3.9f64.next_down());
        assert_eq!(dating(8.0).resume(LawKind::Dirac, now, now.left_at(now)), now);
    }

    #[test]
    fn fractions_add_up_to_their_whole_from_any_start() {
        let dating = dating(1e6);
        for start in [0.0, 0.731_058_578_630_004_9, 98_765.432_109_876_54].map(Date::drawn) {
            for whole in [1.0, 5.0 / 3.0, 8760.0, 8760.0 / 7.0, std::f64::consts::PI] {
                let end = dating.after_constant(start, whole);
                for parts in 1..400 {
                    let sum = after(&dating, start, whole / f64::from(parts), parts);
                    assert!(sum.is_due(end) && end.is_due(sum), "{whole} / {parts}: {sum:?}");
                    assert!(sum.time.max(end.time) <= Date::reach(sum.time.min(end.time)));
                }
            }
        }
    }

    #[test]
    fn fractions_add_up_to_a_duration_that_is_no_decimal() {
        for (numerator, parts) in (1..60).flat_map(|it| (1..40).map(move |parts| (it, parts))) {
            let duration = f64::from(numerator) / 7.0;
            let sum = after(&dating(duration), Date::default(), duration / f64::from(parts), parts);
            assert_eq!(sum.time, round_date(duration, 15), "{numerator} / 7 in {parts} parts");
        }
    }

    #[test]
    fn dates_of_different_draws_keep_their_order_to_the_last_bit() {
        let (dating, draw) = (dating(1e6), 175_000.123_456_789_f64);
        let [first, second] =
            [draw, draw.next_up()].map(|it| dating.after_constant(Date::drawn(it), 8.0));
        assert!(first.is_due(second) && !second.is_due(first));
    }
}
