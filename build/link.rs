//! How the binary is linked. Both choices here shorten start-up and lower the resident size.

use std::path::Path;
use std::{env, fs};

const FUNCTION_ORDER: &str = include_str!("function_order.txt");

pub fn configure(out_dir: &Path) {
    let is_static = env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if !env::var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu")) || is_static {
        return;
    }
    // Relocating the static tables copies hundreds of pages at every start. CPython is commonly linked this way too.
    println!("cargo::rustc-link-arg-bins=-no-pie");
    if has_default_linker() {
        let script = out_dir.join("function_order.ld");
        fs::write(&script, ordering_script()).expect("the output folder is writable");
        println!("cargo::rustc-link-arg-bins=-T{}", script.display());
    }
}

/// GNU ld and LLD take the script, but gold and mold do not.
fn has_default_linker() -> bool {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    !flags.contains("link") && ["RUSTC_LINKER", "MOLD_PATH"].iter().all(|name| env::var_os(name).is_none())
}

/// The kernel maps code in large pieces, so functions that most programs run are put together. Their hashes hold
/// for one compiler and profile, and tell a generic function's copies apart; in other builds the names alone match.
fn ordering_script() -> String {
    let (mut exact, mut loose) = (Vec::new(), vec!["_ZN8pyladder5tier2".to_string()]);
    for line in FUNCTION_ORDER.lines().filter(|line| !line.starts_with('#')) {
        match line.split_once(' ') {
            Some((name, hashes)) => {
                exact.extend(hashes.split(' ').map(|hash| format!("{name}{hash}")));
                loose.push(name.into());
            }
            None => exact.push(line.into()),
        }
    }
    let sections = exact.iter().chain(&loose).map(|name| format!("    *(.text.{name}* .text.unlikely.{name}*)\n"));
    format!("SECTIONS {{ .text.common : {{\n{}}} }} INSERT BEFORE .text;\n", sections.collect::<String>())
}
