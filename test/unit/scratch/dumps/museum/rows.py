import datetime as dt
from decimal import Decimal
from uuid import UUID

from .models import Exhibit, Painting, Room


def create_rows() -> None:
    east, west = (Room.objects.create(wing=wing, number=1) for wing in ("east", "no"))
    vase = Exhibit.objects.create(
        title="Émile's <vase> & co",
        room=west,
        insured=Decimal("1200.50"),
        weight=2.0,
        on_loan=True,
        made=dt.date(1889, 5, 6),
        arrived=dt.datetime(2024, 10, 27, 0, 30, 0, 250000, dt.UTC),
        lit_from=dt.time(10, 30),
        tour=dt.timedelta(days=1, minutes=5),
        tag=UUID(int=7),
        facts={"size": [1, 2.5], "note": None},
        scan=b"\x00\xff",
    )
    vase.toured.set([east, west])
    Painting.objects.create(title="007", framed=False)
