//! A Python 3.14 interpreter whose second tier uses lazy basic block versioning.
//!
//! ```
//! use pyladder::{Interpreter, Listing, Options, Value};
//!
//! let mut options = Options::default();
//! options.hot = 1;
//! let mut python = Interpreter::new(options)?;
//! python.run("def double(x): return x + x")?;
//! assert_eq!(python.call("double", &[1.5.into()])?, Value::Float(3.0));
//! assert!(python.listing("double", Listing::Blocks)?.contains("ADD_FLOAT"));
//! # Ok::<(), pyladder::Error>(())
//! ```

mod api;
mod builtins;
#[doc(hidden)]
pub mod cli;
mod compile;
mod inspect;
mod interpreter;
mod modules;
mod object;
mod prelude;
mod runtime;
mod tier2;
mod upward;

pub use api::{Error, Interpreter, Value};
pub use inspect::{Listing, Statistics};
pub use object::Allocator;
pub use runtime::{Dumps, Options, Without};

/// What `tests/internals` needs. No part of the interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::object::{Dict, Realm, Value};
    pub use crate::tier2::block::Operand;
    pub use crate::tier2::context::{Context, Source};
    pub use crate::tier2::fact::{Hold, Place, Type};
    pub use crate::tier2::{moves, versions};
}
