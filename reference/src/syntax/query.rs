//! The clauses around expressions: joins, blocks, groupings, order and limit.

use super::cursor::Parser;
use super::{
    Expr, Field, Grouping, Item, Join, Key, Member, Pin, Query, Shape, Sort, Term, Type, Window,
};
use crate::number::Number;
use crate::tree::{Prefixes, trim};
use crate::{Result, Settings};

const PINS: [(&str, Pin); 9] = [
    ("list", Pin::List),
    ("text", Pin::Type(Type::Text)),
    ("int", Pin::Type(Type::Int)),
    ("decimal", Pin::Type(Type::Decimal)),
    ("float", Pin::Type(Type::Float)),
    ("bool", Pin::Type(Type::Bool)),
    ("date", Pin::Type(Type::Date)),
    ("time", Pin::Type(Type::Time)),
    ("timestamp", Pin::Type(Type::Timestamp)),
];

pub fn parse(text: &str, settings: &Settings, prefixes: &Prefixes) -> Result<Query> {
    let mut parser = Parser { rest: text, settings, prefixes, in_predicate: false, depth: 0 };
    let query = parser.query()?;
    if parser.ahead().is_empty() { Ok(query) } else { parser.expected("the end of the query") }
}

impl Parser<'_> {
    /// `["pattern"] ["distinct"] expr {join} ["where" expr] [shape] [order] [limit]`
    fn query(&mut self) -> Result<Query> {
        self.modifier("pattern");
        Ok(Query {
            distinct: self.modifier("distinct"),
            source: self.term(None)?,
            joins: self.joins()?,
            condition: self.keyword("where").then(|| self.expr()).transpose()?,
            shape: self.shape()?,
            order: if self.keyword("order by") { self.list(Self::sort)? } else { Vec::new() },
            limit: self.keyword("limit").then(|| self.count()).transpose()?,
        })
    }

    fn term(&mut self, alias: Option<String>) -> Result<Term> {
        let before = self.rest;
        let expr = self.expr()?;
        let written = trim(&before[..before.len() - self.rest.len()]);
        let last_step = match &expr {
            Expr::Path(_, steps) => steps.last().and_then(|step| step.local_name()),
            _ => None,
        };
        Ok(Term { name: alias.unwrap_or_else(|| last_step.unwrap_or(written).into()), expr })
    }

    /// `{["left"] "join" path "as" $name "on" expr}`
    fn joins(&mut self) -> Result<Vec<Join>> {
        let mut joins = Vec::new();
        loop {
            let keeps_unmatched = self.keyword("left join");
            if !keeps_unmatched && !self.keyword("join") {
                return Ok(joins);
            }
            let path = self.expr()?;
            let variable = if self.keyword("as") { self.variable() } else { self.expected("as") }?;
            let condition = if self.keyword("on") { self.expr() } else { self.expected("on") }?;
            joins.push(Join { keeps_unmatched, path, variable, condition });
        }
    }

    /// `["return"] block | "aggregate" totals | grouping {grouping}`
    fn shape(&mut self) -> Result<Shape> {
        let mut groupings = Vec::new();
        while let Some(grouping) = self.grouping(false)? {
            groupings.push(grouping);
        }
        Ok(match groupings.len() {
            0 if self.keyword("aggregate") => Shape::Aggregate(self.totals()?),
            0 if self.keyword("return") || self.ahead().starts_with('{') => {
                Shape::Block(self.block()?)
            }
            0 => Shape::Plain,
            1 => Shape::Grouping(groupings.remove(0)),
            _ => Shape::Aggregate(groupings.into_iter().map(Item::Grouping).collect()),
        })
    }

    /// `"{" field {"," field} "}"`
    fn block(&mut self) -> Result<Vec<Member>> {
        self.require("{")?;
        let members = self.nested(|parser| parser.list(Self::member))?;
        self.require("}")?;
        Ok(members)
    }

    /// `"*" | [name ":"] ["all"] expr ["?"] [block] ["as" type]`
    fn member(&mut self) -> Result<Member> {
        if self.sees(|next| next.symbol("*") && next.ahead().starts_with([',', '}'])) {
            self.symbol("*");
            return Ok(Member::Star);
        }
        let alias = self.alias();
        Ok(Member::Field(Field {
            all: self.modifier("all"),
            term: self.term(alias)?,
            optional: self.symbol("?"),
            block: self.ahead().starts_with('{').then(|| self.block()).transpose()?,
            pin: self.keyword("as").then(|| self.pin()).transpose()?,
        }))
    }

    fn pin(&mut self) -> Result<Pin> {
        match PINS.iter().find(|(word, _)| self.keyword(word)) {
            Some(&(_, pin)) => Ok(pin),
            None => self.expected("a type"),
        }
    }

    /// `[name ":"] "group by" key {"," key} {having | order | limit | "return" totals}`
    fn grouping(&mut self, nested: bool) -> Result<Option<Grouping>> {
        let Some(alias) =
            self.attempt(|next| Some(next.alias()).filter(|_| next.keyword("group by")))
        else {
            return Ok(None);
        };
        let keys = self.list(Self::key)?;
        let names: Vec<&str> = keys.iter().map(|key| key.term.name.as_str()).collect();
        let name = alias.unwrap_or_else(|| format!("by_{}", names.join("_")));
        let mut grouping = Grouping { name, keys, ..Grouping::default() };
        loop {
            if self.keyword("having") {
                grouping.having.push(self.expr()?);
            } else if self.keyword("order by") {
                grouping.order.extend(self.list(Self::sort)?);
            } else if self.keyword("limit") {
                grouping.limit = Some(self.count()?);
            } else if self.keyword("return") {
                grouping.items.extend(self.nested(Self::totals)?);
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
        let alias = self.alias();
        let term = self.term(alias)?;
        if !self.keyword("window") {
            return Ok(Key { term, window: None });
        }
        let size = self.size()?;
        let step = if self.keyword("step") { self.size()? } else { size };
        let from = self
            .keyword("from")
            .then(|| self.number(false).ok_or("expected a number after from"))
            .transpose()?;
        Ok(Key { term, window: Some(Window { size, step, from }) })
    }

    /// `"{" item {[","] item} "}"`, where an item is `[name ":"] expr | grouping`
    fn totals(&mut self) -> Result<Vec<Item>> {
        self.require("{")?;
        let mut items = Vec::new();
        loop {
            items.push(match self.grouping(true)? {
                Some(grouping) => Item::Grouping(grouping),
                None => {
                    let alias = self.alias();
                    Item::Total(self.term(alias)?)
                }
            });
            if self.symbol("}") {
                return Ok(items);
            }
            self.symbol(",");
        }
    }

    fn sort(&mut self) -> Result<Sort> {
        let expr = self.expr()?;
        Ok(Sort { expr, descending: !self.keyword("asc") && self.keyword("desc") })
    }

    fn size(&mut self) -> Result<Number> {
        self.attempt(|next| next.number(false).filter(|size| size.to_f64() > 0.0))
            .map_or_else(|| self.expected("a size above 0"), Ok)
    }

    fn count(&mut self) -> Result<usize> {
        self.attempt(|next| next.number(false)?.to_i64()?.try_into().ok())
            .map_or_else(|| self.expected("a count"), Ok)
    }
}
