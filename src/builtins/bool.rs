//! The `bool` type.

use super::int;
use super::number::operator_methods;
use crate::prelude::*;
use crate::runtime::warnings;

pub static BOOL: TypeDef = TypeDef::core("bool").base(&int::INT).new(&NEW).methods(METHODS).method_tables(&[OPERATORS]);

natives!(
    static NEW: Constructor;

    /// The truth of an object, as `if` would judge it. True and False are the only instances, and are also 1 and 0.
    fn bool(_: &Vm, _: &Ref<Class>, #[default(False)] object: bool) -> bool {
        object
    }
);

operator_methods!(int::binary:
    And __and__ __rand__,
    Or __or__ __ror__,
    Xor __xor__ __rxor__,
);

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Value) -> Ref<Str> {
        if this.is_true() { name!("True") } else { name!("False") }.clone()
    }

    fn __invert__(vm: &Vm, this: &Value) -> PyResult {
        let message = "Bitwise inversion '~' on bool is deprecated and will be removed in Python 3.16. This returns \
                       the bitwise inversion of the underlying int object and is usually not what you expect from \
                       negating a bool. Use the 'not' operator for boolean negation or ~int(x) if you really want the \
                       bitwise inversion of the underlying int.";
        warnings::warn(vm, Exc::DeprecationWarning, message, 1)?;
        Ok(int::unary(UnaryOp::Invert, this))
    }
);
