//! The `timezone` type: a zone whose offset never changes.

use super::arguments::wrong_type;
use super::calendar::{DAY, SECOND};
use super::date_time::{self, DateTime};
use super::delta::{Delta, delta_in};
use super::text::Writer;
use super::tzinfo::{self, TZINFO};
use crate::builtins::sequence::comparison_methods;
use crate::prelude::*;

pub struct Timezone {
    /// The timedelta that it was given.
    pub offset: Value,
    pub microseconds: i64,
    name: Option<Value>,
}

trace_fields!(Timezone: offset, name);
payload!(Timezone, TIMEZONE);

impl Timezone {
    fn unnamed(microseconds: i64) -> Timezone {
        Timezone { offset: Delta::of(microseconds).into(), microseconds, name: None }
    }

    fn is_utc(&self) -> bool {
        self.microseconds == 0 && self.name.is_none()
    }

    fn arguments(&self) -> Vec<Value> {
        [&self.offset].into_iter().chain(&self.name).cloned().collect()
    }
}

pub static TIMEZONE: TypeDef = TypeDef::of::<Timezone>("datetime.timezone")
    .doc("timezone(offset, name=None)\n\nA time zone at a fixed offset from UTC.")
    .base(&TZINFO)
    .constructor(construct)
    .method_tables(&[comparison_methods!(compare)])
    .methods(&[
        def2("utcoffset", |vm, this, moment| {
            check_moment(vm, "utcoffset", moment).map(|()| known(this).offset.clone())
        })
        .doc("The fixed offset."),
        def2("dst", |vm, _, moment| check_moment(vm, "dst", moment).map(Value::from)).doc("Always None."),
        def2("tzname", |vm, this, moment| check_moment(vm, "tzname", moment).and_then(|()| name_of(known(this))))
            .doc("The name that was given, or else one like 'UTC+01:00'."),
        def2("fromutc", |vm, this, moment| {
            tzinfo::check_from_utc_argument(this, moment)?;
            date_time::shifted(vm, moment, 0, known(this).microseconds)
        })
        .doc("The local time of a datetime whose fields are those of UTC."),
        def1("__hash__", |_, this| Ok(Delta::of(known(this).microseconds).hash().into())),
        def1("__repr__", repr),
        def1("__str__", |_, this| name_of(known(this))),
        def1("__getinitargs__", |_, this| Ok(Value::tuple(known(this).arguments()))),
    ])
    .setup(|vm, class| {
        const LAST_MINUTE: i64 = DAY - 60 * SECOND;
        class.dict.define("utc", utc(vm));
        class.dict.define("min", Timezone::unnamed(-LAST_MINUTE));
        class.dict.define("max", Timezone::unnamed(LAST_MINUTE));
    });

struct Utc(Value);

impl Default for Utc {
    fn default() -> Utc {
        Utc(Timezone::unnamed(0).into())
    }
}

pub fn utc(vm: &Vm) -> Value {
    vm.state::<Utc>().0.clone()
}

/// `offset` is a timedelta, and `name` a string.
pub fn new(vm: &Vm, offset: Value, name: Option<Value>) -> PyResult {
    let zone = Timezone { microseconds: tzinfo::checked_offset(vm, &offset)?, offset, name };
    Ok(if zone.is_utc() { utc(vm) } else { zone.into() })
}

fn known(this: &Value) -> &Timezone {
    this.this::<Timezone>()
}

fn construct(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([offset], [name]) = args.bind("timezone", ["offset"], ["name"])?;
    delta_in(offset).ok_or_else(|| wrong_type(vm, "timezone() argument 1", "datetime.timedelta", offset))?;
    name.map(|name| vm.expect_str(name, "timezone() argument 2")).transpose()?;
    new(vm, offset.clone(), name.cloned())
}

fn check_moment(vm: &Vm, method: &str, moment: &Value) -> PyResult<()> {
    if !moment.is_none() && moment.get::<DateTime>().is_none() {
        raise!(TypeError, "{method}(dt) argument must be a datetime instance or None, not {}", vm.class_of(moment));
    }
    Ok(())
}

fn name_of(zone: &Timezone) -> PyResult {
    let offset = (zone.microseconds != 0).then_some(zone.microseconds);
    zone.name.clone().map_or_else(|| Writer::new().text("UTC").offset(offset, ":").finish(), Ok)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let zone = known(this);
    if zone.is_utc() {
        return Ok("datetime.timezone.utc".into());
    }
    let mut writer = Writer::new();
    writer.text("datetime.timezone(").text(vm.repr(&zone.offset)?.text());
    if let Some(name) = &zone.name {
        writer.text(", ").text(vm.repr(name)?.text());
    }
    writer.finish_call()
}

fn compare(_: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let other = other.exact::<Timezone>().filter(|_| matches!(op, CompareOp::Eq | CompareOp::Ne));
    Ok(other.map_or(Value::NOT_IMPLEMENTED, |other| op.holds(&known(this).microseconds, &other.microseconds).into()))
}
