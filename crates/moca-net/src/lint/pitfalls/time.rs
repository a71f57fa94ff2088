//! Values that change as time passes, where a history reads them only at its firings.

use super::Found;
use crate::{Comparison, Constants, Expr, LawKind, Net, Role, Site, Statistic, say};
use std::collections::HashSet;

/// The statistics, history operators and guards that miss what happens between two firings.
pub fn held_values(net: &Net) -> Found {
    let reads_time = net.contains(Expr::follows_time);
    let Some(clocks) = reads_time.then(|| Clocks::of(net)).flatten() else { return Vec::new() };
    let mut found = Vec::new();
    let drift = Drift::of(&clocks, Reading::Measure);
    for (id, observer) in net.each_observer().filter(|(_, it)| drift.is_in(&it.value)) {
        let statistics = net.statistics_of(observer).iter();
        let of_the_past =
            statistics.filter(|it| !matches!(it, Statistic::Probability | Statistic::Value));
        let wrong = of_the_past.map(|it| format!("TS {}", it.number()));
        let wrong =
            Vec::from_iter(wrong.chain(observer.chronogram.then(|| "CHRO".into()))).join(", ");
        if !wrong.is_empty() {
            found.push((Site::Observer(id), say!(
                "it follows `time()` or an integral, but is read only at firings and at its times, and held in between: \
                 {wrong} measure(s) that held value; keep to types 2 and 3, or let a transition mark the date (`drc`, `ipa`, `ifa`)",
                "il suit `time()` ou une intégrale, mais n'est lu qu'aux tirs et à ses temps, et reste figé entre-temps : \
                 {wrong} mesure(nt) cette valeur figée ; gardez les types 2 et 3, ou faites marquer la date par une transition (`drc`, `ipa`, `ifa`)"
            )));
        }
    }
    net.each_expr(|site, expr| {
        let sums_a_drift = |part: &Expr| {
            matches!(part, Expr::History(_, operand) if part.follows_time() && drift.is_in(operand))
        };
        if expr.contains(&sums_a_drift) {
            found.push((site, say!(
                "`integral` or `time_true` adds up a value that follows `time()`, but is read only at firings, \
                 and held in between; let a transition mark the date (`drc`, `ipa`, `ifa`)",
                "`integral` ou `time_true` cumule une valeur qui suit `time()`, mais n'est lue qu'aux tirs, \
                 et reste figée entre-temps ; faites marquer la date par une transition (`drc`, `ipa`, `ifa`)"
            )));
        }
    });
    found.extend(late_guards(&clocks));
    found
}

fn late_guards(clocks: &Clocks) -> Found {
    let net = clocks.net;
    let [timed, at_once] =
        [Reading::TimedGuard, Reading::ImmediateGuard].map(|it| Drift::of(clocks, it));
    let mut takers = vec![0; net.places.len()];
    for transition in net.transitions.iter().filter(|it| it.is_prompt(&clocks.constants)) {
        transition.inputs.iter().for_each(|arc| takers[arc.place.index()] += 1);
    }
    let late = net.each_transition().filter(|(_, transition)| {
        let is_immediate = transition.is_prompt(&clocks.constants);
        // Rivals for a token choose by the date when it comes, and none of them waits.
        let chooses =
            is_immediate && transition.inputs.iter().any(|it| takers[it.place.index()] > 1);
        let drift = if is_immediate { &at_once } else { &timed };
        !chooses && transition.guards.iter().any(|guard| drift.is_in(guard))
    });
    let why = say!(
        "its guard follows `time()` or an integral, but is read only after a firing: it does not notice the date by itself; \
         let a transition mark that date (`drc`, `ipa`, `ifa`), and compare with `>=` or `<`",
        "sa garde suit `time()` ou une intégrale, mais n'est lue qu'après un tir : elle ne remarque pas la date d'elle-même ; \
         faites marquer cette date par une transition (`drc`, `ipa`, `ifa`), et comparez avec `>=` ou `<`"
    );
    late.map(|(id, _)| (Site::Transition(id), why.clone())).collect()
}

/// The transitions that fire by the calendar, and so have values read again at known dates.
struct Clocks<'a> {
    net: &'a Net,
    constants: Constants<'a>,
    /// The first date and the period of each. It is none if they are not constant.
    ticks: Vec<Option<(f64, f64)>>,
}

impl<'a> Clocks<'a> {
    fn of(net: &'a Net) -> Option<Clocks<'a>> {
        let constants = net.constant_values().ok()?;
        let mut clocks = Clocks { net, constants, ticks: Vec::new() };
        let random = net.transitions.iter().filter(|it| !it.delay.kind.is_deterministic());
        let by_chance: HashSet<_> = random.flat_map(|it| &it.outputs).map(|it| it.place).collect();
        let mut delays = 0;
        for transition in net.transitions.iter() {
            let parameter = |rank| clocks.value(transition.delay.parameters.get(rank)?);
            let tick = match transition.delay.kind {
                LawKind::Periodic => parameter(0).map(|period| (0.0, period)),
                LawKind::PeriodicFrom => parameter(1).zip(parameter(0)),
                LawKind::Dirac
                    if !transition.is_prompt(&clocks.constants)
                        && !transition.inputs.iter().any(|it| by_chance.contains(&it.place)) =>
                {
                    // Phases that follow one another may end at any date.
                    delays += 1;
                    parameter(0).filter(|_| delays == 1).map(|delay| (0.0, delay))
                }
                _ => continue,
            };
            clocks.ticks.push(tick);
        }
        Some(clocks)
    }

    fn value(&self, expr: &Expr) -> Option<f64> {
        Some(expr.evaluate(&mut &self.constants).ok()?.real())
    }

    /// Whether a transition may be there to fire at `date`.
    fn may_mark(&self, date: f64) -> bool {
        self.ticks.iter().any(|tick| {
            tick.is_none_or(|(first, period)| {
                let count = (date - first) / period;
                count > -1e-9 && (count - count.round()).abs() < 1e-9
            })
        })
    }
}

/// What a value is read for, which decides whether it matters that it is held.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Measure,
    TimedGuard,
    /// It misses nothing by becoming false late.
    ImmediateGuard,
}

/// Tells the expressions whose held value may differ from their true one.
struct Drift<'a> {
    clocks: &'a Clocks<'a>,
    reading: Reading,
    variables: Vec<bool>,
}

impl<'a> Drift<'a> {
    fn of(clocks: &'a Clocks<'a>, reading: Reading) -> Drift<'a> {
        let net = clocks.net;
        let mut drift = Drift { clocks, reading, variables: vec![false; net.variables.len()] };
        let order = net.definition_order().unwrap_or_default();
        let define = |drift: &mut Drift| {
            for &id in &order {
                drift.variables[id.index()] = drift.is_in(net[id].role.expr());
            }
        };
        define(&mut drift);
        for statement in net.steps.iter().flat_map(|it| &it.rules).flat_map(|it| &it.body) {
            let mut drifts = false;
            net.each_read(statement, &mut |expr| drifts = drifts || drift.is_in(expr));
            // Any other variable keeps the date at which it was assigned, and is meant to.
            net.each_assigned(statement, &mut |id| {
                drift.variables[id.index()] |= drifts && matches!(net[id].role, Role::Flow(_));
            });
        }
        define(&mut drift);
        drift
    }

    fn is_in(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(id) => self.variables[id.index()],
            Expr::Compare(comparison, operands) if self.is_noticed(*comparison, operands) => false,
            // A guard is taken to be served by any clock, unless it names a date that none marks.
            Expr::Compare(_, operands) if self.date_in(operands).is_some() => true,
            _ if expr.follows_time() => {
                self.reading == Reading::Measure || self.clocks.ticks.is_empty()
            }
            _ => {
                let mut drifts = false;
                expr.each_operand(|operand| drifts = drifts || self.is_in(operand));
                drifts
            }
        }
    }

    /// The constant date that `time()` is compared with.
    fn date_in(&self, operands: &[Expr; 2]) -> Option<f64> {
        let ([Expr::Time, date] | [date, Expr::Time]) = operands else { return None };
        self.clocks.value(date)
    }

    /// Whether this is a comparison of `time()` that is read again when it matters.
    fn is_noticed(&self, comparison: Comparison, operands: &[Expr; 2]) -> bool {
        let Some(side) = operands.iter().position(|it| *it == Expr::Time) else { return false };
        // Its truth before, at and after the date.
        let [before, at, after] = [-1, 0, 1].map(|time| match side {
            0 => comparison.holds(time, 0),
            _ => comparison.holds(0, time),
        });
        let Some(date) = self.date_in(operands) else { return false };
        let is_marked = date <= 0.0 || self.clocks.may_mark(date);
        date >= self.clocks.net.horizon()
            || match self.reading {
                Reading::Measure => is_marked && at == after,
                // `time() > 0` is a way to say "not at the start".
                _ if date <= 0.0 => true,
                Reading::TimedGuard => is_marked && at == after,
                Reading::ImmediateGuard => (is_marked && at) || (before && !after),
            }
    }
}
