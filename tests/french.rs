//! What moca says before and during a run is in one language, the user's.

use crate::harness::{Folder, Outcome, PUMP};

fn in_french(folder: &Folder, line: &str) -> Outcome {
    let words = Vec::from_iter(line.split_whitespace());
    Outcome::of(folder.command(&words).env("LC_ALL", "fr_FR.UTF-8"), "")
}

#[test]
fn every_command_and_option_has_its_french_help() {
    let folder = Folder::new();
    let summary = folder.call("-h").succeeds().output;
    let commands = summary.split("Commands:\n").nth(1).unwrap().lines();
    let commands = commands.map_while(|line| line.split_whitespace().next());
    let mut calls = Vec::from_iter(commands.map(|name| format!("help {name}")));
    assert!(calls.len() > 10, "{summary}");
    calls.extend(["-h", "--help", "run -h"].map(String::from));
    for call in calls {
        let english = folder.call(&call).succeeds().prints("Usage:").output;
        let french = in_french(&folder, &call).succeeds().prints("Utilisation :").output;
        assert!(english.is_ascii() && !english.contains("fr:"), "{english}");
        assert!(!french.contains("fr:") && !french.contains("[default"), "{french}");
        // A description is what ends a line, after any wide gap.
        let texts = french.lines().filter_map(|line| line.rsplit("  ").next());
        for text in texts.filter(|it| it.contains(' ') && !it.starts_with('-')) {
            assert!(!english.contains(text), "`moca {call}` lacks the French of: {text}");
        }
    }
}

#[test]
fn a_wrong_call_is_refused_in_french() {
    let folder = Folder::new();
    for (line, refusal) in [
        ("run", "il manque <MODÈLE>..."),
        ("run m --storys 5", "vouliez-vous dire '--stories' ?"),
        ("run m --fast", "argument inattendu '--fast'"),
        ("help rn", "sous-commande inconnue 'rn'"),
        ("run m --seed", "il faut une valeur à '--seed <S>'"),
        ("run m --seed 1 --seed 2", "ne se donne qu'une fois"),
        ("run m --safe=1", "est de trop"),
        ("run m --resume", "il manque --bank <FICHIER>"),
        ("run m --vary A=1 --bank b", "ne va pas avec"),
        ("run m --stories 0", "valeur '0' incorrecte pour '--stories <N>' : il faut un entier"),
        ("run m --duration 1,5", "point décimal"),
        ("run m --shard 3/2", "il faut K/N"),
        ("run m --set A", "il faut NOM=VALEUR"),
        ("run m --quantiles x", "pourcentage"),
        ("run m --parser Moka", "vouliez-vous dire"),
        ("cuts m --state S --cutoff x", "il faut un nombre"),
        ("explore m --format pdf", "il faut un nom parmi"),
    ] {
        let errors = in_french(&folder, line).exits_with(2).says("erreur : ").says(refusal).errors;
        assert!(!["error", "Usage", "expected"].iter().any(|it| errors.contains(it)), "{errors}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn help_follows_the_start_up_file_and_does_nothing_else_that_it_says() {
    let settings = "display \"hello\"; system \"touch f\"; set language french;";
    let folder = Folder::new().with(".config/moca/moca13.ini", settings);
    let help = folder.call("--help").succeeds().prints("Utilisation :");
    assert!(!help.output.contains("hello") && help.errors.is_empty() && !folder.path("f").exists());
    folder.call("run m --stories 0").exits_with(2).says("il faut un entier");
}

#[test]
fn a_check_that_a_model_makes_during_a_run_speaks_one_language_even_once_saved() {
    let counter = "node main state n : [0, 1] ; event up ; trans true |- up -> n := n + 1 ;
        extern law <event up> = Dirac(1) ; edon";
    let folder = Folder::new().with("c.alt", counter);
    let load = "load AltaRica \"c.alt\" \"-duration 5\"; save \"saved.mok\";";
    folder.script(load).succeeds();
    for call in ["run c.alt --duration 5", "run saved.mok"] {
        let english = folder.call(call).fails_with("`n` is outside its domain").errors;
        let french = in_french(&folder, call).fails_with("`n` sort de son domaine").errors;
        assert!(!english.contains("domaine") && !french.contains("outside"), "{english}{french}");
    }
}

#[test]
fn the_causes_that_libraries_give_are_in_french() {
    let folder = Folder::new().with("t.xml", "<opsa-mef><a></b></opsa-mef>").with("p.net", PUMP);
    in_french(&folder, "check t.xml").fails_with("il faut fermer 'a', et non 'b'");
    in_french(&folder, "cluster p.net --jobs 1 --script --dir p.net").fails_with("déjà ce nom");
}
