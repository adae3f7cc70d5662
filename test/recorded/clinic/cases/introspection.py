"""Queries that are built from what `_meta` says of a model's fields."""

from care.models import Bed, Visit, Ward
from people.models import Department, Doctor, DonorPatient, Person, Staff

people = Person.objects.order_by("pk").values("pk")
kind = Visit._meta.get_field("kind")
nurses = Ward._meta.get_field("nurses")

Visit.objects.filter(kind__in=dict(kind.choices)).order_by("pk").values("pk")
people.filter(name__in=[str(label) for _, label in kind.choices])
nurses.remote_field.through.objects.order_by("pk")
Visit._meta.get_field("drugs").remote_field.through.objects.order_by("pk").values("times")
Department.objects.order_by("pk").values(Staff._meta.get_field("department").remote_field.field_name)
Ward.objects.order_by("pk").values(Bed._meta.get_field("ward").remote_field.field_name)
Ward.objects.filter(**Bed._meta.get_field("ward").remote_field.limit_choices_to).order_by("pk").values("pk")
Bed.objects.order_by("pk").values(Ward._meta.get_field("beds").target_field.name)
Person.objects.order_by("pk").values(*[field.name for field in Person._meta.fields if field.unique])
Person.objects.order_by("pk").values(*[field.name for field in Person._meta.fields if field.serialize])
people.filter(name__in=[str(field.verbose_name) for field in Staff._meta.fields])
people.filter(name__in=[field.name for field in Doctor._meta.get_fields()])
people.filter(name__in=[field.name for field in DonorPatient._meta.get_fields()])
people.filter(name__in=[field.name for field in Staff._meta.get_fields(include_parents=False)])
