//! The `Unpickler` type, `load` and `loads`.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use super::hook::{self, Hooked};
use super::input::Input;
use super::load::Loader;
use super::memo::{LoadedObjects, UnpicklerMemoProxy};
use super::{names, unpickling_error};
use crate::prelude::*;

/// A stream of pickles, and how to read it.
pub(super) struct Source {
    pub input: Input,
    /// For the 8-bit strings of Python 2.
    pub encoding: Cow<'static, str>,
    pub errors: Cow<'static, str>,
    /// An iterator over the out-of-band buffers.
    pub buffers: Option<Value>,
}

trace_fields!(Source: input, buffers);

impl Source {
    pub fn new(
        vm: &Vm,
        input: Input,
        encoding: Option<&str>,
        errors: Option<&str>,
        buffers: Option<&Value>,
    ) -> PyResult<Source> {
        let text = |given: Option<&str>, default| given.map_or(Cow::Borrowed(default), |text| Cow::Owned(text.into()));
        let buffers = buffers.and_then(Value::unless_none).map(|buffers| vm.iter(buffers)).transpose()?;
        Ok(Source { input, encoding: text(encoding, "ASCII"), errors: text(errors, "strict"), buffers })
    }

    pub fn load_once(mut self, vm: &Vm, fixes_imports: bool) -> PyResult {
        let unpickler = Unpickler { fixes_imports: Cell::new(fixes_imports), ..Unpickler::default() };
        Loader::run(vm, &unpickler, None, &mut self)
    }
}

#[derive(Default)]
pub(super) struct Unpickler {
    /// `None` until `__init__` has run, and while `load` has it.
    source: RefCell<Option<Source>>,
    pub memo: RefCell<LoadedObjects>,
    persistent_load: hook::Replacement,
    /// Of the pickle being read.
    pub protocol: Cell<u8>,
    fixes_imports: Cell<bool>,
    is_running: Cell<bool>,
}

trace_fields!(Unpickler: source, memo, persistent_load);
payload!(Unpickler, UNPICKLER);

impl Hooked for Unpickler {
    const HOOK: &'static str = "persistent_load";

    fn replacement(&self) -> &hook::Replacement {
        &self.persistent_load
    }
}

pub(super) static UNPICKLER: TypeDef = TypeDef::of::<Unpickler>("_pickle.Unpickler")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Unpickler::default())))
    .method_tables(&[hook::attribute_methods::<Unpickler>()])
    .methods(METHODS)
    .properties(&[Property::writable(
        "memo",
        |_, this| Ok(Ref::new(UnpicklerMemoProxy(of(this).clone())).into()),
        |vm, this, source| {
            let source = source.ok_or_else(|| error!(TypeError, "attribute deletion is not supported"))?;
            of(this).memo.replace(LoadedObjects::from_value(vm, source)?);
            Ok(())
        },
    )]);

fn of(this: &Value) -> &Ref<Unpickler> {
    this.this()
}

pub(super) fn no_persistent_load(vm: &Vm) -> PyErr {
    let message = "A load persistent id instruction was encountered, but no persistent_load function was specified.";
    unpickling_error(vm, message)
}

impl Unpickler {
    pub fn find_class(&self, vm: &Vm, module: &Value, name: &Value) -> PyResult {
        names::find_class(vm, module, name, self.protocol.get(), self.fixes_imports.get())
    }

    fn expect_idle(&self) -> PyResult<()> {
        if self.is_running.get() {
            raise!(RuntimeError, "Unpickler object is already used");
        }
        Ok(())
    }
}

natives!(
    static METHODS: Methods;

    /// Reads pickles from a binary file. The encoding is for the strings of Python 2.
    #[called("Unpickler")]
    fn __init__(
        vm: &Vm,
        this: &Ref<Unpickler>,
        #[named] file: &Value,
        #[keyword(True)] fix_imports: bool,
        #[keyword(omitted, "'ASCII'")] encoding: Option<&str>,
        #[keyword(omitted, "'strict'")] errors: Option<&str>,
        #[keyword(omitted, "()")] buffers: Option<&Value>,
    ) -> PyResult<()> {
        let source = Source::new(vm, Input::of_file(vm, file)?, encoding, errors, buffers)?;
        this.expect_idle()?;
        if this.source.replace(Some(source)).is_some() {
            this.persistent_load.take();
        }
        this.memo.take();
        this.protocol.set(0);
        this.fixes_imports.set(fix_imports);
        Ok(())
    }

    /// Rebuild the next object pickled in the file.
    fn load(vm: &Vm, this: &Value) -> PyResult {
        let unpickler = of(this);
        unpickler.expect_idle()?;
        let Some(mut source) = unpickler.source.take() else {
            let class = vm.class_of(this);
            return Err(unpickling_error(vm, format!("Unpickler.__init__() was not called by {class}.__init__()")));
        };
        unpickler.is_running.set(true);
        let result = Loader::run(vm, unpickler, Some(this), &mut source);
        unpickler.is_running.set(false);
        unpickler.source.replace(Some(source));
        result
    }

    /// Import a class or a function that a pickle names.
    fn find_class(vm: &Vm, this: &Ref<Unpickler>, module_name: &Value, global_name: &Value) -> PyResult {
        this.find_class(vm, module_name, global_name)
    }

    /// Return the object for which persistent_id() gave this key.
    fn persistent_load(vm: &Vm, _this: &Value, _pid: &Value) -> PyResult {
        Err(no_persistent_load(vm))
    }
);
