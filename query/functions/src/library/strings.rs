//! Functions that take strings apart, put them together and change their characters.

use hashbrown::HashMap;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use vertq_semantic::runs::Runs;
use vertq_values::{Atomic, AtomicType, Error, Result, collapse, excerpt, is_xml_char, trim};

use crate::call::Call;
use crate::function::{Digits, Focus, Function};
use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences, Texts};

pub fn functions() -> Vec<Function> {
    const ONE: &[&str] = &["xs:string?"];
    let text =
        |name, parameters, help, kernel| Function::new(name, parameters, "xs:string", help, kernel);
    vec![
        text(
            "fn:substring",
            &["xs:string?", "xs:double", "xs:double"],
            "The characters from a position, counted from 1, up to a length.",
            substring,
        )
        .optional(1),
        text("fn:concat", &["xs:anyAtomicType?"; 2], "The values, as one text.", concat).variadic(),
        text(
            "fn:string-join",
            &["xs:anyAtomicType*", "xs:string"],
            "The values, with a separator between them.",
            string_join,
        )
        .optional(1),
        text("fn:normalize-space", ONE, "The words, with one space between them.", normalize_space)
            .focus(Focus::Text),
        text(
            "fn:normalize-unicode",
            &["xs:string?", "xs:string"],
            "The text in the form NFC, or in NFD, NFKC or NFKD.",
            normalize_unicode,
        )
        .optional(1),
        text("fn:lower-case", ONE, "The text in lower case.", |call| {
            recase(call, str::make_ascii_lowercase, str::to_lowercase)
        }),
        text("fn:upper-case", ONE, "The text in upper case.", |call| {
            recase(call, str::make_ascii_uppercase, str::to_uppercase)
        }),
        text(
            "fn:translate",
            &["xs:string?", "xs:string", "xs:string"],
            "The text, with each character of the second replaced by that of the third.",
            translate,
        ),
        text(
            "fn:codepoints-to-string",
            &["xs:integer*"],
            "The text of the characters with these numbers.",
            codepoints_to_string,
        ),
        Function::new(
            "fn:string-to-codepoints",
            ONE,
            "xs:integer*",
            "The number of each character.",
            string_to_codepoints,
        ),
        Function::new("fn:string-length", ONE, "xs:integer", "The number of characters.", length)
            .focus(Focus::Text)
            .digits(Digits::Length),
        Function::new(
            "fn:default-language",
            &[],
            "xs:language",
            "The language in which numbers and dates are written: `en`.",
            |call| {
                Ok(Sequences::constant(
                    Atomic::String("en".into(), AtomicType::Language),
                    call.rows,
                ))
            },
        ),
    ]
}

fn length(mut call: Call<'_>) -> Result<Sequences> {
    Ok(Numbers::integers(call.texts(0).iter().map(|text| text.chars().count() as i64)).into())
}

fn bytes(texts: &Texts) -> usize {
    texts.iter().map(str::len).sum()
}

/// Builds each row's text in a buffer of `bytes`, if there is room: views of one long text can add
/// up to any size.
fn build(call: &Call<'_>, bytes: usize, write: impl Fn(usize, &mut String)) -> Result<Sequences> {
    call.environment.runtime.check_fits(bytes, 1, "bytes of text")?;
    let texts = Texts::build(call.rows, |row, out| {
        if row == 0 {
            out.reserve(bytes);
        }
        write(row, out);
    });
    Ok(texts.into())
}

fn concat(mut call: Call<'_>) -> Result<Sequences> {
    let parts: Vec<_> = (0..call.arguments.len()).map(|index| call.texts(index)).collect();
    build(&call, parts.iter().map(bytes).sum(), |row, out| {
        parts.iter().for_each(|part| out.push_str(&part[row]))
    })
}

fn string_join(mut call: Call<'_>) -> Result<Sequences> {
    let ((runs, texts), separators) = (call.text_lists(0)?, call.texts(1));
    if !runs.has_several() {
        return Ok(texts.take(&runs.firsts()).into());
    }
    let between = |row| runs.range(row).len().saturating_sub(1) * separators[row].len();
    build(&call, bytes(&texts) + (0..call.rows).map(between).sum::<usize>(), |row, out| {
        for (index, part) in texts.views()[runs.range(row)].iter().enumerate() {
            out.extend([if index > 0 { &separators[row] } else { "" }, part]);
        }
    })
}

fn recase(
    mut call: Call<'_>,
    of_ascii: impl Fn(&mut str),
    of_any: fn(&str) -> String,
) -> Result<Sequences> {
    let texts = call.texts(0);
    build(&call, bytes(&texts), |row, out| {
        if texts[row].is_ascii() {
            let start = out.len();
            out.push_str(&texts[row]);
            of_ascii(&mut out[start..]);
        } else {
            out.push_str(&of_any(&texts[row]));
        }
    })
}

fn normalize_space(mut call: Call<'_>) -> Result<Sequences> {
    let texts = call.texts(0).narrowed(|_, text| trim(text)).rewritten(|_, text, out| {
        // Without an early exit the test is vectorized.
        let pairs = text.bytes().zip(text.bytes().skip(1));
        let changes = pairs.fold(false, |changes, (a, b)| changes | (a < b' ') | ((a | b) == b' '));
        if changes {
            out.push_str(&collapse(text));
        }
        Ok(changes)
    })?;
    Ok(texts.into())
}

fn normalize_unicode(mut call: Call<'_>) -> Result<Sequences> {
    let forms = call.has(1).then(|| call.texts(1));
    let texts = call.texts(0).rewritten(|row, text, out| {
        let form = forms.as_ref().map_or("NFC", |forms| trim(&forms[row]));
        let known = ["", "NFC", "NFD", "NFKC", "NFKD"];
        match known.into_iter().find(|known| known.eq_ignore_ascii_case(form)) {
            None => {
                let form = excerpt(form);
                let message = format!("the forms are NFC, NFD, NFKC and NFKD, not \"{form}\"");
                return Err(Error::coded("FOCH0003", message));
            }
            _ if form.is_empty() || text.is_ascii() => return Ok(false),
            Some("NFC") if is_nfc_quick(text.chars()) == IsNormalized::Yes => return Ok(false),
            Some("NFC") => out.extend(text.nfc()),
            Some("NFD") => out.extend(text.nfd()),
            Some("NFKC") => out.extend(text.nfkc()),
            Some(_) => out.extend(text.nfkd()),
        }
        Ok(true)
    })?;
    Ok(texts.into())
}

/// What `fn:translate` makes of each character; `None` drops it.
struct Mapping {
    ascii: [Option<char>; 128],
    others: HashMap<char, Option<char>>,
}

impl Mapping {
    fn new(from: &str, to: &str) -> Self {
        let mut ascii = std::array::from_fn(|code| Some(char::from(code as u8)));
        let (mut others, mut to, mut seen) = (HashMap::new(), to.chars(), 0_u128);
        // A character's first place counts.
        for (old, new) in from.chars().map(|old| (old, to.next())) {
            if !old.is_ascii() {
                others.entry(old).or_insert(new);
            } else if seen & 1 << old as u8 == 0 {
                seen |= 1 << old as u8;
                ascii[old as usize] = new;
            }
        }
        Self { ascii, others }
    }

    #[inline]
    fn get(&self, c: char) -> Option<char> {
        self.ascii.get(c as usize).or_else(|| self.others.get(&c)).copied().unwrap_or(Some(c))
    }
}

fn translate(mut call: Call<'_>) -> Result<Sequences> {
    let (from, to) = (call.texts(1), call.texts(2));
    let (mut written, mut mapping) = (("", ""), Mapping::new("", ""));
    let texts = call.texts(0).rewritten(|row, text, out| {
        if (&from[row], &to[row]) != written {
            (written, mapping) = ((&from[row], &to[row]), Mapping::new(&from[row], &to[row]));
        }
        let Some(first) = text.find(|c| mapping.get(c) != Some(c)) else { return Ok(false) };
        out.push_str(&text[..first]);
        out.extend(text[first..].chars().filter_map(|c| mapping.get(c)));
        Ok(true)
    })?;
    Ok(texts.into())
}

fn substring(mut call: Call<'_>) -> Result<Sequences> {
    let starts = call.numbers(1).into_doubles();
    let lengths = call.has(2).then(|| call.numbers(2).into_doubles());
    let length = |row: usize| lengths.as_ref().map(|all| all[row]);
    Ok(call.texts(0).narrowed(|row, text| characters(text, starts[row], length(row))).into())
}

/// The characters at positions from `round(start)` to before `round(start) + round(length)`.
#[inline]
fn characters(text: &str, start: f64, length: Option<f64>) -> &str {
    let whole = |value: f64| match value as i64 as f64 == value {
        true => value,
        false => value.floor() + f64::from(value - value.floor() >= 0.5),
    };
    let first = whole(start);
    let end = length.map_or(f64::INFINITY, |length| first + whole(length));
    if first.is_nan() || end.is_nan() || end <= first.max(1.0) {
        return "";
    }
    let skip = |text: &str, count: f64| match text.as_bytes().get(..count as usize) {
        None => text.len(),
        Some(bytes) if bytes.is_ascii() => bytes.len(),
        Some(_) => text.char_indices().nth(count as usize).map_or(text.len(), |(at, _)| at),
    };
    let rest = &text[skip(text, first - 1.0)..];
    &rest[..skip(rest, end - first.max(1.0))]
}

fn string_to_codepoints(mut call: Call<'_>) -> Result<Sequences> {
    let texts = call.texts(0);
    call.environment.runtime.check_fits(bytes(&texts), size_of::<i64>(), "code points")?;
    let runs = Runs::from_lengths(texts.iter().map(|text| text.chars().count()));
    let codes = Numbers::integers(texts.iter().flat_map(str::chars).map(u32::from));
    Ok(Sequences::Packed(runs, Items::Numbers(codes)))
}

fn codepoints_to_string(mut call: Call<'_>) -> Result<Sequences> {
    let (runs, codes) = call.take(0).packed(&call.environment.runtime)?;
    let texts = Texts::try_build(call.rows, |row, out| {
        runs.range(row).try_for_each(|index| character(&codes.get(index)).map(|c| out.push(c)))
    })?;
    Ok(texts.into())
}

fn character(code: &Item) -> Result<char> {
    let number = code.as_atomic().and_then(Atomic::to_f64).filter(|number| *number >= 0.0);
    let character = number.and_then(|number| char::from_u32(number as u32));
    character.filter(|c| is_xml_char(*c)).ok_or_else(|| {
        let code = code.as_atomic().map(Atomic::text).unwrap_or_default();
        Error::coded("FOCH0001", format!("{code} is not the code point of an XML character"))
    })
}
