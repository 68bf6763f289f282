"""Every arrangement of digits, padding and noise, in both modes."""
import binascii
import itertools

outcomes = {}
for length in range(6):
    for letters in itertools.product(b"b=:", repeat=length):
        for strict in False, True:
            try:
                outcome = repr(binascii.a2b_base64(bytes(letters), strict_mode=strict))
            except binascii.Error as error:
                outcome = str(error)
            outcomes.setdefault((strict, outcome), []).append(bytes(letters))
for key, inputs in sorted(outcomes.items()):
    print(*key, len(inputs), inputs[:3], binascii.crc32(b" ".join(inputs)))
print(binascii.a2b_base64("ab==cd"))
try:
    binascii.a2b_uu(b"")
except binascii.Error as error:
    print(error)
