//! Parts of every law, against simulation and against the chain of the same part.

use crate::{assert_close, net, solve, tree};
use moca_boolean::Refusal;
use moca_net::Net;
use moca_stats::Estimator;

fn figures(net: &Net, precision: f64) -> Vec<Estimator> {
    let solution = solve(net, precision).unwrap();
    solution.results.observers[0].series.iter().flat_map(|it| it.estimators.clone()).collect()
}

#[track_caller]
fn assert_simulation_agrees(net: &Net, what: &str) {
    const STORIES: u64 = 20_000;
    let simulated = moca_engine::simulate(net, STORIES, 1.0).unwrap();
    let sampled = simulated.observers[0].series.iter().flat_map(|it| &it.estimators);
    for (rank, (exact, sampled)) in figures(net, 1e-2).iter().zip(sampled).enumerate() {
        let (got, mean) = (exact.mean().expect(what), sampled.mean().unwrap());
        let error = 4.5 * sampled.std_dev().unwrap() / (sampled.samples() as f64).sqrt()
            + 4.0 / STORIES as f64;
        assert!(
            (got - mean).abs() <= error + exact.ci90().unwrap(),
            "{what}, figure {rank}: {got}, sampled {mean}"
        );
        assert!(exact.ci90().unwrap() <= 0.02 * got + 1e-9, "{what}, figure {rank}: {exact:?}");
    }
}

#[test]
fn each_delay_has_the_distribution_that_a_history_draws() {
    let laws = "exp 0.02; expow 0.02, 10; Weibull 60, 0.7; web 50, 2; webtr 50, 2, 30; webshift 10, 40, 1.5;
        erlg 50, 3; erlg 50, 400; erlgg 2, 0.03, 0.1; erlsum 0.1, 3, 0.2, 2; unif 20, 90; tri 10, 90, 40;
        empir 0, 20, 90; point 0, 0.1, 50, 0.6; nlog 50, 3; lognorm 3.5, 0.5; norm 40, 30; gumbel 40, 20;
        frechet 5, 30, 2; pareto 5, 30, 2, 0.7; gamma 5, 20, 2.5; beta 2, 3, 10, 100; drc 45; ifa 100, 40;
        tri 40, 40, 40; nlog 40, 1; lognorm 3, 0; norm 40, 0; gumbel 40, 0; beta 2, 3, 40, 40; erlg 0, 2";
    for law in laws.split(';') {
        let body = format!(
            "OPT: times at 48, 70; OPT: duration 70; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI {law}; ES: Down = #2 TS: 1, 2, 4, 6;"
        );
        assert_simulation_agrees(&net(&body), law);
    }
}

#[test]
fn trees_with_tests_and_repairs_have_the_statistics_of_their_histories() {
    let others = "law b periodic-test 0.004 100 50; law c GLM 0.1 0.002 0.05; law d constant 0.6; law w Weibull 900 2 0;";
    for law in [
        "periodic-test 0.005 100 100",
        "periodic-test 0.005 0.1 100 50",
        "periodic-test 0.005 0.01 0.1 100 20 0.1 10 0 0.8 0.05 0.1",
        "periodic-test 0.005 0.01 0.1 100 0 0.1 10 1 0.8 0.05 0.1",
    ] {
        let text = format!("top := a & b & -d | a & c | w; law a {law}; {others}");
        let net = tree(
            &text,
            "-duration 330 -times 'at 0, 100-, 125, 200, 330' -types '1, 2, 3, 4, 5, 7'",
        );
        assert_simulation_agrees(&net, law);
    }
}

#[test]
fn parts_that_wear_and_are_renewed_have_the_statistics_of_their_histories() {
    let start = "OPT: duration 300; OPT: times at 100-, 100, 300; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI Weibull 80, 2;";
    for rest in [
        "TR: AM 2 1 AV 1 1 LOI nlog 15, 3;",
        "TR: AM 2 1 AV 1 1 LOI drc 7.3;",
        "TR: AM 2 1 AV 1 1 LOI norm 5, 10;",
        "TR: AM 2 1 AV 1 1 LOI ipa 50;",
        "TR: AM 2 1 AV 3 1 LOI ifa 50, 25; TR: AM 3 1 AV 1 1 LOI drc 10;",
        "TR: AM 1 1 AV 3 1 LOI drc 60; TR: AM 2 1 AV 1 1 LOI unif 5, 20; TR: AM 3 1 AV 1 1 LOI exp 0.2;",
        "TR: AM 1 1 AV 3 1 LOI exp 0.01; TR: AM 2 1 AV 1 1 LOI exp 0.1; TR: AM 3 1 AV 1 1 LOI tri 1, 9, 2;",
    ] {
        assert_simulation_agrees(
            &net(&format!("{start} {rest} ES: Down = #1 == 0 TS: 2, 4, 5;")),
            rest,
        );
    }
}

#[test]
fn the_bounds_of_a_grid_hold_the_figures_of_the_chain() {
    for (life, repair) in [(1e3, 50.0), (1e6, 0.5), (20.0, 20.0)] {
        let part = |law: String| {
            net(&format!(
            "OPT: duration 2000; OPT: times at 333, 2000; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI {law};
            TR: AM 2 1 AV 1 1 LOI exp 1 / {repair:?}; ES: Down = #2 TS: 2, 4, 5;"
        ))
        };
        let exact = figures(&part(format!("exp 1 / {life:?}")), 1e-9);
        let limit = repair / (life + repair);
        assert_close(exact[1].mean().unwrap(), limit, 1e-12, "limit");
        for (grid, exact) in figures(&part(format!("Weibull {life:?}, 1")), 1e-2).iter().zip(exact)
        {
            assert!(
                (grid.mean().unwrap() - exact.mean().unwrap()).abs() <= grid.ci90().unwrap(),
                "{grid:?}, {exact:?}"
            );
        }
    }
}

#[test]
fn the_mean_sees_a_repair_that_is_far_shorter_than_the_interval_of_tests() {
    let net = tree("top := a; law a periodic-test 1e-9 2 5000 5000;", "-duration 10000 -types 5");
    // To the first order in the rate: two saw teeth, and one repair of half an hour.
    let exact = 1e-9 * (5000.0 * 5000.0 + 5000.0 * 0.5) / 10_000.0;
    assert_close(figures(&net, 1e-8)[0].mean().unwrap(), exact, 1e-5, "mean");
}

#[test]
fn a_state_that_the_first_firings_end_is_entered_again() {
    let net = net(
        "OPT: duration 2; AI: #1 = 1; TR: AM 1 1 AV 2 1; TR: AM 2 1 AV 3 1 LOI exp 1; ES: #2 == 0 TS: 4;",
    );
    assert_close(figures(&net, 1e-9)[0].mean().unwrap(), 1.0 - f64::exp(-2.0), 1e-9, "entries");
}

#[test]
fn a_rate_that_would_overflow_is_solved_in_another_way() {
    let net = net("OPT: duration 2; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 1.7e308; TR: AM 2 1 AV 1 1 LOI ipa 1;
        ES: #2 at 1.5 TS: 2;");
    assert_close(figures(&net, 1e-6)[0].mean().unwrap(), 1.0, 1e-6, "probability");
}

#[test]
fn a_part_that_fails_in_two_ways_cannot_do_both() {
    let net = net("OPT: duration 50; int valve; bool pump;
        TR: Opens ?? valve == 0 !! valve = 1 LOI exp 0.01; TR: Shuts ?? valve == 0 !! valve = 2 LOI exp 0.03;
        TR: Stops ?? !pump !! pump = true LOI exp 0.02; ES: Bad = valve == 1 & pump | valve == 2 & !pump TS: 2;");
    let (moved, stopped) = (1.0 - (-2f64).exp(), 1.0 - (-1f64).exp());
    assert_close(
        figures(&net, 1e-9)[0].mean().unwrap(),
        moved * (0.25 * stopped + 0.75 * (1.0 - stopped)),
        1e-12,
        "Bad",
    );
}

#[test]
fn what_is_not_a_function_of_independent_parts_is_refused() {
    let parts = "bool a; bool b; TR: ?? !a !! a = true LOI exp 1; TR: ?? !b !! b = true LOI exp 1;";
    assert!(solve(&net(&format!("{parts} ES: S = once(a & b);")), 1e-6).is_ok());
    for rest in [
        "ES: S = once(a & !b);",
        "TR: ?? a !! a = false LOI exp 1; ES: S = once(a & b);",
        "ES: S = a & time() > 1;",
        "AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 1; TR: AM 2 1 AV 1 1; ES: S = once(a & #2 > 0);",
        "AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI ipa 1; TR: AM 2 1 AV 1 1 LOI empir 0, 2, 2, 6; ES: S = #2;",
        "ES: S = 1 / (a - b) > 0;",
        "bool first; STEP: s; RULE: r !{ if (a & !b) first = true; }!; ES: S = first;",
        "STEP: s; RULE: r !{ if (a & b) fail \"both\"; }!; ES: S = a;",
        "bool c; TR: ?? !c !! c = true LOI Weibull 1, 2; TR: ?? c & a !! c = false LOI exp 1; ES: S = c;",
    ] {
        assert!(
            matches!(solve(&net(&format!("{parts} {rest}")), 1e-6), Err(Refusal::Unsuited(_))),
            "{rest}"
        );
    }
}
