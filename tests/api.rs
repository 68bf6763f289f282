//! The Rust interface and the `pyladder` module.

use pyladder::{Error, Interpreter, Listing, Options, Value};

fn start(configure: impl FnOnce(&mut Options)) -> Interpreter {
    let mut options = Options::default();
    configure(&mut options);
    Interpreter::new(options).unwrap()
}

#[test]
fn plain_values_go_in_and_come_out() {
    let mut python = start(|_| {});
    python.run("def echo(*values): return values").unwrap();
    let values = vec![
        Value::None,
        true.into(),
        i64::MIN.into(),
        1e300.into(),
        "né".into(),
        Value::Bytes(vec![0, 255]),
        Value::Dict(vec![("key".into(), vec![1.into()].into())]),
    ];
    assert_eq!(python.call("echo", &values), Ok(Value::Tuple(values)));
    assert_eq!(python.call("str.upper", &["a".into()]), Ok("A".into()));
}

#[test]
fn other_values_are_refused() {
    let mut python = start(|_| {});
    python.run("cycle = []; cycle.append(cycle)").unwrap();
    for (expression, class) in [("{1}", "TypeError"), ("2 ** 64", "OverflowError"), ("cycle", "RecursionError")] {
        assert_eq!(python.eval(expression).unwrap_err().class, class);
    }
}

#[test]
fn exceptions_become_errors() {
    let mut python = start(|_| {});
    let error = python.run("def fail(): 1 / 0\nfail()").unwrap_err();
    assert_eq!(error.to_string(), "ZeroDivisionError: division by zero");
    assert!(error.traceback.contains("in fail"), "{}", error.traceback);
    assert_eq!(python.run("def").unwrap_err().class, "SyntaxError");
    assert_eq!(python.run("raise SystemExit(3)").unwrap_err().class, "SystemExit");
    assert_eq!(python.call("missing", &[]).unwrap_err().class, "NameError");
    assert_eq!(python.run("def deep(): list(map(lambda _: deep(), [0]))\ndeep()").unwrap_err().class, "RecursionError");
}

#[test]
fn bad_options_are_refused() {
    let mut options = Options::default();
    options.tier = 3;
    assert_eq!(Interpreter::new(options).unwrap_err().class, "ValueError");
}

#[test]
fn host_functions_keep_state_and_raise() {
    let (mut python, mut total) = (start(|_| {}), 0);
    let add = move |arguments: &[Value]| match arguments {
        [Value::Int(n)] => {
            total += n;
            Ok(total.into())
        }
        _ => Err(Error::new("TypeError", "one int, please")),
    };
    python.register("add", add).unwrap();
    python.register("explode", |_| panic!("as the test intends")).unwrap();
    assert_eq!(python.eval("[add(n) for n in range(101)][-1]"), Ok(5050.into()));
    assert_eq!(python.eval("add()").unwrap_err().to_string(), "TypeError: one int, please");
    assert_eq!(python.eval("explode()").unwrap_err().class, "SystemError");
}

#[test]
fn output_is_captured_in_order() {
    let mut python = start(|_| {});
    python.capture_output().unwrap();
    python.run("import sys; print(1); print(2, file=sys.stderr)").unwrap();
    assert_eq!(python.take_output().unwrap(), "1\n2\n");
    python.run("print(3)").unwrap();
    assert_eq!(python.take_output().unwrap(), "3\n");
}

#[test]
fn limits_apply_to_each_call() {
    let mut python = start(|options| options.max_seconds = Some(0.5));
    assert_eq!(python.run("while True:\n try: pass\n except BaseException: pass").unwrap_err().class, "TimeoutError");
    assert_eq!(python.eval("sum(n for n in range(4))"), Ok(6.into()));
    let mut python = start(|options| options.max_memory = Some(16 << 20));
    let hoard = "def hoard():\n chain = ()\n while True: chain = (chain, 1, 2, 3, 4, 5, 6)\nhoard()";
    assert_eq!(python.run(hoard).unwrap_err().class, "MemoryError");
    assert_eq!(python.eval("sum(n for n in range(4))"), Ok(6.into()));
}

#[test]
fn interpreters_are_independent() {
    let (mut first, mut second) = (start(|_| {}), start(|_| {}));
    first.run("x = 1").unwrap();
    assert_eq!(second.eval("x").unwrap_err().class, "NameError");
    assert_eq!(std::thread::spawn(move || first.eval("x")).join().unwrap(), Ok(1.into()));
}

#[test]
fn listings_quote_the_source() {
    let mut python = start(|options| (options.hot, options.record) = (1, true));
    python.run("def f(a, b):\n    return a + b").unwrap();
    python.call("f", &[1.0.into(), 2.0.into()]).unwrap();
    for listing in [Listing::Bytecode, Listing::Blocks, Listing::Types] {
        let text = python.listing("f", listing).unwrap();
        assert!(text.contains("# 2: return a + b"), "{text}");
    }
    assert!(python.listing("f", Listing::Types).unwrap().contains("->a"));
    assert!(python.listing("f", Listing::Events).unwrap().starts_with("generated B0"));
    assert!(python.listing("<module>", Listing::Blocks).unwrap().starts_with("blocks of <module>"));
    assert_eq!(python.listing("len", Listing::Blocks).unwrap_err().class, "TypeError");
}

#[test]
fn tier_2_makes_fewer_type_checks() {
    let [tier1, tier2] = [1, 2].map(|tier| {
        let mut python = start(|options| (options.tier, options.count) = (tier, true));
        python.run(&include_str!("../examples/scripts/float_loop.py").replace("print", "")).unwrap();
        python.statistics().unwrap()
    });
    assert_eq!((tier1.tier2_instructions, tier1.blocks), (0, 0));
    assert!(tier2.type_checks * 10 < tier1.type_checks, "{tier1}{tier2}");
}

#[test]
fn the_python_module_describes_one_function() {
    let mut python = start(|_| {});
    python.capture_output().unwrap();
    python.run(include_str!("../examples/scripts/look_inside.py")).unwrap();
    for claim in [
        "'MULTIPLY_FLOAT' in pyladder.blocks(dot) == pyladder.blocks(dot.__code__)",
        "any(context['types'].get('total') == 'raw' for context in pyladder.contexts(dot))",
        "pyladder.stats()['blocks'] > 0",
        "(pyladder.blocks(lambda: 0), pyladder.contexts(lambda: 0)) == ('', [])",
    ] {
        assert_eq!(python.eval(claim), Ok(true.into()), "{claim}");
    }
}
