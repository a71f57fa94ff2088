//! The warnings of `moca check`.

use crate::harness::{Folder, Outcome, PUMP, repository};

/// The first line of each warning about `model`.
#[track_caller]
fn warnings(file: &str, model: &str) -> Vec<String> {
    let outcome = Folder::new().with(file, model).moca(&["check", file]).succeeds();
    outcome
        .errors
        .lines()
        .filter_map(|line| line.strip_prefix("warning: "))
        .map(Into::into)
        .collect()
}

#[track_caller]
fn slips(body: &str) -> Vec<String> {
    warnings("n.mok", &format!("net N {{ OPT: duration 10; {body} }};"))
}

#[test]
fn a_forgotten_token_is_shown_with_all_that_follows_from_it() {
    let folder = Folder::new().with("pump.mok", PUMP.replace("AI: #1 = 1;", "int spare;"));
    insta::assert_snapshot!(folder.moca(&["check", "pump.mok"]).succeeds().errors);
}

#[test]
fn each_reason_for_a_dead_transition_is_named() {
    let cases = [
        ("TR: T AM 1 2;", "it needs 2 tokens in `Pl1`, which never holds more than 1"),
        (
            "TR: T AM 1 1, 1 -1;",
            "it needs 1 token(s) in `Pl1`, and an inhibitor arc forbids that many",
        ),
        ("TR: T AM 3 -1; AI: #3 = 1;", "`Pl3` always holds the tokens that inhibit it"),
        ("TR: T ?? #1 + #2 > 2;", "its guard is always false"),
        ("int n; TR: U !! n = 2 LOI exp 1; TR: T ?? #1, n == 3;", "its guard 2 is always false"),
        ("int n; TR: U !! n = n + 1 LOI exp 1; TR: T ?? n < 0;", "its guard is always false"),
        ("bool b; TR: T ?? b !! b = true;", "its guard is always false"),
        ("TR: T ?? time() > 10;", "its guard is always false"),
    ];
    for (part, reason) in cases {
        let cycle = "TR: AM 1 1 AV 2 1 LOI exp 1; TR: AM 2 1 AV 1 1 LOI exp 1; AI: #1 = 1;";
        assert_eq!(
            slips(&format!("{cycle} {part}")),
            [format!("transition `T`: it can never be enabled: {reason}")]
        );
    }
}

#[test]
fn a_counter_that_only_counts_is_never_read() {
    assert_eq!(slips("int n; TR: !! n = n + 1 LOI exp 1;"), ["variable `n`: it is never read"]);
}

#[test]
fn what_can_happen_gets_no_warning() {
    let nets = [
        "int n; TR: !! n = n + 1 LOI exp 1; TR: ?? n == 1000000 LOI exp 1;",
        "TR: AV 1 1 LOI exp 1; TR: AM 1 500 AV 2 1; ES: E = #2;",
        "TR: AM 1 1 AV 2 3 LOI exp 1; TR: AM 2 3; AI: #1 = 1;",
        "TR: AM 1 0 AV 2 1 LOI exp 1; TR: AM 2 4, 1 -1; AI: #1 = 1;",
        "TR: AM 1 1 AV 3 1, 4 1 TIR sol 0.5; TR: AM 2 1 AV 3 1; TR: AM 3 2; AI: #1 = 1, #2 = 1;",
        "float p = unif(0, 1); TR: ?? p > 0.9 LOI exp 1; ES: P = p;",
        "TR: ?? random() < 0.1 & story() > 5 LOI exp 1; ES: Clock = time() TS: 3;",
        "int n = 9007199254740992; TR: !! n = n + 1 LOI exp 1; ES: Odd = n % 2;",
        "int a; int b; TR: !{ if (a == 1) b = -1; else a = 1; }! LOI exp 1; ES: B = a * b < 0;",
    ];
    for net in nets {
        assert_eq!(slips(net), [""; 0], "{net}");
    }
    assert_eq!(warnings("pump.mok", PUMP), [""; 0]);
}

#[test]
fn many_slips_of_one_kind_are_counted() {
    let said = slips(&(0..1000).map(|n| format!("int v{n};")).collect::<String>());
    assert_eq!(said.len(), 6);
    assert!(said[5].ends_with("variables that are never read: 995 more are not listed"));
}

#[test]
fn a_long_chain_under_a_wide_sum_is_followed_to_its_end() {
    let chain: String = (1..=5000).rev().map(|n| format!("TR: AM {n} 1 AV {} 1;", n + 1)).collect();
    let sum: Vec<_> = (2..=5001).map(|n| format!("#{n}")).collect();
    assert_eq!(
        slips(&format!("{chain} AI: #1 = 1; int sum = {}; ES: E = sum;", sum.join("+"))),
        [""; 0]
    );
}

#[test]
fn connections_and_rules_of_the_examples_raise_no_alarm() {
    let models = [
        (&["ring.alt"][..], "-target hospital.cut_off -duration 1000"),
        (&["distribution.fi", "ring.fi"], "-target 'cut_off(hospital)' -duration 1000"),
    ];
    for (files, options) in models {
        let folder = Folder::new();
        let mut command = folder.command(&["check", "--options", options]);
        command.args(files.iter().map(|file| repository().join("examples/ring-main").join(file)));
        assert_eq!(Outcome::of(&mut command, "").succeeds().errors, "");
    }
}

#[test]
fn other_languages_are_checked_too() {
    let altarica = "node Main state s : [0, 2]; event fail, mend;
        trans s = 0 |- fail -> s := 1; s = 2 |- mend -> s := 0; init s := 0;
        extern law <event fail> = exponential(0.1); law <event mend> = exponential(1); edon";
    let said = warnings("main.alt", altarica);
    assert!(said.iter().any(|it| it.contains("`mend`: it can never be enabled")), "{said:?}");
}

#[test]
fn a_check_writes_no_file() {
    let model = "OPT: duration 10; TR: a AM 1 1 LOI drc 1; AI: #1 = 1;";
    let folder = Folder::new()
        .with("block.mok", format!("##parser Moca10 -cmd notes.txt\n{model}\n##endparser\n"))
        .with("old.mk10", model)
        .with("notes.txt", "kept");
    folder.moca(&["check", "block.mok"]).succeeds();
    folder.moca(&["check", "old.mk10", "--options", "-cmd new.mok"]).succeeds();
    assert_eq!(folder.read("notes.txt"), "kept");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
}

#[test]
fn an_empty_file_is_called_so() {
    let folder = Folder::new().with("empty.net", "").with("notes.net", "/* to do */\n");
    folder.moca(&["run", "empty.net"]).fails_with("the file \"empty.net\" is empty");
    folder.moca(&["check", "notes.net"]).fails_with("is empty but for comments");
    folder.script("load Figaro \"empty.net\";").fails_with("is empty");
    folder.moca(&["empty.net"]).succeeds().says("is empty");
}
