//! `ast.AST`, the base of the node classes.

use super::{Classes, Node, is_node};
use crate::builtins::{self, generic_alias, union};
use crate::prelude::*;

/// How many levels of a tree `repr` spells out.
const REPR_DEPTH: u32 = 3;

pub static AST: TypeDef = TypeDef::plain("ast.AST")
    .subclassable()
    .with_dict()
    .constructor(|vm, class, _| Ok(vm.new_instance(class, None).into()))
    .setup(|_, class| {
        for name in ["_fields", "__match_args__", "_attributes"] {
            class.dict.define(name, Tuple::empty());
        }
        class.dict.define("_field_types", Ref::new(FieldTypes { known: Dict::empty() }));
    })
    .methods(&[
        def_keywords("__init__", initialize),
        def_keywords("__replace__", replace),
        def1("__reduce__", reduce),
        def1("__repr__", |vm, this| Ok(describe(vm, this, REPR_DEPTH)?.into())),
    ]);

/// The descriptor behind `_field_types`, which keeps hundreds of type expressions out of the import.
struct FieldTypes {
    /// By the name of the class.
    known: Ref<Dict>,
}

trace_fields!(FieldTypes: known);
payload!(FieldTypes, FIELD_TYPES);
static FIELD_TYPES: TypeDef =
    TypeDef::of::<FieldTypes>("ast.field_types").methods(&[def_positional("__get__", 2, 3, field_types)]);

fn field_types(vm: &Vm, arguments: &[Value]) -> PyResult {
    let classes = Classes::of(vm)?;
    let class = arguments.get(2).and_then(Value::get::<Class>).cloned().unwrap_or_else(|| vm.class_of(&arguments[1]));
    let is_concrete = |node: &Node| Node::all().all(|other| other.base() != *node);
    let Some(node) = classes.node_of(&class).filter(is_concrete) else {
        raise!(AttributeError, "type object '{class}' has no attribute '_field_types'");
    };
    let (known, key) = (&arguments[0].this::<FieldTypes>().known, Str::intern(node.name()));
    if let Some(types) = known.get_name(&key) {
        return Ok(types);
    }
    let types = Dict::empty();
    for (name, kind) in node.fields() {
        let item = match kind.trim_end_matches(['?', '*']) {
            "str" => vm.class(&builtins::str::STR),
            "int" => vm.class(&builtins::int::INT),
            "object" => vm.class(&builtins::object::OBJECT),
            other => &classes[Node::all().find(|node| node.name() == other).unwrap_or(Node::AST)].class,
        };
        let whole = match kind.as_bytes() {
            [.., b'?'] => union::or(vm, item.as_value(), &Value::NONE)?,
            [.., b'*'] => generic_alias::new(vm, vm.class(&builtins::list::LIST).as_value(), item.as_value())?,
            _ => item.to_value(),
        };
        types.define(name, whole);
    }
    known.set_name(&key, types.to_value());
    Ok(types.into())
}

/// The names in the class attribute `list`, such as `_fields`.
fn names(vm: &Vm, node: &Value, list: &Ref<Str>) -> PyResult<Vec<Ref<Str>>> {
    let names = vm.collect(&vm.getattr(vm.class_of(node).as_value(), list)?)?;
    names.iter().map(|name| vm.expect_str(name, "attribute name").map(Str::interned)).collect()
}

fn deprecate(vm: &Vm, problem: &str) -> PyResult<()> {
    vm.warn(Exc::DeprecationWarning, problem, 1)
}

fn initialize(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let (class, mut missing) = (vm.class_of(this), names(vm, this, name!("_fields"))?);
    if args.positional().len() > missing.len() {
        let (bound, plural) =
            (if missing.is_empty() { "" } else { "at most " }, if missing.len() == 1 { "" } else { "s" });
        raise!(TypeError, "{class} constructor takes {bound}{} positional argument{plural}", missing.len());
    }
    let by_position: Vec<_> = missing.drain(..args.positional().len()).collect();
    for (name, value) in by_position.iter().zip(args.values) {
        vm.setattr(this, name, value.clone())?;
    }
    for (name, value) in args.keywords() {
        let name = Str::interned(name);
        let is_among = |names: &[Ref<Str>]| names.iter().any(|known| known.is(&name));
        if is_among(&by_position) {
            raise!(TypeError, "{class} got multiple values for argument '{name}'");
        }
        if !is_among(&missing) && !is_among(&names(vm, this, name!("_attributes"))?) {
            let advice = "Support for arbitrary keyword arguments is deprecated and will be removed in Python 3.15.";
            deprecate(vm, &format!("{class}.__init__ got an unexpected keyword argument '{name}'. {advice}"))?;
        }
        missing.retain(|field| !field.is(&name));
        vm.setattr(this, &name, value.clone())?;
    }
    missing.iter().try_for_each(|name| set_default(vm, this, name))?;
    Ok(Value::NONE)
}

fn set_default(vm: &Vm, this: &Value, name: &Ref<Str>) -> PyResult<()> {
    const NOTICE: &str = "This will become an error in Python 3.15.";
    let (classes, class) = (Classes::of(vm)?, vm.class_of(this));
    let Some(types) = vm.getattr_optional(class.as_value(), name!("_field_types"))? else { return Ok(()) };
    match vm.getitem_optional(&types, name.as_value())? {
        None => deprecate(vm, &format!("Field '{name}' is missing from {class}._field_types. {NOTICE}")),
        Some(kind) if union::members(&kind).is_some() => Ok(()),
        Some(kind) if kind.is(classes[Node::expr_context].class.as_value()) => {
            vm.setattr(this, name, classes[Node::Load].shared_instance.clone().into())
        }
        Some(kind) if vm.getattr_optional(&kind, name!("__origin__"))?.is_some() => {
            vm.setattr(this, name, Value::list(Vec::new()))
        }
        Some(_) => {
            deprecate(vm, &format!("{class}.__init__ missing 1 required positional argument: '{name}'. {NOTICE}"))
        }
    }
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    if !args.positional().is_empty() {
        raise!(TypeError, "__replace__() takes no positional arguments");
    }
    let (class, keywords) = (vm.class_of(this), args.keywords_dict());
    let known = [names(vm, this, name!("_fields"))?, names(vm, this, name!("_attributes"))?].concat();
    if let Some((name, _)) = args.keywords().find(|(name, _)| known.iter().all(|field| **field != ***name)) {
        raise!(TypeError, "{class}.__replace__ got an unexpected keyword argument '{name}'.");
    }
    for name in known.iter().filter(|name| keywords.find_name(name).is_none()) {
        if let Some(value) = vm.getattr_optional(this, name)? {
            keywords.set_name(name, value);
        }
    }
    let mut missing = names(vm, this, name!("_fields"))?;
    missing.retain(|name| keywords.find_name(name).is_none());
    if !missing.is_empty() {
        let mut quoted: Vec<_> = missing.iter().map(|name| format!("'{name}'")).collect();
        quoted.sort_unstable();
        let plural = if missing.len() == 1 { "" } else { "s" };
        raise!(
            TypeError,
            "{class}.__replace__ missing {} keyword argument{plural}: {}.",
            missing.len(),
            quoted.join(", ")
        );
    }
    vm.call_with_dict(class.as_value(), &[], Some(&keywords))
}

/// Placeholders for the leading fields keep the constructor from warning that they are missing.
fn reduce(vm: &Vm, this: &Value) -> PyResult {
    let (state, mut placeholders) = (vm.getattr(this, name!("__dict__"))?, Vec::new());
    for name in names(vm, this, name!("_fields"))? {
        if !vm.contains(&state, name.as_value())? {
            break;
        }
        placeholders.push(Value::NONE);
    }
    Ok(Value::tuple([vm.class_of(this).into(), Value::tuple(placeholders), state]))
}

fn describe(vm: &Vm, value: &Value, depth: u32) -> PyResult<String> {
    vm.check_native_stack()?;
    if let Some(list) = value.exact::<List>().filter(|list| list.item(0).is_some()) {
        let items = list.to_vec();
        let item =
            |item: &Value| if is_node(vm, item) { describe(vm, item, depth) } else { Ok(vm.repr(item)?.to_string()) };
        return Ok(match &items[..] {
            [first, last] => format!("[{}, {}]", item(first)?, item(last)?),
            [first, .., last] => format!("[{}, ..., {}]", item(first)?, item(last)?),
            _ => format!("[{}]", item(&items[0])?),
        });
    }
    if !is_node(vm, value) {
        return Ok(vm.repr(value)?.to_string());
    }
    if depth == 0 {
        return Ok(format!("{}(...)", vm.class_of(value)));
    }
    let field = |name| Ok(format!("{name}={}", describe(vm, &vm.getattr(value, &name)?, depth - 1)?));
    let fields = names(vm, value, name!("_fields"))?.into_iter().map(field).collect::<PyResult<Vec<_>>>()?;
    Ok(format!("{}({})", vm.class_of(value), fields.join(", ")))
}
