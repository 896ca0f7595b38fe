//! Main paths, joins and blocks.

use super::expression::{COMPARISONS, OBJECTS, PROPERTIES};
use super::{Writer, last_name};

/// Pairs of properties that often have a value in common.
const JOIN_KEYS: &[(&str, &str)] = &[
    ("@id", "@ref"),
    ("@ref", "@id"),
    ("@id", "@id"),
    ("n", "n"),
    ("n", "@x"),
    ("@x", "n"),
    ("s", "@k"),
    ("@k", "@k"),
    ("s", "s"),
    ("d", "d"),
    ("v", "n"),
    ("d", "v"),
    ("t", "t"),
];

impl Writer {
    pub fn block_query(&mut self) -> String {
        let rows = self.main_path() + &self.where_clause(15);
        self.listing(rows)
    }

    pub fn join_query(&mut self) -> String {
        let mut rows = self.main_path();
        rows += &self.join("$j");
        rows += &self.maybe(25, |writer| writer.join("$l"));
        rows += &self.where_clause(25);
        if self.rng.chance(30) { rows + &self.summary() } else { self.listing(rows) }
    }

    /// A path to objects. It records the steps that later paths may start from.
    pub fn main_path(&mut self) -> String {
        let last = self.pick(OBJECTS);
        let (above, between) = self.rng.pick(&[
            ("", ""),
            ("", ""),
            ("", ""),
            ("g", "/"),
            ("g", "//"),
            ("a", "/"),
            ("b", "//"),
            ("a", "//"),
        ]);
        let upper_predicate = self.maybe(25, |writer| writer.predicate(0));
        let mut path = match above {
            "" => self.pick(&["//", "//", "//", "/r//", "//*/"]).to_string(),
            _ => format!("//{above}{upper_predicate}{between}"),
        };
        path += last;
        path += &self.maybe(35, |writer| writer.predicate(1));
        path += &self
            .maybe(8, |writer| writer.pick(&["[1]", "[last()]", "[s? = 'x']", "[n? > 2]"]).into());
        self.steps = vec![above, last];

        // A predicate on a step that nests can make it bind nodes that its column's type does not cover.
        let binds_plainly = above == "g" || between == "/" || upper_predicate.is_empty();
        if !above.is_empty() && above != last && binds_plainly {
            // `g` is no object's child and `c` has no objects, so these bare names are never ambiguous.
            let bare = (above == "g" || last == "c") && self.rng.chance(60);
            self.origins.push(format!("{}{above}/", if bare { "" } else { "$" }));
        }
        if self.rng.chance(10) {
            self.origins.push(if last == "c" { "c/".into() } else { format!("${last}/") });
        }
        path
    }

    pub fn where_clause(&mut self, percent: usize) -> String {
        self.maybe(percent, |writer| format!(" where {}", writer.condition(1)))
    }

    fn join(&mut self, variable: &str) -> String {
        let path = format!(
            "//{}{}",
            self.pick(&["a", "b", "c", "g"]),
            self.maybe(30, |writer| writer.predicate(1))
        );
        let (theirs, ours) = self.rng.pick(JOIN_KEYS);
        let ours = self.near(&[ours]);
        let mut condition = match self.rng.below(10) {
            0 => format!("{variable}/{theirs} {} {ours}", self.pick(COMPARISONS)),
            1 => format!("number({variable}/n) = {} + 1", self.near(&["n", "@x"])),
            2 => format!("string({variable}/{theirs}) = string({ours})"),
            3..=5 => format!("{ours} = {variable}/{theirs}"),
            _ => format!("{variable}/{theirs} = {ours}"),
        };
        self.origins.extend([format!("{variable}/"), format!("{variable}/")]);
        condition += &match self.rng.below(10) {
            0 => format!(" and {variable}/@id != @id"),
            1 => format!(" and {variable}/@k = @k"),
            2 => format!(" {} ({})", self.pick(&["and", "or"]), self.condition(0)),
            _ => String::new(),
        };
        format!(
            " {} {path} as {variable} on {condition}",
            self.pick(&["join", "join", "left join"])
        )
    }

    fn listing(&mut self, rows: String) -> String {
        let distinct = self.rng.chance(12);
        let mut keys = Vec::new();
        let block = self.block(2, &mut keys);
        // Which of two equal rows survives `distinct` would show if they were ordered by something else.
        if !distinct {
            // Inside an expression, the engine takes a column's name for the column.
            let number = format!("0 + {}", self.exact(0));
            let mut words = number.split(|letter: char| !letter.is_alphanumeric());
            if !words.any(|word| keys.iter().any(|name| name == word)) {
                keys.push(number);
            }
            keys.push(format!("./{}", self.pick(PROPERTIES)));
        }
        let order = self.maybe(40, |writer| writer.order_by(&keys));
        let keyword = self.pick(&["", "", "", "return "]);
        format!(
            "{}{rows} {keyword}{block}{order}{}",
            if distinct { "distinct " } else { "" },
            self.limit()
        )
    }

    /// `sortable` gains the names of the columns that can be ordered by.
    fn block(&mut self, depth: usize, sortable: &mut Vec<String>) -> String {
        let mut taken = Vec::new();
        let mut fields = Vec::new();
        for _ in 0..self.rng.between(1, 2 + depth) {
            if depth > 0 && self.rng.chance(15) {
                fields.push(self.nested_field(depth - 1, &mut taken));
                continue;
            }
            let (default, field) =
                if self.rng.chance(25) { (None, self.computed_field()) } else { self.path_field() };
            let (name, prefix) = self.column(default.as_deref(), &mut taken);
            sortable.push(name);
            fields.push(prefix + &field);
        }
        format!("{{ {} }}", fields.join(", "))
    }

    fn nested_field(&mut self, depth: usize, taken: &mut Vec<String>) -> String {
        let path = match self.rng.below(8) {
            0 => format!(".//{}", self.pick(OBJECTS)),
            1 => self.pick(&["..", "id(@ref)", "ancestor::a", "following-sibling::b"]).into(),
            2 if self.origins.iter().any(|origin| origin == "$j/") => "$j".into(),
            _ => self.child_object(),
        };
        let name = last_name(&path);
        let (_, prefix) = self.column(name, taken);
        let predicate =
            if name.is_some() { self.maybe(35, Self::object_filter) } else { String::new() };
        let optional = self.pick(&["?", "?", ""]);
        format!(
            "{prefix}{path}{predicate}{optional} {}",
            self.away_from_row(|writer| writer.block(depth, &mut Vec::new()))
        )
    }

    fn object_filter(&mut self) -> String {
        if self.rng.chance(50) {
            self.pick(&["[@k = 'x']", "[s = 'x']"]).into()
        } else {
            self.predicate(0)
        }
    }

    /// A path to values, with the name that its column gets.
    pub fn value_path(&mut self) -> (Option<String>, String) {
        let property = self.pick(PROPERTIES);
        let path = match self.rng.below(20) {
            0 | 1 => format!("{}{}/{property}", self.child_object(), self.object_filter()),
            2 => {
                format!("{}[{}]/{property}", self.child_object(), self.pick(&["1", "2", "last()"]))
            }
            3 => format!(
                "{}/{property}",
                self.pick(&[
                    "ancestor::*[1]",
                    "ancestor::a",
                    "preceding-sibling::*[1]",
                    "id(@ref)",
                    "/r/g"
                ])
            ),
            4 => self.pick(&["n | d", "s | c/s", "s/text()", "m//i", "."]).into(),
            _ => self.near(&[property]),
        };
        (last_name(&path).map(String::from), path)
    }

    fn path_field(&mut self) -> (Option<String>, String) {
        let optional = self.pick(&["?", "?", "?", ""]);
        let (name, path) = self.value_path();
        let field = match self.rng.below(12) {
            0..=2 if name.is_some() => {
                let test = self.pick(&[
                    "[. = 'x']",
                    "[. > 1]",
                    "[. != 2]",
                    "[contains(., 'y')]",
                    "[../@k = 'x']",
                ]);
                format!("{}{path}{test}{optional}", self.pick(&["", "all "]))
            }
            3 => {
                return (
                    None,
                    format!(
                        "{}[{}]{optional}",
                        self.pick(&["n", "s", "v", "*"]),
                        self.pick(&["1", "2", "last()", "@k = 'x'"])
                    ),
                );
            }
            4 => format!("{path}{optional} as {}", self.pick(&["text", "list"])),
            5 if self.rng.chance(50) => {
                return (
                    None,
                    self.pick(&[
                        "n? as int",
                        "@x? as float",
                        "d? as decimal",
                        "t? as date",
                        "f? as bool",
                        "h? as time",
                    ])
                    .into(),
                );
            }
            _ => format!("{path}{optional}"),
        };
        (name, field)
    }

    fn computed_field(&mut self) -> String {
        match self.rng.below(8) {
            0..=2 => self.number(2),
            3 | 4 => self.string(1),
            5 if self.steps[0] == "a" || self.steps[0] == "b" => {
                format!("string(${}/@id)", self.steps[0])
            }
            _ => format!("boolean({})", self.condition(1)),
        }
    }
}
