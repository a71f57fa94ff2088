//! What the fingerprint of a net depends on. Saved banks hold it, so it must never change.

use moca_net::{Fingerprint, Source};
use moca_syntax::{moca12, print_net};

const NET: &str = r#"net N {
  OPT: title "Pumps"; OPT: duration 100; OPT: times at 5-, 10;
  const float L = unif(1e-3, 2e-3); int n = -1; flow bool fed; float u; bool down = #2 > 0 & n < 3 & fed;
  TB: 1 0.5;
  SYSTEM: S; EQUATION: 2 * u = draw.norm(0, 1) ?? fed;
  STEP: Flow ?? n != 7; RULE: Feed !{ if (n >= 0) fed = true; else fail "no"; solve S; }!;
  TR: Fail AM 1 1, 3 -2 AV 2 1 ?? n <= 9 | !fed !! n = n + 1 - 2 * n / 5 % 3 LOI exp L PRIO 1 EQP 2 MEM LIMIT 4 HST;
  TR: Try AM 2 1 AV 1 1, 3 1 LOI web time() + delay(), random() TIR sol $1;
  TR: Pick AV 1 1, 3 1 LOI ipa 3 TIR sol2 0.3, #3;
  TR: Choose LOI redraw exp 1 TIR choice { ok: 0.9 !! n = story(); ko: !{ n = -n; }!; };
  PL: 1 Up; AI: #1 = 1;
  ES: Down = once(down) ? @(down, fed) : max(time_true(fed), integral(u)) HST CHRO TS: 1, 2;
  ES: Vote = @(1)(down, n == 1) | @(1, 2)(down, fed) at 7;
};"#;

fn read(text: &str) -> moca_net::Net {
    let translated = moca12::translate(&[Source::new("net", text)], &[]);
    translated.unwrap_or_else(|errors| panic!("{}", errors[0])).remove(0).net
}

fn edited(old: &str, new: &str) -> Fingerprint {
    assert!(NET.contains(old), "{old}");
    read(&NET.replace(old, new)).fingerprint()
}

#[test]
fn the_fingerprint_is_that_of_the_first_release() {
    assert_eq!(read(NET).fingerprint().to_string(), "c362f4dae4b616b95ed2bda5756b075e");
}

#[test]
fn it_survives_printing_and_what_does_not_bear_on_results() {
    let original = read(NET).fingerprint();
    assert_eq!(read(&print_net(&read(NET))).fingerprint(), original);
    for (old, new) in [
        ("net N", "net M"),
        ("Pumps", "Valves"),
        ("TR: Choose", "TR: Choose [repair]"),
        ("ko:", "ko [failure]:"),
        ("fed", "supplied"),
        ("n + 1 -", "(n + 1) -"),
        ("n < 3 & fed", "(n < 3 & fed)"),
        ("at 5-, 10", "at 10, 5-"),
    ] {
        assert_eq!(edited(old, new), original, "{new}");
    }
}

#[test]
fn every_change_that_bears_on_results_gives_another() {
    let changes = [
        ("duration 100", "duration 101"),
        ("at 5-", "at 5"),
        ("2e-3", "2.0000001e-3"),
        ("n = -1", "n = 1"),
        ("flow bool", "bool"),
        ("n < 3", "n <= 3"),
        ("1 0.5", "1 0.6"),
        ("2 * u", "3 * u"),
        ("n != 7", "n != 8"),
        ("3 -2", "3 2"),
        ("9 | !fed", "9 & !fed"),
        ("1 - 2 * n / 5", "(1 - 2) * n / 5"),
        ("n < 3", "n < 3."),
        ("PRIO 1", ""),
        ("EQP 2", ""),
        ("MEM", ""),
        ("LIMIT 4", "LIMIT 5"),
        ("4 HST", "4"),
        ("LOI web", "LOI Weibull"),
        ("0.3, #3", "0.3, #1"),
        ("redraw ", ""),
        ("ko:", "no:"),
        ("1 Up", "1 On"),
        ("#1 = 1", "#1 = 2"),
        ("max(", "min("),
        ("CHRO", ""),
        ("TS: 1, 2", "TS: 1, 3"),
        ("ES: Down", "ES: Out"),
    ];
    let mut seen = std::collections::HashSet::from([read(NET).fingerprint()]);
    for (old, new) in changes {
        assert!(seen.insert(edited(old, new)), "{old}");
    }
}
