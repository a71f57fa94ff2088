//! `explore`.

use super::*;
use moca_markov::{Certainty, Exploration, Stop};

fn explore(
    body: &str,
    never: Option<&str>,
    max_states: Option<usize>,
) -> (Exploration, Option<Vec<String>>) {
    let net = net(body);
    let never = never
        .map(|it| moca_syntax::moca12::parse_expr(&Source::new("never", it), &net, &[]).unwrap());
    let found =
        with_resources(2, max_states, |it| moca_markov::explore(&net, never.as_ref(), it)).unwrap();
    let names = |path: &moca_markov::Path| {
        path.iter().flatten().map(|it| net[it.transition].name.clone()).collect()
    };
    let path = found.counter_example.as_ref().map(names);
    (found, path)
}

#[test]
fn states_are_the_values_in_which_time_passes() {
    let body = "AI: #1 = 2; TR: Go AM 1 1 AV 2 1 LOI erlg 5, 3; TR: Pass AM 2 1 AV 3 1; TR: Back AM 3 3 LOI exp 1;";
    let (found, path) = explore(body, Some("#2 > 0"), None);
    assert_eq!((found.states, found.deadlocks, found.stop, path), (3, 1, None, None));
    assert_eq!(
        (found.bounds, found.dead_transitions),
        (vec![2, 1, 2], vec![moca_net::TransitionId(2)])
    );
    assert_eq!((found.way_to_deadlock.unwrap().len(), found.certainty), (4, Certainty::Exact));
    assert_eq!(explore(body, Some("once(#2 > 0)"), None).1.unwrap(), ["Go", "Pass"]);
}

#[test]
fn an_infinite_net_is_explored_up_to_the_limit() {
    let body =
        "TR: One AV 1 1 LOI web 3, 2; TR: Five AV 1 5 LOI exp 1; TR: Other AV 2 1 LOI exp 1;";
    let (found, path) = explore(body, Some("#1 == 11"), Some(20_000));
    assert_eq!(
        (found.states, found.stop, found.certainty),
        (20_000, Some(Stop::States(20_000)), Certainty::Wider)
    );
    assert_eq!(path.unwrap(), ["One", "Five", "Five"]);
}

#[test]
fn delays_that_end_together_lead_where_no_order_does() {
    // Either delay alone is cleared at once. Only if both end at one date does `Clash` see the two tokens.
    let body = "AI: #1 = 1, #2 = 1; TR: A AM 1 1 AV 3 1 LOI drc 5; TR: B AM 2 1 AV 3 1 LOI drc 5;
        TR: Clash AM 3 2 AV 4 1; TR: Clear AM 3 1; ES: #4 TS: 2;";
    let sampled = moca_engine::simulate(&net(body), 1, 1.0).unwrap();
    assert_eq!(sampled.observers[0].series[0].estimators[0].mean(), Some(1.0));
    assert_eq!(explore(body, Some("#4 > 0"), None).1.unwrap(), ["A", "B", "Clash"]);

    let many = format!("{body} {}", "TR: LOI ipa 1;".repeat(7));
    assert_eq!(explore(&many, None, None).0.certainty, Certainty::WithoutCoincidences);
}

#[test]
fn a_loop_that_never_lets_time_pass_is_an_error() {
    let net = net("AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 1; TR: AM 2 1 AV 3 1 LOI exp 1; TR: AM 3 1 AV 4 1 LOI exp 1;
        TR: AM 4 1 AV 5 1 LOI exp 1; TR: AM 5 1 AV 6 1 LOI exp 1; TR: There AM 6 1 AV 7 1; TR: Back AM 7 1 AV 6 1;");
    let error = with_resources(1, None, |it| moca_markov::explore(&net, None, it)).unwrap_err();
    assert!(error.message.to_string().contains("never lets time pass"), "{error:?}");
}
