//! `OSError`, and the choice of its subclass by error number.

use super::{Exception, Member, base, join, member};
use crate::prelude::*;
use crate::runtime::exception::os_error_class;
use crate::runtime::{NativeFunction, Owner};

natives!(
    pub static NEW: Constructor;

    fn new(vm: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        let is_generic = class.is(vm.exception_class(Exc::OSError));
        let class = if is_generic { vm.exception_class(os_error_class(args.positional())) } else { class };
        let this = Exception::instance(vm, class, Tuple::empty());
        if !is_filled_by_init(vm, class) {
            fill(vm, &this, args)?;
        }
        Ok(this)
    }
);

natives!(
    pub static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        if is_filled_by_init(vm, &vm.class_of(this)) {
            fill(vm, this, args)?;
        }
        Ok(())
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        let [errno, message, filename, filename2] =
            [Member::Errno, Member::Message, Member::Filename, Member::Filename2]
                .map(|it| Exception::of(this).stored(it));
        if filename.is_none() && (errno.is_none() || message.is_none()) {
            return base::__str__(vm, this);
        }
        let (errno, message) = (vm.str(&errno.into())?, vm.str(&message.into())?);
        Ok(match (filename, filename2) {
            (Some(from), Some(to)) => {
                join(&[&"[Errno ", &errno, &"] ", &message, &": ", &vm.repr(&from)?, &" -> ", &vm.repr(&to)?])
            }
            (Some(filename), None) => join(&[&"[Errno ", &errno, &"] ", &message, &": ", &vm.repr(&filename)?]),
            (None, _) => join(&[&"[Errno ", &errno, &"] ", &message]),
        })
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Value {
        let exception = Exception::of(this);
        let mut arguments = exception.arguments.get().to_vec();
        if let Some(filename) = exception.stored(Member::Filename).filter(|_| arguments.len() == 2) {
            arguments.push(filename);
            arguments.extend(exception.stored(Member::Filename2).into_iter().flat_map(|second| [Value::NONE, second]));
        }
        base::reduction(vm, this, Tuple::of(arguments), base::attributes(this))
    }
);

pub const PROPERTIES: &[Property] = &[
    member!("errno", Errno),
    member!("strerror", Message),
    member!("filename", Filename),
    member!("filename2", Filename2),
    Property::writable("characters_written", |_, this| characters_written(this), set_characters_written),
];

/// A subclass that defines `__init__` but not `__new__` may take other arguments, so `__new__` leaves them alone.
fn is_filled_by_init(vm: &Vm, class: &Class) -> bool {
    let is_inherited = |name| {
        let owner = vm.lookup(class, name).and_then(|method| Some(method.exact::<NativeFunction>()?.owner));
        matches!(owner, Some(Owner::Type(_)))
    };
    class.def.is_none() && !is_inherited(name!("__init__")) && is_inherited(name!("__new__"))
}

fn fill(vm: &Vm, this: &Value, args: Args<'_>) -> PyResult<()> {
    let (class, exception) = (vm.class_of(this), Exception::of(this));
    if !args.names.is_empty() {
        raise!(TypeError, "{class}() takes no keyword arguments");
    }
    let mut arguments = args.values;
    if (2..=5).contains(&arguments.len()) {
        exception.set_members(&[Member::Errno, Member::Message], arguments);
        if let Some(third) = arguments.get(2).and_then(Value::unless_none) {
            let is_number = vm.has_index(third) || third.unwrapped().as_float().is_some();
            if is_number && class.is(vm.exception_class(Exc::BlockingIOError)) {
                set_characters_written(vm, this, Some(third))?;
            } else {
                exception.set_member(Member::Filename, Some(third));
                exception.set_member(Member::Filename2, arguments.get(4).and_then(Value::unless_none));
                arguments = &arguments[..2];
            }
        }
    }
    exception.arguments.set(Tuple::from_slice(arguments));
    Ok(())
}

fn characters_written(this: &Value) -> PyResult {
    Exception::of(this).stored(Member::CharactersWritten).ok_or_else(|| error!(AttributeError, "characters_written"))
}

fn set_characters_written(vm: &Vm, this: &Value, count: Option<&Value>) -> PyResult<()> {
    let count = match count {
        Some(count) => Some(vm.to_isize_or(count, Exc::ValueError)?.into()),
        None => characters_written(this).map(|_| None)?,
    };
    Exception::of(this).set_member(Member::CharactersWritten, count.as_ref());
    Ok(())
}
