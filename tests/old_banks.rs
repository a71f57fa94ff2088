//! Banks that the first release saved open in this one, and go on along the same random streams.

use crate::harness::{Folder, repository};

#[test]
fn a_version_1_bank_goes_on_to_the_result_of_an_unbroken_run() {
    let fixtures = repository().join("tests/fixtures");
    let fixtures = fixtures.display();
    for (net, file, rest, whole) in [
        ("Plain", "plain", "story 50", "story 150 seed 11 batch 30 {inc-seed 2} sequences Down"),
        ("Plain", "sets", "story 10 tries 3", "story 10 seed 11 tries 8 {seed 13}"),
        ("Joint", "joint", "story 50", "story 150 seed 11"),
        ("Markov", "markov", "story 50", "story 150 seed 11"),
        ("Independent", "independent", "story 50", "story 150 seed 11"),
        ("Coupled", "coupled", "story 50", "story 150 seed 11"),
    ] {
        let folder = Folder::new();
        let outcome = folder.script(format!(
            "load \"{fixtures}/version-1.mok\"; result load {net} \"{fixtures}/version-1-{file}.bank\" old;
             simul {net}=>old {{{rest}}}; display result {net}=>old csv; display result {net}=>old json > \"old\";
             simul {net}=>new {{{whole}}}; display result {net}=>new csv; display result {net}=>new json > \"new\";"
        ));
        let [old, new] = outcome.succeeds().tables();
        old.agrees_with(&new);
        let [old, new] = ["old", "new"].map(|name| {
            serde_json::from_str::<serde_json::Value>(&folder.read(name)).unwrap()["sequences"]
                .take()
        });
        assert_eq!((old.is_array(), &old), (file == "plain", &new));
    }
}
