# Mail, settings, plural forms, time zones and XML.
import configparser, datetime, email, email.message, email.policy, gettext, io, mailbox, struct, tempfile, zoneinfo
import _pydatetime, _pydecimal, _pyio, xml.etree.ElementTree as tree


def show(function, *args, **kwargs):
    try:
        print(ascii(function(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__)


for bare in False, True:
    parser = configparser.ConfigParser(delimiters=(" ", "="), allow_no_value=bare)
    parser.read_string("[s]\nname two words=3\n")
    print(dict(parser["s"]))
print([gettext.c2py(formula)(n) for formula in ("!n + 1", "!n == 2", "2 * !n") for n in (0, 1)])

header = "To: =?utf-8?q?" + "long_" * 14 + "=2C_b=40c?= <a@b.invalid>\n\n"
folded = email.message_from_string(header, policy=email.policy.default).as_string(maxheaderlen=40)
print(folded, len(email.message_from_string(folded, policy=email.policy.default)["To"].addresses))
for charset in "UTF-8", "euc-jp":
    message = email.message.EmailMessage()
    message.set_content("日本\n", charset=charset)
    print(message.get_param("charset") == "utf-8", ascii(message.get_content()))
nested = "Content-Type: multipart/mixed; boundary=x\n\n--x\nContent-Type: multipart/related\n\ntext\n--x--\n"
show(email.message_from_string(nested, policy=email.policy.default).get_body)
with tempfile.TemporaryDirectory() as root:
    box, letter = mailbox.Babyl(f"{root}/box"), mailbox.BabylMessage("Subject: s\n\nbody\n")
    letter.update_visible()
    print(box[box.add(letter)].get_visible().items())
    box.close()


def zone(rule, transitions=()):
    counts = struct.pack(">6l", 0, 0, 0, len(transitions), 2, 4)
    types = struct.pack(">lbblbb", 3600, 0, 0, 0, 0, 0) + b"AAA\0"
    head = b"TZif2" + bytes(15)
    times = b"".join(struct.pack(">q", time) for time in transitions) + b"\1" * len(transitions)
    return zoneinfo.ZoneInfo.from_file(io.BytesIO(head + bytes(24) + head + counts + times + types + f"\n{rule}\n".encode()))


for rule in "AAA", "A A0", "AAA0B_B,1,2", "AAA0BBB,M3.2x0,M11.1.0", "AAA0BBB,+1,2", "AAA0BBB,J1_0,J99", "AAA0BBB,J59,J300":
    show(lambda: datetime.datetime(2024, 2, 28, 12, tzinfo=zone(rule)).tzname())
print([datetime.datetime.fromtimestamp(time, zone("AAA0", [10000])).fold for time in (9999, 10000, 10001, 13600)])

for text in "2020-+1-01", "2020-01- 1", "٢٠٢٠-01-01", "2020-W01-1":
    show(lambda: str(_pydatetime.date.fromisoformat(text)))
for text in "1 :00", "10:00:00.٥", "10:0", "10:00":
    show(lambda: str(_pydatetime.time.fromisoformat(text)))
wide = _pydecimal.Context(prec=_pydecimal.MAX_PREC)
print(wide.divmod(7, 2), wide.remainder_near(7, 2))


class Trickle(_pyio.RawIOBase):
    def peek(self, size):
        return b"abc"

    def read(self, size):
        return b"abc"[:size]


print(Trickle().readline(4))

root = tree.Element("r")
for text in "\xa0", " ", "x":
    tree.SubElement(root, "c", n=text).tail = text
tree.indent(root)
print(tree.tostring(root), [[c.get("n") for c in root.findall(path)] for path in ("c[2]", "c[last()]", "c[4]")])
