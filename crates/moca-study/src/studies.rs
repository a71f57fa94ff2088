//! The nets in memory.

use crate::{Shelf, Study, Warnings};
use moca_net::{Diagnostic, Translation, say};
use std::sync::Arc;

/// The nets in memory, each with its banks.
pub type Studies = Shelf<Study>;

impl Studies {
    /// Keeps `nets`, and warns of their pitfalls. One that replaces its namesake inherits its banks.
    pub fn adopt(&mut self, nets: Vec<Translation>) -> Warnings {
        let mut warnings = Vec::new();
        for mut translation in nets {
            warnings.append(&mut translation.warnings);
            let Translation { net, origins, .. } = &translation;
            let pitfalls = net.pitfalls(None, moca_syntax::print_expr_by_name);
            warnings.extend(pitfalls.iter().map(|it| origins.locate(net, it)));
            let aliases = std::mem::take(&mut translation.aliases);
            let mut study = Study::new(translation);
            let name = study.net.name.clone();
            if let Some(old) = self.get_mut(&name).filter(|old| old.net.name == name) {
                study.has_changed = true;
                old.remember_making();
                study.earlier = std::mem::take(&mut old.earlier);
                study.banks = std::mem::take(&mut old.banks);
                study.inherited = study.banks.names().map(String::from).collect();
            }
            self.insert(&name, study);
            // The commands that `-cmd` writes load the net again, and must leave it its other names.
            if !aliases.is_empty() {
                self.set_aliases(&name, aliases);
            }
        }
        warnings
    }

    /// The study of the net `name`.
    pub fn find(&self, name: &str) -> Result<&Study, Diagnostic> {
        self.get(name).ok_or_else(|| {
            let message = say!("there is no net `{name}`", "il n'y a pas de réseau `{name}`");
            let list = self.list();
            self.missing(name, message).note(match self.names().next() {
                None => say!("no net is loaded", "aucun réseau n'est chargé"),
                Some(_) => say!("in memory: {list}", "en mémoire : {list}"),
            })
        })
    }

    /// The study of the net in memory, which must be alone.
    pub fn only(&self) -> Result<&Study, Diagnostic> {
        if let [(_, study)] = self.iter().collect::<Vec<_>>()[..] {
            return Ok(study);
        }
        let list = self.list();
        Err(say!("the model has several nets: {list}", "le modèle a plusieurs réseaux : {list}")
            .into())
    }

    /// Gives the net whose own name is `net` another `name`.
    pub fn rename_net(&mut self, net: &str, name: &str) -> Result<(), Diagnostic> {
        if name != net && self.names().any(|it| it == name) {
            return Err(
                say!("there is already a net `{name}`", "il y a déjà un réseau `{name}`").into()
            );
        }
        self.find(net)?;
        let study = self.get_mut(net).expect("it has just been found");
        Arc::make_mut(&mut study.net).name = name.into();
        self.rename(net, name);
        Ok(())
    }

    fn list(&self) -> String {
        self.names().take(10).collect::<Vec<_>>().join(", ")
    }
}
