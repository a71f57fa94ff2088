//! `solve` and `explore`, as commands and as calls.

use crate::harness::{Folder, repository, script};

const PUMP: &str = "net Pump { OPT: duration 100; PL: 1 Up, 2 Down, 3 Stuck; AI: #1 = 1;
  TR: Fail AM 1 1 AV 2 1, 3 1 LOI exp 0.01 TIR sol 0.9; TR: Mend AM 2 1 AV 1 1 LOI exp 0.1;
  ES: Out = #1 == 0 TS: 2, 6; ES: Dead = #3 > 0 TS: 2; };\n";

/// The value and the half-width in the row of a `csv` table that starts with `key`.
fn figure(csv: &str, key: &str) -> (f64, f64) {
    let row = csv.lines().find_map(|line| line.strip_prefix(key)).expect(csv);
    let [mean, "", half, "0"] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
    (mean.parse().unwrap(), half.parse().unwrap())
}

#[test]
fn the_example_of_a_safety_function_is_solved_as_it_states_and_as_it_simulates() {
    let file = repository().join("examples/safety-function-1oo2.mok");
    let call =
        |verb| Folder::new().moca(&[verb, file.to_str().unwrap(), "--format", "csv"]).succeeds();
    let mean_of = |rate: f64| -(-rate * 8760.0).exp_m1() / (rate * 8760.0);
    let exact = 1.0 - 2.0 * mean_of(5e-6) + mean_of(1.95 * 5e-6);
    let (mean, half) = figure(&call("solve").output, "state,PFDavg,mean_value,87600,false,");
    assert!((mean - exact).abs() <= half + 1e-15 && half < 1e-6 * exact, "{mean} ± {half}");
    call("run").table().row("PFDavg", "mean_value").estimates(mean);
}

#[test]
fn a_call_solves_for_one_observer_and_saves_a_bank_that_loads() {
    let folder = Folder::new().with("pump.net", PUMP);
    let solved =
        folder.call("solve pump.net --state Out --long-run --bank p.bank --format csv").succeeds();
    let (time, _) = figure(&solved.output, "state,Out,first_entry,inf,false,");
    assert!((time - 100.0).abs() < 1e-9 && solved.output.lines().count() == 5, "{}", solved.output);
    folder.call("merge pump.net --bank p.bank").fails_with("computed by `solve`");
    folder.call("solve pump.net --state Outt").fails_with("did you mean `Out`?");
    folder.call("solve pump.net --precision 5").fails_with("between 0 and 1");
    folder.call("solve pump.net --max-states 1").succeeds().says("`max-states`").prints("Bounds");
}

#[test]
fn a_computed_bank_takes_no_history_and_loses_none() {
    let commands = "simul Pump {story 10}; solve Pump; solve Pump {state Dead};
        display result Pump=>def.old {Info \"kept %$S\"}; display result Pump {Info \"%$M\"}; simul Pump {story 1};";
    let outcome = script(format!("{PUMP}{commands}")).fails_with("neither merges nor goes on");
    outcome.says("are in `def.old`").prints("kept 10").prints("Markov chain: 3 states");
}

#[test]
fn a_net_that_is_not_markov_is_refused_at_its_transition() {
    let outcome = script(PUMP.replace("exp 0.1", "nlog 10 + #1, 3") + "solve Pump;");
    outcome.fails_with("transition `Mend`").says("--rare").says("nlog 10 + #1, 3");
}

#[test]
fn a_counter_example_replays_in_the_debugger() {
    let folder = Folder::new().with("pump.net", PUMP);
    let found = folder.call("explore pump.net --never Dead").fails_with("`Dead` can hold");
    let commands = found.output.lines().last().unwrap().split_once("replay it with: ").unwrap().1;
    assert_eq!(commands, "debug Pump; fire Fail outcome 2;");
    script(format!("{PUMP}{commands} print Dead;")).succeeds().prints("Stuck: 0 -> 1");
    folder.call("explore pump.net --never #1+#2>1").succeeds().prints("this is a proof");
    folder.call("explore pump.net --never #1>1 --max-states 2").fails_with("not ruled out");
}

#[test]
fn the_states_are_drawn_and_listed_whole_or_not_at_all() {
    let shown =
        script(format!("{PUMP}explore Pump dot; explore Pump csv; explore Pump json;")).succeeds();
    shown
        .prints("s1 -> s2 [label=\"Fail 0.01 p=0.9\"];")
        .prints("2,1,Mend,0.1,1,Up")
        .prints("\"deadlocks\": 1,");
    script(format!("{PUMP}explore Pump {{max-states 2}} csv;")).fails_with("not written");
}
