"""What is left after a delete. From Django 6.1 on, the database applies these rules itself."""

from collection.models import Crate, Sensor, Vault

crates = Crate.objects.order_by("pk")
sensors = Sensor.objects.order_by("pk")


def after(_, queryset):
    return queryset.all()


Vault.objects.filter(code="B").delete()
after(Vault.objects.filter(code="B").delete(), crates)
after(Vault.objects.filter(code="B").delete(), sensors)
after(Vault.objects.get(pk=3).delete(), sensors)
after(Vault.objects.filter(code="Z").delete(), crates)
after(Crate.objects.filter(pk=2).delete(), crates)
after(Crate.objects.filter(pk__in=[2, 3, 4]).delete(), sensors)
after([Crate.objects.filter(pk=4).delete(), Crate.objects.filter(pk=1).delete()], sensors)
after(Vault.objects.filter(pk=2).update(code="B"), crates)
