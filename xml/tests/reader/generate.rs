//! Seeded random documents, and what roxmltree makes of them.

use crate::support::expanded;

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn several(&mut self, choices: &[&str]) -> String {
        (0..self.below(5)).map(|_| self.pick(choices)).collect()
    }
}

const NAMES: &[&str] = &[
    "a",
    "b",
    "item",
    "p:a",
    "q:b",
    "é-1.x",
    "名前",
    "exactly_thirty_one_bytes_long_x",
    "exactly_thirty_two_bytes_long_xy",
    "a_name_that_is_longer_than_any_window_of_the_scanner_and_then_some_more",
];
const WORDS: &[&str] = &[
    "x",
    " ",
    "\n",
    "\t",
    "é",
    "東京",
    "𝄞",
    "，",
    "> ",
    "]",
    "] ]",
    "&lt;",
    "&amp;",
    "&quot;",
    "&apos;",
    "&#10;",
    "&#x1D11E;",
    "&word;",
    "/",
    "=",
    "a run of words that is longer than two windows of the scanner are",
];
/// What looks like markup to a scan that starts in the wrong place.
const DECOYS: &[&str] = &[
    "<a>",
    "</a>",
    "<b c='",
    "<b/>",
    "&",
    "&word;",
    "\n",
    "é",
    "]",
    "<![CDATA[",
    "<!DOCTYPE r>",
    "<?xml version='1.0'? >",
    " >",
];
const DOCTYPE: &str = "<!DOCTYPE r [\n<!ENTITY word 'wörd'><!-- ]> ' -->\
    <!ENTITY mark \"<b k='1'>&word;<!--c--></b>\">\n]>\n";

pub fn document(random: &mut Random, size: usize) -> String {
    let mut out = String::from(DOCTYPE);
    misc(random, &mut out);
    out += "<r xmlns:p='urn:p' xmlns:q=\"urn:q\">";
    while out.len() < size {
        content(random, 0, &mut out);
    }
    out += "</r>";
    misc(random, &mut out);
    out
}

fn misc(random: &mut Random, out: &mut String) {
    *out += &match random.below(4) {
        0 => format!("<!--{}]]>-->", random.several(DECOYS)),
        1 => format!("<?pi x{}?>", random.several(DECOYS)),
        2 => "\n".to_owned(),
        _ => String::new(),
    };
}

fn content(random: &mut Random, depth: usize, out: &mut String) {
    match random.below(12) {
        0 => misc(random, out),
        1 => *out += &format!("<![CDATA[{}]]>", random.several(DECOYS)),
        2 => *out += "&mark;",
        3..=6 => *out += &format!("{}.", random.several(WORDS).replace("]>", "] >")),
        _ => element(random, depth, out),
    }
}

fn element(random: &mut Random, depth: usize, out: &mut String) {
    let name = random.pick(NAMES);
    *out += &format!("<{name}");
    for attribute in NAMES {
        if random.below(10) == 0 {
            let space = random.pick(&[" ", " ", "\n  "]);
            let equals = random.pick(&["=", "=", "=", " = "]);
            let quote = random.pick(&["'", "\""]);
            *out += &format!("{space}{attribute}{equals}{quote}{}{quote}", random.several(WORDS));
        }
    }
    if random.below(5) == 0 {
        *out += random.pick(&[" xmlns='urn:d'", " xmlns=''", " xmlns:p='urn:other'"]);
    }
    *out += random.pick(&["", "", " "]);
    if depth > 5 || random.below(4) == 0 {
        return *out += "/>";
    }
    *out += ">";
    for _ in 0..random.below(5) {
        content(random, depth + 1, out);
    }
    *out += &format!("</{name}{}>", random.pick(&["", "", "", "\n"]));
}

/// The recorder's text without namespace declarations, which roxmltree does not list as written.
pub fn without_declarations(events: &str) -> String {
    ["#p=urn:p;", "#q=urn:q;", "#=urn:d;", "#=;", "#p=urn:other;"]
        .iter()
        .fold(events.to_owned(), |events, declaration| events.replace(declaration, ""))
}

pub fn reference(text: &str) -> String {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    // roxmltree lists the DTD's comments as the document's.
    let text = text.replacen("<!-- ]> ' -->", "", 1);
    let mut out = String::new();
    write(roxmltree::Document::parse_with_options(&text, options).unwrap().root(), &mut out);
    out
}

fn write(parent: roxmltree::Node<'_, '_>, out: &mut String) {
    for node in parent.children() {
        if node.is_element() {
            let name = node.tag_name();
            *out += &format!("({} ", expanded(name.namespace().unwrap_or(""), name.name()));
            for attribute in node.attributes() {
                let name = expanded(attribute.namespace().unwrap_or(""), attribute.name());
                *out += &format!("@{name}={};", attribute.value());
            }
            write(node, out);
            *out += ")";
        } else if let Some(instruction) = node.pi() {
            *out += &format!("?{} {};", instruction.target, instruction.value.unwrap());
        } else if node.is_comment() {
            *out += &format!("!{};", node.text().unwrap());
        } else {
            *out += node.text().unwrap();
        }
    }
}
