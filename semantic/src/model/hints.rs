/// What a document's DTD declares. Each pair is an element and one of its attributes or children,
/// spelled as in the DTD.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hints {
    pub ids: Vec<(String, String)>,
    pub references: Vec<(String, String)>,
    pub repeated: Vec<(String, String)>,
    pub single: Vec<(String, String)>,
}

impl Hints {
    /// What any of the documents' DTDs declares; each list is sorted and has no pair twice.
    pub(super) fn of_all(data: &crate::Collection) -> Self {
        let mut each: Vec<_> =
            data.documents().iter().filter_map(|doc| doc.hints.as_ref()).collect();
        each.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
        let merged = |list: fn(&Self) -> &Vec<(String, String)>| {
            let pairs: std::collections::BTreeSet<_> = each.iter().flat_map(|h| list(h)).collect();
            pairs.into_iter().cloned().collect()
        };
        Self {
            ids: merged(|hints| &hints.ids),
            references: merged(|hints| &hints.references),
            repeated: merged(|hints| &hints.repeated),
            single: merged(|hints| &hints.single),
        }
    }
}
