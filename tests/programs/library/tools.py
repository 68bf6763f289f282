# Logging, testing and reporting.
import abc, annotationlib, bdb, contextlib, doctest, logging, logging.handlers, queue, subprocess, tempfile, threading
import traceback, unittest, unittest.mock


def show(function, *args, **kwargs):
    try:
        print(ascii(function(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__)


class Once(logging.Handler):
    def emit(self, record):
        print("handled by", self.name)
        logger.removeHandler(self)


logger = logging.Logger("test")
for name in "ab":
    logger.addHandler(handler := Once())
    handler.name = name
logger.error("message")
with tempfile.TemporaryDirectory() as root:
    for kind in logging.FileHandler, logging.handlers.WatchedFileHandler:
        handler = kind(f"{root}/missing/log", delay=True)
        handler.handleError = lambda record: print("handleError")
        show(handler.emit, logging.makeLogRecord({}))
        handler.close()


class Abstract(unittest.TestCase, abc.ABC):
    @abc.abstractmethod
    def test(self): ...


loader = unittest.TestLoader()
show(lambda: loader.loadTestsFromTestCase(Abstract).countTestCases())
show(lambda: loader.loadTestsFromModule(__import__(__name__)).countTestCases())
show(loader.loadTestsFromName, "Abstract.test", __import__(__name__))
print(hasattr(unittest, "expectedSuccess"), unittest.mock.NonCallableMock.return_value.fdel)
with contextlib.ExitStack() as stack:
    print(stack.enter_context(unittest.mock.mock_open(read_data="text")()).read())
show(doctest._SpoofOut().truncate)

print(annotationlib.type_repr([].append), annotationlib.type_repr(dict.fromkeys), annotationlib.type_repr(len))
print(subprocess.CalledProcessError(None, "command"))
show(queue._PySimpleQueue().get, False, -1)
with (condition := threading.Condition()):
    show(condition.wait, float("nan"))


class Message:
    def __bool__(self):
        raise TypeError

    def __str__(self):
        return "no truth"


print(traceback.format_exception_only(SyntaxError(Message())))
debugger = bdb.Bdb()
for _ in range(3):
    debugger.set_break(__file__, 2)
debugger.clear_all_file_breaks(__file__)
print([point for point in bdb.Breakpoint.bpbynumber if point])
