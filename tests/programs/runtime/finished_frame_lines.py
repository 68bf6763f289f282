# A frame that an exception has left stays at the line that CPython gives it.
import contextlib


def through_with():
    with contextlib.nullcontext():
        with contextlib.nullcontext():
            1 / 0
            pass


def past_other_clauses():
    try:
        1 / 0
    except KeyError:
        pass
    except TypeError as error:
        pass


def from_a_clause():
    try:
        1 / 0
    except ZeroDivisionError as error:
        1 / 0
        pass


for function in (through_with, past_other_clauses, from_a_clause):
    try:
        function()
    except ZeroDivisionError as error:
        frame = error.__traceback__.tb_next.tb_frame
        print(function.__name__, frame.f_lineno - frame.f_code.co_firstlineno)
