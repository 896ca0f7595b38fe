//! Reading the library modules that a query imports, and which declarations each module can see.

use std::sync::Arc;

use hashbrown::HashMap;
use vertq_functions::documents::read_text;
use vertq_functions::{Environment, file_path};
use vertq_syntax::Span;
use vertq_syntax::xquery::{self, Import, Module, ModuleKind, Prolog};
use vertq_values::{Error, ErrorKind, QName, Result, excerpt, shown_path, uri};

use crate::program::Libraries;

const MOST_LIBRARIES: usize = 1000;

pub struct Library {
    module: Module,
    uri: String,
    base_uri: Option<Arc<str>>,
    offset: usize,
}

/// A module of the query. The main one is the first.
pub struct Unit<'a> {
    pub prolog: &'a Prolog,
    pub base_uri: Option<Arc<str>>,
    offset: usize,
    /// Indices into all the query's declarations, by name and arity.
    pub functions: HashMap<(&'a QName, usize), usize>,
    pub variables: HashMap<&'a QName, usize>,
}

impl Unit<'_> {
    /// The place in the whole query of a part of this module.
    pub fn span(&self, span: &Span) -> Span {
        moved(span, self.offset)
    }
}

fn moved(span: &Span, offset: usize) -> Span {
    span.start + offset..span.end + offset
}

impl Library {
    fn is_for(&self, import: &Import) -> bool {
        matches!(&self.module.kind, ModuleKind::Library(own) if *own == import.namespace)
    }
}

/// All that the main module imports, directly or not.
pub fn read_libraries(
    main: &Module,
    environment: &Environment,
    texts: &mut Libraries,
) -> Result<Vec<Library>> {
    let mut libraries: Vec<Library> = Vec::new();
    let mut pending =
        vec![(main.prolog.imports.clone(), environment.resources.base_uri.clone(), 0)];
    while let Some((imports, base_uri, offset)) = pending.pop() {
        for (import, location) in
            imports.iter().flat_map(|it| it.locations.iter().map(move |at| (it, at)))
        {
            let refusal = |cause: &str| {
                let message = format!("cannot import \"{}\": {cause}", excerpt(location));
                Error::coded("XQST0059", message).at(&moved(&import.span, offset))
            };
            let uri = uri::resolve(location, base_uri.as_deref().unwrap_or(""))
                .ok_or_else(|| refusal("it is not the URI of a file"))?;
            let index = libraries.iter().position(|known| known.uri == uri);
            if index.is_none() {
                if libraries.len() == MOST_LIBRARIES {
                    return Err(refusal(&format!("a query can have {MOST_LIBRARIES} libraries")));
                }
                let text =
                    read_text(environment, &uri, None).map_err(|error| match error.kind() {
                        ErrorKind::Query => refusal(&error.to_string()),
                        _ => error,
                    })?;
                let origin =
                    file_path(&uri).map_or(uri.clone(), |path| shown_path(&path).to_string());
                let module = xquery::parse(&text).map_err(|error| error.located(&origin, &text))?;
                let own = environment.for_library(&uri, &module.prolog);
                let base_uri = own.resources.base_uri.clone();
                let library =
                    Library { module, uri, base_uri, offset: texts.add(origin, text, own) };
                pending.push((
                    library.module.prolog.imports.clone(),
                    library.base_uri.clone(),
                    library.offset,
                ));
                libraries.push(library);
            }
            if !libraries[index.unwrap_or(libraries.len() - 1)].is_for(import) {
                let namespace = excerpt(&import.namespace);
                return Err(refusal(&format!("it is not a library for \"{namespace}\"")));
            }
        }
    }
    Ok(libraries)
}

/// Declarations are numbered through all modules in turn.
pub fn link<'a>(
    main: &'a Module,
    libraries: &'a [Library],
    environment: &Environment,
) -> Result<Vec<Unit<'a>>> {
    let unit = |module: &'a Module, base_uri, offset| {
        let (functions, variables) = Default::default();
        Unit { prolog: &module.prolog, base_uri, offset, functions, variables }
    };
    let mut units = vec![unit(main, environment.resources.base_uri.clone(), 0)];
    units.extend(libraries.iter().map(|one| unit(&one.module, one.base_uri.clone(), one.offset)));
    let mut starts = vec![(0, 0)];
    for Unit { prolog, .. } in &units {
        let (functions, variables) = starts[starts.len() - 1];
        starts.push((functions + prolog.functions.len(), variables + prolog.variables.len()));
    }
    for (own, unit) in units.iter_mut().enumerate() {
        let mut seen = vec![(own, unit.prolog, unit.offset)];
        for import in &unit.prolog.imports {
            let found = libraries.iter().zip(1..).filter(|(library, _)| library.is_for(import));
            if found.clone().next().is_none() {
                let namespace = excerpt(&import.namespace);
                let message = format!("say where the library \"{namespace}\" is, with `at`");
                return Err(Error::coded("XQST0059", message).at(&unit.span(&import.span)));
            }
            let others = found.filter(|(_, index)| *index != own);
            seen.extend(
                others.map(|(library, index)| (index, &library.module.prolog, library.offset)),
            );
        }
        for (index, prolog, offset) in seen {
            let twice = |code, name: String, span| {
                Error::coded(code, format!("{name} is declared twice")).at(&moved(span, offset))
            };
            for (one, number) in prolog.functions.iter().zip(starts[index].0..) {
                let key = (&one.name, one.function.parameters.len());
                if (index == own || !one.is_private) && unit.functions.insert(key, number).is_some()
                {
                    return Err(twice("XQST0034", format!("{}#{}", key.0, key.1), &one.span));
                }
            }
            for (one, number) in prolog.variables.iter().zip(starts[index].1..) {
                let xquery::Variable { name, span, .. } = &one.variable;
                if (index == own || !one.is_private)
                    && unit.variables.insert(name, number).is_some()
                {
                    return Err(twice("XQST0049", format!("${name}"), span));
                }
            }
        }
    }
    Ok(units)
}
