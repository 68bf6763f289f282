//! Dumps, statistics, explanations and the HTML explorer. Everything here only reads.

use std::path::PathBuf;

use crate::prelude::*;

/// The reports to write when the program ends.
#[derive(Clone, Debug, Default)]
pub struct Reports {
    pub stats: bool,
    pub stats_json: Option<PathBuf>,
    pub explain: bool,
    pub html: Option<PathBuf>,
    pub dot: Option<PathBuf>,
    pub dump_json: Option<PathBuf>,
}

pub fn write_reports(vm: &Vm, reports: &Reports) {}
