//! Takes a DOCTYPE apart without reading its internal subset.

use std::ops::Range;

use crate::error::{Halt, Parse, fail};
use crate::syntax::{self, byte_at, expected, looking_at, skip_space};

pub struct Doctype<'t> {
    pub public_id: Option<&'t str>,
    pub system_id: Option<&'t str>,
    /// What stands between the brackets.
    pub subset: Range<usize>,
    pub end: usize,
}

/// `doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'`
///
/// `unread` tells that the subset will be ignored, so that a missing quote in it can be forgiven.
pub fn doctype(text: &str, start: usize, unread: bool) -> Parse<Doctype<'_>> {
    let name_start = space(text, start + "<!DOCTYPE".len())?;
    let name_end = syntax::name(text, name_start)?;
    syntax::check_qualified(&text[name_start..name_end], name_start)?;
    let mut at = skip_space(text, name_end);
    let (mut public_name, mut system_id) = (None, None);
    let public = looking_at(text, at, "PUBLIC")?;
    if public || looking_at(text, at, "SYSTEM")? {
        at += "SYSTEM".len();
        if public {
            let quote = space(text, at)?;
            at = public_id(text, quote)?;
            public_name = Some(&text[quote + 1..at - 1]);
        }
        let (id, end) = syntax::quoted(text, space(text, at)?)?;
        system_id = Some(id);
        at = skip_space(text, end);
    }
    let mut subset = at..at;
    if byte_at(text, at)? == b'[' {
        subset = at + 1..subset_end(text, at + 1, &text[name_start..name_end], unread)?;
        at = skip_space(text, subset.end + 1);
    }
    if byte_at(text, at)? != b'>' {
        return expected(text, at, "'>' to end the DOCTYPE");
    }
    Ok(Doctype { public_id: public_name, system_id, subset, end: at + 1 })
}

fn space(text: &str, at: usize) -> Parse<usize> {
    match skip_space(text, at) {
        end if end == at => expected(text, at, "a space"),
        end => Ok(end),
    }
}

/// `PubidLiteral`
pub fn public_id(text: &str, at: usize) -> Parse<usize> {
    let (id, end) = syntax::quoted(text, at)?;
    match id.find(|c: char| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c)) {
        Some(offset) => expected(text, at + 1 + offset, "a character of a public identifier"),
        None => Ok(end),
    }
}

/// Finds the `]` that ends the subset, even if the declarations in it are broken.
fn subset_end(text: &str, mut at: usize, root: &str, unread: bool) -> Parse<usize> {
    loop {
        at += text[at..].find(['"', '\'', '<', ']']).ok_or(Halt::More)?;
        at = match text.as_bytes()[at] {
            b']' if looking_at(text, at, "]]>")? => at + 3,
            b']' if byte_at(text, skip_space(text, at + 1))? == b'>' => return Ok(at),
            b'<' if syntax::at_declaration(text, at)? || at_root(text, at, root)? => {
                return fail(at, "expected a declaration, or ']>' to end the DOCTYPE");
            }
            b'<' if looking_at(text, at, "<!--")? => syntax::find(text, at + 4, "-->")?,
            b'<' if looking_at(text, at, "<?")? => syntax::find(text, at + 2, "?>")?,
            b']' | b'<' => at + 1,
            _ => {
                let end = syntax::quoted(text, at).map(|(_, end)| end);
                let literal = at..*end.as_ref().unwrap_or(&text.len());
                match unread.then(|| swallowed_end(text, literal, root)).flatten() {
                    Some(bracket) => return Ok(bracket),
                    None => end?,
                }
            }
        };
    }
}

fn at_root(text: &str, at: usize, root: &str) -> Parse<bool> {
    Ok(byte_at(text, at)? == b'<' && looking_at(text, at + 1, root)?)
}

/// A literal that holds `]>` and then the root's start tag has most likely lost its closing quote.
fn swallowed_end(text: &str, literal: Range<usize>, root: &str) -> Option<usize> {
    text[literal.clone()].match_indices(']').map(|(offset, _)| literal.start + offset).find(|&at| {
        let rest = text[at + 1..literal.end].trim_ascii_start().strip_prefix('>');
        let rest = rest.and_then(|rest| rest.trim_ascii_start().strip_prefix('<'));
        rest.is_some_and(|rest| rest.starts_with(root)) && !text[..at].ends_with(']')
    })
}
