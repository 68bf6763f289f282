//! Strings: UTF-8 that may hold lone surrogates, indexed in amortised constant time.

mod positions;

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::{ManuallyDrop, MaybeUninit};

use hashbrown::HashTable;
use positions::{Guide, Place, SHORT_WALK, count_starts};
use rustpython_wtf8::{CodePoint, Wtf8, Wtf8Buf};

use super::realm;
use super::reference::core_payload;
use super::{Flags, Header, Payload, Ref, Value, exhaustion, hash, heap, trace_fields};

/// The bytes follow in the same allocation.
#[repr(C)]
pub struct Str {
    /// Zero until first asked for.
    hash: Cell<i64>,
    byte_len: u32,
    char_len: u32,
    /// Only for a string that is not ASCII, once it is indexed.
    guide: OnceCell<Box<Guide>>,
    bytes: [u8; 0],
}

trace_fields!(Str);
core_payload!(Str, Str);

pub(super) struct SharedStrings {
    /// Holds no counts: a string takes itself out when it is freed.
    interned: RefCell<HashTable<ManuallyDrop<Ref<Str>>>>,
    ascii: [OnceCell<Ref<Str>>; 128],
    empty: OnceCell<Ref<Str>>,
}

impl SharedStrings {
    pub const fn new() -> SharedStrings {
        SharedStrings {
            interned: RefCell::new(HashTable::new()),
            ascii: [const { OnceCell::new() }; 128],
            empty: OnceCell::new(),
        }
    }
}

fn with_shared<T>(action: impl FnOnce(&'static SharedStrings) -> T) -> T {
    action(&realm().strings)
}

/// What a string can be made from.
pub trait Text {
    fn wtf8(&self) -> &Wtf8;
}

macro_rules! text {
    ($($type:ty),+) => {$(
        impl Text for $type {
            #[inline(always)]
            fn wtf8(&self) -> &Wtf8 {
                Wtf8::new(&self[..])
            }
        }
    )+};
}
text!(str, String, std::borrow::Cow<'_, str>, Wtf8, Wtf8Buf);

impl<T: Text + ?Sized> Text for &T {
    #[inline(always)]
    fn wtf8(&self) -> &Wtf8 {
        T::wtf8(self)
    }
}

fn count_chars(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { count_starts(bytes) }
}

/// Most strings are short, and two overlapping moves copy one sooner than a call to `memcpy` would.
///
/// # Safety
/// `to` must have room for the bytes, apart from them.
#[inline(always)]
unsafe fn copy_bytes(bytes: &[u8], to: *mut u8) {
    #[inline(always)]
    unsafe fn both_ends<T>(bytes: &[u8], to: *mut u8) {
        for offset in [0, bytes.len() - size_of::<T>()] {
            // SAFETY: there are at least `size_of::<T>()` bytes.
            unsafe {
                to.add(offset).cast::<T>().write_unaligned(bytes.as_ptr().add(offset).cast::<T>().read_unaligned())
            };
        }
    }
    // SAFETY: as the caller promises; each arm's moves together cover the bytes.
    unsafe {
        match bytes.len() {
            8..=16 => both_ends::<u64>(bytes, to),
            4..8 => both_ends::<u32>(bytes, to),
            2..4 => both_ends::<u16>(bytes, to),
            len => to.copy_from_nonoverlapping(bytes.as_ptr(), len),
        }
    }
}

/// Likewise sooner than `memcmp`, for two slices of one length from `N` to twice that.
#[inline(always)]
fn have_same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
    left.first_chunk::<N>() == right.first_chunk::<N>() && left.last_chunk::<N>() == right.last_chunk::<N>()
}

impl Str {
    /// The longest string, in bytes. Operations whose result the program sizes must check it first.
    pub const MAX_BYTES: usize = u32::MAX as usize;

    #[inline]
    pub fn of(text: &(impl Text + ?Sized)) -> Ref<Str> {
        let bytes = text.wtf8().as_bytes();
        Str::with_char_len(bytes, count_chars(bytes))
    }

    #[inline]
    fn with_char_len(bytes: &[u8], char_len: usize) -> Ref<Str> {
        match *bytes {
            [] => with_shared(|shared| shared.empty.get_or_init(|| Str::fresh_interned(b"")).clone()),
            [byte] => Str::ascii_char(byte).clone(),
            _ => Str::allocate(&[bytes], char_len, 0),
        }
    }

    #[inline(always)]
    fn allocate(parts: &[&[u8]], char_len: usize, spare: usize) -> Ref<Str> {
        let size: usize = parts.iter().map(|part| part.len()).sum();
        let byte_len = Str::checked_length(size);
        let head = Str { hash: Cell::new(0), byte_len, char_len: char_len as u32, guide: OnceCell::new(), bytes: [] };
        // SAFETY: the parts fill exactly `byte_len` of the trailing bytes.
        unsafe {
            let string = Ref::with_layout(head, Str::layout(), size + spare);
            let mut end = Str::payload(&string).add(1).cast::<u8>();
            for part in parts {
                copy_bytes(part, end);
                end = end.add(part.len());
            }
            string
        }
    }

    #[inline(always)]
    fn checked_length(bytes: usize) -> u32 {
        u32::try_from(bytes).unwrap_or_else(|_| {
            exhaustion::note_refusal(bytes);
            panic!("a string is limited to 4 GiB")
        })
    }

    /// A string written in place. The caller checks `byte_len` against [`Str::MAX_BYTES`].
    ///
    /// # Safety
    /// `fill` must leave exactly `char_len` whole characters in its buffer.
    #[inline(always)]
    pub unsafe fn filled(byte_len: usize, char_len: usize, fill: impl FnOnce(&mut [u8])) -> Ref<Str> {
        // SAFETY: the zeros initialise the bytes, and the caller promises the rest.
        unsafe {
            Str::written(byte_len, char_len, |room| {
                room.fill(MaybeUninit::new(0));
                fill(room.assume_init_mut());
            })
        }
    }

    /// Like [`Str::filled`], without clearing the buffer first.
    ///
    /// # Safety
    /// `write` must also initialise all of its buffer.
    #[inline(always)]
    pub unsafe fn written(byte_len: usize, char_len: usize, write: impl FnOnce(&mut [MaybeUninit<u8>])) -> Ref<Str> {
        let string = Str::allocate(&[], char_len, byte_len);
        // SAFETY: nothing else refers to the string yet, and it has `byte_len` spare bytes.
        unsafe {
            let payload = Str::payload(&string);
            (*payload).byte_len = Str::checked_length(byte_len);
            write(std::slice::from_raw_parts_mut(payload.add(1).cast(), byte_len));
        }
        if byte_len < 2 { Str::with_char_len(string.as_bytes(), char_len) } else { string }
    }

    fn payload(string: &Ref<Str>) -> *mut Str {
        Header::payload(string.as_value().bits() as *const Header)
    }

    /// The strings `parts` with `separator` between each two.
    ///
    /// # Safety
    /// The separator must be a whole text, and the lengths be those of the result.
    #[inline(always)]
    pub unsafe fn joined(separator: &[u8], parts: &[Value], byte_len: usize, char_len: usize) -> Ref<Str> {
        // SAFETY: the pieces fill exactly `byte_len` bytes, as the caller promises.
        unsafe {
            Str::written(byte_len, char_len, |room| {
                let mut end = room.as_mut_ptr().cast::<u8>();
                let mut put = |bytes: &[u8]| {
                    copy_bytes(bytes, end);
                    end = end.add(bytes.len());
                };
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 && !separator.is_empty() {
                        put(separator);
                    }
                    put(part.this::<Str>().as_bytes());
                }
            })
        }
    }

    /// The shared string of one ASCII character.
    #[inline(always)]
    pub fn ascii_char(byte: u8) -> &'static Ref<Str> {
        let cell = &realm().strings.ascii[usize::from(byte & 127)];
        cell.get_or_init(|| Str::fresh_interned(&[byte & 127]))
    }

    pub fn from_code_point(code_point: CodePoint) -> Ref<Str> {
        Str::with_char_len(code_point.encode_wtf8(&mut [0; 4]).as_bytes(), 1)
    }

    /// The caller checks the total against [`Str::MAX_BYTES`].
    #[inline]
    pub fn concat(left: &Str, right: &Str) -> Ref<Str> {
        match (left.as_bytes(), right.as_bytes()) {
            ([], bytes) | (bytes, []) => Str::with_char_len(bytes, left.len() + right.len()),
            (first, second) => Str::allocate(&[first, second], left.len() + right.len(), 0),
        }
    }

    /// Whether the string's allocation could take the suffix too.
    #[inline]
    pub fn has_room_for(string: &Ref<Str>, suffix: &Str) -> bool {
        let size = string.as_bytes().len() + suffix.as_bytes().len();
        size_of::<Header>() + size_of::<Str>() + size <= heap::size_of_object(string.header())
    }

    /// `string += suffix`, in place when nothing else refers to the string. The caller checks the
    /// total against [`Str::MAX_BYTES`].
    pub fn append(string: &mut Ref<Str>, suffix: &Str) {
        let (old, added) = (string.as_bytes().len(), suffix.as_bytes().len());
        if added == 0 {
            return;
        }
        if !string.as_value().is_unique() || string.header().has(Flags::INTERNED) || std::ptr::eq(&**string, suffix) {
            *string = Str::concat(string, suffix);
        } else if !Str::has_room_for(string, suffix) {
            *string = Str::allocate(&[string.as_bytes(), suffix.as_bytes()], string.len() + suffix.len(), old / 2);
        } else {
            let payload = Str::payload(string);
            // SAFETY: this is the only reference, and the allocation has room for the suffix.
            unsafe {
                payload.add(1).cast::<u8>().add(old).copy_from_nonoverlapping(suffix.bytes.as_ptr(), added);
                (*payload).byte_len += suffix.byte_len;
                (*payload).char_len += suffix.char_len;
                (*payload).hash.set(0);
                if let Some(guide) = (*payload).guide.get_mut() {
                    guide.extend(std::slice::from_raw_parts(payload.add(1).cast::<u8>(), old + added));
                }
            }
        }
    }

    /// The one shared string with this text. Names are interned, so that they compare by address.
    pub fn intern(text: &(impl Text + ?Sized)) -> Ref<Str> {
        let bytes = text.wtf8().as_bytes();
        if bytes.len() < 2 {
            return Str::of(text);
        }
        Str::find_interned(hash::of_bytes(bytes), bytes).unwrap_or_else(|| Str::fresh_interned(bytes))
    }

    /// Like [`Str::intern`], and free for a string that is interned already.
    #[inline]
    pub fn interned(string: &Ref<Str>) -> Ref<Str> {
        if string.header().has(Flags::INTERNED) {
            return string.clone();
        }
        Str::find_interned(string.hash(), string.as_bytes()).unwrap_or_else(|| Str::register(string.clone()))
    }

    fn find_interned(hash: i64, bytes: &[u8]) -> Option<Ref<Str>> {
        with_shared(|shared| {
            shared.interned.borrow().find(hash as u64, |known| known.as_bytes() == bytes).map(|known| Ref::clone(known))
        })
    }

    #[cold]
    fn fresh_interned(bytes: &[u8]) -> Ref<Str> {
        Str::register(Str::allocate(&[bytes], count_chars(bytes), 0))
    }

    fn register(string: Ref<Str>) -> Ref<Str> {
        string.header().set(Flags::INTERNED);
        // SAFETY: the uncounted copy is removed when the string is dropped.
        let entry = ManuallyDrop::new(unsafe { std::ptr::read(&string) });
        with_shared(|shared| {
            shared.interned.borrow_mut().insert_unique(string.hash() as u64, entry, |known| known.hash() as u64);
        });
        string
    }

    #[inline(always)]
    pub fn as_bytes(&self) -> &[u8] {
        // SAFETY: `byte_len` initialised bytes follow the payload.
        unsafe { std::slice::from_raw_parts(self.bytes.as_ptr(), self.byte_len as usize) }
    }

    #[inline(always)]
    pub fn text(&self) -> &Wtf8 {
        // SAFETY: a string is only ever made from whole `Wtf8` texts.
        unsafe { Wtf8::from_bytes_unchecked(self.as_bytes()) }
    }

    /// `None` if the string holds a lone surrogate.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        let is_surrogate_at = |at: usize| self.as_bytes()[at + 1] >= 0xA0;
        let is_utf8 = self.is_ascii() || !memchr::memchr_iter(0xED, self.as_bytes()).any(is_surrogate_at);
        // SAFETY: only surrogates make a `Wtf8` differ from UTF-8.
        is_utf8.then(|| unsafe { str::from_utf8_unchecked(self.as_bytes()) })
    }

    /// The length in characters.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.char_len as usize
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.byte_len == 0
    }

    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        self.byte_len == self.char_len
    }

    #[inline(always)]
    pub fn hash(&self) -> i64 {
        if self.hash.get() == 0 {
            self.hash.set(hash::of_bytes(self.as_bytes()));
        }
        self.hash.get()
    }

    /// Where character `index` starts; the length in bytes if `index` is at or past the end.
    #[inline]
    pub fn byte_offset(&self, index: usize) -> usize {
        if index >= self.len() {
            self.as_bytes().len()
        } else if self.is_ascii() {
            index
        } else {
            self.offset_among_wide_characters(index)
        }
    }

    fn offset_among_wide_characters(&self, index: usize) -> usize {
        if let Some(offset) = self.guide.get().and_then(|guide| guide.look_up(index)) {
            return offset;
        }
        match self.nearer_end(index < self.len() / 2) {
            end if end.index.abs_diff(index) <= SHORT_WALK => end.offset_of(self.as_bytes(), index),
            end => self.guide.get_or_init(Box::default).offset_of(self.as_bytes(), end, index),
        }
    }

    /// The index of the character that starts at byte `offset`.
    #[inline]
    pub fn char_index(&self, offset: usize) -> usize {
        if self.is_ascii() { offset } else { self.index_among_wide_characters(offset) }
    }

    fn index_among_wide_characters(&self, offset: usize) -> usize {
        match self.nearer_end(offset < self.as_bytes().len() / 2) {
            end if end.offset.abs_diff(offset) <= SHORT_WALK * 8 => end.index_at(self.as_bytes(), offset),
            end => self.guide.get_or_init(Box::default).index_at(self.as_bytes(), end, offset),
        }
    }

    #[inline(always)]
    fn nearer_end(&self, is_start: bool) -> Place {
        if is_start { Place::default() } else { Place { index: self.len(), offset: self.as_bytes().len() } }
    }

    /// How many characters start in some bytes of a string.
    #[inline]
    pub fn count_starts(bytes: &[u8]) -> usize {
        count_starts(bytes)
    }

    #[inline]
    pub fn code_point(&self, index: usize) -> Option<CodePoint> {
        self.text().get(self.byte_offset(index)..)?.code_points().next()
    }

    /// The characters from `start` up to `end`, both clamped to the string.
    #[inline]
    pub fn substring(&self, start: usize, end: usize) -> Ref<Str> {
        let end = end.min(self.len());
        let start = start.min(end);
        let bytes = if self.is_ascii() { &self.as_bytes()[start..end] } else { self.wide_bytes(start, end) };
        Str::with_char_len(bytes, end - start)
    }

    fn wide_bytes(&self, start: usize, end: usize) -> &[u8] {
        let from = Place { index: start, offset: self.byte_offset(start) };
        let is_near = end - start < 8 && end < self.len();
        &self.as_bytes()
            [from.offset..if is_near { from.offset_of(self.as_bytes(), end) } else { self.byte_offset(end) }]
    }

    /// A string for `part`. If that is a piece of this one, at most the shorter of it and the rest is scanned.
    #[inline]
    pub fn piece(&self, part: &Wtf8) -> Ref<Str> {
        let (whole, part) = (self.as_bytes(), part.as_bytes());
        let start = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
        let char_len = match start < whole.len() {
            true if self.is_ascii() => part.len(),
            true if part.len() > whole.len() / 2 => {
                self.len() - count_starts(&whole[..start]) - count_starts(&whole[start + part.len()..])
            }
            _ => count_chars(part),
        };
        Str::with_char_len(part, char_len)
    }
}

impl Drop for Str {
    #[inline]
    fn drop(&mut self) {
        let address = std::ptr::from_ref(self);
        // SAFETY: a `Str` exists only as the payload of an object, which starts with a header.
        if unsafe { &*address.cast::<Header>().sub(1) }.has(Flags::INTERNED) {
            with_shared(|shared| {
                let mut interned = shared.interned.borrow_mut();
                if let Ok(entry) =
                    interned.find_entry(self.hash() as u64, |known| Str::payload(known).cast_const() == address)
                {
                    entry.remove();
                }
            });
        }
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Str) -> bool {
        let (left, right) = (self.as_bytes(), other.as_bytes());
        left.len() == right.len()
            && match left.len() {
                8..=16 => have_same_ends::<8>(left, right),
                4..8 => have_same_ends::<4>(left, right),
                2..4 => have_same_ends::<2>(left, right),
                1 => have_same_ends::<1>(left, right),
                _ => std::ptr::eq(self, other) || left == right,
            }
    }
}

impl PartialEq<str> for Str {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl PartialEq<&str> for Ref<Str> {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl std::fmt::Display for Str {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.text().to_string_lossy())
    }
}

macro_rules! from_text {
    ($($type:ty),+) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(text: $type) -> Value {
                Str::of(&text[..]).into()
            }
        }
    )+};
}
from_text!(&str, String, &Wtf8, Wtf8Buf);
