//! The week dates of ISO 8601, and the named tuple that holds one.

use super::calendar::{Date, check_year, ordinal_of, split_ordinal, weekday_of};
use crate::builtins::tuple::TUPLE;
use crate::prelude::*;

const THURSDAY: i64 = 3;

static ISO_CALENDAR_DATE: TypeDef =
    TypeDef::core("datetime.IsoCalendarDate").base(&TUPLE).new(&NEW).methods(METHODS).properties(&[
        Property::read_only("year", |_, this| Ok(item(this, 0))),
        Property::read_only("week", |_, this| Ok(item(this, 1))),
        Property::read_only("weekday", |_, this| Ok(item(this, 2))),
    ]);

natives!(
    static NEW: Constructor;

    /// An ISO year, week and weekday, as date.isocalendar() returns them.
    #[name("IsoCalendarDate")]
    fn construct(vm: &Vm, _: &Ref<Class>, #[named] year: i32, #[named] week: i32, #[named] weekday: i32) -> PyResult {
        named_tuple(vm, [year, week, weekday].map(i64::from))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let [year, week, weekday] = [0, 1, 2].map(|index| vm.repr(&item(this, index)));
        Ok(format!("{}(year={}, week={}, weekday={})", vm.class_of(this), year?, week?, weekday?))
    }

    fn __reduce__(vm: &Vm, this: &Value) -> [Value; 2] {
        // The class is not in the module, so pickles could not name it.
        [vm.class(&TUPLE).to_value(), Value::tuple([this.unwrapped().clone()])]
    }
);

fn item(this: &Value, index: usize) -> Value {
    this.this::<Tuple>().get(index).cloned().into()
}

pub fn named_tuple(vm: &Vm, fields: [i64; 3]) -> PyResult {
    vm.instantiate(vm.class(&ISO_CALENDAR_DATE), Value::tuple(fields.map(Value::from)))
}

/// The ISO year, week and weekday. A week belongs to the year that its Thursday is in.
pub fn fields_of(date: Date) -> [i64; 3] {
    let weekday = date.weekday();
    let thursday = date.ordinal() - weekday + THURSDAY;
    let [year, ..] = split_ordinal(thursday);
    [year, (thursday - ordinal_of(year, 1, 1)) / 7 + 1, weekday + 1]
}

/// The ordinal of the Monday of week 1, which is the week of 4 January.
fn first_monday(year: i64) -> i64 {
    let fourth = ordinal_of(year, 1, 4);
    fourth - weekday_of(fourth)
}

/// The last days of the last year have ordinals that no date has.
pub fn ordinal([year, week, weekday]: [i64; 3]) -> PyResult<i64> {
    check_year(year)?;
    let monday = first_monday(year) + 7 * (week - 1);
    if week < 1 || monday >= first_monday(year + 1) {
        raise!(ValueError, "Invalid week: {week}");
    }
    if !(1..=7).contains(&weekday) {
        raise!(ValueError, "Invalid weekday: {weekday} (range is [1, 7])");
    }
    Ok(monday + weekday - 1)
}
