//! Where an axis can lead, by the path summary.

use vertq_semantic::Collection;
use vertq_semantic::summary::{ancestors, children, descendants, parents, sorted};
use vertq_semantic::table::ColumnId;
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
