//! Places, by number and by name.
//!
//! A number declares its place wherever it stands. A name is declared by `PL:`, before or after its use.

use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader, Setting};
use moca_net::{Diagnostic, Expr, Net, Place, PlaceId, Site, say};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// The number of a place that has only a name, until the net has been read.
const UNNUMBERED: u32 = 0;

/// What the name of a place stands for.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    Number(u32),
    Place(PlaceId),
    Several,
}

/// The places that the text may speak of.
#[derive(Default)]
pub struct Places {
    by_number: FxHashMap<u32, PlaceId>,
    by_name: FxHashMap<String, Named>,
}

impl Places {
    pub fn of(net: &Net) -> Places {
        let mut places = Places::default();
        for (id, place) in net.each_place() {
            places.by_number.insert(place.number, id);
            place.name.iter().for_each(|name| places.name(name, Named::Place(id)));
        }
        places
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// The names that the scanner must not take for subtractions.
    pub fn hyphenated(&self) -> FxHashSet<String> {
        self.by_name.keys().filter(|name| name.contains('-')).cloned().collect()
    }

    fn name(&mut self, name: &str, named: Named) {
        let known = self.by_name.entry(name.into()).or_insert(named);
        *known = if *known == named { named } else { Named::Several };
    }
}

/// Each name of a `PL:`, with the number before it.
fn entries(mut parts: Parts) -> impl Iterator<Item = (Option<Pair>, Pair)> {
    std::iter::from_fn(move || Some((parts.optional(Rule::integer), parts.next()?)))
}

impl Reader<'_> {
    /// Takes the names of a `PL:` ahead of the items of its net. Its faults are reported in its turn.
    pub fn announce_places(&mut self, item: Pair) {
        for (number, label) in entries(Parts::of(item)) {
            let name = self.name(&label);
            let named = match number {
                Some(number) => Named::Number(number.as_str().parse().unwrap_or(u32::MAX)),
                None => Named::Place(self.add_place(UNNUMBERED, Some(name.to_string()), &label)),
            };
            self.places.name(&name, named);
        }
    }

    pub fn place_names(&mut self, parts: Parts) -> Read<()> {
        for (number, label) in entries(parts) {
            let name = self.name(&label);
            let Some(number) = number else {
                if self.places.by_name.get(&*name) == Some(&Named::Several) {
                    return Err(self.error(
                        &label,
                        say!(
                            "the place `{name}` is declared twice",
                            "la place `{name}` est déclarée deux fois"
                        ),
                    ));
                }
                continue;
            };
            let place = self.place(&number)?;
            self.places.name(&name, Named::Number(self.net[place].number));
            match self.net.to_mut()[place].name.replace(name.to_string()) {
                None => self.use_name(Setting::PlaceName, &name, &label),
                Some(old) if old == name => {}
                Some(old) => {
                    let number = number.as_str();
                    self.warn(
                        &label,
                        say!(
                            "place {number} was named `{old}`: the last name is kept",
                            "la place {number} se nommait `{old}` : le dernier nom est retenu"
                        ),
                    );
                }
            }
        }
        Ok(())
    }

    /// The place of that number or of that name.
    pub fn place(&mut self, pair: &Pair) -> Read<PlaceId> {
        if pair.as_str().starts_with(|c: char| c.is_ascii_digit()) {
            return self.numbered_place(self.small_integer(pair)?, pair);
        }
        let name = self.name(pair);
        match self.places.by_name.get(&*name) {
            Some(&Named::Place(place)) => Ok(place),
            Some(&Named::Number(number)) => self.numbered_place(number, pair),
            Some(Named::Several) => Err(self.error(
                pair,
                say!("several places are named `{name}`", "plusieurs places se nomment `{name}`"),
            )),
            None => {
                let error = self
                    .error(pair, say!("unknown place `{name}`", "place inconnue `{name}`"))
                    .suggest(&name, self.places.by_name.keys().map(String::as_str));
                Err(match error.notes.is_empty() {
                    true => error.note(say!(
                        "the name of a place is declared by `PL:`",
                        "le nom d'une place se déclare par `PL:`"
                    )),
                    false => error,
                })
            }
        }
    }

    fn numbered_place(&mut self, number: u32, pair: &Pair) -> Read<PlaceId> {
        if let Some(&place) = self.places.by_number.get(&number) {
            return Ok(place);
        }
        let message = match self.net {
            Cow::Owned(_) if number > 0 => {
                let place = self.add_place(number, None, pair);
                self.places.by_number.insert(number, place);
                return Ok(place);
            }
            Cow::Owned(_) => {
                say!("places are numbered from 1", "les places sont numérotées à partir de 1")
            }
            Cow::Borrowed(_) => {
                say!("the net has no place {number}", "le réseau n'a pas de place {number}")
            }
        };
        Err(self.error(pair, message))
    }

    fn add_place(&mut self, number: u32, name: Option<String>, pair: &Pair) -> PlaceId {
        let place = self.net.to_mut().add_place(Place { number, name, initial: Expr::from(0) });
        self.origins.insert(Site::Place(place), self.span(pair));
        place
    }

    /// Gives the places that have only a name the numbers after the highest, in their order.
    pub fn number_places(&mut self) {
        let unnumbered = self.net.each_place().filter(|(_, it)| it.number == UNNUMBERED);
        let unnumbered: Vec<_> = unnumbered.map(|(id, _)| id).collect();
        self.diagnostics.extend(self.mistaken_number(&unnumbered));
        let highest = self.places.by_number.keys().copied().max().unwrap_or(0);
        for (place, rank) in unnumbered.into_iter().zip(1..) {
            let Some(number) = highest.checked_add(rank) else {
                let error = Diagnostic::error(say!(
                    "there is no number left after {highest} for this place: give it one",
                    "il ne reste pas de numéro après {highest} pour cette place : donnez-lui-en un"
                ));
                return self.diagnostics.push(error.at(self.origins.of(Site::Place(place))));
            };
            self.net.to_mut()[place].number = number;
        }
    }

    /// The warning for `PL: Up, Down; AI: #1 = 1;`, whose author takes `Up` for place 1.
    fn mistaken_number(&self, unnumbered: &[PlaceId]) -> Option<Diagnostic> {
        let (number, meant, place) = (1..).zip(unnumbered).find_map(|(number, &meant)| {
            let place = *self.places.by_number.get(&number)?;
            self.net[place].name.is_none().then_some((number, meant, place))
        })?;
        let name = self.net[meant].label();
        let warning = Diagnostic::warning(say!(
            "place {number} is not `{name}`: a place that is declared with no number goes by its name alone",
            "la place {number} n'est pas `{name}` : une place déclarée sans numéro ne se désigne que par son nom"
        ));
        Some(warning.at(self.origins.of(Site::Place(place))).note(say!(
            "if they are one place, write `PL: {number} {name}`; if not, give place {number} a name",
            "si c'est la même place, écrivez `PL: {number} {name}` ; sinon, nommez la place {number}"
        )))
    }
}
