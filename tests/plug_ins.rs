//! Plug-ins, compiled against the headers that the binary writes.

use crate::harness::{Folder, Outcome, with_net};

const EXAMPLE: &str = include_str!("../examples/plug-in/MocaAdd.c");
const OFFSHORE: &str = include_str!("../examples/plug-in/offshore.mok");
const PROBE: &str = include_str!("plug_ins/probe.c");
const LIBRARY: &str = if cfg!(windows) { "MocaAdd.dll" } else { "MocaAdd.so" };

/// A folder that holds `source` compiled as [`LIBRARY`].
fn compiled(source: &str, flags: &[&str]) -> Folder {
    let folder = Folder::new().with("MocaAdd.c", source).with("offshore.mok", OFFSHORE);
    folder.moca(&["headers", "include"]).succeeds();
    folder.compile(&format!("{} -Iinclude MocaAdd.c -lm -o {LIBRARY}", flags.join(" ")));
    folder
}

fn session(folder: &Folder, commands: &str) -> Outcome {
    Outcome::of(&mut folder.command(&["--plugin", LIBRARY]), commands)
}

fn simulate(folder: &Folder, body: &str, stories: u32) -> Outcome {
    let commands = format!("simul N {{story {stories}}}; display result N csv;");
    session(folder, &with_net(&format!("net N {{ OPT: duration 10; TS: 3; {body} }};"), &commands))
}

#[test]
fn a_function_a_monthly_law_and_a_firing_law_give_their_closed_forms_on_any_number_of_threads() {
    let folder = compiled(EXAMPLE, &["-ansi", "-pedantic", "-Wall", "-Wextra", "-Werror"]);
    let run = |threads| {
        let arguments =
            ["run", "offshore.mok", "--plugin", LIBRARY, "--format", "csv", "--threads", threads];
        let outcome = folder.moca(&arguments).succeeds();
        assert!(!outcome.errors.contains("warning"), "{}", outcome.errors);
        outcome.table()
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
fn a_rare_event_run_draws_the_law_of_a_plug_in_as_usual() {
    // The storm finds the repair under way, which takes 120 + 1/MU = 170 h on average.
    let storm = "TR: Storm AM 2 1 AV 6 1 LOI exp 1e-11; ES: Wrecked = #6 TS: 2; ES: Done";
    let net = OFFSHORE.replace("ES: Done", storm).replace(" TIR spec 1, LOSS", "");
    let folder = compiled(EXAMPLE, &[]).with("storm.mok", net);
    let call =
        &format!("run storm.mok --plugin {LIBRARY} --rare Wrecked --stories 2000 --format csv");
    let table = folder.call(call).succeeds().table();
    table.row("Wrecked", "probability").estimates(170e-11);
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
    // On Windows, it would not even link.
    if cfg!(unix) {
        let source = "void lacking(void); void Moca_LoadExtend(void) { lacking(); }";
        session(&compiled(source, &[]), "").fails_with("lacking");
    }
}

#[test]
fn a_plug_in_is_found_beside_the_executable_but_not_in_the_current_folder_nor_under_safe() {
    let folder = compiled(EXAMPLE, &[]);
    folder.moca(&["check", "offshore.mok"]).fails_with("unknown function `xSqrt`");
    folder.moca(&["check", "offshore.mok", "--safe", "--plugin", LIBRARY]).fails_with("--safe");
    if cfg!(windows) {
        std::fs::copy(env!("CARGO_BIN_EXE_moca"), folder.path("moca.exe")).unwrap();
    } else {
        // Another process makes the copy: a file that this one has held open for writing may not run.
        Outcome::of(folder.program("cp").args([env!("CARGO_BIN_EXE_moca"), "moca"]), "").succeeds();
    }
    let installed =
        |arguments: &[&str]| Outcome::of(folder.program(folder.path("moca")).args(arguments), "");
    installed(&["check", "offshore.mok"]).succeeds();
    installed(&["check", "offshore.mok", "--safe"]).fails_with("unknown function `xSqrt`");
}

#[test]
#[cfg(unix)]
fn the_tasks_of_a_cluster_run_load_its_plug_in_and_another_version_is_refused() {
    let folder = compiled(EXAMPLE, &[]);
    let model = ["offshore.mok", "--plugin", LIBRARY, "--stories", "200", "--format", "csv"];
    let cluster = [&["cluster", "--jobs", "1", "--dir", "d"], &model[..]].concat();
    folder.moca(&[&cluster[..cluster.len() - 2], &["--script"]].concat()).succeeds();
    Outcome::of(folder.program("sh").arg("d/run.sh").env("SLURM_ARRAY_TASK_ID", "1"), "")
        .succeeds();
    let single = folder.moca(&[&["run"], &model[..]].concat()).succeeds().table();
    assert_eq!(folder.moca(&cluster).succeeds().table(), single);
    std::fs::copy(compiled(EXAMPLE, &["-O1"]).path(LIBRARY), folder.path(LIBRARY)).unwrap();
    folder.moca(&cluster).fails_with("plug-ins");
}

#[test]
#[cfg(unix)]
fn a_kill_in_the_middle_of_a_write_leaves_the_old_file_whole() {
    use std::os::unix::process::ExitStatusExt;
    // This plug-in has the system kill the process as soon as a file passes 16 bytes.
    let folder = compiled(include_str!("plug_ins/kill.c"), &[]).with("f", "old");
    for write in ["save", "result save N", "display net N >"] {
        let commands = format!("simul N {{story 2}}; {write} \"f\";");
        let script = with_net("net N { OPT: duration 10; ES: X = 1; };", &commands);
        std::fs::write(folder.path("c.mok"), script).unwrap();
        let killed = folder.command(&["--plugin", LIBRARY, "c.mok"]).output().unwrap();
        assert_eq!(killed.status.signal(), Some(9), "{write}");
        assert_eq!(folder.read("f"), "old");
    }
}

#[test]
fn a_function_that_depends_only_on_its_arguments_may_stand_in_a_constant_expression() {
    let folder = compiled(PROBE, &[]);
    let body = "const float A = 2.; const int K = xSum(true, A, 1); int v = xSum(true, 5, 1);
        AI: #1 = xSum(true, K, K); TR: T AM 1 xSum(true, 1, 0) !! v = v + 1 LOI drc 6;
        ES: Left = #1; ES: V = v; ES: U = unif(0, xSum(true, 2, 1));";
    let net = format!("net N {{ OPT: duration 10; TS: 3; {body} }};");
    for (edit, left) in [("", 7.0), ("init A = xSum(true, 1, 1);", 9.0)] {
        let commands =
            format!("set net N; {edit} exit; simul N {{story 2}}; display result N csv;");
        let table = session(&folder, &with_net(&net, &commands)).succeeds().table();
        let values = ["Left", "V", "U"].map(|name| table.row(name, "value").mean.unwrap());
        assert_eq!(values, [left, 8.0, 2.0]);
    }
    simulate(&folder, "const float C = xLook();", 1).fails_with("ends with `#`");
    simulate(&folder, "const bool C = xMissing();", 1)
        .fails_with("`xMissing`: this function reads the net");
}
