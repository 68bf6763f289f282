//! `TypeVar`, `ParamSpec` and `TypeVarTuple`.

use super::deferred::{Deferred, constant_evaluator};
use super::{call_typing, calling_module, check_type, no_default, unpack};
use crate::builtins::union;
use crate::prelude::*;

/// The data of all three types, whose values are instances that wrap it.
#[derive(Default)]
pub struct TypeParameter {
    name: Value,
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
    .doc("Type variable.")
    .constructor(new_type_var)
    .method_tables(&[METHODS, union::CHECKED_OPERATORS])
    .methods(&[
        def2("__typing_subst__", |vm, this, value| call_typing(vm, "_typevar_subst", &[this.clone(), value.clone()])),
        def3("__typing_prepare_subst__", supply_default),
    ])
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
    .doc("Parameter specification variable.")
    .constructor(|vm, class, args| from_arguments(vm, "paramspec", args)?.in_calling_module(vm, class))
    .method_tables(&[METHODS, union::CHECKED_OPERATORS])
    .methods(&[
        def2("__typing_subst__", |vm, this, value| call_typing(vm, "_paramspec_subst", &[this.clone(), value.clone()])),
        def_positional("__typing_prepare_subst__", 3, 3, |vm, all| call_typing(vm, "_paramspec_prepare_subst", all)),
    ])
    .properties(&[
        NAME,
        DEFAULT,
        EVALUATE_DEFAULT,
        BOUND,
        COVARIANT,
        CONTRAVARIANT,
        INFER_VARIANCE,
        Property::read_only("args", |vm, this| Component::of(vm, vm.class(&PARAM_SPEC_ARGS), this)),
        Property::read_only("kwargs", |vm, this| Component::of(vm, vm.class(&PARAM_SPEC_KWARGS), this)),
    ]);

pub static TYPE_VAR_TUPLE: TypeDef = declare("typing.TypeVarTuple")
    .doc("Type variable tuple. A specialized form of type variable that enables variadic generics.")
    .constructor(|vm, class, args| {
        let ([name], [default]) = args.bind("typevartuple", ["name"], ["*default"])?;
        TypeParameter::named(vm, "typevartuple", name, default)?.in_calling_module(vm, class)
    })
    .method_tables(&[METHODS])
    .methods(&[
        def1("__iter__", |vm, this| vm.iter(&Value::tuple([unpack(vm, this)?]))),
        def2("__typing_subst__", |_, _, _| raise!(TypeError, "Substitution of bare TypeVarTuple is not supported")),
        def_positional("__typing_prepare_subst__", 3, 3, |vm, all| call_typing(vm, "_typevartuple_prepare_subst", all)),
    ])
    .properties(&[NAME, DEFAULT, EVALUATE_DEFAULT]);

const NO_SUBCLASSING: NativeDef = def2("__mro_entries__", |vm, this, _| {
    raise!(TypeError, "Cannot subclass an instance of {}", vm.class_of(this).name.get())
});

static METHODS: &[NativeDef] = &[
    NO_SUBCLASSING,
    def1("__repr__", repr),
    def1("__reduce__", |_, this| Ok(data(this).name.clone())),
    def1("has_default", |_, this| Ok(data(this).default.is_given().into())),
];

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

    fn in_calling_module(self, vm: &Vm, class: &Ref<Class>) -> PyResult {
        let parameter = vm.instantiate(class, Ref::new(self))?;
        vm.setattr(&parameter, name!("__module__"), calling_module(vm))?;
        Ok(parameter)
    }
}

/// Binds the arguments that `TypeVar` and `ParamSpec` have in common.
fn from_arguments(vm: &Vm, function: &str, args: Args<'_>) -> PyResult<TypeParameter> {
    let options = ["*bound", "*default", "*covariant", "*contravariant", "*infer_variance"];
    let ([name], [bound, default, flags @ ..]) = args.bind(function, ["name"], options)?;
    let parameter = TypeParameter::named(vm, function, name, default)?;
    let [covariant, contravariant, infer_variance] = flags.map(|flag| flag.map_or(Ok(false), |flag| vm.truth(flag)));
    let (covariant, contravariant, infer_variance) = (covariant?, contravariant?, infer_variance?);
    if covariant && contravariant {
        raise!(ValueError, "Bivariant types are not supported.");
    }
    if infer_variance && (covariant || contravariant) {
        raise!(ValueError, "Variance cannot be specified with infer_variance.");
    }
    let bound = bound.and_then(Value::unless_none).map(|bound| check_type(vm, bound, "Bound must be a type."));
    Ok(TypeParameter {
        bound: Deferred::known(bound.transpose()?),
        covariant,
        contravariant,
        infer_variance,
        ..parameter
    })
}

fn new_type_var(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let (name, constraints) = args.positional().split_at(args.positional().len().min(1));
    let others = [name, &args.values[args.positional().len()..]].concat();
    let mut parameter = from_arguments(vm, "typevar", Args { values: &others, names: args.names })?;
    match constraints.len() {
        0 => {}
        1 => raise!(TypeError, "A single constraint is not allowed"),
        _ if parameter.bound.is_given() => raise!(TypeError, "Constraints cannot be combined with bound=..."),
        _ => parameter.constraints = Deferred::known(Some(Tuple::from_slice(constraints).into())),
    }
    parameter.in_calling_module(vm, class)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let parameter = data(this);
    let sign = match (parameter.covariant, parameter.contravariant) {
        _ if parameter.infer_variance || vm.is_a(this, &TYPE_VAR_TUPLE) => "",
        (true, _) => "+",
        (_, true) => "-",
        _ => "~",
    };
    Ok(format!("{sign}{}", parameter.name.this::<Str>()).into())
}

/// Adds a `TypeVar`'s default to the arguments of `alias[...]`, if they stop just short of it.
fn supply_default(vm: &Vm, this: &Value, alias: &Value, arguments: &Value) -> PyResult {
    let parameters = vm.iter(&vm.getattr(alias, name!("__parameters__"))?)?;
    let Some(index) = vm.search(&parameters, this)? else { raise!(ValueError, "sequence.index(x): x not in sequence") };
    let given = vm.len(arguments)?;
    if index < given {
        return Ok(arguments.clone());
    }
    if index == given
        && let Some(default) = data(this).default.get(vm)?
    {
        return vm.binary(BinaryOp::Add, arguments, &Value::tuple([default]));
    }
    raise!(TypeError, "Too few arguments for {}; actual {given}, expected at least {}", vm.str(alias)?, index + 1)
}

/// `P.args` or `P.kwargs`.
struct Component {
    origin: Value,
}

trace_fields!(Component: origin);
payload!(Component, PARAM_SPEC_ARGS);

impl Component {
    fn of(vm: &Vm, class: &Ref<Class>, origin: &Value) -> PyResult {
        vm.instantiate(class, Ref::new(Component { origin: origin.clone() }))
    }

    const fn declare(name: &'static str) -> TypeDef {
        TypeDef::of::<Component>(name)
            .weakly_referable()
            .unhashable()
            .constructor(|vm, class, args| Component::of(vm, class, args.bind("paramspecargs", ["origin"], [])?.0[0]))
            .methods(COMPONENT_METHODS)
            .properties(COMPONENT_PROPERTIES)
    }
}

pub static PARAM_SPEC_ARGS: TypeDef =
    Component::declare("typing.ParamSpecArgs").doc("The args for a ParamSpec object.");
pub static PARAM_SPEC_KWARGS: TypeDef =
    Component::declare("typing.ParamSpecKwargs").doc("The kwargs for a ParamSpec object.");

static COMPONENT_METHODS: &[NativeDef] = &[
    NO_SUBCLASSING,
    def1("__repr__", |vm, this| {
        let origin = &this.this::<Component>().origin;
        let shown = if vm.is_a(origin, &PARAM_SPEC) { vm.str(&data(origin).name)? } else { vm.repr(origin)? };
        Ok(format!("{shown}.{}", if vm.is_a(this, &PARAM_SPEC_ARGS) { "args" } else { "kwargs" }).into())
    }),
    def2("__eq__", |vm, left, right| {
        if !vm.class_of(left).is(&vm.class_of(right)) {
            return Ok(Value::NOT_IMPLEMENTED);
        }
        vm.compare(CompareOp::Eq, &left.this::<Component>().origin, &right.this::<Component>().origin)
    }),
];

static COMPONENT_PROPERTIES: &[Property] =
    &[Property::read_only("__origin__", |_, this| Ok(this.this::<Component>().origin.clone()))];
