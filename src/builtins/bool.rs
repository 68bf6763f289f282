//! The `bool` type.

use super::int;
use super::number::operator_methods;
use crate::prelude::*;

pub static BOOL: TypeDef = TypeDef::core("bool")
    .doc("Returns True when the argument is true, False otherwise.\nTrue and False are its only instances.")
    .base(&int::INT)
    .constructor(construct)
    .methods(&[
        def1("__repr__", |_, this| Ok(if this.is_true() { name!("True") } else { name!("False") }.to_value())),
        def1("__invert__", invert),
    ])
    .method_tables(&[OPERATORS]);

static OPERATORS: &[NativeDef] = operator_methods!(int::binary: And "and", Or "or", Xor "xor");

fn construct(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    Ok(args.only_positional("bool", 0, 1)?.first().map_or(Ok(false), |value| vm.truth(value))?.into())
}

fn invert(vm: &Vm, this: &Value) -> PyResult {
    let message = "Bitwise inversion '~' on bool is deprecated and will be removed in Python 3.16. This returns the \
                   bitwise inversion of the underlying int object and is usually not what you expect from negating a \
                   bool. Use the 'not' operator for boolean negation or ~int(x) if you really want the bitwise \
                   inversion of the underlying int.";
    vm.warn(Exc::DeprecationWarning, message, 1)?;
    Ok(int::unary(UnaryOp::Invert, this))
}
