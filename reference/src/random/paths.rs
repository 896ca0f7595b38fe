//! Queries that are only an expression.

use super::Writer;
use super::expression::{AXES, COMPARISONS, OBJECTS, PROPERTIES};

const POSITIONS: &[&str] = &[
    "[1]",
    "[1]",
    "[2]",
    "[last()]",
    "[last()]",
    "[last() - 1]",
    "[position() < 3]",
    "[position() > 1]",
    "[position() mod 2 = 1]",
    "[position() = last() or @k = 'x']",
    "[number(@x)]",
];
const OTHER_NODES: &[&str] = &[
    "*",
    "@*",
    "node()",
    "text()",
    "*/text()",
    "m//text()",
    "m//i",
    "m/node()",
    "/comment()",
    "/processing-instruction()",
    "/processing-instruction('go')",
    "/p:*",
    "/q:n",
    "/@p:k",
    "attribute::x",
    "..",
    ".",
];

impl Writer {
    pub fn path_query(&mut self) -> String {
        match self.rng.below(20) {
            0 | 1 => format!("distinct {}", self.full_path()),
            2 => format!("{} | {}", self.full_path(), self.full_path()),
            3 => format!(
                "({} | {}){}/{}",
                self.objects(),
                self.objects(),
                self.any_predicates(),
                self.pick(PROPERTIES)
            ),
            4 => format!("({}){}/{}", self.objects(), self.pick(POSITIONS), self.pick(PROPERTIES)),
            5 | 6 => self.scalar(),
            7 => format!("id({}/@ref)/{}", self.objects(), self.pick(PROPERTIES)),
            8..=11 => self.twig(),
            _ => self.full_path(),
        }
    }

    fn scalar(&mut self) -> String {
        let (objects, numeric) = (self.objects(), self.pick(&["n", "d", "v", "@x", "@w"]));
        match self.rng.below(8) {
            0 | 1 => format!("count({})", self.full_path()),
            2 => format!("sum({objects}/{numeric})"),
            3 => format!("count({objects}) * 2 - count({}) div 4", self.full_path()),
            4 => format!(
                "{}({})",
                self.pick(&["string", "boolean", "not", "name", "string-length"]),
                self.full_path()
            ),
            5 => format!("{objects}/{numeric} {} {}/n", self.pick(COMPARISONS), self.objects()),
            6 => format!("{}({objects}/{numeric}) + 1", self.pick(&["number", "round", "floor"])),
            _ => format!("string-join({}, ',')", self.full_path()),
        }
    }

    /// Child and descendant steps with content predicates: what the engine rewrites most.
    fn twig(&mut self) -> String {
        let mut path = format!("//{}{}", self.pick(OBJECTS), self.predicate(1));
        path += &self.maybe(25, |writer| writer.predicate(0));
        path += &self.maybe(15, |writer| format!("[{}? = 'x']", writer.pick(&["s", "@k", "c/s"])));
        if self.rng.chance(40) {
            path += &format!("{}{}", self.pick(&["/", "//", "//"]), self.pick(OBJECTS));
            path += &self.maybe(50, |writer| writer.predicate(1));
        }
        format!("{path}{}{}", self.pick(&["/", "/", "//"]), self.pick(PROPERTIES))
    }

    fn full_path(&mut self) -> String {
        let objects = self.objects();
        match self.rng.below(12) {
            0 => objects,
            1 | 2 => format!("{objects}/@id"),
            3 | 4 => format!("{objects}/{}", self.pick(OTHER_NODES)),
            5 => format!(
                "{objects}/{}{}",
                self.pick(&["n", "s", "*", "node()", "/text()", "/n"]),
                self.pick(POSITIONS)
            ),
            6 => format!(
                "{objects}/{}[. {} {}]",
                self.pick(&["n", "v", "d", "@x", "*"]),
                self.pick(COMPARISONS),
                self.pick(&["2", "'2'", "../n"])
            ),
            7 => {
                let from = self.pick(&["n", "s", "@k", "@x", "/text()", "node()", "/comment()"]);
                let test = self.pick(&["*", "node()", "node()", "text()", "n"]);
                format!(
                    "{objects}/{from}/{}::{test}{}",
                    self.pick(AXES),
                    self.maybe(50, |writer| writer.pick(POSITIONS).into())
                )
            }
            _ => format!("{objects}{}{}", self.pick(&["/", "/", "//"]), self.pick(PROPERTIES)),
        }
    }

    /// A path that mostly reaches objects, by any axis.
    fn objects(&mut self) -> String {
        let name = self.pick(&["a", "a", "b", "b", "c", "g", "*"]);
        let mut path = match self.rng.below(16) {
            0 => format!("/r/{name}"),
            1 => format!("/*/*/{name}"),
            2 => format!("/descendant::{name}"),
            3 => format!("(//{name})"),
            4 if self.rng.chance(50) => format!("doc('d0.xml')//{name}"),
            5 if name != "*" => format!("r//{name}"),
            _ => format!("//{name}"),
        };
        let predicates = self.any_predicates();
        // The language does not say what a column is called when a path ends in a parenthesis.
        let steps = self.rng.pick(&[0, 0, 1, 1, 2]).max(usize::from(path.ends_with(')')));
        path += &predicates;
        for _ in 0..steps {
            let name = self.pick(&["a", "b", "c", "*", "*", "*"]);
            path += &match self.rng.below(8) {
                0 | 1 => format!("/{name}"),
                2 | 3 => format!("//{name}"),
                _ => format!("/{}::{name}", self.pick(AXES)),
            };
            path += &self.maybe(60, Self::any_predicates);
        }
        path
    }

    fn any_predicates(&mut self) -> String {
        let count = self.rng.pick(&[0, 0, 0, 1, 1, 1, 1, 2]);
        (0..count)
            .map(
                |_| {
                    if self.rng.chance(30) {
                        self.pick(POSITIONS).into()
                    } else {
                        self.predicate(2)
                    }
                },
            )
            .collect()
    }
}
