//! Raising, matching and reporting exceptions.

use crate::prelude::*;

impl Vm {
    pub fn exception_class(&self, class: Exc) -> &Ref<Class> {
        todo!()
    }

    /// Makes a pending error into an object, with the exception being handled as its context.
    pub fn exception_object(&self, error: PyErr) -> Value {
        todo!()
    }

    pub fn matches(&self, error: &PyErr, class: Exc) -> bool {
        todo!()
    }

    /// `None` in place of an error of that class.
    pub fn catch<T>(&self, class: Exc, result: PyResult<T>) -> PyResult<Option<T>> {
        todo!()
    }

    /// The `raise` statement: takes a class or an instance, and sets the context.
    pub fn raise(&self, exception: &Value) -> PyErr {
        todo!()
    }

    /// `raise exception from cause`.
    pub fn raise_from(&self, exception: &Value, cause: &Value) -> PyErr {
        todo!()
    }

    /// Makes `cause` both the cause and the context of `error`.
    pub fn chain(&self, error: PyErr, cause: PyErr) -> PyErr {
        todo!()
    }

    /// For exception classes that modules define.
    pub fn error_of(&self, class: &Ref<Class>, message: impl Into<Value>) -> PyErr {
        todo!()
    }

    /// The subclass of OSError that suits the error number.
    pub fn os_error(&self, error: std::io::Error, filenames: &[Value]) -> PyErr {
        todo!()
    }

    /// `StopIteration(value)`, or a bare one for `None`.
    pub fn stop_iteration(&self, value: Value) -> PyErr {
        todo!()
    }

    /// The value of a StopIteration; any other error is passed on.
    pub fn stop_iteration_value(&self, error: PyErr) -> PyResult {
        todo!()
    }

    pub fn add_note(&self, error: PyErr, note: &str) -> PyErr {
        todo!()
    }

    /// The test of an `except` clause.
    pub fn exception_matches(&self, exception: &Value, classes: &Value) -> PyResult<bool> {
        todo!()
    }

    /// The rest and the match of an `except*` clause, either of which may be `None`.
    pub fn split_for_except_star(&self, exception: &Value, classes: &Value) -> PyResult<(Value, Value)> {
        todo!()
    }

    /// What a `try` with `except*` clauses raises at its end, or `None`.
    pub fn prepare_reraise_star(&self, original: &Value, raised: &Value) -> PyResult {
        todo!()
    }

    pub fn traceback_of(&self, exception: &Value) -> Value {
        todo!()
    }

    /// Puts a new entry in front of the exception's traceback.
    pub fn add_traceback_entry(&self, exception: &Value, frame: Ref<super::FrameObject>, instruction: u32) {
        todo!()
    }

    /// The default `sys.excepthook`.
    pub fn print_exception(&self, exception: &Value) {
        todo!()
    }

    /// Passes an error that has nowhere to go to `sys.unraisablehook`.
    pub fn report_unraisable(&self, error: PyErr, message: &str, object: Option<&Value>) {
        todo!()
    }

    pub fn warn(&self, category: Exc, message: &str, stack_level: usize) -> PyResult<()> {
        todo!()
    }
}
