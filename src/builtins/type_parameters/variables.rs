//! `TypeVar`, `ParamSpec` and `TypeVarTuple`.

use super::components::{self, PARAM_SPEC_ARGS, PARAM_SPEC_KWARGS};
use super::deferred::{Deferred, constant_evaluator};
use super::{call_typing, calling_module, check_type, no_default, unpack};
use crate::builtins::union;
use crate::prelude::*;

/// The data of all three types, whose values are instances that wrap it.
#[derive(Default)]
pub struct TypeParameter {
    pub name: Value,
    pub bound: Deferred,
    pub constraints: Deferred,
    pub default: Deferred,
    covariant: bool,
    contravariant: bool,
    infer_variance: bool,
}

trace_fields!(TypeParameter: name, bound, constraints, default);
payload!(TypeParameter, TYPE_VAR);

const fn declare(name: &'static str) -> TypeDef {
    TypeDef::of::<TypeParameter>(name).with_dict().weakly_referable()
}

pub static TYPE_VAR: TypeDef = declare("typing.TypeVar")
    .new(&NEW_TYPE_VAR)
    .method_tables(&[METHODS, NO_SUBCLASSING, union::CHECKED_OPERATORS])
    .methods(TYPE_VAR_METHODS)
    .properties(&[
        NAME,
        DEFAULT,
        EVALUATE_DEFAULT,
        BOUND,
        COVARIANT,
        CONTRAVARIANT,
        INFER_VARIANCE,
        Property::read_only("__constraints__", |vm, this| {
            Ok(data(this).constraints.get(vm)?.unwrap_or_else(|| Tuple::empty().into()))
        }),
        Property::read_only("evaluate_bound", |_, this| Ok(data(this).bound.evaluator().into())),
        Property::read_only("evaluate_constraints", |_, this| Ok(data(this).constraints.evaluator().into())),
    ]);

pub static PARAM_SPEC: TypeDef = declare("typing.ParamSpec")
    .new(&NEW_PARAM_SPEC)
    .method_tables(&[METHODS, NO_SUBCLASSING, union::CHECKED_OPERATORS])
    .methods(PARAM_SPEC_METHODS)
    .properties(&[
        NAME,
        DEFAULT,
        EVALUATE_DEFAULT,
        BOUND,
        COVARIANT,
        CONTRAVARIANT,
        INFER_VARIANCE,
        Property::read_only("args", |vm, this| components::new(vm, vm.class(&PARAM_SPEC_ARGS), this)),
        Property::read_only("kwargs", |vm, this| components::new(vm, vm.class(&PARAM_SPEC_KWARGS), this)),
    ]);

pub static TYPE_VAR_TUPLE: TypeDef = declare("typing.TypeVarTuple")
    .new(&NEW_TYPE_VAR_TUPLE)
    .method_tables(&[METHODS, NO_SUBCLASSING])
    .methods(TYPE_VAR_TUPLE_METHODS)
    .properties(&[NAME, DEFAULT, EVALUATE_DEFAULT]);

const NAME: Property = Property::field("__name__", |_, this| Ok(data(this).name.clone()));
const BOUND: Property = Property::read_only("__bound__", |vm, this| Ok(data(this).bound.get(vm)?.into()));
const DEFAULT: Property =
    Property::read_only("__default__", |vm, this| Ok(data(this).default.get(vm)?.unwrap_or_else(|| no_default(vm))));
const EVALUATE_DEFAULT: Property = Property::read_only("evaluate_default", |vm, this| {
    let is_declared = || this.this::<Instance>().attribute(name!("__module__")).is_none();
    Ok(data(this).default.evaluator().or_else(|| (!is_declared()).then(|| constant_evaluator(no_default(vm)))).into())
});
const COVARIANT: Property = Property::field("__covariant__", |_, this| Ok(data(this).covariant.into()));
const CONTRAVARIANT: Property = Property::field("__contravariant__", |_, this| Ok(data(this).contravariant.into()));
const INFER_VARIANCE: Property = Property::field("__infer_variance__", |_, this| Ok(data(this).infer_variance.into()));

fn data(parameter: &Value) -> &TypeParameter {
    parameter.this::<TypeParameter>()
}

impl TypeParameter {
    /// A parameter in the square brackets of a definition.
    pub fn declared(name: &Value) -> TypeParameter {
        TypeParameter { name: name.clone(), infer_variance: true, ..TypeParameter::default() }
    }

    fn named(vm: &Vm, function: &str, name: &Value, default: Option<&Value>) -> PyResult<TypeParameter> {
        vm.expect_str(name, &format!("{function}() argument 'name'"))?;
        let default = Deferred::known(default.filter(|default| !default.is(&no_default(vm))).cloned());
        Ok(TypeParameter { name: name.clone(), default, ..TypeParameter::default() })
    }

    pub fn instance(self, vm: &Vm, def: &'static TypeDef) -> PyResult {
        vm.instantiate(vm.class(def), Ref::new(self))
    }

    /// Adds the options that `TypeVar` and `ParamSpec` have in common.
    fn constrained(self, bound: Option<Value>, variance: [bool; 3]) -> PyResult<TypeParameter> {
        let [covariant, contravariant, infer_variance] = variance;
        if covariant && contravariant {
            raise!(ValueError, "Bivariant types are not supported.");
        }
        if infer_variance && (covariant || contravariant) {
            raise!(ValueError, "Variance cannot be specified with infer_variance.");
        }
        Ok(TypeParameter { bound: Deferred::known(bound), covariant, contravariant, infer_variance, ..self })
    }

    fn in_calling_module(self, vm: &Vm, class: &Ref<Class>) -> PyResult {
        let parameter = vm.instantiate(class, Ref::new(self))?;
        vm.setattr(&parameter, name!("__module__"), calling_module(vm))?;
        Ok(parameter)
    }
}

natives!(
    static NEW_TYPE_VAR: Constructor;

    /// A variable that stands for one type, as the `T` of `def first[T](items: list[T]) -> T` does.
    ///
    /// That type must be one of the `constraints`, or else a subtype of `bound`.
    fn typevar(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] name: &Value,
        #[rest] constraints: &[Value],
        #[keyword] bound: Option<&Value>,
        #[keyword(omitted)] default: Option<&Value>,
        #[keyword(False)] covariant: bool,
        #[keyword(False)] contravariant: bool,
        #[keyword(False)] infer_variance: bool,
    ) -> PyResult {
        let parameter = TypeParameter::named(vm, "typevar", name, default)?;
        let checked_bound = bound.map(|bound| check_type(vm, bound, "Bound must be a type.")).transpose()?;
        let mut parameter = parameter.constrained(checked_bound, [covariant, contravariant, infer_variance])?;
        match constraints.len() {
            0 => {}
            1 => raise!(TypeError, "A single constraint is not allowed"),
            _ if bound.is_some() => raise!(TypeError, "Constraints cannot be combined with bound=..."),
            _ => parameter.constraints = Deferred::known(Some(Tuple::from_slice(constraints).into())),
        }
        parameter.in_calling_module(vm, class)
    }
);

natives!(
    static NEW_PARAM_SPEC: Constructor;

    /// A variable that stands for a callable's parameters, as the `P` of `def wrap[**P](f: Callable[P, int])` does.
    ///
    /// Its `args` and `kwargs` annotate a function that passes those parameters on:
    ///
    ///     >>> Options = ParamSpec("Options")
    ///     >>> Options.args, Options.kwargs
    ///     (Options.args, Options.kwargs)
    fn paramspec(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] name: &Value,
        #[keyword] bound: Option<&Value>,
        #[keyword(omitted)] default: Option<&Value>,
        #[keyword(False)] covariant: bool,
        #[keyword(False)] contravariant: bool,
        #[keyword(False)] infer_variance: bool,
    ) -> PyResult {
        TypeParameter::named(vm, "paramspec", name, default)?
            .constrained(bound.cloned(), [covariant, contravariant, infer_variance])?
            .in_calling_module(vm, class)
    }
);

natives!(
    static NEW_TYPE_VAR_TUPLE: Constructor;

    /// A variable that stands for any number of types, as the `Ts` of `class Row[*Ts]` does.
    fn typevartuple(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] name: &Value,
        #[keyword(omitted)] default: Option<&Value>,
    ) -> PyResult {
        TypeParameter::named(vm, "typevartuple", name, default)?.in_calling_module(vm, class)
    }
);

natives!(
    pub(super) static NO_SUBCLASSING: Methods;

    /// Raise TypeError: this cannot be a base class.
    fn __mro_entries__(vm: &Vm, this: &Value, _object: &Value) -> PyResult {
        raise!(TypeError, "Cannot subclass an instance of {}", vm.class_of(this).name.get())
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> String {
        let parameter = data(this);
        let sign = match (parameter.covariant, parameter.contravariant) {
            _ if parameter.infer_variance || vm.is_a(this, &TYPE_VAR_TUPLE) => "",
            (true, _) => "+",
            (_, true) => "-",
            _ => "~",
        };
        format!("{sign}{}", parameter.name.this::<Str>())
    }

    fn __reduce__(_: &Vm, this: &Ref<TypeParameter>) -> Value {
        this.name.clone()
    }

    /// Return whether the parameter has a default, without evaluating it.
    fn has_default(_: &Vm, this: &Ref<TypeParameter>) -> bool {
        this.default.is_given()
    }
);

natives!(
    static TYPE_VAR_METHODS: Methods;

    /// Return the type that takes this variable's place, after checking it.
    fn __typing_subst__(vm: &Vm, this: &Value, arg: &Value) -> PyResult {
        call_typing(vm, "_typevar_subst", &[this.clone(), arg.clone()])
    }

    /// Return the arguments of `alias[...]`, with the default added if they stop just short of it.
    fn __typing_prepare_subst__(vm: &Vm, this: &Value, alias: &Value, args: &Value) -> PyResult {
        let parameters = vm.iter(&vm.getattr(alias, name!("__parameters__"))?)?;
        let Some(index) = vm.search(&parameters, this)? else {
            raise!(ValueError, "sequence.index(x): x not in sequence")
        };
        let given = vm.len(args)?;
        if index < given {
            return Ok(args.clone());
        }
        if index == given
            && let Some(default) = data(this).default.get(vm)?
        {
            return vm.binary(BinaryOp::Add, args, &Value::tuple([default]));
        }
        raise!(TypeError, "Too few arguments for {}; actual {given}, expected at least {}", vm.str(alias)?, index + 1)
    }
);

natives!(
    static PARAM_SPEC_METHODS: Methods;

    /// Return the parameters that take this variable's place, after checking them.
    #[name("__typing_subst__")]
    fn substitute_param_spec(vm: &Vm, this: &Value, arg: &Value) -> PyResult {
        call_typing(vm, "_paramspec_subst", &[this.clone(), arg.clone()])
    }

    /// Return the arguments of `alias[...]`, with those for this variable as one tuple.
    #[name("__typing_prepare_subst__")]
    fn prepare_param_spec(vm: &Vm, this: &Value, alias: &Value, args: &Value) -> PyResult {
        call_typing(vm, "_paramspec_prepare_subst", &[this.clone(), alias.clone(), args.clone()])
    }
);

natives!(
    static TYPE_VAR_TUPLE_METHODS: Methods;

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        vm.iter(&Value::tuple([unpack(vm, this)?]))
    }

    /// Raise TypeError: only the unpacked form, `*Ts`, can be replaced.
    #[name("__typing_subst__")]
    fn substitute_type_var_tuple(_: &Vm, _this: &Value, _arg: &Value) -> PyResult {
        raise!(TypeError, "Substitution of bare TypeVarTuple is not supported")
    }

    /// Return the arguments of `alias[...]`, with those for this variable as one tuple.
    #[name("__typing_prepare_subst__")]
    fn prepare_type_var_tuple(vm: &Vm, this: &Value, alias: &Value, args: &Value) -> PyResult {
        call_typing(vm, "_typevartuple_prepare_subst", &[this.clone(), alias.clone(), args.clone()])
    }
);
