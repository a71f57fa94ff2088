//! Each delay law against its distribution function.

use moca_engine::simulate;
use moca_net::{
    Arc, Expr, Instant, Law, LawKind, Net, Observer, Place, Role, Statistic, Times, Transition,
    Type, Variable,
};
use statrs::distribution::{Beta, ContinuousCDF, Gamma, Normal};
use statrs::function::gamma::gamma;
use std::f64::consts::PI;

const STORIES: u64 = 20_000;
const TIMES: [f64; 6] = [4.0, 12.0, 22.0, 35.0, 50.0, 85.0];

/// A net whose observer says whether one transition with that law has fired. With `varying`, the
/// parameters are not known when it is compiled.
fn one_shot(kind: LawKind, parameters: &[f64], varying: bool) -> Net {
    let mut net = Net::new("OneShot");
    net.times = Some(Times::At(TIMES.map(Instant::at).into()));
    net.statistics = [Statistic::Probability].into_iter().collect();
    let [before, after] = [1, 0].map(|tokens| {
        net.add_place(Place { number: 2 - tokens as u32, name: None, initial: tokens.into() })
    });
    let mut parameter = |&value: &f64| match varying {
        true => {
            let definition = Role::Defined(Expr::from(before).choose(value.into(), (-1.0).into()));
            net.add_variable(Variable::new(
                format!("p{}", net.variables.len()),
                Type::Real,
                definition,
            ))
            .into()
        }
        false => Expr::from(value),
    };
    let delay = Law::new(kind, parameters.iter().map(&mut parameter));
    let arc = |place| vec![Arc { place, weight: 1.into() }];
    net.add_transition(Transition {
        inputs: arc(before),
        outputs: arc(after),
        delay,
        ..Transition::new("Shot")
    });
    net.add_observer(Observer::new("Fired", after.into()));
    assert_eq!(net.validate(), []);
    net
}

#[track_caller]
fn follows(kind: LawKind, parameters: &[f64], distribution: impl Fn(f64) -> f64) {
    for varying in [false, true] {
        let results = simulate(&one_shot(kind, parameters, varying), STORIES, 31.0).unwrap();
        for (estimator, time) in results.observers[0].series[0].estimators.iter().zip(TIMES) {
            let (got, expected) = (estimator.mean().unwrap(), distribution(time).clamp(0.0, 1.0));
            let error = (expected * (1.0 - expected) / STORIES as f64).sqrt();
            assert!(
                (got - expected).abs() <= 4.5 * error + 1e-12,
                "{kind:?} at {time}: {got}, not {expected}"
            );
        }
    }
}

fn weibull(time: f64, scale: f64, shape: f64) -> f64 {
    1.0 - (-(time.max(0.0) / scale).powf(shape)).exp()
}

fn normal(deviate: f64) -> f64 {
    Normal::standard().cdf(deviate)
}

/// The distribution function that is linear between points (time, probability).
fn through(points: &[(f64, f64)], time: f64) -> f64 {
    let rises = points.windows(2).map(|pair| {
        (pair[1].1 - pair[0].1) * ((time - pair[0].0) / (pair[1].0 - pair[0].0)).clamp(0.0, 1.0)
    });
    rises.sum()
}

#[test]
fn laws_with_no_chance_fire_at_their_date() {
    let at = |date| move |time| f64::from(u8::from(time >= date));
    follows(LawKind::Dirac, &[22.0], at(22.0));
    follows(LawKind::Periodic, &[35.0], at(35.0));
    follows(LawKind::PeriodicFrom, &[3.0, 12.0], at(12.0));
    follows(LawKind::Immediate, &[], at(0.0));
}

#[test]
fn exponential_laws_and_their_sums_match_their_closed_forms() {
    follows(LawKind::Exponential, &[0.03], |t| weibull(t, 1.0 / 0.03, 1.0));
    follows(LawKind::Exponential, &[0.0], |_| 0.0);
    follows(LawKind::ExponentialWait, &[0.05, 15.0], |t| weibull(t - 15.0, 20.0, 1.0));
    follows(LawKind::Erlang, &[45.0, 3.0], |t| Gamma::new(3.0, 3.0 / 45.0).unwrap().cdf(t));
    follows(LawKind::Erlang, &[30.0, 7.0], |t| Gamma::new(7.0, 7.0 / 30.0).unwrap().cdf(t));
    let two_stages = |t: f64| 1.0 - (0.1 * (-0.025 * t).exp() - 0.025 * (-0.1 * t).exp()) / 0.075;
    follows(LawKind::GeneralErlang, &[2.0, 0.1, 0.025], two_stages);
    follows(LawKind::ErlangSum, &[0.1, 1.0, 0.025, 1.0], two_stages);
    follows(LawKind::ErlangSum, &[0.2, 2.0, 0.2, 5.0], |t| Gamma::new(7.0, 0.2).unwrap().cdf(t));
}

#[test]
fn bounded_laws_match_their_closed_forms() {
    follows(LawKind::Uniform, &[10.0, 60.0], |t| (t - 10.0) / 50.0);
    let classes = [(0.0, 0.0), (10.0, 1.0 / 3.0), (30.0, 2.0 / 3.0), (100.0, 1.0)];
    follows(LawKind::Empirical, &[0.0, 10.0, 30.0, 100.0], |t| through(&classes, t));
    follows(LawKind::Piecewise, &[5.0, 0.0, 20.0, 0.6, 60.0, 0.9], |t| {
        through(&[(5.0, 0.0), (20.0, 0.6), (60.0, 0.9)], t)
    });
    follows(LawKind::Triangular, &[10.0, 90.0, 25.0], |t| match t < 25.0 {
        true => (t - 10.0).max(0.0).powi(2) / (80.0 * 15.0),
        false => 1.0 - (90.0 - t).powi(2) / (80.0 * 65.0),
    });
    follows(LawKind::Beta, &[2.0, 3.0, 10.0, 80.0], |t| {
        Beta::new(2.0, 3.0).unwrap().cdf(((t - 10.0) / 70.0).clamp(0.0, 1.0))
    });
}

#[test]
fn weibull_laws_match_their_closed_forms() {
    follows(LawKind::WeibullScale, &[50.0, 0.8], |t| weibull(t, 50.0, 0.8));
    follows(LawKind::WeibullMean, &[40.0, 2.0], |t| weibull(t, 80.0 / PI.sqrt(), 2.0));
    follows(LawKind::WeibullShifted, &[10.0, 30.0, 1.5], |t| weibull(t - 10.0, 30.0, 1.5));
    let survival = |age: f64| 1.0 - weibull(age, 80.0 / gamma(1.0 + 1.0 / 1.5), 1.5);
    for age in [0.0, 30.0, 120.0] {
        follows(LawKind::WeibullAged, &[80.0, 1.5, age], |t| {
            1.0 - survival(age + t) / survival(age)
        });
    }
}

#[test]
fn the_other_laws_match_their_closed_forms() {
    let sigma = 3f64.ln() / 1.64;
    follows(LawKind::LogNormal, &[40.0, 3.0], |t| normal((t / 40.0).ln() / sigma + sigma / 2.0));
    follows(LawKind::LogNormalSigma, &[3.0, 0.8], |t| normal((t.ln() - 3.0) / 0.8));
    follows(LawKind::Normal, &[30.0, 25.0], |t| normal((t - 30.0) / 25.0));
    follows(LawKind::Gamma, &[2.0, 12.0, 2.5], |t| {
        Gamma::new(2.5, 1.0 / 12.0).unwrap().cdf(t - 2.0)
    });
    let spread = 20.0 * 6f64.sqrt() / PI;
    follows(LawKind::Gumbel, &[30.0, 20.0], |t| {
        (-(-(t - 30.0) / spread - 0.577_215_664_9).exp()).exp()
    });
    follows(LawKind::Frechet, &[1.0, 12.0, 1.2], |t| (-((t - 1.0) / 12.0).powf(-1.2)).exp());
    follows(LawKind::Pareto, &[2.0, 30.0, 1.5, 0.7], |t| {
        1.0 - (1.0 + ((t - 2.0) / 30.0).powf(1.0 / 0.7)).powf(-1.5)
    });
}
