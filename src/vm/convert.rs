//! Conversions to text and to numbers, as built-in functions apply them to their arguments.

use crate::prelude::*;

impl Vm {
    pub fn repr(&self, value: &Value) -> PyResult<Ref<Str>> {
        todo!()
    }

    pub fn str(&self, value: &Value) -> PyResult<Ref<Str>> {
        todo!()
    }

    pub fn ascii(&self, value: &Value) -> PyResult<Ref<Str>> {
        todo!()
    }

    pub fn format(&self, value: &Value, spec: &Ref<Str>) -> PyResult<Ref<Str>> {
        todo!()
    }

    /// `None` if `container` is already being shown, so contains itself.
    pub fn guard_repr<T>(&self, container: &Value, repr: impl FnOnce() -> PyResult<T>) -> PyResult<Option<T>> {
        todo!()
    }

    /// Whether it is an int or has `__index__`.
    pub fn has_index(&self, value: &Value) -> bool {
        todo!()
    }

    /// `operator.index`: an exact int, small or big.
    pub fn index(&self, value: &Value) -> PyResult {
        todo!()
    }

    /// Through `__index__`.
    pub fn to_big_int(&self, value: &Value) -> PyResult<IBig> {
        todo!()
    }

    /// Through `__index__`; OverflowError if it does not fit.
    pub fn to_i64(&self, value: &Value) -> PyResult<i64> {
        todo!()
    }

    /// Through `__index__`; OverflowError if it does not fit.
    pub fn to_isize(&self, value: &Value) -> PyResult<isize> {
        todo!()
    }

    /// Raises `overflow` with "cannot fit 'int' into an index-sized integer".
    pub fn to_isize_or(&self, value: &Value, overflow: Exc) -> PyResult<isize> {
        todo!()
    }

    /// Through `__index__`; saturates, as slice bounds do.
    pub fn to_isize_clamped(&self, value: &Value) -> PyResult<isize> {
        todo!()
    }

    /// A real number, through `__float__` or `__index__`. Strings are refused.
    pub fn to_f64(&self, value: &Value) -> PyResult<f64> {
        todo!()
    }

    /// Raises "`what` must be str, not X".
    pub fn expect_str<'a>(&self, value: &'a Value, what: &str) -> PyResult<&'a Ref<Str>> {
        todo!()
    }
}
