"""Exception groups and except*."""


def nested():
    return ExceptionGroup("outer", [ValueError(1), ExceptionGroup("inner", [TypeError(2), ValueError(3)])])


print(nested(), nested().split(TypeError), nested().subgroup(lambda error: error.args == (3,)), sep="\n")
print(type(BaseExceptionGroup("", [ValueError()])), type(BaseExceptionGroup("", [SystemExit()])))

for members in [[], [1], [KeyboardInterrupt()], {ValueError()}]:
    try:
        ExceptionGroup("", members)
    except (TypeError, ValueError) as error:
        print(repr(error))

try:
    try:
        raise nested()
    except* TypeError:
        raise
    except* ValueError as group:
        print("caught", repr(group))
        raise KeyError(4)
except ExceptionGroup as group:
    print("escaped", repr(group))

try:
    raise OSError(5)
except* OSError as group:
    print("wrapped", repr(group))
