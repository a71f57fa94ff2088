//! Banks of every version open in this release, and go on along the same random streams.

use crate::harness::{Folder, Outcome, repository, with_net};

#[test]
fn a_version_1_bank_goes_on_to_the_result_of_an_unbroken_run() {
    let fixtures = repository().join("tests/fixtures");
    let fixtures = fixtures.display();
    for (net, file, rest, whole) in [
        ("Plain", "plain", "story 50", "story 150 seed 11 batch 30 {inc-seed 2} sequences Down"),
        ("Plain", "sets", "story 10 tries 3", "story 10 seed 11 tries 8 {seed 13}"),
        ("Joint", "joint", "story 50", "story 150 seed 11"),
        ("Markov", "markov", "story 50", "story 150 seed 11"),
        ("Independent", "independent", "story 50", "story 150 seed 11"),
        ("Coupled", "coupled", "story 50", "story 150 seed 11"),
    ] {
        let folder = Folder::new();
        let outcome = folder.script(format!(
            "load \"{fixtures}/version-1.mok\"; result load {net} \"{fixtures}/version-1-{file}.bank\" old;
             simul {net}=>old {{{rest}}}; display result {net}=>old csv; display result {net}=>old json > \"old\";
             simul {net}=>new {{{whole}}}; display result {net}=>new csv; display result {net}=>new json > \"new\";"
        ));
        let [old, new] = outcome.succeeds().tables();
        old.agrees_with(&new);
        let [old, new] = ["old", "new"].map(|name| {
            serde_json::from_str::<serde_json::Value>(&folder.read(name)).unwrap()["sequences"]
                .take()
        });
        assert_eq!((old.is_array(), &old), (file == "plain", &new));
    }
}

/// Runs `commands` on the net `Early`, with the bank of `file` as `old`.
fn with_early(file: &str, commands: &str) -> Outcome {
    let fixtures = repository().join("tests/fixtures");
    let fixtures = fixtures.display();
    let setup =
        format!("load \"{fixtures}/version-2.mok\"; set simul timer \"\"; set precision 9;");
    Folder::new()
        .script(format!("{setup} result load Early \"{fixtures}/{file}.bank\" old; {commands}"))
        .succeeds()
}

#[test]
fn a_version_2_bank_goes_on_with_its_ends_and_its_chronograms() {
    let format = r#"{St 1 * "%$t %$M %$S" St 7 * "%$M" HstSt 1 Display * Chro * XML Cst * "%$V"}"#;
    let shown = |run: &str, bank| {
        let outcome = with_early(
            "version-2-plain",
            &format!("simul Early=>{bank} {{{run}}}; display result Early=>{bank} {format};"),
        );
        assert!(!outcome.errors.contains("version 1"), "{}", outcome.errors);
        outcome.output
    };
    let old = shown("story 50", "old");
    assert!(old.starts_with("200 ") && old.contains("time='2.00000000E+002'"), "{old}");
    assert_eq!(old, shown("story 150 seed 11", "new"));
}

#[test]
fn a_version_2_bank_of_added_sets_knows_them() {
    let commands = r#"display result Early=>old {Info "%$P sets" Cst * "%$N=%$V"};
        simul Early=>new {story 10 seed 13}; result add Early=>old new; display result Early=>old {Info "%$P sets"};"#;
    let outcome = with_early("version-2-mixed", commands);
    assert_eq!(
        (&*outcome.output, &*outcome.errors),
        ("2 sets\nL=-\nCREW=1\nSPARE=false\n3 sets\n", "")
    );
}

#[test]
fn a_version_1_bank_says_which_figures_it_lacks_also_once_it_has_gone_on() {
    let more = "simul Early=>old {story 50}; result save Early=>old \"f\"; result clear Early all; result load Early \"f\";";
    for (more, stories) in [("", 100), (more, 150)] {
        let shown = |format: &str| {
            with_early("version-1-early", &format!("{more} display result Early=>old {format};"))
        };
        let whole =
            format!("simul Early=>new {{story {stories} seed 11}}; display result Early=>new csv;");
        let (old, whole) = (shown("csv"), with_early("version-1-early", &whole).table());
        old.table().agrees_with(&whole);
        assert_eq!(old.errors, "");
        let state =
            shown(r#"{St 2 Down "%$t %$M"}"#).says("no figure of `Down` at the end of the history");
        let mean: f64 = state.output.strip_prefix("150 ").unwrap().trim().parse().unwrap();
        assert!((mean - whole.row("Down", "probability").mean.unwrap()).abs() < 1e-8);
        shown("{HstSt 1 Display *}").says("its last time, 150");
        shown("{Chro *}").says("each point is the mean up to the next one");
    }
}

#[test]
fn the_end_of_the_history_moves_no_bit_of_an_observer_that_reads_the_time() {
    let run = |observer: &str| {
        let net = format!(
            "net N {{ OPT: duration 200; OPT: times at 50, 150; TR: AM 1 1 AV 2 1 LOI exp 0.004; AI: #1 = 1;
             ES: X = {observer} HST CHRO; TS: 1, 2, 3, 4, 5, 6, 7; }};"
        );
        let commands = r#"set simul timer ""; simul N {story 600}; display result N csv; display result N {Chro X St 2 X "%$M"};"#;
        let output = Folder::new().script(with_net(&net, commands)).succeeds().output;
        let (rest, end) = output.trim_end().rsplit_once('\n').unwrap();
        (rest.to_owned(), end.parse::<f64>().unwrap())
    };
    // They differ only when they are read at the end.
    let (late, never) = (run("#2 > 0 | time() >= 200"), run("#2 > 0 | time() >= 300"));
    assert_eq!((late.0, late.1), (never.0, 1.0));
    assert!(never.1 < 0.7);
}
