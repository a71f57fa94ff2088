#![no_main]

use moca_net::{Source, decode, limits::on_deep_stack};
use moca_shell::{Console, Session, Setup, Tone};

/// A net with a bank, for the commands to work on.
const PRELUDE: &str = "##parser Moca
net N { OPT: duration 9; const float L = 1.; TR: Go AM 1 1 AV 2 1 LOI exp L HST; AI: #1 = 1; ES: Gone = #2 HST CHRO; };
##endparser
set threads 1; simul N {story 5};";

struct Silence;

impl Console for Silence {
    fn output(&mut self, _: &str) -> std::io::Result<()> {
        Ok(())
    }

    fn tell(&mut self, _: Tone, _: &str) {}
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    // These take as long as they are asked to, or read the files of the machine.
    if ["simul", "debug", "load"].iter().any(|command| text.contains(command)) {
        return;
    }
    on_deep_stack(|| {
        let mut session = Session::new(Setup { safe: true, ..Setup::default() }, Box::new(Silence));
        session.run_source(&Source::new("prelude", PRELUDE));
        session.run_source(&Source::new("fuzz", text));
    })
});
