//! The section on the model: its size, its drawing, its observers and its parameters.

use super::page::{Cell, Column, OPEN_ROWS, Page};
use crate::{drawing, number};
use moca_net::{Expr, Value, say};
use moca_stats::{Description, Parameter};
use moca_syntax::print_expr_by_name;
use std::collections::HashSet;

impl Page<'_> {
    pub(super) fn model(&mut self) {
        let net = self.report.net;
        self.section("model", say!("Model", "Modèle"));
        if !self.report.bank.belongs_to(net) {
            return self.earlier_model();
        }
        let sizes = [
            (say!("Places", "Places"), net.places.len()),
            (say!("Transitions", "Transitions"), net.transitions.len()),
            (say!("Variables", "Variables"), net.variables.len()),
            (say!("Rules", "Règles"), net.steps.iter().map(|step| step.rules.len()).sum()),
            (say!("Observers", "Observateurs"), net.observers.len()),
        ];
        self.facts(
            sizes
                .into_iter()
                .filter(|(_, size)| *size > 0)
                .map(|(name, size)| (name, size.to_string())),
        );
        if let Some(picture) = drawing::picture(net) {
            self.html += &format!("<div class=\"net\">\n{picture}</div>\n");
            self.note(match net.places.is_empty() {
                true => say!(
                    "Ovals are variables, grey boxes transitions and white boxes rules. A solid arrow assigns, a dashed one reads.",
                    "Les ovales sont les variables, les cases grises les transitions et les cases blanches les règles. Une flèche pleine affecte, une flèche en tirets lit."
                ),
                false => say!(
                    "Ovals are places, with their initial tokens. Boxes are transitions, with their laws, guards (??) and assignments (!!). An arc that ends in a ring inhibits; a dashed one empties its place.",
                    "Les ovales sont les places, avec leurs jetons initiaux. Les cases sont les transitions, avec leurs lois, gardes (??) et affectations (!!). Un arc terminé par un rond inhibe ; un arc en tirets vide sa place."
                ),
            });
        } else {
            self.note(say!(
                "The net is too large to be drawn here.",
                "Le réseau est trop grand pour être dessiné ici."
            ));
        }
        self.definitions();
        self.parameters();
    }

    /// What the bank remembers of a net that is no longer the one in memory.
    fn earlier_model(&mut self) {
        let bank = self.report.bank;
        self.note(match bank.is_mixed() {
            true => say!(
                "These results gather runs with different constants or initial states. Only the values that they share are given.",
                "Ces résultats réunissent des simulations dont les constantes ou l'état initial diffèrent. Seules leurs valeurs communes sont données."
            ),
            false => say!(
                "The net has changed since these results were computed, so it is not described here, but for the constants that they were run with.",
                "Le réseau a changé depuis le calcul de ces résultats : il n'est donc pas décrit ici, sauf les constantes de leur simulation."
            ),
        });
        let constants = bank.description().into_iter().flat_map(|it| &it.constants);
        self.parameter_table(
            constants.map(|it| vec![Cell::from(&it.name), value_of(it).into()]).collect(),
        );
    }

    fn definitions(&mut self) {
        const LONGEST: usize = 300;
        let net = self.report.net;
        let columns =
            [say!("Observer", "Observateur"), say!("Definition", "Définition")].map(Column::Words);
        let rows = net.observers.iter().map(|observer| {
            let definition = drawing::shorten(&print_expr_by_name(net, &observer.value), LONGEST);
            vec![Cell::from(&observer.name), definition.into()]
        });
        if !net.observers.is_empty() {
            self.folded_table(&columns, rows);
        }
    }

    fn parameters(&mut self) {
        let net = self.report.net;
        let symbols: HashSet<_> = net.variables.iter().flat_map(|it| &it.symbols).collect();
        let (description, uncertain) =
            (Description::of(net), self.report.text(say!("mean", "moyenne")));
        let parameters =
            net.each_constant().filter(|(id, _)| !symbols.contains(id)).map(|(id, constant)| {
                let value = value_of(&description.constants[id.index()]);
                let is_drawn = constant.value.contains(&|it| matches!(it, Expr::Uncertain(_)));
                let value = match is_drawn {
                    true => format!(
                        "{} ({uncertain} {value})",
                        print_expr_by_name(net, &constant.value)
                    ),
                    false => value,
                };
                vec![Cell::from(&constant.name), value.into()]
            });
        self.parameter_table(parameters.collect());
    }

    fn parameter_table(&mut self, rows: Vec<Vec<Cell>>) {
        let columns = [
            Column::Words(say!("Parameter", "Paramètre")),
            Column::Figures(say!("Value", "Valeur")),
        ];
        match rows.len() {
            0 => {}
            1..=OPEN_ROWS => self.table(&columns, rows.into_iter()),
            count => self.fold(
                say!("{count} parameters", "{count} paramètres"),
                &columns,
                rows.into_iter(),
            ),
        }
    }
}

fn value_of(parameter: &Parameter) -> String {
    match parameter.value {
        Some(Value::Real(real)) => number::general(real, 12, false),
        value => value.map_or("–".into(), |it| it.to_string()),
    }
}
