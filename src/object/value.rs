//! The value word.
//!
//! ```text
//! ...............1   a 63-bit int
//! ..............10   a float with a common exponent, rotated so that two exponent bits are the tag
//! .............100   None, False, True, NotImplemented, Ellipsis, or the mark of an unbound variable
//! .............000   a counted reference to a heap object
//! ```

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;

use super::{Flags, Header, Instance, Kind, Payload, Ref, heap};

/// A Python value. Cloning and dropping count references; dropping never runs Python code.
#[repr(transparent)]
pub struct Value(NonZeroU64, PhantomData<*const Header>);

const _: () = assert!(size_of::<Option<Value>>() == 8);

/// Moves the exponents of zero, 1e-38..1e38 and infinity to where their second and third bits read `10`.
/// Those below 2^-895 and from 2^897 up land there too, so 1e300 is inline and 1e100 is not.
const FLOAT_BIAS: u64 = (1 << 59) + (2 << 60);

impl Value {
    pub const NONE: Value = Value::special(0);
    pub const FALSE: Value = Value::special(2);
    pub const TRUE: Value = Value::special(3);
    pub const NOT_IMPLEMENTED: Value = Value::special(4);
    pub const ELLIPSIS: Value = Value::special(5);
    /// Fills an unbound variable, an empty cell or an absent argument. Python code never sees it.
    pub const UNBOUND: Value = Value::special(1);

    pub const MIN_SMALL_INT: i64 = i64::MIN >> 1;
    pub const MAX_SMALL_INT: i64 = i64::MAX >> 1;

    const fn special(index: u64) -> Value {
        // SAFETY: the tag is that of an inline value.
        unsafe { Value::from_bits((index << 3) | 4) }
    }

    /// # Safety
    /// `bits` must be an inline value, or a pointer to a live object whose count includes this reference.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        // SAFETY: every tag but a pointer's has a bit set, and pointers are not null.
        Value(unsafe { NonZeroU64::new_unchecked(bits) }, PhantomData)
    }

    /// Views a word as a value without owning it.
    ///
    /// # Safety
    /// Something else must keep the value alive while the view is used.
    #[inline(always)]
    pub const unsafe fn view(bits: u64) -> ManuallyDrop<Value> {
        // SAFETY: the view is never dropped, so it needs no count of its own.
        ManuallyDrop::new(unsafe { Value::from_bits(bits) })
    }

    /// The word itself, which is also the value's identity.
    #[inline(always)]
    pub const fn bits(&self) -> u64 {
        self.0.get()
    }

    /// Gives up the reference without releasing it.
    #[inline(always)]
    pub fn into_bits(self) -> u64 {
        ManuallyDrop::new(self).bits()
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::special(2 + truth as u64)
    }

    #[inline(always)]
    pub const fn small_int(n: i64) -> Option<Value> {
        match n.checked_add(n) {
            // SAFETY: the tag is that of an inline int.
            Some(doubled) => Some(unsafe { Value::from_bits(doubled as u64 | 1) }),
            None => None,
        }
    }

    /// An int that the caller knows to fit 63 bits, such as a length or an index.
    #[inline(always)]
    pub const fn fitting_int(n: i64) -> Value {
        debug_assert!(Value::MIN_SMALL_INT <= n && n <= Value::MAX_SMALL_INT);
        // SAFETY: the tag is that of an inline int.
        unsafe { Value::from_bits(((n as u64) << 1) | 1) }
    }

    /// NaN is never inline, because containers tell one NaN from another by identity.
    #[inline(always)]
    pub const fn inline_float(x: f64) -> Option<Value> {
        let bits = x.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(4);
        // SAFETY: the tag was just seen to be that of an inline float.
        if bits & 3 == 2 && !x.is_nan() { Some(unsafe { Value::from_bits(bits) }) } else { None }
    }

    #[inline(always)]
    pub const fn is_small_int(&self) -> bool {
        self.bits() & 1 == 1
    }

    #[inline(always)]
    pub const fn is_inline_float(&self) -> bool {
        self.bits() & 3 == 2
    }

    #[inline(always)]
    pub const fn is_object(&self) -> bool {
        self.bits() & 7 == 0
    }

    #[inline(always)]
    pub const fn is_none(&self) -> bool {
        self.bits() == 4
    }

    #[inline(always)]
    pub const fn is_unbound(&self) -> bool {
        self.bits() == (1 << 3) | 4
    }

    #[inline(always)]
    pub const fn is_true(&self) -> bool {
        self.bits() == (3 << 3) | 4
    }

    #[inline(always)]
    pub const fn is_not_implemented(&self) -> bool {
        self.bits() == (4 << 3) | 4
    }

    /// Python's `is`.
    #[inline(always)]
    pub const fn is(&self, other: &Value) -> bool {
        self.bits() == other.bits()
    }

    /// `None` for Python's `None`, which suits optional arguments.
    #[inline(always)]
    pub fn unless_none(&self) -> Option<&Value> {
        (!self.is_none()).then_some(self)
    }

    /// An exact int of at most 63 bits. Bools and subclasses do not count.
    #[inline(always)]
    pub const fn as_small_int(&self) -> Option<i64> {
        if self.is_small_int() { Some(self.known_int()) } else { None }
    }

    /// The number in a value known to be a small int.
    #[inline(always)]
    pub const fn known_int(&self) -> i64 {
        debug_assert!(self.is_small_int());
        self.bits() as i64 >> 1
    }

    /// The number in a value known to be an inline float.
    #[inline(always)]
    pub const fn known_inline_float(&self) -> f64 {
        debug_assert!(self.is_inline_float());
        f64::from_bits(self.bits().rotate_right(4).wrapping_sub(FLOAT_BIAS))
    }

    #[inline(always)]
    pub const fn as_bool(&self) -> Option<bool> {
        if self.bits() | 8 == (3 << 3) | 4 { Some(self.is_true()) } else { None }
    }

    #[inline(always)]
    pub fn header(&self) -> Option<&Header> {
        // SAFETY: the tag says that the word points to an object, which `self` keeps alive.
        self.is_object().then(|| unsafe { &*(self.bits() as *const Header) })
    }

    /// How the value is represented. Instances of subclasses of built-in types are [`Kind::Instance`].
    #[inline(always)]
    pub fn kind(&self) -> Kind {
        const SPECIALS: [Kind; 8] = {
            use Kind::{Bool, Ellipsis, None, NotImplemented, Unbound};
            [None, Unbound, Bool, Bool, NotImplemented, Ellipsis, Unbound, Unbound]
        };
        match self.header() {
            Some(header) => header.kind,
            None if self.is_small_int() => Kind::Int,
            None if self.is_inline_float() => Kind::Float,
            None => SPECIALS[(self.bits() >> 3) as usize & 7],
        }
    }

    /// The value as a `T`, if its class is exactly that built-in type.
    #[inline(always)]
    pub fn exact<T: Payload>(&self) -> Option<&Ref<T>> {
        let header = self.header()?;
        let matches =
            if T::KIND == Kind::Native { std::ptr::eq(header.layout(), T::layout()) } else { header.kind == T::KIND };
        // SAFETY: the header says that the payload is a `T`.
        matches.then(|| unsafe { self.known::<T>() })
    }

    /// The `T` in this value, which may be an instance of a subclass.
    #[inline(always)]
    pub fn get<T: Payload>(&self) -> Option<&Ref<T>> {
        self.exact().or_else(|| self.unwrapped().exact())
    }

    /// The `T` in the receiver of one of `T`'s methods, which the method's descriptor has checked.
    #[inline(always)]
    #[track_caller]
    pub fn this<T: Payload>(&self) -> &Ref<T> {
        self.get().expect("the descriptor checks the receiver's type")
    }

    /// # Safety
    /// The value must be exactly a `T`.
    #[inline(always)]
    pub unsafe fn known<T: Payload>(&self) -> &Ref<T> {
        debug_assert!(self.header().is_some_and(|header| header.kind == T::KIND));
        // SAFETY: `Ref<T>` is a transparent wrapper, and the caller vouches for the type.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }

    /// Like [`Value::exact`], by value.
    #[inline(always)]
    pub fn into_exact<T: Payload>(self) -> Result<Ref<T>, Value> {
        // SAFETY: `exact` has checked the type.
        if self.exact::<T>().is_some() { Ok(unsafe { Ref::from_value(self) }) } else { Err(self) }
    }

    /// An instance of a subclass of a built-in type wraps a value of that exact type. This is that
    /// value, or `self` if it wraps nothing.
    #[inline(always)]
    pub fn unwrapped(&self) -> &Value {
        match self.header() {
            // SAFETY: only instances carry the flag.
            Some(header) if header.has(Flags::WRAPPER) => unsafe { self.known::<Instance>().wrapped() },
            _ => self,
        }
    }

    /// Whether this is the only reference, so that nobody could see the object change.
    #[inline(always)]
    pub fn is_unique(&self) -> bool {
        self.header().is_some_and(|header| header.count.get() == 1)
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if let Some(header) = self.header() {
            header.retain();
        }
        Value(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if self.header().is_some_and(Header::release) {
            // SAFETY: that was the last reference.
            unsafe { heap::free(self.bits() as *mut Header) }
        }
    }
}

impl Default for Value {
    fn default() -> Value {
        Value::NONE
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "<{:?}>", self.kind())
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        Value::bool(truth)
    }
}

impl From<()> for Value {
    #[inline(always)]
    fn from((): ()) -> Value {
        Value::NONE
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline(always)]
    fn from(option: Option<T>) -> Value {
        option.map_or(Value::NONE, Into::into)
    }
}
