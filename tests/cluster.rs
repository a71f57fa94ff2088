//! `moca cluster`. The tests that submit jobs run only where `SLURM_CONF` names the cluster to use.

#![cfg(unix)]

use crate::harness::{Folder, Outcome, PUMP, Table};
use std::io::Write;
use std::process::{Child, Stdio};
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
    let (folder, name) = (folder(), "l'été \"a\" $b");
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
fn a_folder_of_another_model_or_other_settings_is_refused_and_left_alone() {
    let folder = folder().with("other.ini", "set max-histo 5;").with("mine/run.sh", "mine");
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
    Outcome::of(folder.command(&cluster(&[])).env("PATH", folder.path("")), "")
        .fails_with("`sbatch` is not installed");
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
