//! The `Pickler` type, `dump` and `dumps`.

use std::cell::{Cell, RefCell};

use super::hook::{self, Hooked};
use super::memo::{PicklerMemoProxy, SavedObjects};
use super::save::{Overrides, Saver};
use super::{DEFAULT_PROTOCOL, HIGHEST_PROTOCOL, pickling_error};
use crate::prelude::*;

#[derive(Clone)]
pub(super) struct Settings {
    pub protocol: u8,
    pub fixes_imports: bool,
    pub write: Option<Value>,
    pub buffer_callback: Option<Value>,
}

trace_fields!(Settings: write, buffer_callback);

impl Settings {
    pub fn new(
        vm: &Vm,
        file: Option<&Value>,
        protocol: Option<i64>,
        fixes_imports: bool,
        buffer_callback: Option<&Value>,
    ) -> PyResult<Settings> {
        let protocol = match protocol {
            None => DEFAULT_PROTOCOL,
            Some(..0) => HIGHEST_PROTOCOL,
            Some(number) if number <= HIGHEST_PROTOCOL.into() => number as u8,
            Some(_) => raise!(ValueError, "pickle protocol must be <= {HIGHEST_PROTOCOL}"),
        };
        let write_method = |file| {
            vm.getattr_optional(file, name!("write"))?
                .ok_or_else(|| error!(TypeError, "file must have a 'write' attribute"))
        };
        let write = file.map(write_method).transpose()?;
        let buffer_callback = buffer_callback.cloned();
        if buffer_callback.is_some() && protocol < 5 {
            raise!(ValueError, "buffer_callback needs protocol >= 5");
        }
        Ok(Settings { protocol, fixes_imports: fixes_imports && protocol < 3, write, buffer_callback })
    }

    pub fn dump_once(&self, vm: &Vm, object: &Value) -> PyResult {
        let pickler = Pickler { binary: Cell::new((self.protocol > 0).into()), ..Pickler::default() };
        Saver::run(vm, &pickler, self, &Overrides::default(), object)
    }
}

#[derive(Default)]
pub(super) struct Pickler {
    /// `None` until `__init__` has run.
    settings: RefCell<Option<Settings>>,
    pub memo: RefCell<SavedObjects>,
    pub dispatch_table: RefCell<Option<Value>>,
    persistent_id: hook::Replacement,
    /// Unless this is zero, nothing enters the memo.
    pub fast: Cell<i64>,
    pub binary: Cell<i64>,
    is_running: Cell<bool>,
}

trace_fields!(Pickler: settings, memo, dispatch_table, persistent_id);
payload!(Pickler, PICKLER);

impl Hooked for Pickler {
    const HOOK: &'static str = "persistent_id";

    fn replacement(&self) -> &hook::Replacement {
        &self.persistent_id
    }
}

pub(super) static PICKLER: TypeDef = TypeDef::of::<Pickler>("_pickle.Pickler")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Pickler::default())))
    .method_tables(&[hook::attribute_methods::<Pickler>()])
    .methods(METHODS)
    .properties(&[
        Property::writable(
            "memo",
            |_, this| Ok(Ref::new(PicklerMemoProxy(of(this).clone())).into()),
            |vm, this, source| {
                let source = source.ok_or_else(|| error!(TypeError, "attribute deletion is not supported"))?;
                of(this).memo.replace(SavedObjects::from_value(vm, source)?);
                Ok(())
            },
        ),
        Property::writable(
            "dispatch_table",
            |vm, this| {
                let table = of(this).dispatch_table.borrow().clone();
                table.ok_or_else(|| vm.missing_attribute(this, name!("dispatch_table")))
            },
            |_, this, table| match (of(this).dispatch_table.replace(table.cloned()), table) {
                (None, None) => raise!(AttributeError, "dispatch_table"),
                _ => Ok(()),
            },
        ),
        Property::writable("fast", |_, this| Ok(of(this).fast.get().into()), |vm, this, n| set(vm, &of(this).fast, n)),
        Property::writable(
            "bin",
            |_, this| Ok(of(this).binary.get().into()),
            |vm, this, n| set(vm, &of(this).binary, n),
        ),
    ]);

fn of(this: &Value) -> &Ref<Pickler> {
    this.this()
}

fn set(vm: &Vm, flag: &Cell<i64>, number: Option<&Value>) -> PyResult<()> {
    flag.set(vm.to_i64(number.ok_or_else(|| error!(TypeError, "can't delete numeric/char attribute"))?)?);
    Ok(())
}

impl Pickler {
    fn expect_idle(&self) -> PyResult<()> {
        if self.is_running.get() {
            raise!(RuntimeError, "Pickler object is already used");
        }
        Ok(())
    }
}

natives!(
    static METHODS: Methods;

    /// Writes pickles to a binary file. A negative protocol means the highest.
    #[called("Pickler")]
    fn __init__(
        vm: &Vm,
        this: &Value,
        #[named] file: &Value,
        #[named] protocol: Option<i64>,
        #[named(True)] fix_imports: bool,
        #[named] buffer_callback: Option<&Value>,
    ) -> PyResult<()> {
        let (pickler, settings) = (of(this), Settings::new(vm, Some(file), protocol, fix_imports, buffer_callback)?);
        pickler.expect_idle()?;
        pickler.fast.set(0);
        pickler.binary.set((settings.protocol > 0).into());
        if pickler.settings.replace(Some(settings)).is_some() {
            pickler.memo.take();
            pickler.dispatch_table.take();
            pickler.persistent_id.take();
        }
        if pickler.dispatch_table.borrow().is_none() {
            pickler.dispatch_table.replace(vm.getattr_optional(this, name!("dispatch_table"))?);
        }
        Ok(())
    }

    /// Write a pickle of `obj` to the file.
    fn dump(vm: &Vm, this: &Value, obj: &Value) -> PyResult {
        let pickler = of(this);
        let Some(settings) = pickler.settings.borrow().clone() else {
            let class = vm.class_of(this);
            return Err(pickling_error(vm, format!("Pickler.__init__() was not called by {class}.__init__()")));
        };
        let overrides = Overrides {
            persistent_id: hook::overriding(vm, this, &PICKLER, Pickler::HOOK)?,
            reducer: vm.getattr_optional(this, name!("reducer_override"))?,
        };
        pickler.expect_idle()?;
        pickler.is_running.set(true);
        let result = Saver::run(vm, pickler, &settings, &overrides, obj);
        pickler.is_running.set(false);
        result
    }

    /// Return the key to write in place of `obj`, or None to pickle it.
    fn persistent_id(_: &Vm, _this: &Value, _obj: &Value) {}

    /// Forget the objects written so far, so that they are written in full again.
    fn clear_memo(_: &Vm, this: &Ref<Pickler>) {
        this.memo.take();
    }
);
