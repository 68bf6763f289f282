//! The command line: ways to name a program, options, the environment, exit statuses and messages.

#[path = "support/signals.rs"]
mod signals;

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

const PYLADDER: &str = env!("CARGO_BIN_EXE_pyladder");

/// The exit status, standard output and standard error.
type Outcome = (i32, String, String);

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(PYLADDER);
    command.args(arguments).env_clear().stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A signal gives a negative status.
fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    let status = output.status.code().unwrap_or_else(|| -output.status.signal().unwrap());
    (status, String::from_utf8_lossy(&output.stdout).into(), String::from_utf8_lossy(&output.stderr).into())
}

fn feed(command: &mut Command, input: &str) -> Outcome {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    finish(child)
}

fn run(arguments: &[&str]) -> Outcome {
    feed(&mut command(arguments), "")
}

fn printed(output: &str) -> Outcome {
    (0, output.into(), String::new())
}

fn failed(status: i32, message: &str) -> Outcome {
    (status, String::new(), message.into())
}

/// A fresh folder that holds these files.
fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("cli").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    for (path, text) in files {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), text).unwrap();
    }
    folder.canonicalize().unwrap()
}

#[test]
fn what_follows_the_program_is_its_arguments() {
    const SHOW: &str = "import sys; print(__name__, sys.argv[0].rpartition('/')[2], sys.argv[1:])";
    let here = folder("arguments", &[("show.py", SHOW), ("app/__main__.py", SHOW)]);
    let cases: [(&[&str], _); 5] = [
        (&["show.py"], "show.py"),
        (&["-uc", SHOW], "-c"),
        (&["-m", "show"], "show.py"),
        (&["app"], "app"),
        (&["-BIEsS", "--tier=1", "--", "show.py"], "show.py"),
    ];
    for (program, name) in cases {
        let outcome = feed(command(program).args(["--stats", "-h", "--"]).current_dir(&here), "");
        assert_eq!(outcome, printed(&format!("__main__ {name} ['--stats', '-h', '--']\n")));
    }
    assert_eq!(feed(&mut command(&["-", "x"]), SHOW), printed("__main__ - ['x']\n"));
    assert_eq!(feed(&mut command(&[]), SHOW), printed("__main__  []\n"));
}

#[test]
fn start_up_imports_nothing() {
    assert_eq!(run(&["-c", "import sys; print(*sorted(sys.modules))"]), printed("__main__ builtins sys\n"));
    assert_eq!(run(&["-c", "import os.path, sys; print('_frozen_importlib' in sys.modules)"]), printed("False\n"));
}

#[test]
fn exit_statuses() {
    assert_eq!(run(&["-c", "exit()"]), printed(""));
    assert_eq!(run(&["-c", "import sys; sys.exit(7)"]), failed(7, ""));
    assert_eq!(run(&["-c", "raise SystemExit('no good')"]), failed(1, "no good\n"));
    let missing = "pyladder: can't open file '/no/such.py': [Errno 2] No such file or directory\n";
    assert_eq!(run(&["/no/such.py"]), failed(2, missing));
    assert_eq!(run(&["-m", "no_such"]), failed(1, &format!("{PYLADDER}: No module named no_such\n")));
}

#[test]
fn tracebacks_show_the_command() {
    let traceback = "Traceback (most recent call last):\n  File \"<string>\", line 1, in <module>\n    x = 1 / 0\n        \
                     ~~^~~\nZeroDivisionError: division by zero\n";
    assert_eq!(run(&["-c", "x = 1 / 0"]), failed(1, traceback));
}

#[test]
fn wrong_options_say_what_is_expected() {
    let cases: [(&[&str], _); 12] = [
        (&["-z"], "unexpected argument '-z'"),
        (&["-uzc", "pass"], "unexpected argument '-z'"),
        (&["-h", "--fast"], "unexpected argument '--fast'"),
        (&["--explian", "x.py"], "a similar argument exists: '--explain'"),
        (&["-c"], "a value is required for '-c <cmd>'"),
        (&["-IW"], "a value is required for '-W <arg>'"),
        (&["--stats=yes"], "unexpected value 'yes' for '--stats'"),
        (&["--tier", "3"], "3 is not in 0..=2"),
        (&["--max-seconds", "-1"], "expected a positive number"),
        (&["--max-memory", "lots"], "expected a size such as 512M or 2G"),
        (&["--dump", "types,all"], "bytecode, blocks, types, events"),
        (&["--without", "inlinig"], "a similar value exists: 'inlining'"),
    ];
    for (arguments, message) in cases {
        let (status, output, errors) = run(arguments);
        assert_eq!((status, &*output), (2, ""), "{arguments:?}");
        assert!(errors.starts_with("pyladder: ") && errors.contains(message), "{errors}");
        assert!(errors.ends_with("\nTry `pyladder -h' for more information.\n"), "{errors}");
    }
}

#[test]
fn options_cluster_and_repeat_as_in_python() {
    const SHOW: &str = "import sys; print(sys.flags.isolated, sys.flags.optimize, sys.warnoptions, sys._xoptions)";
    let cases: [(&[&str], _); 5] = [
        (&[&format!("-Ic{SHOW}")], "1 0 [] {}"),
        (&["-OuO", "-uu", "--tier=0", "--tier", "1", "-Ic", SHOW], "1 2 [] {}"),
        (&["-Wignore", "-IW", "once", "-c", SHOW], "1 0 ['ignore', 'once'] {}"),
        (
            &["-Xcm=1", "-X", "-c", "-X", "--", "-X=a", "-c", SHOW],
            "0 0 [] {'cm': '1', '-c': True, '--': True, '': 'a'}",
        ),
        (&["--only", "-m", "-Oc", SHOW], "0 1 [] {}"),
    ];
    for (arguments, expected) in cases {
        assert_eq!(run(arguments), printed(&format!("{expected}\n")), "{arguments:?}");
    }
    let here = folder("hyphen", &[("-c", "import sys; print(sys.argv)")]);
    assert_eq!(feed(command(&["--", "-c", "-V"]).current_dir(here), ""), printed("['-c', '-V']\n"));
}

#[test]
fn completions_name_the_options() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let (status, script, errors) = run(&["--completions", shell]);
        assert_eq!((status, &*errors), (0, ""));
        assert!(["pyladder", "max-versions", "explain"].iter().all(|word| script.contains(word)), "{script}");
    }
    assert_eq!(run(&["--completions", "csh"]).0, 2);
}

#[test]
fn the_help_and_the_docs_name_the_same_long_options() {
    let options = |text: &str| {
        let words = text.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        let is_option = |word: &&str| word.starts_with("--") && !word.ends_with('-') && *word != "--target";
        words.filter(is_option).map(String::from).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(options(&run(&["-h"]).1), options(include_str!("../docs/command-line.md")));
    assert_eq!(run(&["-V"]), printed(&format!("Python 3.14.0 (pyladder {})\n", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn optimising_and_warning_options() {
    assert_eq!(run(&["-O", "-c", "assert False; print(__debug__)"]), printed("False\n"));
    let catch = "import warnings\ntry: warnings.warn('x')\nexcept UserWarning: print('raised')";
    assert_eq!(run(&["-W", "error", "-c", catch]), printed("raised\n"));
    assert_eq!(run(&["-Wignore", "-c", catch]), printed(""));
}

#[test]
fn environment_variables() {
    let with = |name, value: &str, arguments: &[&str]| feed(command(arguments).env(name, value), "");
    let packages = folder("packages", &[("extra/__init__.py", "print('found')")]);
    assert_eq!(with("PYTHONPATH", packages.to_str().unwrap(), &["-c", "import extra"]), printed("found\n"));
    assert_eq!(with("PYTHONPATH", packages.to_str().unwrap(), &["-E", "-c", "import extra"]).0, 1);
    let hash = |seed| with("PYTHONHASHSEED", seed, &["-c", "print(hash('text'))"]);
    assert_eq!(hash("1"), hash("1"));
    assert_ne!(hash("1"), hash("2"));
    assert_eq!(hash("x").0, 1);
    assert_eq!(with("PYTHONIOENCODING", "ascii:replace", &["-c", "print('\\xe9')"]), printed("?\n"));
    let mixed = ["-c", "import os; print(1); os.write(1, b'2\\n')"];
    assert_eq!(with("PYTHONUNBUFFERED", "", &mixed), printed("2\n1\n"));
    assert_eq!(with("PYTHONUNBUFFERED", "1", &mixed), printed("1\n2\n"));
}

#[test]
fn exit_runs_callbacks_then_finalisers_then_closes_files() {
    let source = "
        import atexit
        log = open('log', 'w')
        class Noisy:
            def __del__(self): print('finalised', file=log)
        kept = Noisy()
        atexit.register(print, 'callback', file=log)
        exit(3)";
    let here = folder("exit", &[]);
    assert_eq!(feed(command(&["-c", source]).current_dir(&here), ""), failed(3, ""));
    assert_eq!(fs::read_to_string(here.join("log")).unwrap(), "callback\nfinalised\n");
}

#[test]
fn a_closed_pipe_is_an_exception() {
    let mut child = signals::start(&mut command(&["-c", "while True: print('y')"]));
    child.stdout.take();
    let (status, _, errors) = finish(child);
    assert!([1, 120].contains(&status) && errors.ends_with("BrokenPipeError: [Errno 32] Broken pipe\n"), "{errors}");
}

#[test]
fn control_c_stops_loops_and_waits() {
    for wait in ["while True: pass", "import time; time.sleep(60)", "input()"] {
        let mut child = signals::start(&mut command(&["--hot", "1", "-c", &format!("print(flush=True)\n{wait}")]));
        let _open_input = child.stdin.take();
        std::thread::sleep(std::time::Duration::from_millis(50));
        signals::press_ctrl_c(&child);
        let (status, _, errors) = finish(child);
        assert_eq!((status, errors.lines().last()), (-libc::SIGINT, Some("KeyboardInterrupt")));
    }
}

#[test]
fn limits_cannot_be_caught_and_keep_output() {
    let swallow = |work| format!("print('kept'); x = []\nwhile True:\n  try: {work}\n  except BaseException: pass");
    for (limit, work, error) in
        [("--max-seconds=0.1", "pass", "Timeout"), ("--max-memory=20M", "x.append([0] * 99)", "Memory")]
    {
        let (status, output, errors) = run(&[limit, "-c", &swallow(work)]);
        assert_eq!((status, &*output), (1, "kept\n"));
        assert!(errors.contains(&format!("{error}Error: the program passed its limit")), "{errors}");
    }
}

#[test]
fn a_session_follows_the_program() {
    let outcome = feed(&mut command(&["-i", "-c", "x = 20"]), "x + 1\nif _:\n    _ * 2\n\nexit(4)\n");
    assert_eq!(outcome, (4, "21\n42\n".into(), ">>> >>> ... ... >>> ".into()));
}

#[test]
fn a_script_that_hides_a_library_module_is_named() {
    let here = folder("shadow", &[("random.py", "from random import randint")]);
    let (status, _, errors) = feed(command(&["random.py"]).current_dir(here), "");
    assert!(status == 1 && errors.contains("same name as the standard library module named 'random'"), "{errors}");
}

#[test]
fn doctest_and_unittest_run_as_modules() {
    let source = "'''\n>>> 1 + 1\n2\n'''\nimport unittest\nclass Sums(unittest.TestCase):\n  def test(self): pass";
    let here = folder("testing", &[("test_sums.py", source)]);
    let (status, output, _) = feed(command(&["-m", "doctest", "-v", "test_sums.py"]).current_dir(&here), "");
    assert_eq!((status, output.lines().last()), (0, Some("Test passed.")));
    let (status, _, errors) = feed(command(&["-m", "unittest"]).current_dir(&here), "");
    assert_eq!((status, errors.lines().last()), (0, Some("OK")));
}

#[test]
fn the_locale_and_utf8_mode_choose_the_encodings() {
    const SHOW: &str = "import io, sys
print(sys.flags.utf8_mode, sys.stdin.encoding, sys.stdout.errors, io.TextIOWrapper(io.BytesIO()).encoding)";
    let with = |settings: &str| {
        let (options, variables): (Vec<_>, Vec<_>) = settings.split_whitespace().partition(|it| it.starts_with('-'));
        let variables = variables.iter().filter_map(|variable| variable.split_once('='));
        feed(command(&options).args(["-c", SHOW]).envs(variables), "")
    };
    for (settings, expected) in [
        ("", "1 utf-8 surrogateescape utf-8"),
        ("LC_ALL=POSIX", "1 utf-8 surrogateescape utf-8"),
        ("LANG=xx_YY.UTF-8", "1 utf-8 surrogateescape utf-8"),
        ("LANG=C.UTF-8", "0 utf-8 surrogateescape UTF-8"),
        ("LANG=C.UTF-8 PYTHONUTF8=1", "1 utf-8 surrogateescape utf-8"),
        ("-Xutf8=0 PYTHONUTF8=1", "0 utf-8 surrogateescape UTF-8"),
        ("-E PYTHONUTF8=0", "1 utf-8 surrogateescape utf-8"),
        ("LC_ALL=C PYTHONUTF8=0", "0 ascii surrogateescape ANSI_X3.4-1968"),
        ("PYTHONCOERCECLOCALE=0 PYTHONUTF8=0", "0 ascii surrogateescape ANSI_X3.4-1968"),
        ("PYTHONIOENCODING=latin1", "1 iso8859-1 strict utf-8"),
        ("PYTHONIOENCODING=:replace", "1 utf-8 replace utf-8"),
    ] {
        assert_eq!(with(settings), printed(&format!("{expected}\n")), "{settings}");
    }
    for settings in ["PYTHONUTF8=2", "-Xutf8=x", "PYTHONIOENCODING=none"] {
        assert_eq!(with(settings).0, 1, "{settings}");
    }
}

/// Runs `history/session.py` on a history file. Returns what the sessions wrote to standard error, and the file.
fn type_with_history(name: &str, history: &str, steps: &[&str]) -> (String, String) {
    let file = folder(name, &[("history", history)]).join("history");
    let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/history/session.py");
    let (status, _, errors) = feed(command(&[driver]).arg(&file).args(steps), "");
    assert_eq!(status, 0, "{errors}");
    (errors, fs::read_to_string(file).unwrap())
}

/// Ctrl-P, since the arrow first moves among the lines of an entry.
const UP: &str = "\x10";

#[test]
fn sessions_only_add_to_a_history_that_cpython_wrote() {
    let numbers: String = (0..5000).map(|number| format!("{number}\n")).collect();
    let entry = "import sys\r\nprint(len('\\n'), file=sys.stderr)";
    let history = format!("{numbers}{entry}\nunfinished = 1");
    let (errors, file) = type_with_history("shared", &history, &["a:'\\\\'", &format!("b:{UP}{UP}{UP}"), "a:2"]);
    assert_eq!((&*errors, file), ("1\n", format!("{history}\n'\\\\'\n{entry}\n2\n")));
}

#[test]
fn a_history_of_the_first_release_opens_whole() {
    let steps = ["a:import sys", &format!("a:{UP}{UP}{UP}"), &format!("a:{UP}{UP}{UP}")];
    let (errors, file) = type_with_history("escaped", include_str!("history/release-0.1.txt"), &steps);
    let entries =
        "import sys\npath = \"a\\\\n\"\r\nsize = len(path)\nprint(size, \"é\\tb\", file=__import__(\"sys\").stderr)\n";
    assert_eq!((&*errors, file), ("3 é\tb\n", entries.repeat(2)));
}

#[test]
fn extended_options_check_names_and_drop_columns() {
    let conversions = "
for convert in (lambda: b''.decode('unheard-of'), lambda: 'a'.encode(errors='unheard-of')):
    try: print(repr(convert()))
    except LookupError: print('refused')";
    assert_eq!(run(&["-c", conversions]), printed("''\nb'a'\n"));
    assert_eq!(run(&["-X", "dev", "-c", conversions]), printed("refused\nrefused\n"));
    let columns = "print({position[2] is None for position in (lambda: 1).__code__.co_positions()})";
    assert_eq!(run(&["-X", "no_debug_ranges", "-c", columns]), printed("{True}\n"));
}

#[test]
fn a_folder_inside_an_archive_runs() {
    let archive = folder("archive", &[]).join("app.zip");
    let archive = archive.to_str().unwrap();
    let pack =
        "import sys, zipfile\nwith zipfile.ZipFile(sys.argv[1], 'w') as it: it.writestr('in/__main__.py', 'print(1)')";
    assert_eq!(run(&["-c", pack, archive]), printed(""));
    assert_eq!(run(&[&format!("{archive}/in")]), printed("1\n"));
}
