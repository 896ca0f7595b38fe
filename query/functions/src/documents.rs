//! Documents and texts by URI, the URIs of nodes, and XML that a query parses.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use vertq_semantic::Corpus;
use vertq_store::{LoadOptions, Source, corpus_of, into_memory};
use vertq_values::{Error, ErrorKind, Result, excerpt, is_xml_char, namespace, trim, uri};

use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::resources::{file_path, file_uri};
use crate::tree::{Kind, Origin, Tree, TreeBuilder};

/// The documents of the database.
struct Sources {
    uris: Vec<Option<Arc<str>>>,
    /// By the name that each was loaded by, and by its URI.
    by_name: HashMap<String, usize>,
    /// `None` if files in several folders have the name.
    by_file_name: HashMap<String, Option<usize>>,
}

fn sources(environment: &Environment) -> Result<Arc<Sources>> {
    environment.read.get_or_build(String::new(), || {
        let (mut uris, mut by_name, mut by_file_name) =
            (Vec::new(), HashMap::new(), HashMap::new());
        for (index, document) in environment.data().documents().iter().enumerate() {
            let (name, uri) = (&*document.source, file_uri(Path::new(&*document.source)));
            if !by_name.contains_key(name) {
                by_name.insert(name.to_owned(), index);
                by_name.entry(uri.clone().unwrap_or_default()).or_insert(index);
                let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name).to_owned();
                by_file_name.entry(file_name).and_modify(|it| *it = None).or_insert(Some(index));
            }
            uris.push(uri.map(Arc::from));
        }
        Ok(Sources { uris, by_name, by_file_name })
    })
}

fn absolute(environment: &Environment, reference: &str, code: &str) -> Result<String> {
    environment.resources.resolve(reference).ok_or_else(|| {
        let cause =
            if uri::is_valid(reference) { "has no base to resolve it" } else { "is not a URI" };
        Error::coded(code, format!("\"{}\" {cause}", excerpt(reference)))
    })
}

/// The index of the document of the database that `fn:doc` gives for a reference.
pub fn find_source(environment: &Environment, reference: &str) -> Result<Option<usize>> {
    let sources = sources(environment)?;
    let by_uri =
        || sources.by_name.get(&file_uri(&file_path(&environment.resources.resolve(reference)?)?)?);
    let exact = sources.by_name.get(reference).or_else(by_uri).copied();
    Ok(exact.or_else(|| *sources.by_file_name.get(reference)?))
}

/// `fn:doc`
pub fn document(environment: &Environment, reference: &str) -> Result<Item> {
    if let Some(index) = find_source(environment, reference)? {
        return Ok(Item::Node(environment.data().document_node(index)));
    }
    let code = if uri::is_valid(reference) { "FODC0002" } else { "FODC0005" };
    let path = environment.resources.path(&absolute(environment, reference, code)?, code)?;
    let uri = file_uri(&path).unwrap_or_default();
    let root = environment.read.get_or_build(uri.clone(), || {
        let options = LoadOptions::new().threads(environment.runtime.workers.threads());
        let uri = Some(Arc::from(uri));
        let origin = Origin { base_uri: uri.clone(), document_uri: uri, ..Origin::default() };
        Ok(Tree::loaded(load(path.into(), options, code)?, origin))
    })?;
    Ok(Item::Temporary((*root).clone()))
}

fn load(source: Source, options: LoadOptions, code: &str) -> Result<Corpus> {
    let loaded = into_memory(vec![source], &options.strict(true), None);
    let (segments, _) = loaded.map_err(|error| match error.kind() {
        // The advice that follows is about the options of a load.
        ErrorKind::Input => {
            Error::coded(code, error.to_string().split("\nhelp:").next().unwrap_or(""))
        }
        _ => error,
    })?;
    let corpus = corpus_of(segments, Default::default());
    match corpus.data.documents().len() {
        1 => Ok(corpus),
        count => Err(Error::coded(code, format!("expected one document, but found {count}"))),
    }
}

/// The URIs of a collection, each with its document if that is in the database. Without a reference
/// that is all of the database; else the sources in a folder or, failing that, its XML files.
pub fn collection(
    environment: &Environment,
    reference: Option<&str>,
) -> Result<Vec<(Arc<str>, Option<Item>)>> {
    let code = if reference.is_none_or(uri::is_valid) { "FODC0002" } else { "FODC0004" };
    let folder = reference.map(|reference| absolute(environment, reference, code)).transpose()?;
    let path = folder.as_deref().and_then(file_path);
    let (sources, mut members) = (sources(environment)?, Vec::new());
    for (index, uri) in sources.uris.iter().enumerate() {
        let is_inside = || Some(file_path(uri.as_ref()?)?.starts_with(path.as_ref()?));
        if folder.is_none() || is_inside() == Some(true) {
            let document = Item::Node(environment.data().document_node(index));
            members.push((uri.clone().unwrap_or_default(), Some(document)));
        }
    }
    if !members.is_empty() {
        return Ok(members);
    }
    let Some(folder) = folder else {
        return Err(Error::coded(code, "there is no default collection: the query has no source"));
    };
    let files = environment
        .read
        .get_or_build(folder.clone(), || environment.resources.list(&folder, code))?;
    Ok(files.iter().map(|uri| (uri.as_str().into(), None)).collect())
}

/// The text of a local file, with any characters. `fn:json-doc` reads this.
pub fn read_text(
    environment: &Environment,
    reference: &str,
    encoding: Option<&str>,
) -> Result<Arc<str>> {
    let uri = absolute(environment, reference, "FOUT1170")?;
    if uri.contains('#') {
        return Err(Error::coded("FOUT1170", format!("\"{}\" has a fragment", excerpt(&uri))));
    }
    let text = environment.read.get_or_build(format!("{uri}#{encoding:?}"), || {
        let size =
            environment.resources.path(&uri, "FOUT1170")?.metadata().map_or(0, |it| it.len());
        environment.runtime.check_fits(size as usize, 4, "bytes of text")?;
        let text = vertq_xml::decode_text(&environment.resources.read(&uri, "FOUT1170")?, encoding);
        let code = if encoding.is_some() { "FOUT1190" } else { "FOUT1200" };
        let failure = |cause| Error::coded(code, format!("cannot read {uri}: {cause}"));
        text.map(Arc::<str>::from).map_err(failure)
    })?;
    Ok((*text).clone())
}

/// `fn:unparsed-text`
pub fn unparsed_text(
    environment: &Environment,
    reference: &str,
    encoding: Option<&str>,
) -> Result<Arc<str>> {
    let text = read_text(environment, reference, encoding)?;
    let Some(illegal) = text.chars().find(|&c| !is_xml_char(c)) else { return Ok(text) };
    let (name, number) = (excerpt(reference), u32::from(illegal));
    Err(Error::coded(
        "FOUT1190",
        format!("\"{name}\" holds U+{number:04X}, which XML does not allow"),
    ))
}

/// `fn:parse-xml`
pub fn parse_document(environment: &Environment, text: &str) -> Result<Item> {
    let options = LoadOptions::new().threads(1).encoding("UTF-8");
    let corpus = load(Source::bytes("the text", text), options, "FODC0006")?;
    let origin = Origin { base_uri: environment.resources.base_uri.clone(), ..Origin::default() };
    Ok(Item::Temporary(Tree::loaded(corpus, origin)))
}

/// `fn:parse-xml-fragment`
pub fn parse_fragment(environment: &Environment, text: &str) -> Result<Item> {
    let is_declared =
        text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n']));
    let end = text.find("?>").filter(|_| is_declared).map_or(0, |at| at + 2);
    let (declaration, content) = text.split_at(end);
    if end > 0 && (!declaration.contains("encoding") || declaration.contains("standalone")) {
        let message = "the declaration of a fragment must have an encoding, and no `standalone`";
        return Err(Error::coded("FODC0006", message));
    }
    let declaration = match declaration.contains("version") {
        true => declaration.to_owned(),
        false => declaration.replacen("<?xml", "<?xml version='1.0'", 1),
    };
    let wrapped =
        parse_document(environment, &format!("{declaration}<fragment>{content}</fragment>"))?;
    let mut builder = TreeBuilder::new(&environment.runtime)?;
    for wrapper in NodeRef::new(environment, &wrapped).map_or(Ok(Vec::new()), NodeRef::children)? {
        for child in wrapper.children()? {
            child.events(&mut |event| builder.add(event))?;
        }
    }
    Ok(Item::Temporary(builder.into_document(environment.resources.base_uri.clone())?))
}

/// `fn:document-uri`
pub fn document_uri(environment: &Environment, node: NodeRef<'_>) -> Option<Arc<str>> {
    match node.tree() {
        _ if node.kind() != Kind::Document => None,
        Some(tree) => tree.origin.document_uri.clone(),
        None => {
            let index = environment.data().document_of(node.identity().2);
            sources(environment).ok()?.uris[index].clone()
        }
    }
}

/// `fn:base-uri`
pub fn base_uri(environment: &Environment, node: NodeRef<'_>) -> Result<Option<Arc<str>>> {
    let mut base = match node.tree() {
        Some(tree) => tree.origin.base_uri.clone(),
        None => document_uri(environment, node.root()),
    };
    for element in node.ancestors_or_self().collect::<Vec<_>>().into_iter().rev() {
        if let Some(own) = element.attribute(namespace::XML, "base")?.map(trim) {
            let resolved = base.and_then(|base| uri::resolve(own, &base));
            base = Some(resolved.map_or(own.into(), Arc::from));
        }
    }
    Ok(base)
}
