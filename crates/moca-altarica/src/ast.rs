//! A model as it is written. Both dialects are read into these types.

use moca_net::{Arithmetic, Comparison, Diagnostic, Message, Span, Value};

#[derive(Clone)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn error(&self, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.span.clone())
    }
}

/// `A.B.c`, never empty.
pub(crate) type Path = Vec<Name>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    DataFlow,
    Three,
}

#[derive(Default)]
pub(crate) struct Document {
    pub domains: Vec<(Name, TypeName)>,
    /// The `const` declarations.
    pub constants: Vec<Member>,
    pub definitions: Vec<Definition>,
    pub operators: Vec<Operator>,
    /// Every symbol of every enumeration, in order, with repeats.
    pub symbols: Vec<Name>,
}

/// A class, a block or a node.
pub(crate) struct Definition {
    pub name: Name,
    pub dialect: Dialect,
    pub members: Vec<Member>,
}

/// A function, whose body is an expression of its arguments.
pub(crate) struct Operator {
    pub name: Name,
    pub result: TypeName,
    pub arguments: Vec<(TypeName, Name)>,
    pub body: Term,
}

pub(crate) enum TypeName {
    /// A built-in type, a domain, a class or a node.
    Named(Name),
    Symbols(Vec<Name>),
    Range(Box<[Term; 2]>),
}

pub(crate) enum Member {
    Declaration { names: Vec<Name>, nature: Nature, settings: Vec<Setting> },
    Block(Definition),
    Extends { base: Name, settings: Vec<Setting> },
    Embeds { target: Path, alias: Name },
    Clones { original: Path, name: Name, settings: Vec<Setting> },
    Settings(Vec<Setting>),
    Clause(Clause),
}

pub(crate) enum Nature {
    /// An instance, or a variable whose attributes say whether it is a state or a flow.
    Typed(TypeName),
    State(TypeName),
    Flow(TypeName),
    Parameter(Option<TypeName>, Term),
    Event,
}

/// Gives a value to a parameter (`P.lambda`) or to an attribute (`P.failure.delay`).
pub(crate) struct Setting {
    pub target: Path,
    pub value: std::rc::Rc<Term>,
}

/// A member that declares no name of the hierarchy.
pub(crate) enum Clause {
    Transition {
        events: Vec<Path>,
        behaviour: Behaviour,
    },
    /// `<e, A.f, B.g?>`: the members are hidden, and `event` fires only with them.
    Vector {
        event: Name,
        members: Vec<Behaviour>,
    },
    Hide(Vec<Path>),
    Bucket(Vec<Path>),
    Assertion(Instruction),
    Observer {
        name: Name,
        ty: Option<TypeName>,
        value: Term,
    },
}

/// What an event does.
pub(crate) enum Behaviour {
    Guarded(Term, Box<Instruction>),
    Needed(Path),
    Optional(Path),
    Together(Vec<Behaviour>),
    Choice(Vec<Behaviour>),
}

pub(crate) enum Instruction {
    Assign(Path, Term),
    /// `a :=: b`
    Connect(Path, Path),
    /// Conditions with their branches, then the branch for when none holds.
    If(Vec<(Term, Instruction)>, Box<Instruction>),
    Group(Vec<Instruction>),
}

pub(crate) struct Term {
    pub span: Span,
    pub form: Form,
}

pub(crate) enum Form {
    Literal(Value),
    Name(Path),
    Not(Box<Term>),
    Negate(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    Chain(Box<Term>, Vec<(Arithmetic, Term)>),
    Compare(Comparison, Box<[Term; 2]>),
    /// Conditions with their values, then the value for when none holds.
    Cases(Vec<(Term, Term)>, Box<Term>),
    Call(Name, Vec<Term>),
}

impl Term {
    pub fn error(&self, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.span.clone())
    }

    /// The name that the term is, if it is only that.
    pub fn word(&self) -> Option<&str> {
        match &self.form {
            Form::Name(path) if path.len() == 1 => Some(&path[0].text),
            _ => None,
        }
    }

    pub fn each_path<'a>(&'a self, visit: &mut impl FnMut(&'a Path)) {
        let operands: Vec<&Term> = match &self.form {
            Form::Literal(_) => return,
            Form::Name(path) => return visit(path),
            Form::Not(operand) | Form::Negate(operand) => vec![operand],
            Form::And(terms) | Form::Or(terms) | Form::Call(_, terms) => terms.iter().collect(),
            Form::Compare(_, operands) => operands.iter().collect(),
            Form::Chain(first, rest) => rest.iter().map(|it| &it.1).chain([&**first]).collect(),
            Form::Cases(cases, last) => {
                cases.iter().flat_map(|it| [&it.0, &it.1]).chain([&**last]).collect()
            }
        };
        operands.into_iter().for_each(|operand| operand.each_path(visit));
    }
}

/// The place of a whole path.
pub(crate) fn span_of(path: &[Name]) -> Span {
    let (first, last) = (&path[0].span, &path[path.len() - 1].span);
    first.source().span(first.bytes().start..last.bytes().end)
}
