//! Finding one match at a time: `Pattern.scanner` and `Pattern.finditer`.

use std::cell::RefCell;

use super::engine::Anchor;
use super::pattern::{Pattern, Scan};
use crate::prelude::*;

/// The scan is dropped at its end, which lets a buffer change its length again.
struct Scanner {
    pattern: Ref<Pattern>,
    scan: RefCell<Option<Scan>>,
}

struct MatchIter(Scanner);

trace_fields!(Scanner: pattern, scan);
trace_fields!(MatchIter: 0);
payload!(Scanner, SCANNER);
payload!(MatchIter, MATCH_ITERATOR);

static SCANNER: TypeDef = TypeDef::of::<Scanner>("_sre.SRE_Scanner")
    .properties(&[Property::read_only("pattern", |_, this| Ok(this.this::<Scanner>().pattern.to_value()))])
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// Return the match that begins where the last one ended, or None.
    fn r#match(vm: &Vm, this: &Ref<Scanner>) -> PyResult {
        this.next_match(vm, Anchor::Start)
    }

    /// Return the first match after the last one, or None.
    fn search(vm: &Vm, this: &Ref<Scanner>) -> PyResult {
        this.next_match(vm, Anchor::Nowhere)
    }
);

static MATCH_ITERATOR: TypeDef = TypeDef::of::<MatchIter>("callable_iterator").iterator(|vm, this| {
    Ok(Some(this.this::<MatchIter>().0.next_match(vm, Anchor::Nowhere)?).filter(|found| !found.is_none()))
});

impl Scanner {
    fn new(scan: Scan) -> Scanner {
        Scanner { pattern: scan.pattern.clone(), scan: RefCell::new(Some(scan)) }
    }

    fn next_match(&self, vm: &Vm, anchor: Anchor) -> PyResult {
        let Ok(mut slot) = self.scan.try_borrow_mut() else {
            raise!(ValueError, "regular expression scanner already executing");
        };
        let found = slot.as_mut().map_or(Ok(Value::NONE), |scan| scan.next_match(vm, anchor))?;
        if found.is_none() {
            *slot = None;
        }
        Ok(found)
    }
}

pub(super) fn scanner(scan: Scan) -> Value {
    Ref::new(Scanner::new(scan)).into()
}

pub(super) fn iterator(scan: Scan) -> Value {
    Ref::new(MatchIter(Scanner::new(scan))).into()
}
