//! What the report left for later: shapes, calls, constants, built-ins, generators and invalidation.

use pyladder::Listing;

use crate::Session;

#[test]
fn one_shape_guard_serves_every_attribute() {
    let source = "
class Point:
    def __init__(self, x, y):
        self.x = x
        self.y = y

def f(p):
    p.x = p.x + p.y
    return p.x * p.y";
    let mut session = Session::new(source);
    session.call("Point(1, 2)", "6");
    session.blocks().has_exactly(1, "GUARD_LAYOUT").lacks("LOAD_ATTR STORE_ATTR");
    session.matches("one_shape_guard_serves_every_attribute");
}

#[test]
fn a_polymorphic_site_is_a_ladder() {
    let source = "
class Square:
    def sides(self):
        return 4

class Triangle:
    def sides(self):
        return 3

def f(shape):
    return shape.sides() + 1";
    let mut session = Session::new(source);
    session.call("Square()", "5");
    session.call("Triangle()", "4");
    session.blocks().has_exactly(2, "GUARD_LAYOUT").lacks("LOAD_METHOD CALL");
    session.matches("a_polymorphic_site_is_a_ladder");
}

#[test]
fn a_property_is_inlined() {
    let source = "
class Circle:
    def __init__(self, radius):
        self.radius = radius

    @property
    def diameter(self):
        return 2.0 * self.radius

def f(circle):
    return circle.diameter + 1.0";
    let mut session = Session::new(source);
    session.call("Circle(1.5)", "4.0");
    session.blocks().lacks("LOAD_ATTR ENTER BOX_FLOAT");
    session.matches("a_property_is_inlined");
}

#[test]
fn a_constructor_is_a_specialised_call() {
    let source = "
class Point:
    def __init__(self, x, y):
        self.x = x
        self.y = y

def f(a):
    return Point(a, y=2).y";
    let mut session = Session::new(source);
    session.call("1", "2");
    session.call("1", "2");
    session.blocks().has("ADD_ATTRIBUTE").lacks("CALL_KW LOAD_ATTR");
    session.matches("a_constructor_is_a_specialised_call");
}

#[test]
fn slots_operators_super_and_isinstance() {
    let source = r#"
class Base:
    __slots__ = ("n",)
    scale = 3

    def __add__(self, other):
        return self.n + other

class Derived(Base):
    __slots__ = ()

    def __init__(self, n):
        self.n = n

    def __add__(self, other):
        return super().__add__(other) * self.scale

def f(a):
    return a + 1 if isinstance(a, Base) else 0"#;
    let mut session = Session::new(source);
    session.call("Derived(1)", "6");
    session.blocks().has("LOAD_MEMBER").lacks("BINARY_OP LOAD_ATTR LOAD_SUPER_METHOD CALL");
    session.matches("slots_operators_super_and_isinstance");
}

#[test]
fn globals_and_module_attributes_are_constants() {
    let source = "
import math
SCALE = 4.0

def f(x):
    return math.floor(math.sqrt(x * SCALE))";
    let mut session = Session::new(source);
    session.call("5.0", "4");
    session.blocks().has("SQUARE_ROOT FLOAT_TO_INT").lacks("LOAD_GLOBAL LOAD_METHOD LOAD_ATTR CALL");
    session.matches("globals_and_module_attributes_are_constants");
}

#[test]
fn types_cross_calls() {
    let source = "
def halve(x, times):
    for _ in range(times):
        x = x / 2.0
    return x

def f(x):
    return halve(x + 1.0, 2) + 1.0";
    let mut session = Session::new(source);
    session.call("3.0", "2.0");
    session.blocks().has("ENTER").has_exactly(1, "GUARD_FLOAT").lacks("BOX_FLOAT");
    session.show("halve", Listing::Blocks).has("RETURN_FLOAT").lacks("GUARD_FLOAT GUARD_INT");
    session.matches("types_cross_calls");
}

#[test]
fn a_small_function_is_inlined() {
    let source = "
def scaled(x, by=2, offset=0):
    return x * by + offset

def f(a):
    return scaled(a, offset=1) + scaled(a)";
    let mut session = Session::new(source);
    session.call("5", "21");
    session.blocks().has_exactly(1, "GUARD_INT").lacks("ENTER CALL CALL_KW");
    session.matches("a_small_function_is_inlined");
}

#[test]
fn a_closure_uses_its_cells() {
    let source = "
def counter():
    count = 0
    def f(step):
        nonlocal count
        count += step
        return count
    return f

f = counter()";
    let mut session = Session::new(source);
    session.call("2", "2");
    session.blocks().has("LOAD_CELL STORE_CELL").lacks("LOAD_DEREF STORE_DEREF");
    session.matches("a_closure_uses_its_cells");
}

#[test]
fn builtins_are_instructions() {
    let source = "
def f(items, table, text):
    items.append(abs(table.get(text, -2)))
    return min(len(items), ord(text[0])) + int(float(items.pop()))";
    let mut session = Session::new(source);
    session.call("[], {}, 'a'", "3");
    session.blocks().has("LIST_LEN DICT_GET").lacks("CALL LOAD_METHOD LOAD_GLOBAL");
    session.matches("builtins_are_instructions");
}

#[test]
fn pairs_are_iterated_without_tuples() {
    let source = "
def f(items, table):
    total = 0
    for i, item in enumerate(items):
        total += i * item
    for key, value in table.items():
        total += key * value
    return total";
    let mut session = Session::new(source);
    session.call("[1, 2, 3], {1: 2, 3: 4}", "22");
    session.blocks().has("NEXT_ENUMERATED_ITEM NEXT_DICT_ITEM").lacks("UNPACK_TUPLE UNPACK_SEQUENCE");
    session.matches("pairs_are_iterated_without_tuples");
}

#[test]
fn a_generator_resumes_in_tier_2() {
    let source = "
def halves(n):
    for i in range(n):
        yield i * 0.5

def f(n):
    total = 0.0
    for x in halves(n):
        total += x
    return total";
    let mut session = Session::new(source);
    session.call("4", "3.0");
    session.blocks().has("RESUME_GENERATOR").lacks("GUARD_FLOAT");
    session.show("halves", Listing::Blocks).has("YIELD_FLOAT").lacks("BOX_FLOAT");
    session.matches("a_generator_resumes_in_tier_2");
}

#[test]
fn a_consumer_takes_items_without_a_yield() {
    let source = "
def squares(n):
    for i in range(n):
        yield i * i

def f(n):
    return sum(squares(n))";
    let mut session = Session::new(source);
    session.call("4", "14");
    session.show("squares", Listing::Blocks).has("OFFER").lacks("YIELD");
    session.matches("a_consumer_takes_items_without_a_yield");
}

#[test]
fn a_slot_of_one_type_needs_no_guard_until_it_gets_another() {
    let source = "
class Particle:
    def __init__(self):
        self.x, self.steps = 0.5, 0

def f(p):
    p.x *= 2.0
    p.steps += 1
    return p.steps";
    let mut session = Session::new(source);
    session.call("Particle()", "1");
    session.blocks().has("LOAD_FLOAT_SLOT").lacks("GUARD_INT GUARD_FLOAT");
    session.run("Particle().steps = None");
    session.call("Particle()", "1");
    session.blocks().has("revoked GUARD_INT");
    session.matches("a_slot_of_one_type_needs_no_guard_until_it_gets_another");
}

#[test]
fn plain_native_calls_stay_in_the_block() {
    let source = "
def f(line):
    return len(line.strip().upper()) + line.find('b')";
    let mut session = Session::new(source);
    session.call("' ab '", "4");
    session.blocks().has_exactly(1, "GUARD_LAYOUT").lacks("CALL_NATIVE CALL_NATIVE_1 GUARD_INT");
    session.matches("plain_native_calls_stay_in_the_block");
}

#[test]
fn rebinding_a_global_revokes_code() {
    let source = "
STEP = 1

def f(a):
    return a + STEP";
    let mut session = Session::new(source);
    session.call("1", "2");
    session.run("STEP = 0.5");
    session.call("1", "1.5");
    session.show("f", Listing::Events).has("revoked");
    session.blocks();
    session.matches("rebinding_a_global_revokes_code");
}

#[test]
fn changing_a_class_revokes_a_running_loop() {
    let source = r#"
class Config:
    step = 1

def f(config):
    total = 0
    for i in range(4):
        total += config.step
        if i == 1:
            setattr(Config, "step", 10)
    return total"#;
    let mut session = Session::new(source);
    session.call("Config()", "22");
    session.show("f", Listing::Events).has("revoked");
    session.blocks();
    session.matches("changing_a_class_revokes_a_running_loop");
}

#[test]
fn hooks_and_named_tuples_are_inlined() {
    let source = "
class Pair(tuple):
    def __new__(cls, first, second):
        return tuple.__new__(cls, (first, second))

class Half:
    def __get__(self, instance, owner):
        return instance.width / 2

class Box:
    def __getattr__(self, name):
        return len(name)

class Square:
    half = Half()
    width = 3

def f(box, square):
    return Pair(box.width, square.half)";
    let mut session = Session::new(source);
    session.call("Box(), Square()", "(5, 1.5)");
    session.blocks().has_exactly(1, "NEW_WRAPPER").lacks("LOAD_ATTR LOAD_METHOD CALL ENTER");
    session.matches("hooks_and_named_tuples_are_inlined");
}

#[test]
fn a_next_method_is_inlined() {
    let source = "
class Countdown:
    def __init__(self, count):
        self.count = count

    def __iter__(self):
        return self

    def __next__(self):
        if self.count == 0:
            raise StopIteration
        self.count -= 1
        return self.count

def f(counts):
    total = 0
    for count in counts:
        total += count
    return total";
    let mut session = Session::new(source);
    session.call("Countdown(5)", "10");
    session.blocks().lacks("FOR_ITER BINARY_OP");
    session.matches("a_next_method_is_inlined");
}

#[test]
fn a_forwarded_call_is_bound_while_generating() {
    let source = "
def scale(number, *, factor=1):
    return number * factor

def f(args, kwargs):
    return scale(*args, **kwargs)";
    let mut session = Session::new(source);
    session.call("(3,), dict(factor=2)", "6");
    session.blocks().has_exactly(1, "KEYWORD_AT").lacks("CALL_FUNCTION_EX DICT_MERGE ENTER");
    session.matches("a_forwarded_call_is_bound_while_generating");
}

#[test]
fn parts_that_were_just_written_need_no_guard() {
    let source = "
class Box:
    def __init__(self, size):
        self.size = size

Box(None), Box('large')

def f(x, y):
    pair = (x + 1, y + 1)
    box = Box(pair[1])
    return pair[0] + box.size";
    let mut session = Session::new(source);
    session.call("1, 2", "5");
    session.blocks().has_exactly(2, "GUARD_INT");
    session.matches("parts_that_were_just_written_need_no_guard");
}
