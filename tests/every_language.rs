//! What must hold in every input language, tried on an example of each.

use crate::harness::{Folder, Outcome, repository};

/// A model: its parser, its options and its text.
struct Sample {
    parser: &'static str,
    options: &'static str,
    text: String,
}

const TREE: &str = "/* Défaillance des pompes */
lost := (grid | @(2, [pump1, pump2, pump3]));
law grid GLM 0 1e-3 0.1;
law pump1 exponential 2e-3;
law pump2 periodic-test 2e-3 100 50;
law pump3 Weibull 900 1.5 0;
";

const DATA_FLOW: &str = "/* Unité réparable */
node main
  flow fed:bool:out;
  state up:bool;
  event fail, mend;
  trans up |- fail -> up := false; not up |- mend -> up := true;
  assert fed = up;
  init up := true;
  extern law <event fail> = exponential(0.01); law <event mend> = Dirac(20);
edon
";

fn samples() -> Vec<Sample> {
    let example = |name: &str| {
        std::fs::read_to_string(repository().join("examples").join(name)).unwrap().replace('\r', "")
    };
    let sample = |parser, options, text| Sample { parser, options, text };
    let knowledge_base = example("ring-main/distribution.fi") + &example("ring-main/ring.fi");
    vec![
        sample("Moca", "", example("shared-repair-crew.mok").replacen("/*", "/* Équipe", 1)),
        sample("Moca10", "", example("standby-generator.mk10")),
        sample(
            "Figaro",
            "-target blackout(station) -duration 2000",
            example("station-blackout/blackout.fi").replacen("(*", "(* Été", 1),
        ),
        sample("Figaro", "-target cut_off(hospital) -duration 1000", knowledge_base),
        sample(
            "AltaRica",
            "-target hospital.cut_off -duration 1000",
            example("ring-main/ring.alt"),
        ),
        sample("AltaRica", "-target 'not fed' -duration 500", DATA_FLOW.into()),
        sample("OpenPSA", "-duration 8760", example("hipps/hipps.xml")),
        sample("Aralia", "-duration 500", TREE.into()),
    ]
}

impl Sample {
    /// Runs the model as saved in `bytes`, and leaves it to moca to recognise its language.
    fn run(&self, name: &str, bytes: impl AsRef<[u8]>) -> Outcome {
        let options = format!("--options={}", self.options);
        Folder::new().with(name, bytes).moca(&[
            "run",
            name,
            &options,
            "--stories",
            "40",
            "--format",
            "csv",
        ])
    }
}

/// The ways in which editors save one text.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let indent = |with| text.replace("\n  ", &format!("\n{with}")).into_bytes();
    vec![
        ("UTF-8 with a mark, and CRLF", marked.clone().into_bytes()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect()),
        ("tabs", indent("\t")),
        ("non-breaking spaces", indent("\u{a0}\u{a0}")),
        ("no last newline", text.trim_end().into()),
    ]
}

#[test]
fn a_model_gives_the_same_results_however_it_was_saved() {
    for sample in samples() {
        let clean = sample.run("model", &sample.text).succeeds().table();
        for (form, bytes) in saved_forms(&sample.text) {
            let outcome = sample.run("études d'été/le modèle", bytes);
            assert!(
                outcome.status == Some(0) && outcome.table() == clean,
                "{}, {form}: {}",
                sample.parser,
                outcome.errors
            );
        }
    }
}

#[test]
fn a_translated_net_prints_as_text_that_loads_back_to_the_same_net() {
    for Sample { parser, options, text } in samples() {
        let folder = Folder::new().with("model", text);
        let listing = folder
            .script(format!("load {parser} \"model\" \"{options}\"; display net all;"))
            .succeeds()
            .output;
        let name = listing.lines().find_map(|line| line.trim().strip_prefix("1 ")).unwrap();
        let study = |file| {
            format!(
                "display net {name} > \"{file}\"; simul {name} {{story 40}}; display result {name} csv;"
            )
        };
        let script = format!(
            "load {parser} \"model\" \"{options}\"; {} clear all; load Moca \"first\"; {}",
            study("first"),
            study("second")
        );
        let [translated, loaded] = folder.script(script).succeeds().tables();
        assert_eq!(folder.read("first"), folder.read("second"), "{parser}");
        assert_eq!(translated, loaded, "{parser}");
    }
}

#[test]
fn a_decimal_comma_is_named_and_never_misread() {
    let slips = [
        ("Moca", "net N { TR: AM 1 1 LOI exp 0,001; };"),
        ("Figaro", "OBJECT a IS_A t; OCCURRENCE MAY_OCCUR TRANSITION go DIST EXP (0,001);"),
        ("AltaRica", "block Main parameter Real rate = 0,001; end"),
        ("Aralia", "top := a;\nlaw a exponential 0,001;"),
        (
            "OpenPSA",
            "<opsa-mef><model-data><define-parameter name='p'><float value='0,001'/></define-parameter></model-data></opsa-mef>",
        ),
    ];
    for (parser, text) in slips {
        Folder::new()
            .with("model", text)
            .moca(&["check", "model", "--parser", parser])
            .fails_with("comma")
            .says("model:");
    }
}

/// A model of each language that holds `formula`, a Boolean one made of `a` and the sign for "or".
fn holding(formula: impl Fn(&str) -> String) -> [(&'static str, String); 4] {
    [
        (
            "Moca",
            format!(
                "net N {{ OPT: duration 1; bool a; TR: !! a = !a LOI exp 1; ES: Seen = {}; }};",
                formula("|")
            ),
        ),
        (
            "Figaro",
            format!(
                "OBJECT o IS_A t; ATTRIBUTE a DOMAIN BOOLEAN = TRUE; INTERACTION IF {} THEN a <-- TRUE;",
                formula("OR")
            ),
        ),
        (
            "AltaRica",
            format!(
                "block Main Boolean a (init = true); observer Boolean seen = {}; end",
                formula("or")
            ),
        ),
        ("Aralia", format!("top := {};\nlaw a constant 0.5;", formula("|"))),
    ]
}

#[test]
fn a_formula_of_100_000_terms_is_ordinary_input() {
    for (parser, text) in holding(|or| format!("({})", vec!["a"; 100_000].join(&format!(" {or} "))))
    {
        Folder::new()
            .with("model", text)
            .moca(&["run", "model", "--parser", parser, "--stories", "2"])
            .succeeds();
    }
}

#[test]
fn nesting_past_the_limit_is_refused_and_overflows_no_stack() {
    for (parser, text) in
        holding(|or| format!("{}a{}", format!("(a {or} ").repeat(50_000), ")".repeat(50_000)))
    {
        Folder::new()
            .with("model", text)
            .moca(&["check", "model", "--parser", parser])
            .fails_with("limit");
    }
}
