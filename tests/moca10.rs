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
        .moca(&["check", "old study.mk10", "--options", "-cmd cmd.mok", "--safe"])
        .fails_with("--safe");
    assert!(!folder.path("cmd.mok").exists());
}

#[test]
fn the_list_of_parsers_calls_it_a_reconstruction() {
    folder().script("display parser;").prints("reconstruction");
}
