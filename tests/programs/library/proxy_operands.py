"""Any operand of pow() may be a proxy, and a weak reference as an operand stands for itself."""
import weakref


class Echo:
    def __pow__(self, other, modulus=None):
        return "pow", type(other).__name__, type(modulus).__name__

    def __rpow__(self, other, modulus=None):
        return "rpow", type(other).__name__, type(modulus).__name__

    def __getitem__(self, key):
        return type(key).__name__

    __add__ = __rsub__ = __eq__ = __getitem__


echo = Echo()
proxy, reference, dead = weakref.proxy(echo), weakref.ref(echo), weakref.proxy(Echo())
print(proxy ** 2, 2 ** proxy, pow(proxy, 2, 3), pow(proxy, proxy, proxy), pow(2, proxy, 3))
print(proxy[proxy], proxy[reference], proxy + reference, reference - proxy, proxy == reference)
for operands in (dead, 2, 3), (proxy, dead, 3), (proxy, 2, dead), (2, 3, dead):
    try:
        pow(*operands)
    except ReferenceError as error:
        print(error)
