//! Attributes, resolved by shape while the block is generated.

use super::calls::Call;
use super::emit::op;
use super::{Generator, Lowered};
use crate::builtins::super_object::SUPER;
use crate::compile::Op;
use crate::interpreter::instruction::statements;
use crate::object::Shape;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::After;
use crate::runtime::plans::{self, Load, Store};
use crate::tier2::assume::{Entry, Storage};
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;

impl Generator<'_> {
    /// Completes `LOAD_ATTR`, or `LOAD_METHOD` with no receiver.
    fn finish_attribute(&mut self, bytecode: Op, value: Variable, consumed: usize) -> Lowered {
        if matches!(bytecode, Op::LOAD_ATTR | Op::LOAD_SUPER_ATTR) {
            return self.finish_with(&[value], consumed);
        }
        let no_receiver = self.constant(&Value::UNBOUND);
        self.finish_with(&[value, no_receiver], consumed)
    }

    fn finish_method(&mut self, bytecode: Op, method: &Value, receiver: Variable, consumed: usize) -> Lowered {
        let method = self.constant(method);
        match bytecode {
            Op::LOAD_METHOD | Op::LOAD_SUPER_METHOD => self.finish_with(&[method, receiver], consumed),
            _ if self.context.ty(method) == Type::Function => {
                self.finish(op(Op::BIND_METHOD, &[method, receiver]), consumed)
            }
            _ => self.generic(),
        }
    }

    /// `LOAD_ATTR` or `LOAD_METHOD`.
    pub(super) fn load_attribute(&mut self, bytecode: Op, index: u32) -> Lowered {
        let (owner, name) = (self.top(0), self.code().name_at(index));
        let value = self.live(owner);
        if self.is_careful() {
            return self.generic();
        }
        let is_known = if value.kind() == Kind::Class {
            self.know_identity(owner).is_some()
        } else {
            self.know(owner).is_exact() && self.class_of(owner).is_some()
        };
        if name.is(name!("__class__"))
            && value.kind() != Kind::Class
            && let Some(class) = self.know_true_class(owner)
        {
            let class = self.constant(class.as_value());
            return self.finish_attribute(bytecode, class, 1);
        }
        let Some(plan) = is_known.then(|| plans::load(self.vm, self, &value, name)).flatten() else {
            let hooked = (bytecode == Op::LOAD_ATTR).then(|| self.load_through_hook(owner, name)).flatten();
            return hooked.unwrap_or_else(|| self.load_changing_class_attribute(bytecode, &value, name, is_known));
        };
        let attribute = match plan {
            Load::Slot(slot) => self.load_slot(Op::LOAD_SLOT, owner, &value, slot),
            Load::Member(slot) => self.load_slot(Op::LOAD_MEMBER, owner, &value, slot),
            Load::InDict(position) => {
                let module = self
                    .context
                    .known_value(owner)
                    .filter(|owner| self.vm.is_a(owner, &crate::builtins::module::MODULE));
                let namespace = module.and_then(|module| module.exact::<Instance>()?.existing_dict());
                match namespace.and_then(|namespace| self.load_entry(&namespace, name)?) {
                    Some(attribute) => attribute,
                    None => {
                        self.emit(op(Op::LOAD_FROM_DICT, &[owner]).caches(&[name.as_value().bits(), position as u64]))
                    }
                }
            }
            Load::TupleItem(item) => {
                let Some(tuple) = self.unwrap(owner) else { return self.generic() };
                let item = self.int(item as i64);
                self.emit(op(Op::TUPLE_ITEM, &[tuple, item]))
            }
            Load::Constant(constant) => self.constant(&constant),
            Load::Method(method) => return self.finish_method(bytecode, &method, owner, 1),
            Load::ClassMethod(method, class) => {
                let class = self.constant(class.as_value());
                return self.finish_method(bytecode, &method, class, 1);
            }
            Load::Property(getter) if bytecode == Op::LOAD_ATTR => {
                let getter = self.constant(&getter);
                return self.call_function(getter, &Call::positional(&[owner], 1, After::Push));
            }
            Load::Native(getter) if bytecode == Op::LOAD_ATTR => {
                let request = op(Op::LOAD_NATIVE_PROPERTY, &[owner]).arg(index).caches(&[getter as usize as u64]);
                return self.complex_part(owner, name).unwrap_or_else(|| self.call_out(request, 1));
            }
            Load::Property(_) | Load::Native(_) => return self.generic(),
        };
        self.finish_attribute(bytecode, attribute, 1)
    }

    /// An instance's attribute whose name is a constant, if that is in a slot or a constant, or is sure to be absent.
    pub(super) fn plain_attribute(&mut self, owner: Variable, name: Variable) -> Option<Option<Variable>> {
        let name = Str::interned(self.context.known_value(name)?.exact()?);
        self.know_if(owner, |owner| owner.kind() == Kind::Instance).shape()?;
        let value = self.live(owner);
        if plans::is_absent(self.vm, self, &value, &name) {
            return Some(None);
        }
        Some(Some(match plans::load(self.vm, self, &value, &name)? {
            Load::Slot(slot) => self.load_slot(Op::LOAD_SLOT, owner, &value, slot),
            Load::Constant(constant) => self.constant(&constant),
            _ => return None,
        }))
    }

    /// Reads a class attribute that keeps changing, such as a counter, in place for as long as it is a number.
    fn load_changing_class_attribute(
        &mut self,
        bytecode: Op,
        owner: &Value,
        name: &Ref<Str>,
        is_known: bool,
    ) -> Lowered {
        let class = owner
            .exact::<Class>()
            .filter(|class| is_known && !class.metaclass.is_some() && !name.as_bytes().starts_with(b"__"));
        let class =
            class.filter(|_| self.vm.lookup(self.vm.class(&crate::builtins::type_object::TYPE), name).is_none());
        if let Some(Entry::At(address)) = class.and_then(|class| self.state.assume_lookup(self.unit, class, name)) {
            let attribute = self.emit(op(Op::LOAD_AT, &[]).caches(&[address as u64]));
            if self.know_number(attribute).is_some() {
                return self.finish_attribute(bytecode, attribute, 1);
            }
        }
        self.generic()
    }

    pub(super) fn store_attribute(&mut self, index: u32) -> Lowered {
        let (value, owner, name) = (self.top(1), self.top(0), self.code().name_at(index));
        let (instance, shape) = (self.live(owner), self.know_if(owner, |owner| owner.kind() == Kind::Instance).shape());
        match shape.and_then(|_| plans::store(self.vm, self, &instance, name)) {
            Some(Store::InDict(position)) if !self.is_careful() => {
                let caches = [name.as_value().bits(), position as u64];
                self.finish_store(op(Op::STORE_IN_DICT, &[value, owner]).caches(&caches), 2)
            }
            Some(Store::Property(setter)) => {
                let setter = self.constant(&setter);
                self.call_function(setter, &Call::positional(&[owner, value], 2, After::Discard))
            }
            Some(plan) => self.store_in_slot(plan, value, owner, 2).unwrap_or_else(|| self.generic()),
            None => self.store_through_hook(owner, name, value).unwrap_or_else(|| self.generic()),
        }
    }

    /// `object.__setattr__(owner, name, value)`, which is how frozen dataclasses fill their fields.
    pub(super) fn call_object_setattr(
        &mut self,
        [owner, name, value]: [Variable; 3],
        consumed: usize,
    ) -> Option<Lowered> {
        let name = Str::interned(self.context.known_value(name)?.exact()?);
        let class = self.fact(owner).shape().and(self.class_of(owner))?;
        let instance = Some(self.live(owner)).filter(|_| class.layout.native_base.is_none())?;
        let plan = plans::plain_store(self.vm, self, &instance, &name)?;
        Some(self.store_in_slot(plan, value, owner, consumed)?.map(|()| _ = self.constant(&Value::NONE)))
    }

    /// Completes an instruction with a store to an old or a new slot, if that is the plan.
    fn store_in_slot(&mut self, plan: Store, value: Variable, owner: Variable, consumed: usize) -> Option<Lowered> {
        let shape = self.fact(owner).shape()?;
        match plan {
            Store::Slot(slot) => Some(self.prepare_store(Storage::Slot(shape, slot), value).and_then(|value| {
                let value = self.boxed(value);
                self.note_store(Type::Instance, owner, slot, value);
                let store = op(Op::STORE_SLOT, &[value, owner]).caches(&[slot as u64]);
                self.finish_typed_store(store, Storage::Slot(shape, slot), consumed)
            })),
            Store::Add(_) if !shape.was_left.get() => Some(self.postpone(None)),
            // SAFETY: the shape belongs to a class that the unit watches.
            Store::Add(next) => Some(self.add_attribute([shape, unsafe { &*next }], value, owner, consumed)),
            Store::InDict(_) | Store::Property(_) => None,
        }
    }

    fn add_attribute(
        &mut self,
        [shape, next]: [&Shape; 2],
        value: Variable,
        owner: Variable,
        consumed: usize,
    ) -> Lowered {
        let value = self.prepare_store(Storage::Slot(next, shape.len as usize), value)?;
        let (value, next) = (self.boxed(value), layout_address(next.layout()));
        let contents = self.fact(owner).contents;
        // Any other variable of this shape may be the same instance.
        for other in self.context.variables() {
            if self.fact(other).shape().is_some_and(|known| std::ptr::eq(known, shape)) {
                self.context.set_fact(other, Type::Instance.into());
            }
        }
        self.context.type_set(Source::Layout(next), owner);
        self.set_contents(owner, contents);
        self.note_store(Type::Instance, owner, shape.len as usize, value);
        self.finish(op(Op::ADD_ATTRIBUTE, &[value, owner]).caches(&[next, shape.len.into()]), consumed)
    }

    /// `LOAD_SPECIAL`, for a context manager written in Python.
    pub(super) fn load_special(&mut self, which: u32) -> Lowered {
        let manager = self.top(0);
        self.know_if(manager, |manager| manager.kind() == Kind::Instance);
        match self.python_method(manager, statements::context_method_names()[which as usize]) {
            Some(method) => self.finish_with(&[method, manager], 1),
            None => self.generic(),
        }
    }

    /// `MATCH_CLASS`, decided by the subject's shape.
    pub(super) fn match_class(&mut self, positional: u32) -> Lowered {
        match self.matched_attributes(positional as usize) {
            None => self.generic(),
            Some(None) => self.finish_with_constant(&Value::NONE, 3),
            Some(Some(values)) if values.is_empty() => self.finish_with_constant(Tuple::empty().as_value(), 3),
            Some(Some(values)) => self.finish(op(Op::BUILD_TUPLE, &values).arg(values.len()), 3),
        }
    }

    /// `Some(None)` if the subject is not an instance of the pattern's class.
    fn matched_attributes(&mut self, positional: usize) -> Option<Option<Vec<Variable>>> {
        let (subject, pattern) = (self.top(2), self.top(1));
        let keywords = self.context.known_value(self.top(0)).filter(|_| !self.is_careful())?;
        self.live(pattern).exact::<Class>().filter(|class| !class.metaclass.is_some())?;
        let pattern = self.know_identity(pattern)?;
        if !self.know_true_class(subject)?.is_subclass_of(pattern.this::<Class>()) {
            return Some(None);
        }
        let declared = if positional == 0 {
            Tuple::empty().into()
        } else {
            self.lookup(pattern.this(), name!("__match_args__"))??
        };
        let names = declared.exact::<Tuple>()?.get(..positional)?.iter().chain(keywords.exact::<Tuple>()?.iter());
        let names: Vec<_> = names.map(|name| name.exact::<Str>().map(Str::interned)).collect::<Option<_>>()?;
        let (value, mut values) = (self.live(subject), Vec::new());
        for (index, name) in names.iter().enumerate() {
            let (instruction, slot) = match plans::load(self.vm, self, &value, name)? {
                _ if names[..index].iter().any(|earlier| earlier.is(name)) => return None,
                Load::Slot(slot) => (Op::LOAD_SLOT, slot),
                Load::Member(slot) => (Op::LOAD_MEMBER, slot),
                _ => return None,
            };
            values.push(self.load_slot(instruction, subject, &value, slot));
        }
        Some(Some(values))
    }

    /// `super().name`, where that is a method.
    pub(super) fn load_super_attribute(&mut self, bytecode: Op, oparg: u32) -> Lowered {
        let (owner, name) = (self.top(0), self.code().name_at(oparg >> 1));
        let is_super =
            self.context.known_value(self.top(2)).is_some_and(|known| known.is(self.vm.class(&SUPER).as_value()));
        if !is_super
            || self.live(self.top(1)).kind() != Kind::Class
            || self.know_if(owner, |owner| owner.kind() == Kind::Instance).shape().is_none()
        {
            return self.generic();
        }
        let (Some(start), Some(class)) = (self.know_identity(self.top(1)), self.class_of(owner)) else {
            return self.generic();
        };
        let mro = class.mro.get();
        mro.iter().for_each(|ancestor| self.state.watch(self.unit, ancestor));
        for ancestor in mro.iter().skip_while(|ancestor| !ancestor.is(&start)).skip(1).filter_map(Value::exact::<Class>)
        {
            match self.state.assume_entry(self.unit, &ancestor.dict, name) {
                Some(Entry::Absent) => {}
                Some(Entry::Constant(method)) if crate::runtime::takes_receiver(&method) => {
                    return self.finish_method(bytecode, &method, owner, 3);
                }
                _ => break,
            }
        }
        self.generic()
    }
}
