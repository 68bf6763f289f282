//! Conversions to text and to numbers, as built-in functions apply them to their arguments.

use std::cell::RefCell;

use crate::prelude::*;
use crate::runtime::warnings;
use crate::upward::builtin;

/// The identities of the containers whose `repr` is in progress.
#[derive(Default)]
struct BeingShown(RefCell<hashbrown::HashSet<u64>>);

impl Vm {
    /// Like the other conversions to text, it is a safe point unless the value is exactly a number, a string or the like.
    pub fn repr(&self, value: &Value) -> PyResult<Ref<Str>> {
        match value.kind() {
            Kind::Int => Ok(Str::of(itoa::Buffer::new().format(value.known_int()))),
            Kind::Str => builtin::str_repr(self, value.this::<Str>()),
            _ => self.text_from(value, &self.repr_object(value)?),
        }
    }

    pub fn str(&self, value: &Value) -> PyResult<Ref<Str>> {
        match value.kind() {
            Kind::Str => Ok(value.this::<Str>().clone()),
            Kind::Int | Kind::Float => self.repr(value),
            _ => self.text_from(value, &self.str_object(value)?),
        }
    }

    fn text_from(&self, source: &Value, text: &Value) -> PyResult<Ref<Str>> {
        let text = text.get::<Str>().cloned();
        text.ok_or_else(|| error!(TypeError, "cannot show a '{}' object as text", self.class_of(source)))
    }

    /// `repr(value)`, which may be an instance of a subclass of `str`.
    pub fn repr_object(&self, value: &Value) -> PyResult {
        if matches!(value.kind(), Kind::Int | Kind::Str) {
            return self.repr(value).map(Value::from);
        }
        if let Some(x) = value.as_float() {
            let mut text = Wtf8Buf::with_capacity(24);
            builtin::write_float(x, &mut text);
            return Ok(text.into());
        }
        self.call_text_method(value, name!("__repr__"))
    }

    /// `str(value)`, which may be an instance of a subclass of `str`.
    pub fn str_object(&self, value: &Value) -> PyResult {
        match value.kind() {
            Kind::Str | Kind::Int | Kind::Float => self.str(value).map(Value::from),
            _ => self.call_text_method(value, name!("__str__")),
        }
    }

    fn call_text_method(&self, value: &Value, name: &Ref<Str>) -> PyResult {
        self.check_native_stack()?;
        // Plain calls, and the messages of errors, count on these to run no Python code.
        let is_plain = matches!(value.kind(), Kind::None | Kind::Bool | Kind::BigInt | Kind::Bytes);
        // A limit's own exception must be shown while every safe point raises it again.
        if !is_plain && value.get::<super::exception::Exception>().is_none() {
            self.poll()?;
        }
        match self.call_special(value, name, &[])? {
            Some(text) if text.get::<Str>().is_some() => Ok(text),
            Some(other) => raise!(TypeError, "{name} returned non-string (type {})", self.class_of(&other)),
            None => default_repr(self, value),
        }
    }

    pub fn ascii(&self, value: &Value) -> PyResult<Ref<Str>> {
        self.text_from(value, &self.ascii_object(value)?)
    }

    /// `ascii(value)`, which may be an instance of a subclass of `str`.
    pub fn ascii_object(&self, value: &Value) -> PyResult {
        let text = self.repr_object(value)?;
        let string = text.this::<Str>();
        Ok(if string.is_ascii() { text } else { builtin::escape_non_ascii(self, string)?.into() })
    }

    pub fn format(&self, value: &Value, spec: &Ref<Str>) -> PyResult<Ref<Str>> {
        self.format_plainly(value, spec)
            .unwrap_or_else(|| self.text_from(value, &self.format_by_method(value, spec.as_value())?))
    }

    /// `format(value, spec)`, which may be an instance of a subclass of `str`.
    pub fn format_object(&self, value: &Value, spec: &Value) -> PyResult {
        match spec.exact::<Str>().and_then(|spec| self.format_plainly(value, spec)) {
            Some(text) => text.map(Value::from),
            None => self.format_by_method(value, spec),
        }
    }

    #[inline(always)]
    fn format_plainly(&self, value: &Value, spec: &Ref<Str>) -> Option<PyResult<Ref<Str>>> {
        if spec.is_empty() && matches!(value.kind(), Kind::Str | Kind::Int | Kind::Float) {
            return Some(self.str(value));
        }
        match value.as_float() {
            Some(x) => Some(builtin::format_float(self, value, x, spec)),
            None => value.is_small_int().then(|| builtin::format_int(self, value, spec)),
        }
    }

    fn format_by_method(&self, value: &Value, spec: &Value) -> PyResult {
        match self.call_special(value, name!("__format__"), std::slice::from_ref(spec))? {
            Some(text) if text.get::<Str>().is_some() => Ok(text),
            Some(other) => raise!(TypeError, "__format__ must return a str, not {}", self.class_of(&other)),
            None => raise!(TypeError, "Type {} doesn't define __format__", self.class_of(value)),
        }
    }

    /// `None` if `container` is already being shown, so contains itself.
    pub fn guard_repr<T>(&self, container: &Value, repr: impl FnOnce() -> PyResult<T>) -> PyResult<Option<T>> {
        let shown = &self.state::<BeingShown>().0;
        if !shown.borrow_mut().insert(container.bits()) {
            return Ok(None);
        }
        let result = repr();
        shown.borrow_mut().remove(&container.bits());
        result.map(Some)
    }

    /// Whether it is an int or has `__index__`.
    #[inline]
    pub fn has_index(&self, value: &Value) -> bool {
        value.is_int_like() || self.has_special(value, name!("__index__"))
    }

    /// `operator.index`: an exact int, small or big.
    pub fn index(&self, value: &Value) -> PyResult {
        let exact = |n: &Value| n.as_bool().map_or_else(|| n.unwrapped().clone(), |truth| u8::from(truth).into());
        if value.is_int_like() {
            return Ok(exact(value));
        }
        let Some(result) = self.call_special(value, name!("__index__"), &[])? else {
            raise!(TypeError, "'{}' object cannot be interpreted as an integer", self.class_of(value));
        };
        if !matches!(result.kind(), Kind::Int | Kind::BigInt) {
            let problem = format!("__index__ returned non-int (type {})", self.class_of(&result));
            self.tolerate_subclass(result.is_int_like(), &problem, "int")?;
        }
        Ok(exact(&result))
    }

    /// A conversion method returned something other than the exact type: a warning for a subclass, else an error.
    pub fn tolerate_subclass(&self, is_subclass: bool, problem: &str, expected: &str) -> PyResult<()> {
        if !is_subclass {
            raise!(TypeError, "{problem}");
        }
        let message = format!(
            "{problem}.  The ability to return an instance of a strict subclass of {expected} is deprecated, \
             and may be removed in a future version of Python."
        );
        warnings::warn(self, Exc::DeprecationWarning, &message, 1)
    }

    /// Through `__index__`.
    pub fn to_big_int(&self, value: &Value) -> PyResult<IBig> {
        let n = self.index(value)?;
        Ok(n.exact::<BigInt>().map_or_else(|| n.known_int().into(), |big| IBig::clone(big)))
    }

    /// Through `__index__`. The inner error is the nearest `i64`, for an int that does not fit.
    #[inline]
    fn to_machine_int(&self, value: &Value) -> PyResult<Result<i64, i64>> {
        if let Some(n) = value.as_small_int() {
            return Ok(Ok(n));
        }
        let n = self.to_big_int(value)?;
        Ok(i64::try_from(&n).map_err(|_| if n < IBig::ZERO { i64::MIN } else { i64::MAX }))
    }

    /// Through `__index__`; OverflowError if it does not fit.
    #[inline]
    pub fn to_i64(&self, value: &Value) -> PyResult<i64> {
        self.to_machine_int(value)?.map_err(|_| error!(OverflowError, "Python int too large to convert to C long"))
    }

    /// Through `__index__`; OverflowError if it does not fit.
    #[inline]
    pub fn to_isize(&self, value: &Value) -> PyResult<isize> {
        let n = self.to_machine_int(value)?.ok().and_then(|n| isize::try_from(n).ok());
        n.ok_or_else(|| error!(OverflowError, "Python int too large to convert to C ssize_t"))
    }

    /// Raises `overflow` with "cannot fit 'int' into an index-sized integer".
    #[inline]
    pub fn to_isize_or(&self, value: &Value, overflow: Exc) -> PyResult<isize> {
        self.to_machine_int(value)?.ok().and_then(|n| isize::try_from(n).ok()).ok_or_else(|| {
            PyErr::formatted(
                overflow,
                format_args!("cannot fit '{}' into an index-sized integer", self.class_of(value)),
            )
        })
    }

    /// Through `__index__`; saturates, as slice bounds do.
    #[inline]
    pub fn to_isize_clamped(&self, value: &Value) -> PyResult<isize> {
        Ok(self.to_machine_int(value)?.unwrap_or_else(|nearest| nearest) as isize)
    }

    /// A real number, through `__float__` or `__index__`. Strings are refused.
    #[inline]
    pub fn to_f64(&self, value: &Value) -> PyResult<f64> {
        match value.as_small_int() {
            Some(n) => Ok(n as f64),
            None => value.unwrapped().as_float().map_or_else(|| self.to_f64_by_methods(value), Ok),
        }
    }

    fn to_f64_by_methods(&self, value: &Value) -> PyResult<f64> {
        let class = self.class_of(value);
        let Some(result) = self.call_special(value, name!("__float__"), &[])? else {
            if !self.has_index(value) {
                raise!(TypeError, "must be real number, not {class}");
            }
            return builtin::int_to_f64(&self.index(value)?);
        };
        let x = result.unwrapped().as_float();
        if result.kind() != Kind::Float {
            let problem = format!("{class}.__float__ returned non-float (type {})", self.class_of(&result));
            self.tolerate_subclass(x.is_some(), &problem, "float")?;
        }
        Ok(x.unwrap_or_default())
    }

    /// Raises "`what` must be str, not X".
    #[inline]
    pub fn expect_str<'a>(&self, value: &'a Value, what: &str) -> PyResult<&'a Ref<Str>> {
        value.get::<Str>().ok_or_else(|| match value.unless_none() {
            Some(value) => error!(TypeError, "{what} must be str, not {}", self.class_of(value)),
            None => error!(TypeError, "{what} must be str, not None"),
        })
    }
}

/// `object.__repr__`.
pub fn default_repr(vm: &Vm, object: &Value) -> PyResult {
    Ok(format!("<{} object at {:#x}>", vm.class_of(object).dotted_name(), object.bits()).into())
}
