"""Context variables, locks and exit functions."""
import atexit
import _thread
from _contextvars import ContextVar, Token, copy_context

variable = ContextVar("variable", default="default")
token = variable.set("outer")
copy = copy_context()
copy.run(variable.set, "inner")
print(variable.get(), copy[variable], len(copy), token.old_value is Token.MISSING)
variable.reset(token)
with variable.set("scoped"):
    print(variable.get())
print(variable.get(), variable.get("given"))

lock = _thread.allocate_lock()
with lock:
    print(lock.locked(), lock.acquire(False), lock.acquire(timeout=0.001))
reentrant = _thread.RLock()
with reentrant, reentrant:
    print(reentrant._recursion_count())
for unheld in lock, reentrant:
    try:
        unheld.release()
    except RuntimeError as error:
        print(error)

local = _thread._local()
local.name = "value"
print(vars(local))

atexit.register(print, "registered first", end="!\n")
atexit.register(print, "registered last")
atexit.unregister(atexit.register(lambda: print("never")))
atexit._run_exitfuncs()
