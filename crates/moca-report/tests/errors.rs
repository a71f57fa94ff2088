//! What is said of formats that are wrong.

use moca_net::{Language, Source};
use moca_report::Format;
use std::path::Path;

fn message(source: &Source) -> String {
    let error = Format::parse(source.text()).expect_err("the format is wrong");
    let diagnostic = error.diagnostic.at(source.span(error.bytes));
    diagnostic.render(Language::English) + &diagnostic.render(Language::French)
}

#[test]
fn each_wrong_format_gets_a_message_with_its_place() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/wrong");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let messages = paths.iter().map(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        message(&Source::new(name, std::fs::read_to_string(path).unwrap()))
    });
    insta::assert_snapshot!(messages.collect::<Vec<_>>().join("\n"));
}

#[test]
fn deep_braces_are_refused_before_the_stack_runs_out() {
    for text in [format!("{{ Tr {}", "{".repeat(100_000)), "{ Table ".repeat(100_000)] {
        assert!(message(&Source::new("deep", text)).contains("nested deeper than the limit"));
    }
}

#[test]
fn a_format_cut_anywhere_is_an_error_and_no_panic() {
    let text = Format::built_in("default", Language::French).unwrap().to_string();
    for (cut, _) in text.char_indices().step_by(7) {
        assert!(Format::parse(&text[..cut]).is_err_and(|error| error.bytes.end <= cut));
    }
}
