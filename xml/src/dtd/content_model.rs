//! Content models, reduced to which children can repeat.

use std::collections::BTreeMap;

use super::input::Input;
use crate::error::Parse;
use crate::limits;

/// Each child's name, and whether it can occur more than once.
type Children = BTreeMap<String, bool>;

/// `contentspec ::= 'EMPTY' | 'ANY' | Mixed | children`
pub fn read(input: &mut Input<'_>) -> Parse<Children> {
    if input.eat("EMPTY") || input.eat("ANY") {
        return Ok(Children::new());
    } else if !input.eat("(") {
        return input.expected("EMPTY, ANY or '('");
    }
    input.space()?;
    if input.eat("#PCDATA") { mixed(input) } else { group(input, 1) }
}

/// `Mixed ::= '(' S? '#PCDATA' (S? '|' S? Name)* S? ')*' | '(' S? '#PCDATA' S? ')'`
fn mixed(input: &mut Input<'_>) -> Parse<Children> {
    let mut children = Children::new();
    input.space()?;
    while input.eat("|") {
        input.space()?;
        children.insert(input.qualified_name()?, true);
        input.space()?;
    }
    if !input.eat(")*") {
        input.expect(if children.is_empty() { ")" } else { ")*" })?;
    }
    Ok(children)
}

/// A choice or a sequence, after its `(`.
fn group(input: &mut Input<'_>, depth: usize) -> Parse<Children> {
    if depth > limits::CONTENT_MODEL_DEPTH {
        let limit = limits::CONTENT_MODEL_DEPTH;
        return input.fail(format!("a content model nests past the limit of {limit} groups"));
    }
    let mut children = particle(input, depth)?;
    let separator = if input.rest().starts_with(',') { "," } else { "|" };
    while input.eat(separator) {
        let mut more = particle(input, depth)?;
        if more.len() > children.len() {
            std::mem::swap(&mut more, &mut children);
        }
        for (name, repeats) in more {
            let again = repeats || separator == ",";
            children.entry(name).and_modify(|known| *known |= again).or_insert(repeats);
        }
    }
    input.expect(")")?;
    if repeats(input) {
        children.values_mut().for_each(|repeats| *repeats = true);
    }
    Ok(children)
}

/// `cp ::= (Name | choice | seq) ('?' | '*' | '+')?`, with the space around it.
fn particle(input: &mut Input<'_>, depth: usize) -> Parse<Children> {
    input.space()?;
    let children = match input.eat("(") {
        true => group(input, depth + 1)?,
        false => Children::from([(input.qualified_name()?, repeats(input))]),
    };
    input.space()?;
    Ok(children)
}

fn repeats(input: &mut Input<'_>) -> bool {
    !input.eat("?") && (input.eat("*") || input.eat("+"))
}
