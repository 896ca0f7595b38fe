//! Feeds the reader's events to segment builders.

use std::ops::Range;
use std::sync::Arc;

use vertq_semantic::build::{BuildError, SegmentBuilder, Storage};
use vertq_semantic::model::Hints;
use vertq_semantic::projection::Projection;
use vertq_semantic::runtime::Workers;
use vertq_semantic::{Interrupt, Outline};
use vertq_values::{Error, ErrorKind, Result, excerpt};
use vertq_xml::{Batch, Declarations, DocumentInfo, Sink};

use super::events::{Names, add_events};
use super::projector::Projector;
use super::{Keep, Source};
use crate::LoadOptions;

/// Where finished segments go.
pub trait Destination: Send {
    type Storage: Storage + Send;

    fn begin(&mut self) -> Result<Self::Storage>;

    /// Says that a source of about this size comes next.
    fn expect(_storage: &mut Self::Storage, _bytes: u64) {}

    /// Whether a segment with this many nodes and bytes of text should end before a source of
    /// `next_bytes` starts.
    fn is_full(&self, nodes: u32, text_bytes: u64, next_bytes: u64) -> bool;

    fn finish(&mut self, storage: Self::Storage, outline: Outline) -> Result<()>;

    /// The error for a failed write.
    fn failure(&self, error: std::io::Error) -> Error;
}

/// What a load has read. The lists run through the documents of all its segments.
#[derive(Default)]
pub struct Loaded {
    /// The number of each document's file.
    pub files: Vec<u64>,
    /// What must still be left out, since a fault or a replacement shows only afterwards.
    pub keep: Vec<Keep>,
    /// How many labelled nodes a projection has left out.
    pub omitted: Vec<u64>,
    pub notes: Vec<String>,
}

pub struct Loader<'l, D: Destination> {
    destination: &'l mut D,
    options: &'l LoadOptions,
    builder: Option<SegmentBuilder<D::Storage>>,
    names: Names,
    projector: Option<Projector<'l>>,
    loaded: Loaded,
    source: Arc<str>,
    hints: Option<(Arc<Declarations>, Arc<Hints>)>,
}

impl<'l, D: Destination> Loader<'l, D> {
    /// Reads `sources` into segments of `destination`.
    pub fn load(
        sources: Vec<Source>,
        options: &'l LoadOptions,
        projection: Option<&'l Projection>,
        destination: &'l mut D,
    ) -> Result<Loaded> {
        let reading = vertq_xml::Options {
            strict: options.strict,
            recover: options.recover,
            skip_bad_records: options.skip_bad_records,
            namespaces: options.namespaces.clone(),
            no_dtd: options.no_dtd,
            dtd: options.dtd.clone(),
            encoding: options.encoding.clone(),
            sample: options.sample,
            threads: Workers::new(options.threads).threads(),
            chunk_bytes: None,
        };
        let (names, loaded) = Default::default();
        let mut loader = Self {
            destination,
            options,
            builder: None,
            names,
            projector: projection.map(Projector::new),
            loaded,
            source: "".into(),
            hints: None,
        };
        let notes = vertq_xml::read(
            sources.into_iter().map(|source| source.input).collect(),
            &reading,
            &mut loader,
        )?;
        loader.end_segment()?;
        Ok(Loaded { notes, ..loader.loaded })
    }

    fn end_segment(&mut self) -> Result<()> {
        let Some(builder) = self.builder.take() else { return Ok(()) };
        let (storage, outline) = builder.finish().map_err(|error| self.failure(error))?;
        self.names = Names::default();
        self.destination.finish(storage, outline)
    }

    fn keep_of_last(&mut self, keep: Keep) {
        if let Some(last) = self.loaded.keep.last_mut() {
            *last = keep;
        }
    }

    fn failure(&self, error: BuildError) -> Error {
        match error {
            BuildError::Storage(error) => self.destination.failure(error),
            limit => Error::new(ErrorKind::Limit, format!("{}: {limit}", excerpt(&self.source))),
        }
    }

    fn hints(&mut self, declarations: &Arc<Declarations>) -> Arc<Hints> {
        let known = self
            .hints
            .take()
            .filter(|known| Arc::ptr_eq(&known.0, declarations) || known.0 == *declarations);
        let convert = || {
            let Declarations { ids, references, repeated, single } = (**declarations).clone();
            (declarations.clone(), Arc::new(Hints { ids, references, repeated, single }))
        };
        self.hints.insert(known.unwrap_or_else(convert)).1.clone()
    }
}

impl<D: Destination> Sink for Loader<'_, D> {
    type Error = Error;

    fn start_document(&mut self, info: &DocumentInfo) -> Result<()> {
        let next_bytes = info.source_bytes.filter(|_| info.starts_file).unwrap_or(0);
        if self
            .builder
            .as_ref()
            .is_some_and(|b| self.destination.is_full(b.nodes(), b.text_bytes(), next_bytes))
        {
            self.end_segment()?;
        }
        if info.starts_file {
            self.source = info.source.as_str().into();
        }
        let hints = info.declarations.as_ref().map(|declarations| self.hints(declarations));
        let builder = match &mut self.builder {
            Some(builder) => builder,
            none => none.insert(SegmentBuilder::new(
                self.destination.begin()?,
                self.options.block_limits(),
            )),
        };
        D::expect(builder.storage(), next_bytes);
        self.loaded.files.push(info.file);
        self.loaded.keep.push(Keep::Whole);
        builder.start_document(self.source.clone(), hints).map_err(|error| self.failure(error))
    }

    fn batch(&mut self, batch: Batch<'_>) -> Result<()> {
        let Some(builder) = &mut self.builder else { return Ok(()) };
        let (names, events, text) = (&mut self.names, 0..batch.events.len(), 0..batch.text.len());
        names.make_room(batch);
        let added = match &mut self.projector {
            Some(projector) => projector.add(builder, names, &batch),
            None => add_events(builder, names, &batch, events, text),
        };
        added.map_err(|error| self.failure(error))
    }

    fn end_document(&mut self) -> Result<()> {
        self.builder.iter_mut().for_each(|builder| _ = builder.end_document());
        self.loaded.omitted.push(self.projector.as_mut().map_or(0, Projector::end_document));
        Ok(())
    }

    fn abandon_document(&mut self) -> Result<()> {
        self.keep_of_last(Keep::Nothing);
        self.end_document()
    }

    fn omit_elements(&mut self, elements: Vec<Range<u64>>) {
        self.keep_of_last(Keep::Without(elements));
    }

    fn retract_files(&mut self, files: Range<u64>) {
        let first_of = |file| self.loaded.files.partition_point(|&earlier| earlier < file);
        self.loaded.keep[first_of(files.start)..first_of(files.end)].fill(Keep::Nothing);
    }

    fn progress(&mut self, done: u64, total: Option<u64>) -> Result<()> {
        if let Some(progress) = &self.options.progress {
            progress.0(done, total);
        }
        match &self.options.cancel {
            Some(cancel) if cancel.is_cancelled() => Err(Interrupt::Cancelled.into()),
            _ => Ok(()),
        }
    }
}
