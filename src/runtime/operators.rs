//! The operators, and arithmetic on values of any class.

use crate::prelude::*;
use crate::runtime::{After, NativeFunction, takes_receiver};
use crate::upward::{builtin, types};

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

/// Whether `method` concatenates or repeats a built-in sequence. Such a method has its turn only after
/// the arithmetic methods of both operands.
fn is_sequence_method(op: BinaryOp, method: &Value) -> bool {
    let texts = [&types::STR, &types::BYTES, &types::BYTEARRAY];
    matches!(op, BinaryOp::Add | BinaryOp::Multiply)
        && (method.exact::<NativeFunction>().and_then(|function| function.method_of()))
            .is_some_and(|def| def.is_sequence || texts.iter().any(|text| std::ptr::eq(*text, def)))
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
        if result.is_not_implemented() { self.arithmetic_by_methods(op, left, right, in_place) } else { Ok(result) }
    }

    fn concatenate(&self, left: &Ref<Str>, right: &Ref<Str>) -> PyResult {
        let size = left.as_bytes().len() + right.as_bytes().len();
        if size > Str::MAX_BYTES {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        self.check_allocation(size, 1)?;
        Ok(Str::concat(left, right).into())
    }

    fn arithmetic_by_methods(&self, op: BinaryOp, left: &Value, right: &Value, in_place: bool) -> PyResult {
        let class = self.class_of(left);
        let mut sequence_method = None;
        if in_place && let Some(method) = self.lookup(&class, op.method_names()[2]) {
            if class.def.is_some() && is_sequence_method(op, &method) {
                sequence_method = Some(method);
            } else if let Some(result) = self.try_operand(&method, left, right, None)? {
                return Ok(result);
            }
        }
        self.arithmetic_by_operands(op, [left, right], in_place, sequence_method)
    }

    fn arithmetic_by_operands(
        &self,
        op: BinaryOp,
        [left, right]: [&Value; 2],
        in_place: bool,
        sequence_method: Option<Value>,
    ) -> PyResult {
        let [forward, reflected, _] = op.method_names();
        let is_arithmetic = |method: &Value| !is_sequence_method(op, method);
        if let Some(result) = self.try_both_operands([forward, reflected], left, right, None, is_arithmetic)? {
            return Ok(result);
        }
        if let Some(method) = sequence_method
            .or_else(|| self.lookup(&self.class_of(left), forward).filter(|method| !is_arithmetic(method)))
        {
            return self.sequence_arithmetic(op, &method, left, right);
        }
        self.repeat_right_or_refuse(op, in_place, left, right)
    }

    /// The rest of a `BINARY_OP`, once the method that `after` stands for has returned `NotImplemented`.
    pub fn binary_after_refusal(&self, after: After, oparg: u32, left: &Value, right: &Value) -> PyResult {
        let (op, in_place) = (BinaryOp::of_oparg(oparg), BinaryOp::is_in_place(oparg));
        match after {
            After::InPlaceOperator => self.arithmetic_by_operands(op, [left, right], true, None),
            After::ReflectedOperator => self.repeat_right_or_refuse(op, in_place, left, right),
            _ => self.binary_reflected(op, in_place, left, right),
        }
    }

    fn binary_reflected(&self, op: BinaryOp, in_place: bool, left: &Value, right: &Value) -> PyResult {
        let class = self.class_of(right);
        let reflected = self.lookup(&class, op.method_names()[1]).filter(|_| !class.is(&self.class_of(left)));
        if let Some(method) = reflected.filter(|method| !is_sequence_method(op, method))
            && let Some(result) = self.try_operand(&method, right, left, None)?
        {
            return Ok(result);
        }
        self.repeat_right_or_refuse(op, in_place, left, right)
    }

    fn repeat_right_or_refuse(&self, op: BinaryOp, in_place: bool, left: &Value, right: &Value) -> PyResult {
        let reflected = self.lookup(&self.class_of(right), op.method_names()[1]);
        if let Some(method) = reflected.filter(|method| op == BinaryOp::Multiply && is_sequence_method(op, method)) {
            return self.sequence_arithmetic(op, &method, right, left);
        }
        Err(match (op, in_place) {
            (_, true) => self.unsupported_operands(&format!("{}=", op.symbol()), left, right),
            (BinaryOp::Power, _) => self.unsupported_operands("** or pow()", left, right),
            _ => self.unsupported_operands(op.symbol(), left, right),
        })
    }

    fn sequence_arithmetic(&self, op: BinaryOp, method: &Value, sequence: &Value, other: &Value) -> PyResult {
        if op == BinaryOp::Multiply && !self.has_index(other) {
            raise!(TypeError, "can't multiply sequence by non-int of type '{}'", self.class_of(other));
        }
        self.try_operand(method, sequence, other, None)?.ok_or_else(|| {
            let (own, other) = (self.class_of(sequence.unwrapped()), self.class_of(other));
            if self.is_bytes_like(sequence) {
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

    /// The left operand's method and the right one's reflection, which goes first if a subclass overrides it.
    #[inline]
    fn try_both_operands(
        &self,
        [forward, reflected]: [&Ref<Str>; 2],
        left: &Value,
        right: &Value,
        modulus: Option<&Value>,
        applies: impl Fn(&Value) -> bool,
    ) -> PyResult<Option<Value>> {
        let (left_class, right_class) = (self.class_of(left), self.class_of(right));
        let mut reflection =
            if left_class.is(&right_class) { None } else { self.lookup(&right_class, reflected).filter(&applies) };
        let overrides = |method: &mut Value| {
            right_class.is_subclass_of(&left_class)
                && self.lookup(&left_class, reflected).is_none_or(|inherited| !inherited.is(method))
        };
        if let Some(method) = reflection.take_if(overrides)
            && let Some(result) = self.try_operand(&method, right, left, modulus)?
        {
            return Ok(Some(result));
        }
        if let Some(method) = self.lookup(&left_class, forward).filter(&applies)
            && let Some(result) = self.try_operand(&method, left, right, modulus)?
        {
            return Ok(Some(result));
        }
        reflection.map_or(Ok(None), |method| self.try_operand(&method, right, left, modulus))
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
        self.try_both_operands([name!("__divmod__"), name!("__rdivmod__")], left, right, None, |_| true)?
            .ok_or_else(|| self.unsupported_operands("divmod()", left, right))
    }

    pub fn power_modulo(&self, base: &Value, exponent: &Value, modulus: &Value) -> PyResult {
        if modulus.is_none() {
            return self.binary(BinaryOp::Power, base, exponent);
        }
        let names = [name!("__pow__"), name!("__rpow__")];
        if let Some(result) = self.try_both_operands(names, base, exponent, Some(modulus), |_| true)? {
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
