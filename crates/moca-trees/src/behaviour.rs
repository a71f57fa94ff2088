//! The small net that plays the law of a basic event.

use crate::builder::{Builder, Changes, effect};
use crate::law::{EventLaw, Kind, at_least_zero, literal, negative};
use moca_net::Arithmetic::{Add, Divide, Multiply};
use moca_net::{
    Comparison, Expr, Firing, Function, Law, LawKind, Outcome, Role, Span, Transition, VariableId,
};

/// Adds the transitions that make the variable `event` follow `law`.
pub(crate) fn add(builder: &mut Builder, event: VariableId, law: &EventLaw) {
    if let Some(probability) = law.fixed_probability() {
        return builder.fail_at_start(event, probability, &law.span);
    }
    let name = builder.net[event].name.clone();
    let mut component = Component { builder, name, span: &law.span };
    let failed = match &law.share {
        Some(share) => component.count_some_failures(event, share.clone()),
        None => event,
    };
    component.play(failed, law);
}

struct Component<'a> {
    builder: &'a mut Builder,
    name: String,
    span: &'a Span,
}

/// An outcome: its name, its probability and what it does.
type Chance<'a> = (&'a str, Expr, Changes<'a>);

fn is(variable: VariableId) -> Expr {
    variable.into()
}

fn exponential(rate: Expr) -> Law {
    Law::new(LawKind::Exponential, [rate])
}

fn after(delay: Expr) -> Law {
    Law::new(LawKind::Dirac, [delay])
}

fn next_test(tau: Expr, theta: Expr) -> Law {
    Law::new(LawKind::PeriodicFrom, [tau, theta])
}

impl Component<'_> {
    fn flag(&mut self, what: &str) -> VariableId {
        self.builder.flag(&format!("{}.{what}", self.name), self.span)
    }

    fn step(&mut self, what: &str, guard: Expr, delay: Law, changes: Changes<'_>) {
        self.risky_step(what, guard, delay, changes, &[]);
    }

    /// A transition after whose `changes` one of the `chances` may happen.
    fn risky_step(
        &mut self,
        what: &str,
        guard: Expr,
        delay: Law,
        changes: Changes<'_>,
        chances: &[Chance<'_>],
    ) {
        let name = |what| format!("{}.{what}", self.name);
        let possible = chances.iter().filter(|(_, chance, _)| literal(chance) != Some(0.0));
        let mut outcomes: Vec<_> = possible
            .map(|(what, probability, changes)| Outcome {
                name: name(*what),
                kind: None,
                probability: Some(self.builder.probability(probability.clone())),
                effect: effect(changes),
            })
            .collect();
        let mut firing = Firing::Default;
        if !outcomes.is_empty() {
            outcomes.push(Outcome {
                name: name(what),
                kind: None,
                probability: None,
                effect: effect(&[]),
            });
            firing = Firing::Outcomes(outcomes);
        }
        let (guards, effect) = (vec![guard], effect(changes));
        let transition =
            Transition { guards, effect, delay, firing, ..Transition::new(name(what)) };
        self.builder.transition(transition, self.span);
    }

    fn fails(&mut self, failed: VariableId, delay: Law) {
        self.step("fails", !is(failed), delay, &[(failed, true)]);
    }

    fn play(&mut self, failed: VariableId, law: &EventLaw) {
        let same = |kind| Law::new(kind, law.arguments.clone());
        match law.kind {
            Kind::Constant | Kind::GlmAsymptotic | Kind::Nrd | Kind::Cmt => {}
            Kind::Exponential => self.fails(failed, same(LawKind::Exponential)),
            Kind::Dirac => self.fails(failed, same(LawKind::Dirac)),
            Kind::Uniform => self.fails(failed, same(LawKind::Uniform)),
            Kind::Linear => {
                let [lambda] = law.unpack();
                let by_the_end = lambda.then(Multiply, Expr::Duration);
                let points = [0.0.into(), 0.0.into(), Expr::Duration, by_the_end];
                self.fails(failed, Law::new(LawKind::Piecewise, points));
            }
            Kind::Weibull => self.weibull(failed, law.unpack()),
            Kind::Glm => {
                let [gamma, lambda, mu] = law.unpack();
                self.builder.fail_at_start(failed, gamma, self.span);
                self.fails(failed, exponential(lambda));
                self.step("repaired", is(failed), exponential(mu), &[(failed, false)]);
            }
            // In these two, a test of a working component changes nothing and is not fired.
            Kind::TestWithInstantRepair => {
                let [lambda, tau, theta] = law.unpack();
                self.fails(failed, exponential(lambda));
                self.step("repaired", is(failed), next_test(tau, theta), &[(failed, false)]);
            }
            Kind::TestWithRepair => {
                let [lambda, mu, tau, theta] = law.unpack();
                let in_repair = self.flag("in_repair");
                let hidden = Expr::And(vec![is(failed), !is(in_repair)]);
                let mended = [(failed, false), (in_repair, false)];
                self.fails(failed, exponential(lambda));
                self.step("detected", hidden, next_test(tau, theta), &[(in_repair, true)]);
                self.step("repaired", is(in_repair), exponential(mu), &mended);
            }
            Kind::FullTest => self.full_test(failed, law.unpack()),
        }
    }

    fn weibull(&mut self, failed: VariableId, [scale, shape, shift]: [Expr; 3]) {
        let delayed = [at_least_zero(shift.clone()), scale.clone(), shape.clone()];
        let delayed = Law::new(LawKind::WeibullShifted, delayed);
        let order = Expr::from(1.0).then(Add, Expr::from(1.0).then(Divide, shape.clone()));
        let mean = scale.clone().then(Multiply, Expr::Call(Function::Gamma, vec![order]));
        let age = at_least_zero(negative(shift.clone()));
        let aged = Law::new(LawKind::WeibullAged, [mean, shape.clone(), age]);
        match literal(&shift) {
            Some(0.0) => self.fails(failed, Law::new(LawKind::WeibullScale, [scale, shape])),
            Some(0.0..) => self.fails(failed, delayed),
            Some(_) => self.fails(failed, aged),
            // A parameter may be given either sign after loading.
            None => {
                let old = shift.compare(Comparison::Less, 0.0.into());
                let guard = |condition| Expr::And(vec![condition, !is(failed)]);
                self.step("fails", guard(!old.clone()), delayed, &[(failed, true)]);
                self.step("fails_aged", guard(old), aged, &[(failed, true)]);
            }
        }
    }

    fn full_test(&mut self, unavailable: VariableId, arguments: [Expr; 11]) {
        let [lambda, lambda_test, mu, tau, theta, gamma, pi, x, sigma, omega1, omega2] = arguments;
        let [failed, in_test, in_repair] =
            ["failed", "in_test", "in_repair"].map(|it| self.flag(it));
        let off_line = Expr::And(vec![is(in_test), x.compare(Comparison::Equal, 0.0.into())]);
        self.builder.net[unavailable].role = Role::Defined(Expr::Or(vec![is(failed), off_line]));

        let breaks = &[(failed, true)][..];
        let working = |condition| Expr::And(vec![!is(failed), condition]);
        self.step("fails", working(!is(in_test)), exponential(lambda), breaks);
        self.step("fails_in_test", working(is(in_test)), exponential(lambda_test), breaks);

        let shock = [("fails_at_test_start", gamma, breaks)];
        // The next test is always strictly after now, so one at time 0 needs its own transition.
        if literal(&theta).is_none_or(|theta| theta == 0.0) {
            let begun = self.flag("tested_at_0");
            let at_once = theta.clone().compare(Comparison::Equal, 0.0.into());
            let (due, starts) = (vec![at_once, !is(begun)], [(begun, true), (in_test, true)]);
            let shock = [("fails_at_first_test", shock[0].1.clone(), breaks)];
            self.risky_step("first_test", Expr::And(due), after(0.0.into()), &starts, &shock);
        }
        let idle = Expr::And(vec![!is(in_test), !is(in_repair)]);
        self.risky_step("test_starts", idle, next_test(tau, theta), &[(in_test, true)], &shock);

        let verdicts = [
            ("detected", is(failed).choose(sigma, 0.0.into()), &[(in_repair, true)][..]),
            ("left_failed_by_test", is(failed).choose(0.0.into(), omega1), breaks),
        ];
        self.risky_step("test_ends", is(in_test), after(pi), &[(in_test, false)], &verdicts);

        let mended = [(failed, false), (in_repair, false)];
        let botched = [("left_failed_by_repair", omega2, breaks)];
        self.risky_step("repaired", is(in_repair), exponential(mu), &mended, &botched);
    }

    /// Makes `event` true during a share of the failures of a new variable, which is returned. Both
    /// its unavailability and its failure frequency are then that share of the law's.
    fn count_some_failures(&mut self, event: VariableId, share: Expr) -> VariableId {
        let [cause, drawn] = ["cause", "drawn"].map(|what| self.flag(what));
        let (begins, ends) = (vec![is(cause), !is(drawn)], vec![!is(cause), is(drawn)]);
        let counts = [("occurs", share, &[(event, true)][..])];
        self.risky_step("spared", Expr::And(begins), after(0.0.into()), &[(drawn, true)], &counts);
        self.step("ends", Expr::And(ends), after(0.0.into()), &[(drawn, false), (event, false)]);
        cause
    }
}
