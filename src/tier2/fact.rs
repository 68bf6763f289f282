//! What the type context knows about one value, and where the value is.

use super::contents::Contents;
use super::packed::{Pack, Reader, Writer, pack_as_number};
use crate::object::layout_address;
use crate::object::{Layout, Payload, Shape};
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[repr(u8)]
pub enum Type {
    #[default]
    Unknown,
    /// Some value that is not a reference. Dead variables are known by no more than this.
    Inline,
    /// An int of at most 63 bits.
    Int,
    /// An int of any size.
    Integer,
    /// A float as a value word, inline or on the heap.
    Float,
    /// A float as a bare `f64`.
    RawFloat,
    Bool,
    None,
    Unbound,
    Str,
    Bytes,
    Tuple,
    List,
    Dict,
    Cell,
    RangeIter,
    ListIter,
    TupleIter,
    Function,
    /// An instance, whose shape may be known too.
    Instance,
    /// Any other object, known by its layout or as a constant.
    Object,
}

impl Type {
    #[inline]
    pub fn of(value: &Value) -> Type {
        Type::of_kind(value.kind())
    }

    #[inline]
    pub fn of_kind(kind: Kind) -> Type {
        match kind {
            Kind::Int => Type::Int,
            Kind::Float => Type::Float,
            Kind::Bool => Type::Bool,
            Kind::None => Type::None,
            Kind::Unbound => Type::Unbound,
            Kind::NotImplemented | Kind::Ellipsis => Type::Inline,
            kind => Type::of_object(kind),
        }
    }

    fn of_object(kind: Kind) -> Type {
        match kind {
            Kind::Float => Type::Float,
            Kind::BigInt => Type::Integer,
            Kind::Str => Type::Str,
            Kind::Bytes => Type::Bytes,
            Kind::Tuple => Type::Tuple,
            Kind::List => Type::List,
            Kind::Dict => Type::Dict,
            Kind::Cell => Type::Cell,
            Kind::RangeIter => Type::RangeIter,
            Kind::ListIter => Type::ListIter,
            Kind::TupleIter => Type::TupleIter,
            Kind::Function => Type::Function,
            Kind::Instance => Type::Instance,
            _ => Type::Object,
        }
    }

    /// Whether a value of this type has no count to keep.
    pub fn is_uncounted(self) -> bool {
        matches!(self, Type::Inline | Type::Int | Type::RawFloat | Type::Bool | Type::None | Type::Unbound)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Type::Float | Type::RawFloat)
    }

    /// Whether every value of type `other` is, once boxed if need be, of this type too.
    #[inline]
    pub fn covers(self, other: Type) -> bool {
        match self {
            Type::Unknown => true,
            Type::Inline => other.is_uncounted() && other != Type::RawFloat,
            Type::Float => other.is_float(),
            Type::Integer => matches!(other, Type::Int | Type::Integer),
            _ => self == other,
        }
    }

    /// This type's bit in [`Fact::ruled_out`].
    pub fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// The contents of a tree's root.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Fact {
    pub ty: Type,
    /// `detail` is the value itself.
    is_constant: bool,
    pub contents: Contents,
    /// The types that failed guards have excluded.
    pub ruled_out: u32,
    /// For an instance or another object, the address of its layout; or zero.
    detail: u64,
}

impl From<Type> for Fact {
    fn from(ty: Type) -> Fact {
        Fact { ty, ..Fact::default() }
    }
}

impl Fact {
    /// What a guard on this layout proves.
    ///
    /// # Safety
    /// The layout must outlive the fact: a shape's class is watched by whichever unit knows of it.
    pub unsafe fn of_layout(address: u64) -> Fact {
        // SAFETY: as the caller promises.
        let ty = Type::of_object(unsafe { &*(address as *const Layout) }.kind);
        Fact { detail: if matches!(ty, Type::Instance | Type::Object) { address } else { 0 }, ..ty.into() }
    }

    /// What can never change about a value. An instance's shape can.
    pub fn of_value(value: &Value) -> Fact {
        match value.header().filter(|header| header.kind != Kind::Instance) {
            // SAFETY: layouts other than shapes are static.
            Some(header) => unsafe { Fact::of_layout(layout_address(header.layout())) },
            None => Type::of(value).into(),
        }
    }

    /// What a guard on the value's identity proves. The unit must watch the value.
    pub fn of_identity(value: &Value) -> Fact {
        Fact { is_constant: true, detail: value.bits(), ..Type::of(value).into() }
    }

    pub fn with_contents(self, contents: Contents) -> Fact {
        Fact { contents, ..self }
    }

    pub fn without_contents(self) -> Fact {
        self.with_contents(Contents::default())
    }

    pub fn with_part(self, part: usize, ty: Type) -> Fact {
        self.with_contents(self.contents.with(part, ty))
    }

    pub fn constant(self) -> Option<u64> {
        self.is_constant.then_some(self.detail)
    }

    pub fn layout<'a>(self) -> Option<&'a Layout> {
        // SAFETY: see `of_layout`.
        (!self.is_constant && self.detail != 0).then(|| unsafe { &*(self.detail as *const Layout) })
    }

    pub fn shape<'a>(self) -> Option<&'a Shape> {
        // SAFETY: an instance's layout is a shape.
        self.layout().filter(|_| self.ty == Type::Instance).map(|layout| unsafe { Shape::from_layout(layout) })
    }

    pub fn is<T: Payload>(self) -> bool {
        self.layout().is_some_and(|layout| std::ptr::eq(layout, T::layout()))
    }

    /// Whether the class is known, and for an instance the shape.
    pub fn is_exact(self) -> bool {
        match self.ty {
            Type::Unknown | Type::Inline => false,
            Type::Instance => self.shape().is_some(),
            _ => true,
        }
    }

    /// Whether every value that `other` describes is, once boxed if need be, described by this too.
    pub fn covers(self, other: Fact) -> bool {
        self.ty.covers(other.ty)
            && (self.detail == 0 || (self.is_constant, self.detail) == (other.is_constant, other.detail))
            && self.contents.covers(other.contents)
    }

    /// Whether a boxed value is as described.
    #[inline]
    pub fn describes(self, value: &Value) -> bool {
        let has_layout = |layout: &Layout| value.header().is_some_and(|header| std::ptr::eq(header.layout(), layout));
        self.ty.covers(Type::of(value))
            && self.constant().is_none_or(|bits| bits == value.bits())
            && self.layout().is_none_or(has_layout)
            && (self.contents.is_unknown() || self.contents.describes(value))
    }
}

/// A slot of the frame. Slot zero holds the function; any other may hold any variable's value.
pub type Slot = u16;

/// Where a value is: in a slot, or nowhere, because it is a constant. One word, as an operand is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Place(u64);

impl Default for Place {
    fn default() -> Place {
        Place::PENDING
    }
}

impl Place {
    /// No value word ends in this byte.
    pub const SLOT_TAG: u64 = 0xF4;
    /// For an output that the propagator has made and the emitter has yet to place.
    pub const PENDING: Place = Place::slot(Slot::MAX);

    pub const fn slot(slot: Slot) -> Place {
        Place((slot as u64) << 32 | Place::SLOT_TAG)
    }

    /// Something that the unit depends on, such as its code or a watched namespace, must hold the value.
    pub fn constant(value: &Value) -> Place {
        Place(value.bits())
    }

    pub fn as_slot(self) -> Option<Slot> {
        (self.0 & 0xFF == Place::SLOT_TAG).then_some((self.0 >> 32) as Slot)
    }

    pub fn as_constant(self) -> Option<std::mem::ManuallyDrop<Value>> {
        // SAFETY: see `constant`.
        self.as_slot().is_none().then(|| unsafe { Value::view(self.0) })
    }
}

/// What keeps the value in a slot alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[repr(u8)]
pub enum Hold {
    /// Nothing need: it is inline or raw.
    #[default]
    Plain,
    /// The slot has a count of its own.
    Owned,
    /// A caller or a constant holds it for as long as the frame is in tier 2.
    Lent,
    /// Something else holds it only until the next object is freed.
    Peeked,
}

pack_as_number!(Type: u8, Hold: u8);

impl Pack for Fact {
    #[inline]
    fn write(&self, writer: &mut Writer) {
        self.ty.write(writer);
        let (has_detail, has_contents) = (self.detail != 0, !self.contents.is_unknown());
        let flags = u64::from(has_contents) << 2 | u64::from(self.is_constant) << 1 | u64::from(has_detail);
        writer.number(u64::from(self.ruled_out) << 3 | flags);
        if has_detail {
            writer.word(self.detail);
        }
        if has_contents {
            self.contents.write(writer);
        }
    }

    #[inline]
    fn read(reader: &mut Reader) -> Fact {
        let (ty, bits) = (reader.take(), reader.number());
        let detail = if bits & 1 == 0 { 0 } else { reader.word() };
        let contents = if bits & 4 == 0 { Contents::default() } else { reader.take() };
        Fact { ty, is_constant: bits & 2 != 0, contents, ruled_out: (bits >> 3) as u32, detail }
    }
}

impl Pack for Place {
    #[inline]
    fn write(&self, writer: &mut Writer) {
        let number = self.as_slot().map_or_else(|| writer.intern(self.0) << 1 | 1, |slot| u64::from(slot) << 1);
        writer.number(number);
    }

    #[inline]
    fn read(reader: &mut Reader) -> Place {
        let number = reader.number();
        if number & 1 == 0 { Place::slot((number >> 1) as Slot) } else { Place(reader.interned(number >> 1)) }
    }
}
