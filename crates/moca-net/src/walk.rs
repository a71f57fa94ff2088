//! Walks over expressions, statements and whole nets.

use crate::{
    ConstantId, Effect, Expr, Firing, Net, ObserverId, PlaceId, Role, Site, Statement, SystemId,
    Transition, TransitionId, VariableId,
};

/// Writes each walk once for shared and once for exclusive references.
macro_rules! walks {
    ($operands:ident $in_statement:ident $in_effect:ident $in_net:ident $iter:ident $($mut:ident)?) => {
        impl Expr {
            /// Calls `visit` on each direct operand, in the order of evaluation.
            pub fn $operands<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Expr)) {
                use Expr::*;
                match self {
                    Literal(_) | Constant(_) | Variable(_) | Marking(_) | Time | Story | Duration | Random => {}
                    Not(operand) | Negate(operand) | History(_, operand) => visit(operand),
                    And(terms) | Or(terms) | Count(terms) | Call(_, terms) | External(_, terms) => {
                        terms.$iter().for_each(visit)
                    }
                    Chain(first, rest) => {
                        visit(first);
                        rest.$iter().for_each(|(_, operand)| visit(operand));
                    }
                    Compare(_, operands) => operands.$iter().for_each(visit),
                    Ite(operands) => operands.$iter().for_each(visit),
                    Vote { at_least, at_most, terms } => {
                        terms.$iter().for_each(&mut visit);
                        visit(at_least);
                        at_most.$iter().for_each(|bound| visit(bound));
                    }
                    Uncertain(law) | Draw(law) => law.parameters.$iter().for_each(visit),
                }
            }
        }

        impl Statement {
            /// Calls `visit` on each whole expression, in nested statements too, but not in linear systems.
            pub fn $in_statement<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Expr)) {
                match self {
                    Statement::Assign(_, value) => visit(value),
                    Statement::If(condition, then, otherwise) => {
                        visit(condition);
                        then.$iter().chain(otherwise).for_each(|it| it.$in_statement(visit));
                    }
                    Statement::Solve(_) | Statement::Fail(_) => {}
                }
            }
        }

        impl Effect {
            /// Calls `visit` on each whole expression.
            pub fn $in_effect<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Expr)) {
                match self {
                    Effect::Parallel(pairs) => pairs.$iter().for_each(|(_, value)| visit(value)),
                    Effect::Sequence(body) => body.$iter().for_each(|it| it.$in_statement(visit)),
                }
            }
        }

        impl Net {
            /// Calls `visit` on each whole expression of the net, with the part that holds it.
            pub fn $in_net<'a>(&'a $($mut)? self, mut visit: impl FnMut(Site, &'a $($mut)? Expr)) {
                for (id, constant) in (0..).zip(self.constants.$iter()) {
                    visit(Site::Constant(ConstantId(id)), &$($mut)? constant.value);
                }
                for (id, variable) in (0..).zip(self.variables.$iter()) {
                    let (Role::State(expr) | Role::Flow(expr) | Role::Defined(expr)) = &$($mut)? variable.role;
                    visit(Site::Variable(VariableId(id)), expr);
                }
                for (rank, table) in self.tables.$iter().enumerate() {
                    table.items.$iter().for_each(|item| visit(Site::Table(rank), item));
                }
                for (id, place) in (0..).zip(self.places.$iter()) {
                    visit(Site::Place(PlaceId(id)), &$($mut)? place.initial);
                }
                for (id, it) in (0..).zip(self.transitions.$iter()) {
                    let visit = &mut |expr| visit(Site::Transition(TransitionId(id)), expr);
                    it.inputs.$iter().chain(it.outputs.$iter()).for_each(|arc| visit(&$($mut)? arc.weight));
                    it.guards.$iter().chain(it.delay.parameters.$iter()).for_each(&mut *visit);
                    it.effect.$in_effect(visit);
                    match &$($mut)? it.firing {
                        Firing::Default => {}
                        Firing::OnDemand(list) | Firing::Special(list) => list.$iter().for_each(&mut *visit),
                        Firing::OnDemandByPlace(pairs) => pairs.$iter().for_each(|(expr, _)| visit(expr)),
                        Firing::Outcomes(outcomes) => {
                            for outcome in outcomes {
                                outcome.probability.$iter().for_each(&mut *visit);
                                outcome.effect.$in_effect(visit);
                            }
                        }
                    }
                    it.priority.$iter().chain(it.weight.$iter()).chain(it.memory.$iter()).for_each(visit);
                }
                for (rank, step) in self.steps.$iter().enumerate() {
                    step.condition.$iter().for_each(|condition| visit(Site::Step(rank), condition));
                    for (rule, it) in step.rules.$iter().enumerate() {
                        let visit = &mut |expr| visit(Site::Rule(rank, rule), expr);
                        it.body.$iter().for_each(|statement| statement.$in_statement(visit));
                    }
                }
                for (id, system) in (0..).zip(self.systems.$iter()) {
                    let visit = &mut |expr| visit(Site::System(SystemId(id)), expr);
                    for equation in system.equations.$iter() {
                        equation.condition.$iter().for_each(&mut *visit);
                        equation.terms.$iter().for_each(|(coefficient, _)| visit(coefficient));
                        visit(&$($mut)? equation.constant);
                    }
                }
                for (id, observer) in (0..).zip(self.observers.$iter()) {
                    visit(Site::Observer(ObserverId(id)), &$($mut)? observer.value);
                }
            }
        }
    };
}

walks!(each_operand each_expr each_expr each_expr iter);
walks!(each_operand_mut each_expr_mut each_expr_mut each_expr_mut iter_mut mut);

impl Expr {
    /// Calls `visit` on this expression and on every expression inside it, each before its operands.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.each_operand(|operand| operand.walk(visit));
    }

    /// Calls `rewrite` on every expression inside this one, then on this one.
    pub fn rewrite(&mut self, rewrite: &mut impl FnMut(&mut Expr)) {
        self.each_operand_mut(|operand| operand.rewrite(rewrite));
        rewrite(self);
    }

    /// Whether `test` holds for this expression or for one inside it.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.each_operand(|operand| found = found || operand.contains(test));
        found
    }

    /// Calls `visit` on each variable that the expression names.
    pub fn each_variable(&self, mut visit: impl FnMut(VariableId)) {
        self.walk(&mut |expr| {
            if let Expr::Variable(variable) = expr {
                visit(*variable);
            }
        });
    }

    /// Whether it holds `random()` or another draw.
    pub fn draws(&self) -> bool {
        self.contains(&|expr| matches!(expr, Expr::Random | Expr::Draw(_)))
    }

    /// Whether it has one value for all the histories of a parameter set.
    pub fn is_constant(&self) -> bool {
        !self.contains(&Expr::varies)
    }

    /// Whether this very term, its operands aside, may change within a parameter set.
    fn varies(&self) -> bool {
        use Expr::*;
        match self {
            External(function, _) => !function.in_constant,
            _ => matches!(
                self,
                Variable(_) | Marking(_) | Time | Story | Random | Draw(_) | History(..)
            ),
        }
    }

    /// A copy that [`Expr::make_constant`] has made a constant expression, if it can.
    pub fn as_constant(&self) -> Option<Expr> {
        let mut copy = self.clone();
        copy.make_constant().then_some(copy)
    }

    /// Has its external functions called before any history, if that makes it a constant expression.
    /// Says whether it is one.
    pub fn make_constant(&mut self) -> bool {
        let mut can_be = true;
        self.walk(&mut |part| {
            can_be &= match part {
                Expr::External(function, _) => !function.volatile,
                _ => !part.varies(),
            }
        });
        if can_be {
            self.rewrite(&mut |part| {
                if let Expr::External(function, _) = part {
                    function.in_constant = true;
                }
            });
        }
        can_be
    }
}

impl Statement {
    /// Calls `visit` on this statement and on every statement inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        if let Statement::If(_, then, otherwise) = self {
            then.iter().chain(otherwise).for_each(|statement| statement.walk(visit));
        }
    }
}

impl Net {
    /// Whether `test` holds for a part of one of its expressions.
    pub fn contains(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.each_expr(|_, expr| found = found || expr.contains(&test));
        found
    }

    /// Whether a double-trigger run has anything to draw.
    pub fn has_uncertain_parameters(&self) -> bool {
        self.contains(|it| matches!(it, Expr::Uncertain(_)))
    }

    /// A part of the net that needs a plug-in.
    pub fn plug_in_site(&self) -> Option<Site> {
        let special = self.each_transition().find(|(_, it)| it.has_special_law());
        let mut site = special.map(|(id, _)| Site::Transition(id));
        let is_external = |expr: &Expr| matches!(expr, Expr::External(..));
        self.each_expr(|holder, expr| {
            site = site.or_else(|| expr.contains(&is_external).then_some(holder))
        });
        site
    }

    /// Calls `visit` on each variable that `transition` or one of its outcomes may assign, with the value;
    /// an unknown of a linear system has none.
    pub fn each_assignment_of<'a>(
        &self,
        transition: &'a Transition,
        visit: &mut impl FnMut(VariableId, Option<&'a Expr>),
    ) {
        for effect in transition.effects() {
            match effect {
                Effect::Parallel(pairs) => pairs.iter().for_each(|(id, it)| visit(*id, Some(it))),
                Effect::Sequence(body) => {
                    body.iter().for_each(|it| self.each_assignment_in(it, visit))
                }
            }
        }
    }

    /// Calls `visit` on each assignment of each transition, as [`Net::each_assignment_of`] does.
    pub fn each_assignment<'a>(&'a self, visit: &mut impl FnMut(VariableId, Option<&'a Expr>)) {
        self.transitions.iter().for_each(|it| self.each_assignment_of(it, visit));
    }

    /// Calls `visit` on each variable that `statement` may assign.
    pub fn each_assigned(&self, statement: &Statement, visit: &mut impl FnMut(VariableId)) {
        self.each_assignment_in(statement, &mut |variable, _| visit(variable));
    }

    fn each_assignment_in<'a>(
        &self,
        statement: &'a Statement,
        visit: &mut impl FnMut(VariableId, Option<&'a Expr>),
    ) {
        statement.walk(&mut |statement| match statement {
            Statement::Assign(variable, value) => visit(*variable, Some(value)),
            Statement::Solve(system) => {
                let terms = self[*system].equations.iter().flat_map(|equation| &equation.terms);
                terms.for_each(|(_, unknown)| visit(*unknown, None));
            }
            Statement::If(..) | Statement::Fail(_) => {}
        });
    }

    /// Calls `visit` on each whole expression that `statement` may read, in linear systems too.
    pub fn each_read<'a>(&'a self, statement: &'a Statement, visit: &mut impl FnMut(&'a Expr)) {
        statement.each_expr(visit);
        statement.walk(&mut |statement| {
            let Statement::Solve(system) = statement else { return };
            for equation in &self[*system].equations {
                let coefficients = equation.terms.iter().map(|(coefficient, _)| coefficient);
                let all = equation.condition.iter().chain(coefficients).chain([&equation.constant]);
                all.for_each(&mut *visit);
            }
        });
    }

    /// Puts the places in order of number, and returns the new identifier of each old one.
    pub fn sort_places(&mut self) -> Vec<PlaceId> {
        let mut order: Vec<_> = (0..self.places.len()).collect();
        order.sort_by_key(|&rank| self.places[rank].number);
        let mut renamed = vec![PlaceId(0); order.len()];
        (0..).zip(order).for_each(|(new, old)| renamed[old] = PlaceId(new));
        self.places.sort_by_key(|place| place.number);
        let rename = |place: &mut PlaceId| *place = renamed[place.index()];
        self.each_expr_mut(|_, expr| {
            expr.rewrite(&mut |expr| {
                if let Expr::Marking(place) = expr {
                    rename(place);
                }
            })
        });
        for transition in &mut self.transitions {
            let arcs = transition.inputs.iter_mut().chain(&mut transition.outputs);
            arcs.for_each(|arc| rename(&mut arc.place));
            if let Firing::OnDemandByPlace(pairs) = &mut transition.firing {
                pairs.iter_mut().for_each(|(_, place)| rename(place));
            }
        }
        renamed
    }

    /// The defined variables, each after those that it reads; or a cycle among them.
    pub fn definition_order(&self) -> Result<Vec<VariableId>, Vec<VariableId>> {
        let id = |rank: usize| VariableId(rank as u32);
        let defined = |rank: &usize| self.definition(id(*rank)).is_some();
        let count = self.variables.len();
        let order = crate::dependency_order(count, (0..count).filter(defined), |rank| {
            let mut read = Vec::new();
            self[id(rank)].role.expr().each_variable(|variable| read.push(variable.index()));
            read.retain(defined);
            read
        });
        let ids = |ranks: Vec<usize>| ranks.into_iter().map(id).collect();
        order.map(ids).map_err(ids)
    }
}
