/** django-scopes keeps the active scope in a context variable, which the caller has set. Here it is a named parameter. */
export const SCOPES = `
from contextlib import contextmanager
from copy import copy

from django._querysight import at_run_time
from django.db import models

_entered = [{}]


class ScopeError(Exception):
    pass


@contextmanager
def scope(_enabled: bool = True, **values: object):
    _entered.append({**get_scope(), **values, "_enabled": _enabled})
    try:
        yield
    finally:
        _entered.pop()


def scopes_disabled():
    return scope(_enabled=False)


def get_scope() -> dict:
    return _entered[-1]


def _conditions(paths: dict, values: dict) -> dict:
    a_django_scope_is_active = values.get("_enabled", at_run_time("the active scope"))
    conditions = {}
    if a_django_scope_is_active:
        for name, path in paths.items():
            if name not in values:
                conditions[path] = at_run_time(f"the scope's {name}")
            elif values[name] is not None:
                conditions[path if not isinstance(values[name], (list, tuple)) else f"{path}__in"] = values[name]
    return conditions


def ScopedManager(_manager_class: type = models.Manager, **paths: str) -> models.Manager:
    class Scoped(_manager_class):
        _own_scope = None

        def with_scope(self, **values: object) -> models.Manager:
            manager = copy(self)
            manager._own_scope = {"_enabled": True, **values}
            return manager

        def with_scopes_disabled(self) -> models.Manager:
            return self.with_scope(_enabled=False)

        def get_queryset(self) -> models.QuerySet:
            return super().get_queryset().filter(**_conditions(paths, self._own_scope or get_scope()))

    return Scoped()
`;
