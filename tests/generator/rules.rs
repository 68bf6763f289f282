//! From annotations to the type propagator: a test for each rule in Appendix A of the pyLBBV report.

use crate::accepted;
use crate::generator::propagator;

/// Checks the statements for a header. `@n` stands for the n-th stack entry from the first input.
#[track_caller]
fn check(header: &str, expected: &[&str]) {
    let set = accepted(&format!("inst(X, {header}) {{ a; b; c; }}"));
    let statements = propagator::operations(&set.instructions[0]).unwrap();
    let shortened: Vec<_> =
        statements.iter().map(|it| it.replace("base + ", "@").replace(" as usize", "").replace("usize", "")).collect();
    assert_eq!(shortened, expected);
}

#[test]
fn unused_var() {
    check("(unused, unused[oparg] -- unused, unused[oparg])", &[]);
}

#[test]
fn unmoved_var() {
    check("(a, b -- a, b)", &[]);
}

#[test]
fn new_stackvar() {
    check("(a, b -- a, c)", &["context.type_overwrite(Source::Type(Type::Unknown), @1)"]);
}

#[test]
fn new_sized_stackvar() {
    let each = "context.type_overwrite(Source::Type(Type::Unknown), @0 + item)";
    check("(-- a[oparg + 1])", &[&format!("for item in 0..(oparg + 1) {{ {each} }}")]);
}

#[test]
fn literal_typeoverwrite() {
    check("(-- a: Int)", &["context.type_overwrite(Source::Type(Type::Int), @0)"]);
}

#[test]
fn input_typeoverwrite() {
    check("(a -- a, b: *a)", &["context.type_overwrite(Source::Node(@0), @1)"]);
}

#[test]
fn locals_typeoverwrite() {
    check("(-- a: locals[oparg])", &["context.type_overwrite(Source::Node(context.local(oparg)), @0)"]);
}

#[test]
fn consts_typeoverwrite() {
    check("(-- a: consts[oparg])", &["context.type_overwrite(context.constant(oparg), @0)"]);
}

#[test]
fn literal_typeset() {
    check("(a -- a: <<= Int)", &["context.type_set(Source::Type(Type::Int), @0)"]);
}

#[test]
fn input_typeset() {
    check("(a, b -- a, b: <<= *a)", &["context.type_set(Source::Node(@0), @1)"]);
}

#[test]
fn locals_typeset() {
    check("(a -- a: <<= locals[oparg >> 4])", &["context.type_set(Source::Node(context.local(oparg >> 4)), @0)"]);
}

#[test]
fn consts_typeset() {
    check("(a -- a: <<= consts[0])", &["context.type_set(context.constant(0), @0)"]);
}

#[test]
fn typeswap() {
    check("(x, y -- a: *y, b: *x)", &["context.type_swap(@1, @0)"]);
    check("(x, unused[oparg], y -- a: *y, unused[oparg], b: *x)", &["context.type_swap(@1 + (oparg), @0)"]);
}

#[test]
fn literal_localeffect() {
    check(
        "(--), locals[oparg] = Unbound",
        &["context.type_overwrite(Source::Type(Type::Unbound), context.local(oparg))"],
    );
}

#[test]
fn input_localeffect() {
    check("(a --), locals[oparg] = *a", &["context.type_overwrite(Source::Node(@0), context.local(oparg))"]);
}

#[test]
fn a_list_of_operations_runs_from_left_to_right() {
    let expected = [
        "context.type_set(Source::Type(Type::Float), @0)",
        "context.type_overwrite(Source::Type(Type::Int), @0)",
        "context.type_set(Source::Type(Type::Float), @1)",
        "context.type_overwrite(Source::Type(Type::Bool), @1)",
    ];
    check("(x, y -- a: {<<= Float, Int}, b: {<<= Float, Bool})", &expected);
}

#[test]
fn a_cache_entry_names_a_layout() {
    check("(unused/1, shape/4, a -- a: <<= shape)", &["context.type_set(Source::Layout(caches[0]), @0)"]);
}

#[test]
fn a_local_is_read_before_the_local_effect() {
    let expected = [
        "context.type_overwrite(Source::Node(context.local(oparg)), @0)",
        "context.type_overwrite(Source::Type(Type::Unbound), context.local(oparg))",
    ];
    check("(-- a: locals[oparg]), locals[oparg] = Unbound", &expected);
}

#[test]
fn an_input_is_read_before_a_new_output_takes_its_place() {
    let expected = [
        "context.type_overwrite(Source::Node(@0), @1)",
        "context.type_overwrite(Source::Node(@0), context.local(0))",
        "context.type_overwrite(Source::Type(Type::Int), @0)",
    ];
    check("(x -- a: Int, b: *x), locals[0] = *x", &expected);
}

#[test]
fn a_conditional_output_is_dropped_on_a_jump() {
    let set = accepted("inst(NEXT, (it -- it, item?: Int)) { JUMP_IF(done); item = 1; }");
    let expected = "\
/// Applies an instruction's type rules. `jumps` says which way a branch went.
pub fn propagate(context: &mut Context, op: Op, oparg: u32, caches: &[u64], jumps: bool) {
    match op {
        Op::NEXT => {
            let base = context.begin(1usize, 2usize);
            context.type_overwrite(Source::Type(Type::Int), base + 1usize);
            context.truncate(base + 2usize - jumps as usize);
        }
        _ => propagate(context, op.signature().generic, oparg, caches, jumps),
    }
}
";
    assert_eq!(propagator::emit(&set), expected);
}
