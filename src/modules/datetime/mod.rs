//! `_datetime`: dates, times of day, durations and time zones.

mod arguments;
mod calendar;
mod date;
mod date_time;
mod delta;
mod delta_arithmetic;
mod iso_parsing;
mod iso_week;
mod pickling;
mod ranks;
mod strftime;
mod text;
mod time;
mod timestamps;
mod timezone;
mod tzinfo;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_datetime")
    .doc("The native implementation of the datetime module.")
    .types(&[&date::DATE, &date_time::DATETIME, &time::TIME, &delta::TIMEDELTA, &tzinfo::TZINFO, &timezone::TIMEZONE])
    .setup(|vm, namespace| {
        namespace.define("MINYEAR", calendar::Date::MIN.year);
        namespace.define("MAXYEAR", calendar::Date::MAX.year);
        namespace.define("UTC", timezone::utc(vm));
        Ok(())
    });

/// Whether `class` is that built-in type itself, whose values can be made without calling it.
#[inline]
fn is_exactly(class: &Value, def: &'static TypeDef) -> bool {
    class.exact::<Class>().is_some_and(|class| class.is_builtin(def))
}

/// Calls a subclass of `time` or `datetime`, whose constructor need not know of `fold` unless that is set.
fn call_subclass(vm: &Vm, class: &Value, fields: &[Value], fold: bool) -> PyResult {
    if !fold {
        return vm.call(class, fields);
    }
    let values = [fields, &[1.into()]].concat();
    vm.call_args(class, Args { values: &values, names: &[name!("fold").to_value()] })
}

fn define_limits(class: &Class, min: impl Into<Value>, max: impl Into<Value>, resolution: delta::Delta) {
    class.dict.define("min", min);
    class.dict.define("max", max);
    class.dict.define("resolution", resolution);
}

/// Lets each of these payloads become an object by `into`.
macro_rules! into_values {
    ($($type:ty),+) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(payload: $type) -> Value {
                Ref::new(payload).into()
            }
        }
    )+};
}
into_values!(calendar::Date, date_time::DateTime, delta::Delta, time::Time, timezone::Timezone);
