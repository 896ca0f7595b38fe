//! Where an axis can lead, by the path summary.

use vertq_semantic::summary::{ancestors, children, descendants, parents, sorted};
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Collection, Name};
use vertq_syntax::Axis;

use crate::tree::Places;

/// The columns that `axis` can lead to, or `None` if the summary rules nothing out.
pub fn reach(data: &Collection, from: &Places, axis: Axis) -> Option<Vec<ColumnId>> {
    let columns = &from.columns[..];
    let with_self = |mut found: Vec<ColumnId>| {
        found.extend_from_slice(columns);
        sorted(found)
    };
    Some(match axis {
        Axis::Child | Axis::Attribute => children(data, columns),
        Axis::Descendant if columns == data.document_columns() => return None,
        Axis::Descendant => descendants(data, columns),
        Axis::DescendantOrSelf => with_self(descendants(data, columns)),
        Axis::Itself => columns.to_vec(),
        _ if from.unlabelled => return None,
        Axis::Parent => parents(data, columns),
        Axis::Ancestor => ancestors(data, columns),
        Axis::AncestorOrSelf => with_self(ancestors(data, columns)),
        Axis::FollowingSibling | Axis::PrecedingSibling => children(data, &parents(data, columns)),
        Axis::Following | Axis::Preceding => return None,
    })
}

/// The columns that `axis` can lead to and that pass a test, which may ask for a `local` name.
pub fn columns_on(
    data: &Collection,
    from: &Places,
    axis: Axis,
    local: Option<&str>,
    passes: impl Fn(ColumnId, &Name) -> bool,
) -> Vec<ColumnId> {
    // Among very many names, the few columns of one name are quicker to test.
    if let (true, Some(list)) = (axis.is_direct(), local.map(|local| data.list(local)))
        && list.len() < from.columns.iter().map(|&c| data.child_edges(c).len()).sum()
    {
        let is_child = |&column: &ColumnId| {
            data.parent_columns(column).any(|parent| from.columns.binary_search(&parent).is_ok())
                && passes(column, data.name_of(column))
        };
        return list.iter().copied().filter(is_child).collect();
    }
    let mut columns = match (reach(data, from, axis), local) {
        (Some(columns), _) => columns,
        (None, Some(local)) => data.list(local).to_vec(),
        (None, None) => data.column_ids().collect(),
    };
    columns.retain(|&column| {
        let name = data.name_of(column);
        local.is_none_or(|local| local == &*name.local) && passes(column, name)
    });
    columns
}
