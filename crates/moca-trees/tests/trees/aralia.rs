//! Aralia text, and the options that both formats share.

use crate::{assert_follows, net, refusal, simulate};
use moca_net::{Source, limits};
use moca_trees::aralia;

#[test]
fn every_operator_has_its_truth_table() {
    type Table = fn(bool, bool, bool) -> bool;
    let formulas: [(&str, Table); 11] = [
        ("a | b & -c", |a, b, c| a | b & !c),
        ("a & b | c", |a, b, c| a & b | c),
        ("-(a | b) | --c & 1 | 0", |a, b, c| !(a | b) | c),
        ("a # b # c", |a, b, c| a ^ b ^ c),
        ("a ^ ~b & c", |a, b, c| a ^ (!b & c)),
        ("a => b => c", |a, b, c| !a | !b | c),
        ("a = b | c", |a, b, c| a == (b | c)),
        ("a = b <=> c", |a, b, c| (a == b) == c),
        ("@(2, [a, 'b', c])", |a, b, c| a & b | a & c | b & c),
        ("#(1, 2, [a, b, c])", |a, b, c| (a | b | c) & !(a & b & c)),
        ("a # (b | c)", |a, b, c| a ^ (b | c)),
    ];
    let gates: String =
        (0..).zip(formulas).map(|(n, (text, _))| format!("g{n} := {text};")).collect();
    for bits in 0..8 {
        let [a, b, c] = [1, 2, 4].map(|bit| bits & bit != 0);
        let tree = format!("{gates} house-event a {a}; house-event set b {b}; s(c) = {c};");
        let results = moca_engine::simulate(&net(&tree, ""), 1, 1.0).unwrap();
        for (n, (_, table)) in (0..).zip(formulas) {
            assert_follows(&results, &format!("g{n}"), |_| table(a, b, c).into());
        }
    }
}

#[test]
fn every_spelling_gives_the_same_net() {
    let plain = net("top := a & b; law a GLM 0 r 0.1; law b constant 0.5; parameter r 1e-3;", "");
    for text in [
        "top/**/:=(/* ; */a&b);basic-event set a GLM(0,r,0.1,t);p(b)=.5;parameter set r 0.001;",
        "parameter r = 1E-3;\r\n\ttop\u{a0}:= a & 'b'; // both\r\nlaw a glm 0, r, 0.1; law b constant(5e-1);",
    ] {
        assert!(aralia::recognises(text));
        assert_eq!(net(text, ""), plain);
    }
}

#[test]
fn the_dialect_of_scram_has_a_title_and_no_semicolon() {
    let text = "Cooling loop\n\nno-flow := (pump-1 ^ ~valve) & on\np(pump-1) = 0.2\np(valve) = 0.9\ns(on) = true";
    assert!(aralia::recognises(text));
    assert_follows(&simulate(text, ""), "no-flow", |_| 0.2 * 0.9 + 0.8 * 0.1);
}

#[test]
fn other_languages_are_not_recognised() {
    for text in
        ["", "net N { TR: t; };", "block B\n Boolean x (reset = false);\nassertion x := true; end"]
    {
        assert!(!aralia::recognises(text), "{text}");
    }
}

#[test]
fn several_files_make_one_tree() {
    let files =
        ["law a constant q;", "top := a;", "parameter q 0.5;"].map(|it| Source::new("part", it));
    assert_eq!(
        aralia::translate(&files, "").unwrap().net,
        net("law a constant q; top := a; parameter q 0.5;", "")
    );
}

#[test]
fn tops_are_observed_and_with_all_every_event_is() {
    let observers = |options: &str| {
        let tree = net(
            "top := g | a; g := a & b; other := b;",
            &format!("-default-law 'Dirac 1' {options}"),
        );
        tree.observers.into_iter().map(|it| it.name).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(observers(""), "top top_unreliability other other_unreliability");
    assert_eq!(observers("-all"), "top top_unreliability g a b other other_unreliability");
}

#[test]
fn a_parameter_keeps_its_name_even_if_an_event_has_it() {
    let text = "top := pump; law pump constant pump; parameter pump 0.25;";
    assert_eq!(net(text, "").constants[0].name, "pump");
    assert_follows(&simulate(text, "-all"), "pump", |_| 0.25);
}

#[test]
fn a_tree_may_be_very_deep_and_a_gate_very_wide() {
    let deep: String = (0..10_000).map(|n| format!("g{n} := -g{};\n", n + 1)).collect();
    let wide: String = (0..100_000).map(|_| "g0 | ").collect();
    let tree = net(&format!("top := {wide} g0; {deep} law g10000 Dirac 5;"), "-times 'at 4, 6'");
    assert_follows(&moca_engine::simulate(&tree, 2, 1.0).unwrap(), "top", |t| f64::from(t > 5.0));
}

#[test]
fn brackets_are_read_up_to_their_limit() {
    let nested =
        |depth| format!("top := {}a{}; p(a) = 1;", "(a | -".repeat(depth), ")".repeat(depth));
    assert_eq!(net(&nested(limits::NESTING), "").observers.len(), 2);
    assert!(refusal(&nested(100 * limits::NESTING), "").contains("limit of 1000"));
}

#[test]
fn a_wrong_default_law_is_refused() {
    assert!(refusal("top := a;", "-default-law 'constant 2'").contains("outside [0, 1]"));
    assert!(refusal("top := a;", "-default-law 'constant 0,01'").contains("decimal comma"));
}

#[test]
fn a_comma_between_digits_is_decimal_where_blanks_separate_the_arguments() {
    for law in ["Weibull 1000 1,5", "GLM 0,5 0,1"] {
        assert!(refusal(&format!("top := a; law a {law};"), "").contains("decimal comma"), "{law}");
    }
}

#[test]
fn a_parameter_named_like_the_time_gets_a_warning() {
    let text = "top := a; parameter t 3; law a periodic-test 0.1 0.3 4 t;";
    let translation = aralia::translate(&[Source::new("tree", text)], "-duration 1").unwrap();
    assert!(translation.warnings[0].to_string().contains("`t` is the time"));
}

#[test]
fn a_file_with_too_many_words_is_refused_before_it_is_parsed() {
    let text = format!("top := {}a;", "a|".repeat(moca_net::limits::ARALIA_TOKENS / 2));
    assert!(refusal(&text, "").contains("words and signs"));
}
