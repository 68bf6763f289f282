//! The `date` type. The receiver of its methods may be a `datetime`, which has a payload of its own.

use super::arguments::{self, bind_constructor};
use super::calendar::{Clock, DAY, Date};
use super::date_time::{DATETIME, DateTime};
use super::delta::{Delta, delta_in};
use super::{define_limits, is_exactly, iso_parsing, iso_week, pickling, strftime, text, timestamps};
use crate::builtins::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;

trace_fields!(Date);
payload!(Date, DATE);

pub static DATE: TypeDef = TypeDef::of::<Date>("datetime.date")
    .doc("date(year, month, day)\n\nA day of the Gregorian calendar.")
    .subclassable()
    .ranks(super::ranks::DATE)
    .constructor(construct)
    .method_tables(&[CONSTRUCTORS, comparison_methods!(compare)])
    .methods(METHODS)
    .properties(&[
        Property::read_only("year", |_, this| Ok(known(this).year.into())),
        Property::read_only("month", |_, this| Ok(known(this).month.into())),
        Property::read_only("day", |_, this| Ok(known(this).day.into())),
    ])
    .setup(|_, class| define_limits(class, Date::MIN, Date::MAX, Delta::of(DAY)));

static CONSTRUCTORS: &[NativeDef] = &[
    def1("today", today).class_method().doc("The local date: cls.fromtimestamp(time.time())."),
    def2("fromtimestamp", |vm, class, timestamp| of_class(vm, class, timestamps::local_date(vm, timestamp)?))
        .class_method()
        .doc("The local date at a POSIX timestamp."),
    def2("fromordinal", |vm, class, ordinal| match arguments::field(vm, ordinal)? {
        ..1 => raise!(ValueError, "ordinal must be >= 1"),
        ordinal => of_class(vm, class, Date::from_ordinal(ordinal)?),
    })
    .class_method()
    .doc("The day with this number, where 1 January of the year 1 is 1."),
    def2("fromisoformat", |vm, class, text| of_class(vm, class, iso_parsing::date(vm, text)?))
        .class_method()
        .doc("Read a date in a format of ISO 8601."),
    def_keywords("fromisocalendar", |vm, args| {
        let (class, args) = args.receiver();
        of_class(vm, class, iso_week::from_arguments(vm, args)?)
    })
    .class_method()
    .doc("The date with this ISO year, week and weekday."),
    def_keywords("strptime", |vm, args| strftime::parse(vm, name!("_strptime_datetime_date"), args))
        .class_method()
        .doc("Read a date from a string, by a format."),
];

static METHODS: &[NativeDef] = &[
    def2("__add__", add),
    def2("__radd__", add),
    def2("__sub__", subtract),
    def2("__rsub__", |vm, this, other| subtract(vm, other, this)),
    def1("__hash__", |_, this| Ok(hash::of_bytes(&pickling::date_state(known(this))).into())),
    def1("__repr__", |vm, this| text::call(vm, this, &known(this).fields(), 3).finish_call()),
    def1("__str__", |vm, this| vm.call_method(this, name!("isoformat"), &[])),
    def2("__format__", strftime::format),
    def1("__reduce__", |vm, this| Ok(pickling::reduced(vm, this, &pickling::date_state(known(this)), &Value::NONE))),
    def_keywords("__replace__", replace),
    def_keywords("replace", replace).doc("A copy with the given fields changed."),
    def1("isoformat", |_, this| text::Writer::new().date(known(this)).finish()).doc("The date as YYYY-MM-DD."),
    def1("ctime", |_, this| strftime::ctime(known(this).at(Clock::MIDNIGHT))).doc("The date as time.ctime has it."),
    def_keywords("strftime", strftime::of_date).doc("Write the date by a format."),
    def1("timetuple", |vm, this| strftime::struct_time(vm, known(this).at(Clock::MIDNIGHT), None))
        .doc("The date as a time.struct_time."),
    def1("toordinal", |_, this| Ok(known(this).ordinal().into()))
        .doc("The number of the day, where 1 January of the year 1 is 1."),
    def1("weekday", |_, this| Ok(known(this).weekday().into())).doc("From 0 for Monday to 6 for Sunday."),
    def1("isoweekday", |_, this| Ok((known(this).weekday() + 1).into())).doc("From 1 for Monday to 7 for Sunday."),
    def1("isocalendar", |vm, this| iso_week::named_tuple(vm, iso_week::fields_of(known(this))))
        .doc("The ISO year, week and weekday, as a named tuple."),
];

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
    let (fields, []) = bind_constructor(vm, args, ["year", "month", "day"], [])?;
    vm.instantiate(class, Date::checked(arguments::fields(vm, fields.map(Some))?)?)
}

/// Asks the `time` module, so that a program which replaces its clock is believed.
fn today(vm: &Vm, class: &Value) -> PyResult {
    let now = vm.call_method(&vm.import_absolute(name!("time"))?, name!("time"), &[])?;
    vm.call_method(class, name!("fromtimestamp"), &[now])
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], given) = args.bind("replace", [], ["year", "month", "day"])?;
    like(vm, this, Date::checked(arguments::replaced(vm, known(this).fields(), given)?)?)
}

fn add(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    match (plain_date_in(this), delta_in(other)) {
        (Some(date), Some(delta)) => like(vm, this, date.plus_days(delta.days.into())?),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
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
