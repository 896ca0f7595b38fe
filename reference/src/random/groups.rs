//! Grouping trees.

use super::expression::{COMPARISONS, PROPERTIES};
use super::{Writer, last_name};

const WINDOWS: &[&str] = &[
    "2",
    "5",
    "0.5",
    "3 step 2",
    "2 step 3",
    "4 from 1",
    "5 step 2 from -2",
    "1.5 step 0.5 from 0",
];

impl Writer {
    pub fn group_query(&mut self) -> String {
        self.main_path() + &self.where_clause(12) + &self.summary()
    }

    pub fn summary(&mut self) -> String {
        let taken = &mut Vec::new();
        match self.rng.below(10) {
            0 | 1 => format!(" aggregate {}", self.totals(2, taken, &mut Vec::new())),
            2 => format!(" {} {}", self.grouping(1, Some(taken)), self.grouping(0, Some(taken))),
            _ => format!(" {}", self.grouping(2, None)),
        }
    }

    /// `siblings` holds the names of the columns beside a nested grouping.
    fn grouping(&mut self, depth: usize, siblings: Option<&mut Vec<String>>) -> String {
        let mut taken = Vec::new();
        let keys: Vec<String> =
            (0..self.rng.pick(&[1, 1, 1, 2])).map(|_| self.key(&mut taken)).collect();
        let default =
            (keys.len() == 1 && !keys[0].contains(": ")).then(|| format!("by_{}", taken[0]));
        let is_nested = siblings.is_some();
        let prefix = siblings
            .map(|siblings| self.column(default.as_deref(), siblings).1)
            .unwrap_or_default();

        let mut sortable = taken.clone();
        let mut numeric = vec!["count()".to_string(), self.numeric_total()];
        let totals = self.totals(depth, &mut taken, &mut numeric);
        sortable.extend(numeric.iter().cloned());
        let having = self.maybe(25, |writer| {
            let total = &numeric[writer.rng.below(numeric.len())];
            let or_else = writer.pick(&["", "", "", " or count() = 1", " and count() < 9"]);
            format!(
                " having {total} {} {}{or_else}",
                writer.pick(COMPARISONS),
                writer.rng.between(1, 3)
            )
        });
        let order = self.maybe(35, |writer| writer.order_by(&sortable)) + &self.limit();
        let start = format!(
            "{prefix}{} {}{having}",
            self.pick(&["group by", "group by", "GROUP BY:"]),
            keys.join(", ")
        );
        if is_nested || self.rng.chance(30) {
            format!("{start}{order} return {totals}")
        } else {
            format!("{start} return {totals}{order}")
        }
    }

    fn key(&mut self, taken: &mut Vec<String>) -> String {
        let (default, key) = match self.rng.below(11) {
            10 => (None, self.list()),
            0 => (None, self.string(0)),
            1 => (
                None,
                if self.rng.chance(50) {
                    format!("0 + {}", self.exact(1))
                } else {
                    format!("boolean({})", self.condition(0))
                },
            ),
            2 => {
                let path = self.near(&["n", "d", "v", "@x"]);
                (
                    last_name(&path).map(String::from),
                    format!("{path} window {}", self.pick(WINDOWS)),
                )
            }
            _ => self.value_path(),
        };
        self.column(default.as_deref(), taken).1 + &key
    }

    /// `numeric` gains the names of the columns that can be compared with a number.
    fn totals(
        &mut self,
        depth: usize,
        taken: &mut Vec<String>,
        numeric: &mut Vec<String>,
    ) -> String {
        let mut items = Vec::new();
        for _ in 0..self.rng.between(1, 3) {
            if depth > 0 && self.rng.chance(20) {
                items.push(self.grouping(depth - 1, Some(taken)));
                continue;
            }
            let is_numeric = self.rng.chance(55);
            let total = if is_numeric { self.numeric_total() } else { self.other_total() };
            let (name, prefix) = self.column(Some(&total), taken);
            if is_numeric {
                numeric.push(name);
            }
            items.push(prefix + &total);
        }
        format!("{{ {} }}", items.join(", "))
    }

    /// A total that is a number or null, free of rounding differences.
    fn numeric_total(&mut self) -> String {
        let distinct = self.pick(&["", "", "", "distinct "]);
        match self.rng.below(12) {
            0 | 1 => "count()".into(),
            2 | 3 => format!("count({distinct}{})", self.value_path().1),
            4 => format!(
                "count({distinct}{})",
                self.pick(&["./a", "./c", ".//c", "ancestor::a", "id(@ref)/self::a"])
            ),
            5..=7 => format!("sum({distinct}{})", self.near(&["n", "d", "v", "@x", "@w", "big"])),
            8 => format!(
                "{}({distinct}number({}))",
                self.pick(&["sum", "count", "min", "max"]),
                self.exact(1)
            ),
            9 => format!("avg({distinct}{})", self.near(&["n", "@x"])),
            10 => format!("median({})", self.near(&["n", "@x"])),
            _ => format!(
                "sum({}) {} count()",
                self.near(&["n", "@x"]),
                self.pick(&["+", "-", "*", "div"])
            ),
        }
    }

    fn other_total(&mut self) -> String {
        let mut path = self.near(PROPERTIES);
        // Whether a column is mostly numbers is open when many rows share a node.
        if path.ends_with(['v', 'm']) {
            path = path.split_off(path.len() - 1);
        }
        match self.rng.below(8) {
            0..=2 => format!("{}({path})", self.pick(&["min", "max"])),
            3 => format!("mode({path})"),
            4 | 5 => {
                format!("{}({path}, {})", self.pick(&["minN", "maxN"]), self.rng.between(1, 3))
            }
            _ => format!("{}({})", self.pick(&["avg", "median"]), self.near(&["d", "v", "@w"])),
        }
    }
}
