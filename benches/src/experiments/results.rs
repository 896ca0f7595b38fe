//! Checks, table rows and means that the experiments share.

use crate::report::Section;
use crate::rows::{Value, difference};

/// Whether `got` is `wanted`. If not, the section gains a fault about `what`.
pub(super) fn agrees(section: &mut Section, what: &str, got: &[Value], wanted: &[Value]) -> bool {
    difference(got, wanted).map(|how| section.fault(format!("{what}: {how}"))).is_none()
}

/// A table row: a name, then figures.
pub(super) fn row(name: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    std::iter::once(name.to_owned()).chain(cells).collect()
}

pub(super) fn geometric_mean_of(values: &[(String, f64)]) -> Option<f64> {
    crate::timing::geometric_mean(values.iter().map(|(_, value)| *value))
}
