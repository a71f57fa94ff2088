//! Arithmetic, comparisons, `?=`, functions and laws.

use super::constants::Division;
use super::terms::{Operands, Typed, Variability};
use super::{Instantiator, Mode};
use crate::context::Place;
use crate::functions::Builtin;
use crate::laws::Distribution;
use crate::order0::{Domain, Expr, Law};
use crate::syntax::{Form, Path, Term, Word};
use moca_net::{
    Arithmetic, Comparison, Diagnostic, Function, HistoryOperator, Message, Type, Value, say,
};
use rustc_hash::FxHashSet;

impl Instantiator<'_> {
    pub(super) fn negate(&mut self, operand: &Term) -> Typed {
        let operand = Operands::from_iter([self.number(operand)]);
        let ty = operand.numeric_type();
        operand.result(ty, |mut exprs| match exprs.swap_remove(0) {
            Expr::Literal(Value::Int(value)) => Expr::Literal(Value::Int(-value)),
            Expr::Literal(Value::Real(value)) => Expr::Literal(Value::Real(0.0 - value)),
            other => Expr::Negate(other.into()),
        })
    }

    pub(super) fn chain(
        &mut self,
        first: &Term,
        rest: &[(Arithmetic, Term)],
        place: Place,
    ) -> Typed {
        let mut operands = Operands::from_iter([self.number(first)]);
        // The number of operators up to the last division of constant integers.
        let mut truncating = 0;
        for (count, (operator, term)) in (1..).zip(rest) {
            operands.push(self.number(term));
            let is_whole = operands.widest.is_some_and(|widest| widest < Type::Real);
            if *operator == Arithmetic::Divide
                && is_whole
                && operands.variability == Variability::Constant
            {
                truncating = count;
            }
        }
        let ty = operands.numeric_type();
        operands.result(ty, |mut exprs| {
            let first = exprs.remove(0);
            let rest: Vec<_> = rest.iter().map(|(operator, _)| *operator).zip(exprs).collect();
            if truncating > 0 && !self.scope.on_prototypes() {
                let size = rest[..truncating].iter().map(|(_, it)| it.size()).sum::<usize>();
                self.context.grow(place, first.size() + size);
                self.divisions.push(Division {
                    place,
                    first: first.clone(),
                    rest: rest[..truncating].to_vec(),
                });
            }
            Expr::chain(first, rest)
        })
    }

    pub(super) fn power(&mut self, terms: &[Term; 2]) -> Typed {
        let (base, size) = (self.number(&terms[0]), self.context.size);
        let exponent = self.number(&terms[1]);
        let is_constant = exponent.variability == Variability::Constant;
        let operands = Operands::from_iter([base, exponent]);
        // Whoever writes `10 ** -3` or `10 ** -n` wants a fraction.
        let ty = match operands.exprs[1] {
            Expr::Literal(Value::Int(..0)) | Expr::Negate(_) => Type::Real,
            _ => operands.numeric_type(),
        };
        let is_computed = is_constant && !matches!(operands.exprs[1], Expr::Literal(_));
        if ty == Type::Int
            && is_computed
            && !self.scope.on_prototypes()
            && self.context.grow(terms[1].place, self.context.size - size)
        {
            self.exponents.push((terms[1].place, operands.exprs[1].clone()));
        }
        operands.result(ty, |exprs| Expr::Power(ty, pair(exprs)))
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        terms: &[Term; 2],
        place: Place,
    ) -> Option<Typed> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let known = |equal: bool| Typed::literal(Value::Bool(comparison.holds(equal, true)));
        if is_equality
            && let Some(right) = self.as_object(&terms[1])
            && let Some(left) = self.as_object(&terms[0])
        {
            return Some(known(left == right));
        }
        let [left, right] = [self.term(&terms[0]), self.term(&terms[1])];
        let (one, other) = (left.domain.clone()?, right.domain.clone()?);
        let comparable = match (&one, &other) {
            (Domain::Integer | Domain::Real, Domain::Integer | Domain::Real) => true,
            (Domain::Boolean, Domain::Boolean) => is_equality,
            (Domain::Symbols(_), Domain::Symbols(_)) if is_equality => {
                let can_be_equal = one.symbols_shared_with(&other) > 0;
                // A subclass may have taken the symbol out of the domain that the rule was written for.
                if !can_be_equal && self.scope.mode == Mode::Inherited {
                    return Some(known(false));
                }
                can_be_equal
                    || matches!((&left.expr, &right.expr), (Expr::Symbol(_), Expr::Symbol(_)))
            }
            _ => false,
        };
        if !comparable {
            let message = say!(
                "this operator cannot compare {left} with {right}",
                "cet opérateur ne peut pas comparer {left} à {right}",
                left = self.describe_domain(&one),
                right = self.describe_domain(&other),
            );
            self.mismatch(place, message, &one, &other);
            return None;
        }
        Some(Operands::from_iter([left, right]).result(Type::Bool, |exprs| match *pair(exprs) {
            [Expr::Literal(left), Expr::Literal(right)] => comparison.apply(left, right).into(),
            [Expr::Symbol(left), Expr::Symbol(right)] => comparison.holds(left, right).into(),
            [left, Expr::Literal(Value::Bool(right))] if comparison.holds(right, true) => left,
            [left, Expr::Literal(Value::Bool(_))] => !left,
            operands => Expr::Compare(comparison, operands.into()),
        }))
    }

    /// Checks a term that the net will hold `copies` times, for which a draw would be made several times.
    fn copied(&mut self, term: &Term, typed: &Typed, copies: usize) {
        if copies > 1 && typed.variability == Variability::Chance {
            self.error(term.place, say!(
                "a random draw cannot stand here: assign it to an attribute first",
                "un tirage aléatoire ne peut pas figurer ici : affectez-le d'abord à un attribut"
            ));
        }
    }

    pub(super) fn select(&mut self, selector: &Term, choices: &[Term]) -> Option<Typed> {
        let size = self.context.size;
        let rank = self.integer(selector);
        let copies = if choices.len() > 2 { choices.len() } else { 1 };
        self.context.grow(selector.place, (self.context.size - size + 2).saturating_mul(copies));
        self.copied(selector, &rank, copies);
        let mut operands = Operands::from_iter([]);
        let (mut symbols, mut seen) = (Vec::new(), FxHashSet::default());
        let mut first: Option<Domain> = None;
        for choice in choices {
            let typed = self.term(choice);
            let Some(domain) = &typed.domain else { continue };
            let first = first.get_or_insert(domain.clone());
            if first.symbols().is_empty() != domain.symbols().is_empty() {
                self.error(choice.place, say!(
                    "the choices of `?=` must have one type: this is {found}, and the first is {first}",
                    "les choix de `?=` doivent avoir le même type : ceci est {found}, et le premier est {first}",
                    found = self.describe_domain(domain),
                    first = self.describe_domain(first),
                ));
                continue;
            }
            symbols.extend(domain.symbols().iter().filter(|&&symbol| seen.insert(symbol)));
            operands.push(typed);
        }
        let widest = operands.widest.filter(|_| operands.exprs.len() == choices.len())?;
        let domain =
            if symbols.is_empty() { widest.into() } else { Domain::Symbols(symbols.into()) };
        Some(Typed {
            expr: Expr::Select(rank.expr.into(), operands.exprs),
            domain: rank.domain.and(Some(domain)),
            variability: operands.variability.max(rank.variability),
        })
    }

    pub(super) fn call(&mut self, word: Word, arguments: &[Term]) -> Option<Typed> {
        let name = self.context.text(word.name);
        // A field may have the name of a function.
        if let [argument @ Term { form: Form::Path(Path(owners)), .. }] = arguments
            && self.is_owner(argument)
        {
            return self.read(&Path([word].iter().chain(owners).copied().collect()));
        }
        let Some(builtin) = Builtin::named(&name) else {
            let names: Vec<_> = Builtin::names().collect();
            self.unknown_predefined(
                word,
                say!("unknown function `{name}`", "fonction inconnue `{name}`"),
                &names,
            );
            return None;
        };
        let check = match builtin {
            Builtin::Draw(distribution) => {
                let parameters = self.parameters(word, distribution, arguments)?;
                let draw = parameters.result(Type::Real, |exprs| Expr::Call(builtin, exprs));
                return Some(Typed { variability: Variability::Chance, ..draw });
            }
            Builtin::History(HistoryOperator::Once | HistoryOperator::TimeTrue) => Self::boolean,
            Builtin::LogFactorial | Builtin::Mathematical(Function::Factorial) => Self::integer,
            _ => Self::number,
        };
        let takes_many = matches!(builtin, Builtin::Mathematical(Function::Min | Function::Max));
        if arguments.len() > 1 && !takes_many {
            self.wrong_count(word, "x", arguments);
            return None;
        }
        let clocks = self.scope.clocks;
        let mut operands: Operands = arguments.iter().map(|term| check(self, term)).collect();
        if let Builtin::History(HistoryOperator::TimeTrue | HistoryOperator::Integral) = builtin {
            if self.scope.clocks > clocks {
                self.context.warn(word.place, say!(
                    "`{name}` holds its operand at the value that it had after the last event, though here it changes with time: the result is an approximation",
                    "`{name}` garde à son opérande la valeur qu'il avait après le dernier événement, alors qu'il varie ici avec le temps : le résultat est approché"
                ));
            }
            self.scope.clocks += 1;
        }
        let ty = match builtin {
            Builtin::Mathematical(function) => function.result_type(operands.numeric_type()),
            Builtin::History(HistoryOperator::Once) => Type::Bool,
            _ => Type::Real,
        };
        if let Builtin::History(_) = builtin {
            operands.variability = operands.variability.max(Variability::Time);
        }
        Some(operands.result(ty, |exprs| Expr::Call(builtin, exprs)))
    }

    fn is_owner(&mut self, term: &Term) -> bool {
        match &term.form {
            Form::Path(Path(words)) if words.len() == 1 => self.names_an_object(words[0]),
            _ => self.as_object(term).is_some(),
        }
    }

    fn unknown_predefined(&mut self, word: Word, message: Message, known: &[String]) {
        let name = self.context.text(word.name);
        let capitals = name.to_uppercase();
        let error = match known.contains(&capitals) {
            true => Diagnostic::error(Message::wrong_case(&name, &capitals)),
            false => Diagnostic::error(message).suggest(&name, known.iter().map(String::as_str)),
        };
        self.context.report(word.place, error);
    }

    fn wrong_count(&mut self, word: Word, parameters: &str, arguments: &[Term]) {
        let (name, count) = (self.context.text(word.name), arguments.len());
        let mut error = Diagnostic::error(say!(
            "this is written `{name} ({parameters})`, and here it has {count} parameter(s)",
            "ceci s'écrit `{name} ({parameters})`, et a ici {count} paramètre(s)"
        ));
        if arguments.iter().any(|it| self.context.follows_digit_and_comma(it.place)) {
            error = error.note(Message::decimal_comma());
        }
        self.context.report(word.place, error);
    }

    /// The law of a `DIST` slot, and what its parameters depend on.
    pub(super) fn law(&mut self, word: Word, arguments: &[Term]) -> Option<Law> {
        let name = self.context.text(word.name);
        let Some((distribution, memory)) = Distribution::with_memory(&name) else {
            let names = Distribution::names().flat_map(|name| [name.into(), format!("{name}_M")]);
            let names: Vec<_> =
                names.filter(|it: &String| Distribution::with_memory(it).is_some()).collect();
            self.unknown_predefined(
                word,
                say!("unknown law `{name}`", "loi inconnue `{name}`"),
                &names,
            );
            return None;
        };
        let parameters = self.parameters(word, distribution, arguments)?.exprs;
        Some(Law { distribution, memory, parameters, place: word.place })
    }

    fn parameters(
        &mut self,
        word: Word,
        distribution: Distribution,
        arguments: &[Term],
    ) -> Option<Operands> {
        if !distribution.takes(arguments.len()) {
            self.wrong_count(word, distribution.parameters(), arguments);
            return None;
        }
        let mut operands = Operands::from_iter([]);
        let size = self.context.size;
        // A law that is given by its mean or its median uses each parameter several times.
        let mut copies = 1;
        for (rank, term) in arguments.iter().enumerate() {
            let parameter = match (distribution.variants(), distribution, rank % 2) {
                (Some(last), ..) if rank == 0 => {
                    let variant = self.variant(word, term, last)?;
                    copies = if variant == last && distribution != Distribution::LogNormal {
                        1
                    } else {
                        3
                    };
                    Typed::literal(Value::Int(variant))
                }
                (_, Distribution::Erlang, 1) => self.in_law(term, Self::integer),
                _ => self.in_law(term, Self::number),
            };
            self.copied(term, &parameter, copies);
            operands.push(parameter);
        }
        self.context.grow(word.place, (self.context.size - size) * (copies - 1));
        Some(operands)
    }

    /// The value of the parameter `S`, from 1 to `last`.
    fn variant(&mut self, law: Word, term: &Term, last: i64) -> Option<i64> {
        let typed = self.integer(term);
        typed.domain.as_ref()?;
        let variant = match typed.expr {
            _ if typed.variability > Variability::Constant => 0,
            Expr::Literal(value) => value.int(),
            _ if self.scope.on_prototypes() => last,
            _ => self.settle(&typed.expr, term.place)?.int(),
        };
        if !(1..=last).contains(&variant) {
            let name = self.context.text(law.name);
            self.error(term.place, say!(
                "the first parameter of `{name}` is a constant from 1 to {last}, which says what the others mean",
                "le premier paramètre de `{name}` est une constante de 1 à {last}, qui donne le sens des autres"
            ));
            return None;
        }
        Some(variant)
    }
}

fn pair(exprs: Vec<Expr>) -> Box<[Expr; 2]> {
    exprs.try_into().expect("the operator has two operands")
}
