"""Rarer uses of querysets and constraints."""

from collection.models import Hall, School, Work
from django.db.models import CheckConstraint, Count, F, FilteredRelation, Q, UniqueConstraint

works = Work.plain.all()
halls = Hall.objects.all()


def as_model(queryset, model):
    queryset = queryset.all()
    queryset.model = model
    return queryset


def joined(path, *conditions, **lookups):
    return halls.annotate(some=FilteredRelation(path, condition=Q(*conditions, **lookups)))


halls.values_list("id", "name", named=True)
halls.annotate(_n=F("id")).values_list("_n", named=True)
halls.annotate(_n=F("id")).values_list("_n", named=True).count()
halls.annotate(_n=F("id")).values_list("_n", named=True).none()
halls.annotate(_n=F("id")).values_list("_n", named=True).get(pk=1)
halls.annotate(**{"class": F("id")}).values_list("class", named=True)
halls.annotate(**{"1st": F("id")}).values_list(named=True)
halls.annotate(**{"a-b": F("id")}).values_list("a-b", named=True)
halls.annotate(match=F("id"), größe=F("id")).values_list("match", "größe", named=True)
halls.extra(select={"_x": "1"}).values_list(named=True)
halls.values_list(Count("works"), named=True)
halls.filter(pk__in=halls.annotate(_n=F("id")).values_list("_n", named=True))
halls.filter(pk__range=())
halls.filter(pk__range=F("id"))
halls.filter(pk__range=(F("id"), 2, 3))
halls.filter(pk__range=halls.values("pk"))
as_model(halls, School)
as_model(halls.filter(name="East"), School)
as_model(halls, School).filter(works__title="Dusk")
as_model(halls, School).filter(artists__name="Ines")
as_model(halls, School).values("name")
as_model(halls, School).count()
as_model(halls, School).get(pk=9)
as_model(halls, School).update(name="x")
as_model(halls, School).create(name="x")
as_model(halls, Hall).filter(pk=1)
joined("works", works__hall=Hall()).values("some")
joined("works", works__hall=Hall()).filter(some__title="Dusk")
joined("works", works__hall=Hall()).order_by("some__title")
joined("works", works__hall=Hall()).annotate(n=Count("some"))
joined("works", works__hall=Hall()).annotate(n=F("some__title"))
joined("works", works__hall=Hall()).values("some__title")
joined("works", works__hall=Hall())
joined("works", works__hall__in=[Hall()]).values("some")
joined("works", works__hall__in=[Hall()]).filter(some__title="Dusk")
joined("works", works__hall__in=(Hall(pk=1), Hall())).order_by("some__title")
joined("works", works__in=[Work()]).filter(some__title="Dusk")
joined("works", Q(works__title=""), works=Work()).filter(some__title="Dusk")
joined("works", works=Work()).filter(some__title="Dusk")
joined("works", ~Q(works__hall=Hall())).filter(some__title="Dusk")
joined("works", Q(works__hall=Hall()) | Q(works__title="")).values("some")
joined("works", works__hall=Hall()).filter(some__title="Dusk").count()
joined("works", works__hall=Hall()).exclude(some__title="Dusk")
joined("works", works__hall=Hall()).aggregate(Count("some"))
works.annotate(h=FilteredRelation("hall", condition=Q(hall=Hall()))).select_related("h")
works.annotate(h=FilteredRelation("hall", condition=Q(hall=Hall()))).filter(h__name="East")
CheckConstraint(condition=Q(name__gt="F"), name="late").validate(Hall, Hall(name="East"))
CheckConstraint(condition=Q(name__gt="F"), name="late").validate(Hall, Hall(name="West"))
CheckConstraint(condition=Q(name__gt="F"), name="late").validate(Hall, Hall(name="East"), exclude={"name"})
UniqueConstraint(fields=["name"], name="one").validate(Hall, Hall(name="East"))
UniqueConstraint(fields=["name"], name="one").validate(model=Hall, instance=Hall.objects.get(pk=1), using="default")
UniqueConstraint(fields=["name"], name="one").validate(Hall, Hall(name="East"), ["name"])
UniqueConstraint(fields=["title"], name="one").validate(Hall, Hall(name="East"))
