//! What the code being generated may take for granted, at the price of being discarded if that changes.

use super::Generator;
use crate::prelude::*;
use crate::runtime::resolve::Lookup;
use crate::tier2::assume::Entry;
use crate::tier2::block::Fallback;
use crate::tier2::context::Variable;

impl Generator<'_> {
    /// Discards the code if the object changes or dies.
    pub fn watch(&mut self, object: &Value) {
        self.state.watch(self.unit, object);
    }

    pub fn assume_entry(&mut self, dict: &Dict, name: &Ref<Str>) -> Option<Entry> {
        self.state.assume_entry(self.unit, dict, name)
    }

    pub fn assume_lookup(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Entry> {
        self.state.assume_lookup(self.unit, class, name)
    }

    /// Whether the entry is known to change, and so is read in place.
    pub fn is_variable(&mut self, dict: &Dict, name: &Ref<Str>) -> bool {
        self.state.is_variable(dict, name)
    }

    /// Stops taking the entry for a constant. False if code already does.
    pub fn make_variable(&mut self, dict: &Dict, name: &Ref<Str>) -> bool {
        self.state.make_variable(dict, name)
    }

    /// Records that the current instruction is generic because a name that it uses is rebound too often.
    pub fn blame_rebinding(&mut self) {
        self.fallback = Some(Fallback::Rebound);
    }

    /// A temporary with the special method `name` of an instance whose shape is known, if it is a Python function.
    pub fn python_method(&mut self, instance: Variable, name: &Ref<Str>) -> Option<Variable> {
        let class = self.fact(instance).shape()?.class().exact::<Class>()?.clone();
        let method = self.lookup(&class, name)??;
        (method.kind() == Kind::Function).then(|| self.constant(&method))
    }

    /// A class attribute that may be taken for a constant: `None` if it may not, and `Some(None)` if there is none.
    pub fn lookup(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        Lookup::find(self, class, name)
    }
}

impl Lookup for Generator<'_> {
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        match self.assume_lookup(class, name) {
            Some(Entry::Absent) => Some(None),
            Some(Entry::Constant(value)) => Some(Some(value)),
            Some(Entry::At(_)) | None => {
                self.blame_rebinding();
                None
            }
        }
    }

    fn rely_on(&mut self, object: &Value) -> bool {
        self.watch(object);
        if object.exact::<Instance>().is_none_or(|instance| self.state.assume_stable(self.unit, instance.shape())) {
            return true;
        }
        // Instances have left this shape before, so a guard must do.
        let constant = self.constant(object);
        self.know(constant).shape().is_some()
    }
}
