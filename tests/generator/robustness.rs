//! The real definitions, as they are and with seeded damage.

use std::fs;
use std::path::Path;

use crate::generator::{self, bodies, metadata, propagator, tier1, tier2};
use crate::random::Random;

const DSL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/dsl");
#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "", "(", ")", "{", "}", "[", "]", ",", ";", "--", ":", "<<=", "*", "&", "?", "/4", "/0", "+", "\"", "'", "//", "/*", "é",
    "\\", "\n", "own ", "unused", "[oparg]", ": RawFloat", ": *value", "locals[0]", " pure ", " hot ", "u_", "99999",
    "U_INST(", "JUMP_IF", "DEOPT_IF",
];

#[test]
fn outputs_are_rewritten_only_when_they_change() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    fs::create_dir_all(&folder).unwrap();
    let write = || {
        generator::write_outputs(&generator::load(Path::new(DSL)).unwrap(), &folder).unwrap();
        fs::read_dir(&folder).unwrap().map(|file| file.unwrap().metadata().unwrap().modified().unwrap()).max()
    };
    assert_eq!(write(), write());
}

#[test]
fn damaged_definitions_are_emitted_or_refused_with_a_place() {
    let read = |name| fs::read_to_string(Path::new(DSL).join(name)).unwrap();
    let sound = [read("stack.dsl"), read("guards.dsl"), read("iteration.dsl"), read("threading.dsl")];
    let mut counts = [0; 2];
    for seed in 0..2000 {
        let mut random = Random(seed);
        let mut text: Vec<char> = random.pick(&sound).chars().collect();
        for _ in 0..=random.below(3) {
            let start = random.below(text.len());
            let end = text.len().min(start + random.pick(&[0, 0, 1, 6]));
            text.splice(start..end, random.pick(TOKENS).chars());
        }
        let text = String::from_iter(text);
        let outcome = crate::analyse(&text);
        counts[usize::from(outcome.is_ok())] += 1;
        match outcome {
            Ok(set) => {
                assert!(!(bodies::emit(&set) + &bodies::emit_for_tier2(&set)).is_empty(), "seed {seed}");
                for emit in [metadata::opcodes, metadata::signatures, tier1::emit, tier2::emit, propagator::emit] {
                    assert!(!emit(&set).is_empty(), "seed {seed}");
                }
            }
            Err(error) => {
                let line = text.split('\n').nth(error.location.line - 1);
                assert!(
                    line.is_some_and(|line| error.location.column <= line.chars().count() + 1),
                    "seed {seed}: {error}"
                );
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "refused and accepted: {counts:?}");
}
