//! `cuts`, and `solve` on independent parts.

use crate::harness::{Folder, Outcome, repository};
use serde_json::Value;
use std::collections::BTreeSet;

const TREE: &str = "top := a & b | c & (a | d) | @(2,[b,d,e]) & -f;
law a constant 0.1; law b exponential 1e-3; law c constant 0.01; law d Weibull 400 2 0; law e constant 0.3;
law f constant 0.05;
";

fn json(outcome: Outcome) -> Value {
    outcome.succeeds().json()
}

fn sets(found: &Value) -> BTreeSet<Vec<String>> {
    let names = |set: &Value| {
        let names =
            set["events"].as_array().unwrap().iter().map(|it| it.as_str().unwrap().to_owned());
        Vec::from_iter(BTreeSet::from_iter(names))
    };
    found["cut_sets"].as_array().unwrap().iter().map(names).collect()
}

fn ring(files: &[&str], target: &str) -> Value {
    let paths: Vec<_> =
        files.iter().map(|it| repository().join("examples/ring-main").join(it)).collect();
    let options = format!("-target '{target}' -duration 1000");
    let mut arguments =
        vec!["cuts", "--state", "Unavailability", "--format", "json", "--options", &options];
    arguments.extend(paths.iter().map(|it| it.to_str().unwrap()));
    json(Folder::new().moca(&arguments))
}

#[test]
fn the_ring_main_has_the_same_cut_sets_in_figaro_and_in_altarica() {
    let (figaro, altarica) = (
        ring(&["distribution.fi", "ring.fi"], "cut_off(hospital)"),
        ring(&["ring.alt"], "hospital.cut_off"),
    );
    assert_eq!(sets(&figaro), sets(&altarica));
    assert_eq!(figaro["by_order"], serde_json::json!([1, 4]));
    for found in [figaro, altarica] {
        assert!((found["probability"].as_f64().unwrap() - 0.046488).abs() < 5e-7, "{found}");
    }
}

#[test]
fn the_exported_tree_loads_with_the_same_cut_sets() {
    let folder = Folder::new().with("tree.dag", TREE);
    for limit in ["", " --cutoff 2e-3"] {
        folder
            .call(&format!("cuts tree.dag --state top --format openpsa --output out.xml{limit}"))
            .succeeds();
        let own = json(folder.call(&format!("cuts tree.dag --state top --format json{limit}")));
        assert_eq!(sets(&own), sets(&json(folder.call("cuts out.xml --state top --format json"))));
        assert_eq!(own["count"], if limit.is_empty() { 6 } else { 4 });
    }
}

/// It needs SCRAM, which CI installs.
#[test]
fn scram_finds_the_same_cut_sets_and_importance_in_the_exported_tree() {
    let folder = Folder::new().with("tree.dag", TREE);
    folder.call("cuts tree.dag --state top --format openpsa --output out.xml").succeeds();
    let Ok(scram) =
        folder.program("scram").args(["--bdd", "--importance", "true", "out.xml"]).output()
    else {
        return;
    };
    let (report, own) = (
        String::from_utf8(scram.stdout).unwrap(),
        json(folder.call("cuts tree.dag --state top --format json")),
    );
    let attribute = |text: &str, name: &str| {
        text.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    let events = |text: &str| {
        text.split("<basic-event")
            .skip(1)
            .map(|it| (attribute(it, "name"), it.to_owned()))
            .collect::<Vec<_>>()
    };
    let products =
        report.split("<product ").skip(1).map(|it| events(it.split("</product>").next().unwrap()));
    let products =
        products.map(|it| Vec::from_iter(BTreeSet::from_iter(it.into_iter().map(|it| it.0))));
    assert_eq!(BTreeSet::from_iter(products), sets(&own));
    let theirs = events(report.split("<importance ").nth(1).unwrap());
    assert_eq!(theirs.len(), 5);
    for (name, text) in theirs {
        let ours =
            own["importance"].as_array().unwrap().iter().find(|it| it["event"] == *name).unwrap();
        for (key, factor) in [
            ("birnbaum", "MIF"),
            ("criticality", "CIF"),
            ("diagnosis", "DIF"),
            ("raw", "RAW"),
            ("rrw", "RRW"),
        ] {
            let expected: f64 = attribute(&text, factor).parse().unwrap();
            assert!(
                (ours[key].as_f64().unwrap() / expected - 1.0).abs() < 1e-5,
                "{name} {key}: {ours}, not {expected}"
            );
        }
    }
}

#[test]
fn listings_say_what_was_computed_and_wrong_calls_are_refused() {
    let folder = Folder::new().with("tree.dag", TREE).with("pump.net", crate::harness::PUMP);
    folder
        .call("cuts tree.dag --state top --top 2")
        .succeeds()
        .prints("negations")
        .prints("The likeliest 2 of 6");
    folder
        .call("cuts tree.dag --state top --format html")
        .succeeds()
        .prints("<rect")
        .prints("Birnbaum");
    folder.call("cuts tree.dag --state top --format csv").succeeds().prints(",\"a c\"");
    folder
        .call("cuts pump.net --state Down")
        .succeeds()
        .prints("by default")
        .prints("relies: Repair.");
    folder.call("cuts tree.dag --state tpo").fails_with("no observer `tpo`");
    folder.call("cuts tree.dag --state top --cutoff 2").fails_with("between 0 and 1");
    folder.call("cuts pump.net --state Down --failures Fial").fails_with("no event `Fial`");
    let script = |commands| folder.script(crate::harness::with_net(crate::harness::PUMP, commands));
    script("cuts Pump {state Down failures F*, Fail max-order 2} csv;")
        .succeeds()
        .prints("\"Fail\"");
    script("cuts Pump {top 3};").fails_with("needs one observer");
}

#[test]
fn solve_says_which_method_it_chose() {
    let folder = Folder::new().with("tree.dag", TREE).with("pump.net", crate::harness::PUMP);
    folder.call("solve tree.dag --state top").succeeds().prints("decision diagram");
    let folder = folder.with("mended.dag", TREE.replace("exponential 1e-3", "GLM 0 1e-3 0.1"));
    folder.call("solve mended.dag").succeeds().says("`top_unreliability` is left empty");
    folder.call("solve pump.net --state Down").succeeds().prints("Markov chain");
}

#[test]
fn uncertain_parameters_give_the_mean_and_the_deviation_over_their_sets() {
    let net = "net N { OPT: duration 1; const float RATE = unif(0, 2); bool a; bool b;
        TR: A ?? !a !! a = true LOI exp RATE; TR: B ?? !b !! b = true LOI exp RATE; ES: Up = !a & !b TS: 2; };";
    let folder = Folder::new().with("n.net", net).with("pump.net", crate::harness::PUMP);
    let table = folder.call("solve n.net --state Up --tries 400 --format csv").succeeds().table();
    let row = table.row("Up", "probability");
    let moment = |power: f64| (1.0 - (-4.0 * power).exp()) / (4.0 * power);
    let deviation = (moment(2.0) - moment(1.0).powi(2)).sqrt();
    assert_eq!(row.samples, 400);
    assert!((row.mean.unwrap() - moment(1.0)).abs() < 4.5 * deviation / 20.0, "{:?}", row.mean);
    assert!((row.std_dev.unwrap() - deviation).abs() < 4.5 * deviation / 20.0, "{:?}", row.std_dev);
    folder.call("solve pump.net --tries 5").fails_with("uncertain parameters");
}
