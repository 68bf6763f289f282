//! The `_abc` module: the registries and caches behind `abc.ABCMeta`.

use std::cell::{Cell, RefCell};

use super::weakref;
use crate::builtins::{descriptors, set};
use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("_abc").doc("Private module to speed up the abc module.").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Return a number that changes whenever a class is registered with any ABC.
    fn get_cache_token(vm: &Vm) -> u64 {
        registrations(vm).get()
    }

    /// Find a new ABC's abstract methods, and give it a registry and caches.
    fn _abc_init(vm: &Vm, _self: &Value) -> PyResult<()> {
        let Some(class) = _self.exact::<Class>() else { raise!(TypeError, "_abc_init() argument must be a class") };
        vm.setattr(_self, name!("__abstractmethods__"), abstract_methods(vm, class)?)?;
        let data = AbcData { strangers_as_of: registrations(vm).clone(), ..AbcData::default() };
        vm.setattr(_self, name!("_abc_impl"), Ref::new(data).into())?;
        if let Some(flags) = class.remove_attribute(name!("__abc_tpflags__")).and_then(|flags| flags.as_small_int()) {
            match flags as u64 & COLLECTION_FLAGS {
                COLLECTION_FLAGS => {
                    raise!(TypeError, "__abc_tpflags__ cannot be both Py_TPFLAGS_SEQUENCE and Py_TPFLAGS_MAPPING")
                }
                flag => set_collection_flag(vm, class, flag),
            }
        }
        Ok(())
    }

    /// Make `subclass` a virtual subclass of the ABC, and return it.
    fn _abc_register(vm: &Vm, _self: &Value, subclass: &Value) -> PyResult {
        let class = _self;
        let Some(registered) = subclass.exact::<Class>() else { raise!(TypeError, "Can only register classes") };
        if vm.issubclass(subclass, class)? {
            return Ok(subclass.clone());
        }
        if vm.issubclass(class, subclass)? {
            raise!(RuntimeError, "Refusing to create an inheritance cycle");
        }
        data_of(vm, class)?.registry.add(vm, subclass)?;
        registrations(vm).update(|count| count + 1);
        set_collection_flag(
            vm,
            registered,
            class.exact::<Class>().map_or(0, |class| class.flags.get() & COLLECTION_FLAGS),
        );
        Ok(subclass.clone())
    }

    /// Return whether the object counts as an instance of the ABC.
    fn _abc_instancecheck(vm: &Vm, _self: &Value, instance: &Value) -> PyResult<bool> {
        let class = _self;
        let real = vm.class_of(instance);
        let claimed = crate::runtime::subclass::claimed_class(vm, instance, &real)?.unwrap_or_else(|| real.to_value());
        let real = Value::from(real);
        let ask = |candidate| {
            vm.truth(&vm.call_method(class, name!("__subclasscheck__"), std::slice::from_ref(candidate))?)
        };
        match data_of(vm, class)?.cached_answer(vm, &claimed) {
            Some(answer) if answer || claimed.is(&real) => Ok(answer),
            _ => Ok(ask(&claimed)? || (!claimed.is(&real) && ask(&real)?)),
        }
    }

    /// Return whether the class counts as a subclass of the ABC.
    fn _abc_subclasscheck(vm: &Vm, _self: &Value, subclass: &Value) -> PyResult<bool> {
        let class = _self;
        let Some(candidate) = subclass.exact::<Class>() else {
            raise!(TypeError, "issubclass() arg 1 must be a class")
        };
        let data = data_of(vm, class)?;
        if let Some(answer) = data.cached_answer(vm, subclass) {
            return Ok(answer);
        }
        let verdict = vm.call_method(class, name!("__subclasshook__"), std::slice::from_ref(subclass))?;
        let answer = match verdict.as_bool() {
            Some(answer) => answer,
            None if verdict.is_not_implemented() => {
                class.exact::<Class>().is_some_and(|class| candidate.is_subclass_of(class))
                    || data.registry.contains(subclass)
                    || is_virtual_subclass(vm, class, &data, subclass)?
            }
            None => raise!(AssertionError, "__subclasshook__ must return either False, True, or NotImplemented"),
        };
        if answer { &data.subclasses } else { &data.strangers }.add(vm, subclass)?;
        Ok(answer)
    }

    /// Return the ABC's registry, its caches of subclasses and of other classes, and the token of the last.
    fn _get_dump(vm: &Vm, _self: &Value) -> PyResult<[Value; 4]> {
        let data = data_of(vm, _self)?;
        let sets = [&data.registry, &data.subclasses, &data.strangers];
        let [registry, subclasses, strangers] = sets.map(|classes| set::new_set(vm, &classes.references()));
        Ok([registry?, subclasses?, strangers?, data.strangers_as_of.get().into()])
    }

    /// Forget the classes that were registered with the ABC.
    fn _reset_registry(vm: &Vm, _self: &Value) -> PyResult<()> {
        data_of(vm, _self).map(|data| data.registry.clear())
    }

    /// Forget the answers that the ABC has given.
    fn _reset_caches(vm: &Vm, _self: &Value) -> PyResult<()> {
        let data = data_of(vm, _self)?;
        data.subclasses.clear();
        data.strangers.clear();
        Ok(())
    }
);

const COLLECTION_FLAGS: u64 = Class::SEQUENCE | Class::MAPPING;

/// How many classes have been registered with any ABC.
#[derive(Default)]
struct Registrations(Cell<u64>);

fn registrations(vm: &Vm) -> &Cell<u64> {
    &vm.state::<Registrations>().0
}

/// Weak references to classes, by the address that the class had.
#[derive(Default)]
struct WeakClasses(RefCell<hashbrown::HashMap<u64, Value>>);

fn target(reference: &Value) -> Option<Value> {
    weakref::link_of(reference)?.target()
}

impl WeakClasses {
    fn contains(&self, class: &Value) -> bool {
        self.0.borrow().get(&class.bits()).and_then(target).is_some()
    }

    fn add(&self, vm: &Vm, class: &Value) -> PyResult<()> {
        let reference = weakref::new_reference(vm, class, &Value::NONE)?;
        let mut references = self.0.borrow_mut();
        if references.len() == references.capacity() {
            references.retain(|_, reference| target(reference).is_some());
        }
        references.insert(class.bits(), reference);
        Ok(())
    }

    fn references(&self) -> Vec<Value> {
        self.0.borrow().values().filter(|reference| target(reference).is_some()).cloned().collect()
    }

    fn clear(&self) {
        self.0.borrow_mut().clear();
    }
}

#[derive(Default)]
struct AbcData {
    registry: WeakClasses,
    /// The classes known to be subclasses, and those known not to be.
    subclasses: WeakClasses,
    strangers: WeakClasses,
    /// The number of registrations when `strangers` was last emptied.
    strangers_as_of: Cell<u64>,
}

// Weak references without callbacks hold nothing, so cannot be part of a cycle.
trace_fields!(AbcData);
payload!(AbcData, ABC_DATA);

static ABC_DATA: TypeDef = TypeDef::of::<AbcData>("_abc._abc_data").doc("Internal state held by ABC machinery.");

fn data_of(vm: &Vm, class: &Value) -> PyResult<Ref<AbcData>> {
    let name = name!("_abc_impl");
    let data =
        class.exact::<Class>().and_then(|class| vm.lookup(class, name)).map_or_else(|| vm.getattr(class, name), Ok)?;
    data.into_exact().map_err(|_| error!(TypeError, "_abc_impl is set to a wrong type"))
}

fn abstract_methods(vm: &Vm, class: &Ref<Class>) -> PyResult {
    let mut names = Vec::new();
    for (name, value) in class.dict.copy().iter() {
        if descriptors::is_abstract(vm, &value)? {
            names.push(name);
        }
    }
    for base in class.bases.get().iter() {
        let Some(inherited) = base.this::<Class>().dict.get_name(name!("__abstractmethods__")) else { continue };
        if base.this::<Class>().def.is_some() {
            continue;
        }
        vm.for_each(&inherited, |name| {
            let value = vm.getattr_optional(class.as_value(), &vm.attribute_name(&name)?)?;
            names.extend(descriptors::is_abstract(vm, &value.into())?.then_some(name));
            Ok(())
        })?;
    }
    set::new_frozenset(vm, &names)
}

/// Makes `match` treat the instances of a class, and of its subclasses, as sequences or as mappings.
fn set_collection_flag(vm: &Vm, class: &Class, flag: u64) {
    if flag != 0 && class.def.is_none() && class.flags.get() & COLLECTION_FLAGS != flag {
        vm.class_hierarchy_changing(class);
        class.flags.set(class.flags.get() & !COLLECTION_FLAGS | flag);
        class.direct_subclasses().for_each(|subclass| set_collection_flag(vm, &subclass, flag));
    }
}

impl AbcData {
    fn cached_answer(&self, vm: &Vm, subclass: &Value) -> Option<bool> {
        if self.subclasses.contains(subclass) {
            return Some(true);
        }
        let now = registrations(vm).get();
        if self.strangers_as_of.replace(now) != now {
            self.strangers.clear();
        }
        self.strangers.contains(subclass).then_some(false)
    }
}

/// Whether `subclass` is a subclass of a registered class, or of one of the ABC's real subclasses.
fn is_virtual_subclass(vm: &Vm, class: &Value, data: &AbcData, subclass: &Value) -> PyResult<bool> {
    let derives_from_any = |bases: Vec<Value>| {
        bases.iter().try_fold(false, |found, base| PyResult::Ok(found || vm.issubclass(subclass, base)?))
    };
    if derives_from_any(data.registry.references().iter().filter_map(target).collect())? {
        return Ok(true);
    }
    match vm.call_method(class, name!("__subclasses__"), &[])?.get::<List>() {
        Some(subclasses) => derives_from_any(subclasses.to_vec()),
        None => raise!(TypeError, "__subclasses__() must return a list"),
    }
}
