//! The building blocks of the page. Every text that enters it is escaped here.

use crate::xml::escape;
use crate::{Provenance, Report};
use moca_net::{Fingerprint, Language, Message, say};

const STYLE: &str = include_str!("report.css");

/// A table with more rows is folded.
pub const OPEN_ROWS: usize = 40;

/// The body of a page being written.
pub struct Page<'a, Subject = Report<'a>> {
    /// What it is about.
    pub report: &'a Subject,
    pub language: Language,
    pub html: String,
    /// The anchor and the heading of each section.
    sections: Vec<(String, String)>,
}

/// A column of a table.
pub enum Column {
    Words(Message),
    Figures(Message),
}

/// A cell of a table.
pub enum Cell {
    Text(String),
    /// A bar that fills this share of the cell.
    Bar(f64),
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Cell {
        Cell::Text(text.into())
    }
}

impl<'a, Subject> Page<'a, Subject> {
    pub fn new(report: &'a Subject, language: Language) -> Self {
        Page { report, language, html: String::new(), sections: Vec::new() }
    }

    fn escaped(&self, message: &Message) -> String {
        escape(message.text(self.language))
    }

    pub fn section(&mut self, anchor: &str, heading: Message) {
        let (number, heading) = (self.sections.len() + 1, self.escaped(&heading));
        self.html += &format!("<h2 id=\"{anchor}\"><span>{number}</span>{heading}</h2>\n");
        self.sections.push((anchor.into(), heading));
    }

    /// Links to the sections written so far.
    pub fn contents(&self) -> String {
        let link = |(anchor, heading): &(_, String)| format!("<a href=\"#{anchor}\">{heading}</a>");
        format!("<nav>{}</nav>\n", self.sections.iter().map(link).collect::<String>())
    }

    pub fn subheading(&mut self, name: &str) {
        self.html += &format!("<h3>{}</h3>\n", escape(name));
    }

    pub fn note(&mut self, text: Message) {
        self.html += &format!("<p class=\"note\">{}</p>\n", self.escaped(&text));
    }

    /// What a reader must not miss.
    pub fn warning(&mut self, text: &Message) {
        let text = self.escaped(&say!("Warning", "Avertissement").detailed(text));
        self.html += &format!("<p class=\"warning\">{text}</p>\n");
    }

    /// Names with their values, side by side.
    pub fn facts(&mut self, facts: impl Iterator<Item = (Message, String)>) {
        let fact = |(name, value): (_, String)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>\n", self.escaped(&name), escape(&value))
        };
        self.html += &format!("<dl>\n{}</dl>\n", facts.map(fact).collect::<String>());
    }

    /// What lets a reader find the model, of that `fingerprint`, and get the results again.
    pub fn provenance(&mut self, provenance: &Provenance, fingerprint: Option<Fingerprint>) {
        let fact = |(name, value): (_, String)| {
            format!("<dt>{}</dt><dd>{}</dd>\n", self.escaped(&name), escape(&value))
        };
        let facts: String = provenance.facts(fingerprint).into_iter().map(fact).collect();
        self.html += &format!("<dl class=\"provenance\">\n{facts}</dl>\n");
    }

    /// Plots in SVG, each with its caption.
    pub fn figures(&mut self, figures: &[(Message, String)]) {
        let figure = |(caption, svg): &(_, String)| {
            format!("<figure><figcaption>{}</figcaption>\n{svg}</figure>\n", self.escaped(caption))
        };
        let figures: Vec<_> = figures.iter().map(figure).collect();
        for pair in figures.chunks(2) {
            self.html += &format!("<div class=\"plots\">\n{}</div>\n", pair.concat());
        }
    }

    pub fn table(&mut self, columns: &[Column], rows: impl Iterator<Item = Vec<Cell>>) {
        let class = |column: &Column| match column {
            Column::Words(_) => " class=\"words\"",
            Column::Figures(_) => "",
        };
        self.html += "<table>\n<thead><tr>";
        for column @ (Column::Words(heading) | Column::Figures(heading)) in columns {
            self.html += &format!("<th{}>{}</th>", class(column), self.escaped(heading));
        }
        self.html += "</tr></thead>\n<tbody>\n";
        for row in rows {
            self.html += "<tr>";
            for (cell, column) in row.iter().zip(columns) {
                self.html += &match cell {
                    Cell::Text(text) => format!("<td{}>{}</td>", class(column), escape(text)),
                    Cell::Bar(share) => {
                        let percent = if share.is_finite() { 100.0 * share } else { 0.0 };
                        format!("<td class=\"bar\"><div style=\"width:{percent:.1}%\"></div></td>")
                    }
                };
            }
            self.html += "</tr>\n";
        }
        self.html += "</tbody>\n</table>\n";
    }

    /// A table which, if it is long, shows its first rows and keeps the others for who asks.
    pub fn folded_table(
        &mut self,
        columns: &[Column],
        mut rows: impl ExactSizeIterator<Item = Vec<Cell>>,
    ) {
        if rows.len() <= OPEN_ROWS {
            return self.table(columns, rows);
        }
        self.table(columns, rows.by_ref().take(OPEN_ROWS / 2));
        let count = rows.len();
        self.fold(say!("{count} more rows", "{count} autres lignes"), columns, rows);
    }

    /// A table that is shown, and printed, only once its `summary` has been clicked.
    pub fn fold(
        &mut self,
        summary: Message,
        columns: &[Column],
        rows: impl Iterator<Item = Vec<Cell>>,
    ) {
        let aside = self.escaped(&say!("in the HTML file", "dans le fichier HTML"));
        self.html +=
            &format!("<details><summary>{}<i> ({aside})</i></summary>\n", self.escaped(&summary));
        self.table(columns, rows);
        self.html += "</details>\n";
    }
}

/// A page of that `kind` under `title`, with `settings` ahead of its sections.
pub fn document<Subject>(
    page: Page<Subject>,
    title: &str,
    kind: &Message,
    settings: &str,
) -> String {
    let title = escape(title);
    let kind = escape(kind.text(page.language));
    let language = match page.language {
        Language::English => "en",
        Language::French => "fr",
    };
    let (contents, body) = (page.contents(), page.html);
    format!(
        "<!DOCTYPE html>
<html lang=\"{language}\">
<head>
<meta charset=\"utf-8\">
<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><p>{kind}</p><h1>{title}</h1></header>
{settings}{contents}{body}</body>
</html>
"
    )
}
