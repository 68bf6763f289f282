//! What nearly every built-in type and native module needs.

pub(crate) use dashu_int::IBig;
pub(crate) use rustpython_wtf8::{CodePoint, Wtf8, Wtf8Buf};

pub(crate) use crate::object::{
    BigInt, Bytes, Dict, Field, Instance, Kind, List, Ref, Slice, Str, Trace, Tracer, Tuple, Value, name, trace_fields,
};
pub(crate) use crate::runtime::{
    Args, BinaryOp, Class, CompareOp, Exc, ModuleDef, NativeDef, Property, PyErr, PyResult, TypeDef, UnaryOp, Vm,
    error, natives, payload, raise,
};
