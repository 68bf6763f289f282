//! `marshal`: CPython's format for plain data. Code objects are refused, since their bytecode is not CPython's.

use std::borrow::Cow;

use dashu_int::ops::BitTest;
use dashu_int::{UBig, Word};

use crate::builtins::buffer;
use crate::builtins::codecs;
use crate::builtins::int::Int;
use crate::builtins::{complex, float, set};
use crate::object::Flags;
use crate::prelude::*;

const VERSION: i32 = 5;
const MAX_DEPTH: u32 = 2000;
/// Marks an object that later ones refer to by number.
const REFERENCED: u8 = 0x80;
/// A large integer is stored in digits of this many bits.
const DIGIT_BITS: usize = 15;
/// Room for a header, or for any value of a fixed size.
const LONGEST_SCALAR: usize = 64;

pub static MODULE: ModuleDef = ModuleDef::named("marshal")
    .doc("Read and write plain Python values in a binary format.")
    .functions(FUNCTIONS)
    .setup(|_, namespace| {
        namespace.define("version", VERSION);
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Return the value as bytes. Code objects are refused, whatever `allow_code` says.
    fn dumps(
        vm: &Vm,
        value: &Value,
        #[default(5)] version: i32,
        #[keyword(True)] _allow_code: bool,
    ) -> PyResult<Vec<u8>> {
        Writer::bytes_of(vm, value, version, 0)
    }

    /// Write to a binary file what dumps() returns.
    fn dump(
        vm: &Vm,
        value: &Value,
        file: &Value,
        #[default(5)] version: i32,
        #[keyword(True)] allow_code: bool,
    ) -> PyResult {
        vm.call_method(file, name!("write"), &[Value::bytes(dumps(vm, value, version, allow_code)?)])
    }

    /// Return the value at the start of the bytes. Code objects are refused, whatever `allow_code` says.
    fn loads(vm: &Vm, bytes: Cow<'_, [u8]>, #[keyword(True)] _allow_code: bool) -> PyResult {
        Reader { vm, input: Input::Bytes(&bytes), referenced: Vec::new() }.value(0)
    }

    /// Read the next value from a binary file, as loads() does from bytes.
    fn load(vm: &Vm, file: &Value, #[keyword(True)] _allow_code: bool) -> PyResult {
        Reader { vm, input: Input::File(file), referenced: Vec::new() }.value(0)
    }
);

struct Writer<'a> {
    vm: &'a Vm,
    output: Vec<u8>,
    version: i32,
    /// The shared objects written so far, by address. They are held so that no other can take that address.
    numbers: hashbrown::HashMap<u64, (usize, Value)>,
    /// The addresses of the slices being written. No reader could rebuild one that contains itself.
    open_slices: Vec<u64>,
}

impl Writer<'_> {
    fn bytes_of(vm: &Vm, value: &Value, version: i32, depth: u32) -> PyResult<Vec<u8>> {
        let (output, numbers, open_slices) = <_>::default();
        let mut writer = Writer { vm, output, version, numbers, open_slices };
        writer.value(value, depth).map(|()| writer.output)
    }

    fn tagged(&mut self, tag: u8, bytes: &[u8]) {
        self.output.push(tag);
        self.output.extend_from_slice(bytes);
    }

    fn counted(&mut self, tag: u8, count: usize) -> PyResult<()> {
        let count = i32::try_from(count).map_err(|_| error!(ValueError, "unmarshallable object"))?;
        self.tagged(tag, &count.to_le_bytes());
        Ok(())
    }

    fn text(&mut self, tag: u8, bytes: &[u8]) -> PyResult<()> {
        self.counted(tag, bytes.len())?;
        self.vm.reserve(&mut self.output, bytes.len() + LONGEST_SCALAR)?;
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    /// A float, or the parts of a complex number. The first versions of the format have them as text.
    fn floats(&mut self, [binary_tag, text_tag]: [u8; 2], parts: &[f64]) -> PyResult<()> {
        self.output.push(if self.version > 1 { binary_tag } else { text_tag });
        for &part in parts {
            if self.version > 1 {
                self.output.extend(part.to_le_bytes());
            } else {
                let text = self.vm.format(&part.into(), name!(".17g"))?;
                self.tagged(text.len() as u8, text.as_bytes());
            }
        }
        Ok(())
    }

    fn items(&mut self, tag: u8, items: &[Value], depth: u32) -> PyResult<()> {
        self.counted(tag, items.len())?;
        items.iter().try_for_each(|item| self.value(item, depth + 1))
    }

    /// The members are in the order of their own bytes, so that the output does not depend on hashes.
    fn set(&mut self, tag: u8, set: &Value, depth: u32) -> PyResult<()> {
        let (members, mut keyed) = (self.vm.collect(set)?, Vec::new());
        let count = members.len();
        self.vm.reserve(&mut keyed, count)?;
        for member in members {
            if self.vm.len(set)? != count {
                raise!(RuntimeError, "set changed size during iteration");
            }
            keyed.push((Writer::bytes_of(self.vm, &member, self.version, depth + 1)?, member));
        }
        keyed.sort_unstable_by(|(left, _), (right, _)| left.cmp(right));
        self.counted(tag, count)?;
        keyed.iter().try_for_each(|(_, member)| self.value(member, depth + 1))
    }

    fn value(&mut self, value: &Value, depth: u32) -> PyResult<()> {
        self.vm.check_native_stack()?;
        self.vm.poll()?;
        if depth >= MAX_DEPTH {
            raise!(ValueError, "object too deeply nested to marshal");
        }
        self.vm.reserve(&mut self.output, LONGEST_SCALAR)?;
        let is_stop_iteration = value.is(self.vm.exception_class(Exc::StopIteration).as_value());
        if self.version < 3 || !value.is_object() || value.is_unique() || is_stop_iteration {
            return self.contents(value, depth);
        }
        if let Some(&(number, _)) = self.numbers.get(&value.bits()) {
            if self.open_slices.contains(&value.bits()) {
                raise!(ValueError, "unmarshallable object");
            }
            return self.counted(b'r', number);
        }
        let start = self.output.len();
        self.numbers.try_reserve(1).map_err(|_| PyErr::bare(Exc::MemoryError))?;
        self.numbers.insert(value.bits(), (self.numbers.len(), value.clone()));
        self.contents(value, depth)?;
        self.output[start] |= REFERENCED;
        Ok(())
    }

    fn contents(&mut self, value: &Value, depth: u32) -> PyResult<()> {
        let vm = self.vm;
        let is_exactly = |def| vm.class_of(value).is(vm.class(def));
        match value.kind() {
            Kind::None => self.tagged(b'N', &[]),
            Kind::Ellipsis => self.tagged(b'.', &[]),
            Kind::Bool => self.tagged(if value.is_true() { b'T' } else { b'F' }, &[]),
            Kind::Int | Kind::BigInt => self.integer(&Int::known(value).big())?,
            Kind::Float => self.floats(*b"gf", &[vm.to_f64(value)?])?,
            Kind::Str => {
                let text = value.this::<Str>();
                let is_interned = self.version >= 3 && text.header().has(Flags::INTERNED);
                self.text(if is_interned { b't' } else { b'u' }, text.as_bytes())?;
            }
            Kind::Tuple => self.items(b'(', value.this::<Tuple>(), depth)?,
            Kind::List => self.items(b'[', &value.this::<List>().to_vec(), depth)?,
            Kind::Dict => {
                self.tagged(b'{', &[]);
                value
                    .this::<Dict>()
                    .iter()
                    .flat_map(<[_; 2]>::from)
                    .try_for_each(|item| self.value(&item, depth + 1))?;
                self.tagged(b'0', &[]);
            }
            Kind::Slice if self.version >= 5 => {
                let slice = value.this::<Slice>();
                self.tagged(b':', &[]);
                self.open_slices.push(value.bits());
                [&slice.start, &slice.stop, &slice.step]
                    .into_iter()
                    .try_for_each(|part| self.value(part, depth + 1))?;
                self.open_slices.pop();
            }
            _ if is_exactly(&complex::COMPLEX) => {
                let z = complex::to_complex(vm, value)?;
                self.floats(*b"yx", &[z.re, z.im])?;
            }
            _ if is_exactly(&set::SET) => self.set(b'<', value, depth)?,
            _ if is_exactly(&set::FROZENSET) => self.set(b'>', value, depth)?,
            _ if value.is(vm.exception_class(Exc::StopIteration).as_value()) => self.tagged(b'S', &[]),
            _ if buffer::is_bytes_like(vm, value) => self.text(b's', &buffer::to_bytes(vm, value)?)?,
            _ if value.exact::<crate::runtime::Code>().is_some() => {
                raise!(ValueError, "marshalling code objects is not supported")
            }
            _ => raise!(ValueError, "unmarshallable object"),
        }
        Ok(())
    }

    fn integer(&mut self, value: &IBig) -> PyResult<()> {
        if let Ok(small) = i32::try_from(value) {
            self.tagged(b'i', &small.to_le_bytes());
            return Ok(());
        }
        let count = value.bit_len().div_ceil(DIGIT_BITS);
        let signed_count = i32::try_from(count).map_err(|_| error!(ValueError, "unmarshallable object"))?;
        self.tagged(b'l', &if *value < IBig::ZERO { -signed_count } else { signed_count }.to_le_bytes());
        self.vm.reserve(&mut self.output, 2 * count)?;
        let mut words = value.as_sign_words().1.iter();
        let (mut bits, mut held) = (0_u128, 0);
        for _ in 0..count {
            if held < DIGIT_BITS {
                bits |= u128::from(words.next().copied().unwrap_or(0)) << held;
                held += Word::BITS as usize;
            }
            self.output.extend((bits as u16 % (1 << DIGIT_BITS)).to_le_bytes());
            (bits, held) = (bits >> DIGIT_BITS, held - DIGIT_BITS);
        }
        Ok(())
    }
}

enum Input<'a> {
    Bytes(&'a [u8]),
    File(&'a Value),
}

struct Reader<'a> {
    vm: &'a Vm,
    input: Input<'a>,
    /// `None` for an immutable object that is still being read.
    referenced: Vec<Option<Value>>,
}

fn bad_data(reason: &str) -> PyErr {
    error!(ValueError, "bad marshal data ({reason})")
}

impl<'a> Reader<'a> {
    #[inline]
    fn take(&mut self, count: usize) -> PyResult<Cow<'a, [u8]>> {
        let bytes = match &mut self.input {
            Input::Bytes(rest) => Cow::Borrowed(rest.split_off(..count).unwrap_or_default()),
            Input::File(file) => {
                buffer::to_bytes(self.vm, &self.vm.call_method(file, name!("read"), &[count.into()])?)?.to_vec().into()
            }
        };
        if bytes.len() != count {
            raise!(
                EOFError,
                "{}",
                if count == 1 { "EOF read where object expected" } else { "marshal data too short" }
            );
        }
        Ok(bytes)
    }

    fn array<const N: usize>(&mut self) -> PyResult<[u8; N]> {
        Ok(self.take(N)?[..].try_into().expect("that many were taken"))
    }

    fn count(&mut self, is_short: bool) -> PyResult<usize> {
        if is_short {
            return Ok(self.array::<1>()?[0].into());
        }
        usize::try_from(i32::from_le_bytes(self.array()?)).map_err(|_| bad_data("size out of range"))
    }

    fn bytes(&mut self, is_short: bool) -> PyResult<Cow<'a, [u8]>> {
        let count = self.count(is_short)?;
        let bytes = self.take(count)?;
        self.vm.check_allocation(count, 1).map(|()| bytes)
    }

    fn float(&mut self, is_text: bool) -> PyResult<f64> {
        if !is_text {
            return self.array().map(f64::from_le_bytes);
        }
        self.vm.to_f64(&float::from_value(self.vm, &Value::bytes(&self.bytes(true)?[..]))?)
    }

    fn items(&mut self, is_short: bool, depth: u32) -> PyResult<Vec<Value>> {
        let mut items = Vec::new();
        for _ in 0..self.count(is_short)? {
            self.vm.reserve(&mut items, 1)?;
            items.push(self.value(depth + 1)?);
        }
        Ok(items)
    }

    fn value(&mut self, depth: u32) -> PyResult {
        self.entry(depth)?.ok_or_else(|| error!(TypeError, "NULL object in marshal data for object"))
    }

    /// `None` at the end of a dict.
    fn entry(&mut self, depth: u32) -> PyResult<Option<Value>> {
        self.vm.check_native_stack()?;
        self.vm.poll()?;
        if depth > MAX_DEPTH {
            raise!(ValueError, "recursion limit exceeded");
        }
        let [byte] = self.array()?;
        // A mutable container exists before its items, which may refer to it.
        let container = match byte & !REFERENCED {
            b'0' => return Ok(None),
            b'[' => Some(Value::list(Vec::new())),
            b'{' => Some(Dict::empty().into()),
            _ => None,
        };
        let number = self.referenced.len();
        self.vm.reserve(&mut self.referenced, 1)?;
        self.referenced.extend((byte & REFERENCED != 0).then(|| container.clone()));
        let value = match container {
            Some(container) => self.fill(&container, depth).map(|()| container)?,
            None => self.contents(byte & !REFERENCED, depth)?,
        };
        if byte & REFERENCED != 0 {
            self.referenced[number] = Some(value.clone());
        }
        Ok(Some(value))
    }

    fn fill(&mut self, container: &Value, depth: u32) -> PyResult<()> {
        if let Some(list) = container.exact::<List>() {
            return self.items(false, depth).map(|items| drop(list.replace(items)));
        }
        while let Some(key) = self.entry(depth + 1)? {
            self.vm.setitem(container, &key, self.value(depth + 1)?)?;
        }
        Ok(())
    }

    fn contents(&mut self, tag: u8, depth: u32) -> PyResult {
        let vm = self.vm;
        Ok(match tag {
            b'N' => Value::NONE,
            b'.' => Value::ELLIPSIS,
            b'T' | b'F' => (tag == b'T').into(),
            b'S' => vm.exception_class(Exc::StopIteration).to_value(),
            b'i' => i32::from_le_bytes(self.array()?).into(),
            b'I' => i64::from_le_bytes(self.array()?).into(),
            b'l' => self.large_integer()?.into(),
            b'g' | b'f' => self.float(tag == b'f')?.into(),
            b'y' | b'x' => complex::new(self.float(tag == b'x')?, self.float(tag == b'x')?),
            b's' => Value::bytes(&self.bytes(false)?[..]),
            b'u' | b't' | b'a' | b'A' | b'z' | b'Z' => {
                let encoding = if matches!(tag, b'u' | b't') { "utf-8" } else { "latin-1" };
                let text = codecs::decode(vm, &self.bytes(matches!(tag, b'z' | b'Z'))?, encoding, "surrogatepass")?;
                if matches!(tag, b't' | b'A' | b'Z') { Str::interned(&text) } else { text }.into()
            }
            b'(' | b')' => Value::tuple(self.items(tag == b')', depth)?),
            b'<' => set::new_set(vm, &self.items(false, depth)?)?,
            b'>' => set::new_frozenset(vm, &self.items(false, depth)?)?,
            b':' => {
                let (start, stop, step) = (self.value(depth + 1)?, self.value(depth + 1)?, self.value(depth + 1)?);
                Ref::new(Slice { start, stop, step }).into()
            }
            b'r' => {
                let number = self.count(false)?;
                self.referenced.get(number).cloned().flatten().ok_or_else(|| bad_data("invalid reference"))?
            }
            b'c' => raise!(ValueError, "unmarshalling code objects is not supported"),
            _ => return Err(bad_data("unknown type code")),
        })
    }

    fn large_integer(&mut self) -> PyResult<IBig> {
        let count = i32::from_le_bytes(self.array()?);
        let digits = self.take(2 * count.unsigned_abs() as usize)?;
        if digits.ends_with(&[0, 0]) {
            return Err(bad_data("unnormalized long data"));
        }
        self.vm.check_allocation(digits.len(), 2)?;
        let (mut words, mut bits, mut held) = (Vec::with_capacity(digits.len() / size_of::<Word>() + 1), 0_u128, 0);
        for digit in digits.as_chunks().0.iter().map(|&digit| u16::from_le_bytes(digit)) {
            if digit >> DIGIT_BITS != 0 {
                return Err(bad_data("digit out of range in long"));
            }
            (bits, held) = (bits | u128::from(digit) << held, held + DIGIT_BITS as u32);
            if held >= Word::BITS {
                words.push(bits as Word);
                (bits, held) = (bits >> Word::BITS, held - Word::BITS);
            }
        }
        words.push(bits as Word);
        Ok(IBig::from(UBig::from_words(&words)) * count.signum())
    }
}
