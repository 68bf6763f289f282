//! Classes: their data, their versions, and the shapes of their instances.

mod names;
mod table;

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};

use crate::object::realm;
use crate::upward::tier2;
pub use table::{Classes, builtin_type_of, type_of_payload};

use crate::object::heap::{Change, growth};
use crate::object::{Equality, Flags, Shape};
use crate::prelude::*;
use crate::upward::types;

/// What the instances of a class consist of.
#[derive(Clone, Copy, Default)]
pub struct InstanceLayout {
    /// The nearest built-in base that has Rust data. Instances of subclasses wrap a value of that type.
    pub native_base: Option<&'static TypeDef>,
    /// Slots for the wrapped value and for the members of `__slots__`, those of the bases first.
    pub fixed_slots: u32,
    pub has_dict: bool,
    pub weakly_referable: bool,
}

pub struct Class {
    /// `None` stands for `type`.
    pub metaclass: Field<Option<Ref<Class>>>,
    pub name: Field<Ref<Str>>,
    pub qualname: Field<Ref<Str>>,
    /// Watched, so that any change to it outdates the cached lookups.
    pub dict: Ref<Dict>,
    pub bases: Field<Ref<Tuple>>,
    /// The base that decides the layout.
    pub base: Field<Option<Ref<Class>>>,
    /// Classes, this one first. Call [`Vm::class_hierarchy_changing`] before replacing that of a class in use.
    pub mro: Field<Ref<Tuple>>,
    /// Set for a built-in type, which cannot be changed.
    pub def: Option<&'static TypeDef>,
    pub layout: InstanceLayout,
    /// The bits of `__flags__`.
    pub flags: Cell<u64>,
    /// Zero, or a number that is never reused. It goes back to zero whenever a lookup might find another place.
    version: Cell<u64>,
    /// This class's address, which its bases hold weakly.
    link: OnceCell<Rc<u64>>,
    subclasses: RefCell<Vec<Weak<u64>>>,
    /// The classes that have this one in their MRO, each with the version that a change here must end.
    dependents: RefCell<Vec<(Weak<u64>, u64)>>,
    /// Root shapes with ever more room; new instances get the last.
    #[expect(clippy::vec_box, reason = "instances point to their shapes, which therefore must not move")]
    roots: RefCell<Vec<Box<Shape>>>,
}

trace_fields!(Class: metaclass, name, qualname, dict, bases, base, mro);
payload!(Class, types::TYPE, Class);

/// Copies of the dicts of built-in types that a program has changed.
#[derive(Default)]
struct FormerNamespaces(RefCell<Vec<Ref<Dict>>>);

impl Drop for Class {
    fn drop(&mut self) {
        // SAFETY: there is no owner to keep alive.
        unsafe { self.dict.set_owner(None) };
    }
}

/// Uncounted, as a class may be waiting to be freed.
fn linked(link: &Weak<u64>) -> Option<ManuallyDrop<Ref<Class>>> {
    // SAFETY: a class owns its link, so a live link is the address of a class that has not been dropped.
    link.upgrade().map(|address| ManuallyDrop::new(unsafe { Ref::from_value(Value::from_bits(*address)) }))
}

/// Whether a class attribute is of a type that is no descriptor, and that no cache looks into.
pub fn is_data(attribute: &Value) -> bool {
    !matches!(attribute.kind(), Kind::Instance | Kind::Class | Kind::Native | Kind::Function | Kind::NativeFunction)
}

impl Class {
    /// In `flags`: the class has abstract methods, so cannot be instantiated.
    pub const ABSTRACT: u64 = 1 << 20;
    /// In `flags`: `match` treats instances as sequences, or as mappings.
    pub const SEQUENCE: u64 = 1 << 5;
    pub const MAPPING: u64 = 1 << 6;
    /// The most attributes that an instance keeps in slots.
    const MAX_ATTRIBUTE_SLOTS: u32 = 120;

    /// A class with no bases and an empty MRO, which the caller goes on to set.
    pub fn unfinished(
        name: Ref<Str>,
        dict: Ref<Dict>,
        def: Option<&'static TypeDef>,
        layout: InstanceLayout,
    ) -> Ref<Class> {
        let class = Ref::new(Class {
            metaclass: Field::new(None),
            qualname: Field::new(name.clone()),
            name: Field::new(name),
            dict,
            bases: Field::new(Tuple::empty()),
            base: Field::new(None),
            mro: Field::new(Tuple::empty()),
            def,
            layout,
            flags: Cell::new(0),
            version: Cell::new(0),
            link: OnceCell::new(),
            subclasses: RefCell::default(),
            dependents: RefCell::default(),
            roots: RefCell::default(),
        });
        class.link.get_or_init(|| Rc::new(class.as_value().bits()));
        if def.is_none() {
            Class::own_dict(&class);
        }
        class
    }

    /// A program can reach the dict itself, through `gc` for one, so the dict must report its own changes.
    pub fn own_dict(class: &Ref<Class>) {
        // SAFETY: dropping a class gives its dict up.
        unsafe { class.dict.set_owner(Some(class.as_value())) };
    }

    /// Acts on a change that is about to be made to the dict.
    pub(super) fn dict_changing(&self, vm: &Vm, change: &Change<'_>) {
        if self.def.is_some() {
            // Tiers 1 and 2 take built-in types for immutable, and hold their methods uncounted.
            vm.state::<FormerNamespaces>().0.borrow_mut().push(self.dict.copy());
        }
        // Caches hold the address of such an attribute, so a counter in a class costs its subclasses nothing.
        if !matches!(*change, Change::Rebound(dict, position, new) if is_data(&dict.value_at(position)) && is_data(new))
        {
            self.modified();
        }
    }

    /// A number that stands for as long as every lookup finds the same place, and there the same value or more [`is_data`].
    pub fn version(&self) -> u64 {
        if self.version.get() == 0 {
            self.version.set(realm().class_versions.next());
            let mro = self.mro.get();
            let ancestors = mro.iter().filter_map(Value::exact::<Class>).filter(|class| !std::ptr::eq(&***class, self));
            ancestors.for_each(|ancestor| ancestor.add_dependent(self));
        }
        self.version.get()
    }

    #[inline(always)]
    pub fn has_version(&self, version: u64) -> bool {
        self.version.get() == version
    }

    fn add_dependent(&self, dependent: &Class) {
        let mut dependents = self.dependents.borrow_mut();
        if dependents.len() == dependents.capacity() {
            dependents.retain(|(link, version)| linked(link).is_some_and(|class| class.has_version(*version)));
            let kept = dependents.len();
            dependents.reserve(kept);
        }
        dependents.extend(dependent.link.get().map(|link| (Rc::downgrade(link), dependent.version.get())));
    }

    /// Outdates every cached lookup in this class, and in those that have it in their MRO.
    pub fn modified(&self) {
        let outdate = |class: &Class| {
            class.version.set(0);
            class.roots.borrow().iter().for_each(|root| root.equality().set(Equality::Unknown));
        };
        outdate(self);
        self.dependents.borrow_mut().drain(..).filter_map(|(link, _)| linked(&link)).for_each(|class| outdate(&class));
    }

    /// The classes that have this one among their `__bases__`.
    pub fn direct_subclasses(&self) -> impl Iterator<Item = Ref<Class>> + use<> {
        let mut subclasses = self.subclasses.borrow_mut();
        subclasses.retain(|link| link.strong_count() > 0);
        subclasses.iter().filter_map(linked).map(|class| Ref::clone(&class)).collect::<Vec<_>>().into_iter()
    }

    pub fn add_subclass(&self, subclass: &Class) {
        let mut subclasses = self.subclasses.borrow_mut();
        if subclasses.len() == subclasses.capacity() {
            subclasses.retain(|link| link.strong_count() > 0);
            let kept = subclasses.len();
            subclasses.reserve(kept);
        }
        subclasses.extend(subclass.link.get().map(Rc::downgrade));
    }

    pub fn remove_subclass(&self, subclass: &Class) {
        self.subclasses.borrow_mut().retain(|link| link.upgrade().as_ref() != subclass.link.get());
    }

    /// By the MRO alone: `__subclasscheck__` is not asked.
    #[inline]
    pub fn is_subclass_of(&self, other: &Class) -> bool {
        // SAFETY: nothing here replaces the MRO.
        let mro = unsafe { self.mro.peek() };
        std::ptr::eq(self, other)
            || mro.iter().any(|class| class.exact::<Class>().is_some_and(|class| std::ptr::eq(&**class, other)))
    }

    /// The first definition of `name` along the MRO, without the cache that [`Vm::lookup`] has.
    pub fn find(&self, name: &Ref<Str>) -> Option<Value> {
        // SAFETY: the address was just found.
        self.address_of(name).map(|address| unsafe { (*address).clone() })
    }

    /// Where that definition is stored, for as long as the class's version stands.
    pub fn address_of(&self, name: &Ref<Str>) -> Option<*const Value> {
        let in_dict = |dict: &Dict| dict.find_name(name).map(|position| dict.value_address(position).cast_const());
        self.mro.get().iter().find_map(|class| in_dict(&class.exact::<Class>()?.dict))
    }

    /// Stores in the class's dict, with no regard for descriptors.
    pub fn set_attribute(&self, name: &Ref<Str>, value: Value) {
        self.dict.set_name(name, value);
    }

    pub fn remove_attribute(&self, name: &Ref<Str>) -> Option<Value> {
        self.dict.remove_name(name)
    }

    /// Whether this is the class of that declaration.
    #[inline]
    pub fn is_builtin(&self, def: &'static TypeDef) -> bool {
        self.def.is_some_and(|own| std::ptr::eq(own, def))
    }

    pub fn expect_mutable(&self, attribute: &Str) -> PyResult<()> {
        if self.def.is_some() {
            raise!(TypeError, "cannot set '{attribute}' attribute of immutable type '{self}'");
        }
        Ok(())
    }

    /// The shape of new instances.
    pub fn root_shape(&self) -> &Shape {
        if self.roots.borrow().is_empty() {
            self.add_root(self.expected_attributes());
        }
        let root: *const Shape = &**self.roots.borrow().last().expect("a root was just added");
        // SAFETY: roots are boxed and never removed.
        unsafe { &*root }
    }

    fn expected_attributes(&self) -> u32 {
        let mut names: Vec<Value> = Vec::new();
        for class in self.mro.get().iter().filter_map(Value::exact::<Class>) {
            let assigned = class.dict.get_name(name!("__static_attributes__"));
            names.extend(assigned.iter().filter_map(Value::exact::<Tuple>).flat_map(|tuple| tuple.iter().cloned()));
        }
        names.sort_by_key(Value::bits);
        names.dedup_by_key(|name| name.bits());
        let is_builtin = self.def.is_some() || self.layout.native_base.is_some();
        match names.len() as u32 {
            0 if is_builtin => 2,
            0 => 8,
            count => count + count / 4,
        }
    }

    fn add_root(&self, attributes: u32) {
        let InstanceLayout { native_base, fixed_slots, has_dict, .. } = self.layout;
        let attributes = if has_dict { attributes.min(Class::MAX_ATTRIBUTE_SLOTS) } else { 0 };
        // SAFETY: a `Class` exists only inside a `Ref`, and it keeps its roots until it is dropped.
        let root =
            unsafe { Shape::root(Ref::containing(self).as_value(), native_base.is_some(), fixed_slots, attributes) };
        self.roots.borrow_mut().push(root);
    }

    /// Gives later instances more room, after one needed `attributes` attributes and had too few slots.
    pub fn expect_attributes(&self, vm: &Vm, attributes: u32) {
        let root = self.root_shape();
        if root.capacity - root.fixed < attributes && attributes <= Class::MAX_ATTRIBUTE_SLOTS {
            vm.class_hierarchy_changing(self);
            self.add_root(attributes + attributes / 2);
            self.modified();
        }
    }
}

impl Vm {
    /// Finishes a constructor: `value` itself if `class` is its own type, or else an instance of `class` that wraps it.
    #[inline]
    pub fn instantiate(&self, class: &Ref<Class>, value: impl Into<Value>) -> PyResult {
        let value = value.into();
        let is_own_type = class
            .def
            .is_some_and(|def| !def.has_dict && builtin_type_of(&value).is_some_and(|own| std::ptr::eq(own, def)));
        Ok(if is_own_type { value } else { self.new_instance(class, Some(value)).into() })
    }

    /// A new instance, on which neither `__new__` nor `__init__` has run. `wrapped` must be given if,
    /// and only if, the class has a native base.
    pub fn new_instance(&self, class: &Class, wrapped: Option<Value>) -> Ref<Instance> {
        assert_eq!(wrapped.is_some(), class.layout.native_base.is_some());
        // SAFETY: a class's root shape is a wrapper's just if it has a native base.
        let instance = unsafe { Instance::of(class.root_shape(), wrapped) };
        if self.lookup(class, name!("__del__")).is_some() {
            instance.header().set(Flags::FINALIZE);
            growth::note_finalizable();
        }
        instance
    }

    /// Revokes generated code that relies on this class's bases, MRO, metaclass, flags or root shape.
    /// Changes to its dict need no such call.
    pub fn class_hierarchy_changing(&self, class: &Class) {
        // SAFETY: a `Class` exists only inside a `Ref`.
        tier2::object_changing(self, unsafe { Ref::containing(class) }.as_value());
    }
}
