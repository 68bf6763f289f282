//! The signature and the documentation that a special method has in every built-in type.

use crate::prelude::*;

/// The methods that CPython implements as slots, other than those of binary operators: name, parameters and text.
const SLOTS: &[(&str, &str, &str)] = &[
    ("abs", ", /", "abs(self)"),
    ("aiter", ", /", "Return the asynchronous iterator that `async for` uses."),
    ("anext", ", /", "Return an awaitable for the next item."),
    ("await", ", /", "Return the iterator that `await` runs."),
    ("bool", ", /", "True if self else False"),
    ("buffer", ", flags, /", "Return a memoryview of the object's memory."),
    ("call", ", /, *args, **kwargs", "Call self as a function."),
    ("contains", ", key, /", "Return bool(key in self)."),
    ("del", ", /", "Clean up before the object goes."),
    ("delattr", ", name, /", "Implement delattr(self, name)."),
    ("delete", ", instance, /", "Delete the attribute from the instance."),
    ("delitem", ", key, /", "Delete self[key]."),
    ("divmod", ", value, /", "Return divmod(self, value)."),
    ("float", ", /", "float(self)"),
    ("get", ", instance, owner=None, /", "Return the attribute as it is read from the instance, or from the owner."),
    ("getattribute", ", name, /", "Return getattr(self, name)."),
    ("getitem", ", key, /", "Return self[key]."),
    ("hash", ", /", "Return hash(self)."),
    ("index", ", /", "Return the int that self stands for where one is needed."),
    ("init", ", /, *args, **kwargs", "Initialize self.  See help(type(self)) for accurate signature."),
    ("int", ", /", "int(self)"),
    ("invert", ", /", "~self"),
    ("iter", ", /", "Implement iter(self)."),
    ("len", ", /", "Return len(self)."),
    ("neg", ", /", "-self"),
    ("next", ", /", "Implement next(self)."),
    ("pos", ", /", "+self"),
    ("pow", ", value, mod=None, /", "Return pow(self, value, mod)."),
    ("rdivmod", ", value, /", "Return divmod(value, self)."),
    ("release_buffer", ", buffer, /", "Take back a memoryview that `__buffer__` returned."),
    ("repr", ", /", "Return repr(self)."),
    ("rpow", ", value, mod=None, /", "Return pow(value, self, mod)."),
    ("set", ", instance, value, /", "Set the attribute of the instance."),
    ("setattr", ", name, value, /", "Implement setattr(self, name, value)."),
    ("setitem", ", key, value, /", "Set self[key] to value."),
    ("str", ", /", "Return str(self)."),
];

/// The other special methods that many types have.
const ORDINARY: &[(&str, &str)] = &[
    ("bytes", "Return the object as exact bytes."),
    ("ceil", "Return the least integer that is not less."),
    ("class_getitem", "Return a generic alias, as in `list[int]`."),
    ("complex", "Return the number as an exact complex."),
    ("copy", "Return a shallow copy."),
    ("deepcopy", "Return a deep copy."),
    ("dir", "Return the names that dir() shows."),
    ("enter", "Begin a `with` block."),
    ("exit", "End a `with` block."),
    ("floor", "Return the greatest integer that is not greater."),
    ("format", "Return the text that the format specification asks for."),
    ("getnewargs", "Return the arguments that make an equal object."),
    ("getstate", "Return the state that a pickle or a copy keeps."),
    ("length_hint", "Return about how many items are left."),
    ("mro_entries", "Return the classes that stand for this among a class's bases."),
    ("reduce", "Return how to pickle or copy the object."),
    ("reduce_ex", "Return how to pickle or copy the object under that protocol."),
    ("replace", "Return a copy with some fields replaced."),
    ("reversed", "Return an iterator that goes backwards."),
    ("round", "Round to an integer, or to so many digits, with ties going to the even one."),
    ("set_name", "Learn the class and the name that this was assigned to."),
    ("setstate", "Restore the state that a pickle or a copy kept."),
    ("sizeof", "Return the bytes of memory that the object takes."),
    ("trunc", "Return the integer that is nearest on the side of zero."),
];

fn stem(name: &str) -> Option<&str> {
    name.strip_prefix("__")?.strip_suffix("__")
}

fn slot(name: &str) -> Option<&'static (&'static str, &'static str, &'static str)> {
    let stem = stem(name)?;
    SLOTS.binary_search_by_key(&stem, |slot| slot.0).ok().map(|index| &SLOTS[index])
}

/// Whether CPython implements a method of this name as a slot, which gives its descriptor another type.
pub fn is_slot(name: &str) -> bool {
    const OPERATORS: [&str; 13] =
        ["add", "and", "floordiv", "lshift", "matmul", "mod", "mul", "or", "pow", "rshift", "sub", "truediv", "xor"];
    stem(name).is_some_and(|stem| {
        slot(name).is_some()
            || matches!(stem, "lt" | "le" | "eq" | "ne" | "gt" | "ge")
            || OPERATORS.contains(&stem)
            || stem.strip_prefix(['r', 'i']).is_some_and(|stem| OPERATORS.contains(&stem))
    })
}

/// `None` unless the method is a slot.
pub fn signature(name: &str) -> Option<String> {
    is_slot(name).then(|| format!("($self{})", slot(name).map_or(", value, /", |slot| slot.1)))
}

pub fn doc(name: &str) -> Option<String> {
    let ordinary = || ORDINARY.iter().find(|(known, _)| stem(name) == Some(known)).map(|(_, text)| *text);
    if let Some(text) = slot(name).map(|slot| slot.2).or_else(ordinary) {
        return Some(text.into());
    }
    for op in BinaryOp::ALL {
        if let Some(form) = op.method_names().iter().position(|known| **known == name) {
            let [before, after] = [["self", "value"], ["value", "self"], ["self", "=value"]][form];
            return Some(format!("Return {before}{}{after}.", op.symbol()));
        }
    }
    let comparison = CompareOp::ALL.into_iter().find(|op| *op.method_name() == name)?;
    Some(format!("Return self{}value.", comparison.symbol()))
}
