//! `BufferedRWPair`: a reader and a writer that act as one stream.

use super::{READER, WRITER};
use crate::modules::io::base::{BUFFERED_BASE, require, stream_type};
use crate::modules::io::{DEFAULT_BUFFER_SIZE, ask, both, construct};
use crate::prelude::*;

#[derive(Default)]
struct Pair {
    reader: Field<Option<Value>>,
    writer: Field<Option<Value>>,
}

trace_fields!(Pair: reader, writer);
payload!(Pair, PAIR);

macro_rules! half {
    ($pair:expr, $half:ident) => {
        $pair.this::<Pair>().$half.get().ok_or_else(|| error!(ValueError, "I/O operation on uninitialized object"))?
    };
}

/// Declares a method that one half answers.
macro_rules! forward {
    ($half:ident, $name:literal) => {
        def_positional($name, 1, 2, |vm, arguments| {
            vm.call_method(&half!(arguments[0], $half), name!($name), &arguments[1..])
        })
    };
}

pub static PAIR: TypeDef = stream_type(TypeDef::of::<Pair>("_io.BufferedRWPair"), &BUFFERED_BASE)
    .doc("A buffered reader and a buffered writer together.")
    .constructor(construct::<Pair>)
    .methods(&[
        def_positional("__init__", 3, 4, init),
        forward!(reader, "read"),
        forward!(reader, "read1"),
        forward!(reader, "peek"),
        forward!(reader, "readinto"),
        forward!(reader, "readinto1"),
        forward!(reader, "readable"),
        forward!(writer, "write"),
        forward!(writer, "flush"),
        forward!(writer, "writable"),
        def1("isatty", |vm, pair| {
            let (reader, writer) = (half!(pair, reader), half!(pair, writer));
            Ok((ask(vm, &writer, name!("isatty"))? || ask(vm, &reader, name!("isatty"))?).into())
        }),
        def1("close", |vm, pair| {
            let close = |half: Value| vm.call_method(&half, name!("close"), &[]).map(drop);
            both(vm, close(half!(pair, writer)), close(half!(pair, reader)))
        }),
    ])
    .properties(&[Property::read_only("closed", |vm, pair| vm.getattr(&half!(pair, writer), name!("closed")))]);

fn init(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (pair, reader, writer) = (arguments[0].this::<Pair>(), &arguments[1], &arguments[2]);
    require(vm, reader, name!("readable"))?;
    require(vm, writer, name!("writable"))?;
    let size = arguments.get(3).cloned().unwrap_or(DEFAULT_BUFFER_SIZE.into());
    pair.reader.set(Some(vm.call(vm.class(&READER).as_value(), &[reader.clone(), size.clone()])?));
    pair.writer.set(Some(vm.call(vm.class(&WRITER).as_value(), &[writer.clone(), size])?));
    Ok(Value::NONE)
}
