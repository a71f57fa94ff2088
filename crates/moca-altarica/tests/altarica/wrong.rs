//! Each file of `tests/wrong` gets the message of its snapshot.

use moca_net::Source;

#[test]
fn a_wrong_tree_gets_its_message() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/wrong")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let source = Source::new(name, std::fs::read_to_string(&path).unwrap());
        let diagnostics = moca_altarica::translate(&[source], "-duration 10")
            .map_or_else(|all| all, |it| it.warnings);
        let messages: Vec<_> = diagnostics.iter().map(ToString::to_string).collect();
        assert!(!messages.is_empty(), "{name} is accepted");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, messages.join("\n"));
        });
    }
}
