//! The net, with its constants, variables and places.

use crate::{
    ConstantId, Diagnostic, Expr, Instant, LinearSystem, Message, Observer, ObserverId, PlaceId,
    Statistics, Step, SystemId, Times, Transition, TransitionId, Type, VariableId, round_date, say,
};
use std::borrow::Cow;
use std::ops::{Index, IndexMut};

/// A stochastic Petri net with variables, plus the rules and joint firing that other languages need.
#[derive(Clone, Debug, PartialEq)]
pub struct Net {
    /// Its name.
    pub name: String,
    /// Its title, which may be empty.
    pub title: String,
    /// The length of a history.
    pub duration: f64,
    /// When observers are read; by default, at the duration.
    pub times: Option<Times>,
    /// What is measured on observers.
    pub statistics: Statistics,
    /// `add_censured_hst`: a history in which a transition never fires adds the duration to its histogram.
    pub censored_histograms: bool,
    /// `observers_only`: no statistic is kept of places and transitions.
    pub observers_only: bool,
    /// Whether the transitions due at one instant all fire before the rules run, and `ins` ones before
    /// the schedule is updated. Such a net has no place, and no `PRIO`, `EQP` or `LIMIT`.
    pub joint_firing: bool,
    /// The constants. Each may use those before it.
    pub constants: Vec<Constant>,
    /// The variables.
    pub variables: Vec<Variable>,
    /// The tables, kept for plug-ins and for readers: where one is used, its items stand in the net.
    pub tables: Vec<Table>,
    /// The places, in order of number once [`Net::sort_places`] has run.
    pub places: Vec<Place>,
    /// The transitions, in order of description.
    pub transitions: Vec<Transition>,
    /// The steps of rules, in order.
    pub steps: Vec<Step>,
    /// The linear systems that statements solve.
    pub systems: Vec<LinearSystem>,
    /// The observers.
    pub observers: Vec<Observer>,
}

/// A named parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// A constant expression.
    pub value: Expr,
}

/// A variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// How it gets its value.
    pub role: Role,
    /// For an integer that stands for an enumeration, the constants that name its values.
    pub symbols: Vec<ConstantId>,
}

impl Variable {
    /// A variable that is not an enumeration.
    pub fn new(name: impl Into<String>, ty: Type, role: Role) -> Variable {
        Variable { name: name.into(), ty, role, symbols: Vec::new() }
    }
}

/// How a variable gets its value.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// It starts at this constant, and keeps what it is assigned.
    State(Expr),
    /// It returns to this constant before the rules run.
    Flow(Expr),
    /// It follows this expression and is never assigned. It is a fault only to read it while it has no value.
    Defined(Expr),
}

impl Role {
    /// The initial value, the reset value or the definition.
    pub fn expr(&self) -> &Expr {
        let (Role::State(expr) | Role::Flow(expr) | Role::Defined(expr)) = self;
        expr
    }
}

/// A list of expressions with a number and perhaps a name.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// Its number.
    pub number: u32,
    /// Its name.
    pub name: Option<String>,
    /// Its items.
    pub items: Vec<Expr>,
}

/// A place.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// The number that the model gives it. Numbers need not follow one another.
    pub number: u32,
    /// Its name.
    pub name: Option<String>,
    /// Its initial marking, a constant integer.
    pub initial: Expr,
}

impl Place {
    /// Its name, or `Pl` and its number.
    pub fn label(&self) -> Cow<'_, str> {
        self.name.as_deref().map_or_else(|| format!("Pl{}", self.number).into(), Cow::from)
    }
}

macro_rules! lists {
    ($($id:ident $item:ident $list:ident $add:ident $ids:ident;)*) => {$(
        impl Index<$id> for Net {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.index()]
            }
        }

        impl IndexMut<$id> for Net {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$list[id.index()]
            }
        }

        impl Net {
            #[doc = concat!("Adds a [`", stringify!($item), "`] after the others.")]
            pub fn $add(&mut self, item: $item) -> $id {
                self.$list.push(item);
                $id(self.$list.len() as u32 - 1)
            }

            #[doc = concat!("Every [`", stringify!($item), "`] with its identifier.")]
            pub fn $ids(&self) -> impl Iterator<Item = ($id, &$item)> + Clone {
                (0..).map($id).zip(&self.$list)
            }
        }
    )*};
}

lists! {
    ConstantId Constant constants add_constant each_constant;
    VariableId Variable variables add_variable each_variable;
    PlaceId Place places add_place each_place;
    TransitionId Transition transitions add_transition each_transition;
    SystemId LinearSystem systems add_system each_system;
    ObserverId Observer observers add_observer each_observer;
}

impl Net {
    /// The duration of a net that gives none.
    pub const DEFAULT_DURATION: f64 = 100.0;

    /// An empty net.
    pub fn new(name: impl Into<String>) -> Net {
        Net {
            name: name.into(),
            title: String::new(),
            duration: Net::DEFAULT_DURATION,
            times: None,
            statistics: Statistics::default(),
            censored_histograms: false,
            observers_only: false,
            joint_firing: false,
            constants: Vec::new(),
            variables: Vec::new(),
            tables: Vec::new(),
            places: Vec::new(),
            transitions: Vec::new(),
            steps: Vec::new(),
            systems: Vec::new(),
            observers: Vec::new(),
        }
    }

    /// The last date of a history: the duration, rounded like every date.
    pub fn horizon(&self) -> f64 {
        round_date(self.duration, 15)
    }

    /// The observer that the user calls `name`.
    pub fn observer_named(&self, name: &str) -> Result<ObserverId, Diagnostic> {
        let found = self.each_observer().find(|(_, observer)| observer.name == name);
        found.map(|(id, _)| id).ok_or_else(|| {
            let missing = say!(
                "the net has no observer `{name}`",
                "le réseau n'a pas d'observateur `{name}`"
            );
            Diagnostic::error(missing)
                .suggest(name, self.observers.iter().map(|it| it.name.as_str()))
        })
    }

    /// The instants at which `observer` is read, in order.
    pub fn instants_of(&self, observer: &Observer) -> Result<Vec<Instant>, Message> {
        match observer.times.as_ref().or(self.times.as_ref()) {
            Some(times) => times.instants(),
            None => Ok(vec![Instant::at(self.horizon())]),
        }
    }

    /// What is measured on `observer`.
    pub fn statistics_of(&self, observer: &Observer) -> Statistics {
        observer.statistics.unwrap_or(self.statistics)
    }

    /// The expression that defines `variable`, if it is a defined one.
    pub fn definition(&self, variable: VariableId) -> Option<&Expr> {
        match &self[variable].role {
            Role::Defined(expr) => Some(expr),
            _ => None,
        }
    }
}
