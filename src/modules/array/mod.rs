//! The `array` module: compact sequences of numbers or characters.

mod convert;
mod iterator;
mod pickling;
mod sequence;

use crate::builtins::byte_store::ByteStore;
use crate::builtins::bytearray::ByteArray;
use crate::builtins::memoryview::MemoryView;
use crate::builtins::number::{self, scalar::Scalar};
use crate::prelude::*;

const TYPECODES: &str = "bBuwhHiIlLqQfd";

pub static MODULE: ModuleDef = ModuleDef::named("array")
    .doc("Sequences that store numbers or characters of one type compactly.")
    .types(&[&ARRAY])
    .functions(&[def_positional("_array_reconstructor", 4, 4, pickling::reconstruct)])
    .setup(|vm, namespace| {
        let class = vm.class(&ARRAY).to_value();
        namespace.define("ArrayType", class.clone());
        namespace.define("typecodes", TYPECODES);
        vm.call_method(&vm.import_attribute("_collections_abc", "MutableSequence")?, name!("register"), &[class])
            .map(drop)
    });

/// It dereferences to the [`ByteArray`] whose `data` are the items, in the machine's byte order.
pub struct Array {
    /// The typecode.
    pub code: u8,
    pub scalar: Scalar,
    memory: Ref<ByteArray>,
}

trace_fields!(Array);
payload!(Array, ARRAY);

pub static ARRAY: TypeDef = TypeDef::of::<Array>("array.array")
    .doc("array(typecode[, initializer]) -> a list-like sequence whose items all have the type that typecode names.")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .sequence()
    .constructor(construct)
    .method_tables(&[sequence::METHODS, convert::METHODS])
    .methods(&[
        def1("__iter__", |_, this| Ok(iterator::over(this))),
        def2("__reduce_ex__", pickling::reduce),
        def2("__buffer__", |_, this, _| {
            let array = this.this::<Array>();
            let format = if array.code == b'u' { "w" } else { array.typecode() };
            Ok(MemoryView::export(this, &array.memory, format, array.item_size()))
        }),
        def2("__release_buffer__", MemoryView::release_own),
        def1("__sizeof__", |_, this| Ok((64 + this.this::<Array>().data.borrow().capacity()).into())),
        def1("buffer_info", |_, this| {
            let array = this.this::<Array>();
            let address = if array.len() == 0 { 0 } else { array.data.borrow().as_ptr().addr() };
            Ok(Value::tuple([address.into(), array.len().into()]))
        }),
    ])
    .properties(&[
        Property::read_only("typecode", |_, this| Ok(this.this::<Array>().typecode().into())),
        Property::read_only("itemsize", |_, this| Ok(this.this::<Array>().item_size().into())),
    ]);

impl std::ops::Deref for Array {
    type Target = ByteArray;

    #[inline(always)]
    fn deref(&self) -> &ByteArray {
        &self.memory
    }
}

impl Array {
    /// `None` if there is no such typecode.
    fn empty(code: CodePoint) -> Option<Array> {
        let code = code.to_char().filter(|&code| TYPECODES.contains(code))? as u8;
        Some(Array { code, scalar: Scalar::native(code).unwrap_or(Scalar::U32), memory: ByteArray::of(Vec::new()) })
    }

    /// A new array of the same type.
    fn with_data(&self, data: Vec<u8>) -> Value {
        Ref::new(Array { code: self.code, scalar: self.scalar, memory: ByteArray::of(data) }).into()
    }

    fn typecode(&self) -> &'static str {
        TYPECODES.matches(char::from(self.code)).next().unwrap_or_default()
    }

    #[inline]
    fn holds_text(&self) -> bool {
        matches!(self.code, b'u' | b'w')
    }

    #[inline]
    fn item_size(&self) -> usize {
        self.scalar.size()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.memory.len() >> self.item_size().trailing_zeros()
    }

    /// `None` past the end.
    #[inline]
    fn item(&self, index: usize) -> PyResult<Option<Value>> {
        if index >= self.len() {
            return Ok(None);
        }
        let bits = self.scalar.load(&self.data.borrow()[index * self.item_size()..]);
        Ok(Some(if self.holds_text() {
            Str::from_code_point(character(bits)?).into()
        } else {
            self.scalar.to_value(bits)
        }))
    }

    /// The items, each read only when its turn comes, since Python code may change the array meanwhile.
    fn items(&self, vm: &Vm, from: usize) -> impl Iterator<Item = PyResult> {
        (from..).map_while(move |index| vm.poll().and_then(|()| self.item(index)).transpose())
    }

    /// It may run Python code.
    #[inline]
    fn bits_of(&self, vm: &Vm, value: &Value) -> PyResult<u64> {
        if self.holds_text() {
            return Ok(single_character(vm, value, "array item")?.to_u32().into());
        }
        self.scalar.bits_of(vm, value)?.ok_or_else(|| self.overflow(vm, value))
    }

    #[cold]
    fn overflow(&self, vm: &Vm, value: &Value) -> PyErr {
        let is_negative = vm.to_isize_clamped(value).is_ok_and(|n| n < 0);
        let name = match self.code {
            b'b' => "signed char",
            b'B' => "unsigned byte integer",
            b'h' => "signed short integer",
            b'H' => "unsigned short",
            b'i' => "signed integer",
            b'I' | b'L' if is_negative => return error!(OverflowError, "can't convert negative value to unsigned int"),
            b'Q' if is_negative => return error!(OverflowError, "can't convert negative int to unsigned"),
            b'I' => "unsigned int",
            b'l' => return error!(OverflowError, "Python int too large to convert to C long"),
            b'L' => return error!(OverflowError, "Python int too large to convert to C unsigned long"),
            _ => return error!(OverflowError, "int too big to convert"),
        };
        error!(OverflowError, "{name} is {}", if is_negative { "less than minimum" } else { "greater than maximum" })
    }

    /// The bytes, for a change of length.
    #[inline]
    fn resizable(&self) -> PyResult<std::cell::RefMut<'_, ByteStore>> {
        self.memory.resizable().map_err(|_| error!(BufferError, "cannot resize an array that is exporting buffers"))
    }

    #[inline]
    fn push_bits(&self, vm: &Vm, bits: u64) -> PyResult<()> {
        let mut item = [0; 8];
        self.scalar.store(bits, &mut item);
        self.push_bytes(vm, &item[..self.item_size()])
    }

    #[inline]
    fn push_bytes(&self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        self.resizable()?.append(vm, bytes)
    }

    fn extend_from_bytes(&self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        if !bytes.len().is_multiple_of(self.item_size()) {
            raise!(ValueError, "bytes length not a multiple of item size");
        }
        if bytes.is_empty() { Ok(()) } else { self.push_bytes(vm, bytes) }
    }

    fn extend_from_items(&self, vm: &Vm, iterable: &Value) -> PyResult<()> {
        vm.for_each(iterable, |item| self.push_bits(vm, self.bits_of(vm, &item)?))
    }

    /// A subclass of list or tuple is asked for each index that it really has.
    fn extend_by_index(&self, vm: &Vm, sequence: &Value, len: usize) -> PyResult<()> {
        (0..len).try_for_each(|index| self.push_bits(vm, self.bits_of(vm, &vm.getitem(sequence, &index.into())?)?))
    }

    fn initialize(&self, vm: &Vm, source: &Value) -> PyResult<()> {
        let (typecode, other) = (self.typecode(), source.get::<Array>());
        let is_text = source.get::<Str>().is_some() || other.is_some_and(|other| other.holds_text());
        if is_text && !self.holds_text() {
            let kind = if other.is_some() { "unicode array" } else { "str" };
            raise!(TypeError, "cannot use a {kind} to initialize an array with typecode '{typecode}'");
        }
        let is_bytes = source.get::<Bytes>().is_some() || source.get::<ByteArray>().is_some();
        let len = source.get::<List>().map(|list| list.len()).or_else(|| Some(source.get::<Tuple>()?.len()));
        match (len, other) {
            _ if is_bytes => self.extend_from_bytes(vm, &vm.stable_bytes(source)?),
            (_, Some(other)) if other.code == self.code => self.extend_from_bytes(vm, &other.data.borrow()),
            (Some(len), _) if source.kind() == Kind::Instance => self.extend_by_index(vm, source, len),
            _ => self.extend_from_items(vm, source.get::<Str>().map_or(source, Ref::as_value)),
        }
    }
}

fn character(bits: u64) -> PyResult<CodePoint> {
    CodePoint::from_u32(bits as u32)
        .ok_or_else(|| error!(ValueError, "character U+{bits:x} is not in range [U+0000; U+10ffff]"))
}

fn single_character(vm: &Vm, value: &Value, what: &str) -> PyResult<CodePoint> {
    let Some(text) = value.get::<Str>() else {
        raise!(TypeError, "{what} must be a unicode character, not {}", vm.class_of(value));
    };
    text.code_point(0)
        .filter(|_| text.len() == 1)
        .ok_or_else(|| error!(TypeError, "{what} must be a unicode character, not a string of length {}", text.len()))
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let args = number::without_init_keywords(vm, class, &ARRAY, args).only_positional("array.array", 0, usize::MAX)?;
    match args.len() {
        0 => raise!(TypeError, "array() takes at least 1 argument (0 given)"),
        given @ 3.. => raise!(TypeError, "array() takes at most 2 arguments ({given} given)"),
        _ => {}
    }
    let Some(array) = Array::empty(single_character(vm, &args[0], "array() argument 1")?) else {
        raise!(ValueError, "bad typecode (must be b, B, u, w, h, H, i, I, l, L, q, Q, f or d)");
    };
    if array.code == b'u' {
        vm.warn(Exc::DeprecationWarning, "The 'u' type code is deprecated and will be removed in Python 3.16", 1)?;
    }
    args.get(1).map_or(Ok(()), |source| array.initialize(vm, source))?;
    vm.instantiate(class, Ref::new(array))
}
