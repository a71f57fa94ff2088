//! Finding, reading and joining the banks of a study.

use crate::{Gate, Study, Warnings};
use moca_net::{Diagnostic, say};
use moca_stats::{Bank, Capacity};
use std::borrow::Cow;
use std::path::Path;

/// A bank of a net: `Net=>Bank`.
#[derive(Clone, Debug)]
pub struct Access<'a> {
    /// The name that the user calls the net by, which may be an alias.
    pub net: Cow<'a, str>,
    /// The name of the bank.
    pub bank: Cow<'a, str>,
}

impl<'a> Access<'a> {
    /// The bank `def` of `net`, which commands use unless they name another.
    pub fn default_of(net: impl Into<Cow<'a, str>>) -> Self {
        Access { net: net.into(), bank: Bank::DEFAULT_NAME.into() }
    }
}

/// How one bank takes in another: [`Bank::merge`] or [`Bank::add`].
pub type Join = fn(&mut Bank, &Bank, Capacity) -> Result<(), Diagnostic>;

impl Study {
    /// The bank that `access` names.
    pub fn bank(&self, Access { net, bank }: &Access) -> Result<&Bank, Diagnostic> {
        self.banks.get(bank).ok_or_else(|| {
            let missing = say!(
                "the net `{net}` has no bank `{bank}`",
                "le réseau `{net}` n'a pas de banque `{bank}`"
            );
            self.banks.missing(bank, missing)
        })
    }

    /// A copy of the bank `name` for a run to go on with, or a new one if the net has changed since.
    pub fn bank_to_fill(&self, name: &str) -> Bank {
        let old = self.own_bank(name).filter(|old| !self.has_changed || old.fits(&self.net));
        old.cloned().unwrap_or_else(|| Bank::new(name, &self.net))
    }

    /// Whether to [`Study::store`] `bank` would lose histories of the bank of its name.
    pub fn would_lose_histories(&self, bank: &Bank) -> bool {
        self.own_bank(&bank.name).is_some_and(|old| !bank.includes(old))
    }

    /// Takes away the bank `name`.
    pub fn remove_bank(&mut self, name: &str) -> Option<Bank> {
        self.banks.remove(name)
    }

    /// Takes away every bank.
    pub fn clear_banks(&mut self) {
        self.banks.clear();
    }

    /// Has the bank `into`, which is created if need be, take in `other`.
    pub fn join(
        &mut self,
        into: &str,
        other: &Bank,
        join: Join,
        capacity: Capacity,
    ) -> Result<Warnings, Diagnostic> {
        let is_own = self.own_bank(into).is_some();
        let Some(bank) = self.banks.get_mut(into).filter(|_| is_own) else {
            let mut bank = Bank::new(into, &self.net);
            join(&mut bank, other, capacity)?;
            return Ok(Vec::from_iter(self.store(bank)));
        };
        let shares_draws = bank.shares_draws_with(other);
        let had_quantiles = bank.quantiles().or(other.quantiles()).is_some();
        join(bank, other, capacity)?;
        let lost = (had_quantiles && bank.quantiles().is_none()).then(|| {
            let name = &other.name;
            Diagnostic::warning(say!(
                "only one of `{into}` and `{name}` was run with `quantiles`, so their union has none",
                "une seule des banques `{into}` et `{name}` a été simulée avec `quantiles` : leur réunion n'en a donc pas"
            ))
        });
        Ok(shares_draws.then(|| dependence(into, &other.name)).into_iter().chain(lost).collect())
    }

    /// Reads a file that holds a bank of this net, which the user calls `net`.
    pub fn read_bank(&self, net: &str, path: &Path, gate: &Gate) -> Result<Bank, Diagnostic> {
        let (mut bank, file) = (gate.read_bank(path)?, path.display());
        bank.attach_to(&self.net).then_some(bank).ok_or_else(|| {
            Diagnostic::error(say!(
                "\"{file}\" holds the results of another net than `{net}`",
                "\"{file}\" contient les résultats d'un autre réseau que `{net}`"
            ))
            .note(say!(
                "a change of duration, parameter, initial state or observer makes another net",
                "changer la durée, un paramètre, l'état initial ou un observateur fait un autre réseau"
            ))
        })
    }
}

fn dependence(own: &str, name: &str) -> Diagnostic {
    let warning = Diagnostic::warning(say!(
        "`{name}` was run on the same random numbers as a parameter set of `{own}`: the sets are not independent, and their interval may be too narrow",
        "`{name}` a été simulée avec les mêmes nombres aléatoires qu'un jeu de paramètres de `{own}` : les jeux ne sont pas indépendants, et leur intervalle peut être trop étroit"
    ));
    warning.note(say!(
        "give each run its own `seed`",
        "donnez à chaque simulation sa propre graine (`seed`)"
    ))
}
