//! Plain values, which are copied into and out of an interpreter.

use crate::object::{self, Bytes, Dict, Kind, List, Str, Tuple};
use crate::runtime::{PyResult, Vm, raise};

/// Rust drops and compares a value recursively, on a stack that may be small. This also stops at cycles.
const MAX_DEPTH: usize = 200;

/// A copy of a Python value. Any other type gives `TypeError`, and an int beyond 64 bits `OverflowError`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `None`.
    None,
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(i64),
    /// A `float`.
    Float(f64),
    /// A `str`. A lone surrogate becomes U+FFFD.
    Str(String),
    /// A `bytes`.
    Bytes(Vec<u8>),
    /// A `tuple`.
    Tuple(Vec<Value>),
    /// A `list`.
    List(Vec<Value>),
    /// A `dict`: its keys and values, in order.
    Dict(Vec<(Value, Value)>),
}

macro_rules! conversions {
    ($($source:ty => $variant:ident),+) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Value {
                Value::$variant(value.into())
            }
        }
    )+};
}

conversions!(bool => Bool, i32 => Int, i64 => Int, f64 => Float, &str => Str, String => Str, Vec<Value> => List);

impl Value {
    pub(super) fn to_python(&self, vm: &Vm) -> PyResult {
        vm.check_native_stack()?;
        Ok(match self {
            Value::None => object::Value::NONE,
            Value::Bool(truth) => (*truth).into(),
            Value::Int(n) => object::Value::int(*n),
            Value::Float(x) => (*x).into(),
            Value::Str(text) => text.as_str().into(),
            Value::Bytes(bytes) => object::Value::bytes(bytes.as_slice()),
            Value::Tuple(items) => object::Value::tuple(all_to_python(vm, items)?),
            Value::List(items) => object::Value::list(all_to_python(vm, items)?),
            Value::Dict(items) => {
                let dict = Dict::empty();
                for (key, value) in items {
                    vm.dict_set(&dict, &key.to_python(vm)?, value.to_python(vm)?)?;
                }
                dict.into()
            }
        })
    }

    pub(super) fn from_python(vm: &Vm, value: &object::Value) -> PyResult<Value> {
        copy(vm, value, 0)
    }
}

pub fn all_to_python(vm: &Vm, values: &[Value]) -> PyResult<Vec<object::Value>> {
    values.iter().map(|value| value.to_python(vm)).collect()
}

pub fn all_from_python(vm: &Vm, values: &[object::Value]) -> PyResult<Vec<Value>> {
    values.iter().map(|value| Value::from_python(vm, value)).collect()
}

fn copy(vm: &Vm, original: &object::Value, depth: usize) -> PyResult<Value> {
    if depth > MAX_DEPTH {
        raise!(RecursionError, "a value that contains itself or is nested over {MAX_DEPTH} deep cannot be copied");
    }
    vm.poll()?;
    let inner = |item: &object::Value| copy(vm, item, depth + 1);
    let value = original.unwrapped();
    Ok(match value.kind() {
        Kind::None => Value::None,
        Kind::Bool => Value::Bool(value.is_true()),
        _ if value.is_int_like() => Value::Int(vm.to_i64(value)?),
        Kind::Float => Value::Float(vm.to_f64(value)?),
        Kind::Str => Value::Str(value.this::<Str>().text().to_string_lossy().into_owned()),
        Kind::Bytes => Value::Bytes(value.this::<Bytes>().to_vec()),
        Kind::Tuple => Value::Tuple(value.this::<Tuple>().iter().map(inner).collect::<PyResult<_>>()?),
        Kind::List => Value::List(value.this::<List>().to_vec().iter().map(inner).collect::<PyResult<_>>()?),
        Kind::Dict => {
            let items: Vec<_> = value.this::<Dict>().iter().collect();
            Value::Dict(items.iter().map(|(key, value)| Ok((inner(key)?, inner(value)?))).collect::<PyResult<_>>()?)
        }
        _ => raise!(TypeError, "a '{}' object is not a plain value", vm.class_of(original)),
    })
}
