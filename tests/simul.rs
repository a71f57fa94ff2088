//! `simul` and `result`, as commands.

use crate::harness::{Folder, Outcome, PUMP, script, with_net};

fn on_pump(commands: &str) -> Outcome {
    script(with_net(PUMP, &format!("set simul timer \"\"; {commands}")))
}

#[test]
fn a_bank_goes_on_from_where_it_stopped() {
    let [whole, more, until] = on_pump(
        "simul Pump {story 1000 seed 3}; display result Pump csv;
         simul Pump=>a {seed 3 story 400}; simul Pump = a {story 600 seed 99}; result display Pump => a csv;
         set seed 3; simul Pump=>b {story 1e2}; simul Pump=>b {story until 1000}; display result Pump=b csv;",
    )
    .succeeds()
    .says("`seed` is ignored: a bank that holds histories goes on with its own, 3")
    .tables();
    more.agrees_with(&whole);
    until.agrees_with(&whole);
}

#[test]
fn merged_lots_equal_a_batch_run_with_the_same_seeds() {
    let lot = |k| {
        format!(
            "simul Pump=>lot{k} {{\n story 200\n seed {}}}; result merge Pump=>sum lot{k};",
            701 + 50 * k
        )
    };
    let lots: String = (0..3).map(lot).collect();
    let batch = "simul Pump=>batch {story 600 seed 701 batch 200 {inc-seed 50} };";
    let [merged, batched] = on_pump(&format!(
        "{lots} {batch} display result Pump=>sum csv; display result Pump=>batch csv;"
    ))
    .succeeds()
    .tables();
    merged.agrees_with(&batched);
}

#[test]
fn traces_show_each_batch_and_each_parameter_set() {
    let commands = r#"set format set {Info "set of %$S"};
        simul Pump {story 5 tries 2 {trace set merge-histo seed 3 inc-seed 2} batch 3 {trace {Info "batch of %$S"}}};"#;
    assert_eq!(on_pump(commands).succeeds().output, "batch of 3\nbatch of 2\nset of 5\n".repeat(2));
    on_pump("simul Pump {story 5 batch 5 {trace inc-seed 1}};").succeeds().prints("Feed pump");
}

#[test]
fn tries_until_and_result_add_count_parameter_sets() {
    let [tried, added] = on_pump(
        "simul Pump {story 9 tries 2}; simul Pump {story 9 tries until 5 {}}; display result Pump csv;
         simul Pump=>a {story 9 seed 1}; simul Pump=>b {story 9 seed 2};
         result add Pump=>sets a; result add Pump=>sets b; display result Pump=>sets csv;",
    )
    .succeeds()
    .tables();
    assert_eq!([&tried, &added].map(|table| table.row("Fail", "firings").samples), [5, 2]);
}

#[test]
fn progress_writes_one_line_for_each_step() {
    let errors =
        |progress| on_pump(&format!("simul Pump {{story 40 {progress}}};")).succeeds().errors;
    assert_eq!(errors("progress 4"), "25%\n50%\n75%\n100%\n");
    assert_eq!(errors("progress 2 \"at %P %%\" seed 5"), "at 50 %\nat 100 %\n");
    assert_eq!(errors("progress").lines().count(), 100);
}

#[test]
fn the_delay_stops_a_run_and_says_how_to_go_on() {
    for commands in
        ["set delay 0.01; simul Pump {story 1e14};", "simul Pump {story 1e14 delay 0.01};"]
    {
        on_pump(commands).succeeds().says("`delay`").says("story until 100000000000000");
    }
}

#[test]
fn a_run_stops_while_the_locker_exists_and_is_set() {
    let commands = "set simul locker \"stop\"; simul Pump {story 1e14}; set simul locker;
                    simul Pump=>b {story 7}; display result Pump=>b {Info \"=%$S=\"};";
    Folder::new()
        .with("stop", "")
        .script(with_net(PUMP, commands))
        .succeeds()
        .says("lock file")
        .prints("=7=");
}

#[test]
fn max_loop_comes_from_the_command_or_else_the_options() {
    let burst = "net N { OPT: duration 1; TR: Take AM 1 1; AI: #1 = 50; };";
    script(with_net(burst, "set max-loop 10; simul N {story 1}; result display N all;"))
        .fails_with("Take")
        .prints("/*\n*/");
    script(with_net(burst, "set max-loop 10; simul N {story 1 max-loop 60};")).succeeds();
}

#[test]
fn banks_are_listed_and_cleared() {
    let two = "simul Pump {story 2}; simul Pump=>b {story 3};";
    let left =
        |clear| on_pump(&format!("{two} {clear} result display Pump all;")).succeeds().output;
    assert_eq!(left(""), "/*\n  1 def (2 histories)\n  2 b (3 histories)\n*/\n");
    assert_eq!(left("result clear Pump;"), "/*\n  1 b (3 histories)\n*/\n");
    assert_eq!(left("result clear Pump all;"), "/*\n*/\n");
}

#[test]
fn a_loaded_bank_takes_its_saved_name_and_overwrites_no_other_histories() {
    let folder = Folder::new();
    let session = |commands: &str| {
        folder.script(with_net(PUMP, &format!("{commands} result display Pump all;")))
    };
    session("simul Pump=>a {story 5}; result save Pump=>a \"a.bank\";").succeeds();
    session("result load Pump \"a.bank\"; result load Pump \"a.bank\" b;")
        .prints("1 a (5 histories)\n  2 b (5");
    session("simul Pump=>a {story 4}; result load Pump \"a.bank\";").succeeds().prints("a (5");
    session("simul Pump=>a {story 6}; result load Pump \"a.bank\";")
        .fails_with("would be lost")
        .prints("a (6");
    session("set net Pump; init MU = 1; exit; result load Pump \"a.bank\";")
        .fails_with("another net")
        .prints("/*\n*/");
}

#[test]
fn a_bank_of_a_changed_net_is_displayed_and_saved_as_it_was_run() {
    let changed = "simul Pump {story 5}; set net Pump; state del all; init MU = 0.5; exit;";
    let shown =
        "display result Pump; display result Pump {Cst MU \"MU=%$V\"}; display result Pump html;";
    on_pump(&format!("{changed} {shown} result save Pump \"b\";"))
        .succeeds()
        .says("has changed")
        .prints("Down")
        .prints("MU=0.01\n")
        .prints("MU</td><td>0.01<");
}

#[test]
fn a_run_after_a_change_of_the_net_starts_afresh_and_keeps_the_old_bank() {
    let change = "set net Pump; init MU = 0.5; exit;";
    let outcome = on_pump(&format!(
        "simul Pump {{story 50}}; display result Pump csv; {change} simul Pump {{story 30 seed 2}};
         display result Pump csv; display result Pump=>def.old csv;"
    ));
    let outcome = outcome.succeeds().says("starts afresh; what it held is now `def.old`");
    assert!(!outcome.errors.contains("ignored"), "{}", outcome.errors);
    let [before, after, kept] = outcome.tables();
    let alone =
        on_pump(&format!("{change} simul Pump {{story 30 seed 2}}; display result Pump csv;"));
    assert_eq!((kept, after), (before, alone.table()));
    let undone = "simul Pump {story 5}; set net Pump; init MU = 1; init MU = 1e-2; exit;
                  simul Pump {story 5}; result display Pump all;";
    assert_eq!(on_pump(undone).output, "/*\n  1 def (10 histories)\n*/\n");
}

#[test]
fn result_add_gathers_runs_with_other_constants_and_initial_states() {
    let net = "net N { OPT: duration 100; const float D = 10; const int K = 1; int n = 0;
        TR: AM 1 1 AV 2 1 LOI drc D; AI: #1 = 1; ES: X = K * #2 + n TS: 5; };";
    let run = |seed: u8, then: &str| {
        script(with_net(net, &format!(
            "simul N=>a {{story 2 seed 1}}; set net N; init D = 30; exit; simul N=>b {{story 2 seed {seed}}};
             set net N; init #1 = 0; init n = 2; exit; simul N=>c {{story 2 seed 3}};
             result add N=>all a; result add N=>all b; result add N=>all c;
             result save N=>all \"f\"; result clear N=>all; result load N \"f\";
             display result N=>all {{St 5 X \"mean %$M\" Cst * \"%$N=%$V\"}}; {then}"
        )))
    };
    // The sets give 0.9, 0.7 and 2.
    assert_eq!(run(2, "").succeeds().prints("mean 1.2\nD=-\nK=1\n").errors, "");
    run(1, "").succeeds().prints("mean 1.2\n").says("the sets are not independent");
    run(2, "result add N=>all b;").fails_with("counted twice");
    run(2, "simul N=>all {story 2 tries 1};").fails_with("cannot go on");
    run(2, "set net N; duration 50; exit; simul N=>d {story 2 seed 4}; result add N=>all d;")
        .fails_with("not results of the same net");
}

#[test]
fn every_seed_that_a_bank_ignores_gets_a_warning() {
    let warnings =
        |commands: &str| on_pump(commands).succeeds().errors.matches("is ignored").count();
    let sets = "simul Pump {story 2 seed 3 tries 2 {seed 5}};";
    for (next, expected) in [
        ("simul Pump {story 2 tries 1};", 0),
        ("simul Pump {story 2 seed 3 tries 1 {seed 5}};", 0),
        ("simul Pump {story 2 tries 1 {seed 6}};", 1),
        ("simul Pump {story 2 seed 4 tries 1 {seed 6}};", 2),
        ("set seed 4; simul Pump {story 2 tries 1}; simul Pump {story 2 tries 1};", 1),
        ("set seed 3; simul Pump {story 2 tries 1};", 0),
    ] {
        assert_eq!(warnings(&format!("{sets} {next}")), expected, "{next}");
    }
    assert_eq!(warnings("simul Pump {story 2}; set seed 4; simul Pump {story 2};"), 1);
    assert_eq!(warnings("set seed 4; simul Pump {story 2 seed 3}; simul Pump {story 2};"), 0);
}

#[test]
fn a_net_that_is_loaded_again_starts_afresh_and_loses_nothing() {
    let again = with_net(
        PUMP,
        "display result Pump {Info \"%$S\"}; simul Pump {story 3 seed 2}; result display Pump all;",
    );
    let outcome =
        on_pump(&format!("simul Pump {{story 5}};\n{again}")).succeeds().says("`def.old`");
    assert_eq!(outcome.output, "5\n/*\n  1 def (3 histories)\n  2 def.old (5 histories)\n*/\n");
}

#[test]
fn a_traced_batch_starts_from_its_own_seed() {
    let simul = "simul Pump {story 5 seed 7 batch 2 {inc-seed 10 trace {Info \"%$S of %$C\"}}};";
    script(with_net(PUMP, simul)).succeeds().prints("2 of 7").prints("2 of 17").prints("1 of 27");
}

#[test]
fn places_and_transitions_may_go_unmeasured() {
    let folder = crate::harness::Folder::new().with("pump.net", PUMP);
    let run =
        |more: &[&str]| folder.moca(&[&["run", "pump.net", "--format", "csv"], more].concat());
    let (mut all, only) =
        (run(&[]).succeeds().table(), run(&["--observers-only"]).succeeds().table());
    all.0.retain(|row| row.kind == "state");
    assert_eq!(only, all);
    run(&["--observers-only", "--sequences", "Down"]).fails_with("sequences need");

    let commands = "simul Pump {story 50}; set net Pump; observers-only true; exit; display net Pump;
        simul Pump {story 70}; display result Pump csv; display result Pump; display result Pump html;";
    let outcome = script(with_net(PUMP, commands)).succeeds().prints("OPT: observers_only true;");
    assert!(outcome.table().0.iter().all(|row| row.kind == "state" && row.samples <= 70));
}
