//! Calling a value from native code.

use crate::prelude::*;

impl Vm {
    pub fn call(&self, callable: &Value, arguments: &[Value]) -> PyResult {
        todo!()
    }

    pub fn call_args(&self, callable: &Value, args: Args<'_>) -> PyResult {
        todo!()
    }

    /// `callable(first, *args)`, without copying the arguments where that can be avoided.
    pub fn call_with_first(&self, callable: &Value, first: &Value, args: Args<'_>) -> PyResult {
        todo!()
    }

    /// `callable(*arguments, **keywords)`.
    pub fn call_with_dict(&self, callable: &Value, arguments: &[Value], keywords: Option<&Dict>) -> PyResult {
        todo!()
    }

    /// Runs a module body, or the code given to `exec` or `eval`. `locals` defaults to `globals`.
    pub fn run_code(&self, code: &Ref<super::Code>, globals: &Ref<Dict>, locals: Option<Value>) -> PyResult {
        todo!()
    }

    /// Runs a function without parameters, such as a class body, with the mapping `locals` as its namespace.
    pub fn run_body(&self, function: &Ref<super::Function>, locals: Value) -> PyResult {
        todo!()
    }
}
