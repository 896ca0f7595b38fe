//! Loaded data, and running queries on it.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use vertq_exec::{Execution, Planned};
use vertq_functions::Environment;
use vertq_semantic::model::Declared;
use vertq_semantic::runtime::Workers;
use vertq_semantic::{Corpus, Segment};
use vertq_store::Extent;
use vertq_values::{counted, stack};

use crate::{Answer, AnswerStream, LoadOptions, Query, QueryOptions, Result, Source};

/// XML documents, loaded into inverted lists and tables.
///
/// A database never changes. It is `Send + Sync`, and a clone shares the data.
#[derive(Clone)]
pub struct Database {
    pub(crate) corpus: Arc<Corpus>,
    notes: Arc<[String]>,
}

impl Database {
    /// Opens an XML file (compressed or not), an archive, a folder, a glob or a store.
    pub fn open(source: impl Into<Source>) -> Result<Self> {
        Self::open_with([source], &LoadOptions::new())
    }

    /// Opens several sources as one database, in the order given.
    pub fn open_with(
        sources: impl IntoIterator<Item = impl Into<Source>>,
        options: &LoadOptions,
    ) -> Result<Self> {
        Self::load(sources.into_iter().map(Into::into).collect(), options, Extent::Whole)
    }

    pub(crate) fn load(
        sources: Vec<Source>,
        options: &LoadOptions,
        extent: Extent<'_>,
    ) -> Result<Self> {
        let (corpus, notes) = vertq_store::open(sources, options, extent)?;
        Ok(Self { corpus: Arc::new(corpus), notes: notes.into() })
    }

    /// Loads XML that is in memory. `name` is what errors and `source()` call it.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::open(Source::bytes(name, bytes))
    }

    /// Copies a document that roxmltree has parsed.
    pub fn from_roxmltree(name: &str, document: &roxmltree::Document<'_>) -> Result<Self> {
        Ok(Self::from_segments(vec![vertq_store::from_tree(name, document)?]))
    }

    pub(crate) fn from_segments(segments: Vec<Segment>) -> Self {
        let corpus = vertq_store::corpus_of(segments, Declared::default());
        Self { corpus: Arc::new(corpus), notes: [].into() }
    }

    /// What the user should know about the load, such as files that were skipped or repaired.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of elements and attributes, `xmlns` attributes included.
    pub fn labelled_nodes(&self) -> u64 {
        self.corpus.data.labelled_nodes()
    }

    /// The number of distinct names of elements and attributes.
    pub fn inverted_lists(&self) -> u64 {
        self.corpus.data.inverted_lists()
    }

    /// Parses and runs a query with the default options.
    pub fn query(&self, text: &str) -> Result<Answer> {
        self.run(&Query::parse(text)?, &QueryOptions::new())
    }

    /// Runs a parsed query with parameters and options, and returns all of its result.
    pub fn run(&self, query: &Query, options: &QueryOptions) -> Result<Answer> {
        self.start(query, options, false)?.rest()
    }

    /// Runs a query whose result is read batch by batch, and so may be larger than memory.
    pub fn stream(&self, query: &Query, options: &QueryOptions) -> Result<AnswerStream> {
        let mut stream = self.start(query, options, false)?;
        query.attempt(|| stream.execution().check_pins())?;
        Ok(stream)
    }

    /// Runs several queries at once, and passes each one's stream to `consume`, with its index.
    ///
    /// The results come in the order of the queries. One that fails does not stop the others.
    pub fn run_batch<'q, T: Send>(
        &self,
        queries: impl IntoIterator<Item = &'q Query>,
        options: &QueryOptions,
        consume: impl Fn(usize, AnswerStream) -> Result<T> + Sync,
    ) -> Vec<Result<T>> {
        let (queries, workers): (Vec<_>, _) =
            (queries.into_iter().collect(), Workers::new(options.threads));
        let options = options.clone().threads((workers.threads() / queries.len().max(1)).max(1));
        workers.map(queries.len(), |index| consume(index, self.stream(queries[index], &options)?))
    }

    /// Runs a query and describes how, for a person: each rewrite, the plan, and the rows and time
    /// of each step. The wording may change between releases.
    pub fn explain(&self, query: &Query, options: &QueryOptions) -> Result<String> {
        let mut stream = self.start(query, options, true)?;
        let answer = stream.rest()?;
        let execution = stream.execution();
        let run = format!("{}\nAnswer: {}\n", execution.trace(), counted(answer.rows(), "row"));
        Ok(explanation(&execution.planned, &run))
    }

    /// As [`explain`](Self::explain), up to the plan, without running it.
    pub fn explain_plan(&self, query: &Query, options: &QueryOptions) -> Result<String> {
        Ok(explanation(&self.plan(query, options, true)?, ""))
    }

    pub(crate) fn start(
        &self,
        query: &Query,
        options: &QueryOptions,
        is_explained: bool,
    ) -> Result<AnswerStream> {
        let planned = self.plan(query, options, is_explained)?;
        let execution = query.attempt(|| Execution::start(planned))?;
        Ok(AnswerStream::new(execution, query.clone(), options.flat))
    }

    pub(crate) fn plan(
        &self,
        query: &Query,
        options: &QueryOptions,
        is_explained: bool,
    ) -> Result<Planned> {
        let mut settings = Cow::Borrowed(&options.settings);
        for (name, value) in query.defaults.iter() {
            settings.to_mut().parameters.entry(name.clone()).or_insert_with(|| value.clone());
        }
        let threads = if stack::fits_worker(query.syntax.depth) { options.threads } else { 1 };
        let environment = Environment::new(self.corpus.clone(), options.runtime(threads));
        query.attempt(|| {
            Planned::twig(environment, &query.syntax, &query.text, &settings, is_explained)
        })
    }
}

fn explanation(planned: &Planned, run: &str) -> String {
    let notes: String = planned.notes().iter().map(|note| format!("note: {note}\n")).collect();
    format!("{}{run}{notes}", planned.explanation.as_deref().unwrap_or_default())
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let documents = self.corpus.data.documents().len();
        f.debug_struct("Database").field("documents", &documents).finish_non_exhaustive()
    }
}
