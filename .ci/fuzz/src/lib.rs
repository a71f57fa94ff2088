//! What every fuzz target demands: no panic, and a net that is accepted prints, loads back and runs.

use moca_engine::{Build, Settings, Stepper, Streams};
use moca_net::{Diagnostic, Language, Net, Source, Translation, decode};
use moca_syntax::{moca12, print_net};

/// Gives `bytes` to a parser.
pub fn read(
    bytes: &[u8],
    translate: impl Fn(&[Source]) -> Result<Vec<Translation>, Vec<Diagnostic>>,
) {
    match translate(&[Source::new("fuzz", decode(bytes))]) {
        Ok(translations) => translations.iter().for_each(|translation| exercise(&translation.net)),
        Err(diagnostics) => {
            assert!(diagnostics.iter().any(Diagnostic::is_error), "a refusal with no error");
            diagnostics.iter().for_each(|diagnostic| _ = diagnostic.render(Language::French));
        }
    }
}

fn exercise(net: &Net) {
    net.lint();
    let text = print_net(net);
    match moca12::translate(&[Source::new("printed", &text)], &[]) {
        Ok(loaded) => assert_eq!(print_net(&loaded[0].net), text),
        Err(errors) => panic!("the printed net does not load: {}\n{text}", errors[0]),
    }
    let Ok(mut stepper) = Stepper::new(net, &Build::default(), &Settings::default()) else {
        return;
    };
    if stepper.start(Streams { seed: 1.0, set: 0 }, 1).is_ok() {
        (0..30).map_while(|_| stepper.step().ok()).for_each(drop);
    }
}
