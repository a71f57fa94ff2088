//! Writes a model of order 0 as Figaro text, with English keywords.

use crate::context::{Context, Name};
use crate::keywords::Keyword;
use crate::options::Groups;
use crate::order0::{
    Action, Domain, Equation, Event, EventKind, Expr, Field, FieldId, Heading, Object, Order0,
};
use moca_net::{Arithmetic, Comparison, Value};

pub fn model(context: &Context, model: &Order0, groups: &Groups) -> String {
    let writer = Writer { context, model };
    let steps = model.steps.iter().map(|step| {
        let condition = step.condition.iter().map(|it| format!(" CONDITION {}", writer.expr(it)));
        writer.name(step.name) + &condition.collect::<String>()
    });
    let mut text = section("STEPS_ORDER", 0, steps);
    text += &section("GROUP_NAMES", 0, model.groups.iter().map(|&group| writer.name(group)));
    text += &section("SYSTEM_NAMES", 0, model.systems.iter().map(|&(name, _)| writer.name(name)));
    text.extend(model.objects.iter().map(|object| writer.object(object, groups)));
    text
}

/// A heading and its statements, or nothing if there are none.
fn section(heading: &str, depth: usize, statements: impl Iterator<Item = String>) -> String {
    let margin = "  ".repeat(depth);
    let body: String = statements.map(|statement| format!("{margin}  {statement};\n")).collect();
    if body.is_empty() { body } else { format!("{margin}{heading}\n{body}") }
}

fn joined(separator: &str, parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// A keyword and its value, or nothing if there is no value.
fn slot(keyword: &str, value: String) -> String {
    if value.is_empty() { value } else { format!("{keyword} {value}") }
}

/// What goes between the slots of a rule.
const NEW_LINE: &str = "\n      ";

struct Writer<'a> {
    context: &'a Context,
    model: &'a Order0,
}

impl Writer<'_> {
    fn name(&self, name: Name) -> String {
        let text = self.context.text(name);
        let is_plain = text.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
            && text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
            && Keyword::in_any_language(&text).is_none();
        if is_plain { text.to_string() } else { format!("|{text}|") }
    }

    fn label(&self, label: Option<Name>, object: &Object) -> String {
        let name = self.context.text(object.name).replace('"', "'");
        let text =
            |label| self.context.text(label).replace("%OBJECT", &name).replace("%OBJET", &name);
        label.map(|label| format!("LABEL \"{}\"", text(label))).unwrap_or_default()
    }

    fn object(&self, object: &Object, groups: &Groups) -> String {
        let mut text =
            format!("\nOBJECT {} IS_A {};\n", self.name(object.name), self.name(object.class));
        let interfaces = object.interfaces.iter().filter(|(_, objects)| !objects.is_empty());
        let interfaces = interfaces.map(|(name, objects)| {
            let names = objects.iter().map(|&it| self.name(self.model.objects[it].name));
            format!("{} = {}", self.name(*name), joined(" ", names))
        });
        text += &section("INTERFACE", 1, interfaces);
        for (heading, is_constant) in [("CONSTANT", true), ("ATTRIBUTE", false)] {
            let fields = object.fields.iter().map(|&id| &self.model.fields[id]);
            let fields = fields.filter(|field| field.nature.is_constant() == is_constant);
            text += &section(heading, 1, fields.map(|field| self.declaration(field, object)));
        }
        let interactions =
            object.interactions.iter().filter(|it| groups.selects(&it.heading.groups));
        let interactions = interactions.map(|rule| {
            let steps = rule.steps.iter().map(|&step| self.name(self.model.steps[step].name));
            let steps = slot("STEP", joined(" ", steps.filter(|_| self.model.steps.len() > 1)));
            let actions = [
                slot("THEN", self.actions(&rule.then)),
                slot("ELSE", self.actions(&rule.otherwise)),
            ];
            joined(NEW_LINE, [self.heading(&rule.heading, steps)].into_iter().chain(actions))
        });
        text += &section("INTERACTION", 1, interactions);
        let occurrences = object.occurrences.iter().filter(|it| groups.selects(&it.heading.groups));
        let occurrences = occurrences.map(|rule| {
            let events = rule.events.iter().map(|event| self.event(event, object));
            let events = slot("MAY_OCCUR", joined(&format!("{NEW_LINE}OR_ELSE "), events));
            joined(NEW_LINE, [self.heading(&rule.heading, String::new()), events])
        });
        text += &section("OCCURRENCE", 1, occurrences);
        text + &section("EQUATION", 1, object.equations.iter().map(|it| self.equation(it)))
    }

    fn declaration(&self, field: &Field, object: &Object) -> String {
        let domain = match &field.domain {
            Domain::Boolean => "BOOLEAN".into(),
            Domain::Integer => "INTEGER".into(),
            Domain::Real => "REAL".into(),
            Domain::Symbols(symbols) => {
                joined(" ", symbols.iter().map(|&it| self.expr(&Expr::Symbol(it))))
            }
        };
        let value =
            slot(if field.resets { "REINITIALISATION" } else { "=" }, self.expr(&field.value));
        joined(
            " ",
            [self.name(field.name), self.label(field.label, object), slot("DOMAIN", domain), value],
        )
    }

    /// The name, the groups, the slot that is `special` to the kind of rule, and the condition.
    fn heading(&self, heading: &Heading, special: String) -> String {
        let name = heading.name.map(|name| self.name(name)).unwrap_or_default();
        let groups = slot("GROUP", joined(" ", heading.groups.iter().map(|&it| self.name(it))));
        let condition = Some(&heading.condition).filter(|it| it.truth() != Some(true));
        let condition = slot("IF", condition.map(|it| self.expr(it)).unwrap_or_default());
        joined(NEW_LINE, [joined(" ", [name, groups, special]), condition])
    }

    fn event(&self, event: &Event, object: &Object) -> String {
        let kind = match event.kind {
            EventKind::Transition => "TRANSITION",
            EventKind::Fault => "FAULT",
            EventKind::Unavailability => "UNAVAILABILITY",
            EventKind::Repair => "REPAIR",
        };
        let law = event.law.as_ref().map(|law| {
            let suffix = if law.memory { "_M" } else { "" };
            format!("DIST {}{suffix} {}", law.distribution.name(), self.list(&law.parameters))
        });
        let (name, label) = (slot(kind, self.name(event.name)), self.label(event.label, object));
        joined(
            " ",
            [name, label, law.unwrap_or_default(), slot("INDUCING", self.actions(&event.actions))],
        )
    }

    fn equation(&self, equation: &Equation) -> String {
        let system = slot("EQUATION_SYSTEM", self.name(self.model.systems[equation.system].0));
        let terms = equation
            .terms
            .iter()
            .map(|(it, x)| format!("{} * ?{}", self.operand(it), self.field(*x)));
        let left = if equation.terms.is_empty() { "0".into() } else { joined(" + ", terms) };
        let formula = format!("FORMULA {left} = {}", self.operand(&equation.constant));
        joined(NEW_LINE, [self.heading(&equation.heading, system), formula])
    }

    fn actions(&self, actions: &[Action]) -> String {
        let action = |action: &Action| match action {
            Action::Assign { field, value, .. } => {
                format!("{} <-- {}", self.field(*field), self.expr(value))
            }
            Action::Solve(system) => {
                format!("SOLVE_SYSTEM ({})", self.name(self.model.systems[*system].0))
            }
        };
        joined(", ", actions.iter().map(action))
    }

    fn field(&self, field: FieldId) -> String {
        let field = &self.model.fields[field];
        format!("{} OF {}", self.name(field.name), self.name(self.model.objects[field.object].name))
    }

    fn list(&self, exprs: &[Expr]) -> String {
        format!("({})", joined(", ", exprs.iter().map(|it| self.expr(it))))
    }

    /// An expression that holds together whatever stands around it.
    fn operand(&self, expr: &Expr) -> String {
        use Expr::*;
        match expr {
            Literal(value) if value.real() >= 0.0 => self.expr(expr),
            Symbol(_) | Field(_) | Unknown(_) | Call(..) | CurrentDate | Rand => self.expr(expr),
            _ => format!("({})", self.expr(expr)),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        use Expr::*;
        let condition = |it: &Expr| {
            if let Not(_) | Compare(..) = it { self.expr(it) } else { self.operand(it) }
        };
        match expr {
            Literal(Value::Bool(truth)) => if *truth { "TRUE" } else { "FALSE" }.into(),
            Literal(number) => number.to_string(),
            Symbol(symbol) => format!("'{}'", self.context.text(*symbol)),
            Field(field) => self.field(*field),
            Unknown(field) => format!("?{}", self.field(*field)),
            Not(operand) => format!("NOT {}", self.operand(operand)),
            Negate(operand) => format!("- {}", self.operand(operand)),
            And(terms) => joined(" AND ", terms.iter().map(condition)),
            Or(terms) => joined(" OR ", terms.iter().map(condition)),
            Chain(first, rest) => {
                let rest =
                    rest.iter().map(|(operator, it)| slot(arithmetic(*operator), self.operand(it)));
                joined(" ", [self.operand(first)].into_iter().chain(rest))
            }
            Power(_, operands) => joined(" ** ", operands.iter().map(|it| self.operand(it))),
            Compare(sign, operands) => {
                joined(comparison(*sign), operands.iter().map(|it| self.operand(it)))
            }
            Select(selector, choices) => {
                format!("{} ?= {}", self.operand(selector), self.list(choices))
            }
            AtLeast(count, terms) => {
                format!("AT_LEAST {} WITHIN {}", self.operand(count), self.list(terms))
            }
            Call(builtin, arguments) => format!("{} {}", builtin.name(), self.list(arguments)),
            CurrentDate => "CURRENT_DATE".into(),
            Rand => "RAND".into(),
        }
    }
}

fn arithmetic(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::Remainder => "%",
    }
}

fn comparison(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => " = ",
        Comparison::NotEqual => " <> ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}
