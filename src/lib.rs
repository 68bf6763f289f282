//! A Python 3.14 interpreter whose second tier uses lazy basic block versioning.

pub mod compile;
