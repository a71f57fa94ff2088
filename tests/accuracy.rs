//! Runs that stop on an absolute error.

use crate::harness::{Folder, PUMP};

fn pump() -> Folder {
    Folder::new().with("pump.mok", PUMP.replace("= #2;", "= #2 > 0;"))
}

#[test]
fn a_state_that_is_never_seen_is_shown_to_be_under_the_threshold() {
    // (1 - 1e-4)^N is under 5 % from N = 29956 on.
    let call = "run pump.mok --set LAMBDA=0 --absolute-accuracy 1e-4";
    let listing = pump().call(call).succeeds().prints("< 0.0001 (upper bound, 95 %)");
    assert!(listing.output.contains(" 30000\n") && !listing.errors.contains("warning"));
    let number = Folder::new().with("pump.mok", PUMP);
    number.call(&format!("{call} --stories 1e5")).succeeds().says("nothing bounds its mean");
}

#[test]
fn a_frequent_state_takes_the_histories_that_its_variance_asks_for() {
    let table = pump().call("run pump.mok --absolute-accuracy 0.002 --format csv").table();
    let (row, exact) = (table.row("Down", "probability"), 1.0 / 11.0);
    row.estimates(exact);
    let needed = exact * (1.0 - exact) * (1.64f64 / 0.002).powi(2);
    assert!(row.ci90 <= Some(0.002) && (row.samples as f64) < 1.2 * needed, "{row:?}");
}

#[test]
fn a_few_hits_stop_a_run_only_once_they_bound_the_probability() {
    let runs = (1..=40).map(|seed| {
        format!(
            "simul Pump=>s{seed} {{story 1e7 seed {seed} accuracy 0.01 absolute 1e-3 Down}};
            display result Pump=>s{seed} csv;"
        )
    });
    let start = "load \"pump.mok\"; set net Pump; init LAMBDA = 2e-5; exit;";
    let tables = pump().script(start.to_owned() + &runs.collect::<String>()).tables::<40>();
    let rows = tables.iter().map(|table| table.row("Down", "probability"));
    assert!(rows.clone().all(|row| (3000..30_000).contains(&row.samples)));
    let missed = rows.filter(|row| (row.mean.unwrap() - 2e-5 / 1.002e-2).abs() > 1e-3).count();
    // One in ten at most may miss: 4 of 40, and 4.5 standard deviations.
    assert!(missed <= 12, "{missed}");
}
