//! The sub-shell that changes a net.

use crate::harness::{Outcome, script, with_net};

/// Nothing in it is random: a token moves at `T`, and `n` then grows by `STEP`.
const CLOCK: &str = "net Clock {
  OPT: duration 10; OPT: times at 5, 10; TS: 3;
  const float T = 4; const int STEP = 1; const float LOW = 1; const float HIGH = 2; const float IDLE = 0;
  int n; float weight = 2.; bool moved = #2 > 0;
  TR: Move AM 1 1 AV 2 1 !! n = n + STEP LOI drc T; TR: Never AM 3 1 LOI tri LOW, HIGH, HIGH;
  AI: #1 = 1; ES: Load = n * weight; ES: Left = #1;
};";

fn edited(edits: &str) -> Outcome {
    script(with_net(
        CLOCK,
        &format!("set net Clock; {edits} exit; simul Clock {{story 2}}; display result Clock csv;"),
    ))
}

/// Each row of the observers, as `name statistic time = mean`.
fn observed(outcome: Outcome) -> Vec<String> {
    let rows = outcome.table().0.into_iter().filter(|row| row.kind == "state");
    rows.map(|row| format!("{} {} {} = {}", row.name, row.statistic, row.time, row.mean.unwrap()))
        .collect()
}

#[test]
fn init_changes_constants_variables_and_markings() {
    let table =
        edited("init T = 8 / 4; init STEP = 3; init n = 10; init weight = 0.5; init #1 = 2;")
            .succeeds()
            .table();
    table.row("Load", "value").estimates((10.0 + 2.0 * 3.0) * 0.5);
    table.row("Pl1", "sojourn").estimates(4.0);
}

#[test]
fn a_constant_that_nothing_reads_gets_a_warning() {
    edited("init IDLE = 1;").succeeds().says("constant `IDLE`: nothing in the net reads it");
    assert_eq!(edited("init T = 1;").errors, "");
}

#[test]
fn observers_are_added_removed_and_given_their_own_times_and_types() {
    let edits = "state del 1; state add \"n + 1\"; state add Both \"#1 + #2\"; state times 1 from 2 to 4 step 2;
                 state type 2 3, 5; state times 3 at 1;";
    let expected = [
        "Left value 2 = 1",
        "Left value 4 = 0",
        "Es2 value 5 = 2",
        "Es2 value 10 = 2",
        "Es2 mean_value 5 = 1.2",
        "Es2 mean_value 10 = 1.6",
        "Both value 1 = 1",
    ];
    assert_eq!(observed(edited(edits).succeeds()), expected);
    let all = edited("state del all; state add-expr; state times all at 4; state type all 2;");
    assert_eq!(
        observed(all),
        ["n probability 4 = 1", "weight probability 4 = 1", "moved probability 4 = 1"]
    );
}

#[test]
fn histograms_are_switched_on_and_off() {
    let outcome = edited(
        "state hst all 1; state hst 1 0; state add X \"n\" hst; state add-expr hst; display;",
    );
    outcome
        .succeeds()
        .prints("n * weight;")
        .prints("#1 HST;")
        .prints("X = n HST;")
        .prints("moved = moved HST;");
}

#[test]
fn changes_that_are_only_valid_together_may_come_in_any_order() {
    for edits in ["duration 3; state times all at 3;", "state times all at 3; duration 3;"] {
        assert_eq!(observed(edited(edits).succeeds()), ["Load value 3 = 0", "Left value 3 = 1"]);
    }
    edited("state times 1 at 50; state times 2 at 60; duration 60;")
        .succeeds()
        .prints("Left,value,60,");
    edited("init LOW = 5; init HIGH = 6; display;").succeeds().prints("LOW = 5");
}

#[test]
fn a_wrong_change_changes_nothing() {
    let untouched = edited("").table();
    for (edits, message) in [
        ("duration 3;", "past the duration"),
        (
            "duration 3; duration 10; state times all at 2; state times all at 5, 10;",
            "past the duration",
        ),
        ("init T = -1;", "`Move`"),
        ("init n = 0.5;", "real"),
        ("init T = n;", "constant"),
        ("init moved = true;", "computed"),
        ("init #9 = 1;", "no place 9"),
        ("state del 3;", "no observer 3"),
        ("state add Left \"1\";", "already an observer"),
        ("state type all 8;", "1 to 7"),
    ] {
        assert_eq!(edited(edits).fails_with(message).table(), untouched, "{edits}");
    }
}

#[test]
fn a_new_name_or_title_lets_the_banks_go_on() {
    let commands = "simul Clock {story 2}; set net Clock; name Watch; title \"Mine\"; exit;
                    simul Watch {story 3}; display result Watch {Info \"%$t %$T %$S\"}; display net Clock;";
    script(with_net(CLOCK, commands)).prints("Watch Mine 5\n").fails_with("no net `Clock`");
    let taken = "net Other {OPT: duration 1;}; set net Clock; name Other;";
    script(with_net(CLOCK, taken)).fails_with("already a net `Other`");
}

#[test]
fn the_exit_of_a_sub_shell_that_could_not_open_does_not_end_the_session() {
    let outcome =
        script("set net Nowhere; duration 5; exit; display \"on\"; exit; display \"too far\";");
    assert_eq!((outcome.output.as_str(), outcome.errors.matches("error").count()), ("on\n", 1));
}
