//! Strings: UTF-8 that may hold lone surrogates, indexed in constant time.

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;

use hashbrown::HashTable;
use rustpython_wtf8::{CodePoint, Wtf8, Wtf8Buf};

use super::reference::core_payload;
use super::{Flags, Header, Payload, Ref, Value, exhaustion, hash, heap, trace_fields};

/// So many characters of four bytes are the most whose offsets fit in a byte.
const STRETCH: usize = 64;
/// A character this near an end of a non-ASCII string is found by walking to it.
const SHORT_WALK: usize = 8;

/// Where the characters of one stretch of a non-ASCII string start.
struct Landmark {
    start: u32,
    /// From `start`.
    offsets: [u8; STRETCH],
}

/// The bytes follow in the same allocation.
#[repr(C)]
pub struct Str {
    /// Zero until first asked for.
    hash: Cell<i64>,
    byte_len: u32,
    char_len: u32,
    #[expect(clippy::box_collection, reason = "one word in every string instead of three")]
    landmarks: OnceCell<Box<Vec<Landmark>>>,
    bytes: [u8; 0],
}

trace_fields!(Str);
core_payload!(Str, Str);

struct Shared {
    /// Holds no counts: a string takes itself out when it is freed.
    interned: RefCell<HashTable<ManuallyDrop<Ref<Str>>>>,
    ascii: [OnceCell<Ref<Str>>; 128],
    empty: OnceCell<Ref<Str>>,
}

thread_local! {
    static SHARED: ManuallyDrop<Shared> = const {
        ManuallyDrop::new(Shared {
            interned: RefCell::new(HashTable::new()),
            ascii: [const { OnceCell::new() }; 128],
            empty: OnceCell::new(),
        })
    };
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
    if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&&byte| !is_continuation(byte)).count() }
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

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

fn char_starts(bytes: &[u8], from: usize) -> impl DoubleEndedIterator<Item = usize> {
    (from..bytes.len()).filter(|&offset| !is_continuation(bytes[offset]))
}

/// Makes the landmarks of a start of `bytes` cover them all. The last stretch may have been short, so is done again.
fn complete_landmarks(landmarks: &mut Vec<Landmark>, bytes: &[u8]) {
    let mut starts = char_starts(bytes, landmarks.pop().map_or(0, |last| last.start as usize));
    while let Some(start) = starts.next() {
        let mut offsets = [0; STRETCH];
        offsets[1..].iter_mut().zip(&mut starts).for_each(|(offset, next)| *offset = (next - start) as u8);
        landmarks.push(Landmark { start: start as u32, offsets });
    }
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
            [] => SHARED.with(|shared| shared.empty.get_or_init(|| Str::fresh_interned(b"")).clone()),
            [byte] => Str::ascii_char(byte).clone(),
            _ => Str::allocate(&[bytes], char_len, 0),
        }
    }

    #[inline(always)]
    fn allocate(parts: &[&[u8]], char_len: usize, spare: usize) -> Ref<Str> {
        let size: usize = parts.iter().map(|part| part.len()).sum();
        let byte_len = Str::checked_length(size);
        let head =
            Str { hash: Cell::new(0), byte_len, char_len: char_len as u32, landmarks: OnceCell::new(), bytes: [] };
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
        let string = Str::allocate(&[], char_len, byte_len);
        // SAFETY: nothing else refers to the string yet, and it has `byte_len` spare bytes.
        unsafe {
            let payload = Str::payload(&string);
            let start = payload.add(1).cast::<u8>();
            start.write_bytes(0, byte_len);
            (*payload).byte_len = Str::checked_length(byte_len);
            fill(std::slice::from_raw_parts_mut(start, byte_len));
        }
        if byte_len < 2 { Str::with_char_len(string.as_bytes(), char_len) } else { string }
    }

    fn payload(string: &Ref<Str>) -> *mut Str {
        Header::payload(string.as_value().bits() as *const Header)
    }

    /// The shared string of one ASCII character.
    #[inline(always)]
    pub fn ascii_char(byte: u8) -> &'static Ref<Str> {
        // SAFETY: the table is never dropped, and a `Ref` cannot be used by another thread.
        let cell = SHARED.with(|shared| unsafe { &*std::ptr::from_ref(&shared.ascii[usize::from(byte & 127)]) });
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
                if let Some(landmarks) = (*payload).landmarks.get_mut() {
                    let bytes = std::slice::from_raw_parts(payload.add(1).cast::<u8>(), old + added);
                    complete_landmarks(landmarks, bytes);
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
        SHARED.with(|shared| {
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
        SHARED.with(|shared| {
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
        if self.is_ascii() {
            // SAFETY: ASCII is UTF-8.
            Some(unsafe { str::from_utf8_unchecked(self.as_bytes()) })
        } else {
            self.text().as_str().ok()
        }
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
            self.offset_among_wide_characters(index).expect("the index is less than the length")
        }
    }

    fn offset_among_wide_characters(&self, index: usize) -> Option<usize> {
        if index < SHORT_WALK {
            return char_starts(self.as_bytes(), 0).nth(index);
        }
        if self.len() - index <= SHORT_WALK {
            return char_starts(self.as_bytes(), 0).nth_back(self.len() - index - 1);
        }
        let landmark = &self.landmarks()[index / STRETCH];
        Some(landmark.start as usize + usize::from(landmark.offsets[index % STRETCH]))
    }

    /// The index of the character that starts at byte `offset`.
    #[inline]
    pub fn char_index(&self, offset: usize) -> usize {
        if self.is_ascii() {
            return offset;
        }
        if offset < STRETCH {
            return count_chars(&self.as_bytes()[..offset]);
        }
        let stretch = self.landmarks().partition_point(|landmark| landmark.start as usize <= offset) - 1;
        stretch * STRETCH + count_chars(&self.as_bytes()[self.landmarks()[stretch].start as usize..offset])
    }

    fn landmarks(&self) -> &[Landmark] {
        self.landmarks.get_or_init(|| {
            let mut landmarks = Vec::with_capacity(self.len().div_ceil(STRETCH));
            complete_landmarks(&mut landmarks, self.as_bytes());
            Box::new(landmarks)
        })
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
        Str::with_char_len(&self.as_bytes()[self.byte_offset(start)..self.byte_offset(end)], end - start)
    }

    /// A string for `part`, which is a piece of this one: that saves scanning it if this one is ASCII.
    #[inline]
    pub fn piece(&self, part: &Wtf8) -> Ref<Str> {
        let within = self.as_bytes().as_ptr_range().contains(&part.as_bytes().as_ptr());
        if within && self.is_ascii() { Str::with_char_len(part.as_bytes(), part.len()) } else { Str::of(part) }
    }
}

impl Drop for Str {
    #[inline]
    fn drop(&mut self) {
        let address = std::ptr::from_ref(self);
        // SAFETY: a `Str` exists only as the payload of an object, which starts with a header.
        if unsafe { &*address.cast::<Header>().sub(1) }.has(Flags::INTERNED) {
            SHARED.with(|shared| {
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
                _ => left == right,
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

/// An interned `&'static Ref<Str>`, made on first use: `name!("__init__")`.
macro_rules! name {
    ($text:expr) => {{
        type Interned = ::std::cell::OnceCell<$crate::object::Ref<$crate::object::Str>>;
        thread_local! {
            static NAME: ::std::mem::ManuallyDrop<Interned> = const { ::std::mem::ManuallyDrop::new(Interned::new()) };
        }
        $crate::object::Str::from_static_cell(&NAME, $text)
    }};
}
pub(crate) use name;

impl Str {
    /// The implementation of [`name!`].
    #[inline]
    pub fn from_static_cell(
        key: &'static std::thread::LocalKey<ManuallyDrop<OnceCell<Ref<Str>>>>,
        text: &'static str,
    ) -> &'static Ref<Str> {
        // SAFETY: the cell is never dropped, and a `Ref` cannot be used by another thread.
        let cell = key.with(|cell| unsafe { &*std::ptr::from_ref::<OnceCell<_>>(cell) });
        cell.get().unwrap_or_else(|| Str::fill_static_cell(cell, text))
    }

    #[cold]
    #[inline(never)]
    fn fill_static_cell(cell: &'static OnceCell<Ref<Str>>, text: &str) -> &'static Ref<Str> {
        cell.get_or_init(|| Str::intern(text))
    }
}
