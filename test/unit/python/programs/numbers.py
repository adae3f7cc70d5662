import math
from decimal import ROUND_HALF_UP, Decimal

(7 // 2, -7 // 2, 7 % -3, -7 % 3, 2**70, 2**-1, 7 / 2, 6 / 3)  # => (3, -4, -2, 2, 1180591620717411303424, 0.5, 3.5, 2.0)
(7.5 // 2, -7.5 % 2, 0.1 + 0.2, 1e16, 1e-5, 1.0, -0.0)  # => (3.0, 0.5, 0.30000000000000004, 1e+16, 1e-05, 1.0, -0.0)
(1 << 65, -9 >> 1, 6 & 3, 6 | 3, 6 ^ 3, ~5, True + True, True & False)  # => (36893488147419103232, -5, 2, 7, 5, -6, 2, False)
(0x_ff, 0o17, 0b101, 1_000, 1_0.5e1)  # => (255, 15, 5, 1000, 105.0)
1 / 0  # => raises ZeroDivisionError
1 % 0  # => raises ZeroDivisionError
1 + "a"  # => raises TypeError
1 << -1  # => raises ValueError
(1 < 2 < 3, 1 < 3 < 2, 1 == 1.0, True == 1, 1 != "1", None is None, 2**53 + 1 > 2.0**53)  # => (True, False, True, True, True, True, True)
(round(2.5), round(3.5), round(2.675, 2), round(1250, -2), abs(-3), divmod(-7, 2), pow(2, 10, 7))  # => (2, 4, 2.67, 1200, 3, (-4, 1), 2)
(int("  42 "), int(-2.9), int("ff", 16), int(True), float("1e3"), bool(0.0), bool("0"), int())  # => (42, -2, 255, 1, 1000.0, False, True, 0)
int("4.2")  # => raises ValueError
int(None)  # => raises TypeError
(min(3, 1, 2), max([1, 5, 2], key=lambda n: -n), max([], default=0), sum([1, 2.5]), sum([[1], [2]], []))  # => (1, 1, 0, 3.5, [1, 2])
(Decimal("1.10") + 2, Decimal("1.10") * Decimal("3"), Decimal(1) / 3, -Decimal("0.50"), Decimal("2.5") > 2)  # => (Decimal('3.10'), Decimal('3.30'), Decimal('0.3333333333333333333333333333'), Decimal('-0.50'), True)
Decimal("2.675").quantize(Decimal("0.01"), rounding=ROUND_HALF_UP)  # => Decimal('2.68')
Decimal("1.5") + 0.5  # => raises TypeError
Decimal("abc")  # => raises InvalidOperation
(math.floor(-1.5), math.ceil(1.2), math.sqrt(16), math.inf > 10**100)  # => (-2, 2, 4.0, True)
(0 or "" or [], 1 and "x", not [], None or 0)  # => ([], 'x', True, 0)
