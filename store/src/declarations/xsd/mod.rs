//! Declarations from an XSD. They go by local name, so where a schema declares one name in
//! several ways, only what holds for all of them is kept.

mod constraints;
mod content;
mod definitions;
mod files;
pub(super) mod forms;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use roxmltree::Node;
use vertq_semantic::model::{
    ANY_OBJECT, Declared, DeclaredObject, DeclaredType, XsdElement, XsdMember,
};
use vertq_values::{Result, excerpt};

use self::content::{Content, Member, Simple};
use self::definitions::Definitions;
use self::syntax::parts;
use super::error::invalid;

const MOST_NOTED: usize = 12;

pub(super) fn read(path: &Path, bytes: Vec<u8>) -> Result<Declared> {
    let files = files::gather(path, bytes)?;
    let documents: Result<Vec<_>, _> = files.texts.iter().map(|text| files::parse(text)).collect();
    let documents = documents.map_err(|error| invalid(error.to_string()))?;
    let mut definitions = Definitions::default();
    let mut pending: Vec<_> = documents.iter().map(|document| document.root_element()).collect();
    pending.iter().for_each(|&schema| definitions.add_schema(schema));

    let mut contents = BTreeMap::<&str, Content>::new();
    let (mut constraints, mut ignored) = (Vec::new(), BTreeSet::new());
    let (mut declared, mut gathers_ids) = (Declared::default(), false);
    while let Some(node) = pending.pop() {
        match (node.tag_name().name(), node.attribute("name")) {
            ("annotation" | "redefine" | "override", _) => continue,
            ("element", Some(name)) => {
                contents.entry(name).or_default().add(definitions.of_element(node, 0), false);
                if node.parent() == Some(node.document().root_element()) {
                    let own = declared.xsd.entry(name.to_owned()).or_default();
                    own.global_in.extend(definitions.target_namespaces(node));
                    // A root's own value is no member of anything.
                    gathers_ids |= matches!(definitions.simple(node), Some((Simple::Id, _)));
                }
            }
            ("list" | "union", _) => gathers_ids |= definitions.gathers_ids(node),
            ("key" | "unique" | "keyref", _) => constraints.push(node),
            _ => {}
        }
        ignored.extend(ignored_in(node));
        pending.extend(parts(node).rev().map(|part| part.1));
    }

    let mut unused = files.skipped;
    let is_whole = unused.is_empty() && definitions.missing.is_empty();
    let mut knows_all_ids = is_whole && !gathers_ids;
    unused.extend(definitions.missing);
    for (&name, content) in &contents {
        let mut entry = entry(content);
        // A file that was not read may extend a type, or add to a substitution group.
        entry.single.retain(|_| is_whole);
        let is_lost_id =
            |(step, member): (&String, &Member)| member.may_be_id && !entry.id.contains(step);
        knows_all_ids &= !content.members.iter().any(is_lost_id);
        describe(content, declared.xsd.entry(name.to_owned()).or_default());
        for extra in entry.id.split_off(entry.id.len().min(1)) {
            unused.push(format!("the second ID `{}` of `{}`", excerpt(&extra), excerpt(name)));
            knows_all_ids = false;
        }
        declared.elements.insert(name.to_owned(), entry);
    }
    knows_all_ids &= declared.entries().any(|(_, entry)| !entry.id.is_empty());
    for entry in declared.elements.values_mut().filter(|_| !knows_all_ids) {
        if !std::mem::take(&mut entry.references).is_empty() {
            ignored.insert("IDREFs, since not every ID is known");
        }
    }
    unused.extend(constraints::apply(constraints, &contents, &mut declared));
    unused.splice(..0, ignored.into_iter().map(str::to_owned));
    if unused.len() > MOST_NOTED {
        let more = format!("and {} more", unused.len() - MOST_NOTED);
        unused.splice(MOST_NOTED.., [more]);
    }
    declared.elements.retain(|_, entry| *entry != DeclaredObject::default());
    declared.objects = declared.elements.extract_if(.., |_, entry| !entry.id.is_empty()).collect();
    Ok(Declared { unused_xsd: Some(unused), ..declared })
}

fn entry(content: &Content) -> DeclaredObject {
    let mut entry = DeclaredObject::default();
    for (step, member) in &content.members {
        let is_element = !step.starts_with('@');
        if is_element && member.repeats {
            entry.repeated.push(step.clone());
        } else if is_element && !content.shadows(step, member) {
            entry.single.push(step.clone());
        }
        let Some(simple) = member.simple else { continue };
        match simple {
            Simple::Id if !member.repeats && !content.shadows(step, member) => {
                entry.id.push(step.clone())
            }
            Simple::Reference => _ = entry.references.insert(step.clone(), ANY_OBJECT.to_owned()),
            _ => {}
        }
        let declared =
            if let Simple::Typed(declared) = simple { declared } else { DeclaredType::Text };
        entry.types.insert(step.clone(), declared);
    }
    entry
}

fn describe(content: &Content, element: &mut XsdElement) {
    element.any_element = !content.wildcards.is_empty();
    (element.any_attribute, element.skips) = (content.any_attribute, content.skips);
    for (step, member) in &content.members {
        let Member { rank, scale, namespaces, is_undefined, .. } = member.clone();
        let is_shadowed = content.shadows(step, member);
        let member = XsdMember { rank, namespaces, scale, is_shadowed, is_undefined };
        element.members.insert(step.clone(), member);
    }
}

/// What a part of a schema says that has no counterpart in the declarations.
fn ignored_in(node: Node<'_, '_>) -> impl Iterator<Item = &'static str> {
    let kind = match node.tag_name().name() {
        "any" | "anyAttribute" | "openContent" => Some("wildcards"),
        "union" | "list" => Some("unions and lists"),
        "assert" | "assertion" | "alternative" => Some("assertions"),
        "fractionDigits" => None,
        _ if node.has_attribute("value") => Some("facets"),
        _ => None,
    };
    definitions::has_default(node).then_some("default and fixed values").into_iter().chain(kind)
}

#[cfg(test)]
mod tests {
    use vertq_values::ValueType;

    use super::syntax::XSD_NAMESPACE;
    use super::*;
    use crate::{LoadOptions, Source, corpus_of, into_memory};

    #[test]
    fn members_are_known_without_any_data() {
        let xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='order'>
          <complexType><sequence>
            <element name='total'><simpleType><restriction base='decimal'>
              <fractionDigits value='2'/></restriction></simpleType></element>
            <element name='day' type='date' maxOccurs='2'/>
            <element name='part'/>
          </sequence><attribute name='no' type='int'/></complexType></element></schema>";
        let declared = read(Path::new("order.xsd"), xsd.into()).unwrap();
        let stored = serde_json::from_str(&serde_json::to_string(&declared).unwrap()).unwrap();
        let model = &corpus_of(Vec::new(), stored).model;
        let describe = |step| {
            let member = model.declared_member("order", step).unwrap();
            (step, member.value_type(), member.repeats)
        };
        assert_eq!(
            model.declared_steps("order").into_iter().map(describe).collect::<Vec<_>>(),
            [
                ("total", Some(ValueType::Decimal { scale: 2 }), false),
                ("day", Some(ValueType::Date), true),
                ("part", None, false),
                ("@no", Some(ValueType::Integer), false),
            ]
        );
    }

    #[test]
    fn a_typed_key_is_found_by_any_spelling_of_its_value() {
        let found = |kind: &str, id: &str| {
            let xsd = format!(
                "<schema xmlns='{XSD_NAMESPACE}'><element name='r'><complexType><sequence>
                 <element name='a'><complexType><attribute name='k' type='{kind}'/></complexType></element>
                 </sequence></complexType><key name='k'><selector xpath='a'/><field xpath='@k'/></key>
                 </element></schema>"
            );
            let source = Source::bytes("a.xml", "<r><a k='1'/></r>");
            let (segments, _) = into_memory(vec![source], &LoadOptions::new(), None).unwrap();
            let corpus = corpus_of(segments, read(Path::new("a.xsd"), xsd.into()).unwrap());
            corpus.id_index().declared.find(0, id).len()
        };
        let cases = [("int", "1"), ("int", "+01"), ("int", "2"), ("string", "01")];
        assert_eq!(cases.map(|(kind, id)| found(kind, id)), [1, 1, 0, 0]);
    }
}
