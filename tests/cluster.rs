//! `moca cluster`. The tests that submit jobs run only where `SLURM_CONF` names the cluster to use.

#![cfg(unix)]

use crate::harness::{Folder, Outcome, PUMP, Table};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const RUN: [&str; 7] = ["pump.net", "--stories", "1001", "--set", "MU=0.02", "--seed", "7"];

fn folder() -> Folder {
    Folder::new().with("pump.net", PUMP.replace("1e-3", "unif(1e-3, 2e-3)"))
}

fn cluster<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&["cluster", "--jobs", "3"], &RUN[..], more].concat()
}

fn single_run(folder: &Folder, more: &[&str]) -> Table {
    folder.moca(&[&["run", "--format", "csv"], &RUN[..], more].concat()).succeeds().table()
}

/// Stands in for Slurm. `sbatch` notes its call, and runs the tasks of an array that `limit` allows;
/// `squeue` prints the file `queue`.
const FAKE_SLURM: [(&str, &str); 3] = [
    ("scontrol", "echo \"$*\" >>scontrol.calls; cat config"),
    ("squeue", "echo \"$*\" >>squeue.calls; cat queue"),
    (
        "sbatch",
        r#"for word; do
             case $word in --array=*) array=${word#*=};; */run.sh) script=$word;; esac
           done
           tasks=$(seq $(echo "${array%\%*}" | sed 's/^[0-9]*$/&-&/; s/-/ /'))
           if [ "$(echo "$tasks" | wc -l)" -gt "$(cat limit)" ]; then
             echo 'sbatch: error: Batch job submission failed: Resource temporarily unavailable' >&2
             exit 1
           fi
           echo "$array+$word" >>arrays
           for task in $tasks; do
             if [ -e held ]; then echo "$(wc -l <arrays) $task" >>queue
             else SLURM_ARRAY_TASK_ID=$task sh "$script" "$word"; fi
           done
           wc -l <arrays"#,
    ),
];

/// A folder whose Slurm is [`FAKE_SLURM`], with this output of `scontrol show config`.
fn with_fake_slurm(config: &str) -> Folder {
    let folder = folder().with("config", config).with("queue", "").with("limit", "1000");
    FAKE_SLURM.iter().fold(folder, |folder, (name, text)| {
        let name = format!("bin/{name}");
        let folder = folder.with(&name, format!("#!/bin/sh\n{text}\n"));
        std::fs::set_permissions(folder.path(&name), PermissionsExt::from_mode(0o755)).unwrap();
        folder
    })
}

/// `moca cluster` in seven shards, in the folder `d`.
fn seven_shards(folder: &Folder, more: &[&str]) -> Command {
    folder.command(&[&["cluster", "--jobs", "7", "--dir", "d"], &RUN[..], more].concat())
}

/// Whether there is a cluster to test on. If not, says so, which the test harness does not hide.
fn has_slurm(test: &str) -> bool {
    let found = std::env::var_os("SLURM_CONF").is_some();
    if !found {
        _ = writeln!(std::io::stderr(), "skipped, for SLURM_CONF names no Slurm cluster: {test}");
    }
    found
}

fn slurm(folder: &Folder, command: &[&str]) {
    Outcome::of(folder.program(command[0]).args(&command[1..]), "").succeeds();
}

/// Starts `moca cluster` with its tasks held, and gives the number of their array.
fn start_held(folder: &Folder) -> (Child, String) {
    let mut command = folder.command(&cluster(&["--dir", "d", "--", "--hold"]));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !folder.path("d/run.jobs").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(50));
    }
    (child, folder.read("d/run.jobs").split(' ').next().unwrap().into())
}

#[test]
fn the_script_runs_its_shard_from_anywhere_and_the_shards_merge() {
    let (folder, name) = (with_fake_slurm(""), "l'été \"a\" $b");
    folder
        .moca(&cluster(&["--dir", name, "--script", "--", "--time=5"]))
        .succeeds()
        .prints("#SBATCH --time=5\n");
    for (task, offset) in [("1", "0"), ("2", "0"), ("1", "2")] {
        let mut shell = folder.program("sh");
        shell.arg(folder.path(name).join("run.sh")).arg(offset).env("SLURM_ARRAY_TASK_ID", task);
        Outcome::of(shell.current_dir("/"), "").succeeds();
    }
    let merged = folder.moca(&cluster(&["--dir", name, "--format", "csv"])).succeeds();
    merged.says("3 of 3 shards are done").table().agrees_with(&single_run(&folder, &[]));
}

#[test]
fn the_script_alone_does_more_shards_than_an_array_has_tasks() {
    let folder = with_fake_slurm("MaxArraySize = 4");
    let printed = Outcome::of(&mut seven_shards(&folder, &["--script", "--throttle", "2"]), "");
    let printed = printed.succeeds().prints("--array=1-3%2\n").says("up to 3 shards in turn");
    for task in ["1", "2", "3"] {
        let mut shell = folder.program("sh");
        Outcome::of(shell.env("SLURM_ARRAY_TASK_ID", task), &printed.output).succeeds();
    }
    let merged = Outcome::of(&mut seven_shards(&folder, &["--format", "csv"]), "").succeeds();
    merged.says("7 of 7 shards are done").table().agrees_with(&single_run(&folder, &[]));
}

#[test]
fn the_shards_of_a_rare_event_run_merge_into_that_run() {
    let folder = with_fake_slurm("").with("pump.net", PUMP.replace("1e-3", "1e-9"));
    let rare = ["--rare", "Down", "--sequences", "Down"];
    let merged =
        folder.moca(&cluster(&[&["--format", "csv"], &rare[..]].concat())).succeeds().table();
    let (merged, single) = (merged.row("Down", "mean_value"), single_run(&folder, &rare));
    let ratio = merged.mean.unwrap() / single.row("Down", "mean_value").mean.unwrap();
    assert!((ratio - 1.0).abs() < 1e-9 && merged.mean < Some(1e-3), "{merged:?}");
}

#[test]
fn arrays_stay_within_each_limit_of_the_cluster() {
    for (config, limit, more, arrays) in [
        ("", "7", &[][..], "1-7+0"),
        ("MaxArraySize            = 4", "7", &[], "1-3+0 1-3+3 1+6"),
        ("SchedulerParameters = defer,max_array_tasks=4,bf_window=2", "7", &[], "1-4+0 5-7+0"),
        ("MaxJobCount = 10", "7", &["--throttle", "2"], "1-5%2+0 6-7%2+0"),
        // Other users fill the queue.
        ("", "3", &[], "1-2+0 3-4+0 5-7+0"),
    ] {
        let folder = with_fake_slurm(config).with("limit", limit);
        let mut command = seven_shards(&folder, &[&["--format", "csv"], more].concat());
        Outcome::of(&mut command, "").succeeds().table().agrees_with(&single_run(&folder, &[]));
        assert_eq!(folder.read("arrays").trim().replace('\n', " "), arrays, "{config}");
    }
    let folder = with_fake_slurm("MaxArraySize = 0");
    Outcome::of(&mut seven_shards(&folder, &[]), "").fails_with("allows no job array");
    let folder = with_fake_slurm("").with("limit", "0");
    Outcome::of(&mut seven_shards(&folder, &[]), "").fails_with("temporarily unavailable");
}

#[test]
fn what_does_not_fit_waits_and_ctrl_c_says_how_to_cancel_the_rest_on_its_cluster() {
    for (config, more, submitted, ids) in [
        ("MaxArraySize = 3\nMaxJobCount = 10", &[][..], "1-2+0\n1-2+2\n", "1 2"),
        ("MaxArraySize = 3", &["--throttle", "1"], "1-2%1+0\n", "1"),
    ] {
        let folder = with_fake_slurm(config).with("held", "");
        let mut command = seven_shards(&folder, &[more, &["--", "-M", "far"]].concat());
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let looks = || std::fs::read_to_string(folder.path("squeue.calls")).unwrap_or_default();
        // Each look at the queue is a chance to submit more.
        while looks().lines().count() < 3 {
            std::thread::sleep(Duration::from_millis(50));
        }
        kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        let outcome = Outcome::from(child.wait_with_output().unwrap()).exits_with(130);
        outcome.says(&format!("`scancel --clusters=far {ids}`"));
        assert_eq!(folder.read("arrays"), submitted);
        assert_eq!(folder.read("scontrol.calls"), "--clusters=far show config\n");
    }
}

#[test]
fn a_folder_of_another_model_or_other_settings_is_refused_and_left_alone() {
    let folder =
        with_fake_slurm("").with("other.ini", "set max-histo 5;").with("mine/run.sh", "mine");
    folder.moca(&cluster(&["--dir", "d", "--script"])).succeeds();
    let before = folder.read("d/run.sh");
    for other in
        [["--set", "LAMBDA=1"], ["--tries", "5"], ["--sequences", "Down"], ["--ini", "other.ini"]]
    {
        let arguments = cluster(&[&["--dir", "d", "--script"], &other[..]].concat());
        folder.moca(&arguments).fails_with("belongs to another model or other settings");
    }
    folder.moca(&cluster(&["--dir", "mine", "--script"])).fails_with("it has a file run.sh");
    assert_eq!((folder.read("d/run.sh"), folder.read("mine/run.sh")), (before, "mine".into()));
}

#[test]
fn a_wrong_call_or_a_missing_sbatch_is_explained() {
    let folder = folder();
    folder.moca(&cluster(&["--script", "--", "--array=1-2"])).exits_with(2).says("--jobs");
    folder.moca(&cluster(&["--script", "--sequences", "Dwon"])).fails_with("did you mean `Down`?");
    folder.moca(&cluster(&["--dir", ".", "--output", "run.sh"])).fails_with("would write over");
    Outcome::of(folder.command(&cluster(&[])).env("PATH", folder.path("")), "")
        .fails_with("`sbatch` is not installed");
}

#[test]
fn on_slurm_the_printed_script_runs_and_logs_into_its_folder() {
    if has_slurm("the printed script") {
        for name in ["l'été \"a\" #5%j", "a\\b%j"] {
            let folder = folder();
            let script = folder.moca(&cluster(&["--dir", name, "--script", "--throttle", "2"]));
            let mut sbatch = folder.program("sbatch");
            Outcome::of(sbatch.arg("--wait"), script.succeeds().output).succeeds();
            assert!(folder.path(name).join("slurm.log").exists(), "{name}");
            folder.moca(&cluster(&["--dir", name])).succeeds().says("3 of 3 shards are done");
        }
    }
}

#[test]
fn on_slurm_parameter_sets_are_sharded_in_a_folder_with_an_odd_name() {
    if has_slurm("parameter sets") {
        let folder = folder();
        let merged =
            folder.moca(&cluster(&["--tries", "7", "--dir", "l'été \"a\" 5%j", "--format", "csv"]));
        merged.succeeds().table().agrees_with(&single_run(&folder, &["--tries", "7"]));
    }
}

#[test]
fn on_slurm_a_cancelled_task_and_a_wrong_bank_are_run_again_and_nothing_else() {
    if has_slurm("a cancelled task") {
        let folder = folder();
        let (child, array) = start_held(&folder);
        folder.moca(&cluster(&["--dir", "d"])).fails_with("another `moca cluster`");
        slurm(&folder, &["scancel", &format!("{array}_2")]);
        slurm(&folder, &["scontrol", "release", &format!("{array}_[1,3]")]);
        let failed = Outcome::from(child.wait_with_output().unwrap()).fails_with("cancelled: 2\n");
        assert_eq!(failed.output, "");
        std::fs::copy(folder.path("d/shard-1.bank"), folder.path("d/shard-3.bank")).unwrap();
        let merged = folder.moca(&cluster(&["--dir", "d", "--format", "csv"])).succeeds();
        let merged = merged.says("is not the whole of shard 3").says("submitted shards 2-3 as");
        merged.table().agrees_with(&single_run(&folder, &[]));
    }
}

#[test]
fn on_slurm_the_command_waits_for_the_tasks_of_one_that_was_killed() {
    if has_slurm("a killed command") {
        let folder = folder();
        let (mut child, array) = start_held(&folder);
        child.kill().unwrap();
        child.wait().unwrap();
        slurm(&folder, &["scontrol", "release", &array]);
        let merged = folder.moca(&cluster(&["--dir", "d", "--format", "csv"])).succeeds();
        assert!(!merged.errors.contains("submitted"), "{}", merged.errors);
        merged.table().agrees_with(&single_run(&folder, &[]));
    }
}

#[test]
fn on_slurm_a_fault_in_a_task_is_shown() {
    if has_slurm("a fault") {
        Folder::new()
            .with("fault.net", "net F { OPT: duration 1; ES: Ratio = 1 / (7 - story()); };")
            .moca(&["cluster", "fault.net", "--stories", "10", "--jobs", "2"])
            .fails_with("1 of 2 shards are done")
            .says("debug F seed 12345681 story 7;");
    }
}
