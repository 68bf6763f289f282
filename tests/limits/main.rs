//! Programs at and beyond the limits. Tests assert on results and on memory, never on time.

// Peak memory is read from /proc.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

use std::os::unix::process::CommandExt;

use support::Outcome;

const HELPERS: &str = r#"
def outcome(action):
    try:
        action()
    except Exception as error:
        return type(error).__name__
    return "ok"

def doubled(container):
    shared = container()
    for _ in range(99):
        shared = container([shared, shared])
    return shared

def expect(expected, *actions):
    found = [outcome(action) for action in actions]
    assert all(name in expected.split() for name in found), found
"#;
const PRINT_PEAK: &str = "print(*[line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line])";
/// The address space of an ordinary test, in MiB, so that a leak cannot exhaust the machine.
const ROOMY: u64 = 6000;

/// Runs a program as under `ulimit -v`.
fn run(options: &str, address_space_mib: u64, program: &str) -> Outcome {
    let limit = libc::rlimit { rlim_cur: address_space_mib << 20, rlim_max: address_space_mib << 20 };
    let mut command = support::pyladder();
    // SAFETY: the child only makes one system call before `exec`.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_AS, &raw const limit) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        })
    };
    support::run(command.args(options.split_whitespace()).args(["-c", &format!("{HELPERS}\n{program}")]))
}

/// The program, which makes its own assertions, ends normally with each set of options.
fn passes(modes: &[&str], program: &str) {
    support::check_all(modes, |mode| match run(mode, ROOMY, program) {
        Outcome { status: 0, .. } => Ok(()),
        outcome => Err(format!("pyladder {mode}: {}", outcome.ending())),
    });
}

fn peak_mib(program: &str) -> f64 {
    let outcome = run("", ROOMY, &format!("{program}\n{PRINT_PEAK}"));
    assert_eq!(outcome.status, 0, "{program}\n{}", outcome.ending());
    outcome.output.trim().parse::<f64>().unwrap() / 1024.0
}

/// Checks the peak memory of programs with `N` at its given size, and at ten times that.
fn check_growth(cases: &[(u32, &str)], is_acceptable: impl Fn(f64, f64) -> bool + Sync) {
    support::check_all(cases, |&(size, program)| {
        let [small, large] = [size, size * 10].map(|size| peak_mib(&format!("N = {size}\n{program}")));
        is_acceptable(small, large).then_some(()).ok_or_else(|| format!("{small:.0}, then {large:.0} MiB:\n{program}"))
    });
}

#[test]
fn deep_source_is_refused_and_long_source_runs() {
    passes(&[""], include_str!("source.py"));
}

#[test]
fn deeply_nested_data_raises() {
    passes(&[""], include_str!("nested_data.py"));
}

#[test]
fn recursion_stops_at_the_limit_and_not_before() {
    passes(&["", "--tier 0"], include_str!("recursion.py"));
}

#[test]
fn a_function_may_have_70_000_locals_constants_or_branches() {
    passes(&["", "--hot 1 --verify"], include_str!("large_functions.py"));
}

#[test]
fn damaged_input_to_the_parsers_is_refused_or_handled_consistently() {
    passes(&[""], include_str!("mutations.py"));
}

#[test]
fn huge_objects_are_refused_and_earlier_output_is_kept() {
    #[rustfmt::skip]
    let expressions = [
        "[0] * 10**12", "(0,) * 10**12", "'x' * 10**12", "2 ** 10**12", "1 << 10**12", "7 ** 10**9", "bytes(10**12)",
        "bytearray(10**12)", "list(range(10**12))", "'x'.ljust(10**12)", "format(1, '1000000000000')",
        "[0] * (2 * 10**8)", "'x' * (2 * 10**9)",
    ];
    support::check_all(&expressions, |expression| match run("", 1000, &format!("print('kept')\n{expression}")) {
        it if (it.status, &*it.output) == (1, "kept\n") && it.errors.ends_with("MemoryError\n") => Ok(()),
        outcome => Err(format!("{expression}: {}", outcome.ending())),
    });
    passes(&[""], "expect('OverflowError', lambda: [0] * 10**30, lambda: 'x' * 10**30)");
}

#[test]
fn gradual_growth_ends_in_an_error_that_can_be_handled() {
    let statements = [
        "while True: kept.append([0] * 100)",
        "while True: kept.append(1)",
        "[n for n in range(10**12)]",
        "list(iter(list, 1))",
        "while True: kept.insert(len(kept), 1)",
        "while True: kept[len(kept):] = [0] * 99",
        "while True: heapq.heappush(kept, 1)",
        "array.array('d', iter(float, 1))",
        "{n for n in range(10**12)}",
        "set(range(10**12))",
        "{n: n for n in range(10**12)}",
        "collections.Counter(range(10**12))",
        "collections.deque(range(10**12))",
        "while True: text += 'a' * 999",
        "while True: text = f'{text}{text}'",
        "repr([['a' * 1000] * 1000] * 10**6)",
    ];
    support::check_all(&statements, |statement| {
        let program = format!(
            "import array, collections, heapq\ndef grow(kept, text):\n    {statement}\n\
             try: grow([], 'a')\nexcept MemoryError: print('caught')"
        );
        match run("", 400, &program) {
            it if (it.status, &*it.output) == (0, "caught\n") => Ok(()),
            outcome => Err(format!("{statement}: {}", outcome.ending())),
        }
    });
}

#[test]
fn a_set_that_could_not_grow_is_intact() {
    let program = "
keys = set()
expect('MemoryError', lambda: keys.update(range(10**12)))
count = len(keys)
assert count not in keys and sum(keys) == count * (count - 1) // 2";
    let outcome = run("", 400, program);
    assert_eq!(outcome.status, 0, "{}", outcome.ending());
}

#[test]
fn a_copy_that_does_not_fit_ends_the_program_and_earlier_output_is_kept() {
    let expressions = ["text[1:]", "text.upper()", "text.encode()", "text.split()"];
    support::check_all(&expressions, |expression| {
        match run("", 650, &format!("print('kept'); text = 'ab ' * (9 * 10**7); print('made'); {expression}")) {
            it if (it.status, &*it.output) == (1, "kept\nmade\n") && it.errors.contains("MemoryError") => Ok(()),
            outcome => Err(format!("{expression}: {:?}, {}", outcome.output, outcome.ending())),
        }
    });
}

#[test]
fn limits_on_time_and_memory_cannot_be_swallowed() {
    let (seconds, memory) = (("--max-seconds 0.5", "TimeoutError"), ("--max-memory 50M", "MemoryError"));
    let cases = [
        (seconds, "while True: pass"),
        (seconds, "sum(iter(int, 1))"),
        (seconds, "import re; re.match('(a*)*b', 'a' * 60)"),
        (seconds, "import time; time.sleep(1000)"),
        (seconds, "list(any(iter(int, 1)) for _ in 'a')"),
        (seconds, "repr(doubled(list))"),
        (seconds, "doubled(tuple) == doubled(tuple)"),
        (seconds, "doubled(list) == doubled(list)"),
        (seconds, "pow(3, 1 << 10**6, (1 << 10**6) + 1)"),
        (memory, "while True: kept.append([0] * 100)"),
        (memory, "[0] * 10**12"),
        (memory, "kept.extend(iter(list, 1))"),
    ];
    support::check_all(&cases, |&((option, class), statement)| {
        let program = format!(
            "print('kept'); kept = []\ntry:\n    {statement}\nexcept BaseException: print('caught')\nfinally: print('finally')"
        );
        let message = format!("{class}: the program passed its limit");
        match run(option, ROOMY, &program) {
            it if (it.status, &*it.output) == (1, "kept\n") && it.errors.contains(&message) => Ok(()),
            outcome => Err(format!("{statement}: {:?}, {}", outcome.output, outcome.ending())),
        }
    });
}

#[test]
fn a_limit_passed_at_exit_is_reported() {
    let registrations = ["import atexit; atexit.register(spin)", "mortal = type('Mortal', (), {'__del__': spin})()"];
    support::check_all(&registrations, |registration| {
        match run("--max-seconds 0.5", ROOMY, &format!("def spin(*_):\n    while True: pass\n{registration}")) {
            it if it.status == 1 && it.errors.contains("TimeoutError: the program passed its limit") => Ok(()),
            outcome => Err(format!("{registration}: {}", outcome.ending())),
        }
    });
}

#[test]
fn ten_million_cyclic_objects_fit_in_50_mib() {
    let peak = peak_mib("class Node: pass\nfor _ in range(10**7):\n    node = Node(); node.next = node");
    assert!(peak < 50.0, "{peak} MiB");
}

#[test]
fn a_chain_of_ten_million_nodes_is_freed() {
    let program = "
import weakref
class Node:
    def __init__(self, next): self.next = next
head = Node(None)
tail = weakref.ref(head)
for _ in range(10**7): head = Node(head)
del head
assert tail() is None";
    passes(&[""], program);
}

#[test]
fn memory_stays_flat_when_garbage_is_all_that_grows() {
    let hot = "source = 'def f(n):\\n t = 0\\n for i in range(n): t += i\\n return t\\nf(200)'\n";
    let cases = [
        (2000, &*format!("{hot}for _ in range(N): exec(source)")),
        (2000, &*format!("{hot}for _ in range(N): exec(source, {{}})")),
        (500_000, "for _ in range(N):\n    items = [None] * 50; items[0] = items"),
        (500_000, "for _ in range(N):\n    table = {}; table[0] = table"),
        (
            2000,
            "def make():\n    class C:\n        def get(self): return 1\n    for _ in range(99): C().get()\nfor _ in range(N): make()",
        ),
    ];
    check_growth(&cases, |small, large| large < small * 1.5 + 10.0);
}

#[test]
fn memory_is_proportional_to_size() {
    let cases = [
        (10_000, "exec('x = 0\\n' + 'x = x + 1\\n' * N); assert x == N"),
        (500, "exec(''.join(f'def f{i}(n):\\n for i in range(n): pass\\nf{i}(100)\\n' for i in range(N)))"),
        (500_000, "def f():\n    s = ''\n    for _ in range(N): s += 'é'\n    return s\nassert len(f()) == N"),
        (500_000, "s = ''\nfor _ in range(N): s += 'abc'\nassert len(s) == 3 * N"),
        (100_000, "s = ''\nfor _ in range(N): s += 'abc' * 100\nassert len(s) == 300 * N"),
        (100_000, "s = 'é😀a' * N; assert sum(s[i] == 'a' for i in range(len(s))) == N"),
        (100_000, "def f():\n    s = ''\n    for i in range(N): s += 'é'; assert s[i // 2] == 'é'\nf()"),
        (500_000, "items = []\nfor i in range(N): items.append(i)"),
        (200_000, "table = {}\nfor i in range(N): table[i] = i"),
        (200_000, "import collections; d = collections.deque()\nfor i in range(N): d.appendleft(i); d.append(i)"),
        (100_000, "live = [[[i]] for i in range(N)]"),
    ];
    // A buffer that doubles may be up to twice as slack at one size as at another.
    let at_rest = peak_mib("");
    check_growth(&cases, |small, large| large - at_rest < 20.0 * (small - at_rest).max(2.0));
}
