//! What the user is told of a figure that is empty, has no bounds, or has wide ones.

use crate::work::Stop;
use moca_net::{Message, say};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    /// Its bounds are wider than was asked: because of this, or else of rounding.
    Wide(Option<Stop>),
    /// Nothing bounds it in the states that were left out.
    Unbounded,
    /// It is a limit that rests on the convergence of an iteration, or of ever larger parts of the chain.
    Converged {
        is_whole: bool,
    },
    /// It was not worked out: because of this, or else because an iteration does not converge.
    Unsolved(Option<Stop>),
    /// It is a limit, and the net has fixed dates.
    Dated,
    /// It is the date of an entry that no history is known to make.
    NoEntry,
    /// It is the date of an entry that only has this probability.
    UnsureEntry(f64),
    NoHistogram,
}

impl Remark {
    pub fn message(self, names: &[String], precision: f64) -> Message {
        const MOST_NAMES: usize = 5;
        let listed: Vec<_> =
            names.iter().take(MOST_NAMES).map(|name| format!("`{name}`")).collect();
        let (listed, more) = (listed.join(", "), names.len().saturating_sub(MOST_NAMES));
        let names = match more {
            0 => Message::verbatim(listed),
            _ => say!("{listed} and {more} more", "{listed} et {more} autres"),
        };

        match self {
            Remark::Wide(stop) => {
                let wide = say!(
                    "the precision {precision:e} was not reached for {names}",
                    "la précision {precision:e} n'est pas atteinte pour {names}",
                    names = names
                );
                wide.detailed(&stop.map_or_else(
                    || say!("rounding does not allow it", "les arrondis ne le permettent pas"),
                    Stop::message,
                ))
            }
            Remark::Unbounded => say!(
                "some figures of {names} have no bounds, since nothing limits them in the states that were left out: they are those of the explored states",
                "certains chiffres de {names} sont sans bornes, car rien ne les limite dans les états omis : ce sont ceux des états explorés",
                names = names
            ),
            Remark::Converged { is_whole: true } => say!(
                "the long-run figures of {names} have no bounds: they rest on the convergence of an iteration alone",
                "les chiffres à long terme de {names} sont sans bornes : ils ne reposent que sur la convergence d'une itération",
                names = names
            ),
            Remark::Converged { is_whole: false } => say!(
                "the long-run figures of {names} have no bounds: they rest on convergence alone, as more states were explored",
                "les chiffres à long terme de {names} sont sans bornes : ils ne reposent que sur leur convergence à mesure que les états étaient explorés",
                names = names
            ),
            Remark::Unsolved(stop) => {
                let empty = say!(
                    "some figures of {names} are left empty",
                    "certains chiffres de {names} restent vides",
                    names = names
                );
                empty.detailed(&stop.map_or_else(
                    || {
                        say!(
                            "the iteration towards the long run does not converge",
                            "l'itération vers le long terme ne converge pas"
                        )
                    },
                    Stop::message,
                ))
            }
            Remark::Dated => say!(
                "the long-run figures of {names} are left empty, since they depend on fixed dates: take a long duration, and the mean over its last period (type 7)",
                "les chiffres à long terme de {names} restent vides, car ils dépendent de dates fixes : prenez une longue durée, et la moyenne sur sa dernière période (type 7)",
                names = names
            ),
            Remark::NoEntry => say!(
                "the date of the first entry into {names} is left empty where no history is known to have one",
                "la date de la première entrée dans {names} reste vide là où aucune histoire connue n'en a",
                names = names
            ),
            Remark::UnsureEntry(probability) => say!(
                "{names} is ever reached with probability {probability:.6e} only: the long-run date of its first entry is the mean over the histories that reach it",
                "{names} n'est un jour atteint qu'avec une probabilité de {probability:.6e} : la date de sa première entrée à long terme est la moyenne des histoires qui l'atteignent",
                names = names
            ),
            Remark::NoHistogram => say!(
                "the histograms and chronograms of {names} are left out, since they come from histories: for a curve, give an observer several times",
                "les histogrammes et chronogrammes de {names} sont omis, car ils viennent des histoires : pour une courbe, donnez plusieurs temps à un observateur",
                names = names
            ),
        }
    }
}
