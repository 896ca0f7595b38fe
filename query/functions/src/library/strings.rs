//! Functions on strings.

use memchr::memmem::Finder;
use vertq_values::{Number, Result, Rounding};

use crate::call::Call;
use crate::function::{Digits, Focus, Function};
use crate::vector::{Numbers, Sequences, Texts};

pub fn functions() -> Vec<Function> {
    const ONE: &[&str] = &["xs:string?"];
    const TWO: &[&str] = &["xs:string?", "xs:string?"];
    let test = |name, help, kernel| Function::new(name, TWO, "xs:boolean", help, kernel);
    let text =
        |name, parameters, help, kernel| Function::new(name, parameters, "xs:string", help, kernel);
    vec![
        test("fn:contains", "Whether the second text occurs in the first.", contains),
        test("fn:starts-with", "Whether the first text starts with the second.", |call| {
            test_pairs(call, |text, start| text.starts_with(start))
        }),
        test("fn:ends-with", "Whether the first text ends with the second.", |call| {
            test_pairs(call, |text, end| text.ends_with(end))
        }),
        text(
            "fn:substring-before",
            TWO,
            "What comes before the second text in the first.",
            |call| cut(call, |text, mark| Some(text.split_once(mark)?.0)),
        ),
        text("fn:substring-after", TWO, "What comes after the second text in the first.", |call| {
            cut(call, |text, mark| Some(text.split_once(mark)?.1))
        }),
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
        text("fn:normalize-space", ONE, "The words, with one space between them.", |call| {
            rewrite(call, |text, out| join(text.split_ascii_whitespace(), " ", out))
        })
        .focus(Focus::Text),
        text("fn:lower-case", ONE, "The text in lower case.", |call| {
            rewrite(call, |text, out| {
                recase(text, str::make_ascii_lowercase, str::to_lowercase, out)
            })
        }),
        text("fn:upper-case", ONE, "The text in upper case.", |call| {
            rewrite(call, |text, out| {
                recase(text, str::make_ascii_uppercase, str::to_uppercase, out)
            })
        }),
        text(
            "fn:translate",
            &["xs:string?", "xs:string", "xs:string"],
            "The text, with each character of the second replaced by that of the third.",
            translate,
        ),
        Function::new(
            "fn:string-length",
            ONE,
            "xs:integer",
            "The number of characters.",
            |mut call| {
                Ok(Numbers::integers(call.texts(0).iter().map(|text| text.chars().count() as i64))
                    .into())
            },
        )
        .focus(Focus::Text)
        .digits(Digits::Length),
    ]
}

fn contains(mut call: Call<'_>) -> Result<Sequences> {
    let Some(needle) = call.constant_text(1).map(str::to_owned) else {
        return test_pairs(call, |text, part| text.contains(part));
    };
    let (finder, texts) = (Finder::new(&needle), call.texts(0));
    Ok(texts.iter().map(|text| finder.find(text.as_bytes()).is_some()).collect::<Vec<_>>().into())
}

fn test_pairs(mut call: Call<'_>, holds: impl Fn(&str, &str) -> bool) -> Result<Sequences> {
    let (texts, parts) = (call.texts(0), call.texts(1));
    Ok(texts.iter().zip(parts.iter()).map(|(a, b)| holds(a, b)).collect::<Vec<_>>().into())
}

fn cut(
    mut call: Call<'_>,
    part: for<'t> fn(&'t str, &str) -> Option<&'t str>,
) -> Result<Sequences> {
    let marks = call.texts(1);
    Ok(call.texts(0).narrowed(|row, text| part(text, &marks[row]).unwrap_or("")).into())
}

fn rewrite(mut call: Call<'_>, write: impl Fn(&str, &mut String)) -> Result<Sequences> {
    let texts = call.texts(0);
    Ok(Texts::build(call.rows, |row, out| write(&texts[row], out)).into())
}

#[inline]
fn recase(text: &str, of_ascii: fn(&mut str), of_any: fn(&str) -> String, out: &mut String) {
    if text.is_ascii() {
        let start = out.len();
        out.push_str(text);
        of_ascii(&mut out[start..]);
    } else {
        out.push_str(&of_any(text));
    }
}

fn concat(mut call: Call<'_>) -> Result<Sequences> {
    let parts: Vec<_> = (0..call.arguments.len()).map(|index| call.texts(index)).collect();
    Ok(Texts::build(call.rows, |row, out| out.extend(parts.iter().map(|part| &part[row]))).into())
}

fn string_join(mut call: Call<'_>) -> Result<Sequences> {
    let ((runs, texts), separators) = (call.text_lists(0)?, call.texts(1));
    let parts = |row| texts.views()[runs.range(row)].iter().copied();
    Ok(Texts::build(call.rows, |row, out| join(parts(row), &separators[row], out)).into())
}

fn translate(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, from, to) = (call.texts(0), call.texts(1), call.texts(2));
    let replace = |row: usize, c| {
        from[row].chars().position(|f| f == c).map_or(Some(c), |at| to[row].chars().nth(at))
    };
    let write = |row: usize, out: &mut String| {
        out.extend(texts[row].chars().filter_map(|c| replace(row, c)))
    };
    Ok(Texts::build(call.rows, write).into())
}

fn substring(mut call: Call<'_>) -> Result<Sequences> {
    let (starts, lengths) = (call.numbers(1), call.has(2).then(|| call.numbers(2)));
    let length = |row| lengths.as_ref().map(|all| all.get(row));
    Ok(call.texts(0).narrowed(|row, text| characters(text, starts.get(row), length(row))).into())
}

fn join<'t>(parts: impl Iterator<Item = &'t str>, separator: &str, out: &mut String) {
    for (index, part) in parts.enumerate() {
        out.extend([if index > 0 { separator } else { "" }, part]);
    }
}

/// The characters at positions from `round(start)` to before `round(start) + round(length)`.
fn characters(text: &str, start: Number, length: Option<Number>) -> &str {
    let whole = |number: Number| Rounding::HalfUp.double(number.to_f64(), 0);
    let first = whole(start);
    let end = length.map_or(f64::INFINITY, |length| first + whole(length));
    if first.is_nan() || end.is_nan() || end <= first.max(1.0) {
        return "";
    }
    let skip = |text: &str, count: f64| {
        text.char_indices().nth(count as usize).map_or(text.len(), |(at, _)| at)
    };
    let rest = &text[skip(text, first - 1.0)..];
    if length.is_some() { &rest[..skip(rest, end - first.max(1.0))] } else { rest }
}
