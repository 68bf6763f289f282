//! How types, functions and modules written in Rust are declared. [`natives!`] declares the functions.
//!
//! ```text
//! pub struct Repeat { item: Value }
//! trace_fields!(Repeat: item);
//! payload!(Repeat, REPEAT);
//! pub static REPEAT: TypeDef = TypeDef::of::<Repeat>("itertools.repeat")
//!     .subclassable()
//!     .new(&NEW)
//!     .iterator(|_, this| Ok(Some(this.this::<Repeat>().item.clone())))
//!     .methods(METHODS);
//! ```
//! Operators are ordinary methods with their special names. A class is made from its declaration on first use.

mod binding;
mod conversion;
mod declare;
mod function;
mod interface;
pub mod special;

use std::sync::atomic::{AtomicU32, Ordering};

pub use binding::{Bound, Place};
pub use conversion::{FromArgument, Position, Returned, Returns};
pub use declare::{Native, declare};
pub(crate) use declare::{argument, doc_line, interface, mark, natives, parameter};
pub use function::{NativeFunction, Owner, is_method, type_of};
pub use interface::{Interface, Parameter, Passing, Purity, TableKind};

use crate::object::{Layout, Payload};
use crate::prelude::*;

/// How a native function takes its arguments. A method's receiver is the first of them.
#[derive(Clone, Copy)]
pub enum Signature {
    Zero(fn(&Vm) -> PyResult),
    One(fn(&Vm, &Value) -> PyResult),
    Two(fn(&Vm, &Value, &Value) -> PyResult),
    Three(fn(&Vm, &Value, &Value, &Value) -> PyResult),
    General(fn(&Vm, &Bound<'_>) -> PyResult),
}

/// What a function declared in a type receives first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// An instance of the type or of a subclass; that is checked before the call.
    Instance,
    /// The type or a subclass.
    Class,
    Static,
}

pub struct NativeDef {
    pub name: &'static str,
    pub signature: Signature,
    pub binding: Binding,
    pub interface: &'static Interface,
    pub returns: Returns,
}

pub type Getter = fn(&Vm, &Value) -> PyResult;
/// Receives `None` for a deletion.
pub type Setter = fn(&Vm, &Value, Option<&Value>) -> PyResult<()>;

/// A computed attribute. Its descriptor checks the receiver's type.
pub struct Property {
    pub name: &'static str,
    pub get: Getter,
    pub set: Option<Setter>,
}

impl Property {
    pub const fn read_only(name: &'static str, get: Getter) -> Property {
        Property { name, get, set: None }
    }

    /// Like [`Property::read_only`], with the error that CPython gives for writing to a field.
    pub const fn field(name: &'static str, get: Getter) -> Property {
        Property { name, get, set: Some(|_, _, _| raise!(AttributeError, "readonly attribute")) }
    }

    pub const fn writable(name: &'static str, get: Getter, set: Setter) -> Property {
        Property { name, get, set: Some(set) }
    }
}

/// `__new__`. The class is the declared type or a subclass, and is not among the arguments.
pub type Constructor = fn(&Vm, &Ref<Class>, Args<'_>) -> PyResult;
/// A constructor that says what arguments it takes.
pub struct DeclaredConstructor {
    pub construct: Constructor,
    pub interface: &'static Interface,
}

/// `__next__`, returning `None` at the end.
pub type Next = fn(&Vm, &Value) -> PyResult<Option<Value>>;
/// `__call__`. The callee is not among the arguments.
pub type Call = fn(&Vm, &Value, Args<'_>) -> PyResult;
/// Two values that have ranks by the same function compare as those ranks do. It runs no Python code.
pub type Rank = fn(&Value) -> Option<i64>;
/// Whether the first value contains the second.
pub type Contains = fn(&Vm, &Value, &Value) -> PyResult<bool>;
/// `pow(base, exponent, modulus)`.
pub type Power = fn(&Vm, &Value, &Value, &Value) -> PyResult;
pub type TypeSetup = fn(&Vm, &Ref<Class>);

/// The declaration of a built-in type.
#[repr(C)]
pub struct TypeDef {
    /// First, so that an object's layout leads to its declaration.
    pub layout: Layout,
    /// With the module in front, unless that is `builtins`.
    pub name: &'static str,
    pub doc: Option<&'static str>,
    pub base: Option<&'static TypeDef>,
    pub methods: &'static [NativeDef],
    /// More tables of methods, for types that span files or share methods.
    pub method_tables: &'static [&'static [NativeDef]],
    pub properties: &'static [Property],
    pub constructor: Option<Constructor>,
    /// That of a declared constructor.
    pub interface: Option<&'static Interface>,
    pub next: Option<Next>,
    /// `next` runs no Python code and frees nothing, and after an error or the end it does the same again.
    pub iterates_plainly: bool,
    pub call: Option<Call>,
    pub iter: Option<fn(&Value) -> Value>,
    pub len: Option<fn(&Value) -> usize>,
    pub contains: Option<Contains>,
    pub ranks: &'static [Rank],
    pub power_by_modulus: Option<Power>,
    pub setup: Option<TypeSetup>,
    pub subclassable: bool,
    /// Its values are plain instances that wrap no Rust data.
    pub is_plain: bool,
    pub extra_slots: u32,
    pub has_dict: bool,
    pub weakly_referable: bool,
    pub unhashable: bool,
    pub generic: bool,
    /// `match` treats its values as sequences, or as mappings.
    pub is_sequence: bool,
    pub is_mapping: bool,
    /// Its place in each interpreter's table of classes; zero until first needed.
    index: AtomicU32,
}

macro_rules! builder {
    ($($(#[$doc:meta])* $method:ident($($parameter:ident: $type:ty)?) => $field:ident = $value:expr;)+) => {$(
        $(#[$doc])*
        pub const fn $method(mut self $(, $parameter: $type)?) -> Self {
            self.$field = $value;
            self
        }
    )+};
}

impl TypeDef {
    /// A type whose values carry a `T`. Tie the two together with [`payload!`].
    pub const fn of<T: Payload>(name: &'static str) -> TypeDef {
        TypeDef {
            layout: Layout::of::<T>(T::KIND),
            name,
            doc: None,
            base: None,
            methods: &[],
            method_tables: &[],
            properties: &[],
            constructor: None,
            interface: None,
            next: None,
            iterates_plainly: false,
            call: None,
            iter: None,
            len: None,
            contains: None,
            ranks: &[],
            power_by_modulus: None,
            setup: None,
            subclassable: false,
            is_plain: false,
            extra_slots: 0,
            has_dict: false,
            weakly_referable: false,
            unhashable: false,
            generic: false,
            is_sequence: false,
            is_mapping: false,
            index: AtomicU32::new(0),
        }
    }

    /// A type that the object layer lays out, such as `list`, or one that only adds methods to its base.
    pub const fn core(name: &'static str) -> TypeDef {
        TypeDef::of::<Slice>(name)
    }

    /// A type whose values are plain instances, such as `object` and `module`.
    pub const fn plain(name: &'static str) -> TypeDef {
        let mut def = TypeDef::core(name);
        def.is_plain = true;
        def
    }

    builder! {
        doc(doc: &'static str) => doc = Some(doc);
        /// The base must carry the same Rust data, or none.
        base(base: &'static TypeDef) => base = Some(base);
        methods(methods: &'static [NativeDef]) => methods = methods;
        method_tables(tables: &'static [&'static [NativeDef]]) => method_tables = tables;
        properties(properties: &'static [Property]) => properties = properties;
        /// In place of [`TypeDef::new`], for a type that leaves its arguments to `__init__`.
        constructor(constructor: Constructor) => constructor = Some(constructor);
        /// Gives the type `__iter__` and `__next__`.
        iterator(next: Next) => next = Some(next);
        iterates_plainly() => iterates_plainly = true;
        /// Gives the type `__call__`.
        callable(call: Call) => call = Some(call);
        /// This and the next two are short cuts past the special method, for values of exactly this type.
        iter(iter: fn(&Value) -> Value) => iter = Some(iter);
        len(len: fn(&Value) -> usize) => len = Some(len);
        contains(contains: Contains) => contains = Some(contains);
        /// Short cuts for comparing and sorting its values.
        ranks(ranks: &'static [Rank]) => ranks = ranks;
        /// Has the last turn in a `pow` whose modulus is of this type.
        power_by_modulus(power: Power) => power_by_modulus = Some(power);
        /// Runs once the class is made, to add attributes to its dict.
        setup(setup: TypeSetup) => setup = Some(setup);
        subclassable() => subclassable = true;
        /// Its values take attributes. They are then always wrappers, made by [`Vm::instantiate`].
        with_dict() => has_dict = true;
        /// For a type that extends its base's values: fixed slots of the instance, after the wrapped value.
        extra_slots(count: u32) => extra_slots = count;
        weakly_referable() => weakly_referable = true;
        /// Sets `__hash__` to `None`.
        unhashable() => unhashable = true;
        /// Gives the type `__class_getitem__`.
        generic() => generic = true;
        sequence() => is_sequence = true;
        mapping() => is_mapping = true;
    }

    /// `__new__`, which ends with [`Vm::instantiate`]. Without one, Python code cannot make instances.
    #[expect(clippy::wrong_self_convention, reason = "it is named for `__new__`")]
    pub const fn new(mut self, declared: &DeclaredConstructor) -> Self {
        (self.constructor, self.interface) = (Some(declared.construct), Some(declared.interface));
        self
    }

    /// The declaration that says how the type is called: that of its constructor, or else of its `__init__`.
    fn declaration(&self) -> Option<&'static Interface> {
        let init = || self.all_methods().find(|method| method.name == "__init__").map(|init| init.interface);
        self.interface.or_else(init)
    }

    pub fn documentation(&self) -> Option<String> {
        self.doc.map(String::from).or_else(|| self.declaration()?.doc())
    }

    pub fn text_signature(&self) -> Option<String> {
        self.declaration().filter(|declared| !declared.only_forwards()).map(|declared| declared.text_signature(true))
    }

    /// The name without its module.
    pub fn short_name(&self) -> &'static str {
        self.name.rsplit('.').next().unwrap_or(self.name)
    }

    pub fn all_methods(&self) -> impl Iterator<Item = &'static NativeDef> {
        self.methods.iter().chain(self.method_tables.iter().copied().flatten())
    }

    #[inline(always)]
    pub(super) fn index(&self) -> usize {
        static LAST: AtomicU32 = AtomicU32::new(0);
        if self.index.load(Ordering::Relaxed) == 0 {
            let fresh = LAST.fetch_add(1, Ordering::Relaxed) + 1;
            // Another thread may have been first; its number stands.
            _ = self.index.compare_exchange(0, fresh, Ordering::Relaxed, Ordering::Relaxed);
        }
        self.index.load(Ordering::Relaxed) as usize
    }
}

/// Ties a Rust type to the `static` that was declared with `TypeDef::of::<ThatType>`.
macro_rules! payload {
    ($type:ty, $def:path) => {
        $crate::runtime::payload!($type, $def, Native);
    };
    ($type:ty, $def:path, $kind:ident) => {
        // SAFETY: the declaration's layout was made for this type.
        unsafe impl $crate::object::Payload for $type {
            const KIND: $crate::object::Kind = $crate::object::Kind::$kind;
            #[inline(always)]
            fn layout() -> &'static $crate::object::Layout {
                &$def.layout
            }
        }
    };
}
pub(crate) use payload;

pub type ModuleSetup = fn(&Vm, &Ref<Dict>) -> PyResult<()>;

/// The declaration of a native module.
pub struct ModuleDef {
    pub name: &'static str,
    pub doc: Option<&'static str>,
    pub functions: &'static [NativeDef],
    pub types: &'static [&'static TypeDef],
    pub setup: Option<ModuleSetup>,
}

impl ModuleDef {
    pub const fn named(name: &'static str) -> ModuleDef {
        ModuleDef { name, doc: None, functions: &[], types: &[], setup: None }
    }

    builder! {
        doc(doc: &'static str) => doc = Some(doc);
        functions(functions: &'static [NativeDef]) => functions = functions;
        types(types: &'static [&'static TypeDef]) => types = types;
        /// Runs after the functions and types are in the namespace.
        setup(setup: ModuleSetup) => setup = Some(setup);
    }
}
