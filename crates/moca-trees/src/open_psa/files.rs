//! The files of a model, and those that they include.

use super::element::Element;
use super::scope::Scope;
use moca_net::{Diagnostic, Source, limits, resolve_path, say};
use moca_parse::xml::Xml;
use roxmltree::Document;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use typed_arena::Arena;

/// The pointers of XInclude that choose all that the root of a file holds.
const WHOLE_CONTENT: [&str; 3] = ["opsa-mef/*", "open-psa/*", "*/*"];

/// Opens files, which stay in the arenas for as long as their elements are in use.
pub(super) struct Files<'a, 'text> {
    texts: &'text Arena<Xml>,
    documents: &'a Arena<Document<'text>>,
    /// The files being read, the outermost first.
    open: Vec<Option<PathBuf>>,
    /// Each file that was read, with the container that it was read into.
    seen: HashSet<(PathBuf, Scope)>,
    /// The tags and attributes, and the bytes, of the outermost file with all that it has included.
    parts: usize,
    bytes: u64,
}

impl<'a, 'text> Files<'a, 'text> {
    pub fn new(texts: &'text Arena<Xml>, documents: &'a Arena<Document<'text>>) -> Self {
        Files { texts, documents, open: Vec::new(), seen: HashSet::new(), parts: 0, bytes: 0 }
    }

    /// Opens a file that the user gave, unless an earlier one has included it, and returns its root.
    pub fn open(&mut self, source: &Source) -> Result<Option<Element<'a>>, Diagnostic> {
        let identity = source.path().and_then(|path| path.canonicalize().ok());
        if !self.is_new(identity.as_deref(), &Scope::default()) {
            return Ok(None);
        }
        let xml = Xml::new(source.clone())?;
        (self.parts, self.bytes) = (xml.parts(), xml.expanded_size());
        self.enter(xml, identity).map(Some)
    }

    /// Opens the file that `include` names, unless `scope` already has it, and returns its root.
    pub fn include(
        &mut self,
        include: Element<'_>,
        scope: &Scope,
    ) -> Result<Option<Element<'a>>, Diagnostic> {
        let name = file_name(include)?;
        let folder = include.source().path().and_then(Path::parent).unwrap_or(Path::new(""));
        let path = folder.join(resolve_path(name, None));
        let identity = path.canonicalize().ok();
        if identity.is_some() && self.open.contains(&identity) {
            return Err(include.error(say!(
                "\"{name}\" includes itself, directly or through other files",
                "\"{name}\" s'inclut lui-même, directement ou par d'autres fichiers"
            )));
        }
        if self.open.len() > limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(include.error(say!(
                "included files go deeper than the limit of {limit}",
                "les inclusions dépassent la limite de {limit} fichiers imbriqués"
            )));
        }
        if !self.is_new(identity.as_deref(), scope) {
            return Ok(None);
        }
        let xml = Xml::new(include.source().open(&path).map_err(|why| include.error(why))?)?;
        self.parts += xml.parts();
        self.bytes += xml.expanded_size();
        if self.parts > limits::XML_PARTS || self.bytes > limits::FILE_SIZE {
            let (parts, size) = (limits::XML_PARTS, limits::FILE_SIZE >> 20);
            return Err(include.error(say!(
                "with the files that it includes, the model passes the limit of {parts} tags and attributes, or of {size} MB",
                "avec les fichiers qu'il inclut, le modèle dépasse la limite de {parts} balises et attributs, ou de {size} Mo"
            )));
        }
        self.enter(xml, identity).map(Some)
    }

    /// Says that the last file opened has been read to its end.
    pub fn close(&mut self) {
        self.open.pop();
    }

    fn is_new(&mut self, identity: Option<&Path>, scope: &Scope) -> bool {
        identity.is_none_or(|path| self.seen.insert((path.into(), scope.clone())))
    }

    fn enter(&mut self, xml: Xml, identity: Option<PathBuf>) -> Result<Element<'a>, Diagnostic> {
        let xml: &'text Xml = self.texts.alloc(xml);
        let document: &'a Document<'text> = self.documents.alloc(xml.parse()?);
        self.open.push(identity);
        Ok(Element::root(document, xml.source()))
    }
}

/// The file of the standard's `<include file="..."/>`, or of XInclude's `<xi:include href="..."/>`.
fn file_name(include: Element<'_>) -> Result<&str, Diagnostic> {
    include.between(0, 0)?;
    let is_whole = |pointer: &str| {
        let path = pointer.strip_prefix("xpointer(").and_then(|it| it.strip_suffix(')'));
        path.is_some_and(|path| WHOLE_CONTENT.contains(&path.trim_start_matches('/')))
    };
    if !include.optional("xpointer").is_none_or(is_whole) {
        return Err(include.error(say!(
            "only a whole file can be included: this `xpointer` is not supported",
            "seul un fichier entier peut être inclus : ce `xpointer` n'est pas pris en charge"
        )));
    }
    include.required(if include.optional("href").is_some() { "href" } else { "file" })
}
