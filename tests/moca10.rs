//! Moca10 files, through the binary.

use crate::harness::Folder;

const GENERATOR: &str = include_str!("../examples/standby-generator.mk10");

fn folder() -> Folder {
    let settings = GENERATOR.replace("OPT: story 100000;", "OPT: story 300; OPT: seed 77;");
    Folder::new().with("old study.mk10", settings)
}

#[test]
fn the_file_of_commands_makes_the_run_that_the_model_asks_for() {
    let folder = folder();
    let load = "load Moca10 \"old study.mk10\" \"-name test -cmd cmd.mok -out test.res\";";
    let commands = format!("{load} load \"cmd.mok\"; display result test csv;");
    let table = folder.script(commands).succeeds().says("reconstruction").table();
    assert!(folder.read("test.res").contains("Blackout"));
    let run = folder.moca(&["run", "old study.mk10", "--seed", "77", "--format", "csv"]);
    assert_eq!(run.succeeds().table(), table);
    assert_eq!(table.row("Blackout", "probability").samples, 300);
}

#[test]
fn the_net_is_named_after_its_file_and_its_commands_run_alone() {
    let folder = folder();
    folder.script("load moca10 \"old study.mk10\" \"-cmd cmd.mok\";").succeeds();
    folder.moca(&["cmd.mok"]).succeeds().prints("old study").prints("Blackout");
}

#[test]
fn no_file_of_commands_is_written_under_safe() {
    let folder = folder();
    folder
        .moca(&["run", "old study.mk10", "--options", "-cmd cmd.mok", "--safe"])
        .fails_with("--safe");
    assert!(!folder.path("cmd.mok").exists());
}

#[test]
fn the_list_of_parsers_calls_it_a_reconstruction() {
    folder().script("display parser;").prints("reconstruction");
}

#[test]
fn the_net_answers_to_the_name_of_its_file_and_to_its_stem() {
    let folder = Folder::new().with("old.mk10", GENERATOR).with("old.dat", GENERATOR);
    let run = |commands| folder.script(format!("load Moca10 \"./old.mk10\" {commands}"));
    let commands =
        "; simul old.mk10 {story 3}; simul `./old.mk10` {story 4}; display result old csv;";
    assert_eq!(run(commands).succeeds().table().row("Blackout", "probability").samples, 7);
    run("; set net old.mk10; title \"Changed\"; exit; display net old;")
        .succeeds()
        .prints("Changed");
    run("; clear net old.mk10; display net old;").fails_with("there is no net `old`");
    run("\"-name other\"; display net old.mk10;").fails_with("there is no net `old.mk10`");
    run("; load Moca10 \"old.dat\"; display net old.mk10;")
        .fails_with("there is no net `old.mk10`");
}

#[test]
fn the_file_of_commands_never_replaces_the_model() {
    let folder = Folder::new().with("old.mk10", GENERATOR);
    folder.script("load Moca10 \"old.mk10\" \"-cmd old.mk10\";").fails_with("write over the model");
    assert_eq!(folder.read("old.mk10"), GENERATOR);
}

#[test]
fn habits_from_other_languages_are_named() {
    let cases = [
        ("TR: a LOI exp 1/2000;", "no arithmetic"),
        ("TR: a LOI nlog(8, 3);", "take no parentheses"),
        ("TR: a AM 1 AV 2 1;", "has no weight"),
        ("ES: a = #1 = 1;", "write `==`"),
    ];
    for (model, cause) in cases {
        Folder::new().with("old.mk10", model).moca(&["check", "old.mk10"]).fails_with(cause);
    }
}
