//! Attributes that Python code computes or stores: descriptors, `__getattr__` and `__setattr__`. Each is a call.

use super::calls::Call;
use super::{Generator, Lowered};
use crate::prelude::*;
use crate::runtime::{After, plans};
use crate::tier2::context::Variable;

impl Generator<'_> {
    /// A temporary with a class attribute that is an instance, and its class.
    fn descriptor(&mut self, attribute: &Value) -> Option<(Variable, Ref<Class>)> {
        attribute.exact::<Instance>()?;
        let descriptor = self.constant(attribute);
        self.know(descriptor);
        Some((descriptor, self.class_of(descriptor)?))
    }

    /// `LOAD_ATTR`, if it comes to a call of `__get__` or `__getattr__`.
    pub(super) fn load_through_hook(&mut self, owner: Variable, name: &Ref<Str>) -> Option<Lowered> {
        let shape = self.fact(owner).shape()?;
        let class = self.class_of(owner).filter(|class| plans::has_plain_getattribute(self, class))?;
        let may_have_own = !shape.names_all() || shape.slot_of(name).is_some();
        let (method, arguments) = match self.lookup(&class, name)? {
            None if may_have_own => return None,
            None => (self.python_method(owner, name!("__getattr__"))?, vec![owner, self.constant(name.as_value())]),
            // An AttributeError from the descriptor would go on to `__getattr__`.
            Some(_) if self.lookup(&class, name!("__getattr__"))?.is_some() => return None,
            Some(attribute) => {
                let (descriptor, its_class) = self.descriptor(&attribute)?;
                if may_have_own {
                    self.lookup(&its_class, name!("__set__"))??;
                }
                let method = self.python_method(descriptor, name!("__get__"))?;
                (method, vec![descriptor, owner, self.constant(class.as_value())])
            }
        };
        Some(self.call_function(method, &Call::positional(&arguments, 1, After::Attribute)))
    }

    /// `STORE_ATTR`, if it comes to a call of `__setattr__` or `__set__`.
    pub(super) fn store_through_hook(&mut self, owner: Variable, name: &Ref<Str>, value: Variable) -> Option<Lowered> {
        let class = self.fact(owner).shape().and(self.class_of(owner))?;
        let setter = self.lookup(&class, name!("__setattr__"))??;
        let (method, arguments) = if plans::is_inherited_from_object(&setter, name!("__setattr__")) {
            let attribute = self.lookup(&class, name)??;
            let (descriptor, _) = self.descriptor(&attribute)?;
            (self.python_method(descriptor, name!("__set__"))?, [descriptor, owner, value])
        } else {
            (self.python_method(owner, name!("__setattr__"))?, [owner, self.constant(name.as_value()), value])
        };
        Some(self.call_function(method, &Call::positional(&arguments, 2, After::Discard)))
    }
}
