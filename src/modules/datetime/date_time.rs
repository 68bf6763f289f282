//! The `datetime` type.

use super::arguments::{self, CInt, wrong_type};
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
use crate::runtime::native::DeclaredConstructor;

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
    .base(&DATE)
    // The slot is unused. It sets the layout apart, so that no instance of a subclass can come to wrap a mere date.
    .extra_slots(1)
    .subclassable()
    .ranks(super::ranks::DATETIME)
    .new(&NEW)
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

/// Also takes what a pickle holds.
static NEW: DeclaredConstructor = DeclaredConstructor { construct, interface: FROM_FIELDS.interface };

natives!(
    static FROM_FIELDS: Constructor;

    /// A date and a time of day, with or without a time zone.
    fn datetime(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] year: CInt,
        #[named] month: CInt,
        #[named] day: CInt,
        #[named(0)] hour: CInt,
        #[named(0)] minute: CInt,
        #[named(0)] second: CInt,
        #[named(0)] microsecond: CInt,
        #[named] tzinfo: Option<&Value>,
        #[keyword(0)] fold: CInt,
    ) -> PyResult {
        let date = Date::checked([year.0, month.0, day.0])?;
        let reading = date.at(Clock::checked([hour.0, minute.0, second.0, microsecond.0])?);
        vm.instantiate(class, DateTime::new(reading, arguments::checked_fold(fold.0)?, tzinfo::argument(vm, tzinfo)?))
    }
);

natives!(
    static METHODS: Methods;

    /// Return the time on that date, in the zone that is given or else in the time's own.
    #[classmethod]
    fn combine(
        vm: &Vm,
        class: &Value,
        #[named] date: &Value,
        #[named] time: &Value,
        #[named(omitted)] tzinfo: Option<&Value>,
    ) -> PyResult {
        let date = date_in(date).ok_or_else(|| wrong_type(vm, "combine() argument 1", "datetime.date", date))?;
        let time = time.get::<Time>().ok_or_else(|| wrong_type(vm, "combine() argument 2", "datetime.time", time))?;
        let zone = tzinfo::argument(vm, tzinfo.or(Some(&time.zone)))?;
        DateTime::new(date.at(time.clock), time.fold, zone).into_class(vm, class)
    }

    /// Return the date and time that a string shows in a format of ISO 8601.
    #[classmethod]
    fn fromisoformat(vm: &Vm, class: &Value, string: &Value) -> PyResult {
        iso_parsing::date_time(vm, string)?.into_class(vm, class)
    }

    /// Return the date and time that a string shows, read by a format like those of strftime().
    #[classmethod]
    fn strptime(vm: &Vm, class: &Value, string: &Value, format: &Value) -> PyResult {
        strftime::parse(vm, name!("_strptime_datetime_datetime"), [class, string, format])
    }

    fn __add__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        let Some(delta) = delta_in(other) else { return Ok(Value::NOT_IMPLEMENTED) };
        shifted(vm, this, delta.days.into(), delta.within_day())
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

    fn __hash__(vm: &Vm, this: &Value) -> PyResult<i64> {
        known(this).hash.get_or(|| compute_hash(vm, this))
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        let moment = known(this);
        text::call(vm, this, &moment.fields(), 5).fold(moment.fold).zone(vm, &moment.zone)?.finish_call()
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(this, name!("isoformat"), &[Str::ascii_char(b' ').to_value()])
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Value {
        __reduce_ex__(vm, this, CInt(2))
    }

    fn __reduce_ex__(vm: &Vm, this: &Value, protocol: CInt) -> Value {
        let moment = known(this);
        let fold = moment.fold && protocol.0 >= pickling::PROTOCOL_WITH_FOLD;
        pickling::reduced(vm, this, &pickling::reading_state(moment.reading, fold), &moment.zone)
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult {
        arguments::replace_as(vm, &DATETIME, this, changes)
    }

    /// Return a copy with the given fields changed.
    fn replace(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "unchanged")] year: Option<i32>,
        #[named(omitted, "unchanged")] month: Option<i32>,
        #[named(omitted, "unchanged")] day: Option<i32>,
        #[named(omitted, "unchanged")] hour: Option<i32>,
        #[named(omitted, "unchanged")] minute: Option<i32>,
        #[named(omitted, "unchanged")] second: Option<i32>,
        #[named(omitted, "unchanged")] microsecond: Option<i32>,
        #[named(omitted, "unchanged")] tzinfo: Option<&Value>,
        #[keyword(omitted, "unchanged")] fold: Option<i32>,
    ) -> PyResult {
        let (old, given) = (known(this), [year, month, day, hour, minute, second, microsecond]);
        let [year, month, day, clock @ ..] = arguments::replaced(old.fields(), given);
        let reading = Date::checked([year, month, day])?.at(Clock::checked(clock)?);
        let fold = arguments::checked_fold(fold.map_or(old.fold.into(), i64::from))?;
        DateTime::new(reading, fold, tzinfo::argument(vm, tzinfo.or(Some(&old.zone)))?).into_class_of(vm, this)
    }

    /// Return the date alone.
    fn date(_: &Vm, this: &Ref<DateTime>) -> Ref<Date> {
        Ref::new(this.reading.date)
    }

    /// Return the time alone, without a zone.
    fn time(_: &Vm, this: &Ref<DateTime>) -> Ref<Time> {
        Ref::new(Time::new(this.reading.clock, this.fold, Value::NONE))
    }

    /// Return the time alone, with its zone.
    fn timetz(_: &Vm, this: &Ref<DateTime>) -> Ref<Time> {
        Ref::new(Time::new(this.reading.clock, this.fold, this.zone.clone()))
    }

    /// Return the date, then `sep`, then the time as time.isoformat() writes it.
    fn isoformat(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "'T'")] sep: Option<&Value>,
        #[named(omitted, "'auto'")] timespec: Option<&Value>,
    ) -> PyResult<Ref<Str>> {
        let (what, expected) = ("isoformat() argument 1", "a unicode character");
        let separator = sep.map_or(Ok(Str::ascii_char(b'T')), |separator| {
            separator.get::<Str>().ok_or_else(|| wrong_type(vm, what, expected, separator))
        })?;
        if separator.len() != 1 {
            raise!(TypeError, "{what} must be {expected}, not a string of length {}", separator.len());
        }
        let precision = Precision::from_argument(vm, timespec, "isoformat() argument 2")?;
        let (Reading { date, clock }, offset) = (known(this).reading, offset_of(vm, this)?);
        text::Writer::new().date(date).text(separator.text()).clock(clock, precision).offset(offset, ":").finish()
    }

    /// Return the date and time as time.ctime() writes them.
    fn ctime(_: &Vm, this: &Ref<DateTime>) -> PyResult<Ref<Str>> {
        strftime::ctime(this.reading)
    }

    /// Return the date and time as a time.struct_time.
    fn timetuple(vm: &Vm, this: &Value) -> PyResult {
        let saving = delta_in(&dst(vm, this)?);
        strftime::struct_time(vm, known(this).reading, saving.map(|saving| saving != Delta::ZERO))
    }

    /// Return the date and time in UTC, as a time.struct_time.
    fn utctimetuple(vm: &Vm, this: &Value) -> PyResult {
        let reading = known(this).reading;
        let in_utc = offset_of(vm, this)?.map_or(Ok(reading), |offset| reading.plus(0, -offset))?;
        strftime::struct_time(vm, in_utc, Some(false))
    }

    /// Return `self.tzinfo.utcoffset(self)`, or None if there is no zone.
    fn utcoffset(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::utcoffset(vm, &known(this).zone, this)
    }

    /// Return `self.tzinfo.dst(self)`, or None if there is no zone.
    fn dst(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::dst(vm, &known(this).zone, this)
    }

    /// Return `self.tzinfo.tzname(self)`, or None if there is no zone.
    fn tzname(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::tzname(vm, &known(this).zone, this)
    }
);

#[inline]
pub fn known(this: &Value) -> &DateTime {
    this.this::<DateTime>()
}

/// The microseconds by which a datetime is ahead of UTC; `None` if it is naive.
#[inline]
pub fn offset_of(vm: &Vm, this: &Value) -> PyResult<Option<i64>> {
    tzinfo::offset(vm, &known(this).zone, this)
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if let Some(moment) = pickling::restore_date_time(vm, args.positional())? {
        return vm.instantiate(class, moment);
    }
    arguments::from_fields(vm, &FROM_FIELDS, class, args)
}

/// A datetime moved along the clock of its zone.
#[inline]
pub fn shifted(vm: &Vm, this: &Value, days: i64, microseconds: i64) -> PyResult {
    let moment = known(this);
    DateTime::new(moment.reading.plus(days, microseconds)?, false, moment.zone.clone()).into_class_of(vm, this)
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
