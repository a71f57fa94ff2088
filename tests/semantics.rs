//! How a history runs, on nets small enough to work out by hand.

use crate::harness::{Outcome, Table, script, with_net};

fn run(body: &str, stories: u32) -> Outcome {
    let commands = format!("simul N {{story {stories} seed 97}}; display result N csv;");
    script(with_net(&format!("net N {{ {body} }};"), &commands))
}

fn table(body: &str, stories: u32) -> Table {
    run(body, stories).succeeds().table()
}

#[track_caller]
fn gives(table: &Table, expected: &[(&str, &str, f64)]) {
    expected
        .iter()
        .for_each(|&(name, statistic, value)| table.row(name, statistic).estimates(value));
}

#[test]
fn arcs_take_forbid_and_empty() {
    let net = "OPT: duration 9; AI: #1 = 7, #3 = 1;
        TR: Twice AM 1 2, 1 1 AV 2 1 LOI drc 2; TR: Until AM 4 -3 AV 4 1 LOI drc 1; TR: Flush AM 3 1, 4 0 LOI drc 7.5;";
    let expected = [
        ("Twice", "firings", 2.0),
        ("Pl1", "final_marking", 1.0),
        ("Until", "firings", 4.0),
        ("Pl4", "sojourn", 7.0),
    ];
    gives(&table(net, 2), &expected);
}

#[test]
fn a_date_stands_while_the_transition_stays_enabled_and_memory_resumes_it() {
    let net = "OPT: duration 20; TS: 6; float wait = 6.; AI: #1 = 1, #3 = 1, #5 = 1, #7 = 1;
        TR: Pause AM 1 1 AV 2 1 !! wait = 1. LOI drc 2; TR: AM 2 1 LOI drc 3;
        TR: AM 3 1 AV 4 1 LOI drc wait; TR: AM 5 1, 2 -1 AV 6 1 LOI drc 4 MEM; TR: AM 7 1, 2 -1 AV 8 1 LOI drc 4;
        ES: Stands = #4; ES: Resumes = #6; ES: Restarts = #8;";
    gives(
        &table(net, 2),
        &[
            ("Stands", "first_entry", 6.0),
            ("Resumes", "first_entry", 7.0),
            ("Restarts", "first_entry", 9.0),
        ],
    );
}

#[test]
fn an_exponential_rate_is_read_at_enabling_unless_the_transition_redraws() {
    let net = "OPT: duration 2; TS: 2; float rate = 0.1; AI: #1 = 1, #2 = 1, #4 = 1;
        TR: AM 1 1 !! rate = 1. LOI drc 1; TR: AM 2 1 AV 3 1 LOI exp rate; TR: AM 4 1 AV 5 1 LOI redraw exp rate;
        ES: Kept = #3; ES: Redrawn = #5;";
    let fired = |hazard: f64| 1.0 - (-hazard).exp();
    gives(
        &table(net, 20_000),
        &[("Kept", "probability", fired(0.2)), ("Redrawn", "probability", fired(1.1))],
    );
}

#[test]
fn the_race_gives_each_exponential_transition_its_share() {
    let net = "OPT: duration 1000; AI: #1 = 1;
        TR: A AM 1 1 LOI exp 1; TR: B AM 1 1 LOI exp 1; TR: C AM 1 1 LOI exp 2.5; TR: D AM 1 1 LOI exp 0.5;";
    let expected = [
        ("A", "firings", 0.2),
        ("B", "firings", 0.2),
        ("C", "firings", 0.5),
        ("Pl1", "sojourn", 0.2),
    ];
    gives(&table(net, 20_000), &expected);
}

#[test]
fn constant_delays_that_start_at_one_random_date_end_together() {
    // The start is often under 10 and the end always past it, where dates lose a decimal.
    let net = "OPT: duration 50; AI: #1 = 1;
        TR: AM 1 1 AV 2 1, 4 1 LOI unif 9, 10; TR: AM 2 1 AV 3 1 LOI drc 0.7; TR: Steps AM 3 1, 6 -1 AV 6 1 LOI drc 0.6;
        TR: Stride AM 4 1, 6 -1 AV 6 1 LOI drc 1.3 PRIO 1;";
    assert_eq!(table(net, 5000).row("Steps", "firings").mean, Some(0.0));
}

#[test]
fn conflicts_go_by_priority_then_description_then_weight() {
    let net = "OPT: duration 1; AI: #1 = 1, #2 = 1;
        TR: Low AM 1 1 PRIO -1; TR: First AM 1 1; TR: Second AM 1 1 EQP 9.;
        TR: Light AM 2 1 EQP; TR: Plain AM 2 1; TR: Heavy AM 2 1 EQP 4.;";
    let expected =
        [("First", "firings", 1.0), ("Plain", "firings", 0.0), ("Heavy", "firings", 0.8)];
    gives(&table(net, 10_000), &expected);
}

#[test]
fn observers_see_only_settled_states() {
    let net = "OPT: duration 10; OPT: times at 4-, 10; TS: 3, 4, 7; AI: #1 = 1;
        TR: AM 1 1 AV 2 1 LOI drc 4; TR: AM 2 1 AV 3 3;
        ES: Passing = #2; ES: Ratio = 6 / (1 - #2) + #3; ES: Clock = time();";
    let expected =
        [("Passing", "entries", 0.0), ("Ratio", "interval_mean", 9.0), ("Clock", "value", 10.0)];
    gives(&table(net, 2), &expected);
}

#[test]
fn a_definition_with_no_value_is_a_fault_only_where_it_is_read() {
    let net = |guards| {
        format!(
            "OPT: duration 3; int share = 6 / #1; TR: AV 1 1 LOI drc 1; TR: Use ?? {guards} LOI drc 9;"
        )
    };
    run(&net("#1 > 0, share > 2"), 1).succeeds();
    run(&net("share > 2, #1 > 0"), 1)
        .fails_with("transition `Use`: division by zero")
        .says("history 1 of seed 97");
}

#[test]
fn the_first_faulty_history_is_reported_with_its_date() {
    let net = "OPT: duration 3; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI drc 1.5; TR: Late AM 2 1 LOI drc 700 - story();";
    run(net, 5000)
        .fails_with("`drc -1` is not a law")
        .says("at time 1.5, in history 701 of seed 97");
}

#[test]
fn a_loop_that_takes_no_time_shows_its_transitions_and_the_schedule() {
    let net = "OPT: duration 3; AI: #1 = 1; TR: There AM 1 1 AV 2 1; TR: Back AM 2 1 AV 1 1; TR: Later LOI drc 2;";
    run(net, 1).fails_with("the loop: There -> Back").says("Later (t = 2)");
}

#[test]
fn a_net_of_thousands_of_components_that_share_a_crew_has_its_exact_counts() {
    // Past 4,096 watchers the engine changes how it finds those that are awake.
    let component = |rank: u32| {
        let [up, waiting, in_repair] = [2, 3, 4].map(|state| 3 * rank + state);
        format!("AI: #{up} = 1; TR: AM {up} 1 AV {waiting} 1 LOI drc 1;
            TR: AM {waiting} 1, 1 1 AV {in_repair} 1; TR: AM {in_repair} 1 AV 1 1, 100000 1 LOI drc 0.5;")
    };
    let components: String = (0..2000).map(component).collect();
    let waiting: Vec<_> = (0..2000).map(|rank| format!("#{}", 3 * rank + 3)).collect();
    let net = format!(
        "OPT: duration 101; TS: 3; AI: #1 = 2; {components} ES: Queue = {};",
        waiting.join(" + ")
    );
    gives(&table(&net, 3), &[("Pl100000", "final_marking", 400.0), ("Queue", "value", 1598.0)]);
}

#[test]
fn a_firing_may_solve_a_system() {
    let net = "OPT: duration 10; float x; SYSTEM: Half; EQUATION: 2 * x = 1; AI: #1 = 1;
        TR: AM 1 1 !{ solve Half; }! LOI drc 1; ES: X = x TS: 3;";
    gives(&table(net, 2), &[("X", "value", 0.5)]);
}
