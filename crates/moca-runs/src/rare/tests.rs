//! Generated nets: branching histories against the Markov solver, and against plain histories.

use super::RareRunner;
use crate::Control;
use moca_engine::{Build, Settings, Streams};
use moca_markov::{Request, Resources};
use moca_net::{Net, ObserverId, Source, Statistic};
use moca_stats::{Estimator, Results, Series};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// What the components of a net are picked from. `$` is the number of a component, and `~` that of the next.
struct Parts {
    lives: &'static [&'static str],
    starts: &'static [&'static str],
    repairs: &'static [&'static str],
    extras: &'static [&'static str],
    observers: &'static [&'static str],
}

const MARKOV: Parts = Parts {
    lives: &[
        "exp 2e-4",
        "exp 1e-3",
        "erlg 60, 2",
        "exp ite(#~1 > 0, 1e-4, 3e-3)",
        "redraw exp 1e-4 + 1e-3 * #~2",
        "erlgg 2, 0.01, 0.02 MEM",
    ],
    starts: &["LOI exp 3", "", "PRIO $", "EQP $", "LOI ipa 1", "LOI ifa 1.5, 0"],
    repairs: &["exp 1.5", "exp 0.3", "erlg 1, 3"],
    extras: &[
        "",
        "TR: AM $2 1 AV $1 1 LOI exp 0.5;",
        "TR: AM $1 1 AV $2 1, $7 1 LOI exp 0.3 TIR sol 1e-3; TR: AM $7 1 AV $1 1;",
        "TR: AM $4 1 AV $5 1 LOI drc 1.25; TR: AM $5 1 AV $4 1 !! wear$ = 0 LOI drc 0.25; AI: #$4 = 1;",
    ],
    observers: &[
        "#11 + #21 + #31 == 0",
        "once(#11 + #21 + #31 == 0)",
        "#11 + #21 == 0 | #33 > 0 & wear3 == 2",
        "2.5 * (1 - #11) * (#22 + 2 * #23)",
    ],
};

const ANY_LAWS: Parts = Parts {
    lives: &[
        "Weibull 9, 2.5",
        "web 20, 0.7 MEM",
        "nlog 12, 3",
        "norm 7, 3",
        "unif 2, 12 MEM",
        "tri 1, 14, 6",
        "expow 0.1, 1",
        "point 1, 0.05, 3, 0.1, 3, 0.15, 9, 0.6",
        "gamma 0, 4, 2.2",
        "redraw Weibull 10 - 5 * #~2, 2",
        "webtr 15, 2, 6",
        "exp 0.03 + 0.02 * time()",
        "exp 0.15 * random()",
    ],
    starts: &["", "PRIO $", "EQP $", "LOI ipa 1", "LOI drc 0.5 MEM", "LOI unif 0, 1 LIMIT 1"],
    repairs: &["drc 1", "nlog 0.8, 3", "empir 0.5, 1, 1, 2", "beta 2, 3, 0, 2", "exp 1.5"],
    extras: &[
        "",
        "TR: AM $2 1 AV $1 1 LOI exp 4;",
        "TR: AM $1 1 AV $2 1, $7 1 LOI drc 1 TIR sol 0.05; TR: AM $7 1 AV $1 1;",
        "TR: AM $3 1 AV $3 1 !! wear$ = 2 LOI drc 0.9;",
    ],
    observers: &[
        "#11 + #21 == 0",
        "once(#11 + #21 + #31 == 0)",
        "#11 + #21 == 0 | wear3 == 2",
        "2.5 * (1 - #11) * (#22 + 2 * #23)",
        "#11 == 0 & time() > 2",
    ],
};

/// Three components, which may share a crew and depend on each other, with one observer.
fn generate(parts: &Parts, seed: u64) -> (String, Net) {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| choices[random.random_range(0..choices.len())];
    let mut text = String::from("OPT: duration 4.5; OPT: times at 0, 1.5, 3-, 4; AI: #1 = 1;\n");
    text += "int wear1; int wear2; int wear3;\n";
    for own in 1..=3 {
        let (guard, crew) = (pick(&["", "", "", "?? wear~ < 2"]), pick(&["", ", 1 1"]));
        let [life, start, repair, extra] =
            [parts.lives, parts.starts, parts.repairs, parts.extras].map(&mut pick);
        let component = format!(
            "AI: #$1 = 1; TR: AM $1 1 AV $2 1 {guard} !! wear$ = min(wear$ + 1, 2) LOI {life};
            TR: AM $2 1{crew} AV $3 1 {start}; TR: AM $3 1 AV $1 1{crew} LOI {repair}; {extra}\n"
        );
        text += &component.replace('$', &own.to_string()).replace('~', &(own % 3 + 1).to_string());
    }
    text += &format!("ES: {} TS: 1, 2, 3, 4, 5, 7;\n", pick(parts.observers));
    let source = Source::new("test", format!("net N {{\n{text}\n}};"));
    let nets = moca_syntax::moca12::translate(&[source], &[]);
    let net = nets.unwrap_or_else(|errors| panic!("{}\n{text}", errors[0])).remove(0).net;
    (text, net)
}

/// The results of branching histories, even if the state is not rare.
fn branching(net: &Net, stories: u64) -> Results {
    let (settings, control) = (&Settings::default(), &Control::default());
    let tools = (&Build::default(), settings);
    let runner = RareRunner::new((net, ObserverId(0)), tools, false, (control, f64::INFINITY));
    let streams = Streams { seed: 18.0, set: 0 };
    runner.unwrap().run(1, streams, 1..stories + 1, settings, control).unwrap().0
}

/// Checks each figure that both have hits enough for, and counts those.
fn compare(own: &Results, reference: &Results, text: &str) -> usize {
    fn figures(results: &Results) -> impl Iterator<Item = (Statistic, &Estimator)> {
        results.observers[0].series.iter().flat_map(
            |Series { statistic, estimators, end, .. }| {
                estimators
                    .iter()
                    .chain(end.iter().map(|it| &it.estimator))
                    .map(|it| (*statistic, it))
            },
        )
    }
    let is_sound = |it: &Estimator| it.computed().is_some() || it.hits(0.0) >= 200.0;
    let error = |it: &Estimator| it.ci90().unwrap() / Estimator::Z90;
    let mut compared = 0;
    for (rank, ((statistic, own), (_, other))) in figures(own).zip(figures(reference)).enumerate() {
        let (mean, expected) = (own.mean().unwrap(), other.mean().unwrap());
        let context = format!("figure {rank}, a {statistic:?}: {own:?}, not {other:?}\n{text}");
        assert!(mean == 0.0 || expected != 0.0 || other.computed().is_none(), "{context}");
        if is_sound(own) && is_sound(other) && expected != 0.0 {
            assert!((mean - expected).abs() <= 4.5 * error(own).hypot(error(other)), "{context}");
            compared += 1;
        }
    }
    compared
}

#[test]
fn tiny_figures_agree_with_the_solution_of_a_markov_net() {
    let (mut compared, mut smallest) = (0, 1.0f64);
    for seed in 0..24 {
        let (text, net) = generate(&MARKOV, seed);
        let request =
            Request { observers: Some(&[ObserverId(0)]), precision: 1e-4, long_run: false };
        let (build, is_interrupted, listen) = (&Build::default(), &|| false, &|_| {});
        let resources = Resources { build, threads: 1, max_states: None, is_interrupted, listen };
        let exact = moca_markov::solve(&net, request, resources).unwrap().results;
        compared += compare(&branching(&net, 2000), &exact, &text);
        smallest = smallest.min(exact.observers[0].series[1].estimators[3].mean().unwrap());
    }
    assert!(compared > 400 && smallest < 1e-9, "{compared} figures, down to {smallest}");
}

#[test]
fn figures_agree_with_plain_histories_under_any_laws() {
    let mut compared = 0;
    for seed in 0..30 {
        let (text, net) = generate(&ANY_LAWS, seed);
        let plain = moca_engine::simulate(&net, 60_000, 1.0).unwrap();
        compared += compare(&branching(&net, 1500), &plain, &text);
    }
    assert!(compared > 300, "{compared}");
}
