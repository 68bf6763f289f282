//! The value word, the heap, the cycle collector and the layouts of the core types.
//!
//! Nothing here runs Python code. Where the interpreter must react (a finaliser is due, a watched
//! namespace changes), this layer tells it through [`heap::Listener`].

mod allocator;
pub mod collector;
mod dict;
pub mod exhaustion;
mod field;
pub mod hash;
mod header;
pub mod heap;
mod instance;
mod iterators;
mod names;
mod number;
mod realm;
mod reference;
mod sequence;
mod shape;
mod stored_type;
mod string;
mod trace;
mod value;
pub mod weak_table;

pub use allocator::Allocator;
pub use dict::Dict;
pub use field::Field;
pub use header::{Age, Flags, Header, Kind, Layout, layout_address};
pub use instance::Instance;
pub use iterators::{ListIter, RangeIter, TupleIter};
pub use names::NameIndex;
pub(crate) use names::name;
pub use number::BigInt;
pub use realm::{Realm, realm};
pub use reference::{Payload, Ref};
pub use sequence::{Bytes, CellObject, List, Slice, Tuple};
pub use shape::{Equality, Keeping, Shape};
pub use stored_type::StoredType;
pub use string::Str;
pub(crate) use trace::trace_fields;
pub use trace::{Trace, Tracer};
pub use value::Value;
