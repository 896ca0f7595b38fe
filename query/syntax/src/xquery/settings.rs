//! What a prolog sets.

use vertq_values::QName;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// As declared: it may be relative to the query's own place.
    pub base_uri: Option<String>,
    /// The absolute URI of a supported collation.
    pub default_collation: Option<String>,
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
            default_collation: None,
            is_ordered: true,
            preserves_types: false,
            preserves_namespaces: true,
            inherits_namespaces: true,
            decimal_formats: Vec::new(),
            output: Vec::new(),
        }
    }
}

/// The signs of `fn:format-number`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecimalFormat {
    pub decimal_separator: char,
    pub grouping_separator: char,
    pub exponent_separator: char,
    pub minus_sign: char,
    pub percent: char,
    pub per_mille: char,
    pub zero_digit: char,
    pub digit: char,
    pub pattern_separator: char,
    pub infinity: String,
    pub nan: String,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        Self {
            decimal_separator: '.',
            grouping_separator: ',',
            exponent_separator: 'e',
            minus_sign: '-',
            percent: '%',
            per_mille: '‰',
            zero_digit: '0',
            digit: '#',
            pattern_separator: ';',
            infinity: "Infinity".to_owned(),
            nan: "NaN".to_owned(),
        }
    }
}
