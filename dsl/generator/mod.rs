//! Turns the instruction definitions in `dsl/` into Rust: parsed once, analysed once, one emitter per output.

mod analysis;
pub mod bodies;
pub mod metadata;
pub mod model;
mod parser;
pub mod propagator;
pub mod tier1;
pub mod tier2;

use std::path::Path;

use model::{Error, InstructionSet};

/// Appends a formatted line to a `String`.
macro_rules! emit {
    ($out:expr, $($line:tt)+) => {{
        $out.push_str(&format!($($line)+));
        $out.push('\n');
    }};
}
use emit;

/// Parses and checks definition files, given as (name, text).
pub fn analyse(files: &[(String, String)]) -> Result<InstructionSet, Error> {
    let mut set = InstructionSet::default();
    for (name, text) in files {
        parser::parse(name, text, &mut set)?;
    }
    analysis::check(&mut set)?;
    Ok(set)
}

/// Reads every `.dsl` file of a folder, in the order of their names.
pub fn load(folder: &Path) -> Result<InstructionSet, Box<dyn std::error::Error>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "dsl") {
            files.push((path.display().to_string(), std::fs::read_to_string(&path)?));
        }
    }
    files.sort();
    Ok(analyse(&files)?)
}

/// Writes every output into `folder`, leaving alone the files that would not change.
pub fn write_outputs(set: &InstructionSet, folder: &Path) -> std::io::Result<()> {
    let outputs = [
        ("opcodes.rs", metadata::opcodes(set)),
        ("signatures.rs", metadata::signatures(set)),
        ("bodies.rs", bodies::emit(set)),
        ("tier2_bodies.rs", bodies::emit_for_tier2(set)),
        ("switch.rs", tier1::emit(set)),
        ("handlers.rs", tier2::emit(set)),
        ("propagator.rs", propagator::emit(set)),
    ];
    for (name, text) in outputs {
        let path = folder.join(name);
        if std::fs::read_to_string(&path).ok().as_ref() != Some(&text) {
            std::fs::write(path, text)?;
        }
    }
    Ok(())
}
