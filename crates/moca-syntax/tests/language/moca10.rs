//! Each construct of Moca10 gives the net of its Moca12 twin.

use crate::examples::{check_net, example};
use crate::{load, net_of};
use moca_net::{Net, Source, Statistic};
use moca_syntax::moca10;

fn translated(text: &str, options: &str) -> Net {
    match moca10::translate(&[Source::new("old.mk10", text)], options) {
        Ok((translation, _)) => translation.net,
        Err(errors) => panic!("{}", errors[0]),
    }
}

#[track_caller]
fn twins(old: &str, new: &str) {
    assert_eq!(translated(&format!("OPT: duration 10; {old}"), "-name N"), load(&net_of(new)));
}

#[test]
fn named_parameters_become_constants_wherever_they_are_declared() {
    twins(
        "TR: AM 1 N-1, 2 -N-1, 3 0 AV 2 1 LOI exp L MEM HST; AI: #1 = N-1; PA: L = 1e-3, N-1 2;",
        "const float L = 1e-3; const int N-1 = 2;
         TR: AM 1 N-1, 2 -N-1, 3 0 AV 2 1 LOI exp L MEM HST; AI: #1 = N-1;",
    );
}

#[test]
fn messages_become_boolean_variables() {
    twins(
        "ES: S = #1 >= 2 & !(a-b | #2) ou c HST; TS: 1, 4; PL: 1 P;
         TR: T ?? a-b, !c !! c, non a-b LOI drc 1; AI: a-b = vrai;",
        "bool a-b; bool c; ES: S = #1 >= 2 & !(a-b | #2) | c HST; TS: 1, 4; PL: 1 P;
         TR: T ?? a-b, !c !! c = true, a-b = false LOI drc 1; AI: a-b = true;",
    );
}

#[test]
fn laws_of_three_parameters_at_most_stay_as_they_are() {
    for law in [
        "drc 1",
        "exp 2",
        "erlg 3, 2",
        "ipa 4",
        "ifa 4, 1",
        "nlog 5, 2",
        "tri 1, 3, 2",
        "unif 1, 2",
        "web 9, 2",
        "webtr 9, 2, 1",
    ] {
        twins(&format!("TR: LOI {};", law.to_uppercase()), &format!("TR: LOI {law};"));
    }
}

#[test]
fn the_number_of_a_table_stands_for_its_items() {
    twins(
        "TR: LOI erlgg 2, 7; TR: LOI empir 7; TR: LOI spec 11, 7; TB: 7 0.1, 0.2;",
        "TB: 7 0.1, 0.2; TR: LOI erlgg 2, $7; TR: LOI empir $7; TR: LOI spec 11, $7;",
    );
}

#[test]
fn laws_on_demand_become_a_delay_law_and_a_firing_law() {
    twins("TR: AV 1 1, 2 1 LOI SOL1 0.1;", "TR: AV 1 1, 2 1 LOI drc 0 TIR sol 0.1;");
    twins("TR: AV 1 1, 2 3 LOI SOL2 0.1, 5;", "TR: AV 1 1, 2 3 LOI drc 5 TIR sol 0.1;");
    twins(
        "TB: 1 0.1, 0.2; TR: AV 1 1, 2 1, 3 1 LOI SOL3 5, 1;",
        "TB: 1 0.1, 0.2; TR: AV 1 1, 2 1, 3 1 LOI drc 5 TIR sol $1;",
    );
}

#[test]
fn optional_laws_become_laws_whose_parameter_is_an_expression() {
    twins(
        "TB: 1 a, 1, b, 2, 3; TR: !! a, b LOI drpop 1; TR: LOI expop 1; TR: LOI webop 1, 2.5;",
        "bool a; bool b; TB: 1 a, 1, b, 2, 3; TR: !! a = true, b = true LOI drc a ? 1 : b ? 2 : 3;
         TR: LOI exp a ? 1 : b ? 2 : 3; TR: LOI web a ? 1 : b ? 2 : 3, 2.5;",
    );
}

#[test]
fn the_monthly_exponential_waits_as_long_as_the_month_of_enabling_says() {
    let table = "TB: 1 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21;";
    let months: String =
        (0..11).map(|n| format!("int(time() / 730.) % 12 == {n} ? {} : ", 10 + n)).collect();
    twins(
        &format!("{table} TR: LOI expow 0.5, 1;"),
        &format!("{table} TR: LOI expow 0.5, {months} 21;"),
    );
}

#[test]
fn options_come_before_the_file() {
    let net =
        translated("OPT: duration 10; ES: A = #1;", "-duration 20 -times 'at 5' -types 3 -hst");
    let twin = "net Moca10 { OPT: duration 20; OPT: times at 5; TS: 3; ES: A = #1 HST; };";
    assert_eq!(net, load(twin));
}

#[test]
fn what_is_outside_the_grammar_is_refused_as_such() {
    for (text, cause) in [
        ("", "no section"),
        ("net N { };", "expected a section"),
        ("TR: LOI 2 0.1;", "expected the name of a law"),
        ("TR: LOI Weibull 1, 2;", "unknown law `Weibull`"),
        ("TR: LOI exp 2 * 3;", "unexpected `*`"),
        ("TR: LOI exp 1 PRIO 2;", "unexpected `PRIO`"),
        ("TR: LOI empir 1, 2, 3, 4;", "is written `empir table`"),
        ("TR: LOI empir 0.5;", "the number of a table"),
        ("TR: LOI empir 1;", "unknown table `1`"),
        ("TB: 1 1, 2; TR: LOI expow 1, 1;", "12 waits"),
        ("TB: 1 1, 2, 3; TR: LOI expop 1;", "message, value"),
        ("TB: 1 m; TR: !! m LOI empir 1;", "may hold messages"),
        ("PA: L 1; TR: !! L;", "`L` is a constant"),
        ("PA: L 0,5;", "decimal comma"),
        ("OPT: story 0.5;", "a whole number"),
    ] {
        let errors = moca10::translate(&[Source::new("old.mk10", text)], "").unwrap_err();
        let message = errors[0].to_string();
        assert!(message.contains(cause) && message.contains("reconstruction"), "{text}: {message}");
    }
}

#[test]
fn what_may_be_a_slip_or_has_no_effect_gets_a_warning() {
    let source = Source::new("old.mk10", "OPT: duration 1; OPT: seed 7; TR: ?? alarn !! alarm;");
    let warnings = moca10::translate(&[source], "-out a.res").unwrap().0.warnings;
    let warnings: String = warnings.iter().map(ToString::to_string).collect();
    for part in ["did you mean `alarm`", "reconstruction", "`seed 7 -out` takes effect only"] {
        assert!(warnings.contains(part), "{warnings}");
    }
}

#[test]
fn the_example_is_its_twin_and_gives_its_known_answer() {
    let (old, new) = (example("standby-generator.mk10"), example("standby-generator.mok"));
    let net = translated(&old, "-name standby-generator");
    assert_eq!(net, load(&new));
    let blackout = ("Blackout", Statistic::Probability, 0, 0.05 * 2e-3 / 0.102, 6);
    check_net(&net, &old, 100_000, &[blackout]);
}
