//! `sequences`, from the command to the report.

use crate::harness::Folder;
use serde_json::Value;

/// Two parts that are never repaired, and a lamp that blinks all the while.
const PAIR: &str = "net Pair {
  OPT: duration 100; int blinks;
  TR: A AM 1 1 AV 2 1 LOI exp 0.02; TR: B AM 3 1 AV 4 1 LOI exp 0.01;
  TR: Blink !! blinks = blinks + 1 LOI exp 0.1;
  AI: #1 = 1, #3 = 1; ES: Lost = #2 & #4;
};";

fn sequences(folder: &Folder, arguments: &[&str]) -> Value {
    let outcome = folder.moca(&[arguments, &["--format", "json"]].concat()).succeeds();
    outcome.json()["sequences"].take()
}

#[test]
fn the_report_lists_each_order_of_failure_with_its_exact_probability() {
    let folder = Folder::new().with("pair.net", PAIR);
    let found =
        sequences(&folder, &["run", "pair.net", "--sequences", "Lost", "--stories", "20000"]);
    // The second fails by the end, less the cases in which it fails first.
    let exact = |second: f64| 1.0 - (-100.0 * second).exp() - second / 0.03 * (1.0 - (-3f64).exp());
    for (events, exact) in [(["A", "B"], exact(0.01)), (["B", "A"], exact(0.02))] {
        let mut rows = found.as_array().unwrap().iter();
        let row = rows.find(|row| row["events"] == Value::from(events.to_vec())).unwrap();
        let error = (exact * (1.0 - exact) / 20000.0).sqrt();
        assert!((row["mean"].as_f64().unwrap() - exact).abs() < 4.5 * error, "{found}");
    }
}

#[test]
fn the_sequences_of_saved_shards_merge_into_those_of_the_run() {
    let folder = Folder::new().with("pair.net", PAIR);
    let run = ["run", "pair.net", "--sequences", "Lost", "--stories", "501"];
    for (shard, bank) in [("1/2", "1.bank"), ("2/2", "2.bank")] {
        folder.moca(&[&run[..], &["--shard", shard, "--bank", bank]].concat()).succeeds();
    }
    let merged = sequences(&folder, &["merge", "pair.net", "--bank", "2.bank", "1.bank"]);
    assert!(merged.is_array());
    assert_eq!(merged, sequences(&folder, &run));
}
