from django.contrib.contenttypes.models import ContentType
from django.db.models import Count, F, Max, Q
from press.models.mixed import Binding, Desk, Job, Medium, Printing, Reprint, Sampler, Ticket

# A running site has every content type in memory.
PROXY = ContentType.objects.get_for_model(Sampler, for_concrete_model=False)

Job.objects.all()
Job.objects.non_polymorphic()
Job.objects.urgent()
Printing.objects.all()
Job.objects.get(pk=3)
Job.objects.filter(days=5).first()
Job.objects.count()
Job.objects.values("days")
Job.objects.instance_of(Binding)
Job.objects.instance_of(Printing).count()
Job.objects.instance_of(Binding, Reprint).count()
Job.objects.not_instance_of(Binding).count()
Job.objects.filter(Q(instance_of=Binding) | Q(days=5)).count()
Job.objects.filter(days__gt=0, instance_of=Binding).count()
Job.objects.filter(Printing___copies__gt=20).values("pk")
Job.objects.filter(Q(Reprint___edition=2) | Q(Binding___cloth="linen")).values("pk")
Job.objects.filter(days__lt=9, Printing___copies=10, desk=1).values("pk")
Job.objects.exclude(press__Binding___cloth="linen").values("pk")
Job.objects.get(Binding___cloth="linen")
Printing.objects.filter(Reprint___edition=2).count()
Job.objects.filter(Printing___copies__gt=0).order_by("-Printing___copies").values("pk")
Job.objects.aggregate(most=Max("Printing___copies"))
Job.objects.non_polymorphic().annotate(n=Count("Binding___cloth"))
Job.objects.filter(pk=3).annotate(n=Count("desk"))
Job.objects.filter(pk=3).select_related("desk")
Job.objects.filter(pk=3).prefetch_related("desk")
Desk.objects.get(pk=1).jobs.filter(days=1)
Desk.objects.filter(jobs__days=1)
Binding.objects.create(desk_id=1, days=3, cloth="silk")
Job.objects.filter(Printing___copies=10).update(days=1)
Binding.objects.get(pk=3).delete()
Medium.objects.all()
Medium.objects.order_by("-title")
Medium.objects.instance_of(Medium).count()
Medium.objects.filter(Medium___title="a").count()
Medium.objects.filter(Cassette___isnull=False).count()
Sampler.objects.all()
Job.objects.values("Printing___copies")
Job.objects.filter(days=F("Printing___copies")).count()
Job.objects.non_polymorphic().annotate(n=F("Printing___copies") + 1)
Ticket.objects.select_related("job")
Binding.objects.filter(pk=3).delete()
Binding.objects.get(pk=3).save()
Job.objects.get(pk=1).save()
Job.objects.bulk_create([Job(desk_id=1, days=1)])


def story_rows_have_their_own_class():
    job = Job.objects.get(pk=3)
    return Desk.objects.filter(name=job.cloth).count()


def story_real_instance():
    job = Job.objects.non_polymorphic().get(pk=4).get_real_instance()
    return Desk.objects.filter(pk=job.edition).count()
