//! The examples that are written as fault trees or in AltaRica.

use crate::harness::{Folder, Table, repository, script};

fn example(file: &str) -> String {
    repository().join("examples").join(file).display().to_string()
}

#[test]
fn the_ring_main_has_its_known_answer_in_figaro_and_in_altarica() {
    let study = |files: &[&str], options: &str| -> Table {
        let files: Vec<_> =
            files.iter().map(|file| example(&format!("ring-main/{file}"))).collect();
        let options = format!("-duration 1000 {options}");
        let mut arguments =
            vec!["run", "--stories", "20000", "--format", "csv", "--options", &options];
        arguments.extend(files.iter().map(String::as_str));
        Folder::new().moca(&arguments).succeeds().table()
    };
    let figaro = study(
        &["distribution.fi", "ring.fi"],
        "-target 'cut_off(hospital)' -observe 'Shed=shed(network)'",
    );
    let altarica = study(&["ring.alt"], "-target hospital.cut_off");

    let works = |lambda: f64| (0.02 + lambda * (-(lambda + 0.02) * 1000.0).exp()) / (lambda + 0.02);
    let fails = |lengths: &[f64]| 1.0 - lengths.iter().map(|km| works(1e-3 * km)).product::<f64>();
    let cut_off =
        |one_way, other_way| 1.0 - works(2e-4) * (1.0 - fails(one_way) * fails(other_way));
    let (hospital, school) = (cut_off(&[2.0, 1.0], &[3.0, 4.0]), cut_off(&[2.0], &[3.0, 4.0, 1.0]));
    for table in [&figaro, &altarica] {
        table.row("Unavailability", "probability").estimates(hospital);
        table.row("Shed", "value").estimates(2.0 * hospital + 0.5 * school);
    }
    let [first, second] =
        [&figaro, &altarica].map(|table| table.row("Unreliability", "probability"));
    let error =
        first.std_dev.unwrap().hypot(second.std_dev.unwrap()) / (first.samples as f64).sqrt();
    assert!(
        (first.mean.unwrap() - second.mean.unwrap()).abs() < 4.5 * error,
        "{first:?} {second:?}"
    );
}

#[test]
fn the_pressure_protection_system_has_its_known_mean_probability_of_failure() {
    const STEPS: u32 = 1_000;
    let fails_on_demand = |step: u32| {
        let since_valve_test = (f64::from(step) + 0.5) * 8760.0 / f64::from(STEPS);
        let transmitter = 1.0 - (-1e-6 * (since_valve_test % 4380.0)).exp();
        let valve = 1.0 - (-3e-6 * since_valve_test).exp();
        let alone = 0.95 * transmitter;
        let detects =
            (1.0 - 0.05 * transmitter) * (1.0 - 3.0 * alone.powi(2) + 2.0 * alone.powi(3));
        let isolates = (1.0 - 0.1 * valve) * (1.0 - (0.9 * valve).powi(2));
        1.0 - detects * isolates * (1.0 - 1.6e-5)
    };
    // The study itself, with far fewer histories for each draw of the rates.
    let study = std::fs::read_to_string(example("hipps/hipps.mok")).unwrap();
    let study = study.replace("\"hipps.xml\"", &format!("\"{}\"", example("hipps/hipps.xml")));
    let study = study.replace("story 20000 tries", "story 100 tries");
    let outcome = script(study.replace("exit;", "display result HIPPS => Nominal csv;")).succeeds();
    let table = outcome.prints("PFDavg = 0.001").prints("Size of histogram : 200").table();
    let exact = (0..STEPS).map(fails_on_demand).sum::<f64>() / f64::from(STEPS);
    table.row("FailsOnDemand", "mean_value").estimates(exact);
}

#[cfg(target_os = "linux")]
#[test]
fn many_threads_give_the_same_results_under_a_memory_cap() {
    let tree = r#"<opsa-mef><define-fault-tree name="F">
        <define-gate name="top"><basic-event name="a"/></define-gate>
        <define-basic-event name="a">
          <uniform-deviate><float value="0"/><float value="1"/></uniform-deviate>
        </define-basic-event></define-fault-tree></opsa-mef>"#;
    let folder = Folder::new().with("tree.xml", tree);
    let run = |cap: &str, options: &str| {
        let line = format!("{cap} exec \"$0\" run tree.xml --stories 100 --format csv {options}");
        let mut shell = folder.program("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_moca")]);
        crate::harness::Outcome::of(&mut shell, "").succeeds().output
    };
    for tries in ["", "--tries 50"] {
        let capped = run("ulimit -v 1000000;", &format!("--threads 64 {tries}"));
        assert_eq!(capped, run("", &format!("--threads 1 {tries}")));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_model_too_large_for_a_memory_cap_is_refused_and_the_session_goes_on() {
    let list = |count, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let sum = |term: &str| vec![term; 400_000].join("+");
    let rules = "MAY_OCCUR FAULT f DIST EXP (1); ".repeat(100);
    let test = "-default-law 'periodic-test 1 1 1 100 50 0.1 2 0 0.9 0.1 0.1'";
    let transitions = list(300_000, &|n| format!("TR: t{n} LOI exp 1;"));
    let observers = list(30, &|n| format!("ES: s{n} = 1;"));
    let objects = list(3_000, &|n| format!("OBJECT o{n} IS_A c;"));
    let events = list(30_000, &|n| format!("|e{n}"));
    let doubling = list(18, &|n| format!("class C{} C{n} a, b; end ", n + 1));
    // Each runs out at another stage: its grammar, its expansion, or the estimate of its run.
    let models = [
        ("Moca", format!("net N {{ ES: s = {}; }};", sum("1")), ""),
        ("Moca", format!("net N {{ {transitions} }};"), ""),
        (
            "Moca",
            format!("net N {{ OPT: duration 1e4; OPT: times from 1 to 1e4 step 1; {observers} }};"),
            "",
        ),
        ("Figaro", format!("CLASS c; FAILURE f; OCCURRENCE {rules} {objects}"), ""),
        ("Figaro", format!("OBJECT o IS_A c; CONSTANT k DOMAIN REAL = {};", sum("1")), ""),
        ("Aralia", format!("top := a{};", "|a".repeat(400_000)), test),
        ("Aralia", format!("top := a{events};"), test),
        ("OpenPSA", format!("<opsa-mef>{}</opsa-mef>", "<label/>".repeat(1_000_000)), ""),
        ("AltaRica", format!("block B observer Integer o = {}; end", sum("1")), ""),
        ("AltaRica", format!("class C0 end {doubling}"), ""),
    ];
    // The stack of the main thread, and about 100 MB for the model.
    let cap = (moca_net::limits::STACK_SIZE + (280 << 20)) >> 10;
    for (parser, text, options) in models {
        let folder =
            Folder::new().with("large", &text).with("small", "top := a; law a constant 1;");
        let commands = format!(
            r#"load {parser} "large" "{options}"; load Aralia "small" "-duration 1"; display net Aralia;"#
        );
        let mut shell = folder.program("sh");
        shell.args(["-c", &format!("ulimit -v {cap}; exec \"$0\""), env!("CARGO_BIN_EXE_moca")]);
        let outcome = crate::harness::Outcome::of(&mut shell, &commands);
        outcome.fails_with("too large for the memory limit").prints("top_unreliability");
    }
}
