//! Classes, sets and equations.

use crate::{assert_probability, estimators, run, show, translate, value, values};

const PLANT: &str = "
    CLASS unit; CONSTANT size DOMAIN INTEGER DEFAULT 1; share DOMAIN REAL DEFAULT 0.5;
      FAILURE leak; jam; INTERFACE spare KIND unit CARDINAL 0 TO 1;
    CLASS pump EXTENDS unit; CONSTANT size DEFAULT 10;
    CLASS line; INTERFACE parts KIND unit;
    OBJECT u IS_A unit; FAILURE jam = TRUE; INTERFACE spare = p;
    OBJECT p IS_A pump; INTERFACE spare = q;
    OBJECT q IS_A pump; CONSTANT size = 3;
    OBJECT full IS_A line; INTERFACE parts = u p q;
    OBJECT empty IS_A line;";

/// The value of `expression` in a rule of the class `line`, for the full one and for the empty one.
fn on_lines(expression: &str) -> [f64; 2] {
    let rule = format!(
        "CLASS line; ATTRIBUTE x DOMAIN REAL DEFAULT -1; INTERACTION THEN x <-- {expression};"
    );
    let model = PLANT.replace("CLASS line;", &rule);
    [value(&model, "x(full)"), value(&model, "x(empty)")]
}

#[test]
fn quantifiers_and_iterators_have_their_values_on_full_and_empty_sets() {
    let cases = [
        ("FOR_ALL y A parts WE_HAVE WORKING (y)", [0.0, 1.0]),
        ("FOR_ANY y A parts OF_TYPE pump WE_HAVE WORKING OF y", [1.0, 1.0]),
        ("IT_EXISTS y A parts SUCH_THAT FAILURE (y) AND size (y) = 1", [1.0, 0.0]),
        ("THERE_EXISTS AT_LEAST 2 y INCLUDED_IN parts SUCH_THAT WORKING (y)", [1.0, 0.0]),
        ("THERE_EXISTS AT_LEAST 3 y INCLUDED_IN parts SUCH_THAT WORKING (y)", [0.0, 0.0]),
        ("THERE_EXISTS AT_LEAST 0 y INCLUDED_IN parts SUCH_THAT FALSE", [1.0, 0.0]),
        ("SUM FOR_ALL y A parts OF_TERMS size (y) * WORKING (y)", [13.0, 0.0]),
        ("SUM FOR_ALL y A parts OF_TERMS WORKING (y) >= 2", [1.0, 0.0]),
        ("PRODUCT FOR_ALL y A parts OF_TERMS (size OF y + 1)", [88.0, 1.0]),
        ("MINIMUM FOR_ALL y A parts VERIFYING size (y) > 1 OF_TERMS size (y)", [3.0, 0.0]),
        ("MAXIMUM FOR_ALL y A parts OF_TERMS - size (y)", [-1.0, 0.0]),
        ("(1 + (SUM FOR_ALL y A parts OF_TERMS share (y))) / 2", [1.25, 0.5]),
        ("CARDINAL OF parts + 10 * CARDINAL (pump)", [23.0, 20.0]),
        ("SUM FOR_ALL y AN OBJECT OF_CLASS unit OF_TERMS (y INCLUDED_IN parts)", [3.0, 0.0]),
        ("SUM FOR_ALL y A parts OF_TERMS (y INCLUDED_IN pump)", [2.0, 0.0]),
        ("SUM FOR_ALL y AN OBJECT VERIFYING y <> MYSELF OF_TERMS 1", [4.0, 4.0]),
        (
            "SUM FOR_ALL y A parts OF_TERMS SUM FOR_ALL y A spare OF y OF_TERMS size (y)",
            [13.0, 0.0],
        ),
        (
            "THERE_EXISTS y A parts SUCH_THAT CARDINAL (spare (y)) = 1 AND size (spare OF y) = 3",
            [1.0, 0.0],
        ),
    ];
    for (expression, exact) in cases {
        assert_eq!(on_lines(expression), exact, "{expression}");
    }
    assert_eq!(value(PLANT, "size OF spare OF spare OF u + (spare(u) = p)"), 4.0);
}

#[test]
fn given_makes_a_rule_for_each_tuple() {
    for given in [
        "GIVEN a A parts AND b A parts",
        "GIVEN a A parts VERIFYING TRUE AND b A parts",
        "GIVEN a A parts, GIVEN b A parts",
    ] {
        let rule = format!(
            "CLASS line; ATTRIBUTE best DOMAIN INTEGER REINITIALISATION 0;
             INTERACTION {given} VERIFYING a <> b THEN best <-- MAX (best, size (a) * size (b));"
        );
        let model = PLANT.replace("CLASS line;", &rule);
        assert_eq!(translate(&model, "").net.steps[0].rules.len(), 6);
        assert_eq!(value(&model, "best(full) + best(empty)"), 30.0);
    }
}

#[test]
fn an_interface_followed_backwards_gives_what_a_search_would() {
    let net = |condition: &str| {
        let model = format!(
            "CLASS part; INTERACTION GIVEN c AN OBJECT OF_CLASS crew VERIFYING {condition} THEN busy (c);
             CLASS crew; INTERFACE parts KIND part; EFFECT busy;
             CLASS store; INTERFACE parts KIND part;
             OBJECT a IS_A part; OBJECT b IS_A part; OBJECT c IS_A part;
             OBJECT day IS_A crew; INTERFACE parts = b a; OBJECT night IS_A crew; INTERFACE parts = b;
             OBJECT shed IS_A store; INTERFACE parts = c;"
        );
        translate(&model, "").net
    };
    assert_eq!(net("MYSELF INCLUDED_IN parts (c)").steps[0].rules.len(), 3);
    assert_eq!(net("MYSELF INCLUDED_IN parts (c)"), net("MYSELF INCLUDED_IN parts (c) AND TRUE"));
}

#[test]
fn the_last_class_to_speak_is_right_slot_by_slot() {
    let model = "
        CLASS root; ATTRIBUTE n DOMAIN INTEGER DEFAULT 0; state DOMAIN 'a' 'b' DEFAULT 'a';
          OCCURRENCE IF n < 5 MAY_OCCUR TRANSITION count DIST C_T (1) INDUCING n <-- n + 1;
        CLASS left EXTENDS root; CONSTANT w DOMAIN REAL DEFAULT 14; ATTRIBUTE x DOMAIN REAL DEFAULT w;
          INTERACTION r IF state = 'b' THEN x <-- 1;
        CLASS right EXTENDS root; CONSTANT w DOMAIN REAL DEFAULT 18;
        CLASS both EXTENDS right left;
        CLASS other KIND_OF left right; ATTRIBUTE state DOMAIN 'a' 'c' DEFAULT 'c';
        CLASS last EXTENDS both; INTERACTION r IF state = 'a' THEN x <-- 2;
        OBJECT b IS_A both; OBJECT o IS_A other; OBJECT l IS_A last;";
    assert_eq!(["x(b)", "x(o)", "x(l)"].map(|it| value(model, it)), [14.0, 18.0, 2.0]);
    assert_eq!(value(model, "n(b)"), 1.0, "a rule inherited along two paths is there once");
    assert_eq!(value(model, "state(o) = 'c'"), 1.0);
}

#[test]
fn faults_and_repairs_imply_their_conditions_and_actions() {
    let model = "CLASS c; FAILURE a; b; ATTRIBUTE n DOMAIN INTEGER DEFAULT 0;
        OCCURRENCE
          MAY_OCCUR FAULT a DIST C_T (1) INDUCING n <-- n + 1;
          MAY_OCCUR FAULT b DIST C_T (3);
          MAY_OCCUR REPAIR r REPAIRS a b DIST C_T (4);
        OBJECT o IS_A c;";
    let trace = values(model, "100 * n(o) + 10 * a(o) + b(o)", "0.5, 2.5, 4.5, 5.5, 6.5");
    assert_eq!(trace, [0.0, 110.0, 111.0, 100.0, 210.0]);
}

#[test]
fn an_unavailability_is_a_fault_on_demand() {
    let model = "TYPE c; PANNE absent; ATTRIBUT vu DOMAINE BOOLEEN PAR_DEFAUT FAUX;
        OCCURRENCE SI NON vu IL_PEUT_SE_PRODUIRE INDISPONIBILITE absent LOI INSTANTANEE (0.3)
          OU_BIEN TRANSITION present PROVOQUE vu;
        OBJET_SYSTEME o EST_UN c;";
    let results = run(model, "-target 'absent(o)' -duration 1", 20_000);
    assert_probability(&estimators(&results, "Unavailability")[0], 0.3, "absent");
}

#[test]
fn a_constant_that_chose_a_set_cannot_be_changed_in_the_net() {
    let model =
        "CLASS c; CONSTANT base DOMAIN INTEGER DEFAULT 1; rank DOMAIN INTEGER DEFAULT base + 1;
          free DOMAIN INTEGER DEFAULT SUM FOR_ALL x A c VERIFYING rank (x) = 2 OF_TERMS rank (x);
        OBJECT o IS_A c;";
    let names: Vec<_> = translate(model, "").net.constants.into_iter().map(|it| it.name).collect();
    assert_eq!(names, ["o.free"]);
    assert_eq!(value(model, "free(o) + base(o)"), 3.0);
}

#[test]
fn an_initial_value_may_read_others() {
    let model = "CLASS c; ATTRIBUTE b DOMAIN REAL DEFAULT a / 2; a DOMAIN REAL DEFAULT 1;
        OBJECT o IS_A c; ATTRIBUTE a = 5;";
    assert_eq!(value(model, "b(o)"), 2.5);
}

const CIRCUIT: &str = "SYSTEM_NAMES circuit;
    CLASS node; ATTRIBUTE v DOMAIN REAL DEFAULT 0; CONSTANT held DOMAIN BOOLEAN DEFAULT FALSE;
      level DOMAIN REAL DEFAULT 0;
      EQUATION
        source KIND LINEAR EQUATION_SYSTEM circuit IF held FORMULA ?v = level;
        balance EQUATION_SYSTEM circuit IF NOT held
          FORMULA (SUM FOR_ALL r A resistor VERIFYING from (r) = MYSELF OF_TERMS ?i (r))
                = SUM FOR_ALL r A resistor VERIFYING to (r) = MYSELF OF_TERMS ?i OF r;
    CLASS resistor; INTERFACE from KIND node CARDINAL 1; to KIND node CARDINAL 1;
      CONSTANT ohms DOMAIN INTEGER; life DOMAIN REAL DEFAULT 100;
      ATTRIBUTE i DOMAIN REAL DEFAULT 0; FAILURE open;
      OCCURRENCE MAY_OCCUR FAULT open DIST C_T (life);
      EQUATION
        ohm EQUATION_SYSTEM circuit IF WORKING FORMULA -?i + (?v (from) + 1 - ?v (to)) / ohms = 1.0 / ohms;
        cut EQUATION_SYSTEM circuit IF FAILURE FORMULA ?i = 0;
    CLASS solver; INTERACTION THEN SOLVE_SYSTEM (circuit);
    SYSTEM_OBJECT s IS_A solver;
    OBJECT top IS_A node; CONSTANT held = TRUE; level = 12;
    OBJECT middle IS_A node;
    OBJECT earth IS_A node; CONSTANT held = TRUE;
    OBJECT a IS_A resistor; INTERFACE from = top; to = middle; CONSTANT ohms = 2; life = 9;
    OBJECT b IS_A resistor; INTERFACE from = middle; to = earth; CONSTANT ohms = 6; life = 9;
    OBJECT c IS_A resistor; INTERFACE from = middle; to = earth; CONSTANT ohms = 3; life = 5;";

#[test]
fn a_circuit_obeys_the_laws_of_ohm_and_kirchhoff() {
    assert_eq!(show(&translate(CIRCUIT, "-duration 1 -observe v=v(middle)").warnings), "");
    for (found, exact) in values(CIRCUIT, "v(middle)", "4, 6").into_iter().zip([6.0, 9.0]) {
        assert!((found - exact).abs() < 1e-9, "{found}");
    }
}

#[test]
fn a_singular_system_names_its_unknowns() {
    let net = translate(&CIRCUIT.replace("held = TRUE", "held = FALSE"), "").net;
    let fault = moca_engine::simulate(&net, 1, 1.0).unwrap_err().to_string();
    assert!(fault.contains("middle.v"), "{fault}");
}

#[test]
fn the_instantiated_model_is_plain_order_0() {
    let model = "GROUP_NAMES g;
        CLASS pump; INTERFACE feeds KIND pump; DIST_PARAMETER lambda DEFAULT 1e-5; EFFECT fed;
          FAILURE leak LABEL \"leak of %OBJECT\";
          INTERACTION flow GROUP g IF WORKING AND fed THEN FOR_ALL x A feeds DO fed (x);
          OCCURRENCE GROUP g MAY_OCCUR FAULT leak DIST EXP (lambda);
        OBJECT A IS_A pump; INTERFACE feeds = b; OBJECT b IS_A pump;";
    let flat = moca_figaro::instantiate(&[moca_net::Source::new("", model)], "").unwrap();
    insta::assert_snapshot!(flat.text);
}
