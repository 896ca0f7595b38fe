//! The Arrow types of a plan's fields.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_schema::{DataType, Field as ArrowField, Fields};
use vertq_functions::Intrinsic;
use vertq_plan::{Content, Expr, Field, Op, Role};
use vertq_values::ValueType;

use super::arrays::data_type;

/// Field metadata, `true` on the keys of a grouping.
pub const KEY_METADATA: &str = "vertq:key";
/// Field metadata, `true` on text that is well-formed XML content.
pub const XML_METADATA: &str = "vertq:xml";

pub fn arrow_fields(fields: &[Field]) -> Fields {
    fields.iter().map(arrow_field).collect()
}

fn arrow_field(field: &Field) -> ArrowField {
    let item = match &field.content {
        Content::Value(cast) => match data_type(cast.value_type) {
            DataType::Decimal128(_, scale) => DataType::Decimal128(cast.precision, scale),
            other => other,
        },
        Content::Markup => data_type(ValueType::Text),
        Content::Struct(fields) => DataType::Struct(arrow_fields(fields)),
        Content::Rows(plan) => DataType::Struct(arrow_fields(&plan.fields)),
    };
    let mark = match field.role {
        Role::Key => Some(KEY_METADATA),
        Role::Total => None,
        _ => (matches!(field.content, Content::Markup) || is_markup(&field.value))
            .then_some(XML_METADATA),
    };
    let metadata: HashMap<_, _> =
        mark.map(|mark| (mark.to_owned(), "true".to_owned())).into_iter().collect();
    let data_type = match field.list {
        true => DataType::List(Arc::new(
            ArrowField::new_list_field(item, true).with_metadata(metadata.clone()),
        )),
        false => item,
    };
    ArrowField::new(&field.name, data_type, true).with_metadata(metadata)
}

fn is_markup(value: &Expr) -> bool {
    if let Op::Invariant(inner) = &value.op {
        is_markup(inner)
    } else {
        value.is_call_of(Intrinsic::Markup)
    }
}
