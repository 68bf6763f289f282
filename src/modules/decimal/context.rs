//! The class `Context`.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::number::{Conditions, Env, MAX_EXPONENT, MAX_PRECISION, Number, Rounding, Settings};
use super::signal_dict::SignalSet;
use super::{convert, operations, shared, signals};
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

/// The parameters of the constructor: the settings, and then the two sets of signals.
const PARAMETERS: [&str; 8] = ["prec", "rounding", "Emin", "Emax", "capitals", "clamp", "flags", "traps"];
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

/// In the order of `PARAMETERS`.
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
    .doc("The precision, rounding and range of exponents of decimal operations, with their flags and traps.")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, shared(vm)?.default_context().copy()))
    .properties(PROPERTIES)
    .method_tables(&[operations::OF_CONTEXT])
    .methods(&[
        def_keywords("__init__", |vm, args| {
            let (this, args) = args.receiver();
            configure(vm, this, args.bind("Context", [], PARAMETERS)?.1).map(Value::from)
        }),
        def1("__repr__", repr),
        def1("__reduce__", reduce),
        def1("__copy__", |_, this| Ok(of(this).copy().into())),
        def1("copy", |_, this| Ok(of(this).copy().into())),
        def1("clear_flags", |_, this| clear(&of(this).flags)),
        def1("clear_traps", |_, this| clear(&of(this).traps)),
        def1("Etiny", |_, this| Ok(of(this).settings.get().tiny_exponent().into())),
        def1("Etop", |_, this| Ok(of(this).settings.get().top_exponent().into())),
        def1("radix", |_, _| Ok(Number::of_int(10).into())),
        def2("canonical", |_, _, n| expect_decimal(n).cloned()),
        def2("is_canonical", |_, _, n| expect_decimal(n).map(|_| true.into())),
        def2("copy_decimal", |vm, _, n| match n.get::<Number>() {
            Some(_) => Ok(n.clone()),
            None => Ok(convert::expect_operand(vm, n)?.into_owned().into()),
        }),
        def_positional("create_decimal", 1, 2, |vm, args| convert::create(vm, of(&args[0]), args.get(1))),
        def2("create_decimal_from_float", |vm, this, x| {
            let exact = convert::of_float_or_int(x)?;
            of(this).run(vm, |env| env.finish(exact))
        }),
    ]);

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

/// Applies those arguments for `PARAMETERS` that are present and not `None`.
pub fn configure(vm: &Vm, this: &Value, arguments: [Option<&Value>; 8]) -> PyResult<()> {
    let arguments = arguments.map(|argument| argument.and_then(Value::unless_none));
    for (property, argument) in PROPERTIES.iter().zip(&arguments[..SETTING_COUNT]) {
        property.set.zip(*argument).map_or(Ok(()), |(set, value)| set(vm, this, Some(value)))?;
    }
    let mut sets = [&of(this).flags, &of(this).traps].into_iter().zip(&arguments[SETTING_COUNT..]);
    sets.try_for_each(|(set, argument)| argument.map_or(Ok(()), |source| set.initialize(vm, source)))
}

fn clear(signals: &SignalSet) -> PyResult {
    signals.set(0);
    Ok(Value::NONE)
}

fn not_deleted(value: Option<&Value>) -> PyResult<&Value> {
    value.ok_or_else(|| error!(AttributeError, "context attributes cannot be deleted"))
}

fn expect_decimal(value: &Value) -> PyResult<&Value> {
    value.get::<Number>().map(|_| value).ok_or_else(|| error!(TypeError, "argument must be a Decimal"))
}

fn to_integer(vm: &Vm, value: &Value) -> PyResult<i64> {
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

/// `IEEEContext`.
pub fn for_interchange_format(vm: &Vm, bits: &Value) -> PyResult {
    let bits = to_integer(vm, bits)?;
    if !(1..=MAX_INTERCHANGE_BITS).contains(&bits) || bits % 32 != 0 {
        raise!(ValueError, "argument must be a multiple of 32, with a maximum of {MAX_INTERCHANGE_BITS}");
    }
    let (precision, max_exponent) = (9 * bits / 32 - 2, 3 << (bits / 16 + 3));
    let settings =
        Settings { precision, min_exponent: 1 - max_exponent, max_exponent, clamp: true, ..Settings::DEFAULT };
    Ok(Context::new(settings, 0).into())
}

fn repr(_: &Vm, this: &Value) -> PyResult {
    let Settings { precision, min_exponent, max_exponent, rounding, clamp, capitals } = of(this).settings.get();
    let (rounding, capitals, clamp) = (rounding_name(rounding), u8::from(capitals), u8::from(clamp));
    let [flags, traps] = [&of(this).flags, &of(this).traps].map(|set| signals::describe(set.get()));
    let text = format!(
        "Context(prec={precision}, rounding={rounding}, Emin={min_exponent}, Emax={max_exponent}, \
         capitals={capitals}, clamp={clamp}, flags=[{flags}], traps=[{traps}])"
    );
    Ok(text.into())
}

fn reduce(vm: &Vm, this: &Value) -> PyResult {
    let (exceptions, sets) = (&shared(vm)?.exceptions, [&of(this).flags, &of(this).traps]);
    let settings = PROPERTIES[..SETTING_COUNT].iter().map(|property| (property.get)(vm, this));
    let arguments = settings.chain(sets.map(|set| Ok(exceptions.list(set.get())))).collect::<PyResult<Vec<_>>>()?;
    Ok(Value::tuple([vm.class_of(this).into(), Value::tuple(arguments)]))
}
