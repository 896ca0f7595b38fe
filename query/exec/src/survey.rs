//! Answers lowering's questions about the data, by running the stripped paths.

use vertq_functions::operators::Coercion;
use vertq_functions::vector::Items;
use vertq_plan::lower::{AddValue, Survey};
use vertq_plan::rules::{Planner, rewrite_expr};
use vertq_plan::{Expr, Op, Step, Variable};
use vertq_semantic::sets::{NodeSet, Rows};
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Node, NodeKind};
use vertq_syntax::Axis;
use vertq_values::{Profile, Result, excerpt, trim};

use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::map::tentative;
use crate::matching::select;

pub struct Surveyor<'a> {
    pub cx: Context<'a>,
    pub planner: &'a Planner<'a>,
}

impl Survey for Surveyor<'_> {
    fn columns(&self, path: &Expr) -> Result<Vec<ColumnId>> {
        let nodes = self.select(path)?;
        let mut firsts: Vec<_> =
            nodes.labelled().iter().map(|(id, rows)| Node::new(*id, rows.get(0))).collect();
        firsts.sort_by_key(|&node| self.cx.data().position(node));
        Ok(firsts.into_iter().map(Node::column).collect())
    }

    fn has_text(&self, path: &Expr) -> Result<bool> {
        let (data, nodes, mut children) = (self.cx.data(), self.select(path)?, Vec::new());
        let is_text = |&node: &Node| {
            data.kind(node) == NodeKind::Text && !trim(data.string_value(node)).is_empty()
        };
        let mut has_text = |node: Node| {
            children.clear();
            data.children(node, &mut children);
            data.kind(node) == NodeKind::Attribute || children.iter().any(is_text)
        };
        let mut flagged = nodes.labelled().iter().filter(|part| data.column(part.0).has_text);
        Ok(nodes.labelled().len() < nodes.parts().len()
            || flagged.any(|(id, rows)| {
                nodes.has_whole(data, *id) || rows.iter().any(|row| has_text(Node::new(*id, row)))
            }))
    }

    fn profile(&self, path: &Expr, until_text: bool) -> Result<Profile> {
        let (data, mut profile) = (self.cx.data(), Profile::default());
        let is_all_text = |&id: &ColumnId| {
            let column = data.column(id);
            !self.planner.settings.strict && column.profile().kinds() & !Profile::TEXT == 0
        };
        if until_text
            && path.places().is_some_and(|p| !p.unlabelled && p.columns.iter().all(is_all_text))
        {
            return Ok(profile);
        }
        if until_text && self.samples_text(path)? {
            return Ok(profile);
        }
        let nodes = self.select(path)?;
        for (id, rows) in nodes.parts() {
            let has_table = Node::new(*id, 0).is_labelled()
                && !self.planner.settings.strict
                && !data.keeps_padding(*id);
            let value = |row| {
                if has_table {
                    data.column(*id).value_for_typing(row)
                } else {
                    self.value(Node::new(*id, row))
                }
            };
            let mut rows = rows.iter();
            if until_text && rows.clone().next().is_some_and(|first| is_text(value(first))) {
                return Ok(Profile::default());
            } else if has_table && nodes.has_whole(data, *id) {
                profile.merge(data.column(*id).profile());
                continue;
            }
            // Part of a column can show no more than all of it does.
            let all = has_table.then(|| data.column(*id).profile());
            if until_text && all.is_some_and(|all| all.flags == Profile::INTEGER) {
                profile.flags |= Profile::INTEGER;
                continue;
            }
            let is_clean = |all: &&Profile| all.numbers == u64::from(data.column(*id).rows);
            let all = all.filter(|all| until_text || is_clean(all));
            let is_settled = |profile: &Profile| {
                until_text && profile.has(Profile::TEXT)
                    || all.is_some_and(|all| profile.covers(all))
            };
            while !is_settled(&profile)
                && let Some(row) = rows.next()
            {
                profile.add(value(row));
            }
            profile.numbers += if until_text { 0 } else { rows.len() as u64 };
        }
        Ok(profile)
    }

    fn computed(
        &self,
        rows: Option<(&Expr, Variable)>,
        value: &Expr,
        add: AddValue<'_>,
    ) -> Result<Profile> {
        let batch = match rows {
            None => Batch::of_len(1),
            Some((path, variable)) => {
                let nodes = self.select(path)?;
                let all = nodes
                    .parts()
                    .iter()
                    .flat_map(|(id, rows)| rows.iter().map(|row| Node::new(*id, row)));
                Batch::of_items(variable, Items::Nodes(all.collect()))
            }
        };
        let (cx, value, runtime) = (&self.cx, self.planned(value, true), self.cx.runtime());
        let (coercion, size) =
            (self.planner.settings.coercion(), runtime.morsel_for(batch.len).max(1));
        let parts = runtime.map_tasks(
            batch.len.div_ceil(size),
            batch.len >= runtime.thresholds.parallel_rows,
            |part| {
                let (mut profile, mut pending) = (Profile::default(), Vec::new());
                pending.push(part * size..batch.len.min((part + 1) * size));
                while let Some(range) = pending.pop() {
                    runtime.check_cancelled();
                    match tentative(cx.evaluate(&value, &batch.slice(range.clone())))? {
                        Some(values) => {
                            let texts = coercion.texts(cx.environment, values.packed(runtime)?.1);
                            texts.iter().for_each(|text| add(&mut profile, text));
                        }
                        None if range.len() > 1 => {
                            let middle = range.start.midpoint(range.end);
                            pending.extend([range.start..middle, middle..range.end]);
                        }
                        None => {}
                    }
                }
                Ok(profile)
            },
        )?;
        let mut profile = Profile::default();
        parts.iter().for_each(|part| profile.merge(part));
        Ok(profile)
    }

    fn non_numbers(&self, path: &Expr) -> Result<Option<(usize, String)>> {
        // Dirty values are few, so they are found first and narrow the path.
        let nodes = match path.places().filter(|places| !places.unlabelled) {
            Some(places) => {
                let dirty = self.not_numbers(&NodeSet::whole(self.cx.data(), &places.columns));
                select::within(&self.cx, &self.planned(path, false), Some(&dirty))?
            }
            None => self.not_numbers(&self.select(path)?),
        };
        Ok(self.count_and_first(&nodes))
    }

    fn passing(&self, path: &Expr, test: &dyn Fn(&str) -> bool) -> Result<Option<(usize, String)>> {
        let passes = |id, row| test(self.value(Node::new(id, row)));
        let nodes = self.select(path)?.narrowed(|id, rows| rows.filter(|row| passes(id, row)));
        Ok(self.count_and_first(&nodes))
    }

    fn repeats(&self, path: &Expr, relative: &Expr) -> Result<bool> {
        let nodes = self.select(path)?;
        let relative = self.planned(relative, true);
        // A list usually shows in the first few rows, so the morsels start small.
        let mut morsel = 32;
        let mut rows =
            nodes.parts().iter().flat_map(|(id, rows)| rows.iter().map(|row| Node::new(*id, row)));
        loop {
            self.cx.runtime().check_cancelled();
            let batch = Batch::of_nodes(rows.by_ref().take(morsel).collect::<Vec<_>>());
            if batch.len == 0 || self.cx.count(&relative, &batch)?.iter().any(|&count| count > 1) {
                return Ok(batch.len > 0);
            }
            morsel =
                (morsel * 8).min(self.cx.runtime().thresholds.morsel_rows.max(nodes.len() / 16));
        }
    }
}

impl Surveyor<'_> {
    fn planned(&self, expr: &Expr, is_repeated: bool) -> Expr {
        let mut expr = expr.clone();
        rewrite_expr(&mut expr, is_repeated, self.planner);
        expr
    }

    fn select(&self, path: &Expr) -> Result<NodeSet> {
        match self.whole_columns(path) {
            Some(columns) => Ok(NodeSet::whole(self.cx.data(), columns)),
            None => select::nodes(&self.cx, &self.planned(path, false)),
        }
    }

    /// Those of a path, if the summary shows that it selects all of their nodes, as most do.
    fn whole_columns<'e>(&'e self, path: &'e Expr) -> Option<&'e [ColumnId]> {
        let (data, (base, steps)) = (self.cx.data(), path.as_path());
        let documents = matches!(base.op, Op::Documents(None)).then(|| data.document_columns())?;
        steps.iter().enumerate().try_fold(documents, |above, (index, step)| {
            let is_above = |parent| above.binary_search(&parent).is_ok();
            let is_whole = step.predicates.is_empty()
                && step.unlabelled.is_none()
                && match step.axis {
                    Axis::Descendant if index == 0 => true,
                    Axis::Child | Axis::Attribute | Axis::Descendant => {
                        step.columns.iter().all(|&id| data.parent_columns(id).all(is_above))
                    }
                    _ => false,
                };
            is_whole.then_some(&*step.columns)
        })
    }

    /// Whether a few of a path's text nodes show that their type is text, which spares finding all.
    fn samples_text(&self, path: &Expr) -> Result<bool> {
        let (data, (base, steps)) = (self.cx.data(), path.as_path());
        let is_to_text = |last: &Step| last.unlabelled.is_some() && last.predicates.is_empty();
        let Some((last, before)) = steps.split_last().filter(|steps| is_to_text(steps.0)) else {
            return Ok(false);
        };
        let from = self.select(&Expr::path(base.clone(), before.to_vec(), path.span.clone()))?;
        let parents = select::text_parents(data, &from, last).unwrap_or_default();
        let mut samples = parents.labelled().iter().map(|(id, rows)| Node::new(*id, rows.get(0)));
        let is_leaf = |node| data.kind(node) == NodeKind::Element && data.is_leaf(node);
        Ok(samples.any(|node| is_leaf(node) && is_text(trim(data.string_value(node)))))
    }

    fn value(&self, node: Node) -> &str {
        self.planner.settings.coercion().value(self.cx.data(), node)
    }

    /// The nodes whose value is neither a number nor empty.
    fn not_numbers(&self, candidates: &NodeSet) -> NodeSet {
        let coercion = self.planner.settings.coercion();
        candidates.narrowed(|id, rows| {
            if Node::new(id, 0).is_labelled() && coercion == Coercion::Trimmed {
                return Rows::sorted(self.cx.data().column(id).not_numbers().to_vec())
                    .narrowed_to(rows);
            }
            rows.filter(|row| {
                let value = self.value(Node::new(id, row));
                coercion.number(value).is_nan() && !trim(value).is_empty()
            })
        })
    }

    fn count_and_first(&self, nodes: &NodeSet) -> Option<(usize, String)> {
        let firsts = nodes.parts().iter().flat_map(|(id, rows)| {
            let candidates = if Node::new(*id, 0).is_labelled() { 1 } else { rows.len() };
            rows.iter().take(candidates).map(|row| Node::new(*id, row))
        });
        let first = firsts.min_by_key(|&node| self.cx.data().position(node))?;
        Some((nodes.len(), excerpt(self.value(first))))
    }
}

fn is_text(value: &str) -> bool {
    let mut profile = Profile::default();
    profile.add(value);
    profile.has(Profile::TEXT)
}
