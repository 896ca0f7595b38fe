//! The rules by which strings compare.

use std::borrow::Cow;
use std::cmp::Ordering;

use crate::error::{Error, Result};
use crate::message::excerpt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Collation {
    #[default]
    Codepoint,
    HtmlAsciiCaseInsensitive,
}

impl Collation {
    pub fn uri(self) -> &'static str {
        match self {
            Self::Codepoint => "http://www.w3.org/2005/xpath-functions/collation/codepoint",
            Self::HtmlAsciiCaseInsensitive => {
                "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"
            }
        }
    }

    /// The collation with this absolute URI, or `FOCH0002`.
    pub fn from_uri(uri: &str) -> Result<Self> {
        let known = [Self::Codepoint, Self::HtmlAsciiCaseInsensitive];
        known.into_iter().find(|collation| collation.uri() == uri).ok_or_else(|| {
            let [first, second] = known.map(Self::uri);
            let uri = excerpt(uri);
            Error::coded(
                "FOCH0002",
                format!("no collation \"{uri}\": there are {first} and {second}"),
            )
        })
    }

    #[inline]
    pub fn compare(self, left: &str, right: &str) -> Ordering {
        match self {
            Self::Codepoint => left.cmp(right),
            Self::HtmlAsciiCaseInsensitive => {
                let fold = |byte: u8| byte.to_ascii_lowercase();
                left.bytes().map(fold).cmp(right.bytes().map(fold))
            }
        }
    }

    /// A text that compares by code points as this one does by the collation. It is as long.
    #[inline]
    pub fn key(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Codepoint => Cow::Borrowed(text),
            Self::HtmlAsciiCaseInsensitive => Cow::Owned(text.to_ascii_lowercase()),
        }
    }

    /// The byte at which `part` first occurs. The match is as long as `part`.
    pub fn find(self, text: &str, part: &str) -> Option<usize> {
        self.key(text).find(&*self.key(part))
    }

    pub fn starts_with(self, text: &str, part: &str) -> bool {
        text.get(..part.len()).is_some_and(|start| self.compare(start, part).is_eq())
    }

    pub fn ends_with(self, text: &str, part: &str) -> bool {
        let end = text.len().checked_sub(part.len()).and_then(|at| text.get(at..));
        end.is_some_and(|end| self.compare(end, part).is_eq())
    }
}
