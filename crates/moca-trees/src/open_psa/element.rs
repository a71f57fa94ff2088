//! XML elements that know their place.

use moca_net::{Diagnostic, Message, Source, Span, say};
use moca_parse::wrong_case;
use roxmltree::{Document, Node};

/// The tags of a Boolean constant: the standard's two, then XFTA's.
pub(super) const TRUTHS: [&str; 4] = ["constant", "bool", "true", "false"];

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

    pub fn source(self) -> &'a Source {
        self.source
    }

    pub fn warning(self, message: Message) -> Diagnostic {
        Diagnostic::warning(message).at(self.span())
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
        match wrong_case(tag, known.iter().copied()) {
            Some(slip) => self.error(slip),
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

    /// The value of one of the [`TRUTHS`].
    pub fn truth(self) -> Result<bool, Diagnostic> {
        match self.tag() {
            tag @ ("true" | "false") => self.between(0, 0).map(|_| tag == "true"),
            _ => {
                self.one_of("value", &[("true", true), ("false", false), ("1", true), ("0", false)])
            }
        }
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
