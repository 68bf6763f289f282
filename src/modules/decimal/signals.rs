//! The exception classes that stand for conditions.

use super::number::Conditions;
use super::number::condition::*;
use super::shared;
use crate::prelude::*;

/// The keys of `flags` and `traps`. Of several that are trapped at once, the first is raised.
pub const SIGNALS: [(&str, Conditions); 9] = [
    ("InvalidOperation", ANY_INVALID),
    ("FloatOperation", FLOAT_OPERATION),
    ("DivisionByZero", DIVISION_BY_ZERO),
    ("Overflow", OVERFLOW),
    ("Underflow", UNDERFLOW),
    ("Subnormal", SUBNORMAL),
    ("Inexact", INEXACT),
    ("Rounded", ROUNDED),
    ("Clamped", CLAMPED),
];

/// What `InvalidOperation` stands for.
const INVALID_CONDITIONS: [(&str, Conditions); 5] = [
    ("InvalidOperation", INVALID_OPERATION),
    ("ConversionSyntax", CONVERSION_SYNTAX),
    ("DivisionImpossible", DIVISION_IMPOSSIBLE),
    ("DivisionUndefined", DIVISION_UNDEFINED),
    ("InvalidContext", INVALID_CONTEXT),
];

/// Each class, after its bases: those of this module, and a built-in one.
const HIERARCHY: [(&str, &[&str], Option<Exc>); 14] = [
    ("DecimalException", &[], Some(Exc::ArithmeticError)),
    ("Clamped", &["DecimalException"], None),
    ("Rounded", &["DecimalException"], None),
    ("Inexact", &["DecimalException"], None),
    ("Subnormal", &["DecimalException"], None),
    ("Underflow", &["Inexact", "Rounded", "Subnormal"], None),
    ("Overflow", &["Inexact", "Rounded"], None),
    ("DivisionByZero", &["DecimalException"], Some(Exc::ZeroDivisionError)),
    ("FloatOperation", &["DecimalException"], Some(Exc::TypeError)),
    ("InvalidOperation", &["DecimalException"], None),
    ("ConversionSyntax", &["InvalidOperation"], None),
    ("DivisionImpossible", &["InvalidOperation"], None),
    ("DivisionUndefined", &["InvalidOperation"], Some(Exc::ZeroDivisionError)),
    ("InvalidContext", &["InvalidOperation"], None),
];

/// As in `HIERARCHY`.
pub struct Exceptions(Vec<Ref<Class>>);

impl Exceptions {
    pub fn new(vm: &Vm) -> PyResult<Exceptions> {
        let mut made = Exceptions(Vec::new());
        for (name, own_bases, builtin_base) in HIERARCHY {
            let bases = own_bases.iter().map(|base| made.named(base));
            let bases: Vec<_> =
                bases.chain(builtin_base.map(|base| vm.exception_class(base))).map(Ref::to_value).collect();
            made.0.push(vm.new_class(&format!("decimal.{name}"), &bases, Dict::empty())?);
        }
        Ok(made)
    }

    pub fn define_all(&self, namespace: &Dict) {
        HIERARCHY.iter().zip(&self.0).for_each(|((name, ..), class)| namespace.define(name, class.clone()));
    }

    fn named(&self, name: &str) -> &Ref<Class> {
        &self.0[HIERARCHY.iter().position(|entry| entry.0 == name).expect("the tables name only these classes")]
    }

    /// Each signal's class, and its conditions.
    pub fn signals(&self) -> impl Iterator<Item = (&Ref<Class>, Conditions)> {
        SIGNALS.iter().map(|&(name, conditions)| (self.named(name), conditions))
    }

    /// The signals of those conditions.
    pub fn list(&self, conditions: Conditions) -> Value {
        Value::list(
            self.signals().filter(|signal| signal.1 & conditions != 0).map(|signal| signal.0.to_value()).collect(),
        )
    }

    pub fn conditions_of(&self, signal: &Value) -> PyResult<Conditions> {
        let found = self.signals().find(|(class, _)| class.as_value().is(signal));
        found.map(|(_, conditions)| conditions).ok_or_else(unknown_signal)
    }
}

pub fn unknown_signal() -> PyErr {
    error!(
        KeyError,
        "valid values for signals are:\n  [InvalidOperation, FloatOperation, DivisionByZero,\n   \
         Overflow, Underflow, Subnormal, Inexact, Rounded,\n   Clamped]"
    )
}

/// Raises the first signal that is trapped, if any, with the list of all the trapped conditions.
#[cold]
pub fn raise_trapped(vm: &Vm, trapped: Conditions) -> PyResult<()> {
    let exceptions = &shared(vm)?.exceptions;
    let Some((class, _)) = exceptions.signals().find(|signal| signal.1 & trapped != 0) else { return Ok(()) };
    let met = INVALID_CONDITIONS.iter().chain(&SIGNALS[1..]).filter(|condition| condition.1 & trapped != 0);
    Err(vm.error_of(class, Value::list(met.map(|(name, _)| exceptions.named(name).to_value()).collect())))
}

/// The names of the signals, as a context's `repr` lists them.
pub fn describe(conditions: Conditions) -> String {
    let mut present: Vec<_> = SIGNALS.iter().filter(|signal| signal.1 & conditions != 0).collect();
    present.sort_by_key(|signal| (signal.1 & conditions).trailing_zeros());
    present.iter().map(|signal| signal.0).collect::<Vec<_>>().join(", ")
}
