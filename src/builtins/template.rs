//! `string.templatelib.Template` and `Interpolation`, the values of t-strings.

use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::native::{FromArgument, Place};

/// There is one more string than there are interpolations, and the two alternate.
pub struct Template {
    strings: Ref<Tuple>,
    interpolations: Ref<Tuple>,
}

pub struct Interpolation {
    value: Value,
    expression: Value,
    conversion: Value,
    format_spec: Value,
}

trace_fields!(Template: strings, interpolations);
trace_fields!(Interpolation: value, expression, conversion, format_spec);
payload!(Template, TEMPLATE);
payload!(Interpolation, INTERPOLATION);

/// Numbered from 1 in the argument of `BUILD_INTERPOLATION`.
const CONVERSIONS: [&str; 3] = ["s", "r", "a"];

pub fn new_template(_: &Vm, strings: &Value, interpolations: &Value) -> PyResult {
    Ok(Ref::new(Template {
        strings: strings.this::<Tuple>().clone(),
        interpolations: interpolations.this::<Tuple>().clone(),
    })
    .into())
}

pub fn new_interpolation(_: &Vm, value: &Value, expression: &Value, conversion: u32, spec: &Value) -> PyResult {
    let conversion = conversion.checked_sub(1).map(|index| CONVERSIONS[index as usize]).into();
    let (value, expression, format_spec) = (value.clone(), expression.clone(), spec.clone());
    Ok(Ref::new(Interpolation { value, expression, conversion, format_spec }).into())
}

pub static TEMPLATE: TypeDef = TypeDef::of::<Template>("string.templatelib.Template")
    .generic()
    .new(&NEW_TEMPLATE)
    .properties(&[
        Property::read_only("strings", |_, this| Ok(this.this::<Template>().strings.to_value())),
        Property::read_only("interpolations", |_, this| Ok(this.this::<Template>().interpolations.to_value())),
        Property::read_only("values", |_, this| {
            let interpolations = &this.this::<Template>().interpolations;
            Ok(Value::tuple(interpolations.iter().map(|each| each.this::<Interpolation>().value.clone())))
        }),
    ])
    .methods(TEMPLATE_METHODS);

natives!(
    static NEW_TEMPLATE: Constructor;

    /// The strings and interpolations of a t-string. They may be given in any order.
    #[name("Template")]
    fn template(vm: &Vm, _: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        if !args.names.is_empty() {
            raise!(TypeError, "Template.__new__ only accepts *args arguments");
        }
        join(vm, args.values)
    }
);

natives!(
    static TEMPLATE_METHODS: Methods;

    fn __iter__(vm: &Vm, this: &Ref<Template>) -> PyResult {
        vm.iter(&Value::tuple(this.parts()))
    }

    fn __add__(vm: &Vm, this: &Ref<Template>, other: &Value) -> PyResult {
        if let Some(other) = other.exact::<Template>() {
            return join(vm, &[this.parts(), other.parts()].concat());
        }
        let class = vm.class_of(other);
        if vm.lookup(&class, name!("__radd__")).is_some() {
            return Ok(Value::NOT_IMPLEMENTED);
        }
        raise!(TypeError, "can only concatenate {0} (not \"{class}\") to {0}", TEMPLATE.name)
    }

    fn __repr__(vm: &Vm, this: &Ref<Template>) -> PyResult<String> {
        let [strings, interpolations] = this.fields();
        Ok(format!("Template(strings={}, interpolations={})", vm.repr(&strings)?, vm.repr(&interpolations)?))
    }

    fn __reduce__(vm: &Vm, this: &Ref<Template>) -> PyResult<[Value; 2]> {
        Ok([import::attribute(vm, "string.templatelib", "_template_unpickle")?, Value::tuple(this.fields())])
    }
);

impl Template {
    fn fields(&self) -> [Value; 2] {
        [self.strings.to_value(), self.interpolations.to_value()]
    }

    /// The interpolations and the strings that are not empty, in order.
    fn parts(&self) -> Vec<Value> {
        let mut parts = Vec::new();
        for (index, string) in self.strings.iter().enumerate() {
            parts.extend((!string.this::<Str>().is_empty()).then(|| string.clone()));
            parts.extend(self.interpolations.get(index).cloned());
        }
        parts
    }
}

/// A template of `parts`, in which neighbouring strings are merged.
fn join(vm: &Vm, parts: &[Value]) -> PyResult {
    let (mut strings, mut interpolations, mut text) = (Vec::new(), Vec::new(), Wtf8Buf::new());
    for part in parts {
        if let Some(string) = part.get::<Str>() {
            text.push_wtf8(string.text());
        } else if part.exact::<Interpolation>().is_some() {
            strings.push(std::mem::take(&mut text).into());
            interpolations.push(part.clone());
        } else {
            let class = vm.class_of(part);
            raise!(TypeError, "Template.__new__ *args need to be of type 'str' or 'Interpolation', got {class}");
        }
    }
    strings.push(text.into());
    Ok(Ref::new(Template { strings: Tuple::of(strings), interpolations: Tuple::of(interpolations) }).into())
}

pub static INTERPOLATION: TypeDef = TypeDef::of::<Interpolation>("string.templatelib.Interpolation")
    .generic()
    .new(&NEW_INTERPOLATION)
    .setup(|_, class| {
        let names = ["value", "expression", "conversion", "format_spec"];
        class.dict.define("__match_args__", Value::tuple(names.map(Value::from)));
    })
    .properties(&[
        Property::read_only("value", |_, this| Ok(this.this::<Interpolation>().value.clone())),
        Property::read_only("expression", |_, this| Ok(this.this::<Interpolation>().expression.clone())),
        Property::read_only("conversion", |_, this| Ok(this.this::<Interpolation>().conversion.clone())),
        Property::read_only("format_spec", |_, this| Ok(this.this::<Interpolation>().format_spec.clone())),
    ])
    .methods(INTERPOLATION_METHODS);

fn fields(interpolation: &Interpolation) -> Value {
    let Interpolation { value, expression, conversion, format_spec } = interpolation;
    Value::tuple([value, expression, conversion, format_spec].map(Value::clone))
}

/// A `str` or an instance of a subclass, as it was given.
struct AnyStr(Value);

impl FromArgument<'_> for AnyStr {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<AnyStr> {
        <&Ref<Str>>::from_argument(value, place).map(|_| AnyStr(value.clone()))
    }
}

natives!(
    static NEW_INTERPOLATION: Constructor;

    /// One replacement field of a t-string: its value, its source text, and how it asks to be shown.
    #[name("Interpolation")]
    fn interpolation(
        _: &Vm,
        _: &Ref<Class>,
        #[named] value: &Value,
        #[named("")] expression: AnyStr,
        #[named] conversion: Option<AnyStr>,
        #[named("")] format_spec: AnyStr,
    ) -> PyResult<Ref<Interpolation>> {
        let conversion = conversion.map_or(Value::NONE, |letter| letter.0);
        if conversion.get::<Str>().is_some_and(|letter| CONVERSIONS.iter().all(|known| letter != known)) {
            raise!(ValueError, "Interpolation() argument 'conversion' must be one of 's', 'a' or 'r'");
        }
        let (value, expression, format_spec) = (value.clone(), expression.0, format_spec.0);
        Ok(Ref::new(Interpolation { value, expression, conversion, format_spec }))
    }
);

natives!(
    static INTERPOLATION_METHODS: Methods;

    #[name("__repr__")]
    fn show(vm: &Vm, this: &Ref<Interpolation>) -> PyResult<Ref<Str>> {
        Ok(Str::concat(name!("Interpolation"), &*vm.repr(&fields(this))?))
    }

    #[name("__reduce__")]
    fn reduce(vm: &Vm, this: &Ref<Interpolation>) -> [Value; 2] {
        [vm.class(&INTERPOLATION).to_value(), fields(this)]
    }
);
