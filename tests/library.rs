//! The Rust interface.

use crate::harness::{Folder, PUMP};
use moca::{Language, Loading, Method, Model, Simulation, Solving, Statistic, Varying, Watch};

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

#[test]
fn a_model_and_its_results_are_shared_between_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Model, moca::Results, moca::Estimate, moca::Error, Statistic)>();
    is_shareable::<(moca::Findings, Watch)>();
    let repairs = |mut pump: Model, rate: &str| {
        pump.set("MU", rate).unwrap();
        pump.simulate(200, 7.0).unwrap().firings("Repair").unwrap()
    };
    let (shared, rates) = (&Model::from_text(PUMP).unwrap(), ["0.001", "0.5"]);
    let together = std::thread::scope(|scope| {
        rates
            .map(|rate| scope.spawn(move || repairs(shared.clone(), rate)))
            .map(|it| it.join().unwrap())
    });
    assert_eq!(together, rates.map(|rate| repairs(Model::from_text(PUMP).unwrap(), rate)));
    assert_ne!(together[0], together[1]);
}

#[test]
fn a_file_of_commands_gives_its_model_and_a_fault_names_its_history() {
    let text = "##parser Moca
net N { OPT: duration 9; TR: Go AM 1 1 AV 2 1 LOI drc 1; AI: #1 = 1; ES: Ratio = 1 / #1; };
##endparser
simul N {story 5};";
    let mut model = Model::from_text(text).unwrap();
    let warning = model.warnings().remove(0);
    assert!(warning.starts_with("warning: only the models") && warning.ends_with("session\n"));
    let fault = model.simulate(5, 7.0).unwrap_err().to_string();
    assert!(fault.ends_with("replay it with: debug N seed 7 story 1;"), "{fault}");
}

#[test]
fn the_library_solves_and_compares_as_the_binary_does() {
    let folder = Folder::new().with("pump.net", PUMP);
    let printed = |more: &[&str]| {
        folder.moca(&[&["solve", "pump.net", "--format", "csv"], more].concat()).succeeds().output
    };
    let mut pump = Model::load(folder.path("pump.net")).unwrap();
    let (method, watch) = (&Method::Solve(Solving::default()), &Watch::default());
    let results = pump.run(method, watch).unwrap();
    assert_eq!(results.render("csv").unwrap().content, printed(&[]).as_bytes());
    assert_eq!(results.figures().len(), printed(&[]).lines().count() - 1);
    let values = [("MU".into(), vec!["0.1".into(), "0.2".into()])];
    let designs = pump.vary(&values, &Varying::default(), method, watch).unwrap();
    assert_eq!(designs.render("csv").unwrap().content, printed(&["--vary=MU=0.1 0.2"]).as_bytes());
}

#[test]
fn a_watch_stops_a_run_that_can_then_go_on() {
    let (mut pump, watch) = (Model::from_text(PUMP).unwrap(), Watch::default());
    let mut simulation = Simulation::default();
    simulation.stories = Some(1 << 40);
    let method = Method::Simulate(simulation.clone());
    let part = std::thread::scope(|scope| {
        let run = scope.spawn(|| pump.run(&method, &watch).unwrap());
        while !run.is_finished() && watch.progress().is_none_or(|it| it.done == 0) {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        watch.stop();
        run.join().unwrap()
    });
    assert_eq!(pump.warnings().len(), 1);
    simulation.stories = Some(part.stories() + 10);
    let whole = pump.resume(&part, &simulation, &Watch::default()).unwrap();
    assert_eq!(whole.firings("Repair").unwrap().samples, part.stories() + 10);
}

#[test]
fn an_error_has_its_place_and_the_language_that_was_asked_for() {
    let mut loading = Loading::default();
    loading.language = Language::French;
    let error = loading.load_text("net N { OPT: duration 1;\nES: A = B; };").err().unwrap();
    assert!(error.to_string().starts_with("erreur : "), "{error}");
    assert_eq!(error.place(), Some(("<text>", 2, 9)));
}
