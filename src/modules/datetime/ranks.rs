//! Numbers that order dates, times and durations as their comparisons do, for values whose zones need not be asked.

use std::cmp::Ordering;

use super::calendar::Date;
use super::date_time::DateTime;
use super::delta::Delta;
use super::time::Time;
use super::timezone::Timezone;
use crate::prelude::*;

/// Two values that have ranks by the same function compare as those ranks do.
pub const RANKS: [fn(&Value) -> Option<i64>; 5] = [
    |value| value.exact::<DateTime>().filter(|moment| moment.zone.is_none()).map(|naive| naive.reading.microseconds()),
    |value| {
        let moment = value.exact::<DateTime>()?;
        Some(moment.reading.microseconds() - moment.zone.exact::<Timezone>()?.microseconds)
    },
    |value| value.exact::<Date>().map(|date| date.ordinal()),
    |value| value.exact::<Time>().filter(|time| time.zone.is_none()).map(|naive| naive.clock.microseconds()),
    |value| value.exact::<Delta>()?.total().try_into().ok(),
];

/// `None` unless both have ranks of one kind. It runs no Python code.
pub fn plain_order(left: &Value, right: &Value) -> Option<Ordering> {
    RANKS.iter().find_map(|rank| Some(rank(left)?.cmp(&rank(right)?)))
}
