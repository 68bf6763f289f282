//! The interned strings that Rust code names. Each use of [`name!`] has an index, the same in every realm.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::{Ref, Str, realm};

/// More than the source has uses.
const MAX_NAMES: usize = 4096;

/// The first is never filled, so one test finds both a use with no index yet and one that is new to this realm.
pub(super) struct Names([OnceCell<Ref<Str>>; MAX_NAMES]);

impl Names {
    pub const fn new() -> Names {
        Names([const { OnceCell::new() }; _])
    }
}

/// An interned `&'static Ref<Str>`, made on first use: `name!("__init__")`.
macro_rules! name {
    ($text:expr) => {{
        static INDEX: $crate::object::NameIndex = $crate::object::NameIndex::unassigned();
        INDEX.name($text)
    }};
}
pub(crate) use name;

pub struct NameIndex(AtomicU16);

impl NameIndex {
    pub const fn unassigned() -> NameIndex {
        NameIndex(AtomicU16::new(0))
    }

    #[inline(always)]
    fn cell(&self) -> &'static OnceCell<Ref<Str>> {
        &realm().names.0[usize::from(self.0.load(Relaxed)) % MAX_NAMES]
    }

    #[inline]
    pub fn name(&self, text: &'static str) -> &'static Ref<Str> {
        self.cell().get().unwrap_or_else(|| self.fill(text))
    }

    #[cold]
    #[inline(never)]
    fn fill(&self, text: &str) -> &'static Ref<Str> {
        static LAST: AtomicU16 = AtomicU16::new(0);
        if self.0.load(Relaxed) == 0 {
            let fresh = LAST.fetch_add(1, Relaxed) + 1;
            assert!(usize::from(fresh) < MAX_NAMES);
            // Another thread may have been first; its number stands.
            _ = self.0.compare_exchange(0, fresh, Relaxed, Relaxed);
        }
        self.cell().get_or_init(|| Str::intern(text))
    }
}
