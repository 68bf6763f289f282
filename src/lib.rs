//! A Python 3.14 interpreter whose second tier uses lazy basic block versioning.
#![allow(dead_code, unused_variables, unused_imports, unused_macros)]

mod builtins;
pub mod cli;
mod compile;
mod inspect;
mod modules;
mod object;
mod prelude;
mod tier2;
mod vm;

pub use object::Allocator;
