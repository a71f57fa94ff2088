//! `--allocate` and `allocate`: the values that meet a goal.

use crate::harness::{Folder, Outcome, script, with_net};
use serde_json::Value;

/// A failure stays hidden until the next test. The history is one interval long, or less.
const HIDDEN: &str =
    "net Hidden { OPT: duration 1e4; const float LAMBDA = 1e-4; const float T = 100.;
  TR: AM 1 1 AV 2 1 LOI exp LAMBDA; TR: AM 2 1 AV 1 1 LOI ipa T; AI: #1 = 1;
  ES: PFD = #2 > 0 TS: 2, 5; };";

/// Its mean probability of failure, with whole intervals and a last one that is cut short.
fn mean_pfd(interval: f64) -> f64 {
    let down = |length: f64| length + (-1e-4 * length).exp_m1() / 1e-4;
    ((1e4 / interval).floor() * down(interval) + down(1e4 % interval)) / 1e4
}

fn allocate(task: &str, net: &str, (range, goal): (&str, &str), more: &[&str]) -> Outcome {
    let options = [task, "n.net", "--allocate", range, "--goal", goal];
    Folder::new().with("n.net", net).moca(&[&options, more].concat())
}

fn object(outcome: &Outcome) -> Value {
    outcome.json()
}

fn ends(limit: &Value) -> [f64; 2] {
    ["meets", "misses"].map(|it| limit[it].as_f64().unwrap())
}

#[test]
fn the_longest_test_interval_is_found() {
    let question = ("T=from 50 to 5000", "PFD < 0.02");
    let solved = allocate("solve", HIDDEN, question, &["--format", "json"]).succeeds();
    let found = object(&solved);
    let [meets, misses] = ends(&found["limits"][0]);
    assert!(mean_pfd(meets) < 0.02 && mean_pfd(misses) > 0.02 && misses - meets < 1e-4 * misses);
    assert_eq!((&found["statistic"], &found["outcome"]), (&"mean_value".into(), &"found".into()));
    assert_eq!(solved.errors, "");
    allocate("solve", HIDDEN, question, &[]).prints(&format!("met up to T = {meets}."));

    let run = allocate("run", HIDDEN, question, &["--format", "csv"]).succeeds();
    let last = run.says("sampling error leaves it open").record(&[("limit", "largest")]);
    last.estimates(mean_pfd(last.number("T")));
    // The search ends where the top of the interval comes to the goal, from under it.
    let room = (0.02 - last.number("mean")) / last.number("ci90");
    assert!((1.0..2.0).contains(&room), "{last:?}");
}

#[test]
fn a_goal_may_be_met_between_two_ends_that_miss_it() {
    let net = "net N { OPT: duration 1; const float X = 1.; ES: Cost = X + 100 / X TS: 3; };";
    let outcome = allocate("solve", net, ("X=from 1 to 100", "Cost <= 25"), &["--format", "json"]);
    let limits = &object(&outcome)["limits"];
    for (rank, side, root) in [(0, "smallest", 5.0), (1, "largest", 20.0)] {
        assert_eq!(limits[rank]["side"], side);
        assert!(ends(&limits[rank]).iter().all(|it| (it / root - 1.0).abs() < 1e-3), "{limits}");
    }
}

#[test]
fn a_tiny_rate_is_found_in_a_range_that_starts_at_0() {
    let question = ("LAMBDA=from 0 to 1", "PFD < 1e-7");
    let outcome = allocate("solve", HIDDEN, question, &["--format", "json"]).succeeds();
    // So small a mean is half of LAMBDA times T.
    assert!(ends(&object(&outcome)["limits"][0]).iter().all(|it| (it / 2e-9 - 1.0).abs() < 2e-4));
}

#[test]
fn the_fewest_spares_are_a_whole_number() {
    // With two failures in a history, P(more than 5) is 0.0166 and P(more than 6) is 0.0045.
    let net = "net Stock { OPT: duration 2; const int SPARES = 0; TR: AM 1 1 LOI exp 1;
      AI: #1 = SPARES + 1; ES: Out = #1 == 0 TS: 2; };";
    for method in ["solve", "simul {story 1e4}"] {
        let command =
            format!("allocate Stock \"SPARES=from 0 to 40\" {{goal \"Out < 0.01\"}} {method};");
        let outcome = script(with_net(net, &command)).succeeds();
        outcome.prints("The goal is met from SPARES = 6.\nIt is missed at 5.\n");
    }
    allocate("solve", net, ("SPARES=from 0.5 to 4", "Out < 0.1"), &[]).fails_with("whole number");
}

#[test]
fn a_range_that_gives_no_limit_says_why() {
    let outcome = |task, goal, more: &[&str], why| {
        let more = [more, &["--format", "json"]].concat();
        let outcome = allocate(task, HIDDEN, ("T=from 1 to 2", goal), &more).succeeds().says(why);
        object(&outcome)["outcome"].clone()
    };
    assert_eq!(outcome("solve", "PFD < 1e-6", &[], "does not hold the goal"), "missed_throughout");
    assert_eq!(outcome("solve", "PFD < 0.1", &[], "all over the range"), "met_throughout");
    // A state that no history reaches is not thereby under any threshold: 100 histories show 0.03.
    let unseen = ["--set", "LAMBDA=1e-12", "--stories", "100"];
    assert_eq!(outcome("run", "PFD < 0.029", &unseen, "leaves it open"), "open");
    assert_eq!(outcome("run", "PFD < 0.03", &unseen, "all over the range"), "met_throughout");
}

#[test]
fn a_wrong_question_is_refused() {
    let refused = |question, more, status, why| {
        allocate("solve", HIDDEN, question, more).exits_with(status).says(why);
    };
    refused(("T=from 9 to 2", "PFD < 1"), &[], 2, "to a larger one");
    refused(("T=1 2 3", "PFD < 1"), &[], 2, "a name and a range");
    refused(("T=from 1 to 2", "PFD = 1"), &[], 2, "`<` or `>`");
    refused(("T=from 1 to 2", "PFD < 0,001"), &[], 2, "decimal comma");
    refused(("T=from 1 to 2", "PDF < 1"), &[], 1, "no observer `PDF`");
    refused(("T=from 0 to 2", "PFD < 1"), &[], 1, "with T = 0");
    refused(("T=from 1 to 2", "PFD < 1"), &["--time", "5"], 1, "its times are 10000");
    script(with_net(HIDDEN, "allocate Hidden \"T=from 1 to 2\" solve;")).fails_with("needs a goal");
}
