//! Bounds, defaults and alias values, which are evaluated when first asked for.

use crate::builtins::generic_alias;
use crate::prelude::*;

/// The formats of `annotationlib` that matter here.
const VALUE_FORMAT: i64 = 1;
const STRING_FORMAT: i64 = 4;

/// A value, a function that computes it, both, or neither.
#[derive(Default)]
pub struct Deferred {
    value: Field<Option<Value>>,
    function: Field<Option<Value>>,
}

trace_fields!(Deferred: value, function);

impl Deferred {
    pub fn known(value: Option<Value>) -> Deferred {
        Deferred { value: Field::new(value), function: Field::default() }
    }

    pub fn defer(&self, function: &Value) {
        self.function.set(Some(function.clone()));
    }

    pub fn is_given(&self) -> bool {
        self.value.is_some() || self.function.is_some()
    }

    pub fn get(&self, vm: &Vm) -> PyResult<Option<Value>> {
        if let (false, Some(function)) = (self.value.is_some(), self.function.get()) {
            self.value.set(Some(vm.call(&function, &[VALUE_FORMAT.into()])?));
        }
        Ok(self.value.get())
    }

    /// What an `evaluate_...` attribute holds.
    pub fn evaluator(&self) -> Option<Value> {
        self.function.get().or_else(|| self.value.get().map(constant_evaluator))
    }
}

pub fn constant_evaluator(value: Value) -> Value {
    Ref::new(ConstantEvaluator(value)).into()
}

struct ConstantEvaluator(Value);

trace_fields!(ConstantEvaluator: 0);
payload!(ConstantEvaluator, CONSTANT_EVALUATOR);

static CONSTANT_EVALUATOR: TypeDef = TypeDef::of::<ConstantEvaluator>("_typing._ConstEvaluator")
    .callable(|vm, evaluator, args| {
        let format = match args.values {
            _ if !args.names.is_empty() => raise!(TypeError, "constevaluator.__call__() takes no keyword arguments"),
            [format] => vm.to_i64(format)?,
            given => raise!(TypeError, "constevaluator.__call__() takes exactly 1 argument ({} given)", given.len()),
        };
        let value = &evaluator.this::<ConstantEvaluator>().0;
        match value.get::<Tuple>() {
            _ if format != STRING_FORMAT => Ok(value.clone()),
            Some(types) => Ok(format!("({})", generic_alias::join_types(vm, types, ", ")?).into()),
            None => Ok(generic_alias::show_type(vm, value)?.into()),
        }
    })
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<ConstantEvaluator>) -> PyResult<String> {
        Ok(format!("<constevaluator {}>", vm.repr(&this.0)?))
    }
);
