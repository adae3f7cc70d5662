"""What an instance holds: files, and cleaned values."""

from collection.models import Work

works = Work.plain.values("pk")


def changed(work, **values):
    for name, value in values.items():
        setattr(work, name, value)
    return work


def renamed(work):
    work.scan.name = "scans/new.png"
    return work


def cleaned(work, **options):
    work.full_clean(**options)
    return work


def with_clean_fields(work):
    work.clean_fields()
    return work


works.filter(scan=Work(scan="scans/harbour.png").scan)
works.filter(scan=Work(scan="scans/harbour.png").scan.name)
works.filter(scan=Work.plain.get(pk=1).scan)
works.filter(scan=Work.plain.get(pk=1).scan.name)
works.filter(scan=Work.plain.only("title").get(pk=1).scan.name)
works.filter(scan__in=[Work(scan="a").scan, str(Work(scan=None).scan), "{}".format(Work(scan="b").scan)])
works.filter(pk=1 if Work(scan="a").scan else 2)
works.filter(pk=1 if Work().scan else 2)
works.filter(pk=1 if Work(scan=None).scan is None else 2)
works.filter(pk=1 if Work(scan=None).scan.name is None else 2)
works.filter(pk=1 if isinstance(Work(scan="a").scan, str) else 2)
works.filter(pk=1 if Work(scan="a").scan == "a" else 2)
works.filter(pk=1 if Work(scan="a").scan != Work(scan="a").scan else 2)
works.filter(pk=1 if Work(scan=None).scan == "" else 2)
Work(title="New", scan=None).save()
Work(title="New", scan=Work.plain.get(pk=1).scan).save()
Work.plain.get(pk=1).save()
renamed(Work.plain.get(pk=1)).save()
changed(Work.plain.get(pk=1), scan=None).save()
Work.plain.update(scan=Work.plain.get(pk=1).scan)
works.filter(pk=cleaned(Work(title="New", acquired="2024-02-01")).acquired.month)
works.filter(pk=cleaned(Work(title="New", hall_id="1")).hall_id * 2)
works.filter(title=cleaned(Work(title=4)).title * 2)
works.filter(title=cleaned(Work(title=4), exclude=["title"]).title * 2)
works.filter(title=with_clean_fields(Work(title=4)).title * 2)
