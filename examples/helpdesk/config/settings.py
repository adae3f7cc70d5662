import os

SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = ["django.contrib.contenttypes", "desk"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "helpdesk.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "America/Toronto"
