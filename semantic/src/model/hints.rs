//! What DTDs say of ids, references and repetition.

/// What a document's DTD declares. Each pair is an element and one of its attributes or children,
/// spelled as in the DTD.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hints {
    pub ids: Vec<(String, String)>,
    pub references: Vec<(String, String)>,
    pub repeated: Vec<(String, String)>,
    pub single: Vec<(String, String)>,
}
