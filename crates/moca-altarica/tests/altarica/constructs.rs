//! `switch`, `operator`, `clones`, and the first value of a range.

use crate::{assert_probability, failed_by, final_values, net, refusal, simulate};

#[test]
fn a_switch_runs_the_first_case_that_holds() {
    let model = "block B
        Integer n, a, b (init = 0); Integer level (reset = -1); Boolean switch (init = false);
        event tick;
        transition tick: true -> { n := n + 1; switch := true;
            switch { case n < 1: a := a + 1; case n < 3: a := a + 10; b := b + 1; default: { b := b + 100; } } }
        assertion switch { case n == 1: level := 5; case n <= 2: level := 6; }
        end";
    let at = |time| final_values(model, time, &["a", "b", "level"]).unwrap();
    assert_eq!([at(1.5), at(2.5), at(4.5)], [[1., 0., 5.], [11., 1., 6.], [21., 102., -1.]]);
}

#[test]
fn an_operator_is_a_function_of_its_arguments() {
    let model = "operator Real Half(Real x) x / 2 end
        domain Mode {UP, DOWN}
        operator Real Three() 3; end
        operator Integer Output(Mode mode, Integer x) if mode == DOWN then 0 else x end
        operator Real Swapped(Real x, Real y) Half(y) - Half(Half(x)) end
        block B
          parameter Real wait = Half(5); Integer x (init = 7); Mode mode (init = UP);
          event stop (delay = Half(wait));
          transition stop: Output(mode, x) > 0 -> mode := DOWN;
        end";
    let terms = ["Half(x)", "Three() / 2", "Swapped(x, 1)", "Output(UP, 2)", "Output(mode, x)"];
    assert_eq!(final_values(model, 1.2, &terms).unwrap(), [3.5, 1.5, -1.25, 2.0, 7.0]);
    assert_eq!(final_values(model, 1.3, &["Output(mode, x)"]).unwrap(), [0.0]);
    for (term, words) in
        [("Half(true)", "a real is needed"), ("Half(1, 2)", "2 argument"), ("Haf(1)", "`Half`")]
    {
        assert!(refusal(model, &format!("-observe 'o={term}'")).contains(words), "{term}");
    }
    let outside = "operator Integer F() x end block B Integer x (init = F()); end";
    assert!(refusal(outside, "").contains("unknown name `x`"));
}

#[test]
fn operators_and_clones_that_would_blow_up_are_refused() {
    let chain = |count: usize, body: &str| {
        let link = |n| {
            format!(
                "operator Real F{}(Real x) {} end\n",
                n + 1,
                body.replace('F', &format!("F{n}"))
            )
        };
        let links: String = (0..count).map(link).collect();
        format!(
            "operator Real F0(Real x) abs(x) end {links} block B observer Real o = F{count}(1.0); end"
        )
    };
    assert!(refusal(&chain(3_000, "F(x)"), "").contains("limit of 1000"));
    assert!(refusal(&chain(40, "F(x + x)"), "").contains("limit of 5000000"));
    let levels: String = (0..40)
        .map(|n| format!("block L{} clones L{n} as A; clones L{n} as B; end ", n + 1))
        .collect();
    assert!(
        refusal(&format!("block B block L0 end {levels} end"), "").contains("limit of 5000000")
    );
}

const UNIT: &str = "class Unit Boolean up (init = true); parameter Real lambda = 1e-3;
    event failure (delay = exponential(lambda)); transition failure: up -> up := false; end ";

#[test]
fn a_clone_gives_the_net_of_its_original_written_again() {
    let line = |name| {
        format!(
            "block {name} Unit A (lambda = 2 * base); block Inner Unit B; end embeds main.Grid as G;
               Boolean out (reset = false); assertion out := A.up and Inner.B.up and G.up;
               observer Boolean lost = not out; end"
        )
    };
    let plant = |second: &str| {
        let first = line("First");
        net(
            &format!("{UNIT} block P parameter Real base = 1e-4; Unit Grid; {first} {second} end"),
            "",
        )
    };
    assert_eq!(plant("clones First as Second;"), plant(&line("Second")));
}

#[test]
fn a_clone_has_the_settings_that_come_before_it_then_its_own() {
    let model = format!(
        "{UNIT} block P
           Unit A (lambda = 2e-3);
           block Room clones A as B; end
           clones Room as Annex (B.lambda = 3e-3);
           clones Annex.B as C;
           parameter Real A.lambda = 4e-3;
           observer Boolean a = A.up; observer Boolean b = Room.B.up; observer Boolean c = C.up;
           observer Boolean both = C.up and Annex.B.up;
         end"
    );
    let results = simulate(&model, "-duration 100");
    for (observer, hazard) in [("a", 0.4), ("b", 0.2), ("c", 0.3), ("both", 0.6)] {
        assert_probability(&results, observer, 1.0 - failed_by(hazard));
    }
}

#[test]
fn a_range_with_no_first_value_starts_within_its_bounds() {
    let model = "const n = 2; node main state a : [n, 5]; b : [-3, 3]; c : [-9, -4]; flow f : [1, 2] : out; edon";
    assert_eq!(final_values(model, 1.0, &["a", "b", "c", "f"]).unwrap(), [2.0, 0.0, -9.0, 1.0]);
    let source = moca_net::Source::new("model", model);
    let warnings = moca_altarica::translate(&[source], "").unwrap().warnings;
    assert!(warnings.iter().any(|it| it.to_string().contains("it takes -9")));
}
