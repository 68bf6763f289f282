//! `string.templatelib.Template` and `Interpolation`, the values of t-strings.

use crate::prelude::*;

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
    .doc("The strings and interpolations of a t-string.")
    .generic()
    .constructor(|vm, _, args| {
        if !args.names.is_empty() {
            raise!(TypeError, "Template.__new__ only accepts *args arguments");
        }
        join(vm, args.values)
    })
    .properties(&[
        Property::read_only("strings", |_, this| Ok(this.this::<Template>().strings.to_value())),
        Property::read_only("interpolations", |_, this| Ok(this.this::<Template>().interpolations.to_value())),
        Property::read_only("values", |_, this| {
            let interpolations = &this.this::<Template>().interpolations;
            Ok(Value::tuple(interpolations.iter().map(|each| each.this::<Interpolation>().value.clone())))
        }),
    ])
    .methods(&[
        def1("__iter__", |vm, this| vm.iter(&Value::tuple(this.this::<Template>().parts()))),
        def2("__add__", concatenate),
        def1("__repr__", |vm, this| {
            let [strings, interpolations] = this.this::<Template>().fields();
            Ok(format!("Template(strings={}, interpolations={})", vm.repr(&strings)?, vm.repr(&interpolations)?).into())
        }),
        def1("__reduce__", |vm, this| {
            let rebuild = vm.import_attribute("string.templatelib", "_template_unpickle")?;
            Ok(Value::tuple([rebuild, Value::tuple(this.this::<Template>().fields())]))
        }),
    ]);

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

fn concatenate(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    if let Some(other) = other.exact::<Template>() {
        return join(vm, &[this.this::<Template>().parts(), other.parts()].concat());
    }
    let class = vm.class_of(other);
    if vm.lookup(&class, name!("__radd__")).is_some() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    raise!(TypeError, "can only concatenate {0} (not \"{class}\") to {0}", TEMPLATE.name)
}

pub static INTERPOLATION: TypeDef = TypeDef::of::<Interpolation>("string.templatelib.Interpolation")
    .doc("One replacement field of a t-string.")
    .generic()
    .constructor(construct_interpolation)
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
    .methods(&[
        def1("__repr__", |vm, this| Ok(Str::concat(name!("Interpolation"), &*vm.repr(&fields(this))?).into())),
        def1("__reduce__", |vm, this| Ok(Value::tuple([vm.class(&INTERPOLATION).to_value(), fields(this)]))),
    ]);

fn fields(interpolation: &Value) -> Value {
    let Interpolation { value, expression, conversion, format_spec } = &**interpolation.this();
    Value::tuple([value, expression, conversion, format_spec].map(Value::clone))
}

fn construct_interpolation(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([value], [expression, conversion, format_spec]) =
        args.bind("Interpolation", ["value"], ["expression", "conversion", "format_spec"])?;
    let text = |argument: Option<&Value>, name: &str| match argument {
        Some(text) => vm.expect_str(text, &format!("Interpolation() argument '{name}'")).map(|_| text.clone()),
        None => Ok("".into()),
    };
    let expression = text(expression, "expression")?;
    let conversion = match conversion.and_then(Value::unless_none) {
        Some(letter) => text(Some(letter), "conversion")?,
        None => Value::NONE,
    };
    if conversion.get::<Str>().is_some_and(|letter| CONVERSIONS.iter().all(|known| letter != known)) {
        raise!(ValueError, "Interpolation() argument 'conversion' must be one of 's', 'a' or 'r'");
    }
    let format_spec = text(format_spec, "format_spec")?;
    Ok(Ref::new(Interpolation { value: value.clone(), expression, conversion, format_spec }).into())
}
