//! Queries in which a row meets many other nodes: through inequalities, axes, positions and totals.

use super::Writer;

const OBJECTS: &[&str] = &["a", "b", "c"];
const NUMBERS: &[&str] = &["n", "d", "@x", "@w", ".//n", "v"];
const VALUES: &[&str] = &["n", "n", "d", "v", "v", "s", "t", "@x", "@k", "@w", "big", ".//n"];
const COMPARISONS: &[&str] = &["=", "!=", "<", "<=", ">", ">=", "<", ">"];
const AXES: &[&str] = &[
    "preceding::",
    "following::",
    "preceding-sibling::",
    "following-sibling::",
    "descendant::",
    "ancestor::",
    "../",
    "../..//",
    "//",
    "/r/",
];

impl Writer {
    pub(super) fn correlated_query(&mut self) -> String {
        let row = self.pick(OBJECTS);
        let others = format!("{}{}", self.pick(AXES), self.pick(&["a", "b", "c", "*"]));
        match self.rng.below(8) {
            0 | 1 => {
                let test = self.comparison_between("./", &format!("{others}/"));
                format!("//{row}[{}({test})]/@id", self.pick(&["not", "boolean"]))
            }
            2 | 3 => {
                let (side, other) = (self.pick(&["", "", "left "]), self.pick(OBJECTS));
                let condition = self.band("./", "$j/");
                format!("//{row} {side}join //{other} as $j on {condition} {}", self.over_pairs())
            }
            4 => {
                let test = self.band("./", &format!("${row}/"));
                let found = match self.rng.chance(25) {
                    true => format!("{others}[{}[{test}]]", self.pick(&["*", ".//c", ".."])),
                    false => format!("{others}[{test}]"),
                };
                let pick = self.pick(&["", "", "[1]", "[last()]"]);
                format!(
                    "//{row} {{ @id, c: count({found}), ids: string-join({found}{pick}/@id, ' ') }}"
                )
            }
            5 => {
                let own = format!("${row}/@x");
                let bound = [&*format!("{own} + 1"), &format!("{own} div 2"), "last() - 1", "2"]
                    .map(String::from);
                let (bound, comparison) = (&bound[self.rng.below(4)], self.pick(COMPARISONS));
                let test = match self.rng.below(4) {
                    3 => format!("position() {comparison} {bound} and position() <= {own} + 2"),
                    0 => bound.clone(),
                    1 => format!("position() {comparison} {bound}"),
                    _ => format!("{bound} {comparison} position()"),
                };
                format!("//{row} {{ @id, ids: string-join({others}[{test}]/@id, ' ') }}")
            }
            6 => {
                let total = self.pick(&["sum", "max", "min", "avg", "count"]);
                let argument = format!("{others}/{}", self.pick(&["n", "d", "@x"]));
                match self.rng.chance(50) {
                    true => format!("//{row} {{ @id, total: {total}({argument}) }}"),
                    false => format!("//{row} group by @k return {{ total: {total}({argument}) }}"),
                }
            }
            _ => {
                let start = self.pick(&["/", "//a/", "//b", "//s", "//c/", "/r"]);
                let test = self.pick(&["", "[contains(., 'x')]", "[. > 1]", "[1]", "[../@k]"]);
                format!("{start}/text(){test} {{ t: string(.) }}")
            }
        }
    }

    /// Compares a value of one side with a value of the other, in either order.
    fn comparison_between(&mut self, left: &str, right: &str) -> String {
        let is_computed = self.rng.chance(25);
        let value = self.pick(if is_computed { NUMBERS } else { VALUES });
        let other = if self.rng.chance(70) { value } else { self.pick(VALUES) };
        let factor = if is_computed { self.pick(&[" * 2", " - 1", " * -1"]) } else { "" };
        let mut sides = [format!("{left}{value}{factor}"), format!("{right}{other}")];
        sides.rotate_left(self.rng.below(2));
        format!("{} {} {}", sides[0], self.pick(COMPARISONS), sides[1])
    }

    fn band(&mut self, left: &str, right: &str) -> String {
        let count = self.rng.pick(&[1, 1, 2, 2, 3]);
        let tests: Vec<_> = (0..count).map(|_| self.comparison_between(left, right)).collect();
        tests.join(self.pick(&[" and ", " and ", " and ", " or "]))
    }

    fn over_pairs(&mut self) -> &'static str {
        self.pick(&[
            "{ @id, other: $j/@id? }",
            "group by @id return { count() }",
            "group by @k having count() < 9 return { count(), sum($j/n), max($j/d), min(./n) }",
            "aggregate { avg($j/@x * 2), count($j/s), median($j/n), count(distinct $j/s) }",
            "group by @k return { maxN($j/n, 2), group by ./s return { count() } }",
        ])
    }
}
