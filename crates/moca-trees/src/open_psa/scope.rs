//! Public and private names.

use super::element::Element;
use crate::tree::defined_twice;
use moca_net::{Diagnostic, limits, say};
use std::collections::HashMap;
use std::rc::Rc;

/// The fault tree or component that a definition stands in.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    /// The names of the containers, each followed by a dot.
    path: Rc<str>,
    private: bool,
}

impl Scope {
    fn is_private(&self, element: Element<'_>) -> Result<bool, Diagnostic> {
        match element.optional("role") {
            Some(_) => element.one_of("role", &[("private", true), ("public", false)]),
            None => Ok(self.private),
        }
    }

    pub fn enter(&self, container: Element<'_>) -> Result<Scope, Diagnostic> {
        let path = format!("{}{}.", self.path, container.required("name")?);
        if path.len() > limits::PATH_LENGTH {
            let limit = limits::PATH_LENGTH;
            return Err(container.error(say!(
                "the path of this component is longer than the limit of {limit} characters",
                "le chemin de ce composant dépasse la limite de {limit} caractères"
            )));
        }
        Ok(Scope { path: path.into(), private: self.is_private(container)? })
    }
}

pub(super) struct Definition<'a> {
    /// Its own name if it is public, else its whole path.
    pub name: String,
    pub element: Element<'a>,
    pub scope: Scope,
}

/// The events of a model, or its parameters.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub all: Vec<Definition<'a>>,
    by_name: HashMap<String, usize>,
    by_path: HashMap<String, usize>,
    memory: limits::MemoryGauge,
}

impl<'a> Definitions<'a> {
    /// Adds a definition, and returns its rank.
    pub fn add(&mut self, element: Element<'a>, scope: &Scope) -> Result<usize, Diagnostic> {
        self.memory.step(1)?;
        let (own, rank) = (element.required("name")?, self.all.len());
        let path = format!("{}{own}", scope.path);
        let name = if scope.is_private(element)? { path.clone() } else { own.to_owned() };
        let earlier = self.by_name.insert(name.clone(), rank).or(self.by_path.insert(path, rank));
        if let Some(first) = earlier {
            return Err(defined_twice(own, &self.all[first].element.span(), element.span()));
        }
        self.all.push(Definition { name, element, scope: scope.clone() });
        Ok(rank)
    }

    /// The rank of what `name` means in `scope`: a local name, else a public name or a whole path, else
    /// a name of an enclosing container.
    pub fn find(&self, name: &str, scope: &Scope) -> Option<usize> {
        let within = |path: &str| self.by_path.get(&format!("{path}{name}"));
        let enclosing =
            || scope.path.rmatch_indices('.').find_map(|it| within(&scope.path[..=it.0]));
        let global = || self.by_name.get(name).or(self.by_path.get(name));
        within(&scope.path).or_else(global).or_else(enclosing).copied()
    }

    /// Adds to `error` the name that was probably meant.
    pub fn advise(&self, error: Diagnostic, name: &str) -> Diagnostic {
        match self.private_namesake(name) {
            Some(path) => error.note(say!(
                "`{path}` is private: write its whole path",
                "`{path}` est privé : écrivez son chemin complet"
            )),
            None => error.suggest(name, self.all.iter().map(|it| &*it.name)),
        }
    }

    fn private_namesake(&self, name: &str) -> Option<&str> {
        let suffix = format!(".{name}");
        self.all.iter().map(|it| &*it.name).find(|path| path.ends_with(&suffix))
    }
}
