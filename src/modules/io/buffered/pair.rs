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

fn half(half: &Field<Option<Value>>) -> PyResult {
    half.get().ok_or_else(|| error!(ValueError, "I/O operation on uninitialized object"))
}

/// Declares the methods that one half answers.
macro_rules! forwarded {
    ($($half:ident.$method:ident($($(#[$($default:tt)+])? $parameter:ident)?);)+) => {
        natives!(
            static FORWARDED: Methods;
            $(
                #[doc = concat!("Call the ", stringify!($half), "'s ", stringify!($method), "().")]
                fn $method(vm: &Vm, this: &Ref<Pair> $(, $(#[$($default)+])? $parameter: &Value)?) -> PyResult {
                    let arguments: &[&Value] = &[$($parameter)?];
                    let arguments = arguments.first().map_or(&[][..], |&only| std::slice::from_ref(only));
                    vm.call_method(&half(&this.$half)?, name!(stringify!($method)), arguments)
                }
            )+
        );
    };
}

forwarded! {
    reader.read(#[default(-1)] size);
    reader.read1(#[default(-1)] size);
    reader.peek(#[default(0)] size);
    reader.readinto(buffer);
    reader.readinto1(buffer);
    reader.readable();
    writer.write(buffer);
    writer.flush();
    writer.writable();
}

pub static PAIR: TypeDef = stream_type(TypeDef::of::<Pair>("_io.BufferedRWPair"), &BUFFERED_BASE)
    .constructor(construct::<Pair>)
    .method_tables(&[METHODS, FORWARDED])
    .properties(&[Property::read_only("closed", |vm, pair| {
        vm.getattr(&half(&pair.this::<Pair>().writer)?, name!("closed"))
    })]);

natives!(
    static METHODS: Methods;

    /// Buffers in front of two raw streams, of which one is read and the other written.
    #[called("BufferedRWPair")]
    fn __init__(
        vm: &Vm,
        this: &Ref<Pair>,
        reader: &Value,
        writer: &Value,
        #[default(omitted, "DEFAULT_BUFFER_SIZE")] buffer_size: Option<isize>,
    ) -> PyResult<()> {
        require(vm, reader, name!("readable"))?;
        require(vm, writer, name!("writable"))?;
        let size = buffer_size.unwrap_or(DEFAULT_BUFFER_SIZE as isize);
        this.reader.set(Some(vm.call(vm.class(&READER).as_value(), &[reader.clone(), size.into()])?));
        this.writer.set(Some(vm.call(vm.class(&WRITER).as_value(), &[writer.clone(), size.into()])?));
        Ok(())
    }

    /// Return whether either stream is a terminal.
    fn isatty(vm: &Vm, this: &Ref<Pair>) -> PyResult<bool> {
        let (reader, writer) = (half(&this.reader)?, half(&this.writer)?);
        Ok(ask(vm, &writer, name!("isatty"))? || ask(vm, &reader, name!("isatty"))?)
    }

    /// Close both streams.
    fn close(vm: &Vm, this: &Ref<Pair>) -> PyResult<()> {
        let close = |half: Value| vm.call_method(&half, name!("close"), &[]).map(drop);
        both(vm, close(half(&this.writer)?), close(half(&this.reader)?))
    }
);
