//! Operators as text. Each is drawn above the one that gives it its rows.

use vertq_values::excerpt;

use super::outline::Tree;
use super::pen::Pen;
use crate::program::Program;
use crate::tree::{Aggregate, Condition, Content, Distinct, Expr, Field, Op, Operator, Plan};

impl Pen<'_> {
    pub fn plan(self, plan: &Plan) -> String {
        self.table(plan, "Project").text()
    }

    pub fn program(self, program: &Program) -> String {
        let draw = |heading: String, expr: &Expr| Tree::new(heading, self.details(expr)).text();
        let globals = program.globals.iter().map(|global| match global.is_declared {
            true => (format!("Variable {}", excerpt(&global.name)), &global.value),
            false => (format!("Once: {}", self.source(&global.value.span)), &global.value),
        });
        let routines =
            program.routines.iter().map(|routine| (format!("Function {routine}"), &routine.body));
        let parts = globals.chain(routines).filter(|part| !self.details(part.1).is_empty());
        let body = (format!("Result {}", self.source(&program.body.span)), &program.body);
        parts.chain([body]).map(|(heading, expr)| draw(heading, expr)).collect()
    }

    pub fn condition(self, condition: &Condition) -> String {
        match &condition.field {
            Some((name, _)) => format!("has {}", excerpt(name)),
            None => self.source(&condition.test.span),
        }
    }

    fn table(self, plan: &Plan, heading: &str) -> Tree {
        let names = listed(&plan.fields, |field| excerpt(&field.name));
        let last = Tree::new(format!("{heading} {names}"), self.fields(&plan.fields));
        self.pipeline(&plan.operators, last)
    }

    fn fields(self, fields: &[Field]) -> Vec<Tree> {
        let draw = |field: &Field| {
            let mut details = self.details(&field.value);
            match &field.content {
                Content::Value(_) | Content::Markup => {}
                Content::Struct(inner) => details.extend(self.fields(inner)),
                Content::Rows(plan) => {
                    details.push(self.table(plan, &format!("Nest {}:", excerpt(&field.name))))
                }
            }
            details
        };
        fields.iter().flat_map(draw).collect()
    }

    pub(super) fn pipeline(self, operators: &[Operator], mut last: Tree) -> Tree {
        // A tree is written by recursion, so very many operators are drawn as a list.
        const LONGEST: usize = 64;
        let drawn = operators.iter().map(|operator| self.operator(operator));
        if operators.len() > LONGEST {
            last.children.extend(drawn.rev());
            return last;
        }
        last.children.extend(drawn.reduce(|input, mut tree| {
            tree.children.push(input);
            tree
        }));
        last
    }

    fn operator(self, operator: &Operator) -> Tree {
        let source = |expr: &Expr| self.source(&expr.span);
        let up_to =
            |limit: &Option<usize>| limit.map(|n| format!(", up to {n}")).unwrap_or_default();
        let line = match operator {
            Operator::Scan(scan) => {
                let mut children = self.details(&scan.path);
                for one in &scan.reductions {
                    let line =
                        format!("Semi-join {} with {}", source(&one.property), source(&one.key));
                    children.push(Tree::new(line, Vec::new()));
                }
                for (condition, twig) in &scan.required {
                    children.push(Tree::new(
                        format!("Match {}", self.condition(condition)),
                        vec![self.spine(twig)],
                    ));
                }
                let order = if scan.path.is_ordered { "" } else { ", in any order" };
                return Tree::new(format!("Scan {}{order}", source(&scan.path)), children);
            }
            Operator::Unnest { value, keeps_empty: false, .. } => {
                format!("Unnest {}", source(value))
            }
            Operator::Unnest { value, .. } => format!("Unnest {}, or nothing", source(value)),
            Operator::Bind { value, .. } => format!("Bind {}", source(value)),
            Operator::Filter { conditions, enough } => {
                format!("Filter {}{}", listed(conditions, |one| self.condition(one)), up_to(enough))
            }
            Operator::Group { keys, .. } if keys.is_empty() => "Group all".to_owned(),
            Operator::Group { keys, .. } => {
                format!("Group by {}", listed(keys, |key| source(&key.value)))
            }
            Operator::Prune(bound) => format!("Prune by {}", self.source(&bound.condition)),
            Operator::Aggregate(totals) => {
                format!("Aggregate {}", listed(totals, |one| self.aggregate(&one.1)))
            }
            Operator::Sort { keys, limit } => {
                let keys = listed(keys, |key| {
                    source(&key.value) + if key.descending { " desc" } else { "" }
                });
                format!("Sort by {keys}{}", up_to(limit))
            }
            Operator::Distinct { enough, .. } => {
                return Tree::new(format!("Distinct{}", up_to(enough)), Vec::new());
            }
            Operator::Limit(limit) => format!("Limit {limit}"),
            Operator::GroupBy { keys, .. } => {
                format!("Group by {}", listed(keys, |key| source(&key.value)))
            }
            Operator::OrderBy { keys, limit } => {
                let keys = listed(keys, |key| {
                    source(&key.value) + if key.is_descending { " desc" } else { "" }
                });
                format!("Sort by {keys}{}", up_to(limit))
            }
            Operator::Number(_) => "Number".to_owned(),
            Operator::Windows(windows) => format!("Windows on {}", source(&windows.source)),
        };
        let mut children = Vec::new();
        operator.for_each_expr(&mut |expr| children.extend(self.details(expr)));
        Tree::new(line, children)
    }

    fn aggregate(self, aggregate: &Aggregate) -> String {
        let distinct = if aggregate.distinct == Distinct::No { "" } else { "distinct " };
        let argument = aggregate.argument.as_ref().map(|argument| match &argument.op {
            Op::Count(counted) => format!("count({})", self.source(&counted.span)),
            _ => self.source(&argument.span),
        });
        format!("{}({distinct}{})", aggregate.function.name, argument.unwrap_or_default())
    }
}

fn listed<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(", ")
}
