//! The types of `None`, `NotImplemented` and `Ellipsis`.

use crate::object::hash;
use crate::prelude::*;

pub static NONE_TYPE: TypeDef = TypeDef::core("NoneType")
    .doc("NoneType()\n--\n\nThe type of the None singleton.")
    .constructor(|_, _, args| only_value("NoneType", args, Value::NONE))
    .methods(&[
        def1("__repr__", |_, _| Ok(name!("None").to_value())),
        def1("__bool__", |_, _| Ok(Value::FALSE)),
        def1("__hash__", |_, _| Ok(hash::NONE.into())),
    ]);

pub static NOT_IMPLEMENTED_TYPE: TypeDef = TypeDef::core("NotImplementedType")
    .doc("NotImplementedType()\n--\n\nThe type of the NotImplemented singleton.")
    .constructor(|_, _, args| only_value("NotImplementedType", args, Value::NOT_IMPLEMENTED))
    .methods(&[
        def1("__repr__", |_, _| Ok("NotImplemented".into())),
        def1("__reduce__", |_, _| Ok("NotImplemented".into())),
        def1("__bool__", |_, _| raise!(TypeError, "NotImplemented should not be used in a boolean context")),
    ]);

pub static ELLIPSIS_TYPE: TypeDef = TypeDef::core("ellipsis")
    .doc("ellipsis()\n--\n\nThe type of the Ellipsis singleton.")
    .constructor(|_, _, args| only_value("EllipsisType", args, Value::ELLIPSIS))
    .methods(&[def1("__repr__", |_, _| Ok("Ellipsis".into())), def1("__reduce__", |_, _| Ok("Ellipsis".into()))]);

/// The constructor of a type that has one value.
pub fn only_value(type_name: &str, args: Args<'_>, value: Value) -> PyResult {
    if args.values.is_empty() { Ok(value) } else { Err(error!(TypeError, "{type_name} takes no arguments")) }
}
