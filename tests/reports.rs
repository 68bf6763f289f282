//! `--explain`, the statistics, the dumps, and the reports that are written to files.

#[path = "support/signals.rs"]
mod signals;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use pyladder::{Interpreter, Options, Value};

const HOT_LOOP: &str = "def spin():\n    for i in range(200): pass\nspin()\n";
const FILES: [(&str, &str); 4] =
    [("--stats-json", "stats.json"), ("--dump-json", "dump.json"), ("--html", "page.html"), ("--dot", "graph.dot")];

fn pyladder(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pyladder"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
fn assert_prints(arguments: &[&str], expected: &[&str]) {
    let text = stderr(&pyladder(arguments).output().unwrap());
    for part in expected {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

/// A command that runs `source` and writes every report into a new folder.
fn reporting(test: &str, source: &str) -> (Command, PathBuf) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("reports").join(test);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let mut command = pyladder(&["--stats", "--explain"]);
    command.args(FILES.iter().flat_map(|&(flag, file)| [flag, file])).args(["-c", source]).current_dir(&folder);
    (command, folder)
}

#[track_caller]
fn assert_reported(output: &Output, folder: &Path) {
    let text = stderr(output);
    assert!(text.contains("type_checks") && text.contains("in spin"), "{text}");
    for (_, file) in FILES {
        let expected = if file == "stats.json" { "type_checks" } else { "spin" };
        assert!(std::fs::read_to_string(folder.join(file)).unwrap().contains(expected), "{file}");
    }
}

/// Checks Python expressions about the JSON in a file, which they know as `it`.
#[track_caller]
fn assert_json(file: &Path, claims: &[&str]) {
    let mut python = Interpreter::new(Options::default()).unwrap();
    python.run("import json\ndef load(text):\n    global it\n    it = json.loads(text)").unwrap();
    python.call("load", &[std::fs::read_to_string(file).unwrap().into()]).unwrap();
    for claim in claims {
        assert_eq!(python.eval(claim), Ok(Value::Bool(true)), "{claim}");
    }
}

#[test]
fn explain_names_the_real_causes() {
    assert_prints(
        &["--explain", "examples/scripts/slow_spots.py"],
        &[
            "| total += sample\n        `total` is an int on the first pass and a float after",
            "| area += shape.area()\n        this call saw",
            "classes or more",
            "| result += i * scale\n        `scale` was rebound 40 times",
            "| a, b = b, a + b\n        `a + b` overflows 63 bits",
        ],
    );
}

#[test]
fn explain_names_a_variable_that_keeps_changing_type() {
    let source = "def f(items):\n    for item in items:\n        item * 2\nf([1, 1, 2.5] * 500)";
    assert_prints(&["--explain", "-c", source], &["`item` is sometimes", "an int", "a float"]);
}

#[test]
fn explain_counts_the_classes_of_a_call() {
    let source = "classes = [type(name, (), {'m': lambda self: 1}) for name in 'ABCDE']
def f(items):
    for item in items:
        item.m()
f([each() for each in classes] * 200)";
    assert_prints(&["--explain", "-c", source], &["this call saw 5 classes"]);
}

#[test]
fn explain_blames_nothing_in_a_stable_loop() {
    let text = stderr(&pyladder(&["--explain", "examples/scripts/float_loop.py"]).output().unwrap());
    assert_eq!(text.matches('%').count(), text.matches("fully specialised").count(), "{text}");
}

#[test]
fn explain_says_why_code_stayed_in_tier_1() {
    assert_prints(&["--explain", "--tier", "1", "-c", HOT_LOOP], &["tier 2 is turned off"]);
    assert_prints(&["--explain", "--hot", "1000", "-c", HOT_LOOP], &["had not become hot"]);
    assert_prints(&["--explain", "--only", "absent", "-c", HOT_LOOP], &["nothing to explain"]);
}

#[test]
fn reports_follow_an_exception_and_an_exit() {
    for (test, ending, status) in [("exception", "1 / 0", 1), ("exit", "import sys; sys.exit(7)", 7)] {
        let (mut command, folder) = reporting(test, &format!("{HOT_LOOP}{ending}"));
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert_reported(&output, &folder);
    }
}

#[test]
fn reports_follow_ctrl_c() {
    let source = "def spin():\n    for i in range(10 ** 9):\n        if i == 1000: print(flush=True)\nspin()";
    let (mut command, folder) = reporting("interrupt", source);
    let child = signals::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
    signals::press_ctrl_c(&child);
    let output = child.wait_with_output().unwrap();
    assert!(stderr(&output).contains("KeyboardInterrupt"));
    assert_reported(&output, &folder);
}

#[test]
fn the_stress_modes_reach_tier_2() {
    let source = "def spin():\n    for i in range(500): [i]\n    for i in range(5000): pass\nspin()";
    for flag in ["--stress-gc", "--stress-safe-points"] {
        let folder = reporting(flag, source).1;
        let mut command = pyladder(&[flag, "--stats-json", "stats.json", "-c", source]);
        assert!(command.current_dir(&folder).status().unwrap().success());
        assert_json(&folder.join("stats.json"), &["it['instructions']['tier2'] > it['instructions']['tier1']"]);
    }
}

#[test]
fn a_report_that_cannot_be_written_fails_the_run() {
    let output = pyladder(&["--html", "Cargo.toml/page.html", "-c", "pass"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).starts_with("pyladder: cannot write Cargo.toml/page.html"));
}

#[test]
fn source_text_and_names_are_escaped() {
    let source = "def f(x):  # </script><img src=x> /*data*/ \x1b[2J
    return x + '\"</script>\\\\'
f.__code__ = f.__code__.replace(co_qualname='<img>\"\\x1b')
list(map(f, 'ab' * 100))";
    let (mut command, folder) = reporting("escaping", source);
    assert!(!stderr(&command.output().unwrap()).contains('\x1b'));
    let page = std::fs::read_to_string(folder.join("page.html")).unwrap();
    assert_eq!((page.matches("</script>").count(), page.matches("<img").count()), (2, 0));
    let graph = std::fs::read_to_string(folder.join("graph.dot")).unwrap();
    for line in graph.lines() {
        assert_eq!(line.replace("\\\\", "").replace("\\\"", "").matches('"').count() % 2, 0, "{line}");
    }
    assert_json(&folder.join("dump.json"), &["it['codes'][0]['name'] == '<img>\"\\x1b'"]);
}

#[test]
fn the_json_has_its_documented_keys() {
    let (mut command, folder) = reporting("schema", include_str!("../examples/scripts/slow_spots.py"));
    assert!(command.output().unwrap().status.success());
    let keys = "instructions type_checks boxes unboxes blocks versions_per_block generic_fallbacks invalidations \
                code_bytes generation_seconds";
    assert_json(
        &folder.join("stats.json"),
        &[
            &format!("list(it) == '{keys}'.split() and list(it['instructions']) == ['tier1', 'tier2']"),
            "it['invalidations']['rebound'] > 0 and it['generic_fallbacks']['too_many_types'] > 0",
        ],
    );
    assert_json(
        &folder.join("dump.json"),
        &[
            "it['schema'] == 1 and list(it) == 'schema statistics codes units blocks events'.split()",
            "list(it['codes'][0]) == 'name file source bytecode'.split()",
            "list(it['units'][0]) == 'code dispatches revoked'.split()",
            "list(it['blocks'][0]) == 'unit number kind origin parent code pc count context instructions edges'.split()",
            "list(it['blocks'][0]['context'][0]) == 'name type constant alias'.split()",
            "list(it['blocks'][0]['instructions'][0]) == 'op text code pc count fused fallback'.split()",
            "list(it['events'][0]) == 'kind unit block target text'.split()",
            "{block['kind'] for block in it['blocks']} >= {'entry', 'peeled', 'loop', 'rung', 'fallback', 'stub'}",
            "all(edge['to'] < len(it['blocks']) for block in it['blocks'] for edge in block['edges'])",
            "sum(unit['dispatches'] for unit in it['units']) == it['statistics']['instructions']['tier2']",
        ],
    );
}

#[test]
fn dumps_are_the_same_in_every_run() {
    let dump = || pyladder(&["--dump", "bytecode,blocks,types,events", "examples/scripts/slow_spots.py"]).output();
    let text = stderr(&dump().unwrap());
    assert_eq!(text, stderr(&dump().unwrap()));
    assert!(!text.contains("0x") && text.contains("scaled_sum: revoked: `scale` was rebound"));
}

#[test]
fn only_finds_a_function_that_was_always_inlined() {
    let source = "def f(a): return a + a\ndef g():\n    for i in range(9): f(i)\ng()";
    assert_prints(&["--hot", "1", "--dump", "blocks", "--only", "f", "-c", source], &["1: def f(a): return a + a"]);
}
