//! Functions written in Python, and bound methods.

use super::Code;
use crate::compile::unit::flags;
use crate::prelude::*;
use crate::upward::tier2;
use crate::upward::types;
use std::cell::RefCell;

/// Call [`Vm::function_changing`] before replacing `code`, `defaults` or `keyword_defaults` of a function in use.
#[repr(C)]
pub struct Function {
    pub code: Field<Ref<Code>>,
    pub globals: Ref<Dict>,
    pub builtins: Ref<Dict>,
    /// Cells, one for each free variable of the code.
    pub closure: Field<Option<Ref<Tuple>>>,
    pub defaults: Field<Option<Ref<Tuple>>>,
    pub keyword_defaults: Field<Option<Ref<Dict>>>,
    pub name: Field<Ref<Str>>,
    pub qualname: Field<Ref<Str>>,
    pub doc: Field,
    pub module: Field,
    /// A dict, or an instance of a subclass.
    pub dict: Field<Option<Value>>,
    /// `None` until they are set or computed.
    pub annotations: Field,
    pub annotate: Field,
    /// `None` stands for an empty tuple.
    pub type_params: Field,
    /// The instance of a dict subclass that was given as the globals, if one was; `globals` is what it wraps.
    pub globals_object: Field<Option<Value>>,
}

trace_fields!(Function: code, globals, builtins, closure, defaults, keyword_defaults, name, qualname, doc, module, dict,
    annotations, annotate, type_params, globals_object);
payload!(Function, types::FUNCTION, Function);

/// Builtins that are no exact dict are kept under this key in one, in which every tier then fails to find any name.
fn stood_for() -> &'static Ref<Str> {
    name!("<mapping>")
}

impl Function {
    /// Takes its builtins from `__builtins__` in `globals`, or else from the interpreter.
    pub fn new(vm: &Vm, code: Ref<Code>, globals: Ref<Dict>) -> Ref<Function> {
        let builtins = globals.get_name(name!("__builtins__")).map_or(vm.builtins.clone(), |named| {
            let of_module = || vm.own_dict(&named).filter(|_| vm.is_a(&named, &types::MODULE));
            named.exact::<Dict>().cloned().or_else(of_module).unwrap_or_else(|| {
                let stand_in = Dict::empty();
                stand_in.set_name(stood_for(), named.clone());
                stand_in
            })
        });
        Function::with_builtins(code, globals, builtins)
    }

    /// What the function was given for its builtins.
    pub fn builtins_object(&self) -> Value {
        self.builtins.get_name(stood_for()).unwrap_or_else(|| self.builtins.to_value())
    }

    #[inline]
    pub fn find_builtin(&self, vm: &Vm, name: &Ref<Str>) -> PyResult<Option<Value>> {
        if let Some(found) = self.builtins.get_name(name) {
            return Ok(Some(found));
        }
        self.builtins.get_name(stood_for()).map_or(Ok(None), |mapping| vm.getitem_optional(&mapping, name.as_value()))
    }

    /// A function defined inside this one.
    #[inline]
    pub fn make_inner(&self, code: Ref<Code>) -> Ref<Function> {
        let inner = Function::with_builtins(code, self.globals.clone(), self.builtins.clone());
        inner.globals_object.set(self.globals_object.get());
        inner
    }

    pub fn with_builtins(code: Ref<Code>, globals: Ref<Dict>, builtins: Ref<Dict>) -> Ref<Function> {
        let doc = code.constants.first().filter(|_| code.flags & flags::HAS_DOCSTRING != 0).cloned();
        // A module's name is nearly always its first global.
        let name = name!("__name__");
        let module =
            if globals.key_is(0, name.as_value()) { globals.value_at(0) } else { globals.get_name(name).into() };
        Ref::new(Function {
            name: Field::new(code.name.clone()),
            qualname: Field::new(code.qualname.clone()),
            doc: Field::new(doc.into()),
            module: Field::new(module),
            code: Field::new(code),
            globals,
            builtins,
            closure: Field::default(),
            defaults: Field::default(),
            keyword_defaults: Field::default(),
            dict: Field::default(),
            annotations: Field::default(),
            annotate: Field::default(),
            type_params: Field::default(),
            globals_object: Field::default(),
        })
    }
}

/// Code that frames are still running after their function was given other code. A frame counts only its function.
#[derive(Default)]
pub struct ReplacedCode(RefCell<Vec<Ref<Code>>>);

impl ReplacedCode {
    pub fn keep(&self, code: Ref<Code>) {
        self.0.borrow_mut().push(code);
    }
}

impl Vm {
    /// Revokes generated code that relies on this function's code or defaults.
    pub fn function_changing(&self, function: &Ref<Function>) {
        tier2::object_changing(self, function.as_value());
        let (code, mut replaced) = (function.code.get(), self.replaced_code.0.borrow_mut());
        let is_running = |code: &Code| {
            self.frames.current.get().python_frames().any(|frame| std::ptr::eq(frame.running_code(), code))
        };
        replaced.retain(|other| !other.is(&code) && is_running(other));
        replaced.extend(is_running(&code).then_some(code));
    }
}

pub struct BoundMethod {
    pub function: Value,
    pub receiver: Value,
}

trace_fields!(BoundMethod: function, receiver);
payload!(BoundMethod, types::METHOD);
