//! `SyntaxError`.

use super::{Exception, Member, base, join, member};
use crate::prelude::*;

pub const PROPERTIES: &[Property] = &[
    member!("msg", Message),
    member!("filename", Filename),
    member!("lineno", Line),
    member!("offset", Offset),
    member!("text", Text),
    member!("end_lineno", EndLine),
    member!("end_offset", EndOffset),
    member!("print_file_and_line", PrintFileAndLine),
    member!("_metadata", Metadata),
];

const DETAILS: [Member; 7] = [
    Member::Filename,
    Member::Line,
    Member::Offset,
    Member::Text,
    Member::EndLine,
    Member::EndOffset,
    Member::Metadata,
];

natives!(
    pub static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        let (exception, arguments) = (base::init(vm, this, args)?, args.values);
        if let Some(message) = arguments.first() {
            exception.set_member(Member::Message, Some(message));
        }
        if let [_, details] = arguments {
            let details = vm.to_tuple(details)?;
            match details.len() {
                given @ ..=3 => raise!(TypeError, "function takes at least 4 arguments ({given} given)"),
                given @ 8.. => raise!(TypeError, "function takes at most 7 arguments ({given} given)"),
                5 => raise!(TypeError, "end_offset must be provided when end_lineno is provided"),
                _ => exception.set_members(&DETAILS, &details),
            }
        }
        Ok(())
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        let exception = Exception::of(this);
        let message = vm.str(&exception.member(Member::Message))?;
        let file = exception.member(Member::Filename).get::<Str>().map(|path| {
            let start = memchr::memrchr(b'/', path.as_bytes()).map_or(0, |slash| path.char_index(slash) + 1);
            path.substring(start, path.len())
        });
        let line = exception.member(Member::Line).as_small_int().map(|line| format!("line {line})"));
        Ok(match (file, line) {
            (Some(file), Some(line)) => join(&[&message, &" (", &file, &", ", &line]),
            (Some(file), None) => join(&[&message, &" (", &file, &")"]),
            (None, Some(line)) => join(&[&message, &" (", &line]),
            (None, None) => message.into(),
        })
    }
);
