//! What the type context knows about the first few parts of a value: a tuple's items, an instance's slots, the value
//! in a cell, or the iterator in an `enumerate`. For an iterator over a tuple, the first part stands for every item,
//! and the rest for the parts of those that are tuples themselves.

use super::fact::{Fact, Type};
use super::packed::{Pack, Reader, Writer};
use crate::builtins::enumerate::Enumerate;
use crate::object::{CellObject, TupleIter};
use crate::prelude::*;

/// The types that a part can be known to have. `RawFloat` stands for an inline float, which unboxes with no guard.
const TYPES: [Type; 13] = [
    Type::Unknown,
    Type::Int,
    Type::Integer,
    Type::RawFloat,
    Type::Bool,
    Type::None,
    Type::Str,
    Type::Bytes,
    Type::Tuple,
    Type::List,
    Type::Dict,
    Type::ListIter,
    Type::TupleIter,
];
const BITS: usize = 4;
const MASK: u16 = (1 << BITS) - 1;
const PARTS: usize = u16::BITS as usize / BITS;

/// For each part, an index into [`TYPES`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Contents(u16);

impl Contents {
    pub fn can_record(ty: Type) -> bool {
        TYPES[1..].contains(&ty)
    }

    /// For a tuple with items of these types. Floats are left unknown, as only a slot's can be loaded raw.
    pub fn of_tuple(items: impl Iterator<Item = Type>) -> Contents {
        let known = items.enumerate().take(PARTS).filter(|(_, ty)| !ty.is_float());
        known.fold(Contents::default(), |all, (part, ty)| all.with(part, ty))
    }

    /// For an iterator over `tuple`: what its items have in common.
    pub fn of_iterator(tuple: &Tuple) -> Contents {
        let of_item = |item: &Value| {
            let parts = item.exact::<Tuple>().into_iter().flat_map(|parts| parts.iter());
            Contents::of_tuple([item].into_iter().chain(parts).map(Type::of))
        };
        tuple.iter().map(of_item).reduce(Contents::common_with).unwrap_or_default()
    }

    fn common_with(self, other: Contents) -> Contents {
        let differing = (0..PARTS).filter(|&part| self.get(part) != other.get(part));
        differing.fold(self, |common, part| common.with(part, Type::Unknown))
    }

    /// What an iterator with these contents gives.
    pub fn next_item(self) -> Fact {
        Fact::from(self.get(0)).with_contents(Contents(self.0 >> BITS))
    }

    pub fn is_unknown(self) -> bool {
        self.0 == 0
    }

    pub fn get(self, part: usize) -> Type {
        if part < PARTS { TYPES[usize::from(self.0 >> (part * BITS) & MASK)] } else { Type::Unknown }
    }

    /// A type that cannot be recorded leaves the part unknown.
    pub fn with(self, part: usize, ty: Type) -> Contents {
        if part >= PARTS {
            return self;
        }
        let index = TYPES.iter().position(|&known| known == ty).unwrap_or(0) as u16;
        Contents(self.0 & !(MASK << (part * BITS)) | index << (part * BITS))
    }

    /// The parts' types, up to the last that is known.
    pub fn types(self) -> impl Iterator<Item = Type> {
        let count = (u16::BITS - self.0.leading_zeros()).div_ceil(BITS as u32);
        (0..count as usize).map(move |part| self.get(part))
    }

    pub fn covers(self, other: Contents) -> bool {
        self.types().enumerate().all(|(part, ty)| ty.covers(other.get(part)))
    }

    pub fn describes(self, whole: &Value) -> bool {
        if let Some(iterator) = whole.exact::<TupleIter>().filter(|_| !self.is_unknown()) {
            return iterator.tuple.iter().all(|item| self.next_item().describes(item));
        }
        self.types().enumerate().all(|(part, ty)| match (ty, part_of(whole, part)) {
            (Type::Unknown, _) => true,
            (_, None) => false,
            (Type::RawFloat, Some(value)) => value.is_inline_float(),
            (_, Some(value)) => ty.covers(Type::of(&value)),
        })
    }
}

fn part_of(whole: &Value, part: usize) -> Option<Value> {
    match whole.kind() {
        Kind::Tuple => whole.this::<Tuple>().get(part).cloned(),
        Kind::Instance => Some(whole.this::<Instance>().slot(part)),
        Kind::Cell => Some(whole.this::<CellObject>().0.get()),
        _ => whole.exact::<Enumerate>().map(|outer| outer.iterator.clone()),
    }
}

impl Pack for Contents {
    #[inline]
    fn write(&self, writer: &mut Writer) {
        writer.number(u64::from(self.0));
    }

    #[inline]
    fn read(reader: &mut Reader) -> Contents {
        Contents(reader.number() as u16)
    }
}
