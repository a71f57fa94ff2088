//! The prompt, through a real pseudo-terminal, and Ctrl-C.

use crate::harness::{Folder, Outcome, PUMP, with_net};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// After this long, a test that would hang fails instead.
const PATIENCE: Duration = Duration::from_secs(60);

/// Each history fires for ever, a little later each time.
const ENDLESS: &str = "net Endless { OPT: duration 1e14; TR: Tick LOI drc 1; };";

/// `moca` on a terminal.
struct Screen {
    child: Child,
    keyboard: File,
    shown: Receiver<u8>,
}

impl Screen {
    fn open(folder: &Folder, arguments: &[&str]) -> Screen {
        let size = Winsize { ws_row: 40, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 };
        let terminal = openpty(&size, None).unwrap();
        let side = || terminal.slave.try_clone().unwrap();
        // `setsid` makes it the controlling terminal, so that the key Ctrl-C sends a signal.
        let mut command = folder.program("setsid");
        command.args(["--ctty", env!("CARGO_BIN_EXE_moca")]).args(arguments).env("TERM", "xterm");
        let child = command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
        let (sender, shown) = channel();
        let display = BufReader::new(File::from(terminal.master.try_clone().unwrap()));
        std::thread::spawn(move || {
            display.bytes().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Screen { child, keyboard: terminal.master.into(), shown }
    }

    /// Waits for `text`, and gives all that was shown up to it.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        let (mut seen, start) = (Vec::new(), Instant::now());
        while !seen.ends_with(text.as_bytes()) {
            let byte =
                self.shown.recv_timeout(PATIENCE).ok().filter(|_| start.elapsed() < PATIENCE);
            seen.push(byte.unwrap_or_else(|| panic!("no `{text}` in: {}", seen.escape_ascii())));
        }
        String::from_utf8_lossy(&seen).into()
    }

    /// Waits for the next `prompt`, then types `keys`.
    #[track_caller]
    fn answers(&mut self, prompt: &str, keys: &str) -> &mut Screen {
        // The editor asks for bracketed paste each time that it starts to read a line.
        self.sees("\x1b[?2004h");
        self.sees(prompt);
        self.press(keys)
    }

    fn press(&mut self, keys: &str) -> &mut Screen {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

const PROMPT: &str = "Moca > ";

#[test]
fn the_prompt_takes_commands_over_several_lines_and_completes_words() {
    let folder = Folder::new().with("my study/pump.mok", with_net(PUMP, ""));
    let mut screen = Screen::open(&folder, &[]);
    screen.sees("For help");
    screen
        .answers(PROMPT, "lo\t \"my\tpu\t\";\r")
        .sees("## parser Moca at line 1\r\n## endparser at line 9");
    screen
        .answers(PROMPT, "simul Pu\t=>lot {\r")
        .answers("...", "sto\t 25};\r")
        .sees("Simulation time");
    screen.answers(PROMPT, "display result Pump=>l\t js\t;\r").sees("\"stories\"");
    screen
        .answers(PROMPT, "set net Pump;\r")
        .answers("Modif[Pump] > ", "duration 5;\r")
        .sees("past the duration");
    screen.answers("Modif[Pump] > ", "\x04").answers(PROMPT, "set prompt \"100%% ready: \";\r");
    assert_eq!(screen.answers("100% ready: ", "\x04").status(), Some(0));
}

#[test]
fn the_history_lasts_and_ctrl_c_drops_the_whole_command() {
    let folder = Folder::new();
    let mut screen = Screen::open(&folder, &[]);
    screen.answers(PROMPT, "display \"dropped\"\r").answers("...", "more\x03");
    screen.answers(PROMPT, "display \"a\\tb\";\r").sees("a\tb");
    assert_eq!(screen.answers(PROMPT, "\x04").status(), Some(0));
    Screen::open(&folder, &[]).answers(PROMPT, "\x1b[A\r").sees("a\tb");
}

#[test]
fn ctrl_c_keeps_the_histories_done_and_the_run_goes_on_as_if_unbroken() {
    // Long histories, so that few are done before the key is pressed.
    let folder = Folder::new().with("p.net", PUMP.replace("duration 1000", "duration 1e7"));
    let mut screen = Screen::open(&folder, &["p.net"]);
    screen.answers(PROMPT, "simul Pump {story 1e9 delay 600};\r").sees("left");
    screen.press("\x03").sees("stopped after ");
    let done: u64 = screen.sees(" ").trim().parse().unwrap();
    let rest = "simul Pump {story 10 delay 600}; display result Pump csv > \"r.csv\"; exit;\r";
    assert_eq!(screen.answers(PROMPT, rest).status(), Some(0));
    let unbroken =
        folder.moca(&["run", "p.net", "--format", "csv", "--stories", &(done + 10).to_string()]);
    Outcome { output: folder.read("r.csv"), ..unbroken.clone() }
        .table()
        .agrees_with(&unbroken.table());
}

#[test]
fn a_history_that_never_ends_is_broken_off() {
    let folder = Folder::new().with("e.net", ENDLESS);
    let mut screen = Screen::open(&folder, &["e.net"]);
    screen.answers(PROMPT, "simul Endless {story 1 delay 600};\r").sees("left");
    screen.press("\x03").sees("stopped after 0");
    assert_eq!(screen.answers(PROMPT, "exit\r").status(), Some(0));
}

#[test]
fn ctrl_c_in_a_script_skips_simulations_runs_the_rest_and_exits_with_130() {
    let commands =
        "simul Pump {story 1e9 delay 600 progress 1000000}; simul Pump=>next {story 1e9 delay 600};
                    result save Pump \"p.bank\"; display result Pump csv;";
    let folder = Folder::new().with("c.mok", with_net(PUMP, commands));
    let mut command = folder.command(&[]);
    command
        .stdin(File::open(folder.path("c.mok")).unwrap())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    errors.read_line(&mut String::new()).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    let errors = std::io::read_to_string(errors).unwrap();
    let outcome = Outcome { errors, ..child.wait_with_output().unwrap().into() };
    let table = outcome.exits_with(130).says("was interrupted").says("is not run").table();
    assert!(table.row("Down", "probability").samples >= 1000 && folder.path("p.bank").exists());
}

#[test]
fn ctrl_c_in_moca_run_gives_the_results_so_far() {
    let folder = Folder::new().with("p.net", PUMP);
    let mut screen =
        Screen::open(&folder, &["run", "p.net", "--stories", "1e14", "--bank", "p.bank"]);
    screen.sees("left");
    screen.press("\x03").sees("--stories 1e14 --bank p.bank --resume");
    screen.sees("Feed pump");
    assert_eq!(screen.status(), Some(130));
    folder.moca(&["merge", "p.net", "--bank", "p.bank"]).succeeds();
}

#[test]
fn ctrl_c_in_a_comparison_keeps_the_designs_that_are_finished() {
    let net =
        "net N { OPT: duration 1e14; const float STEP = 1; TR: LOI drc STEP; ES: On = true; };";
    let folder = Folder::new().with("n.net", net);
    let mut screen = Screen::open(&folder, &["run", "n.net", "--vary", "STEP=1e13 1e7"]);
    screen.sees("of 20000 histories");
    screen.sees(" 50%");
    screen.press("\x03").sees("stopped after 1 of 2 designs");
    screen.sees("  1e13  ");
    assert_eq!(screen.status(), Some(130));
}
