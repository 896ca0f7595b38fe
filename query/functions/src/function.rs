//! One entry of the registry.

use std::sync::OnceLock;

use vertq_syntax::{FunctionType, SequenceType, xquery};
use vertq_values::{QName, Result, namespace};

use crate::call::Call;
use crate::vector::Sequences;

pub type Kernel = fn(Call<'_>) -> Result<Sequences>;

#[derive(Debug)]
pub struct Function {
    /// With its predeclared prefix, as in `fn:substring`.
    pub name: &'static str,
    parameters: &'static [&'static str],
    result: &'static str,
    signature: OnceLock<FunctionType>,
    /// The fewest arguments, and the most. [`Self::takes`] tells of those between.
    pub arity: std::ops::RangeInclusive<usize>,
    all_or_none: bool,
    pub help: &'static str,
    pub kernel: Kernel,
    pub focus: Focus,
    pub intrinsic: Option<Intrinsic>,
    pub digits: Digits,
    /// Two calls with the same arguments can differ, as when each makes new nodes.
    pub has_effect: bool,
}

/// What lowering adds to the arguments that are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    None,
    /// The context item, if the last argument is left out.
    Item,
    /// Its string value, likewise.
    Text,
    /// The context position.
    Position,
    /// The context size.
    Size,
    /// Three more: the context item, position and size, which are empty if there is no focus.
    Whole,
}

/// A function that the planner knows, and lowers to a node of the plan where it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Boolean,
    Not,
    Count,
    Exists,
    Empty,
    String,
    Number,
    True,
    False,
    /// It finds elements by their identifiers, so the path summary knows where its nodes can be.
    Id,
    /// Its text is XML.
    Markup,
}

/// The digits of a numeric result, from which a column gets its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Digits {
    /// Only a double is sure to hold it.
    Unbounded,
    /// At most the number of nodes.
    Count,
    /// At most the length of a text.
    Length,
    /// Those of the first argument.
    Same,
    /// Those of the first argument, rounded to an integer.
    Rounded,
}

impl Function {
    /// The types are written as in XQuery.
    pub fn new(
        name: &'static str,
        parameters: &'static [&'static str],
        result: &'static str,
        help: &'static str,
        kernel: Kernel,
    ) -> Self {
        Self {
            name,
            parameters,
            result,
            signature: OnceLock::new(),
            arity: parameters.len()..=parameters.len(),
            all_or_none: false,
            help,
            kernel,
            focus: Focus::None,
            intrinsic: None,
            digits: Digits::Unbounded,
            has_effect: false,
        }
    }

    /// The last `count` arguments can be left out.
    pub fn optional(self, count: usize) -> Self {
        Self { arity: self.parameters.len() - count..=*self.arity.end(), ..self }
    }

    /// The last `count` arguments can be left out, but only all of them.
    pub fn optional_together(self, count: usize) -> Self {
        Self { all_or_none: true, ..self.optional(count) }
    }

    /// Whether a call can have so many arguments.
    pub fn takes(&self, count: usize) -> bool {
        match self.all_or_none {
            true => count == *self.arity.start() || count == *self.arity.end(),
            false => self.arity.contains(&count),
        }
    }

    /// The last parameter can be repeated, as often as a function item's signature can be held.
    pub fn variadic(self) -> Self {
        Self { arity: *self.arity.start()..=1 << 20, ..self }
    }

    pub fn focus(self, focus: Focus) -> Self {
        let optional = usize::from(matches!(focus, Focus::Item | Focus::Text));
        Self { focus, ..self.optional(optional) }
    }

    pub fn intrinsic(self, intrinsic: Intrinsic) -> Self {
        Self { intrinsic: Some(intrinsic), ..self }
    }

    pub fn digits(self, digits: Digits) -> Self {
        Self { digits, ..self }
    }

    pub fn with_effect(self) -> Self {
        Self { has_effect: true, ..self }
    }

    /// The name without its prefix.
    pub fn local_name(&self) -> &'static str {
        self.name.split_once(':').map_or(self.name, |parts| parts.1)
    }

    pub fn namespace(&self) -> &'static str {
        match self.prefix() {
            "math" => namespace::MATH,
            "map" => namespace::MAP,
            "array" => namespace::ARRAY,
            "xs" => namespace::XS,
            "vertq" => namespace::VERTQ,
            _ => namespace::FN,
        }
    }

    fn prefix(&self) -> &'static str {
        self.name.split_once(':').map_or("", |parts| parts.0)
    }

    pub fn qname(&self) -> QName {
        QName::new(self.namespace(), self.prefix(), self.local_name())
    }

    /// With every optional parameter.
    pub fn signature(&self) -> &FunctionType {
        let parse = |text| xquery::sequence_type(text).expect("a test parses every signature");
        self.signature.get_or_init(|| FunctionType {
            parameters: self.parameters.iter().copied().map(parse).collect(),
            result: parse(self.result),
        })
    }

    /// The type of an argument, which must be within the arity.
    pub fn parameter(&self, index: usize) -> &SequenceType {
        &self.signature().parameters[index.min(self.parameters.len() - 1)]
    }
}
