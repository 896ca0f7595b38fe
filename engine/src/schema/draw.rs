//! The schema as a tree. Each object is drawn in full once, where it is nearest to a root.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::fmt;

use hashbrown::HashSet;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use vertq_values::{counted, escape_for_terminal, excerpt};

use super::describe::{Description, Kind, Names, Part};

/// An object that lies deeper starts a tree of its own.
const DEEPEST: usize = 12;
const MOST_MEMBERS: usize = 200;
/// In a longer tree, the rare members of each element share a line.
const LONG_TREE: usize = 500;
const MOST_LINES: usize = 3000;
const MOST_NAMES: usize = 6;
const WIDEST_TREE: usize = 52;
const WIDEST_EXAMPLES: usize = 44;
const LEGEND: &str = "? optional   + repeated   * both   … drawn elsewhere";

struct Line {
    tree: String,
    count: String,
    kind: &'static str,
    remarks: Vec<String>,
}

struct Drawing<'a> {
    objects: &'a [Part],
    /// For each object, the member at which it is drawn in full.
    homes: Vec<Option<&'a Part>>,
    /// The names that only a namespace tells apart.
    namesakes: HashSet<&'a str>,
    folds_rare: bool,
    deferred: VecDeque<usize>,
    lines: Vec<Line>,
}

pub(super) fn tree(description: &Description, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let Description { documents, objects, relationships, .. } = description;
    let mut lines = Drawing::lines(description, false);
    if lines.len() > LONG_TREE {
        lines = Drawing::lines(description, true);
    }
    let widest = |width: fn(&Line) -> usize| lines.iter().map(width).max().unwrap_or(0);
    let tree_width = widest(|line| line.tree.width()).min(WIDEST_TREE);
    let (count_width, kind_width) =
        (widest(|line| line.count.len()), widest(|line| line.kind.len()));
    for Line { tree, count, kind, remarks } in &lines {
        let padding = " ".repeat(tree_width.saturating_sub(tree.width()));
        let remarks = remarks.join("; ");
        let line = format!("{tree}{padding}  {count:>count_width$}  {kind:kind_width$}  {remarks}");
        writeln!(f, "{}", line.trim_end())?;
    }
    if lines.len() >= MOST_LINES {
        writeln!(f, "… the tree stops here; the JSON has all of it")?;
    }
    for relationship in relationships {
        let properties = match &relationship.properties[..] {
            [] => String::new(),
            properties => format!(": {}", listed(properties)),
        };
        writeln!(f, "relationship of {}{properties}", listed(&relationship.objects))?;
    }
    write!(
        f,
        "\n{}, {}   {LEGEND}",
        counted(*documents, "document"),
        counted(objects.len(), "kind") + " of object"
    )
}

/// The members that get a line each, and the rest.
fn split(part: &Part, folds_rare: bool) -> (Vec<&Part>, Vec<&Part>) {
    let is_common = |member: &&Part| !(folds_rare && member.occurrence.is_some_and(|own| own.rare));
    let (mut shown, mut folded): (Vec<_>, Vec<_>) = part.members.iter().partition(is_common);
    folded.extend(shown.drain(shown.len().min(MOST_MEMBERS)..));
    folded.sort_by_key(|member| Reverse(member.count));
    (shown, folded)
}

fn homes(description: &Description, folds_rare: bool) -> Vec<Option<&Part>> {
    let mut homes = vec![None; description.objects.len()];
    let mut pending: VecDeque<_> = description.roots.iter().collect();
    while let Some(part) = pending.pop_front() {
        match part.object {
            Some(object) if homes[object].is_some() => {}
            Some(object) => {
                homes[object] = Some(part);
                pending.extend(split(&description.objects[object], folds_rare).0);
            }
            None => pending.extend(split(part, folds_rare).0),
        }
    }
    homes
}

/// The names that two roots, or two members of one element, have in common.
fn namesakes(description: &Description) -> HashSet<&str> {
    let (mut shared, mut pending) = (HashSet::new(), vec![&description.roots]);
    pending.extend(description.objects.iter().map(|object| &object.members));
    while let Some(siblings) = pending.pop() {
        let mut seen = HashSet::new();
        shared.extend(siblings.iter().map(|part| &*part.name).filter(|name| !seen.insert(*name)));
        pending.extend(siblings.iter().map(|part| &part.members));
    }
    shared
}

impl<'a> Drawing<'a> {
    fn lines(description: &'a Description, folds_rare: bool) -> Vec<Line> {
        let (objects, homes) = (&description.objects, homes(description, folds_rare));
        let (namesakes, deferred) = (namesakes(description), VecDeque::new());
        let mut drawing =
            Self { objects, homes, namesakes, folds_rare, deferred, lines: Vec::new() };
        for root in &description.roots {
            drawing.part(root, ["", ""], 0);
        }
        while let Some(object) = drawing.deferred.pop_front() {
            drawing.part(&objects[object], ["… ", "  "], 0);
        }
        drawing.lines
    }

    /// `branch` goes before the part's own line, and `indent` before those of its members.
    fn part(&mut self, part: &'a Part, [branch, indent]: [&str; 2], depth: usize) {
        if self.lines.len() >= MOST_LINES {
            return;
        }
        let is_home =
            |&object: &usize| self.homes[object].is_some_and(|home| std::ptr::eq(home, part));
        let whole = match part.object.filter(is_home) {
            Some(object) if depth > DEEPEST => {
                self.deferred.push_back(object);
                part
            }
            Some(object) => &self.objects[object],
            None => part,
        };
        let mut line = line(part, whole, branch);
        if self.namesakes.contains(&*part.name) && !part.namespace.is_empty() {
            line.remarks.insert(0, format!("in {}", escape_for_terminal(&part.namespace)));
        }
        self.lines.push(line);
        let (shown, folded) = split(whole, self.folds_rare);
        for (index, member) in shown.into_iter().enumerate() {
            let is_last = index + 1 == whole.members.len();
            let [branch, below] = if is_last { ["└─ ", "   "] } else { ["├─ ", "│  "] };
            self.part(
                member,
                [&format!("{indent}{branch}"), &format!("{indent}{below}")],
                depth + 1,
            );
        }
        if !folded.is_empty() {
            let tree = format!("{indent}└─ and {} more", grouped(folded.len() as u64));
            let names: Vec<_> = folded.iter().map(|member| member.name.clone()).collect();
            let remarks = vec![listed(&names)];
            self.lines.push(Line { tree, count: String::new(), kind: "", remarks });
        }
    }
}

/// `whole` is the object that is drawn at `part`, else `part` itself.
fn line(part: &Part, whole: &Part, branch: &str) -> Line {
    let mark = match part.occurrence.map(|own| (own.optional, own.repeated)) {
        _ if branch.is_empty() => "",
        Some((true, true)) => "*",
        Some((true, false)) => "?",
        Some((false, true)) => "+",
        _ => "",
    };
    let mut remarks = Vec::new();
    if whole.count != part.count {
        remarks.push(format!("{} in all", grouped(whole.count)));
    }
    if part.occurrence.is_some_and(|own| own.rare) && !branch.is_empty() {
        remarks.push("rare".to_owned());
    }
    let origin = |names: &Names| match names.from {
        "data" => "",
        "dtd" => " (DTD)",
        _ => " (declared)",
    };
    remarks
        .extend(whole.key.iter().map(|key| format!("key {}{}", listed(&key.names), origin(key))));
    remarks.extend(whole.references.iter().map(|to| match &to.names[..] {
        [] => format!("reference{}", origin(to)),
        names => format!("→ {}{}", listed(names), origin(to)),
    }));
    if !whole.inline.is_empty() {
        remarks.push(format!("with {}", listed(&whole.inline)));
    }
    if !whole.examples.is_empty() {
        remarks.push(examples(whole));
    }
    let kind = match (part.kind, whole.value_type) {
        (Kind::Object, _) => "object",
        (Kind::Mixed, _) => "mixed",
        (_, Some(_)) if whole.examples.is_empty() => "empty",
        (_, value_type) => value_type.unwrap_or(""),
    };
    let elsewhere = if whole.object.is_some() { " …" } else { "" };
    let tree = format!("{branch}{}{mark}{elsewhere}", excerpt(&part.name));
    Line { tree, count: grouped(part.count), kind, remarks }
}

/// As many as fit; the first is cut if it must be.
fn examples(part: &Part) -> String {
    let quote = if part.value_type == Some("text") { "'" } else { "" };
    let mut shown = String::new();
    for example in &part.examples {
        let words = example.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let text = escape_for_terminal(&words);
        if shown.is_empty() {
            let mut width = 0;
            let fits = |c: &char| {
                width += c.width().unwrap_or(0);
                width <= WIDEST_EXAMPLES
            };
            let start: String = text.chars().take_while(fits).collect();
            let more = if start.len() < text.len() { "…" } else { "" };
            shown = format!("{quote}{start}{more}{quote}");
        } else if shown.width() + text.width() <= WIDEST_EXAMPLES {
            shown += &format!(", {quote}{text}{quote}");
        }
    }
    shown
}

fn listed(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_NAMES).map(|name| excerpt(name)).collect();
    shown.join(", ") + if names.len() > MOST_NAMES { ", …" } else { "" }
}

/// `1,234,567`.
fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
