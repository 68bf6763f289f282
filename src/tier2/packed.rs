//! Keeping contexts and instructions as a few bytes each. Most are never looked at again: most stubs are never
//! reached, and only reports read a block that has been encoded.

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use indexmap::IndexSet;
use smallvec::{Array, SmallVec};

/// The constants and addresses that a unit mentions, which packed data refers to by number.
#[derive(Default)]
pub struct Words(RefCell<IndexSet<u64, foldhash::fast::FixedState>>);

/// `read` takes exactly what `write` wrote.
pub trait Pack {
    fn write(&self, writer: &mut Writer);
    fn read(reader: &mut Reader) -> Self;
}

pub struct Writer<'a> {
    bytes: Vec<u8>,
    words: &'a Words,
    /// The last word and its number. Unbound variables come in runs.
    recent: (u64, u64),
}

impl Writer<'_> {
    /// Seven bits to a byte.
    #[inline]
    pub fn number(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.bytes.push(rest as u8);
    }

    /// The number that stands for a word, other than zero, which is likely to recur.
    pub fn intern(&mut self, word: u64) -> u64 {
        if self.recent.0 != word {
            self.recent = (word, self.words.0.borrow_mut().insert_full(word).0 as u64);
        }
        self.recent.1
    }

    pub fn word(&mut self, word: u64) {
        let number = self.intern(word);
        self.number(number);
    }

    fn list(&mut self, items: &[impl Pack]) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| item.write(self));
    }
}

pub struct Reader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    words: &'a Words,
}

impl Reader<'_> {
    #[inline]
    pub fn number(&mut self) -> u64 {
        match self.bytes.as_slice() {
            &[byte @ ..0x80, ref rest @ ..] => {
                self.bytes = rest.iter();
                byte.into()
            }
            _ => self.long_number(),
        }
    }

    fn long_number(&mut self) -> u64 {
        let mut number = 0;
        for (index, byte) in self.bytes.by_ref().enumerate() {
            number |= u64::from(byte & 0x7F) << (7 * index);
            if byte & 0x80 == 0 {
                break;
            }
        }
        number
    }

    pub fn interned(&self, number: u64) -> u64 {
        self.words.0.borrow()[number as usize]
    }

    pub fn word(&mut self) -> u64 {
        let number = self.number();
        self.interned(number)
    }

    pub fn take<T: Pack>(&mut self) -> T {
        T::read(self)
    }
}

/// Packs integers, and enums without fields that are `repr(u8)`.
macro_rules! pack_as_number {
    ($($type:ty: $number:ty),+) => {$(
        impl $crate::tier2::packed::Pack for $type {
            #[inline]
            fn write(&self, writer: &mut $crate::tier2::packed::Writer) {
                writer.number(*self as $number);
            }

            #[inline]
            fn read(reader: &mut $crate::tier2::packed::Reader) -> $type {
                // SAFETY: the number was written from a value of this type.
                unsafe { std::mem::transmute_copy(&(reader.number() as $number)) }
            }
        }
    )+};
}
pub(super) use pack_as_number;

/// Packs a struct field by field. It may have others, whose values are then given.
macro_rules! pack_fields {
    ($type:ident: $($field:ident),+ $(; $other:ident = $value:expr)?) => {
        impl $crate::tier2::packed::Pack for $type {
            #[inline]
            fn write(&self, writer: &mut $crate::tier2::packed::Writer) {
                $($crate::tier2::packed::Pack::write(&self.$field, writer);)+
            }

            #[inline]
            fn read(reader: &mut $crate::tier2::packed::Reader) -> $type {
                $type { $($field: reader.take(),)+ $($other: $value)? }
            }
        }
    };
}
pub(super) use pack_fields;

pack_as_number!(bool: u8, u16: u16, u32: u32, u64: u64, usize: u64);

impl<T: Pack> Pack for Option<T> {
    fn write(&self, writer: &mut Writer) {
        writer.list(self.as_slice());
    }

    fn read(reader: &mut Reader) -> Option<T> {
        (reader.number() == 1).then(|| reader.take())
    }
}

impl<T: Pack> Pack for Vec<T> {
    fn write(&self, writer: &mut Writer) {
        writer.list(self);
    }

    fn read(reader: &mut Reader) -> Vec<T> {
        (0..reader.number() as usize).map(|_| reader.take()).collect()
    }
}

impl<A: Array<Item: Pack>> Pack for SmallVec<A> {
    fn write(&self, writer: &mut Writer) {
        writer.list(self);
    }

    fn read(reader: &mut Reader) -> SmallVec<A> {
        let mut items = SmallVec::new();
        (0..reader.number()).for_each(|_| items.push(reader.take()));
        items
    }
}

impl<T: Pack, const N: usize> Pack for [T; N] {
    fn write(&self, writer: &mut Writer) {
        self.iter().for_each(|item| item.write(writer));
    }

    fn read(reader: &mut Reader) -> [T; N] {
        std::array::from_fn(|_| reader.take())
    }
}

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn write(&self, writer: &mut Writer) {
        self.0.write(writer);
        self.1.write(writer);
    }

    fn read(reader: &mut Reader) -> (A, B) {
        (reader.take(), reader.take())
    }
}

impl<T> Pack for *const T {
    fn write(&self, writer: &mut Writer) {
        writer.number(*self as u64);
    }

    fn read(reader: &mut Reader) -> *const T {
        reader.number() as *const T
    }
}

/// A value that is packed, or whole, or both. Dereferencing unpacks it for good; [`Packed::copy`] does not.
#[derive(Default)]
pub struct Packed<T> {
    packed: Option<(Box<[u8]>, Rc<Words>)>,
    whole: OnceCell<Box<T>>,
}

impl<T: Pack + Clone + Default> Packed<T> {
    pub fn new(value: &T, words: &Rc<Words>) -> Packed<T> {
        let mut writer = Writer { bytes: Vec::with_capacity(512), words, recent: (0, 0) };
        value.write(&mut writer);
        Packed { packed: Some((writer.bytes[..].into(), words.clone())), whole: OnceCell::new() }
    }

    /// Not packed, so that it can still change.
    pub fn whole(value: T) -> Packed<T> {
        Packed { packed: None, whole: Box::new(value).into() }
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.whole.get_mut().filter(|_| self.packed.is_none()).map(|whole| &mut **whole)
    }

    pub fn copy(&self) -> T {
        match (self.whole.get(), &self.packed) {
            (Some(whole), _) => T::clone(whole),
            (None, Some((bytes, words))) => Reader { bytes: bytes.iter(), words }.take(),
            (None, None) => T::default(),
        }
    }

    /// Whether two values that were packed with the same words are equal.
    pub fn is_same(&self, other: &Packed<T>) -> bool {
        self.packed.as_ref().zip(other.packed.as_ref()).is_some_and(|(own, other)| own.0 == other.0)
    }
}

impl<T: Pack + Clone + Default> Deref for Packed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.whole.get_or_init(|| Box::new(self.copy()))
    }
}
