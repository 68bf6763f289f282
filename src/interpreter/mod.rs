//! How bytecode runs: tiers 0 and 1, and the driver that moves control between frames and tiers.

mod driver;
mod entry;
mod generators;
pub mod instruction;
mod specialize;
mod switch;

pub use driver::{Next, deliver, start_frame, transfer};
pub use entry::{call_function, run_body};
pub use generators::{call_delegate, resume, resume_after_delegate, resume_raising};
