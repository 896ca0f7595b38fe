//! Global variables, the context item, and the functions that a query declares or writes inline.

use std::sync::Arc;

use vertq_syntax::xquery::{self as syntax, VariableDeclaration};
use vertq_syntax::{FunctionType, ItemType, KindTest, Occurrence, SequenceType, Span};
use vertq_values::{Atomic, Error, QName, Result, nearest};

use super::binder::{Binder, Callee, Declared, Focus, Progress, Scope, is_plain};
use super::types::{Type, Typed, occurrence};
use crate::height::levels;
use crate::operation::Operation;
use crate::program::{Global, Routine};
use crate::tree::{Expr, Op, Places};

/// A function of at most so many expressions is lowered anew at each call, where more is known.
const MOST_INLINED: usize = 48;

fn signature(function: &syntax::Function) -> Arc<FunctionType> {
    let or_any = |declared: &Option<SequenceType>| declared.clone().unwrap_or(SequenceType::ANY);
    let parameters = function.parameters.iter().map(|one| or_any(&one.declared)).collect();
    Arc::new(FunctionType { parameters, result: or_any(&function.result) })
}

fn function_type(signature: &FunctionType) -> Type {
    Type::one(ItemType::Function(Some(Box::new(signature.clone()))))
}

fn calls_any(expr: &Expr) -> bool {
    let mut found = matches!(expr.op, Op::Apply(Operation::Call { .. }, _));
    expr.op.for_each_child(&mut |child, _| found = found || calls_any(child));
    found
}

impl<'a> Binder<'a> {
    pub fn variable(&mut self, name: &QName, span: &Span) -> Result<Typed> {
        if let Some((_, value)) = self.scope.variables.iter().rfind(|known| known.0 == *name) {
            return Ok(value.clone().at(span));
        }
        let unit = self.unit();
        if let Some(&index) =
            unit.variables.get(name).filter(|&&it| Some(it) != self.scope.defining)
        {
            return Ok(self.global(index)?.at(span));
        }
        let local = self.scope.variables.iter().map(|known| &known.0);
        let others = local.chain(unit.variables.keys().copied()).filter(|known| *known != name);
        let mut names: Vec<_> = others.map(ToString::to_string).collect();
        names.sort();
        let near = nearest(&name.to_string(), names.iter().map(String::as_str));
        let hint = near.map(|near| format!("; the nearest is ${near}")).unwrap_or_default();
        Err(Error::coded("XPST0008", format!("there is no variable ${name} here{hint}")).at(span))
    }

    pub fn global(&mut self, index: usize) -> Result<Typed> {
        let Declared { declaration, unit, progress } = &self.variables[index];
        let (declaration, unit) = (*declaration, *unit);
        let span = self.units[unit].span(&declaration.variable.span);
        match progress {
            Progress::Done(value) => return Ok(value.clone()),
            Progress::Started => {
                return Ok(Typed::apply(Operation::Global(index as u32), [], Type::any(), &span));
            }
            Progress::Waiting => self.variables[index].progress = Progress::Started,
        }
        let scope =
            Scope { unit, focus: Focus::Initial, defining: Some(index), ..Scope::default() };
        let value = self.apart(scope, |binder| binder.initial_value(declaration, &span))?;
        let value = self.define(index, format!("${}", declaration.variable.name), value);
        self.variables[index].progress = Progress::Done(value.clone());
        Ok(value)
    }

    fn initial_value(
        &mut self,
        declaration: &'a VariableDeclaration,
        span: &Span,
    ) -> Result<Typed> {
        let syntax::Variable { name, declared, .. } = &declaration.variable;
        let written = declaration.value.as_ref().map(|value| self.expression(value)).transpose()?;
        let given =
            [name.to_string(), name.expanded()].map(|key| self.settings.parameters.get(&key));
        let declared = declared.as_ref().unwrap_or(&SequenceType::ANY);
        Ok(
            match (given.into_iter().flatten().next().filter(|_| declaration.is_external), written)
            {
                (Some(text), _) => Typed::literal(Atomic::untyped(&**text), span).coerced(declared),
                (None, Some(value)) => value.treated(declared, "XPTY0004"),
                (None, None) => {
                    let message =
                        format!("${name} has no value; give it one with --param {name}=VALUE");
                    Typed::failure("XPDY0002", &message, span)
                }
            },
        )
    }

    /// Returns what stands for the global.
    fn define(&mut self, index: usize, name: String, value: Typed) -> Typed {
        let module = self.variables.get(index).map_or(0, |declared| declared.unit);
        let reference = match is_plain(&value.expr) {
            true => value.clone(),
            false => Typed::apply(Operation::Global(index as u32), [], value.of, &value.expr.span),
        };
        self.globals[index] = Some(Global { name, value: value.expr, is_declared: true, module });
        reference
    }

    /// With several sources, it is all their documents.
    pub fn initial_item(&mut self) -> Result<Option<Typed>> {
        let index = self.variables.len();
        match &self.initial {
            Progress::Done(item) => return Ok(item.clone()),
            Progress::Started => {
                let of = Type::one(ItemType::Item);
                return Ok(Some(Typed::apply(Operation::Global(index as u32), [], of, &(0..0))));
            }
            Progress::Waiting => self.initial = Progress::Started,
        }
        let declaration = self.units[0].prolog.context_item.as_ref();
        let span = declaration.map_or(0..0, |declaration| declaration.span.clone());
        let written = declaration.and_then(|declaration| declaration.value.as_ref());
        let scope = Scope { focus: Focus::Initial, ..Scope::default() };
        let written = written.map(|value| self.apart(scope, |binder| binder.expression(value)));
        let is_given =
            !self.data.documents().is_empty() && declaration.is_none_or(|it| it.is_external);
        let mut item = match written.transpose()? {
            _ if is_given => Some(self.documents(None, &span)),
            written => {
                written.map(|item| item.treated(&Type::one(ItemType::Item).sequence, "XPTY0004"))
            }
        };
        for unit in self.units {
            if let Some(declaration) = &unit.prolog.context_item
                && let Some(wanted) = &declaration.item_type
            {
                let wanted = SequenceType::Of(wanted.clone(), Occurrence::Any);
                item = item.map(|item| {
                    item.at(&unit.span(&declaration.span)).treated(&wanted, "XPTY0004")
                });
            }
        }
        let item = item.map(|item| self.define(index, "the context item".to_owned(), item));
        self.initial = Progress::Done(item.clone());
        Ok(item)
    }

    /// One document of the database by its index, or all.
    pub fn documents(&self, chosen: Option<usize>, span: &Span) -> Typed {
        let count = self.data.documents().len();
        let places = Places { columns: self.data.document_columns().into(), unlabelled: false };
        let item = ItemType::Node(KindTest::Document(None));
        let sequence = SequenceType::Of(item, occurrence(false, chosen.is_none() && count > 1));
        let op = Op::Documents(chosen.filter(|_| count > 1).map(|index| vec![index]));
        Typed::new(op, Type { sequence, stored: Some(places), is_sorted: true }, span)
    }

    pub fn callee(&mut self, index: usize) -> Result<Callee> {
        let Declared { declaration, unit, progress } = &self.functions[index];
        let (declaration, unit) = (*declaration, *unit);
        if let Progress::Done(callee) = progress {
            return Ok(callee.clone());
        }
        let signature = signature(&declaration.function);
        if let Progress::Started = progress {
            let result = signature.result.clone().into();
            return Ok(Callee { signature, result, has_effect: true, is_inlined: false });
        }
        self.functions[index].progress = Progress::Started;
        let lowered = self.apart(Scope { unit, ..Scope::default() }, |binder| {
            let size = binder.size;
            let (variables, body) = binder.function_body(&declaration.function)?;
            Ok::<_, Error>((variables, body, binder.size - size))
        });
        let (variables, Typed { expr: body, of: result }, size) = lowered?;
        let is_inlined = size <= MOST_INLINED && !calls_any(&body);
        let has_effect = body.uses.has_effect();
        let callee = Callee { signature: signature.clone(), result, has_effect, is_inlined };
        let name = Some(declaration.name.clone());
        let sees = |&module: &usize| {
            self.units[module].functions.get(&(&declaration.name, variables.len())) == Some(&index)
        };
        let seen_from = (0..self.units.len()).filter(sees).collect();
        self.routines[index] = Some(Routine {
            name,
            signature,
            seen_from,
            variables,
            levels: levels(body.height()),
            body,
            module: unit,
        });
        self.functions[index].progress = Progress::Done(callee.clone());
        Ok(callee)
    }

    fn function_body(&mut self, function: &'a syntax::Function) -> Result<(Vec<u32>, Typed)> {
        let declare = |one: &syntax::Variable| {
            self.declare(one, one.declared.clone().map_or(Type::any(), Type::from))
        };
        let variables = function.parameters.iter().map(declare).collect();
        Ok((variables, self.returned(&function.body, function.result.as_ref())?))
    }

    pub fn call_declared(
        &mut self,
        index: usize,
        arguments: Vec<Typed>,
        span: &Span,
    ) -> Result<Typed> {
        let Callee { signature, result, has_effect, is_inlined } = self.callee(index)?;
        let pairs = arguments.into_iter().zip(&signature.parameters);
        let arguments: Vec<_> = pairs.map(|(argument, wanted)| argument.coerced(wanted)).collect();
        let Declared { declaration, unit, .. } = self.functions[index];
        // Another module has another base URI.
        if !is_inlined || unit != self.scope.unit {
            let call = Operation::Call { routine: index as u32, has_effect };
            return Ok(Typed::apply(call, arguments, result, span));
        }
        let function = &declaration.function;
        self.with_values(arguments, span, |binder, values| {
            let variables =
                function.parameters.iter().map(|one| one.name.clone()).zip(values).collect();
            binder.within(Scope { unit, variables, ..Scope::default() }, |binder| {
                binder.returned(&function.body, function.result.as_ref())
            })
        })
    }

    pub fn declared_item(&self, index: usize, span: &Span) -> Typed {
        let declaration = self.functions[index].declaration;
        let signature = signature(&declaration.function);
        let of = function_type(&signature);
        Typed::apply(
            Operation::Closure(index as u32, Some(declaration.name.clone()), signature),
            [],
            of,
            span,
        )
    }

    pub fn inline_function(
        &mut self,
        function: &'a syntax::Function,
        span: &Span,
    ) -> Result<Typed> {
        let lower = |binder: &mut Self| {
            binder.with_focus(Focus::Absent, |binder| binder.function_body(function))
        };
        let (mut variables, Typed { expr: body, .. }) = self.scoped(lower)?;
        let captured: Vec<_> =
            body.uses.variables().filter(|one| !variables.contains(one)).collect();
        variables.extend(&captured);
        let (signature, number) = (signature(function), self.routines.len() as u32);
        let (of, levels) = (function_type(&signature), levels(body.height()));
        let closure = Operation::Closure(number, None, signature.clone());
        self.routines.push(Some(Routine {
            name: None,
            signature,
            seen_from: Vec::new(),
            variables,
            body,
            levels,
            module: self.scope.unit,
        }));
        let values =
            captured.into_iter().map(|one| Typed::new(Op::Variable(one), Type::any(), span));
        Ok(Typed::apply(closure, values, of, span))
    }
}
