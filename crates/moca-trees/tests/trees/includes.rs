//! Open-PSA files that include others.

use crate::open_psa::xml;
use moca_net::{Net, Source, limits};
use tempfile::TempDir;

fn folder(files: &[(&str, String)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn load(folder: &TempDir, names: &[&str]) -> Result<Net, String> {
    let read = |name: &&str| Source::read(&folder.path().join(name)).unwrap();
    let sources: Vec<_> = names.iter().map(read).collect();
    let translation = moca_trees::open_psa::translate(&sources, "");
    translation.map(|it| it.net).map_err(|errors| errors[0].to_string())
}

#[test]
fn a_file_is_found_beside_the_one_that_includes_it_and_counts_once() {
    let (gate, event) = ("(define-gate name=g e)", "(define-basic-event name=e 0.25)");
    let tree = r#"<define-fault-tree name="F">
        <define-gate name="g"><event name="e"/></define-gate></define-fault-tree>"#;
    let data = r#"<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
        <xi:include href="event.xml" xpointer="xpointer(/opsa-mef/*)"/></opsa-mef>"#;
    let folder = folder(&[
        (
            "top.xml",
            xml(
                r"(include file=parts\tree.xml) (include file=parts/data.xml) (include file=parts/event.xml)",
            ),
        ),
        ("parts/tree.xml", tree.into()),
        ("parts/data.xml", data.into()),
        ("parts/event.xml", xml(event)),
        ("event.xml", "not this one".into()),
    ]);
    let whole = crate::net(&xml(&format!("{gate} {event}")), "");
    assert_eq!(load(&folder, &["top.xml"]).unwrap(), whole);
    assert_eq!(load(&folder, &["top.xml", "parts/data.xml"]).unwrap(), whole);
}

#[test]
fn wrong_inclusions_are_refused_with_their_place() {
    let folder = folder(&[
        ("a.xml", xml("(include file=parts/b.xml)")),
        ("parts/b.xml", xml("(include file=../a.xml)")),
        ("absent.xml", xml("(include file=nothing.xml)")),
        ("part.xml", xml("(include href=a.xml xpointer=pumps)")),
    ]);
    for (file, words, place) in [
        ("a.xml", "includes itself", "b.xml:1"),
        ("absent.xml", "no such file", "absent.xml:1"),
        ("part.xml", "only a whole file", "part.xml:1"),
    ] {
        let error = load(&folder, &[file]).unwrap_err();
        assert!(error.contains(words) && error.contains(place), "{error}");
    }
}

#[test]
fn the_limits_hold_for_a_file_with_all_that_it_includes() {
    let half = format!("<opsa-mef><label>{}</label></opsa-mef>", "=".repeat(limits::XML_PARTS / 2));
    let twice = "(define-component name=A (include file=half.xml)) (define-component name=B (include file=half.xml))";
    let folder = folder(&[("half.xml", half), ("twice.xml", xml(twice))]);
    assert!(load(&folder, &["twice.xml"]).unwrap_err().contains("with the files that it includes"));
    for rank in 0..=limits::INCLUDE_DEPTH {
        let text = xml(&format!("(include file={}.xml)", rank + 1));
        std::fs::write(folder.path().join(format!("{rank}.xml")), text).unwrap();
    }
    assert!(load(&folder, &["0.xml"]).unwrap_err().contains("deeper than the limit"));
}
