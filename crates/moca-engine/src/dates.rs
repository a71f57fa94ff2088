//! From a delay to a date, in such a way that dates equal on paper are one instant.

use crate::laws;
use crate::random::Random;
use moca_net::{LawKind, Net, round_date};

/// How the dates of one net are rounded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dating {
    /// Whether a constant delay may start at a random date.
    has_constant_delays: bool,
}

impl Dating {
    pub fn of(net: &Net) -> Dating {
        let is_zero =
            |it: &moca_net::Expr| matches!(it, moca_net::Expr::Literal(value) if !value.is_true());
        let mut laws = net.transitions.iter().map(|transition| &transition.delay);
        let constant =
            laws.any(|law| law.kind == LawKind::Dirac && !law.parameters.iter().all(is_zero));
        Dating { has_constant_delays: constant }
    }

    /// The date after a delay that involves no chance.
    #[inline]
    pub fn after_constant(self, now: f64, delay: f64) -> f64 {
        if delay == 0.0 { now } else { round_date(now + delay, 15).max(now) }
    }

    /// The date after a random delay.
    #[inline(always)]
    pub fn after_random(self, now: f64, delay: f64) -> f64 {
        let date = now + delay;
        if self.has_constant_delays { shortened(date, now) } else { date }
    }

    /// When a race that starts `now` with that total rate ends.
    #[inline(always)]
    pub fn end_of_race(self, now: f64, total: f64, random: &mut Random) -> f64 {
        if total > 0.0 {
            self.after_random(now, random.exponential() / total)
        } else {
            f64::INFINITY
        }
    }

    /// The date that a built-in law with checked parameters gives to a transition enabled `now`.
    pub fn draw(self, kind: LawKind, p: &[f64], now: f64, random: &mut Random) -> f64 {
        match kind {
            LawKind::Immediate => now,
            LawKind::Dirac => self.after_constant(now, p[0]),
            LawKind::Periodic => next_period(now, p[0], 0.0),
            LawKind::PeriodicFrom => next_period(now, p[0], p[1]),
            _ => self.after_random(now, laws::sample(kind, p, random).max(0.0)),
        }
    }

    /// The date of a transition that resumes the delay it had `left`.
    pub fn resume(self, kind: LawKind, now: f64, left: f64) -> f64 {
        if kind == LawKind::Dirac {
            self.after_constant(now, left)
        } else {
            self.after_random(now, left)
        }
    }
}

/// Three spare digits keep sums of constant delays exact from this date on, even past a power of ten.
#[inline(never)]
fn shortened(date: f64, now: f64) -> f64 {
    let rounded = round_date(date, 12);
    if rounded > now { rounded } else { date }
}

/// The first date `first + n * period` strictly after `now`.
fn next_period(now: f64, period: f64, first: f64) -> f64 {
    let passed = ((now - first) / period).max(0.0) as u64;
    // The division may be off by one either way. A period too short to show in the date gives `now`.
    let candidates =
        (passed..passed.saturating_add(3)).map(|n| round_date(first + n as f64 * period, 15));
    candidates.into_iter().find(|&date| date > now).unwrap_or(now)
}
