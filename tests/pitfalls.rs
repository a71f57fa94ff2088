//! The warnings that come before any result, from a run as from `moca check`.

use crate::harness::{Folder, Outcome, repository, script};

fn net(body: &str) -> String {
    format!(
        "net N {{ OPT: duration 100; AI: #1 = 3; const int K = 4; int n; float x;
         TR: Down AM 1 1 AV 2 1 !! n = n + 1 LOI exp 0.1; TR: Up AM 2 1 AV 1 1 LOI exp 0.1;
         {body} }};"
    )
}

/// The first line of each warning.
#[track_caller]
fn warnings(outcome: Outcome) -> Vec<String> {
    let errors = outcome.succeeds().errors;
    errors.lines().filter_map(|line| line.strip_prefix("warning: ")).map(Into::into).collect()
}

#[track_caller]
fn warns_once(outcome: Outcome, text: &str) {
    let said = warnings(outcome);
    assert!(said.len() == 1 && said[0].contains(text), "`{text}` was expected once: {said:?}");
}

#[track_caller]
fn is_quiet(outcome: Outcome) {
    assert_eq!(warnings(outcome), [""; 0]);
}

#[test]
fn an_integer_quotient_is_told_wherever_it_becomes_a_real() {
    let cases = [
        ("TR: LOI exp 1/2000;", "`1/2000` divides two integers, so it is 0 and not 0.0005"),
        ("const float L = K/3;", "`K/3` divides two integers, so it is 1 and not"),
        ("float y = (#1 + #2)/2;", "`(#1 + #2)/2` divides two integers, so it drops"),
        ("AI: x = 1/3;", "`1/3`"),
        ("TR: !! x = n/2 LOI exp 1;", "`n/2`"),
        ("TR: !{ if (n > 1) x = -(n/2); }! LOI exp 1;", "`n/2`"),
        ("STEP: s; RULE: r !{ x = n/2; }!;", "`n/2`"),
        ("TR: AV 3 1, 4 1 LOI exp 1 TIR sol 1/50;", "`1/50`"),
        ("TR: LOI exp 1 TIR choice { a: 1/3; b:; };", "`1/3`"),
        ("TR: LOI exp 1 EQP 3/2;", "`3/2`"),
        ("TR: LOI drc 8760/52;", "it is 168 and not 168.46"),
        ("TR: LOI exp 1/K * 0.5;", "`1/K`"),
        ("TR: LOI exp n > 1 ? 1/3 : 1;", "`1/3`"),
        ("TR: LOI exp max(1, n/3);", "`n/3`"),
        ("TR: ?? n/K > 0.5 LOI exp 1;", "`n/K`"),
        ("int m = ceil(n/2);", "`n/2`"),
        ("int m = int(100. * (n/3));", "`n/3`"),
        ("float y = pow(2., 1/3);", "`1/3`"),
        ("float y = float(n/2);", "`n/2`"),
        ("const float U = unif(1/4, 1);", "`1/4`"),
        ("TR: LOI empir $1; TB: 1 1/2, 3;", "`1/2`"),
        ("ES: Share = #1/3 TS: 5;", "`#1/3`"),
        ("const int RATE = 1/2000; TR: LOI exp RATE;", "constant `RATE`: it is an integer"),
        ("float y = 6 * n/2/2;", "`6 * n/2/2`"),
        ("float y = n * (n - 1)/4;", "`n * (n - 1)/4`"),
    ];
    for (body, text) in cases {
        warns_once(script(net(body)), text);
    }
}

#[test]
fn a_quotient_that_is_exact_or_stays_an_integer_is_not_told() {
    let nets = [
        "TR: LOI exp 1./2000; TR: LOI exp 0.5 * n/3; TR: LOI drc 8760/12; TR: LOI drc K/2;",
        "int pairs = #1/2; float y = pairs * 1.5; ES: Pairs = pairs; ES: Any = #1/2 TS: 2;",
        "const int HALF = 7/2; TR: AM 1 K/3 ?? n/2 > 1 !! n = n/2 LOI erlg 5., 7/2 PRIO n/2;",
        "TR: LOI exp int(n/2) * 0.1; float y = n/7 % 5; bool b = @(K/3)(n > 1, x > 1);",
        "float a = n * (n - 1)/2; float b = (100 * #1 + 50 * #2)/50; float c = (n - n % 2)/2;",
        "int d = 6 * n; float a = d/2/3; float b = (n > 1 ? 100 : 50)/2; float c = n * #1/#1;",
        "int size = 8; float y = size/2;",
    ];
    nets.into_iter().for_each(|body| is_quiet(script(net(body))));
}

#[test]
fn a_quotient_that_a_command_brings_is_told_once() {
    let folder = Folder::new()
        .with("n.mok", net("const float L = 1.; TR: LOI exp L; TR: LOI drc 100/K;"))
        .with("old.mk10", "OPT: duration 9; PA: T = 2; TR: a LOI drc T;");
    let run = |file, value| folder.moca(&["run", file, "--stories", "2", "--set", value]);
    warns_once(run("n.mok", "L=1/2000"), "`1/2000`");
    warns_once(run("n.mok", "K=3"), "`100/K`");
    is_quiet(run("n.mok", "K=10/2"));
    run("old.mk10", "T=7/2").succeeds().says("`7/2` divides two integers");
    let twice = "simul N {story 1}; set net N; title \"t\"; exit; simul N {story 1};";
    warns_once(
        folder.script(format!("load \"n.mok\"; set net N; init L = 1/3; exit; {twice}")),
        "`1/3`",
    );
}

#[test]
fn sol_with_arcs_out_of_order_is_told_and_still_goes_by_number() {
    let start = |arcs| net(&format!("AI: #5 = 1; TR: AM 5 1 AV {arcs}; ES: Low = #3 TS: 2;"));
    let folder = Folder::new().with("n.mok", start("4 1, 3 1 TIR sol 1."));
    let run = || folder.moca(&["run", "n.mok", "--stories", "5", "--format", "csv"]);
    assert_eq!(run().table().row("Low", "probability").mean, Some(1.0));
    warns_once(run(), "the first probability goes to place 3");
    folder.moca(&["check", "n.mok"]).succeeds().says("order of number (3, 4)");
    is_quiet(script(start("3 1, 4 1 TIR sol 0.9")));
    is_quiet(script(start("4 1, 3 1 TIR sol2 0.9, #4")));
}

#[test]
fn time_is_told_where_its_held_value_counts() {
    let cases = [
        ("ES: Late = time() > 10 TS: 1, 2, 6;", "TS 1, TS 6 measure"),
        ("float age = time() - x; float worn = 2 * age; ES: W = worn TS: 5;", "TS 5 measure"),
        ("ES: Clock = time() CHRO TS: 3;", "CHRO measure"),
        ("ES: Long = time_true(#2 > 0) > 8 TS: 6;", "TS 6 measure"),
        ("flow bool f; STEP: s; RULE: r !{ if (time() > 9) f = true; }!; ES: F = f TS: 7;", "TS 7"),
        ("float age = time(); ES: Sum = integral(age) TS: 3;", "adds up a value"),
        ("TR: LOI ipa 30; TR: T AM 1 1 ?? time() > 30;", "compare with `>=`"),
        ("TR: T AM 1 1 ?? time() >= 30;", "its guard follows `time()`"),
        ("bool early = time() < 30; TR: T ?? early LOI exp 1; TR: LOI ipa 7;", "its guard follows"),
    ];
    for (body, text) in cases {
        warns_once(script(net(body)), text);
    }
    let right = [
        "ES: Late = time() > 10 TS: 2, 3; ES: Sum = integral(#1) TS: 3;",
        "TR: !! x = time() LOI exp 1 + time(); ES: Last = x;",
        "TR: LOI ipa 10; ES: Late = time() >= 30; TR: ?? time() < 50 LOI exp 1;",
        "TR: AM 2 1 ?? time() < 30; TR: AM 2 1 ?? time() >= 30;",
        "TR: AM 2 1 ?? time() < 30;",
    ];
    right.into_iter().for_each(|body| is_quiet(script(net(body))));
    let edit = |more| script(net("") + &format!("set net N; state add C \"time()\"; {more} exit;"));
    warns_once(edit(""), "observer `C`");
    is_quiet(edit("state type 1 3;"));
}

#[test]
fn a_longer_duration_is_told_if_the_times_stay_behind() {
    let tree = "##parser Aralia -duration 100 -times 'at 50, 100'\ntop := (a | b); law a exponential 0.1; law b exponential 0.1;\n##endparser\n";
    let folder = Folder::new()
        .with("times.mok", net("OPT: times at 50, 80; ES: E = #1;"))
        .with("own.mok", net("ES: D = #2; ES: E = #1 from 0 to 100 step 10;"))
        .with("none.mok", net("ES: E = #1;"))
        .with("tree.mok", tree);
    let run =
        |file, duration| folder.moca(&["run", file, "--stories", "2", "--duration", duration]);
    warns_once(run("times.mok", "900"), "`E` is last read at 80");
    warns_once(run("own.mok", "900"), "`E` is last read at 100");
    warns_once(run("tree.mok", "900"), "`top` is last read at 100");
    is_quiet(run("times.mok", "90"));
    is_quiet(run("none.mok", "900"));
    let edit = |edits| folder.script(format!("load \"times.mok\"; set net N; {edits} exit;"));
    warns_once(edit("duration 900;"), "the duration is now 900");
    is_quiet(edit("duration 900; state times all at 450;"));
    is_quiet(edit("state times 1 at 900; duration 900;"));
}

#[test]
fn outcomes_of_one_name_are_told() {
    let choice = |name, outcome| {
        format!("TR: {name} LOI exp 1 TIR choice {{ {outcome}: 0.5; {name}.ok:; }};")
    };
    warns_once(script(net(&(choice("A", "fails") + &choice("B", "fails")))), "`fails`");
    warns_once(script(net(&choice("A", "Down"))), "in transition `Down`");
    is_quiet(script(net(&choice("A", "A"))));
}

#[test]
fn log_is_the_natural_logarithm_and_says_so() {
    let commands = "simul N {story 1}; display result N csv;";
    let outcome = script(net("ES: A = log(100.) TS: 3; ES: B = log(2) TS: 3;") + commands);
    assert!((outcome.table().row("A", "value").mean.unwrap() - 100f64.ln()).abs() < 1e-9);
    warns_once(outcome, "natural logarithm");
}

#[test]
fn many_pitfalls_of_one_kind_are_counted() {
    let said = warnings(script(net(&"TR: LOI exp 1/2;".repeat(100))));
    assert_eq!(said.len(), 6);
    assert!(said[5].ends_with("integer quotients: 95 more are not listed"));
}

#[test]
fn no_example_has_a_pitfall() {
    let files = repository().join("examples").read_dir().unwrap().map(|it| it.unwrap().path());
    let nets: Vec<_> = files.filter(|it| it.extension().is_some_and(|it| it == "mok")).collect();
    assert!(nets.len() >= 5);
    nets.iter().for_each(|it| is_quiet(Folder::new().moca(&["check", it.to_str().unwrap()])));
}

#[test]
fn statistics_that_overflow_are_pointed_out() {
    let net = "net N { OPT: duration 100; AI: #1 = 1; TR: AM 1 1 AV 2 1 LOI exp 1; ES: Huge = #2 * 1.7e308 TS: 5; };";
    let folder = Folder::new().with("n.net", net);
    for method in ["", " --rare Huge"] {
        folder.call(&format!("run n.net --stories 20{method}")).says("`Huge` are too large");
    }
}
