//! Builds a net out of what the grammars have accepted, one item at a time.

mod declarations;
mod expressions;
mod functions;
pub mod grammar;
mod observers;
mod places;
mod rules;
mod tables;
mod transitions;

use crate::spelling::{is_name_character, unquote};
use crate::{habits, slips};
use grammar::{KEYWORDS, Pair, Rule};
use moca_net::{
    ConstantId, Diagnostic, Expr, External, Message, Net, Origins, PlaceId, Role, Site, Source,
    Span, SystemId, Translation, VariableId, say,
};
use places::Places;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use tables::Tables;

/// A wrong file has the same fault many times over; the first ones are enough.
pub const MOST_ERRORS: usize = 20;
const MOST_WARNINGS: usize = 100;

pub type Read<T> = Result<T, Diagnostic>;

/// What a name stands for in an expression.
#[derive(Clone, Copy)]
pub enum Symbol {
    Constant(ConstantId),
    Variable(VariableId),
}

/// What a net may say only once.
#[derive(PartialEq, Eq, Hash)]
pub enum Setting {
    Option(Rule),
    Marking(PlaceId),
    InitialValue(VariableId),
    TransitionName(String),
    PlaceName(String),
    ObserverName(String),
}

/// What is declared so far, and where.
pub struct Reader<'a> {
    pub source: &'a Source,
    /// Where the piece being read starts in the source.
    pub offset: usize,
    pub externals: &'a [External],
    /// The net being built, or the finished one that a lone expression speaks of.
    pub net: Cow<'a, Net>,
    pub origins: Origins,
    pub diagnostics: Vec<Diagnostic>,
    pub symbols: FxHashMap<String, Symbol>,
    pub systems: FxHashMap<String, SystemId>,
    pub tables: Tables,
    pub places: Places,
    pub settings: FxHashSet<Setting>,
    /// The variables that are assigned or initialised somewhere.
    pub assigned: FxHashSet<VariableId>,
    /// How many `if` enclose what is being read.
    pub branches: usize,
}

impl<'a> Reader<'a> {
    /// A reader for a new net.
    pub fn new(source: &'a Source, externals: &'a [External]) -> Self {
        Reader::of(source, externals, Cow::Owned(Net::new("")))
    }

    /// A reader for expressions over `net`.
    pub fn over(source: &'a Source, externals: &'a [External], net: &'a Net) -> Self {
        Reader::of(source, externals, Cow::Borrowed(net))
    }

    fn of(source: &'a Source, externals: &'a [External], net: Cow<'a, Net>) -> Self {
        let constants = net.each_constant().map(|(id, it)| (it.name.clone(), Symbol::Constant(id)));
        let variables = net.each_variable().map(|(id, it)| (it.name.clone(), Symbol::Variable(id)));
        Reader {
            source,
            offset: 0,
            externals,
            origins: Origins::default(),
            diagnostics: Vec::new(),
            symbols: constants.chain(variables).collect(),
            systems: FxHashMap::default(),
            tables: Tables::of(&net),
            places: Places::of(&net),
            settings: FxHashSet::default(),
            assigned: FxHashSet::default(),
            branches: 0,
            net,
        }
    }

    pub fn name_net(&mut self, label: &Pair) {
        self.net.to_mut().name = self.name(label).into();
        self.origins.insert(Site::Net, self.span(label));
    }

    pub fn has_duration(&self) -> bool {
        self.settings.contains(&Setting::Option(Rule::duration))
    }

    /// The valid net, or all that is wrong with it.
    pub fn finish(mut self) -> Result<Translation, Vec<Diagnostic>> {
        self.number_places();
        let mut net = self.net.into_owned();
        for &variable in &self.assigned {
            if let Some(value) = net.definition(variable).and_then(Expr::as_constant) {
                net[variable].role = Role::State(value);
            }
        }
        let read = self.diagnostics.len();
        Translation::checked(net, self.origins, self.diagnostics).map_err(|mut diagnostics| {
            let found_by_validation = diagnostics.split_off(read);
            diagnostics.extend(found_by_validation.into_iter().map(slips::note_decimal_comma));
            diagnostics
        })
    }

    /// What `pair` covers in the source itself, where names have their hyphens.
    pub fn text(&self, pair: &Pair) -> &'a str {
        &self.source.text()[self.bytes(pair)]
    }

    pub fn bytes(&self, pair: &Pair) -> std::ops::Range<usize> {
        let span = pair.as_span();
        let start = self.offset + span.start();
        start..start + span.as_str().trim_end_matches(' ').len()
    }

    pub fn span(&self, pair: &Pair) -> Span {
        self.source.span(self.bytes(pair))
    }

    /// The name or the text that `pair` spells.
    pub fn name(&self, pair: &Pair) -> Cow<'a, str> {
        unquote(self.text(pair))
    }

    pub fn error(&self, pair: &Pair, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.span(pair))
    }

    pub fn warn(&mut self, pair: &Pair, message: Message) {
        if self.diagnostics.len() < MOST_WARNINGS {
            self.diagnostics.push(Diagnostic::warning(message).at(self.span(pair)));
        }
    }

    /// Notes a setting, which replaces an earlier one of the same thing.
    pub fn set(&mut self, setting: Setting, pair: &Pair) {
        if !self.settings.insert(setting) {
            self.warn(
                pair,
                say!(
                    "this was already given: the last value is kept",
                    "ceci a déjà été donné : la dernière valeur est retenue"
                ),
            );
        }
    }

    /// Notes a name that will stand in the results.
    pub fn use_name(&mut self, kind: fn(String) -> Setting, name: &str, pair: &Pair) {
        if !self.settings.insert(kind(name.into())) {
            self.warn(
                pair,
                say!(
                    "the name `{name}` is already in use: it will stand twice in the results",
                    "le nom `{name}` est déjà utilisé : il figurera deux fois dans les résultats"
                ),
            );
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
    }

    pub fn symbol(&self, pair: &Pair) -> Read<Symbol> {
        self.symbols.get(&*self.name(pair)).copied().ok_or_else(|| self.unknown_name(pair))
    }

    fn unknown_name(&self, pair: &Pair) -> Diagnostic {
        let known = || self.symbols.keys().map(String::as_str);
        let (text, mut bytes, mut name) = (self.source.text(), self.bytes(pair), self.name(pair));
        // A slip in a name with hyphens makes it look like a subtraction.
        let in_name = |c| is_name_character(c) || c == '-';
        let start = text[..bytes.start].trim_end_matches(in_name).len();
        let end = text.len() - text[bytes.end..].trim_start_matches(in_name).len();
        let whole = text[start..end].trim_end_matches('-');
        let meant = moca_net::nearest_name(whole, known());
        if meant.is_some_and(|meant| meant.contains('-')) {
            (bytes, name) = (start..start + whole.len(), whole.into());
        }
        if let Some(advice) = habits::foreign_word(&name) {
            return self.error(pair, advice);
        }
        let unknown = say!("unknown name `{name}`", "nom inconnu `{name}`");
        let error = Diagnostic::error(unknown).at(self.source.span(bytes));
        if self.places.has(&name) {
            return error.note(say!(
                "`{name}` is a place: its tokens are `#{name}`",
                "`{name}` est une place : ses jetons sont `#{name}`"
            ));
        }
        let error = error.suggest(&name, known());
        if !error.notes.is_empty() {
            return error;
        }
        error.note(moca_parse::wrong_case(&name, KEYWORDS.iter().copied()).unwrap_or_else(|| {
            say!(
                "a constant or a variable must be declared before it is used",
                "une constante ou une variable doit être déclarée avant d'être utilisée"
            )
        }))
    }

    pub fn variable_named(&self, pair: &Pair) -> Read<VariableId> {
        match self.symbol(pair)? {
            Symbol::Variable(variable) => Ok(variable),
            Symbol::Constant(_) => {
                let name = self.name(pair);
                Err(self.error(
                    pair,
                    say!(
                        "`{name}` is a constant, and cannot be given another value",
                        "`{name}` est une constante, et ne peut pas recevoir une autre valeur"
                    ),
                ))
            }
        }
    }

    /// The value of an `integer` that numbers or counts something.
    pub fn small_integer(&self, pair: &Pair) -> Read<u32> {
        let limit = u32::MAX;
        pair.as_str().parse().map_err(|_| {
            self.error(
                pair,
                say!(
                    "this number is larger than the limit of {limit}",
                    "ce nombre dépasse la limite de {limit}"
                ),
            )
        })
    }
}
