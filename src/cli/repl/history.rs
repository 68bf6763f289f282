//! The history file, which CPython and other sessions may share. It has CPython's format: one entry to a line, with
//! `\r\n` between the lines of a longer one. Entries are only ever added at its end.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

/// Starts a file of pyladder 0.1, in which backslashes and newlines are escaped.
const ESCAPED_HEADER: &[u8] = b"#V2\n";

pub fn load(path: &Path) -> io::Result<Vec<String>> {
    let contents = fs::read(path)?;
    let contents = contents.strip_prefix(ESCAPED_HEADER).map(unescape).unwrap_or(contents);
    let text = String::from_utf8_lossy(&contents).replace("\r\n", "\r");
    Ok(text.split('\n').map(|entry| entry.trim_end_matches('\r').replace('\r', "\n")).collect())
}

pub fn append(path: &Path, entry: &str) -> io::Result<()> {
    // It is opened each time, since another program may have replaced it.
    let mut file = File::options().read(true).append(true).create(true).mode(0o600).open(path)?;
    // Some file systems have no locks, and one write at the end is safe enough without.
    _ = file.lock();
    if holds_at(&file, 0, ESCAPED_HEADER) {
        convert(path)?;
    }
    let is_unfinished = file.metadata()?.len().checked_sub(1).is_some_and(|last| !holds_at(&file, last, b"\n"));
    let start = if is_unfinished { "\n" } else { "" };
    file.write_all([start, &entry.trim_end_matches('\n').replace('\n', "\r\n"), "\n"].concat().as_bytes())
}

fn holds_at(file: &File, offset: u64, expected: &[u8]) -> bool {
    let mut found = vec![0; expected.len()];
    file.read_exact_at(&mut found, offset).is_ok() && found == expected
}

/// Gives an escaped file CPython's format. That is done in place, so that links to it and its lock stay good.
fn convert(path: &Path) -> io::Result<()> {
    let (mut file, mut escaped) = (File::options().read(true).write(true).open(path)?, Vec::new());
    file.seek(SeekFrom::Start(ESCAPED_HEADER.len() as u64))?;
    file.read_to_end(&mut escaped)?;
    let plain = unescape(&escaped);
    file.write_all_at(&plain, 0)?;
    file.set_len(plain.len() as u64)
}

/// A line with any other escape was added by CPython, and stays as it is.
fn unescape(contents: &[u8]) -> Vec<u8> {
    let lines = contents.split_inclusive(|&byte| byte == b'\n');
    lines.flat_map(|line| unescape_line(line).unwrap_or_else(|| line.to_vec())).collect()
}

fn unescape_line(line: &[u8]) -> Option<Vec<u8>> {
    let (mut plain, mut bytes) = (Vec::new(), line.iter());
    while let Some(&byte) = bytes.next() {
        match byte {
            b'\\' => match bytes.next()? {
                b'\\' => plain.push(b'\\'),
                b'n' => plain.extend(b"\r\n"),
                _ => return None,
            },
            _ => plain.push(byte),
        }
    }
    // A newline at the end of an entry would join it to the next.
    while plain.ends_with(b"\r\n\n") {
        plain.splice(plain.len() - 3.., [b'\n']);
    }
    Some(plain)
}
