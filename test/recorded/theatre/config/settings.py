import os

SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = ["django.contrib.contenttypes", "stage"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "theatre.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "Europe/Vienna"
