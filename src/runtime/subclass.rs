//! `isinstance` and `issubclass`.

use super::descriptor::GetSetDescriptor;
use super::resolve::attribute::{Reader, reader};
use super::resolve::now;
use crate::prelude::*;
use crate::upward::types::{OBJECT, UNION};

impl Vm {
    pub fn isinstance(&self, object: &Value, classes: &Value) -> PyResult<bool> {
        if let Some(class) = classes.exact::<Class>() {
            if !class.metaclass.is_some() {
                return self.isinstance_without_hook(object, classes);
            }
            if self.class_of(object).is(class) {
                return Ok(true);
            }
        }
        self.ask_classes(object, classes, name!("__instancecheck__"), Vm::isinstance, Vm::isinstance_without_hook)
    }

    pub fn issubclass(&self, class: &Value, classes: &Value) -> PyResult<bool> {
        if classes.exact::<Class>().is_some_and(|base| !base.metaclass.is_some()) {
            return self.issubclass_without_hook(class, classes);
        }
        self.ask_classes(class, classes, name!("__subclasscheck__"), Vm::issubclass, Vm::issubclass_without_hook)
    }

    /// Applies `test` to each member of a tuple or a union, and asks anything else through its `hook`.
    fn ask_classes(
        &self,
        subject: &Value,
        classes: &Value,
        hook: &Ref<Str>,
        test: fn(&Vm, &Value, &Value) -> PyResult<bool>,
        without_hook: fn(&Vm, &Value, &Value) -> PyResult<bool>,
    ) -> PyResult<bool> {
        self.check_native_stack()?;
        let classes =
            &if self.is_a(classes, &UNION) { self.getattr(classes, name!("__args__"))? } else { classes.clone() };
        if let Some(members) = classes.get::<Tuple>() {
            for member in members.iter() {
                if test(self, subject, member)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        match self.call_special(classes, hook, std::slice::from_ref(subject))? {
            Some(answer) => self.truth(&answer),
            None => without_hook(self, subject, classes),
        }
    }

    /// `type.__instancecheck__`, which believes an object's `__class__` too.
    pub fn isinstance_without_hook(&self, object: &Value, class: &Value) -> PyResult<bool> {
        let Some(real_class) = class.exact::<Class>() else {
            self.expect_class_like(class, "isinstance() arg 2 must be a type, a tuple of types, or a union")?;
            let claimed = self.getattr_optional(object, name!("__class__"))?;
            return claimed.map_or(Ok(false), |claimed| self.derives_by_bases(&claimed, class));
        };
        let own_class = self.class_of(object);
        if own_class.is_subclass_of(real_class) {
            return Ok(true);
        }
        if !matches!(object.kind(), Kind::Instance | Kind::Class | Kind::Native) {
            return Ok(false);
        }
        let claimed = claimed_class(self, object, &own_class)?;
        Ok(claimed.as_ref().and_then(Value::exact::<Class>).is_some_and(|claimed| claimed.is_subclass_of(real_class)))
    }

    /// `type.__subclasscheck__`.
    pub fn issubclass_without_hook(&self, class: &Value, base: &Value) -> PyResult<bool> {
        if let (Some(class), Some(base)) = (class.exact::<Class>(), base.exact::<Class>()) {
            return Ok(class.is_subclass_of(base));
        }
        self.expect_class_like(class, "issubclass() arg 1 must be a class")?;
        if !self.is_a(base, &UNION) {
            self.expect_class_like(base, "issubclass() arg 2 must be a class, a tuple of classes, or a union")?;
        }
        self.derives_by_bases(class, base)
    }

    /// Anything with a tuple for `__bases__` passes for a class.
    fn claimed_bases(&self, class: &Value) -> PyResult<Option<Ref<Tuple>>> {
        Ok(self.getattr_optional(class, name!("__bases__"))?.and_then(|bases| bases.get().cloned()))
    }

    fn expect_class_like(&self, class: &Value, message: &str) -> PyResult<()> {
        self.claimed_bases(class)?.map(drop).ok_or_else(|| PyErr::new(Exc::TypeError, message))
    }

    fn derives_by_bases(&self, class: &Value, ancestor: &Value) -> PyResult<bool> {
        self.check_native_stack()?;
        let mut class = class.clone();
        while !class.is(ancestor) {
            self.poll()?;
            let bases = self.claimed_bases(&class)?.unwrap_or_else(Tuple::empty);
            if let [only] = &bases[..] {
                class = only.clone();
                continue;
            }
            for base in bases.iter() {
                if self.derives_by_bases(base, ancestor)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}

/// `object.__class__`, if its `class` is that of a proxy or a mock, which may name another.
pub fn claimed_class(vm: &Vm, object: &Value, class: &Ref<Class>) -> PyResult<Option<Value>> {
    let is_standard =
        |found: Value| found.exact::<GetSetDescriptor>().is_some_and(|found| found.owner.is_builtin(&OBJECT));
    if !matches!(now(vm, |lookup| reader(lookup, class)), Reader::Hook(_))
        && vm.lookup(class, name!("__class__")).is_some_and(is_standard)
    {
        return Ok(None);
    }
    vm.getattr_optional(object, name!("__class__"))
}
