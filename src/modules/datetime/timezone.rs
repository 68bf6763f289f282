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
}

pub static TIMEZONE: TypeDef = TypeDef::of::<Timezone>("datetime.timezone")
    .base(&TZINFO)
    .new(&NEW)
    .method_tables(&[comparison_methods!(compare)])
    .methods(METHODS)
    .setup(|vm, class| {
        const LAST_MINUTE: i64 = DAY - 60 * SECOND;
        class.dict.define("utc", utc(vm));
        class.dict.define("min", Timezone::unnamed(-LAST_MINUTE));
        class.dict.define("max", Timezone::unnamed(LAST_MINUTE));
    });

natives!(
    static NEW: Constructor;

    /// A time zone at a fixed offset from UTC.
    fn timezone(vm: &Vm, _: &Ref<Class>, #[named] offset: &Value, #[named(omitted)] name: Option<&Value>) -> PyResult {
        delta_in(offset).ok_or_else(|| wrong_type(vm, "timezone() argument 1", "datetime.timedelta", offset))?;
        name.map(|name| vm.expect_str(name, "timezone() argument 2")).transpose()?;
        new(vm, offset.clone(), name.cloned())
    }
);

natives!(
    static METHODS: Methods;

    /// Return the fixed offset.
    fn utcoffset(vm: &Vm, this: &Ref<Timezone>, dt: &Value) -> PyResult {
        check_moment(vm, "utcoffset", dt).map(|()| this.offset.clone())
    }

    /// Return None, as the zone knows nothing of daylight saving.
    fn dst(vm: &Vm, _this: &Value, dt: &Value) -> PyResult<()> {
        check_moment(vm, "dst", dt)
    }

    /// Return the name that was given, or else one like 'UTC+01:00'.
    fn tzname(vm: &Vm, this: &Ref<Timezone>, dt: &Value) -> PyResult {
        check_moment(vm, "tzname", dt).and_then(|()| __str__(vm, this))
    }

    /// Return the local time of a datetime in this zone whose fields are those of UTC.
    fn fromutc(vm: &Vm, this: &Value, dt: &Value) -> PyResult {
        tzinfo::check_from_utc_argument(this, dt)?;
        date_time::shifted(vm, dt, 0, known(this).microseconds)
    }

    fn __hash__(_: &Vm, this: &Ref<Timezone>) -> i64 {
        Delta::of(this.microseconds).hash()
    }

    fn __repr__(vm: &Vm, this: &Ref<Timezone>) -> PyResult<Ref<Str>> {
        if this.is_utc() {
            return Ok(Str::of("datetime.timezone.utc"));
        }
        let mut writer = Writer::new();
        writer.text("datetime.timezone(").text(vm.repr(&this.offset)?.text());
        if let Some(name) = &this.name {
            writer.text(", ").text(vm.repr(name)?.text());
        }
        writer.finish_call()
    }

    fn __str__(_: &Vm, this: &Ref<Timezone>) -> PyResult {
        let offset = (this.microseconds != 0).then_some(this.microseconds);
        this.name.clone().map_or_else(|| Ok(Writer::new().text("UTC").offset(offset, ":").finish()?.into()), Ok)
    }

    /// Return the arguments that make an equal zone.
    fn __getinitargs__(_: &Vm, this: &Ref<Timezone>) -> Value {
        Value::tuple([&this.offset].into_iter().chain(&this.name).cloned().collect::<Vec<_>>())
    }
);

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

fn check_moment(vm: &Vm, method: &str, moment: &Value) -> PyResult<()> {
    if !moment.is_none() && moment.get::<DateTime>().is_none() {
        raise!(TypeError, "{method}(dt) argument must be a datetime instance or None, not {}", vm.class_of(moment));
    }
    Ok(())
}

fn compare(_: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let other = other.exact::<Timezone>().filter(|_| matches!(op, CompareOp::Eq | CompareOp::Ne));
    Ok(other.map_or(Value::NOT_IMPLEMENTED, |other| op.holds(&known(this).microseconds, &other.microseconds).into()))
}
