# The repr of shared parts would never end, but a signal's handler can stop it.
import signal
from collections import OrderedDict, deque

signal.signal(signal.SIGALRM, signal.default_int_handler)
for double in (
    lambda part: [part, part],
    lambda part: (part, part),
    lambda part: {1: part, 2: part},
    lambda part: deque([part, part]),
    lambda part: OrderedDict(a=part, b=part),
):
    whole = 0
    for _ in range(40):
        whole = double(whole)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.005)
        repr(whole)
    except KeyboardInterrupt:
        print(type(whole).__name__, "interrupted")
