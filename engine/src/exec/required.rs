//! Required fields. In VERT^O a predicated output node belongs to the match, where its predicate
//! can use the indexes. Any other required field is tested row by row, as it is extracted.

use vertq_semantic::NameKind;
use vertq_values::{counted, excerpt};

use super::matching::NodeSet;
use super::{Executor, Scratch};
use crate::Result;
use crate::plan::draw::Pen;
use crate::plan::expr::{Axis, Expr, Op, Step};
use crate::plan::rules::Rule;
use crate::plan::tree::{Content, Field, Output, Plan};

/// Content search reads whole columns, so it pays if one node in this many is a row.
const SPARSEST: usize = 8;

/// The path that selects something exactly where the field has a value.
fn guard(field: &Field) -> Option<&Expr> {
    let is_exact =
        !matches!(&field.content, Content::Struct(inner) if inner.iter().any(|f| f.required));
    let path = if let Op::Provided(sides) = &field.value.op { &sides[1] } else { &field.value };
    (is_exact && path.uses.variables == 0).then_some(path)
}

impl Executor<'_> {
    /// Drops the rows that lack a predicated field, or an earlier one, if nothing comes between the
    /// match and those fields. So the notes count the same rows either way.
    pub(super) fn match_required(self, plan: &Plan, rows: &mut NodeSet) -> Result<()> {
        let Output::Rows(block) = &plan.output else { return Ok(()) };
        let required = || block.fields.iter().filter(|field| field.required);
        let fields: Vec<_> = required().map_while(|field| Some((field, guard(field)?))).collect();
        let is_predicated = |path: &Expr| path.as_path().1.iter().any(|s| !s.predicates.is_empty());
        let Some(last) = fields.iter().rposition(|field| is_predicated(field.1)) else {
            return Ok(());
        };
        let columns: Vec<_> = rows.labelled().iter().map(|part| part.0).collect();
        let stops_early = block.limit.is_some() && block.order.is_empty();
        if !plan.joins.is_empty()
            || plan.filter.is_some()
            || stops_early
            || !self.context.settings.allows(Rule::PropertyTables)
            || columns.len() < rows.parts().len()
            || columns.iter().any(|&id| self.data.name_of(id).kind != NameKind::Element)
            || rows.len() * SPARSEST < NodeSet::whole(self.data, &columns).len()
        {
            return Ok(());
        }
        let documents = NodeSet::whole(self.data, self.data.document_columns());
        for &(field, path) in &fields[..=last] {
            let (timing, before) = (self.timing(), rows.len());
            let step = Step {
                axis: Axis::Descendant,
                columns: columns[..].into(),
                unlabelled: None,
                predicates: vec![path.clone()],
                label: "".into(),
            };
            let executor = Executor { scratch: &Scratch::default(), ..self };
            *rows = executor.match_twig(&documents, &[step], Some(rows))?.pop().unwrap_or_default();
            executor.scratch.notes().into_iter().for_each(|note| self.note(note));
            self.note_dropped(field, before - rows.len(), false);
            timing.done(rows.len(), |_| format!("has {}", excerpt(&field.name)));
        }
        Ok(())
    }

    pub(super) fn note_dropped(self, field: &Field, rows: usize, at_least: bool) {
        if rows > 0 {
            let path = Pen { text: &self.context.text }.source(&field.value.span);
            let (at_least, rows) = (if at_least { "at least " } else { "" }, counted(rows, "row"));
            self.note(format!(
                "`{path}` is required, which dropped {at_least}{rows}; write `{path}?` to keep such rows"
            ));
        }
    }
}
