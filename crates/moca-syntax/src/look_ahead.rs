//! Reads a table before its turn, for an item that uses it, with the declarations that the table needs.

use crate::reader::Reader;
use crate::reader::grammar::{self, Pair, Parts, Rule};
use crate::scanner::{Piece, Scanner, Until};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a declaration declares.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// A table, by its name or its number.
    Table(String),
    Symbol(String),
}

/// The declarations that follow the first item to use a table before it is declared.
#[derive(Default)]
pub struct LookAhead {
    pieces: Option<Vec<Piece>>,
    ranks: FxHashMap<Key, usize>,
    /// The offsets of the pieces that have had their turn.
    taken: FxHashSet<usize>,
}

impl LookAhead {
    /// Takes the turn of `piece`, unless it has been read ahead.
    pub fn takes(&mut self, piece: &Piece) -> bool {
        self.pieces.is_none() || self.taken.insert(piece.offset)
    }

    /// The pieces to read before `item`, in order. It is `piece`, and `scanner` stands after it.
    pub fn needed_by(
        &mut self,
        item: &Pair,
        piece: &Piece,
        scanner: &Scanner,
        reader: &mut Reader,
    ) -> Vec<&Piece> {
        let mut wanted = if piece.text.contains('$') { missing(item, reader) } else { Vec::new() };
        wanted.retain(|key| matches!(key, Key::Table(_)));
        if wanted.is_empty() {
            return Vec::new();
        }
        if self.pieces.is_none() {
            self.pieces = Some(self.index(scanner.clone(), reader));
        }
        let pieces = self.pieces.as_deref().unwrap_or_default();
        // The path is kept by hand, since each table may use the next.
        let (mut path, mut order) = (vec![(None, wanted)], Vec::new());
        while let Some((user, wanted)) = path.last_mut() {
            let Some(key) = wanted.pop() else {
                order
                    .extend(path.pop().and_then(|(rank, _)| rank).map(|rank: usize| &pieces[rank]));
                continue;
            };
            let is_visible = |rank: &usize| matches!(key, Key::Table(_)) || Some(*rank) < *user;
            let Some(rank) = self.ranks.get(&key).copied().filter(is_visible) else { continue };
            if self.taken.insert(pieces[rank].offset) {
                let item = parse(&pieces[rank], reader);
                path.push((Some(rank), item.map(|it| missing(&it, reader)).unwrap_or_default()));
            }
        }
        order
    }

    /// Finds the declarations in the rest of the net. A fault of syntax is reported in its turn.
    fn index(&mut self, mut scanner: Scanner, reader: &mut Reader) -> Vec<Piece> {
        let mut pieces = Vec::new();
        while !scanner.take('}') && !scanner.at_end() {
            let is_declared = |name: &str| {
                reader.is_declared(name) || self.ranks.contains_key(&Key::Symbol(name.into()))
            };
            let Ok(piece) = scanner.piece(Until::Semicolon, is_declared) else { break };
            let keys = parse(&piece, reader).map(|item| declared(item, reader)).unwrap_or_default();
            if !keys.is_empty() {
                keys.into_iter().for_each(|key| _ = self.ranks.entry(key).or_insert(pieces.len()));
                pieces.push(piece);
            }
        }
        pieces
    }
}

/// The item that `piece` is, on which `reader` then stands.
pub fn parse<'t>(piece: &'t Piece, reader: &mut Reader) -> Option<Pair<'t>> {
    reader.offset = piece.offset;
    grammar::parse_quietly(Rule::item, piece)?.next()
}

fn declared(item: Pair, reader: &Reader) -> Vec<Key> {
    let rule = item.as_rule();
    let keys = Parts::of(item).filter_map(|part| match (rule, part.as_rule()) {
        (Rule::table, Rule::label | Rule::integer) => Some(table(&part, reader)),
        (Rule::constant | Rule::variable, Rule::label) => {
            Some(Key::Symbol(reader.name(&part).into()))
        }
        _ => None,
    });
    keys.collect()
}

/// What `item` uses and `reader` does not know yet, the last first.
fn missing(item: &Pair, reader: &Reader) -> Vec<Key> {
    let keys = item.clone().into_inner().flatten().filter_map(|part| match part.as_rule() {
        Rule::table_use => {
            let key = Parts::of(part).required();
            reader.table_rank(&key).is_ok_and(|rank| rank.is_none()).then(|| table(&key, reader))
        }
        Rule::name => Some(reader.name(&part))
            .filter(|it| !reader.is_declared(it))
            .map(|it| Key::Symbol(it.into())),
        _ => None,
    });
    keys.rev().collect()
}

fn table(key: &Pair, reader: &Reader) -> Key {
    Key::Table(match key.as_rule() {
        Rule::integer => key.as_str().trim_start_matches('0').into(),
        _ => format!("`{}", reader.name(key)),
    })
}
