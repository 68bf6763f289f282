//! The instructions that find classes and functions, call them, and give the results their state.

use super::load::Loader;
use super::names::pair_of_strings;
use super::unpickler::no_persistent_load;
use super::{Shared, unpickling_error};
use crate::builtins::descriptors::GETSET_DESCRIPTOR;
use crate::prelude::*;
use crate::runtime::resolve::attribute::{Reader, reader};
use crate::runtime::resolve::now;

impl Loader<'_> {
    pub fn find_class(&self, names: [Value; 2]) -> PyResult {
        match self.owner {
            Some(owner) => self.vm.call_method(owner, name!("find_class"), &names),
            None => self.unpickler.find_class(self.vm, &names[0], &names[1]),
        }
    }

    pub fn persistent_object(&self, id: Value) -> PyResult {
        let owner = self.owner.ok_or_else(|| no_persistent_load(self.vm))?;
        self.vm.call_method(owner, name!("persistent_load"), &[id])
    }

    pub fn stack_global(&mut self) -> PyResult {
        let (name, module) = (self.stack.pop()?, self.stack.pop()?);
        if name.kind() != Kind::Str || module.kind() != Kind::Str {
            return Err(unpickling_error(self.vm, "STACK_GLOBAL requires str"));
        }
        self.find_class([module, name])
    }

    pub fn extension(&self, code: i32) -> PyResult {
        let (vm, shared, key) = (self.vm, Shared::of(self.vm)?, Value::from(code));
        if code <= 0 {
            return Err(unpickling_error(vm, "EXT specifies code <= 0"));
        }
        if let Some(known) = vm.getitem_optional(&shared.extension_cache, &key)? {
            return Ok(known);
        }
        let Some(names) = vm.getitem_optional(&shared.extension_names, &key)? else {
            raise!(ValueError, "unregistered extension code {code}");
        };
        let Some(names) = pair_of_strings(&names) else {
            raise!(ValueError, "_inverted_registry[{code}] isn't a 2-tuple of strings");
        };
        let object = self.find_class(names)?;
        vm.setitem(&shared.extension_cache, &key, object.clone()).map(|()| object)
    }

    pub fn call(&mut self) -> PyResult {
        let (arguments, callable) = (self.stack.pop()?, self.stack.pop()?);
        let arguments = arguments.get::<Tuple>().ok_or_else(|| error!(TypeError, "argument list must be a tuple"))?;
        self.vm.call(&callable, arguments)
    }

    pub fn new_object(&mut self, instruction: &str, keywords: Option<Value>) -> PyResult {
        let (vm, arguments, class) = (self.vm, self.stack.pop()?, self.stack.pop()?);
        let wrong = |role, expected, found: &Value| {
            let found = vm.class_of(found);
            unpickling_error(vm, format!("{instruction} {role} argument must be a {expected}, not {found}"))
        };
        if class.kind() != Kind::Class {
            return Err(wrong("class", "type", &class));
        }
        let arguments = arguments.get::<Tuple>().ok_or_else(|| wrong("args", "tuple", &arguments))?;
        let keywords = keywords.as_ref().map(|dict| dict.get::<Dict>().ok_or_else(|| wrong("kwargs", "dict", dict)));
        let (keywords, new) = (keywords.transpose()?, vm.getattr(&class, name!("__new__"))?);
        match keywords {
            Some(keywords) => vm.call_with_dict(&new, &[&[class], &arguments[..]].concat(), Some(keywords)),
            None => vm.call_with_first(&new, &class, Args::of(arguments)),
        }
    }

    pub fn named_instance(&mut self) -> PyResult {
        let height = self.stack.pop_mark()?;
        let class = self.global_lines("ascii")?;
        instantiate(self.vm, &class, self.stack.take_above(height).as_slice())
    }

    pub fn marked_instance(&mut self) -> PyResult {
        let marked: Vec<Value> = self.stack.take_marked()?.collect();
        let (class, arguments) = marked.split_first().ok_or_else(|| self.stack.underflow())?;
        instantiate(self.vm, class, arguments)
    }

    pub fn build(&mut self) -> PyResult<()> {
        let (vm, state, object) = (self.vm, self.stack.pop()?, self.stack.top()?);
        if let Some(method) = vm.getattr_optional(object, name!("__setstate__"))? {
            return vm.call(&method, &[state]).map(drop);
        }
        let (attributes, slots) = match state.get::<Tuple>().map(|pair| &pair[..]) {
            Some([attributes, slots]) => (attributes, Some(slots)),
            _ => (&state, None),
        };
        if !attributes.is_none() {
            let attributes = attributes.get().ok_or_else(|| unpickling_error(vm, "state is not a dictionary"))?;
            update_attributes(vm, object, attributes)?;
        }
        let Some(slots) = slots else { return Ok(()) };
        let slots = slots.get::<Dict>().ok_or_else(|| unpickling_error(vm, "slot state is not a dictionary"))?;
        slots.iter().try_for_each(|(name, value)| vm.setattr(object, &vm.attribute_name(&name)?, value))
    }
}

/// As for a classic class of Python 2, `__init__` is skipped unless the class asks for it or there are arguments.
fn instantiate(vm: &Vm, class: &Value, arguments: &[Value]) -> PyResult {
    if arguments.is_empty()
        && class.kind() == Kind::Class
        && vm.getattr_optional(class, name!("__getinitargs__"))?.is_none()
    {
        return vm.call_method(class, name!("__new__"), std::slice::from_ref(class));
    }
    vm.call(class, arguments)
}

/// Stores each entry in `object.__dict__`. An ordinary instance keeps its shape, and gets no dict made for it.
fn update_attributes(vm: &Vm, object: &Value, attributes: &Ref<Dict>) -> PyResult<()> {
    let class = vm.class_of(object);
    if let Some(instance) = object.exact::<Instance>()
        && class.layout.has_dict
        && matches!(now(vm, |lookup| reader(lookup, &class)), Reader::Object)
        && vm.lookup(&class, name!("__dict__")).is_some_and(|descriptor| vm.is_a(&descriptor, &GETSET_DESCRIPTOR))
    {
        return attributes.iter().try_for_each(|(key, value)| match key.exact::<Str>() {
            Some(name) => {
                vm.set_instance_attribute(instance, &vm.class_of(object), &Str::interned(name), value);
                Ok(())
            }
            None => vm.dict_set(&instance.dict(), &key, value),
        });
    }
    let dict = vm.getattr(object, name!("__dict__"))?;
    attributes.iter().try_for_each(|(key, value)| {
        let interned = key.exact::<Str>().map(|name| Str::interned(name).into());
        vm.setitem(&dict, &interned.unwrap_or(key), value)
    })
}
