//! What is said of each wrong or doubtful program in `tests/wrong`.

use moca_net::{Language, Source};

#[test]
fn each_wrong_program_gets_its_messages() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/wrong");
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "fi") {
            continue;
        }
        let name = path.file_stem().unwrap().to_str().unwrap();
        let source = Source::new(format!("{name}.fi"), std::fs::read_to_string(&path).unwrap());
        let outcome = moca_figaro::translate(&[source], "-duration 1 -observe one=1");
        assert_eq!(outcome.is_ok(), name.starts_with("doubtful"), "{name}");
        let language = if name.ends_with("french") { Language::French } else { Language::English };
        let diagnostics = outcome.map_or_else(|errors| errors, |it| it.warnings);
        let text: String = diagnostics.iter().map(|it| it.render(language)).collect();
        insta::with_settings!({snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name, text);
        });
    }
}
