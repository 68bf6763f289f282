"""`f(*args, **kwargs)` is an ordinary call for each length and set of names, and any other still binds rightly."""


def logged(function):
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs), len(kwargs)

    return wrapper


@logged
def area(width=1, height=2.5, *, unit="m", **rest):
    rest.pop("spare", None)
    return width * height, unit, list(rest)


def outcomes(calls):
    results = []
    for args, kwargs in calls:
        try:
            results.append(area(*args, **kwargs))
        except TypeError as error:
            results.append(str(error))
    return results[99:]


gapped = {"gone": 0, "unit": "ft"}
del gapped["gone"]
last_calls = [
    ((), {}),
    ([3], {"unit": "cm"}),
    ((3,), {"height": 2, "unit": "cm"}),
    ((3,), {"unit": "cm", "height": 2}),
    ((3,), {"b": 1, "a": 2, "spare": 3}),
    ((3,), {"width": 2}),
    ((1, 2, 3), {}),
    ((3,), {1: 2}),
    ((3,), {"".join(["un", "it"]): "km"}),
    ((3,), gapped),
    (iter([4]), dict.fromkeys("abcdefgh")),
]
for result in outcomes([((2,), {"unit": "mm"})] * 100 + last_calls):
    print(result)


def changed_by_arguments():
    def arguments():
        options["unit"] = "late"
        yield 1

    for _ in range(100):
        options = {"unit": "early"}
        result = area(*arguments(), **options)
    return result


print(changed_by_arguments(), [logged(sorted)([2, 1], reverse=step % 2) for step in range(100)][-2:])
