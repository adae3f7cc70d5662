import { appConfig, type Library } from "./library";

const MODELS = `
from django._libraries import also_has
from django.conf import settings
from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models


@also_has("guardian", "assign_perm assign_perm_to_many bulk_assign_perm bulk_remove_perm is_generic remove_perm remove_perm_from_many")
class BaseObjectPermissionManager(models.Manager):
    pass


class BaseObjectPermission(models.Model):
    permission = models.ForeignKey(Permission, models.CASCADE)

    objects = BaseObjectPermissionManager()

    class Meta:
        abstract = True

    def save(self, *args: object, **options: object) -> None:
        # It is fetched to check that the permission is for this kind of object.
        self.permission.content_type
        super().save(*args, **options)


class BaseGenericObjectPermission(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    object_pk = models.CharField(max_length=255)
    content_object = GenericForeignKey(fk_field="object_pk")

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["content_type", "object_pk"])]
${["User", "Group"].map(holderModels).join("")}`;

function holderModels(kind: string): string {
  const field = kind.toLowerCase();
  return `

class ${kind}ObjectPermissionBase(BaseObjectPermission):
    ${field} = models.ForeignKey(${kind === "User" ? "settings.AUTH_USER_MODEL" : "Group"}, models.CASCADE)

    class Meta:
        abstract = True
        unique_together = ["${field}", "permission", "content_object"]


class ${kind}ObjectPermissionAbstract(${kind}ObjectPermissionBase, BaseGenericObjectPermission):
    class Meta(BaseGenericObjectPermission.Meta):
        abstract = True
        unique_together = ["${field}", "permission", "object_pk"]


class ${kind}ObjectPermission(${kind}ObjectPermissionAbstract):
    class Meta(${kind}ObjectPermissionAbstract.Meta):
        app_label = "guardian"
        indexes = [
            models.Index(fields=["permission", "${field}", "content_type", "object_pk"]),
            models.Index(fields=["${field}", "content_type", "object_pk"]),
            models.Index(fields=["content_type", "object_pk"]),
        ]
`;
}

const UTILS = `
from django.conf import settings
from django.contrib.auth import get_user_model


def get_anonymous_user() -> object:
    model = get_user_model()
    return model.objects.get(**{model.USERNAME_FIELD: getattr(settings, "ANONYMOUS_USER_NAME", "AnonymousUser")})
`;

const SHORTCUTS = `
from django._libraries import as_recorded, is_known, left_out, not_followed
from django.apps import apps
from django.conf import settings
from django.contrib.auth import get_user_model
from django.contrib.auth.models import AnonymousUser, Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.db import connection, models
from django.db.models import Count, Q, Value
from django.db.models.functions import Cast, Replace
from django.shortcuts import _get_queryset
from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase
from guardian.utils import get_anonymous_user


class _Grants:
    """The table that holds the permissions of users, or of groups, on the objects of one model."""

    def __init__(self, model: type, holder: str) -> None:
        left_out("guardian", "to choose a content type", when=hasattr(settings, "GUARDIAN_GET_CONTENT_TYPE"))
        base = GroupObjectPermissionBase if holder == "group" else UserObjectPermissionBase
        own = [each.related_model for each in model._meta.related_objects if issubclass(each.related_model, base)]
        own = [each for each in own if each._meta.get_field("content_object").related_model is model]
        usual = f"guardian.{holder.title()}ObjectPermission"
        self.is_generic = not own
        self.table = own[0] if own else apps.get_model(getattr(settings, f"GUARDIAN_{holder.upper()}_OBJ_PERMS_MODEL", usual))
        self.model, self.holder = model, holder
        self.content_type = ContentType.objects.get_for_model(model)
        self.key = "object_pk" if self.is_generic else "content_object__pk"

    def on(self, obj: models.Model) -> dict:
        return {"content_type": self.content_type, "object_pk": obj.pk} if self.is_generic else {"content_object": obj}

    def seen_from(self, field: str, lookups: dict) -> dict:
        name = self.table._meta.get_field(field).related_query_name()
        return {f"{name}__{lookup}": value for lookup, value in lookups.items()}

    def among(self, klass: object) -> dict:
        """A queryset narrows the search, where a model or a manager doesn't."""
        if not isinstance(klass, models.QuerySet):
            return {}
        if not self.is_generic:
            return {"content_object_id__in": klass.values_list("pk", flat=True)}
        if not isinstance(self.model._meta.pk, models.IntegerField):
            return not_followed("guardian", "search among a queryset whose keys are no numbers")
        return {"object_pk__in": klass.annotate(_pk=Cast("pk", models.CharField())).values_list("_pk", flat=True)}


def _holder(given: object) -> tuple:
    if is_known(given) and isinstance(given, AnonymousUser):
        return "user", get_anonymous_user()
    is_group = isinstance(given, Group)
    return ("user", given) if not is_group else ("group", given)


def _is_many(*given: object) -> bool:
    return any(is_known(each) and isinstance(each, (list, models.QuerySet)) for each in given)


def _codename(perm: object) -> str:
    return perm.codename if is_known(perm) and isinstance(perm, Permission) else perm.split(".")[-1]


def _global(perm: object, holder: str, owner: object) -> tuple:
    if not isinstance(perm, Permission):
        perm = Permission.objects.get(content_type__app_label=perm.split(".")[0], codename=_codename(perm))
    return (owner.permissions if holder == "group" else owner.user_permissions), perm


def assign_perm(perm: object, user_or_group: object, obj: object = None) -> object:
    if _is_many(user_or_group, obj):
        return not_followed("guardian", "work on many objects at once")
    holder, owner = _holder(user_or_group)
    if is_known(obj) and obj is None:
        held, perm = _global(perm, holder, owner)
        held.add(perm)
        return perm
    grants = _Grants(obj._meta.model, holder)
    if not (is_known(perm) and isinstance(perm, Permission)):
        perm = Permission.objects.get(content_type=grants.content_type, codename=_codename(perm))
    return grants.table.objects.get_or_create(permission=perm, **{holder: owner}, **grants.on(obj))[0]


def remove_perm(perm: object, user_or_group: object = None, obj: object = None) -> object:
    if _is_many(user_or_group, obj):
        return not_followed("guardian", "work on many objects at once")
    holder, owner = _holder(user_or_group)
    if is_known(obj) and obj is None:
        held, perm = _global(perm, holder, owner)
        return held.remove(perm)
    if is_known(perm) and isinstance(perm, Permission):
        return not_followed("guardian", "\`remove_perm()\` with a Permission")
    grants = _Grants(obj._meta.model, holder)
    named = Q(permission__codename=_codename(perm), permission__content_type=grants.content_type)
    return grants.table.objects.filter(Q(**{holder: owner}) & named & Q(**{grants.key: obj.pk})).delete()


def get_perms_for_model(cls: object) -> models.QuerySet:
    model = apps.get_model(cls) if isinstance(cls, str) else cls
    return Permission.objects.filter(content_type=ContentType.objects.get_for_model(model))


def _codenames(holder: str, obj: models.Model, **held: object) -> models.QuerySet:
    grants = _Grants(obj._meta.model, holder)
    lookups = grants.seen_from("permission", {**held, **grants.on(obj)})
    return get_perms_for_model(obj).filter(**lookups).values_list("codename", flat=True)


def get_user_perms(user: object, obj: models.Model) -> models.QuerySet:
    user = _holder(user)[1]
    if not user.is_active:
        return Permission.objects.none()
    return _codenames("user", obj, user=user)


def get_group_perms(user_or_group: object, obj: models.Model) -> models.QuerySet:
    as_recorded("guardian")
    holder, owner = _holder(user_or_group)
    if holder == "group":
        return _codenames("group", obj, group=owner)
    if not owner.is_active:
        return Permission.objects.none()
    return _codenames("group", obj, group__in=owner.groups.all())


def get_perms(user_or_group: object, obj: models.Model) -> list:
    holder, owner = _holder(user_or_group)
    if holder == "group":
        return list(get_group_perms(owner, obj))
    if not owner.is_active:
        return []
    if owner.is_superuser:
        return list(get_perms_for_model(obj).values_list("codename", flat=True))
    return [*get_user_perms(owner, obj), *get_group_perms(owner, obj)]


def get_users_with_perms(
    obj: models.Model,
    attach_perms: bool = False,
    with_superusers: bool = False,
    with_group_users: bool = True,
    only_with_perms_in: list | None = None,
) -> models.QuerySet:
    as_recorded("guardian")
    if attach_perms:
        return not_followed("guardian", "\`attach_perms\`")
    users, groups = _Grants(obj._meta.model, "user"), _Grants(obj._meta.model, "group")
    only = {}
    if only_with_perms_in is not None:
        named = Permission.objects.filter(content_type=users.content_type, codename__in=only_with_perms_in)
        only["permission_id__in"] = named.values_list("id", flat=True)
    condition = Q(**users.seen_from("user", {**users.on(obj), **only}))
    if with_group_users:
        condition |= Q(groups__in=groups.table.objects.filter(**groups.on(obj), **only).values_list("group_id").distinct())
    if with_superusers:
        condition |= Q(is_superuser=True)
    return get_user_model().objects.filter(condition).distinct()


def get_groups_with_perms(obj: models.Model, attach_perms: bool = False, only_with_perms_in: list | None = None) -> models.QuerySet:
    if attach_perms or only_with_perms_in is not None:
        return not_followed("guardian", "\`get_groups_with_perms()\` with options")
    grants = _Grants(obj._meta.model, "group")
    return Group.objects.filter(**grants.seen_from("group", grants.on(obj))).distinct()


def _searched(perms: object, klass: object) -> tuple:
    """The queryset to narrow, and the codenames."""
    as_recorded("guardian")
    perms = [perms] if isinstance(perms, str) else list(perms)
    if klass is None:
        # The library asks the database once in a process, as Django does for content types.
        label, codename = perms[0].split(".", 1)
        for model in apps.get_app_config(label).get_models():
            usual = [f"{action}_{model._meta.model_name}" for action in model._meta.default_permissions]
            if codename in [*usual, *[name for name, _ in model._meta.permissions]]:
                klass = model
    if klass is None:
        return not_followed("guardian", "search for the model of this permission")
    return _get_queryset(klass), [_codename(each) for each in perms]


def _holding_all(queryset: models.QuerySet, key: str, sources: list, codenames: list) -> models.QuerySet:
    held = [pair for rows in sources for pair in rows.values_list(key, "permission__codename")]
    keys = [each for each, name in held if name == codenames[0] and all((each, other) in held for other in codenames[1:])]
    return queryset.filter(pk__in=sorted(dict.fromkeys(keys)))


def _keys(grants: _Grants, rows: models.QuerySet) -> tuple:
    """What is compared on the searched model, and with which values."""
    pk = grants.model._meta.pk
    while pk.is_relation:
        pk = pk.target_field
    if not grants.is_generic and isinstance(pk, models.IntegerField):
        return "pk", rows.annotate(obj_pk=Cast(grants.key, models.BigIntegerField())).values_list("obj_pk", flat=True)
    if not grants.is_generic:
        return not_followed("guardian", "search through a foreign key that is no number")
    if not isinstance(pk, models.UUIDField):
        return "str_pk", rows.values_list("object_pk", flat=True)
    is_native = connection.features.has_native_uuid_field
    as_key = Cast("object_pk", models.UUIDField()) if is_native else Replace("object_pk", Value("-"), Value(""))
    return "pk", rows.annotate(obj_pk=as_key).values_list("obj_pk", flat=True)


def get_objects_for_user(
    user: object,
    perms: object,
    klass: object = None,
    use_groups: bool = True,
    any_perm: bool = False,
    with_superuser: bool = True,
    accept_global_perms: bool = True,
) -> models.QuerySet:
    if is_known(perms) and not perms:
        return not_followed("guardian", "search without a permission")
    queryset, codenames = _searched(perms, klass)
    if with_superuser and user.is_superuser:
        return queryset.all()
    user = _holder(user)[1]
    if accept_global_perms and with_superuser:
        lacking = []
        for codename in codenames:
            lacks_global_permission = not user.has_perm(f"{queryset.model._meta.app_label}.{codename}")
            if lacks_global_permission:
                lacking.append(codename)
        if not lacking or (any_perm and lacking != codenames):
            return queryset.all()
        codenames = lacking
    grants = _Grants(queryset.model, "user")
    rows = grants.table.objects.filter(user=user).filter(permission__content_type=grants.content_type)
    sources = [(grants, rows.filter(**grants.among(klass)).filter(permission__codename__in=codenames))]
    if use_groups:
        grants = _Grants(queryset.model, "group")
        named = {"permission__content_type": grants.content_type, "permission__codename__in": codenames}
        sources.append((grants, grants.table.objects.filter(group__in=user.groups.all(), **named).filter(**grants.among(klass))))
    if len(codenames) > 1 and not any_perm:
        if use_groups:
            return _holding_all(queryset, grants.key, [rows for _, rows in sources], codenames)
        counted = sources[0][1].values(grants.key).annotate(held=Count(grants.key))
        sources = [(grants, counted.filter(held__gte=len(codenames)))]
    tests = [_keys(*each) for each in sources]
    if any(name == "str_pk" for name, _ in tests):
        queryset = queryset.annotate(str_pk=Cast("pk", models.CharField()))
    return queryset.filter(Q(*[(f"{name}__in", keys) for name, keys in tests], _connector=Q.OR))


def get_objects_for_group(
    group: Group, perms: object, klass: object = None, any_perm: bool = False, accept_global_perms: bool = True
) -> models.QuerySet:
    queryset, codenames = _searched(perms, klass)
    if any_perm or not codenames or isinstance(klass, models.QuerySet):
        return not_followed("guardian", "\`get_objects_for_group()\` with these arguments")
    grants = _Grants(queryset.model, "group")
    if accept_global_perms:
        held = group.permissions.filter(content_type=grants.content_type, codename__in=codenames)
        held = list(held.values_list("codename", flat=True))
        codenames = [each for each in codenames if each not in held]
        if not codenames:
            return queryset.all()
    rows = grants.table.objects.filter(group=group).filter(permission__content_type=grants.content_type)
    return _holding_all(queryset, grants.key, [rows.filter(permission__codename__in=codenames)], codenames)
`;

const APPS = `${appConfig("GuardianConfig", "guardian")}
    def ready(self) -> None:
        from django._libraries import also_has
        from django.contrib.auth import get_user_model
        from django.contrib.auth.models import Group
        from guardian.utils import get_anonymous_user

        also_has("guardian", "add_obj_perm del_obj_perm")(Group)
        also_has("guardian", "add_obj_perm del_obj_perm evict_obj_perms_cache")(get_user_model())
        get_user_model().get_anonymous = staticmethod(get_anonymous_user)
`;

const BACKENDS = `
from django._libraries import also_has
from django.db import models
from guardian.shortcuts import get_perms


@also_has("guardian", "get_group_permissions")
class ObjectPermissionBackend:
    def authenticate(self, request: object, **credentials: object) -> None:
        return None

    def has_perm(self, user_obj: object, perm: str, obj: object = None) -> bool:
        return perm.split(".")[-1] in self.get_all_permissions(user_obj, obj)

    def get_all_permissions(self, user_obj: object, obj: object = None) -> list:
        return get_perms(user_obj, obj) if isinstance(obj, models.Model) else []
`;

export const GUARDIAN: Library = {
  name: "guardian",
  distribution: "django-guardian",
  recorded: "3.5",
  oldest: "2.4",
  modules: {
    "guardian.apps": APPS,
    "guardian.backends": BACKENDS,
    "guardian.models": MODELS,
    "guardian.shortcuts": SHORTCUTS,
    "guardian.utils": UTILS,
  },
  replaced: ["guardian.apps"],
};
