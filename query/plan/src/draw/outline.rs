//! Lines of text, drawn as a tree.

pub struct Tree {
    pub line: String,
    pub children: Vec<Tree>,
}

impl Tree {
    pub fn new(line: impl Into<String>, children: Vec<Self>) -> Self {
        Self { line: line.into(), children }
    }

    pub fn text(&self) -> String {
        let mut out = String::new();
        self.write("", &mut out);
        out
    }

    fn write(&self, indent: &str, out: &mut String) {
        out.push_str(&self.line);
        out.push('\n');
        for (index, child) in self.children.iter().enumerate() {
            let last = index + 1 == self.children.len();
            let (branch, below) = if last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            out.push_str(indent);
            out.push_str(branch);
            child.write(&format!("{indent}{below}"), out);
        }
    }
}
