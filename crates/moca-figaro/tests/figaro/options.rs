//! `-target`, `-observe`, `-groups` and `-mcp`.

use crate::{assert_probability, estimators, refusal, run, show, simulate, translate, values_with};

const MODEL: &str = "GROUP_NAMES one; two;
    OBJECT o IS_A t; EFFECT a; b; c; FAILURE f;
    INTERACTION GROUP one THEN a; GROUP one two THEN b; THEN c;
    OCCURRENCE GROUP two MAY_OCCUR FAULT f DIST C_T (15);";

#[test]
fn groups_choose_the_rules() {
    let chosen =
        |options| values_with(MODEL, options, "1000*f(o) + 100*a(o) + 10*b(o) + c(o)", "20")[0];
    assert_eq!(chosen(""), 1111.0);
    assert_eq!(chosen("-groups TOUT"), 1111.0);
    assert_eq!(chosen("-groups one"), 110.0);
    assert_eq!(chosen("-groups 'two, NO_NAME'"), 1011.0);
    assert!(refusal(MODEL, "-groups twoo").contains("did you mean `two`?"));
}

#[test]
fn observers_have_their_own_types_unless_the_option_gives_some() {
    let types = |options: &str| -> Vec<_> {
        let net = translate(MODEL, &format!("-target f(o) -observe x=a(o) {options}")).net;
        net.observers.iter().map(|it| format!("{} {}", it.name, net.statistics_of(it))).collect()
    };
    assert_eq!(types(""), ["Unavailability 2", "Unreliability 2", "x 3, 5"]);
    assert_eq!(types("-types 6"), ["Unavailability 6", "Unreliability 6", "x 6"]);
}

#[test]
fn wrong_options_are_refused() {
    for (options, words) in [
        ("-target 'f(p)'", "unknown object `p`"),
        ("-target f", "as in `f (pump)`"),
        ("-target 'f(o) AND'", "ends too early"),
        ("-target 'not f(o)'", "write `NOT`"),
        ("-target '1 + f(o)'", "a Boolean is needed"),
        ("-target ''", "empty"),
        ("-target f(o) -target a(o)", "twice"),
        ("-observe f(o)=TRUE", "NAME=EXPRESSION"),
        ("-observe x=1 -observe x=2", "two observers"),
        ("-dirac never", "keep|restart"),
        ("-mcp absent.mcp", "cannot read"),
    ] {
        let message = refusal(MODEL, options);
        assert!(message.contains(words), "{options}: {message}");
    }
}

#[test]
fn a_model_with_nothing_to_observe_is_shown_a_target() {
    assert!(show(&translate(MODEL, "").warnings).contains("-target 'f(o)'"));
}

#[test]
fn a_settings_file_gives_the_study() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let settings = r#"<?xml version="1.0"?><AMC_ENTREES><FIGARO0>stale.fi</FIGARO0>
        <PARAMETRES MAX_NB_HISTOIRES="500" GRAINE="3" NOUVEAU="1"/>
        <HISTOIRE><INTERVALLE T0="0" T1="20" N="2"/><INSTANT T="12"/></HISTOIRE>
        <GROUPES><GROUPE NOM="two"/></GROUPES>
        <ETATS><ETAT NOM="lost" TYPE="ANALYSE" EXPRESSION="f(o) AND a(o) &lt;&gt; b(o)"/></ETATS>
        <INDICATEURS>
          <INDICATEUR NOM="Down" EXPRESSION="1 + STATE_TIME(lost)" FONCTION="MOYENNE" TYPE="LOCAL"/>
          <INDICATEUR NOM="Other" EXPRESSION="lost" TYPE="AUTRE"/>
        </INDICATEURS></AMC_ENTREES>"#;
    std::fs::write(file.path(), settings).unwrap();
    let option = format!("-mcp '{}'", file.path().display());
    let down = |more: &str| -> Vec<_> {
        let results = simulate(&translate(MODEL, &format!("{option} {more}")).net, 1);
        estimators(&results, "Down").iter().map(|it| it.mean().unwrap()).collect()
    };
    assert_eq!(down(""), [1.0, 1.0, 1.0, 6.0]);
    assert_eq!(down("-duration 17"), [1.0, 1.0, 1.0, 3.0]);
    assert_eq!(down("-times 'at 30'"), [16.0]);
    assert_eq!(down("-times 'at 30' -groups ALL"), [1.0]);
    let translation = translate(MODEL, &option);
    let warnings = show(&translation.warnings);
    assert_eq!((translation.stories, translation.warnings.len()), (Some(500), 2));
    assert!(warnings.contains("`NOUVEAU`") && warnings.contains("its type is AUTRE"), "{warnings}");

    std::fs::write(file.path(), settings.replace("T1=\"20\"", "T1=\"20,5\"")).unwrap();
    assert!(refusal(MODEL, &option).contains("not `20,5`"));
}

/// A file of settings, with the times 0, 10 and 20, and the option that names it.
fn settings(content: &str) -> (tempfile::NamedTempFile, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let times = r#"<HISTOIRE><INTERVALLE T0="0" T1="20" N="2"/></HISTOIRE>"#;
    std::fs::write(file.path(), format!("<AMC_ENTREES>{times}{content}</AMC_ENTREES>")).unwrap();
    let option = format!("-mcp '{}'", file.path().display());
    (file, option)
}

#[test]
fn a_global_indicator_is_read_at_the_horizon_alone() {
    let (_file, option) =
        settings(r#"<INDICATEUR NOM="x" EXPRESSION="STATE_TIME(f(o))" TYPE="GLOBAL"/>"#);
    for (more, value) in [("", 5.0), ("-duration 100", 85.0), ("-times 'at 1, 17'", 2.0)] {
        let results = run(MODEL, &format!("{option} {more}"), 1);
        let values: Vec<_> = estimators(&results, "x").iter().map(|it| it.mean()).collect();
        assert_eq!(values, [Some(value)]);
    }
}

#[test]
fn an_absorbing_target_freezes_the_history() {
    // After each loss of the grid, the engine starts at once, but one time in four it does not.
    let model = "OBJECT o IS_A t; ATTRIBUTE lost DOMAIN BOOLEAN = FALSE; asked DOMAIN BOOLEAN = FALSE;
        OCCURRENCE IF NOT lost MAY_OCCUR FAULT cut DIST EXP (0.1) INDUCING lost <-- TRUE, asked <-- TRUE;
        IF asked MAY_OCCUR FAULT stalls DIST INS (0.25) INDUCING asked <-- FALSE
            OR_ELSE TRANSITION starts INDUCING asked <-- FALSE, lost <-- FALSE;
        IF lost MAY_OCCUR REPAIR mended DIST EXP (0.5) INDUCING lost <-- FALSE;";
    let by_20 = |rate: f64| 1.0 - (-20.0 * rate).exp();
    for (constraints, exact) in [
        ("ABSORBANT", by_20(0.1)),
        ("TANGIBLE, ABSORBANT", by_20(0.025)),
        ("", 0.025 / 0.525 * by_20(0.525)),
    ] {
        let (_file, option) = settings(&format!(
            r#"<ETAT NOM="down" TYPE="CIBLE" CONTRAINTE="{constraints}" EXPRESSION="lost(o)"/>
               <INDICATEUR NOM="x" EXPRESSION="down" TYPE="LOCAL"/>"#
        ));
        assert_probability(&estimators(&run(model, &option, 10_000), "x")[2], exact, constraints);
        let warnings = show(&translate(model, &option).warnings);
        assert_eq!(warnings.contains("not been compared"), !constraints.is_empty(), "{warnings}");
    }
}

#[test]
fn no_text_hides_the_depth_of_a_settings_file() {
    for level in ["<a>", r#"<a b="/>">"#, "<a><!-- </a> -->", "<a><![CDATA[</a>]]>", "<a>/>"] {
        let (_file, option) = settings(&level.repeat(5_000));
        assert!(refusal(MODEL, &option).contains("limit of 1000"), "{level}");
    }
}
