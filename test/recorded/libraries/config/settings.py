import os

SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = [
    "django.contrib.contenttypes",
    "django.contrib.auth",
    "django_extensions",
    "guardian",
    "mptt",
    "polymorphic",
    "safedelete",
    "simple_history",
    "taggit",
    "treebeard",
    "press",
]
AUTHENTICATION_BACKENDS = ["django.contrib.auth.backends.ModelBackend", "guardian.backends.ObjectPermissionBackend"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "press.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "Europe/Dublin"
