import json
from decimal import Decimal


class Safe(str):
    def __str__(self):
        return self

    def __add__(self, other):
        return Safe(super().__add__(other))


class Sets(json.JSONEncoder):
    def default(self, o):
        return sorted(o) if isinstance(o, set) else super().default(o)


type(str(Safe("a"))).__name__, type(Safe("a") + "b").__name__, type("a" + Safe("b")).__name__  # => ('Safe', 'Safe', 'str')
"a<b".translate({60: "&lt;"}), "abc".translate(str.maketrans("ab", "xy", "c")), "a\tb".expandtabs(4), "aB".swapcase()  # => ('a&lt;b', 'xy', 'a   b', 'Ab')
"a\x0bb\r\n".splitlines(), "Ab Cd".istitle(), "abc".find("", 4), "aaa".replace("", "-", 2), "😀a😀".strip("😀")  # => (['a', 'b'], True, -1, '-a-aa', 'a')
"%5.2f|%-4d|%#x|%e|%g|%c|%.3d|%*d" % (1.005, 3, 255, 1234.5, 1e-5, 65, 7, 3, 1), "{!a}".format("é")  # => (' 1.00|3   |0xff|1.234500e+03|1e-05|A|007|  1', "'\\xe9'")
f"{1234567:,}", f"{1234:08,}", f"{1234.5:.3}", f"{0.5:.1%}", f"{255:#06x}", f"{True:d}", f"{Decimal('1.50'):f}"  # => ('1,234,567', '0,001,234', '1.23e+03', '50.0%', '0x00ff', '1', '1.50')
b"a,b".split(b","), b"-".join([b"a", b"b"]), b"%s=%d" % (b"a", 1), b"Ab".lower(), b"a" * 2, bytes.fromhex("ff")  # => ([b'a', b'b'], b'a-b', b'a=1', b'ab', b'aa', b'\xff')
"é".encode("latin-1"), b"\xff".decode(errors="replace"), str(b"\xc3\xa9", "utf-8"), "bücher.de".encode("idna")  # => (b'\xe9', '�', 'é', b'xn--bcher-kva.de')
b"\xff".decode()  # => raises UnicodeDecodeError
int("zz", 36), int(b"12"), (258).to_bytes(2, "little"), int.from_bytes(b"\x01\x02"), hex(-255), pow(3, 200, 7)  # => (1295, 12, b'\x02\x01', 258, '-0xff', 2)
buffer = bytearray(b"a")
buffer.extend(b"bc")  # => None
bytes(buffer), isinstance(b"", (bytes, memoryview))  # => (b'abc', True)
json.dumps({"b": {2, 1}, "a": [], "c": {1: None}}, cls=Sets, indent=1, sort_keys=True)  # => '{\n "a": [],\n "b": [\n  1,\n  2\n ],\n "c": {\n  "1": null\n }\n}'
json.dumps([Decimal("1.0"), "é"], default=str, separators=(",", ":"), ensure_ascii=False)  # => '["1.0","é"]'
json.loads(b'{"a": [1.10, 2]}', parse_float=Decimal, object_pairs_hook=list)  # => [('a', [Decimal('1.10'), 2])]
