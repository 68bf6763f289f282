//! The contents of the `builtins` module.

use crate::prelude::*;

/// Fills `vm.builtins`.
pub fn populate(vm: &Vm) {
    todo!()
}
