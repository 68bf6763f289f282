"""Filters, registries and stack levels of warnings."""
import warnings


def warn_twice(level=1):
    for _ in range(2):
        warnings.warn("careful", stacklevel=level)
    warnings.warn("careful", stacklevel=level)


for action in ["default", "always", "module", "once", "ignore"]:
    with warnings.catch_warnings(record=True, action=action) as seen:
        warn_twice()
    print(action, [warning.lineno for warning in seen])

with warnings.catch_warnings(record=True, action="default") as seen:
    warn_twice(level=2)
print([(warning.category.__name__, warning.lineno) for warning in seen])

with warnings.catch_warnings(action="error"):
    try:
        warnings.warn(FutureWarning("raised"))
    except FutureWarning as error:
        print(repr(error))


async def forgotten():
    pass


with warnings.catch_warnings(record=True, action="always") as seen:
    forgotten()
    print(len(seen) and (str(seen[0].message), seen[0].lineno))
