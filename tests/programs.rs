//! Runs each `tests/programs/**/*.py` in every mode, and compares what it prints with the `.out` file beside it.
//! No object may outlive the interpreter.

mod support;

use std::fs;
use std::path::{Path, PathBuf};

use support::Outcome;

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs");
const MODES: [&str; 6] =
    ["", "--tier 0", "--tier 1", "--hot 1 --verify", "--hot 1 --max-versions 1", "--hot 2 --stress-safe-points"];
const DIFF_LINES: usize = 5;

macro_rules! a_test_for_each_folder {
    ($($folder:ident),+) => {
        const NAMED_FOLDERS: &[&str] = &[$(stringify!($folder)),+];
        $(#[test]
        fn $folder() {
            check_programs(programs_under(&Path::new(PROGRAMS).join(stringify!($folder))), &MODES);
        })+
    };
}

a_test_for_each_folder!(answers, containers, hazards, language, model, numbers, runtime, system, text, tier2);

#[test]
fn other_folders() {
    let mut programs = programs_under(Path::new(PROGRAMS));
    programs.retain(|program| !NAMED_FOLDERS.iter().any(|name| program.starts_with(Path::new(PROGRAMS).join(name))));
    check_programs(programs, &MODES);
}

/// Collecting at every safe point is slow, so these are the programs with most to say about lifetimes.
#[test]
fn constant_collection() {
    let names = ["containers/callbacks.py", "hazards", "tier2"];
    let programs = names.map(|name| programs_under(&Path::new(PROGRAMS).join(name)));
    check_programs(programs.concat(), &["--hot 2 --stress-gc --verify"]);
}

fn programs_under(path: &Path) -> Vec<PathBuf> {
    if path.extension().is_some_and(|extension| extension == "py") {
        return vec![path.to_owned()];
    }
    fs::read_dir(path).into_iter().flatten().flat_map(|entry| programs_under(&entry.unwrap().path())).collect()
}

fn run_program<'a>(program: &Path, options: impl IntoIterator<Item = &'a str>) -> Outcome {
    let (folder, name) = (program.parent().unwrap(), program.file_name().unwrap());
    support::run(support::pyladder().current_dir(folder).arg("--check-leaks").args(options).arg(name))
}

fn check_programs(programs: Vec<PathBuf>, modes: &[&str]) {
    // One program's modes run in turn, since they may use the same files.
    support::check_all(&programs, |program| {
        let name = program.strip_prefix(PROGRAMS).unwrap().display();
        let expected = fs::read(program.with_extension("out")).map_err(|error| format!("{name}: .out: {error}"))?;
        let expected = String::from_utf8_lossy(&expected);
        modes.iter().try_for_each(|mode| match run_program(program, mode.split_whitespace()) {
            outcome if outcome.output == expected && outcome.status == 0 => Ok(()),
            outcome => Err(format!("pyladder {mode} {name}: {}{}", outcome.ending(), diff(&expected, &outcome.output))),
        })
    });
}

/// The start of what lies between the lines that both texts begin with and those that both end with.
fn diff(expected: &str, actual: &str) -> String {
    let [expected, actual] = [expected, actual].map(|text| text.split('\n').collect::<Vec<_>>());
    let start = expected.iter().zip(&actual).take_while(|(left, right)| left == right).count();
    let (expected, actual) = (&expected[start..], &actual[start..]);
    let end = expected.iter().rev().zip(actual.iter().rev()).take_while(|(left, right)| left == right).count();
    let show = |sign: char, lines: &[&str]| -> String {
        let shown = lines[..lines.len() - end].iter().take(DIFF_LINES).zip(start + 1..);
        shown.map(|(line, number)| format!("\n{number:>4}{sign} {line:.200}")).collect()
    };
    show('-', expected) + &show('+', actual)
}
