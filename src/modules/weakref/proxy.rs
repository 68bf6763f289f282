//! Weak proxies, which pass every operation on to their target.

use super::describe_target;
use crate::builtins::{float, int};
use crate::prelude::*;
use crate::runtime::Name;
use crate::runtime::weak::{CallableProxy, Proxy, Reference, link_of};

pub static PROXY: TypeDef = TypeDef::of::<Proxy>("weakref.ProxyType")
    .doc("A stand-in for an object that does not keep it alive.")
    .unhashable()
    .method_tables(TABLES)
    .power_by_modulus(power);

pub static CALLABLE_PROXY: TypeDef = TypeDef::of::<CallableProxy>("weakref.CallableProxyType")
    .doc("A stand-in for a callable object that does not keep it alive.")
    .unhashable()
    .method_tables(TABLES)
    .power_by_modulus(power)
    .callable(|vm, this, args| vm.call_args(&target(this)?, args));

static TABLES: &[&[NativeDef]] = &[METHODS, OPERATORS];

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> String {
        let state = target(this).map_or_else(|_| "dead".to_owned(), |target| describe_target(vm, &target));
        format!("<weakproxy at {:#x}; {state}>", this.bits())
    }

    fn __getattribute__(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        vm.getattr(&target(this)?, &attribute_name(vm, name)?)
    }

    fn __setattr__(vm: &Vm, this: &Value, name: &Value, value: &Value) -> PyResult<()> {
        vm.setattr(&target(this)?, &attribute_name(vm, name)?, value.clone())
    }

    fn __delattr__(vm: &Vm, this: &Value, name: &Value) -> PyResult<()> {
        vm.delattr(&target(this)?, &attribute_name(vm, name)?)
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        vm.str(&target(this)?)
    }

    fn __bytes__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(&target(this)?, name!("__bytes__"), &[])
    }

    fn __reversed__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(&target(this)?, name!("__reversed__"), &[])
    }

    fn __bool__(vm: &Vm, this: &Value) -> PyResult<bool> {
        vm.truth(&target(this)?)
    }

    fn __len__(vm: &Vm, this: &Value) -> PyResult<usize> {
        vm.len(&target(this)?)
    }

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        vm.contains(&target(this)?, key)
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        vm.getitem(&target(this)?, &target(key)?)
    }

    fn __setitem__(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult<()> {
        vm.setitem(&target(this)?, key, value.clone())
    }

    fn __delitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult<()> {
        vm.delitem(&target(this)?, key)
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        vm.iter(&target(this)?)
    }

    fn __next__(vm: &Vm, this: &Value) -> PyResult {
        let iterator = target(this)?;
        vm.call_special(&iterator, name!("__next__"), &[])?.ok_or_else(|| {
            error!(TypeError, "Weakref proxy referenced a non-iterator '{}' object", vm.class_of(&iterator))
        })
    }

    fn __int__(vm: &Vm, this: &Value) -> PyResult {
        int::from_value(vm, &target(this)?)
    }

    fn __float__(vm: &Vm, this: &Value) -> PyResult {
        float::from_value(vm, &target(this)?)
    }

    fn __index__(vm: &Vm, this: &Value) -> PyResult {
        vm.index(&target(this)?)
    }

    fn __divmod__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.divmod(&target(this)?, &target(value)?)
    }

    fn __rdivmod__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.divmod(&target(value)?, &target(this)?)
    }

    fn __pow__(vm: &Vm, this: &Value, value: &Value, #[default(None)] r#mod: &Value) -> PyResult {
        power(vm, this, value, r#mod)
    }

    fn __rpow__(vm: &Vm, this: &Value, value: &Value, #[default(None)] r#mod: &Value) -> PyResult {
        power(vm, value, this, r#mod)
    }

    fn __ipow__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.in_place(BinaryOp::Power, &target(this)?, &target(value)?)
    }
);

macro_rules! operators {
    (
        [$($unary:ident: $unary_method:ident),+]
        [$($binary:ident: $forward:ident $reflected:ident $in_place:ident),+]
        [$($comparison:ident: $comparison_method:ident),+]
    ) => {
        natives!(
            static OPERATORS: Methods;

            $(fn $unary_method(vm: &Vm, this: &Value) -> PyResult {
                vm.unary(UnaryOp::$unary, &target(this)?)
            })+

            $(
                fn $forward(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    vm.binary(BinaryOp::$binary, &target(this)?, &target(value)?)
                }

                fn $reflected(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    $forward(vm, value, this)
                }

                fn $in_place(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    vm.in_place(BinaryOp::$binary, &target(this)?, &target(value)?)
                }
            )+

            $(fn $comparison_method(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                vm.compare(CompareOp::$comparison, &target(this)?, &target(value)?)
            })+
        );
    };
}

operators! {
    [Negative: __neg__, Positive: __pos__, Invert: __invert__, Absolute: __abs__]
    [
        Add: __add__ __radd__ __iadd__,
        Subtract: __sub__ __rsub__ __isub__,
        Multiply: __mul__ __rmul__ __imul__,
        MatrixMultiply: __matmul__ __rmatmul__ __imatmul__,
        TrueDivide: __truediv__ __rtruediv__ __itruediv__,
        FloorDivide: __floordiv__ __rfloordiv__ __ifloordiv__,
        Remainder: __mod__ __rmod__ __imod__,
        LeftShift: __lshift__ __rlshift__ __ilshift__,
        RightShift: __rshift__ __rrshift__ __irshift__,
        And: __and__ __rand__ __iand__,
        Or: __or__ __ror__ __ior__,
        Xor: __xor__ __rxor__ __ixor__
    ]
    [Lt: __lt__, Le: __le__, Eq: __eq__, Ne: __ne__, Gt: __gt__, Ge: __ge__]
}

/// What a proxy stands for. Any other value, a weak reference included, stands for itself.
fn target(value: &Value) -> PyResult {
    match link_of(value).filter(|_| value.get::<Reference>().is_none()) {
        Some(link) => link.target().ok_or_else(|| error!(ReferenceError, "weakly-referenced object no longer exists")),
        None => Ok(value.clone()),
    }
}

fn attribute_name(vm: &Vm, name: &Value) -> PyResult<impl Name + use<>> {
    vm.check_native_stack()?;
    vm.attribute_name(name)
}

fn power(vm: &Vm, base: &Value, exponent: &Value, modulus: &Value) -> PyResult {
    vm.power_modulo(&target(base)?, &target(exponent)?, &target(modulus)?)
}
