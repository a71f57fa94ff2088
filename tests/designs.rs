//! `--vary` and `vary`: designs side by side.

use crate::deliverables::sheets;
use crate::harness::{Folder, Outcome, PUMP, script, with_net};

/// A life that is uniform up to `LONGEST`, within a history of 1000.
const LIFE: &str = "net Life { OPT: duration 1000; const float LONGEST = 1000.;
  const float SCALE = unif(0, 1); TR: AM 1 1 AV 2 1 LOI unif 0, LONGEST; AI: #1 = 1;
  ES: Down = #2 TS: 1; ES: Early = #2 > 0 at 500 TS: 6; ES: Size = SCALE * LONGEST TS: 3; };";

fn call(task: &str, net: &str, options: &[&str]) -> Outcome {
    Folder::new().with("n.net", net).moca(&[&[task, "n.net"], options].concat())
}

fn unavailability(lambda: f64, mu: f64, time: f64) -> f64 {
    lambda / (lambda + mu) * (1.0 - (-(lambda + mu) * time).exp())
}

#[test]
fn a_grid_gives_each_design_and_its_difference_from_the_first() {
    let grid = ["--vary", "LAMBDA=1e-3 0.004", "--vary", "MU=from 0.01 to 0.03 step 0.01"];
    for task in ["run", "solve"] {
        let outcome = call(task, PUMP, &[&grid[..], &["--format", "csv"]].concat()).succeeds();
        let header = "LAMBDA,MU,kind,name,statistic,time,before,mean,std_dev,ci90,samples\n";
        assert!(outcome.output.starts_with(&format!("{header}0.001,0.01,transition,Fail,")));
        for (lambda, mu, time) in
            [(0.001, 0.03, 1000.0), (0.004, 0.01, 500.0), (0.004, 0.02, 1000.0)]
        {
            let exact = unavailability(lambda, mu, time);
            let difference = exact - unavailability(0.001, 0.01, time);
            for (statistic, exact) in
                [("probability", exact), ("probability_difference", difference)]
            {
                let [lambda, mu, time] = [lambda, mu, time].map(|it| it.to_string());
                let row = outcome.record(&[
                    ("LAMBDA", &lambda),
                    ("MU", &mu),
                    ("statistic", statistic),
                    ("time", &time),
                ]);
                if task == "run" { row.estimates(exact) } else { row.bounds(exact) }
            }
        }
    }
}

#[test]
fn a_design_has_the_figures_of_a_plain_run_on_any_number_of_threads() {
    let varied = |threads| {
        let options = ["--vary", "MU=0.01 0.05", "--format", "csv", "--threads", threads];
        call("run", PUMP, &options).succeeds().output
    };
    let output = varied("1");
    assert_eq!(output, varied("3"));
    let rows = output.lines().filter(|it| !it.contains("_difference"));
    let rows = rows.filter_map(|it| it.strip_prefix("0.05,").or(it.strip_prefix("MU,")));
    let plain = call("run", PUMP, &["--set", "MU=0.05", "--format", "csv"]);
    let own = Outcome { output: rows.collect::<Vec<_>>().join("\n"), ..plain.clone() };
    own.table().agrees_with(&plain.table());
}

/// The variance of 250 batches is known within 9 %, and so its root within 4.5 %.
#[track_caller]
fn assert_interval(half: f64, deviation: f64, samples: f64) {
    let exact = 1.645 * deviation / samples.sqrt();
    assert!((half / exact - 1.0).abs() < 4.5 * 0.045, "{half}, and not {exact}");
}

#[test]
fn a_difference_has_the_interval_of_paired_histories() {
    let options = ["--vary", "LONGEST=1000 900", "--stories", "10007", "--format", "csv"];
    let outcome = call("run", LIFE, &options).succeeds();
    // With one uniform draw u, the difference is 100 u: a thirteenth of the spread of unpaired runs.
    let row = outcome.record(&[("statistic", "time_in_state_difference")]);
    row.estimates(50.0);
    assert_interval(row.number("ci90"), 100.0 / 12f64.sqrt(), 10_007.0);
    // A date is that of some histories only. Each adds (date - 250) / P(entry) to the error of its mean.
    let error = |longest: f64, u: f64| match longest * u {
        date if date <= 500.0 => (date - 250.0) * longest / 500.0,
        _ => 0.0,
    };
    let draws = (0..10_000).map(|it| (f64::from(it) + 0.5) / 1e4);
    let variance: f64 = draws.map(|u| (error(900.0, u) - error(1000.0, u)).powi(2) / 1e4).sum();
    let row = outcome.record(&[("statistic", "first_entry_difference")]);
    row.estimates(0.0);
    assert_interval(row.number("ci90"), variance.sqrt(), 10_007.0);
}

#[test]
fn parameter_sets_are_paired_too() {
    let net = "net N { OPT: duration 1; const float K = 1.; const float P = unif(0, 0.5);
      TR: AM 1 1 AV 2 1, 3 1 TIR sol K * P; AI: #1 = 1; ES: Hit = #2 TS: 2; ES: Odds = K * P TS: 3; };";
    for (task, more, statistic) in [
        ("run", "--stories=2", "value_difference"),
        ("solve", "--state=Hit", "probability_difference"),
    ] {
        let options = ["--vary", "K=1 1.1", "--tries", "500", more, "--format", "csv"];
        let row = call(task, net, &options).succeeds().record(&[("statistic", statistic)]);
        row.estimates(0.025);
        assert_interval(row.number("ci90"), 0.05 / 12f64.sqrt(), 500.0);
    }
}

#[test]
fn a_difference_that_cannot_be_trusted_says_so() {
    let listing = |values, stories| {
        call("run", LIFE, &["--vary", values, "--state", "Early", "--stories", stories]).succeeds()
    };
    listing("LONGEST=1000 1000.", "1000").prints("never differed");
    listing("LONGEST=1000 900", "20").prints("unreliable: few hits");
    let same = "net N { OPT: duration 1; const float K = 1.; float x;
      TR: AM 1 1 !! x = K * (story() % 2 - 0.5); AI: #1 = 1; ES: X = x TS: 3; };";
    call("run", same, &["--vary", "K=1 2", "--stories", "200"]).prints("(within noise)");
}

#[test]
fn the_prompt_gives_what_the_command_line_does_and_leaves_the_net_alone() {
    let commands = "vary Pump \"MU=0.01 0.02\" \"#1=1 2\" {state Down statistic 5}
        simul {story 500 seed 7} json; vary Pump \"MU=0.5\" solve {long-run} html > \"p.html\";
        display net Pump > \"after.net\"; set language french; vary Pump \"MU=0.01 0.02\" solve > \"fr\";";
    let folder = Folder::new();
    let typed = folder.script(with_net(PUMP, commands)).succeeds();
    let line = "--state Down --statistic mean_value --stories 500 --seed 7 --format json";
    let mut options = vec!["--vary", "MU=0.01 0.02", "--vary", "#1=1 2"];
    options.extend(line.split(' '));
    assert_eq!(typed.output, call("run", PUMP, &options).output);
    let object = typed.json();
    assert_eq!(object["results"][10]["values"], serde_json::json!({"MU": 0.02, "#1": 2}));
    assert!(folder.read("p.html").contains("Down (probability, in the long run)"));
    assert!(
        folder.read("p.html").contains("<circle") && folder.read("after.net").contains("MU = 0.01")
    );
    assert!(folder.read("fr").contains("Écarts par rapport à   MU = 0.01"));
}

#[test]
fn what_cannot_be_compared_is_refused_before_any_run() {
    let refused = |options: &[&str], status, why| {
        let options = [&["--stories", "1e14", "--vary"], options].concat();
        call("run", PUMP, &options).exits_with(status).says(why);
    };
    refused(&["LAMBDA=0,001 0,002"], 2, "decimal comma");
    refused(&["LAMDA=1 2"], 1, "did you mean `LAMBDA`?");
    refused(&["MU=1 -2"], 1, "with MU = -2");
    refused(&["MU=1 2", "--vary", "MU=3"], 1, "varied twice");
    refused(&["MU=1 2", "--set", "MU=3"], 1, "`--set` cannot");
    refused(&["MU=from 1 to 99 step 1", "--vary", "LAMBDA=from 1 to 99 step 1"], 1, "9801 designs");
    refused(&["MU=1 2", "--format", "xml"], 2, "not a format of `--vary`");
    for option in ["--bank=b", "--resume", "--sensitivity=Down", "--time=500", "--step=0.1"] {
        refused(&["MU=1 2", option], 2, "cannot be used with");
    }
    for option in ["--shard=1/2", "--accuracy=0.1", "--sequences=Down"] {
        refused(&["MU=1 2", option], 1, "is for a single run");
    }
    for option in ["--state=Down", "--statistic=2", "--time=500", "--goal=Down<1", "--step=0.1"] {
        call("run", PUMP, &[option]).exits_with(2);
    }
    for option in ["batch 5", "delay 5", "progress", "tries 2 {trace}"] {
        let command = format!("vary Pump \"MU=1 2\" simul {{story 9 {option}}};");
        script(with_net(PUMP, &command)).fails_with("is for a single run");
    }
    script(with_net(PUMP, "vary Pump \"MU=0,5\" solve;")).fails_with("decimal comma");
}

#[test]
fn a_workbook_and_a_report_have_the_figures_and_say_where_they_come_from() {
    let folder = Folder::new().with("n.net", PUMP);
    let write = |question: &[&str], format: &str, file: &str| {
        let common = ["solve", "n.net", "--set", "MU=0.02", "--time-unit", "h", "--statistic", "2"];
        folder
            .moca(&[&common, question, &["--format", format, "--output", file]].concat())
            .succeeds();
    };
    let cell = |file, (name, row, column): (&str, usize, usize)| {
        let sheet = sheets(&folder, file).into_iter().find(|it| it.0 == name).unwrap();
        sheet.1[row][column].as_f64().unwrap()
    };
    let [own, doubled] = [1e-3, 2e-3].map(|lambda| unavailability(lambda, 0.02, 1000.0));
    write(&["--vary", "LAMBDA=1e-3 2e-3"], "xlsx", "v.xlsx");
    write(&["--sensitivity", "Down"], "xlsx", "s.xlsx");
    write(&["--allocate", "LAMBDA=from 1e-3 to 1", "--goal", "Down < 0.1"], "xlsx", "a.xlsx");
    for (file, place, exact) in [
        ("v.xlsx", ("Observers", 4, 0), 2e-3),
        ("v.xlsx", ("Observers", 4, 4), doubled),
        ("v.xlsx", ("Differences", 2, 4), doubled - own),
        ("s.xlsx", ("Failures", 1, 1), -own),
        ("a.xlsx", ("Values tried", 1, 1), own),
    ] {
        assert!((cell(file, place) / exact - 1.0).abs() < 1e-6, "{file} {place:?}");
    }
    assert!(
        sheets(&folder, "a.xlsx")[0].1.contains(&vec!["Values set".into(), "MU = 0.02".into()])
    );
    write(&["--vary", "LAMBDA=1e-3 2e-3"], "html", "v.html");
    for text in ["<dd>n.net</dd>", "<dd>MU = 0.02</dd>", "at 1000 h)", "LAMBDA=1e-3 2e-3"] {
        assert!(folder.read("v.html").contains(text), "{text}");
    }
    call("run", PUMP, &["--vary", "MU=1", "--format", "xlsx"]).exits_with(2).says("--output");
}
