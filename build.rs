//! Generates the interpreter's instruction-specific code, and prepares the files that it embeds.

#[path = "build/edit.rs"]
mod edit;
#[path = "dsl/generator/mod.rs"]
mod generator;
#[path = "build/library.rs"]
mod library;
#[path = "build/link.rs"]
mod link;
// Only optimised builds precompile the library, so that the others stay quick.
#[cfg(all(feature = "precompile", not(debug_assertions)))]
#[path = "src/compile/mod.rs"]
#[expect(dead_code, reason = "only the interpreter uses all of the compiler")]
mod compile;
#[cfg(all(feature = "precompile", not(debug_assertions)))]
#[path = "build/precompile.rs"]
mod precompile;

use std::env;
use std::path::{Path, PathBuf};

fn main() {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-changed=dsl");
    let mut instructions = generator::load(Path::new("dsl")).unwrap_or_else(|error| {
        println!("cargo::error={error}");
        std::process::exit(1)
    });
    if !choose_dispatch() {
        // Thousands of fused handlers would only slow an unoptimised build down.
        instructions.fusions.clear();
    }
    generator::write_outputs(&instructions, &out_dir).expect("the output folder is writable");
    link::configure(&out_dir);
    println!("cargo::rustc-cfg=opcodes_generated");
    library::embed(&out_dir);
    #[cfg(all(feature = "precompile", not(debug_assertions)))]
    precompile::precompile(&out_dir, instructions);
}

/// Handlers are threaded only where the optimiser is known to turn their last call into a jump.
/// Returns whether the build is optimised.
fn choose_dispatch() -> bool {
    println!("cargo::rustc-check-cfg=cfg(optimised, threaded)");
    let is = |variable, values: &[&str]| env::var(variable).is_ok_and(|value| values.contains(&value.as_str()));
    let is_optimised = is("OPT_LEVEL", &["2", "3"]);
    if is_optimised {
        println!("cargo::rustc-cfg=optimised");
        if is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none() {
            println!("cargo::rustc-cfg=threaded");
        }
    }
    is_optimised
}
