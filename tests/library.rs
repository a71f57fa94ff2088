//! The Rust interface.

use crate::harness::{Folder, PUMP};
use moca::{Model, Statistic};

#[test]
fn the_library_gives_the_numbers_of_the_binary() {
    let folder = Folder::new().with("pump.net", PUMP);
    let table = folder
        .moca(&["run", "pump.net", "--stories", "500", "--seed", "7", "--format", "csv"])
        .table();
    let mut pump = Model::load(folder.path("pump.net")).unwrap();
    pump.simulate(10, 1.0).unwrap();
    let results = pump.simulate(500, 7.0).unwrap();
    for (estimate, name, statistic) in [
        (results.observer("Down", Statistic::Entries), "Down", "entries"),
        (results.firings("Repair"), "Repair", "firings"),
        (results.sojourn("Up"), "Up", "sojourn"),
    ] {
        let (estimate, row) = (estimate.unwrap(), table.row(name, statistic));
        assert_eq!(
            (Some(estimate.mean), estimate.ci90, estimate.samples),
            (row.mean, row.ci90, 500)
        );
    }
    let curve = results.curve("Down", Statistic::Entries).unwrap();
    assert_eq!(
        (curve[0].0, curve[1]),
        (500.0, (1000.0, results.observer("Down", Statistic::Entries)))
    );
    assert_eq!(results.observer("Down", Statistic::IntervalMean), None);
}

#[test]
fn errors_and_warnings_come_back_as_values() {
    let folder =
        Folder::new().with("t.dag", "top := (a & b); law a constant 0.5; law b constant 0.5;");
    let mut tree = Model::load_with("Aralia", &[folder.path("t.dag")], "").unwrap();
    assert!(tree.warnings()[0].contains("-duration") && tree.warnings().is_empty());
    let mut pump = Model::from_text(PUMP).unwrap();
    assert!(pump.set("MUU", "1").unwrap_err().to_string().contains("did you mean `MU`?"));
    assert!(pump.simulate(10, f64::NAN).is_err());
}
