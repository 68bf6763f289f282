//! Native modules.

use crate::prelude::*;

/// Every native module but `builtins` and `sys`, one to a line.
#[rustfmt::skip]
pub static ALL: &[&ModuleDef] = &[
];
