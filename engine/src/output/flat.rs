//! `--flat`: a nested result as one table, with a row for every group at every level.
//!
//! ```text
//! level                 publisher  year  count()  by_year.count()
//! by_publisher          Hillman          3
//! by_publisher/by_year  Hillman    2003           2
//! ```

use std::collections::HashSet;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch, StringViewArray, UInt64Array};
use arrow_schema::{DataType, Field, Fields, Schema, SchemaRef};
use arrow_select::take::take;

use super::column::nested_rows;
use super::{KEY_METADATA, is_marked};

const LEVEL: &str = "level";

/// The schema of what [`flatten`] makes of batches of `schema`.
pub(crate) fn flat_schema(schema: &SchemaRef) -> SchemaRef {
    Layout::new(schema).map_or_else(|| schema.clone(), |layout| layout.schema)
}

/// Each row of `batch` followed by its nested rows. With none in its schema, it is unchanged.
pub(crate) fn flatten(batch: &RecordBatch) -> RecordBatch {
    let Some(layout) = Layout::new(batch.schema_ref()) else {
        return batch.clone();
    };
    let mut arrays = vec![batch.columns()];
    for level in &layout.levels[1..] {
        let list = arrays[level.parent][level.list].as_list::<i32>();
        arrays.push(list.values().as_struct().columns());
    }
    let mut walk = Walk {
        levels: &layout.levels,
        arrays: &arrays,
        path: vec![None; arrays.len()],
        level_of_row: Vec::new(),
        paths: Vec::new(),
    };
    (0..batch.num_rows()).for_each(|row| walk.visit(0, row));

    // No list is repeated and text is views, so no offset can overflow.
    let gather = |array: &dyn Array, rows: &UInt64Array| {
        take(array, rows, None).expect("the rows come from the array's own offsets")
    };
    let labels = StringViewArray::from_iter_values(layout.levels.iter().map(|level| &level.label));
    let level_of_row = walk.level_of_row.iter().map(|&level| level as u64).collect();
    let mut columns = vec![gather(&labels, &level_of_row)];
    for source in &layout.sources {
        columns.push(gather(&arrays[source.level][source.field], &walk.rows_of(source)));
    }
    RecordBatch::try_new(layout.schema, columns).expect("the columns follow the layout")
}

/// The rows of the result, or of one list of structs in it. A parent precedes its children.
struct Level {
    /// The list's column name, and the path of such names from the top.
    name: String,
    label: String,
    fields: Fields,
    /// The level that holds the list, and the list's place among that level's fields.
    parent: usize,
    list: usize,
}

/// Where a column of the flat table comes from.
struct Source {
    level: usize,
    field: usize,
    /// Whether it is also shown on the rows of inner levels.
    repeats: bool,
}

struct Layout {
    levels: Vec<Level>,
    sources: Vec<Source>,
    schema: SchemaRef,
}

impl Layout {
    fn new(schema: &Schema) -> Option<Self> {
        let keys = schema.fields().iter().filter(|field| is_marked(field, KEY_METADATA));
        let keys: Vec<&str> = keys.map(|field| field.name().as_str()).collect();
        let name =
            if keys.is_empty() { "all".to_owned() } else { format!("by_{}", keys.join("_")) };
        let fields = schema.fields().clone();
        let mut levels = vec![Level { label: name.clone(), name, fields, parent: 0, list: 0 }];
        add_inner_levels(&mut levels, 0);
        if levels.len() == 1 {
            return None;
        }

        // A block has no keys, so all of a row's single values identify it.
        let mut all_fields = levels.iter().flat_map(|level| &level.fields);
        let has_keys = all_fields.any(|field| is_marked(field, KEY_METADATA));
        let mut sources = Vec::new();
        for (level, Level { fields, .. }) in levels.iter().enumerate() {
            for (index, field) in fields.iter().enumerate() {
                if nested_rows(field).is_none() {
                    let identifies = !has_keys || is_marked(field, KEY_METADATA);
                    let repeats = identifies && !field.data_type().is_nested();
                    sources.push(Source { level, field: index, repeats });
                }
            }
        }
        if has_keys {
            sources.sort_by_key(|source| !source.repeats);
        }
        let fields = distinct_fields(&levels, &sources);
        let schema = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
        Some(Self { levels, sources, schema })
    }
}

fn add_inner_levels(levels: &mut Vec<Level>, parent: usize) {
    for (list, field) in levels[parent].fields.clone().iter().enumerate() {
        if let Some(fields) = nested_rows(field) {
            let label = format!("{}/{}", levels[parent].label, field.name());
            let (name, fields) = (field.name().clone(), fields.clone());
            levels.push(Level { name, label, fields, parent, list });
            add_inner_levels(levels, levels.len() - 1);
        }
    }
}

/// The first column of a name keeps it; others get their level's name, then a number.
fn distinct_fields(levels: &[Level], sources: &[Source]) -> Vec<Field> {
    let field_of = |source: &Source| levels[source.level].fields[source.field].as_ref();
    let mut taken = HashSet::from([LEVEL.to_owned()]);
    let keeps_name: Vec<bool> =
        sources.iter().map(|source| taken.insert(field_of(source).name().clone())).collect();
    let mut fields = vec![Field::new(LEVEL, DataType::Utf8View, false)];
    for (source, keeps_name) in sources.iter().zip(keeps_name) {
        let mut field = field_of(source).clone().with_nullable(true);
        if !keeps_name {
            let qualified = format!("{}.{}", levels[source.level].name, field.name());
            let (mut name, mut number) = (qualified.clone(), 1);
            while !taken.insert(name.clone()) {
                number += 1;
                name = format!("{qualified}_{number}");
            }
            field = field.with_name(name);
        }
        fields.push(field);
    }
    fields
}

/// Lists the groups depth first.
struct Walk<'a> {
    levels: &'a [Level],
    arrays: &'a [&'a [ArrayRef]],
    /// For each level, the row of the current group or of the group that holds it.
    path: Vec<Option<u64>>,
    level_of_row: Vec<usize>,
    /// A copy of `path` for each flat row.
    paths: Vec<Option<u64>>,
}

impl Walk<'_> {
    fn visit(&mut self, level: usize, row: usize) {
        self.path[level] = Some(row as u64);
        self.level_of_row.push(level);
        self.paths.extend_from_slice(&self.path);
        for inner in level + 1..self.levels.len() {
            if self.levels[inner].parent != level {
                continue;
            }
            let list = self.arrays[level][self.levels[inner].list].as_list::<i32>();
            if list.is_valid(row) {
                let offsets = list.value_offsets();
                (offsets[row] as usize..offsets[row + 1] as usize)
                    .filter(|&item| list.values().is_valid(item))
                    .for_each(|item| self.visit(inner, item));
            }
        }
        self.path[level] = None;
    }

    /// For each flat row, the row of `source` to show in it.
    fn rows_of(&self, source: &Source) -> UInt64Array {
        let paths = self.paths.chunks(self.levels.len()).zip(&self.level_of_row);
        paths
            .map(|(path, &level)| {
                path[source.level].filter(|_| source.repeats || level == source.level)
            })
            .collect()
    }
}
