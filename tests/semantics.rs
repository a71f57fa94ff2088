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
fn delays_with_no_decimal_form_add_up_to_the_duration_and_to_the_calendar() {
    let net = "OPT: duration 14.285714285714286;
        TR: Part LOI drc 100. / 7 / 39 PRIO 1; TR: Period LOI ipa 100. / 7 / 13;";
    gives(&table(net, 2), &[("Part", "firings", 39.0), ("Period", "firings", 13.0)]);
}

/// From a random start, `Long` must end with the last of twelve `Short`, whose priority then decides.
#[track_caller]
fn end_together(short: &str, long: &str, others: &str) {
    let net = format!(
        "OPT: duration 1e6; int done; bool apart; bool paused; float start; AI: #1 = 1; {others}
        TR: AM 1 1 AV 2 1, 3 1, 4 1 LOI exp 1e-3;
        TR: Short AM 2 1 AV 2 1 ?? done < 12, !paused !! done = done + 1 LOI {short} PRIO 1;
        TR: Long AM 3 1 ?? !paused !! apart = done < 12 | #4 == 0 LOI {long};
        TR: After AM 4 1 ?? done == 12 PRIO -1;
        ES: Apart = apart TS: 2;"
    );
    gives(&table(&net, 3000), &[("Apart", "probability", 0.0), ("Long", "firings", 1.0)]);
}

#[test]
fn dates_equal_on_paper_are_one_instant_from_a_random_start() {
    end_together("drc 730", "drc 8760", "");
    end_together("drc 1000. / 12", "drc 1000", "");
    end_together("unif 0.7, 0.7", "drc 8.4", "");
    let pauses = "TR: ?? !paused !! paused = true LOI exp 0.01; TR: ?? paused !! paused = false LOI unif 1, 9;";
    end_together("drc 1000. / 12 MEM", "drc 1000 MEM", pauses);
}

#[test]
fn a_delay_that_aims_at_a_date_or_resumes_after_a_fixed_pause_meets_the_observers() {
    let times =
        "OPT: duration 108; OPT: times at 108-, 108; TS: 2; AI: #1 = 1, #5 = 1; ES: Done = #3;";
    for net in [
        "TR: AM 5 1 AV 6 1 LOI unif 0, 50; TR: AM 6 1 AV 2 1 LOI drc 0.1; TR: AM 2 1 AV 3 1 LOI drc 108 - time();",
        "TR: AM 5 1 AV 6 1 LOI unif 0, 50; TR: AM 6 1 LOI drc 8; TR: AM 1 1, 6 -1 AV 3 1 LOI drc 100 MEM;",
    ] {
        let table = table(&format!("{times} {net}"), 3000);
        let done = table.0.iter().filter(|row| row.name == "Done").map(|row| row.mean);
        assert_eq!(done.collect::<Vec<_>>(), [Some(0.0), Some(1.0)], "{net}");
    }
}

#[test]
fn a_race_of_microseconds_late_in_a_long_history_is_fair() {
    let net = "OPT: duration 175201; const float US = 1e-6 / 3600; AI: #1 = 1;
        TR: AM 1 1 AV 2 1 LOI unif 100000, 175200;
        TR: Fixed AM 2 1 LOI drc 900 * US; TR: AM 2 1 LOI unif 0, 1000 * US;";
    gives(&table(net, 20_000), &[("Fixed", "firings", 0.1)]);
}

#[test]
fn a_remembered_delay_is_dropped_if_its_parameters_have_changed_and_it_redraws() {
    let net = "OPT: duration 20; TS: 6; float wait = 6.; AI: #1 = 1, #3 = 1, #5 = 1, #7 = 1;
        TR: AM 1 1 AV 2 1 LOI drc 2; TR: AM 2 1 !! wait = 1. LOI drc 3;
        TR: AM 3 1, 2 -1 AV 4 1 LOI redraw drc wait MEM; TR: AM 5 1, 2 -1 AV 6 1 LOI drc wait MEM;
        TR: AM 7 1, 2 -1 AV 8 1 LOI redraw drc max(wait, 7.) MEM;
        ES: Dropped = #4; ES: Kept = #6; ES: Unchanged = #8;";
    let expected = [("Dropped", 6.0), ("Kept", 9.0), ("Unchanged", 10.0)];
    gives(&table(net, 2), &expected.map(|(name, date)| (name, "first_entry", date)));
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
