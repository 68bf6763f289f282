//! Arithmetic, comparison, truth and hashing, for values of any class.

use crate::prelude::*;

/// In the order of the argument of `BINARY_OP`, whose in-place forms follow these.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOp {
    Add,
    And,
    FloorDivide,
    LeftShift,
    MatrixMultiply,
    Multiply,
    Remainder,
    Or,
    Power,
    RightShift,
    Subtract,
    TrueDivide,
    Xor,
}

impl BinaryOp {
    pub const ALL: [BinaryOp; 13] = {
        use BinaryOp as B;
        [
            B::Add,
            B::And,
            B::FloorDivide,
            B::LeftShift,
            B::MatrixMultiply,
            B::Multiply,
            B::Remainder,
            B::Or,
            B::Power,
            B::RightShift,
            B::Subtract,
            B::TrueDivide,
            B::Xor,
        ]
    };

    pub const fn symbol(self) -> &'static str {
        ["+", "&", "//", "<<", "@", "*", "%", "|", "**", ">>", "-", "/", "^"][self as usize]
    }

    /// `__add__`, `__radd__` and `__iadd__`, or their like.
    pub fn method_names(self) -> [&'static Ref<Str>; 3] {
        todo!()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOp {
    Negative,
    Positive,
    Invert,
    Absolute,
}

/// In the order of the argument of `COMPARE_OP`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CompareOp {
    Lt,
    Le,
    Eq,
    Ne,
    Gt,
    Ge,
}

impl CompareOp {
    pub const ALL: [CompareOp; 6] =
        [CompareOp::Lt, CompareOp::Le, CompareOp::Eq, CompareOp::Ne, CompareOp::Gt, CompareOp::Ge];

    pub const fn symbol(self) -> &'static str {
        ["<", "<=", "==", "!=", ">", ">="][self as usize]
    }

    /// The operator that gives the same result with the operands exchanged.
    pub const fn swapped(self) -> CompareOp {
        CompareOp::ALL[[4, 5, 2, 3, 0, 1][self as usize]]
    }

    #[inline(always)]
    pub fn holds<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            CompareOp::Lt => left < right,
            CompareOp::Le => left <= right,
            CompareOp::Eq => left == right,
            CompareOp::Ne => left != right,
            CompareOp::Gt => left > right,
            CompareOp::Ge => left >= right,
        }
    }

    /// `__lt__` or its like.
    pub fn method_name(self) -> &'static Ref<Str> {
        todo!()
    }
}

impl Vm {
    pub fn binary(&self, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
        todo!()
    }

    pub fn in_place(&self, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
        todo!()
    }

    pub fn divmod(&self, left: &Value, right: &Value) -> PyResult {
        todo!()
    }

    pub fn power_modulo(&self, base: &Value, exponent: &Value, modulus: &Value) -> PyResult {
        todo!()
    }

    pub fn unary(&self, op: UnaryOp, operand: &Value) -> PyResult {
        todo!()
    }

    pub fn compare(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult {
        todo!()
    }

    /// The truth of a comparison, with no shortcut for identical operands.
    pub fn compare_truth(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult<bool> {
        todo!()
    }

    /// Identical or equal: what containers ask.
    pub fn same(&self, left: &Value, right: &Value) -> PyResult<bool> {
        todo!()
    }

    /// `left < right`, as quick as can be for numbers, strings and tuples of them.
    pub fn less(&self, left: &Value, right: &Value) -> PyResult<bool> {
        todo!()
    }

    pub fn truth(&self, value: &Value) -> PyResult<bool> {
        todo!()
    }

    pub fn hash(&self, value: &Value) -> PyResult<i64> {
        todo!()
    }
}
