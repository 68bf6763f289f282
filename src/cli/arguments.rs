//! The command line: python's options, then ours.

use std::ffi::OsString;
use std::ops::RangeBounds;
use std::path::PathBuf;
use std::str::FromStr;

use lexopt::Arg::{self, Long, Short};
use lexopt::{Error, Parser, ValueExt};

use crate::inspect::Reports;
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
    pub wants_help: bool,
    /// How many times `-V` was given.
    pub version_detail: u8,
}

pub fn parse(command_line: Vec<OsString>) -> Result<Invocation, Error> {
    let (mut parser, mut invocation) = (Parser::from_iter(&command_line), Invocation::default());
    parser.set_short_equals(false);
    // What follows the program belongs to it.
    while invocation.config.arguments.is_empty()
        && let Some(argument) = parser.next()?
    {
        match argument {
            Short(letter) => invocation.python_option(letter, &mut parser)?,
            Long(name) => {
                let name = name.to_owned();
                invocation.long_option(&name, &mut parser)?;
            }
            Arg::Value(name) if name == "-" => invocation.choose(Program::StandardInput, name),
            Arg::Value(name) => invocation.choose(Program::Path(name.clone().into()), name),
        }
    }
    invocation.config.arguments.extend(parser.raw_args()?);
    invocation.config.command_line = command_line;
    let Reports { stats, stats_json, explain, html, dot, dump_json } = &invocation.reports;
    invocation.options.count =
        *stats || *explain || [stats_json, html, dot, dump_json].iter().any(|file| file.is_some());
    Ok(invocation)
}

impl Invocation {
    fn choose(&mut self, program: Program, name: impl Into<OsString>) {
        self.program = program;
        self.config.arguments.push(name.into());
    }

    fn python_option(&mut self, letter: char, parser: &mut Parser) -> Result<(), Error> {
        let config = &mut self.config;
        match letter {
            'c' => self.choose(Program::Command(parser.value()?), "-c"),
            'm' => self.choose(Program::Module(parser.value()?), "-m"),
            'h' | '?' => self.wants_help = true,
            'V' => self.version_detail = self.version_detail.saturating_add(1),
            'x' => self.skips_first_line = true,
            'O' => self.options.optimize = self.options.optimize.saturating_add(1),
            'b' => config.bytes_warning = config.bytes_warning.saturating_add(1),
            'i' => (config.inspect, config.interactive) = (true, true),
            'q' => config.quiet = true,
            'u' => config.unbuffered = true,
            'E' => config.ignore_environment = true,
            'P' => config.safe_path = true,
            'I' => [config.isolated, config.ignore_environment, config.safe_path, config.no_user_site] = [true; 4],
            's' => config.no_user_site = true,
            'S' => config.no_site = true,
            'W' => config.warning_options.push(parser.value()?),
            'X' => config.extended_options.push(parser.value()?.string()?),
            'B' | 'd' | 'R' | 'v' => {}
            _ => return Err(format!("unknown option -{letter}").into()),
        }
        Ok(())
    }

    fn long_option(&mut self, name: &str, parser: &mut Parser) -> Result<(), Error> {
        let (options, reports) = (&mut self.options, &mut self.reports);
        match name {
            "help" | "help-all" | "help-env" => self.wants_help = true,
            "version" => self.python_option('V', parser)?,
            "tier" => options.tier = value(parser, name, "0, 1 or 2", |text| within(text, 0..=2))?,
            "hot" => options.hot = value(parser, name, "a whole number from 1", |text| within(text, 1..))?,
            "max-versions" => {
                options.max_versions = value(parser, name, "a whole number from 1", |text| within(text, 1..))?
            }
            "verify" => options.verify = true,
            "check-leaks" => self.checks_leaks = true,
            "stress-gc" => options.stress_collector = true,
            "stress-safe-points" => options.stress_safe_points = true,
            "only" => options.only = Some(parser.value()?.string()?),
            "dump" => turn_on(parser, name, dump_switches(options))?,
            "without" => turn_on(parser, name, without_switches(options))?,
            "max-seconds" => {
                let seconds = |text: &str| within(text, f64::MIN_POSITIVE..f64::INFINITY);
                options.max_seconds = Some(value(parser, name, "a positive number", seconds)?);
            }
            "max-memory" => options.max_memory = Some(value(parser, name, "a size such as 512M or 2G", parse_size)?),
            "stats" => reports.stats = true,
            "explain" => reports.explain = true,
            "stats-json" => reports.stats_json = Some(parser.value()?.into()),
            "html" => reports.html = Some(parser.value()?.into()),
            "dot" => reports.dot = Some(parser.value()?.into()),
            "dump-json" => reports.dump_json = Some(parser.value()?.into()),
            _ => return Err(format!("unknown option --{name}").into()),
        }
        Ok(())
    }
}

fn dump_switches(Options { dump, .. }: &mut Options) -> [(&'static str, &mut bool); 4] {
    [
        ("bytecode", &mut dump.bytecode),
        ("blocks", &mut dump.blocks),
        ("types", &mut dump.types),
        ("events", &mut dump.events),
    ]
}

fn without_switches(Options { without, .. }: &mut Options) -> [(&'static str, &mut bool); 8] {
    [
        ("propagation", &mut without.propagation),
        ("unboxing", &mut without.unboxing),
        ("peeling", &mut without.peeling),
        ("shapes", &mut without.shapes),
        ("constants", &mut without.constants),
        ("interprocedural", &mut without.interprocedural),
        ("inlining", &mut without.inlining),
        ("fusion", &mut without.fusion),
    ]
}

/// The option's value, if `convert` accepts it.
fn value<T>(
    parser: &mut Parser,
    option: &str,
    expected: &str,
    convert: impl FnOnce(&str) -> Option<T>,
) -> Result<T, Error> {
    let text = parser.value()?.string()?;
    convert(&text).ok_or_else(|| format!("--{option} takes {expected}, not '{text}'").into())
}

fn within<T: FromStr + PartialOrd>(text: &str, range: impl RangeBounds<T>) -> Option<T> {
    text.parse().ok().filter(|number| range.contains(number))
}

/// Sets the switches that the option's value lists.
fn turn_on<const N: usize>(
    parser: &mut Parser,
    option: &str,
    mut switches: [(&str, &mut bool); N],
) -> Result<(), Error> {
    let expected = format!("one or more of {}", switches.each_ref().map(|(name, _)| *name).join(","));
    value(parser, option, &expected, |list| {
        list.split(',')
            .try_for_each(|wanted| switches.iter_mut().find(|(name, _)| *name == wanted).map(|(_, on)| **on = true))
    })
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
