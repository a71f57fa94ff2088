//! `moca run`, `moca check`, `moca merge`, and the options of the command line.

use crate::harness::{Folder, Outcome, PUMP, repository, with_net};

fn pump() -> Folder {
    Folder::new().with("pump.net", PUMP)
}

/// `moca run pump.net --format csv` with more arguments.
fn run(folder: &Folder, arguments: &str) -> Outcome {
    folder.call(&format!("run pump.net --format csv {arguments}"))
}

fn unavailability(lambda: f64, mu: f64, time: f64) -> f64 {
    lambda / (lambda + mu) * (1.0 - (-(lambda + mu) * time).exp())
}

#[test]
fn run_prints_only_results_on_the_output() {
    let outcome = run(&pump(), "").succeeds().says("Simulation time: ");
    assert!(outcome.output.starts_with("kind,") && !outcome.output.contains("Simulation"));
    let table = outcome.table();
    assert_eq!(table.row("Down", "probability").samples, 10_000);
    table.row("Down", "probability").estimates(unavailability(1e-3, 1e-2, 1000.0));
}

#[test]
fn run_gives_the_numbers_of_simul() {
    let folder = pump();
    let session = folder
        .script("load Moca \"pump.net\"; simul Pump {story 2000 seed 7}; display result Pump csv;");
    assert_eq!(run(&folder, "--stories 2e3 --seed 7 --threads 3").table(), session.table());
}

#[test]
fn set_and_duration_change_the_model() {
    let table =
        run(&pump(), "--set LAMBDA=5*1e-3 --set MU=2e-3 --duration 2000").succeeds().table();
    table.row("Down", "probability").estimates(unavailability(5e-3, 2e-3, 1000.0));
    assert_eq!(table.row("Fail", "firings").time, 2000.0);
    run(&pump(), "--set #1=0").table().row("Fail", "firings").estimates(0.0);
    run(&pump(), "--set LAMDBA=1").fails_with("did you mean `LAMBDA`?");
    run(&pump(), "--set MU=0,5").fails_with("decimal comma");
    run(&pump(), "--duration 600").fails_with("1000");
}

#[test]
fn a_duration_on_the_command_line_is_not_missed() {
    let folder = Folder::new()
        .with("a.net", "net A { TR: Tick LOI drc 1; };")
        .with("a.dag", "top := (a | b);\nlaw a exponential 1e-3;\nlaw b exponential 1e-3;\n");
    for model in ["a.net", "a.dag"] {
        folder.moca(&["run", model, "--stories", "10"]).succeeds().says("warning");
        let outcome =
            folder.moca(&["run", model, "--duration", "50", "--format", "{Info \"%$D\"}"]);
        assert_eq!(outcome.output, "50\n");
        assert!(!outcome.errors.contains("warning"), "{}", outcome.errors);
    }
}

#[test]
fn accuracy_sets_the_number_of_histories() {
    let table = run(&pump(), "--accuracy 0.03").succeeds().table();
    let row = table.row("Down", "probability");
    assert!(row.ci90.unwrap() <= 0.03 * row.mean.unwrap() && row.samples < 100_000, "{row:?}");
}

#[test]
fn tries_makes_parameter_sets_the_samples() {
    let table = run(&pump(), "--set LAMBDA=unif(1e-3,2e-3) --tries 30 --stories 20").table();
    assert_eq!(table.row("Down", "probability").samples, 30);
}

#[test]
fn two_processes_save_banks_that_a_third_merges_into_one_run() {
    let folder = pump();
    run(&folder, "--stories 1001 --shard 1/2 --bank a.bank").succeeds();
    run(&folder, "--stories 1001 --shard 2/2 --bank b.bank").succeeds();
    let merge = |banks: &[&str]| {
        folder.moca(&[&["merge", "pump.net", "--format", "csv", "--bank"], banks].concat())
    };
    let whole = run(&folder, "--stories 1001").table();
    merge(&["b.bank", "a.bank", "--save", "all.bank"]).succeeds().table().agrees_with(&whole);
    merge(&["all.bank"]).succeeds().table().agrees_with(&whole);
    merge(&["b.bank"]).succeeds().says("a shard is missing");
    merge(&["a.bank", "all.bank"]).fails_with("counted twice").says("all.bank");
    merge(&["a.bank", "--set", "MU=1"]).fails_with("another net");
    merge(&["pump.net"]).fails_with("pump.net");
}

#[test]
fn output_goes_to_a_file_whose_folder_is_checked_before_the_run() {
    let folder = pump();
    assert_eq!(run(&folder, "--stories 10 --output r.csv").succeeds().output, "");
    assert!(folder.read("r.csv").starts_with("kind,"));
    run(&folder, "--stories 1e14 --output none/r.csv").fails_with("the folder does not exist");
    run(&folder, "--stories 1e14 --bank none/r.bank").fails_with("the folder does not exist");
}

#[test]
fn a_model_with_several_nets_needs_one_named() {
    let folder =
        Folder::new().with("pump.net", format!("{PUMP}{}", PUMP.replace("net Pump", "net Spare")));
    run(&folder, "").fails_with("Pump, Spare").says("--net");
    run(&folder, "--net Spar").fails_with("did you mean `Spare`?");
    run(&folder, "--net Spare --stories 10").succeeds();
    folder.moca(&["check", "pump.net"]).succeeds().prints("Pump is valid").prints("Spare is valid");
}

#[test]
fn run_takes_the_model_of_a_command_file_and_runs_none_of_its_commands() {
    let folder = Folder::new().with("pump.net", with_net(PUMP, "save \"made.mok\";"));
    run(&folder, "--stories 10").succeeds().says("its commands are not run").table();
    assert!(!folder.path("made.mok").exists());
}

#[test]
fn check_reports_errors_with_their_place() {
    let folder = Folder::new()
        .with("pump.net", PUMP.replace("exp MU", "exp MUU"))
        .with("notes", "Dear Sir,");
    folder.moca(&["check", "pump.net"]).fails_with("pump.net:4:").says("did you mean `MU`?");
    folder.moca(&["check", "notes"]).fails_with("--parser");
    folder.moca(&["check", "absent.net"]).fails_with("absent.net");
}

#[test]
fn a_wrong_call_exits_with_2() {
    for wrong in [
        "--stories 0",
        "--stories 1.5",
        "--shard 3/2",
        "--parser Moka",
        "--seed x",
        "--set A",
        "--fast",
    ] {
        run(&pump(), wrong).exits_with(2);
    }
    pump().moca(&["run"]).exits_with(2);
    pump().moca(&["run", "pump.net", "--format", "cvs"]).exits_with(2).says("did you mean `csv`?");
}

#[test]
fn help_and_version_answer() {
    Folder::new().moca(&["--version"]).succeeds().prints(env!("CARGO_PKG_VERSION"));
    Folder::new().moca(&["--help"]).succeeds().prints("merge");
}

#[test]
fn files_are_read_in_order_before_the_input() {
    let folder = pump().with("a.mok", "display \"a\";").with("end.mok", "exit;");
    let read =
        |files| Outcome::of(&mut folder.command(files), "display net all;").succeeds().output;
    assert_eq!(read(&["a.mok", "pump.net"]), "a\ndisplay net ;\n/*\n  1 Pump\n*/\n");
    assert_eq!(read(&["a.mok", "end.mok", "a.mok"]), "a\n");
}

#[test]
#[cfg(target_os = "linux")]
fn the_start_up_file_comes_from_the_configuration_folder_and_never_from_the_current_one() {
    let folder = Folder::new()
        .with("moca13.ini", "display \"here\";")
        .with(".config/moca/moca13.ini", "display \"mine\";")
        .with("team.ini", "display \"given\";");
    assert_eq!(folder.moca(&["--ini", "team.ini"]).succeeds().output, "mine\ngiven\n");
}

#[test]
fn the_shipped_start_up_file_loads_and_a_wrong_one_stops_a_run() {
    let folder = pump().with("wrong.ini", "set sed 5;");
    folder.moca(&["--ini", repository().join("moca13.ini").to_str().unwrap()]).succeeds();
    assert_eq!(run(&folder, "--ini wrong.ini").fails_with("did you mean `seed`?").output, "");
}

#[test]
fn safe_refuses_whatever_a_script_would_write_or_run() {
    let folder = Folder::new();
    for command in [
        "system \"echo x > f\";",
        "save \"f\";",
        "display \"x\" > \"f\";",
        "help >> \"f\";",
        "set trace \"f\";",
        "result save Pump \"f\";",
        "set net Pump; display > \"f\";",
    ] {
        let commands = with_net(PUMP, &format!("simul Pump {{story 1}}; {command}"));
        Outcome::of(&mut folder.command(&["--safe"]), commands).fails_with("--safe");
        assert!(!folder.path("f").exists(), "{command}");
    }
    run(&pump(), "--safe --stories 1 --output f --bank g").succeeds();
}

#[test]
fn the_language_follows_the_locale() {
    let outcome = Outcome::of(
        Folder::new().command(&[]).env("LC_ALL", "fr_FR.UTF-8"),
        "help; simul X {story 1};",
    );
    outcome.fails_with("erreur : il n'y a pas de réseau `X`").prints("aide");
}

#[test]
fn a_call_never_writes_over_its_model_or_its_banks() {
    let folder = pump();
    let call = |line: &str| folder.call(line);
    call("run pump.net --stories 4 --shard 1/2 --bank 1.bank").succeeds();
    call("run pump.net --stories 4 --shard 2/2 --bank 2.bank").succeeds();
    for (line, victim) in [
        ("run pump.net --output ./pump.net", "the model \"pump.net\""),
        ("run pump.net --bank pump.net", "the model \"pump.net\""),
        ("run pump.net --bank new --output ./new", "the bank \"new\""),
        ("run pump.net --output 1.bank", "the bank \"1.bank\""),
        ("cluster pump.net --jobs 2 --output pump.net", "the model \"pump.net\""),
        ("instantiate pump.net --output pump.net", "the model \"pump.net\""),
        ("merge pump.net --bank 1.bank 2.bank --output 2.bank", "the bank \"2.bank\""),
    ] {
        call(line).exits_with(2).says(&format!("would write over {victim}"));
    }
    assert_eq!(folder.read("pump.net"), PUMP);
    assert!(!folder.path("new").exists());
    call("merge pump.net --bank 1.bank 2.bank --save 1.bank").succeeds();
    let merged = call("merge pump.net --bank 1.bank --format csv").table();
    assert_eq!(merged.row("Down", "probability").samples, 4);
}

#[test]
fn a_call_never_writes_over_a_file_that_it_reads() {
    let lamp = "OBJECT lamp IS_A Lamp; FAILURE dead;
                OCCURRENCE MAY_OCCUR FAULT dead DIST EXP(1e-3);";
    let files = [
        ("lamp.fi", "#include \"parts/lamp.inc\"\n"),
        ("parts/lamp.inc", lamp),
        ("yams.mcp", "<AMC_ENTREES/>"),
        ("team.ini", "load \"formats.mok\";"),
        ("formats.mok", "set format mine {Info \"%$S\"};"),
        ("laws.so", "not loaded, but not to be lost"),
    ];
    let folder = files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
    let model = ["lamp.fi", "--ini", "team.ini", "--options", "-mcp yams.mcp -duration 10"];
    for (name, text) in &files[1..] {
        let plug_in: &[_] = if name.ends_with(".so") { &["--plugin", name] } else { &[] };
        for task in [
            &["run", "--output"][..],
            &["run", "--bank"],
            &["merge", "--bank", "none", "--save"],
            &["cluster", "--jobs", "2", "--output"],
            &["instantiate", "--output"],
        ] {
            let outcome = folder.moca(&[task, &[name], &model, plug_in].concat());
            outcome.exits_with(2).says("would write over").says(name);
            assert_eq!(folder.read(name), *text);
        }
    }
}

#[test]
fn the_default_layout_in_a_file_named_after_another_format_gets_a_warning() {
    let folder = pump().with("own.ini", "set format default {Info \"%$S;\"};");
    let call = |more| folder.call(&format!("run pump.net --stories 2000 {more}")).succeeds();
    for (file, format) in
        [("r.csv", "csv"), ("R.JSON", "json"), ("r.htm", "html"), ("r.xml", "xml")]
    {
        call(format!("--output {file}")).says(&format!("`--format {format}`"));
    }
    for meant in ["r.txt", "s.csv --format csv", "t.csv --format default", "u.csv --ini own.ini"] {
        assert!(!call(format!("--output {meant}")).errors.contains("layout"), "{meant}");
    }
    assert_eq!(folder.read("r.csv"), folder.read("r.txt"));
    let display = |format| {
        let commands = format!("simul Pump {{story 9}}; display result Pump {format} > \"r.csv\";");
        folder.script(with_net(PUMP, &commands)).succeeds()
    };
    display("").says("write `csv` before the `>`");
    assert!(!display("default").errors.contains("layout"));
}

#[test]
fn the_cause_of_a_missing_file_is_said_in_french() {
    for command in ["load \"none\";", "load Moca \"none\";", "result load Pump \"none\";"] {
        pump()
            .script(with_net(PUMP, &format!("set language french; {command}")))
            .fails_with("ce fichier n'existe pas");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn results_that_a_full_disk_refuses_go_to_the_output() {
    for option in ["--output", "--bank"] {
        let outcome = run(&pump(), &format!("--stories 5 {option} /dev/full"));
        let table = outcome.fails_with("no space left on the disk").table();
        assert_eq!(table.row("Down", "probability").samples, 5);
    }
}
