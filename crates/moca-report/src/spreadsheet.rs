//! Text that a spreadsheet does not run as a formula, whichever separator it splits lines at.
//!
//! A cell that starts like a formula is text if an apostrophe comes first.

use std::borrow::Cow;

const ENDS_OF_LINES: [char; 2] = ['\n', '\r'];

/// `name` for a cell of a file of comma-separated values. Quotes keep its commas, but a spreadsheet that
/// expects semicolons or tabs sees no quoted cell, and starts a new one at each of those.
pub fn spreadsheet_text(name: &str) -> Cow<'_, str> {
    let guarded = guard(name, &[';', '\t', '\n', '\r']);
    match name.starts_with(['\t', '\r']) && !guarded.starts_with('\'') {
        true => format!("'{guarded}").into(),
        false => guarded.into(),
    }
}

/// Lines of cells between tabs, with their numbers and their missing figures (`-`) as they are.
pub fn sheet(text: &str) -> String {
    let is_figure =
        |cell: &str| cell.trim() == "-" || cell.trim().parse().is_ok_and(f64::is_finite);
    let mut sheet = String::with_capacity(text.len());
    for line in text.split_inclusive(ENDS_OF_LINES) {
        // Where tabs separate nothing, the first cell goes on to the end of the line.
        let starts_with_figure = line.split('\t').all(is_figure);
        for (rank, cell) in line.split_inclusive('\t').enumerate() {
            match (rank > 0 || starts_with_figure) && is_figure(cell) {
                true => sheet += cell,
                false => sheet += &guard(cell, &[',', ';']),
            }
        }
    }
    sheet
}

/// `text` with an apostrophe wherever a formula would start: at its head, and after any of `separators`.
fn guard(text: &str, separators: &[char]) -> String {
    let starts_formula = |cell: &str| {
        let cell = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        cell.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let cells = text.split_inclusive(separators);
    cells.flat_map(|cell| [if starts_formula(cell) { "'" } else { "" }, cell]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_starts_no_formula_after_any_separator() {
        for (name, text) in [
            ("D-MP1;x", "D-MP1;x"),
            ("f(a,-1)", "f(a,-1)"),
            (" =1", "' =1"),
            ("a;=1+1; @b", "a;'=1+1;' @b"),
            ("a;\"=1\"", "a;'\"=1\""),
            ("a\t+1\n-1", "a\t'+1\n'-1"),
        ] {
            assert_eq!(spreadsheet_text(name), text);
        }
    }

    #[test]
    fn a_sheet_keeps_its_figures() {
        assert_eq!(
            sheet("1\t-1+A1\t-2.5e-05\t-\n-3.0E+00\n-1\t*A1\nx,=1;+2\t-1,2+A1\n"),
            "1\t'-1+A1\t-2.5e-05\t-\n-3.0E+00\n'-1\t*A1\nx,'=1;'+2\t'-1,2+A1\n"
        );
    }
}
