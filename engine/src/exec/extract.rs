//! VERT^O: output nodes stay out of the match, and are filled from the tables afterwards, a column
//! at a time, straight into Arrow lists and structs.

use std::sync::Arc;

use arrow_array::{ArrayRef, StructArray, UInt32Array};
use arrow_schema::{DataType, Field as ArrowField, Fields};
use vertq_semantic::markup;
use vertq_values::{ValueType, excerpt};

use super::Executor;
use super::arrays::{self, data_type, list_of};
use super::eval::{Cells, Data, Frame, Lists, NO_ROW, Runs};
use crate::output::XML_METADATA;
use crate::plan::expr::{Function, Op};
use crate::plan::tree::{Content, Field};
use crate::{Error, Result};

pub fn arrow_fields(fields: &[Field]) -> Fields {
    fields.iter().map(arrow_field).collect()
}

fn arrow_field(field: &Field) -> ArrowField {
    let item = match &field.content {
        Content::Value(reading) => data_type(reading.value_type),
        Content::Markup => data_type(ValueType::Text),
        Content::Struct(fields) => DataType::Struct(arrow_fields(fields)),
    };
    let is_markup = matches!(field.content, Content::Markup)
        || matches!(field.value.op, Op::Call(Function::Xml, _));
    let metadata = is_markup.then(|| (XML_METADATA.to_owned(), "true".to_owned()));
    let metadata: std::collections::HashMap<_, _> = metadata.into_iter().collect();
    let data_type = match field.list {
        true => DataType::List(Arc::new(
            ArrowField::new_list_field(item, true).with_metadata(metadata.clone()),
        )),
        false => item,
    };
    ArrowField::new(&field.name, data_type, true).with_metadata(metadata)
}

impl Executor<'_> {
    /// Which rows have all their required fields. `dropped` gets how many each field is the first
    /// to rule out.
    pub(super) fn complete_rows(
        self,
        fields: &[Field],
        rows: &Frame<'_>,
        dropped: &mut [usize],
    ) -> Result<Vec<bool>> {
        let mut complete = vec![true; rows.len];
        for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.required) {
            if let Runs::Offsets(offsets) = self.field_nodes(field, rows)?.runs {
                let lacking =
                    offsets.windows(2).zip(&mut complete).filter(|(run, _)| run[0] == run[1]);
                let count = lacking
                    .map(|(_, complete)| usize::from(std::mem::take(complete)))
                    .sum::<usize>();
                dropped.get_mut(index).into_iter().for_each(|dropped| *dropped += count);
            }
        }
        Ok(complete)
    }

    /// The nodes that a field outputs.
    fn field_nodes(self, field: &Field, rows: &Frame<'_>) -> Result<Lists> {
        let mut lists = self.nodes(&field.value, rows)?;
        if let Content::Struct(fields) = &field.content
            && fields.iter().any(|field| field.required)
        {
            let keep = self.complete_rows(
                fields,
                &rows.inner(&lists.nodes, || lists.runs.owners()),
                &mut [],
            )?;
            lists = lists.filtered(&keep);
        }
        Ok(lists)
    }

    pub(super) fn extract(
        self,
        fields: &[Field],
        types: &Fields,
        rows: &Frame<'_>,
    ) -> Result<Vec<ArrayRef>> {
        fields
            .iter()
            .zip(types)
            .map(|(field, typed)| self.column(field, typed.data_type(), rows))
            .collect()
    }

    fn column(self, field: &Field, data_type: &DataType, rows: &Frame<'_>) -> Result<ArrayRef> {
        let item = if let DataType::List(item) = data_type { Some(item) } else { None };
        if let (Content::Value(reading), false) = (&field.content, field.value.is_nodes()) {
            let values = self.array(self.read_first(&field.value, *reading, rows)?)?;
            return item
                .map_or(Ok(values.clone()), |item| list_of(item, &Runs::Single(rows.len), values));
        }
        let lists = self.field_nodes(field, rows)?;
        if !field.list && lists.runs.has_several() {
            assert!(self.context.settings.partition.is_some(), "the survey missed a list");
            let name = excerpt(&field.name);
            let message = format!("a row has several `{name}`: make it an array in the schema");
            return Err(Error::query(&field.value.span, message));
        }
        let values = match (&field.content, item.map_or(data_type, |item| item.data_type())) {
            (Content::Value(reading), _) if !field.list => {
                return self.array(self.read_nodes(
                    &lists.into_firsts(),
                    *reading,
                    &field.value,
                )?);
            }
            (Content::Value(reading), _) => {
                self.array(self.read_nodes(&lists.nodes, *reading, &field.value)?)?
            }
            (Content::Struct(fields), DataType::Struct(types)) => {
                let columns =
                    self.extract(fields, types, &rows.inner(&lists.nodes, || lists.runs.owners()))?;
                Arc::new(StructArray::new(types.clone(), columns, None))
            }
            _ => {
                let texts = self.arena.texts(lists.nodes.len(), |at, out| {
                    markup::append(self.data, lists.nodes[at], out)
                });
                self.array(Cells {
                    value_type: ValueType::Text,
                    data: Data::Text(texts),
                    valid: None,
                })?
            }
        };
        match (item, &lists.runs) {
            (Some(item), runs) => list_of(item, runs, values),
            (None, Runs::Single(_)) => Ok(values),
            (None, runs) => {
                let firsts: UInt32Array =
                    runs.firsts().into_iter().map(|at| (at != NO_ROW).then_some(at)).collect();
                arrow_select::take::take(&values, &firsts, None).map_err(arrays::too_large)
            }
        }
    }
}
