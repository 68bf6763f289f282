//! The `pyladder` module, with which a script or the REPL looks at what tier 2 did.

use crate::inspect::{self, Json, Listing, Statistics};
use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("pyladder").doc("What tier 2 made of this program.").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// The listing of a function's block versions, as a str. It is empty until it is hot.
    fn blocks(vm: &Vm, function: &Value) -> PyResult<String> {
        inspect::listing_of(vm, &*inspect::code_of(vm, function)?, Listing::Blocks)
    }

    /// A list with a dict for each generated block of a function: its entry context.
    fn contexts(vm: &Vm, function: &Value) -> PyResult {
        Ok(to_python(inspect::contexts_of(vm, &*inspect::code_of(vm, function)?)))
    }

    /// The statistics so far, as a dict. Executions are counted only under --stats.
    fn stats(vm: &Vm) -> Value {
        to_python(Statistics::gather(vm).to_json())
    }
);

fn to_python(json: Json) -> Value {
    match json {
        Json::Null => Value::NONE,
        Json::Bool(truth) => truth.into(),
        Json::Count(count) => IBig::from(count).into(),
        Json::Float(x) => x.into(),
        Json::Text(text) => text.into(),
        Json::List(items) => Value::list(items.into_iter().map(to_python).collect()),
        Json::Object(members) => {
            let dict = Dict::empty();
            members.into_iter().for_each(|(key, value)| dict.define(&key, to_python(value)));
            dict.into()
        }
    }
}
