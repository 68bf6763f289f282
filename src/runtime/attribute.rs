//! Getting, setting and deleting attributes.

use super::descriptor::takes_receiver;
use super::module;
use super::resolve::attribute::{self as rule, Inherited, Reader};
use super::resolve::now;
use super::{Function, Name, NativeFunction};
use crate::object::Keeping;
use crate::prelude::*;
use crate::upward::types::MODULE;

/// What `object` holds under `name` itself, as opposed to what its class provides.
#[inline]
fn own_attribute(object: &Value, name: &Ref<Str>) -> Option<Value> {
    match object.exact::<Instance>() {
        Some(instance) => instance.attribute(name),
        None => existing_dict(object)?.get_name(name),
    }
}

fn existing_dict(object: &Value) -> Option<Ref<Dict>> {
    match object.exact::<Instance>() {
        Some(instance) => instance.existing_dict(),
        None => object.exact::<Function>()?.dict.get()?.get().cloned(),
    }
}

fn with_context(error: PyErr, object: &Value, name: &impl Name) -> PyErr {
    error.with_attribute(name!("name"), name.object().clone()).with_attribute(name!("obj"), object.clone())
}

impl Vm {
    pub fn getattr(&self, object: &Value, name: &impl Name) -> PyResult {
        match self.find_attribute(object, name) {
            Ok(found) => found.ok_or_else(|| self.missing_attribute(object, name)),
            Err(error) => Err(self.add_attribute_context(error, object, name)),
        }
    }

    /// `None` in place of an AttributeError, which is not even made where that can be avoided.
    pub fn getattr_optional(&self, object: &Value, name: &impl Name) -> PyResult<Option<Value>> {
        Ok(self.catch(Exc::AttributeError, self.find_attribute(object, name))?.flatten())
    }

    /// `None` if the attribute is plainly absent; hooks and descriptors may also raise AttributeError.
    fn find_attribute(&self, object: &Value, name: &impl Name) -> PyResult<Option<Value>> {
        let class = self.class_of(object);
        let argument = Args::of(std::slice::from_ref(name.object()));
        let found = match (now(self, |lookup| rule::reader(lookup, &class)), object.exact::<Class>()) {
            (Reader::Type, Some(object)) => self.find_class_attribute(object, name.interned()),
            (Reader::Module, _) => module::find_attribute(self, object, name),
            (Reader::Hook(method), _) => self.call_hook(&method, object, argument).map(Some),
            _ => self.find_generic_attribute(object, &class, name),
        };
        let is_absent = found.as_ref().map_or_else(|error| self.matches(error, Exc::AttributeError), Option::is_none);
        match is_absent.then(|| now(self, |lookup| rule::fallback(lookup, &class))).flatten() {
            Some(fallback) => self.call_hook(&fallback, object, argument).map(Some),
            None => found,
        }
    }

    fn call_hook(&self, method: &Value, object: &Value, args: Args<'_>) -> PyResult {
        self.check_native_stack()?;
        self.call_found(method, object, args)
    }

    /// `object.__getattribute__`.
    pub fn generic_getattr(&self, object: &Value, name: &impl Name) -> PyResult {
        let class = self.class_of(object);
        self.find_generic_attribute(object, &class, name)?.ok_or_else(|| self.no_such_attribute(object, name))
    }

    /// Like [`Vm::generic_getattr`], with `None` for an attribute that is plainly absent.
    #[inline]
    pub fn find_generic_attribute(
        &self,
        object: &Value,
        class: &Ref<Class>,
        name: &impl Name,
    ) -> PyResult<Option<Value>> {
        let text = name.interned();
        let inherited = now(self, |lookup| rule::for_reading(self, lookup, class, text));
        if !matches!(inherited, Inherited::First(_)) {
            let own = match name.subclass_instance().and_then(|key| Some((key, existing_dict(object)?))) {
                Some((key, dict)) => self.dict_get(&dict, key)?,
                None => own_attribute(object, text).or_else(|| object.exact::<Class>()?.dict.get_name(text)),
            };
            if own.is_some() {
                return Ok(own);
            }
        }
        inherited.attribute().map(|attribute| self.bind_descriptor(attribute, Some(object), class)).transpose()
    }

    /// `type.__getattribute__`, with `None` for an attribute that is plainly absent.
    pub fn find_class_attribute(&self, class: &Ref<Class>, name: &Ref<Str>) -> PyResult<Option<Value>> {
        let metaclass = self.class_of(class.as_value());
        let from_metaclass = now(self, |lookup| rule::for_reading(self, lookup, &metaclass, name));
        if !matches!(from_metaclass, Inherited::First(_))
            && let Some(attribute) = self.lookup(class, name)
        {
            return self.bind_descriptor(attribute, None, class).map(Some);
        }
        from_metaclass
            .attribute()
            .map(|attribute| self.bind_descriptor(attribute, Some(class.as_value()), &metaclass))
            .transpose()
    }

    /// The AttributeError for an attribute that `object` lacks, worded for a class, a module or any other object.
    #[cold]
    pub fn missing_attribute(&self, object: &Value, name: &impl Name) -> PyErr {
        let error = match object.exact::<Class>() {
            Some(class) => error!(AttributeError, "type object '{class}' has no attribute '{}'", name.interned()),
            None if self.is_a(object, &MODULE) => module::missing_attribute(self, object, name.interned()),
            None => return self.no_such_attribute(object, name),
        };
        with_context(error, object, name)
    }

    #[cold]
    fn no_such_attribute(&self, object: &Value, name: &impl Name) -> PyErr {
        let error = error!(AttributeError, "'{}' object has no attribute '{}'", self.class_of(object), name.interned());
        with_context(error, object, name)
    }

    /// Gives an AttributeError from a hook or a descriptor the `name` and `obj` that suggestions are made from.
    #[cold]
    pub fn add_attribute_context(&self, error: PyErr, object: &Value, name: &impl Name) -> PyErr {
        if !self.matches(&error, Exc::AttributeError) {
            return error;
        }
        let Some(exception) = error.object() else {
            let is_bare = error.pending().is_some_and(|pending| pending.attributes.borrow().is_empty());
            return if is_bare { with_context(error, object, name) } else { error };
        };
        let fields = [(name!("name"), name.object()), (name!("obj"), object)];
        let is_unset = |field| self.generic_getattr(exception, field).is_ok_and(|value| value.is_none());
        if fields.iter().all(|(field, _)| is_unset(field)) {
            for (field, value) in fields {
                _ = self.generic_setattr(exception, field, Some(value.clone()));
            }
        }
        error
    }

    pub fn setattr(&self, object: &Value, name: &impl Name, value: Value) -> PyResult<()> {
        let class = self.class_of(object);
        match now(self, |lookup| rule::writer(lookup, &class)) {
            Some(method) => self.call_hook(&method, object, Args::of(&[name.object().clone(), value])).map(drop),
            None => self.generic_setattr(object, name, Some(value)),
        }
    }

    pub fn delattr(&self, object: &Value, name: &impl Name) -> PyResult<()> {
        match self.call_special(object, name!("__delattr__"), std::slice::from_ref(name.object()))? {
            Some(_) => Ok(()),
            None => self.generic_setattr(object, name, None),
        }
    }

    /// `object.__setattr__`, or `object.__delattr__` for `None`.
    pub fn generic_setattr(&self, object: &Value, name: &impl Name, value: Option<Value>) -> PyResult<()> {
        let (class, given, name) = (self.class_of(object), name, name.interned());
        let inherited = now(self, |lookup| rule::for_writing(self, lookup, &class, name));
        if let Inherited::First(descriptor) = &inherited {
            return self.set_through_descriptor(descriptor, object, value);
        }
        if let Some((key, dict)) = given.subclass_instance().and_then(|key| Some((key, self.own_dict(object)?))) {
            return match value {
                Some(value) => self.dict_set(&dict, key, value),
                None => self.dict_remove(&dict, key)?.map(drop).ok_or_else(|| self.no_such_attribute(object, given)),
            };
        }
        let instance = object.exact::<Instance>().filter(|_| class.layout.has_dict);
        match (value, instance, object.exact::<Class>()) {
            (Some(value), Some(instance), _) => self.set_instance_attribute(instance, &class, name, value),
            (Some(value), _, Some(target)) => target.set_attribute(name, value),
            (None, _, Some(target)) => {
                target.remove_attribute(name).ok_or_else(|| self.missing_attribute(object, name))?;
            }
            (value, ..) if instance.is_none() && object.kind() != Kind::Function => {
                return Err(self.cannot_hold_attribute(object, name, inherited.attribute().is_some(), value.is_some()));
            }
            (None, ..) if own_attribute(object, name).is_none() => return Err(self.no_such_attribute(object, name)),
            (None, ..) => drop(self.own_dict(object).and_then(|dict| dict.remove_name(name))),
            (Some(value), ..) => self.own_dict(object).into_iter().for_each(|dict| dict.set_name(name, value.clone())),
        }
        Ok(())
    }

    /// Stores an attribute in an instance whose class allows a dict, with no regard for descriptors.
    pub fn set_instance_attribute(&self, instance: &Instance, class: &Class, name: &Ref<Str>, value: Value) {
        if let Err(value) = instance.try_set_attribute(name, value) {
            let shape = instance.shape();
            if shape.keeping != Keeping::Dict {
                class.expect_attributes(self, shape.len - shape.fixed + 1);
            }
            instance.dict().set_name(name, value);
        }
    }

    /// The dict of an instance or a function, made if need be; `None` if the object cannot have one.
    pub fn own_dict(&self, object: &Value) -> Option<Ref<Dict>> {
        self.own_dict_object(object)?.get().cloned()
    }

    /// The same as it was given, which may be an instance of a subclass.
    pub fn own_dict_object(&self, object: &Value) -> Option<Value> {
        if let Some(instance) = object.exact::<Instance>() {
            return instance
                .dict_object()
                .or_else(|| self.class_of(object).layout.has_dict.then(|| instance.dict().into()));
        }
        let field = &object.exact::<Function>()?.dict;
        if !field.is_some() {
            field.set(Some(Dict::empty().into()));
        }
        field.get()
    }

    #[cold]
    fn cannot_hold_attribute(&self, object: &Value, name: &Ref<Str>, is_inherited: bool, is_store: bool) -> PyErr {
        let class = self.class_of(object);
        let setter = self.lookup(&class, if is_store { name!("__setattr__") } else { name!("__delattr__") });
        if is_inherited {
            error!(AttributeError, "'{class}' object attribute '{name}' is read-only")
        } else if setter.is_some_and(|setter| setter.exact::<NativeFunction>().is_some()) {
            let advice = "and no __dict__ for setting new attributes";
            with_context(error!(AttributeError, "'{class}' object has no attribute '{name}' {advice}"), object, name)
        } else {
            self.no_such_attribute(object, name)
        }
    }

    /// Like `getattr`, but makes no bound method: `true` means that the callable takes `object` as its first argument.
    pub fn get_method(&self, object: &Value, name: &Ref<Str>) -> PyResult<(Value, bool)> {
        let class = self.class_of(object);
        if let Inherited::Last(method) = now(self, |lookup| rule::for_reading(self, lookup, &class, name))
            && takes_receiver(&method)
            && matches!(now(self, |lookup| rule::reader(lookup, &class)), Reader::Object)
            && object.kind() != Kind::Class
        {
            return Ok(own_attribute(object, name).map_or((method, true), |own| (own, false)));
        }
        Ok((self.getattr(object, name)?, false))
    }

    /// `object.name(*arguments)`.
    pub fn call_method(&self, object: &Value, name: &Ref<Str>, arguments: &[Value]) -> PyResult {
        match self.get_method(object, name)? {
            (method, true) => self.call_with_first(&method, object, Args::of(arguments)),
            (callable, false) => self.call(&callable, arguments),
        }
    }
}
