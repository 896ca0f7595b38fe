//! The serialization parameters.

use hashbrown::HashMap;
use vertq_values::{Error, QName, Result, excerpt, is_ncname, trim};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Xml,
    Xhtml,
    Html,
    Text,
    Json,
    Adaptive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    /// With its name, and whether the low byte is first.
    Utf16(&'static str, bool),
    Latin1,
    Ascii,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normalization {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
}

/// `None` is a parameter that was not given, where that matters.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub(super) method: Method,
    pub(super) allows_duplicate_names: bool,
    pub(super) byte_order_mark: Option<bool>,
    pub(super) cdata_elements: Vec<QName>,
    pub(super) character_map: HashMap<char, String>,
    pub(super) doctype_public: Option<String>,
    pub(super) doctype_system: Option<String>,
    pub(super) encoding: Encoding,
    pub(super) escapes_uris: Option<bool>,
    pub(super) html_version: Option<f64>,
    pub(super) includes_content_type: Option<bool>,
    pub(super) indents: bool,
    pub(super) item_separator: Option<String>,
    pub(super) json_node_method: Method,
    pub(super) media_type: Option<String>,
    pub(super) normalization: Option<Normalization>,
    pub(super) omits_declaration: Option<bool>,
    pub(super) standalone: Option<bool>,
    pub(super) unindented_elements: Vec<QName>,
    pub(super) undeclares_prefixes: bool,
    pub(super) version: Option<String>,
}

impl Parameters {
    /// For the method that can write any item.
    pub fn adaptive() -> Self {
        Self { method: Method::Adaptive, ..Self::default() }
    }

    /// Sets a parameter from its text, in which each name is `Q{uri}local`. `code` is for a name
    /// or a value that is not valid.
    pub(super) fn set(&mut self, name: &str, text: &str, code: &str) -> Result<()> {
        let refusal = |code: &str, cause: &str| {
            Error::coded(code, format!("the output option `{name}` {cause} \"{}\"", excerpt(text)))
        };
        let (value, invalid) = (trim(text), || refusal(code, "cannot be"));
        let flag = || match value {
            "yes" | "true" | "1" => Ok(true),
            "no" | "false" | "0" => Ok(false),
            _ => Err(invalid()),
        };
        let names = || -> Result<Vec<QName>> {
            value.split_ascii_whitespace().map(|it| expanded_name(it).ok_or_else(invalid)).collect()
        };
        let optional = || Some(text.to_owned()).filter(|text| !text.is_empty());
        match name {
            "allow-duplicate-names" => self.allows_duplicate_names = flag()?,
            "byte-order-mark" => self.byte_order_mark = Some(flag()?),
            "cdata-section-elements" => self.cdata_elements = names()?,
            "doctype-public" if !text.chars().all(is_public_id_char) => return Err(invalid()),
            "doctype-public" => self.doctype_public = optional(),
            "doctype-system" if text.contains('"') && text.contains('\'') => return Err(invalid()),
            "doctype-system" => self.doctype_system = optional(),
            "encoding" if !value.bytes().all(|byte| byte.is_ascii_graphic()) => {
                return Err(invalid());
            }
            "encoding" => {
                let unknown =
                    || refusal("SESU0007", "is UTF-8, UTF-16, ISO-8859-1 or US-ASCII, not");
                self.encoding = Encoding::named(value).ok_or_else(unknown)?;
            }
            "escape-uri-attributes" => self.escapes_uris = Some(flag()?),
            "html-version" => self.html_version = Some(decimal(value).ok_or_else(invalid)?),
            "include-content-type" => self.includes_content_type = Some(flag()?),
            "indent" => self.indents = flag()?,
            "item-separator" => self.item_separator = Some(text.to_owned()),
            "json-node-output-method" => {
                let is_markup =
                    |method: &Method| !matches!(method, Method::Json | Method::Adaptive);
                self.json_node_method =
                    Method::named(value).filter(is_markup).ok_or_else(invalid)?;
            }
            "media-type" => self.media_type = Some(value.to_owned()),
            "method" => self.method = Method::named(value).ok_or_else(invalid)?,
            "normalization-form" => {
                self.normalization = match value {
                    "none" => None,
                    "NFC" => Some(Normalization::Nfc),
                    "NFD" => Some(Normalization::Nfd),
                    "NFKC" => Some(Normalization::Nfkc),
                    "NFKD" => Some(Normalization::Nfkd),
                    _ => return Err(refusal("SESU0011", "is NFC, NFD, NFKC, NFKD or none, not")),
                }
            }
            "omit-xml-declaration" => self.omits_declaration = Some(flag()?),
            "standalone" => self.standalone = (value != "omit").then(flag).transpose()?,
            "suppress-indentation" => self.unindented_elements = names()?,
            "undeclare-prefixes" => self.undeclares_prefixes = flag()?,
            "version" => self.version = Some(value.to_owned()),
            _ => {
                return Err(Error::coded(
                    code,
                    format!("`{}` is not an output option", excerpt(name)),
                ));
            }
        }
        Ok(())
    }

    /// Raises the errors of parameters that do not go together.
    pub(super) fn check(&self) -> Result<()> {
        let version = self.xml_version();
        let unknown = |version: &str| {
            Err(Error::coded(
                "SESU0013",
                format!("there is no output version \"{}\"", excerpt(version)),
            ))
        };
        match self.method {
            Method::Html if !(1.0..=5.0).contains(&self.html_version()) => unknown(version),
            Method::Html | Method::Text | Method::Json | Method::Adaptive => Ok(()),
            _ if !matches!(version, "1.0" | "1.1") => unknown(version),
            _ if self.needs_declaration() && !self.has_declaration() => Err(Error::coded(
                "SEPM0009",
                "`standalone`, or a `version` with a doctype, needs the XML declaration",
            )),
            _ if self.undeclares_prefixes && version == "1.0" => {
                Err(Error::coded("SEPM0010", "XML 1.0 cannot undeclare prefixes"))
            }
            Method::Xml | Method::Xhtml => Ok(()),
        }
    }

    pub(super) fn xml_version(&self) -> &str {
        self.version.as_deref().unwrap_or("1.0")
    }

    pub(super) fn html_version(&self) -> f64 {
        self.html_version.unwrap_or_else(|| match (self.method, &self.version) {
            (Method::Html, Some(version)) => decimal(version).unwrap_or(0.0),
            (Method::Html, None) => 5.0,
            _ => 4.0,
        })
    }

    fn needs_declaration(&self) -> bool {
        self.standalone.is_some() || (self.xml_version() != "1.0" && self.doctype_system.is_some())
    }

    pub(super) fn has_declaration(&self) -> bool {
        matches!(self.method, Method::Xml | Method::Xhtml)
            && self.omits_declaration.map_or_else(|| self.needs_declaration(), |omits| !omits)
    }

    /// Whether each character that needs no escape is written as it is.
    pub(super) fn keeps_characters(&self) -> bool {
        self.character_map.is_empty()
            && self.normalization.is_none()
            && self.encoding.holds(char::MAX)
    }

    /// Whether nodes are written as they are, as XML.
    pub(super) fn is_plain(&self) -> bool {
        self.method == Method::Xml
            && self.keeps_characters()
            && self.cdata_elements.is_empty()
            && self.doctype_system.is_none()
            && self.standalone.is_none()
            && !self.indents
    }
}

impl Method {
    fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("Q{}").unwrap_or(name) {
            "xml" => Self::Xml,
            "xhtml" => Self::Xhtml,
            "html" => Self::Html,
            "text" => Self::Text,
            "json" => Self::Json,
            "adaptive" => Self::Adaptive,
            _ => return None,
        })
    }
}

impl Encoding {
    fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase().replace(['-', '_'], "") {
            "utf8" => Self::Utf8,
            "utf16" => Self::Utf16("UTF-16", false),
            "utf16be" => Self::Utf16("UTF-16BE", false),
            "utf16le" => Self::Utf16("UTF-16LE", true),
            "iso88591" | "latin1" => Self::Latin1,
            "usascii" | "ascii" => Self::Ascii,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16(name, _) => name,
            Self::Latin1 => "ISO-8859-1",
            Self::Ascii => "US-ASCII",
        }
    }

    #[inline]
    pub fn holds(self, character: char) -> bool {
        match self {
            Self::Utf8 | Self::Utf16(..) => true,
            Self::Latin1 => character <= '\u{FF}',
            Self::Ascii => character.is_ascii(),
        }
    }
}

fn decimal(text: &str) -> Option<f64> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

fn expanded_name(text: &str) -> Option<QName> {
    let (uri, local) =
        text.strip_prefix("Q{").map_or(Some(("", text)), |rest| rest.split_once('}'))?;
    is_ncname(local).then(|| QName::new(uri, "", local))
}

fn is_public_id_char(character: char) -> bool {
    character.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(character)
}
