//! The `datetime` type.

use super::arguments::{self, bind_constructor, wrong_type};
use super::calendar::{Clock, Date, Reading};
use super::date::{DATE, date_in};
use super::delta::{Delta, delta_in};
use super::text::{self, Precision};
use super::time::Time;
use super::tzinfo::{self, KeptHash};
use super::{call_subclass, define_limits, is_exactly, iso_parsing, pickling, strftime, timestamps};
use crate::builtins::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;

pub struct DateTime {
    pub reading: Reading,
    /// This is the later of two moments at which the zone's clocks show the reading.
    pub fold: bool,
    /// A `tzinfo` or `None`.
    pub zone: Value,
    hash: KeptHash,
}

trace_fields!(DateTime: zone);
payload!(DateTime, DATETIME);

impl DateTime {
    #[inline]
    pub fn new(reading: Reading, fold: bool, zone: Value) -> DateTime {
        DateTime { reading, fold, zone, hash: KeptHash::default() }
    }

    fn fields(&self) -> [i64; 7] {
        let [year, month, day] = self.reading.date.fields();
        let [hour, minute, second, microsecond] = self.reading.clock.fields();
        [year, month, day, hour, minute, second, microsecond]
    }

    /// An instance of `class`. A subclass is called, so that its own constructor runs, and may return anything.
    #[inline]
    pub fn into_class(self, vm: &Vm, class: &Value) -> PyResult {
        if is_exactly(class, &DATETIME) {
            return Ok(self.into());
        }
        let fields: Vec<_> = self.fields().map(Value::from).into_iter().chain([self.zone]).collect();
        call_subclass(vm, class, &fields, self.fold)
    }

    /// Like [`DateTime::into_class`], with the class of `model`.
    #[inline]
    pub fn into_class_of(self, vm: &Vm, model: &Value) -> PyResult {
        match model.exact::<DateTime>() {
            Some(_) => Ok(self.into()),
            None => self.into_class(vm, vm.class_of(model).as_value()),
        }
    }
}

pub static DATETIME: TypeDef = TypeDef::of::<DateTime>("datetime.datetime")
    .doc(
        "datetime(year, month, day, hour=0, minute=0, second=0, microsecond=0, tzinfo=None, *, fold=0)\n\n\
         A date and a time of day.",
    )
    .base(&DATE)
    // The slot is unused. It sets the layout apart, so that no instance of a subclass can come to wrap a mere date.
    .extra_slots(1)
    .subclassable()
    .ranks(super::ranks::DATETIME)
    .constructor(construct)
    .method_tables(&[timestamps::METHODS, comparison_methods!(compare)])
    .methods(METHODS)
    .properties(&[
        Property::read_only("hour", |_, this| Ok(known(this).reading.clock.hour.into())),
        Property::read_only("minute", |_, this| Ok(known(this).reading.clock.minute.into())),
        Property::read_only("second", |_, this| Ok(known(this).reading.clock.second.into())),
        Property::read_only("microsecond", |_, this| Ok(known(this).reading.clock.microsecond.into())),
        Property::read_only("tzinfo", |_, this| Ok(known(this).zone.clone())),
        Property::read_only("fold", |_, this| Ok(u8::from(known(this).fold).into())),
    ])
    .setup(|_, class| {
        let limits = [Date::MIN.at(Clock::MIDNIGHT), Date::MAX.at(Clock::MAX)];
        let [min, max] = limits.map(|reading| DateTime::new(reading, false, Value::NONE));
        define_limits(class, min, max, Delta::MICROSECOND);
    });

static METHODS: &[NativeDef] = &[
    def_keywords("combine", combine).class_method().doc("Join a date and a time."),
    def2("fromisoformat", |vm, class, text| iso_parsing::date_time(vm, text)?.into_class(vm, class))
        .class_method()
        .doc("Read a date and a time in a format of ISO 8601."),
    def_keywords("strptime", |vm, args| strftime::parse(vm, name!("_strptime_datetime_datetime"), args))
        .class_method()
        .doc("Read a date and a time from a string, by a format."),
    def2("__add__", add),
    def2("__radd__", add),
    def2("__sub__", subtract),
    def2("__rsub__", |vm, this, other| subtract(vm, other, this)),
    def1("__hash__", |vm, this| known(this).hash.get_or(|| compute_hash(vm, this))),
    def1("__repr__", |vm, this| {
        let moment = known(this);
        text::call(vm, this, &moment.fields(), 5).fold(moment.fold).zone(vm, &moment.zone)?.finish_call()
    }),
    def1("__str__", |vm, this| vm.call_method(this, name!("isoformat"), &[Str::ascii_char(b' ').to_value()])),
    def1("__reduce__", |vm, this| Ok(reduce(vm, this, false))),
    def2("__reduce_ex__", |vm, this, protocol| Ok(reduce(vm, this, pickling::keeps_fold(vm, protocol)?))),
    def_keywords("__replace__", replace),
    def_keywords("replace", replace).doc("A copy with the given fields changed."),
    def1("date", |_, this| Ok(known(this).reading.date.into())).doc("The date alone."),
    def1("time", |_, this| Ok(time_of(known(this), Value::NONE))).doc("The time alone, without a zone."),
    def1("timetz", |_, this| Ok(time_of(known(this), known(this).zone.clone()))).doc("The time alone, with its zone."),
    def_keywords("isoformat", isoformat).doc("The date, then sep, then the time as precisely as timespec says."),
    def1("ctime", |_, this| strftime::ctime(known(this).reading)).doc("The date and time as time.ctime has them."),
    def1("timetuple", |vm, this| {
        let saving = delta_in(&tzinfo::dst(vm, &known(this).zone, this)?);
        strftime::struct_time(vm, known(this).reading, saving.map(|saving| saving != Delta::ZERO))
    })
    .doc("The date and time as a time.struct_time."),
    def1("utctimetuple", |vm, this| {
        let reading = known(this).reading;
        let in_utc = offset_of(vm, this)?.map_or(Ok(reading), |offset| reading.plus(0, -offset))?;
        strftime::struct_time(vm, in_utc, Some(false))
    })
    .doc("The date and time in UTC, as a time.struct_time."),
    def1("utcoffset", |vm, this| tzinfo::utcoffset(vm, &known(this).zone, this))
        .doc("self.tzinfo.utcoffset(self), or None."),
    def1("dst", |vm, this| tzinfo::dst(vm, &known(this).zone, this)).doc("self.tzinfo.dst(self), or None."),
    def1("tzname", |vm, this| tzinfo::tzname(vm, &known(this).zone, this)).doc("self.tzinfo.tzname(self), or None."),
];

#[inline]
pub fn known(this: &Value) -> &DateTime {
    this.this::<DateTime>()
}

/// The microseconds by which a datetime is ahead of UTC; `None` if it is naive.
#[inline]
pub fn offset_of(vm: &Vm, this: &Value) -> PyResult<Option<i64>> {
    tzinfo::offset(vm, &known(this).zone, this)
}

fn time_of(moment: &DateTime, zone: Value) -> Value {
    Time::new(moment.reading.clock, moment.fold, zone).into()
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if let Some(moment) = pickling::restore_date_time(vm, args.positional())? {
        return vm.instantiate(class, moment);
    }
    let optional = ["hour", "minute", "second", "microsecond", "tzinfo", "*fold"];
    let (date, [clock @ .., zone, fold]) = bind_constructor(vm, args, ["year", "month", "day"], optional)?;
    let (date, clock) = (arguments::fields(vm, date.map(Some))?, arguments::fields(vm, clock)?);
    let reading = Date::checked(date)?.at(Clock::checked(clock)?);
    vm.instantiate(class, DateTime::new(reading, arguments::fold(vm, fold)?, tzinfo::argument(vm, zone)?))
}

fn combine(vm: &Vm, args: Args<'_>) -> PyResult {
    let (class, args) = args.receiver();
    let ([date, time], [zone]) = args.bind("combine", ["date", "time"], ["tzinfo"])?;
    let date = date_in(date).ok_or_else(|| wrong_type(vm, "combine() argument 1", "datetime.date", date))?;
    let time = time.get::<Time>().ok_or_else(|| wrong_type(vm, "combine() argument 2", "datetime.time", time))?;
    let zone = tzinfo::argument(vm, zone.or(Some(&time.zone)))?;
    DateTime::new(date.at(time.clock), time.fold, zone).into_class(vm, class)
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let parameters = ["year", "month", "day", "hour", "minute", "second", "microsecond", "tzinfo", "*fold"];
    let ([], [given @ .., zone, fold]) = args.bind("replace", [], parameters)?;
    let old = known(this);
    let [year, month, day, clock @ ..] = arguments::replaced(vm, old.fields(), given)?;
    let reading = Date::checked([year, month, day])?.at(Clock::checked(clock)?);
    DateTime::new(
        reading,
        arguments::replaced_fold(vm, old.fold, fold)?,
        tzinfo::argument(vm, zone.or(Some(&old.zone)))?,
    )
    .into_class_of(vm, this)
}

fn reduce(vm: &Vm, this: &Value, keeps_fold: bool) -> Value {
    let moment = known(this);
    pickling::reduced(vm, this, &pickling::reading_state(moment.reading, moment.fold && keeps_fold), &moment.zone)
}

fn isoformat(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [separator, timespec]) = args.bind("isoformat", [], ["sep", "timespec"])?;
    let (what, expected) = ("isoformat() argument 1", "a unicode character");
    let separator = separator.map_or(Ok(Str::ascii_char(b'T')), |separator| {
        separator.get::<Str>().ok_or_else(|| wrong_type(vm, what, expected, separator))
    })?;
    if separator.len() != 1 {
        raise!(TypeError, "{what} must be {expected}, not a string of length {}", separator.len());
    }
    let precision = Precision::from_argument(vm, timespec, "isoformat() argument 2")?;
    let (Reading { date, clock }, offset) = (known(this).reading, offset_of(vm, this)?);
    text::Writer::new().date(date).text(separator.text()).clock(clock, precision).offset(offset, ":").finish()
}

/// A datetime moved along the clock of its zone.
#[inline]
pub fn shifted(vm: &Vm, this: &Value, days: i64, microseconds: i64) -> PyResult {
    let moment = known(this);
    DateTime::new(moment.reading.plus(days, microseconds)?, false, moment.zone.clone()).into_class_of(vm, this)
}

fn add(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    delta_in(other).map_or(Ok(Value::NOT_IMPLEMENTED), |delta| shifted(vm, this, delta.days.into(), delta.within_day()))
}

/// The offsets that matter between two datetimes: none, if they have the very same zone.
#[inline]
fn offsets(vm: &Vm, left: &Value, right: &Value) -> PyResult<[Option<i64>; 2]> {
    Ok(if known(left).zone.is(&known(right).zone) { [None; 2] } else { [offset_of(vm, left)?, offset_of(vm, right)?] })
}

fn subtract(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let Some(later) = left.get::<DateTime>() else { return Ok(Value::NOT_IMPLEMENTED) };
    if let Some(delta) = delta_in(right) {
        return shifted(vm, left, (-delta.days).into(), -delta.within_day());
    }
    let Some(earlier) = right.get::<DateTime>() else { return Ok(Value::NOT_IMPLEMENTED) };
    let correction = match offsets(vm, left, right)? {
        [None, None] => 0,
        [Some(first), Some(second)] => second - first,
        _ => return Err(tzinfo::cannot_subtract()),
    };
    Ok(Delta::of(later.reading.microseconds() - earlier.reading.microseconds() + correction).into())
}

/// The offset that a datetime would have with the other `fold`.
fn offset_across_fold(vm: &Vm, this: &Value) -> PyResult<Option<i64>> {
    let moment = known(this);
    let twin = DateTime::new(moment.reading, !moment.fold, moment.zone.clone());
    offset_of(vm, &vm.instantiate(&vm.class_of(this), twin)?)
}

fn compute_hash(vm: &Vm, this: &Value) -> PyResult<i64> {
    let moment = known(this);
    // Datetimes that differ only in `fold` are equal.
    let offset = if moment.fold { offset_across_fold(vm, this)? } else { offset_of(vm, this)? };
    Ok(match offset {
        Some(offset) => Delta::of(moment.reading.microseconds() - offset).hash(),
        None => hash::of_bytes(&pickling::reading_state(moment.reading, false)),
    })
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (left, Some(right)) = (known(this), other.get::<DateTime>()) else { return Ok(Value::NOT_IMPLEMENTED) };
    if left.zone.is(&right.zone) {
        return Ok(op.holds(&left.reading, &right.reading).into());
    }
    let [first, second] = offsets(vm, this, other)?;
    if first.is_some() != second.is_some() {
        return tzinfo::compare_naive_with_aware(op, "datetimes");
    }
    let in_utc = |moment: &DateTime, offset: Option<i64>| moment.reading.microseconds() - offset.unwrap_or(0);
    let difference = in_utc(left, first) - in_utc(right, second);
    // A repeated or skipped reading equals nothing in another zone, or equal values could hash differently (PEP 495).
    if difference == 0
        && matches!(op, CompareOp::Eq | CompareOp::Ne)
        && (offset_across_fold(vm, this)? != first || offset_across_fold(vm, other)? != second)
    {
        return Ok((op == CompareOp::Ne).into());
    }
    Ok(op.holds(&difference, &0).into())
}
