import _blake2, _md5, _sha3, inspect


def show(function, *args, **keywords):
    try:
        print(function(*args, **keywords))
    except Exception as error:
        print(type(error).__name__, error)


for blake in _blake2.blake2b, _blake2.blake2s:
    print(inspect.signature(blake))
    for name, values in dict(
        leaf_size=[-1, 2**32 - 1, 2**32], node_offset=[-1, 2**48], fanout=[-1, 0, 256, 2**40], depth=[0, 255],
        node_depth=[256], digest_size=[0, 4, 65], inner_size=[65], key=[b"k", b"k" * 65, None], salt=[bytearray(2), b"s" * 17],
    ).items():
        for value in values:
            show(lambda: blake(b"x", **{name: value}).hexdigest()[:8])

show(_md5.md5, b"a", string=b"b")
show(lambda: _md5.md5(string=b"b").hexdigest())
print(hasattr(_md5.md5(), "_rate_bits"), inspect.signature(_md5.md5))

for name in "sha3_224", "sha3_512", "shake_128", "shake_256":
    sponge = getattr(_sha3, name)().copy()
    print(sponge._rate_bits, sponge._capacity_bits, sponge._suffix, inspect.signature(sponge.digest))
shake = _sha3.shake_128(b"a").copy()
shake.update(b"b")
for length in 0, 3, -1, 2**29:
    show(shake.hexdigest, length=length)
show(shake.digest)
