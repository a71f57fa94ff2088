//! `result`: saving, loading and joining banks.

use super::Done;
use crate::command::Access;
use crate::{Session, write_whole};
use moca_net::{Diagnostic, say};
use moca_stats::{Bank, Capacity};
use std::path::Path;

type Join = fn(&mut Bank, &Bank, Capacity) -> Result<(), Diagnostic>;

impl Session {
    /// The bank that `access` names.
    pub fn bank(&self, access: &Access) -> Result<&Bank, Diagnostic> {
        let Access { net, bank } = access;
        let banks = &self.study(net)?.banks;
        banks.get(bank).ok_or_else(|| {
            let missing = say!(
                "the net `{net}` has no bank `{bank}`",
                "le réseau `{net}` n'a pas de banque `{bank}`"
            );
            let list = banks.names().take(10).collect::<Vec<_>>().join(", ");
            banks.missing(bank, missing).at(self.place(bank)).note(match list.is_empty() {
                true => say!(
                    "it has no result yet: `simul {net} {{story 1000}};` gives some",
                    "il n'a pas encore de résultat : `simul {net} {{story 1000}};` en donne"
                ),
                false => say!("its banks: {list}", "ses banques : {list}"),
            })
        })
    }

    /// Removes a bank from the session.
    pub fn take_bank(&mut self, access: &Access) -> Result<Bank, Diagnostic> {
        self.bank(access)?;
        Ok(self.study_mut(&access.net)?.banks.remove(&access.bank).expect("it has just been found"))
    }

    /// Writes a bank to a file.
    pub fn save_bank(&self, access: &Access, path: &Path) -> Done {
        Ok(write_whole(path, &self.bank(access)?.to_bytes()?)?)
    }

    /// Merges the bank of a file into a bank, which is created if need be.
    pub fn merge_bank_file(&mut self, into: &Access, path: &Path) -> Done {
        let mut bank = self.read_bank(&into.net, path)?;
        // Saved banks are mostly all called `def`: only the file tells them apart in a message.
        bank.name = path.display().to_string();
        self.join(into, &bank, Bank::merge)
    }

    pub(super) fn load_bank(&mut self, net: &str, file: &str, name: Option<&str>) -> Done {
        let mut bank = self.read_bank(net, &self.path_to_read(file))?;
        bank.name = name.map_or(bank.name, String::from);
        if self.study(net)?.own_bank(&bank.name).is_some_and(|old| !bank.includes(old)) {
            let name = &bank.name;
            let refusal = Diagnostic::error(say!(
                "the bank `{name}` holds other histories, which would be lost",
                "la banque `{name}` contient d'autres histoires, qui seraient perdues"
            ));
            return Err(refusal
                .note(say!(
                    "load it under another name, `result load {net} \"{file}\" Other;`, or first `result clear {net}=>{name};`",
                    "chargez-la sous un autre nom, `result load {net} \"{file}\" Autre;`, ou faites d'abord `result clear {net}=>{name};`"
                ))
                .into());
        }
        self.store(net, bank)
    }

    pub(super) fn store(&mut self, net: &str, bank: Bank) -> Done {
        let warning = self.study_mut(net)?.store(bank);
        self.report(Vec::from_iter(warning));
        Ok(())
    }

    /// `result merge` and `result add`.
    pub(super) fn join_banks(&mut self, into: &Access, other: &str, join: Join) -> Done {
        let other = self.bank(&Access { net: (*into.net).into(), bank: other.into() })?.clone();
        self.join(into, &other, join)
    }

    fn join(&mut self, into: &Access, other: &Bank, join: Join) -> Done {
        let capacity = self.options.capacity;
        let study = self.study_mut(&into.net)?;
        let is_own = study.own_bank(&into.bank).is_some();
        if let Some(bank) = study.banks.get_mut(&into.bank).filter(|_| is_own) {
            return Ok(join(bank, other, capacity)?);
        }
        let mut bank = Bank::new(&*into.bank, &study.net);
        join(&mut bank, other, capacity)?;
        self.store(&into.net, bank)
    }

    fn read_bank(&self, net: &str, path: &Path) -> Result<Bank, Diagnostic> {
        let (model, bank) = (self.net(net)?, Bank::read(path)?);
        let file = path.display();
        bank.belongs_to(model).then_some(bank).ok_or_else(|| {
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
