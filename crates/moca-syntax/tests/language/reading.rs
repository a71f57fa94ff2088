//! What a text means.

use crate::{load, net_of, try_load};
use moca_net::{Expr, External, Role, Source, Type, Value};
use moca_syntax::{moca12, parse_expr, print_expr};

fn value_of(expression: &str) -> Value {
    let net = load(&net_of(
        "const int a = 7; const int b = 2; const int K = 5; const int K-1 = 100;
         const int va-et-vient = 3; const int K-1-b = 1000; TB: 1 4, 9; TB: T 2 $1, 1;",
    ));
    let expr = parse_expr(&Source::new("expression", expression), &net, &[]).unwrap();
    expr.evaluate(&mut net.constant_values().unwrap()).unwrap()
}

#[test]
fn operators_have_the_precedence_of_the_manual() {
    use Value::{Bool, Int};
    for (expression, value) in [
        ("1 + 2 * 3 - 4", Int(3)),
        ("10 - 4 - 3", Int(3)),
        ("7 / 2 * 2 % 4", Int(2)),
        ("-a * -b", Int(14)),
        ("vrai | faux & faux", Bool(true)),
        ("non faux et faux ou faux", Bool(false)),
        ("1 < 2 == 3 < 4", Bool(true)),
        ("2 == 2 & 3", Bool(true)),
        ("!0 + 1", Int(2)),
        ("faux ? 1 : vrai ? 2 : 3", Int(2)),
        ("vrai ? faux ? 1 : 2 : 3", Int(2)),
        ("-9223372036854775808", Int(i64::MIN)),
        ("max($T) - min($2, 3)", Int(8)),
        ("@(2, 2)(a, b, 0)", Bool(true)),
    ] {
        assert_eq!(value_of(expression), value, "{expression}");
    }
}

#[test]
fn the_longest_declared_name_wins_and_the_rest_is_a_subtraction() {
    for (expression, value) in [
        ("K-1", 100.0),
        ("K - 1", 4.0),
        ("K-12", -7.0),
        ("K-1.5", 3.5),
        ("K-1-a", 93.0),
        ("K-1-b", 1000.0),
        ("2*a-b", 12.0),
        ("a-b*2", 3.0),
        ("a-1e-3", 6.999),
        ("a-1e+1", -3.0),
        ("a--b", 9.0),
        ("a-max(b,K-1)", -93.0),
        ("1-va-et-vient-K-1", -102.0),
    ] {
        assert_eq!(value_of(expression).real(), value, "{expression}");
    }
}

#[test]
fn a_constant_definition_is_an_initial_value_only_if_the_variable_is_assigned_or_initialised() {
    let net = load(&net_of(
        "int follows = 1; int assigned = 2; int initialised = 3; int late; late = 4;
         TR: !! assigned = 0 LOI drc 1; AI: initialised = 5;",
    ));
    let roles: Vec<_> = net.variables.into_iter().map(|variable| variable.role).collect();
    let (defined, state) = (|n: i64| Role::Defined(n.into()), |n: i64| Role::State(n.into()));
    assert_eq!(roles, [defined(1), state(2), state(5), defined(4)]);
}

#[test]
fn an_uncertain_item_of_a_table_is_one_draw_for_all_its_uses() {
    let net = load(&net_of("TB: 1 2 * unif(1., 2.); TR: LOI exp $1; TR: LOI exp $1;"));
    let drawn = moca_engine::ParameterSet { seed: 1.0, number: 1 }.draw(&net);
    let drawn = drawn.unwrap();
    let rate = |rank: usize| {
        let parameter = &drawn.transitions[rank].delay.parameters[0];
        parameter.evaluate(&mut drawn.constant_values().unwrap()).unwrap().real()
    };
    assert_eq!(rate(0), rate(1));
    assert_ne!(rate(0), 3.0);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = include_str!("nets/everything.mok");
    let spaced =
        |space| clean.replace("; ", &format!(";{space}")).replace("AM ", &format!("AM{space}"));
    for text in
        [clean.replace('\n', "\r\n"), spaced('\t'), spaced('\u{a0}'), clean.trim_end().into()]
    {
        assert_eq!(load(&text), load(clean));
    }
}

#[test]
fn a_file_may_hold_several_nets_which_share_nothing() {
    let source = Source::new("two", "net A { int x; }; /* and */ net `B 2` { float x; }");
    let nets = moca12::translate(&[source], &[]).unwrap();
    let seen: Vec<_> = nets.iter().map(|it| (&*it.net.name, it.net.variables[0].ty)).collect();
    assert_eq!(seen, [("A", Type::Int), ("B 2", Type::Real)]);
}

#[test]
fn a_list_of_whole_numbers_is_not_taken_for_decimal_commas() {
    let text = net_of("TB: 1 0.1, 1,2,3; TR: AM 1 1,2 1 ?? max(0,5) > 1 LOI unif 0,5;");
    let nets = moca12::translate(&[Source::new("net.mok", text)], &[]).unwrap();
    assert!(nets[0].warnings.is_empty(), "{}", nets[0].warnings[0]);
}

#[test]
fn nets_are_told_from_commands() {
    assert!(moca12::recognises("/* pump */ // 1\n net P-1\n{"));
    for other in ["##parser Moca\nnet N {};", "simul net {story 1};", "network {", "net := a & b;"]
    {
        assert!(!moca12::recognises(other), "{other}");
    }
}

#[test]
fn a_lone_expression_may_speak_only_of_what_the_net_has() {
    let net = load(&net_of("int n; PL: 4 P;"));
    let read = |text: &str| parse_expr(&Source::new("expression", text), &net, &[]);
    assert_eq!(print_expr(&net, &read("((#4>0)et n)").unwrap()), "#4 > 0 & n");
    assert!(read("#5").unwrap_err()[0].to_string().contains("no place 5"));
    assert!(read("n; n").is_err() && read("").is_err() && read("n)").is_err());
}

#[test]
fn a_call_of_an_external_function_follows_its_signature() {
    let externals =
        [External { further: Some(Type::Real), ..External::new("sqrt", &[Type::Int], Type::Int) }];
    let read = |call: &str| {
        let source = Source::new("net.mok", net_of(&format!("ES: A = {call};")));
        let nets = moca12::translate(&[source], &externals).map_err(|all| all[0].to_string());
        nets.map(|nets| nets[0].net.observers[0].value.clone())
    };
    assert!(matches!(read("sqrt(true, 2, 3.)"), Ok(Expr::External(..))));
    assert!(read("sqrt()").unwrap_err().contains("takes 1+ argument(s)"));
    assert!(read("sqrt(1.)").unwrap_err().contains("argument 1 of `sqrt` is of type int"));
}

#[test]
fn a_table_may_come_after_its_use_with_the_declarations_that_it_needs() {
    let uses =
        "TR: First LOI empir $1; const float TOP = max($bounds); TR: Second ?? $3 LOI drc TOP;";
    let tables = "const float A = 1.; const float A-2 = A + 1.; bool b = #4 > 0;
        TB: 2 A, A-2; TB: bounds 1 $2, 5.; TB: 3 b, !b;";
    let [late, early] = [[uses, tables], [tables, uses]].map(|it| load(&net_of(&it.concat())));
    assert_eq!(late, early);
    let refusal = |body| try_load(&net_of(body)).unwrap_err();
    assert!(refusal("TR: ?? $1; TB: 1 $2; TB: 2 $1;").contains("unknown table `1`"));
    assert!(refusal("TR: ?? $1; TB: 1 v; int v;").contains("unknown name `v`"));
    assert!(refusal("TR: ?? $1; TB: 1 1; TB: 1 2;").contains("another table has this number"));
}
