//! Writes an object as the call that rebuilds it, as `__reduce__` and its kin describe.

use super::opcodes::*;
use super::save::Saver;
use super::save_containers::Items;
use super::{pickling_error, type_name};
use crate::builtins::type_object::TYPE;
use crate::prelude::*;
use crate::runtime::import;

impl Saver<'_> {
    #[inline(never)]
    pub fn save_reducible(&mut self, object: &Value) -> PyResult<()> {
        match self.reduce(object)? {
            None if object.kind() == Kind::Class => self.save_class(object),
            None => self.save_global(object, None),
            Some(name) if name.get::<Str>().is_some() => self.save_global(object, Some(name)),
            Some(reduction) => {
                self.save_reduction(object, &reduction).map_err(|error| self.note(error, object, "object"))
            }
        }
    }

    /// `None` for a class or a function that is written as its name.
    fn reduce(&self, object: &Value) -> PyResult<Option<Value>> {
        let (vm, argument) = (self.vm, std::slice::from_ref(object));
        if let Some(reducer) = &self.overrides.reducer {
            let reduction = vm.call(reducer, argument)?;
            if !reduction.is_not_implemented() {
                return Ok(Some(reduction));
            }
        }
        let class = vm.class_of(object);
        if object.kind() == Kind::Function || class.is_builtin(&TYPE) {
            return Ok(None);
        }
        let own_table = self.pickler.dispatch_table.borrow().clone();
        let table = own_table.as_ref().unwrap_or(&self.shared.reducers);
        if let Some(reducer) = vm.getitem_optional(table, class.as_value())? {
            return vm.call(&reducer, argument).map(Some);
        }
        if object.kind() == Kind::Class {
            return Ok(None);
        }
        if let Some(method) = vm.getattr_optional(object, name!("__reduce_ex__"))? {
            return vm.call(&method, &[self.protocol.into()]).map(Some);
        }
        match vm.getattr_optional(object, name!("__reduce__"))? {
            Some(method) => vm.call(&method, &[]).map(Some),
            None => Err(pickling_error(vm, format!("Can't pickle {} object", class.full_name()))),
        }
    }

    #[cold]
    fn refusal(&self, expectation: &str, found: &Value) -> PyErr {
        pickling_error(self.vm, format!("{expectation}, not {}", type_name(self.vm, found)))
    }

    #[cold]
    fn wrong_item(&self, ordinal: &str, expected: &str, found: &Value) -> PyErr {
        self.refusal(&format!("{ordinal} item of the tuple returned by __reduce__ must be {expected}"), found)
    }

    fn save_part(&mut self, object: &Value, role: &str, part: &Value) -> PyResult<()> {
        self.save(part).map_err(|error| self.note(error, object, role))
    }

    fn save_reduction(&mut self, object: &Value, reduction: &Value) -> PyResult<()> {
        let vm = self.vm;
        let Some(parts) = reduction.get::<Tuple>() else {
            return Err(self.refusal("__reduce__ must return a string or tuple", reduction));
        };
        if !(2..=6).contains(&parts.len()) {
            return Err(pickling_error(vm, "tuple returned by __reduce__ must contain 2 through 6 elements"));
        }
        let (callable, arguments) = (&parts[0], &parts[1]);
        let [state, items, entries, setter] = [2, 3, 4, 5].map(|index| parts.get(index).and_then(Value::unless_none));
        if !vm.is_callable(callable) {
            return Err(self.wrong_item("first", "callable", callable));
        }
        let Some(unpacked) = arguments.get::<Tuple>() else {
            return Err(self.wrong_item("second", "a tuple", arguments));
        };
        for (ordinal, iterator) in [("fourth", items), ("fifth", entries)] {
            if let Some(other) = iterator.filter(|iterator| !vm.is_iterator(iterator)) {
                return Err(self.wrong_item(ordinal, "an iterator", other));
            }
        }
        if let Some(other) = setter.filter(|setter| !vm.is_callable(setter)) {
            return Err(self.wrong_item("sixth", "callable", other));
        }

        let name = if self.protocol >= 2 { vm.getattr_optional(callable, name!("__name__"))? } else { None };
        match name.as_ref().and_then(Value::get::<Str>).map(|name| name.as_bytes()) {
            Some(b"__newobj__") => self.write_new(object, unpacked)?,
            Some(b"__newobj_ex__") => self.write_new_with_keywords(object, unpacked)?,
            _ => self.write_call(object, callable, arguments)?,
        }
        self.memoize_result(object);
        items.map_or(Ok(()), |items| self.save_iterated(object, items, Items::OfList))?;
        entries.map_or(Ok(()), |entries| self.save_iterated(object, entries, Items::OfDict))?;
        state.map_or(Ok(()), |state| self.write_state(object, state, setter))
    }

    /// Writes a built-in object for which the protocol has no instruction.
    pub fn save_as_call(&mut self, object: &Value, callable: &Value, arguments: &[Value]) -> PyResult<()> {
        self.write_call(object, callable, Tuple::from_slice(arguments).as_value())?;
        self.memoize_result(object);
        Ok(())
    }

    /// If the arguments led back to the object, the one built then takes the place of this result.
    fn memoize_result(&mut self, object: &Value) {
        match self.index_of(object) {
            Some(index) => {
                self.out.op(POP);
                self.refer_to(index);
            }
            None => self.memoize(object),
        }
    }

    fn write_call(&mut self, object: &Value, callable: &Value, arguments: &Value) -> PyResult<()> {
        self.save_part(object, "reconstructor", callable)?;
        self.save_part(object, "reconstructor arguments", arguments)?;
        self.out.op(REDUCE);
        Ok(())
    }

    fn write_new(&mut self, object: &Value, arguments: &[Value]) -> PyResult<()> {
        let vm = self.vm;
        let [class, arguments @ ..] = arguments else {
            return Err(pickling_error(vm, "__newobj__ expected at least 1 argument, got 0"));
        };
        if class.kind() != Kind::Class {
            return Err(self.refusal("first argument to __newobj__() must be a class", class));
        }
        let own_class = vm.getattr_optional(object, name!("__class__"))?.unwrap_or_else(|| vm.class_of(object).into());
        if !own_class.is(class) {
            let (expected, found) = (vm.repr(&own_class)?, vm.repr(class)?);
            return Err(pickling_error(vm, format!("first argument to __newobj__() must be {expected}, not {found}")));
        }
        self.save_part(object, "class", class)?;
        self.save_part(object, "__new__ arguments", Tuple::from_slice(arguments).as_value())?;
        self.out.op(NEWOBJ);
        Ok(())
    }

    #[inline(never)]
    fn write_new_with_keywords(&mut self, object: &Value, arguments: &[Value]) -> PyResult<()> {
        let vm = self.vm;
        let [class, positional, keywords] = arguments else {
            return Err(pickling_error(vm, format!("__newobj_ex__ expected 3 arguments, got {}", arguments.len())));
        };
        if class.kind() != Kind::Class {
            return Err(self.refusal("first argument to __newobj_ex__() must be a class", class));
        }
        let Some(tuple) = positional.get::<Tuple>() else {
            return Err(self.refusal("second argument to __newobj_ex__() must be a tuple", positional));
        };
        let Some(dict) = keywords.get::<Dict>() else {
            return Err(self.refusal("third argument to __newobj_ex__() must be a dict", keywords));
        };
        if self.protocol < 4 {
            let bound = [&[vm.getattr(class, name!("__new__"))?, class.clone()], &tuple[..]].concat();
            let partial = vm.call_with_dict(&import::attribute(vm, "functools", "partial")?, &bound, Some(dict))?;
            return self.write_call(object, &partial, Tuple::empty().as_value());
        }
        self.save_part(object, "class", class)?;
        self.save_part(object, "__new__ arguments", positional)?;
        self.save_part(object, "__new__ arguments", keywords)?;
        self.out.op(NEWOBJ_EX);
        Ok(())
    }

    fn write_state(&mut self, object: &Value, state: &Value, setter: Option<&Value>) -> PyResult<()> {
        if let Some(setter) = setter {
            self.save_part(object, "state setter", setter)?;
            self.save(object)?;
        }
        self.save_part(object, "state", state)?;
        self.out.raw(if setter.is_some() { &[TUPLE2, REDUCE, POP] } else { &[BUILD] });
        Ok(())
    }
}
