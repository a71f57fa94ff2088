//! The formats that ship.

use moca_net::Language;
use moca_report::{Format, STARTUP_FILE};

#[test]
fn every_built_in_format_prints_as_text_that_loads() {
    for language in [Language::English, Language::French] {
        for name in Format::BUILT_IN {
            let format = Format::built_in(name, language).unwrap();
            assert_eq!(Format::parse(&format!("{format};")).unwrap(), (";", format));
        }
    }
}

#[test]
fn every_format_of_the_start_up_file_parses() {
    let definitions: Vec<_> = STARTUP_FILE.split("\nset format ").skip(1).collect();
    assert_eq!(definitions.len(), 4);
    for definition in definitions {
        let (rest, _) = Format::parse(&definition[definition.find('{').unwrap()..]).unwrap();
        assert_eq!(rest.trim(), ";");
    }
}
