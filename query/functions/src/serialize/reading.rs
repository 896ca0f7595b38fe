//! Parameters from a prolog, an element or a map.

use hashbrown::HashSet;
use vertq_syntax::xquery::sequence_type;
use vertq_values::namespace::OUTPUT;
use vertq_values::{Atomic, Error, Result, excerpt, split_qname};

use super::parameters::Parameters;
use crate::documents::document;
use crate::environment::Environment;
use crate::item::{Item, Map, Value};
use crate::node::NodeRef;
use crate::tree::Kind;
use crate::typing::coerce;
use crate::vector::Sequences;

impl Parameters {
    /// From a query's `output:` options. Unless they say otherwise, a newline separates items.
    pub fn from_options(environment: &Environment, options: &[(String, String)]) -> Result<Self> {
        let mut parameters = Self::default();
        let (documents, others): (Vec<_>, Vec<_>) =
            options.iter().partition(|option| option.0 == "parameter-document");
        for (_, location) in documents {
            let unusable =
                |error: Error| Error::coded("XQST0119", format!("no parameter document: {error}"));
            let root = document(environment, location.trim()).map_err(unusable)?;
            for element in NodeRef::new(environment, &root).map_or(Ok(Vec::new()), elements)? {
                parameters.read_element(element)?;
            }
        }
        others.into_iter().try_for_each(|(name, value)| parameters.set(name, value, "SEPM0016"))?;
        parameters.item_separator.get_or_insert_with(|| "\n".into());
        parameters.check().map(|()| parameters)
    }

    /// From the second argument of `fn:serialize`.
    pub fn from_argument(environment: &Environment, argument: Option<&Item>) -> Result<Self> {
        let mut parameters = Self::default();
        match argument.map(|item| (item, NodeRef::new(environment, item))) {
            None => {}
            Some((Item::Map(map), _)) => parameters.read_map(environment, map)?,
            Some((_, Some(node))) if is_output(node, "serialization-parameters") => {
                parameters.read_element(node)?
            }
            Some((item, _)) => {
                let (wanted, found) =
                    ("a map or an output:serialization-parameters", item.described());
                return Err(Error::coded(
                    "XPTY0004",
                    format!("expected {wanted}, but found {found}"),
                ));
            }
        }
        Ok(parameters)
    }

    fn read_element(&mut self, root: NodeRef<'_>) -> Result<()> {
        let [] = attributes(root, "serialization-parameters", [])?;
        let mut seen = HashSet::new();
        for element in elements(root)? {
            let name = element.name().unwrap_or_default();
            if !seen.insert((name.namespace, name.local)) {
                return Err(Error::coded("SEPM0019", format!("`{name}` is given twice")));
            } else if name.is(OUTPUT, "use-character-maps") {
                let [] = attributes(element, name.local, [])?;
                for entry in elements(element)? {
                    let [from, to] =
                        attributes(entry, "character-map", ["character", "map-string"])?;
                    self.map_character(from, to, "SEPM0017")?;
                }
            } else if matches!(name.namespace, OUTPUT | "") {
                let [value] = attributes(element, name.local, ["value"])?;
                match name.local {
                    "cdata-section-elements" | "suppress-indentation" => {
                        self.set(name.local, &expanded_names(value, element)?, "SEPM0017")?
                    }
                    _ => self.set(name.local, value, "SEPM0017")?,
                }
            }
        }
        Ok(())
    }

    fn map_character(&mut self, from: &str, to: &str, code: &str) -> Result<()> {
        let character = from.parse().map_err(|_| {
            Error::coded(
                code,
                format!("a character map has \"{}\" for one character", excerpt(from)),
            )
        })?;
        match self.character_map.insert(character, to.to_owned()) {
            None => Ok(()),
            Some(_) => Err(Error::coded("SEPM0018", format!("\"{from}\" is mapped twice"))),
        }
    }

    fn read_map(&mut self, environment: &Environment, map: &Map) -> Result<()> {
        self.omits_declaration = Some(true);
        for (key, value) in map.iter() {
            let Some((name, wanted)) = key.as_str().and_then(|name| Some((name, type_of(name)?)))
            else {
                continue;
            };
            let items = converted(environment, value, wanted)?;
            if let [Item::Map(characters)] = &items[..] {
                for (from, to) in characters.iter() {
                    let from = converted(environment, &from.clone().into(), "xs:string")?;
                    let to = converted(environment, to, "xs:string")?;
                    self.map_character(&text(&from), &text(&to), "SEPM0016")?;
                }
            } else if wanted == "xs:anyAtomicType?" && items.iter().any(|it| !is_method(it)) {
                let message = format!("`{name}` cannot be {}", items[0].described());
                return Err(Error::coded("XPTY0004", message));
            } else if !items.is_empty() {
                self.set(name, &text(&items), "SEPM0016")?;
            }
        }
        Ok(())
    }
}

fn is_method(item: &Item) -> bool {
    item.as_str().is_some() || matches!(item, Item::Atomic(Atomic::QName(_)))
}

fn type_of(option: &str) -> Option<&'static str> {
    Some(match option {
        "allow-duplicate-names" | "byte-order-mark" | "escape-uri-attributes" => "xs:boolean?",
        "include-content-type" | "indent" | "omit-xml-declaration" => "xs:boolean?",
        "standalone" | "undeclare-prefixes" => "xs:boolean?",
        "doctype-public" | "doctype-system" | "encoding" | "item-separator" => "xs:string?",
        "media-type" | "normalization-form" | "version" => "xs:string?",
        "cdata-section-elements" | "suppress-indentation" => "xs:QName*",
        "method" | "json-node-output-method" => "xs:anyAtomicType?",
        "html-version" => "xs:decimal?",
        "use-character-maps" => "map(*)?",
        _ => return None,
    })
}

fn converted(environment: &Environment, value: &Value, wanted: &str) -> Result<Vec<Item>> {
    Ok(coerce(environment, Sequences::from_value(value, 1), &sequence_type(wanted)?)?.row(0))
}

/// Atomic values as [`Parameters::set`] takes them.
fn text(items: &[Item]) -> String {
    let word = |atomic: &Atomic| match atomic {
        Atomic::QName(name) => name.expanded(),
        other => other.to_string(),
    };
    items.iter().filter_map(Item::as_atomic).map(word).collect::<Vec<_>>().join(" ")
}

fn is_output(node: NodeRef<'_>, local: &str) -> bool {
    node.kind() == Kind::Element && node.name().is_some_and(|name| name.is(OUTPUT, local))
}

fn elements(parent: NodeRef<'_>) -> Result<Vec<NodeRef<'_>>> {
    Ok(parent.children()?.into_iter().filter(|child| child.kind() == Kind::Element).collect())
}

/// The values of these attributes of `output:local`, which may have no others without a namespace.
fn attributes<'a, const N: usize>(
    element: NodeRef<'a>,
    local: &str,
    names: [&str; N],
) -> Result<[&'a str; N]> {
    let all = element.attributes()?;
    let own =
        all.iter().filter_map(|it| it.name()).filter(|it| matches!(it.namespace, "" | OUTPUT));
    let values = names.iter().filter_map(|name| element.attribute("", name).transpose());
    match values.collect::<Result<Vec<_>>>()?.try_into() {
        Ok(values) if is_output(element, local) && own.count() == N => Ok(values),
        _ => {
            let name = element.name().unwrap_or_default();
            let message =
                format!("`{name}` is not an output:{local} with just the attributes {names:?}");
            Err(Error::coded("SEPM0017", message))
        }
    }
}

fn expanded_names(list: &str, element: NodeRef<'_>) -> Result<String> {
    let namespaces = element.namespaces()?;
    let expanded = |token: &str| {
        let (prefix, local) = split_qname(token)?;
        namespaces.iter().find(|own| own.0 == prefix).map(|own| format!("Q{{{}}}{local}", own.1))
    };
    let names = list.split_ascii_whitespace().map(|token| expanded(token).unwrap_or(token.into()));
    Ok(names.collect::<Vec<_>>().join(" "))
}
