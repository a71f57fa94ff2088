//! Nets whose figures have a formula.

use super::*;
use Statistic::*;
use std::cell::Cell;

const LONG_RUN: Request = Request { long_run: true, ..FIRST };

fn last(solution: &Solution, statistic: Statistic) -> &Estimator {
    series(solution, statistic).estimators.last().unwrap()
}

fn limit(solution: &Solution, statistic: Statistic) -> &Estimator {
    series(solution, statistic).limit.as_ref().unwrap()
}

/// Independent components, of which the `i`th fails `1 + i / 8` times as often as `failure`.
fn components(count: u32, failure: f64, repair: f64) -> String {
    let component = |i| {
        let rate = failure * (1.0 + f64::from(i) / 8.0);
        format!(
            "bool d{i}; TR: ?? !d{i} !! d{i} = true LOI exp {rate:e}; TR: ?? d{i} !! d{i} = false LOI exp {repair:e};\n"
        )
    };
    let all: Vec<_> = (0..count).map(|i| format!("d{i}")).collect();
    (0..count).map(component).collect::<String>() + &format!("int down = @({});", all.join(", "))
}

/// The probability that at least `least` of those are down at `time`.
fn at_least(least: usize, count: u32, (failure, repair): (f64, f64), time: f64) -> f64 {
    let mut law = vec![1.0];
    for rate in (0..count).map(|i| failure * (1.0 + f64::from(i) / 8.0)) {
        let down = -rate / (rate + repair) * (-(rate + repair) * time).exp_m1();
        let shifted = [0.0].into_iter().chain(law.iter().copied());
        law = shifted
            .zip(law.iter().chain(&[0.0]))
            .map(|(a, b)| a * down + b * (1.0 - down))
            .collect();
    }
    law[least..].iter().sum()
}

#[test]
fn a_repairable_component_has_its_seven_statistics_and_their_limits() {
    let body = components(1, 0.01, 0.09)
        + "OPT: duration 30; ES: d0 at 0-, 10, 30 TS: 1, 2, 3, 4, 5, 6, 7;";
    let solution = solve(&body, LONG_RUN);
    let down = |t: f64| -0.1 * (-0.1 * t).exp_m1();
    let spent = |t: f64| 0.1 * t - 10.0 * down(t);
    for (statistic, exact) in [
        (TimeInState, spent(30.0)),
        (Probability, down(30.0)),
        (Value, down(30.0)),
        (Entries, 0.01 * (30.0 - spent(30.0))),
        (MeanValue, spent(30.0) / 30.0),
        (FirstEntry, 100.0 - 30.0 / 0.3f64.exp_m1()),
        (IntervalMean, (spent(30.0) - spent(10.0)) / 20.0),
    ] {
        assert_covers(last(&solution, statistic), exact, 1e-9);
    }
    assert_covers(&series(&solution, Probability).estimators[0], 0.0, 0.0);
    assert_eq!(series(&solution, FirstEntry).estimators[0].mean(), None);
    assert_covers(limit(&solution, MeanValue), 0.1, 1e-12);
    assert_covers(limit(&solution, FirstEntry), 100.0, 1e-12);
    assert_eq!([TimeInState, Entries].map(|it| series(&solution, it).limit), [None; 2]);
    assert_eq!(caveats(&solution), "");
}

#[test]
fn a_tiny_probability_keeps_its_digits() {
    let body = components(6, 1e-9, 0.5) + "OPT: duration 0.01; ES: down == 6 TS: 2;";
    let solution = solve(&body, LONG_RUN);
    assert_covers(last(&solution, Probability), at_least(6, 6, (1e-9, 0.5), 0.01), 1e-6);
    assert_covers(limit(&solution, Probability), at_least(6, 6, (1e-9, 0.5), 1e9), 1e-9);
}

#[test]
fn a_periodic_test_gives_a_saw_tooth() {
    for test in [
        "TR: !! hidden = false LOI ipa 730;",
        "AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI drc 700; TR: AM 2 1 AV 1 1 !! hidden = false LOI drc 30;",
    ] {
        let body = "OPT: duration 7300; bool hidden; TR: ?? !hidden !! hidden = true LOI exp 1e-4;";
        let solution =
            solve(&format!("{body} {test} ES: hidden at 1460-, 1460, 7300 TS: 2, 4, 5;"), LONG_RUN);
        let peak = -(-0.073f64).exp_m1();
        assert_covers(&series(&solution, Probability).estimators[0], peak, 1e-9);
        assert_covers(&series(&solution, Probability).estimators[1], 0.0, 0.0);
        assert_covers(last(&solution, MeanValue), 1.0 - peak / 0.073, 1e-9);
        assert_covers(last(&solution, Entries), 10.0 * peak, 1e-9);
        assert!(
            limit(&solution, MeanValue).mean().is_none()
                && caveats(&solution).contains("fixed dates")
        );
    }
}

/// Solves, and counts the reports of progress, each of which stands for some operations.
fn effort(body: &str) -> (Solution, usize) {
    let reports = Cell::new(0);
    let solution = with_resources(1, None, |resources| {
        let listen = &|_| reports.set(reports.get() + 1);
        moca_markov::solve(&net(body), FIRST, Resources { listen, ..resources })
    });
    (solution.unwrap(), reports.get())
}

#[test]
fn a_stiff_chain_does_not_cost_a_step_for_each_fast_event() {
    // A large chain that comes to rest, after 1e7 fast events.
    let (solution, reports) =
        effort(&(components(10, 0.1, 1.0) + "OPT: duration 1e6; ES: down >= 9 TS: 2;"));
    assert_covers(last(&solution, Probability), at_least(9, 10, (0.1, 1.0), 1e6), 1e-6);
    assert!(reports < 1000, "{reports}");
    // A small one that never does, with 1e12.
    let slow = "int worn; TR: ?? worn < 2 !! worn = worn + 1 LOI exp 1e-6; OPT: duration 1e6;";
    let (solution, reports) =
        effort(&(components(1, 1e3, 999e3) + slow + "ES: d0 & worn == 1 TS: 2, 5;"));
    assert_covers(last(&solution, Probability), 1e-3 * (-1.0f64).exp(), 1e-9);
    assert_covers(last(&solution, MeanValue), 1e-3 * (1.0 - 2.0 * (-1.0f64).exp()), 1e-9);
    assert!(reports < 1000, "{reports}");
}

#[test]
fn a_huge_chain_is_bounded_from_its_likeliest_states_on_any_number_of_threads() {
    let net = net(&(components(40, 1e-5, 0.1) + "OPT: duration 100; ES: down >= 2 TS: 2;"));
    let request = Request { precision: 1e-3, ..FIRST };
    let [one, three] = [1, 3].map(|threads| {
        with_resources(threads, None, |it| moca_markov::solve(&net, request, it)).unwrap()
    });
    let exact = at_least(2, 40, (1e-5, 0.1), 100.0);
    assert_covers(last(&one, Probability), exact, 1e-3);
    assert_eq!((&one.results, caveats(&one)), (&three.results, String::new()));

    let cut = try_to_solve(&net, request, Some(500)).unwrap();
    assert_covers(last(&cut, Probability), exact, 50.0);
    assert!(caveats(&cut).contains("limit of 500 states"), "{}", caveats(&cut));
}

#[test]
fn a_huge_stiff_chain_is_bounded_at_a_low_precision() {
    // It is slow enough to be worth polynomials, and never comes to rest.
    let fast = "bool on; TR: !! on = !on LOI exp 50;";
    let body = components(14, 2e-5, 1e-4) + fast + "OPT: duration 2000; ES: down >= 3 & on TS: 2;";
    let solution = solve(&body, Request { precision: 1e-2, ..FIRST });
    assert_covers(last(&solution, Probability), at_least(3, 14, (2e-5, 1e-4), 2000.0) / 2.0, 1e-2);
}

#[test]
fn an_interruption_keeps_the_bounds_reached() {
    let net = net(&(components(40, 1e-3, 0.1) + "OPT: duration 100; ES: down >= 2 TS: 2;"));
    let is_late = Cell::new(false);
    let solution = with_resources(1, None, |resources| {
        let listen = &|it| {
            is_late.set(is_late.get() || matches!(it, moca_markov::Progress::States(15_000..)))
        };
        moca_markov::solve(
            &net,
            FIRST,
            Resources { listen, is_interrupted: &|| is_late.get(), ..resources },
        )
    });
    let solution = solution.unwrap();
    assert_covers(last(&solution, Probability), at_least(2, 40, (1e-3, 0.1), 100.0), 10.0);
    assert!(caveats(&solution).contains("interrupted"));
}

#[test]
fn an_infinite_chain_has_bounds_on_what_is_bounded_alone() {
    let body = "OPT: duration 10; TR: AV 1 1 LOI exp 2; TR: AM 1 1 LOI redraw exp 0.5 * #1; ES: #1 TS: 2, 3;";
    let solution = try_to_solve(&net(body), LONG_RUN, Some(5000)).unwrap();
    let mean = -4.0 * (-5.0f64).exp_m1();
    assert_covers(last(&solution, Probability), -(-mean).exp_m1(), 1e-6);
    for (figure, exact) in [(last(&solution, Value), mean), (limit(&solution, Value), 4.0)] {
        assert!(
            matches!(figure.computed(), Some(Computed::About(it)) if (it / exact - 1.0).abs() < 1e-6),
            "{figure:?}"
        );
    }
    let caveats = caveats(&solution);
    assert!(
        caveats.contains("nothing limits them") && caveats.contains("convergence alone"),
        "{caveats}"
    );
}

#[test]
fn a_delay_that_is_a_constant_of_zero_is_no_fixed_date() {
    let body = "OPT: duration 10; const float WAIT = 0.; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 1;
        TR: AM 2 1 AV 3 1 LOI drc WAIT; TR: AM 3 1 AV 1 1 LOI exp 3; ES: #3 TS: 2;";
    let solution = solve(body, Request { long_run: true, ..FIRST });
    assert_covers(limit(&solution, Probability), 0.25, 1e-9);
}

#[test]
fn a_chain_with_several_ends_has_its_limits() {
    // From 1, which it comes back to by 2, it ends in 3 one time in four, or else goes round 4 and 5.
    let body = "AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 4; TR: AM 2 1 AV 1 1 LOI exp 2; TR: AM 1 1 AV 3 1 LOI exp 1;
        TR: AM 1 1 AV 4 1 LOI exp 3; TR: AM 4 1 AV 5 1 LOI exp 1; TR: AM 5 1 AV 4 1 LOI exp 2;";
    let of = |observer| solve(&format!("{body} ES: {observer};"), LONG_RUN);
    assert_covers(limit(&of("#5"), Probability), 0.25, 1e-12);
    assert_covers(limit(&of("#2"), TimeInState), 0.5, 1e-12);
    assert_covers(limit(&of("#2"), Entries), 1.0, 1e-12);
    let ending = of("#3");
    assert_covers(limit(&ending, FirstEntry), 0.75, 1e-12);
    assert!(caveats(&ending).contains("probability 2.5"), "{}", caveats(&ending));
}

#[test]
fn the_long_run_of_a_large_chain_rests_on_convergence() {
    let solution =
        solve(&(components(15, 0.1, 1.0) + "OPT: duration 1e-6; ES: down >= 1 TS: 2;"), LONG_RUN);
    let (figure, exact) = (limit(&solution, Probability), at_least(1, 15, (0.1, 1.0), 1e9));
    assert!(
        figure.ci90().is_none() && (figure.mean().unwrap() / exact - 1.0).abs() < 1e-6,
        "{figure:?}"
    );
    assert!(caveats(&solution).contains("convergence of an iteration"));
}

#[test]
fn what_is_not_markov_is_refused_unless_it_cannot_affect_the_observer() {
    let refusal = |body: &str, request| match try_to_solve(&net(body), request, None) {
        Ok(_) => None,
        Err(Refusal::NotMarkov(it) | Refusal::Fault(it)) => {
            Some(it.site.describe(&net(body)).detailed(&it.message).to_string())
        }
    };
    let pump = components(1, 0.01, 0.1) + "ES: d0;";
    let worn = format!("{pump} TR: Wear ?? d0 AV 1 1 LOI web 10, 2;");
    assert!(refusal(&worn, ALL).unwrap().contains("`Wear`"));
    assert_eq!(refusal(&worn, FIRST), None);
    let late = format!("TR: AV 1 1 LOI exp 1; {pump} TR: Mend ?? d0 !! d0 = false LOI drc 8;");
    assert!(refusal(&late, FIRST).unwrap().contains("`Mend`: its constant delay"));
    let stuck = format!("{pump} TR: Spin ?? d0 !! d0 = true;");
    assert!(refusal(&stuck, FIRST).unwrap().contains("never lets time pass: Spin"));
}
