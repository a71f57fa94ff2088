//! The names that completion may offer.

/// The names that a session holds at one moment.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// Each net with its banks.
    pub(crate) nets: Vec<(String, Vec<String>)>,
    pub(crate) formats: Vec<String>,
    pub(crate) timers: Vec<String>,
    /// The constants and variables of the net being changed, if one is.
    pub(crate) values: Option<Vec<String>>,
    /// The transitions of the net in the debugger, then its variables and observers.
    pub(crate) debugged: Option<[Vec<String>; 2]>,
}

impl Vocabulary {
    pub(crate) fn nets(&self) -> Vec<&str> {
        self.nets.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub(crate) fn banks(&self, net: &str) -> Vec<&str> {
        self.nets.iter().find(|(name, _)| name == net).map_or(Vec::new(), |(_, banks)| all(banks))
    }

    pub(crate) fn formats(&self) -> Vec<&str> {
        all(&self.formats)
    }

    pub(crate) fn timers(&self) -> Vec<&str> {
        all(&self.timers)
    }

    /// What may follow `words`, if they are the start of a `Net=>Bank`.
    pub(crate) fn access(&self, words: &[&str]) -> Option<Vec<&str>> {
        match words {
            [] => Some(self.nets()),
            [net, "="] => Some(self.banks(net)),
            _ => None,
        }
    }
}

pub(crate) fn all(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}
