//! JSON as the elements `map`, `array`, `string`, `number`, `boolean` and `null`.

use std::borrow::Cow;

use hashbrown::HashSet;
use vertq_values::{Result, namespace};

use super::escapes::Escapes;
use super::reader::{Duplicates, Reader, Token};
use crate::tree::{Event, Name, TreeBuilder};

pub fn to_xml(
    text: &str,
    duplicates: Duplicates,
    escapes: &Escapes<'_>,
    tree: &mut TreeBuilder<'_>,
) -> Result<()> {
    let is_escaped = |text: &str| matches!(escapes, Escapes::Normalize) && text.contains('\\');
    let (mut reader, mut key) = (Reader::new(text), None);
    // Each with the keys that it has had, if they matter.
    let mut open: Vec<(Name<'_>, HashSet<Cow<'_, str>>)> = Vec::new();
    while let Some(token) = reader.token()? {
        let (local, content) = match token {
            Token::Key(written) => {
                let text = escapes.read(written)?;
                let is_new = |open: &mut (_, HashSet<_>)| open.1.insert(text.clone());
                match duplicates {
                    Duplicates::Retain => key = Some(text),
                    _ if open.last_mut().is_some_and(is_new) => key = Some(text),
                    Duplicates::Reject => return Err(reader.duplicate(written)),
                    Duplicates::First | Duplicates::Last => reader.skip_value()?,
                }
                continue;
            }
            Token::Close => {
                open.pop().map_or(Ok(()), |(name, _)| tree.add(Event::Close(name)))?;
                continue;
            }
            Token::OpenObject => ("map", None),
            Token::OpenArray => ("array", None),
            Token::String(written) => ("string", Some(escapes.read(written)?)),
            Token::Number(digits) => ("number", Some(digits.into())),
            Token::Boolean(value) => ("boolean", Some(if value { "true" } else { "false" }.into())),
            Token::Null => ("null", Some("".into())),
        };
        let name = Name::new(namespace::FN, local);
        tree.add(Event::Open(name))?;
        if open.is_empty() {
            tree.add(Event::Namespace("", namespace::FN))?;
        }
        let key = key.take();
        let flag =
            |text: &Option<Cow<'_, str>>| text.as_deref().is_some_and(is_escaped).then_some("true");
        for (local, value) in
            [("key", key.as_deref()), ("escaped-key", flag(&key)), ("escaped", flag(&content))]
        {
            value
                .map_or(Ok(()), |value| tree.add(Event::Attribute(Name::new("", local), value)))?;
        }
        let Some(content) = content else {
            open.push((name, HashSet::new()));
            continue;
        };
        if !content.is_empty() {
            tree.add(Event::Text(&content))?;
        }
        tree.add(Event::Close(name))?;
    }
    Ok(())
}
