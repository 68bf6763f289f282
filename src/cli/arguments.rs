//! What the command line asks for.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, Command};
use clap_complete::Shell;

use super::definition::{self, DUMPS, NAME, OPTIMISATIONS};
use super::split::{Split, split};
use crate::inspect::Reports;
use crate::modules::sys;
use crate::runtime::{Config, Options};

#[derive(Default, PartialEq)]
pub enum Program {
    #[default]
    StandardInput,
    Command(OsString),
    Module(OsString),
    /// A script, or a folder or archive that holds `__main__.py`.
    Path(PathBuf),
}

#[derive(Default)]
pub struct Invocation {
    pub program: Program,
    pub options: Options,
    pub config: Config,
    pub reports: Reports,
    pub checks_leaks: bool,
    pub skips_first_line: bool,
    /// The help, the version or completions, to print in place of running a program.
    pub answer: Option<Vec<u8>>,
}

pub fn parse(command_line: Vec<OsString>) -> Result<Invocation, clap::Error> {
    let mut command: LazyCell<Command> = LazyCell::new(definition::command);
    let Split { options, program, arguments } = split(command_line.get(1..).unwrap_or_default(), &command);
    let mut invocation = Invocation { program, ..Invocation::default() };
    (invocation.config.arguments, invocation.config.command_line) = (arguments, command_line);
    if !options.is_empty() {
        let given = command.try_get_matches_from_mut(options)?;
        invocation.answer = answer(&given, &mut command);
        invocation.read_python_options(&given);
        invocation.read_own_options(&given);
    }
    Ok(invocation)
}

fn answer(given: &ArgMatches, command: &mut Command) -> Option<Vec<u8>> {
    if given.get_flag("help") {
        return Some(command.render_help().to_string().into());
    }
    if let Some(&shell) = given.get_one::<Shell>("completions") {
        let mut script = Vec::new();
        clap_complete::generate(shell, command, NAME, &mut script);
        return Some(script);
    }
    let version = match given.get_count("version") {
        0 => return None,
        1 => format!("{} ({NAME} {})", sys::version().split(' ').next()?, env!("CARGO_PKG_VERSION")),
        _ => sys::version(),
    };
    Some(format!("Python {version}\n").into())
}

impl Invocation {
    fn read_python_options(&mut self, given: &ArgMatches) {
        let (config, has) = (&mut self.config, |letter| given.get_flag(letter));
        self.skips_first_line = has("x");
        self.options.optimize = given.get_count("O");
        config.bytes_warning = given.get_count("b");
        (config.inspect, config.interactive) = (has("i"), has("i"));
        config.quiet = has("q");
        config.unbuffered = has("u");
        config.isolated = has("I");
        config.ignore_environment = has("E") || config.isolated;
        config.safe_path = has("P") || config.isolated;
        config.no_user_site = has("s") || config.isolated;
        config.no_site = has("S");
        config.warning_options = given.get_many("W").into_iter().flatten().cloned().collect();
        config.extended_options = given.get_many("X").into_iter().flatten().cloned().collect();
    }

    fn read_own_options(&mut self, given: &ArgMatches) {
        let options = &mut self.options;
        options.tier = *given.get_one("tier").unwrap_or(&options.tier);
        options.hot = *given.get_one("hot").unwrap_or(&options.hot);
        options.max_versions = *given.get_one("max-versions").unwrap_or(&options.max_versions);
        options.verify = given.get_flag("verify");
        options.stress_collector = given.get_flag("stress-gc");
        options.stress_safe_points = given.get_flag("stress-safe-points");
        options.only = given.get_one("only").cloned();
        options.max_seconds = given.get_one("max-seconds").copied();
        options.max_memory = given.get_one("max-memory").copied();
        for (option, switches) in [("dump", DUMPS), ("without", OPTIMISATIONS)] {
            for (word, switch) in switches {
                *switch(options) = given.get_many::<String>(option).into_iter().flatten().any(|listed| listed == word);
            }
        }
        self.checks_leaks = given.get_flag("check-leaks");
        let [stats, explain] = ["stats", "explain"].map(|option| given.get_flag(option));
        let files = ["stats-json", "html", "dot", "dump-json"].map(|option| given.get_one::<OsString>(option));
        options.count = stats || explain || files.iter().any(Option::is_some);
        let [stats_json, html, dot, dump_json] = files.map(|file| file.map(PathBuf::from));
        self.reports = Reports { stats, stats_json, explain, html, dot, dump_json };
    }
}
