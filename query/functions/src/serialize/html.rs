//! What the HTML and XHTML methods know of HTML's elements and attributes.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;
use vertq_values::QName;

use super::parameters::{Method, Parameters};
use crate::tree::Name;

const XHTML: &str = "http://www.w3.org/1999/xhtml";
const SVG: &str = "http://www.w3.org/2000/svg";
const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

const VOID: &str = "area base br col embed hr img input link meta param";
const VOID_IN_4: &str = "basefont frame isindex";
const VOID_IN_5: &str = "keygen source track wbr";
const FORMATTED: &str = "pre script style textarea title";
const INLINE: &str = "a abbr acronym applet area audio b basefont bdi bdo big br button canvas cite \
    code data datalist del dfn em embed font i iframe img input ins kbd keygen label map mark math \
    meter object output picture progress q ruby s samp select small span strike strong sub sup svg \
    textarea time tt u var video wbr";
const BOOLEAN: &str = "allowfullscreen async autofocus autoplay checked compact controls declare \
    default defer disabled formnovalidate hidden ismap itemscope loop multiple muted nohref noresize \
    noshade novalidate nowrap open readonly required reversed scoped seamless selected typemustmatch";

/// Each attribute that holds a URI, and the elements that it does so on.
const URIS: [(&str, &str); 19] = [
    ("action", "form"),
    ("archive", "object"),
    ("background", "body"),
    ("cite", "blockquote del ins q"),
    ("classid", "object"),
    ("codebase", "applet object"),
    ("data", "object"),
    ("datasrc", "button div input object select span table textarea"),
    ("for", "script"),
    ("formaction", "button input"),
    ("href", "a area base link"),
    ("icon", "command"),
    ("longdesc", "frame iframe img"),
    ("manifest", "html"),
    ("name", "a"),
    ("poster", "video"),
    ("profile", "head"),
    ("src", "audio embed frame iframe img input script source track video"),
    ("usemap", "img input object"),
];

/// With the XML method no element is HTML's.
#[derive(Clone, Copy)]
pub struct Html {
    method: Method,
    is_five: bool,
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

impl Html {
    pub fn new(parameters: &Parameters) -> Self {
        let method = parameters.method;
        Self { method, is_five: method != Method::Xml && parameters.html_version() >= 5.0 }
    }

    pub fn is_five(self) -> bool {
        self.is_five
    }

    pub fn is_element(self, name: Name<'_>) -> bool {
        match (self.method, name.namespace) {
            (Method::Html, "") | (Method::Xhtml, XHTML) => true,
            (_, "" | XHTML) => self.is_five,
            _ => false,
        }
    }

    /// Whether it is written in HTML's syntax, not in XML's.
    pub fn has_own_syntax(self, name: Name<'_>) -> bool {
        self.method == Method::Html && self.is_element(name)
    }

    /// Whether it is one of the HTML elements in a list with spaces.
    pub fn is(self, name: Name<'_>, list: &str) -> bool {
        self.is_element(name) && is_among(list, name.local)
    }

    pub fn is_void(self, name: Name<'_>) -> bool {
        self.is(name, VOID) || self.is(name, if self.is_five { VOID_IN_5 } else { VOID_IN_4 })
    }

    /// Space beside it would show.
    pub fn is_inline(self, name: Name<'_>) -> bool {
        let is_island = self.is_five && (name.is(SVG, "svg") || name.is(MATHML, "math"));
        is_island || self.is(name, INLINE)
    }

    /// Space inside it would show.
    pub fn is_formatted(self, name: Name<'_>) -> bool {
        self.is(name, FORMATTED) || self.is(name, INLINE)
    }

    /// HTML 5 writes the elements of this namespace without a prefix.
    pub fn drops_prefix(self, namespace: &str) -> bool {
        self.is_five && matches!(namespace, XHTML | SVG | MATHML)
    }

    /// Whether a parameter's list of names has this element.
    pub fn is_listed(self, name: Name<'_>, list: &[QName]) -> bool {
        list.iter().map(Name::from).any(|listed| match self.method {
            Method::Xml => listed.is(name.namespace, name.local),
            _ => {
                let is_alike = self.is_element(name) && self.is_element(listed);
                (is_alike || listed.namespace == name.namespace)
                    && listed.local.eq_ignore_ascii_case(name.local)
            }
        })
    }

    pub fn is_minimized(self, element: Name<'_>, attribute: Name<'_>, value: &str) -> bool {
        self.has_own_syntax(element)
            && attribute.namespace.is_empty()
            && attribute.local.eq_ignore_ascii_case(value)
            && is_among(BOOLEAN, value)
    }

    pub fn is_uri(self, element: Name<'_>, attribute: Name<'_>) -> bool {
        let is_it = |(name, elements): &(&str, &str)| {
            name.eq_ignore_ascii_case(attribute.local) && self.is(element, elements)
        };
        self.is_element(element) && attribute.namespace.is_empty() && URIS.iter().any(is_it)
    }
}

pub fn escaped_uri(uri: &str) -> String {
    let mut escaped = String::new();
    for byte in uri.nfc().collect::<String>().bytes() {
        match byte {
            b' '..=b'~' => escaped.push(byte.into()),
            _ => _ = write!(escaped, "%{byte:02X}"),
        }
    }
    escaped
}
