//! The `code` type.
//!
//! The instructions are pyladder's own, so `co_code` and the tables can be read and compared, but not supplied.

mod replace;

use super::frame::offset_of;
use crate::compile::unit::local_kind;
use crate::compile::{Op, Position};
use crate::object::hash::TupleHasher;
use crate::prelude::*;
use crate::runtime::{Code, CodeData};

pub static CODE: TypeDef = TypeDef::of::<Code>("code")
    .weakly_referable()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[replace::METHODS])
    .properties(PROPERTIES);

const PROPERTIES: &[Property] = &[
    Property::read_only("co_name", |_, this| Ok(of(this).name.to_value())),
    Property::read_only("co_qualname", |_, this| Ok(of(this).qualname.to_value())),
    Property::read_only("co_filename", |_, this| Ok(of(this).filename.to_value())),
    Property::read_only("co_firstlineno", |_, this| Ok(of(this).first_line.into())),
    Property::read_only("co_flags", |_, this| Ok(of(this).flags.into())),
    Property::read_only("co_argcount", |_, this| Ok(of(this).arg_count.into())),
    Property::read_only("co_posonlyargcount", |_, this| Ok(of(this).positional_only_count.into())),
    Property::read_only("co_kwonlyargcount", |_, this| Ok(of(this).keyword_only_count.into())),
    Property::read_only("co_stacksize", |_, this| Ok(of(this).max_stack_depth.into())),
    Property::read_only("co_nlocals", |_, this| Ok(names_of_kind(of(this), local_kind::LOCAL).count().into())),
    Property::read_only("co_varnames", |_, this| Ok(name_tuple(names_of_kind(of(this), local_kind::LOCAL)))),
    Property::read_only("co_cellvars", |_, this| Ok(name_tuple(names_of_kind(of(this), local_kind::CELL)))),
    Property::read_only("co_freevars", |_, this| Ok(name_tuple(names_of_kind(of(this), local_kind::FREE)))),
    Property::read_only("co_names", |_, this| Ok(name_tuple(of(this).names.iter()))),
    Property::read_only("co_consts", |_, this| Ok(Tuple::from_slice(&of(this).constants).into())),
    Property::read_only("co_code", |_, this| {
        // Two bytes for each instruction, to agree with `f_lasti`: the opcode, and the low byte of its argument.
        let bytes = of(this).instructions.iter().flat_map(|&(op, argument)| [op as u8, argument as u8]);
        Ok(Value::bytes(bytes.collect::<Vec<_>>()))
    }),
    // The first thing that `dis` asks for. Without it, it would show nonsense.
    Property::read_only("_varname_from_oparg", |_, _| {
        raise!(AttributeError, "dis reads only CPython's bytecode: use pyladder --dump bytecode")
    }),
    Property::read_only("co_linetable", |_, this| {
        Ok(table(of(this).positions.iter().map(|it| [it.line, it.end_line, it.column, it.end_column])))
    }),
    Property::read_only("co_exceptiontable", |_, this| {
        Ok(table(of(this).exception_table.iter().map(|it| [it.start, it.end, it.target, it.depth])))
    }),
];

fn of(this: &Value) -> &CodeData {
    this.this::<Code>()
}

/// The names of the variables that have one of the [`local_kind`] bits `kind`.
pub fn names_of_kind(code: &CodeData, kind: u8) -> impl Iterator<Item = &Ref<Str>> {
    code.local_names.iter().zip(&code.local_kinds).filter(move |(_, kinds)| *kinds & kind != 0).map(|(name, _)| name)
}

fn name_tuple<'a>(names: impl Iterator<Item = &'a Ref<Str>>) -> Value {
    Value::tuple(names.map(Ref::to_value).collect::<Vec<_>>())
}

fn table(rows: impl Iterator<Item = [u32; 4]>) -> Value {
    Value::bytes(rows.flatten().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

natives!(
    static NEW: Constructor;

    /// Compiled instructions, with their constants and names. compile() makes them; calling this type cannot.
    fn code(_: &Vm, _: &Ref<Class>, #[forward] _args: Args<'_>) -> PyResult {
        raise!(NotImplementedError, "code objects cannot be made from bytecode: use compile() or code.replace()")
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Value) -> String {
        let CodeData { name, filename, first_line, .. } = of(this);
        format!("<code object {name} at {:#x}, file \"{filename}\", line {first_line}>", this.bits())
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        let code = of(this);
        let mut hasher = TupleHasher::START;
        counts(code).into_iter().for_each(|count| hasher.add(count.into()));
        code.names.iter().chain(&code.local_names).chain([&code.name]).for_each(|name| hasher.add(name.hash()));
        hasher.finish(code.instructions.len())
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, this, value, true)
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, this, value, false)
    }

    /// Return an iterator of `(line, end_line, column, end_column)`, one for each instruction.
    fn co_positions(vm: &Vm, this: &Value) -> PyResult {
        let has_columns = !vm.config().has_option("no_debug_ranges");
        let row = |&Position { line, end_line, column, end_column }: &Position| {
            let parts = if has_columns {
                [line, end_line, column, end_column].map(Some)
            } else {
                [Some(line), Some(line), None, None]
            };
            Value::tuple(parts.map(|number| number.filter(|_| line != 0).into()))
        };
        vm.iter(&Value::tuple(of(this).positions.iter().map(row)))
    }

    /// Return an iterator of `(start, end, line)`, one for each run of instructions from the same line.
    fn co_lines(vm: &Vm, this: &Value) -> PyResult {
        let mut end = 0;
        let runs = of(this).positions.chunk_by(|first, second| first.line == second.line).map(|run| {
            let start = end;
            end += run.len() as u32;
            Value::tuple([
                offset_of(start).into(),
                offset_of(end).into(),
                Some(run[0].line).filter(|&it| it != 0).into(),
            ])
        });
        vm.iter(&Value::list(runs.collect()))
    }

    /// Return the globals and attributes that the code reads, which `inspect.getclosurevars` cannot learn from `dis`.
    fn _loaded_names(_: &Vm, this: &Value) -> Vec<Value> {
        let loads = of(this).instructions.iter().filter_map(|&(op, name)| {
            let kind = match op {
                Op::LOAD_GLOBAL => "LOAD_GLOBAL",
                Op::LOAD_ATTR | Op::LOAD_METHOD => "LOAD_ATTR",
                _ => return None,
            };
            Some(Value::tuple([kind.into(), of(this).names[name as usize].to_value()]))
        });
        loads.collect()
    }
);

fn counts(code: &CodeData) -> [u32; 5] {
    [code.first_line, code.flags, code.arg_count, code.positional_only_count, code.keyword_only_count]
}

fn compare(vm: &Vm, left: &Value, right: &Value, wants_equal: bool) -> PyResult {
    let Some(right) = right.exact::<Code>() else { return Ok(Value::NOT_IMPLEMENTED) };
    let left = of(left);
    let same_names =
        |left: &[Ref<Str>], right: &[Ref<Str>]| left.iter().map(|it| &**it).eq(right.iter().map(|it| &**it));
    let is_equal = *left.name == *right.name
        && counts(left) == counts(right)
        && left.instructions == right.instructions
        && left.positions == right.positions
        && left.exception_table == right.exception_table
        && left.local_kinds == right.local_kinds
        && same_names(&left.names, &right.names)
        && same_names(&left.local_names, &right.local_names)
        && same_constants(vm, &left.constants, &right.constants)?;
    Ok((is_equal == wants_equal).into())
}

/// Stricter than `==`: `1`, `1.0` and `True` differ, and so do the two zeros.
fn same_constants(vm: &Vm, left: &[Value], right: &[Value]) -> PyResult<bool> {
    vm.check_native_stack()?;
    for (left, right) in left.iter().zip(right) {
        let is_same = match (left.exact::<Tuple>(), right.exact::<Tuple>()) {
            (Some(left), Some(right)) => same_constants(vm, left, right)?,
            _ if left.kind() == Kind::Float => left.as_float().map(f64::to_bits) == right.as_float().map(f64::to_bits),
            _ => vm.class_of(left).is(&vm.class_of(right)) && vm.same(left, right)?,
        };
        if !is_same {
            return Ok(false);
        }
    }
    Ok(left.len() == right.len())
}
