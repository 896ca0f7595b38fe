//! Copying documents from one segment to another, which is how some are left out.

use vertq_semantic::build::{BuildError, SegmentBuilder, Storage};
use vertq_semantic::{Collection, Markup, Stream};

/// Adds the documents of `from` whose index passes `keep`.
pub fn copy_documents<S: Storage>(
    from: &Collection,
    keep: impl Fn(usize) -> bool,
    builder: &mut SegmentBuilder<S>,
) -> Result<(), BuildError> {
    let mut names = vec![None; from.names().len()];
    for (index, document) in from.documents().iter().enumerate().filter(|(index, _)| keep(*index)) {
        builder.start_document(document.source.clone(), document.hints.clone())?;
        from.replay(from.document_node(index), |markup| {
            let mut name = |id: u32| {
                *names[id as usize]
                    .get_or_insert_with(|| builder.intern(from.names()[id as usize].clone()))
            };
            let markup = match markup {
                Markup::Open(id) => Markup::Open(name(id)),
                Markup::Attribute(id, value) => Markup::Attribute(name(id), value),
                other => other,
            };
            add_markup(builder, markup)
        })?;
        builder.end_document();
    }
    Ok(())
}

/// Names are numbered as in `builder`.
pub fn add_markup<S: Storage>(
    builder: &mut SegmentBuilder<S>,
    markup: Markup<'_>,
) -> Result<(), BuildError> {
    match markup {
        Markup::Open(name) => builder.open_element(name)?,
        Markup::Close(_) => builder.close_element(),
        Markup::Text(text) => {
            builder.storage().append(Stream::Text, text.as_bytes())?;
            builder.pass_text(text.as_bytes());
        }
        Markup::Attribute(name, value) => {
            builder.storage().append(Stream::Values, value.as_bytes())?;
            builder.attribute(name, value.len())?;
        }
        Markup::Mark(kind, value) => {
            builder.storage().append(Stream::Values, value.as_bytes())?;
            builder.mark(kind, value)?;
        }
    }
    Ok(())
}
