//! Runs some Python that calls back into Rust.

use pyladder::{Error, Interpreter, Options, Value};

fn main() -> Result<(), Error> {
    let mut options = Options::default();
    options.max_seconds = Some(5.0);
    let mut python = Interpreter::new(options)?;
    python.register("shout", |arguments| match arguments {
        [Value::Str(text)] => Ok(text.to_uppercase().into()),
        _ => Err(Error::new("TypeError", "shout() takes one str")),
    })?;
    python.capture_output()?;
    python.run("def greet(name):\n    print('hello,', shout(name))\n    return len(name)")?;

    assert_eq!(python.call("greet", &["world".into()])?, Value::Int(5));
    assert_eq!(python.take_output()?, "hello, WORLD\n");
    Ok(())
}
