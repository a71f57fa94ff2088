//! XML documents, read within limits, and elements that know their place.

use moca_net::{Diagnostic, Message, Source, Span, limits, say};
use roxmltree::{Document, Node, ParsingOptions};

/// The text of `source` as the XML parser needs it, with every byte at its position.
pub(super) fn prepare(source: &Source) -> Result<String, Diagnostic> {
    let mut text = source.text().replace('\u{a0}', "  ").replace('\u{202f}', "   ");
    // In a script, blank lines may come before the declaration, which XML forbids. It has no use here.
    let start = text.len() - text.trim_start().len();
    if let Some(length) = text[start..].find("?>").filter(|_| text[start..].starts_with("<?xml ")) {
        let blank = |c: char| if c == '\n' { "\n".into() } else { " ".repeat(c.len_utf8()) };
        let blanked: String = text[..start + length + 2].chars().map(blank).collect();
        text.replace_range(..blanked.len(), &blanked);
    }
    check_limits(source, &text)?;
    Ok(text)
}

/// Bounds the number of elements, their depth, on which the parser recurses, and what entities expand to.
fn check_limits(source: &Source, text: &str) -> Result<(), Diagnostic> {
    // The parser reserves memory for each of these signs, wherever it stands.
    let limit = limits::XML_PARTS;
    if let Some((position, _)) = text.match_indices(['<', '=']).nth(limit) {
        let message = say!(
            "the file has more than the limit of {limit} tags and attributes",
            "le fichier dépasse la limite de {limit} balises et attributs"
        );
        return Err(Diagnostic::error(message).at(source.span(position..position + 1)));
    }
    let references = text.matches('&').count() as u64;
    let (mut depth, mut end) = (0_usize, 0);
    while let Some(start) = text[end..].find('<').map(|offset| end + offset) {
        let rest = &text[start..];
        let tag = &rest[..markup_length(rest)];
        end = start + tag.len();
        match tag.as_bytes().get(1) {
            _ if tag.starts_with("<!ENTITY") => check_entity(tag, references)
                .map_err(|why| Diagnostic::error(why).at(source.span(start..end)))?,
            Some(b'!' | b'?') => {}
            Some(b'/') => depth = depth.saturating_sub(1),
            _ if tag.ends_with("/>") => {}
            _ if depth == limits::NESTING => return Err(source.too_deep(start)),
            _ => depth += 1,
        }
    }
    Ok(())
}

/// The length of the tag, comment or declaration that `text` starts with.
fn markup_length(text: &str) -> usize {
    for (open, close) in [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")] {
        if let Some(inside) = text.strip_prefix(open) {
            return inside.find(close).map_or(text.len(), |end| open.len() + end + close.len());
        }
    }
    let mut quote = None;
    let last = text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            _ => quote = quote.filter(|&quote| quote != byte),
        }
        quote.is_none() && matches!(byte, b'>' | b'[')
    });
    last.map_or(text.len(), |last| last + 1)
}

fn check_entity(declaration: &str, references: u64) -> Result<(), Message> {
    let external = ["SYSTEM", "PUBLIC"].map(Some).contains(&declaration.split_whitespace().nth(2));
    if external || declaration[1..].contains(['&', '<', '%']) {
        return Err(say!(
            "an XML entity may only stand for plain text: no file, tag or other entity",
            "une entité XML ne peut désigner que du texte simple : ni fichier, ni balise, ni autre entité"
        ));
    }
    if declaration.len() as u64 * references > limits::FILE_SIZE {
        let limit = limits::FILE_SIZE >> 20;
        return Err(say!(
            "XML entities could expand past the limit of {limit} MB",
            "le développement des entités XML pourrait dépasser la limite de {limit} Mo"
        ));
    }
    Ok(())
}

/// Parses what [`prepare`] made of `source`.
pub(super) fn parse<'a>(source: &Source, text: &'a str) -> Result<Document<'a>, Diagnostic> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        let (row, column) = (error.pos().row as usize, error.pos().col as usize);
        let line: usize = text.split_inclusive('\n').take(row - 1).map(str::len).sum();
        let position = match text[line..].char_indices().nth(column - 1) {
            _ if matches!(error, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream) => {
                text.len()
            }
            Some((offset, _)) => line + offset,
            None => text.len(),
        };
        let reason = error.to_string().replace(&format!(" at {}", error.pos()), "");
        let reason = say!("this is not valid XML ({reason})", "le XML est incorrect ({reason})");
        source.syntax_error(position, &reason, &[])
    })
}

/// An element of a source.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    source: &'a Source,
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>, source: &'a Source) -> Element<'a> {
        Element { node: document.root_element(), source }
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn span(self) -> Span {
        self.source.span(self.node.range())
    }

    pub fn error(self, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.span())
    }

    /// The error for an element that stands where only `known` ones may.
    pub fn unknown(self, known: &[&str]) -> Diagnostic {
        let tag = self.tag();
        match known.iter().find(|it| it.eq_ignore_ascii_case(tag) && **it != tag) {
            Some(known) => self.error(Message::wrong_case(tag, known)),
            None => self
                .error(say!(
                    "the element `<{tag}>` is not supported here",
                    "l'élément `<{tag}>` n'est pas pris en charge ici"
                ))
                .suggest(tag, known.iter().copied()),
        }
    }

    pub fn optional(self, attribute: &str) -> Option<&'a str> {
        self.node.attribute(attribute).map(str::trim)
    }

    pub fn required(self, attribute: &str) -> Result<&'a str, Diagnostic> {
        let tag = self.tag();
        self.optional(attribute).filter(|value| !value.is_empty()).ok_or_else(|| {
            self.error(say!(
                "`<{tag}>` needs the attribute `{attribute}`",
                "`<{tag}>` demande l'attribut `{attribute}`"
            ))
        })
    }

    /// The value of an attribute, which `parse` accepts if it is as `expected`.
    fn typed<T>(
        self,
        attribute: &str,
        parse: impl Fn(&str) -> Option<T>,
        expected: impl FnOnce() -> Message,
    ) -> Result<T, Diagnostic> {
        let text = self.required(attribute)?;
        parse(text).ok_or_else(|| {
            let wrong =
                say!("wrong {attribute} `{text}`", "`{text}` ne convient pas pour {attribute}");
            self.error(match parse(&text.replace(',', ".")) {
                Some(_) => Message::decimal_comma(),
                None => wrong.detailed(&expected()),
            })
        })
    }

    pub fn real(self, attribute: &str) -> Result<f64, Diagnostic> {
        let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        self.typed(attribute, finite, || say!("expected a number", "il faut un nombre"))
    }

    pub fn count(self, attribute: &str) -> Result<u32, Diagnostic> {
        let expected = || say!("expected a whole number", "il faut un nombre entier");
        self.typed(attribute, |text| text.parse().ok(), expected)
    }

    /// What the word in `attribute` stands for.
    pub fn one_of<T: Copy>(self, attribute: &str, words: &[(&str, T)]) -> Result<T, Diagnostic> {
        let text = self.required(attribute)?;
        let close = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
        if let Some((word, _)) = close.filter(|(word, _)| *word != text) {
            return Err(self.error(Message::wrong_case(text, word)));
        }
        self.typed(
            attribute,
            |_| close.map(|(_, meaning)| *meaning),
            || {
                let list = words.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ");
                say!("expected one of {list}", "il faut l'une des valeurs {list}")
            },
        )
    }

    pub fn truth(self) -> Result<bool, Diagnostic> {
        self.one_of("value", &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// The elements inside this one, less labels and attributes, which do not change a result.
    pub fn children(self) -> Result<Vec<Element<'a>>, Diagnostic> {
        let mut children = Vec::new();
        for node in self.node.children() {
            let child = Element { node, ..self };
            if node.is_element() && !matches!(child.tag(), "label" | "attributes") {
                children.push(child);
            } else if node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()) {
                let tag = self.tag();
                return Err(self.error(say!(
                    "`<{tag}>` holds text, where only elements may stand",
                    "`<{tag}>` contient du texte, là où seuls des éléments sont permis"
                )));
            }
        }
        Ok(children)
    }

    /// Its children, of which there must be between `least` and `most`.
    pub fn between(self, least: usize, most: usize) -> Result<Vec<Element<'a>>, Diagnostic> {
        let children = self.children()?;
        let (tag, count) = (self.tag(), children.len());
        let wanted = match count {
            _ if (least..=most).contains(&count) => return Ok(children),
            _ if least == most => say!("it takes {least}", "il en faut {least}"),
            _ if count < least => say!("it takes at least {least}", "il en faut au moins {least}"),
            _ => say!("it takes at most {most}", "il en faut au plus {most}"),
        };
        let found =
            say!("`<{tag}>` holds {count} element(s)", "`<{tag}>` contient {count} élément(s)");
        Err(self.error(found.detailed(&wanted)))
    }

    pub fn only_child(self) -> Result<Element<'a>, Diagnostic> {
        Ok(self.between(1, 1)?[0])
    }

    /// The elements called `tag` inside this one, at any depth.
    pub fn descendants(self, tag: &str) -> impl Iterator<Item = Element<'a>> {
        let each = self.node.descendants().map(move |node| Element { node, ..self });
        each.filter(move |element| element.tag() == tag)
    }
}
