//! Attributes that Python code computes or stores: descriptors, `__getattr__` and `__setattr__`. Each is a call.

use super::calls;
use crate::prelude::*;
use crate::runtime::{After, plans};
use crate::tier2::context::Variable;
use crate::tier2::generate::Call;
use crate::tier2::generate::{Generator, Lowered};

/// A temporary with a class attribute that is an instance, and its class.
fn descriptor(generator: &mut Generator, attribute: &Value) -> Option<(Variable, Ref<Class>)> {
    attribute.exact::<Instance>()?;
    let descriptor = generator.constant(attribute);
    generator.know(descriptor);
    Some((descriptor, generator.class_of(descriptor)?))
}

/// `LOAD_ATTR`, if it comes to a call of `__get__` or `__getattr__`.
pub(super) fn load_through_hook(generator: &mut Generator, owner: Variable, name: &Ref<Str>) -> Option<Lowered> {
    let shape = generator.fact(owner).shape()?;
    let class = generator.class_of(owner).filter(|class| plans::has_plain_getattribute(generator, class))?;
    let may_have_own = !shape.names_all() || shape.slot_of(name).is_some();
    let (method, arguments) = match generator.lookup(&class, name)? {
        None if may_have_own => return None,
        None => {
            (generator.python_method(owner, name!("__getattr__"))?, vec![owner, generator.constant(name.as_value())])
        }
        // An AttributeError from the descriptor would go on to `__getattr__`.
        Some(_) if generator.lookup(&class, name!("__getattr__"))?.is_some() => return None,
        Some(attribute) => {
            let (descriptor, its_class) = descriptor(generator, &attribute)?;
            if may_have_own {
                generator.lookup(&its_class, name!("__set__"))??;
            }
            let method = generator.python_method(descriptor, name!("__get__"))?;
            (method, vec![descriptor, owner, generator.constant(class.as_value())])
        }
    };
    Some(calls::call_function(generator, method, &Call::positional(&arguments, 1, After::Attribute)))
}

/// `STORE_ATTR`, if it comes to a call of `__setattr__` or `__set__`.
pub(super) fn store_through_hook(
    generator: &mut Generator,
    owner: Variable,
    name: &Ref<Str>,
    value: Variable,
) -> Option<Lowered> {
    let class = generator.fact(owner).shape().and(generator.class_of(owner))?;
    let setter = generator.lookup(&class, name!("__setattr__"))??;
    let (method, arguments) = if plans::is_inherited_from_object(&setter, name!("__setattr__")) {
        let attribute = generator.lookup(&class, name)??;
        let (descriptor, _) = descriptor(generator, &attribute)?;
        (generator.python_method(descriptor, name!("__set__"))?, [descriptor, owner, value])
    } else {
        (generator.python_method(owner, name!("__setattr__"))?, [owner, generator.constant(name.as_value()), value])
    };
    Some(calls::call_function(generator, method, &Call::positional(&arguments, 2, After::Discard)))
}
