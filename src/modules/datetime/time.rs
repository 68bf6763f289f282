//! The `time` type.

use super::arguments::{self, CInt};
use super::calendar::{Clock, SECOND};
use super::delta::Delta;
use super::text::{self, Precision};
use super::tzinfo::{self, KeptHash};
use super::{call_subclass, define_limits, is_exactly, iso_parsing, pickling, strftime};
use crate::builtins::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::DeclaredConstructor;

pub struct Time {
    pub clock: Clock,
    pub fold: bool,
    /// A `tzinfo` or `None`.
    pub zone: Value,
    hash: KeptHash,
}

trace_fields!(Time: zone);
payload!(Time, TIME);

impl Time {
    pub fn new(clock: Clock, fold: bool, zone: Value) -> Time {
        Time { clock, fold, zone, hash: KeptHash::default() }
    }

    /// An instance of `class`. A subclass is called, so that its own constructor runs.
    fn into_class(self, vm: &Vm, class: &Value) -> PyResult {
        if is_exactly(class, &TIME) {
            return Ok(self.into());
        }
        let fields: Vec<_> = self.clock.fields().map(Value::from).into_iter().chain([self.zone]).collect();
        call_subclass(vm, class, &fields, self.fold)
    }

    fn offset(&self, vm: &Vm) -> PyResult<Option<i64>> {
        tzinfo::offset(vm, &self.zone, &Value::NONE)
    }
}

pub static TIME: TypeDef = TypeDef::of::<Time>("datetime.time")
    .subclassable()
    .ranks(super::ranks::TIME)
    .new(&NEW)
    .method_tables(&[comparison_methods!(compare)])
    .methods(METHODS)
    .properties(&[
        Property::read_only("hour", |_, this| Ok(known(this).clock.hour.into())),
        Property::read_only("minute", |_, this| Ok(known(this).clock.minute.into())),
        Property::read_only("second", |_, this| Ok(known(this).clock.second.into())),
        Property::read_only("microsecond", |_, this| Ok(known(this).clock.microsecond.into())),
        Property::read_only("tzinfo", |_, this| Ok(known(this).zone.clone())),
        Property::read_only("fold", |_, this| Ok(u8::from(known(this).fold).into())),
    ])
    .setup(|_, class| {
        let [min, max] = [Clock::MIDNIGHT, Clock::MAX].map(|clock| Time::new(clock, false, Value::NONE));
        define_limits(class, min, max, Delta::MICROSECOND);
    });

/// Also takes what a pickle holds.
static NEW: DeclaredConstructor = DeclaredConstructor { construct, interface: FROM_FIELDS.interface };

natives!(
    static FROM_FIELDS: Constructor;

    /// A time of day, with or without a time zone.
    fn time(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(0)] hour: CInt,
        #[named(0)] minute: CInt,
        #[named(0)] second: CInt,
        #[named(0)] microsecond: CInt,
        #[named] tzinfo: Option<&Value>,
        #[keyword(0)] fold: CInt,
    ) -> PyResult {
        let clock = Clock::checked([hour.0, minute.0, second.0, microsecond.0])?;
        vm.instantiate(class, Time::new(clock, arguments::checked_fold(fold.0)?, tzinfo::argument(vm, tzinfo)?))
    }
);

natives!(
    static METHODS: Methods;

    /// Return the time that a string shows in a format of ISO 8601.
    #[classmethod]
    fn fromisoformat(vm: &Vm, class: &Value, string: &Value) -> PyResult {
        iso_parsing::time(vm, string)?.into_class(vm, class)
    }

    /// Return the time that a string shows, read by a format like those of strftime().
    #[classmethod]
    fn strptime(vm: &Vm, class: &Value, string: &Value, format: &Value) -> PyResult {
        strftime::parse(vm, name!("_strptime_datetime_time"), [class, string, format])
    }

    fn __hash__(vm: &Vm, this: &Ref<Time>) -> PyResult<i64> {
        this.hash.get_or(|| compute_hash(vm, this))
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        let time = known(this);
        text::call(vm, this, &time.clock.fields(), 2).zone(vm, &time.zone)?.fold(time.fold).finish_call()
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(this, name!("isoformat"), &[])
    }

    fn __format__(vm: &Vm, this: &Value, format: &Value) -> PyResult {
        strftime::format(vm, this, format)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Value {
        __reduce_ex__(vm, this, CInt(2))
    }

    fn __reduce_ex__(vm: &Vm, this: &Value, protocol: CInt) -> Value {
        let time = known(this);
        let fold = time.fold && protocol.0 >= pickling::PROTOCOL_WITH_FOLD;
        pickling::reduced(vm, this, &pickling::clock_state(time.clock, fold), &time.zone)
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult {
        arguments::replace_as(vm, &TIME, this, changes)
    }

    /// Return a copy with the given fields changed.
    fn replace(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "unchanged")] hour: Option<i32>,
        #[named(omitted, "unchanged")] minute: Option<i32>,
        #[named(omitted, "unchanged")] second: Option<i32>,
        #[named(omitted, "unchanged")] microsecond: Option<i32>,
        #[named(omitted, "unchanged")] tzinfo: Option<&Value>,
        #[keyword(omitted, "unchanged")] fold: Option<i32>,
    ) -> PyResult {
        let old = known(this);
        let clock = Clock::checked(arguments::replaced(old.clock.fields(), [hour, minute, second, microsecond]))?;
        let fold = arguments::checked_fold(fold.map_or(old.fold.into(), i64::from))?;
        let zone = tzinfo::argument(vm, tzinfo.or(Some(&old.zone)))?;
        Time::new(clock, fold, zone).into_class(vm, vm.class_of(this).as_value())
    }

    /// Return the time as HH:MM:SS.ffffff+HH:MM.
    /// `timespec` names the last unit: 'hours', 'minutes', 'seconds', 'milliseconds' or 'microseconds'.
    fn isoformat(vm: &Vm, this: &Value, #[named(omitted, "'auto'")] timespec: Option<&Value>) -> PyResult<Ref<Str>> {
        let (time, precision) = (known(this), Precision::from_argument(vm, timespec, "isoformat() argument 1")?);
        text::Writer::new().clock(time.clock, precision).offset(time.offset(vm)?, ":").finish()
    }

    /// Return the format with directives such as %H and %M filled in.
    fn strftime(vm: &Vm, this: &Value, #[named] format: &Value) -> PyResult {
        strftime::of_time(vm, this, format)
    }

    /// Return `self.tzinfo.utcoffset(None)`, or None if there is no zone.
    fn utcoffset(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::utcoffset(vm, &known(this).zone, &Value::NONE)
    }

    /// Return `self.tzinfo.dst(None)`, or None if there is no zone.
    fn dst(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::dst(vm, &known(this).zone, &Value::NONE)
    }

    /// Return `self.tzinfo.tzname(None)`, or None if there is no zone.
    fn tzname(vm: &Vm, this: &Value) -> PyResult {
        tzinfo::tzname(vm, &known(this).zone, &Value::NONE)
    }
);

#[inline]
fn known(this: &Value) -> &Time {
    this.this::<Time>()
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if let Some(time) = pickling::restore_time(vm, args.positional())? {
        return vm.instantiate(class, time);
    }
    arguments::from_fields(vm, &FROM_FIELDS, class, args)
}

fn compute_hash(vm: &Vm, time: &Time) -> PyResult<i64> {
    Ok(match time.offset(vm)? {
        Some(offset) => Delta::of(time.clock.microseconds() - offset).hash(),
        None => hash::of_bytes(&pickling::clock_state(time.clock, false)),
    })
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (left, Some(right)) = (known(this), other.get::<Time>()) else { return Ok(Value::NOT_IMPLEMENTED) };
    let offsets = if left.zone.is(&right.zone) { [None; 2] } else { [left.offset(vm)?, right.offset(vm)?] };
    // CPython leaves out the fraction of a second in an offset.
    let in_utc = |time: &Time, offset: i64| time.clock.microseconds() - offset.div_euclid(SECOND) * SECOND;
    match offsets {
        [None, None] => Ok(op.holds(&left.clock, &right.clock).into()),
        [Some(first), Some(second)] => Ok(op.holds(&in_utc(left, first), &in_utc(right, second)).into()),
        _ => tzinfo::compare_naive_with_aware(op, "times"),
    }
}
