//! What is valid, runs, and gives a plausible number that its author did not mean.

mod division;
mod quotients;
mod time;

use crate::{Expr, Firing, Function, Instant, Message, Net, Problem, Site, say};
use std::collections::{HashMap, HashSet};

/// Writes an expression of a net as its user would.
pub type ShowExpr = fn(&Net, &Expr) -> String;

type Found = Vec<(Site, Message)>;
type Find<'a> = &'a dyn Fn(&Net) -> Found;

impl Net {
    /// The warnings that must come before any result of this valid net. If it was made by changing an
    /// `earlier` one, they are those that the change has brought.
    pub fn pitfalls(&self, earlier: Option<&Net>, show: ShowExpr) -> Vec<Problem> {
        let given = earlier.map(|earlier| self.values_changed_since(earlier)).unwrap_or_default();
        let quotients = |net: &Net| quotients::used_as_reals(net, &given, show);
        let kinds: [(Find, _); 5] = [
            (&quotients, say!("integer quotients", "quotients entiers")),
            (&unordered_arcs, say!("`sol` with arcs out of order", "`sol` aux arcs en désordre")),
            (&time::held_values, say!("uses of `time()`", "emplois de `time()`")),
            (&outcomes_of_one_name, say!("outcomes of one name", "issues de même nom")),
            (&logarithms, say!("uses of `log`", "emplois de `log`")),
        ];
        let warnings = kinds.into_iter().flat_map(|(find, kind)| {
            let mut found = find(self);
            // A part is known by its name, since a change may give it another rank.
            let mut told = HashSet::new();
            if let Some(earlier) = earlier.filter(|_| !found.is_empty()) {
                let known = find(earlier).into_iter();
                told.extend(known.map(|(site, why)| (site.describe(earlier), why)));
            }
            found.retain(|(site, why)| told.insert((site.describe(self), why.clone())));
            self.first_few(found.into_iter(), kind)
        });
        warnings.collect()
    }

    /// A warning if the duration has grown from `old_duration`, and observers still stop by then.
    pub fn times_left_behind(&self, old_duration: f64) -> Option<Problem> {
        let shared = self.times.as_ref().map(|times| times.instants().ok()?.pop());
        let mut stopping = self.observers.iter().filter_map(|observer| {
            let own = observer.times.as_ref().map(|times| times.instants().ok()?.pop());
            let last = own.or(shared)??.time;
            (last <= old_duration && old_duration < self.duration).then_some((observer, last))
        });
        let (first, last) = stopping.next()?;
        let (name, last, duration) = (&first.name, Instant::at(last), Instant::at(self.duration));
        let others = stopping.count();
        let [english, french] = match others {
            0 => [String::new(), String::new()],
            _ => [
                format!(", and {others} other observer(s) stop early too"),
                format!(", et {others} autre(s) observateur(s) s'arrêtent aussi trop tôt"),
            ],
        };
        Some(Problem::warning(
            Site::Times,
            say!(
                "the duration is now {duration}, but the times have not changed: `{name}` is last read at {last}{english}; \
             give new times too (`OPT: times`, `state times` in `set net`, or the option `-times`)",
                "la durée est désormais {duration}, mais les temps n'ont pas changé : `{name}` n'est lu que jusqu'à {last}{french} ; \
             donnez aussi de nouveaux temps (`OPT: times`, `state times` dans `set net`, ou l'option `-times`)"
            ),
        ))
    }

    /// The constants and the variables whose value is not written as in `earlier`.
    fn values_changed_since(&self, earlier: &Net) -> HashSet<Site> {
        let constants = (self.each_constant().zip(&earlier.constants))
            .filter(|((_, new), old)| new.value != old.value)
            .map(|((id, _), _)| Site::Constant(id));
        let variables = (self.each_variable().zip(&earlier.variables))
            .filter(|((_, new), old)| new.role != old.role)
            .map(|((id, _), _)| Site::Variable(id));
        constants.chain(variables).collect()
    }
}

fn unordered_arcs(net: &Net) -> Found {
    let on_demand =
        net.each_transition().filter(|(_, it)| matches!(it.firing, Firing::OnDemand(_)));
    let warnings = on_demand.filter_map(|(id, transition)| {
        let mut numbers: Vec<_> = transition.outputs.iter().map(|it| net[it.place].number).collect();
        if numbers.is_sorted() {
            return None;
        }
        let list = |numbers: &[u32]| Vec::from_iter(numbers.iter().map(u32::to_string)).join(", ");
        let written = list(&numbers);
        numbers.sort_unstable();
        let (sorted, first) = (list(&numbers), numbers[0]);
        Some((Site::Firing(id), say!(
            "`sol` takes the output places in order of number ({sorted}), not as they are written ({written}), \
             so the first probability goes to place {first}; write the arcs in that order",
            "`sol` prend les places aval dans l'ordre de leurs numéros ({sorted}), et non dans l'ordre écrit ({written}) : \
             la première probabilité va donc à la place {first} ; écrivez les arcs dans cet ordre"
        )))
    });
    warnings.collect()
}

/// Two transitions of one name are left to the parsers, which know which of the two was given it.
fn outcomes_of_one_name(net: &Net) -> Found {
    if net.transitions.iter().all(|it| it.outcomes().is_empty()) {
        return Vec::new();
    }
    let plain = net.transitions.iter().filter(|it| it.outcomes().is_empty());
    let mut owners: HashMap<_, _> = plain.map(|it| (&it.name, &it.name)).collect();
    let mut found = Vec::new();
    for (id, transition) in net.each_transition() {
        for name in transition.outcomes().iter().map(|outcome| &outcome.name) {
            let Some(other) = owners.insert(name, &transition.name) else { continue };
            found.push((Site::Firing(id), say!(
                "the name of its outcome `{name}` is already in use in transition `{other}`: it will stand twice in the results",
                "le nom de son issue `{name}` est déjà utilisé dans la transition `{other}` : il figurera deux fois dans les résultats"
            )));
        }
    }
    found
}

/// The first use of `log`.
fn logarithms(net: &Net) -> Found {
    let mut first = None;
    net.each_expr(|site, expr| {
        let is_log = |part: &Expr| matches!(part, Expr::Call(Function::Log, _));
        first = first.or_else(|| expr.contains(&is_log).then_some(site));
    });
    let guess = say!(
        "`log` is taken as the natural logarithm, which is a guess: the Moca-RP manual does not give its base; \
         write `ln(x)` or `logx(x, 10)`",
        "`log` est pris pour le logarithme népérien, ce qui est une supposition : le manuel de Moca-RP n'en donne pas la base ; \
         écrivez `ln(x)` ou `logx(x, 10)`"
    );
    Vec::from_iter(first.map(|site| (site, guess)))
}
