//! The options, as clap knows them. The parser, the help, the errors and the completions all come from here.

use std::ffi::OsString;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;

use crate::runtime::Options;

pub const NAME: &str = "pyladder";

/// One of the words that an option lists, and what it turns on.
pub type Switch = (&'static str, fn(&mut Options) -> &mut bool);

pub const DUMPS: &[Switch] = &[
    ("bytecode", |options| &mut options.dump.bytecode),
    ("blocks", |options| &mut options.dump.blocks),
    ("types", |options| &mut options.dump.types),
    ("events", |options| &mut options.dump.events),
];

pub const OPTIMISATIONS: &[Switch] = &[
    ("propagation", |options| &mut options.without.propagation),
    ("unboxing", |options| &mut options.without.unboxing),
    ("peeling", |options| &mut options.without.peeling),
    ("shapes", |options| &mut options.without.shapes),
    ("constants", |options| &mut options.without.constants),
    ("interprocedural", |options| &mut options.without.interprocedural),
    ("inlining", |options| &mut options.without.inlining),
    ("fusion", |options| &mut options.without.fusion),
];

const ENVIRONMENT: &str = "\
Environment: PYTHONPATH, PYTHONHASHSEED, PYTHONUNBUFFERED, PYTHONIOENCODING, PYTHONUTF8,
PYTHONCOERCECLOCALE, PYTHONWARNINGS, PYTHONOPTIMIZE, PYTHONINSPECT, PYTHONSTARTUP, PYTHONSAFEPATH,
PYTHONINTMAXSTRDIGITS, PYTHONBREAKPOINT, PYTHON_HISTORY, PYTHON_COLORS, NO_COLOR, FORCE_COLOR.";

pub fn command() -> Command {
    Command::new(NAME)
        .about("Runs a Python 3.14 program. With none, starts an interactive session.")
        .override_usage("pyladder [option] ... [-c cmd | -m mod | file | -] [arg] ...")
        .after_help(ENVIRONMENT)
        .no_binary_name(true)
        .args_override_self(true)
        .disable_help_flag(true)
        .next_help_heading("The program")
        .args(program())
        .next_help_heading("Python's options")
        .args(python_options())
        .next_help_heading("Tiers")
        .args(tiers())
        .next_help_heading("Reports")
        .args(reports())
        .next_help_heading("Limits (not a security sandbox)")
        .args(limits())
        .next_help_heading("Shells")
        .arg(valued(long("completions"), "SHELL", "print a completion script").value_parser(value_parser!(Shell)))
}

/// The program is split off before parsing, so these serve the help, the completions and a `-c` or `-m` with no value.
fn program() -> [Arg; 3] {
    [
        valued(short("c"), "cmd", "the program as a string; ends the options"),
        valued(short("m"), "mod", "a module run as a script; ends the options"),
        Arg::new("file")
            .help("a script, a folder or zip file with a __main__.py, or - for standard input;\nthen its arguments")
            .num_args(1..)
            .trailing_var_arg(true)
            .value_hint(ValueHint::AnyPath),
    ]
}

fn python_options() -> impl Iterator<Item = Arg> {
    let effective = [
        flag(long("help"), "print this help").short('h').short_alias('?').aliases(["help-all", "help-env"]),
        flag(long("version"), "print the version; twice for more").short('V').action(ArgAction::Count),
        flag(short("i"), "start an interactive session after the program"),
        flag(short("q"), "print no banner in an interactive session"),
        flag(short("u"), "write standard output and error unbuffered"),
        flag(short("O"), "drop assert statements; twice, docstrings too").action(ArgAction::Count),
        valued(short("W"), "arg", "add a warning filter: action:message:category:module:lineno")
            .value_parser(value_parser!(OsString))
            .action(ArgAction::Append),
        valued(short("X"), "opt", "set an entry of sys._xoptions").action(ArgAction::Append),
        flag(short("E"), "ignore the PYTHON* environment variables"),
        flag(short("P"), "keep the script's folder out of sys.path"),
        flag(short("I"), "-E and -P together"),
        flag(short("x"), "skip the first line of the script"),
    ];
    let tolerated = |letter| flag(short(letter), "accepted for compatibility");
    let counted = tolerated("b").action(ArgAction::Count);
    effective.into_iter().chain([counted]).chain(["B", "d", "R", "s", "S", "v"].map(tolerated))
}

fn tiers() -> [Arg; 8] {
    let Options { tier, hot, max_versions, .. } = Options::default();
    let count = |name, help: String| valued(long(name), "N", &help).value_parser(value_parser!(u32).range(1..));
    [
        valued(long("tier"), "0|1|2", &format!("the highest tier to use (default {tier})"))
            .value_parser(value_parser!(u8).range(0..=2)),
        count("hot", format!("entries and loop iterations before code enters tier 2 (default {hot})")),
        count("max-versions", format!("the most versions of one block (default {max_versions})")),
        switches("without", "NAME,...", "turn optimisations off", OPTIMISATIONS),
        flag(long("verify"), "check each block's type context against the live values"),
        flag(long("stress-gc"), "collect cycles at every safe point"),
        flag(long("stress-safe-points"), "interrupt tier 2 at scattered places as it generates code"),
        flag(long("check-leaks"), "free the interpreter at exit, and fail if any object outlives it"),
    ]
}

fn reports() -> [Arg; 8] {
    let file = |name, help| {
        valued(long(name), "FILE", help).value_parser(value_parser!(OsString)).value_hint(ValueHint::FilePath)
    };
    [
        flag(long("explain"), "say what tier 2 did with each hot function, and why"),
        flag(long("stats"), "print counters on standard error"),
        file("stats-json", "write the counters as JSON"),
        file("html", "write a page for exploring the block versions"),
        file("dot", "write the graph of block versions for Graphviz"),
        file("dump-json", "write the block versions as JSON"),
        switches("dump", "PART,...", "print on standard error", DUMPS),
        valued(long("only"), "FUNCTION", "restrict dumps to functions of this name"),
    ]
}

fn limits() -> [Arg; 2] {
    [
        valued(long("max-seconds"), "N", "stop the program after N seconds")
            .value_parser(|text: &str| parse_seconds(text).ok_or("expected a positive number")),
        valued(long("max-memory"), "SIZE", "stop the program when it holds more than SIZE, such as 512M or 2G")
            .value_parser(|text: &str| parse_size(text).ok_or("expected a size such as 512M or 2G")),
    ]
}

fn short(letter: &'static str) -> Arg {
    Arg::new(letter).short(letter.chars().next())
}

fn long(name: &'static str) -> Arg {
    Arg::new(name).long(name)
}

fn flag(option: Arg, help: &'static str) -> Arg {
    option.help(help).action(ArgAction::SetTrue)
}

/// As in Python, the next word is the value whatever it looks like.
fn valued(option: Arg, value_name: &'static str, help: &str) -> Arg {
    let option = option.help(help.to_owned()).value_name(value_name).value_hint(ValueHint::Other);
    option.action(ArgAction::Set).allow_hyphen_values(true)
}

fn switches(name: &'static str, value_name: &'static str, help: &str, switches: &[Switch]) -> Arg {
    let words: Vec<_> = switches.iter().map(|&(word, _)| word).collect();
    let lines: Vec<_> = words.chunks(4).map(|line| line.join(", ")).collect();
    valued(long(name), value_name, &format!("{help}: {}", lines.join(",\n")))
        .value_parser(PossibleValuesParser::new(words))
        .hide_possible_values(true)
        .value_delimiter(',')
        .action(ArgAction::Append)
}

fn parse_seconds(text: &str) -> Option<f64> {
    text.parse().ok().filter(|seconds| (f64::MIN_POSITIVE..f64::INFINITY).contains(seconds))
}

/// Bytes, with an optional K, M, G or T for powers of 1024, which `B` or `iB` may follow.
fn parse_size(text: &str) -> Option<usize> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|prefix| unit.strip_prefix(prefix).is_some_and(|rest| ["", "B", "IB"].contains(&rest)))?;
    let bytes = number.trim().parse::<f64>().ok()? * 1024_f64.powi(power as i32);
    (bytes >= 1.0).then_some(bytes as usize)
}
