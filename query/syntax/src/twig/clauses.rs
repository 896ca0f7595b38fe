//! The clauses around expressions: joins, blocks, groupings, order and limit.

use vertq_semantic::model::DeclaredType;
use vertq_values::{Error, MAX_DIGITS, Result};

use super::scanner::{Parser, skip_space};
use super::tree::{
    BlockItem, Expr, ExprKind, Field, Grouping, Join, Key, Query, Shape, SortKey, Total, Window,
};

impl Parser<'_> {
    /// `["pattern"] ["distinct"] expr {join} ["where" expr] [shape] [order] [limit]`
    pub fn query(&mut self) -> Result<Query> {
        self.deepest = 0;
        self.leading_keyword("pattern");
        let distinct = self.leading_keyword("distinct");
        let pattern = self.expression()?;
        let mut joins = Vec::new();
        while let Some(join) = self.join()? {
            joins.push(join);
        }
        let filter = self.keyword("where").then(|| self.condition()).transpose()?;
        let shape = self.shape()?;
        let order = if self.keyword("order by") { self.list(Self::sort_key)? } else { Vec::new() };
        let limit = self.keyword("limit").then(|| self.unary()).transpose()?;
        Ok(Query { distinct, pattern, joins, filter, shape, order, limit, depth: self.deepest })
    }

    /// `["left"] "join" path "as" $name "on" expr`
    fn join(&mut self) -> Result<Option<Join>> {
        let keeps_unmatched = self.keyword("left join");
        if !keeps_unmatched && !self.keyword("join") {
            return Ok(None);
        }
        let path = self.expression()?;
        if !self.keyword("as") {
            return Err(self.expected("`as $name`"));
        }
        let start = self.at;
        let variable = (self.variable()?, self.span_from(start));
        if !self.keyword("on") {
            return Err(self.expected("`on` and a condition"));
        }
        Ok(Some(Join { keeps_unmatched, path, variable, condition: self.condition()? }))
    }

    /// `["return"] block | "aggregate" totals | grouping {grouping}`
    fn shape(&mut self) -> Result<Shape> {
        let start = self.at;
        let mut items = Vec::new();
        while let Some(grouping) = self.grouping(false)? {
            items.push(Total::Grouping(grouping));
            self.symbol(",");
        }
        if items.is_empty() {
            if self.keyword("return") || self.rest().starts_with('{') {
                return Ok(Shape::Block(self.block()?));
            } else if !self.keyword("aggregate") {
                return Ok(Shape::Values);
            }
            items = self.totals()?;
        } else if let [Total::Grouping(only)] = &mut items[..] {
            return Ok(Shape::Groups(Box::new(std::mem::take(only))));
        }
        let span = self.span_from(start);
        Ok(Shape::Groups(Box::new(Grouping { span, items, ..Grouping::default() })))
    }

    /// `"{" field {"," field} "}"`
    fn block(&mut self) -> Result<Vec<BlockItem>> {
        self.expect("{")?;
        let mut items = vec![self.nested(Self::field)?];
        while self.symbol(",") && !self.rest().starts_with('}') {
            items.push(self.nested(Self::field)?);
        }
        if !self.symbol("}") {
            return Err(self.expected("`,` or `}`"));
        }
        Ok(items)
    }

    /// `"*" | [name ":"] ["all"] expr ["?"] [block] ["as" type]`
    fn field(&mut self) -> Result<BlockItem> {
        if self
            .rest()
            .strip_prefix('*')
            .is_some_and(|rest| skip_space(rest).starts_with([',', '}']))
        {
            self.advance(1);
            return Ok(BlockItem::Star(self.end - 1..self.end));
        }
        let alias = self.alias();
        let all = self.leading_keyword("all");
        let value = self.expression()?;
        let mut optional = self.symbol("?");
        let block = self.rest().starts_with('{').then(|| self.block()).transpose()?;
        optional |= self.symbol("?");
        let (mut pin, mut digits, mut list) = (None, None, false);
        while self.keyword("as") {
            if self.keyword("list") {
                list = true;
            } else if let Some((_, found)) =
                DeclaredType::ALL.iter().find(|pin| self.keyword(pin.0))
            {
                pin = Some(*found);
                let has_digits = *found == DeclaredType::Decimal && self.rest().starts_with('(');
                digits = has_digits.then(|| self.digits()).transpose()?;
            } else {
                let types = "text, int, decimal, float, bool, date, time, timestamp or list";
                return Err(self.expected(types));
            }
        }
        Ok(BlockItem::Field(Box::new(Field {
            alias,
            all,
            value,
            optional,
            block,
            pin,
            digits,
            list,
        })))
    }

    /// `"(" precision ["," scale] ")"`
    fn digits(&mut self) -> Result<(u8, u8)> {
        let start = self.at;
        self.expect("(")?;
        let numbers = self.list(Self::unary)?;
        self.expect(")")?;
        let small = |expr: &Expr| match &expr.kind {
            ExprKind::Number(digits) => digits.parse::<u8>().ok(),
            _ => None,
        };
        match numbers.iter().map(small).chain([Some(0)]).collect::<Vec<_>>()[..] {
            [Some(precision @ 1..=MAX_DIGITS), Some(scale)]
            | [Some(precision @ 1..=MAX_DIGITS), Some(scale), _]
                if scale <= precision =>
            {
                Ok((precision, scale))
            }
            _ => {
                let message = format!(
                    "expected a precision from 1 to {MAX_DIGITS}, and a scale that is no greater"
                );
                Err(Error::query(&self.span_from(start), message))
            }
        }
    }

    /// `[name ":"] "group by" key {"," key} {having | order | limit | "return" totals}`
    fn grouping(&mut self, nested: bool) -> Result<Option<Grouping>> {
        let before = (self.at, self.end);
        let alias = self.alias();
        if !self.keyword("group by") {
            (self.at, self.end) = before;
            return Ok(None);
        }
        let span = self.span_from(before.0);
        let mut grouping =
            Grouping { span, alias, keys: self.list(Self::key)?, ..Grouping::default() };
        loop {
            let start = self.at;
            if self.keyword("having") {
                grouping.having.push(self.expression()?);
            } else if self.keyword("order by") {
                grouping.order.extend(self.list(Self::sort_key)?);
            } else if self.keyword("limit") {
                if grouping.limit.replace(self.unary()?).is_some() {
                    return Err(Error::query(&self.span_from(start), "this is a second `limit`"));
                }
            } else if self.keyword("return") {
                grouping.items.extend(self.totals()?);
                if nested {
                    break;
                }
            } else {
                break;
            }
        }
        Ok(Some(grouping))
    }

    /// `[name ":"] expr ["window" size ["step" size] ["from" start]]`
    fn key(&mut self) -> Result<Key> {
        let (alias, value) = (self.alias(), self.expression()?);
        let mut clause =
            |word| -> Result<Option<Expr>> { self.keyword(word).then(|| self.unary()).transpose() };
        let window = match clause("window")? {
            Some(size) => Some(Window { size, step: clause("step")?, from: clause("from")? }),
            None => None,
        };
        Ok(Key { alias, value, window })
    }

    /// `"{" item {[","] item} "}"`
    fn totals(&mut self) -> Result<Vec<Total>> {
        self.expect("{")?;
        let mut items = Vec::new();
        while items.is_empty() || !self.symbol("}") {
            if matches!(items.last(), Some(Total::Grouping(_))) && self.at_late_clause() {
                let message =
                    "a nested grouping ends at its `return { ... }`: put this before that";
                return Err(Error::query(&(self.at..self.at + 5), message));
            }
            let is_pin = |name| self.at_keyword(name);
            let pins = ["as text", "as int", "as decimal", "as float"];
            if !items.is_empty() && pins.into_iter().any(is_pin) {
                let message = "a total takes no `as`; `sum(x * 1e0)` gives a float, and `max(string(x))` text";
                return Err(Error::query(&(self.at..self.at + 2), message));
            }
            if !items.is_empty() && self.rest().is_empty() {
                return Err(self.expected("`}`"));
            }
            items.push(match self.nested(|parser| parser.grouping(true))? {
                Some(grouping) => Total::Grouping(grouping),
                None => Total::Value { alias: self.alias(), value: self.expression()? },
            });
            self.symbol(",");
        }
        Ok(items)
    }

    fn at_late_clause(&mut self) -> bool {
        let follows_comma = self.text[..self.end].ends_with(',');
        !follows_comma && ["order by", "having", "limit"].iter().any(|word| self.at_keyword(word))
    }

    /// `expr ["asc" | "desc"]`
    fn sort_key(&mut self) -> Result<SortKey> {
        let value = self.expression()?;
        let descending = self.keyword("desc") || self.keyword("descending");
        let _ = descending || self.keyword("asc") || self.keyword("ascending");
        Ok(SortKey { value, descending })
    }
}
