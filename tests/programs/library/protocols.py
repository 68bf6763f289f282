# HTTP, cookies, passwords and addresses, with no network.
import hmac, http.client, http.cookiejar, http.server, io, ipaddress, netrc, stringprep, tempfile, urllib.request


def show(function, *args, **kwargs):
    try:
        print(ascii(function(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__)


class Peer:
    def __init__(self, data):
        self.data, self.sent = data, b""

    def makefile(self, *args):
        return io.BytesIO(self.data)

    def sendall(self, data):
        self.sent += data


def receive(data):
    response = http.client.HTTPResponse(Peer(data))
    response.begin()
    return response.read()


for count in 99, 100, 101:
    show(receive, b"HTTP/1.1 100 Continue\r\n\r\n" * count + b"HTTP/1.1 200 OK\r\n\r\nbody")
    show(receive, b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n" + b"a: b\r\n" * count + b"\r\n")


class Quiet(http.server.BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass


for line in b"GET / FTP/1", b"GET / HTTP/2.0", b"GET", b"PUT /", b"GET /", b"GET a b HTTP/0.9", b"GET / HTTP/1.0":
    peer = Peer(line + b"\r\n\r\n")
    Quiet(peer, ("client", 0), None)
    print(peer.sent[:12])

passwords = urllib.request.HTTPPasswordMgrWithPriorAuth()
passwords.add_password(None, "https://secure.invalid/a", "me", "secret", is_authenticated=True)
passwords.add_password(None, "any.invalid", "you", "open")
for url in "https://secure.invalid/a/b", "http://secure.invalid/a/b", "http://secure.invalid:443/a", "http://any.invalid/":
    print(passwords.find_user_password(None, url), passwords.is_authenticated(url))

with tempfile.TemporaryDirectory() as root:
    with open(f"{root}/file", "w") as file:
        file.write("# netscape http cookie file\nsite.invalid\tFALSE\t/\tFALSE\t0\tname\tvalue\n")
    jar = http.cookiejar.MozillaCookieJar()
    jar.load(f"{root}/file", ignore_discard=True)
    print([(cookie.expires, cookie.discard) for cookie in jar])
    for cookie in jar:
        cookie.version, request = -1, urllib.request.Request("http://site.invalid/")
        print(jar._policy.set_ok_version(cookie, request), jar._policy.return_ok_version(cookie, request))
    for text in 'machine a login "" password "x \\"y"\nmachine b user \\ c password', 'machine a "" machine b', '"" machine a':
        with open(f"{root}/file", "w") as file:
            file.write(text)
        show(lambda: netrc.netrc(f"{root}/file").hosts)

for kind, text in (ipaddress.ip_address, "fe80::1%eth0"), (ipaddress.ip_interface, "fe80::1%2/64"), (ipaddress.ip_network, "fe80::/64"):
    show(lambda: kind(text).exploded)
show(lambda: [stringprep.map_table_b2(letter) for letter in "AßİȺႠᎠӀẞ"])
show(hmac._compute_digest_fallback, memoryview(b"key"), b"", "md5")
show(hmac.digest, b"key", b"", "md5")
