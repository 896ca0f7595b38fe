//! Small untidy documents.
//!
//! Under the root `r`, the objects `a` and `b` nest freely, `g` occurs only at the top, and `c`
//! holds only properties. Every object has an `id`, unique in its document but not across them.

use vertq_bench_data::Rng;

pub const WORDS: &[&str] = &["x", "x", "x", "y", "y", "z", "xy", "x y", "Y", "é𝄞"];
pub const INTEGERS: &[&str] =
    &["0", "1", "1", "2", "2", "3", "3", "4", "5", "7", "10", "12", "-1", "-4"];
pub const DECIMALS: &[&str] =
    &["0.1", "0.2", "0.3", "1.5", "1.50", "2", "2.0", "2.25", "10.75", "-0.5"];
pub const DIRTY: &[&str] =
    &["1", "2", "2", "3", "10", "2.0", "007", "+7", ".5", "5.", "-0", "n/a", "3,5", "x", ""];
pub const DATES: &[&str] = &["1999-12-31", "2000-02-29", "2020-01-05", "2020-01-05", "2020-11-30"];
/// Neighbours that are one and the same `f64`.
pub const BIG: &[&str] = &["9007199254740992", "9007199254740993", "-9007199254740993", "5"];
/// Exact in binary, so that their sum does not depend on its order. Only attributes hold them,
/// since digits that follow an exponent in an element's value would make it huge.
const FLOATS: &[&str] = &["1e1", "2.5e-1", "1.5E2", "2", "0.5", "-3e0"];
const MARKED_UP: &[&str] = &[
    "x &amp; y",
    "<![CDATA[<x>]]>",
    "x<![CDATA[y]]>",
    "&#120;",
    "x<!--note-->y",
    "\"x\"\\",
    "x  y",
    "",
];

/// Each property's name and values, and how often in a hundred an object has it.
const CHILDREN: [(&str, &[&str], usize); 8] = [
    ("n", INTEGERS, 80),
    ("s", WORDS, 75),
    ("d", DECIMALS, 60),
    ("v", DIRTY, 50),
    ("t", DATES, 35),
    ("f", &["true", "false"], 20),
    ("h", &["09:30:00", "18:00:01", "23:59:59"], 12),
    ("big", BIG, 15),
];
const ATTRIBUTES: [(&str, &[&str], usize); 3] =
    [("k", &["x", "x", "y", "z"], 70), ("x", INTEGERS, 60), ("w", FLOATS, 30)];

/// One to three documents, as names (`d0.xml` and so on) and XML.
pub fn random_documents(seed: u64) -> Vec<(String, String)> {
    let mut rng = Rng::new(seed);
    let count = rng.pick(&[1, 1, 2, 3]);
    // Half of the cases are tidy in each way, because tidy data takes other routes through an engine.
    let mut rate = |percent| if rng.chance(50) { percent } else { 0 };
    let style = Style {
        padding: rate(15),
        spaces: rate(15),
        asides: rate(8),
        namespaces: rate(10),
        gaps: rate(8),
        shuffling: rate(40),
        indent: rate(100),
        repeats: CHILDREN.map(|_| rate(30)),
        complete: rate(50) > 0 && rng.chance(50),
    };
    let document = |number| {
        let budget = rng.between(12, 40) / count;
        let mut builder = Builder { rng: &mut rng, style: &style, budget, objects: 0 };
        (format!("d{number}.xml"), builder.document())
    };
    (0..count).map(document).collect()
}

/// How often in a hundred each kind of untidiness occurs.
struct Style {
    padding: usize,
    /// `xml:space`
    spaces: usize,
    /// Comments, processing instructions and stray text.
    asides: usize,
    namespaces: usize,
    /// Empty and nil values.
    gaps: usize,
    shuffling: usize,
    indent: usize,
    repeats: [usize; CHILDREN.len()],
    /// No object lacks a common property.
    complete: bool,
}

struct Builder<'a> {
    rng: &'a mut Rng,
    style: &'a Style,
    budget: usize,
    objects: usize,
}

impl Builder<'_> {
    fn document(&mut self) -> String {
        let mut members = Vec::new();
        while self.objects < self.budget {
            let name = self.rng.pick(&["g", "g", "a", "a", "b", "c"]);
            members.push(self.object(name, 1));
        }
        let default = if self.rng.chance(self.style.namespaces) { r#" xmlns="urn:d""# } else { "" };
        let prefixes = r#"xmlns:p="urn:p" xmlns:q="urn:p" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
        format!(
            "{}<r {prefixes}{default}>{}</r>{}",
            self.aside(),
            self.lay_out(members, 0),
            self.aside()
        )
    }

    fn object(&mut self, name: &str, depth: usize) -> String {
        let attributes = self.attributes();
        let mut members = Vec::new();
        for (&(child, values, percent), repeats) in CHILDREN.iter().zip(self.style.repeats) {
            if self.has(percent) {
                for _ in 0..=self.rng.streak(repeats) {
                    members.push(self.property(child, values));
                }
            }
        }
        if self.rng.chance(20) {
            members.push(format!("<m>{}</m>", self.mixed(0)));
        }
        if name == "b" && self.rng.chance(3 * self.style.asides) {
            members.push(self.rng.pick(WORDS).into());
        }
        for _ in 0..self.rng.pick(&[0, 1, 2, 2, 3, 4]) {
            if name != "c"
                && depth < 5
                && self.objects < self.budget
                && self.rng.chance(110 - 15 * depth)
            {
                let child = self.rng.pick(&["a", "b", "c"]);
                members.push(self.object(child, depth + 1));
            }
        }
        if self.rng.chance(self.style.shuffling) {
            for last in 1..members.len() {
                members.swap(last, self.rng.below(last + 1));
            }
        }
        let tag = self.qualified(name);
        let default = if self.rng.chance(self.style.namespaces / 2) {
            self.rng.pick(&[r#" xmlns="urn:d""#, r#" xmlns="""#])
        } else {
            ""
        };
        format!("<{tag}{attributes}{default}>{}</{tag}>", self.lay_out(members, depth))
    }

    fn has(&mut self, percent: usize) -> bool {
        (self.style.complete && percent >= 50) || self.rng.chance(percent)
    }

    fn attributes(&mut self) -> String {
        let mut text = format!(r#" id="i{}""#, self.objects);
        self.objects += 1;
        for (name, values, percent) in ATTRIBUTES {
            if self.has(percent) {
                let value =
                    if self.rng.chance(self.style.gaps) { "" } else { self.rng.pick(values) };
                text += &format!(r#" {name}="{}""#, self.padded(value));
            }
        }
        if self.rng.chance(55) {
            // Some references point past the last object.
            let targets: Vec<_> = (0..=self.rng.streak(self.style.repeats[0]))
                .map(|_| format!("i{}", self.rng.below(self.budget + 2)))
                .collect();
            text += &format!(r#" ref="{}""#, targets.join(" "));
        }
        if self.rng.chance(self.style.spaces) {
            text += self.rng.pick(&[r#" xml:space="preserve""#, r#" xml:space="default""#]);
        }
        if self.rng.chance(self.style.namespaces) {
            text += self.rng.pick(&[
                r#" p:k="y""#,
                r#" q:k="x""#,
                r#" xml:lang="en-GB""#,
                r#" xml:lang="de""#,
            ]);
        }
        text
    }

    fn property(&mut self, name: &str, values: &[&str]) -> String {
        let tag = self.qualified(name);
        if self.rng.chance(self.style.gaps) {
            let nil = if self.rng.chance(40) { r#" xsi:nil="true""# } else { "" };
            return format!("<{tag}{nil}/>");
        }
        let marked_up = name == "s" && self.rng.chance(2 * self.style.asides);
        let value = self.rng.pick(if marked_up { MARKED_UP } else { values });
        let attribute = if name == "s" && self.rng.chance(15) { r#" k="x""# } else { "" };
        format!("<{tag}{attribute}>{}</{tag}>", self.padded(value))
    }

    fn mixed(&mut self, depth: usize) -> String {
        let piece = |builder: &mut Self| match builder.rng.below(6) {
            0 | 1 if depth < 2 => format!("<i>{}</i>", builder.mixed(depth + 1)),
            2 => format!(" {}", builder.aside()),
            3 => format!("{} ", builder.rng.pick(INTEGERS)),
            _ => builder.rng.pick(WORDS).into(),
        };
        (0..self.rng.between(1, 4)).map(|_| piece(self)).collect()
    }

    fn lay_out(&mut self, members: Vec<String>, depth: usize) -> String {
        let gap = if self.rng.chance(self.style.indent) {
            format!("\n{}", " ".repeat(depth))
        } else {
            String::new()
        };
        members.iter().map(|member| format!("{gap}{}{member}", self.aside())).collect::<String>()
            + &gap
    }

    fn qualified(&mut self, name: &str) -> String {
        let prefix =
            if self.rng.chance(self.style.namespaces) { self.rng.pick(&["p:", "q:"]) } else { "" };
        format!("{prefix}{name}")
    }

    fn padded(&mut self, value: &str) -> String {
        if !self.rng.chance(self.style.padding) {
            return value.into();
        }
        format!("{}{value}{}", self.rng.pick(&["", " ", "\n\t"]), self.rng.pick(&["", " ", "\n"]))
    }

    fn aside(&mut self) -> &'static str {
        let asides = ["<!--note-->", "<!--2-->", "<?go x?>", "<?stop?>"];
        if self.rng.chance(self.style.asides) { self.rng.pick(&asides) } else { "" }
    }
}
