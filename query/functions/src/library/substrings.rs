//! Functions that compare strings, or look for one in another, by a collation.

use memchr::memmem::Finder;
use vertq_values::{Atomic, AtomicType, Collation, Result, trim};

use crate::call::Call;
use crate::function::Function;
use crate::vector::{Sequences, Texts};

pub fn functions() -> Vec<Function> {
    let of_two = |name, result, help, kernel| {
        Function::new(name, &["xs:string?", "xs:string?", "xs:string"], result, help, kernel)
            .optional(1)
    };
    let test = |name, help, kernel| of_two(name, "xs:boolean", help, kernel);
    let part = |name, help, kernel| of_two(name, "xs:string", help, kernel);
    vec![
        test("fn:contains", "Whether the second text occurs in the first.", contains),
        test("fn:starts-with", "Whether the first text starts with the second.", |call| {
            test_pairs(call, |text, start| text.starts_with(start))
        }),
        test("fn:ends-with", "Whether the first text ends with the second.", |call| {
            test_pairs(call, |text, end| text.ends_with(end))
        }),
        part("fn:substring-before", "What comes before the second text in the first.", |call| {
            cut(call, |text, start, _| &text[..start])
        }),
        part("fn:substring-after", "What comes after the second text in the first.", |call| {
            cut(call, |text, _, end| &text[end..])
        }),
        of_two("fn:compare", "xs:integer?", "-1, 0 or 1, as the first text sorts.", compare),
        Function::new(
            "fn:codepoint-equal",
            &["xs:string?", "xs:string?"],
            "xs:boolean?",
            "Whether two texts have the same characters.",
            |call| {
                call.each_atomic(|_, [left, right]| {
                    Ok(left.zip(right).map(|(a, b)| Atomic::Boolean(a.text() == b.text())))
                })
            },
        ),
        Function::new(
            "fn:contains-token",
            &["xs:string*", "xs:string", "xs:string"],
            "xs:boolean",
            "Whether the token is one of the words, between whitespace, of any of the texts.",
            contains_token,
        )
        .optional(1),
        Function::new(
            "fn:collation-key",
            &["xs:string", "xs:string"],
            "xs:base64Binary",
            "A value that compares as the text does by a collation.",
            collation_key,
        )
        .optional(1),
        Function::new(
            "fn:default-collation",
            &[],
            "xs:string",
            "The URI of the collation that applies where none is named.",
            |call| {
                let uri = call.environment.comparing.collation.uri();
                Ok(Sequences::constant(Atomic::string(uri), call.rows))
            },
        ),
    ]
}

/// The collation of each row; `None` if all go by code points.
fn collations(call: &mut Call<'_>, index: usize) -> Result<Option<Vec<Collation>>> {
    let environment = call.environment;
    if call.has(index) && call.constant_text(index).is_none() {
        let names = call.texts(index);
        return names.iter().map(|name| environment.collation(Some(name)).map(Some)).collect();
    }
    let collation = environment.collation(call.constant_text(index))?;
    Ok((collation != Collation::Codepoint).then(|| vec![collation; call.rows]))
}

/// Texts that compare by code points as these do by their collations, with the same offsets.
fn keys(texts: Texts, collations: &Option<Vec<Collation>>) -> Texts {
    let Some(collations) = collations else { return texts };
    Texts::build(texts.len(), |row, out| out.push_str(&collations[row].key(&texts[row])))
}

/// The second argument, to be searched for.
enum Needles {
    Constant(Box<Finder<'static>>),
    Each(Texts),
}

impl Needles {
    fn take(call: &mut Call<'_>, collations: &Option<Vec<Collation>>) -> Self {
        // Preparing a search pays from a few rows on.
        match call.constant_text(1).filter(|_| collations.is_none() && call.rows > 3) {
            Some(needle) => Self::Constant(Box::new(Finder::new(needle).into_owned())),
            None => Self::Each(keys(call.texts(1), collations)),
        }
    }

    /// Where a row's needle first starts and ends in `text`.
    #[inline]
    fn find(&self, row: usize, text: &str) -> Option<(usize, usize)> {
        let (start, length) = match self {
            Self::Constant(finder) => (finder.find(text.as_bytes())?, finder.needle().len()),
            Self::Each(needles) => (
                memchr::memmem::find(text.as_bytes(), needles[row].as_bytes())?,
                needles[row].len(),
            ),
        };
        Some((start, start + length))
    }
}

fn contains(mut call: Call<'_>) -> Result<Sequences> {
    let collations = collations(&mut call, 2)?;
    let (needles, texts) =
        (Needles::take(&mut call, &collations), keys(call.texts(0), &collations));
    let found = texts.iter().enumerate().map(|(row, text)| needles.find(row, text).is_some());
    Ok(found.collect::<Vec<_>>().into())
}

fn test_pairs(mut call: Call<'_>, holds: impl Fn(&str, &str) -> bool) -> Result<Sequences> {
    let collations = collations(&mut call, 2)?;
    let [texts, parts] = [0, 1].map(|index| keys(call.texts(index), &collations));
    Ok(texts.iter().zip(parts.iter()).map(|(a, b)| holds(a, b)).collect::<Vec<_>>().into())
}

fn cut(mut call: Call<'_>, part: impl Fn(&str, usize, usize) -> &str) -> Result<Sequences> {
    let collations = collations(&mut call, 2)?;
    let (needles, texts) = (Needles::take(&mut call, &collations), call.texts(0));
    let keys = collations.is_some().then(|| keys(texts.clone(), &collations));
    let parts = texts.narrowed(|row, text| {
        let found = needles.find(row, keys.as_ref().map_or(text, |keys| &keys[row]));
        found.map_or("", |(start, end)| part(text, start, end))
    });
    Ok(parts.into())
}

fn compare(call: Call<'_>) -> Result<Sequences> {
    call.each_atomic(|environment, [left, right, name]| {
        let collation = environment.collation(name.and_then(Atomic::as_str))?;
        let order = left.zip(right).map(|(a, b)| collation.compare(&a.text(), &b.text()));
        Ok(order.map(|order| Atomic::integer(order as i8)))
    })
}

fn contains_token(mut call: Call<'_>) -> Result<Sequences> {
    let (collations, tokens) = (collations(&mut call, 2)?, call.texts(1));
    let (runs, texts) = call.text_lists(0)?;
    let holds = |row: usize| {
        let (token, collation) = (trim(&tokens[row]), collations.as_ref().map(|all| all[row]));
        let mut words = runs.range(row).flat_map(|index| texts[index].split_ascii_whitespace());
        words.any(|word| collation.unwrap_or_default().compare(word, token).is_eq())
    };
    Ok((0..call.rows).map(holds).collect::<Vec<_>>().into())
}

/// UTF-8 sorts as its code points do.
fn collation_key(call: Call<'_>) -> Result<Sequences> {
    call.each_atomic(|environment, [text, name]| {
        let collation = environment.collation(name.and_then(Atomic::as_str))?;
        let key = |text: &Atomic| collation.key(&text.text()).as_bytes().into();
        Ok(text.map(|text| Atomic::Binary(key(text), AtomicType::Base64Binary)))
    })
}
