import math
from datetime import date, datetime, time, timezone
from decimal import ROUND_UP, Decimal
from zoneinfo import ZoneInfo

summer = datetime(2024, 7, 1, 12, 30, 5, 1500, ZoneInfo("Europe/Berlin"))

tuple(Decimal("-1.50").as_tuple()), Decimal("0.010").as_tuple().digits, Decimal("NaN").as_tuple().exponent  # => ((1, (1, 5, 0), -2), (1, 0), 'n')
Decimal("1.50").scaleb(3), Decimal("123.4").adjusted(), Decimal("2.25").sqrt(), Decimal("-0").is_signed()  # => (Decimal('1.50E+3'), 2, Decimal('1.5'), True)
Decimal("2.5").to_integral_value(), Decimal("2.1").to_integral(ROUND_UP), Decimal("2.55").quantize(Decimal("0.1"), None)  # => (Decimal('2'), Decimal('3'), Decimal('2.6'))
tuple(summer.timetuple()), tuple(summer.utctimetuple()), tuple(date(2024, 3, 1).timetuple())  # => ((2024, 7, 1, 12, 30, 5, 0, 183, 1), (2024, 7, 1, 10, 30, 5, 0, 183, 0), (2024, 3, 1, 0, 0, 0, 4, 61, -1))
summer.dst(), summer.replace(month=1).dst(), summer.astimezone(timezone.utc).dst(), timezone.utc.tzname(None)  # => (datetime.timedelta(seconds=3600), datetime.timedelta(0), None, 'UTC')
summer.isoformat(timespec="milliseconds"), summer.isoformat(" ", "minutes"), time(1, 2).isoformat("microseconds")  # => ('2024-07-01T12:30:05.001+02:00', '2024-07-01 12:30+02:00', '01:02:00.000000')
summer.isoformat(timespec="days")  # => raises ValueError
float(object())  # => raises TypeError
math.gcd(12, -18, 8), math.isnan(1), math.isinf(-math.inf), math.isfinite(2.5), [1].__contains__(1)  # => (2, False, True, True, True)
