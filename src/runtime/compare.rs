//! Comparison, truth and hashing, for values of any class.

use super::builtin_type_of;
use super::native::is_method;
use super::resolve::operator::right_compares_first;
use crate::object::Equality;
use crate::object::hash::{self, TupleHasher};
use crate::prelude::*;
use crate::upward::builtin;
use crate::upward::types::OBJECT;

/// The comparison of two exact numbers or two exact strings.
#[inline(always)]
fn plain_compare(op: CompareOp, left: &Value, right: &Value) -> Option<bool> {
    if let (Some(a), Some(b)) = (left.as_small_int(), right.as_small_int()) {
        Some(op.holds(&a, &b))
    } else if left.is_inline_float() && right.is_inline_float() {
        Some(op.holds(&left.known_inline_float(), &right.known_inline_float()))
    } else {
        compare_on_heap(op, left, right)
    }
}

fn compare_on_heap(op: CompareOp, left: &Value, right: &Value) -> Option<bool> {
    match (left.kind(), right.kind()) {
        // The order of UTF-8 bytes is that of code points.
        (Kind::Str, Kind::Str) => Some(op.holds(left.exact::<Str>()?.as_bytes(), right.exact::<Str>()?.as_bytes())),
        (Kind::Int | Kind::BigInt | Kind::Bool, Kind::Int | Kind::BigInt | Kind::Bool) => {
            Some(op.holds(&builtin::int_compare(left, right)?, &std::cmp::Ordering::Equal))
        }
        (Kind::Float, Kind::Float | Kind::Int | Kind::BigInt) => builtin::float_compare(op, left.as_float()?, right),
        (Kind::Int | Kind::BigInt, Kind::Float) => builtin::float_compare(op.swapped(), right.as_float()?, left),
        (Kind::Native, Kind::Native) => {
            builtin_type_of(left)?.ranks.iter().find_map(|rank| Some(op.holds(&rank(left)?, &rank(right)?)))
        }
        (Kind::None, Kind::None | Kind::Int | Kind::Str) | (Kind::Int | Kind::Str, Kind::None) => {
            compare_identity(op, left, right)
        }
        _ => None,
    }
}

/// `left < right`, unless that needs the interpreter.
#[inline(always)]
pub fn plain_less(left: &Value, right: &Value) -> Option<bool> {
    match (left.compared_as().exact::<Tuple>(), right.compared_as().exact::<Tuple>()) {
        (Some(left), Some(right)) => plain_tuple_less(left, right),
        _ => plain_compare(CompareOp::Lt, left, right),
    }
}

/// The recursion is shallow, because `plain_eq` gives up on tuples that differ only deep down.
fn plain_tuple_less(left: &[Value], right: &[Value]) -> Option<bool> {
    for (a, b) in left.iter().zip(right).filter(|(a, b)| !a.is(b)) {
        let are_floats = a.is_inline_float() && b.is_inline_float();
        let equal = if are_floats { a.known_inline_float() == b.known_inline_float() } else { a.plain_eq(b)? };
        if !equal {
            return plain_less(a, b);
        }
    }
    Some(left.len() < right.len())
}

fn compare_identity(op: CompareOp, left: &Value, right: &Value) -> Option<bool> {
    matches!(op, CompareOp::Eq | CompareOp::Ne).then(|| op.holds(&left.bits(), &right.bits()))
}

impl Vm {
    #[inline]
    pub fn compare(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult {
        plain_compare(op, left, right).map_or_else(|| self.compare_objects(op, left, right), |truth| Ok(truth.into()))
    }

    /// The truth of a comparison, with no shortcut for identical operands.
    #[inline]
    pub fn compare_truth(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult<bool> {
        plain_compare(op, left, right).map_or_else(|| self.truth(&self.compare_objects(op, left, right)?), Ok)
    }

    /// Identical or equal: what containers ask.
    #[inline]
    pub fn same(&self, left: &Value, right: &Value) -> PyResult<bool> {
        left.plain_eq(right).map_or_else(|| self.compare_truth(CompareOp::Eq, left, right), Ok)
    }

    /// `left < right`, as quick as can be for numbers, strings and tuples of them.
    #[inline]
    pub fn less(&self, left: &Value, right: &Value) -> PyResult<bool> {
        plain_less(left, right).map_or_else(|| self.truth(&self.compare_objects(CompareOp::Lt, left, right)?), Ok)
    }

    /// Compares as tuples do: by the first pair of items that differ, or else by length.
    pub fn compare_items(&self, op: CompareOp, left: &[Value], right: &[Value]) -> PyResult {
        for (a, b) in left.iter().zip(right) {
            if !self.same(a, b)? {
                return match op {
                    CompareOp::Eq | CompareOp::Ne => Ok((op == CompareOp::Ne).into()),
                    _ => self.compare(op, a, b),
                };
            }
        }
        Ok(op.holds(&left.len(), &right.len()).into())
    }

    fn compare_objects(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult {
        self.check_descent()?;
        self.learn_equality(left);
        self.learn_equality(right);
        if let (Some(left), Some(right)) = (left.compared_as().exact::<Tuple>(), right.compared_as().exact::<Tuple>()) {
            return self.compare_items(op, left, right);
        }
        self.compare_by_methods(op, left, right, 0)
    }

    /// The rest of a comparison whose left operand's method has gone first, and returned `NotImplemented`.
    pub fn compare_reflected(&self, op: CompareOp, left: &Value, right: &Value) -> PyResult {
        self.compare_by_methods(op, left, right, 1)
    }

    #[inline]
    fn compare_by_methods(&self, op: CompareOp, left: &Value, right: &Value, turns_taken: usize) -> PyResult {
        let (left_class, right_class) = (self.class_of(left), self.class_of(right));
        let mut turns = [(op, &left_class, left, right), (op.swapped(), &right_class, right, left)];
        if right_compares_first(&left_class, &right_class) {
            turns.reverse();
        }
        for (op, class, receiver, other) in turns.into_iter().skip(turns_taken) {
            let Some(method) = self.lookup(class, op.method_name()) else { continue };
            if self.compares_by_identity(op, class, &method) {
                if receiver.is(other) {
                    break;
                }
            } else if let Some(result) = self.try_operand(&method, receiver, other, None)? {
                return Ok(result);
            }
        }
        compare_identity(op, left, right).map(Value::from).ok_or_else(|| {
            error!(TypeError, "'{}' not supported between instances of '{left_class}' and '{right_class}'", op.symbol())
        })
    }

    /// Whether `method`, which `class` has for `op`, is `object`'s equality or the negation of that.
    #[inline]
    fn compares_by_identity(&self, op: CompareOp, class: &Class, method: &Value) -> bool {
        let is_default_equality = |method: &Value| is_method(method, &OBJECT, "__eq__");
        match op {
            CompareOp::Eq => is_default_equality(method),
            CompareOp::Ne if is_method(method, &OBJECT, "__ne__") => {
                self.lookup(class, name!("__eq__")).as_ref().is_some_and(is_default_equality)
            }
            _ => false,
        }
    }

    /// Lets containers hash and compare an instance with no lookup from now on, if its class allows.
    #[inline]
    fn learn_equality(&self, value: &Value) {
        if let Some(equality) = value.exact::<Instance>().map(|instance| instance.shape().equality())
            && equality.get() == Equality::Unknown
        {
            equality.set(self.equality_of(value));
        }
    }

    #[inline(never)]
    fn equality_of(&self, instance: &Value) -> Equality {
        let (equality, base) = match instance.unwrapped().kind() {
            Kind::Instance => (Equality::ByIdentity, self.class(&OBJECT).clone()),
            Kind::Tuple | Kind::Str | Kind::Int | Kind::BigInt => {
                (Equality::AsWrapped, self.class_of(instance.unwrapped()))
            }
            _ => return Equality::Custom,
        };
        let class = self.class_of(instance);
        let is_inherited =
            |name| self.lookup(&class, name).map(|it| it.bits()) == self.lookup(&base, name).map(|it| it.bits());
        let is_ordered_alike = || CompareOp::ALL.iter().all(|op| is_inherited(op.method_name()));
        let is_alike = is_inherited(name!("__hash__")) && is_inherited(name!("__eq__"));
        if is_alike && (equality == Equality::ByIdentity || is_ordered_alike()) { equality } else { Equality::Custom }
    }

    #[inline]
    pub fn truth(&self, value: &Value) -> PyResult<bool> {
        value.as_bool().map_or_else(|| self.truth_of_other(value), Ok)
    }

    fn truth_of_other(&self, value: &Value) -> PyResult<bool> {
        Ok(match value.kind() {
            Kind::None => false,
            Kind::Int => value.known_int() != 0,
            Kind::Float => value.as_float() != Some(0.0),
            Kind::BigInt | Kind::Function | Kind::Generator | Kind::NativeFunction => true,
            Kind::Str | Kind::Bytes | Kind::Tuple | Kind::List | Kind::Dict => self.len(value)? != 0,
            _ => return self.truth_by_methods(value),
        })
    }

    fn truth_by_methods(&self, value: &Value) -> PyResult<bool> {
        let class = self.class_of(value);
        let Some(method) = self.lookup(&class, name!("__bool__")) else {
            return Ok(self.len_by_method(&class, value)? != Some(0));
        };
        if method.is_none() {
            raise!(TypeError, "'{class}' cannot be interpreted as a boolean");
        }
        self.checked_truth(self.call_found(&method, value, Args::EMPTY)?)
    }

    /// What a `__bool__` method has returned, if it may.
    pub fn checked_truth(&self, result: Value) -> PyResult<bool> {
        result
            .as_bool()
            .ok_or_else(|| error!(TypeError, "__bool__ should return bool, returned {}", self.class_of(&result)))
    }

    #[inline]
    pub fn hash(&self, value: &Value) -> PyResult<i64> {
        value.plain_hash().map_or_else(|| self.hash_object(value), Ok)
    }

    /// The hash of a tuple of these items.
    pub fn hash_items(&self, items: &[Value]) -> PyResult<i64> {
        let mut hasher = TupleHasher::START;
        for item in items {
            hasher.add(self.hash(item)?);
        }
        Ok(hasher.finish(items.len()))
    }

    fn hash_object(&self, value: &Value) -> PyResult<i64> {
        if value.kind() == Kind::Tuple && self.check_native_stack().is_err() {
            raise!(RecursionError, "maximum recursion depth exceeded while hashing a tuple");
        }
        self.check_descent()?;
        self.learn_equality(value);
        if let Some(tuple) = value.compared_as().exact::<Tuple>() {
            return tuple.remembered_hash(|| self.hash_items(tuple));
        }
        let class = self.class_of(value);
        let Some(method) = self.lookup(&class, name!("__hash__")).filter(|method| !method.is_none()) else {
            raise!(TypeError, "unhashable type: '{class}'");
        };
        if is_method(&method, &OBJECT, "__hash__") {
            return Ok(hash::of_identity(value));
        }
        let result = self.call_found(&method, value, Args::EMPTY)?;
        match (result.as_small_int_like(), result.get::<BigInt>()) {
            (Some(n), _) => Ok(hash::finish(n)),
            (_, Some(n)) => Ok(i64::try_from(&***n).unwrap_or_else(|_| hash::of_big_int(n))),
            _ => raise!(TypeError, "__hash__ method should return an integer"),
        }
    }

    /// Like [`Vm::hash`], with an error that names the value's `role`: "dict key" or "set element".
    #[inline]
    pub fn hash_as(&self, value: &Value, role: &str) -> PyResult<i64> {
        value.plain_hash().map_or_else(|| self.hash_object(value).map_err(|e| self.unfit_key(e, value, role)), Ok)
    }

    #[cold]
    fn unfit_key(&self, error: PyErr, key: &Value, role: &str) -> PyErr {
        let exception = self.exception_object(error);
        if !self.class_of(&exception).is(self.exception_class(Exc::TypeError)) {
            return PyErr::resume(exception);
        }
        match self.str(&exception) {
            Ok(reason) => error!(TypeError, "cannot use '{}' as a {role} ({reason})", self.class_of(key).full_name()),
            Err(error) => error,
        }
    }
}
