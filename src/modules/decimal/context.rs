//! The class `Context`.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::number::{Conditions, Env, MAX_EXPONENT, MAX_PRECISION, Number, Rounding, Settings};
use super::signal_dict::SignalSet;
use super::{configure, convert, operations, shared, signals};
use crate::prelude::*;

pub const MAX_INTERCHANGE_BITS: i64 = 512;

/// In the order of [`Rounding`].
pub const ROUNDINGS: [(&str, Rounding); 8] = [
    ("ROUND_UP", Rounding::Up),
    ("ROUND_DOWN", Rounding::Down),
    ("ROUND_CEILING", Rounding::Ceiling),
    ("ROUND_FLOOR", Rounding::Floor),
    ("ROUND_HALF_UP", Rounding::HalfUp),
    ("ROUND_HALF_DOWN", Rounding::HalfDown),
    ("ROUND_HALF_EVEN", Rounding::HalfEven),
    ("ROUND_05UP", Rounding::ZeroFiveUp),
];

pub struct Context {
    pub settings: Cell<Settings>,
    pub flags: SignalSet,
    traps: SignalSet,
}

trace_fields!(Context: flags, traps);
payload!(Context, CONTEXT);

const SETTING_COUNT: usize = 6;

macro_rules! setting {
    ($name:literal, $field:ident, $show:expr, $read:expr) => {
        Property::writable(
            $name,
            |_, this| Ok($show(of(this).settings.get().$field).into()),
            |vm, this, value| {
                let read: fn(&Vm, &Value) -> PyResult<_> = $read;
                let $field = read(vm, not_deleted(value)?)?;
                of(this).settings.update(|settings| Settings { $field, ..settings });
                Ok(())
            },
        )
    };
}

macro_rules! signal_set {
    ($set:ident) => {
        Property::writable(
            stringify!($set),
            |vm, this| of(this).$set.mapping(vm),
            |vm, this, value| of(this).$set.assign(vm, not_deleted(value)?),
        )
    };
}

/// In the order of the constructor's parameters: the settings, and then the two sets of signals.
#[rustfmt::skip]
static PROPERTIES: &[Property] = &[
    setting!("prec", precision, i64::from, |vm, n| bounded(vm, n, 1..=MAX_PRECISION, "prec is [1, MAX_PREC]")),
    setting!("rounding", rounding, rounding_name, |_, name| to_rounding(name)),
    setting!("Emin", min_exponent, i64::from, |vm, n| bounded(vm, n, -MAX_EXPONENT..=0, "Emin is [MIN_EMIN, 0]")),
    setting!("Emax", max_exponent, i64::from, |vm, n| bounded(vm, n, 0..=MAX_EXPONENT, "Emax is [0, MAX_EMAX]")),
    setting!("capitals", capitals, u8::from, |vm, n| to_switch(vm, n, "capitals")),
    setting!("clamp", clamp, u8::from, |vm, n| to_switch(vm, n, "clamp")),
    signal_set!(flags),
    signal_set!(traps),
];

pub static CONTEXT: TypeDef = TypeDef::of::<Context>("decimal.Context")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, shared(vm)?.default_context().copy()))
    .properties(PROPERTIES)
    .method_tables(&[configure::INIT, operations::OF_CONTEXT, operations::MORE_OF_CONTEXT])
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Ref<Context>) -> String {
        let Settings { precision, min_exponent, max_exponent, rounding, clamp, capitals } = this.settings.get();
        let (rounding, capitals, clamp) = (rounding_name(rounding), u8::from(capitals), u8::from(clamp));
        let [flags, traps] = [&this.flags, &this.traps].map(|set| signals::describe(set.get()));
        format!(
            "Context(prec={precision}, rounding={rounding}, Emin={min_exponent}, Emax={max_exponent}, \
             capitals={capitals}, clamp={clamp}, flags=[{flags}], traps=[{traps}])"
        )
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        let (exceptions, sets) = (&shared(vm)?.exceptions, [&of(this).flags, &of(this).traps]);
        let settings = PROPERTIES[..SETTING_COUNT].iter().map(|property| (property.get)(vm, this));
        let arguments = settings.chain(sets.map(|set| Ok(exceptions.list(set.get())))).collect::<PyResult<Vec<_>>>()?;
        Ok([vm.class_of(this).into(), Value::tuple(arguments)])
    }

    fn __copy__(_: &Vm, this: &Ref<Context>) -> Ref<Context> {
        this.copy()
    }

    /// Return a new context with the same settings, flags and traps.
    fn copy(_: &Vm, this: &Ref<Context>) -> Ref<Context> {
        this.copy()
    }

    /// Forget which signals have been met.
    fn clear_flags(_: &Vm, this: &Ref<Context>) {
        this.flags.set(0);
    }

    /// Let no signal raise an exception.
    fn clear_traps(_: &Vm, this: &Ref<Context>) {
        this.traps.set(0);
    }

    /// Return `Emin - prec + 1`, the least exponent that a result can have.
    #[name("Etiny")]
    fn tiny_exponent(_: &Vm, this: &Ref<Context>) -> i64 {
        this.settings.get().tiny_exponent()
    }

    /// Return `Emax - prec + 1`, the greatest exponent that a result can have if `clamp` is set.
    #[name("Etop")]
    fn top_exponent(_: &Vm, this: &Ref<Context>) -> i64 {
        this.settings.get().top_exponent()
    }

    /// Return Decimal(10), the base of the arithmetic.
    fn radix(_: &Vm, _this: &Value) -> Ref<Number> {
        Ref::new(Number::of_int(10))
    }

    /// Return x itself, as a Decimal has only one encoding.
    fn canonical(_: &Vm, _this: &Value, x: &Value) -> PyResult {
        expect_decimal(x).cloned()
    }

    /// Return True for any Decimal, as it has only one encoding.
    fn is_canonical(_: &Vm, _this: &Value, x: &Value) -> PyResult<bool> {
        expect_decimal(x).map(|_| true)
    }

    /// Return x as a Decimal, without rounding.
    fn copy_decimal(vm: &Vm, _this: &Value, x: &Value) -> PyResult {
        match x.get::<Number>() {
            Some(_) => Ok(x.clone()),
            None => Ok(convert::expect_operand(vm, x)?.into_owned().into()),
        }
    }

    /// Return `Decimal(num)` rounded by this context. A string may have no white space or underscores.
    fn create_decimal(vm: &Vm, this: &Ref<Context>, #[default(omitted, "'0'")] num: Option<&Value>) -> PyResult {
        convert::create(vm, this, num)
    }

    /// Return the value of a float or an int, rounded by this context.
    fn create_decimal_from_float(vm: &Vm, this: &Ref<Context>, f: &Value) -> PyResult {
        let exact = convert::of_float_or_int(f)?;
        this.run(vm, |env| env.finish(exact))
    }
);

#[inline]
pub fn of(this: &Value) -> &Context {
    this.this::<Context>()
}

impl Context {
    pub fn new(settings: Settings, traps: Conditions) -> Ref<Context> {
        Ref::new(Context { settings: settings.into(), flags: SignalSet::new(0), traps: SignalSet::new(traps) })
    }

    pub fn without_flags(&self) -> Ref<Context> {
        Context::new(self.settings.get(), self.traps.get())
    }

    pub fn copy(&self) -> Ref<Context> {
        let copy = self.without_flags();
        copy.flags.set(self.flags.get());
        copy
    }

    /// Runs an operation under these settings, and signals what it meets.
    #[inline]
    pub fn run<T: Into<Value>>(&self, vm: &Vm, operation: impl FnOnce(&mut Env) -> PyResult<T>) -> PyResult {
        let mut env = Env::new(vm, self.settings.get());
        let result = operation(&mut env)?;
        self.signal(vm, env.conditions)?;
        Ok(result.into())
    }

    /// Sets the flags, and raises if any of them is trapped.
    #[inline]
    pub fn signal(&self, vm: &Vm, conditions: Conditions) -> PyResult<()> {
        self.flags.set(self.flags.get() | conditions);
        match conditions & self.traps.get() {
            0 => Ok(()),
            trapped => signals::raise_trapped(vm, trapped),
        }
    }
}

/// Applies those arguments for `PROPERTIES` that are present and not `None`.
pub fn apply_changes(vm: &Vm, this: &Value, arguments: [Option<&Value>; 8]) -> PyResult<()> {
    let arguments = arguments.map(|argument| argument.and_then(Value::unless_none));
    for (property, argument) in PROPERTIES.iter().zip(&arguments[..SETTING_COUNT]) {
        property.set.zip(*argument).map_or(Ok(()), |(set, value)| set(vm, this, Some(value)))?;
    }
    let mut sets = [&of(this).flags, &of(this).traps].into_iter().zip(&arguments[SETTING_COUNT..]);
    sets.try_for_each(|(set, argument)| argument.map_or(Ok(()), |source| set.initialize(vm, source)))
}

fn not_deleted(value: Option<&Value>) -> PyResult<&Value> {
    value.ok_or_else(|| error!(AttributeError, "context attributes cannot be deleted"))
}

fn expect_decimal(value: &Value) -> PyResult<&Value> {
    value.get::<Number>().map(|_| value).ok_or_else(|| error!(TypeError, "argument must be a Decimal"))
}

pub fn to_integer(vm: &Vm, value: &Value) -> PyResult<i64> {
    if !value.is_int_like() {
        raise!(TypeError, "an integer is required");
    }
    Ok(vm.to_isize(value)? as i64)
}

fn bounded(vm: &Vm, value: &Value, range: RangeInclusive<i64>, valid: &str) -> PyResult<i64> {
    Some(to_integer(vm, value)?)
        .filter(|n| range.contains(n))
        .ok_or_else(|| error!(ValueError, "valid range for {valid}"))
}

fn to_switch(vm: &Vm, value: &Value, name: &str) -> PyResult<bool> {
    match to_integer(vm, value)? {
        n @ (0 | 1) => Ok(n == 1),
        _ => raise!(ValueError, "valid values for {name} are 0 or 1"),
    }
}

fn rounding_name(rounding: Rounding) -> Ref<Str> {
    Str::intern(ROUNDINGS[rounding as usize].0)
}

pub fn to_rounding(name: &Value) -> PyResult<Rounding> {
    let found = name.get::<Str>().and_then(|name| ROUNDINGS.iter().find(|known| known.0.as_bytes() == name.as_bytes()));
    found.map(|known| known.1).ok_or_else(|| {
        error!(
            TypeError,
            "valid values for rounding are:\n  [ROUND_CEILING, ROUND_FLOOR, ROUND_UP, ROUND_DOWN,\n   \
             ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_HALF_EVEN,\n   ROUND_05UP]"
        )
    })
}
