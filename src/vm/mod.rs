//! The virtual machine: frames, calls, object protocols, exceptions, import, and tiers 0 and 1.

mod arguments;
mod attribute;
mod bind;
mod buffer;
mod call;
mod class;
mod code;
pub mod codecs;
mod compare;
mod config;
mod consume;
mod convert;
mod counters;
mod descriptor;
mod driver;
mod error;
pub mod exception;
mod finalize;
mod frame;
mod frame_object;
mod function;
mod generator;
pub mod import;
pub mod instruction;
mod interpreter;
mod items;
mod iterate;
mod lifecycle;
mod limits;
mod machine;
mod native;
mod operators;
mod options;
pub mod plans;
mod source;
mod specialize;
mod subclass;
pub mod teardown;
pub mod weak;

pub use arguments::Args;
pub use attribute::AttributeGetter;
pub use class::{Class, InstanceLayout, builtin_type_of};
pub use code::{Code, CodeData, constant_value};
pub use compare::plain_less;
pub use config::Config;
pub use consume::{Consumer, GO_ON};
pub use descriptor::takes_receiver;
pub use driver::Next;
pub use error::{Exc, PyErr, PyResult};
pub(crate) use error::{error, raise};
pub use finalize::CollectorState;
pub use frame::{After, Frame, FrameHeader};
pub use frame_object::FrameObject;
pub use function::{BoundMethod, Function};
pub use generator::{Generator, GeneratorKind, GeneratorState, Resumed};
pub use machine::{Interrupt, Vm};
pub(crate) use native::payload;
pub use native::{
    Binding, ModuleDef, NativeDef, NativeFunction, Owner, Property, Signature, TypeDef, def_keywords, def_positional,
    def0, def1, def2, def3,
};
pub use operators::{BinaryOp, CompareOp, UnaryOp};
pub use options::{Dumps, Options, Without};
pub use source::{Compilation, SourceMode};
