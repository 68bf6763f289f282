//! The declaration of each built-in exception class.

use super::{Exception, base, group, lookup, os, syntax, unicode};
use crate::prelude::*;

pub static BASE_EXCEPTION: TypeDef = TypeDef::of::<Exception>("BaseException")
    .doc("The class that every exception derives from.")
    .subclassable()
    .with_dict()
    .new(&base::NEW)
    .methods(base::METHODS)
    .properties(base::PROPERTIES);

const SUBCLASS_COUNT: usize = Exc::ALL.len() - 1;

static SUBCLASSES: [TypeDef; SUBCLASS_COUNT] = {
    let mut subclasses = [const { TypeDef::core("") }; SUBCLASS_COUNT];
    let mut index = 0;
    while index < SUBCLASS_COUNT {
        subclasses[index] = declare(Exc::ALL[index + 1]);
        index += 1;
    }
    subclasses
};

#[inline]
pub const fn definition(class: Exc) -> &'static TypeDef {
    match class {
        Exc::BaseException => &BASE_EXCEPTION,
        _ => &SUBCLASSES[class as usize - 1],
    }
}

const fn declare(class: Exc) -> TypeDef {
    let base = definition(class.base().expect("only BaseException has no base"));
    let mut def = TypeDef::core(class.name()).base(base).doc(doc(class)).subclassable().with_dict();
    // Every exception class has the open signature of `BaseException`, whatever its `__init__` declares.
    def.interface = Some(base::NEW.interface);
    match class {
        Exc::BaseExceptionGroup => def.new(&group::NEW).methods(group::METHODS).properties(group::PROPERTIES).generic(),
        Exc::ExceptionGroup => def.setup(group::add_second_base),
        Exc::StopIteration => def.methods(base::STOP_ITERATION_METHODS).properties(base::STOP_ITERATION_PROPERTIES),
        Exc::SystemExit => def.methods(base::SYSTEM_EXIT_METHODS).properties(base::SYSTEM_EXIT_PROPERTIES),
        Exc::KeyError => def.methods(lookup::KEY_METHODS),
        Exc::AttributeError => def.methods(lookup::ATTRIBUTE_METHODS).properties(lookup::ATTRIBUTE_PROPERTIES),
        Exc::NameError => def.methods(lookup::NAME_METHODS).properties(lookup::NAME_PROPERTIES),
        Exc::ImportError => def.methods(lookup::IMPORT_METHODS).properties(lookup::IMPORT_PROPERTIES),
        Exc::SyntaxError => def.methods(syntax::METHODS).properties(syntax::PROPERTIES),
        Exc::UnicodeEncodeError => def.methods(unicode::ENCODE_METHODS).properties(unicode::PROPERTIES),
        Exc::UnicodeDecodeError => def.methods(unicode::DECODE_METHODS).properties(unicode::PROPERTIES),
        Exc::UnicodeTranslateError => def.methods(unicode::TRANSLATE_METHODS).properties(unicode::PROPERTIES),
        Exc::OSError => def.new(&os::NEW).methods(os::METHODS).properties(os::PROPERTIES),
        _ if class.derives_from(Exc::OSError) => def,
        _ => def.new(&base::NEW),
    }
}

const fn doc(class: Exc) -> &'static str {
    match class {
        Exc::Exception => "The base of the errors that a program normally catches.",
        Exc::BaseExceptionGroup | Exc::ExceptionGroup => "Several unrelated exceptions, raised together.",
        Exc::GeneratorExit => "Asks a generator to finish.",
        Exc::KeyboardInterrupt => "The user interrupted the program.",
        Exc::SystemExit => "Asks the interpreter to exit.",
        Exc::StopIteration | Exc::StopAsyncIteration => "An iterator has no more items.",
        Exc::AssertionError => "An assertion failed.",
        Exc::AttributeError => "An attribute is missing or cannot be set.",
        Exc::EOFError => "The input ended too early.",
        Exc::MemoryError => "There is not enough memory.",
        Exc::ReferenceError => "A weak proxy outlived its referent.",
        Exc::SystemError => "The interpreter found itself in a state that should not occur.",
        Exc::TypeError => "An operand or argument has the wrong type.",
        Exc::BufferError => "An operation on a buffer cannot be done.",
        _ if class.derives_from(Exc::ArithmeticError) => "A calculation has no representable result.",
        _ if class.derives_from(Exc::ImportError) => "A module, or a name in one, cannot be imported.",
        _ if class.derives_from(Exc::LookupError) => "A key or an index is not in its container.",
        _ if class.derives_from(Exc::NameError) => "A variable has no value.",
        _ if class.derives_from(Exc::OSError) => "The operating system reported a failure.",
        _ if class.derives_from(Exc::SyntaxError) => "The source is not valid Python.",
        _ if class.derives_from(Exc::UnicodeError) => "Text cannot be encoded, decoded or translated.",
        _ if class.derives_from(Exc::ValueError) => "An argument has the right type but an unsuitable value.",
        _ if class.derives_from(Exc::Warning) => "A category of warnings.",
        _ => "An error found while the program runs.",
    }
}
