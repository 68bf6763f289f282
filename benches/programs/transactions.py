"""Bank transfers that are validated by exceptions and undone by context managers."""
import random
from contextlib import contextmanager, suppress


class BankError(Exception):
    pass


class UnknownAccount(BankError):
    pass


class InsufficientFunds(BankError):
    def __init__(self, account, shortfall):
        super().__init__(f"{account} is short of {shortfall}")
        self.shortfall = shortfall


class Audit:
    def __init__(self):
        self.attempts = self.failures = 0

    def __enter__(self):
        self.attempts += 1
        return self

    def __exit__(self, kind, error, traceback):
        if kind is not None:
            self.failures += 1
        return False


class Bank:
    def __init__(self, names):
        self.balances = dict.fromkeys(names, 500)
        self.audit = Audit()

    @contextmanager
    def transaction(self, *names):
        try:
            saved = {name: self.balances[name] for name in names}
        except KeyError as error:
            raise UnknownAccount(error.args[0]) from error
        try:
            yield self.balances
        except BankError:
            self.balances.update(saved)
            raise

    def transfer(self, source, target, amount):
        with self.audit, self.transaction(source, target) as balances:
            balances[source] -= amount
            if balances[source] < 0:
                raise InsufficientFunds(source, -balances[source])
            balances[target] += amount


def process(bank, requests):
    malformed = shortfall = handled = 0
    for source, target, text in requests:
        try:
            with suppress(UnknownAccount):
                bank.transfer(source, target, int(text))
        except ValueError:
            malformed += 1
        except InsufficientFunds as error:
            shortfall += error.shortfall
        finally:
            handled += 1
    return malformed, shortfall, handled


rng = random.Random(8)
names = [f"account-{number}" for number in range(42)]
requests = [(*rng.sample(names, 2), "n/a" if rng.random() < 0.1 else str(rng.randrange(400))) for _ in range(5_000)]
bank = Bank(names[:40])
print(*process(bank, requests * 50), bank.audit.failures, max(bank.balances.values()))
