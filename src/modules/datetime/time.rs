//! The `time` type.

use super::arguments::{self, bind_constructor};
use super::calendar::{Clock, SECOND};
use super::delta::Delta;
use super::text::{self, Precision};
use super::tzinfo::{self, KeptHash};
use super::{call_subclass, define_limits, is_exactly, iso_parsing, pickling, strftime};
use crate::builtins::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;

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

const PARAMETERS: [&str; 6] = ["hour", "minute", "second", "microsecond", "tzinfo", "*fold"];

pub static TIME: TypeDef = TypeDef::of::<Time>("datetime.time")
    .doc("time(hour=0, minute=0, second=0, microsecond=0, tzinfo=None, *, fold=0)\n\nA time of day.")
    .subclassable()
    .ranks(super::ranks::TIME)
    .constructor(construct)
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

static METHODS: &[NativeDef] = &[
    def2("fromisoformat", |vm, class, text| iso_parsing::time(vm, text)?.into_class(vm, class))
        .class_method()
        .doc("Read a time in a format of ISO 8601."),
    def_keywords("strptime", |vm, args| strftime::parse(vm, name!("_strptime_datetime_time"), args))
        .class_method()
        .doc("Read a time from a string, by a format."),
    def1("__hash__", |vm, this| known(this).hash.get_or(|| compute_hash(vm, known(this)))),
    def1("__repr__", |vm, this| {
        let time = known(this);
        text::call(vm, this, &time.clock.fields(), 2).zone(vm, &time.zone)?.fold(time.fold).finish_call()
    }),
    def1("__str__", |vm, this| vm.call_method(this, name!("isoformat"), &[])),
    def2("__format__", strftime::format),
    def1("__reduce__", |vm, this| Ok(reduce(vm, this, false))),
    def2("__reduce_ex__", |vm, this, protocol| Ok(reduce(vm, this, pickling::keeps_fold(vm, protocol)?))),
    def_keywords("__replace__", replace),
    def_keywords("replace", replace).doc("A copy with the given fields changed."),
    def_keywords("isoformat", isoformat).doc("The time as HH:MM:SS.ffffff+HH:MM, as precisely as timespec says."),
    def_keywords("strftime", strftime::of_time).doc("Write the time by a format."),
    def1("utcoffset", |vm, this| tzinfo::utcoffset(vm, &known(this).zone, &Value::NONE))
        .doc("self.tzinfo.utcoffset(None), or None."),
    def1("dst", |vm, this| tzinfo::dst(vm, &known(this).zone, &Value::NONE)).doc("self.tzinfo.dst(None), or None."),
    def1("tzname", |vm, this| tzinfo::tzname(vm, &known(this).zone, &Value::NONE))
        .doc("self.tzinfo.tzname(None), or None."),
];

#[inline]
fn known(this: &Value) -> &Time {
    this.this::<Time>()
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if let Some(time) = pickling::restore_time(vm, args.positional())? {
        return vm.instantiate(class, time);
    }
    let ([], [clock @ .., zone, fold]) = bind_constructor(vm, args, [], PARAMETERS)?;
    let (clock, fold) = (Clock::checked(arguments::fields(vm, clock)?)?, arguments::fold(vm, fold)?);
    vm.instantiate(class, Time::new(clock, fold, tzinfo::argument(vm, zone)?))
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [clock @ .., zone, fold]) = args.bind("replace", [], PARAMETERS)?;
    let old = known(this);
    let clock = Clock::checked(arguments::replaced(vm, old.clock.fields(), clock)?)?;
    Time::new(clock, arguments::replaced_fold(vm, old.fold, fold)?, tzinfo::argument(vm, zone.or(Some(&old.zone)))?)
        .into_class(vm, vm.class_of(this).as_value())
}

fn reduce(vm: &Vm, this: &Value, keeps_fold: bool) -> Value {
    let time = known(this);
    pickling::reduced(vm, this, &pickling::clock_state(time.clock, time.fold && keeps_fold), &time.zone)
}

fn isoformat(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [timespec]) = args.bind("isoformat", [], ["timespec"])?;
    let (time, precision) = (known(this), Precision::from_argument(vm, timespec, "isoformat() argument 1")?);
    text::Writer::new().clock(time.clock, precision).offset(time.offset(vm)?, ":").finish()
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
