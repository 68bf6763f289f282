"""Invoices with dates and exact money, in named tuples, totalled by quarter behind a decorator."""
import functools
import pickle
import random
from collections import defaultdict, namedtuple
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

Invoice = namedtuple("Invoice", "customer issued due net")
CENT, RATES = Decimal("0.01"), {"standard": Decimal("0.20"), "reduced": Decimal("0.055")}


def in_cents(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs).quantize(CENT, rounding=ROUND_HALF_UP)

    return wrapper


@in_cents
def gross(net, *, band):
    return net * (1 + RATES[band])


def parse(line):
    customer, issued, days, net = line.split(";")
    issued = date.fromisoformat(issued)
    due = issued + timedelta(days=int(days))
    while due.weekday() > 4:
        due += timedelta(days=1)
    return Invoice(customer, issued, due, Decimal(net))


rng = random.Random(4)
days = [date(2023, 1, 1) + timedelta(days=offset) for offset in range(730)]
lines = [f"c{rng.randrange(90)};{rng.choice(days)};{rng.choice((14, 30))};{rng.uniform(1, 900):.2f}" for _ in range(4_000)]
totals, overdue = defaultdict(Decimal), 0
for _ in range(40):
    for invoice in map(parse, lines):
        band = "reduced" if invoice.customer.endswith("7") else "standard"
        totals[invoice.issued.year, (invoice.issued.month + 2) // 3] += gross(invoice.net, band=band)
        overdue += (days[-1] - invoice.due).days > 90
    totals = pickle.loads(pickle.dumps(totals))
print(overdue, max(totals.values()), sum(totals.values()))
