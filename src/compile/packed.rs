//! The format in which the build script stores precompiled modules.
//!
//! A number takes seven bits to a byte, lowest first; a signed one has its sign in the lowest bit.
//! A list or a string starts with its length. A module is its list of names, then its code. Code is the fields of
//! [`CodeUnit`](super::CodeUnit) in order, with each name given by its number and each line relative to the one before.

/// The byte that starts a constant.
pub mod tag {
    pub const NONE: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const ELLIPSIS: u8 = 3;
    pub const INT: u8 = 4;
    /// In two's complement, lowest byte first.
    pub const BIG_INT: u8 = 5;
    pub const FLOAT: u8 = 6;
    pub const COMPLEX: u8 = 7;
    /// A string that is among the module's names.
    pub const NAME: u8 = 8;
    pub const STR: u8 = 9;
    pub const BYTES: u8 = 10;
    pub const TUPLE: u8 = 11;
    pub const FROZEN_SET: u8 = 12;
    pub const SLICE: u8 = 13;
    pub const CODE: u8 = 14;
}
