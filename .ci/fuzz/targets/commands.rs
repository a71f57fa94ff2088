#![no_main]

use moca_net::{Source, decode, limits::on_deep_stack};
use moca_shell::{Console, Session, Setup, Tone};
use std::time::Duration;

/// Nets for the commands to work on: one with a bank, one whose histories meet a fault, and a tested safety function.
const PRELUDE: &str = "##parser Moca
net N { OPT: duration 9; const float L = 1.; TR: Go AM 1 1 AV 2 1 LOI exp L HST; AI: #1 = 1; ES: Gone = #2 HST CHRO; };
net F { OPT: duration 99; int n; int x; TR: Tick !! n = n + 1 LOI drc 1; TR: Break !! x = 1 / (n % 3) LOI exp 0.5;
  TR: Ask AM 1 1 AV 1 1, 2 1 LOI ipa 2 TIR sol 0.5 PRIO n; AI: #1 = 1; ES: X = x; };
net S { OPT: duration 50; const float T = 10.; const float L = unif(1e-4, 1e-3); const int K = 2; bool a; bool b;
  TR: A ?? !a !! a = true LOI exp L; TR: B ?? !b !! b = true LOI exp 2 * L; TR: Test !! a = false, b = false LOI drc T;
  ES: Down = ite(a, 1, 0) + ite(b, 1, 0) >= K TS: 1, 2, 4, 5, 6; };
##endparser
set threads 1; simul N {story 5};";
/// Commands take as long as they are asked to, so they are interrupted after this.
const PATIENCE: Duration = Duration::from_millis(100);

struct Silence;

impl Console for Silence {
    fn output(&mut self, _: &str) -> std::io::Result<()> {
        Ok(())
    }

    fn tell(&mut self, _: Tone, _: &str) {}
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    // These read the files of the machine, or take as much of it as they ask for.
    if ["load", "threads"].iter().any(|command| text.contains(command)) {
        return;
    }
    on_deep_stack(|| {
        let mut session = Session::new(Setup { safe: true, ..Setup::default() }, Box::new(Silence));
        session.run_source(&Source::new("prelude", PRELUDE));
        let interrupt = session.interrupt().clone();
        moca_fuzz::impatiently(&interrupt, PATIENCE, || {
            session.run_source(&Source::new("fuzz", text))
        });
    })
});
