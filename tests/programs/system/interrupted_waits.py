# A wait that a signal interrupts goes on once the handler has run, and sees what the handler did.
import _thread, os, select, signal, socket


def interrupted(wait, action):
    def handler(*_):
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        action()

    # It repeats, in case the first comes just before the wait begins.
    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.005, 1)
    try:
        return wait()
    except OSError as error:
        return repr(error)


reader, writer = os.pipe()
print(interrupted(lambda: os.read(reader, 5), lambda: os.write(writer, b"read")))
print(interrupted(lambda: select.select([reader], [], []), lambda: os.write(writer, b"x")) == ([reader], [], []))
os.read(reader, 1)
poll = select.poll()
poll.register(reader, select.POLLIN)
print(interrupted(poll.poll, lambda: os.write(writer, b"x")) == [(reader, select.POLLIN)])

lock = _thread.allocate_lock()
lock.acquire()
print(interrupted(lock.acquire, lock.release), lock.acquire(timeout=0.001), lock.acquire(False))

left, right = socket.socketpair()
print(interrupted(lambda: left.recv(9, socket.MSG_PEEK), lambda: right.sendall(b"sent")), left.recv(9))
left.settimeout(0.001)
try:
    left.recv(1)
except TimeoutError as error:
    print(error)
left.settimeout(None)
print(interrupted(lambda: left.recv(1), left.close))
right.close()
