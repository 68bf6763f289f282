//! What a class is called.

use crate::prelude::*;

impl Class {
    /// `__module__`, if there is one.
    pub fn module(&self) -> Option<Value> {
        match self.def {
            Some(def) => Some(Str::intern(def.name.rsplit_once('.').map_or("builtins", |(module, _)| module)).into()),
            None => self.dict.get_name(name!("__module__")),
        }
    }

    fn name_outside(&self, implied: &[&str]) -> Option<String> {
        let module = self.module()?;
        let module = module.get::<Str>().filter(|module| !implied.iter().any(|implied| *module == implied))?;
        Some(format!("{module}.{}", self.qualname.get()))
    }

    /// The name that `repr` shows.
    pub fn dotted_name(&self) -> String {
        self.name_outside(&["builtins"]).unwrap_or_else(|| self.to_string())
    }

    /// The qualified name, with the module in front unless that is `builtins` or `__main__`.
    pub fn full_name(&self) -> String {
        self.name_outside(&["builtins", "__main__"]).unwrap_or_else(|| self.qualname.get().to_string())
    }
}

/// The name that error messages use.
impl std::fmt::Display for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.def {
            Some(def) => f.write_str(def.name),
            None => self.name.get().fmt(f),
        }
    }
}
