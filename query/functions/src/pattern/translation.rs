//! From XPath's regular expressions (Functions and Operators 3.1, 5.6.1, on XML Schema 1.1) to the
//! syntax of the `regex` and `fancy-regex` crates.
//!
//! The flags are applied here, since theirs differ: under `i`, `\p{Lu}` is still upper case alone.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use vertq_values::{Error, Result, excerpt};

use super::classes;

const MOST_BYTES: usize = 1 << 20;
const MOST_NESTING: usize = 50;
/// Each of Unicode's sets takes far more time and memory than its few characters of pattern.
const MOST_LARGE_SETS: usize = 1000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    dot_matches_all: bool,
    is_multiline: bool,
    ignores_case: bool,
    ignores_space: bool,
    pub is_quoted: bool,
}

impl Flags {
    pub fn parse(letters: &str) -> Result<Self> {
        let mut flags = Self::default();
        for letter in letters.chars() {
            *match letter {
                's' => &mut flags.dot_matches_all,
                'm' => &mut flags.is_multiline,
                'i' => &mut flags.ignores_case,
                'x' => &mut flags.ignores_space,
                'q' => &mut flags.is_quoted,
                _ => {
                    let found = excerpt(letters);
                    let message = format!("the flags are s, m, i, x and q, not \"{found}\"");
                    return Err(Error::coded("FORX0001", message));
                }
            } = true;
        }
        Ok(flags)
    }
}

/// The anchors of the `m` flag, as they are written. Nothing else in a translation looks like them.
pub const LINE_START: &str = "(?m:^)";
pub const LINE_END: &str = "(?m:$)";

#[derive(Default)]
pub struct Translation {
    pub regex: String,
    /// The text that it matches, if it matches just one.
    pub literal: Option<String>,
    /// For each group from the first, the number of the group around it, or zero.
    pub parents: Vec<usize>,
    pub has_back_references: bool,
}

/// What an escape or a plain character stands for.
enum Member {
    One(char),
    /// A whole class, with its brackets.
    Set(String),
}

struct Translator<'p> {
    pattern: &'p str,
    rest: &'p str,
    flags: Flags,
    longest_text: usize,
    /// The groups that are open: their numbers, or zero where they do not capture.
    open: Vec<usize>,
    large_sets: usize,
    out: Translation,
}

/// The translation holds for texts of up to `longest_text` characters. That way a count such as
/// `{2147483647}` need not be spelt out.
pub fn translate(pattern: &str, flags: Flags, longest_text: usize) -> Result<Translation> {
    if pattern.len() > MOST_BYTES {
        return Err(too_large(pattern, &format!("it has more than {MOST_BYTES} bytes")));
    }
    let stripped = (flags.ignores_space && !flags.is_quoted).then(|| without_space(pattern));
    let mut translator = Translator {
        pattern,
        rest: stripped.as_deref().unwrap_or(pattern),
        flags,
        longest_text,
        open: Vec::new(),
        large_sets: 0,
        out: Translation { literal: Some(String::new()), ..Translation::default() },
    };
    translator.expression()?;
    Ok(translator.out)
}

pub fn too_large(pattern: &str, cause: &str) -> Error {
    Error::coded(
        "XPDY0130",
        format!("the pattern \"{}\" passes a limit: {cause}", excerpt(pattern)),
    )
}

/// The `x` flag takes away whitespace, but not within a class.
fn without_space(pattern: &str) -> String {
    let (mut classes, mut is_escaped) = (0_usize, false);
    let stays = |c: &char| {
        if classes == 0 && matches!(c, ' ' | '\t' | '\n' | '\r') {
            return false;
        }
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '[' => classes += 1,
            ']' => classes = classes.saturating_sub(1),
            _ => {}
        }
        true
    };
    pattern.chars().filter(stays).collect()
}

fn push_character(c: char, out: &mut String) {
    if c.is_ascii_alphanumeric() {
        out.push(c);
    } else {
        out.push_str(&format!(r"\x{{{:X}}}", u32::from(c)));
    }
}

impl Translator<'_> {
    fn invalid(&self, cause: &str) -> Error {
        let pattern = excerpt(self.pattern);
        let place = match self.rest {
            "" => "at its end".to_owned(),
            rest => format!("before \"{}\"", excerpt(rest)),
        };
        Error::coded("FORX0002", format!("the pattern \"{pattern}\" is not valid {place}: {cause}"))
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// Writes what is no plain character.
    fn write(&mut self, regex: &str) {
        self.out.literal = None;
        self.out.regex.push_str(regex);
    }

    /// `regExp ::= (atom quantifier?)* ('|' (atom quantifier?)*)*`, with its groups.
    fn expression(&mut self) -> Result<()> {
        while let Some(c) = self.next() {
            match c {
                _ if self.flags.is_quoted => self.character(c)?,
                '|' => self.write("|"),
                '(' => self.open_group()?,
                _ => {
                    self.atom(c)?;
                    self.quantifier()?;
                }
            }
        }
        if self.open.is_empty() { Ok(()) } else { Err(self.invalid("a `(` is not closed")) }
    }

    fn open_group(&mut self) -> Result<()> {
        self.check_nesting(self.open.len())?;
        if self.eat("?:") {
            self.open.push(0);
            self.write("(?:");
        } else {
            self.out.parents.push(self.open.iter().copied().max().unwrap_or(0));
            self.open.push(self.out.parents.len());
            self.write("(");
        }
        Ok(())
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        if depth >= MOST_NESTING {
            return Err(too_large(
                self.pattern,
                &format!("it nests more than {MOST_NESTING} deep"),
            ));
        }
        Ok(())
    }

    /// `atom ::= NormalChar | charClass | backReference`, or the `)` that ends a group.
    fn atom(&mut self, first: char) -> Result<()> {
        let Flags { dot_matches_all, is_multiline, .. } = self.flags;
        match first {
            ')' if self.open.pop().is_some() => {
                // `fancy-regex` refuses to repeat an empty group.
                self.write(if self.out.regex.ends_with("(?:") { "a{0})" } else { ")" })
            }
            '.' => self.write(if dot_matches_all { "(?s:.)" } else { r"[^\n\r]" }),
            '^' => self.write(if is_multiline { LINE_START } else { "(?:^)" }),
            '$' => self.write(if is_multiline { LINE_END } else { "(?:$)" }),
            '[' => {
                let class = self.class(0)?;
                self.write(&class);
            }
            '\\' if self.rest.starts_with(|c| matches!(c, '1'..='9')) => self.back_reference()?,
            '\\' => match self.escape()? {
                Member::One(c) => self.character(c)?,
                Member::Set(class) => self.write(&class),
            },
            '?' | '*' | '+' | '{' => {
                return Err(self.invalid(&format!("`{first}` repeats nothing")));
            }
            ')' | ']' | '}' => return Err(self.invalid(&format!("`{first}` closes nothing"))),
            _ => self.character(first)?,
        }
        Ok(())
    }

    fn character(&mut self, c: char) -> Result<()> {
        if self.flags.ignores_case {
            let variants = self.range(c, c)?;
            self.write(&format!("[{variants}]"));
        } else {
            self.out.literal.iter_mut().for_each(|literal| literal.push(c));
            push_character(c, &mut self.out.regex);
        }
        Ok(())
    }

    /// `quantifier ::= ([?*+] | '{' Digits (',' Digits?)? '}') '?'?`, if it is there.
    fn quantifier(&mut self) -> Result<()> {
        if let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.eat(sign)) {
            self.write(sign);
        } else if self.eat("{") {
            let least = self.count().ok_or_else(|| self.invalid("expected a count after `{`"))?;
            let most = if self.eat(",") { self.count() } else { Some(least) };
            if !self.eat("}") {
                return Err(self.invalid("expected `}` after the count"));
            } else if most.is_some_and(|most| most < least) {
                return Err(self.invalid("the second count is less than the first"));
            }
            let most = most.filter(|most| *most <= self.longest_text).map(|most| most.to_string());
            let least = least.min(self.longest_text.saturating_add(1));
            self.write(&format!("{{{least},{}}}", most.unwrap_or_default()));
        } else {
            return Ok(());
        }
        if self.eat("?") {
            self.write("?");
        }
        Ok(())
    }

    fn count(&mut self) -> Option<usize> {
        let digits;
        (digits, self.rest) =
            self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
    }

    /// `backReference ::= '\' [1-9][0-9]*`, with as many digits as name an earlier group.
    fn back_reference(&mut self) -> Result<()> {
        let (mut group, groups) = (0, self.out.parents.len());
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10))
            && (group == 0 || group * 10 + digit as usize <= groups)
        {
            group = group * 10 + digit as usize;
            self.next();
        }
        if group > groups || self.open.contains(&group) {
            return Err(self.invalid(&format!("group {group} does not end before `\\{group}`")));
        }
        // A group that has not matched counts as empty.
        let case = if self.flags.ignores_case { "i" } else { "" };
        self.write(&format!("(?{case}:(?({group})\\{group}|))"));
        self.out.has_back_references = true;
        Ok(())
    }

    /// `SingleCharEsc | MultiCharEsc | catEsc | complEsc`, after the backslash.
    fn escape(&mut self) -> Result<Member> {
        let letter = self.next().ok_or_else(|| self.invalid("nothing follows the `\\`"))?;
        let items = match letter {
            'n' => return Ok(Member::One('\n')),
            'r' => return Ok(Member::One('\r')),
            't' => return Ok(Member::One('\t')),
            _ if r"\|.?*+(){}-[]^$".contains(letter) => return Ok(Member::One(letter)),
            'p' | 'P' => {
                let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
                let (name, rest) =
                    braced.ok_or_else(|| self.invalid("expected a name in braces"))?;
                let items = classes::of_property(name);
                let items =
                    items.ok_or_else(|| self.invalid("there is no such category or block"))?;
                self.rest = rest;
                items
            }
            _ => classes::of_letter(letter.to_ascii_lowercase()).ok_or_else(|| {
                self.invalid(&format!("there is no escape `\\{}`", excerpt(&letter.to_string())))
            })?,
        };
        if !matches!(letter, 's' | 'S') {
            self.count_large_set()?;
        }
        Ok(Member::Set(format!("[{}{items}]", if letter.is_ascii_uppercase() { "^" } else { "" })))
    }

    fn count_large_set(&mut self) -> Result<()> {
        self.large_sets += 1;
        if self.large_sets > MOST_LARGE_SETS {
            let cause = format!("it has more than {MOST_LARGE_SETS} large sets of characters");
            return Err(too_large(self.pattern, &cause));
        }
        Ok(())
    }

    /// `charClassExpr ::= '[' '^'? charGroupPart+ ('-' charClassExpr)? ']'`, after the `[`.
    fn class(&mut self, depth: usize) -> Result<String> {
        self.check_nesting(self.open.len() + depth)?;
        let mut class = String::from(if self.eat("^") { "[^" } else { "[" });
        loop {
            class += &self.class_part()?;
            if self.eat("]") {
                return Ok(class + "]");
            } else if self.eat("-[") {
                let class = format!("[{class}]&&[^{}]]", self.class(depth + 1)?);
                let closed = self.eat("]").then_some(class);
                return closed.ok_or_else(|| self.invalid("expected `]` after a subtraction"));
            }
        }
    }

    /// `charGroupPart ::= singleChar ('-' singleChar)? | charClassEsc`
    fn class_part(&mut self) -> Result<String> {
        let starts_with_hyphen = self.rest.starts_with('-');
        let first = match self.class_member()? {
            Member::One(c) => c,
            Member::Set(class) => return Ok(class),
        };
        let is_last = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
        if is_last || !self.eat("-") {
            return self.range(first, first);
        }
        if starts_with_hyphen || self.rest.starts_with('-') {
            return Err(self.invalid("a `-` at either end of a range needs a backslash"));
        }
        match self.class_member()? {
            Member::One(last) if first <= last => self.range(first, last),
            Member::One(_) => Err(self.invalid("the range ends before it starts")),
            Member::Set(_) => Err(self.invalid("a range must end in one character")),
        }
    }

    fn class_member(&mut self) -> Result<Member> {
        match self.next() {
            Some('\\') => self.escape(),
            Some(bracket @ ('[' | ']')) => {
                Err(self.invalid(&format!("`{bracket}` needs a backslash here")))
            }
            Some(c) => Ok(Member::One(c)),
            None => Err(self.invalid("a `[` is not closed")),
        }
    }

    /// The items of a class for these characters, and under `i` for their other cases.
    fn range(&mut self, first: char, last: char) -> Result<String> {
        let mut set = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
        if self.flags.ignores_case {
            let mut cased = set.clone();
            // Folding visits each character of a range.
            if u32::from(last) - u32::from(first) > 0xFF {
                self.count_large_set()?;
                cased.intersect(&classes::CASED);
            }
            cased.case_fold_simple();
            set.union(&cased);
        }
        let mut items = String::new();
        for range in set.iter() {
            push_character(range.start(), &mut items);
            if range.end() != range.start() {
                items.push('-');
                push_character(range.end(), &mut items);
            }
        }
        Ok(items)
    }
}
