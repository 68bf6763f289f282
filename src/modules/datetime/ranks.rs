//! Integers that order the values of each type, so that comparing and sorting need no method call.

use super::calendar::Date;
use super::date_time::DateTime;
use super::delta::Delta;
use super::time::Time;
use super::timezone::Timezone;
use crate::runtime::native::Rank;

/// Naive ones, and those with a fixed offset.
pub const DATETIME: &[Rank] = &[
    |value| value.exact::<DateTime>().filter(|moment| moment.zone.is_none()).map(|naive| naive.reading.microseconds()),
    |value| {
        let moment = value.exact::<DateTime>()?;
        Some(moment.reading.microseconds() - moment.zone.exact::<Timezone>()?.microseconds)
    },
];
pub const DATE: &[Rank] = &[|value| value.exact::<Date>().map(|date| date.ordinal())];
pub const TIME: &[Rank] =
    &[|value| value.exact::<Time>().filter(|time| time.zone.is_none()).map(|naive| naive.clock.microseconds())];
pub const TIMEDELTA: &[Rank] = &[|value| value.exact::<Delta>()?.total().try_into().ok()];
