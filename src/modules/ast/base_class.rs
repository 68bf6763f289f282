//! `ast.AST`, the base of the node classes.

use super::{Classes, Node, field_types, is_node};
use crate::builtins::union;
use crate::prelude::*;
use crate::runtime::warnings;

/// How many levels of a tree `repr` spells out.
const REPR_DEPTH: u32 = 3;

pub static AST: TypeDef = TypeDef::plain("ast.AST")
    .doc("The base class of the nodes of a syntax tree.")
    .subclassable()
    .with_dict()
    .constructor(|vm, class, _| Ok(vm.new_instance(class, None).into()))
    .setup(|_, class| {
        for name in ["_fields", "__match_args__", "_attributes"] {
            class.dict.define(name, Tuple::empty());
        }
        class.dict.define("_field_types", field_types::descriptor());
    })
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        let (class, mut missing) = (vm.class_of(this), listed(vm, this, name!("_fields"))?);
        if args.positional().len() > missing.len() {
            let (bound, plural) =
                (if missing.is_empty() { "" } else { "at most " }, if missing.len() == 1 { "" } else { "s" });
            raise!(TypeError, "{class} constructor takes {bound}{} positional argument{plural}", missing.len());
        }
        let by_position: Vec<_> = missing.drain(..args.positional().len()).collect();
        for (name, value) in by_position.iter().zip(args.values) {
            vm.setattr(this, &vm.attribute_name(name)?, value.clone())?;
        }
        for (name, value) in args.keywords() {
            let is_it = |field: &Value| field.get::<Str>().is_some_and(|field| **field == **name);
            if by_position.iter().any(is_it) {
                raise!(TypeError, "{class} got multiple values for argument '{name}'");
            }
            if !missing.iter().any(is_it) && !listed(vm, this, name!("_attributes"))?.iter().any(is_it) {
                let advice =
                    "Support for arbitrary keyword arguments is deprecated and will be removed in Python 3.15.";
                deprecate(vm, &format!("{class}.__init__ got an unexpected keyword argument '{name}'. {advice}"))?;
            }
            missing.retain(|field| !is_it(field));
            vm.setattr(this, &Str::interned(name), value.clone())?;
        }
        missing.iter().try_for_each(|name| set_default(vm, this, name))
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] fields: Args<'_>) -> PyResult {
        let (class, keywords) = (vm.class_of(this), fields.keywords_dict());
        let known = [names(vm, this, name!("_fields"))?, names(vm, this, name!("_attributes"))?].concat();
        if let Some((name, _)) = fields.keywords().find(|(name, _)| known.iter().all(|field| **field != ***name)) {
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

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 3]> {
        // Placeholders for the leading fields keep the constructor from warning that they are missing.
        let (state, mut placeholders) = (vm.getattr(this, name!("__dict__"))?, Vec::new());
        for name in names(vm, this, name!("_fields"))? {
            if !vm.contains(&state, name.as_value())? {
                break;
            }
            placeholders.push(Value::NONE);
        }
        Ok([vm.class_of(this).into(), Value::tuple(placeholders), state])
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        describe(vm, this, REPR_DEPTH)
    }
);

/// The items of the class attribute `list`, such as `_fields`.
fn listed(vm: &Vm, node: &Value, list: &Ref<Str>) -> PyResult<Vec<Value>> {
    vm.collect(&vm.getattr(vm.class_of(node).as_value(), list)?)
}

/// Like [`listed`], where they must be strings.
fn names(vm: &Vm, node: &Value, list: &Ref<Str>) -> PyResult<Vec<Ref<Str>>> {
    listed(vm, node, list)?.iter().map(|name| vm.expect_str(name, "attribute name").map(Str::interned)).collect()
}

fn deprecate(vm: &Vm, problem: &str) -> PyResult<()> {
    warnings::warn(vm, Exc::DeprecationWarning, problem, 1)
}

fn set_default(vm: &Vm, this: &Value, name: &Value) -> PyResult<()> {
    const NOTICE: &str = "This will become an error in Python 3.15.";
    let (classes, class) = (Classes::of(vm)?, vm.class_of(this));
    let Some(types) = vm.getattr_optional(class.as_value(), name!("_field_types"))? else { return Ok(()) };
    match vm.getitem_optional(&types, name)? {
        None => deprecate(vm, &format!("Field {} is missing from {class}._field_types. {NOTICE}", vm.repr(name)?)),
        Some(kind) if union::members(&kind).is_some() => Ok(()),
        Some(kind) if kind.is(classes[Node::expr_context].class.as_value()) => {
            vm.setattr(this, &vm.attribute_name(name)?, classes[Node::Load].shared_instance.clone().into())
        }
        Some(kind) if vm.getattr_optional(&kind, name!("__origin__"))?.is_some() => {
            vm.setattr(this, &vm.attribute_name(name)?, Value::list(Vec::new()))
        }
        Some(_) => deprecate(
            vm,
            &format!("{class}.__init__ missing 1 required positional argument: {}. {NOTICE}", vm.repr(name)?),
        ),
    }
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
