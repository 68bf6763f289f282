//! Runs the `pyladder` binary for the tests, with a time-out, and several at once.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// It only ends a hang. No test asserts on time.
const TIME_OUT: Duration = Duration::from_secs(if cfg!(debug_assertions) { 600 } else { 120 });

pub struct Outcome {
    /// Negative for a signal, which is `SIGKILL` after the time-out.
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    /// The exit status, and how standard error ends.
    pub fn ending(&self) -> String {
        let lines: Vec<_> = self.errors.lines().map(|line| format!("\n    ! {line:.200}")).collect();
        format!("status {}{}", self.status, lines[lines.len().saturating_sub(4)..].concat())
    }
}

/// The binary, with none of the user's `PYTHON*` settings. `PYLADDER_BINARY` names another build to test.
pub fn pyladder() -> Command {
    let binary = std::env::var_os("PYLADDER_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_pyladder").into());
    let mut command = Command::new(binary);
    command.env_clear().envs(std::env::vars_os().filter(|(name, _)| name == "PATH" || name == "TMPDIR"));
    command
}

pub fn run(command: &mut Command) -> Outcome {
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let (still_open, closed) = mpsc::channel::<()>();
    let read = |mut pipe: Box<dyn Read + Send>, still_open: mpsc::Sender<()>| {
        thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).unwrap();
            drop(still_open);
            String::from_utf8_lossy(&bytes).into_owned()
        })
    };
    let (output, errors) = (read(Box::new(stdout), still_open.clone()), read(Box::new(stderr), still_open));
    if closed.recv_timeout(TIME_OUT) == Err(mpsc::RecvTimeoutError::Timeout) {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap();
    let status = status.code().unwrap_or_else(|| -status.signal().unwrap());
    Outcome { status, output: output.join().unwrap(), errors: errors.join().unwrap() }
}

/// Checks every case, on all cores, and fails with all the complaints.
pub fn check_all<T: Sync>(cases: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    let next = AtomicUsize::new(0);
    let work = || {
        let taken = std::iter::from_fn(|| cases.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.filter_map(|case| check(case).err()).collect::<Vec<_>>()
    };
    let mut complaints: Vec<_> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    complaints.sort();
    assert!(complaints.is_empty(), "{} of {} failed:\n\n{}\n", complaints.len(), cases.len(), complaints.join("\n\n"));
}
