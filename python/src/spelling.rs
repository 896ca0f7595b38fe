//! Matches the names of a user's schema to a query's columns as Spark does: whatever their case.

use std::sync::Arc;

use vertq::arrow::schema::{DataType, Field, FieldRef, Fields, Schema};
use vertq::bindings::{self, Typing};
use vertq::{Database, Query, QueryOptions};

/// The typing, with a schema's names spelled as the query's fields are. The names that only a `*`
/// can give are spelled as in `database`.
pub fn respelled(
    typing: Typing,
    query: &Query,
    options: &QueryOptions,
    database: Option<&Database>,
) -> Typing {
    let Typing::Schema(schema) = &typing else { return typing };
    let mut speller = Speller { is_complete: true };
    let columns = |facts| bindings::schema(query, options, Typing::Facts(Arc::new(facts))).ok();
    // A mistake in the query is reported when it runs.
    let Some(written) = columns(Default::default()) else { return typing };
    let mut fields = speller.fields(schema.fields(), written.fields());
    if let Some(database) = database.filter(|_| !speller.is_complete)
        && let Some(found) = bindings::survey(database, query, options).ok().and_then(columns)
    {
        fields = speller.fields(&fields, found.fields());
    }
    Typing::Schema(Schema::new(fields).into())
}

struct Speller {
    /// Every name has found a column.
    is_complete: bool,
}

impl Speller {
    fn fields(&mut self, wanted: &Fields, columns: &Fields) -> Fields {
        let respell = |field: &FieldRef| {
            let name = field.name().to_lowercase();
            // A column that has its own exact name in the schema is taken.
            let is_alike = |column: &&FieldRef| {
                column.name().to_lowercase() == name && wanted.find(column.name()).is_none()
            };
            let exact = columns.find(field.name()).map(|found| found.1);
            let Some(column) = exact.or_else(|| columns.iter().find(is_alike)) else {
                self.is_complete = false;
                return field.clone();
            };
            let data_type = self.data_type(field.data_type(), column.data_type());
            Field::new(column.name(), data_type, field.is_nullable()).into()
        };
        wanted.iter().map(respell).collect()
    }

    /// Whether a column is a list depends on the data, so lists are looked through.
    fn data_type(&mut self, wanted: &DataType, column: &DataType) -> DataType {
        match (wanted, column) {
            (_, DataType::List(item)) => self.data_type(wanted, item.data_type()),
            (DataType::List(item), _) => {
                let inner = self.data_type(item.data_type(), column);
                DataType::List(Field::clone(item).with_data_type(inner).into())
            }
            (DataType::Struct(fields), DataType::Struct(columns)) => {
                DataType::Struct(self.fields(fields, columns))
            }
            (DataType::Struct(_), _) => {
                self.is_complete = false;
                wanted.clone()
            }
            _ => wanted.clone(),
        }
    }
}
