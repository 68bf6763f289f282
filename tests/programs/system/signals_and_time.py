"""Signal handlers, and the calendar functions of time."""
import os
import signal
import time

signal.signal(signal.SIGUSR1, lambda number, frame: print(signal.Signals(number).name, frame.f_code.co_name))
signal.raise_signal(signal.SIGUSR1)


def ring(number, frame):
    raise TimeoutError("rang")


signal.signal(signal.SIGALRM, ring)
unread = open(os.pipe()[1], "wb")
for wait in lambda: time.sleep(30), lambda: os.read(os.pipe()[0], 1), lambda: unread.write(bytes(1 << 21)):
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        wait()
    except TimeoutError as error:
        print(error)

moment = time.gmtime(1_000_000_000)
print(moment, moment.tm_gmtoff)
print(time.asctime(moment), ascii(time.strftime("%Y-%m-%d é %H:%M %j %a", moment)))
os.environ["TZ"] = "EST5EDT,M3.2.0,M11.1.0"
time.tzset()
print(time.tzname, time.timezone, time.ctime(1_000_000_000), time.mktime(time.localtime(86_400)))
