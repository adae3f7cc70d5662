"""Rows and model-labelled queries for Healthchecks (github.com/healthchecks/healthchecks, at 29b5ec25)."""

from datetime import timedelta
from uuid import UUID

from django.contrib.auth.models import User
from hc.accounts.models import Profile, Project
from hc.api.models import Channel, Check, Flip, Notification, Ping, TokenBucket
from hc.logs.models import Record

from rows import add, chance, days_ago, in_turn, popular, sometimes, weighted, words

IMPORTS = """from uuid import UUID
from hc.accounts.models import Profile, Project
from hc.api.models import Channel, Check, Flip, Notification, Ping, TokenBucket
from hc.logs.models import Record"""


def token() -> str:
    return f"{chance.getrandbits(128):032x}"


def fill() -> None:
    add(
        User, 20_000, lambda n: {"username": f"user{n}", "email": f"user{n}@example.com", "date_joined": days_ago(3000)}
    )
    add(
        Profile,
        20_000,
        lambda n: {
            "user_id": n,
            "reports": weighted({"monthly": 70, "off": 20, "weekly": 10}),
            "next_report_date": days_ago(0.05, -30),
            "nag_period": timedelta(hours=(nag := weighted({0: 90, 1: 3, 24: 7}))),
            "next_nag_date": sometimes(0.3, days_ago(0.01, -1)) if nag else None,
            "last_active_date": sometimes(0.9, days_ago(chance.choice([30, 1500]))),
            "deletion_scheduled_date": sometimes(0.003, days_ago(0, -30)),
            "token": sometimes(0.3, token(), ""),
        },
    )
    add(
        Project,
        20_000,
        lambda n: {
            "owner_id": n,
            "name": words(0, 2),
            "badge_key": f"badge{n}",
            "ping_key": f"ping{n}" if n % 3 == 0 else None,
            "api_key": sometimes(0.3, token(), ""),
        },
    )
    add(
        Check,
        40_000,
        lambda n: {
            "code": UUID(int=n),
            "project_id": popular(20_000),
            "name": (name := "nightly backup" if n % 4000 == 0 else words(1, 3)),
            "slug": name.replace(" ", "-"),
            "tags": words(0, 2) + sometimes(0.002, " staging", ""),
            "created": in_turn(n, 40_000, 3000),
            "status": (status := weighted({"up": 62, "down": 18, "new": 14, "paused": 6})),
            "n_pings": 0 if status == "new" else int(chance.lognormvariate(6, 2)),
            "last_ping": None if status == "new" else days_ago(1 if status == "up" else 900),
            "alert_after": days_ago(0.001, -2) if status == "up" else None,
        },
    )
    add(
        Ping,
        100_000,
        lambda n: {
            "owner_id": popular(40_000),
            "n": chance.randint(1, 5000),
            "created": in_turn(n, 100_000, 400),
            "kind": weighted({None: 80, "start": 15, "fail": 4, "log": 1}),
            "remote_addr": f"192.0.{popular(250)}.{chance.randint(1, 250)}",
            "method": weighted({"GET": 70, "POST": 28, "HEAD": 2}),
            "ua": weighted({"curl/8.5.0": 60, "python-requests/2.32": 25, "Wget/1.21": 15}),
            "rid": UUID(int=n) if n % 10 == 0 else None,
        },
    )
    add(
        Channel,
        25_000,
        lambda n: {
            "project_id": popular(20_000),
            "kind": weighted({"email": 60, "slack": 15, "webhook": 12, "telegram": 10, "sms": 2.7, "trello": 0.3}),
            "value": f"user{n}@example.com",
            "created": in_turn(n, 25_000, 3000),
            "disabled": chance.random() < 0.01,
            "last_notify": sometimes(0.7, days_ago(700)),
        },
    )
    add(
        Notification,
        60_000,
        lambda n: {
            "owner_id": popular(40_000),
            "channel_id": popular(25_000),
            "check_status": weighted({"up": 1, "down": 1}),
            "created": in_turn(n, 60_000, 400),
            "error": sometimes(0.003, "Connection timed out", ""),
        },
    )
    add(
        Flip,
        80_000,
        lambda n: {
            "owner_id": popular(40_000),
            "created": (created := in_turn(n, 80_000, 93)),
            "processed": created if n < 79_995 else None,
            "old_status": "up" if n % 2 else "down",
            "new_status": "down" if n % 2 else "up",
        },
    )
    add(TokenBucket, 20_000, lambda n: {"value": f"em-{n}", "updated": days_ago(1.01)})
    add(
        Record,
        40_000,
        lambda n: {
            "created": in_turn(n, 40_000, 700),
            "name": weighted({"hc": 3, "django.request": 1}),
            "level": weighted({10: 30, 20: 50, 30: 15, 40: 4.8, 50: 0.2}),
            "message": words(4, 12) + sometimes(0.001, " deadlock detected", ""),
        },
    )


# Many are like queries of the project's views and commands. Each that needs an index has one that shows it.
CASES = {
    "first": [
        ("Record.objects.filter(created__gt=now() - timedelta(hours=24)).count()", 'Record: Index(fields=["created"])'),
        (
            'Record.objects.filter(message__icontains="deadlock")',
            'Record: GinIndex(OpClass(Upper("message"), "gin_trgm_ops"))',
        ),
        (
            "Profile.objects.filter(next_nag_date__lt=now()).exclude(nag_period=timedelta())",
            'Profile: Index(fields=["next_nag_date"])',
        ),
        (
            'Profile.objects.filter(next_report_date__lt=now()).exclude(reports="off")',
            'Profile: Index(fields=["next_report_date"])',
        ),
        (
            'Profile.objects.filter(deletion_scheduled_date__gt=now()).order_by("id")',
            'Profile: Index(fields=["deletion_scheduled_date"])',
        ),
        ('Check.objects.filter(slug="nightly-backup")', 'Check: Index(fields=["slug"])'),
        ('Check.objects.filter(tags__contains="staging")', 'Check: GinIndex(OpClass("tags", "gin_trgm_ops"))'),
        ('Check.objects.order_by("-n_pings")[:20]', 'Check: Index(fields=["n_pings"])'),
        ('Ping.objects.filter(remote_addr="192.0.2.7")', 'Ping: Index(fields=["remote_addr"])'),
        ("Ping.objects.filter(rid=UUID(int=500)).first()", 'Ping: Index(fields=["rid"])'),
        ("Ping.objects.filter(created__gte=now() - timedelta(hours=1)).count()", 'Ping: Index(fields=["created"])'),
        ('Notification.objects.order_by("-created")[:50]', 'Notification: Index(fields=["created"])'),
        ('Channel.objects.filter(kind="email", value="user7@example.com")', 'Channel: Index(fields=["value"])'),
        ('Channel.objects.filter(disabled=True).order_by("-created")[:20]', 'Channel: Index(fields=["created"])'),
        ('Flip.objects.filter(new_status="down").latest("created")', 'Flip: Index(fields=["created"])'),
        ("Check.objects.get(code=UUID(int=500))", None),
        ('Check.objects.filter(slug="nightly-backup", project__ping_key="ping12")', None),
        ('Check.objects.filter(project_id=12, tags__contains="staging").order_by("name")', None),
        ('Check.objects.filter(alert_after__lt=now()).exclude(status="down").order_by("alert_after").first()', None),
        ("Check.objects.filter(project__owner_id=12).count()", None),
        ('Check.objects.filter(n_pings__gt=100).values_list("code", "name")', None),
        ("Flip.objects.filter(processed=None).first()", None),
        ("Flip.objects.filter(processed__isnull=True).count()", None),
        ('Flip.objects.filter(owner_id=12, created__gt=now() - timedelta(days=60)).order_by("-created")', None),
        ('Ping.objects.filter(owner_id=12).order_by("-id")[:100]', None),
        ("Ping.objects.filter(owner_id=12, n__lte=100).delete()", None),
        ("Notification.objects.filter(channel_id=12, owner=None)", None),
        ('Project.objects.filter(api_key__startswith="3fa85f64")', None),
        ('Profile.objects.get(user__username="user12")', None),
        ('TokenBucket.objects.get(value="em-12")', None),
    ],
    "second": [
        ('Check.objects.filter(name__iexact="Nightly Backup")', 'Check: Index(Upper("name"))'),
        ("Check.objects.filter(created__gt=now() - timedelta(days=7)).count()", 'Check: Index(fields=["created"])'),
        (
            'Check.objects.filter(status="down").order_by("-last_ping")[:25]',
            'Check: Index(fields=["status", "last_ping"])',
        ),
        ('Ping.objects.filter(kind="fail").order_by("-created")[:20]', 'Ping: Index(fields=["created"])'),
        ('Ping.objects.aggregate(Min("created"))', 'Ping: Index(fields=["created"])'),
        ('Notification.objects.filter(error="Connection timed out")', 'Notification: Index(fields=["error"])'),
        ('Profile.objects.filter(token="0123456789abcdef").exists()', 'Profile: Index(fields=["token"])'),
        ('Channel.objects.filter(kind="trello")', 'Channel: Index(fields=["kind"])'),
        (
            "TokenBucket.objects.filter(updated__lt=now() - timedelta(days=1)).delete()",
            'TokenBucket: Index(fields=["updated"])',
        ),
        ('Record.objects.filter(level__gte=40).order_by("-created")[:100]', 'Record: Index(fields=["created"])'),
        ('Channel.objects.filter(project_id=30, kind="email").order_by("created")', None),
        ('Check.objects.filter(project__badge_key="badge30")', None),
        ('Check.objects.filter(id=30, status="up").update(status="down")', None),
        ('Check.objects.exclude(status="paused").values("name", "last_ping")', None),
        ('Notification.objects.filter(owner_id=30, check_status="down").order_by("-created")[:50]', None),
        ('Ping.objects.filter(owner__project__owner_id=30).order_by("-created").first()', None),
        ('Ping.objects.filter(method="GET")[:100]', None),
        ('Project.objects.filter(owner_id=30).annotate(n=Count("check")).order_by("name")', None),
        ('Record.objects.order_by("-id")[:100]', None),
        ('Flip.objects.filter(created__gt=now() - timedelta(days=365)).values("owner_id", "new_status")', None),
    ],
}
