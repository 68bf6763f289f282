//! From a value to its class, and from a class and a name to an attribute: the table of built-in classes, and a cache.

use std::cell::{Cell, OnceCell};

use crate::object::Payload;
use crate::prelude::*;
use crate::runtime::native;
use crate::upward::types;

const MAX_BUILTIN_TYPES: usize = 1024;

const LOOKUP_CACHE_SIZE: usize = 1024;

#[derive(Default)]
struct CachedLookup {
    version: Cell<u64>,
    name: Field,
    /// The address of the attribute in a class's dict, or zero if there is none.
    found: Cell<usize>,
}

/// An interpreter's built-in classes, and its cache of lookups.
pub struct Classes {
    builtin: Box<[OnceCell<Ref<Class>>]>,
    lookups: Box<[CachedLookup; LOOKUP_CACHE_SIZE]>,
}

impl Classes {
    #[inline(always)]
    fn cached_lookup(&self, version: u64, name: &Ref<Str>) -> &CachedLookup {
        &self.lookups[(version * 31 + (name.as_value().bits() >> 3)) as usize % LOOKUP_CACHE_SIZE]
    }

    #[inline(never)]
    fn look_up_slowly(&self, class: &Class, name: &Ref<Str>) -> &CachedLookup {
        let cached = self.cached_lookup(class.version(), name);
        cached.version.set(class.version());
        cached.name.set(name.to_value());
        cached.found.set(class.address_of(name).map_or(0, <*const Value>::expose_provenance));
        cached
    }
}

impl Default for Classes {
    fn default() -> Classes {
        let lookups: Box<[_]> = (0..LOOKUP_CACHE_SIZE).map(|_| CachedLookup::default()).collect();
        let lookups = lookups.try_into().unwrap_or_else(|_| unreachable!());
        Classes { builtin: (0..MAX_BUILTIN_TYPES).map(|_| OnceCell::new()).collect(), lookups }
    }
}

/// The declaration of a type that the object layer lays out.
#[inline(always)]
fn type_of_kind(kind: Kind) -> Option<&'static TypeDef> {
    Some(match kind {
        Kind::Int | Kind::BigInt => &types::INT,
        Kind::Float => &types::FLOAT,
        Kind::Bool => &types::BOOL,
        Kind::None | Kind::Unbound => &types::NONE_TYPE,
        Kind::NotImplemented => &types::NOT_IMPLEMENTED_TYPE,
        Kind::Ellipsis => &types::ELLIPSIS_TYPE,
        Kind::Str => &types::STR,
        Kind::Bytes => &types::BYTES,
        Kind::Tuple => &types::TUPLE,
        Kind::List => &types::LIST,
        Kind::Dict => &types::DICT,
        Kind::Slice => &types::SLICE,
        Kind::Cell => &types::CELL,
        Kind::RangeIter => &types::RANGE_ITERATOR,
        Kind::ListIter => &types::LIST_ITERATOR,
        Kind::TupleIter => &types::TUPLE_ITERATOR,
        Kind::Instance | Kind::Class | Kind::Function | Kind::Generator | Kind::NativeFunction | Kind::Native => {
            return None;
        }
    })
}

/// The declaration of a value's class, unless the value is an instance or a class.
#[inline]
pub fn builtin_type_of(value: &Value) -> Option<&'static TypeDef> {
    match value.kind() {
        Kind::NativeFunction => Some(native::type_of(value.exact()?)),
        // SAFETY: the layouts of these kinds are the first field of a static `TypeDef`.
        Kind::Function | Kind::Generator | Kind::Native => unsafe {
            Some(&*std::ptr::from_ref(value.header()?.layout()).cast())
        },
        kind => type_of_kind(kind),
    }
}

/// The declaration of the type whose values carry a `T`.
pub fn type_of_payload<T: Payload>() -> &'static TypeDef {
    match T::KIND {
        Kind::Instance => &types::OBJECT,
        // SAFETY: the layouts of these kinds are the first field of a static `TypeDef`.
        kind => type_of_kind(kind).unwrap_or_else(|| unsafe { &*std::ptr::from_ref(T::layout()).cast() }),
    }
}

impl Vm {
    /// The class of a built-in type.
    #[inline]
    pub fn class(&self, def: &'static TypeDef) -> &Ref<Class> {
        let cell = &self.classes.builtin[def.index()];
        cell.get().unwrap_or_else(|| types::make_class(self, def, cell))
    }

    /// `type(value)`.
    #[inline]
    pub fn class_of(&self, value: &Value) -> Ref<Class> {
        match value.exact::<Instance>() {
            // SAFETY: shapes are only made for classes.
            Some(instance) => unsafe { instance.shape().class().known::<Class>() }.clone(),
            None => self.class_of_other(value),
        }
    }

    #[inline(never)]
    fn class_of_other(&self, value: &Value) -> Ref<Class> {
        match builtin_type_of(value) {
            Some(def) => self.class(def).clone(),
            None => value.this::<Class>().metaclass.get().unwrap_or_else(|| self.class(&types::TYPE).clone()),
        }
    }

    /// Whether the value's class is that built-in type or derives from it.
    #[inline]
    pub fn is_a(&self, value: &Value, def: &'static TypeDef) -> bool {
        builtin_type_of(value).is_some_and(|own| std::ptr::eq(own, def))
            || self.class_of(value).is_subclass_of(self.class(def))
    }

    /// The first definition of the interned `name` along the MRO of `class`. It runs no Python code.
    #[inline]
    pub fn lookup(&self, class: &Class, name: &Ref<Str>) -> Option<Value> {
        let mut cached = self.classes.cached_lookup(class.version.get(), name);
        // SAFETY: the name is only compared.
        if !class.has_version(cached.version.get()) || !unsafe { cached.name.peek() }.is(name.as_value()) {
            cached = self.classes.look_up_slowly(class, name);
        }
        // SAFETY: the version stands, so a dict along the MRO still has an entry at this address.
        unsafe { std::ptr::with_exposed_provenance::<Value>(cached.found.get()).as_ref() }.cloned()
    }
}
