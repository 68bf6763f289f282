//! The `Unpickler` type, `load` and `loads`.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use super::hook::{self, Hooked};
use super::input::Input;
use super::load::Loader;
use super::memo::{LoadedObjects, UnpicklerMemoProxy};
use super::{names, unpickling_error};
use crate::prelude::*;
use crate::runtime::codecs::name_argument;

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

const OPTIONS: [&str; 4] = ["*fix_imports", "*encoding", "*errors", "*buffers"];

/// Returns the source, and whether the names of Python 2 are to be translated.
fn open(
    vm: &Vm,
    function: &str,
    [fix_imports, encoding, errors, buffers]: [Option<&Value>; 4],
    input: impl FnOnce() -> PyResult<Input>,
) -> PyResult<(Source, bool)> {
    let text = |value: Option<&Value>, parameter, default| match value {
        Some(value) => name_argument(vm, value, format_args!("{function}() argument '{parameter}'"))
            .map(|text| Cow::Owned(text.to_owned())),
        None => Ok(Cow::Borrowed(default)),
    };
    let fixes_imports = fix_imports.map_or(Ok(true), |flag| vm.truth(flag))?;
    let source = Source {
        encoding: text(encoding, "encoding", "ASCII")?,
        errors: text(errors, "errors", "strict")?,
        input: input()?,
        buffers: buffers.and_then(Value::unless_none).map(|buffers| vm.iter(buffers)).transpose()?,
    };
    Ok((source, fixes_imports))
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

static ATTRIBUTE_METHODS: [NativeDef; 3] = hook::attribute_methods::<Unpickler>();

pub(super) static UNPICKLER: TypeDef = TypeDef::of::<Unpickler>("_pickle.Unpickler")
    .doc(
        "Unpickler(file, *, fix_imports=True, encoding='ASCII', errors='strict', buffers=())\n--\n\n\
         Reads pickles from a binary file.",
    )
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Unpickler::default())))
    .method_tables(&[&ATTRIBUTE_METHODS])
    .methods(&[
        def_keywords("__init__", initialize),
        def1("load", load_method).doc("load($self, /)\n--\n\nRebuild the next object pickled in the file."),
        def3("find_class", |vm, this, module, name| of(this).find_class(vm, module, name)).doc(
            "find_class($self, module_name, global_name, /)\n--\n\nImport a class or a function that a pickle names.",
        ),
        def2("persistent_load", |vm, _, _| Err(no_persistent_load(vm)))
            .doc("persistent_load($self, pid, /)\n--\n\nThe object for which persistent_id gave this key."),
    ])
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

fn initialize(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([file], options) = args.bind("Unpickler", ["file"], OPTIONS)?;
    let (unpickler, (source, fixes_imports)) = (of(this), open(vm, "Unpickler", options, || Input::of_file(vm, file))?);
    unpickler.expect_idle()?;
    if unpickler.source.replace(Some(source)).is_some() {
        unpickler.persistent_load.take();
    }
    unpickler.memo.take();
    unpickler.protocol.set(0);
    unpickler.fixes_imports.set(fixes_imports);
    Ok(Value::NONE)
}

fn load_method(vm: &Vm, this: &Value) -> PyResult {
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

fn load_once(vm: &Vm, (mut source, fixes_imports): (Source, bool)) -> PyResult {
    let unpickler = Unpickler { fixes_imports: Cell::new(fixes_imports), ..Unpickler::default() };
    Loader::run(vm, &unpickler, None, &mut source)
}

pub(super) fn load(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([file], options) = args.bind("load", ["file"], OPTIONS)?;
    load_once(vm, open(vm, "load", options, || Input::of_file(vm, file))?)
}

pub(super) fn loads(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([data], options) = args.bind("loads", ["/data"], OPTIONS)?;
    load_once(vm, open(vm, "loads", options, || vm.to_bytes(data).map(Input::of_bytes))?)
}
