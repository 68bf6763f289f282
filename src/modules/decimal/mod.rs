//! `_decimal`: decimal floating point. The arithmetic is in [`number`]; the rest presents it to Python.

mod class;
mod compare;
mod configure;
mod context;
mod convert;
mod current;
mod format;
mod number;
mod operations;
mod signal_dict;
mod signals;

use std::cell::OnceCell;

use context::{Context, MAX_INTERCHANGE_BITS};
use number::condition::{ANY_INVALID, CLAMPED, DIVISION_BY_ZERO, OVERFLOW, UNDERFLOW};
use number::{MAX_EXPONENT, MAX_PRECISION, Rounding, Settings};

use super::contextvars;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_decimal")
    .doc("Decimal floating-point arithmetic.")
    .types(&[&class::DECIMAL, &context::CONTEXT])
    .functions(FUNCTIONS)
    .setup(setup);

natives!(
    static FUNCTIONS: Functions;

    /// Return the context that operations use unless they are given one.
    fn getcontext(vm: &Vm) -> PyResult {
        current::get(vm)
    }

    /// Make a context the current one.
    fn setcontext(vm: &Vm, context: &Value) -> PyResult<()> {
        current::set(vm, context)
    }

    /// Return a context for the IEEE 754 interchange format of that many bits.
    #[name("IEEEContext")]
    fn for_interchange_format(vm: &Vm, bits: &Value) -> PyResult<Ref<Context>> {
        let bits = context::to_integer(vm, bits)?;
        if !(1..=MAX_INTERCHANGE_BITS).contains(&bits) || bits % 32 != 0 {
            raise!(ValueError, "argument must be a multiple of 32, with a maximum of {MAX_INTERCHANGE_BITS}");
        }
        let (precision, max_exponent) = (9 * bits / 32 - 2, 3 << (bits / 16 + 3));
        let settings =
            Settings { precision, min_exponent: 1 - max_exponent, max_exponent, clamp: true, ..Settings::DEFAULT };
        Ok(Context::new(settings, 0))
    }
);

const TEMPLATE_NAMES: [&str; 3] = ["DefaultContext", "BasicContext", "ExtendedContext"];

/// The objects that an interpreter makes once.
struct Shared {
    exceptions: signals::Exceptions,
    signal_dict: Ref<Class>,
    decimal_tuple: Value,
    /// `numbers.Rational`.
    rational: Value,
    /// As in `TEMPLATE_NAMES`.
    templates: [Ref<Context>; 3],
    /// The context variable that holds the current context.
    variable: Value,
}

#[inline]
fn shared(vm: &Vm) -> PyResult<&Shared> {
    let cell = vm.state::<OnceCell<Shared>>();
    cell.get().map_or_else(|| Shared::new(vm).map(|shared| cell.get_or_init(|| shared)), Ok)
}

impl Shared {
    #[cold]
    fn new(vm: &Vm) -> PyResult<Shared> {
        let decimal = vm.class(&class::DECIMAL).to_value();
        vm.call_method(&import::attribute(vm, "numbers", "Number")?, name!("register"), &[decimal])?;
        let named_tuple = import::attribute(vm, "collections", "namedtuple")?;
        let decimal_tuple = vm.call(&named_tuple, &["DecimalTuple".into(), "sign digits exponent".into()])?;
        vm.setattr(&decimal_tuple, name!("__module__"), "decimal".into())?;

        let errors = ANY_INVALID | DIVISION_BY_ZERO | OVERFLOW;
        let extended = Settings { precision: 9, ..Settings::DEFAULT };
        let variable = contextvars::new_variable("current_context");
        Ok(Shared {
            exceptions: signals::Exceptions::new(vm)?,
            signal_dict: signal_dict::new_class(vm)?,
            decimal_tuple,
            rational: import::attribute(vm, "numbers", "Rational")?,
            templates: [
                Context::new(Settings::DEFAULT, errors),
                Context::new(Settings { rounding: Rounding::HalfUp, ..extended }, errors | UNDERFLOW | CLAMPED),
                Context::new(extended, 0),
            ],
            variable,
        })
    }

    fn default_context(&self) -> &Context {
        &self.templates[0]
    }
}

fn setup(vm: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    let shared = shared(vm)?;
    NativeFunction::define_all(namespace, "_decimal", configure::FUNCTIONS);
    shared.exceptions.define_all(namespace);
    namespace.define("DecimalTuple", shared.decimal_tuple.clone());
    TEMPLATE_NAMES.iter().zip(&shared.templates).for_each(|(name, context)| namespace.define(name, context.clone()));
    context::ROUNDINGS.iter().for_each(|&(name, _)| namespace.define(name, Str::intern(name)));
    namespace.define("MAX_PREC", MAX_PRECISION);
    namespace.define("MAX_EMAX", MAX_EXPONENT);
    namespace.define("MIN_EMIN", -MAX_EXPONENT);
    namespace.define("MIN_ETINY", Settings::WIDEST.tiny_exponent());
    namespace.define("IEEE_CONTEXT_MAX_BITS", MAX_INTERCHANGE_BITS);
    namespace.define("HAVE_CONTEXTVAR", true);
    namespace.define("HAVE_THREADS", true);
    // The version of the specification, and that of the library whose behaviour this module follows.
    namespace.define("__version__", "1.70");
    namespace.define("__libmpdec_version__", "2.5.1");
    Ok(())
}
