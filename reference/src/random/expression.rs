//! Conditions, numbers and strings whose context is an object. `depth` bounds their nesting.

use super::Writer;
use super::document::{BIG, DATES, DECIMALS, DIRTY, INTEGERS, WORDS};

pub const OBJECTS: &[&str] = &["a", "a", "b", "b", "c"];
pub const PROPERTIES: &[&str] = &[
    "n", "n", "n", "s", "s", "s", "d", "d", "v", "v", "t", "f", "h", "big", "m", "@id", "@k", "@k",
    "@x", "@w",
];
pub const AXES: &[&str] = &[
    "child",
    "descendant",
    "descendant-or-self",
    "self",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "following-sibling",
    "preceding-sibling",
    "following",
    "preceding",
];
pub const COMPARISONS: &[&str] = &["=", "=", "!=", "<", "<=", ">", ">", ">="];

impl Writer {
    /// A child object's name, spelt so that it cannot mean a step of the main path.
    pub fn child_object(&mut self) -> String {
        let name = self.pick(OBJECTS);
        if self.steps.contains(&name) { format!("./{name}") } else { name.into() }
    }

    /// A path to one of `names`, on this object or one nearby.
    pub fn near(&mut self, names: &[&'static str]) -> String {
        let name = self.pick(names);
        if !self.origins.is_empty() && self.rng.chance(35) {
            let origin = self.rng.below(self.origins.len());
            return format!("{}{name}", self.origins[origin]);
        }
        match self.rng.below(20) {
            0 | 1 => format!("{}/{name}", self.child_object()),
            2 | 3 => format!(".//{name}"),
            4 => format!("../{name}"),
            5 => format!("*/{name}"),
            _ => name.into(),
        }
    }

    /// A predicate that does not look at positions.
    pub fn predicate(&mut self, depth: usize) -> String {
        self.away_from_row(|writer| format!("[{}]", writer.condition(depth)))
    }

    pub fn condition(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.content_test();
        }
        let inner = depth - 1;
        match self.rng.below(24) {
            0 | 1 => format!("{} and {}", self.condition(inner), self.condition(inner)),
            2..=4 => format!("{} or {}", self.condition(inner), self.condition(inner)),
            5 => format!(
                "({} or {}) and {}",
                self.condition(inner),
                self.condition(inner),
                self.condition(0)
            ),
            6 | 7 => format!("not({})", self.condition(inner)),
            8 => format!("{}{}", self.child_object(), self.predicate(inner)),
            9 => format!(".//{}{}", self.pick(OBJECTS), self.predicate(inner)),
            10 => format!("{}::*{}", self.pick(AXES), self.predicate(0)),
            11 | 12 => {
                format!("{} {} {}", self.number(inner), self.pick(COMPARISONS), self.number(inner))
            }
            13 => {
                format!("{} {} '{}'", self.string(inner), self.pick(COMPARISONS), self.pick(WORDS))
            }
            14 | 15 => self.string_test(inner),
            16 => self.rare_test(),
            _ => self.content_test(),
        }
    }

    /// The leaves of a twig: a property exists, or compares with a constant or another property.
    fn content_test(&mut self) -> String {
        let operator = self.pick(COMPARISONS);
        match self.rng.below(26) {
            24 => format!(
                "{} {operator} '{}'",
                self.near(&["t", "t", "v"]),
                self.pick(&["2000", "2020"])
            ),
            25 => format!("{} {operator} 'x'", self.list()),
            0..=2 => self.near(PROPERTIES),
            3 => self.child_object(),
            4..=7 => format!(
                "{} {operator} {}",
                self.near(&["n", "n", "@x", "v", "@w"]),
                self.pick(INTEGERS)
            ),
            8 | 9 => {
                format!("{} {operator} {}", self.near(&["d", "d", "v", "n"]), self.pick(DECIMALS))
            }
            10..=13 => {
                format!("{} = '{}'", self.near(&["s", "@k"]), self.pick(&["x", "x", "y", "z"]))
            }
            14 => format!(
                "{} {operator} \"{}\"",
                self.near(&["s", "@k", "m", "text()"]),
                self.pick(WORDS)
            ),
            15 => format!("{} {operator} '{}'", self.near(&["v", "n", "d"]), self.pick(DIRTY)),
            16 => format!("{} {operator} '{}'", self.near(&["t"]), self.pick(DATES)),
            17 => format!("{} {operator} {}", self.pick(INTEGERS), self.near(&["n", "d", "v"])),
            18 | 19 => format!(
                "{} {operator} {}",
                self.near(&["n", "d", "v"]),
                self.near(&["n", "@x", "v"])
            ),
            20 => format!("{} {operator} {}", self.near(&["s", "v"]), self.near(&["@k", "s"])),
            21 => format!("{}[. > {}][. <= 10]", self.near(&["n", "d", "v"]), self.pick(INTEGERS)),
            22 => format!(
                "{0} >= 1 and {0} < {1}",
                self.near(&["n", "d", "v"]),
                self.rng.between(2, 11)
            ),
            _ => format!("not({})", self.near(PROPERTIES)),
        }
    }

    fn string_test(&mut self, depth: usize) -> String {
        let subject = if self.rng.chance(70) {
            self.near(&["s", "s", "m", "@k", "v"])
        } else {
            self.string(depth)
        };
        match self.pick(&["contains", "contains", "starts-with", "ends-with", "matches"]) {
            "matches" => format!(
                "matches({subject}, '{}')",
                self.pick(&["^x", "y$", "[0-9]+", "^(x|z)$", "x.?y"])
            ),
            function => {
                format!("{function}({subject}, '{}')", self.pick(&["x", "x", "y", "", " ", "2"]))
            }
        }
    }

    fn rare_test(&mut self) -> String {
        let operator = self.pick(COMPARISONS);
        match self.rng.below(14) {
            12 | 13 => format!("../*[{0} {operator} current()/{0}]", self.pick(&["n", "@k", "s"])),
            0 => format!(".//big {operator} {}", self.pick(BIG)),
            1 => format!(
                "{} = //{}{}/{}",
                self.near(&["n", "@x"]),
                self.pick(OBJECTS),
                self.predicate(0),
                self.pick(&["n", "v", "@x"])
            ),
            2 => format!("@id = //{}/@ref", self.pick(OBJECTS)),
            3 => format!("id(@ref){}", self.predicate(0)),
            4 => {
                format!("{} {operator} {}()", self.near(&["f", "n"]), self.pick(&["true", "false"]))
            }
            5 => format!("(n | d | v) {operator} {}", self.pick(INTEGERS)),
            6 => format!("* {operator} {}", self.pick(&["2", "'x'", "'2'"])),
            7 => format!("n[{}] {operator} 2", self.pick(&["1", "2", "last()"])),
            8 => format!("boolean({}) != ({})", self.number(0), self.condition(0)),
            9 => format!("/r/{}/n {operator} n", self.pick(&["g", "a", "*"])),
            10 => format!("local-name(..) != '{}'", self.pick(OBJECTS)),
            _ => self
                .pick(&[
                    "not(lang('en'))",
                    "ends-with(source(), '0.xml')",
                    "d + 0.2 != 0.3",
                    "f = 'true'",
                    "h > '12:00:00'",
                ])
                .into(),
        }
    }

    /// A number that any correct evaluator computes to the same bits.
    pub fn number(&mut self, depth: usize) -> String {
        match self.rng.below(8) {
            0 => format!(
                "{} div {}",
                self.near(&["n", "@x", "@w"]),
                self.pick(&["2", "3", "-4", "0", "@x"])
            ),
            1 => format!("avg({})", self.near(&["n", "@x"])),
            _ => self.exact(depth),
        }
    }

    /// A number that is exact outside `strict`, or NaN.
    pub fn exact(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.below(if depth == 0 { 8 } else { 20 }) {
            15 => format!(
                "(if ({}) then {} else {})",
                self.condition(0),
                self.exact(inner),
                self.exact(inner)
            ),
            16 => format!("abs({})", self.exact(inner)),
            17 => format!("count({})", self.list()),
            18 => format!("count(//{}[@x = current()/n])", self.pick(OBJECTS)),
            19 => format!("number(days-between({}, '2020-01-05'))", self.near(&["t"])),
            0 => self.pick(INTEGERS).into(),
            1 => format!(
                "{} {} {}",
                self.near(&["n", "d", "@x"]),
                self.pick(&["+", "-", "*"]),
                self.pick(DECIMALS)
            ),
            2 => format!("number({})", self.near(&["n", "d", "v"])),
            3 => format!("count({})", self.near(PROPERTIES)),
            4 => format!("count({})", self.child_object()),
            5 => format!("sum({})", self.near(&["n", "d", "v", "@x"])),
            6 => {
                format!("{}({}[. >= -9])", self.pick(&["min", "max"]), self.near(&["n", "d", "@x"]))
            }
            7 => format!("string-length({})", self.near(&["s", "m", "v"])),
            8 | 9 => format!(
                "{} {} {}",
                self.exact(inner),
                self.pick(&["+", "-", "*"]),
                self.near(&["n", "d", "v", "@x"])
            ),
            10 => format!("({}) * ({})", self.exact(inner), self.exact(inner)),
            11 => format!("({}) mod {}", self.exact(inner), self.pick(&["2", "3", "-2", "1.5"])),
            12 => format!("-({})", self.exact(inner)),
            _ => format!("{}({})", self.pick(&["floor", "ceiling", "round"]), self.exact(inner)),
        }
    }

    /// A computed list of texts.
    pub fn list(&mut self) -> String {
        let path = self.near(&["s", "s", "m", "v", "@ref"]);
        let filter = self.pick(&["", "", "[. != 'y']", "[. > 1]", "[last()]", "[position() > 1]"]);
        match self.rng.below(4) {
            0 => format!("tokenize({path}){filter}"),
            1 => format!("tokenize({path}, '[ .,]'){filter}"),
            2 => format!("({path}/lower-case(.)){filter}"),
            _ => format!("{path}/concat(., position())"),
        }
    }

    pub fn string(&mut self, depth: usize) -> String {
        let subject = if depth > 0 && self.rng.chance(40) {
            self.string(depth - 1)
        } else {
            self.near(PROPERTIES)
        };
        match self.rng.below(17) {
            12 => format!("replace({subject}, '[x1]+', '<$0>')"),
            13 => format!("string-join({}, '|')", self.list()),
            14 => format!("string(coalesce({subject}, {}, 'none'))", self.near(PROPERTIES)),
            15 => format!(
                "string(if ({}) then {subject} else {})",
                self.near(PROPERTIES),
                self.near(PROPERTIES)
            ),
            16 => format!("string(raw({}))", self.near(PROPERTIES)),
            0 => format!("concat({subject}, '-', {})", self.near(PROPERTIES)),
            1 => format!(
                "substring({subject}, {})",
                self.pick(&["2", "1, 1", "0, 3", "1.5, 2.5", "1, 4", "n", "-1, @x"])
            ),
            2 => format!(
                "substring-{}({subject}, '{}')",
                self.pick(&["before", "after"]),
                self.pick(&["-", " ", ".", "x", ""])
            ),
            3 => format!("normalize-space({subject})"),
            4 => format!("translate({subject}, 'xy1x', 'Zé')"),
            5 => format!("{}-case({subject})", self.pick(&["lower", "upper"])),
            6 => format!("string-join({}, '|')", self.near(PROPERTIES)),
            7 => format!(
                "{}({})",
                self.pick(&["name", "local-name", "namespace-uri"]),
                self.pick(&["", ".", "..", "*", "*[last()]", "@k"])
            ),
            8 => format!("string({})", self.exact(0)),
            _ => format!("string({subject})"),
        }
    }
}
