//! What every fuzz target demands: no panic, and a net that is accepted prints, loads back, runs, can be debugged,
//! and gets an answer or a refusal from every method.

mod methods;

pub use methods::impatiently;

use moca_engine::{Build, Settings, Simulator, Stepper, Streams, Worker};
use moca_net::limits::on_deep_stack;
use moca_net::{Diagnostic, Language, Net, Source, TransitionId, Translation, decode};
use moca_syntax::{moca12, print_net};

const STREAMS: Streams = Streams { seed: 1.0, set: 0 };

/// Gives `bytes` to a parser.
pub fn read(
    bytes: &[u8],
    translate: impl Fn(&[Source]) -> Result<Vec<Translation>, Vec<Diagnostic>>,
) {
    match translate(&[Source::new("fuzz", decode(bytes))]) {
        Ok(translations) => translations.into_iter().for_each(|translation| {
            exercise(&translation.net);
            on_deep_stack(|| methods::ask(translation, bytes.len()));
        }),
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
    debug(net, text.bytes().rev().map(u32::from).cycle());
    simulate(net);
}

/// Steps through a history, forces firings as `choices` say, and reads all of it at each step, after a fault too.
fn debug(net: &Net, mut choices: impl Iterator<Item = u32>) {
    let Ok(mut stepper) = Stepper::new(net, &Build::default(), &Settings::default()) else {
        return;
    };
    let mut choose = |count: usize| choices.next().unwrap_or(0) % (count as u32 + 1);
    let mut goes_on = stepper.start(STREAMS, 1).is_ok();
    for _ in 0..30 {
        stepper.schedule();
        net.each_variable().for_each(|(id, _)| _ = stepper.evaluate(&id.into()));
        net.each_observer().for_each(|(id, _)| _ = stepper.observer(id));
        let transition = TransitionId(choose(net.transitions.len()));
        let (time, branch) = (stepper.time() + f64::from(choose(2)), choose(3).checked_sub(1));
        let forced = stepper.fire(transition, time, branch.map(|it| it as usize));
        let outcome = forced.unwrap_or_else(|_| stepper.step());
        if !std::mem::replace(&mut goes_on, outcome.is_ok_and(|fired| !fired.is_empty())) {
            break;
        }
    }
}

/// Runs a few histories, each for a bounded number of firings.
fn simulate(net: &Net) {
    let (Ok(simulator), settings) =
        (Simulator::compile(net, &Build::default()), Settings::default())
    else {
        return;
    };
    let (block, _) =
        Worker::new(&simulator, &settings).run(&simulator, STREAMS, 1..5, None, &|midway| midway);
    let mut totals = simulator.totals(&settings);
    totals.merge(block);
    totals.into_results();
}
