//! Plug-ins, compiled with `cc` against the headers that the binary writes.

#![cfg(unix)]

use crate::harness::{Folder, Outcome, with_net};

const EXAMPLE: &str = include_str!("../examples/plug-in/MocaAdd.c");
const OFFSHORE: &str = include_str!("../examples/plug-in/offshore.mok");
const PROBE: &str = include_str!("plug_ins/probe.c");

/// A folder that holds `source` compiled as `MocaAdd.so`.
fn compiled(source: &str, flags: &[&str]) -> Folder {
    let folder = Folder::new().with("MocaAdd.c", source).with("offshore.mok", OFFSHORE);
    folder.moca(&["headers", "include"]).succeeds();
    let mut cc = folder.program("cc");
    cc.args(flags).args(["-shared", "-fPIC", "-Iinclude", "MocaAdd.c", "-lm", "-o", "MocaAdd.so"]);
    Outcome::of(&mut cc, "").succeeds();
    folder
}

fn session(folder: &Folder, commands: &str) -> Outcome {
    Outcome::of(&mut folder.command(&["--plugin", "MocaAdd.so"]), commands)
}

fn simulate(folder: &Folder, body: &str, stories: u32) -> Outcome {
    let commands = format!("simul N {{story {stories}}}; display result N csv;");
    session(folder, &with_net(&format!("net N {{ OPT: duration 10; TS: 3; {body} }};"), &commands))
}

#[test]
fn a_function_a_monthly_law_and_a_firing_law_give_their_closed_forms_on_any_number_of_threads() {
    let folder = compiled(EXAMPLE, &["-ansi", "-pedantic", "-Wall", "-Wextra", "-Werror"]);
    let run = |threads| {
        let arguments = [
            "run",
            "offshore.mok",
            "--plugin",
            "MocaAdd.so",
            "--format",
            "csv",
            "--threads",
            threads,
        ];
        folder.moca(&arguments).succeeds().table()
    };
    let table = run("1");
    assert_eq!(table.row("Root", "value").mean, Some(2f64.sqrt()));
    table.row("Done", "first_entry").estimates(1500.0 + 120.0 + 50.0);
    let by_1700 = table.0.iter().find(|row| row.statistic == "probability" && row.time == 1700.0);
    by_1700.unwrap().estimates(1.0 - f64::exp(-80.0 * 0.02));
    table.row("Delivered", "value").estimates(18.0);
    assert_eq!(table.row("Boat", "final_marking").mean, Some(0.0));
    assert_eq!(run("3"), table);
}

#[test]
fn a_firing_law_can_do_all_that_an_ordinary_firing_does_however_it_counts_arcs() {
    let net = |firing| {
        format!(
            "const int K = 2; int a; float b; AI: #10 = 7, #30 = 4, a = 1;
             TR: T AM 10 K, 30 0, 20 -5 AV 20 1, 40 3 !! a = a + #10, b = a / 2. LOI drc 1 TIR {firing};
             ES: A = a; ES: B = b;"
        )
    };
    for first in ["-DFIRST=0", "-DFIRST=1"] {
        let folder = compiled(PROBE, &[first]);
        let table = |firing| simulate(&folder, &net(firing), 2).succeeds().table();
        assert_eq!(table("spec 7"), table("def"));
    }
}

#[test]
fn a_function_reads_the_net_and_its_result_takes_the_type_of_its_signature() {
    let folder = compiled(PROBE, &[]);
    let body = "const float C = 0.5; int v; TB: T 3 1, v, 100; AI: #20 = 6; TR: AM 5 1 AV 6 1;
        TR: !! v = v + 1 LOI drc 4;
        ES: Looked = xLook(); ES: Sum = xSum(5, 1, 2.25, 0.5); ES: Missing = xMissing();";
    let table = simulate(&folder, body, 1).succeeds().table();
    let value = |name| table.row(name, "value").mean.unwrap();
    assert_eq!(value("Looked"), 0.5 + 6.0 + (1.0 + 2.0 + 100.0));
    assert_eq!((value("Sum"), value("Missing")), (4.0, 1.0));
    session(&folder, "display functions;").prints("xSum (B[F2+)I  Additionne des réels");
}

#[test]
fn arguments_are_verified_when_they_change_and_warnings_come_at_the_end() {
    let folder = compiled(PROBE, &[]);
    let body = "TR: Steady LOI spec 7, 2; TR: Varying LOI spec 7, time() < 5 ? 1 : 3;
        TR: Last LOI drc 10 TIR spec 7; ES: Checks = xChecks();";
    let outcome = simulate(&folder, body, 1).succeeds();
    assert_eq!(outcome.table().row("Checks", "value").mean, Some(4.0));
    outcome
        .says("transition `Varying`: delay law `spec 7`: a long delay (code 12)")
        .says("enabled: Last");
}

#[test]
fn a_plug_in_that_is_not_declared_safe_is_called_from_one_thread() {
    let folder = compiled(PROBE, &[]);
    let net = "net N { OPT: duration 10; int n; TR: !! n = xThreads() LOI exp 1; ES: Threads = n TS: 3; };";
    let commands = "set threads 4; simul N {story 20000}; display result N csv;";
    let table = session(&folder, &with_net(net, commands)).succeeds().table();
    assert!((0.99..=1.0).contains(&table.row("Threads", "value").mean.unwrap()));
}

#[test]
fn each_misuse_gets_its_error() {
    let folder = compiled(PROBE, &[]);
    for (body, error) in [
        ("TR: T LOI spec 8, 1;", "delay law `spec 8`: no plug-in has this law"),
        ("TR: T LOI drc 1 TIR spec 8;", "firing law `spec 8`: no plug-in has this law"),
        ("TR: T LOI spec 7, 1, 2;", "too many arguments (code 11)"),
        ("TR: T LOI spec 7, -1;", "the plug-in returned -1"),
        ("ES: A = xSum(true, 1);", "`xSum` takes 3+ argument(s), and here it has 2"),
        ("ES: A = xWrong(0);", "`xWrong` returned NaN"),
        ("ES: A = xWrong(1);", "`mapi_get_place_marking`: the index 99 is out of range"),
        ("TB: T 1 5; ES: A = xWrong(2);", "`mapi_get_table_value_at`: the index 0 is out of range"),
        ("ES: A = xWrong(3);", "`mapi_get_expression_value`: the `mapi_expression` is NULL"),
        ("PL: 1 P; ES: A = xWrong(4);", "only in a firing law"),
        ("TR: T AV 1 1 LOI drc 1 TIR spec 7, 2;", "`mapi_get_nth_output_places`: the index 2"),
        ("ES: A = xBadSignature(1);", "unknown function"),
    ] {
        simulate(&folder, body, 1).fails_with(error).says("`(F+)F` is not a signature");
    }
}

#[test]
fn a_library_that_does_not_load_gets_its_error() {
    let folder = compiled("int nothing;", &[]);
    session(&folder, "").fails_with("exports no function `Moca_LoadExtend`");
    folder.moca(&["--plugin", "absent.so"]).fails_with("cannot load the plug-in \"absent.so\"");
    folder.moca(&["--plugin", "MocaAdd.c"]).fails_with("cannot load the plug-in \"MocaAdd.c\"");
    let incomplete = compiled("void lacking(void); void Moca_LoadExtend(void) { lacking(); }", &[]);
    session(&incomplete, "").fails_with("lacking");
}

#[test]
fn a_plug_in_is_found_beside_the_executable_but_not_in_the_current_folder_nor_under_safe() {
    let folder = compiled(EXAMPLE, &[]);
    folder.moca(&["check", "offshore.mok"]).fails_with("unknown function `xSqrt`");
    folder
        .moca(&["check", "offshore.mok", "--safe", "--plugin", "MocaAdd.so"])
        .fails_with("--safe");
    // Another process makes the copy: a file that this one has held open for writing may not run.
    Outcome::of(folder.program("cp").args([env!("CARGO_BIN_EXE_moca"), "moca"]), "").succeeds();
    let installed =
        |arguments: &[&str]| Outcome::of(folder.program(folder.path("moca")).args(arguments), "");
    installed(&["check", "offshore.mok"]).succeeds();
    installed(&["check", "offshore.mok", "--safe"]).fails_with("unknown function `xSqrt`");
}

#[test]
fn the_tasks_of_a_cluster_run_load_its_plug_in_and_another_version_is_refused() {
    let folder = compiled(EXAMPLE, &[]);
    let model = ["offshore.mok", "--plugin", "MocaAdd.so", "--stories", "200", "--format", "csv"];
    let cluster = [&["cluster", "--jobs", "1", "--dir", "d"], &model[..]].concat();
    folder.moca(&[&cluster[..cluster.len() - 2], &["--script"]].concat()).succeeds();
    Outcome::of(folder.program("sh").arg("d/run.sh").env("SLURM_ARRAY_TASK_ID", "1"), "")
        .succeeds();
    let single = folder.moca(&[&["run"], &model[..]].concat()).succeeds().table();
    assert_eq!(folder.moca(&cluster).succeeds().table(), single);
    std::fs::copy(compiled(EXAMPLE, &["-O1"]).path("MocaAdd.so"), folder.path("MocaAdd.so"))
        .unwrap();
    folder.moca(&cluster).fails_with("plug-ins");
}

#[test]
fn a_kill_in_the_middle_of_a_write_leaves_the_old_file_whole() {
    use std::os::unix::process::ExitStatusExt;
    // This plug-in has the system kill the process as soon as a file passes 16 bytes.
    let folder = compiled(include_str!("plug_ins/kill.c"), &[]).with("f", "old");
    for write in ["save", "result save N", "display net N >"] {
        let commands = format!("simul N {{story 2}}; {write} \"f\";");
        let script = with_net("net N { OPT: duration 10; ES: X = 1; };", &commands);
        std::fs::write(folder.path("c.mok"), script).unwrap();
        let killed = folder.command(&["--plugin", "MocaAdd.so", "c.mok"]).output().unwrap();
        assert_eq!(killed.status.signal(), Some(9), "{write}");
        assert_eq!(folder.read("f"), "old");
    }
}
