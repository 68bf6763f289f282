//! Applies a file of `build/edits/` to the module that it is named after.
//!
//! An edit names its place by a few words, so that none of the library's text has to be kept here.
//!
//! ```text
//! # Why.
//! in Class.method        Later edits look only in this definition. `in *` is the whole module again.
//! change OLD => NEW      Every OLD becomes NEW.
//! before PLACE           The indented lines that follow go before the place,
//! after PLACE            after it,
//! replace PLACE          or in its stead. Among them, `<old>` stands for what was there.
//! ```
//! A place is the start of exactly one line, and covers what is indented under that line. `FIRST ... LAST` covers a run
//! of them. New lines take the indentation of the place.

use std::ops::Range;

const BODY_INDENT: &str = "    ";

/// The error is the directive that does not fit, and why.
pub fn apply(source: &str, edits: &str) -> Result<String, String> {
    let mut lines: Vec<String> = source.lines().map(String::from).collect();
    let (mut directives, mut scope) = (edits.lines().peekable(), "*");
    while let Some(directive) = directives.next() {
        if directive.is_empty() || directive.starts_with('#') {
            continue;
        }
        let mut body = Vec::new();
        while let Some(line) = directives.next_if(|line| line.is_empty() || line.starts_with(BODY_INDENT)) {
            body.push(line.strip_prefix(BODY_INDENT).unwrap_or_default());
        }
        while body.pop_if(|line| line.is_empty()).is_some() {}
        match directive.split_once(' ').unwrap_or_default() {
            ("in", definition) => scope = definition,
            (verb, place) => {
                edit(&mut lines, scope, verb, place, body).map_err(|why| format!("in {scope}, `{directive}`: {why}"))?
            }
        }
    }
    Ok(lines.join("\n") + "\n")
}

fn edit(lines: &mut Vec<String>, scope: &str, verb: &str, place: &str, body: Vec<&str>) -> Result<(), &'static str> {
    let scope = find_definition(lines, scope)?;
    let body = match verb {
        "change" => return change(&mut lines[scope], place),
        "before" => [body, vec!["<old>"]].concat(),
        "after" => [vec!["<old>"], body].concat(),
        "replace" => body,
        _ => return Err("unknown directive"),
    };
    let place = find_place(lines, scope, place)?;
    let margin = " ".repeat(indentation(&lines[place.start]));
    let indent = |margin: &str, line: &str| if line.is_empty() { String::new() } else { [margin, line].concat() };
    let mut new = Vec::new();
    for line in body {
        match line.strip_suffix("<old>") {
            Some(deeper) => new.extend(lines[place.clone()].iter().map(|old| indent(deeper, old))),
            None => new.push(indent(&margin, line)),
        }
    }
    lines.splice(place, new);
    Ok(())
}

fn change(lines: &mut [String], texts: &str) -> Result<(), &'static str> {
    let (old, new) = texts.split_once(" => ").ok_or("there is no =>")?;
    if !lines.iter().any(|line| line.contains(old)) {
        return Err("no line matches");
    }
    lines.iter_mut().for_each(|line| *line = line.replace(old, new));
    Ok(())
}

fn find_definition(lines: &[String], dotted_name: &str) -> Result<Range<usize>, &'static str> {
    dotted_name.split('.').filter(|name| *name != "*").try_fold(0..lines.len(), |scope, name| {
        let starts = ["class ", "def ", "async def "];
        find_statement(lines, scope, |line| {
            starts.iter().any(|start| {
                line.strip_prefix(start).is_some_and(|rest| rest.split(['(', ':', ' ']).next() == Some(name))
            })
        })
    })
}

fn find_place(lines: &[String], scope: Range<usize>, place: &str) -> Result<Range<usize>, &'static str> {
    let (first, last) = place.split_once(" ... ").map_or((place, None), |(first, last)| (first, Some(last)));
    let found = find_statement(lines, scope.clone(), |line| line.starts_with(first))?;
    let Some(last) = last else { return Ok(found) };
    let last = (found.end..scope.end).find(|&at| lines[at].trim_start().starts_with(last));
    Ok(found.start..statement_end(lines, last.ok_or("the run has no end")?))
}

fn find_statement(
    lines: &[String],
    scope: Range<usize>,
    matches: impl Fn(&str) -> bool,
) -> Result<Range<usize>, &'static str> {
    match scope.filter(|&at| matches(lines[at].trim_start())).collect::<Vec<_>>()[..] {
        [start] => Ok(start..statement_end(lines, start)),
        [] => Err("no line matches"),
        _ => Err("several lines match"),
    }
}

fn statement_end(lines: &[String], start: usize) -> usize {
    let depth = indentation(&lines[start]);
    let continues = |line: &str| indentation(line) > depth || line.trim_start().starts_with([')', ']', '}']);
    let filled = (start + 1..lines.len()).filter(|&at| !lines[at].trim().is_empty());
    filled.take_while(|&at| continues(&lines[at])).last().unwrap_or(start) + 1
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}
