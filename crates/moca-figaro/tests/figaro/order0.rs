//! Expressions, rules and steps.

use crate::{assert_probability, estimators, run, show, translate, value, values};
use moca_net::Expr;

const ONE: &str =
    "OBJECT o IS_A t; CONSTANT two DOMAIN INTEGER = 2; mode DOMAIN 'a' 'b c' = 'b c';";

#[test]
fn operators_have_their_precedence_and_their_types() {
    let cases = [
        ("10 * two(o) - 3 / 2.0", 18.5),
        ("7 / two(o) * 2", 6.0),
        ("2 - 3 + 4", 3.0),
        ("5 + -15", -10.0),
        ("17 % 5 * 2", 4.0),
        ("2 ** 3 ** 2", 64.0),
        ("-two(o) ** 2", -4.0),
        ("3 ** two(o) / 2", 4.0),
        ("10 ** -1", 0.1),
        ("1.e1 + .5 + 2E-1", 10.7),
        ("TRUE * (5 > 6) * 3 + TRUE + TRUE", 2.0),
        ("NOT two(o) = 3 AND FALSE OR TRUE", 1.0),
        ("TRUE OR TRUE AND FALSE", 1.0),
        ("(mode(o) = 'b c') + 2 * (mode OF o <> 'a')", 3.0),
        ("two(o) ?= (10, 20, 30, 40, 50)", 20.0),
        ("(2 * two(o)) ?= (10, 20, 30, 40, 50)", 40.0),
        ("0 ?= (10, 20, 30) + 9 ?= (1, 2, 3)", 33.0),
        ("(two(o) = 2) ?= (1, 5.0) / 2", 0.5),
        ("AT_LEAST two(o) WITHIN (TRUE, FALSE, two(o) > 1)", 1.0),
        ("AT_LEAST 3 WITHIN (TRUE, TRUE) OR NOT AT_LEAST 0 WITHIN (FALSE)", 0.0),
        ("CEIL (2.1) + 10 * FLOOR (-0.5) + 100 * NINT (2.6)", 293.0),
        ("FACT (5) + ABS (-3) + MAX (1, 7, 2) + MIN (4, 0.5)", 130.5),
        ("LOG (1000) + LN (EXP (2)) + SQRT (16)", 9.0),
        ("LFACT (10)", 3_628_800_f64.log10()),
        ("SIN (1) + 2 * COS (1) + 4 * TAN (1)", 1f64.sin() + 2.0 * 1f64.cos() + 4.0 * 1f64.tan()),
    ];
    for (expression, exact) in cases {
        let found = value(ONE, expression);
        assert!((found - exact).abs() < 1e-9, "{expression} is {found}");
        let model = format!("{ONE} CONSTANT x DOMAIN REAL = {expression};");
        assert!((value(&model, "x(o)") - exact).abs() < 1e-9, "{expression}");
    }
}

#[test]
fn french_and_english_give_the_same_net() {
    let english = "STEPS_ORDER first; GROUP_NAMES g; (* a (* nested *) comment *)
        OBJECT |pump 1| IS_AN item; FAILURE f LABEL \"a (* label\"; EFFECT e;
          INTERACTION r GROUP g STEP first IF FAILURE AND NOT FALSE THEN e ELSE NOT e;
          OCCURRENCE MAY_OCCUR FAULT f DIST CONSTANT_TIME (2);";
    let french = "ORDRE_DES_ETAPES first;\u{a0}NOMS_DES_GROUPES g;
        OBJET |pump 1| EST_UNE item; PANNE f LIBELLE \"é\"; EFFET e;
          INTERACTION r GROUPE g ETAPE first SI PANNE ET NON FAUX ALORS e SINON NON e;
          OCCURRENCE IL_PEUT_SE_PRODUIRE\tDEFAILLANCE f LOI T_C (2);";
    let net = translate(english, "-target 'DEJA_REALISE(e DE |pump 1|)'").net;
    assert_eq!(net, translate(french, "-target 'ALREADY_REALIZED(e(|pump 1|))'").net);
    assert_eq!(values(french, "e(|pump 1|)", "1, 2"), [0.0, 1.0]);
}

#[test]
fn a_keyword_is_a_name_wherever_nothing_else_could_stand() {
    let english = "OBJECT A IS_A KIND; ATTRIBUTE SUM DOMAIN INTEGER = 1; MAX DOMAIN INTEGER = 2;
        OBJECT OR IS_A gate; INTERFACE sons = A; ATTRIBUTE SI DOMAIN INTEGER = 0;
          INTERACTION THEN SI OF OR <-- SUM (A) + MAX (A) + MAX (SUM OF A, 4);";
    assert_eq!(value(english, "SI(OR)"), 7.0);
    let french = "OBJET SI EST_UN t; ATTRIBUT TYPE DOMAINE ENTIER = 1; IF DOMAINE ENTIER = 0;
        INTERACTION SI TYPE DE SI = 1 ALORS IF <-- TYPE (SI) + 1;";
    assert_eq!(value(french, "IF(SI)"), 2.0);
}

#[test]
fn steps_run_in_their_order_if_their_condition_holds() {
    let model = |order: &str| {
        format!(
            "STEPS_ORDER {order}
             OBJECT o IS_A t; ATTRIBUTE trace DOMAIN INTEGER REINITIALISATION 0; EFFECT a; b; c;
             INTERACTION
               STEP two IF NOT b THEN b, trace <-- 10 * trace + 2;
               STEP first IF NOT a THEN a, trace <-- 10 * trace + 1;
               IF NOT c THEN c, trace <-- 10 * trace + 3;"
        )
    };
    let trace = |order| value(&model(order), "trace(o)");
    assert_eq!(trace("one, first; two;"), 312.0);
    assert_eq!(trace("two; default_step; STEPS_ORDER first;"), 231.0);
    assert_eq!(trace("two CONDITION a (o); first; unused;"), 31.0);
}

#[test]
fn rules_run_in_the_order_of_the_file() {
    let claimant = |name: &str| {
        format!(
            "OBJECT {name} IS_A t; EFFECT served;
             INTERACTION IF NOT busy OF crew THEN served, busy OF crew;"
        )
    };
    let model = format!("{} {} OBJECT crew IS_A t; EFFECT busy;", claimant("z"), claimant("a"));
    assert_eq!(value(&model, "2 * served(z) + served(a)"), 2.0);
}

#[test]
fn instantaneous_rules_all_draw_before_the_interactions_run() {
    let model =
        "OBJECT o IS_A t; ATTRIBUTE a DOMAIN INTEGER = 0; b DOMAIN INTEGER = 0; EFFECT done;
        INTERACTION IF a + b > 0 THEN done;
        OCCURRENCE
          IF NOT done MAY_OCCUR TRANSITION go DIST INS (0.2) INDUCING a <-- 1
            OR_ELSE TRANSITION never DIST INS (0) INDUCING a <-- 9
            OR_ELSE TRANSITION go_2 DIST INS (0.8) INDUCING a <-- 2;
          IF NOT done MAY_OCCUR TRANSITION go DIST INS (0.5) INDUCING b <-- 1
            OR_ELSE TRANSITION stay INDUCING b <-- 2;";
    let results = run(model, "-duration 1 -target 'a(o) = 1 AND b(o) = 1'", 20_000);
    assert_probability(&estimators(&results, "Unavailability")[0], 0.1, "both");
    let names: Vec<_> = results.transitions.iter().map(|it| &*it.name).collect();
    assert_eq!(names, ["o.go", "o.never", "o.go_2", "o.go_3", "o.stay"]);
    assert_probability(&results.transitions[2].firings, 0.8, "go_2");
}

#[test]
fn history_operators_see_a_state_that_lasts_no_time() {
    let model = "OBJECT o IS_A t; ATTRIBUTE n DOMAIN INTEGER = 0; date DOMAIN REAL = 0;
        OCCURRENCE
          IF n = 0 MAY_OCCUR TRANSITION a DIST C_T (3) INDUCING n <-- 1, date <-- CURRENT_DATE;
          IF n = 1 MAY_OCCUR TRANSITION b DIST INS (1) INDUCING n <-- 2;";
    assert_eq!(values(model, "ALREADY_REALIZED(n(o) = 1)", "2, 5"), [0.0, 1.0]);
    assert_eq!(values(model, "TEMPS_SEJOUR(n(o) = 2)", "2, 5"), [0.0, 2.0]);
    assert_eq!(values(model, "INTEGRAL(n(o) + date(o))", "2, 5"), [0.0, 10.0]);
}

fn fault(model: &str) -> String {
    moca_engine::simulate(&translate(model, "").net, 1, 1.0).unwrap_err().to_string()
}

#[test]
fn what_only_a_history_can_show_stops_the_run() {
    let model = "OBJECT o IS_A t; ATTRIBUTE wide DOMAIN 'a' 'b' = 'b'; narrow DOMAIN 'a' 'c' = 'a';
        INTERACTION THEN narrow <-- wide;";
    assert!(fault(model).contains("o.narrow is given a value outside its domain"));
    let model = "OBJECT o IS_A t; CONSTANT p DOMAIN REAL = 0.3; FAILURE f;
        OCCURRENCE MAY_OCCUR FAULT f DIST INS (p);";
    assert!(fault(model).contains("do not add up to 1"));
}

#[test]
fn constants_stay_constants_of_the_net() {
    let model = "OBJECT o IS_A t; CONSTANT twice DOMAIN REAL = 2 * rate; rate DOMAIN REAL = 0.1;
        FAILURE f; OCCURRENCE MAY_OCCUR FAULT f DIST EXP (twice);";
    let translation = translate(model, "-target 'f(o)' -duration 1");
    assert_eq!(show(&translation.warnings), "");
    let mut net = translation.net;
    net.constants.iter_mut().find(|it| it.name == "o.rate").unwrap().value = Expr::from(0.5);
    let results = crate::simulate(&net, 20_000);
    assert_probability(&estimators(&results, "Unavailability")[0], 1.0 - (-1f64).exp(), "f");
}

#[test]
fn figaro_is_recognised_by_its_first_words() {
    for text in [
        "OBJET a EST_UN t;",
        "Objet a est_un t;",
        "\n(* c *) x",
        "#include \"kb.fi\"",
        "/* c */ STEPS_ORDER a;",
    ] {
        assert!(moca_figaro::recognises(text), "{text}");
    }
    for text in ["", "net N { };", "class Pump end", "##parser Figaro", "/* open", "r := (a & b);"]
    {
        assert!(!moca_figaro::recognises(text), "{text}");
    }
}

#[test]
fn an_exponent_with_a_minus_sign_gives_a_fraction() {
    let model = "OBJECT o IS_A t; CONSTANT n DOMAIN INTEGER = 3;";
    assert_eq!(value(model, "2 ** -n(o)"), 0.125);
    assert_eq!(value(model, "2 ** n(o) / 3"), 2.0);
}

#[test]
fn a_name_may_hold_dots() {
    let model = "OBJECT A.1 IS_A t; CONSTANT k DOMAIN REAL =.5;
        OBJECT bus.north.2 IS_A t; ATTRIBUTE x DOMAIN REAL REINITIALISATION.25;
        INTERACTION THEN x(bus.north.2) <-- k OF A.1 + 1.;";
    assert_eq!(value(model, "x(bus.north.2) + k(A.1)"), 2.0);
}
