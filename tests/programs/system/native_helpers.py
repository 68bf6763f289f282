# The natives under stat, os.path, locale and asyncio.
import asyncio, itertools, locale, os, pathlib, stat, threading, xml.etree.ElementTree


def show(function, *args, **kwargs):
    try:
        print(ascii(function(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__)


for function in (os.path.normpath, os.path.splitroot, stat.S_IFMT, locale.getencoding, asyncio.all_tasks, asyncio.get_event_loop,
                 asyncio.future_add_to_awaited_by, threading.excepthook, xml.etree.ElementTree.SubElement):
    print(type(type("Holder", (), {"held": function})().held).__name__ == "method")
for root in "", "/", "//", "///":
    paths = [root + "/".join(names) for names in itertools.product(["", ".", "..", "é"], repeat=3)]
    print(ascii(" ".join(map(os.path.normpath, paths))), os.path.splitroot(root + "a"))
for path in b"a//b/../\xff", "\udcff/./\0/", pathlib.PurePath("/a/.."), "", None:
    show(os.path.normpath, path)
    show(os.path.splitroot, path)
for mode in 0, 0o107654, 0o41777, 0o126111, 0o140000, -1, 2**32, 1.0:
    show(lambda: (stat.filemode(mode), stat.S_IMODE(mode), stat.S_ISSOCK(mode), stat.S_ISDOOR(mode)))
print(locale.setlocale(locale.LC_ALL, "C"), sorted(locale.localeconv().items()), locale.nl_langinfo(locale.MON_12))
show(locale.setlocale, locale.LC_ALL, "no such locale")
show(locale.nl_langinfo, -5)
show(lambda: (locale.strcoll("a", "b") < 0, locale.strxfrm("é")))
show(locale.strxfrm, "\0")
