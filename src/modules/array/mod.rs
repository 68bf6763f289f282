//! The `array` module: compact sequences of numbers or characters.

mod convert;
mod iterator;
mod pickling;
mod sequence;

use crate::builtins::array::{Array, TYPECODES, single_character};
use crate::builtins::buffer;
use crate::runtime::import;
use crate::runtime::warnings;

use crate::builtins::bytearray::ByteArray;
use crate::builtins::memoryview::MemoryView;
use crate::builtins::number;
use crate::prelude::*;
use crate::runtime::native::DeclaredConstructor;

pub static MODULE: ModuleDef = ModuleDef::named("array")
    .doc("Sequences that store numbers or characters of one type compactly.")
    .types(&[&ARRAY])
    .functions(pickling::FUNCTIONS)
    .setup(|vm, namespace| {
        let class = vm.class(&ARRAY).to_value();
        namespace.define("ArrayType", class.clone());
        namespace.define("typecodes", TYPECODES);
        vm.call_method(&import::attribute(vm, "_collections_abc", "MutableSequence")?, name!("register"), &[class])
            .map(drop)
    });

pub static ARRAY: TypeDef = TypeDef::of::<Array>("array.array")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .sequence()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[sequence::METHODS, sequence::COMPARISONS, convert::METHODS, pickling::METHODS])
    .properties(&[
        Property::read_only("typecode", |_, this| Ok(this.this::<Array>().typecode().into())),
        Property::read_only("itemsize", |_, this| Ok(this.this::<Array>().item_size().into())),
    ]);

natives!(
    static METHODS: Methods;

    fn __iter__(_: &Vm, this: &Value) -> Value {
        iterator::over(this)
    }

    fn __buffer__(_: &Vm, this: &Value, _flags: i32) -> Value {
        let array = this.this::<Array>();
        let format = if array.code == b'u' { "w" } else { array.typecode() };
        MemoryView::export(this, &array.memory, format, array.item_size())
    }

    fn __release_buffer__(vm: &Vm, this: &Value, buffer: &Value) -> PyResult<()> {
        MemoryView::release_own(vm, this, buffer).map(drop)
    }

    fn __sizeof__(_: &Vm, this: &Ref<Array>) -> usize {
        64 + this.data.borrow().capacity()
    }

    /// Return the address of the items and their number. The address holds only until the length changes.
    fn buffer_info(_: &Vm, this: &Ref<Array>) -> [Value; 2] {
        let address = if this.len() == 0 { 0 } else { this.data.borrow().as_ptr().addr() };
        [address.into(), this.len().into()]
    }
);

/// A subclass's `__init__` may take keywords, and CPython words the errors for these arguments in a way of their own.
static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: FILL.interface,
    construct: |vm, class, args| {
        let args = number::without_init_keywords(vm, class, &ARRAY, args);
        match args.values.len() {
            _ if !args.names.is_empty() => raise!(TypeError, "array.array() takes no keyword arguments"),
            0 => raise!(TypeError, "array() takes at least 1 argument (0 given)"),
            given @ 3.. => raise!(TypeError, "array() takes at most 2 arguments ({given} given)"),
            _ => (FILL.construct)(vm, class, args),
        }
    },
};

natives!(
    static FILL: Constructor;

    /// A sequence like a list, whose items are all of one C type. `initializer` is an iterable, or the items' bytes.
    ///
    /// The typecodes b, h, i, l and q are signed integers from char to long long, and their capitals unsigned ones.
    /// f and d are floats of 4 and 8 bytes, and w is characters.
    fn array(
        vm: &Vm,
        class: &Ref<Class>,
        typecode: &Value,
        #[default(omitted, "()")] initializer: Option<&Value>,
    ) -> PyResult {
        let Some(array) = Array::empty(single_character(vm, typecode, "array() argument 1")?) else {
            raise!(ValueError, "bad typecode (must be b, B, u, w, h, H, i, I, l, L, q, Q, f or d)");
        };
        if array.code == b'u' {
            warnings::warn(
                vm,
                Exc::DeprecationWarning,
                "The 'u' type code is deprecated and will be removed in Python 3.16",
                1,
            )?;
        }
        initializer.map_or(Ok(()), |source| initialize(vm, &array, source))?;
        vm.instantiate(class, Ref::new(array))
    }
);

/// A subclass of list or tuple is asked for each index that it really has.
fn extend_by_index(vm: &Vm, array: &Array, sequence: &Value, len: usize) -> PyResult<()> {
    (0..len).try_for_each(|index| array.push_bits(vm, array.bits_of(vm, &vm.getitem(sequence, &index.into())?)?))
}

fn initialize(vm: &Vm, array: &Array, source: &Value) -> PyResult<()> {
    let (typecode, other) = (array.typecode(), source.get::<Array>());
    let is_text = source.get::<Str>().is_some() || other.is_some_and(|other| other.holds_text());
    if is_text && !array.holds_text() {
        let kind = if other.is_some() { "unicode array" } else { "str" };
        raise!(TypeError, "cannot use a {kind} to initialize an array with typecode '{typecode}'");
    }
    let is_bytes = source.get::<Bytes>().is_some() || source.get::<ByteArray>().is_some();
    let len = source.get::<List>().map(|list| list.len()).or_else(|| Some(source.get::<Tuple>()?.len()));
    match (len, other) {
        _ if is_bytes => array.extend_from_bytes(vm, &buffer::stable_bytes(vm, source)?),
        (_, Some(other)) if other.code == array.code => array.extend_from_bytes(vm, &other.data.borrow()),
        (Some(len), _) if source.kind() == Kind::Instance => extend_by_index(vm, array, source, len),
        _ => array.extend_from_items(vm, source.get::<Str>().map_or(source, Ref::as_value)),
    }
}
