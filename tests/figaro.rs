//! The Figaro examples against their closed forms, and what the binary adds to Figaro.

use crate::harness::{Folder, repository};

fn example(path: &str) -> String {
    repository().join("examples").join(path).display().to_string()
}

fn blackout_unavailability(autonomy: f64) -> f64 {
    let (lambda, mu, gamma, delta) = (0.002, 0.1, 0.05, 0.025);
    lambda / (lambda + mu) * (gamma + (1.0 - gamma) * delta / (delta + mu)) * (-mu * autonomy).exp()
}

#[test]
fn the_station_blackout_has_its_known_answer_for_any_autonomy() {
    let model = example("station-blackout/blackout.fi");
    let options = "-target 'blackout(station)' -duration 300";
    let run = ["run", &model, "--options", options, "--stories", "2e5", "--format", "csv"];
    for (change, autonomy) in [(&[][..], 4.0), (&["--set", "battery.autonomy=12"], 12.0)] {
        let outcome = Folder::new().moca(&[&run, change].concat()).succeeds();
        let exact = blackout_unavailability(autonomy);
        outcome.table().row("Unavailability", "probability").estimates(exact);
    }
}

#[test]
fn the_ring_main_has_its_known_answer_and_so_has_its_order_0() {
    let works = |lambda: f64| (0.02 + lambda * (-(lambda + 0.02) * 1e3).exp()) / (lambda + 0.02);
    let both_ways_cut = (1.0 - works(2e-3) * works(1e-3)) * (1.0 - works(3e-3) * works(4e-3));
    let (base, system) = (example("ring-main/distribution.fi"), example("ring-main/ring.fi"));
    let folder = Folder::new();
    let run = |files: &[&str]| {
        let options = "-target 'cut_off(hospital)' -duration 1000";
        let rest = ["--options", options, "--stories", "3e4", "--format", "csv"];
        folder.moca(&[&["run"], files, &rest].concat()).succeeds().table()
    };
    let table = run(&[&base, &system]);
    table.row("Unavailability", "probability").estimates(1.0 - works(2e-4) * (1.0 - both_ways_cut));

    folder.moca(&["instantiate", &base, &system, "--output", "flat.fi"]).succeeds();
    assert!(!folder.read("flat.fi").contains("CLASS"));
    run(&["flat.fi"]).agrees_with(&table);
}

#[test]
fn changing_a_constant_that_no_law_reads_gets_a_warning() {
    let model = "OBJECT p IS_A pump; FAILURE f;
        CONSTANT lambda DOMAIN REAL = 0.1; mttr DOMAIN REAL = 2; mu DOMAIN REAL = 1 / mttr;
        OCCURRENCE MAY_OCCUR FAULT f DIST EXP (0.1); MAY_OCCUR REPAIR r DIST EXP (mu) REPAIRS f;";
    let folder = Folder::new().with("pump.fi", model);
    let set =
        |change| folder.moca(&["run", "pump.fi", "--stories", "1", "--set", change]).succeeds();
    set("p.lambda=1").says("`p.lambda`: nothing in the net reads it");
    assert!(!set("p.mttr=5").errors.contains("nothing in the net reads it"));
}
