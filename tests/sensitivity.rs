//! `--sensitivity` and `sensitivity`: what to improve.

use crate::harness::{Folder, Outcome, PUMP, Record, repository, script, with_net};

fn rank(task: &str, model: &str, line: &str) -> Outcome {
    Folder::new().with("model", model).call(&format!("{task} model --sensitivity {line}"))
}

fn row(outcome: &Outcome, name: &str, measure: &str) -> Record {
    outcome.record(&[("name", name), ("measure", measure)])
}

fn names(outcome: &Outcome, measure: &str) -> Vec<String> {
    let rows = outcome.records().into_iter().filter(|it| it.0["measure"] == measure);
    rows.map(|it| it.0["name"].clone()).collect()
}

#[test]
fn the_elasticity_of_a_pump_to_its_rate_is_mu_over_lambda_plus_mu() {
    let (lambda, mu) = (1e-3, 1e-2);
    let solved = rank("solve", PUMP, "Down --long-run --format csv").succeeds();
    for (name, sign) in [("LAMBDA", 1.0), ("MU", -1.0)] {
        // A central difference over 1 % is within its square of the derivative.
        let gap = row(&solved, name, "elasticity").number("mean") - sign * mu / (lambda + mu);
        assert!(gap.abs() < 1e-4, "{}", solved.output);
    }
    row(&solved, "Fail", "change").bounds(-lambda / (lambda + mu));

    let down = |lambda: f64, mu: f64| {
        let scale = (lambda + mu) * 500.0;
        lambda / (lambda + mu) * (1.0 + (-scale).exp_m1() / scale)
    };
    let run = rank("run", PUMP, "Down --time 500 --stories 1e5 --format csv").succeeds();
    let (own, low, high) = (down(lambda, mu), down(0.9 * lambda, mu), down(1.1 * lambda, mu));
    row(&run, "LAMBDA", "change_lowered").estimates(low - own);
    row(&run, "LAMBDA", "change_raised").estimates(high - own);
    row(&run, "LAMBDA", "elasticity").estimates((high - low) / (0.2 * own));
    assert!(row(&run, "LAMBDA", "elasticity").number("ci90") < 0.05);
}

#[test]
fn each_train_is_charged_with_the_production_that_it_loses() {
    let net = "net Trains { OPT: duration 1000; const float SMALL = 30.; const float LARGE = 70.;
      const float UNUSED = 2.; const float NONE = 0.; const int COUNT = 1; float MU = 0.1;
      bool a; bool b; bool alarm;
      TR: FailsA ?? !a !! a = true LOI exp 0.01 + NONE; TR: MendA ?? a !! a = false LOI exp MU;
      TR: FailsB ?? !b !! b = true LOI exp 0.02; TR: MendB ?? b !! b = false LOI exp MU;
      TR: Rings ?? !alarm !! alarm = true LOI exp UNUSED;
      ES: Output = COUNT * (SMALL * !a + LARGE * !b) TS: 3; };";
    let (small, large) = (30.0 * 0.01 / 0.11, 70.0 * 0.02 / 0.12);
    for task in ["run", "solve"] {
        let outcome = rank(task, net, "Output --format csv").succeeds();
        assert_eq!(names(&outcome, "change"), ["FailsB", "FailsA"]);
        assert_eq!(names(&outcome, "elasticity"), ["LARGE", "SMALL", "MU"]);
        let check = if task == "run" { Record::estimates } else { Record::bounds };
        check(&row(&outcome, "FailsA", "change"), small);
        check(&row(&outcome, "FailsB", "relative_change"), large / (100.0 - small - large));
    }
    let listing = rank("solve", net, "Output").prints("do not bear on the observer: UNUSED.");
    listing.prints("which no percentage changes: NONE.");
    let chosen = rank("solve", net, "Output --constants S* --failures FailsA --format csv");
    assert_eq!([names(&chosen, "elasticity"), names(&chosen, "change")], [["SMALL"], ["FailsA"]]);
}

#[test]
fn a_refusal_on_demand_gives_its_chance_to_the_usual_branch() {
    for firing in ["sol 0.05, STARTS", "sol2 STARTS, #3, 0.02, #4"] {
        let net = format!(
            "net N {{ OPT: duration 1; const float STARTS = 0.93; PL: 1 Idle, 2 Stuck, 3 Running, 4 Tripped;
             AI: #1 = 1; TR: Start AM 1 1 AV 2 1, 3 1, 4 1 TIR {firing}; ES: Runs = #3 TS: 2; }};"
        );
        let outcome = rank("solve", &net, "Runs --step 0.1 --format csv").succeeds();
        row(&outcome, "Start.Stuck", "change").bounds(0.05);
        row(&outcome, "Start.Tripped", "change").bounds(0.02);
        // 0.93 cannot be raised by a tenth, so the difference is on one side.
        row(&outcome, "STARTS", "elasticity").bounds(1.0);
        outcome.says("with STARTS = 1.023: no figure");
    }
}

#[test]
fn a_repair_is_not_taken_for_a_failure_in_silence() {
    let net =
        std::fs::read_to_string(repository().join("examples/shared-repair-crew.mok")).unwrap();
    let net = net.replace("[failure]", "").replace("[repair]", "");
    let outcome = rank("solve", &net, "Capacity --format csv").succeeds();
    assert_eq!(names(&outcome, "change"), ["Failure1", "Failure2", "Failure3"]);
    assert_eq!(outcome.errors, "");
    // With no spare at the start, to make one looks like a step away from it.
    rank("solve", &net, "Capacity --set SPARES=0").prints("and falls without `EndRepair`");
}

#[test]
fn a_figure_too_small_to_divide_by_has_no_elasticity() {
    let net = "net N { OPT: duration 8760; const float L = 5e-324; AI: #1 = 1, #3 = 1;
      TR: a AM 1 1 AV 2 1 LOI exp L; TR: b AM 3 1 AV 4 1 LOI exp 9; ES: S = #2 > 0 & #4 > 0 TS: 2; };";
    let outcome = rank("solve", net, "S --format html").succeeds();
    assert!(!outcome.output.contains(">nan<") && !outcome.output.contains(">inf<"));
}

#[test]
fn a_basic_event_takes_away_its_criticality() {
    let tree =
        "top := (a | (b & c)); law a constant 0.01; law b GLM 0.2 1e-3 0.01; law c constant q;
      parameter set q 0.7;";
    let b = 0.2 * (-1.1f64).exp() + (1.0 - (-1.1f64).exp()) / 11.0;
    for task in ["run", "solve"] {
        let outcome = rank(task, tree, "top --duration 100 --format csv").succeeds();
        let check = if task == "run" { Record::estimates } else { Record::bounds };
        check(&row(&outcome, "a", "change"), -0.01 * (1.0 - 0.7 * b));
        check(&row(&outcome, "b", "change"), -0.99 * 0.7 * b);
        check(&row(&outcome, "c", "change"), -0.99 * 0.7 * b);
        assert_eq!(names(&outcome, "change").len(), 3);
    }
}

#[test]
fn what_is_within_noise_is_marked_in_the_table_and_the_tornado() {
    let net = "net N { OPT: duration 1; const float SPREAD = 1.; const float LEVEL = 10.; float x;
      TR: AM 1 1 !! x = LEVEL + SPREAD * (story() % 2 - 0.5); AI: #1 = 1; ES: X = x TS: 3; };";
    let commands = "sensitivity N {state X} simul {story 200} csv;
        sensitivity N {state X step 0.2} simul {story 200} html > \"n.html\";";
    let folder = Folder::new();
    let outcome = folder.script(with_net(net, commands)).succeeds();
    assert_eq!(row(&outcome, "SPREAD", "elasticity").0["remark"], "within_noise");
    assert_eq!(row(&outcome, "LEVEL", "elasticity").0["remark"], "");
    let fixed = rank(
        "run",
        "net N { OPT: duration 1; const float K = 3.; ES: X = K - 2 TS: 3; };",
        "X --format csv",
    );
    assert_eq!(row(&fixed, "K", "elasticity").number("ci90"), 0.0);
    let page = folder.read("n.html");
    assert!(page.contains("(within noise)") && page.contains("+20 %"));
    assert_eq!(["0.9", "0.3"].map(|it| page.matches(&format!("opacity=\"{it}\"")).count()), [2, 2]);
}

#[test]
fn a_wrong_question_is_refused() {
    rank("run", PUMP, "Dwn").fails_with("did you mean `Down`?");
    rank("run", PUMP, "Down --step 10").fails_with("such as 0.1");
    rank("run", PUMP, "Down --constants LAMDA").fails_with("did you mean `LAMBDA`?");
    rank("run", PUMP, "Down --statistic mean").exits_with(2).says("mean_value");
    rank("run", PUMP, "Down --statistic 6 --set LAMBDA=0").fails_with("has no value");
    rank("solve", PUMP, "Down --long-run --time 500").fails_with("keep one");
    rank("solve", PUMP, "Down --state Up").fails_with("cannot be about `Up`");
    script(with_net(PUMP, "sensitivity Pump solve;")).fails_with("needs one observer");
}
