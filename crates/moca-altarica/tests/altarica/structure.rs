//! Classes, blocks, names, expressions and limits.

use crate::{final_values, net, refusal};
use moca_net::{Source, limits};

#[test]
fn the_outermost_setting_wins_and_reads_the_names_where_it_is_written() {
    let model = "class Part parameter Real x = 1; parameter Real double = 2 * x; end
        class Better extends Part (x = 2); end
        class Best extends Better; parameter Real x = 3; end
        class Pair Part A (x = x); Part B (x = 4); parameter Real x = 5; end
        block Plant Part P; Better Q; Best R; Pair S (B.x = x); parameter Real x = 6; parameter Real P.x = 7; end";
    let doubles = ["P.double", "Q.double", "R.double", "S.A.double", "S.B.double"];
    assert_eq!(final_values(model, 1.0, &doubles).unwrap(), [14.0, 4.0, 6.0, 10.0, 12.0]);
}

#[test]
fn a_common_ancestor_is_inherited_once() {
    let model = "class A event e; transition e: true -> skip; end
        class B extends A; end class C extends A; end class D extends B; extends C; end";
    assert_eq!(net(model, "").transitions.len(), 1);
}

#[test]
fn an_embedded_object_is_shared() {
    let model = "class Tank Integer level (init = 0); end
        block Site
          block Filler embeds main.T as T; event fill; transition fill: true -> T.level := T.level + 2; end
          block Gauge embeds owner.Filler.T as Seen; Integer shown (reset = 0); assertion shown := Seen . level; end
          Tank T;
        end";
    assert_eq!(final_values(model, 3.0, &["T.level", "Gauge.shown"]).unwrap(), [6.0, 6.0]);
}

#[test]
fn the_root_is_main_or_the_last_unless_it_is_chosen() {
    let root = |text, options| net(text, options).variables[0].name.clone();
    let model = "node a state x:bool; edon node main state y:bool; edon node b state z:bool; edon";
    assert_eq!(root(model, ""), "y");
    assert_eq!(root(model, "-root a"), "x");
    assert_eq!(root(&model.replace("main", "c"), ""), "z");
    assert!(refusal(model, "-root mian").contains("did you mean `main`?"));
}

#[test]
fn expressions_have_the_usual_precedence_and_a_real_division() {
    let model = "domain D = {up, down}; domain E = {down, gone}; const n = 7;
        node main state s:D; t:E; up:bool; flow e^V:bool:out; assert e^V = s = up; edon";
    for (expression, value) in [
        ("1 + n / 2 * 4 - -1", 16.0),
        ("div(n, 2) + mod(n, 4) + floor(0.5) + max(1, 2)", 8.0),
        ("not n < 3 and true or false", 1.0),
        ("#(e^V, t = down, s = t, up)", 2.0),
        ("case {n < 5 : 1, n < 9 : 2.5, else 3}", 2.5),
        ("switch {case n == 1 : 1 case n == 2 : 2 default : 3}", 3.0),
        ("if n = 1 then 1 else if n = 7 then 2 else 3", 2.0),
    ] {
        assert_eq!(final_values(model, 1.0, &[expression]).unwrap(), [value], "{expression}");
    }
}

#[test]
fn layout_and_the_split_into_files_change_nothing() {
    let plain = net("class P Boolean é (init = true); end block B P p; end", "");
    let files = ["// pumps\r\nclass\u{a0}P\tBoolean é(init=true);end", "block /* ; */ B P p;end"];
    assert_eq!(
        moca_altarica::translate(&files.map(|it| Source::new("part", it)), "").unwrap().net,
        plain
    );
}

#[test]
fn a_wrong_option_is_refused() {
    let model = "block B Boolean working (init = true); end";
    assert!(refusal(model, "-target 'not workin'").contains("did you mean `working`?"));
    assert!(refusal(model, "-target 3").contains("where a Boolean is needed"));
    assert!(refusal(model, "-observe working").contains("NAME=EXPRESSION"));
}

fn flow(value: &str) -> String {
    format!("block B Integer n (reset = 0); assertion n := {value}; end")
}

#[test]
fn a_long_sum_and_a_long_chain_of_flows_are_ordinary() {
    assert_eq!(final_values(&flow(&["1"; 100_000].join("+")), 1.0, &["n"]).unwrap(), [100_000.0]);
    let chain: String = (0..5_000)
        .map(|n| {
            format!("Integer f{n} (reset = 0); assertion f{n} := f{} + 1; event e{n}; ", n + 1)
        })
        .collect();
    let model = format!("block B {chain} parameter Integer f5000 = 0; end");
    assert_eq!(final_values(&model, 1.0, &["f0"]).unwrap(), [5_000.0]);
}

#[test]
fn nesting_is_read_up_to_its_limit() {
    for (open, close) in [("(1 + ", ")"), ("abs(", ")"), ("1 * if true then 1 else 1 * ", "")] {
        let nested = |depth| flow(&format!("{}1{}", open.repeat(depth), close.repeat(depth)));
        assert_eq!(net(&nested(limits::NESTING - 1), "").variables.len(), 1);
        assert!(refusal(&nested(100 * limits::NESTING), "").contains("limit of 1000"));
    }
    let dangling = "if true then if true then skip; else ".repeat(50_000);
    assert!(
        refusal(&format!("block B assertion {dangling} skip; end"), "").contains("limit of 1000")
    );
}

#[test]
fn a_model_that_unfolds_without_bound_is_refused() {
    let classes: String = (0..60).map(|n| format!("class C{} C{n} a, b; end ", n + 1)).collect();
    assert!(refusal(&format!("class C0 end {classes}"), "").contains("once flattened"));
    let choices = ["(!e | !e)"; 60].join(" & ");
    let model = format!("block B event e, all; transition e: true -> skip; all: {choices}; end");
    assert!(refusal(&model, "").contains("once flattened"));
}

#[test]
fn a_model_that_opens_with_a_slip_is_still_recognised() {
    for text in ["Block B end", "package P class C end end", "include \"a.alt\"; node n edon"] {
        assert!(moca_altarica::recognises(text), "{text}");
    }
    for text in ["CLASS end;", "Block diagram\ntop := (a | b)", "link := a | end;"] {
        assert!(!moca_altarica::recognises(text), "{text}");
    }
}

#[test]
fn a_file_with_too_many_words_is_refused_before_it_is_parsed() {
    let text = "a ".repeat(moca_net::limits::ALTARICA_TOKENS + 1);
    let errors =
        moca_altarica::translate(&[moca_net::Source::new("long", text)], "").err().unwrap();
    assert!(errors[0].to_string().contains("words and signs"));
}
