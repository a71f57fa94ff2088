//! Large input is ordinary, and input past a limit is refused.

use crate::{refusal, translate};
use moca_net::limits::NESTING;

fn constant(value: &str) -> String {
    format!("OBJECT o IS_A t; CONSTANT x DOMAIN REAL = {value};")
}

fn last_constant(model: &str) -> f64 {
    let net = translate(model, "").net;
    let last = net.each_constant().last().unwrap().0;
    moca_net::limits::on_deep_stack(|| net.constant_values().unwrap().get(last).real())
}

#[test]
fn long_expressions_are_ordinary() {
    assert_eq!(last_constant(&constant(&format!("0{}", " + 1".repeat(100_000)))), 1e5);
    let choices: Vec<_> = (1..=20_000).map(|rank| rank.to_string()).collect();
    assert_eq!(last_constant(&constant(&format!("12345 ?= ({})", choices.join(", ")))), 12345.0);
    let nested = format!("{}1{}", "1 + 1 * (".repeat(NESTING - 1), ")".repeat(NESTING - 1));
    assert_eq!(last_constant(&constant(&nested)), NESTING as f64);
}

#[test]
fn every_way_of_nesting_is_bounded() {
    let deep = 20 * NESTING;
    let openings = [
        "(",
        "ABS (",
        "NOT ",
        "- ",
        "NOT 1 + ",
        "1 = ",
        "2 ** ",
        "AT_LEAST ",
        "AT_LEAST x OF WITHIN (o) + ",
    ];
    let quantifiers =
        ["FOR_ALL y A t WE_HAVE ", "FOR_ALL y A t VERIFYING ", "THERE_EXISTS AT_LEAST "];
    for opening in openings.into_iter().chain(quantifiers) {
        let message = refusal(&constant(&format!("{}1", opening.repeat(deep))), "");
        assert!(message.contains("nested deeper"), "{opening}: {message}");
    }
    let others = [
        constant(&format!("1{}", " ?= (1)".repeat(deep))),
        format!(
            "OBJECT o IS_A t; EFFECT e; INTERACTION THEN {} e;",
            "FOR_ALL y A t DO ".repeat(deep)
        ),
        format!(
            "OBJECT o IS_A t; EFFECT e; INTERACTION {} GIVEN y A t THEN e;",
            "GIVEN y A t, ".repeat(deep)
        ),
        (0..deep).map(|n| format!("#define M{n} M{}\n", n + 1)).collect::<String>() + "M0",
    ];
    for model in others {
        assert!(refusal(&model, "").contains("nested deeper"));
    }
}

#[test]
fn macros_and_instantiation_cannot_blow_up() {
    let wide = |n| format!("#define M{n} {}\n", format!("M{} ", n + 1).repeat(1000));
    let macros: String = (0..4).map(wide).collect();
    assert!(refusal(&(macros + "M0"), "").contains("passes the limit"));
    assert!(refusal(&constant(&"1 + ".repeat(600_000)), "").contains("passes the limit"));
    let selectors = format!("{}1{}", "(".repeat(60), " ?= (1, 2, 3))".repeat(60));
    assert!(refusal(&constant(&selectors), "").contains("passes the limit"));
    let objects: String = (0..100).map(|n| format!("OBJECT o{n} IS_A c;")).collect();
    let fields: String = (0..1000).map(|n| format!("e{n};")).collect();
    let long_name = format!("OBJECT {} IS_A t; EFFECT {fields}", "x".repeat(1 << 20));
    assert!(refusal(&long_name, "").contains("passes the limit"));
    let sums = "SUM FOR_ALL y A c OF_TERMS ".repeat(6);
    let model = format!("CLASS c; CONSTANT x DOMAIN REAL DEFAULT {sums} 1; {objects}");
    assert!(refusal(&model, "").contains("passes the limit"));
}

#[test]
fn a_long_line_of_objects_needs_no_deep_stack() {
    let count = 10_000;
    let link = |n: usize| format!("OBJECT o{n} IS_A c; INTERFACE next = o{};", n + 1);
    let model = format!(
        "CLASS c; INTERFACE next KIND c;
           CONSTANT rank DOMAIN INTEGER DEFAULT 1 + (SUM FOR_ALL x A next OF_TERMS rank (x));
         {} OBJECT o{count} IS_A c;
         OBJECT last IS_A FIGARO;
           CONSTANT n DOMAIN INTEGER = SUM FOR_ALL x A c VERIFYING rank (x) > 9000 OF_TERMS 1;",
        (1..count).map(link).collect::<String>()
    );
    assert_eq!(last_constant(&model), 1000.0);
}
