//! Each file of `wrong/` gets the messages of its snapshot.

use moca_net::{Diagnostic, Language, Source};
use moca_syntax::moca12;
use std::path::Path;

fn messages(source: Source) -> Vec<Diagnostic> {
    match moca12::translate(&[source], &[]) {
        Ok(nets) => nets.into_iter().flat_map(|net| net.warnings).collect(),
        Err(diagnostics) => diagnostics,
    }
}

#[test]
fn each_wrong_net_gets_its_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language/wrong");
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let messages = messages(Source::new(name, std::fs::read_to_string(&path).unwrap()));
        let text: String = messages.iter().map(|it| it.render(Language::English)).collect();
        insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name, text);
        });
    }
}

#[test]
fn a_net_cut_short_anywhere_is_refused_with_a_place() {
    for text in [include_str!("nets/everything.mok"), include_str!("nets/extensions.mok")] {
        let whole = &text[..text.rfind('}').unwrap()];
        for (end, _) in whole.char_indices() {
            let messages = messages(Source::new("cut", &whole[..end]));
            assert!(
                messages.iter().any(|it| it.is_error() && it.span.is_some()),
                "{}",
                &whole[..end]
            );
        }
    }
}

#[test]
fn a_habit_from_another_language_is_named() {
    let cases = [
        ("TR: T AM 10 AV 11;", "the arc of place 10 has no weight"),
        ("TR: T AM 10 1 AV 11 LOI exp 1;", "as in `AV 11 1`"),
        ("TR: T AM 1 1, 2, 3 1;", "the arc of place 2 has no weight"),
        ("TR: T AM 7 !! a = 1;", "the arc of place 7 has no weight"),
        ("TR: T AV 7 ?? a;", "the arc of place 7 has no weight"),
        ("TR: T LOI nlog(8, 3);", "write `LOI nlog m, e`"),
        ("TR: T LOI unif (min(1, 2), 3);", "take no parentheses"),
        ("TR: T LOI unif(0,5);", "take no parentheses"),
        ("TR: T LOI exp(0,5);", "decimal comma"),
        ("TR: T TIR sol(0.1, 0.2);", "write `TIR sol p1, p2`"),
        ("TR: T AM 1 1 AV 2 1 exp 1e-3;", "write `LOI exp ...`"),
        ("TR: T ?? a Weibull(1, 2);", "write `LOI Weibull ...`"),
        ("TR: drc 5;", "write `LOI drc ...`"),
        ("TR: T LOI drc 0 sol 0.5;", "write `TIR sol ...`"),
        ("TR: T LOI sol 0.5;", "write `TIR sol ...`"),
        ("TR: T loi exp 1;", "write `LOI`"),
        ("ES: E = #1 = 1;", "write `==`"),
        ("TR: T !{ if (a = 1) b = 2; }!;", "write `==`"),
        ("TR: T !! a == 1;", "write `=`"),
        ("TR: T !! a := 1;", "`:=` is not an operator: write `=`"),
        ("TR: T !! a += 1;", "`n = n + 1`"),
        ("ES: E = a and b;", "write `a & b`"),
        ("TR: T ?? a > 0 OR b > 0;", "write `a | b`"),
        ("TR: T ?? not a;", "write `!a`"),
        ("ES: E = if a then 1 else 2;", "write `c ? a : b`"),
        ("ES: E = a && b;", "write `&`"),
        ("ES: E = a <> b;", "write `!=`"),
        ("ES: E = a => b;", "write `>=`"),
        ("ES: E = a ≤ b;", "write `<=`"),
        ("TR: T LOI exp 2 * 10^-4;", "write this number `1e-4`"),
        ("ES: E = a ** 2;", "a power is written `pow(x, y)`"),
    ];
    for (item, advice) in cases {
        let error = crate::try_load(&crate::net_of(&format!("int a; int b; {item}"))).unwrap_err();
        assert!(error.lines().next().unwrap().contains(advice), "{item}\n{error}");
    }
}
