//! What only Windows asks of moca.

use crate::harness::{Folder, Outcome, PUMP, script, with_net};
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::process::Stdio;
use std::time::Duration;

fn pump() -> Folder {
    Folder::new().with("pump.net", PUMP)
}

#[test]
fn wildcards_are_expanded_in_the_files_to_read_and_nowhere_else() {
    let folder = pump().with("run [1]/notes.txt", "");
    let run = ["run", "pump.net", "--stories", "200", "--format", "csv"];
    for (shard, bank) in [("1/2", r"run [1]\a.bank"), ("2/2", r"run [1]\b.BANK")] {
        folder.moca(&[&run[..], &["--shard", shard, "--bank", bank]].concat()).succeeds();
    }
    let whole = folder.moca(&run).table();
    let absolute = folder.path(r"run [1]\?.bank").display().to_string();
    for banks in [r"run [1]\*.bank", "run*/*.bank", &absolute] {
        let merged = folder.moca(&["merge", "p*.net", "--format", "csv", "--bank", banks]);
        merged.succeeds().table().agrees_with(&whole);
    }
    folder.call("merge pump.net --bank *.bnk").exits_with(2).says("no file matches \"*.bnk\"");
    folder.call("run *.net --output pump.net").exits_with(2).says("would write over the model");
    folder.call("run pump.net --stories 1 --time-unit p*").succeeds().prints("p*");
}

#[test]
fn the_libraries_of_a_plug_in_come_from_its_folder_and_never_from_the_current_one() {
    let plug_in = r#"#include "MocaAPI.h"
        int origin(void);
        static mapi_double get(mapi_net *net, int count, mapi_double *arguments) { return origin(); }
        __declspec(dllexport) void Moca_LoadExtend(mapi_shell *shell)
        { mapi_add_function(shell, "xOrigin", "()I", NULL, get); }"#;
    let folder = Folder::new()
        .with("own/MocaAdd.c", plug_in)
        .with("helper.c", "int origin(void) { return ORIGIN; }")
        .with("n.net", "net N { OPT: duration 1; ES: Origin = xOrigin() TS: 3; };");
    folder.call("headers").succeeds();
    folder.compile("-DORIGIN=1 helper.c -o own/helper.dll");
    folder.compile("-DORIGIN=2 helper.c -o helper.dll");
    folder.compile("-I. own/MocaAdd.c own/helper.dll -o own/MocaAdd.dll");
    let run = || folder.call(r"run n.net --plugin own\MocaAdd.dll --stories 1 --format csv");
    assert_eq!(run().succeeds().table().row("Origin", "value").mean, Some(1.0));
    std::fs::remove_file(folder.path("own/helper.dll")).unwrap();
    run().fails_with("it needs another DLL");
    folder.call("--plugin helper.c").fails_with("not a 64-bit DLL");
}

const SHARES: [u32; 3] = [NOTHING, READING, READING | WRITING];
const NOTHING: u32 = 0;
const READING: u32 = 1;
const WRITING: u32 = 2;

/// Opens `a.bank` as another program would, which lets others do only what it `shares`.
fn hold(folder: &Folder, shares: u32) -> File {
    OpenOptions::new().read(true).share_mode(shares).open(folder.path("a.bank")).unwrap()
}

/// A folder with a bank of 5 histories, and the commands that put one of 50 in its place.
fn saved() -> (Folder, String) {
    let folder = pump();
    folder.call("run pump.net --stories 5 --bank a.bank").succeeds();
    (folder, with_net(PUMP, "simul Pump {story 50}; result save Pump \"a.bank\";"))
}

fn stories(folder: &Folder, name: &str) -> u64 {
    moca_stats::Bank::read(&folder.path(name)).unwrap().stories()
}

#[test]
fn a_bank_that_cannot_replace_an_open_file_is_kept_and_named() {
    let (folder, commands) = saved();
    for (shares, kept) in SHARES.into_iter().zip(["a.bank.new", "a.bank.new.2", "a.bank.new.3"]) {
        let holder = hold(&folder, shares);
        let outcome = folder.script(&commands).fails_with("open in another program");
        outcome.says(&format!("the new content is kept in \"{kept}\""));
        drop(holder);
        assert_eq!([stories(&folder, "a.bank"), stories(&folder, kept)], [5, 50]);
    }
}

#[test]
fn a_file_that_is_soon_closed_is_replaced() {
    for shares in SHARES {
        let (folder, commands) = saved();
        let holder = hold(&folder, shares);
        let has_draft = || {
            let mut files = folder.path("").read_dir().unwrap().flatten();
            files.any(|it| it.file_name().to_string_lossy().starts_with(".moca-"))
        };
        std::thread::scope(|scope| {
            let saving = scope.spawn(|| folder.script(&commands));
            let pause = || std::thread::sleep(Duration::from_millis(200));
            while !has_draft() && !saving.is_finished() {
                pause();
            }
            pause();
            drop(holder);
            saving.join().unwrap().succeeds();
        });
        assert_eq!(stories(&folder, "a.bank"), 50);
        assert!(!has_draft() && !folder.path("a.bank.new").exists());
    }
}

#[test]
fn a_run_does_not_start_if_its_output_is_locked() {
    let (folder, _) = saved();
    let _holder = hold(&folder, READING);
    let refused = folder.call("run pump.net --bank a.bank").fails_with("open in another program");
    assert_eq!(refused.output, "");
}

#[test]
fn system_runs_cmd_and_its_accents_are_read_in_the_oem_code_page() {
    // These bytes are what `echo été` writes on Windows, but not under Wine.
    let folder = Folder::new().with("oem.txt", b"\x82t\x82\r\n");
    folder.script("set trace \"log\"; system \"type oem.txt\";").succeeds().prints("été");
    assert!(folder.read("log").ends_with("été\r\n"), "{}", folder.read("log"));
    script("system \"exit 3\"; display \"on\";").fails_with("status 3").prints("on");
}

#[test]
fn a_timer_counts_the_time_of_the_processor_and_not_that_of_waiting() {
    let folder = Folder::new();
    let mut moca =
        folder.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = moca.stdin.take().unwrap();
    let mut lines = BufReader::new(moca.stdout.take().unwrap()).lines();
    let mut times_after = |commands: &str| -> [f64; 3] {
        writeln!(input, "{commands} display timer t \"=%R %U %K\\n\";").unwrap();
        let line = lines.by_ref().map(Result::unwrap).find(|it| it.starts_with('=')).unwrap();
        Vec::from_iter(line[1..].split(' ').map(|it| it.parse().unwrap())).try_into().unwrap()
    };
    times_after("set timer t; timer t start;");
    std::thread::sleep(Duration::from_secs(1));
    let [real, user, kernel] = times_after("");
    assert!(user + kernel < real / 2.0, "{real} {user} {kernel}");
    assert!(times_after(&with_net(PUMP, "simul Pump {story 1e5};"))[1] > user);
    drop(input);
    assert!(moca.wait().unwrap().success());
}

#[test]
fn native_code_gives_the_results_of_the_interpreter() {
    let plant = crate::harness::repository().join("examples/production-trains.mok");
    let folder = pump().with("plant.net", std::fs::read(plant).unwrap());
    for (model, stories) in [("pump.net", "1e5"), ("plant.net", "300")] {
        let run = || folder.command(&["run", model, "--stories", stories, "--format", "csv"]);
        let native = Outcome::of(run().env_remove("MOCA_NO_NATIVE"), "").succeeds();
        assert_eq!(native.table(), Outcome::of(run().env("MOCA_NO_NATIVE", "1"), "").table());
    }
}
