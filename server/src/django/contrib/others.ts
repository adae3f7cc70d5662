/** The tables of the other `django.contrib` apps, by module. */
export const OTHER_MODELS: Readonly<Record<string, string>> = {
  "contenttypes.models": `
from django._querysight import at_run_time, model_named
from django.contrib.contenttypes.manager import ContentTypeManager
from django.db import models


class ContentType(models.Model):
    app_label = models.CharField(max_length=100)
    model = models.CharField(max_length=100)

    objects = ContentTypeManager()

    class Meta:
        db_table = "django_content_type"
        unique_together = [["app_label", "model"]]

    def natural_key(self) -> tuple[str, str]:
        return (self.app_label, self.model)

    name = app_labeled_name = property(lambda self: at_run_time("the model's name"))

    def model_class(self) -> type[models.Model] | None:
        return model_named(self.app_label, self.model)

    def get_all_objects_for_this_type(self, **lookups: object) -> models.QuerySet:
        return self.model_class()._base_manager.filter(**lookups)

    def get_object_for_this_type(self, using: str | None = None, **lookups: object) -> models.Model:
        return self.get_all_objects_for_this_type(**lookups).using(using).get()
`,

  "admin.models": `
from django._querysight import decided_at_run_time
from django.conf import settings
from django.db import models
from django.utils import timezone

ADDITION, CHANGE, DELETION = 1, 2, 3


class LogEntryManager(models.Manager):
    log_action = log_actions = decided_at_run_time


class LogEntry(models.Model):
    action_time = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    content_type = models.ForeignKey("contenttypes.ContentType", models.SET_NULL, null=True, blank=True)
    object_id = models.TextField(null=True, blank=True)
    object_repr = models.CharField(max_length=200)
    action_flag = models.PositiveSmallIntegerField(choices={ADDITION: "", CHANGE: "", DELETION: ""})
    change_message = models.TextField(blank=True)

    objects = LogEntryManager()

    class Meta:
        db_table = "django_admin_log"
        ordering = ["-action_time"]

    is_addition = is_change = is_deletion = decided_at_run_time
    get_admin_url = get_change_message = get_edited_object = decided_at_run_time
`,

  "sessions.base_session": `
from django._querysight import decided_at_run_time
from django.db import models


class BaseSessionManager(models.Manager):
    encode = save = decided_at_run_time


class AbstractBaseSession(models.Model):
    session_key = models.CharField(max_length=40, primary_key=True)
    session_data = models.TextField()
    expire_date = models.DateTimeField(db_index=True)

    objects = BaseSessionManager()

    class Meta:
        abstract = True

    get_decoded = decided_at_run_time
`,

  "sessions.models": `
from django.contrib.sessions.base_session import AbstractBaseSession, BaseSessionManager as SessionManager


class Session(AbstractBaseSession):
    class Meta:
        db_table = "django_session"
`,

  "sites.models": `
from django._querysight import at_run_time, is_surveyed
from django.conf import settings
from django.db import models


class SiteManager(models.Manager):
    def get_current(self, request: object = None) -> "Site":
        site = at_run_time("the current site", self.model)
        if not is_surveyed() and getattr(settings, "SITE_ID", None):
            site.id = settings.SITE_ID
        return site

    def get_by_natural_key(self, domain: str) -> "Site":
        return self.get(domain=domain)

    def clear_cache(*given: object, **details: object) -> None:
        pass


class Site(models.Model):
    domain = models.CharField(max_length=100, unique=True)
    name = models.CharField(max_length=50)

    objects = SiteManager()

    class Meta:
        db_table = "django_site"
        ordering = ["domain"]

    def natural_key(self) -> tuple[str]:
        return (self.domain,)


# Its cache is cleared by receivers, which keep Django from deleting sites without reading them.
models.signals.pre_save.connect(SiteManager.clear_cache, sender=Site)
models.signals.pre_delete.connect(SiteManager.clear_cache, sender=Site)
`,

  "sites.shortcuts": `
from django.contrib.sites.models import Site


def get_current_site(request: object) -> Site:
    return Site.objects.get_current(request)
`,

  "sites.managers": `
from django.conf import settings
from django.db import models


class CurrentSiteManager(models.Manager):
    def __init__(self, field_name: str | None = None) -> None:
        super().__init__()
        self.site_field = field_name

    def get_queryset(self) -> models.QuerySet:
        name = self.site_field or ("site" if hasattr(self.model, "site") else "sites")
        return super().get_queryset().filter(**{name + "__id": settings.SITE_ID})
`,

  "flatpages.models": `
from django.db import models


class FlatPage(models.Model):
    url = models.CharField(max_length=100, db_index=True)
    title = models.CharField(max_length=200)
    content = models.TextField(blank=True)
    enable_comments = models.BooleanField(default=False)
    template_name = models.CharField(max_length=70, blank=True)
    registration_required = models.BooleanField(default=False)
    sites = models.ManyToManyField("sites.Site")

    class Meta:
        db_table = "django_flatpage"
        ordering = ["url"]
`,

  "redirects.models": `
from django.db import models


class Redirect(models.Model):
    site = models.ForeignKey("sites.Site", models.CASCADE)
    old_path = models.CharField(max_length=200, db_index=True)
    new_path = models.CharField(max_length=200, blank=True)

    class Meta:
        db_table = "django_redirect"
        ordering = ["old_path"]
        unique_together = [["site", "old_path"]]
`,
};

/** The one part of `django.forms` that code uses without a form. */
export const FORM_MODELS = `
from django._querysight import when_live


@when_live
def model_to_dict(instance: object, fields: list[str] | None = None, exclude: list[str] | None = None) -> dict:
    def value(field: object) -> object:
        if not field.many_to_many:
            return field.value_from_object(instance)
        return [] if instance.pk is None else list(getattr(instance, field.name).all())

    editable = [each for each in (*instance._meta.concrete_fields, *instance._meta.many_to_many) if each.editable]
    names = {each.name for each in editable} if fields is None else set(fields)
    return {each.name: value(each) for each in editable if each.name in names - set(exclude or ())}
`;
