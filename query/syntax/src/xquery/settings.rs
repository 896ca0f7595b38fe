//! What a prolog sets.

use vertq_values::{Collation, QName};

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

impl DecimalFormat {
    /// The property of this name, if it is one character.
    pub(super) fn sign(&mut self, property: &str) -> Option<&mut char> {
        Some(match property {
            "decimal-separator" => &mut self.decimal_separator,
            "grouping-separator" => &mut self.grouping_separator,
            "exponent-separator" => &mut self.exponent_separator,
            "minus-sign" => &mut self.minus_sign,
            "percent" => &mut self.percent,
            "per-mille" => &mut self.per_mille,
            "zero-digit" => &mut self.zero_digit,
            "digit" => &mut self.digit,
            "pattern-separator" => &mut self.pattern_separator,
            _ => return None,
        })
    }

    /// A character that would have two meanings in a picture.
    pub(super) fn ambiguous_sign(&self) -> Option<char> {
        let mut signs = vec![
            self.decimal_separator,
            self.grouping_separator,
            self.exponent_separator,
            self.percent,
            self.per_mille,
            self.digit,
            self.pattern_separator,
        ];
        signs.extend((self.zero_digit..).take(10));
        signs.sort_unstable();
        signs.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }
}
