//! Delays, ties, actions and synchronisations.

use crate::{assert_probability, failed_by, final_values, simulate};

#[test]
fn each_delay_follows_its_law() {
    for (delay, exact) in [
        ("exponential(1 / 200)", failed_by(0.5)),
        ("Weibull(150, 2)", failed_by(4.0 / 9.0)),
        ("uniform(80, 160)", 0.25),
        ("Dirac(100)", 1.0),
        ("50 + 51", 0.0),
    ] {
        let model = format!(
            "block B Boolean down (init = false); event fail (delay = {delay}); transition fail: not down -> down := true; end"
        );
        assert_probability(
            &simulate(&model, "-duration 100 -target down"),
            "Unavailability",
            exact,
        );
    }
}

#[test]
fn an_event_with_no_delay_takes_one_unit_and_its_action_is_parallel() {
    let model = "block B Integer a (init = 1); Integer b (init = 2); Integer n (init = 0); event swap;
        transition swap: true -> { a := b; b := a; if a == 1 then n := n + 10; else n := n + 1; } end";
    assert_eq!(final_values(model, 3.5, &["a", "b", "n"]).unwrap(), [2.0, 1.0, 21.0]);
}

#[test]
fn an_action_that_gives_two_values_stops_the_run() {
    let model = "block B Integer n (init = 0); event e; transition e: true -> { n := 1; if n == 1 then n := 2; } end";
    assert_eq!(final_values(model, 1.0, &["n"]).unwrap(), [1.0]);
    assert!(final_values(model, 2.0, &["n"]).unwrap_err().contains("two values"));
}

#[test]
fn an_event_draws_a_new_date_when_its_delay_changes() {
    let model = "block B Boolean hot, down (init = false);
        event heat (delay = 40); event fail (delay = exponential(if hot then 0.02 else 0.001));
        transition heat: not hot -> hot := true; fail: not down -> down := true; end";
    assert_probability(
        &simulate(model, "-duration 100 -target down"),
        "Unavailability",
        failed_by(1.24),
    );
}

#[test]
fn the_memory_policy_resumes_a_delay() {
    let model = "block B Boolean paused, done (init = false); event toggle (delay = 2);
        event finish (delay = 3, policy = MEMORY);
        transition toggle: true -> paused := not paused; finish: not paused -> done := true; end";
    assert_eq!(final_values(model, 5.0, &["done"]).unwrap(), [1.0]);
    assert_eq!(final_values(&model.replace("MEMORY", "RESTART"), 50.0, &["done"]).unwrap(), [0.0]);
}

#[test]
fn events_due_together_are_drawn_by_weight() {
    let model = "block B Integer n (init = 0); event a (expectation = 3); event b; event c (expectation = 0);
        transition c: n == 0 -> n := 3; a: n == 0 -> n := 1; b: n == 0 -> n := 2; end";
    assert_probability(&simulate(model, "-duration 2 -target 'n == 1'"), "Unavailability", 0.75);
}

const UNIT: &str = "class Unit Boolean up (init = true); event fail (delay = exponential(0.01));
    transition fail: up -> up := false; end";

#[test]
fn a_needed_member_blocks_a_synchronisation_and_an_optional_one_does_not() {
    let outcome = |members: &str| {
        let model = format!(
            "{UNIT} block B Unit A; Unit C (up.init = false); Integer n (init = 0); event both, counted;
             transition both: {members}; counted: !both & (true -> n := n + 1); hide both, A.fail, C.fail; end"
        );
        final_values(&model, 10.0, &["A.up", "n"]).unwrap()
    };
    assert_eq!(outcome("!A.fail & !C.fail"), [1.0, 0.0]);
    assert_eq!(outcome("?A.fail & !C.fail"), [1.0, 0.0]);
    assert_eq!(outcome("!A.fail & ?C.fail"), [0.0, 1.0]);
    assert_eq!(outcome("?A.fail & ?C.fail"), [0.0, 1.0]);
    assert_eq!(outcome("!C.fail | !A.fail & ?C.fail"), [0.0, 1.0]);
}

#[test]
fn a_common_cause_adds_to_the_failures_that_are_not_hidden() {
    let model = format!(
        "{UNIT} block B Unit A, C; event shock (delay = exponential(0.004)); transition shock: ?A.fail & ?C.fail; end"
    );
    let exact = 1.0 - (1.0 - failed_by(0.2)) * (1.0 - failed_by(0.5).powi(2));
    let results = simulate(&model, "-duration 50 -target 'not (A.up or C.up)'");
    assert_probability(&results, "Unavailability", exact);
    assert_probability(&results, "Unreliability", exact);
}

#[test]
fn an_optional_member_does_not_restart_the_delay_and_takes_one_of_its_transitions() {
    let model = "block B Integer wear (init = 0); Integer job (init = 0);
        event age (delay = 3); event visit (delay = 10); event mend (hidden = true);
        transition age: wear < 2 -> wear := wear + 1; visit: (true -> skip) & ?mend;
          mend: wear == 2 -> job := 1; mend: wear == 1 -> job := 2; mend: wear > 0 -> job := 3;
        observer Boolean first = job == 1; observer Boolean third = job == 3; end";
    let results = simulate(model, "-duration 10");
    assert_probability(&results, "first", 0.5);
    assert_probability(&results, "third", 0.5);
}

#[test]
fn a_vector_hides_its_members() {
    let model = "node lamp state lit:bool; event on; trans not lit |- on -> lit := true; extern law <event on> = Dirac(1); edon
        node main state uses:int; event go; sub A, B, C:lamp; init B.lit := true;
        trans uses < 5 |- go -> uses := uses + 1; sync <go, A.on, B.on?, ?C.on>; extern law <event go> = Dirac(4); edon";
    assert_eq!(final_values(model, 3.0, &["#(A.lit, B.lit, C.lit)", "uses"]).unwrap(), [1.0, 0.0]);
    assert_eq!(final_values(model, 50.0, &["#(A.lit, B.lit, C.lit)", "uses"]).unwrap(), [3.0, 1.0]);
}

#[test]
fn the_larger_priority_wins() {
    let model = "node main state n:int; event low, high; trans n = 0 |- low -> n := 1; n = 0 |- high -> n := 2;
        extern priority <event low> = -3; priority <event high> = 2; edon";
    assert_probability(&simulate(model, "-target 'n = 2'"), "Unavailability", 1.0);
}

#[test]
fn each_bucket_draws_one_of_its_events_and_an_instant_is_not_an_outage() {
    let model =
        "const gamma = 0.2; node diesel state s:{idle, running, stuck}; event start, refuse;
          trans s = idle |- start -> s := running; s = idle |- refuse -> s := stuck;
          extern bucket {<event start>, <event refuse>} priority <event start> = 1;
            law <event start> = constant(1 - gamma); law <event refuse> = constant(gamma); edon
        node main sub A:diesel; B:diesel; extern predicate first = <term (A.s)>; edon";
    let results = simulate(model, "-target 'A.s != running and B.s != running'");
    assert_probability(&results, "first.stuck", 0.2);
    assert_probability(&results, "Unavailability", 0.04);
    assert_probability(&results, "Unreliability", 0.04);
}
