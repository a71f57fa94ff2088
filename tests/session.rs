//! The basic commands of a session, its options and its utilities.

use crate::harness::script;

#[test]
fn a_displayed_text_ends_its_line_unless_it_does() {
    let outcome = script(r#"display "a"; display "b\n"; display ""; display "\t\"c\" \\ \d";"#);
    assert_eq!(outcome.succeeds().output, "a\nb\n\n\t\"c\" \\ \\d\n");
}
