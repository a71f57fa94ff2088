//! The operations, with no session around them.

use moca_net::Source;
use moca_runs::{Event, Plan, RunError, Stop};
use moca_study::{Environment, Gate, Reading, Studies, Study};
use std::fs;

const PUMP: &str = "net Pump { OPT: duration 100; const float L = 0.01; const int K = 0;
    TR: Fail AM 1 1 AV 2 1 LOI exp L; AI: #1 = 1; ES: Down = #2; };";

fn study(text: &str, environment: &Environment) -> Study {
    let mut studies = Studies::default();
    studies.adopt(environment.load(&[Source::new("test", text)], &Reading::default()).unwrap());
    studies.only().unwrap().clone()
}

#[test]
fn a_change_returns_its_warnings_and_a_refused_one_changes_nothing() {
    let environment = Environment::default();
    let mut pump = study(PUMP, &environment);
    let warnings = pump.set_values(&[("K".into(), "2".into())], &environment).unwrap();
    assert!(warnings[0].to_string().contains("nothing in the net reads it"));
    let before = pump.net().fingerprint();
    let values = [("L".into(), "0.5".into()), ("M".into(), "1".into())];
    assert!(pump.set_values(&values, &environment).is_err());
    assert_eq!(pump.net().fingerprint(), before);
}

#[test]
fn a_cancelled_simulation_keeps_its_histories_and_says_what_is_left() {
    let environment = Environment::default();
    let (pump, goal) = (study(PUMP, &environment), 10u64.pow(14));
    let mut bank = pump.bank_to_fill("def");
    let mut cancel = |event: Event| {
        if matches!(event, Event::Progress { done: 1.., .. })
            && environment.interrupt.requests() == 0
        {
            environment.interrupt.request();
        }
    };
    let outcome = pump
        .analysis(&environment)
        .simulate(&Plan::new(goal, 7.0), &mut bank, &mut cancel)
        .unwrap();
    assert_eq!((outcome.stop, outcome.unreached_goal), (Stop::Interrupted, Some(goal)));
    assert_eq!(outcome.stories, bank.stories());
}

#[test]
fn the_history_of_a_fault_meets_it_again_when_played() {
    let environment = Environment::default();
    let pump = study(&PUMP.replace("Down = #2", "Down = 1 / #1"), &environment);
    let analysis = pump.analysis(&environment);
    let outcome =
        analysis.simulate(&Plan::new(100, 7.0), &mut pump.bank_to_fill("def"), &mut |_| {});
    let Err(RunError::Fault(fault)) = outcome else { panic!("{outcome:?}") };
    let mut playback = analysis.play(fault.history).unwrap();
    while !playback.is_stopped() && playback.step().is_some() {}
    assert_eq!(playback.fault().unwrap().to_string(), fault.diagnostic.to_string());
}

#[test]
fn a_file_that_a_model_includes_comes_through_the_gate() {
    let folder = tempfile::tempdir().unwrap();
    let [tree, data] = ["tree.xml", "data.xml"].map(|name| folder.path().join(name));
    let gate = r#"<define-gate name="top"><or><basic-event name="a"/></or></define-gate>"#;
    let event = r#"<define-basic-event name="a"><float value="0.5"/></define-basic-event>"#;
    let text = format!(
        r#"<opsa-mef><define-fault-tree name="T">{gate}</define-fault-tree><include file="data.xml"/></opsa-mef>"#
    );
    fs::write(&tree, text).unwrap();
    fs::write(&data, format!("<opsa-mef><model-data>{event}</model-data></opsa-mef>")).unwrap();
    let environment = Environment::default();
    let sources = environment.gate.read_all(&[&tree]).unwrap();
    assert!(environment.gate.has_read(&tree) && !environment.gate.has_read(&data));
    environment.load(&sources, &Reading::default()).unwrap();
    assert!(environment.gate.has_read(&folder.path().join("./data.xml")));
    assert!(!Gate::default().has_read(&data));
}

#[test]
fn a_safe_gate_grants_no_output_no_program_and_no_plug_in() {
    let mut environment = Environment::new(Gate::new(true));
    let refusals = [
        environment.gate.output("out.csv".as_ref()).unwrap_err().to_string(),
        environment.gate.system("echo").unwrap_err().to_string(),
        environment.load_plug_ins(&["MocaAdd.so".into()], None)[0].to_string(),
    ];
    assert!(refusals.iter().all(|it| it.contains("refused under `--safe`")), "{refusals:?}");
    assert!(Gate::new(false).output("out.csv".as_ref()).is_ok());
}
