//! `exit`, `quit`, `help` and the notices, which CPython's `site` module adds to the built-ins.
//!
//! Each stands for an object of `_sitebuiltins`, which is imported only when one is used.

use crate::prelude::*;
use crate::runtime::import;

struct SiteObject(&'static str);

trace_fields!(SiteObject);
payload!(SiteObject, SITE_OBJECT);

static SITE_OBJECT: TypeDef = TypeDef::of::<SiteObject>("_sitebuiltins.Proxy")
    .callable(|vm, this, args| match this.this::<SiteObject>().0 {
        "exit" | "quit" if args.names.is_empty() && args.values.len() <= 1 => {
            Err(PyErr::new(Exc::SystemExit, args.values.first().cloned()))
        }
        _ => vm.call_args(&real(vm, this)?, args),
    })
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        vm.repr(&real(vm, this)?)
    }
);

fn real(vm: &Vm, this: &Value) -> PyResult {
    let (class, arguments) = match this.this::<SiteObject>().0 {
        "help" => ("_Helper", Vec::new()),
        name @ ("exit" | "quit") => ("Quitter", vec![name.into(), "Ctrl-D (i.e. EOF)".into()]),
        name => ("_Printer", vec![name.into(), vm.sys_attribute(name!("copyright"))?]),
    };
    vm.call(&import::attribute(vm, "_sitebuiltins", class)?, &arguments)
}

pub fn define(builtins: &Dict) {
    for name in ["exit", "quit", "help", "copyright", "credits", "license"] {
        builtins.define(name, Ref::new(SiteObject(name)));
    }
}
