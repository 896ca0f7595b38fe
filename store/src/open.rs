//! XML files and stores as one corpus.

use vertq_semantic::model::{Declared, Model};
use vertq_semantic::projection::Projection;
use vertq_semantic::{Collection, Corpus, Segment, guarded};
use vertq_values::Result;

use crate::store::{self, Part};
use crate::{LoadOptions, Source, declarations, load};

/// How much of a collection a corpus holds.
#[derive(Clone, Copy)]
pub enum Extent<'p> {
    Whole,
    Partition,
    /// At least this much of the whole.
    Projected(&'p Projection),
}

/// The corpus, held to its declarations, and notes for the user.
pub fn open(
    sources: Vec<Source>,
    options: &LoadOptions,
    extent: Extent<'_>,
) -> Result<(Corpus, Vec<String>)> {
    guarded(|| {
        let given = options.semantics.as_deref().map(declarations::read).transpose()?;
        let parts = store::parts(sources)?;
        // A store's own semantics were checked when it was written.
        let is_checked = given.is_none()
            && (parts.len() == 1 || matches!(extent, Extent::Partition))
            && parts.iter().all(|part| matches!(part, Part::Stored { .. }));
        let declared = if given.is_some() { given } else { Part::declared(&parts)? };
        // Declarations are checked on everything, and what is broken shows only afterwards.
        let needs_all = declared.is_some() || options.recover || options.skip_bad_records;
        let projection = match extent {
            Extent::Projected(projection) if projection.leaves_out() && !needs_all => {
                Some(projection)
            }
            _ => None,
        };
        let (mut segments, mut notes) = (Vec::new(), Vec::new());
        for part in parts {
            let (more, more_notes) = match part {
                Part::Xml(sources) => load::into_memory(sources, options, projection)?,
                Part::Stored { segments, .. } => (segments, Vec::new()),
            };
            segments.extend(more);
            notes.extend(more_notes);
        }
        let corpus = corpus_of(segments, declared.unwrap_or_default());
        match extent {
            _ if is_checked => {}
            Extent::Partition => declarations::check_part(&corpus)?,
            // A reference may lead past the end of a sample.
            _ if options.sample.is_some() => declarations::check_part(&corpus)?,
            Extent::Whole | Extent::Projected(_) => {
                declarations::check(&corpus)?;
                notes.extend(declarations::notes(&corpus));
            }
        }
        Ok((corpus, notes))
    })
}

pub fn corpus_of(segments: Vec<Segment>, declared: Declared) -> Corpus {
    let data = Collection::new(segments);
    let model = Model::new(&data, declared);
    Corpus::new(data, model)
}
