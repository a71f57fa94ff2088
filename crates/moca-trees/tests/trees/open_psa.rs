//! Open-PSA XML.

use crate::{assert_follows, failed_by, net, refusal, simulate, translate};
use moca_engine::ParameterSet;
use moca_stats::{Estimator, Results};

/// XML from a short form: `(tag attribute=value ... children)`, numbers, `t` for the mission time,
/// `$name` for a parameter, and any other word for an event.
pub fn xml(short: &str) -> String {
    let spaced = format!("(opsa-mef {short})").replace(')', " ) ");
    let (mut words, mut open) = (spaced.split_whitespace().peekable(), Vec::new());
    let mut text = String::new();
    while let Some(word) = words.next() {
        text += &match word.split_at(1) {
            ("(", tag) => {
                open.push(tag);
                let attributes = std::iter::from_fn(|| words.next_if(|it| it.contains('=')));
                let attributes: String =
                    attributes.map(|it| format!(" {}'", it.replace('=', "='"))).collect();
                format!("<{tag}{attributes}>")
            }
            (")", _) => format!("</{}>\n", open.pop().unwrap()),
            ("t", "") => "<system-mission-time/>".into(),
            ("$", name) => format!("<parameter name='{name}'/>"),
            _ if word.parse::<f64>().is_ok() => format!("<float value='{word}'/>"),
            _ => format!("<event name='{word}'/>"),
        };
    }
    text
}

fn event(probability: &str, parameters: &str) -> Results {
    let tree =
        format!("(define-gate name=top e) (define-basic-event name=e {probability}) {parameters}");
    simulate(&xml(&tree), "-times 'at 0, 70, 200'")
}

#[test]
fn a_tree_gives_the_net_of_its_aralia_twin() {
    let tree = xml("(define-fault-tree name=F
        (define-gate name=top (or a (atleast min=2 b c (not (xor d h))) (imply a b) (iff a b)))
        (define-basic-event name=a (GLM 0.1 $r 0.5 t))
        (define-basic-event name=b (Weibull 10 2 3 t))
        (define-basic-event name=c (periodic-test 1 2 3 40 5 0.6 7 (bool value=true) 0.9 0.1 t))
        (define-basic-event name=d)
        (define-house-event name=h (constant value=true)))
        (model-data (define-parameter name=r 1e-3))");
    let twin = "top := a | @(2, [b, c, -(d # h)]) | (a => b) | (a = b); parameter r 1e-3; house-event h true;
        law a GLM 0.1 r 0.5; law b Weibull 10 2 3; law c periodic-test 1 2 3 40 5 0.6 7 1 0.9 0.1;";
    let options = "-name N -default-law 'exponential r'";
    assert_eq!(net(&tree, options), net(twin, options));
    let dressed =
        format!("\n <?xml version='1.0' encoding='é'?><!DOCTYPE x [<!ENTITY r '1e-3'>]>{tree}");
    let dressed = dressed.replace("value='1e-3'", "\u{a0}value='&r;'");
    assert_eq!(net(&dressed, options), net(twin, options));
}

#[test]
fn a_private_name_hides_a_public_one_inside_its_component() {
    let tree = xml("(define-fault-tree name=F
        (define-gate name=outer e) (define-gate name=by_path C.e) (define-basic-event name=e $q)
        (define-parameter name=q 0.1)
        (define-component name=C role=private
            (define-gate name=inner role=public e) (define-gate name=own F.e)
            (define-basic-event name=e $q) (define-parameter name=q 0.6)))");
    let results = simulate(&tree, "");
    for (top, probability) in [("outer", 0.1), ("by_path", 0.6), ("inner", 0.6), ("F.C.own", 0.1)] {
        assert_follows(&results, top, |_| probability);
    }
}

#[test]
fn arithmetic_is_on_reals() {
    for (expression, value) in [
        ("(div (floor 1.5) (ceil 1.5) (int value=2))", 0.25),
        ("(sub (mul 2 (add 1 2)) (neg 1) (mod 7 4))", 4.0),
        ("(mean (min 1 2) (max 5) (pow 3 2))", 5.0),
        ("(switch (case (lt 2 1) 10) (case (and (geq 2 2) (not (df 1 1))) 20) 30)", 20.0),
        ("(ite (eq 1 2) 0 (cos (pi)))", -1.0),
        ("(log (exp (sqrt (abs -4))))", 2.0),
        ("(GLM 0.5 1 3 0.25)", 0.5 - 0.25 * failed_by(1.0)),
        ("(Weibull 10 2 5 25)", failed_by(4.0)),
        ("(periodic-test 0.1 10 15 27)", failed_by(0.2)),
    ] {
        let tree = format!(
            "(define-gate name=g (constant value=0)) (define-parameter name=p {expression})"
        );
        let net = net(&xml(&tree), "");
        let found =
            net.constant_values().unwrap().get(net.each_constant().last().unwrap().0).real();
        assert!((found - value).abs() < 1e-12, "{expression} gives {found}");
    }
}

#[test]
fn the_mission_time_may_be_scaled_fixed_or_named() {
    assert_follows(&event("(exponential 1e-3 (mul 5 t))", ""), "top", |t| failed_by(5e-3 * t));
    assert_follows(&event("(exponential 1e-2 24)", ""), "top", |_| failed_by(0.24));
    assert_follows(&event("(mul t 2e-3)", ""), "top", |t| 2e-3 * t);
    assert_follows(&event("(sub 1 (exp (neg (mul 5e-3 t))))", ""), "top", |t| failed_by(5e-3 * t));
    let named = "(define-parameter name=law (periodic-test 0.01 30 30 $half))
                 (define-parameter name=half (div t 2))";
    assert_follows(&event("$law", named), "top", |t| failed_by(0.01 * (t / 2.0 % 30.0)));
}

#[test]
fn a_share_of_a_law_scales_its_unavailability_and_its_failure_frequency() {
    let results = event("(mul 0.2 (GLM 0 0.01 1 t))", "");
    assert_follows(&results, "top", |t| 0.2 * 0.01 / 1.01 * failed_by(1.01 * t));
    let failures = results.transitions.iter().find(|it| it.name == "e.occurs").unwrap().firings;
    let time_working = 200.0 / 1.01 + 0.01 / (1.01 * 1.01);
    assert_mean(&failures, 0.2 * 0.01 * time_working);
}

#[track_caller]
fn assert_mean(estimator: &Estimator, exact: f64) {
    let error = estimator.std_dev().unwrap() / (estimator.samples() as f64).sqrt();
    assert!((estimator.mean().unwrap() - exact).abs() < 4.5 * error, "{estimator:?}, not {exact}");
}

#[test]
fn a_deviate_is_its_mean_until_it_is_drawn() {
    // An error factor of 2 at 95 % is a deviation of the logarithm of ln 2 / 1.644854.
    let spread = (2_f64.ln() / 1.644854).powi(2).exp_m1();
    for (deviate, mean, variance) in [
        ("(uniform-deviate 1 4)", 2.5, 0.75),
        ("(normal-deviate 3 2)", 3.0, 4.0),
        ("(lognormal-deviate 5 2 0.95)", 5.0, 25.0 * spread),
        ("(lognormal-deviate 0 0.5)", 0.125_f64.exp(), 0.25_f64.exp() * 0.25_f64.exp_m1()),
        ("(gamma-deviate 3 2)", 6.0, 12.0),
        ("(beta-deviate 2 3)", 0.4, 0.04),
        ("(histogram 0 (bin 1 3) (bin 3 1))", 0.875, 4.0 / 3.0 - 0.875 * 0.875),
    ] {
        assert_deviate(deviate, "", mean, variance);
    }
}

#[test]
fn the_bins_of_a_histogram_may_hold_values() {
    // The widths give the probabilities 0.1, 0.6 and 0.3.
    let histogram = "(histogram 10 (bin 11 8) (bin 17 (uniform-deviate 0 2)) (bin 20 3))";
    assert_deviate(histogram, "-bins values", 2.3, 6.4 + 0.8 + 2.7 - 2.3 * 2.3);
    let tree = xml("(define-gate name=g (true)) (define-parameter name=p (histogram 0 (bin 2 1)))");
    assert!(warnings(&tree, "")[0].contains("-bins values"));
    assert!(
        warnings(&tree, "-bins weights").is_empty() && warnings(&tree, "-bins values").is_empty()
    );
    assert!(refusal(&tree, "-bins both").contains("weights|values"));
    assert!(refusal(&tree.replace("'2'", "'0'"), "-bins values").contains("must increase"));
}

fn warnings(text: &str, options: &str) -> Vec<String> {
    let source = moca_net::Source::new("tree", text);
    let translation = translate(source, &format!("-duration 1 {options}")).unwrap();
    translation.warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_unit_that_asks_for_a_conversion_gets_a_warning_wherever_it_stands() {
    let of = |defined: &str, used: &str, time: &str| {
        let tree = format!(
            "(define-gate name=g e) (define-parameter name=r {defined} 1e-3)
             (define-basic-event name=e (exponential (parameter name=r {used}) (mission-time {time})))"
        );
        warnings(&xml(&tree), "").concat()
    };
    assert_eq!(of("unit=hours-1", "unit=hours-1", "unit=hours"), "");
    assert!(of("unit=minutes-1", "", "").contains("`minutes-1` is not converted"));
    assert!(of("", "unit=fit", "").contains("`fit` is not converted"));
    assert!(of("unit=demands", "unit=hours-1", "").contains("this value is in `demands`"));
    assert!(of("", "", "unit=years").contains("`years` is not converted"));
}

#[test]
fn the_spellings_of_xfta_give_the_same_net() {
    let standard =
        "(define-gate name=g (or (constant value=false) (and h e (constant value=true))))
        (define-house-event name=h (constant value=true))
        (define-basic-event name=e (GLM 0 1e-3 0.1 t))";
    let xfta =
        "(define-gate name=g (or (false) (and h e (true)))) (define-house-event name=h (true))
        (define-basic-event name=e (GLM (lognormal-deviate 0 1 0.9) 1e-3 0.1 (mission-time)))";
    assert_eq!(net(&xml(xfta).replace("opsa-mef", "open-psa"), ""), net(&xml(standard), ""));
    let named = event("(add 0.25 (lognormal-deviate $m 3 0.95))", "(define-parameter name=m 0)");
    assert_follows(&named, "top", |_| 0.25);
}

#[test]
fn fault_trees_run_beside_event_trees_and_alignments() {
    let tree = "(define-gate name=g e) (define-basic-event name=e 0.5)";
    let more = xml(&format!(
        "(define-initiating-event name=I event-tree=T) (define-event-tree name=T (initial-state))
         (define-alignment name=A (define-phase name=P time-fraction=1)) {tree}"
    ));
    assert_eq!(net(&more, ""), net(&xml(tree), ""));
    let warnings = warnings(&more, "");
    assert!(
        matches!(&warnings[..], [a, b] if a.contains("event trees") && b.contains("alignments"))
    );
}

#[track_caller]
fn assert_deviate(deviate: &str, options: &str, mean: f64, variance: f64) {
    let tree =
        format!("(define-gate name=g (constant value=0)) (define-parameter name=p {deviate})");
    let net = net(&xml(&tree), options);
    let p = net.each_constant().last().unwrap().0;
    assert!((net.constant_values().unwrap().get(p).real() - mean).abs() < 1e-12, "{deviate}");
    let mut squares = Estimator::default();
    for set in 1..=4_000 {
        let drawn = ParameterSet { seed: 1.0, number: set }.draw(&net).unwrap();
        squares.add((drawn.constant_values().unwrap().get(p).real() - mean).powi(2));
    }
    assert_mean(&squares, variance);
}

fn group(model: &str, distribution: &str, factors: &str) -> String {
    xml(&format!(
        "(define-gate name=any (or a b c)) (define-gate name=one a)
         (define-CCF-group name=G model={model}
            (members (basic-event name=a) (basic-event name=b) (basic-event name=c))
            (distribution {distribution}) {factors})"
    ))
}

#[test]
fn each_common_cause_model_shares_the_probability_among_the_sets_of_members() {
    let three = "(factors (factor 0.6) (factor 0.3) (factor 0.1))";
    for (model, factors, [alone, pair, all]) in [
        ("beta-factor", "(factor 0.3)", [0.7, 0.0, 0.3]),
        ("MGL", "(factors (factor level=3 0.25) (factor level=2 0.4))", [0.6, 0.15, 0.1]),
        ("alpha-factor", three, [0.4, 0.2, 0.2]),
        ("phi-factor", three, [0.6, 0.3, 0.1]),
    ] {
        let spared = |share: f64, sets| (1.0 - share * failed_by(0.5)).powi(sets);
        for distribution in ["(exponential 5e-3 t)", "(exponential 5e-3 100)"] {
            let results = simulate(&group(model, distribution, factors), "-duration 100");
            assert_follows(&results, "any", |_| {
                1.0 - spared(alone, 3) * spared(pair, 3) * spared(all, 1)
            });
            assert_follows(&results, "one", |_| {
                1.0 - spared(alone, 1) * spared(pair, 2) * spared(all, 1)
            });
        }
    }
}

#[test]
fn what_would_blow_up_is_refused() {
    let deep = format!("(define-gate name=g {}e{})", "(not ".repeat(50_000), ")".repeat(50_000));
    assert!(refusal(&xml(&deep), "").contains("limit of 1000"));
    let members: String = (0..60).map(|n| format!("(basic-event name=m{n}) ")).collect();
    let factors = "(factor 0.5) ".repeat(59);
    let large = format!(
        "(define-CCF-group name=G model=MGL (members {members}) (distribution 0.1) (factors {factors}))"
    );
    assert!(refusal(&xml(&large), "").contains("more causes than the limit"));
    let (text, uses) = ("x".repeat(100_000), "&e;".repeat(1_000));
    let swollen =
        format!("<!DOCTYPE x [<!ENTITY e '{text}'>]><opsa-mef><label>{uses}</label></opsa-mef>");
    assert!(refusal(&swollen, "").contains("could expand past the limit"));
}

#[test]
fn a_file_with_too_many_tags_is_refused_before_it_is_parsed() {
    let source = moca_net::Source::new("long", "<".repeat(moca_net::limits::XML_PARTS + 1));
    let errors = moca_trees::open_psa::translate(&[source], "").err().unwrap();
    assert!(errors[0].to_string().contains("tags and attributes"));
}
