//! Prepares the files that the interpreter embeds.

#[path = "build/library.rs"]
mod library;

fn main() {
    let out_dir = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed=build");
    library::embed(&out_dir);
}
