//! Checks each listing in the tutorial by running the command above it. `UPDATE_DOCS=1` rewrites them instead.

use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PROMPT: &str = "```console\n$ pyladder ";

/// An unoptimised build has few fused handlers, so its blocks differ unless fusion is off.
fn depends_on_build(arguments: &str) -> bool {
    arguments.contains("blocks") && !arguments.contains("fusion")
}

fn listing(arguments: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pyladder"));
    let output = command.args(arguments.split(' ')).current_dir(ROOT).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    format!("{}\n", String::from_utf8_lossy(&output.stderr).trim_end())
}

#[test]
fn the_tutorial_shows_what_the_commands_print() {
    let path = Path::new(ROOT).join("docs/tutorial.md");
    let (text, updates) = (std::fs::read_to_string(&path).unwrap(), std::env::var_os("UPDATE_DOCS").is_some());
    assert!(text.contains(include_str!("../examples/scripts/total.py")));
    let mut sections = text.split(PROMPT);
    let mut updated = sections.next().unwrap().to_owned();
    for section in sections {
        let (arguments, rest) = section.split_once('\n').unwrap();
        let ((shown, prose), printed) = (rest.split_once("```").unwrap(), listing(arguments));
        let is_checked = !updates && (cfg!(optimised) || !depends_on_build(arguments));
        assert!(!is_checked || shown == printed, "`{arguments}` now prints:\n{printed}\nUPDATE_DOCS=1 accepts that");
        updated += &format!("{PROMPT}{arguments}\n{printed}```{prose}");
    }
    if updates {
        std::fs::write(path, updated).unwrap();
    }
}
