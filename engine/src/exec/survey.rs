//! Answers the binder's questions about the data, by running the stripped paths.

use vertq_semantic::table::ColumnId;
use vertq_semantic::{Node, NodeKind};
use vertq_values::{Profile, trim};

use super::eval::{Arena, Frame, MORSEL};
use super::matching::NodeSet;
use super::{Context, Executor, Scratch};
use crate::Result;
use crate::plan::bind::Survey;
use crate::plan::expr::{Columns, Expr};

impl Context {
    fn surveying<T>(&self, work: impl FnOnce(Executor<'_>) -> T) -> T {
        work(Executor::new(self, &Scratch::default(), &Arena::default()))
    }
}

impl Survey for Context {
    fn columns(&self, path: &Expr) -> Result<Vec<ColumnId>> {
        self.surveying(|executor| {
            let nodes = executor.select(path)?;
            let mut firsts: Vec<_> =
                nodes.labelled().iter().map(|(id, rows)| Node::new(*id, rows.get(0))).collect();
            firsts.sort_by_key(|&node| executor.data.position(node));
            Ok(firsts.into_iter().map(Node::column).collect())
        })
    }

    fn has_text(&self, path: &Expr) -> Result<bool> {
        self.surveying(|executor| {
            let (data, nodes, mut children) = (executor.data, executor.select(path)?, Vec::new());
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
                    nodes.has_whole(data, *id)
                        || rows.iter().any(|row| has_text(Node::new(*id, row)))
                }))
        })
    }

    fn profile(&self, path: &Expr, until_text: bool) -> Result<Profile> {
        self.surveying(|executor| {
            let (data, mut profile) = (executor.data, Profile::default());
            let is_all_text = |&id: &ColumnId| {
                let column = data.column(id);
                !executor.strict && column.profile().kinds() & !Profile::TEXT == 0
            };
            if until_text
                && path.places().is_some_and(|p| !p.unlabelled && p.columns.iter().all(is_all_text))
            {
                return Ok(profile);
            }
            let nodes = executor.select(path)?;
            for (id, rows) in nodes.parts() {
                let has_table = Node::new(*id, 0).is_labelled() && !executor.strict;
                let value = |row| {
                    if has_table {
                        data.column(*id).value_for_typing(row)
                    } else {
                        executor.value(Node::new(*id, row))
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
        })
    }

    fn non_numbers(&self, path: &Expr) -> Result<Option<(usize, String)>> {
        self.surveying(|executor| {
            // Dirty values are few, so they are found first and narrow the path.
            let nodes = match path.places().filter(|places| !places.unlabelled) {
                Some(places) => {
                    let dirty =
                        executor.not_numbers(&NodeSet::whole(executor.data, &places.columns));
                    executor.select_steps(path, Some(&dirty))?.pop().unwrap_or_default()
                }
                None => executor.not_numbers(&executor.select(path)?),
            };
            Ok(executor.count_and_first(&nodes))
        })
    }

    fn passing(&self, path: &Expr, test: &dyn Fn(&str) -> bool) -> Result<Option<(usize, String)>> {
        self.surveying(|executor| {
            let passes = |id, row| test(executor.value(Node::new(id, row)));
            let nodes =
                executor.select(path)?.narrowed(|id, rows| rows.filter(|row| passes(id, row)));
            Ok(executor.count_and_first(&nodes))
        })
    }

    fn repeats(&self, path: &Expr, relative: &Expr) -> Result<bool> {
        self.surveying(|executor| {
            let nodes = executor.select(path)?;
            // A list usually shows in the first few rows, so the morsels start small.
            let mut morsel = 32;
            let mut rows = nodes
                .parts()
                .iter()
                .flat_map(|(id, rows)| rows.iter().map(|row| Node::new(*id, row)));
            loop {
                executor.check_cancelled();
                let frame = Frame::of(rows.by_ref().take(morsel).collect::<Vec<_>>());
                if frame.len == 0
                    || executor.counts(relative, &frame)?.iter().any(|&count| count > 1)
                {
                    return Ok(frame.len > 0);
                }
                morsel = (morsel * 8).min(MORSEL.max(nodes.len() / 16));
            }
        })
    }

    fn identified(&self) -> Columns {
        self.surveying(|executor| executor.identified_columns().into())
    }
}

impl Executor<'_> {
    fn count_and_first(self, nodes: &NodeSet) -> Option<(usize, String)> {
        let firsts = nodes.parts().iter().flat_map(|(id, rows)| {
            let candidates = if Node::new(*id, 0).is_labelled() { 1 } else { rows.len() };
            rows.iter().take(candidates).map(|row| Node::new(*id, row))
        });
        let first = firsts.min_by_key(|&node| self.data.position(node))?;
        Some((nodes.len(), vertq_values::excerpt(self.value(first))))
    }
}

fn is_text(value: &str) -> bool {
    let mut profile = Profile::default();
    profile.add(value);
    profile.has(Profile::TEXT)
}
