//! What all the values ever stored in one place have had in common.

use super::{Instance, Value};

/// One exact type, or for instances one shape. Inline numbers differ from those on the heap.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct StoredType(u64);

impl StoredType {
    /// Nothing has been stored yet.
    pub const EMPTY: StoredType = StoredType(0);
    /// Values of more than one type have been. That is final.
    pub const MIXED: StoredType = StoredType(3);

    #[inline(always)]
    pub fn of(value: &Value) -> StoredType {
        StoredType(match (value.exact::<Instance>(), value.header()) {
            // Unlike its address, a shape's number is never reused.
            (Some(instance), _) => instance.shape().id << 3 | 7,
            (_, Some(header)) => std::ptr::from_ref(header.layout()) as u64,
            _ if value.is_small_int() => 1,
            _ if value.is_inline_float() => 2,
            _ if value.as_bool().is_some() => Value::TRUE.into_bits(),
            _ => value.bits(),
        })
    }

    /// Whether storing `value` would change nothing.
    #[inline(always)]
    pub fn admits(self, value: &Value) -> bool {
        self == StoredType::MIXED || self == StoredType::of(value)
    }

    /// What is common once `value` has been stored too.
    pub fn with(self, value: &Value) -> StoredType {
        if self == StoredType::EMPTY || self == StoredType::of(value) {
            StoredType::of(value)
        } else {
            StoredType::MIXED
        }
    }
}
