//! Pins the blocks generated for one function. `cargo insta review` accepts a change.

use pyladder::{Error, Interpreter, Listing, Options};

#[test]
fn floats_and_then_ints_make_a_ladder() -> Result<(), Error> {
    let mut options = Options::default();
    options.hot = 1;
    // Optimised builds fuse more instructions than others, which the listing would show.
    options.without.fusion = true;
    let mut python = Interpreter::new(options)?;
    python.run("def f(a, b):\n    return a + b + a")?;
    python.call("f", &[1.0.into(), 1.0.into()])?;
    python.call("f", &[1.into(), 1.into()])?;

    insta::assert_snapshot!("ladder", python.listing("f", Listing::Blocks)?);
    Ok(())
}
