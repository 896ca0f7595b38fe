//! Column names that differ only in letter case, which SQL engines and Spark take for one name.

use arrow_schema::{DataType, Fields};
use hashbrown::HashMap;
use vertq_values::excerpt;

const MOST_NOTES: usize = 5;

/// A note for each such pair, among these fields or those of any struct in them.
pub(crate) fn names_alike(fields: &Fields) -> Vec<String> {
    let (mut notes, mut pending) = (Vec::new(), vec![fields]);
    while let Some(fields) = pending.pop() {
        let mut seen = HashMap::new();
        for field in fields {
            let first = *seen.entry(field.name().to_lowercase()).or_insert(field.name());
            if first != field.name() && notes.len() < MOST_NOTES {
                notes.push(format!(
                    "the columns `{}` and `{}` differ only in case, which many programs ignore; \
                     give one of them another name",
                    excerpt(first),
                    excerpt(field.name()),
                ));
            }
            let mut data_type = field.data_type();
            while let DataType::List(item) = data_type {
                data_type = item.data_type();
            }
            if let DataType::Struct(inner) = data_type {
                pending.push(inner);
            }
        }
    }
    notes
}
