"""The native datetime module: arithmetic, text, zones, subclasses, pickles and bad input."""
import copy
import pickle
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

HOUR, DAY, NAN = timedelta(hours=1), timedelta(1), float("nan")
LEAP_DAY, MOMENT = date(2024, 2, 29), datetime(2021, 11, 7, 1, 30, 5, 60)


def show(title, *cases):
    print(f"-- {title}")
    for case in cases:
        try:
            print(ascii(case()))
        except Exception as error:
            print(f"{type(error).__name__}: {error}")


class Eastern(tzinfo):
    """New York in 2021."""

    def dst(self, moment):
        if moment is None:
            return None
        start, end = datetime(2021, 3, 14, 3 - moment.fold), datetime(2021, 11, 7, 2 - moment.fold)
        return HOUR * (start <= datetime.combine(moment, moment.time()) < end)

    def utcoffset(self, moment):
        return moment and self.dst(moment) - 5 * HOUR

    def tzname(self, moment):
        return "E%T"

    def __repr__(self):
        return "Eastern()"


class Answering(tzinfo):
    def __init__(self, answer):
        self.answer = answer

    def utcoffset(self, moment):
        return self.answer

    dst = tzname = utcoffset


show(
    "durations",
    lambda: timedelta(1, 2, 3, 4, 5, 6, 7),
    lambda: [timedelta(microseconds=n + 0.5).microseconds for n in range(-2, 3)],
    lambda: timedelta(weeks=0.1, hours=-1.25, milliseconds=0.0015),
    lambda: timedelta(days=10**40, hours=-24 * 10**40 + 1),
    lambda: [str(delta) for delta in (timedelta.min, timedelta.max, -HOUR, DAY, timedelta())],
    lambda: (HOUR * 2.5, 3 * HOUR, HOUR / -7, HOUR / 0.3, HOUR // -7, abs(-HOUR)),
    lambda: (DAY / HOUR, timedelta.max // timedelta.resolution, divmod(-DAY, 7 * HOUR), DAY % -(7 * HOUR)),
    lambda: [(timedelta(microseconds=n) / 2).microseconds for n in range(6)],
    lambda: (timedelta.max.total_seconds(), bool(timedelta()), HOUR < DAY, hash(HOUR) == hash((0, 3600, 0))),
    lambda: -timedelta.max,
    lambda: HOUR * 10**50,
    lambda: HOUR * NAN,
    lambda: HOUR / 0,
    lambda: HOUR % timedelta(),
    lambda: timedelta(NAN),
    lambda: timedelta(1e300),
    lambda: timedelta(hours="1"),
)

for ordinal in [*range(1, 3652060, 9973), *range(730115, 730185), 3652059]:
    day = date.fromordinal(ordinal)
    assert day.toordinal() == ordinal and day - date.min == timedelta(ordinal - 1)
    assert date.fromisocalendar(*day.isocalendar()) == day == date.fromisoformat(str(day))

show(
    "dates and times",
    lambda: (LEAP_DAY + 365 * DAY, LEAP_DAY - HOUR, LEAP_DAY.weekday(), LEAP_DAY.isoweekday()),
    lambda: (date(2021, 1, 3).isocalendar(), date(2024, 12, 30).isocalendar().year),
    lambda: (MOMENT - 2 * HOUR, MOMENT - datetime.min, MOMENT.date(), MOMENT.replace(fold=1).time()),
    lambda: (tuple(MOMENT.timetuple()), MOMENT.ctime(), date.min.ctime()),
    lambda: (copy.replace(MOMENT, year=1, microsecond=0), time(1).replace(tzinfo=UTC, fold=1)),
    lambda: (MOMENT == MOMENT.date(), isinstance(MOMENT, date), time.max, datetime.max),
    lambda: MOMENT < LEAP_DAY,
    lambda: LEAP_DAY.replace(year=2023),
    lambda: date.max + DAY,
    lambda: datetime.min - timedelta.max,
    lambda: date.fromordinal(10**7),
    lambda: date.fromisocalendar(2021, 53, 1),
    lambda: date(2020, 1),
    lambda: time(24),
    lambda: time(fold=2),
    lambda: time(zone=UTC),
    lambda: time(tzinfo=1),
    lambda: datetime.combine(LEAP_DAY, None),
)

show(
    "text",
    lambda: [MOMENT.isoformat("\u2013", unit) for unit in ("hours", "minutes", "seconds", "milliseconds", "auto")],
    lambda: str(time(1, tzinfo=timezone(-HOUR / 7))),
    lambda: f"{MOMENT:%d/%m/%y \u2013 %H:%M:%S.%f} {LEAP_DAY} {LEAP_DAY:%a %b %j %%f [%z%Z]} {time(13):%Y %I%p}",
    lambda: MOMENT.replace(tzinfo=Eastern()).strftime("%z %:z %Z"),
    lambda: date(5, 1, 1).strftime("%Y %G %F %C"),
    lambda: datetime.strptime("2020-03-04 05 +0130", "%Y-%m-%d %H %z"),
    lambda: (date.strptime("2020 60", "%Y %j"), time.strptime("7.25", "%H.%f")),
    lambda: MOMENT.isoformat("ab"),
    lambda: MOMENT.isoformat(timespec="days"),
    *[
        lambda text=text: datetime.fromisoformat(text)
        for text in (
            "20200102", "2020-W53-7T01", "2020W01112", "2020-W01-1212", "2020-01-02\u201303:04:05,1234567Z",
            "2020-01-02 03:04:05 -0130", "2020-12-31T24:00", "2020-12-31T24:01", "2020-01-02T", "2020-0102",
            "2020-01-02T03:04.5", "2020-01-02T03+24", "2020-02-30", "",
        )
    ],
    lambda: time.fromisoformat("T010203.4+05:06:07.000008"),
    lambda: date.fromisoformat(b"2020-01-02"),
)

first = MOMENT.replace(tzinfo=Eastern())
second = first.replace(fold=1)
show(
    "zones",
    lambda: (timezone(0 * HOUR) is UTC, timezone(HOUR, "CET"), str(timezone.min), timezone(HOUR) == timezone(HOUR, "")),
    lambda: (first.astimezone(UTC), second.astimezone(timezone(HOUR))),
    lambda: (first == second, hash(first) == hash(second), first == first.astimezone(UTC), first <= first.astimezone(UTC)),
    lambda: (second - first, second - first.astimezone(UTC), second.timestamp() - first.timestamp()),
    lambda: (first.timetuple().tm_isdst, second.timetuple().tm_isdst, tuple(second.utctimetuple())),
    lambda: datetime(2021, 7, 1, tzinfo=UTC).astimezone(Eastern()),
    lambda: len({datetime(2000, 1, 1, n, tzinfo=timezone(n * HOUR)) for n in range(24)}),
    lambda: len({time(n, tzinfo=timezone(n * HOUR)) for n in range(24)}),
    lambda: [datetime.fromtimestamp(stamp, UTC).isoformat() for stamp in (-1e-7, -1.5, 0.9999996, 2**33)],
    lambda: datetime.fromtimestamp(1e9 + 0.25).timestamp(),
    lambda: datetime.fromtimestamp(NAN, UTC),
    lambda: datetime.fromtimestamp(1e12, UTC),
    lambda: datetime.fromtimestamp(10**30, UTC),
    lambda: first < MOMENT,
    lambda: first - MOMENT,
    lambda: timezone(DAY),
    lambda: UTC.fromutc(MOMENT),
    lambda: time(tzinfo=tzinfo()).utcoffset(),
    lambda: hash(time(tzinfo=Answering(1))),
    lambda: str(time(tzinfo=Answering(timedelta.min))),
    lambda: time(tzinfo=Answering(HOUR)).strftime("%Z"),
    lambda: first.astimezone(Answering(None)),
)


class Day(date):
    pass


class Stamp(Day, datetime):
    def __new__(cls, *fields, **keywords):
        self = datetime.__new__(cls, *fields, **keywords)
        self.keywords = keywords
        return self


class Span(timedelta):
    pass


show(
    "subclasses",
    lambda: (DAY + Day(1, 1, 1), Day.fromordinal(40), Day(1, 1, 1).replace(day=2), Span(1), Span(1) + Span(1)),
    lambda: (Stamp(1, 1, 1) + HOUR, Stamp.fromtimestamp(0, UTC), Stamp(2, 1, 1, tzinfo=UTC).astimezone(timezone.max)),
    lambda: [Stamp.combine(LEAP_DAY, time(fold=fold)).keywords for fold in (0, 1)],
    lambda: date.__new__(datetime, 1, 1, 1),
)

for value in HOUR, LEAP_DAY, time(1, 2, 3, 4, UTC, fold=1), MOMENT.replace(fold=1), timezone(HOUR, "CET"):
    print(pickle.dumps(value, 2).hex(), pickle.dumps(value, 4).hex(), sep="\n")
    assert repr(copy.deepcopy(value)) == repr(pickle.loads(pickle.dumps(value))) == repr(value)

show(
    "pickled state",
    lambda: pickle.loads(pickle.dumps(LEAP_DAY.isocalendar())),
    lambda: date("\x07\xe4\x01\x02"),
    lambda: date("\u0100\xe4\x01\x02"),
    lambda: date(b"\x07\xe4\x0d\x02"),
    lambda: time(bytes(6), "UTC"),
    lambda: datetime(b"\xff\xff\x0c" + b"\xff" * 7) + HOUR,
)
