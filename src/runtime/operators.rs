//! The operators, and arithmetic on values of any class.

use crate::prelude::*;
use crate::runtime::resolve::now;
use crate::runtime::resolve::operator::{Names, Operation, Turn};
use crate::runtime::{After, takes_receiver};
use crate::upward::builtin;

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
    /// The operator of a `BINARY_OP`, in place or not.
    #[inline(always)]
    pub const fn of_oparg(oparg: u32) -> BinaryOp {
        BinaryOp::ALL[oparg as usize % BinaryOp::ALL.len()]
    }

    #[inline(always)]
    pub const fn is_in_place(oparg: u32) -> bool {
        oparg as usize >= BinaryOp::ALL.len()
    }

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
        match self {
            BinaryOp::Add => [name!("__add__"), name!("__radd__"), name!("__iadd__")],
            BinaryOp::And => [name!("__and__"), name!("__rand__"), name!("__iand__")],
            BinaryOp::FloorDivide => [name!("__floordiv__"), name!("__rfloordiv__"), name!("__ifloordiv__")],
            BinaryOp::LeftShift => [name!("__lshift__"), name!("__rlshift__"), name!("__ilshift__")],
            BinaryOp::MatrixMultiply => [name!("__matmul__"), name!("__rmatmul__"), name!("__imatmul__")],
            BinaryOp::Multiply => [name!("__mul__"), name!("__rmul__"), name!("__imul__")],
            BinaryOp::Remainder => [name!("__mod__"), name!("__rmod__"), name!("__imod__")],
            BinaryOp::Or => [name!("__or__"), name!("__ror__"), name!("__ior__")],
            BinaryOp::Power => [name!("__pow__"), name!("__rpow__"), name!("__ipow__")],
            BinaryOp::RightShift => [name!("__rshift__"), name!("__rrshift__"), name!("__irshift__")],
            BinaryOp::Subtract => [name!("__sub__"), name!("__rsub__"), name!("__isub__")],
            BinaryOp::TrueDivide => [name!("__truediv__"), name!("__rtruediv__"), name!("__itruediv__")],
            BinaryOp::Xor => [name!("__xor__"), name!("__rxor__"), name!("__ixor__")],
        }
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
        match self {
            CompareOp::Lt => name!("__lt__"),
            CompareOp::Le => name!("__le__"),
            CompareOp::Eq => name!("__eq__"),
            CompareOp::Ne => name!("__ne__"),
            CompareOp::Gt => name!("__gt__"),
            CompareOp::Ge => name!("__ge__"),
        }
    }
}

/// The commonest operations on inline numbers that can neither fail nor overflow the value word.
#[inline(always)]
fn inline_arithmetic(op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
    if let (Some(a), Some(b)) = (left.as_small_int(), right.as_small_int()) {
        return Value::small_int(match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a.checked_mul(b)?,
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
            _ => return None,
        });
    }
    if !(left.is_inline_float() && right.is_inline_float()) {
        return None;
    }
    let (x, y) = (left.known_inline_float(), right.known_inline_float());
    Value::inline_float(match op {
        BinaryOp::Add => x + y,
        BinaryOp::Subtract => x - y,
        BinaryOp::Multiply => x * y,
        _ => return None,
    })
}

impl Vm {
    #[inline]
    pub fn binary(&self, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
        inline_arithmetic(op, left, right).map_or_else(|| self.arithmetic(op, left, right, false), Ok)
    }

    #[inline]
    pub fn in_place(&self, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
        inline_arithmetic(op, left, right).map_or_else(|| self.arithmetic(op, left, right, true), Ok)
    }

    /// The instruction `BINARY_OP`.
    #[inline]
    pub fn binary_op(&self, oparg: u32, left: &Value, right: &Value) -> PyResult {
        let op = BinaryOp::of_oparg(oparg);
        if BinaryOp::is_in_place(oparg) { self.in_place(op, left, right) } else { self.binary(op, left, right) }
    }

    fn arithmetic(&self, op: BinaryOp, left: &Value, right: &Value, in_place: bool) -> PyResult {
        let result = match (left.kind(), right.kind()) {
            _ if op == BinaryOp::MatrixMultiply => Value::NOT_IMPLEMENTED,
            (Kind::Int | Kind::BigInt, Kind::Int | Kind::BigInt | Kind::Bool) | (Kind::Bool, Kind::Int) => {
                builtin::int_binary(self, op, left, right)?
            }
            (Kind::Float, Kind::Float | Kind::Int) | (Kind::Int, Kind::Float) => {
                builtin::float_binary(self, op, left, right)?
            }
            (Kind::Str, Kind::Str) if op == BinaryOp::Add => return self.concatenate(left.this(), right.this()),
            // Here the right operand has no method that could come before the sequence's own.
            (kind @ (Kind::Str | Kind::List | Kind::Tuple | Kind::Bytes), other)
                if other == Kind::Int || (other == kind && op != BinaryOp::Multiply) =>
            {
                let [forward, _, augmented] = op.method_names();
                let name = if in_place && kind == Kind::List { augmented } else { forward };
                self.call_special(left, name, std::slice::from_ref(right))?.unwrap_or(Value::NOT_IMPLEMENTED)
            }
            _ => Value::NOT_IMPLEMENTED,
        };
        if result.is_not_implemented() {
            self.arithmetic_by_methods(op, in_place, None, left, right)
        } else {
            Ok(result)
        }
    }

    fn concatenate(&self, left: &Ref<Str>, right: &Ref<Str>) -> PyResult {
        if left.is_empty() || right.is_empty() {
            return Ok(if right.is_empty() { left } else { right }.to_value());
        }
        let size = left.as_bytes().len() + right.as_bytes().len();
        if size > Str::MAX_BYTES {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        self.check_allocation(size, 1)?;
        Ok(Str::concat(left, right).into())
    }

    /// The rest of a `BINARY_OP`, once the method that `after` stands for has returned `NotImplemented`.
    pub fn binary_after_refusal(&self, after: After, oparg: u32, left: &Value, right: &Value) -> PyResult {
        let last = match after {
            After::InPlaceOperator => Turn::InPlace,
            After::ReflectedOperator => Turn::Reflected,
            _ => Turn::Forward,
        };
        self.arithmetic_by_methods(BinaryOp::of_oparg(oparg), BinaryOp::is_in_place(oparg), Some(last), left, right)
    }

    fn arithmetic_by_methods(
        &self,
        op: BinaryOp,
        in_place: bool,
        last: Option<Turn>,
        left: &Value,
        right: &Value,
    ) -> PyResult {
        self.take_turns(Names::of(op, in_place), last, left, right, None)?.ok_or_else(|| match (op, in_place) {
            (_, true) => self.unsupported_operands(&format!("{}=", op.symbol()), left, right),
            (BinaryOp::Power, _) => self.unsupported_operands("** or pow()", left, right),
            _ => self.unsupported_operands(op.symbol(), left, right),
        })
    }

    /// Calls the operands' methods from the turn after `last` on. `None` if they all decline.
    fn take_turns(
        &self,
        names: Names,
        mut last: Option<Turn>,
        left: &Value,
        right: &Value,
        modulus: Option<&Value>,
    ) -> PyResult<Option<Value>> {
        let operation = Operation { names, left: &self.class_of(left), right: &self.class_of(right) };
        while let Some((turn, method)) = now(self, |lookup| operation.next(lookup, last)) {
            let result = match turn {
                Turn::InPlace | Turn::Forward => self.try_operand(&method, left, right, modulus)?,
                Turn::Overriding | Turn::Reflected => self.try_operand(&method, right, left, modulus)?,
                Turn::LeftSequence => Some(self.sequence_arithmetic(names.repeats(), &method, left, right)?),
                Turn::RightSequence => Some(self.sequence_arithmetic(names.repeats(), &method, right, left)?),
            };
            if result.is_some() {
                return Ok(result);
            }
            last = Some(turn);
        }
        Ok(None)
    }

    fn sequence_arithmetic(&self, repeats: bool, method: &Value, sequence: &Value, other: &Value) -> PyResult {
        if repeats && !self.has_index(other) {
            raise!(TypeError, "can't multiply sequence by non-int of type '{}'", self.class_of(other));
        }
        self.try_operand(method, sequence, other, None)?.ok_or_else(|| {
            let (own, other) = (self.class_of(sequence.unwrapped()), self.class_of(other));
            if builtin::is_bytes_like(self, sequence) {
                error!(TypeError, "can't concat {other} to {own}")
            } else {
                error!(TypeError, "can only concatenate {own} (not \"{other}\") to {own}")
            }
        })
    }

    /// `None` in place of `NotImplemented`, or if the method is a descriptor that raises AttributeError.
    #[inline]
    pub fn try_operand(
        &self,
        method: &Value,
        receiver: &Value,
        other: &Value,
        modulus: Option<&Value>,
    ) -> PyResult<Option<Value>> {
        let call = |args| {
            if takes_receiver(method) {
                return self.call_with_first(method, receiver, args);
            }
            let bound = self.bind_descriptor(method.clone(), Some(receiver), &self.class_of(receiver));
            self.catch(Exc::AttributeError, bound)?
                .map_or(Ok(Value::NOT_IMPLEMENTED), |bound| self.call_args(&bound, args))
        };
        let both = modulus.map(|modulus| [other.clone(), modulus.clone()]);
        let result = call(Args::of(both.as_ref().map_or(std::slice::from_ref(other), |both| both)))?;
        Ok((!result.is_not_implemented()).then_some(result))
    }

    #[cold]
    fn unsupported_operands(&self, symbol: &str, left: &Value, right: &Value) -> PyErr {
        let (left, right) = (self.class_of(left), self.class_of(right));
        error!(TypeError, "unsupported operand type(s) for {symbol}: '{left}' and '{right}'")
    }

    pub fn divmod(&self, left: &Value, right: &Value) -> PyResult {
        if let (Some(a), Some(b @ 1..)) = (left.as_small_int(), right.as_small_int()) {
            return Ok(Value::tuple([a.div_euclid(b), a.rem_euclid(b)].map(Value::fitting_int)));
        }
        self.take_turns(Names::of_divmod(), None, left, right, None)?
            .ok_or_else(|| self.unsupported_operands("divmod()", left, right))
    }

    pub fn power_modulo(&self, base: &Value, exponent: &Value, modulus: &Value) -> PyResult {
        if modulus.is_none() {
            return self.binary(BinaryOp::Power, base, exponent);
        }
        if let Some(result) = self.take_turns(Names::of(BinaryOp::Power, false), None, base, exponent, Some(modulus))? {
            return Ok(result);
        }
        if let Some(power) = super::builtin_type_of(modulus.unwrapped()).and_then(|def| def.power_by_modulus) {
            let result = power(self, base, exponent, modulus)?;
            if !result.is_not_implemented() {
                return Ok(result);
            }
        }
        if modulus.unwrapped().as_float().is_some() {
            raise!(TypeError, "pow() 3rd argument not allowed unless all arguments are integers");
        }
        let [base, exponent, modulus] = [base, exponent, modulus].map(|operand| self.class_of(operand));
        raise!(TypeError, "unsupported operand type(s) for ** or pow(): '{base}', '{exponent}', '{modulus}'")
    }

    pub fn unary(&self, op: UnaryOp, operand: &Value) -> PyResult {
        if let Some(n) = operand.as_small_int() {
            return Ok(Value::int(match op {
                UnaryOp::Negative => -n,
                UnaryOp::Positive => n,
                UnaryOp::Invert => !n,
                UnaryOp::Absolute => n.abs(),
            }));
        }
        let (name, description) = match (op, operand.as_float()) {
            (UnaryOp::Negative, Some(x)) => return Ok(Value::float(-x)),
            (UnaryOp::Absolute, Some(x)) => return Ok(Value::float(x.abs())),
            (UnaryOp::Negative, _) => (name!("__neg__"), "unary -"),
            (UnaryOp::Positive, _) => (name!("__pos__"), "unary +"),
            (UnaryOp::Invert, _) => (name!("__invert__"), "unary ~"),
            (UnaryOp::Absolute, _) => (name!("__abs__"), "abs()"),
        };
        self.call_special(operand, name, &[])?
            .ok_or_else(|| error!(TypeError, "bad operand type for {description}: '{}'", self.class_of(operand)))
    }
}
