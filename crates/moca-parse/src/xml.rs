//! XML documents, read within limits on their size, their depth and their entities.

use moca_net::{Diagnostic, Message, Source, limits, say};
use roxmltree::{Document, ParsingOptions};

/// The text of a source as the XML parser needs it, with every byte at its position. It is within the limits.
pub struct Xml {
    source: Source,
    text: String,
}

impl Xml {
    /// Checks `source` against the limits.
    pub fn new(source: Source) -> Result<Xml, Diagnostic> {
        let mut text = source.text().replace('\u{a0}', "  ").replace('\u{202f}', "   ");
        // In a script, blank lines may come before the declaration, which XML forbids. It has no use here.
        let start = text.len() - text.trim_start().len();
        if let Some(length) =
            text[start..].find("?>").filter(|_| text[start..].starts_with("<?xml "))
        {
            let blank = |c: char| if c == '\n' { "\n".into() } else { " ".repeat(c.len_utf8()) };
            let blanked: String = text[..start + length + 2].chars().map(blank).collect();
            text.replace_range(..blanked.len(), &blanked);
        }
        check_limits(&source, &text)?;
        Ok(Xml { source, text })
    }

    /// The source, which the ranges of the nodes point into.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its tags and attributes, as [`limits::XML_PARTS`] counts them.
    pub fn parts(&self) -> usize {
        self.text.matches(PART_SIGNS).count()
    }

    /// A bound on its bytes once its entities are expanded.
    pub fn expanded_size(&self) -> u64 {
        let entities = markup(&self.text).filter(|(_, tag)| tag.starts_with("<!ENTITY"));
        let longest = entities.map(|(_, tag)| tag.len()).max().unwrap_or(0);
        self.text.len() as u64 + longest as u64 * self.text.matches('&').count() as u64
    }

    /// Parses it, if there is memory for that and for reading its elements.
    pub fn parse(&self) -> Result<Document<'_>, Diagnostic> {
        let need = self.parts() * BYTES_OF_A_PART + self.expanded_size() as usize;
        limits::check_memory(need)
            .map_err(|why| Diagnostic::error(why).at(self.source.span(0..0)))?;
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &roxmltree::Error) -> Diagnostic {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        let text = &self.text;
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
        let french = in_french(error);
        let reason = say!("this is not valid XML ({reason})", "le XML est incorrect ({french})");
        self.source.syntax_error(position, &reason, &[])
    }
}

/// The XML parser speaks English only.
fn in_french(error: &roxmltree::Error) -> String {
    use roxmltree::Error::*;
    match error {
        UnexpectedCloseTag(open, found, _) => format!("il faut fermer '{open}', et non '{found}'"),
        DuplicatedAttribute(name, _) => format!("l'attribut '{name}' est donné deux fois"),
        UnknownEntityReference(name, _) => format!("l'entité '{name}' est inconnue"),
        UnknownNamespace(name, _) => format!("l'espace de noms '{name}' est inconnu"),
        InvalidChar(wanted, ..) => format!("il faut '{}'", char::from(*wanted)),
        InvalidString(wanted, _) => format!("il faut '{wanted}'"),
        MalformedEntityReference(_) => "un '&' s'écrit '&amp;'".into(),
        InvalidAttributeValue(_) => "dans un attribut, un '<' s'écrit '&lt;'".into(),
        NoRootNode => "il n'a pas d'élément racine".into(),
        UnclosedRootNode => "l'élément racine n'est pas fermé".into(),
        UnexpectedEndOfStream => "le texte finit trop tôt".into(),
        InvalidName(_) => "ce nom n'est pas valide".into(),
        InvalidComment(_) => "un commentaire ne peut pas contenir '--'".into(),
        _ => "ceci n'a pas sa place ici".into(),
    }
}

/// The memory that a tag or an attribute takes until the model is read.
const BYTES_OF_A_PART: usize = 300;
/// The parser reserves memory for each of these signs, wherever it stands.
const PART_SIGNS: [char; 2] = ['<', '='];

/// Bounds the number of elements, their depth, on which the parser recurses, and what entities expand to.
fn check_limits(source: &Source, text: &str) -> Result<(), Diagnostic> {
    let limit = limits::XML_PARTS;
    if let Some((position, _)) = text.match_indices(PART_SIGNS).nth(limit) {
        let message = say!(
            "the file has more than the limit of {limit} tags and attributes",
            "le fichier dépasse la limite de {limit} balises et attributs"
        );
        return Err(Diagnostic::error(message).at(source.span(position..position + 1)));
    }
    let references = text.matches('&').count() as u64;
    let mut depth = 0_usize;
    for (start, tag) in markup(text) {
        match tag.as_bytes().get(1) {
            _ if tag.starts_with("<!ENTITY") => check_entity(tag, references)
                .map_err(|why| Diagnostic::error(why).at(source.span(start..start + tag.len())))?,
            Some(b'!' | b'?') => {}
            Some(b'/') => depth = depth.saturating_sub(1),
            _ if tag.ends_with("/>") => {}
            _ if depth == limits::NESTING => return Err(source.too_deep(start)),
            _ => depth += 1,
        }
    }
    Ok(())
}

/// The tags, comments and declarations of `text`, with their positions.
fn markup(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find('<')?;
        end = start + markup_length(&text[start..]);
        Some((start, &text[start..end]))
    })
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
