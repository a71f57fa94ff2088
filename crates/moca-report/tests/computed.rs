//! A computed bank in each format, and in its file.

use moca_net::{Language, Message, Net, ObserverId, Source};
use moca_report::{Format, Report};
use moca_stats::{Bank, Capacity, Computation, Computed, Results};

fn net() -> Net {
    let text = "net N { OPT: duration 40; AI: #1 = 1; TR: Fail AM 1 1 AV 2 1 LOI exp 1e-3;
        ES: Up = #1; ES: Lost = #2 > 0 at 10, 20, 30 TS: 1, 2, 6; };";
    moca_syntax::moca12::translate(&[Source::new("net", text)], &[]).unwrap().remove(0).net
}

fn bank(net: &Net) -> Bank {
    let asked = Some(&[ObserverId(1)][..]);
    let mut results = Results::to_compute(net, asked);
    let [time, probability, _] = &mut results.observers[0].series[..] else { unreachable!() };
    time.estimators.fill(Computed::About(2.5).into());
    for (figure, value) in probability.each_estimator_mut().zip([1e-12, 1e-9, 1e-6, 1e-3]) {
        *figure = Computed::Between(value, 3.0 * value).into();
    }
    probability.limit = Some(Computed::Between(0.25, 0.75).into());
    let method = Message::verbatim("by hand");
    let computation =
        Computation { method, sets: None, caveats: vec![Message::verbatim("mind the gap")] };
    Bank::computed("def", net, asked, results, computation)
}

fn printed(format: &str, language: Language) -> String {
    let (net, bank) = (&net(), &bank(&net()));
    let provenance = &Default::default();
    let report =
        Report { net, bank_name: "def", bank, provenance, precision: 6, language, abridged: false };
    let rendered = Format::built_in(format, language).unwrap().render(&report).unwrap();
    assert!(rendered.warnings.is_empty(), "{:?}", rendered.warnings);
    rendered.text
}

#[test]
fn tables_give_the_middle_and_the_half_width_and_leave_the_rest_empty() {
    let csv = printed("csv", Language::English);
    for row in [
        "state,Lost,time_in_state,30,false,2.5,,,0",
        "state,Lost,probability,inf,false,0.5,,0.25,0",
        "state,Lost,first_entry,30,false,,,,0",
    ] {
        assert!(csv.lines().any(|line| line == row), "{csv}");
    }
    assert_eq!(csv.lines().count(), 1 + 3 * 3 + 1);
    let json: serde_json::Value =
        serde_json::from_str(&printed("json", Language::English)).unwrap();
    assert_eq!((&json["method"], &json["results"][6]["time"]), (&"by hand".into(), &"inf".into()));
    assert!(printed("xml", Language::English).contains("time='inf' mean='0.5'"));
}

#[test]
fn listings_and_the_report_speak_of_bounds() {
    for (language, words) in [
        (Language::English, ["Bounds", "[0.25, 0.75]", "no bounds", "by hand"]),
        (Language::French, ["Bornes", "[0.25 ; 0.75]", "sans bornes", "by hand"]),
    ] {
        for format in ["default", "html"] {
            let text = printed(format, language);
            assert!(words.iter().all(|word| text.contains(word)), "{text}");
            assert!(!text.contains("90 %"), "{text}");
        }
    }
    let page = printed("html", Language::English);
    assert!(page.contains("mind the gap") && page.contains("\n1e-10\n"), "{page}");
}

#[test]
fn it_is_saved_and_loaded_and_never_merges() {
    let (net, computed) = (net(), bank(&net()));
    assert_eq!(Bank::from_bytes(&computed.to_bytes().unwrap()).as_ref(), Ok(&computed));
    assert!(computed.belongs_to(&net) && !computed.is_empty());
    let mut sampled = Bank::new("other", &net);
    assert!(!sampled.includes(&computed) && computed.includes(&computed));
    assert!(sampled.merge(&computed, Capacity::default()).is_err());
    assert!(sampled.add(&computed, Capacity::default()).is_err());
    assert!(computed.clone().merge(&sampled, Capacity::default()).is_err());
}
