//! The language's rules for attributes, arguments and operators, each stated once.
//!
//! A resolver runs no Python code and changes nothing: it only says what is to be done. The generic path does that at
//! once; tier 1 caches the answer, and tier 2 generates code for it. They differ in their [`Lookup`].

pub mod arguments;
pub mod attribute;
pub mod operator;
pub mod plans;

use crate::prelude::*;

/// How the asker finds out about classes, and makes sure that what it found stays true.
/// A resolver answers `None` if its lookup could not rely on something.
pub trait Lookup {
    /// The attribute along the MRO, if there is one; `None` if the asker cannot rely on the answer.
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>>;

    /// Whether the asker can rely on an object's class, and on the contents of a descriptor.
    fn rely_on(&mut self, object: &Value) -> bool;
}

/// The lookup of the generic path, whose answers need only be true now.
pub struct Now<'a>(&'a Vm);

impl Lookup for Now<'_> {
    #[inline(always)]
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        Some(self.0.lookup(class, name))
    }

    #[inline(always)]
    fn rely_on(&mut self, _: &Value) -> bool {
        true
    }
}

/// A resolver's answer, for use at once.
#[inline(always)]
pub fn now<T>(vm: &Vm, resolver: impl FnOnce(&mut Now<'_>) -> Option<T>) -> T {
    resolver(&mut Now(vm)).expect("what is true now can be relied on")
}
