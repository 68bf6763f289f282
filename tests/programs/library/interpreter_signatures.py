"""The natives that give access to the interpreter have signatures and docstrings, and bind by them."""
import _signal, _warnings, _weakref, builtins, inspect, sys

for module, names in [
    (builtins, "print input compile eval exec __import__"),
    (sys, "exit _getframe _getframemodulename intern audit addaudithook excepthook displayhook breakpointhook"),
    (sys, "setrecursionlimit set_int_max_str_digits _clear_type_descriptors call_tracing _current_exceptions"),
    (sys.monitoring, "get_tool register_callback"),
    (sys._jit, "is_enabled"),
    (_signal, "signal alarm setitimer set_wakeup_fd pthread_sigmask default_int_handler"),
    (_warnings, "warn"),
    (_weakref, "proxy getweakrefs _remove_dead_weakref"),
]:
    for name in names.split():
        function = getattr(module, name)
        print(name, inspect.signature(function), bool(function.__doc__) or name.startswith("_") or module is sys.monitoring)

for call in """
print(1, 2, sep=None, end=None, file=None, flush=None)
print(1, 2, sep='-', end='!\\n', flush=True)
print(1, sep=2)
print(1, ends='')
input(1, 2)
compile('1', 'f', 2)
compile('1', 'f', 'ev\\0al')
compile('1', 'f', 'eval', 1 << 40)
compile('1', 'f', 'eval', optimize=3)
eval(compile(source='1', filename='f', mode='eval', dont_inherit=[], _feature_version=12))
eval('x', locals={'x': 3})
exec('pass', None, None, None)
__import__('sys', fromlist=None, locals=1).__name__
sys.exit(1, 2)
sys.exit((1, 2))
sys.audit(1)
sys.call_tracing(max, [1, 2])
sys.call_tracing(max, (1, 2))
sys.setrecursionlimit(0)
sys.addaudithook(hook=max, other=1)
list(sys._current_exceptions().values())
_signal.getsignal(0)
_signal.getsignal('1')
_signal.alarm(0)
_signal.setitimer(_signal.ITIMER_REAL, 0)
_warnings.warn('x', skip_file_prefixes=[])
_weakref.ref()
_weakref.ref(int, None, None)
_weakref.ref(int, callback=None)
_weakref.ref(int)(1)
""".strip().splitlines():
    try:
        print(call, "->", eval(call))
    except (Exception, SystemExit) as error:
        print(call, "->", repr(error))
