import _abc, _contextvars, _csv, _imp, _json, _opcode, _pickle, atexit, gc, inspect, io, json, marshal

for owner, names in [
    (_pickle, "dump dumps load loads Pickler Unpickler"),
    (_pickle.Unpickler, "find_class load persistent_load"),
    (marshal, "dump dumps load loads"),
    (gc, "collect get_objects get_referrers is_tracked"),
    (atexit, "register unregister"),
    (_abc, "_abc_register"),
    (_imp, "find_frozen get_frozen_object"),
    (_opcode, "has_arg stack_effect"),
    (_csv, "get_dialect"),
    (_contextvars.Context, "get"),
]:
    for name in names.split():
        print(name, inspect.signature(getattr(owner, name)))

scan = _json.make_scanner(context=json.JSONDecoder())
print(scan(idx=1, string=" [1]"))
encode = _json.make_encoder(None, None, _json.encode_basestring, None, ":", ",", False, False, True)
print("".join(encode(obj={"a": [1]}, _current_indent_level=0)))

for call in [
    lambda: scan("1"),
    lambda: _pickle.dumps(),
    lambda: _pickle.dumps(1, 2, 3),
    lambda: _pickle.loads(b"N.", encoding=None),
    lambda: _pickle.Pickler(io.BytesIO(), protocl=1),
    lambda: _pickle.Unpickler(io.BytesIO(), True),
    lambda: marshal.loads("N"),
    lambda: marshal.dumps(1, version=2),
    lambda: gc.collect("1"),
    lambda: _csv.reader(),
    lambda: _csv.writer(1, 2, 3),
    lambda: _imp.is_frozen(1),
    lambda: _contextvars.Context(1),
    lambda: _contextvars.ContextVar("v").get(1, 2),
]:
    try:
        call()
    except TypeError as error:
        print(error)

# Their wording is not CPython's.
for call in _pickle.PickleBuffer, lambda: _csv.reader([], "excel", delimeter=";"):
    try:
        call()
    except TypeError as error:
        print("TypeError", "Did you mean 'delimiter'?" in str(error))
