//! `debug` and its sub-shell.

use crate::harness::{Folder, Outcome, PUMP, repository, script, with_net};

/// A tank whose every date is fixed, but for the start of its pump, which may stick.
const TANK: &str = "net Tank {
  OPT: duration 100;
  int level = 3; bool low = level < 2; bool alarm = low & #4 == 0;
  TR: Drain ?? level > 0 !! level = level - 1 LOI drc 10;
  TR: Start AM 1 1, 4 -1 AV 2 1, 3 1 ?? alarm LOI drc 5 TIR sol 1;
  TR: Mute AV 4 1 LOI exp 0;
  PL: 1 Idle, 2 Running, 3 Stuck, 4 Muted; AI: #1 = 1; ES: Dry = level == 0;
};";

/// What `commands` print in the debugger, after its first line.
#[track_caller]
fn answers(commands: &str) -> String {
    let outcome = script(with_net(TANK, &format!("debug Tank; {commands}"))).succeeds();
    outcome.output.split_once('\n').unwrap().1.into()
}

/// The cells of the rows of a trace that are firings.
fn firings(trace: &str) -> Vec<csv::StringRecord> {
    let rows = csv::Reader::from_reader(trace.as_bytes()).into_records().map(Result::unwrap);
    rows.filter(|row| &row[2] == "transition").collect()
}

#[test]
fn each_step_shows_only_what_has_changed() {
    let expected = "\
step 1, time 10: Drain
  level: 3 -> 2
step 2, time 20: Drain
  level: 2 -> 1
  low: false -> true
  alarm: false -> true
step 3, time 25: Start
  #1 Idle: 1 -> 0
  #2 Running: 0 -> 1
";
    assert_eq!(answers("step; step 2;"), expected);
}

#[test]
fn the_state_can_be_listed_and_any_expression_printed() {
    let expected = "\
step 2, time 20
  Start: due at 25
  Drain: due at 30
  Mute: it never fires
step 2, time 20
  #1 Idle = 1
step 2, time 20
  level = 1
  low = true
  alarm = true
step 2, time 20
  ES Dry = 0
time() / 8 + #1 = 3.5
Dry = 0
";
    let commands =
        "schedule; marking idle; display variables; observers; print time() / 8 + #1; print Dry;";
    let output = answers(&format!("step 2; {commands}"));
    assert!(output.ends_with(expected), "{output}");
}

#[test]
fn run_stops_at_a_time_a_condition_an_observer_or_the_end() {
    for (until, time, last_word) in [
        ("until 25", 25, "the next firing is at 30"),
        ("until 24.9", 20, "the next firing is at 25"),
        ("until level < 3", 10, "the condition holds"),
        ("until Dry", 30, "the condition holds"),
        ("until #3 > 0", 30, "nothing more fires before the end of the history, at 100"),
        ("", 30, "nothing more fires before the end of the history, at 100"),
    ] {
        let output = answers(&format!("run {until}; print time();"));
        assert!(output.ends_with(&format!("{last_word}\ntime() = {time}\n")), "{output}");
    }
}

#[test]
fn a_chosen_firing_takes_its_time_and_outcome_and_can_be_undone() {
    let forced = "step 2; fire Start at 21.5 outcome Stuck; step;";
    assert!(
        answers(forced)
            .contains("step 3, time 21.5: Start\n  #1 Idle: 1 -> 0\n  #3 Stuck: 0 -> 1\n")
    );
    assert!(answers(&format!("{forced} back; print #3;")).ends_with("#3 = 1\n"));
    assert!(answers(&format!("{forced} back 2; run; print #3;")).ends_with("#3 = 0\n"));
    assert!(answers(&format!("{forced} restart; step;")).ends_with(&answers("step;")));
    assert!(
        answers("run; fire Mute at 99;")
            .ends_with("step 5, time 99: Mute\n  #4 Muted: 0 -> 1\n  alarm: true -> false\n")
    );
}

#[test]
fn why_names_the_arcs_and_the_parts_of_the_guard() {
    let expected = "\
Start is not enabled:
  #4 Muted holds 1 token(s), and inhibits it from 1
  alarm is false
    low is false
      level < 2 is false (level = 3)
    #4 == 0 is false (#4 Muted = 1)
Drain is enabled: due at 10
";
    let output = answers("fire Mute; why Start; why Drain;");
    assert!(output.ends_with(expected), "{output}");
    assert!(answers("run; why Start;").ends_with("#1 Idle holds 0 token(s), and it needs 1\n"));
}

#[test]
fn a_wrong_command_is_explained_and_changes_nothing() {
    for (command, complaint) in [
        ("fire Drian;", "did you mean `Drain`?"),
        ("fire Start;", "alarm is false"),
        ("fire Drain at 101;", "from 0 to 100"),
        ("fire Start outcome 3;", "1 Running, 2 Stuck"),
        ("print levle;", "did you mean `level`?"),
        ("run until 1 / (level - 1) > 5;", "division by zero"),
        ("simul Tank {story 1};", "leave it with `exit;`"),
    ] {
        let commands = format!("debug Tank; {command} step;");
        script(with_net(TANK, &commands)).fails_with(complaint).prints("step 1, time 10: Drain");
    }
    let commands = "debug Tnak; step; why Drain; exit; display \"still here\";";
    let outcome =
        script(with_net(TANK, commands)).fails_with("did you mean `Tank`?").prints("still here");
    assert_eq!(outcome.errors.matches("error").count(), 1);
}

#[test]
fn safe_mode_keeps_the_trace_out_of_files() {
    let folder = Folder::new();
    let commands = with_net(TANK, "debug Tank; trace > \"t.csv\";");
    Outcome::of(&mut folder.command(&["--safe"]), commands).fails_with("--safe");
    assert!(!folder.path("t.csv").exists());
}

#[test]
fn a_stepped_history_is_the_one_that_simul_ran_in_every_language() {
    let example = |name| repository().join("examples").join(name).display().to_string();
    let blackout = example("station-blackout/blackout.fi");
    let ring = ["ring-main/distribution.fi", "ring-main/ring.fi"].map(example).join("\" \"");
    let node = "node main state up : bool; event fail, mend; trans up |- fail -> up := false;
        not up |- mend -> up := true; init up := true;
        extern law <event fail> = exponential(0.01); law <event mend> = exponential(0.1); edon";
    let folder = Folder::new()
        .with("pump.net", PUMP.replace("1e-3", "1e-2"))
        .with("tree.dag", "top := (a & b);\nlaw a exponential 0.01;\nlaw b exponential 0.02;\n")
        .with("pump.alt", node);
    for (load, net) in [
        ("Moca \"pump.net\"".into(), "Pump"),
        ("Aralia \"tree.dag\" \"-duration 1000\"".into(), "Aralia"),
        ("AltaRica \"pump.alt\" \"-duration 1000\"".into(), "AltaRica"),
        (format!("Figaro \"{blackout}\" \"-duration 100000\""), "Figaro"),
        (format!("Figaro \"{ring}\" \"-duration 10000\""), "Figaro"),
    ] {
        let commands = format!(
            "load {load}; simul {net} {{story 40 seed 5 shard 37 of 40}}; display result {net} csv;
             debug {net} seed 5 story 37; run; trace > \"trace.csv\"; exit;"
        );
        let (table, fired) =
            (folder.script(commands).succeeds().table(), firings(&folder.read("trace.csv")));
        assert!(!fired.is_empty(), "{load}");
        for row in table.0.iter().filter(|row| row.kind == "transition") {
            let count = fired.iter().filter(|firing| firing[3] == row.name).count();
            assert_eq!(Some(count as f64), row.mean, "{load}: {}", row.name);
        }
    }
}

/// A net that divides by zero at its sixth repair, which few histories reach.
const FRAGILE: &str = "net Fragile {
  OPT: duration 1000; const float L = unif(1e-3, 2e-3); int left = 6; int share;
  TR: Fail AM 1 1 AV 2 1 !! left = left - 1 LOI exp L;
  TR: Repair AM 2 1 AV 1 1 !! share = 60 / left LOI exp 0.1; AI: #1 = 1;
};";

#[test]
fn the_state_can_be_read_after_a_fault_in_a_firing() {
    let net = "net N { OPT: duration 1e4; int n; int x; AI: #1 = 1;
        TR: Break AM 1 1 AV 2 1 !! x = 1 / n LOI exp 0.1; TR: Wear LOI exp 1e-9; };";
    script(with_net(net, "debug N; step; schedule; why Break; marking; back; why Break;"))
        .fails_with("division by zero")
        .prints("a fault has stopped the history")
        .prints("Break is enabled");
}

/// The command that ends the message of a fault, and the date in that message.
fn replay_in(errors: &str) -> (&str, &str) {
    let date = errors.split("at time ").nth(1).unwrap().split(',').next().unwrap();
    (&errors[errors.rfind("debug Fragile").unwrap()..], date)
}

#[test]
fn the_message_of_a_fault_ends_with_the_command_that_replays_it() {
    for parameters in [
        "story 1e5 seed 3",
        "story 1e5 batch 7 {inc-seed 0.1} max-loop 50",
        "story 10 tries 1e4 {seed 9}",
        "story 10 batch 3 {inc-seed 5} tries 1e4 {seed 9 inc-seed 2}",
    ] {
        let failed =
            script(with_net(FRAGILE, &format!("simul Fragile {{{parameters}}};"))).exits_with(1);
        let (command, date) = replay_in(&failed.errors);
        script(with_net(FRAGILE, &format!("{command} run; back; print left;")))
            .fails_with("division by zero")
            .says(&format!("at time {date},"))
            .prints("left = 0");
    }
}

#[test]
fn a_fault_under_moca_run_tells_how_to_open_the_debugger() {
    let folder = Folder::new().with("my net.net", FRAGILE);
    let failed = folder.moca(&["run", "my net.net", "--set", "left=5"]);
    let failed = failed.fails_with("moca debug \"my net.net\" --set left=5\n");
    let (command, date) = replay_in(&failed.errors);
    Outcome::of(
        &mut folder.command(&["debug", "my net.net", "--set", "left=5"]),
        format!("{command} run;"),
    )
    .fails_with(&format!("at time {date},"));
}
