//! Tuples with named fields that native modules return, such as `os.stat_result`.
//!
//! An instance wraps the tuple of its visible fields, and keeps a tuple of the others in a second slot.

use super::descriptors::binding_target;
use super::sequence::write_repr;
use super::tuple::TUPLE;
use crate::prelude::*;
use crate::runtime::{InstanceLayout, NativeFunction, Owner};

const HIDDEN_SLOT: usize = 1;

/// `name` has its module in front. Fields after the first `visible` are reached only by name, and
/// those with an empty name only by index.
pub fn new_class(vm: &Vm, name: &str, fields: &[&str], visible: usize) -> PyResult<Ref<Class>> {
    let (module, name) = name.rsplit_once('.').unwrap_or(("builtins", name));
    let base = vm.class(&TUPLE);
    let layout = InstanceLayout { fixed_slots: HIDDEN_SLOT as u32 + 1, ..base.layout };
    let class = Class::unfinished(Str::intern(name), Dict::with_capacity(fields.len() + 12), None, layout);
    class.bases.set(Tuple::of([base.to_value()]));
    class.base.set(Some(base.clone()));
    class.mro.set(Tuple::of([&[class.to_value()], &base.mro.get()[..]].concat()));
    class.flags.set(base.flags.get());
    base.add_subclass(&class);

    let names = |fields: &[&str]| fields.iter().map(|field| Str::intern(field).into()).collect::<Vec<Value>>();
    let named_visible: Vec<_> = fields[..visible].iter().copied().filter(|field| !field.is_empty()).collect();
    class.dict.define("__module__", module);
    class.dict.define("__doc__", Value::NONE);
    class.dict.define("__match_args__", Tuple::of(names(&named_visible)));
    class.dict.define("__field_names__", Tuple::of(names(fields)));
    class.dict.define("n_fields", fields.len());
    class.dict.define("n_sequence_fields", visible);
    class.dict.define("n_unnamed_fields", visible - named_visible.len());
    for def in METHODS {
        class.dict.define(def.name, Ref::new(NativeFunction { def, owner: Owner::Type(&TUPLE), receiver: None }));
    }
    for (index, field) in fields.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
        class.dict.define(field, Ref::new(Member { index }));
    }
    Ok(class)
}

pub fn new(vm: &Vm, class: &Ref<Class>, mut values: Vec<Value>) -> PyResult {
    let hidden = values.split_off(Fields::of(vm, class)?.visible.min(values.len()));
    let instance = vm.new_instance(class, Some(Value::tuple(values)));
    instance.replace_slot(HIDDEN_SLOT, Value::tuple(hidden));
    Ok(instance.into())
}

/// What a class says about its fields.
struct Fields {
    class_name: String,
    names: Ref<Tuple>,
    visible: usize,
}

impl Fields {
    fn of(vm: &Vm, class: &Class) -> PyResult<Fields> {
        let has_room = class.layout.fixed_slots as usize > HIDDEN_SLOT && class.is_subclass_of(vm.class(&TUPLE));
        let read = || {
            let names = class.find(name!("__field_names__"))?.into_exact::<Tuple>().ok()?;
            let visible = names.len().min(class.find(name!("n_sequence_fields"))?.as_small_int()? as usize);
            let class_name = format!("{}.{class}", class.find(name!("__module__"))?.exact::<Str>()?);
            Some(Fields { class_name: class_name.trim_start_matches("builtins.").into(), names, visible })
        };
        read().filter(|_| has_room).ok_or_else(|| error!(TypeError, "'{class}' is not a struct sequence"))
    }

    fn named(&self) -> impl Iterator<Item = (usize, &Ref<Str>)> {
        let names = self.names.iter().enumerate();
        names.filter_map(|(index, name)| Some((index, name.exact::<Str>().filter(|name| !name.is_empty())?)))
    }

    fn values(&self, this: &Value) -> Vec<Value> {
        (0..self.names.len()).map(|index| field_at(this, index).unwrap_or_default()).collect()
    }
}

fn field_at(this: &Value, index: usize) -> Option<Value> {
    let instance = this.exact::<Instance>().filter(|instance| instance.shape().fixed as usize > HIDDEN_SLOT)?;
    let visible = this.get::<Tuple>()?;
    match index.checked_sub(visible.len()) {
        None => Some(visible[index].clone()),
        Some(index) => {
            Some(instance.slot(HIDDEN_SLOT).exact::<Tuple>().and_then(|rest| rest.get(index).cloned()).into())
        }
    }
}

natives!(
    static NEW: Constructor;

    fn structseq(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] sequence: &Value,
        #[named(omitted)] dict: Option<&Value>,
    ) -> PyResult {
        let fields = Fields::of(vm, class)?;
        if !vm.is_iterable(sequence) {
            raise!(TypeError, "constructor requires a sequence");
        }
        let mut values = vm.collect(sequence)?;
        let (name, least, most, given) = (&fields.class_name, fields.visible, fields.names.len(), values.len());
        if !(least..=most).contains(&given) {
            let article = if least == most {
                "a"
            } else if given < least {
                "an at least"
            } else {
                "an at most"
            };
            raise!(
                TypeError,
                "{name}() takes {article} {}-sequence ({given}-sequence given)",
                given.clamp(least, most)
            );
        }
        values.resize(most, Value::NONE);
        if let Some(extra) = dict {
            let Some(extra) = extra.get::<Dict>() else {
                raise!(TypeError, "{name}() takes a dict as second arg, if any")
            };
            if !assign_by_name(&fields, &mut values, given, extra.copy()).is_empty() {
                raise!(TypeError, "{name}() got duplicate or unexpected field name(s)");
            }
        }
        // An unnamed field stands in for the hidden field that lends it its name, if that was not given.
        for (index, (hidden, _)) in fields.named().enumerate().take(least).filter(|(_, (hidden, _))| *hidden >= least) {
            if values[hidden].is_none() {
                values[hidden] = values[index].clone();
            }
        }
        new(vm, class, values)
    }
);

natives!(
    static METHODS: Methods;

    /// Make an instance from a sequence of fields, and perhaps a dict of those that only have names.
    #[staticmethod]
    fn __new__(vm: &Vm, #[forward] args: Args<'_>) -> PyResult {
        let Some(class) = args.positional().first().and_then(Value::exact::<Class>) else {
            raise!(TypeError, "structseq.__new__(X): X is not a type object")
        };
        (NEW.construct)(vm, class, args.receiver().1)
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Wtf8Buf> {
        vm.check_native_stack()?;
        let fields = Fields::of(vm, &vm.class_of(this))?;
        let mut out = Wtf8Buf::from(format!("{}(", fields.class_name));
        // As in CPython, unnamed fields borrow the names of the hidden fields that follow.
        for (index, ((_, name), value)) in fields.named().zip(this.this::<Tuple>().iter()).enumerate() {
            out.push_str(&format!("{}{name}=", if index > 0 { ", " } else { "" }));
            write_repr(vm, value, &mut out)?;
        }
        out.push_str(")");
        Ok(out)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        let class = vm.class_of(this);
        let (fields, hidden) = (Fields::of(vm, &class)?, Dict::empty());
        for (index, name) in fields.named().filter(|&(index, _)| index >= fields.visible) {
            hidden.set_name(name, field_at(this, index).into());
        }
        Ok([class.into(), Value::tuple([this.unwrapped().clone(), hidden.into()])])
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult {
        let class = vm.class_of(this);
        let fields = Fields::of(vm, &class)?;
        if fields.named().count() < fields.names.len() {
            raise!(
                TypeError,
                "__replace__() is not supported for {} because it has unnamed field(s)",
                fields.class_name
            );
        }
        let mut values = fields.values(this);
        let unexpected = assign_by_name(&fields, &mut values, 0, changes.keywords_dict());
        if !unexpected.is_empty() {
            let names = Value::list(vm.collect(unexpected.as_value())?);
            raise!(TypeError, "got unexpected field name(s): {}", vm.repr(&names)?);
        }
        new(vm, &class, values)
    }
);

/// Takes the fields from number `first` on out of `given`, and returns what is left of it.
fn assign_by_name(fields: &Fields, values: &mut [Value], first: usize, given: Ref<Dict>) -> Ref<Dict> {
    for (index, name) in fields.named().filter(|&(index, _)| index >= first) {
        if let Some(value) = given.remove_name(name) {
            values[index] = value;
        }
    }
    given
}

/// The descriptor of one field.
struct Member {
    index: usize,
}

trace_fields!(Member);
payload!(Member, MEMBER);

static MEMBER: TypeDef = TypeDef::of::<Member>("field_descriptor").methods(MEMBER_METHODS);

natives!(
    static MEMBER_METHODS: Methods;

    fn __get__(vm: &Vm, this: &Ref<Member>, instance: &Value, owner: Option<&Value>) -> PyResult {
        let Some(object) = binding_target(instance, owner)? else { return Ok(this.to_value()) };
        field_at(object, this.index)
            .ok_or_else(|| error!(TypeError, "descriptor doesn't apply to a '{}' object", vm.class_of(object)))
    }

    fn __set__(_: &Vm, _this: &Value, _instance: &Value, _value: &Value) -> PyResult<()> {
        raise!(AttributeError, "readonly attribute")
    }

    fn __delete__(_: &Vm, _this: &Value, _instance: &Value) -> PyResult<()> {
        raise!(AttributeError, "readonly attribute")
    }
);
