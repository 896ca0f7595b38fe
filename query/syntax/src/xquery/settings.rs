//! What a prolog sets.

use vertq_values::{Collation, DecimalFormat, QName};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// As declared: it may be relative to the query's own place.
    pub base_uri: Option<String>,
    pub default_collation: Collation,
    pub is_ordered: bool,
    /// `declare construction preserve`, which is not the default.
    pub preserves_types: bool,
    pub preserves_namespaces: bool,
    pub inherits_namespaces: bool,
    /// The default format has no name.
    pub decimal_formats: Vec<(Option<QName>, DecimalFormat)>,
    /// The `output:` options, by their local names. Each name in a value is `Q{uri}local`.
    pub output: Vec<(String, String)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            base_uri: None,
            default_collation: Collation::default(),
            is_ordered: true,
            preserves_types: false,
            preserves_namespaces: true,
            inherits_namespaces: true,
            decimal_formats: Vec::new(),
            output: Vec::new(),
        }
    }
}
