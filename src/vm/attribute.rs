//! Getting, setting and deleting attributes. Names passed here must be interned.

use crate::prelude::*;

impl Vm {
    pub fn getattr(&self, object: &Value, name: &Ref<Str>) -> PyResult {
        todo!()
    }

    /// `None` in place of an AttributeError, which is not even made where that can be avoided.
    pub fn getattr_optional(&self, object: &Value, name: &Ref<Str>) -> PyResult<Option<Value>> {
        todo!()
    }

    pub fn setattr(&self, object: &Value, name: &Ref<Str>, value: Value) -> PyResult<()> {
        todo!()
    }

    pub fn delattr(&self, object: &Value, name: &Ref<Str>) -> PyResult<()> {
        todo!()
    }

    /// `object.__getattribute__`.
    pub fn generic_getattr(&self, object: &Value, name: &Ref<Str>) -> PyResult {
        todo!()
    }

    /// `object.__setattr__`, or `object.__delattr__` for `None`.
    pub fn generic_setattr(&self, object: &Value, name: &Ref<Str>, value: Option<Value>) -> PyResult<()> {
        todo!()
    }

    /// Like `getattr`, but makes no bound method: `true` means that the callable takes `object` as its first argument.
    pub fn get_method(&self, object: &Value, name: &Ref<Str>) -> PyResult<(Value, bool)> {
        todo!()
    }

    /// Applies a class attribute's `__get__`, if it has one.
    pub fn bind_descriptor(&self, attribute: Value, instance: Option<&Value>, class: &Ref<Class>) -> PyResult {
        todo!()
    }

    /// A method looked up on the class alone, and bound.
    pub fn special_method(&self, object: &Value, name: &Ref<Str>) -> PyResult<Option<Value>> {
        todo!()
    }

    /// Calls a method looked up on the class alone; `None` if there is none.
    pub fn call_special(&self, object: &Value, name: &Ref<Str>, arguments: &[Value]) -> PyResult<Option<Value>> {
        todo!()
    }

    /// `object.name(*arguments)`.
    pub fn call_method(&self, object: &Value, name: &Ref<Str>, arguments: &[Value]) -> PyResult {
        todo!()
    }

    /// `super(class, object).name`.
    pub fn super_getattr(&self, class: &Value, object: &Value, name: &Ref<Str>) -> PyResult {
        todo!()
    }

    pub fn isinstance(&self, object: &Value, classes: &Value) -> PyResult<bool> {
        todo!()
    }

    pub fn issubclass(&self, class: &Value, classes: &Value) -> PyResult<bool> {
        todo!()
    }

    pub fn is_callable(&self, object: &Value) -> bool {
        todo!()
    }

    /// `type.__call__`: `__new__`, then `__init__`.
    pub fn call_class(&self, class: &Ref<Class>, args: Args<'_>) -> PyResult {
        todo!()
    }

    /// `type(name, bases, namespace)`, where `name` may have a module in front.
    pub fn new_class(&self, name: &str, bases: &[Value], namespace: Ref<Dict>) -> PyResult<Ref<Class>> {
        todo!()
    }
}
