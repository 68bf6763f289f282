//! The built-in exception classes.
//!
//! Every exception is an instance that wraps one [`Exception`], whatever its class, so any two
//! exception classes can be bases of a third.

mod base;
mod classes;
pub mod group;
mod lookup;
pub mod os;
mod syntax;
mod unicode;

use std::cell::{Cell, RefCell};

pub use classes::{BASE_EXCEPTION, definition};

use super::traceback::Traceback;
use crate::prelude::*;

/// The attributes that only some exception classes have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Member {
    CharactersWritten,
    Code,
    Encoding,
    End,
    EndLine,
    EndOffset,
    Errno,
    Exceptions,
    Filename,
    Filename2,
    Line,
    Message,
    Metadata,
    Name,
    NameFrom,
    Object,
    Offset,
    Path,
    PrintFileAndLine,
    Reason,
    Start,
    Text,
    Value,
}

impl Trace for Member {
    fn trace(&self, _: &mut Tracer) {}
}

pub struct Exception {
    pub arguments: Field<Ref<Tuple>>,
    pub traceback: Field<Option<Ref<Traceback>>>,
    /// An exception or `None`, as `cause` is.
    pub context: Field,
    pub cause: Field,
    pub suppress_context: Cell<bool>,
    members: RefCell<Vec<(Member, Value)>>,
}

trace_fields!(Exception: arguments, traceback, context, cause, members);
payload!(Exception, BASE_EXCEPTION);

impl Exception {
    /// An instance of `class`, on which no `__init__` has run.
    #[inline]
    pub fn instance(vm: &Vm, class: &Class, arguments: Ref<Tuple>) -> Value {
        let exception = Ref::new(Exception {
            arguments: Field::new(arguments),
            traceback: Field::default(),
            context: Field::default(),
            cause: Field::default(),
            suppress_context: Cell::new(false),
            members: RefCell::default(),
        });
        vm.new_instance(class, Some(exception.into())).into()
    }

    /// The data of a value that is known to be an exception.
    #[inline]
    pub fn of(exception: &Value) -> &Exception {
        exception.this::<Exception>()
    }

    /// `None` if it was never set, which some classes tell from Python's `None`.
    pub fn stored(&self, member: Member) -> Option<Value> {
        self.members.borrow().iter().find(|(known, _)| *known == member).map(|(_, value)| value.clone())
    }

    pub fn member(&self, member: Member) -> Value {
        self.stored(member).into()
    }

    pub fn set_member(&self, member: Member, value: Option<&Value>) {
        let mut members = self.members.borrow_mut();
        members.retain(|(known, _)| *known != member);
        members.extend(value.map(|value| (member, value.clone())));
    }

    /// Pairs `members` with `values`, and unsets those left over.
    fn set_members(&self, members: &[Member], values: &[Value]) {
        members.iter().enumerate().for_each(|(index, &member)| self.set_member(member, values.get(index)));
    }

    pub fn set_cause(&self, cause: Value) {
        self.suppress_context.set(true);
        self.cause.set(cause);
    }
}

/// A writable attribute that is stored as a [`Member`].
macro_rules! member {
    ($name:literal, $member:ident) => {
        Property::writable(
            $name,
            |_, this| Ok(Exception::of(this).member(Member::$member)),
            |_, this, value| {
                Exception::of(this).set_member(Member::$member, value);
                Ok(())
            },
        )
    };
}
use member;

/// Joins pieces of text, keeping any lone surrogates in them.
fn join(pieces: &[&dyn AsText]) -> Value {
    let mut text = Wtf8Buf::new();
    pieces.iter().for_each(|piece| text.push_wtf8(piece.as_text()));
    text.into()
}

trait AsText {
    fn as_text(&self) -> &Wtf8;
}

impl AsText for &str {
    fn as_text(&self) -> &Wtf8 {
        Wtf8::new(*self)
    }
}

impl AsText for String {
    fn as_text(&self) -> &Wtf8 {
        Wtf8::new(self.as_str())
    }
}

impl AsText for Ref<Str> {
    fn as_text(&self) -> &Wtf8 {
        self.text()
    }
}

/// Adds every exception class to the `builtins` namespace.
pub fn define_all(vm: &Vm, namespace: &Dict) {
    for &class in Exc::ALL {
        let class = vm.exception_class(class);
        namespace.set_name(&Str::interned(&class.name.get()), class.to_value());
    }
    for alias in ["EnvironmentError", "IOError"] {
        namespace.define(alias, vm.exception_class(Exc::OSError).clone());
    }
}
