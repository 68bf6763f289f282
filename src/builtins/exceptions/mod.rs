//! The built-in exception classes.

mod base;
mod classes;
pub mod group;
mod lookup;
pub mod os;
mod syntax;
mod unicode;
pub mod unraisable;

pub use classes::{BASE_EXCEPTION, definition};

use crate::prelude::*;
use crate::runtime::exception::{Exception, Member};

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
