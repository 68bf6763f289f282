//! The names that attributes are asked for by.

use crate::prelude::*;

/// An attribute's name: an interned string, or a [`GivenName`].
pub trait Name {
    fn interned(&self) -> &Ref<Str>;

    /// The instance of a subclass of str that the program gave, if it did. Hooks and an instance's dict get that.
    #[inline(always)]
    fn subclass_instance(&self) -> Option<&Value> {
        None
    }

    #[inline(always)]
    fn object(&self) -> &Value {
        self.subclass_instance().unwrap_or(self.interned().as_value())
    }
}

impl Name for Ref<Str> {
    #[inline(always)]
    fn interned(&self) -> &Ref<Str> {
        self
    }
}

impl<N: Name> Name for &N {
    #[inline(always)]
    fn interned(&self) -> &Ref<Str> {
        N::interned(self)
    }

    #[inline(always)]
    fn subclass_instance(&self) -> Option<&Value> {
        N::subclass_instance(self)
    }
}

/// A name that the program computed.
pub struct GivenName {
    text: Ref<Str>,
    subclass_instance: Option<Value>,
}

impl Name for GivenName {
    #[inline(always)]
    fn interned(&self) -> &Ref<Str> {
        &self.text
    }

    #[inline(always)]
    fn subclass_instance(&self) -> Option<&Value> {
        self.subclass_instance.as_ref()
    }
}

impl std::ops::Deref for GivenName {
    type Target = Ref<Str>;

    fn deref(&self) -> &Ref<Str> {
        &self.text
    }
}

impl PartialEq<&str> for GivenName {
    fn eq(&self, other: &&str) -> bool {
        self.text == *other
    }
}

impl std::fmt::Display for GivenName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.text.fmt(f)
    }
}

impl Vm {
    /// Checks and interns a name that the program computed.
    #[inline]
    pub fn attribute_name(&self, name: &Value) -> PyResult<GivenName> {
        let Some(text) = name.get::<Str>().map(Str::interned) else {
            raise!(TypeError, "attribute name must be string, not '{}'", self.class_of(name));
        };
        Ok(GivenName { text, subclass_instance: name.exact::<Str>().is_none().then(|| name.clone()) })
    }
}
