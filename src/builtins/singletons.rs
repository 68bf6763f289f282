//! The types of `None`, `NotImplemented` and `Ellipsis`.

use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::{Constructor, DeclaredConstructor, Interface, TableKind};

pub static NONE_TYPE: TypeDef = TypeDef::core("NoneType")
    .doc("The type of None, which stands for the lack of a value.")
    .new(&without_parameters(|_, _, args| only_value("NoneType", args, Value::NONE)))
    .methods(NONE_METHODS);

natives!(
    static NONE_METHODS: Methods;

    fn __repr__(_: &Vm, _this: &Value) -> Ref<Str> {
        name!("None").clone()
    }

    fn __bool__(_: &Vm, _this: &Value) -> bool {
        false
    }

    fn __hash__(_: &Vm, _this: &Value) -> i64 {
        hash::NONE
    }
);

pub static NOT_IMPLEMENTED_TYPE: TypeDef = TypeDef::core("NotImplementedType")
    .doc("The type of NotImplemented, with which an operator's method leaves the work to the other operand.")
    .new(&without_parameters(|_, _, args| only_value("NotImplementedType", args, Value::NOT_IMPLEMENTED)))
    .method_tables(&[SHOWN_BY_NAME, WITHOUT_TRUTH]);

pub static ELLIPSIS_TYPE: TypeDef = TypeDef::core("ellipsis")
    .doc("The type of Ellipsis, which is also written `...`.")
    .new(&without_parameters(|_, _, args| only_value("EllipsisType", args, Value::ELLIPSIS)))
    .methods(SHOWN_BY_NAME);

natives!(
    static SHOWN_BY_NAME: Methods;

    #[name("__repr__")]
    fn builtin_name(_: &Vm, this: &Value) -> &'static str {
        if this.kind() == Kind::Ellipsis { "Ellipsis" } else { "NotImplemented" }
    }

    fn __reduce__(vm: &Vm, this: &Value) -> &'static str {
        builtin_name(vm, this)
    }
);

natives!(
    static WITHOUT_TRUTH: Methods;

    #[name("__bool__")]
    fn refuse_truth(_: &Vm, _this: &Value) -> PyResult<bool> {
        raise!(TypeError, "NotImplemented should not be used in a boolean context")
    }
);

/// Gives the signature `()` to a constructor that has its own error for arguments.
pub const fn without_parameters(construct: Constructor) -> DeclaredConstructor {
    DeclaredConstructor { construct, interface: const { &Interface::new(TableKind::Constructor, "__new__", "", &[]) } }
}

/// The constructor of a type that has one value.
pub fn only_value(type_name: &str, args: Args<'_>, value: Value) -> PyResult {
    if args.values.is_empty() { Ok(value) } else { Err(error!(TypeError, "{type_name} takes no arguments")) }
}
