//! Any net that the pivot can hold prints as text that loads to a net with the same meaning.

use crate::load;
use moca_net::*;
use moca_syntax::print_net;
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use proptest::{option, prop_oneof};

/// Variables 0 to 2 are reals that may be assigned; 3 and 4 are defined, and 3 may read 4.
const ASSIGNABLE: u32 = 3;

fn name() -> impl Strategy<Value = String> {
    let pieces = [
        "a", "b", "é", "-", ".", "1", "e", " ", "`", "\\", "\"", "\n", "\r", "n", "u{41}", "/*",
        "AM", "HST", "CHRO", "TS", "et", "non", "if", "else", "at", "in", "int", "flow", "const",
        "solve", "fail", "redraw", "choice", "min",
    ];
    vec(select(pieces.to_vec()), 0..4).prop_map(|pieces| pieces.concat())
}

/// An expression over the first `variables` variables and `also`.
fn expr(variables: u32, also: Expr) -> BoxedStrategy<Expr> {
    use {Arithmetic::*, Comparison::*};
    let leaf = prop_oneof![
        any::<bool>().prop_map(Expr::from),
        select(vec![0, 1, -1, 2, 7, i64::MIN, i64::MAX]).prop_map(Expr::from),
        select(vec![0.0, -0.5, 0.1, 3.0, 1e-300, -1e22, f64::NEG_INFINITY]).prop_map(Expr::from),
        (0..variables).prop_map(|rank| VariableId(rank).into()),
        (0..2u32).prop_map(|rank| ConstantId(rank).into()),
        select(vec![
            Expr::Time,
            Expr::Story,
            Expr::Duration,
            Expr::Random,
            PlaceId(1).into(),
            also
        ]),
    ];
    let composite = |inner: BoxedStrategy<Expr>| {
        let (one, terms) = (|| inner.clone(), || vec(inner.clone(), 0..4));
        let operator = select(vec![Add, Subtract, Multiply, Divide, Remainder]);
        let comparison = select(vec![Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]);
        let history = select(vec![
            HistoryOperator::Once,
            HistoryOperator::TimeTrue,
            HistoryOperator::Integral,
        ]);
        prop_oneof![
            1 => one().prop_map(|it| !it),
            1 => one().prop_map(|it| Expr::Negate(it.into())),
            1 => terms().prop_map(Expr::And),
            1 => terms().prop_map(Expr::Or),
            1 => terms().prop_map(Expr::Count),
            4 => (one(), vec((operator, one()), 0..4)).prop_map(|(first, rest)| Expr::Chain(first.into(), rest)),
            1 => (one(), comparison, one()).prop_map(|(left, how, right)| left.compare(how, right)),
            1 => (one(), one(), one()).prop_map(|(condition, yes, no)| condition.choose(yes, no)),
            1 => (one(), option::of(one()), terms()).prop_map(|(least, most, terms)| {
                Expr::Vote { at_least: least.into(), at_most: most.map(Box::new), terms }
            }),
            1 => (select(Function::ALL), one())
                .prop_map(|(function, it)| Expr::Call(function, vec![it; *function.arity().start()])),
            1 => (history, (0..ASSIGNABLE).prop_map(|rank| Expr::from(VariableId(rank)))).prop_map(|(operator, it)| Expr::History(operator, it.into())),
            1 => one().prop_map(|it| Expr::Draw(Law::new(LawKind::Normal, [Expr::Time, it]))),
        ]
    };
    leaf.prop_recursive(4, 24, 3, composite).boxed()
}

fn plain_expr() -> BoxedStrategy<Expr> {
    let law = Law::new(LawKind::Gamma, [0.into(), 1.into(), 2.into()]);
    expr(ASSIGNABLE, Expr::Uncertain(law))
}

fn statements() -> impl Strategy<Value = Vec<Statement>> {
    let simple = prop_oneof![
        (0..ASSIGNABLE, plain_expr())
            .prop_map(|(rank, it)| Statement::Assign(VariableId(rank), it)),
        (name(), name())
            .prop_map(|(english, french)| Statement::Fail(moca_net::Message::new(english, french))),
        Just(Statement::Solve(SystemId(0))),
    ];
    let branch = |inner: BoxedStrategy<Statement>| {
        (plain_expr(), vec(inner.clone(), 0..3), vec(inner, 0..2))
            .prop_map(|(condition, then, otherwise)| Statement::If(condition, then, otherwise))
    };
    vec(simple.prop_recursive(3, 6, 2, branch), 0..3)
}

fn effect() -> impl Strategy<Value = Effect> {
    let parallel = |values| Effect::Parallel((0..).map(VariableId).zip(values).collect());
    prop_oneof![vec(plain_expr(), 0..3).prop_map(parallel), statements().prop_map(Effect::Sequence)]
}

fn event_kind() -> impl Strategy<Value = Option<moca_net::EventKind>> {
    option::of(select(vec![moca_net::EventKind::Failure, moca_net::EventKind::Repair]))
}

fn firing() -> impl Strategy<Value = Firing> {
    let outcome = |probability: Option<Expr>| {
        (name(), event_kind(), effect()).prop_map(move |(name, kind, effect)| Outcome {
            name,
            kind,
            probability: probability.clone(),
            effect,
        })
    };
    prop_oneof![
        Just(Firing::Default),
        Just(Firing::OnDemand(vec![0.25.into()])),
        Just(Firing::OnDemandByPlace(vec![(0.5.into(), PlaceId(1))])),
        plain_expr().prop_map(|it| Firing::Special(vec![3.into(), it])),
        (outcome(Some(0.1.into())), outcome(None)).prop_map(|(a, b)| Firing::Outcomes(vec![a, b])),
    ]
}

fn transition() -> impl Strategy<Value = Transition> {
    let weight = select(vec![Expr::from(-2), 0.into(), ConstantId(0).into()]);
    let clauses =
        (vec(weight, 0..3), vec(plain_expr(), 0..3), effect(), select(LawKind::ALL), firing());
    let flags = (option::of(plain_expr()), option::of(1..9u32), any::<[bool; 4]>());
    (name(), event_kind(), clauses, flags).prop_map(
        |(name, event_kind, clauses, (memory, limit, flags))| {
            let (weights, guards, effect, kind, firing) = clauses;
            let count = (0..).find(|&count| kind.check_count(count).is_ok()).unwrap();
            Transition {
                name,
                kind: event_kind,
                inputs: weights
                    .into_iter()
                    .map(|weight| Arc { place: PlaceId(0), weight })
                    .collect(),
                outputs: [0, 1].map(|rank| Arc { place: PlaceId(rank), weight: 1.into() }).into(),
                guards,
                effect,
                delay: Law::new(kind, vec![VariableId(0).into(); count]),
                firing,
                priority: flags[0].then(|| (-1).into()),
                weight: flags[1].then(|| VariableId(1).into()),
                memory,
                limit,
                redraw: flags[2],
                histogram: flags[3],
            }
        },
    )
}

fn observer() -> impl Strategy<Value = Observer> {
    let times = select(vec!["at 1-, 2.5", "from 0 to 1e-7 step 1e-8-"]);
    let types = vec(select(&Statistic::ALL[..]), 0..3);
    (name(), expr(5, Expr::Time), any::<[bool; 2]>(), option::of(times), option::of(types))
        .prop_map(|(name, value, [histogram, chronogram], times, types)| Observer {
            name,
            value,
            histogram,
            chronogram,
            times: times.map(|text| Times::parse(text).unwrap()),
            statistics: types.map(Statistics::from_iter),
        })
}

fn step() -> impl Strategy<Value = Step> {
    let rule = (name(), statements()).prop_map(|(name, body)| Rule { name, body });
    (name(), option::of(plain_expr()), vec(rule, 0..2)).prop_map(|(name, condition, rules)| Step {
        name,
        condition,
        rules,
    })
}

fn system() -> impl Strategy<Value = LinearSystem> {
    let term = (plain_expr(), (0..ASSIGNABLE).prop_map(VariableId));
    let equation = (option::of(plain_expr()), vec(term, 0..3), plain_expr())
        .prop_map(|(condition, terms, constant)| Equation { condition, terms, constant });
    (name(), vec(equation, 0..2)).prop_map(|(name, equations)| LinearSystem { name, equations })
}

/// A net with its constants, variables, table and places.
fn declarations() -> impl Strategy<Value = Net> {
    let names = btree_set(name(), 7).prop_map(Vec::from_iter).prop_shuffle();
    let definitions = (expr(ASSIGNABLE, VariableId(4).into()), plain_expr());
    (vec(name(), 4), names, definitions).prop_map(|(labels, names, (third, fourth))| {
        let mut net = Net { title: labels[0].clone(), ..Net::new(&labels[1]) };
        for (name, value) in names[5..].iter().zip([3, i64::MIN]) {
            net.add_constant(Constant { name: name.clone(), ty: Type::Int, value: value.into() });
        }
        let (start, reset) = (Role::State((-1).into()), Role::Flow(0.5.into()));
        let roles =
            [Role::State(0.0.into()), start, reset, Role::Defined(third), Role::Defined(fourth)];
        net.variables = names
            .iter()
            .zip(roles)
            .map(|(name, role)| Variable::new(name, Type::Real, role))
            .collect();
        net.variables[1].symbols = vec![ConstantId(1), ConstantId(0)];
        net.tables.push(Table {
            number: 0,
            name: Some(labels[2].clone()),
            items: vec![Expr::Time],
        });
        net.add_place(Place {
            number: 1,
            name: Some(labels[3].clone()),
            initial: ConstantId(0).into(),
        });
        net.add_place(Place { number: u32::MAX, name: None, initial: 0.into() });
        net
    })
}

fn net() -> impl Strategy<Value = Net> {
    (declarations(), vec(transition(), 0..3), vec(observer(), 0..4), vec(step(), 0..2), system())
        .prop_map(|(net, transitions, observers, steps, system)| Net {
            transitions,
            observers,
            steps,
            systems: vec![system],
            ..net
        })
}

/// A state in which each leaf has a value of its own.
struct Sample<'a>(&'a Net, f64);

impl Scope for Sample<'_> {
    fn net(&self) -> &Net {
        self.0
    }

    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined> {
        let number = match leaf {
            Expr::History(operator, inner) => {
                inner.evaluate(self)?.real() + f64::from(*operator as u8)
            }
            Expr::Draw(law) => Expr::reals(&law.parameters, self)?.iter().sum(),
            _ => (format!("{leaf:?}").bytes().map(f64::from).sum::<f64>() * self.1) % 7.0 - 2.0,
        };
        Ok(Value::Real(number).to(self.0.type_of(leaf)))
    }
}

/// The net without its expressions, and what these are worth in a few states.
fn meaning(net: &Net) -> (Net, Vec<String>) {
    let (mut skeleton, mut values) = (net.clone(), Vec::new());
    skeleton.each_expr_mut(|_, expr| {
        let value = |state| {
            expr.evaluate(&mut Sample(net, state)).map(|it| (it.ty(), it.int(), it.real() + 0.0))
        };
        values.push(format!("{:?}", [1.0, 2.0, 0.37].map(value)));
        *expr = Expr::Time;
    });
    (skeleton, values)
}

#[test]
fn a_printed_net_loads_with_the_same_meaning_and_prints_the_same() {
    let config = Config { cases: 300, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&net(), |net| {
        prop_assume!(net.validate().iter().all(|problem| problem.severity == Severity::Warning));
        let text = print_net(&net);
        let loaded = load(&text);
        prop_assert_eq!(meaning(&loaded), meaning(&net), "{}", text);
        prop_assert_eq!(print_net(&loaded), text);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}
