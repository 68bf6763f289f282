//! What the pyLBBV report describes: guards, ladders, jumps, peeling, unboxing and iteration.

use pyladder::Listing;

use crate::Session;

#[test]
fn the_example_of_the_report() {
    let source = "
def f(a, b):
    return a + b + a";
    let mut session = Session::with(source, |options| options.hot = 64);
    session.run("list(map(f, [1.0] * 63, [1.0] * 63))");
    session.blocks().lacks("blocks");
    session.call("1.0, 1.0", "3.0");
    session.blocks().has_exactly(2, "GUARD_FLOAT ADD_FLOAT").lacks("GUARD_INT");
    session.call("1, 1", "3");
    let after_ints = session.blocks();
    after_ints.has_exactly(2, "GUARD_FLOAT ADD_FLOAT GUARD_INT ADD_INT");
    session.run("list(map(f, [2.5, 2] * 100, [3.5, 3] * 100))");
    assert_eq!(session.python.listing("f", Listing::Blocks).unwrap(), after_ints.0);
    session.matches("the_example_of_the_report");
}

const FLOAT_LOOP: &str = "
def f(x, y, cx, cy, n):
    i = 0
    while i < n:
        t = x * x - y * y + cx
        y = 2.0 * x * y + cy
        x = t
        i += 1
    return round(x, 6)";

#[test]
fn the_float_loop() {
    let mut session = Session::new(FLOAT_LOOP);
    session.call("0.0, 0.0, -0.5, 0.25, 100", "-0.377659");
    session.blocks().lacks("BINARY_OP COMPARE_OP");
    session.matches("the_float_loop");
}

#[test]
fn the_steady_float_loop_takes_at_most_ten_dispatches_with_no_guard_and_no_box() {
    let mut session = Session::with(FLOAT_LOOP, |options| options.count = true);
    let mut totals_after = |iterations: u32| {
        session.call(&format!("0.0, 0.0, -0.5, 0.25, {iterations}"), "-0.377659");
        let totals = session.python.statistics().unwrap();
        [totals.tier2_instructions, totals.tier1_instructions, totals.type_checks, totals.boxes, totals.unboxes]
    };
    let [warm, short, long] = [100, 100, 1100].map(&mut totals_after);
    let [dispatches, others @ ..]: [u64; 5] = std::array::from_fn(|it| (long[it] - short[it]) - (short[it] - warm[it]));
    assert_eq!(others, [0; 4]);
    assert!((1000..=10_000).contains(&dispatches), "{dispatches} dispatches in 1000 iterations");
}

#[test]
fn a_guard_serves_every_alias() {
    let source = "
def f(a):
    b = a
    c = b
    return (c + 1) * (b + a)";
    let mut session = Session::new(source);
    session.call("3", "24");
    session.blocks().has_exactly(1, "GUARD_INT");
    session.show("f", Listing::Types);
    session.matches("a_guard_serves_every_alias");
}

#[test]
fn copy_and_swap_carry_types() {
    let source = "
def f(a, b, c):
    a, b = b, a
    return a < b + 1 < c";
    let mut session = Session::new(source);
    session.call("2, 1, 5", "True");
    session.show("f", Listing::Bytecode).has("COPY SWAP");
    session.show("f", Listing::Types);
    session.blocks().has_exactly(3, "GUARD_INT").lacks("COPY SWAP");
    session.matches("copy_and_swap_carry_types");
}

#[test]
fn a_ladder_grows_rung_by_rung() {
    let source = "
def f(a, b):
    return a + b";
    let mut session = Session::new(source);
    session.call("1.5, 2.5", "4.0");
    session.call("1, 2", "3");
    session.call("1, 2.5", "3.5");
    session.call("True, 2", "3");
    session.call("'a', 'b'", "'ab'");
    session.blocks().has("ADD_FLOAT ADD_INT INT_TO_FLOAT BOOL_TO_INT CONCATENATE");
    session.matches("a_ladder_grows_rung_by_rung");
}

#[test]
fn a_ladder_ends_in_the_generic_instruction() {
    let source = "
def f(a):
    return a + a";
    let mut session = Session::new(source);
    session.call("1", "2");
    session.call("1.5", "3.0");
    session.call("True", "2");
    session.call("'a'", "'aa'");
    session.call("[1]", "[1, 1]");
    session.call("(1,)", "(1, 1)");
    session.call("b'a'", "b'aa'");
    session.call("1j", "2j");
    session.call("2 ** 70", "2361183241434822606848");
    session.call("bytearray(1)", "bytearray(b'\\x00\\x00')");
    session.blocks().has("BINARY_OP");
    session.matches("a_ladder_ends_in_the_generic_instruction");
}

#[test]
fn overflow_is_a_rung() {
    let source = "
def f(a, b):
    return a * b";
    let mut session = Session::new(source);
    session.call("2, 3", "6");
    session.blocks().lacks("BINARY_BIG_INT");
    session.call("2 ** 40, 2 ** 40", "1208925819614629174706176");
    session.blocks().has("MULTIPLY_INT BINARY_BIG_INT");
    session.matches("overflow_is_a_rung");
}

#[test]
fn forward_jumps_are_rewritten() {
    let source = "
def f(a):
    if a > 0:
        b = 1
    else:
        b = 2
    return a + b";
    let mut session = Session::new(source);
    session.call("1", "2");
    session.call("-1", "1");
    session.show("f", Listing::Events).has("rewrote falls");
    session.blocks();
    session.matches("forward_jumps_are_rewritten");
}

#[test]
fn backward_jumps_are_rewritten() {
    let source = "
def f(n):
    i = 0
    while i < n:
        i += 1
    return i";
    let mut session = Session::new(source);
    session.call("3", "3");
    session.show("f", Listing::Events).has("rewrote");
    session.blocks().has("POLL");
    session.matches("backward_jumps_are_rewritten");
}

#[test]
fn a_loop_is_peeled_from_int_to_float() {
    let source = "
def f(n):
    x = 0
    for _ in range(n):
        x = x + 0.5
    return x";
    let mut session = Session::new(source);
    session.call("4", "2.0");
    session.blocks().has_exactly(2, "ADD_FLOAT").has_exactly(1, "INT_TO_FLOAT");
    session.matches("a_loop_is_peeled_from_int_to_float");
}

#[test]
fn floats_are_boxed_only_where_they_escape() {
    let source = "
def f(a, b, out):
    c = a * b + a
    out.append(c)
    return c * c - b";
    let mut session = Session::new(source);
    session.call("1.5, 2.0, []", "18.25");
    session.blocks().has_exactly(2, "GUARD_FLOAT").has_exactly(1, "BOX_FLOAT");
    session.matches("floats_are_boxed_only_where_they_escape");
}

#[test]
fn a_raise_with_raw_floats_live() {
    let source = "
def f(a, b):
    c = a * 2.0
    try:
        return c + a / b
    except ZeroDivisionError:
        return c";
    let mut session = Session::new(source);
    session.call("1.5, 2.0", "3.75");
    session.call("1.5, 0.0", "3.0");
    session.blocks().has("DIVIDE_FLOAT BINARY_OP");
    session.matches("a_raise_with_raw_floats_live");
}

#[test]
fn a_list_is_guarded_once() {
    let source = "
def f(items, i):
    items[i] = items[i] + items[i + 1]
    return items[0]";
    let mut session = Session::new(source);
    session.call("[1, 2], 0", "3");
    session.blocks().has_exactly(1, "GUARD_LAYOUT").lacks("BINARY_SUBSCR STORE_SUBSCR");
    session.matches("a_list_is_guarded_once");
}

#[test]
fn iteration_over_a_range() {
    let source = "
def f(items):
    total = 0
    for item in items:
        total += item
    return total";
    let mut session = Session::new(source);
    session.call("range(4)", "6");
    session.blocks().has("NEXT_IN_RANGE").lacks("FOR_ITER");
    session.matches("iteration_over_a_range");
}

#[test]
fn iteration_over_a_list() {
    let source = "
def f(items):
    total = 0
    for item in items:
        total += item
    return total";
    let mut session = Session::new(source);
    session.call("[1, 2, 3]", "6");
    session.blocks().has("NEXT_IN_LIST").lacks("FOR_ITER");
    session.matches("iteration_over_a_list");
}

#[test]
fn iteration_over_a_tuple() {
    let source = "
def f(items):
    total = 0
    for item in items:
        total += item
    return total";
    let mut session = Session::new(source);
    session.call("(1, 2, 3)", "6");
    session.blocks().has("NEXT_IN_TUPLE").lacks("FOR_ITER");
    session.matches("iteration_over_a_tuple");
}

#[test]
fn the_last_version_is_generic() {
    let source = "
def f(a, flag):
    b = a + a
    if flag:
        flag = 0
    return b + b";
    let mut session = Session::with(source, |options| options.max_versions = 2);
    session.call("1, True", "4");
    session.call("1.5, True", "6.0");
    session.call("'a', True", "'aaaa'");
    session.show("f", Listing::Events).has("allowed");
    session.blocks();
    session.matches("the_last_version_is_generic");
}

#[test]
fn recursion() {
    let source = "
def f(n):
    return n if n < 2 else f(n - 1) + f(n - 2)";
    let mut session = Session::new(source);
    session.call("10", "55");
    session.blocks().has("ENTER").lacks("CALL LOAD_GLOBAL BINARY_OP");
    session.matches("recursion");
}

#[test]
fn a_loop_with_break() {
    let source = "
def f(n):
    for i in range(10):
        if i == n:
            break
    return i";
    let mut session = Session::new(source);
    session.call("3", "3");
    session.call("20", "9");
    session.blocks().lacks("FOR_ITER COMPARE_OP");
    session.matches("a_loop_with_break");
}

#[test]
fn a_loop_that_is_empty_at_first() {
    let source = "
def f(n):
    total = 0
    for i in range(n):
        total += i
    return total";
    let mut session = Session::new(source);
    session.call("0", "0");
    session.blocks().lacks("ADD_INT");
    session.call("4", "6");
    session.blocks().has("ADD_INT");
    session.matches("a_loop_that_is_empty_at_first");
}

#[test]
fn complex_arithmetic_has_known_types() {
    let source = "
def f(z, x):
    return abs(z * z + complex(x, 1)) + z.real";
    let mut session = Session::new(source);
    session.call("1j, 1.0", "1.0");
    session.blocks().has_exactly(1, "GUARD_LAYOUT").lacks("BINARY_OP CALL LOAD_ATTR");
    session.matches("complex_arithmetic_has_known_types");
}
