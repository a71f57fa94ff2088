//! No call loses the histories of a saved bank: `F.old` and `--resume`.

use crate::harness::{Folder, Outcome, PUMP, with_net};

fn pump() -> Folder {
    Folder::new().with("pump.net", PUMP.replace("1e-3", "unif(1e-3, 2e-3)"))
}

/// `moca run pump.net --format csv` with more arguments.
fn run(folder: &Folder, arguments: &str) -> Outcome {
    folder.call(&format!("run pump.net --format csv {arguments}"))
}

/// The histories of `a.bank` and of each file that it has left, in the order of their names.
fn held(folder: &Folder) -> Vec<u64> {
    let names = folder.path("").read_dir().unwrap().map(|it| it.unwrap().file_name());
    let mut names: Vec<_> = names.map(|it| it.into_string().unwrap()).collect();
    names.retain(|name| name.starts_with("a.bank"));
    names.sort();
    let read = |name: &String| moca_stats::Bank::read(&folder.path(name)).unwrap().stories();
    names.iter().map(read).collect()
}

#[test]
fn a_bank_is_kept_exactly_when_the_new_one_lacks_some_of_its_histories() {
    let folder = pump();
    for (arguments, kept_in, files) in [
        ("--stories 50", None, &[50][..]),
        ("--stories 500", None, &[500]),
        ("--stories 10", Some("a.bank.old"), &[10, 500]),
        ("--stories 5", Some("a.bank.old"), &[5, 500]),
        ("--stories 20 --seed 2", Some("a.bank.old"), &[20, 500]),
        ("--stories 30 --seed 2 --set MU=1", Some("a.bank.old.2"), &[30, 500, 20]),
        ("--stories 600", Some("a.bank.old"), &[600, 30, 20]),
        ("--stories 7 --tries 100", Some("a.bank.old.3"), &[700, 30, 20, 600]),
    ] {
        let outcome = run(&folder, &format!("--bank a.bank {arguments}")).succeeds();
        let said = outcome.errors.split("kept in \"").nth(1).and_then(|it| it.split('"').next());
        assert_eq!((said, &held(&folder)[..]), (kept_in, files), "{arguments}");
    }
}

#[test]
fn merge_and_result_save_keep_it_too() {
    let folder = pump();
    run(&folder, "--stories 50 --bank a.bank").succeeds();
    run(&folder, "--stories 10 --seed 2 --bank b.bank").succeeds();
    folder.call("merge pump.net --bank b.bank --save a.bank").succeeds().says("a.bank.old");
    let save = "simul Pump {story 3 seed 3}; result save Pump \"a.bank\";";
    folder.script(with_net(PUMP, save)).succeeds().says("a.bank.old.2");
    assert_eq!(held(&folder), [3, 50, 10]);
}

#[test]
fn a_file_that_is_no_bank_is_kept_unless_it_is_empty() {
    let folder = pump().with("a", "notes").with("a.old", "older notes").with("b", "");
    run(&folder, "--stories 5 --bank a").succeeds().says("kept as \"a.old.2\"");
    assert_eq!([folder.read("a.old"), folder.read("a.old.2")], ["older notes", "notes"]);
    run(&folder, "--stories 5 --bank b").succeeds();
    assert!(!folder.path("b.old").exists());
}

#[test]
fn a_resumed_run_gives_the_unbroken_one() {
    for (first, whole) in [
        ("--stories 400 --seed 7", "--stories 1000 --seed 7"),
        ("--stories 20 --tries 4", "--stories 20 --tries 9"),
        ("--stories 100 --shard 1/4", "--stories 100 --shard 1/2"),
        ("--stories 500 --accuracy 0.1", "--accuracy 0.1"),
    ] {
        let folder = pump();
        let resume =
            |options| run(&folder, &format!("{options} --bank a.bank --resume")).succeeds();
        resume(first).says("starts from its first history");
        let unbroken = run(&folder, whole).table();
        resume(whole).says("going on from").table().agrees_with(&unbroken);
        resume(whole).table().agrees_with(&unbroken);
        assert_eq!(held(&folder).len(), 1, "{whole}");
    }
}

#[test]
fn another_run_is_not_resumed() {
    let folder = pump();
    run(&folder, "--stories 20 --tries 3 --seed 7 --bank a.bank").succeeds();
    for (options, cause) in [
        ("--stories 20 --tries 5 --seed 8", "another `--seed`"),
        ("--stories 20", "another `--tries`"),
        ("--stories 30 --tries 5", "another `--stories`"),
        ("--stories 20 --tries 5 --set MU=1", "another net"),
    ] {
        run(&folder, &format!("{options} --bank a.bank --resume")).fails_with(cause);
    }
    run(&folder, "--resume").exits_with(2).says("--bank");
    assert_eq!(held(&folder), [60]);
}

#[test]
#[cfg(unix)]
fn the_advice_of_a_stopped_run_works_in_a_shell() {
    for bank in [&["--bank", "l'été $1.bank"][..], &["--resume", "--bank=a.bank"], &[]] {
        let folder = pump().with("lock.ini", "set simul locker \"stop\";").with("stop", "");
        let options = ["run", "--ini", "lock.ini", "--set", "MU = 2*1e-2", "--format", "csv"];
        let stopped = folder.moca(&[&options, bank, &["--", "pump.net"]].concat());
        let line = stopped.errors.split(" with: ").nth(1).unwrap().lines().next().unwrap();
        std::fs::remove_file(folder.path("stop")).unwrap();
        let finished = Outcome::of(folder.program("sh").args(["-c", line]), "").succeeds();
        assert_eq!(finished.errors.contains("going on from"), !bank.is_empty(), "{line}");
        finished.table().agrees_with(&run(&folder, "--set MU=2e-2").table());
    }
}
