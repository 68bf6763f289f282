//! The reports of a run: making them when the program ends, and writing them out.

use std::cell::{LazyCell, OnceCell};
use std::path::PathBuf;

use super::{Statistics, dot, dump, explain, explorer, export, is_named, print, units_running};
use crate::prelude::*;

/// The reports to write when the program ends.
#[derive(Clone, Debug, Default)]
pub struct Reports {
    pub stats: bool,
    pub stats_json: Option<PathBuf>,
    pub explain: bool,
    pub html: Option<PathBuf>,
    pub dot: Option<PathBuf>,
    pub dump_json: Option<PathBuf>,
}

pub struct Rendered {
    /// For standard error.
    text: String,
    files: Vec<(PathBuf, String)>,
}

impl Reports {
    /// Makes the reports, unless that has been done. Whatever runs afterwards is left out of them.
    pub fn conclude<'a>(&self, vm: &'a Vm) -> &'a Rendered {
        vm.state::<OnceCell<Rendered>>().get_or_init(|| self.render(vm))
    }

    fn render(&self, vm: &Vm) -> Rendered {
        let state = &*vm.tier2.state.borrow();
        let units = match &vm.options.only {
            Some(name) => units_running(state, |code| is_named(code, name)),
            None => state.units.keys().collect(),
        };
        let mut text = String::new();
        if vm.options.dump.blocks {
            text.extend(units.iter().map(|&unit| dump::blocks(vm, state, unit) + "\n"));
        }
        text.extend(self.stats.then(|| Statistics::gather(vm).to_string()));
        text.extend(self.explain.then(|| explain::explanation(vm, state)));
        let document = LazyCell::new(|| export::document(vm, state, &units));
        let files: [(_, &dyn Fn() -> String); _] = [
            (&self.stats_json, &|| format!("{}\n", Statistics::gather(vm).to_json())),
            (&self.dump_json, &|| format!("{}\n", *document)),
            (&self.html, &|| explorer::page(&document)),
            (&self.dot, &|| dot::dot(state, &units)),
        ];
        let files = files.into_iter().filter_map(|(path, contents)| Some((path.clone()?, contents())));
        Rendered { text, files: files.collect() }
    }
}

impl Rendered {
    /// Returns false if a file could not be written.
    pub fn write(&self) -> bool {
        print(&self.text);
        let mut is_complete = true;
        for (path, contents) in &self.files {
            if let Err(error) = std::fs::write(path, contents) {
                print(&format!("pyladder: cannot write {}: {error}\n", path.display()));
                is_complete = false;
            }
        }
        is_complete
    }
}
