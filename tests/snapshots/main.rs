//! Whole listings of what tier 2 generates, kept in `snapshots/tier2/`.
//!
//! To accept changes, run `INSTA_UPDATE=always cargo test --profile quick --test snapshots` and read the diff.
//! Each test also asserts what it is about, so that accepting a listing cannot lose an optimisation unnoticed.

mod numbers;
mod objects;

use pyladder::{Interpreter, Listing, Options, Value};

/// A program that defines `f`, and the transcript of what has been done with it.
struct Session {
    python: Interpreter,
    transcript: String,
}

impl Session {
    /// Everything is hot at once.
    fn new(source: &str) -> Session {
        Session::with(source, |_| {})
    }

    fn with(source: &str, configure: impl FnOnce(&mut Options)) -> Session {
        let mut options = Options::default();
        (options.hot, options.record) = (1, true);
        configure(&mut options);
        let mut python = Interpreter::new(options).unwrap();
        let source = source.trim_start();
        python.run(source).unwrap();
        Session { python, transcript: format!("{source}\n\n") }
    }

    fn run(&mut self, statement: &str) -> &mut Session {
        self.python.run(statement).unwrap();
        self.transcript += &format!(">>> {statement}\n");
        self
    }

    /// Calls `f` from native code, so that it is not inlined.
    #[track_caller]
    fn call(&mut self, arguments: &str, result: &str) -> &mut Session {
        assert_eq!(self.python.eval(&format!("repr(list(map(f, *zip([{arguments}])))[0])")), Ok(Value::from(result)));
        self.transcript += &format!(">>> f({arguments})\n{result}\n");
        self
    }

    fn show(&mut self, function: &str, listing: Listing) -> Shown {
        let text = self.python.listing(function, listing).unwrap();
        self.transcript += &format!("\n{text}\n");
        Shown(text)
    }

    fn blocks(&mut self) -> Shown {
        self.show("f", Listing::Blocks)
    }

    /// Compares the transcript with the snapshot. An unoptimised build fuses nothing, so its listings differ.
    fn matches(&self, name: &str) {
        if cfg!(optimised) || std::env::var_os("INSTA_UPDATE").is_some() {
            insta::with_settings!({
                snapshot_path => "../../snapshots/tier2", prepend_module_to_snapshot => false, omit_expression => true,
            }, {
                insta::assert_snapshot!(name, self.transcript);
            });
        }
    }
}

struct Shown(String);

impl Shown {
    fn count(&self, word: &str) -> usize {
        self.0.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|&it| it == word).count()
    }

    #[track_caller]
    fn has(&self, words: &str) -> &Shown {
        words.split(' ').for_each(|word| assert!(self.count(word) > 0, "no {word} in\n{}", self.0));
        self
    }

    #[track_caller]
    fn has_exactly(&self, count: usize, words: &str) -> &Shown {
        words.split(' ').for_each(|word| assert_eq!(self.count(word), count, "{word} in\n{}", self.0));
        self
    }

    #[track_caller]
    fn lacks(&self, words: &str) -> &Shown {
        self.has_exactly(0, words)
    }
}
