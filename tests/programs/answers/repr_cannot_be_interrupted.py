# A signal handler stops the repr of a structure that is far too large to finish.
import signal

tree = []
for _ in range(60):
    tree = [tree, tree]


def stop(*_):
    print("handler")
    raise KeyboardInterrupt


signal.signal(signal.SIGALRM, stop)
for show in repr, str, ascii, "{}".format, "%s".__mod__:
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        show(tree)
        print("finished")
    except KeyboardInterrupt:
        print("interrupted")
