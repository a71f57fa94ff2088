//! What every stage shares: the files read, the names met, the diagnostics and the size of the model.

use moca_net::{Diagnostic, Message, Source, Span, limits, say};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::rc::Rc;

/// A wrong model has the same fault many times over; the first ones are enough.
const MOST_DIAGNOSTICS: usize = 100;

/// A text, stored once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

/// Where something was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    file: u32,
    start: u32,
    end: u32,
    /// The use of a macro that brought it here, counted from 1; else 0.
    expansion: u32,
}

impl Place {
    /// Other bytes of the same file.
    pub fn with(self, bytes: Range<usize>) -> Place {
        Place { start: bytes.start as u32, end: bytes.end as u32, ..self }
    }

    /// From here to the end of `last`, if both come from one stretch of text.
    pub fn to(self, last: Place) -> Place {
        let together = (self.file, self.expansion) == (last.file, last.expansion);
        if together { Place { end: self.end.max(last.end), ..self } } else { self }
    }

    /// Whether `next` follows with no space between.
    pub fn touches(self, next: Place) -> bool {
        (self.file, self.end) == (next.file, next.start)
    }

    /// The same text, as a macro brings it.
    pub fn within(self, Expansion(expansion): Expansion) -> Place {
        Place { expansion, ..self }
    }
}

/// One use of a macro.
#[derive(Clone, Copy, Debug)]
pub struct Expansion(u32);

/// The state of one translation.
#[derive(Default)]
pub struct Context {
    texts: Vec<Rc<str>>,
    names: FxHashMap<Rc<str>, Name>,
    files: Vec<Source>,
    expansions: Vec<Place>,
    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(Place, bool)>,
    errors: usize,
    abandoned: bool,
    memory: limits::MemoryGauge,
    /// The terms that the model of order 0 has so far.
    pub size: usize,
}

impl Context {
    pub fn name(&mut self, text: &str) -> Name {
        if let Some(&name) = self.names.get(text) {
            return name;
        }
        let (name, text) = (Name(self.texts.len() as u32), Rc::<str>::from(text));
        self.texts.push(text.clone());
        self.names.insert(text, name);
        name
    }

    pub fn text(&self, name: Name) -> Rc<str> {
        self.texts[name.0 as usize].clone()
    }

    /// Keeps `source` for messages, and returns the place of its start.
    pub fn add_file(&mut self, source: &Source) -> Place {
        self.files.push(source.clone());
        Place { file: self.files.len() as u32 - 1, start: 0, end: 0, expansion: 0 }
    }

    /// Notes that a macro is used at `call`. Messages name only the outermost use.
    pub fn add_expansion(&mut self, call: Place) -> Expansion {
        if call.expansion != 0 {
            return Expansion(call.expansion);
        }
        self.expansions.push(call);
        Expansion(self.expansions.len() as u32)
    }

    pub fn span(&self, place: Place) -> Span {
        self.files[place.file as usize].span(place.start as usize..place.end as usize)
    }

    /// Whether `place` could be the decimals of a number written with a comma.
    pub fn follows_digit_and_comma(&self, place: Place) -> bool {
        let (before, after) =
            self.files[place.file as usize].text().as_bytes().split_at(place.start as usize);
        matches!((before, after), ([.., b'0'..=b'9', b','], [b'0'..=b'9', ..]))
    }

    /// Records a diagnostic, once for each place: a rule of a class is met again in each object.
    pub fn report(&mut self, place: Place, mut diagnostic: Diagnostic) {
        let is_error = diagnostic.is_error();
        let earlier = if is_error { self.errors } else { self.diagnostics.len() - self.errors };
        if self.abandoned || earlier >= MOST_DIAGNOSTICS || !self.reported.insert((place, is_error))
        {
            return;
        }
        diagnostic.span.get_or_insert_with(|| self.span(place));
        if let Some(rank) = place.expansion.checked_sub(1) {
            let call = self.span(self.expansions[rank as usize]);
            let (name, file, (line, column)) =
                (call.text(), call.source().name(), call.line_and_column());
            diagnostic.notes.push(say!(
                "in the macro `{name}`, used at {file}:{line}:{column}",
                "dans la macro `{name}`, utilisée en {file}:{line}:{column}"
            ));
        }
        self.add(diagnostic);
    }

    /// Records a diagnostic that has its place already, or has none.
    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        self.abandoned |= self.errors >= MOST_DIAGNOSTICS;
        self.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, place: Place, message: Message) {
        self.report(place, Diagnostic::error(message));
    }

    pub fn warn(&mut self, place: Place, message: Message) {
        self.report(place, Diagnostic::warning(message));
    }

    /// An error about `name`, which suggests the nearest of `known`.
    pub fn unknown(
        &mut self,
        place: Place,
        message: Message,
        name: Name,
        known: impl IntoIterator<Item = Name>,
    ) {
        if !self.abandoned && !self.reported.contains(&(place, true)) {
            let known = known.into_iter().map(|name| &*self.texts[name.0 as usize]);
            let error = Diagnostic::error(message).suggest(&self.text(name), known);
            self.report(place, error);
        }
    }

    /// An error after which no more work is done.
    pub fn abandon(&mut self, place: Place, message: Message) {
        self.reported.remove(&(place, true));
        self.error(place, message);
        self.abandoned = true;
    }

    /// Abandons the work at something that is nested past the limit.
    pub fn too_deep(&mut self, place: Place) {
        let span = self.span(place);
        self.abandon(place, span.source().too_deep(span.bytes().start).message);
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned
    }

    /// Counts `terms` more in the model, and says whether the work may go on.
    pub fn grow(&mut self, place: Place, terms: usize) -> bool {
        self.size = self.size.saturating_add(terms);
        if self.size > limits::FIGARO_TERMS && !self.abandoned {
            let limit = limits::FIGARO_TERMS;
            self.abandon(
                place,
                say!(
                    "once instantiated, the model passes the limit of {limit} terms",
                    "une fois instancié, le modèle dépasse la limite de {limit} termes"
                ),
            );
        }
        self.has_memory(place, terms)
    }

    /// Counts `steps` of work that takes memory, and says whether the work may go on.
    pub fn has_memory(&mut self, place: Place, steps: usize) -> bool {
        if !self.abandoned
            && let Err(why) = self.memory.step(steps)
        {
            self.abandon(place, why);
        }
        !self.abandoned
    }

    /// Counts one more copy of each of `names`, which matters only where they are long.
    pub fn grow_by_names(&mut self, place: Place, names: impl IntoIterator<Item = Name>) -> bool {
        const BYTES_IN_A_TERM: usize = 32;
        let bytes: usize =
            names.into_iter().map(|name| 4 + self.texts[name.0 as usize].len()).sum();
        self.grow(place, bytes / BYTES_IN_A_TERM)
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Ends a stage: the next one would only repeat its errors.
    pub fn checkpoint(&mut self) -> Result<(), Vec<Diagnostic>> {
        if self.has_errors() { Err(self.take_diagnostics()) } else { Ok(()) }
    }

    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.errors = 0;
        std::mem::take(&mut self.diagnostics)
    }
}
