"""Values that reach PostgreSQL together, in one array."""

from datetime import UTC, date, datetime

from haulage.models import Shipment


def story_an_aware_time_before_a_naive_one():
    times = [datetime(2024, 3, 31, 1, 30, tzinfo=UTC), datetime(2024, 4, 1, 9)]
    made = [Shipment(carrier_code="BLU", origin_number=2, day_id=date(2024, 12, 31), booked=each) for each in times]
    Shipment.objects.bulk_create(made)
    return Shipment.objects.order_by("id").values("booked")
