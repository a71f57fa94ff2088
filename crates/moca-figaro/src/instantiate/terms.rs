//! Instantiates terms, and checks their types.

use super::{Instantiator, Mode};
use crate::context::Place;
use crate::functions::Builtin;
use crate::order0::{Domain, Expr, FieldId, Nature, ObjectId};
use crate::syntax::{Binder, Fold, Form, Path, Term};
use moca_net::{Arithmetic, Diagnostic, Function, Message, Type, Value, limits, say};

/// What the value of a term depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variability {
    Constant,
    State,
    Time,
    Chance,
}

#[derive(Clone)]
pub struct Typed {
    pub expr: Expr,
    /// `None` after an error, which then causes no other.
    pub domain: Option<Domain>,
    pub variability: Variability,
}

impl Typed {
    pub fn constant(expr: Expr, domain: Domain) -> Typed {
        Typed { expr, domain: Some(domain), variability: Variability::Constant }
    }

    pub fn literal(value: Value) -> Typed {
        Typed::constant(Expr::Literal(value), value.ty().into())
    }

    pub fn wrong() -> Typed {
        Typed {
            expr: Expr::Literal(Value::Int(0)),
            domain: None,
            variability: Variability::Constant,
        }
    }
}

/// The operands of one operator.
pub struct Operands {
    pub exprs: Vec<Expr>,
    /// Their widest type, unless one is wrong.
    pub widest: Option<Type>,
    pub variability: Variability,
}

impl FromIterator<Typed> for Operands {
    fn from_iter<I: IntoIterator<Item = Typed>>(operands: I) -> Self {
        let operands = operands.into_iter();
        let exprs = Vec::with_capacity(operands.size_hint().0);
        let mut all =
            Operands { exprs, widest: Some(Type::Bool), variability: Variability::Constant };
        operands.for_each(|operand| all.push(operand));
        all
    }
}

impl Operands {
    pub fn push(&mut self, Typed { expr, domain, variability }: Typed) {
        self.exprs.push(expr);
        self.widest = self.widest.zip(domain).map(|(widest, domain)| widest.max(domain.ty()));
        self.variability = self.variability.max(variability);
    }

    /// What `build` makes of them, which has the type `ty`.
    pub fn result(self, ty: Type, build: impl FnOnce(Vec<Expr>) -> Expr) -> Typed {
        let domain = self.widest.map(|_| ty.into());
        Typed { expr: build(self.exprs), domain, variability: self.variability }
    }

    /// The type of arithmetic on them.
    pub fn numeric_type(&self) -> Type {
        self.widest.map_or(Type::Int, |widest| widest.max(Type::Int))
    }
}

impl Instantiator<'_> {
    pub(super) fn term(&mut self, term: &Term) -> Typed {
        if self.depth > limits::DEPTH / 2 {
            self.context.too_deep(term.place);
        }
        if !self.context.grow(term.place, 1) {
            return Typed::wrong();
        }
        self.depth += 1;
        let typed = self.form(&term.form, term.place);
        self.depth -= 1;
        typed.unwrap_or_else(Typed::wrong)
    }

    fn form(&mut self, form: &Form, place: Place) -> Option<Typed> {
        let changing = |expr, variability| Typed { expr, domain: Some(Domain::Real), variability };
        Some(match form {
            Form::Literal(value) => Typed::literal(*value),
            Form::Symbol(name) => {
                Typed::constant(Expr::Symbol(*name), Domain::Symbols([*name].into()))
            }
            Form::Path(path) => self.read(path)?,
            Form::Unknown(path) => self.unknown_of_equation(path, place)?,
            Form::Not(operand) => {
                let operand = self.boolean(operand);
                Typed { expr: !operand.expr, ..operand }
            }
            Form::Negate(operand) => self.negate(operand),
            Form::And(terms) => self.junction(terms, false).result(Type::Bool, Expr::all),
            Form::Or(terms) => self.junction(terms, true).result(Type::Bool, Expr::any),
            Form::Chain(first, rest) => self.chain(first, rest, place),
            Form::Power(operands) => self.power(operands),
            Form::Compare(comparison, operands) => self.compare(*comparison, operands, place)?,
            Form::Select(selector, choices) => self.select(selector, choices)?,
            Form::AtLeast(count, terms) => {
                let count = self.integer(count);
                at_least(count, terms.iter().map(|term| self.boolean(term)).collect())
            }
            Form::Call(function, arguments) => self.call(*function, arguments)?,
            Form::CurrentDate => {
                self.scope.clocks += 1;
                changing(Expr::CurrentDate, Variability::Time)
            }
            Form::Rand => changing(Expr::Rand, Variability::Chance),
            Form::Failure(path) => self.failure(path.as_ref(), place)?,
            Form::Cardinal(set) => Typed::literal(Value::Int(self.set(set)?.objects.len() as i64)),
            Form::Included(member, set) => {
                let member = self.object(&member.0)?;
                Typed::literal(Value::Bool(self.includes(set, member)?))
            }
            Form::Over(fold, binder, body) => self.over(fold, binder, body)?,
        })
    }

    pub(super) fn read(&mut self, path: &Path) -> Option<Typed> {
        if let [word] = path.0[..]
            && let Some(state) = self.states.get(&word.name).filter(|_| self.scope.owner.is_none())
        {
            return self.context.grow(word.place, state.expr.size()).then(|| state.clone());
        }
        let id = self.field(path).filter(|&id| !self.definitions[id].lacks_domain)?;
        if self.scope.mode == Mode::Checking && path.0.len() == 1 {
            self.scope.own_reads.push(id);
        }
        let field = &self.model.fields[id];
        if field.nature == Nature::Parameter
            && self.scope.mode == Mode::Checking
            && !self.scope.in_law
        {
            let name = self.context.text(field.name);
            self.context.warn(path.place(), say!(
                "`{name}` is declared as a parameter of laws, and this is no law: declare it as a `CONSTANT`",
                "`{name}` est déclaré comme paramètre de loi, et ceci n'est pas une loi : déclarez-le comme `CONSTANTE`"
            ));
        }
        let variability = match field.nature.is_constant() {
            true => Variability::Constant,
            false => Variability::State,
        };
        Some(Typed { expr: Expr::Field(id), domain: Some(field.domain.clone()), variability })
    }

    fn unknown_of_equation(&mut self, path: &Path, place: Place) -> Option<Typed> {
        let id = self.field(path)?;
        let field = &self.model.fields[id];
        let message = if !self.scope.in_formula {
            say!(
                "`?` marks an unknown, which only the formula of an equation can have",
                "`?` marque une inconnue, que seule la formule d'une équation peut avoir"
            )
        } else if field.nature != Nature::Attribute || field.domain != Domain::Real {
            say!("an unknown must be a real attribute", "une inconnue doit être un attribut réel")
        } else {
            let (domain, variability) = (Some(Domain::Real), Variability::State);
            return Some(Typed { expr: Expr::Unknown(id), domain, variability });
        };
        self.error(place, message);
        None
    }

    fn failure(&mut self, path: Option<&Path>, place: Place) -> Option<Typed> {
        let object = match (path, self.scope.owner) {
            (Some(path), _) => self.object(&path.0)?,
            (None, Some(owner)) => owner,
            (None, None) => {
                self.error(
                    place,
                    say!(
                        "this needs an object, as in `FAILURE (pump)`",
                        "il faut ici un objet, comme dans `PANNE (pompe)`"
                    ),
                );
                return None;
            }
        };
        let failures: Vec<_> = self.failures[object].iter().copied().map(Expr::Field).collect();
        // A class has been warned of once for all its objects.
        if failures.is_empty() && matches!(self.scope.mode, Mode::Checking | Mode::Own) {
            self.context.warn(
                place,
                say!(
                    "{owner} declares no failure: an object that has none always counts as working",
                    "{owner} ne déclare aucune panne : un objet qui n'en a pas compte toujours comme en marche",
                    owner = self.describe(object),
                ),
            );
        }
        self.context.grow(place, failures.len());
        let (domain, variability) = (Some(Domain::Boolean), Variability::State);
        Some(Typed { expr: Expr::any(failures), domain, variability })
    }

    /// The operands of `AND` or `OR`. For an object of a class, those after one that is `decisive` are
    /// skipped: `CARDINAL (i) = 1 AND x OF i` must hold no access to an empty interface.
    fn junction(&mut self, terms: &[Term], decisive: bool) -> Operands {
        let mut operands = Operands::from_iter([]);
        for term in terms {
            operands.push(self.boolean(term));
            let last = operands.exprs.last().and_then(Expr::truth);
            if last == Some(decisive) && self.scope.mode == Mode::Inherited {
                break;
            }
        }
        operands
    }

    fn over(&mut self, fold: &Fold, binder: &Binder, body: &Term) -> Option<Typed> {
        let set = self.range(binder)?;
        let is_logical = matches!(fold, Fold::All | Fold::Any | Fold::AtLeast(_));
        let term = |this: &mut Self, object: ObjectId| {
            let check = if is_logical { Self::boolean } else { Self::number };
            this.with_tied(binder.variable.name, object, |this| check(this, body))
        };
        let terms: Operands = set.objects.iter().map(|&object| term(self, object)).collect();
        let (mut ty, is_empty) = (terms.numeric_type(), terms.exprs.is_empty());
        if let Some(kind) = set.kind.filter(|_| is_empty && !is_logical) {
            // The result must be as real as with objects, or a division of it would truncate.
            let mode = std::mem::replace(&mut self.scope.mode, Mode::Typing);
            ty = Operands::from_iter([term(self, self.first_prototype + kind)]).numeric_type();
            self.scope.mode = mode;
        }
        let chain = |operator| {
            move |exprs: Vec<Expr>| {
                let mut exprs = exprs.into_iter();
                let first = exprs.next().unwrap_or(false.into());
                Expr::chain(first, exprs.map(|expr| (operator, expr)).collect())
            }
        };
        let call = |function| move |exprs| Expr::Call(Builtin::Mathematical(function), exprs);
        Some(match fold {
            Fold::All => terms.result(Type::Bool, Expr::all),
            Fold::Any => terms.result(Type::Bool, Expr::any),
            Fold::AtLeast(count) => match self.integer(count) {
                _ if is_empty => Typed::literal(Value::Bool(false)),
                count => at_least(count, terms),
            },
            _ if is_empty => Typed::literal(Value::Bool(matches!(fold, Fold::Product)).to(ty)),
            // The sum of one Boolean is an integer.
            Fold::Sum | Fold::Product
                if terms.widest == Some(Type::Bool) && terms.exprs.len() == 1 =>
            {
                let one = vec![(Arithmetic::Multiply, Expr::Literal(Value::Int(1)))];
                terms.result(ty, |mut exprs| Expr::chain(exprs.swap_remove(0), one))
            }
            Fold::Sum => terms.result(ty, chain(Arithmetic::Add)),
            Fold::Product => terms.result(ty, chain(Arithmetic::Multiply)),
            Fold::Minimum => terms.result(ty, call(Function::Min)),
            Fold::Maximum => terms.result(ty, call(Function::Max)),
        })
    }

    /// A parameter of a law or of a reliability model, as `check` instantiates it.
    pub(super) fn in_law(&mut self, term: &Term, check: fn(&mut Self, &Term) -> Typed) -> Typed {
        let outer = std::mem::replace(&mut self.scope.in_law, true);
        let typed = check(self, term);
        self.scope.in_law = outer;
        typed
    }

    pub(super) fn boolean(&mut self, term: &Term) -> Typed {
        self.expect(term, |domain| *domain == Domain::Boolean, || say!("a Boolean", "un booléen"))
    }

    /// An integer, or a Boolean that counts as one.
    pub(super) fn integer(&mut self, term: &Term) -> Typed {
        let is_whole = |domain: &Domain| matches!(domain, Domain::Boolean | Domain::Integer);
        self.expect(term, is_whole, || say!("an integer", "un entier"))
    }

    /// A number, or a Boolean that counts as one.
    pub(super) fn number(&mut self, term: &Term) -> Typed {
        self.expect(term, |domain| domain.symbols().is_empty(), || say!("a number", "un nombre"))
    }

    fn expect(
        &mut self,
        term: &Term,
        accepts: fn(&Domain) -> bool,
        wanted: fn() -> Message,
    ) -> Typed {
        let typed = self.term(term);
        let Some(domain) = typed.domain.as_ref().filter(|domain| !accepts(domain)) else {
            return typed;
        };
        self.error(
            term.place,
            say!(
                "{wanted} is needed here, and this is {found}",
                "il faut ici {wanted}, et ceci est {found}",
                wanted = wanted(),
                found = self.describe_domain(domain),
            ),
        );
        Typed::wrong()
    }

    /// Checks that `value` may be given to `field`.
    pub(super) fn fits(&mut self, field: FieldId, value: &Typed, place: Place) -> bool {
        let wanted = &self.model.fields[field].domain;
        let Some(given) = value.domain.as_ref().filter(|_| !self.definitions[field].lacks_domain)
        else {
            return false;
        };
        let fits = match (wanted, given) {
            (Domain::Symbols(_), _) | (_, Domain::Symbols(_)) => {
                wanted.symbols_shared_with(given) > 0
            }
            _ => wanted.ty() >= given.ty(),
        };
        if !fits {
            let name = self.context.text(self.model.fields[field].name);
            let message = say!(
                "`{name}` is {wanted}, and cannot be given {given}",
                "`{name}` est {wanted}, et ne peut pas recevoir {given}",
                wanted = self.describe_domain(wanted),
                given = self.describe_domain(given),
            );
            self.mismatch(place, message, &wanted.clone(), given);
        }
        fits
    }

    /// Reports two domains that do not go together, with the nearest symbol if one is misspelt.
    pub(super) fn mismatch(
        &mut self,
        place: Place,
        message: Message,
        one: &Domain,
        other: &Domain,
    ) {
        match (one.symbols(), other.symbols()) {
            _ if self.scope.mode == Mode::Typing => {}
            (known, &[symbol]) | (&[symbol], known) => {
                self.context.unknown(place, message, symbol, known.iter().copied());
            }
            _ => self.context.report(place, Diagnostic::error(message)),
        }
    }

    pub(super) fn may_leave_domain(&self, field: FieldId, value: &Typed) -> bool {
        let wanted = &self.model.fields[field].domain;
        value.domain.as_ref().is_some_and(|it| it.symbols_shared_with(wanted) < it.symbols().len())
    }
}

fn at_least(count: Typed, mut terms: Operands) -> Typed {
    terms.push(count);
    terms.result(Type::Bool, |mut exprs| {
        let count = exprs.swap_remove(exprs.len() - 1);
        Expr::AtLeast(count.into(), exprs)
    })
}
