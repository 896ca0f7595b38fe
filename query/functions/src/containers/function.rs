//! A function as an item.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use vertq_syntax::FunctionType;
use vertq_values::QName;

use super::nested::Nested;

#[derive(Clone)]
pub struct FunctionItem(Nested<Parts<dyn Any + Send + Sync>>);

struct Parts<B: ?Sized> {
    name: Option<QName>,
    signature: Arc<FunctionType>,
    /// Opaque here, because what runs a function is itself written in terms of items.
    body: B,
}

impl FunctionItem {
    pub(crate) fn with_body(
        name: Option<QName>,
        signature: Arc<FunctionType>,
        body: impl Any + Send + Sync,
    ) -> Self {
        let parts: Arc<Parts<dyn Any + Send + Sync>> = Arc::new(Parts { name, signature, body });
        Self(parts.into())
    }

    pub fn name(&self) -> Option<&QName> {
        self.0.name.as_ref()
    }

    pub fn signature(&self) -> &Arc<FunctionType> {
        &self.0.signature
    }

    pub fn arity(&self) -> usize {
        self.0.signature.parameters.len()
    }

    pub(crate) fn opaque_body(&self) -> &dyn Any {
        &self.0.body
    }
}

/// `name#arity`
impl fmt::Display for FunctionItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => write!(f, "{name}#{}", self.arity()),
            None => write!(f, "(anonymous-function)#{}", self.arity()),
        }
    }
}

impl fmt::Debug for FunctionItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the function {self}")
    }
}
