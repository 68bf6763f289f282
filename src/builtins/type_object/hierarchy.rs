//! Bases, metaclasses and the method resolution order.

use crate::builtins::object::OBJECT;
use crate::prelude::*;
use crate::runtime::descriptor::MemberDescriptor;

pub(super) fn most_derived_metaclass(vm: &Vm, metaclass: &Ref<Class>, bases: &[Value]) -> PyResult<Ref<Class>> {
    bases.iter().map(|base| vm.class_of(base)).try_fold(metaclass.clone(), |winner, other| {
        if winner.is_subclass_of(&other) {
            Ok(winner)
        } else if other.is_subclass_of(&winner) {
            Ok(other)
        } else {
            raise!(
                TypeError,
                "metaclass conflict: the metaclass of a derived class must be a (non-strict) subclass \
                 of the metaclasses of all its bases"
            )
        }
    })
}

/// The class, the base that decides its layout, that one's base, and so on.
fn base_chain(class: &Ref<Class>) -> impl Iterator<Item = Ref<Class>> + use<> {
    std::iter::successors(Some(class.clone()), |class| class.base.get())
}

/// The last class in the chain of bases whose instances have all the fixed slots of this one's.
fn slot_owner(class: &Ref<Class>) -> Ref<Class> {
    let same_slots = base_chain(class).take_while(|base| base.layout.fixed_slots == class.layout.fixed_slots);
    same_slots.last().unwrap_or_else(|| class.clone())
}

/// Whether instances of `class` start with the fixed slots of `other`'s.
fn extends_layout(class: &Ref<Class>, other: &Ref<Class>) -> bool {
    let owner = slot_owner(other);
    base_chain(class).any(|base| base.is(&owner))
}

/// Whether an instance of one class can become an instance of the other.
pub fn same_layout(first: &Ref<Class>, second: &Ref<Class>) -> bool {
    let extras = |class: &Class| (class.layout.fixed_slots, class.layout.has_dict, class.layout.weakly_referable);
    let additions = |owner: &Ref<Class>| {
        let base = owner.base.get().filter(|_| owner.def.is_none())?;
        let members = owner.dict.iter().filter_map(|(_, value)| value.into_exact::<MemberDescriptor>().ok());
        let names: Vec<_> = members.map(|member| member.name.as_value().bits()).collect();
        Some((slot_owner(&base).as_value().bits(), names))
    };
    let (one, other) = (slot_owner(first), slot_owner(second));
    extras(first) == extras(second)
        && (one.is(&other) || additions(&one).is_some_and(|added| Some(added) == additions(&other)))
}

/// The first base whose layout includes those of all the others. There must be at least one.
pub(super) fn best_base(bases: &[Value]) -> PyResult<Ref<Class>> {
    let mut best: Option<&Ref<Class>> = None;
    for base in bases {
        let Some(base) = base.exact::<Class>() else { raise!(TypeError, "bases must be types") };
        if base.def.is_some_and(|def| !def.subclassable) {
            raise!(TypeError, "type '{base}' is not an acceptable base type");
        }
        best = match best {
            Some(best) if extends_layout(best, base) => Some(best),
            Some(best) if !extends_layout(base, best) => {
                raise!(TypeError, "multiple bases have instance lay-out conflict")
            }
            _ => Some(base),
        };
    }
    best.cloned().ok_or_else(|| error!(TypeError, "bases must be types"))
}

/// The C3 linearisation of a class's bases, with the class in front.
pub(super) fn linearize(vm: &Vm, class: &Ref<Class>) -> PyResult<Vec<Value>> {
    let bases = class.bases.get();
    let mut orders = Vec::with_capacity(bases.len() + 1);
    for (index, base) in bases.iter().enumerate() {
        let mro = base.this::<Class>().mro.get();
        if mro.is_empty() {
            raise!(TypeError, "Cannot extend an incomplete type '{}'", base.this::<Class>());
        }
        if bases[..index].iter().any(|earlier| earlier.is(base)) {
            raise!(TypeError, "duplicate base class {}", vm.str(&vm.getattr(base, name!("__name__"))?)?);
        }
        orders.push(mro);
    }
    let mut result = vec![class.to_value()];
    if let [only] = &orders[..] {
        result.extend_from_slice(only);
        return Ok(result);
    }
    let mut pending: Vec<&[Value]> = orders.iter().chain([&bases]).map(|order| &order[..]).collect();
    loop {
        pending.retain(|order| !order.is_empty());
        let must_wait = |class: &Value| pending.iter().any(|order| order[1..].iter().any(|later| later.is(class)));
        let Some(next) = pending.iter().map(|order| &order[0]).find(|head| !must_wait(head)) else {
            return if pending.is_empty() { Ok(result) } else { Err(inconsistent(&pending)) };
        };
        result.push(next.clone());
        pending.iter_mut().filter(|order| order[0].is(next)).for_each(|order| *order = &order[1..]);
    }
}

fn inconsistent(pending: &[&[Value]]) -> PyErr {
    let is_first = |index: usize| !pending[..index].iter().any(|order| order[0].is(&pending[index][0]));
    let name = |index: usize| pending[index][0].this::<Class>().name.get().to_string();
    let names: Vec<_> = (0..pending.len()).filter(|&index| is_first(index)).map(name).collect();
    error!(TypeError, "Cannot create a consistent method resolution order (MRO) for bases {}", names.join(", "))
}

/// What the metaclass's own `mro` method returns, checked so that descriptors find the slots they expect.
fn custom_mro(vm: &Vm, class: &Ref<Class>) -> PyResult<Ref<Tuple>> {
    let Some(mro) = vm.call_special(class.as_value(), name!("mro"), &[])? else { raise!(AttributeError, "mro") };
    let mro = vm.to_tuple(&mro)?;
    if mro.is_empty() {
        raise!(TypeError, "type MRO must not be empty");
    }
    let is_ancestor =
        |entry: &Value| class.bases.get().iter().any(|base| base.this::<Class>().is_subclass_of(entry.this::<Class>()));
    for entry in mro.iter() {
        let Some(other) = entry.exact::<Class>() else {
            raise!(TypeError, "mro() returned a non-class ('{}')", vm.class_of(entry));
        };
        if other.is(class) || is_ancestor(entry) {
            continue;
        }
        if !extends_layout(class, other) || other.is_subclass_of(class) {
            raise!(TypeError, "mro() returned base with unsuitable layout ('{other}')");
        }
    }
    Ok(mro)
}

pub(super) fn set_mro(vm: &Vm, class: &Ref<Class>) -> PyResult<()> {
    let before = class.mro.get();
    let mro = if class.metaclass.is_some() { custom_mro(vm, class)? } else { Tuple::of(linearize(vm, class)?) };
    // If `mro()` assigned to `__bases__`, that has set a more recent order.
    if class.mro.get().is(&before) {
        replace_mro(vm, class, mro);
    }
    Ok(())
}

fn replace_mro(vm: &Vm, class: &Class, mro: Ref<Tuple>) {
    vm.class_hierarchy_changing(class);
    class.mro.set(mro);
    class.modified();
}

/// Recomputes the order of a class and its descendants, noting each old one in `undo`.
fn update_mros(vm: &Vm, class: &Ref<Class>, undo: &mut Vec<(Ref<Class>, Ref<Tuple>)>) -> PyResult<()> {
    vm.check_native_stack()?;
    let old = class.mro.get();
    set_mro(vm, class)?;
    undo.push((class.clone(), old));
    class.direct_subclasses().try_for_each(|subclass| update_mros(vm, &subclass, undo))
}

fn relink(class: &Ref<Class>, bases: Ref<Tuple>, base: Option<Ref<Class>>) {
    class.bases.get().iter().for_each(|old| old.this::<Class>().remove_subclass(class));
    bases.iter().for_each(|new| new.this::<Class>().add_subclass(class));
    class.bases.set(bases);
    class.base.set(base);
}

fn descends_from(class: &Ref<Class>, ancestor: &Ref<Class>) -> bool {
    class.is_subclass_of(ancestor) || base_chain(class).any(|base| base.is(ancestor))
}

/// `class.__bases__ = value`.
pub(super) fn set_bases(vm: &Vm, class: &Ref<Class>, value: &Value) -> PyResult<()> {
    let Some(bases) = value.get::<Tuple>() else {
        raise!(TypeError, "can only assign tuple to {class}.__bases__, not {}", vm.class_of(value));
    };
    if bases.is_empty() {
        raise!(TypeError, "can only assign non-empty tuple to {class}.__bases__, not ()");
    }
    for base in bases.iter() {
        match base.exact::<Class>() {
            None => raise!(TypeError, "{class}.__bases__ must be tuple of classes, not '{}'", vm.class_of(base)),
            Some(base) if descends_from(base, class) => {
                raise!(TypeError, "a __bases__ item causes an inheritance cycle")
            }
            Some(_) => {}
        }
    }
    let (base, old_base, old_bases) = (best_base(bases)?, class.base.get(), class.bases.get());
    if let Some(old) = old_base.as_ref().filter(|old| !same_layout(old, &base)) {
        let part = if old.is_builtin(&OBJECT) || base.is_builtin(&OBJECT) { "deallocator" } else { "object layout" };
        raise!(TypeError, "__bases__ assignment: '{base}' {part} differs from '{old}'");
    }
    relink(class, bases.clone(), Some(base));
    let mut undo = Vec::new();
    update_mros(vm, class, &mut undo).inspect_err(|_| {
        if class.bases.get().is(bases) && !old_bases.iter().any(|old| descends_from(old.this(), class)) {
            relink(class, old_bases, old_base);
            undo.into_iter().rev().for_each(|(class, mro)| replace_mro(vm, &class, mro));
        }
    })
}
