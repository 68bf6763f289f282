//! Attributes, resolved by shape while the block is generated.

use super::calls::call_hook;
use super::{arithmetic, builtin_calls, complex, containers};
use crate::builtins::super_object::SUPER;
use crate::compile::Op;
use crate::interpreter::instruction::statements;
use crate::object::Shape;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::After;
use crate::runtime::resolve::plans::{self, Load, Store};
use crate::tier2::assume::{Entry, Storage};
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// Completes `LOAD_ATTR`, or `LOAD_METHOD` with no receiver.
fn finish_attribute(generator: &mut Generator, bytecode: Op, value: Variable, consumed: usize) -> Lowered {
    if matches!(bytecode, Op::LOAD_ATTR | Op::LOAD_SUPER_ATTR) {
        return generator.finish_with(&[value], consumed);
    }
    let no_receiver = generator.constant(&Value::UNBOUND);
    generator.finish_with(&[value, no_receiver], consumed)
}

fn finish_method(
    generator: &mut Generator,
    bytecode: Op,
    method: &Value,
    receiver: Variable,
    consumed: usize,
) -> Lowered {
    let method = generator.constant(method);
    match bytecode {
        Op::LOAD_METHOD | Op::LOAD_SUPER_METHOD => generator.finish_with(&[method, receiver], consumed),
        _ if generator.context.ty(method) == Type::Function => {
            generator.finish(op(Op::BIND_METHOD, &[method, receiver]), consumed)
        }
        _ => generator.generic(),
    }
}

/// `LOAD_ATTR` or `LOAD_METHOD`.
pub(super) fn load_attribute(generator: &mut Generator, bytecode: Op, index: u32) -> Lowered {
    let (owner, name) = (generator.top(0), generator.code().name_at(index));
    let value = generator.live(owner);
    if generator.is_careful() {
        return generator.generic();
    }
    let is_known = if value.kind() == Kind::Class {
        generator.know_identity(owner).is_some()
    } else {
        generator.know(owner).is_exact() && generator.class_of(owner).is_some()
    };
    if name.is(name!("__class__"))
        && value.kind() != Kind::Class
        && let Some(class) = builtin_calls::know_true_class(generator, owner)
    {
        let class = generator.constant(class.as_value());
        return finish_attribute(generator, bytecode, class, 1);
    }
    let Some(plan) = is_known.then(|| plans::load(generator.vm, generator, &value, name)).flatten() else {
        return load_changing_class_attribute(generator, bytecode, &value, name, is_known);
    };
    let attribute = match plan {
        Load::Slot(slot) => generator.load_slot(Op::LOAD_SLOT, owner, &value, slot),
        Load::Member(slot) => generator.load_slot(Op::LOAD_MEMBER, owner, &value, slot),
        Load::InDict(position) => {
            let module = generator
                .context
                .known_value(owner)
                .filter(|owner| generator.vm.is_a(owner, &crate::builtins::module::MODULE));
            let namespace = module.and_then(|module| module.exact::<Instance>()?.existing_dict());
            match namespace.and_then(|namespace| generator.load_entry(&namespace, name)?) {
                Some(attribute) => attribute,
                None => {
                    generator.emit(op(Op::LOAD_FROM_DICT, &[owner]).caches(&[name.as_value().bits(), position as u64]))
                }
            }
        }
        Load::TupleItem(item) => {
            let Some(tuple) = containers::unwrap(generator, owner) else { return generator.generic() };
            let item = generator.int(item as i64);
            generator.emit(op(Op::TUPLE_ITEM, &[tuple, item]))
        }
        Load::Constant(constant) => generator.constant(&constant),
        Load::Method(method) => return finish_method(generator, bytecode, &method, owner, 1),
        Load::ClassMethod(method, class) => {
            let class = generator.constant(class.as_value());
            return finish_method(generator, bytecode, &method, class, 1);
        }
        Load::Property(getter) if bytecode == Op::LOAD_ATTR => {
            return call_hook(generator, &getter, &Call::positional(&[owner], 1, After::Push));
        }
        Load::Native(getter) if bytecode == Op::LOAD_ATTR => {
            let request = op(Op::LOAD_NATIVE_PROPERTY, &[owner]).arg(index).caches(&[getter as usize as u64]);
            return complex::complex_part(generator, owner, name).unwrap_or_else(|| generator.call_out(request, 1));
        }
        Load::Descriptor(get, descriptor) if bytecode == Op::LOAD_ATTR => {
            let class = generator.vm.class_of(&value);
            let arguments = [generator.constant(&descriptor), owner, generator.constant(class.as_value())];
            return call_hook(generator, &get, &Call::positional(&arguments, 1, After::Attribute));
        }
        Load::Fallback(method) if bytecode == Op::LOAD_ATTR => {
            let arguments = [owner, generator.constant(name.as_value())];
            return call_hook(generator, &method, &Call::positional(&arguments, 1, After::Attribute));
        }
        Load::Property(_) | Load::Native(_) | Load::Descriptor(..) | Load::Fallback(_) => return generator.generic(),
    };
    finish_attribute(generator, bytecode, attribute, 1)
}

/// An instance's attribute whose name is a constant, if that is in a slot or a constant, or is sure to be absent.
pub(super) fn plain_attribute(generator: &mut Generator, owner: Variable, name: Variable) -> Option<Option<Variable>> {
    let name = Str::interned(generator.context.known_value(name)?.exact()?);
    generator.know_if(owner, |owner| owner.kind() == Kind::Instance).shape()?;
    let value = generator.live(owner);
    if plans::is_absent(generator.vm, generator, &value, &name) {
        return Some(None);
    }
    Some(Some(match plans::load(generator.vm, generator, &value, &name)? {
        Load::Slot(slot) => generator.load_slot(Op::LOAD_SLOT, owner, &value, slot),
        Load::Constant(constant) => generator.constant(&constant),
        _ => return None,
    }))
}

/// Reads a class attribute that keeps changing, such as a counter, in place for as long as it is a number.
fn load_changing_class_attribute(
    generator: &mut Generator,
    bytecode: Op,
    owner: &Value,
    name: &Ref<Str>,
    is_known: bool,
) -> Lowered {
    let class = owner
        .exact::<Class>()
        .filter(|class| is_known && !class.metaclass.is_some() && !name.as_bytes().starts_with(b"__"));
    let class =
        class.filter(|_| generator.vm.lookup(generator.vm.class(&crate::builtins::type_object::TYPE), name).is_none());
    if let Some(Entry::At(address)) = class.and_then(|class| generator.assume_lookup(class, name)) {
        let attribute = generator.emit(op(Op::LOAD_AT, &[]).caches(&[address as u64]));
        if arithmetic::know_number(generator, attribute).is_some() {
            return finish_attribute(generator, bytecode, attribute, 1);
        }
    }
    generator.generic()
}

pub(super) fn store_attribute(generator: &mut Generator, index: u32) -> Lowered {
    let (value, owner, name) = (generator.top(1), generator.top(0), generator.code().name_at(index));
    let (instance, shape) =
        (generator.live(owner), generator.know_if(owner, |owner| owner.kind() == Kind::Instance).shape());
    match shape.and_then(|_| plans::store(generator.vm, generator, &instance, name)) {
        Some(Store::InDict(position)) if !generator.is_careful() => {
            let caches = [name.as_value().bits(), position as u64];
            generator.finish_store(op(Op::STORE_IN_DICT, &[value, owner]).caches(&caches), 2)
        }
        Some(Store::Property(setter)) => {
            call_hook(generator, &setter, &Call::positional(&[owner, value], 2, After::Discard))
        }
        Some(Store::Descriptor(set, descriptor)) => {
            let arguments = [generator.constant(&descriptor), owner, value];
            call_hook(generator, &set, &Call::positional(&arguments, 2, After::Discard))
        }
        Some(Store::Hook(method)) => {
            let arguments = [owner, generator.constant(name.as_value()), value];
            call_hook(generator, &method, &Call::positional(&arguments, 2, After::Discard))
        }
        Some(plan) => store_in_slot(generator, plan, value, owner, 2).unwrap_or_else(|| generator.generic()),
        None => generator.generic(),
    }
}

/// `object.__setattr__(owner, name, value)`, which is how frozen dataclasses fill their fields.
pub(super) fn call_object_setattr(
    generator: &mut Generator,
    [owner, name, value]: [Variable; 3],
    consumed: usize,
) -> Option<Lowered> {
    let name = Str::interned(generator.context.known_value(name)?.exact()?);
    let class = generator.fact(owner).shape().and(generator.class_of(owner))?;
    let instance = Some(generator.live(owner)).filter(|_| class.layout.native_base.is_none())?;
    let plan = plans::plain_store(generator.vm, generator, &instance, &name)?;
    Some(store_in_slot(generator, plan, value, owner, consumed)?.map(|()| _ = generator.constant(&Value::NONE)))
}

/// Completes an instruction with a store to an old or a new slot, if that is the plan.
fn store_in_slot(
    generator: &mut Generator,
    plan: Store,
    value: Variable,
    owner: Variable,
    consumed: usize,
) -> Option<Lowered> {
    let shape = generator.fact(owner).shape()?;
    match plan {
        Store::Slot(slot) => Some(generator.prepare_store(Storage::Slot(shape, slot), value).and_then(|value| {
            let value = generator.boxed(value);
            generator.note_store(Type::Instance, owner, slot, value);
            let store = op(Op::STORE_SLOT, &[value, owner]).caches(&[slot as u64]);
            generator.finish_typed_store(store, Storage::Slot(shape, slot), consumed)
        })),
        Store::Add(_) if !shape.was_left.get() => Some(generator.postpone(None)),
        // SAFETY: the shape belongs to a class that the unit watches.
        Store::Add(next) => Some(add_attribute(generator, [shape, unsafe { &*next }], value, owner, consumed)),
        Store::InDict(_) | Store::Property(_) | Store::Descriptor(..) | Store::Hook(_) => None,
    }
}

fn add_attribute(
    generator: &mut Generator,
    [shape, next]: [&Shape; 2],
    value: Variable,
    owner: Variable,
    consumed: usize,
) -> Lowered {
    let value = generator.prepare_store(Storage::Slot(next, shape.len as usize), value)?;
    let (value, next) = (generator.boxed(value), layout_address(next.layout()));
    let contents = generator.fact(owner).contents;
    // Any other variable of this shape may be the same instance.
    for other in generator.context.variables() {
        if generator.fact(other).shape().is_some_and(|known| std::ptr::eq(known, shape)) {
            generator.context.set_fact(other, Type::Instance.into());
        }
    }
    generator.context.type_set(Source::Layout(next), owner);
    generator.set_contents(owner, contents);
    generator.note_store(Type::Instance, owner, shape.len as usize, value);
    generator.finish(op(Op::ADD_ATTRIBUTE, &[value, owner]).caches(&[next, shape.len.into()]), consumed)
}

/// `LOAD_SPECIAL`, for a context manager written in Python.
pub(super) fn load_special(generator: &mut Generator, which: u32) -> Lowered {
    let manager = generator.top(0);
    generator.know_if(manager, |manager| manager.kind() == Kind::Instance);
    match generator.python_method(manager, statements::context_method_names()[which as usize]) {
        Some(method) => generator.finish_with(&[method, manager], 1),
        None => generator.generic(),
    }
}

/// `MATCH_CLASS`, decided by the subject's shape.
pub(super) fn match_class(generator: &mut Generator, positional: u32) -> Lowered {
    match matched_attributes(generator, positional as usize) {
        None => generator.generic(),
        Some(None) => generator.finish_with_constant(&Value::NONE, 3),
        Some(Some(values)) if values.is_empty() => generator.finish_with_constant(Tuple::empty().as_value(), 3),
        Some(Some(values)) => generator.finish(op(Op::BUILD_TUPLE, &values).arg(values.len()), 3),
    }
}

/// `Some(None)` if the subject is not an instance of the pattern's class.
fn matched_attributes(generator: &mut Generator, positional: usize) -> Option<Option<Vec<Variable>>> {
    let (subject, pattern) = (generator.top(2), generator.top(1));
    let keywords = generator.context.known_value(generator.top(0)).filter(|_| !generator.is_careful())?;
    generator.live(pattern).exact::<Class>().filter(|class| !class.metaclass.is_some())?;
    let pattern = generator.know_identity(pattern)?;
    if !builtin_calls::know_true_class(generator, subject)?.is_subclass_of(pattern.this::<Class>()) {
        return Some(None);
    }
    let declared = if positional == 0 {
        Tuple::empty().into()
    } else {
        generator.lookup(pattern.this(), name!("__match_args__"))??
    };
    let names = declared.exact::<Tuple>()?.get(..positional)?.iter().chain(keywords.exact::<Tuple>()?.iter());
    let names: Vec<_> = names.map(|name| name.exact::<Str>().map(Str::interned)).collect::<Option<_>>()?;
    let (value, mut values) = (generator.live(subject), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let (instruction, slot) = match plans::load(generator.vm, generator, &value, name)? {
            _ if names[..index].iter().any(|earlier| earlier.is(name)) => return None,
            Load::Slot(slot) => (Op::LOAD_SLOT, slot),
            Load::Member(slot) => (Op::LOAD_MEMBER, slot),
            _ => return None,
        };
        values.push(generator.load_slot(instruction, subject, &value, slot));
    }
    Some(Some(values))
}

/// `super().name`, where that is a method.
pub(super) fn load_super_attribute(generator: &mut Generator, bytecode: Op, oparg: u32) -> Lowered {
    let (owner, name) = (generator.top(0), generator.code().name_at(oparg >> 1));
    let is_super = generator
        .context
        .known_value(generator.top(2))
        .is_some_and(|known| known.is(generator.vm.class(&SUPER).as_value()));
    if !is_super
        || generator.live(generator.top(1)).kind() != Kind::Class
        || generator.know_if(owner, |owner| owner.kind() == Kind::Instance).shape().is_none()
    {
        return generator.generic();
    }
    let (Some(start), Some(class)) = (generator.know_identity(generator.top(1)), generator.class_of(owner)) else {
        return generator.generic();
    };
    let mro = class.mro.get();
    mro.iter().for_each(|ancestor| generator.watch(ancestor));
    for ancestor in mro.iter().skip_while(|ancestor| !ancestor.is(&start)).skip(1).filter_map(Value::exact::<Class>) {
        match generator.assume_entry(&ancestor.dict, name) {
            Some(Entry::Absent) => {}
            Some(Entry::Constant(method)) if crate::runtime::takes_receiver(&method) => {
                return finish_method(generator, bytecode, &method, owner, 3);
            }
            _ => break,
        }
    }
    generator.generic()
}
