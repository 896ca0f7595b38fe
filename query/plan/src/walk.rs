//! Visiting the expressions inside a part of the plan.

use crate::tree::{
    Constraint, Content, Edge, Expr, Field, Op, Operator, Plan, Selection, Stage, Test, Twig,
    TwigNode,
};
use crate::uses::{FOCUS, Variable};

/// How an expression is evaluated by the one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// For the same rows, or some of them.
    Operand,
    /// For each item of a sequence, which is in this variable.
    PerItem(Variable),
    /// For the rows of the operators of a loop.
    InLoop,
}

/// Defines the walks for shared or for mutable references.
macro_rules! walks {
    ($op:ident, $operator:ident, $twig_node:ident, $constraint:ident, $selection:ident,
     $fields:ident, $plan:ident, $iter:ident $(, $mut:tt)?) => {
        impl Op {
            pub fn $op(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr, Place)) {
                use Place::{InLoop, Operand, PerItem};
                let mut all = |exprs: &$($mut)? [Expr], place| {
                    exprs.$iter().for_each(|expr| visit(expr, place))
                };
                match self {
                    Self::Literal(_)
                    | Self::Variable(_)
                    | Self::Root
                    | Self::Documents(_)
                    | Self::Identified => {}
                    Self::Path(base, steps) => {
                        visit(base, Operand);
                        let predicates = steps.$iter().flat_map(|step| &$($mut)? step.predicates);
                        predicates.for_each(|predicate| visit(predicate, PerItem(FOCUS)));
                    }
                    Self::Filter(base, predicates) | Self::FilterSiblings(base, predicates) => {
                        visit(base, Operand);
                        predicates.$iter().for_each(|predicate| visit(predicate, PerItem(FOCUS)));
                    }
                    Self::AtPosition(_, operand)
                    | Self::Not(operand)
                    | Self::Count(operand)
                    | Self::Convert(_, _, operand)
                    | Self::Invariant(operand) => visit(operand, Operand),
                    Self::Provided(sides)
                    | Self::Compare(_, _, sides)
                    | Self::Arithmetic(_, _, sides) => all(&$($mut)? sides[..], Operand),
                    Self::Union(terms)
                    | Self::Or(terms)
                    | Self::And(terms)
                    | Self::Call(_, terms)
                    | Self::Apply(_, terms) => all(terms, Operand),
                    Self::If(branches, otherwise) => {
                        branches.$iter().for_each(|branch| all(branch, Operand));
                        visit(otherwise, Operand);
                    }
                    Self::Try(body, variable, catches) => {
                        visit(body, Operand);
                        catches.$iter().for_each(|(_, result)| visit(result, PerItem(*variable)));
                    }
                    Self::Navigate(navigation) => visit(&$($mut)? navigation.from, Operand),
                    Self::Aggregate(aggregate) => {
                        aggregate.argument.$iter().for_each(|argument| visit(argument, Operand))
                    }
                    Self::Map(variable, sides) => {
                        visit(&$($mut)? sides[0], Operand);
                        visit(&$($mut)? sides[1], PerItem(*variable));
                    }
                    Self::Loop(operators, result) => {
                        for operator in operators {
                            operator.$operator(&mut |expr| visit(expr, InLoop));
                        }
                        visit(result, InLoop);
                    }
                    Self::Scan(scan) => {
                        visit(&$($mut)? scan.start, Operand);
                        let mut inner = |expr: &$($mut)? Expr| visit(expr, PerItem(FOCUS));
                        for stage in &$($mut)? scan.stages {
                            match stage {
                                Stage::Twig(Twig { spine, .. }) => {
                                    spine.$iter().for_each(|node| $twig_node(node, &mut inner))
                                }
                                Stage::Step(step) => step.predicates.$iter().for_each(&mut inner),
                            }
                        }
                    }
                    Self::Join(join) => {
                        let place = PerItem(join.variable);
                        all(&$($mut)? join.conditions, place);
                        visit(&$($mut)? join.right, Operand);
                        for key in &$($mut)? join.keys {
                            visit(&$($mut)? key.own, place);
                            visit(&$($mut)? key.given, Operand);
                        }
                    }
                }
            }
        }

        impl Operator {
            pub fn $operator(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                match self {
                    Self::Scan(scan) => {
                        visit(&$($mut)? scan.path);
                        for (condition, twig) in &$($mut)? scan.required {
                            visit(&$($mut)? condition.test);
                            twig.spine.$iter().for_each(|node| $twig_node(node, visit));
                        }
                    }
                    Self::Unnest { value, .. } | Self::Bind { value, .. } => visit(value),
                    Self::Filter { conditions, .. } => {
                        conditions.$iter().for_each(|one| visit(&$($mut)? one.test))
                    }
                    Self::Group { keys, .. } => {
                        keys.$iter().for_each(|key| visit(&$($mut)? key.value))
                    }
                    Self::Prune(bound) => bound.aggregate.argument.$iter().for_each(visit),
                    Self::Aggregate(totals) => {
                        totals.$iter().flat_map(|total| &$($mut)? total.1.argument).for_each(visit)
                    }
                    Self::Sort { keys, .. } => {
                        keys.$iter().for_each(|key| visit(&$($mut)? key.value))
                    }
                    Self::Distinct { fields, .. } => $fields(fields, visit),
                    Self::Limit(_) | Self::Number(_) => {}
                    Self::GroupBy { keys, members } => {
                        keys.$iter().for_each(|key| visit(&$($mut)? key.value));
                        members.$iter().for_each(|(_, value)| visit(value));
                    }
                    Self::OrderBy { keys, .. } => {
                        keys.$iter().for_each(|key| visit(&$($mut)? key.value))
                    }
                    Self::Windows(windows) => {
                        visit(&$($mut)? windows.source);
                        visit(&$($mut)? windows.start.when);
                        windows.end.$iter().for_each(|end| visit(&$($mut)? end.when));
                    }
                }
            }
        }

        impl Plan {
            /// The outermost expressions of its operators and fields, nested ones too.
            pub fn $plan(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                self.operators.$iter().for_each(|operator| operator.$operator(visit));
                $fields(&$($mut)? self.fields, visit);
            }
        }

        pub(crate) fn $fields(fields: &$($mut)? [Field], visit: &mut dyn FnMut(&$($mut)? Expr)) {
            for field in fields {
                visit(&$($mut)? field.value);
                match &$($mut)? field.content {
                    Content::Value(_) | Content::Markup => {}
                    Content::Struct(inner) => $fields(inner, visit),
                    Content::Rows(plan) => plan.$plan(visit),
                }
            }
        }

        fn $twig_node(node: &$($mut)? TwigNode, visit: &mut dyn FnMut(&$($mut)? Expr)) {
            node.selections.$iter().for_each(|selection| $selection(selection, visit));
            node.constraints.$iter().for_each(|constraint| $constraint(constraint, visit));
        }

        fn $constraint(constraint: &$($mut)? Constraint, visit: &mut dyn FnMut(&$($mut)? Expr)) {
            match constraint {
                Constraint::Branch(node) => $twig_node(node, visit),
                Constraint::Value(Test::Literal(_)) => {}
                Constraint::Value(Test::Among(expr, _)) | Constraint::Residual(expr) => visit(expr),
                Constraint::Not(inner) => inner.$iter().for_each(|one| $constraint(one, visit)),
                Constraint::AnyOf(choices) => {
                    choices.$iter().flatten().for_each(|one| $constraint(one, visit))
                }
            }
        }

        pub(crate) fn $selection(selection: &$($mut)? Selection, visit: &mut dyn FnMut(&$($mut)? Expr)) {
            match selection {
                Selection::Value(Test::Literal(_)) => {}
                Selection::Value(Test::Among(expr, _)) => visit(expr),
                Selection::Child(_, node) => $twig_node(node, visit),
                Selection::Row(inner) => inner.$iter().for_each(|one| $selection(one, visit)),
                Selection::AnyOf(choices) => {
                    choices.$iter().flatten().for_each(|one| $selection(one, visit))
                }
            }
        }
    };
}

walks!(
    for_each_child,
    for_each_expr,
    in_node,
    in_constraint,
    in_selection,
    in_fields,
    for_each_expr,
    iter
);
walks!(
    for_each_child_mut,
    for_each_expr_mut,
    in_node_mut,
    in_constraint_mut,
    in_selection_mut,
    in_fields_mut,
    for_each_expr_mut,
    iter_mut,
    mut
);

impl Operator {
    /// The variables that it binds.
    pub fn bound(&self) -> Vec<Variable> {
        match self {
            Self::Scan(scan) => {
                scan.steps.iter().map(|step| step.1).chain([scan.variable]).collect()
            }
            Self::Unnest { variable, position, .. } => {
                position.iter().chain([variable]).copied().collect()
            }
            Self::Bind { variable, .. } | Self::Number(variable) => vec![*variable],
            Self::GroupBy { keys, members } => {
                keys.iter().map(|key| key.variable).chain(members.iter().map(|one| one.0)).collect()
            }
            Self::Windows(windows) => {
                let edges = windows.end.iter().chain([&windows.start]);
                edges.flat_map(Edge::bound).chain([windows.variable]).collect()
            }
            Self::Group { keys, .. } => keys.iter().map(|key| key.variable).collect(),
            Self::Aggregate(totals) => totals.iter().map(|total| total.0).collect(),
            Self::Filter { .. }
            | Self::Prune(_)
            | Self::Sort { .. }
            | Self::OrderBy { .. }
            | Self::Distinct { .. }
            | Self::Limit(_) => Vec::new(),
        }
    }
}

impl Edge {
    pub fn bound(&self) -> impl Iterator<Item = Variable> {
        [self.current, self.position, self.previous, self.next].into_iter().flatten()
    }
}

impl Plan {
    /// Its own operators, then those of each nested plan.
    pub fn for_each_pipeline(&mut self, visit: &mut dyn FnMut(&mut Vec<Operator>)) {
        visit(&mut self.operators);
        for field in &mut self.fields {
            if let Content::Rows(plan) = &mut field.content {
                plan.for_each_pipeline(visit);
            }
        }
    }
}

impl Expr {
    /// Calls `rewrite` on every expression, inner ones first.
    pub fn bottom_up(&mut self, rewrite: &mut dyn FnMut(&mut Expr)) {
        self.op.for_each_child_mut(&mut |child, _| child.bottom_up(rewrite));
        rewrite(self);
    }
}
