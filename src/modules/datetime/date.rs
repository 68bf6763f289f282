//! The `date` type. The receiver of its methods may be a `datetime`, which has a payload of its own.

use super::arguments::{self, CInt};
use super::calendar::{Clock, DAY, Date};
use super::date_time::{DATETIME, DateTime};
use super::delta::{Delta, delta_in};
use super::{define_limits, is_exactly, iso_parsing, iso_week, pickling, strftime, text, timestamps};
use crate::builtins::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::native::DeclaredConstructor;

trace_fields!(Date);
payload!(Date, DATE);

pub static DATE: TypeDef = TypeDef::of::<Date>("datetime.date")
    .subclassable()
    .ranks(super::ranks::DATE)
    .new(&NEW)
    .method_tables(&[CONSTRUCTORS, comparison_methods!(compare)])
    .methods(METHODS)
    .properties(&[
        Property::read_only("year", |_, this| Ok(known(this).year.into())),
        Property::read_only("month", |_, this| Ok(known(this).month.into())),
        Property::read_only("day", |_, this| Ok(known(this).day.into())),
    ])
    .setup(|_, class| define_limits(class, Date::MIN, Date::MAX, Delta::of(DAY)));

/// Also takes what a pickle holds.
static NEW: DeclaredConstructor = DeclaredConstructor { construct, interface: FROM_FIELDS.interface };

natives!(
    static FROM_FIELDS: Constructor;

    /// A day of the Gregorian calendar.
    fn date(vm: &Vm, class: &Ref<Class>, #[named] year: CInt, #[named] month: CInt, #[named] day: CInt) -> PyResult {
        vm.instantiate(class, Date::checked([year.0, month.0, day.0])?)
    }
);

natives!(
    static CONSTRUCTORS: Methods;

    /// Return the local date, as `cls.fromtimestamp(time.time())` does.
    #[classmethod]
    fn today(vm: &Vm, class: &Value) -> PyResult {
        // Asks the `time` module, so that a program which replaces its clock is believed.
        let now = vm.call_method(&import::absolute(vm, name!("time"))?, name!("time"), &[])?;
        vm.call_method(class, name!("fromtimestamp"), &[now])
    }

    /// Return the local date at a POSIX timestamp.
    #[classmethod]
    fn fromtimestamp(vm: &Vm, class: &Value, timestamp: &Value) -> PyResult {
        of_class(vm, class, timestamps::local_date(vm, timestamp)?)
    }

    /// Return the day with this number, where 1 January of the year 1 is 1.
    #[classmethod]
    fn fromordinal(vm: &Vm, class: &Value, ordinal: CInt) -> PyResult {
        if ordinal.0 < 1 {
            raise!(ValueError, "ordinal must be >= 1");
        }
        of_class(vm, class, Date::from_ordinal(ordinal.0)?)
    }

    /// Return the date that a string shows in a format of ISO 8601.
    #[classmethod]
    fn fromisoformat(vm: &Vm, class: &Value, string: &Value) -> PyResult {
        of_class(vm, class, iso_parsing::date(vm, string)?)
    }

    /// Return the date with this ISO year, week and weekday, which undoes isocalendar().
    #[classmethod]
    fn fromisocalendar(
        vm: &Vm,
        class: &Value,
        #[named] year: &Value,
        #[named] week: &Value,
        #[named] day: &Value,
    ) -> PyResult {
        let read = || Ok([arguments::field(vm, year)?, arguments::field(vm, week)?, arguments::field(vm, day)?]);
        match vm.catch(Exc::OverflowError, read())? {
            Some(fields) => of_class(vm, class, Date::from_ordinal(iso_week::ordinal(fields)?)?),
            None => raise!(ValueError, "ISO calendar component out of range"),
        }
    }

    /// Return the date that a string shows, read by a format like those of strftime().
    #[classmethod]
    fn strptime(vm: &Vm, class: &Value, string: &Value, format: &Value) -> PyResult {
        strftime::parse(vm, name!("_strptime_datetime_date"), [class, string, format])
    }
);

natives!(
    static METHODS: Methods;

    fn __add__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        match (plain_date_in(this), delta_in(other)) {
            (Some(date), Some(delta)) => like(vm, this, date.plus_days(delta.days.into())?),
            _ => Ok(Value::NOT_IMPLEMENTED),
        }
    }

    fn __radd__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        __add__(vm, this, other)
    }

    fn __sub__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        subtract(vm, this, other)
    }

    fn __rsub__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        subtract(vm, other, this)
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        hash::of_bytes(&pickling::date_state(known(this)))
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        text::call(vm, this, &known(this).fields(), 3).finish_call()
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(this, name!("isoformat"), &[])
    }

    fn __format__(vm: &Vm, this: &Value, format: &Value) -> PyResult {
        strftime::format(vm, this, format)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Value {
        pickling::reduced(vm, this, &pickling::date_state(known(this)), &Value::NONE)
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult {
        arguments::replace_as(vm, &DATE, this, changes)
    }

    /// Return a copy with the given fields changed.
    fn replace(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "unchanged")] year: Option<i32>,
        #[named(omitted, "unchanged")] month: Option<i32>,
        #[named(omitted, "unchanged")] day: Option<i32>,
    ) -> PyResult {
        like(vm, this, Date::checked(arguments::replaced(known(this).fields(), [year, month, day]))?)
    }

    /// Return the date as YYYY-MM-DD.
    fn isoformat(_: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        text::Writer::new().date(known(this)).finish()
    }

    /// Return the start of the day as time.ctime() writes it.
    fn ctime(_: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        strftime::ctime(known(this).at(Clock::MIDNIGHT))
    }

    /// Return the format with directives such as %Y and %d filled in.
    fn strftime(vm: &Vm, this: &Value, #[named] format: &Value) -> PyResult {
        strftime::of_date(vm, this, format)
    }

    /// Return the start of the day as a time.struct_time.
    fn timetuple(vm: &Vm, this: &Value) -> PyResult {
        strftime::struct_time(vm, known(this).at(Clock::MIDNIGHT), None)
    }

    /// Return the number of the day, where 1 January of the year 1 is 1.
    fn toordinal(_: &Vm, this: &Value) -> i32 {
        known(this).ordinal() as i32
    }

    /// Return the day of the week, from 0 for Monday to 6 for Sunday.
    fn weekday(_: &Vm, this: &Value) -> u8 {
        known(this).weekday() as u8
    }

    /// Return the day of the week, from 1 for Monday to 7 for Sunday.
    fn isoweekday(vm: &Vm, this: &Value) -> u8 {
        weekday(vm, this) + 1
    }

    /// Return the ISO year, week and weekday, as a named tuple.
    fn isocalendar(vm: &Vm, this: &Value) -> PyResult {
        iso_week::named_tuple(vm, iso_week::fields_of(known(this)))
    }
);

/// The date of a `date` or a `datetime`.
#[inline]
pub fn date_in(value: &Value) -> Option<Date> {
    plain_date_in(value).or_else(|| value.get::<DateTime>().map(|moment| moment.reading.date))
}

/// `None` for a `datetime`, which does not mix with dates in arithmetic or comparisons.
#[inline]
fn plain_date_in(value: &Value) -> Option<Date> {
    value.get::<Date>().map(|date| **date)
}

#[inline]
pub fn known(this: &Value) -> Date {
    date_in(this).expect("the descriptor checks the receiver's type")
}

/// An instance of `class`. A subclass is called, so that its own constructor runs.
#[inline]
fn of_class(vm: &Vm, class: &Value, date: Date) -> PyResult {
    if is_exactly(class, &DATE) { Ok(date.into()) } else { vm.call(class, &date.fields().map(Value::from)) }
}

/// An instance of the class of `model`.
#[inline]
fn like(vm: &Vm, model: &Value, date: Date) -> PyResult {
    if model.exact::<Date>().is_some() { Ok(date.into()) } else { of_class(vm, vm.class_of(model).as_value(), date) }
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let mut layout_bases = std::iter::successors(Some(class.clone()), |class| class.base.get());
    if !class.is_builtin(&DATE) && layout_bases.any(|base| base.is_builtin(&DATETIME)) {
        raise!(TypeError, "datetime.date.__new__({class}) is not safe, use datetime.datetime.__new__()");
    }
    if let [state] = args.positional()
        && let Some(date) = pickling::restore_date(state)?
    {
        return vm.instantiate(class, date);
    }
    arguments::from_fields(vm, &FROM_FIELDS, class, args)
}

fn subtract(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let Some(date) = plain_date_in(left) else { return Ok(Value::NOT_IMPLEMENTED) };
    if let Some(earlier) = plain_date_in(right) {
        return Ok(Delta { days: (date.ordinal() - earlier.ordinal()) as i32, ..Delta::ZERO }.into());
    }
    delta_in(right).map_or(Ok(Value::NOT_IMPLEMENTED), |delta| like(vm, left, date.plus_days((-delta.days).into())?))
}

fn compare(_: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    Ok(plain_date_in(other).map_or(Value::NOT_IMPLEMENTED, |other| op.holds(&known(this), &other).into()))
}
