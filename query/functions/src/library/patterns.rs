//! Functions with regular expressions.

use std::ops::Range;
use std::sync::Arc;

use vertq_semantic::runs::Runs;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Result, namespace};

use crate::call::Call;
use crate::environment::Environment;
use crate::function::Function;
use crate::item::Item;
use crate::pattern::{Groups, Pattern, Replacement};
use crate::tree::{Event, Name, TreeBuilder};
use crate::vector::{Items, Sequences, Texts};

pub fn functions() -> Vec<Function> {
    const THREE: &[&str] = &["xs:string?", "xs:string", "xs:string"];
    vec![
        Function::new(
            "fn:matches",
            THREE,
            "xs:boolean",
            "Whether a regular expression, with the flags s, m, i, x or q, matches somewhere.",
            matches,
        )
        .optional(1),
        Function::new(
            "fn:replace",
            &["xs:string?", "xs:string", "xs:string", "xs:string"],
            "xs:string",
            "The text with each match of a regular expression replaced; `$1` is its first group.",
            replace,
        )
        .optional(1),
        Function::new(
            "fn:tokenize",
            THREE,
            "xs:string*",
            "The parts between the matches of a regular expression, or between whitespace.",
            tokenize,
        )
        .optional(2),
        Function::new(
            "fn:analyze-string",
            THREE,
            "element(fn:analyze-string-result)",
            "The text as XML that marks the matches of a regular expression, and their groups.",
            analyze_string,
        )
        .optional(1)
        .with_effect(),
    ]
}

/// The pattern of each row, compiled once for the whole run of the query.
struct Patterns<'a> {
    runtime: &'a Runtime,
    sources: Texts,
    flags: Texts,
    is_constant: bool,
}

impl<'a> Patterns<'a> {
    /// Takes the second argument, and that at `flags`.
    fn take(call: &mut Call<'a>, flags: usize) -> Self {
        let is_constant = call.constant_text(1).is_some()
            && (!call.has(flags) || call.constant_text(flags).is_some());
        let runtime = &call.environment.runtime;
        Self { runtime, sources: call.texts(1), flags: call.texts(flags), is_constant }
    }

    /// Calls `search` for each run of rows that have the same pattern.
    fn each_run(
        &self,
        texts: &[&str],
        mut search: impl FnMut(&Pattern, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let (key, mut start) = (|row| (&self.sources[row], &self.flags[row]), 0);
        while start < texts.len() {
            self.runtime.check_cancelled();
            let other = || (start..texts.len()).find(|&row| key(row) != key(start));
            let end = if self.is_constant { None } else { other() }.unwrap_or(texts.len());
            search(&*self.compiled(start, &texts[start..end])?, start..end)?;
            start = end;
        }
        Ok(())
    }

    fn compiled(&self, row: usize, texts: &[&str]) -> Result<Arc<Pattern>> {
        const MOST_PATTERNS: usize = 4096;
        const MOST_WITH_A_LARGE_ONE: usize = 32;
        let (source, flags, cache) = (&self.sources[row], &self.flags[row], &self.runtime.by_text);
        // Only a count in braces depends on the texts' length. Few sizes make few compilations.
        let mut longest = 1 << 8;
        if source.contains('{') {
            let needed = texts.iter().map(|text| text.len()).max().unwrap_or(0);
            while longest < needed {
                longest <<= 4;
            }
        }
        cache.limit(MOST_PATTERNS);
        cache.get_or_build(format!("{longest}/{}/{flags}{source}", flags.len()), || {
            let pattern = Pattern::compile(source, flags, longest)?;
            if pattern.is_large() {
                cache.limit(MOST_WITH_A_LARGE_ONE);
            }
            Ok(pattern)
        })
    }
}

fn matches(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, mut found) = (call.texts(0), Vec::with_capacity(call.rows));
    Patterns::take(&mut call, 2).each_run(texts.views(), |pattern, rows| {
        for text in &texts.views()[rows] {
            found.push(pattern.is_match(text)?);
        }
        Ok(())
    })?;
    Ok(found.into())
}

fn replace(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, replacements, mut parts) = (call.texts(0), call.texts(2), Vec::new());
    let runtime = &call.environment.runtime;
    Patterns::take(&mut call, 3).each_run(texts.views(), |pattern, rows| {
        pattern.refuse_empty_matches()?;
        let (mut written, mut groups) = (&replacements[rows.start], Groups::default());
        let mut replacement = pattern.replacement(written)?;
        parts.push(texts.slice(rows.clone()).rewritten(|index, text, out| {
            let own = &replacements[rows.start + index];
            if !std::ptr::eq(own, written) && own != written {
                (written, replacement) = (own, pattern.replacement(own)?);
            }
            replace_all(text, pattern, &replacement, &mut groups, runtime, out)
        })?);
        Ok(())
    })?;
    Ok(Texts::concat(parts).into())
}

/// Writes nothing, and says so, if nothing matches.
#[inline]
fn replace_all(
    text: &str,
    pattern: &Pattern,
    replacement: &Replacement,
    groups: &mut Groups,
    runtime: &Runtime,
    out: &mut String,
) -> Result<bool> {
    let (needs_groups, mut done) = (replacement.needs_groups(), 0);
    let mut push = |piece: &str| -> Result<()> {
        if out.len() + piece.len() > out.capacity() {
            runtime.check_fits(out.len() + piece.len(), 3, "bytes of text")?;
        }
        out.push_str(piece);
        Ok(())
    };
    while let Some(found) = pattern.find(text, done, needs_groups.then_some(&mut *groups))? {
        runtime.check_cancelled();
        push(&text[done..found.start])?;
        for (before, group) in &replacement.pieces {
            let span = if *group == 0 { Some(found.clone()) } else { groups.get(*group) };
            push(before)?;
            push(span.map_or("", |span| &text[span]))?;
        }
        push(&replacement.last)?;
        done = found.end;
    }
    if done > 0 {
        push(&text[done..])?;
    }
    Ok(done > 0)
}

fn tokenize(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, patterns) = (call.texts(0), call.has(1).then(|| Patterns::take(&mut call, 2)));
    let mut outcome = Ok(Runs::Single(0));
    let tokens = texts.derived(|texts| {
        let mut tokens = Vec::with_capacity(texts.len());
        outcome = split(call.environment, texts, patterns, &mut tokens);
        tokens
    });
    Ok(Sequences::Packed(outcome?, Items::Texts(tokens)))
}

/// Appends the tokens of all the texts, and tells which are whose.
fn split<'t>(
    environment: &Environment,
    texts: &[&'t str],
    patterns: Option<Patterns>,
    tokens: &mut Vec<&'t str>,
) -> Result<Runs> {
    let push =
        |tokens: &mut Vec<_>, token| environment.check_room(tokens, 1).map(|()| tokens.push(token));
    let mut offsets = vec![0];
    let Some(patterns) = patterns else {
        for text in texts {
            text.split_ascii_whitespace().try_for_each(|word| push(tokens, word))?;
            offsets.push(tokens.len() as u32);
        }
        return Ok(Runs::from_offsets(offsets));
    };
    patterns.each_run(texts, |pattern, rows| {
        pattern.refuse_empty_matches()?;
        for &text in &texts[rows] {
            let mut done = 0;
            while let Some(found) = pattern.find(text, done, None)? {
                push(tokens, &text[done..found.start])?;
                done = found.end;
            }
            if !text.is_empty() {
                push(tokens, &text[done..])?;
            }
            offsets.push(tokens.len() as u32);
        }
        Ok(())
    })?;
    Ok(Runs::from_offsets(offsets))
}

fn analyze_string(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, mut results) = (call.texts(0), Vec::with_capacity(call.rows));
    let environment = call.environment;
    Patterns::take(&mut call, 2).each_run(texts.views(), |pattern, rows| {
        pattern.refuse_empty_matches()?;
        for text in &texts.views()[rows] {
            let tree = TreeBuilder::new(&environment.runtime)?;
            let mut analysis = Analysis { tree, pattern, text, groups: Groups::default() };
            analysis.whole()?;
            let root = analysis.tree.into_element(environment.resources.base_uri.clone())?;
            results.push(Item::Temporary(root));
        }
        Ok(())
    })?;
    Ok(Sequences::single(Items::pack(results)))
}

/// Writes the result of `fn:analyze-string` for one text.
struct Analysis<'a> {
    tree: TreeBuilder<'a>,
    pattern: &'a Pattern,
    text: &'a str,
    groups: Groups,
}

impl Analysis<'_> {
    fn whole(&mut self) -> Result<()> {
        self.element("analyze-string-result", |this| {
            this.tree.add(Event::Namespace("fn", namespace::FN))?;
            let mut done = 0;
            loop {
                let found = this.pattern.find(this.text, done, Some(&mut this.groups))?;
                let before = done..found.as_ref().map_or(this.text.len(), |found| found.start);
                if !before.is_empty() {
                    this.element("non-match", |this| this.characters(before))?;
                }
                let Some(found) = found else { return Ok(()) };
                done = found.end;
                this.element("match", |this| this.group_content(0, found))?;
            }
        })
    }

    fn group_content(&mut self, group: usize, mut rest: Range<usize>) -> Result<()> {
        let inner = (1..).zip(self.pattern.parents()).filter(|(_, parent)| **parent == group);
        let mut inner: Vec<_> =
            inner.filter_map(|(number, _)| Some((self.groups.get(number)?, number))).collect();
        inner.sort_by_key(|(span, _)| (span.start, span.end));
        for (span, number) in inner {
            // It may be left from an earlier round of a repeated group around it.
            if span.start < rest.start || span.end > rest.end {
                continue;
            }
            self.characters(std::mem::replace(&mut rest.start, span.end)..span.start)?;
            self.element("group", |this| {
                this.tree.add(Event::Attribute(Name::new("", "nr"), &number.to_string()))?;
                this.group_content(number, span)
            })?;
        }
        self.characters(rest)
    }

    fn element(&mut self, local: &str, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let name = Name { namespace: namespace::FN, prefix: "fn", local };
        self.tree.add(Event::Open(name))?;
        fill(self)?;
        self.tree.add(Event::Close(name))
    }

    fn characters(&mut self, span: Range<usize>) -> Result<()> {
        if span.is_empty() { Ok(()) } else { self.tree.add(Event::Text(&self.text[span])) }
    }
}
