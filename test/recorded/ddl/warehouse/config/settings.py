INSTALLED_APPS = ["django.contrib.postgres", "stock"]
DATABASES = {"default": {"ENGINE": "django.db.backends.postgresql", "NAME": "warehouse"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
