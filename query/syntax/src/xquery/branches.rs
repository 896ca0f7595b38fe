//! Expressions that choose: `if`, `switch`, `typeswitch` and `try`.

use vertq_values::Result;

use super::names::Unprefixed;
use super::scanner::Parser;
use super::tree::{Catch, ExprKind, TypeCase};
use crate::SequenceType;

impl Parser<'_> {
    /// `IfExpr ::= "if" "(" Expr ")" "then" ExprSingle "else" ExprSingle`
    pub fn conditional(&mut self) -> Result<ExprKind> {
        let mut branches = Vec::new();
        while self.word == "if" && self.after_word().starts_with('(') {
            self.expect_keyword("if")?;
            let condition = self.expression_in(["(", ")"])?;
            branches.push((condition, self.single_after("then")?));
            self.expect_keyword("else")?;
        }
        Ok(ExprKind::If(branches, Box::new(self.single()?)))
    }

    /// `SwitchExpr ::= "switch" "(" Expr ")" (("case" ExprSingle)+ "return" ExprSingle)+
    ///                 "default" "return" ExprSingle`
    pub fn switch(&mut self) -> Result<ExprKind> {
        self.expect_keyword("switch")?;
        let operand = Box::new(self.expression_in(["(", ")"])?);
        let cases = self.repeated("case", |parser| {
            let mut values = vec![parser.single()?];
            while parser.keyword("case") {
                values.push(parser.single()?);
            }
            Ok((values, parser.single_after("return")?))
        })?;
        self.expect_keyword("default")?;
        Ok(ExprKind::Switch { operand, cases, default: Box::new(self.single_after("return")?) })
    }

    /// `TypeswitchExpr ::= "typeswitch" "(" Expr ")"
    ///     ("case" ("$" VarName "as")? SequenceType ("|" SequenceType)* "return" ExprSingle)+
    ///     "default" ("$" VarName)? "return" ExprSingle`
    pub fn typeswitch(&mut self) -> Result<ExprKind> {
        self.expect_keyword("typeswitch")?;
        let operand = Box::new(self.expression_in(["(", ")"])?);
        let mut cases = self.repeated("case", |parser| {
            let variable = parser.optional_variable()?;
            if variable.is_some() {
                parser.expect_keyword("as")?;
            }
            let types = parser.separated("|", Self::sequence_type)?;
            Ok(TypeCase { variable, types, result: parser.single_after("return")? })
        })?;
        self.expect_keyword("default")?;
        let (variable, types) = (self.optional_variable()?, vec![SequenceType::ANY]);
        cases.push(TypeCase { variable, types, result: self.single_after("return")? });
        Ok(ExprKind::Typeswitch(operand, cases))
    }

    /// `TryCatchExpr ::= "try" EnclosedExpr ("catch" NameTest ("|" NameTest)* EnclosedExpr)+`
    pub fn try_catch(&mut self) -> Result<ExprKind> {
        self.expect_keyword("try")?;
        let body = Box::new(self.enclosed()?);
        let catches = self.repeated("catch", |parser| {
            let codes =
                parser.separated("|", |parser| parser.name_test(Unprefixed::NoNamespace))?;
            Ok(Catch { codes, result: parser.enclosed()? })
        })?;
        Ok(ExprKind::Try(body, catches))
    }

    /// `(word rule)+`
    fn repeated<T>(&mut self, word: &str, rule: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect_keyword(word)?;
        let mut items = vec![rule(self)?];
        while self.keyword(word) {
            items.push(rule(self)?);
        }
        Ok(items)
    }
}
