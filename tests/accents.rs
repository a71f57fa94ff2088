//! Accents that are stored after their letter.

use crate::harness::{Folder, repository};

fn decomposed(text: &str) -> String {
    text.replace('é', "e\u{301}")
}

const NET: &str = "net Réseau { OPT: duration 9; const float durée = 20.;
    TR: Défaut AM 1 1 LOI drc durée; AI: #1 = 1; ES: Arrété = #1 == 0; };";

#[test]
fn a_name_is_the_same_however_its_accents_are_stored() {
    let commands =
        "set net Réseau; init durée = 1; exit; simul Réseau {story 2}; display result Réseau csv;";
    for (net, commands) in [(decomposed(NET), commands.into()), (NET.into(), decomposed(commands))]
    {
        let table = Folder::new().script(net + &commands).succeeds().table();
        assert_eq!(table.row("Défaut", "firings").mean, Some(1.0));
    }
}

#[test]
fn a_slip_after_a_text_with_such_an_accent_is_shown_where_it_is() {
    let script = format!("display \"{}\" xé;\ndisplay \"next\";", decomposed("é"));
    Folder::new().script(&script).fails_with("xé").prints("next");
}

#[test]
fn options_take_them_too() {
    let words = decomposed("run n.mok --net Réseau --set durée=1 --sequences Arrété --stories 2");
    let folder = Folder::new().with("n.mok", NET);
    folder.moca(&Vec::from_iter(words.split(' '))).succeeds().prints("(all sequences)");
}

#[test]
fn every_language_takes_them() {
    let models = [
        ("sommét := (é | b); law é constant 1; law b constant 1;", ""),
        (
            "node Main state é : bool; event cassé; trans not é |- cassé -> é := true; init é := false;
             extern law <event cassé> = Dirac(1); edon",
            "-observe 'sommét=é'",
        ),
    ];
    for (model, options) in models {
        let options = decomposed(&format!("-duration 5 -types 2 {options}"));
        let folder = Folder::new().with("model", decomposed(model));
        let run = folder.moca(&[
            "run",
            "model",
            "--stories",
            "2",
            "--format",
            "csv",
            "--options",
            &options,
        ]);
        assert_eq!(run.succeeds().table().row("sommét", "probability").mean, Some(1.0));
    }
}

#[test]
fn a_file_is_found_under_either_spelling_and_written_under_the_one_given() {
    let (composed, stored) = ("étude.mok", decomposed("étude.mok"));
    for (on_disk, in_script) in [(composed, &*stored), (&stored, composed), (&stored, &stored)] {
        let script = format!("load \"{in_script}\"; display net Réseau > \"copy {in_script}\";");
        let folder = Folder::new().with(on_disk, NET).with("script.mok", script);
        folder.moca(&["script.mok"]).succeeds();
        assert!(folder.read(&format!("copy {in_script}")).contains("Défaut"));
    }
}

#[test]
fn a_version_1_bank_with_such_names_goes_on() {
    let stem = repository().join("tests/fixtures/version-1-accents");
    let stem = stem.display();
    let outcome = Folder::new().script(format!(
        "load \"{stem}.mok\"; result load Accents \"{stem}.bank\" old;
         simul Accents=>old {{story 50}}; display result Accents=>old csv;
         simul Accents=>new {{story 150 seed 11}}; display result Accents=>new csv;"
    ));
    let [old, new] = outcome.succeeds().tables();
    old.agrees_with(&new);
}
