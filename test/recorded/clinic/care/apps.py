from django.apps import AppConfig


class CareConfig(AppConfig):
    name = "care"
    label = "treatment"

    def ready(self):
        from . import lookups  # noqa: F401
