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
from django._querysight import decided_at_run_time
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


class PermissionsMixin(models.Model):
    is_superuser = models.BooleanField(default=False)
    groups = models.ManyToManyField(Group, "user_set", "user", blank=True)
    user_permissions = models.ManyToManyField(Permission, "user_set", "user", blank=True)

    class Meta:
        abstract = True

    has_perm = has_perms = has_module_perms = decided_at_run_time
    get_all_permissions = get_group_permissions = get_user_permissions = decided_at_run_time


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

    get_full_name = get_short_name = email_user = decided_at_run_time


class User(AbstractUser):
    class Meta:
        swappable = "AUTH_USER_MODEL"


class AnonymousUser:
    id = pk = None
    username = ""
    is_anonymous = True
    is_active = is_authenticated = is_staff = is_superuser = False
    has_perm = has_perms = has_module_perms = decided_at_run_time
`;
