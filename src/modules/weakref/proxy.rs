//! Weak proxies, which pass every operation on to their target.

use super::{describe_target, find_or_attach};
use crate::prelude::*;
use crate::runtime::Name;
use crate::runtime::weak::CallableProxy;
use crate::runtime::weak::Link;
use crate::runtime::weak::Proxy;
use crate::runtime::weak::link_of;

pub static PROXY: TypeDef = TypeDef::of::<Proxy>("weakref.ProxyType").unhashable().method_tables(TABLES);

pub static CALLABLE_PROXY: TypeDef = TypeDef::of::<CallableProxy>("weakref.CallableProxyType")
    .unhashable()
    .method_tables(TABLES)
    .callable(|vm, this, args| vm.call_args(&target(this)?, args));

const TABLES: &[&[NativeDef]] = &[METHODS, ARITHMETIC, COMPARISONS];

const METHODS: &[NativeDef] = &[
    def1("__repr__", |vm, this| {
        let state = target(this).map_or_else(|_| "dead".to_owned(), |target| describe_target(vm, &target));
        Ok(format!("<weakproxy at {:#x}; {state}>", this.bits()).into())
    }),
    def2("__getattribute__", |vm, this, name| vm.getattr(&target(this)?, &attribute_name(vm, name)?)),
    def3("__setattr__", |vm, this, name, value| {
        vm.setattr(&target(this)?, &attribute_name(vm, name)?, value.clone()).map(Value::from)
    }),
    def2("__delattr__", |vm, this, name| vm.delattr(&target(this)?, &attribute_name(vm, name)?).map(Value::from)),
    def1("__str__", |vm, this| vm.str(&target(this)?).map(Value::from)),
    def1("__bytes__", |vm, this| vm.call_method(&target(this)?, name!("__bytes__"), &[])),
    def1("__reversed__", |vm, this| vm.call_method(&target(this)?, name!("__reversed__"), &[])),
    def1("__bool__", |vm, this| vm.truth(&target(this)?).map(Value::from)),
    def1("__len__", |vm, this| vm.len(&target(this)?).map(Value::from)),
    def2("__contains__", |vm, this, item| vm.contains(&target(this)?, item).map(Value::from)),
    def2("__getitem__", |vm, this, key| vm.getitem(&target(this)?, &target(key)?)),
    def3("__setitem__", |vm, this, key, value| vm.setitem(&target(this)?, key, value.clone()).map(Value::from)),
    def2("__delitem__", |vm, this, key| vm.delitem(&target(this)?, key).map(Value::from)),
    def1("__iter__", |vm, this| vm.iter(&target(this)?)),
    def1("__next__", |vm, this| {
        let iterator = target(this)?;
        vm.call_special(&iterator, name!("__next__"), &[])?.ok_or_else(|| {
            error!(TypeError, "Weakref proxy referenced a non-iterator '{}' object", vm.class_of(&iterator))
        })
    }),
    def1("__int__", |vm, this| crate::builtins::int::from_value(vm, &target(this)?)),
    def1("__float__", |vm, this| crate::builtins::float::from_value(vm, &target(this)?)),
    def1("__index__", |vm, this| vm.index(&target(this)?)),
    def1("__neg__", |vm, this| vm.unary(UnaryOp::Negative, &target(this)?)),
    def1("__pos__", |vm, this| vm.unary(UnaryOp::Positive, &target(this)?)),
    def1("__invert__", |vm, this| vm.unary(UnaryOp::Invert, &target(this)?)),
    def1("__abs__", |vm, this| vm.unary(UnaryOp::Absolute, &target(this)?)),
    def2("__divmod__", |vm, left, right| vm.divmod(&target(left)?, &target(right)?)),
    def2("__rdivmod__", |vm, right, left| vm.divmod(&target(left)?, &target(right)?)),
];

macro_rules! arithmetic {
    ($($name:literal $op:ident)+) => {
        &[$(
            def2(concat!("__", $name, "__"), |vm, left, right| binary(vm, BinaryOp::$op, left, right)),
            def2(concat!("__r", $name, "__"), |vm, right, left| binary(vm, BinaryOp::$op, left, right)),
            def2(concat!("__i", $name, "__"), |vm, left, right| in_place(vm, BinaryOp::$op, left, right)),
        )+]
    };
}

const ARITHMETIC: &[NativeDef] = arithmetic! {
    "add" Add "sub" Subtract "mul" Multiply "matmul" MatrixMultiply "truediv" TrueDivide "floordiv" FloorDivide
    "mod" Remainder "pow" Power "lshift" LeftShift "rshift" RightShift "and" And "or" Or "xor" Xor
};

const COMPARISONS: &[NativeDef] = &[
    def2("__lt__", |vm, left, right| compare(vm, CompareOp::Lt, left, right)),
    def2("__le__", |vm, left, right| compare(vm, CompareOp::Le, left, right)),
    def2("__eq__", |vm, left, right| compare(vm, CompareOp::Eq, left, right)),
    def2("__ne__", |vm, left, right| compare(vm, CompareOp::Ne, left, right)),
    def2("__gt__", |vm, left, right| compare(vm, CompareOp::Gt, left, right)),
    def2("__ge__", |vm, left, right| compare(vm, CompareOp::Ge, left, right)),
];

pub fn new(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (target, callback) = (&arguments[0], arguments.get(1).unwrap_or(&Value::NONE).clone());
    if vm.is_callable(target) {
        find_or_attach(vm, vm.class(&CALLABLE_PROXY), target, &callback, || {
            Ok(Ref::new(CallableProxy(Link::default())).into())
        })
    } else {
        find_or_attach(vm, vm.class(&PROXY), target, &callback, || Ok(Ref::new(Proxy(Link::default())).into()))
    }
}

/// What a proxy stands for. Any other value stands for itself.
fn target(value: &Value) -> PyResult {
    match link_of(value) {
        Some(link) => link.target().ok_or_else(|| error!(ReferenceError, "weakly-referenced object no longer exists")),
        None => Ok(value.clone()),
    }
}

fn attribute_name(vm: &Vm, name: &Value) -> PyResult<impl Name + use<>> {
    vm.check_native_stack()?;
    vm.attribute_name(name)
}

fn binary(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    vm.binary(op, &target(left)?, &target(right)?)
}

fn in_place(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    vm.in_place(op, &target(left)?, &target(right)?)
}

fn compare(vm: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    vm.compare(op, &target(left)?, &target(right)?)
}
