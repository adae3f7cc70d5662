import os
from pathlib import Path

BASE_DIR = Path(__file__).resolve().parent.parent
SECRET_KEY = os.environ.get("SECRET_KEY", "example-only")

INSTALLED_APPS = [
    "django.contrib.contenttypes",
    "django.contrib.auth",
    "django.contrib.postgres",
    "people",
    "care.apps.CareConfig",
    "research",
]
DATABASES = {
    alias: {"ENGINE": "django.db.backends.postgresql", "NAME": name}
    for alias, name in [("default", "clinic"), ("archive", "clinic_archive")]
}
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
AUTH_USER_MODEL = "people.Account"

USE_TZ = True
TIME_ZONE = "Australia/Adelaide"

# No image is ever opened, so Pillow isn't needed.
SILENCED_SYSTEM_CHECKS = ["fields.E210"]
