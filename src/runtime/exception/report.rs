//! Printing exceptions that nothing caught, and those that cannot be raised.

use std::fmt::Write;

use super::{Exception, Member, Traceback, group_members};
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::limits;
use crate::upward::builtin;

/// A run of identical traceback entries is cut after this many.
const MAX_REPEATS: usize = 3;
const MAX_GROUP_DEPTH: usize = 10;

/// The default `sys.excepthook`.
pub fn print_exception(vm: &Vm, exception: &Value) {
    let print_with_library = || {
        let print = import::attribute(vm, "traceback", "_print_exception_bltin")?;
        vm.call(&print, std::slice::from_ref(exception))
    };
    if exception.get::<Exception>().is_none() {
        let class = vm.class_of(exception);
        vm.write_stderr(&format!("TypeError: print_exception(): Exception expected for value, {class} found\n"));
    } else if limits::is_stopping(vm) || print_with_library().is_err() {
        vm.write_stderr(&describe_exception(vm, exception));
    }
}

/// A plain traceback, made without the library's help.
pub fn describe_exception(vm: &Vm, exception: &Value) -> String {
    describe_chain(vm, exception, 0)
}

/// Passes an error that has nowhere to go to `sys.unraisablehook`. An empty message stands for none.
pub fn unraisable(vm: &Vm, error: PyErr, message: &str, object: Option<&Value>) {
    if limits::is_stopping(vm) {
        return;
    }
    let exception = vm.exception_object(error);
    if vm.traceback_of(&exception).is_none()
        && let Some(frame) = vm.frame_at_depth(0)
    {
        let instruction = frame.instruction();
        vm.add_traceback_entry(&exception, frame, instruction);
    }
    let (message, object) = (Value::from(Some(message).filter(|it| !it.is_empty())), object.cloned().into());
    let Some(hook) = vm.sys.get_name(name!("unraisablehook")).filter(|hook| !hook.is_none()) else {
        return write_unraisable(vm, &exception, &message, &object);
    };
    let arguments = builtin::hook_arguments(vm, &exception, message, object);
    if let Err(failure) = arguments.and_then(|arguments| vm.call(&hook, &[arguments])) {
        let message = "Exception ignored in sys.unraisablehook".into();
        write_unraisable(vm, &vm.exception_object(failure), &message, &hook);
    }
}

/// Reports an unraisable error with a message that ends in the `repr` of `culprit`.
pub fn unraisable_in(vm: &Vm, error: PyErr, activity: &str, culprit: &Value) {
    let message = format!("Exception ignored while {activity} {}", repr_or_placeholder(vm, culprit));
    unraisable(vm, error, &message, None);
}

pub fn write_unraisable(vm: &Vm, exception: &Value, message: &Value, object: &Value) {
    let mut text = match (message.get::<Str>(), object.unless_none()) {
        (Some(message), Some(object)) => format!("{message}: {}\n", repr_or_placeholder(vm, object)),
        (None, Some(object)) => format!("Exception ignored in: {}\n", repr_or_placeholder(vm, object)),
        (Some(message), None) => format!("{message}:\n"),
        (None, None) => String::new(),
    };
    if let Some(data) = exception.get::<Exception>() {
        text += &describe_traceback(data);
    }
    _ = writeln!(text, "{}: {}", class_name(vm, exception), str_or_placeholder(vm, exception));
    vm.write_stderr(&text);
}

fn repr_or_placeholder(vm: &Vm, value: &Value) -> Ref<Str> {
    vm.repr(value).unwrap_or_else(|_| Str::of("<object repr() failed>"))
}

fn str_or_placeholder(vm: &Vm, value: &Value) -> Ref<Str> {
    vm.str(value).unwrap_or_else(|_| Str::of("<exception str() failed>"))
}

fn class_name(vm: &Vm, exception: &Value) -> String {
    let class = vm.class_of(exception);
    let (module, name) = (vm.getattr(class.as_value(), name!("__module__")).unwrap_or_default(), class.qualname.get());
    match module.get::<Str>() {
        Some(module) if *module == "builtins" || *module == "__main__" => name.to_string(),
        Some(module) => format!("{module}.{name}"),
        None => format!("<unknown>.{name}"),
    }
}

fn describe_chain(vm: &Vm, exception: &Value, group_depth: usize) -> String {
    let mut seen = hashbrown::HashSet::new();
    let mut chain = Vec::new();
    let mut link = (exception.clone(), "");
    while let Some(data) = link.0.get::<Exception>().filter(|_| seen.insert(link.0.bits())) {
        let earlier = match data.cause.get() {
            cause if cause.is_none() && !data.suppress_context.get() => {
                (data.context.get(), "\nDuring handling of the above exception, another exception occurred:\n\n")
            }
            cause => (cause, "\nThe above exception was the direct cause of the following exception:\n\n"),
        };
        chain.push(std::mem::replace(&mut link, earlier));
    }
    chain.iter().rev().map(|(exception, joint)| describe_one(vm, exception, group_depth) + joint).collect()
}

fn describe_one(vm: &Vm, exception: &Value, group_depth: usize) -> String {
    let data = Exception::of(exception);
    let mut text = describe_traceback(data);
    let mut shown = exception.clone();
    if let Some(line) = data.member(Member::Line).as_small_int() {
        _ = writeln!(text, "  File \"{}\", line {line}", str_or_placeholder(vm, &data.member(Member::Filename)));
        if let Some(source) = data.member(Member::Text).get::<Str>() {
            text += &quote_with_carets(data, &source.to_string());
        }
        shown = data.member(Member::Message);
    }
    let message = str_or_placeholder(vm, &shown);
    _ = writeln!(text, "{}{}{message}", class_name(vm, exception), if message.is_empty() { "" } else { ": " });
    let notes = vm.getattr_optional(exception, name!("__notes__")).ok().flatten();
    for note in notes.and_then(|notes| Some(notes.get::<List>()?.to_vec())).unwrap_or_default() {
        _ = writeln!(text, "{}", str_or_placeholder(vm, &note));
    }
    if let Some(members) = group_members(exception).filter(|_| group_depth < MAX_GROUP_DEPTH) {
        for (index, member) in members.iter().enumerate() {
            _ = writeln!(text, "  +---------------- {} ----------------", index + 1);
            describe_chain(vm, member, group_depth + 1).lines().for_each(|line| _ = writeln!(text, "  | {line}"));
        }
    }
    text
}

/// The line that a SyntaxError is about, and marks under the columns at fault.
fn quote_with_carets(error: &Exception, source: &str) -> String {
    let (line, indent) = (source.trim(), source.len() - source.trim_start().len());
    let column = |member| {
        let from_one = usize::try_from(error.member(member).as_small_int()?).ok()?;
        Some(from_one.checked_sub(indent + 1)?.min(line.chars().count()))
    };
    let carets = column(Member::Offset).map(|start| {
        let width = column(Member::EndOffset).map_or(0, |end| end.saturating_sub(start));
        format!("    {}{}\n", " ".repeat(start), "^".repeat(width.max(1)))
    });
    format!("    {line}\n{}", carets.unwrap_or_default())
}

fn describe_traceback(exception: &Exception) -> String {
    let place = |entry: Ref<Traceback>| (entry.frame.code(), entry.line());
    let places: Vec<_> = Traceback::entries(exception.traceback.get()).map(place).collect();
    let mut text = String::from(if places.is_empty() { "" } else { "Traceback (most recent call last):\n" });
    for run in places.chunk_by(|first, second| first.0.is(&second.0) && first.1 == second.1) {
        for (code, line) in run.iter().take(MAX_REPEATS) {
            _ = writeln!(text, "  File \"{}\", line {line}, in {}", code.filename, code.name);
            if let Some(source) = source_line(&code.filename, *line) {
                _ = writeln!(text, "    {source}");
            }
        }
        if let Some(more @ 1..) = run.len().checked_sub(MAX_REPEATS) {
            _ = writeln!(text, "  [Previous line repeated {more} more time{}]", if more > 1 { "s" } else { "" });
        }
    }
    text
}

/// A line of a source file, without its indentation.
pub fn source_line(filename: &Str, line: i64) -> Option<String> {
    let source = import::read_source_file(filename)?;
    let line = source.split(|&byte| byte == b'\n').nth(usize::try_from(line).ok()?.checked_sub(1)?)?;
    Some(String::from_utf8_lossy(line).trim().to_owned()).filter(|line| !line.is_empty())
}
