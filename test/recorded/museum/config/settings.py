import os

SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = ["django.contrib.contenttypes", "collection"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "museum.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "Europe/Lisbon"
