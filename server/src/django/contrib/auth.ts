/** The tables of `django.contrib.auth`, and the methods through which projects query them. */
export const AUTH_BASE = `
from django._querysight import decided_at_run_time, password_hash
from django.db import models


class BaseUserManager(models.Manager):
    @classmethod
    def normalize_email(cls, email: str | None) -> str:
        local, at, domain = (email or "").strip().rpartition("@")
        return local + at + domain.lower() if at else email or ""

    def get_by_natural_key(self, username: str) -> models.Model:
        return self.get(**{self.model.USERNAME_FIELD: username})


class AbstractBaseUser(models.Model):
    password = models.CharField(max_length=128)
    last_login = models.DateTimeField(null=True, blank=True)

    REQUIRED_FIELDS = []
    is_active = is_authenticated = True
    is_anonymous = False

    class Meta:
        abstract = True

    def get_username(self) -> str:
        return getattr(self, self.USERNAME_FIELD)

    def natural_key(self) -> tuple[str]:
        return (self.get_username(),)

    def __str__(self) -> str:
        return self.get_username()

    @classmethod
    def get_email_field_name(cls) -> str:
        return getattr(cls, "EMAIL_FIELD", "email")

    @classmethod
    def normalize_username(cls, username: str) -> str:
        return username

    def set_password(self, raw_password: str | None) -> None:
        self.password = password_hash(raw_password)

    def set_unusable_password(self) -> None:
        self.set_password(None)

    def has_usable_password(self) -> bool:
        return not (self.password or "").startswith("!")

    check_password = get_session_auth_hash = decided_at_run_time
`;

export const AUTH_MODELS = `
from django._querysight import decided_at_run_time, when_live
from django.contrib.auth.backends import granted_by_any, granted_by_each
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone


class PermissionManager(models.Manager):
    def get_by_natural_key(self, codename: str, app_label: str, model: str) -> "Permission":
        return self.get(codename=codename, content_type=ContentType.objects.get_by_natural_key(app_label, model))


class Permission(models.Model):
    name = models.CharField(max_length=255)
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    codename = models.CharField(max_length=100)

    objects = PermissionManager()

    class Meta:
        ordering = ["content_type__app_label", "content_type__model", "codename"]
        unique_together = [["content_type", "codename"]]

    def natural_key(self) -> tuple[str, str, str]:
        return (self.codename, *self.content_type.natural_key())


class GroupManager(models.Manager):
    def get_by_natural_key(self, name: str) -> "Group":
        return self.get(name=name)


class Group(models.Model):
    name = models.CharField(max_length=150, unique=True)
    permissions = models.ManyToManyField(Permission, blank=True)

    objects = GroupManager()

    def natural_key(self) -> tuple[str]:
        return (self.name,)

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager):
    def _create_user(self, username: str, email: str | None, password: str | None, **fields: object) -> "User":
        made = self.model(username=username, email=self.normalize_email(email), **fields)
        made.set_password(password)
        made.save(using=self._db)
        return made

    def create_user(self, username: str, email: str | None = None, password: str | None = None, **fields: object) -> "User":
        return self._create_user(username, email, password, **{"is_staff": False, "is_superuser": False, **fields})

    def create_superuser(self, username: str, email: str | None = None, password: str | None = None, **fields: object) -> "User":
        return self._create_user(username, email, password, **{"is_staff": True, "is_superuser": True, **fields})

    with_perm = decided_at_run_time


class Permitted:
    """The questions that a user passes on to the backends."""

    @when_live
    def has_perm(self, perm: str, obj: object = None) -> bool:
        return granted_by_any(self, "has_perm", perm, obj)

    @when_live
    def has_perms(self, perm_list: list[str], obj: object = None) -> bool:
        if isinstance(perm_list, str):
            raise ValueError("has_perms() takes a list of permissions, not one.")
        return all(self.has_perm(each, obj) for each in perm_list)

    @when_live
    def has_module_perms(self, app_label: str) -> bool:
        return granted_by_any(self, "has_module_perms", app_label)

    get_all_permissions = when_live(lambda self, obj=None: granted_by_each(self, "get_all_permissions", obj))
    get_group_permissions = when_live(lambda self, obj=None: granted_by_each(self, "get_group_permissions", obj))
    get_user_permissions = when_live(lambda self, obj=None: granted_by_each(self, "get_user_permissions", obj))


class PermissionsMixin(Permitted, models.Model):
    is_superuser = models.BooleanField(default=False)
    groups = models.ManyToManyField(Group, "user_set", "user", blank=True)
    user_permissions = models.ManyToManyField(Permission, "user_set", "user", blank=True)

    class Meta:
        abstract = True


class AbstractUser(AbstractBaseUser, PermissionsMixin):
    username = models.CharField(max_length=150, unique=True)
    first_name = models.CharField(max_length=150, blank=True)
    last_name = models.CharField(max_length=150, blank=True)
    email = models.EmailField(blank=True)
    is_staff = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    date_joined = models.DateTimeField(default=timezone.now)

    objects = UserManager()
    USERNAME_FIELD, EMAIL_FIELD, REQUIRED_FIELDS = "username", "email", ["email"]

    class Meta:
        abstract = True

    def get_full_name(self) -> str:
        return " ".join([self.first_name, self.last_name]).strip()

    def get_short_name(self) -> str:
        return self.first_name

    email_user = decided_at_run_time


class User(AbstractUser):
    class Meta:
        swappable = "AUTH_USER_MODEL"


class AnonymousUser(Permitted):
    id = pk = None
    username = ""
    is_anonymous = True
    is_active = is_authenticated = is_staff = is_superuser = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AnonymousUser)
`;

export const AUTH_BACKENDS = `
from django._querysight import Partial, decided_at_run_time, when_live
from django.apps import apps
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.utils.module_loading import import_string


def answering(question: str) -> list[object]:
    backends = [import_string(path)() for path in settings.AUTHENTICATION_BACKENDS]
    return [getattr(each, question) for each in backends if hasattr(each, question)]


def granted_by_any(user: object, question: str, *details: object) -> bool:
    try:
        return user.is_active and user.is_superuser or any(ask(user, *details) for ask in answering(question))
    except PermissionDenied:
        return False


def granted_by_each(user: object, question: str, obj: object) -> set[str]:
    return {name for ask in answering(question) for name in ask(user, obj)}


def remembered(user: object, obj: object, attribute: str, find: object) -> set[str]:
    """Stored permissions hold for whole models and for active users. Projects delete the attribute to read them anew."""
    if obj is not None or user.is_anonymous or not user.is_active:
        return set()
    if not hasattr(user, attribute):
        setattr(user, attribute, find())
    return getattr(user, attribute)


def stored(user: object, held: object) -> set[str]:
    everything = apps.get_model("auth.Permission").objects.all()
    rows = everything if user.is_superuser else held(everything)
    return {".".join(row) for row in rows.order_by().values_list("content_type__app_label", "codename")}


class BaseBackend(Partial):
    authenticate = get_user = decided_at_run_time
    get_user_permissions = get_group_permissions = when_live(lambda self, user_obj, obj=None: set())

    @when_live
    def get_all_permissions(self, user_obj: object, obj: object = None) -> set[str]:
        return set(self.get_user_permissions(user_obj, obj=obj)) | set(self.get_group_permissions(user_obj, obj=obj))

    @when_live
    def has_perm(self, user_obj: object, perm: str, obj: object = None) -> bool:
        return perm in self.get_all_permissions(user_obj, obj=obj)


class ModelBackend(BaseBackend):
    @when_live
    def get_user_permissions(self, user_obj: object, obj: object = None) -> set[str]:
        own = lambda _: user_obj.user_permissions.all()
        return remembered(user_obj, obj, "_user_perm_cache", lambda: stored(user_obj, own))

    @when_live
    def get_group_permissions(self, user_obj: object, obj: object = None) -> set[str]:
        shared = lambda rows: rows.filter(group__in=user_obj.groups.all())
        return remembered(user_obj, obj, "_group_perm_cache", lambda: stored(user_obj, shared))

    @when_live
    def get_all_permissions(self, user_obj: object, obj: object = None) -> set[str]:
        return remembered(user_obj, obj, "_perm_cache", lambda: BaseBackend.get_all_permissions(self, user_obj))

    @when_live
    def has_module_perms(self, user_obj: object, app_label: str) -> bool:
        return app_label in {name.partition(".")[0] for name in self.get_all_permissions(user_obj)}
`;
