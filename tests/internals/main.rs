//! Data structures by themselves. These are not unit tests, so that `cargo test` compiles the library only once.

mod allocator;
mod context;
mod dict;
mod joins;
mod moves;
#[path = "../support/random.rs"]
mod random;
mod value;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run. `PROPTEST_RNG_SEED` gives others.
fn seeded(cases: u32) -> Config {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    if config.rng_seed == RngSeed::Random { Config { rng_seed: RngSeed::Fixed(0), ..config } } else { config }
}

/// Runs `test` on a thread that can make objects.
fn in_realm(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::spawn(|| {
        pyladder::internals::Realm::enter(0);
        test();
    });
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}
