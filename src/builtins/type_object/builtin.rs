//! Making the class of a built-in type from its declaration.

use std::cell::OnceCell;

use crate::builtins::generic_alias;
use crate::builtins::object::{self, OBJECT};
use crate::prelude::*;
use crate::runtime::construct::NEW;
use crate::runtime::descriptor::GetSetDescriptor;
use crate::runtime::{InstanceLayout, NativeFunction, Owner, builtin_type_of};

natives!(
    static ITERATOR_METHODS: Methods;

    fn __iter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __next__(vm: &Vm, this: &Value) -> PyResult {
        vm.check_native_stack()?;
        inherited(vm, this, |def| def.next)?(vm, this)?.ok_or_else(|| PyErr::bare(Exc::StopIteration))
    }
);

natives!(
    static CALL: Methods;

    fn __call__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult {
        vm.check_native_stack()?;
        inherited(vm, this, |def| def.call)?(vm, this, args)
    }
);

natives!(
    static CLASS_GETITEM: Methods;

    #[classmethod]
    fn __class_getitem__(vm: &Vm, class: &Value, object: &Value) -> PyResult {
        generic_alias::new(vm, class, object)
    }
);

/// The first function of some kind that the built-in classes along the value's MRO declare.
fn inherited<T>(vm: &Vm, value: &Value, function: impl Fn(&'static TypeDef) -> Option<T>) -> PyResult<T> {
    let along_mro = || vm.class_of(value).mro.get().iter().find_map(|class| function(class.this::<Class>().def?));
    let found = builtin_type_of(value).and_then(&function).or_else(along_mro);
    found.ok_or_else(|| error!(TypeError, "descriptor doesn't apply to a '{}' object", vm.class_of(value)))
}

fn layout_of(def: &'static TypeDef, base: Option<&Ref<Class>>) -> InstanceLayout {
    let inherited = base.map(|base| base.layout).unwrap_or_default();
    let adds_no_data = def.is_plain || (def.base.is_some() && def.layout.kind == Kind::Slice);
    let native_base = inherited.native_base.or((!adds_no_data).then_some(def));
    InstanceLayout {
        native_base,
        fixed_slots: u32::from(native_base.is_some()) + def.extra_slots,
        has_dict: def.has_dict || inherited.has_dict,
        weakly_referable: def.weakly_referable || inherited.weakly_referable,
    }
}

/// Makes the class of a declaration, and puts it in `cell` before its `setup` runs.
#[cold]
pub fn make_builtin_class<'vm>(vm: &'vm Vm, def: &'static TypeDef, cell: &'vm OnceCell<Ref<Class>>) -> &'vm Ref<Class> {
    let base = (!std::ptr::eq(def, &OBJECT)).then(|| vm.class(def.base.unwrap_or(&OBJECT)));
    // The base's setup may have asked for this class.
    if let Some(class) = cell.get() {
        return class;
    }
    let dict = Dict::with_capacity(def.all_methods().count() + def.properties.len() + 4);
    let class =
        cell.get_or_init(|| Class::unfinished(Str::intern(def.short_name()), dict, Some(def), layout_of(def, base)));
    // Pickles refer back to a string that they have already met, and in CPython this name is never such a one.
    class.qualname.set(Str::of(def.short_name()));
    let ancestors = base.map_or_else(Tuple::empty, |base| base.mro.get());
    class.mro.set(Tuple::of([class.as_value()].into_iter().chain(ancestors.iter()).cloned().collect::<Vec<_>>()));
    let own_flags = (u64::from(def.is_sequence) * Class::SEQUENCE) | (u64::from(def.is_mapping) * Class::MAPPING);
    class.flags.set(own_flags | base.map_or(0, |base| base.flags.get()));
    if let Some(base) = base {
        class.bases.set(Tuple::of([base.to_value()]));
        class.base.set(Some(base.clone()));
        base.add_subclass(class);
    }
    fill_dict(class, def, class.layout.has_dict && !base.is_some_and(|base| base.layout.has_dict));
    if let Some(setup) = def.setup {
        setup(vm, class);
        class.modified();
    }
    Class::own_dict(class);
    class
}

/// What the declaration lists comes last, so that it replaces what is implied.
fn fill_dict(class: &Ref<Class>, def: &'static TypeDef, adds_dict: bool) {
    let dict = &class.dict;
    let function = |method, receiver| Ref::new(NativeFunction { def: method, owner: Owner::Type(def), receiver });
    dict.set_name(name!("__doc__"), def.documentation().into());
    if let Some((module, _)) = def.name.rsplit_once('.') {
        dict.set_name(name!("__module__"), Str::intern(module).into());
    }
    if def.constructor.is_some() {
        dict.set_name(name!("__new__"), function(&NEW[0], Some(class.to_value())).into());
    }
    if def.unhashable {
        dict.set_name(name!("__hash__"), Value::NONE);
    }
    let implied = (ITERATOR_METHODS.iter().filter(|_| def.next.is_some()))
        .chain(CALL.iter().filter(|_| def.call.is_some()))
        .chain(CLASS_GETITEM.iter().filter(|_| def.generic));
    for method in implied.chain(def.all_methods()) {
        dict.define(method.name, function(method, None));
    }
    for property in adds_dict.then_some(&object::INSTANCE_DICT).into_iter().chain(def.properties) {
        dict.define(property.name, Ref::new(GetSetDescriptor { property, owner: class.clone() }));
    }
}
