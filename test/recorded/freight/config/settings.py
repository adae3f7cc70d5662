import os

SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = ["django.contrib.postgres", "haulage"]
DATABASES = {"default": {"ENGINE": "django.db.backends.postgresql", "NAME": "freight"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

USE_TZ = False
TIME_ZONE = "America/Chicago"
