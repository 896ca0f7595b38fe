//! A plain, slow evaluator of the query language, and random cases to run on it and the engine.
//!
//! It shares no code with the engine, and uses no index and no rewrite: a join is two loops.
//! It reads what roxmltree reads, so it knows neither external DTDs nor attribute declarations.

mod axis;
mod difference;
mod evaluation;
mod number;
mod random;
mod syntax;
mod table;
mod tree;
mod value;
mod xpath;

pub use difference::difference;
pub use evaluation::evaluate;
pub use random::{Family, random_documents, random_query};

type Result<T> = std::result::Result<T, String>;

/// The options that can change an answer.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// XPath 1.0 exactly, as with `--strict`.
    pub strict: bool,
    /// Names and values, as with `--param`.
    pub params: Vec<(String, String)>,
    /// Prefixes and URIs, as with `--ns`.
    pub namespaces: Vec<(String, String)>,
}
