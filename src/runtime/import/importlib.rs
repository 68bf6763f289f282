//! Loads the library's `importlib` on demand, and stands in for its objects until then.
//!
//! Specs and file loaders start as instances of native classes, with the attributes that the real ones have, and
//! change class when `importlib` arrives. The standard finders start as proxies, which are then replaced.

use std::cell::{Cell, OnceCell, RefCell};

use super::{finder, library, loader, own_attribute};
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;
use crate::runtime::os_text::encode_os;

pub(super) const BOOTSTRAP: &str = "_frozen_importlib";
pub(super) const EXTERNAL: &str = "_frozen_importlib_external";

/// The objects that start in `sys.meta_path` and `sys.path_hooks`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standard {
    BuiltinImporter,
    FrozenImporter,
    PathFinder,
    FolderHook,
}

impl Standard {
    const ALL: [Standard; 4] =
        [Standard::BuiltinImporter, Standard::FrozenImporter, Standard::PathFinder, Standard::FolderHook];
}

struct Importlib {
    bootstrap: Value,
    external: Value,
    standard: [Value; 4],
    spec_class: Ref<Class>,
    loader_class: Ref<Class>,
    folder_finder_class: Ref<Class>,
}

#[derive(Default)]
struct State {
    loaded: OnceCell<Importlib>,
    is_loading: Cell<bool>,
    /// Module namespaces whose `__spec__` or `__loader__` is a stand-in.
    waiting: RefCell<Vec<Ref<Dict>>>,
}

struct Proxy(Standard);

trace_fields!(Proxy);
payload!(Proxy, PROXY);

static PROXY: TypeDef = TypeDef::of::<Proxy>("_frozen_importlib.Proxy")
    .callable(|vm, this, args| vm.call_args(&real(vm, this)?, args))
    .method_tables(&[SHOWING, FORWARDING]);

static FILE_LOADER: TypeDef =
    TypeDef::plain("_frozen_importlib_external.SourceFileLoader").with_dict().method_tables(&[SHOWING, FORWARDING]);

static SPEC: TypeDef = TypeDef::plain("_frozen_importlib.ModuleSpec")
    .with_dict()
    .unhashable()
    .method_tables(&[SHOWING, COMPARING])
    .properties(&[
        Property::read_only("has_location", |vm, this| vm.getattr(this, name!("_set_fileattr"))),
        Property::read_only("cached", |vm, this| vm.getattr(&real(vm, this)?, name!("cached"))),
        Property::read_only("parent", |vm, this| vm.getattr(&real(vm, this)?, name!("parent"))),
    ]);

natives!(
    static SHOWING: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        vm.repr(&real(vm, this)?)
    }
);

natives!(
    static COMPARING: Methods;

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.compare(CompareOp::Eq, &real(vm, this)?, value)
    }
);

natives!(
    static FORWARDING: Methods;

    /// Load importlib, and return the attribute of the object that this stands for.
    fn __getattr__(vm: &Vm, this: &Value, name: &Ref<Str>) -> PyResult {
        vm.getattr(&real(vm, this)?, &Str::interned(name))
    }
);

/// The object that `stand_in` stands for.
fn real(vm: &Vm, stand_in: &Value) -> PyResult {
    Ok(load(vm)?.adopt(vm, stand_in))
}

impl Importlib {
    fn adopt(&self, vm: &Vm, object: &Value) -> Value {
        if let Some(proxy) = object.exact::<Proxy>() {
            return self.standard[proxy.0 as usize].clone();
        }
        if let Some(instance) = object.exact::<Instance>() {
            if vm.is_a(object, &FILE_LOADER) {
                instance.change_class(self.loader_class.root_shape());
            } else if vm.is_a(object, &SPEC) {
                instance.change_class(self.spec_class.root_shape());
                self.adopt_entry(vm, &instance.dict(), name!("loader"));
            }
        }
        object.clone()
    }

    fn adopt_entry(&self, vm: &Vm, namespace: &Dict, name: &Ref<Str>) {
        if let Some(object) = namespace.get_name(name) {
            namespace.set_name(name, self.adopt(vm, &object));
        }
    }
}

natives!(
    static ZIP_HOOK: Functions;

    /// Return a finder for a path in a zip archive, or raise ImportError.
    fn zipimporter(vm: &Vm, path: &Value) -> PyResult {
        let name = path.get::<Str>().map(|path| encode_os(vm, path)).transpose()?;
        if name.is_some_and(|name| !finder::may_be_archive(&name)) {
            return Err(error!(ImportError, "not a Zip file").with_attribute(name!("path"), path.clone()));
        }
        let name = name!("zipimport");
        let module = import::imported(vm, name).map_or_else(|| load_embedded(vm, name, "zipimport.py"), Ok)?;
        vm.call_method(&module, name!("zipimporter"), std::slice::from_ref(path))
    }
);

natives!(
    /// Replaces the function of that name in `importlib`, so that `import_module` is as quick as the statement.
    static FIND_AND_LOAD: Functions;

    /// Import a module by its absolute name, and return it.
    #[name("_find_and_load")]
    fn find_and_load(vm: &Vm, name: &Ref<Str>, _import_: &Value) -> PyResult {
        import::absolute(vm, name)
    }
);

fn proxy(which: Standard) -> Value {
    Ref::new(Proxy(which)).into()
}

/// Gives `sys` its lists of finders and hooks.
pub fn define_hooks(sys: &Dict) {
    let finders = [Standard::BuiltinImporter, Standard::FrozenImporter, Standard::PathFinder];
    sys.define("meta_path", Value::list(finders.map(proxy).into()));
    let zip_hook = NativeFunction::in_module("zipimport", &ZIP_HOOK[0]);
    sys.define("path_hooks", Value::list(vec![zip_hook, proxy(Standard::FolderHook)]));
    sys.define("path_importer_cache", Dict::empty());
}

pub(super) fn recognise(vm: &Vm, object: &Value) -> Option<Standard> {
    object.exact::<Proxy>().map(|proxy| proxy.0).or_else(|| {
        let standard = &vm.state::<State>().loaded.get()?.standard;
        Standard::ALL.into_iter().find(|&which| standard[which as usize].is(object))
    })
}

pub(super) fn has_standard_path_hooks(vm: &Vm) -> bool {
    let Some(Ok(hooks)) = vm.sys.get_name(name!("path_hooks")).map(Value::into_exact::<List>) else { return false };
    matches!(&hooks.borrow()[..], [zip, folder] if recognise(vm, folder) == Some(Standard::FolderHook)
        && zip.exact::<NativeFunction>().is_some_and(|zip| std::ptr::eq(zip.def, &ZIP_HOOK[0])))
}

/// Whether `sys.path_importer_cache` has something other than the standard finder for an entry of the path.
pub(super) fn has_custom_finder(vm: &Vm, entry: &Ref<Str>) -> bool {
    let cached = vm.sys.get_name(name!("path_importer_cache")).and_then(|cache| cache.get::<Dict>()?.get_name(entry));
    let is_standard = |finder: &Value| {
        vm.state::<State>().loaded.get().is_some_and(|importlib| vm.class_of(finder).is(&importlib.folder_finder_class))
    };
    cached.is_some_and(|finder| !finder.is_none() && !is_standard(&finder))
}

fn instance_with<const N: usize>(vm: &Vm, class: &Class, attributes: [(&Ref<Str>, Value); N]) -> Value {
    let (instance, dict) = (vm.new_instance(class, None), Dict::with_capacity(N + 1));
    attributes.into_iter().for_each(|(name, value)| dict.set_name(name, value));
    instance.set_dict(dict);
    instance.into()
}

/// Sets `__loader__`: that of a source file, or else that of built-in modules.
pub fn define_loader(vm: &Vm, name: &Ref<Str>, namespace: &Ref<Dict>, file: Option<&Ref<Str>>) -> Value {
    let state = vm.state::<State>();
    let loader = match (file, state.loaded.get()) {
        (Some(file), importlib) => {
            let class = importlib.map_or_else(|| vm.class(&FILE_LOADER), |importlib| &importlib.loader_class);
            instance_with(vm, class, [(name!("name"), name.to_value()), (name!("path"), file.to_value())])
        }
        (None, Some(importlib)) => importlib.standard[Standard::BuiltinImporter as usize].clone(),
        (None, None) => proxy(Standard::BuiltinImporter),
    };
    if state.loaded.get().is_none() {
        state.waiting.borrow_mut().push(namespace.clone());
    }
    namespace.set_name(name!("__loader__"), loader.clone());
    loader
}

/// Sets `__loader__` and `__spec__`. `locations` is a package's `__path__`, or `None`.
pub(super) fn describe(vm: &Vm, name: &Ref<Str>, namespace: &Ref<Dict>, file: Option<&Ref<Str>>, locations: Value) {
    let class = vm.state::<State>().loaded.get().map_or_else(|| vm.class(&SPEC), |importlib| &importlib.spec_class);
    let attributes = [
        (name!("name"), name.to_value()),
        (name!("loader"), define_loader(vm, name, namespace, file)),
        (name!("origin"), file.unwrap_or(name!("built-in")).to_value()),
        (name!("loader_state"), Value::NONE),
        (name!("submodule_search_locations"), locations),
        (name!("_uninitialized_submodules"), Value::list(Vec::new())),
        (name!("_set_fileattr"), file.is_some().into()),
        (name!("_cached"), Value::NONE),
    ];
    namespace.set_name(name!("__spec__"), instance_with(vm, class, attributes));
    if file.is_none() {
        namespace.set_name(name!("__package__"), "".into());
    }
}

fn load_embedded(vm: &Vm, name: &Ref<Str>, path: &str) -> PyResult {
    loader::load_source(vm, name, &Str::of(&format!("{}/{path}", library::ROOT)), None)
}

fn load(vm: &Vm) -> PyResult<&Importlib> {
    let state = vm.state::<State>();
    if let Some(importlib) = state.loaded.get() {
        return Ok(importlib);
    }
    if state.is_loading.replace(true) {
        raise!(ImportError, "importlib was needed while it was being loaded");
    }
    // Hooks of the program's own must not see, nor need importlib for, the modules that importlib imports.
    let finders = vm.sys.get_name(name!("meta_path"));
    vm.sys.define("meta_path", Value::list(vec![proxy(Standard::BuiltinImporter)]));
    // Nor does blocking one of them affect it, since in CPython it is loaded before the program starts.
    let mut blocked =
        Vec::from(["_imp", "_io", "_thread", "_warnings", "_weakref", "marshal", "posix"].map(Str::intern));
    blocked.retain(|name| vm.modules.get_name(name).is_some_and(|module| module.is_none()));
    blocked.iter().for_each(|name| _ = vm.modules.remove_name(name));
    let importlib = run_bootstrap(vm);
    blocked.iter().for_each(|name| vm.modules.set_name(name, Value::NONE));
    vm.sys.define("meta_path", finders);
    state.is_loading.set(false);
    let importlib = importlib?;
    let importlib = state.loaded.get_or_init(|| importlib);

    for namespace in state.waiting.take() {
        importlib.adopt_entry(vm, &namespace, name!("__spec__"));
        importlib.adopt_entry(vm, &namespace, name!("__loader__"));
    }
    for name in [name!("meta_path"), name!("path_hooks")] {
        if let Some(Ok(list)) = vm.sys.get_name(name).map(Value::into_exact::<List>) {
            list.borrow_mut().iter_mut().for_each(|item| *item = importlib.adopt(vm, item));
        }
    }
    Ok(importlib)
}

fn run_bootstrap(vm: &Vm) -> PyResult<Importlib> {
    let bootstrap = load_embedded(vm, name!(BOOTSTRAP), "importlib/_bootstrap.py")?;
    let external = load_embedded(vm, name!(EXTERNAL), "importlib/_bootstrap_external.py")?;
    // This is the work of `_bootstrap._setup`, less its pass over every module, which has a spec already.
    for name in ["sys", "_imp", "_thread", "_warnings", "_weakref"] {
        vm.setattr(&bootstrap, &Str::intern(name), import::module(vm, name)?)?;
    }
    vm.setattr(&bootstrap, name!("_blocking_on"), vm.call_method(&bootstrap, name!("_WeakValueDictionary"), &[])?)?;
    vm.setattr(&bootstrap, name!("_find_and_load"), NativeFunction::in_module(BOOTSTRAP, &FIND_AND_LOAD[0]))?;
    vm.setattr(&bootstrap, name!("_bootstrap_external"), external.clone())?;
    vm.setattr(&external, name!("_bootstrap"), bootstrap.clone())?;

    let class = |module: &Value, name: &str| {
        let class = vm.getattr(module, &Str::intern(name))?.into_exact::<Class>();
        class.map_err(|_| error!(ImportError, "importlib's {name} is not a class"))
    };
    let folder_finder_class = class(&external, "FileFinder")?;
    let loaders = vm.collect(&vm.call_method(&external, name!("_get_supported_file_loaders"), &[])?)?;
    Ok(Importlib {
        standard: [
            class(&bootstrap, "BuiltinImporter")?.into(),
            class(&bootstrap, "FrozenImporter")?.into(),
            class(&external, "PathFinder")?.into(),
            vm.call_method(folder_finder_class.as_value(), name!("path_hook"), &loaders)?,
        ],
        spec_class: class(&bootstrap, "ModuleSpec")?,
        loader_class: class(&external, "SourceFileLoader")?,
        folder_finder_class,
        bootstrap,
        external,
    })
}

/// Imports one of the two halves by its frozen name. There is only ever one copy of each.
pub(super) fn load_half(vm: &Vm, name: &Ref<Str>) -> PyResult {
    let importlib = load(vm)?;
    let module = if *name == BOOTSTRAP { &importlib.bootstrap } else { &importlib.external };
    vm.modules.set_name(name, module.clone());
    Ok(module.clone())
}

/// Loads a module by a spec that Python code made.
pub(super) fn load_spec(vm: &Vm, spec: Value) -> PyResult {
    vm.call_method(&load(vm)?.bootstrap, name!("_load_unlocked"), &[spec]).or_else(|error| {
        let exception = vm.exception_object(error);
        hide_importlib_frames(vm, &exception)?;
        Err(PyErr::resume(exception))
    })
}

fn hide_importlib_frames(vm: &Vm, exception: &Value) -> PyResult<()> {
    let mut entry = vm.traceback_of(exception);
    while !entry.is_none() {
        let frame = vm.getattr(&entry, name!("tb_frame"))?;
        let file = frame.get::<crate::runtime::FrameObject>().map(|frame| frame.code().filename.clone());
        if !file.is_some_and(|file| file.text().contains("/importlib/_bootstrap".as_ref())) {
            break;
        }
        entry = vm.getattr(&entry, name!("tb_next"))?;
    }
    vm.setattr(exception, name!("__traceback__"), entry)
}

/// Whether the module's body is still running.
pub(super) fn is_initialising(module: &Value) -> bool {
    let flag = own_attribute(module, name!("__spec__")).and_then(|spec| own_attribute(&spec, name!("_initializing")));
    flag.is_some_and(|flag| flag.is_true())
}
