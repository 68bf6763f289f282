"""Every algorithm that hashlib guarantees."""
import hashlib

for name in sorted(hashlib.algorithms_guaranteed):
    state = hashlib.new(name, b"ab")
    copy = state.copy()
    copy.update(memoryview(b"c"))
    digest = copy.hexdigest(8) if name.startswith("shake") else copy.hexdigest()
    print(state.name, state.digest_size, state.block_size, digest[:16])

print(hashlib.blake2b(b"abc", digest_size=8, key=b"k", salt=b"s", person=b"p", fanout=2, last_node=True).hexdigest())
try:
    hashlib.sha256("text")
except TypeError as error:
    print(error)
