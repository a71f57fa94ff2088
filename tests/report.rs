//! The `html` report, and graphs for Graphviz.

use crate::harness::{Folder, PUMP, script, with_net};

/// The page, which must be well formed: it is read as XML.
fn page(net: &str, commands: &str) -> String {
    let folder = Folder::new();
    folder.script(with_net(net, &format!("{commands} html > \"report.html\";"))).succeeds();
    let html = folder.read("report.html");
    for outside in ["http:", "https:", "<script", "<link", "src=", "@import", "NaN"] {
        assert!(!html.contains(outside), "the page has `{outside}`");
    }
    let body = &html[html.find("<body>").unwrap()..html.rfind("</html>").unwrap()];
    roxmltree::Document::parse(body).unwrap();
    body.into()
}

/// The text of each element called `tag`.
fn texts(body: &str, tag: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(body).unwrap();
    let elements = document.descendants().filter(|it| it.has_tag_name(tag));
    elements
        .map(|it| it.descendants().filter(|it| it.is_text()).filter_map(|it| it.text()).collect())
        .collect()
}

#[test]
fn the_report_has_curves_histograms_sequences_tables_and_the_net() {
    let net = PUMP.replace("#2;", "#2 HST CHRO TS: 1, 2;").replace("LAMBDA; TR", "LAMBDA HST; TR");
    let body = page(
        &net,
        "set max-chrono 50; simul Pump {story 200 seed 7 sequences Down}; display result Pump",
    );
    assert_eq!(texts(&body, "h1"), ["Feed pump"]);
    assert_eq!(texts(&body, "dd")[..4], ["Pump", "200", "1000", "7"]);
    let sections = [
        "1Main results",
        "2Observers in detail",
        "3Sequences",
        "4Transitions",
        "5Places",
        "6Model",
    ];
    assert_eq!(texts(&body, "h2")[..6], sections);
    let captions = texts(&body, "figcaption");
    let expected = [
        "Time in the state",
        "Probability",
        "Mean chronogram, over 50 equal intervals",
        "Histogram at 1000, 200 values",
    ];
    assert_eq!(captions[..4], expected);
    assert!(captions[4].starts_with("Fail, "));
    assert_eq!((body.matches("<polygon").count(), body.matches("<ellipse").count()), (2, 2));
    assert_eq!(body.matches("class=\"arc flow\"").count(), 4);
    let listed = script(with_net(
        &net,
        "simul Pump {story 200 seed 7}; display result Pump {St 1 * \"%$M\"};",
    ));
    let mean: f64 = listed.output.lines().last().unwrap().parse().unwrap();
    assert!(texts(&body, "td").contains(&format!("{mean:.0}")), "{mean}");
}

#[test]
fn names_and_titles_stay_text_in_the_report() {
    let net = "net N { OPT: title \"<script>x</script>\"; OPT: duration 2; OPT: times at 1, 2; const int `<i>` = 1;
        TR: `<b>&amp;` AM 1 1 AV 2 1 LOI exp `<i>` HST; PL: 1 `\"><img>`; AI: #1 = 1; ES: `</svg>` = #2 HST; };";
    let body = page(net, "simul N {story 10 sequences `</svg>`}; display result N");
    assert_eq!(texts(&body, "h1"), ["<script>x</script>"]);
    assert_eq!(texts(&body, "h3"), ["</svg>", "</svg>"]);
    for name in ["<b>&amp;", "\"><img>"] {
        assert!(
            texts(&body, "td").contains(&name.into())
                && texts(&body, "text").contains(&name.into())
        );
    }
}

#[test]
fn flat_huge_tiny_and_missing_figures_are_plotted() {
    let net = "net N { OPT: duration 10; OPT: times from 0 to 10 step 5; TR: T LOI exp 1 HST; TR: Never AM 1 1 HST;
        ES: Zero = 0 HST CHRO; ES: Flat = 0.25 HST CHRO; ES: Huge = 1e140 * story() HST;
        ES: Tiny = -1e-300 * story() HST; ES: Close = 1e15 + story() HST; };";
    for run in ["story 1", "story 30", "story 3 tries 4 {}"] {
        let body = page(net, &format!("set language french; simul N {{{run}}}; display result N"));
        assert_eq!(texts(&body, "h3"), ["Zero", "Flat", "Huge", "Tiny", "Close"]);
        assert!(texts(&body, "figure").len() > 45 && body.contains("borne supérieure"));
    }
}

#[test]
fn a_net_whose_arcs_bend_around_one_another_is_drawn() {
    let net =
        "net N { OPT: duration 5; int a; int b; bool f; const int K = 2; PL: 1 P1, 2 P2, 3 P3;
        TR: T0 AM 1 1, 9 2 AV 8 1, 4 1 ?? 2 & @(0)(time(), #3) !! a = @(1)(2, 1) LOI exp 1;
        TR: T1 AM 1 0, 9 1 AV 1 2, 6 1 LOI exp 1; TR: T2 AM 4 0 !! a = 1 - #2 LOI exp 1;
        TR: T3 AM 9 1 AV 9 1 LOI exp 1; TR: T4 AM 5 1 AV 1 1 !! a = b <= 1 LOI exp 1;
        TR: T5 AM 9 0, 4 0 AV 5 2, 8 1 ?? #1 + K > #1 !! a = b - K LOI exp 1;
        TR: T6 AM 1 1 AV 7 1 ?? !f LOI exp 1; AI: #1 = 1, #2 = 1; };";
    let body = page(net, "simul N {story 1}; display result N");
    assert_eq!(body.matches("class=\"arc").count(), 19);
}

#[test]
fn a_large_net_is_folded_and_not_drawn() {
    let transitions: String =
        (1..=300).map(|n| format!("TR: T{n} AV {n} 1 LOI drc {n};")).collect();
    let body = page(
        &format!("net N {{ OPT: duration 100; {transitions} }};"),
        "simul N {story 2}; display result N",
    );
    assert!(
        body.contains("Of 300 transitions, 100 fired")
            && body.contains(">T300<")
            && !body.contains("<svg")
    );
    assert_eq!(texts(&body, "summary").len(), 2);
}

#[test]
fn an_old_bank_is_not_shown_beside_a_changed_net() {
    let body =
        page(PUMP, "simul Pump {story 10}; set net Pump; duration 2000; exit; display result Pump");
    assert!(body.contains("The net has changed") && !body.contains("<ellipse"));
}

#[test]
fn dot_shows_places_transitions_and_each_kind_of_arc() {
    let net = r#"net N { OPT: duration 1; int n;
        TR: `say "a\\b"` AM 1 2, 2 -3, 3 0 AV 2 1 ?? n < 2 !! n = n + 1 LOI exp 0.5; PL: 1 Stock; AI: #1 = 5; };"#;
    insta::assert_snapshot!(script(with_net(net, "display net N dot;")).succeeds().output);
}

#[test]
fn dot_shows_the_variables_of_a_net_with_no_place() {
    let net = "net N { OPT: duration 1; bool ko; bool crew = true; bool down = ko;
        TR: Mend ?? ko & crew !! ko = false LOI exp 1; TR: !! crew = false LOI exp 1; };";
    let graph = script(with_net(net, "display net N dot;")).succeeds();
    graph.prints(
        "n0 -> n2 [style=dashed];\n  n1 -> n3 [style=dashed];\n  n3 -> n0;\n  n4 -> n1;\n}",
    );
    script("display net Nowhere dot;").fails_with("Nowhere");
}
