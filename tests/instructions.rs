//! Every instruction of the DSL is executed by some program in `tests/programs/tier2`.

use std::collections::BTreeMap;
use std::fs;

use pyladder::{Interpreter, Options};

/// These are never counted: the encoder's probes, a guard that is only ever part of another instruction, one that
/// tier 2 always replaces, and one that the compiler always removes.
const UNCOUNTED: [&str; 5] = ["COUNT", "VERIFY", "GUARD_SHAPE", "MAKE_FUNCTION", "NOP"];

#[test]
fn every_instruction_is_executed() {
    let mut totals = BTreeMap::<&str, u64>::new();
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/tier2")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "py")) {
        for tier in [1, 2] {
            let mut options = Options::default();
            (options.tier, options.hot, options.count) = (tier, 1, true);
            let mut python = Interpreter::new(options).unwrap();
            python.capture_output().unwrap();
            python.run(&fs::read_to_string(&path).unwrap()).unwrap();
            for (name, count) in python.statistics().unwrap().by_instruction {
                *totals.entry(name).or_default() += count;
            }
        }
    }
    totals.retain(|name, count| *count == 0 && !UNCOUNTED.contains(name));
    assert!(totals.is_empty(), "never executed: {:?}", totals.keys());
}
