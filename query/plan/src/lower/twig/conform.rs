//! Makes a partition's columns those of the whole collection.

use arrow_schema::{DataType, Fields};
use vertq_functions::operators::Cast;
use vertq_semantic::{NameKind, summary};
use vertq_values::{Error, Result, TimeUnit, ValueType, excerpt};

use super::binder::Binder;
use super::computed::is_computed;
use super::star::unexpanded_star;
use crate::tree::{Content, Expr, Field, Kind, Op, Places, Role};

/// Finishes fields that were bound on pooled facts.
pub fn to_pooled(fields: &mut [Field]) {
    for field in fields {
        match &mut field.content {
            Content::Struct(fields) => to_pooled(fields),
            Content::Markup | Content::Rows(_) => {}
            Content::Value(cast) => {
                // A file may have changed since its survey, and then a misfit must not be a null.
                cast.pinned |= field.value.is_nodes() || is_computed(&field.value);
                // Spark has no nanoseconds, and no times unless it is told to.
                if let ValueType::Time(_)
                | ValueType::Timestamp { unit: TimeUnit::Nanosecond, .. } = cast.value_type
                {
                    cast.value_type = ValueType::Text;
                }
            }
        }
    }
}

fn is_star(field: &Field) -> bool {
    field.name.is_empty() && matches!(&field.content, Content::Struct(fields) if fields.is_empty())
}

impl Binder<'_> {
    /// The fields in the order, types and shapes of `schema`. A `*` gives those that no other does.
    pub fn conformed(&self, mut fields: Vec<Field>, schema: &Fields) -> Result<Vec<Field>> {
        let star = fields.iter().position(is_star).map(|at| fields.remove(at).value);
        let last = fields.last().map_or(0..0, |field| field.value.span.clone());
        if let Some(extra) = fields.iter().find(|field| schema.find(&field.name).is_none()) {
            let message = format!("the schema has no column `{}`", excerpt(&extra.name));
            return Err(Error::query(&extra.value.span, message));
        }
        let conform = |wanted: &arrow_schema::FieldRef| {
            let (list, item) = match wanted.data_type() {
                DataType::List(item) => (true, item.data_type()),
                single => (false, single),
            };
            let field = match (fields.iter().position(|field| field.name == *wanted.name()), &star)
            {
                (Some(at), _) => fields.swap_remove(at),
                (None, Some(context)) => self.named_property(wanted.name(), item, schema, context),
                (None, None) => {
                    let name = excerpt(wanted.name());
                    let message = format!("the schema has a column `{name}`, which no field gives");
                    return Err(Error::query(&last, message));
                }
            };
            let content = match (field.content, item, value_type(item)) {
                (Content::Struct(fields), DataType::Struct(inner), _) if !inner.is_empty() => {
                    Content::Struct(self.conformed(fields, inner)?)
                }
                (Content::Markup, _, Some(ValueType::Text)) => Content::Markup,
                (Content::Value(_), _, Some(value_type)) => {
                    Content::Value(Cast { pinned: true, ..self.inferred(value_type) })
                }
                _ => {
                    let name = excerpt(&field.name);
                    let message = format!("`{name}` cannot have the schema's type, {item}");
                    return Err(Error::query(&field.value.span, message));
                }
            };
            Ok(Field { list, content, ..field })
        };
        schema.iter().map(conform).collect()
    }

    /// What `*` means by a column's name. The other names decide, so that all partitions agree.
    fn named_property(&self, name: &str, item: &DataType, all: &Fields, context: &Expr) -> Field {
        let (span, places) = (&context.span, context.places().cloned().unwrap_or_default());
        let has = |name: &str| all.find(name).is_some();
        let step =
            |kind, local: &str| self.children_step(&places, kind, |own| *own.local == *local);
        let path = |step| Expr::path(context.clone(), vec![step], span.clone());
        let is_struct = matches!(item, DataType::Struct(_));
        let as_markup = name.strip_suffix("_xml").filter(|local| has(local) && !is_struct);
        let local = as_markup.unwrap_or(name);

        let mut steps = vec![step(NameKind::Element, local)];
        if as_markup.is_none() && !has(&format!("@{local}")) {
            steps.push(step(NameKind::Attribute, local.strip_prefix('@').unwrap_or(local)));
        }
        steps.retain(|step| !step.columns.is_empty());
        let own_name = if has("text_2") { "text_2" } else { "text" };
        let value = match steps.len() {
            0 if name == own_name && !is_struct => {
                match self.children_step(&places, NameKind::Element, |_| true).columns.is_empty() {
                    true => context.clone(),
                    false => path(self.own_text()),
                }
            }
            0 | 1 => path(steps.pop().unwrap_or_else(|| step(NameKind::Element, local))),
            _ => {
                let columns = steps.iter().flat_map(|step| step.columns.to_vec()).collect();
                let places = Places { columns: summary::sorted(columns).into(), unlabelled: false };
                let paths = steps.into_iter().map(path).collect();
                Expr::new(Op::Union(paths), Kind::Nodes(places), span.clone())
            }
        };
        let content = if is_struct {
            let inner = Expr::focus(value.kind.clone(), span);
            Content::Struct(vec![unexpanded_star(inner)])
        } else if as_markup.is_some() {
            Content::Markup
        } else {
            Content::Value(self.inferred(ValueType::Text))
        };
        Field { name: name.to_owned(), value, role: Role::Optional, list: false, content }
    }
}

/// The type in which values are read. The caller narrows numbers, where the schema's are narrower.
fn value_type(wanted: &DataType) -> Option<ValueType> {
    let unit = |unit: &arrow_schema::TimeUnit| match unit {
        arrow_schema::TimeUnit::Nanosecond => TimeUnit::Nanosecond,
        _ => TimeUnit::Microsecond,
    };
    Some(match wanted {
        DataType::Utf8 | DataType::Utf8View => ValueType::Text,
        DataType::Boolean => ValueType::Boolean,
        DataType::Date32 => ValueType::Date,
        DataType::Decimal128(_, scale) => ValueType::Decimal { scale: (*scale).try_into().ok()? },
        DataType::Time64(given) => ValueType::Time(unit(given)),
        DataType::Timestamp(given, zone) => {
            ValueType::Timestamp { unit: unit(given), zoned: zone.is_some() }
        }
        number if number.is_signed_integer() => ValueType::Integer,
        number if number.is_floating() => ValueType::Float,
        _ => return None,
    })
}
