//! `result`: saving, loading and joining banks.

use super::Done;
use crate::Session;
use moca_net::{Diagnostic, say};
use moca_stats::Bank;
use moca_study::{Access, Join, OutputFile};
use std::path::Path;

impl Session {
    /// The bank that `access` names.
    pub fn bank(&self, access: &Access) -> Result<&Bank, Diagnostic> {
        let Access { net, bank } = access;
        let study = self.study(net)?;
        study.bank(access).map_err(|missing| {
            let list = study.banks().names().take(10).collect::<Vec<_>>().join(", ");
            missing.at(self.place(bank)).note(match list.is_empty() {
                true => say!(
                    "it has no result yet: `simul {net} {{story 1000}};` gives some",
                    "il n'a pas encore de résultat : `simul {net} {{story 1000}};` en donne"
                ),
                false => say!("its banks: {list}", "ses banques : {list}"),
            })
        })
    }

    pub(super) fn clear_bank(&mut self, access: &Access) -> Done {
        self.bank(access)?;
        self.study_mut(&access.net)?.remove_bank(&access.bank);
        Ok(())
    }

    /// Writes a bank to a file. One that holds other histories is kept under another name.
    pub fn save_bank(&mut self, access: &Access, file: &OutputFile) -> Done {
        let warning = file.save_bank(self.bank(access)?)?;
        self.report(Vec::from_iter(warning));
        Ok(())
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
        if self.study(net)?.would_lose_histories(&bank) {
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

    /// Keeps `bank` among those of the net `net`.
    pub fn store(&mut self, net: &str, bank: Bank) -> Done {
        self.change(net, |study, _| Ok(Vec::from_iter(study.store(bank))))
    }

    /// `result merge` and `result add`.
    pub(super) fn join_banks(&mut self, into: &Access, other: &str, join: Join) -> Done {
        let other = self.bank(&Access { net: (*into.net).into(), bank: other.into() })?.clone();
        self.join(into, &other, join)
    }

    fn join(&mut self, into: &Access, other: &Bank, join: Join) -> Done {
        let capacity = self.options.capacity;
        self.change(&into.net, |study, _| Ok(study.join(&into.bank, other, join, capacity)?))
    }

    fn read_bank(&self, net: &str, path: &Path) -> Result<Bank, Diagnostic> {
        self.study(net)?.read_bank(net, path, self.gate())
    }
}
