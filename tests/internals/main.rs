//! Data structures by themselves. These are not unit tests, so that `cargo test` compiles the library only once.

mod context;
#[path = "../support/random.rs"]
mod random;
mod value;
